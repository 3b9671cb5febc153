//! The work on one design, which any process can do, and its record.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::time::Duration;

use parsched_engine::{Merit, PolicyFile, optimize_design};
use parsched_net::Stop;
use serde::{Deserialize, Serialize};

use super::design::Design;
use crate::error::{Error, ErrorKind};
use crate::load::Cells;
use crate::model::Model;
use crate::options::Options;

pub(super) const VERSION: &str = env!("CARGO_PKG_VERSION");

/// One design of a [`Sweeper`](crate::Sweeper), with all that its search needs besides the model and the
/// options. Its serde form is for the same version of this crate.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Task {
    pub(super) version: String,
    pub(super) key: String,
    pub(super) cells: Cells,
    /// Those of the design that all are compared with, unless it is that one.
    pub(super) base: Option<Cells>,
    /// The policy file to start from.
    pub(super) neighbour: Option<String>,
    pub(super) keeps_policy: bool,
    pub(super) seconds: Option<Duration>,
}

/// What became of a [`Task`]. Its serde form is for the same version of this crate.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Record {
    pub(super) key: String,
    pub(super) outcome: Outcome,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(super) enum Outcome {
    Solved(Box<Solved>),
    /// Its cells change nothing, so it has the figures of the design that all are compared with.
    AsBase,
    Failed(String),
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(super) struct Solved {
    pub design: Design,
    pub merit: Merit,
    pub merit_of_base: Option<Merit>,
    pub policy: Option<String>,
}

impl Task {
    /// Searches for the design's policy. `model` and `options` are those of the sweep. A faulty design
    /// gives a record of its fault.
    ///
    /// # Errors
    /// Only that the work was cancelled.
    pub fn run(&self, model: &Model, options: &Options) -> Result<Record, Error> {
        if self.version != VERSION {
            return Ok(
                self.failed(format!("a worker has parsched {VERSION}, not {}", self.version))
            );
        }
        let outcome = match catch_unwind(AssertUnwindSafe(|| self.solve(model, options))) {
            Ok(Ok(outcome)) => outcome,
            Ok(Err(error)) if error.kind() == ErrorKind::Stopped(Stop::Cancelled) => {
                return Err(error);
            }
            Ok(Err(error)) => Outcome::Failed(without_name(&error, model)),
            Err(_) => Outcome::Failed("parsched has a bug that this design brings out".into()),
        };
        Ok(Record { key: self.key.clone(), outcome })
    }

    /// The record of a task that could not be run, as when its worker has died.
    pub fn failed(&self, cause: impl ToString) -> Record {
        Record { key: self.key.clone(), outcome: Outcome::Failed(cause.to_string()) }
    }

    fn solve(&self, given: &Model, options: &Options) -> Result<Outcome, Error> {
        let mut options = options.clone();
        options.seconds = self.seconds;
        let search = options.start_search()?;
        let model = given.with_cells(&self.cells)?;
        let base = self.base.as_ref().and_then(|cells| given.with_cells(cells).ok());
        if base.as_ref().is_some_and(|base| base.is_same(&model)) {
            return Ok(Outcome::AsBase);
        }
        let supervised = model.supervised(None, &search.run)?;
        let neighbour = self.neighbour.as_deref().and_then(|text| PolicyFile::from_ron(text).ok());
        let found = optimize_design(
            &supervised,
            &search,
            neighbour.as_ref(),
            base.as_ref().and_then(Model::line),
        )
        .map_err(|why| model.error(why))?;
        // A search that was cancelled has a result, but not the one that the design deserves.
        if search.run.control.check() == Err(Stop::Cancelled) {
            return Err(model.error(Stop::Cancelled));
        }
        let file = || PolicyFile::new(&supervised, found.optimized.plan.clone()).ok();
        Ok(Outcome::Solved(Box::new(Solved {
            design: Design::new(&model, &supervised, &found),
            policy: self.keeps_policy.then(file).flatten().map(|file| file.to_ron_under(&[])),
            merit_of_base: found.merit_of_base,
            merit: found.merit,
        })))
    }
}

impl Record {
    /// Whether the design has no figures. Such a record is not worth keeping: the cause may pass.
    pub fn is_failure(&self) -> bool {
        matches!(self.outcome, Outcome::Failed(_))
    }

    /// One line of what [`Sweeper::resume`](crate::Sweeper::resume) reads.
    pub fn to_line(&self) -> String {
        crate::json::to_line(self) + "\n"
    }
}

/// All rows of a table are about the same file.
fn without_name(error: &Error, model: &Model) -> String {
    let prefix = crate::error::located(model.name(), "");
    let causes = error.messages().iter().map(|text| text.strip_prefix(&prefix).unwrap_or(text));
    causes.collect::<Vec<_>>().join("; ")
}
