//! The description of a line: its file form, its validation, and the model that results.

mod bottleneck;
mod builder;
pub(crate) mod file;
pub(crate) mod findings;
mod mix;
mod model;
mod names;
pub(crate) mod phases;
mod read;
mod routing;
pub(crate) mod validate;

pub use builder::{LineBuilder, ProductSpec, StationSpec, StepSpec};
pub use file::LineFile;
pub use model::{Bottleneck, Line, Product, Station, Step};
