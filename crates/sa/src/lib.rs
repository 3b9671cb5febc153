//! Simulation and stochastic approximation of GSPN scheduling policies.

mod error;
mod graph;
mod learn;
mod search;
mod simulate;
mod statistics;
mod streams;
mod survey;

pub use error::SaError;
pub use search::{Family, OptimizeOptions, Optimized, optimize};
pub use simulate::{SimulateOptions, Simulated, least_events, simulate};
pub use survey::{Survey, survey};
