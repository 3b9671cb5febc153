//! The whole job without any I/O: from a line or a net to a policy, its evidence, its file and a
//! controller that runs it.

mod error;
mod evaluate;
mod fallback;
mod model;
mod optimized;
mod options;
mod simulated;

pub use error::EngineError;
pub use evaluate::{Candidate, Evaluated, evaluate};
pub use model::{Model, Plan};
pub use optimized::{Baseline, Optimized};
pub use options::{Method, OptimizeOptions, Options, Wip};

/// Searches for a short policy with the best long-run reward.
pub fn optimize(model: &Model, options: &OptimizeOptions) -> Result<Optimized, EngineError> {
    simulated::optimize(model, options)
}
