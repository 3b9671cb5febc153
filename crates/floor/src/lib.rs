//! Discrete-event simulation of a line: job by job, with clocks, and on its true times.
//!
//! It does what a walk of the line's net cannot: constant and other times that have no phases,
//! FIFO, and percentiles of the cycle time. [`simulate()`] measures a [`Rule`], [`timeline()`] shows
//! a short run of it. For a search, [`Trials`] makes the many short runs that tune points,
//! [`Deviations`] tells where another choice would pay, and [`Runs`] compares policies. The same seed
//! and event budget give the same result on any number of threads.
//!
//! ```
//! use parsched_crl::{Line, LineNet};
//! use parsched_floor::{Options, Rule, simulate};
//!
//! let (line, _warnings) = Line::from_table("station,slots,time,scv\nSaw,1,10,0\nMill,1,8,0\n")?;
//! let run = simulate(&LineNet::new(&line), Rule::Fifo, &Options::default())?;
//!
//! assert_eq!(run.period, Some(10.0));
//! assert_eq!(run.measures.reward.unwrap().value, 0.1);
//! assert_eq!(run.cycle_times.unwrap().all.p95, 18.0);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! All services that end at one instant end before the policy acts. Times tie if they differ by
//! under a ten-billionth of the longest mean time.

mod compiled;
mod contested;
mod deviations;
mod earnings;
mod error;
mod event_list;
mod floor;
mod period;
mod rule;
mod runs;
mod sampler;
mod short_list;
mod simulate;
mod state;
mod timeline;
mod trials;

pub use contested::{alike, contested};
pub use deviations::{Advantage, Deviation, Deviations};
pub use error::FloorError;
pub use rule::{Fifo, Rule};
pub use runs::Runs;
pub use simulate::{
    CycleTimes, Options, Percentiles, Simulated, events_of_jobs, least_events, simulate,
};
pub use timeline::{Activity, Bar, Timeline, timeline};
pub use trials::{Path, Trials};

/// The most jobs in a line with unlimited buffers. It bounds the memory of a run that is unstable.
pub const MAX_JOBS: u32 = 100_000;
