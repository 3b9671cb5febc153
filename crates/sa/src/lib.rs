//! Simulation and stochastic approximation of GSPN scheduling policies.
