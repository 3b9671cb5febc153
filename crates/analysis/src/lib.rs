//! Steady-state output analysis for any simulator: long-run means with 95% intervals, or the
//! reason why the runs cannot tell.
//!
//! A [`Simulator`] makes [`Run`]s and records, batch by batch, the time that has passed and the
//! total of each *figure*. [`estimate`] chooses how many runs to make and how long, deletes the
//! warm-up, tests what is left, and returns each figure's mean per unit of time.
//!
//! ```
//! use parsched_analysis::{Batch, Options, Role, Run, Simulator, estimate};
//! use rand::{Rng, SeedableRng};
//! use rand_xoshiro::Xoshiro256PlusPlus;
//!
//! /// An M/M/1 queue at half load, uniformised: each event stands for one unit of time.
//! struct Queue(Xoshiro256PlusPlus);
//!
//! impl Simulator for Queue {
//!     type State = u32;
//!     type Error = std::convert::Infallible;
//!
//!     fn start(&mut self) -> u32 {
//!         500
//!     }
//!
//!     fn advance(&mut self, runs: &mut [Run<u32>], length: u64) -> Result<(), Self::Error> {
//!         for run in runs {
//!             while let Some(events) = run.next_batch(length) {
//!                 let mut jobs = 0.0;
//!                 for _ in 0..events {
//!                     jobs += f64::from(run.state);
//!                     let arrives = self.0.random_ratio(1, 3);
//!                     run.state = if arrives { run.state + 1 } else { run.state.max(1) - 1 };
//!                 }
//!                 run.record(events, Batch::new(events as f64, vec![jobs]));
//!             }
//!         }
//!         Ok(())
//!     }
//! }
//!
//! let mut queue = Queue(Xoshiro256PlusPlus::seed_from_u64(1));
//! let output = estimate(&mut queue, &Options::new(vec![Role::Objective], 1_000_000))?;
//! assert!(output.doubt.is_none() && (output.means[0].value - 1.0).abs() < 0.05);
//! # Ok::<(), std::convert::Infallible>(())
//! ```

mod batch_means;
mod interval;
mod output;
mod replications;
mod run;
mod sequential;
mod series;
mod warm_up;

pub use output::{Doubt, Mean, Output, Role};
pub use run::{Batch, Run};
pub use sequential::{Options, Simulator, estimate};
