//! Exact long-run analysis of GSPNs with decisions: any policy's measures, its gradient, the
//! optimum over all policies with or without waiting, and a few rules that come close to it.
//!
//! Every figure comes with a lower and an upper bound that hold whatever the solver did. Periodic
//! chains, several recurrent classes, dead markings and cycles of chance are all allowed.
//!
//! ```
//! use parsched_exact::{Options, evaluate, optimum};
//! use parsched_net::{NetBuilder, Place, Reward, Transition};
//! use parsched_policy::Policy;
//!
//! // One worker may take a quick job or a slow one; each pays the same.
//! let mut net = NetBuilder::new("worker");
//! let idle = net.place(Place::new("idle").tokens(1));
//! let mut reward = Reward::default();
//! for (job, rate) in [("quick", 3.0), ("slow", 1.0)] {
//!     let busy = net.place(Place::new(job));
//!     net.transition(Transition::decision(format!("take {job}")).input(idle, 1).output(busy, 1));
//!     let end = Transition::timed(format!("end {job}"), rate).input(busy, 1).output(idle, 1);
//!     reward = reward.impulse(net.transition(end), 1.0);
//! }
//! net.reward(reward);
//! let (net, options) = (net.build()?, Options::default());
//!
//! let uniform = evaluate(&net, &Policy::uniform_for(&net), &options)?;
//! assert!(uniform.reward.unwrap().contains(1.5));
//! assert!(optimum(&net, &options)?.reward().contains(3.0));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod archive;
mod chain;
mod double_double;
mod drift;
mod embedding;
mod error;
mod evaluate;
mod evaluation;
mod figures;
mod gradient;
mod graph;
mod iteration;
mod long_run;
mod optimum;
mod options;
mod policy_evaluator;
mod progress;
mod ranking_search;
mod relaxation;
mod rounding;
mod search;
mod solver;
mod steady_state;
mod work;
mod workers;

pub use error::ExactError;
pub use evaluate::{evaluate, evaluate_with_bounds, reward};
pub use evaluation::{Evaluation, has_six_digits};
pub use gradient::{SwitchGradient, gradient};
pub use optimum::{Optimum, WaitingOptimum, optimum, optimum_with_bounds, waiting_optimum};
pub use options::Options;
pub use ranking_search::{FoundRankings, RankingOptions, search_ranking};
pub use search::{Found, SearchOptions, search};
