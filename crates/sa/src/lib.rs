//! Simulation and stochastic approximation of GSPN scheduling policies.

mod error;
mod graph;
mod simulate;
mod statistics;
mod streams;

pub use error::SaError;
pub use simulate::{SimulateOptions, Simulated, simulate};
