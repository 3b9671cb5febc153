//! The description of a line: its file form, its validation, and the model that results.

mod allocation;
mod batches;
mod bottleneck;
mod builder;
mod demand;
mod equipment;
pub(crate) mod file;
pub(crate) mod findings;
mod mix;
mod model;
pub(crate) mod names;
pub(crate) mod outcomes;
mod phases;
mod preemption;
mod read;
mod resources;
mod route_costs;
pub(crate) mod routing;
mod setups;
mod stations;
mod time;
mod time_unit;
pub(crate) mod timing;
pub(crate) mod validate;
mod workload;

pub use builder::{LineBuilder, ProductSpec, StationSpec, StepSpec};
pub use demand::Load;
pub use equipment::{Equipment, Resource, Robot, Spot};
pub use file::LineFile;
pub(crate) use model::Status;
pub use model::{Bottleneck, Breakdowns, Line, Outcome, Product, Station, Step};
pub use phases::Phase;
pub use time::Time;
pub(crate) use time::rounded;
pub use time_unit::{DemandPeriod, TimeUnit};
