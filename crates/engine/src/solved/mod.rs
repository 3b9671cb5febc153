//! Evaluating and optimising on the whole state space.

mod allowance;
mod bounds;
mod caps;
mod condense;
mod deliver;
mod evaluate;
mod optimize;
mod optimizer;
mod rankings;
mod scan;
pub(crate) mod warnings;

pub(crate) use bounds::solver_options;
pub(crate) use evaluate::{evaluate, evaluate_optimum, evaluate_waiting_optimum};
pub(crate) use optimize::optimize;
pub(crate) use rankings::ranking_options;
