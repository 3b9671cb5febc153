//! Refinement of a GSPN's random switches to their real conflicts.
