//! Optimising by simulation.
