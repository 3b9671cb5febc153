//! Simulation and stochastic approximation of GSPN scheduling policies.

mod error;
mod graph;
mod learn;
mod search;
mod simulate;
mod statistics;
mod streams;

pub use error::SaError;
pub use search::{Family, OptimizeOptions, Optimized, optimize};
pub use simulate::{SimulateOptions, Simulated, simulate};
