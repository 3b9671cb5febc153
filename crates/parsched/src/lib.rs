//! Deadlock-free, near-optimal and readable scheduling policies for cells, lines and GSPNs.
//!
//! This crate is all that the `parsched` command does, without files, a terminal or signals. A
//! program needs no other crate, and can turn off the default feature `cli`, which is the command itself.
//!
//! ```
//! use parsched::{Controller, Jobs, LoadOptions, Options, ReportOptions, State};
//! use std::fs;
//! # let folder = tempfile::tempdir()?;
//! # std::env::set_current_dir(&folder)?;
//!
//! let table = "station,slots,rate\nWS1,2,1\nWS2,2,1\nWS1,2,1\n";
//! let model = parsched::load("line.csv", table.as_bytes(), &LoadOptions::default())?;
//! let result = parsched::optimize(&model, &Options::default())?;
//! assert!(result.reward.contains(0.48));
//! println!("{result}");
//!
//! fs::write("policy.ron", result.policy.to_ron())?;
//! fs::write("report.html", result.report(&ReportOptions::default()))?;
//!
//! let policy = parsched::load_policy("policy.ron", &fs::read("policy.ron")?)?;
//! let mut controller = Controller::new(&policy, &Options::default());
//! let decision = controller.decide(&State::jobs([("stage 2", Jobs::new(1, 0, 0))]))?;
//! let actions: Vec<_> = decision.actions.iter().map(|action| action.text).collect();
//! assert_eq!(actions, ["start stage 2", "load a job"]);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! | command | function | result |
//! |---|---|---|
//! | `optimize` | [`optimize()`] | [`Optimization`] |
//! | `evaluate` | [`evaluate()`] | [`Evaluation`] |
//! | `sweep` | [`sweep()`], [`Sweeper`] | [`Sweep`] |
//! | `size` | [`size()`] | [`Sizing`] |
//! | `check` | [`check()`] | [`Check`] |
//! | `states` | [`states()`], [`draw_states`] | [`States`] |
//! | `explain` | [`conflicts()`] | [`Conflicts`] |
//! | `explain --marking` | [`explain()`] | [`Explanation`] |
//! | `convert` | [`convert()`] | [`Conversion`] |
//! | `template` | [`template()`] | [`Template`] |
//! | `cards` | [`cards()`] | [`Description`] |
//! | `decide` | [`Controller`] | [`Decision`] |
//!
//! A result serialises to the command's JSON, and displays as its text. [`Options`] and
//! [`LoadOptions`] are the command's flags, with the same names and defaults, and messages call
//! them by those flags. A file is a name and its bytes: the name's ending gives the format.
//!
//! Work runs on the current [rayon](https://docs.rs/rayon) pool, whose size never changes a result.

mod cards;
mod caveats;
mod check;
#[cfg(feature = "cli")]
mod command;
mod conflicts;
mod controller;
mod convert;
mod demand;
mod equipment_check;
mod error;
mod evaluate;
mod explain;
mod figures;
mod file;
mod json;
mod line_check;
mod load;
mod marking_text;
mod model;
mod optimize;
mod options;
mod origin;
mod page;
mod pictures;
mod policy;
mod size;
mod states;
mod sweep;
mod template;
mod times;
mod units;
mod words;

pub use cards::{Description, cards};
pub use caveats::Caveats;
pub use check::{Check, SupervisorCheck, SupervisorCounts, check};
#[cfg(feature = "cli")]
pub use command::run_command;
pub use conflicts::{Conflict, Conflicts, conflicts};
pub use controller::{
    Action, ActionKind, After, Controller, Crew, Decision, Doing, EquipmentState, Interrupt, Job,
    Jobs, LineAction, ListedJobs, Operation, State,
};
pub use convert::{Conversion, convert};
pub use demand::Demand;
pub use equipment_check::{ChangeoverCheck, EquipmentCheck, ResourceCheck};
pub use error::{Error, ErrorKind};
pub use evaluate::{Candidate, Evaluation, evaluate};
pub use explain::{ExplainedOption, Explanation, Outcome, explain};
pub use figures::{
    Figures, LineFigures, Percentiles, ProductFigures, ResourceFigures, StationFigures,
};
pub use indexmap::IndexMap;
pub use json::to_json;
pub use line_check::{LineCheck, OutcomeCheck, Places, ProductCheck, StationCheck, StepCheck};
pub use load::{LoadOptions, load, load_sheets};
pub use model::Model;
pub use optimize::{CapPoint, Optimization, ReportOptions, TradeOff, optimize};
pub use options::Options;
pub use parsched_crl::{
    Bottleneck, Breakdowns, Change, ColumnReading, DemandPeriod, Equipment, Line, LineBuilder,
    LineFile, Load, Product, ProductSpec, Resource, Robot, Room, Spot, Station, StationSpec, Step,
    StepSpec, Table, Time, TimeUnit,
};
pub use parsched_engine::{
    Card, CardException, CardSection, Cards, LevelPoints, Method, Numbered, PointsColumn,
    PointsTable, Restriction, SectionBody, Size, SizePoint, Wait, Wip,
};
/// Nets, for building one in code.
pub use parsched_net as net;
pub use parsched_net::{Control, Progress, Stop};
pub use parsched_policy::{Estimate, Paragraph};
pub use parsched_text::{Bearing, Cell, Fault, Faults, MAX_FILE_BYTES, Row, Sheet};
pub use pictures::draw_states;
pub use policy::{Policy, load_policy};
pub use size::{Allotment, Sizing, size};
pub use states::{States, SwitchCounts, states};
pub use sweep::{Design, Record, Sweep, Sweeper, Task, Vary, sweep};
pub use template::{Template, template};
pub use times::Distribution;
