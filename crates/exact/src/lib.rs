//! Exact evaluation and optimisation of GSPN scheduling policies, with bounds.
