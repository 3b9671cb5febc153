//! What if: many designs of one model, each with its own supervisor and its own policy.

pub(crate) mod design;
mod run;
pub(crate) mod study;
pub(crate) mod sweeper;
pub(crate) mod table;
mod task;
mod vary;
mod view;

use std::fmt;

pub use design::Design;
use parsched_crl::TimeUnit;
use parsched_net::Stop;
use parsched_report::number::counted;
use parsched_text::Sheet;
use serde::Serialize;
pub use sweeper::Sweeper;
use sweeper::{BASE, OTHERS, Planned};
pub use task::{Record, Task};
pub use vary::Vary;

use crate::caveats::Caveats;
use crate::error::Error;
use crate::model::Model;
use crate::optimize::ReportOptions;
use crate::options::Options;
use crate::words;

/// A sweep is refused if none of so many of its designs can be read: a name is then misspelt.
const READ_FIRST: usize = 30;

/// What [`sweep()`] finds.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Sweep {
    /// Those that have ended, in the order of the values; or the usual changes, the best first.
    pub designs: Vec<Design>,
    /// The design that their gains are over: the model as it is. If they give it arrivals, the first of them.
    pub base: Option<Design>,
    /// How many designs have not been searched.
    pub remaining: usize,
    /// Whether the reward is a cost.
    pub minimize: bool,
    /// The unit of time that all figures are in, if it is known.
    pub time_unit: Option<TimeUnit>,
    /// Why the sweep was cut short, if it was.
    #[serde(serialize_with = "words::stop_name")]
    pub stopped: Option<Stop>,
    /// Sentences that the reader must not miss.
    pub warnings: Vec<String>,
    /// What all figures assume or leave out.
    #[serde(flatten)]
    pub caveats: Caveats,
    #[serde(skip)]
    varied: Vec<Vary>,
    #[serde(skip)]
    frame: study::Frame,
}

/// Searches for the best policy of every combination of the values in `vary`. With none, it tries a line's
/// [usual changes](crate::Line::usual_changes) one at a time, and ranks them by their gain.
///
/// [`Options::events`] is for each design, and [`Options::seconds`] for all together. A design that fails
/// has an [`error`](Design::error), and the others go on. If it is cancelled, it returns those that have ended.
pub fn sweep(model: &Model, vary: &[Vary], options: &Options) -> Result<Sweep, Error> {
    let mut sweeper = Sweeper::new(model, vary, options)?;
    sweeper.run(&options.control, |_, _| {});
    Ok(sweeper.result())
}

impl Sweeper {
    /// The designs of [`sweep()`], of which none has been searched.
    pub fn new(model: &Model, vary: &[Vary], options: &Options) -> Result<Self, Error> {
        let mut base = Planned { title: "As given".into(), cells: Vec::new(), anchor: None };
        let designs = if vary.is_empty() { usual(model)? } else { combinations(vary)? };
        let mut tried = designs.iter().step_by(designs.len().div_ceil(READ_FIRST));
        let read = tried.find_map(|design| Some((design, model.with_cells(&design.cells).ok()?)));
        let Some((first, changed)) = read else {
            return Err(model.with_cells(&designs[0].cells).expect_err("it has just failed"));
        };
        // A cost cannot be compared with a throughput.
        if changed.minimizes() != model.minimizes() {
            base = Planned { anchor: None, ..first.clone() };
        }
        if model.net().is_some_and(|net| net.reward().is_none()) {
            return Err(model.error(parsched_engine::EngineError::NoReward));
        }
        let mut sweeper = Self::of(model, options, base, designs)?;
        sweeper.varied = vary.to_vec();
        Ok(sweeper)
    }

    /// The designs that have ended so far.
    pub fn result(&self) -> Sweep {
        let frame = study::Frame::new(self);
        let mut designs: Vec<_> =
            (OTHERS..self.len()).filter_map(|at| self.design(at, BASE)).collect();
        let mut base = self.design(BASE, BASE);
        if self.varied.is_empty() {
            designs.sort_by(|a, b| frame.best_first(a, b));
        }
        let mut all: Vec<_> = base.iter_mut().chain(&mut designs).collect();
        let (mut warnings, caveats) = design::take_shared(&self.model, &mut all);
        let failed = designs.iter().filter(|design| design.error.is_some()).count();
        if failed > 0 {
            warnings.push(format!("{} of {} failed.", failed, counted(designs.len(), "design")));
        }
        Sweep {
            remaining: self.len() - OTHERS - designs.len(),
            designs,
            base,
            minimize: frame.minimize,
            time_unit: self.model.line().and_then(|line| line.time_unit()),
            stopped: self.stopped(),
            warnings,
            caveats,
            varied: self.varied.clone(),
            frame,
        }
    }
}

fn usual(model: &Model) -> Result<Vec<Planned>, Error> {
    let line = model.line().ok_or_else(|| {
        Error::usage(
            "a net has no usual changes; name a constant and its values, as in --vary N=1..4",
        )
    })?;
    let changes = line.usual_changes().into_iter();
    Ok(changes
        .map(|change| Planned { title: change.title, cells: change.cells, anchor: None })
        .collect())
}

fn combinations(vary: &[Vary]) -> Result<Vec<Planned>, Error> {
    let planned = |(at, (cells, anchor)): (usize, (crate::load::Cells, usize))| {
        let words: Vec<_> = cells.iter().map(|(name, value)| format!("{name}={value}")).collect();
        Planned { title: words.join(", "), cells, anchor: (anchor != at).then_some(anchor) }
    };
    Ok(vary::grid(vary)?.into_iter().enumerate().map(planned).collect())
}

impl Sweep {
    /// The content of a file with its [table](Self::to_sheet) (`.csv`, `.xlsx`) or all of it (`.json`), by
    /// the ending of `name`.
    pub fn to_table(&self, name: &str) -> Result<Vec<u8>, Error> {
        table::write(name, self, self.to_sheet())
    }

    /// A row for each design, under a row of titles.
    pub fn to_sheet(&self) -> Sheet {
        let titles = match self.varied.is_empty() {
            true => vec!["change".to_owned(), "set".to_owned()],
            false => self.varied.iter().map(|vary| vary.name.clone()).collect(),
        };
        let names = |design: &Design| match self.varied.is_empty() {
            true => vec![design.title.clone(), study::flags(design)],
            false => design.cells().map(|(_, value)| value).collect(),
        };
        let rows = self.designs.iter().map(|design| (names(design), design));
        table::sheet(titles, rows, &self.frame.shared(&self.warnings, &self.caveats))
    }

    /// One HTML page, without scripts or network requests, with the gains and their plots.
    pub fn report(&self, options: &ReportOptions) -> String {
        study::report(view::study(self), options)
    }
}

impl fmt::Display for Sweep {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        study::page(&view::study(self), &self.caveats).fmt(f)
    }
}
