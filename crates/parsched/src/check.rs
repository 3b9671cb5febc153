//! A model's sizes, how its line was understood, and its supervisor.

use std::fmt;

use indexmap::IndexMap;
use parsched_crl::LineNet;
use parsched_report::number::{counted, grouped};
use serde::Serialize;

use crate::caveats::Caveats;
use crate::demand;
use crate::error::{Error, ErrorKind, located};
use crate::line_check::LineCheck;
use crate::model::Model;
use crate::options::Options;
use crate::page::Page;
use crate::times::{self, Distribution};
use crate::words;

/// The most states that are counted, unless the options say otherwise.
const COUNT_LIMIT: usize = 5_000_000;

/// What [`check()`] finds.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Check {
    /// The places of the net; for a line, with its supervisor.
    pub places: usize,
    /// Its transitions.
    pub transitions: usize,
    /// Those that a policy chooses.
    pub decisions: usize,
    /// A hash of its structure, which a saved policy must share.
    pub fingerprint: String,
    /// A line, as it was understood.
    pub line: Option<LineCheck>,
    /// A line's supervisor.
    pub supervisor: Option<SupervisorCheck>,
    /// The steps whose times the net only fits with phases, each with its true distribution.
    pub fitted_times: IndexMap<String, Distribution>,
    /// Sentences that the reader must not miss.
    pub warnings: Vec<String>,
    /// What the model assumes or leaves out.
    #[serde(flatten)]
    pub caveats: Caveats,
    #[serde(skip)]
    model: parsched_engine::Model,
}

/// What keeps a line free of deadlock.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct SupervisorCheck {
    /// The number of its inequalities.
    pub inequalities: usize,
    /// Whether it is known to admit every safe state.
    pub maximally_permissive: bool,
    /// How it was found, in words.
    pub method: String,
    /// The inequalities, in the names of the steps.
    pub text: Vec<String>,
    /// With [`Options::count`], the states.
    #[serde(flatten)]
    pub counts: Option<SupervisorCounts>,
}

/// States of a line, as numbers of jobs at each step.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct SupervisorCounts {
    /// Those reachable without a supervisor.
    pub reachable: usize,
    /// Those from which the line can be emptied.
    pub safe: usize,
    /// Those that the supervisor lets the line reach.
    pub admitted: usize,
}

/// The sizes of `model` and, for a line, its supervisor.
pub fn check(model: &Model, options: &Options) -> Result<Check, Error> {
    let run = options.start(None)?;
    let supervised = model.supervised(None, &run)?;
    let (mut supervisor, mut warnings) = (None, model.warnings_for(&supervised, []));
    if let Some(line) = supervised.line() {
        let counts = if options.count { Some(count(model, line, &run)?) } else { None };
        supervisor = Some(SupervisorCheck {
            inequalities: line.supervisor().inequalities().len(),
            maximally_permissive: line.supervisor().is_maximally_permissive(),
            method: line.supervisor().method(),
            text: words::inequalities(line),
            counts,
        });
    } else if options.count {
        warnings.push(
            "--count is for a line's supervisor; `states` counts the markings of a net".into(),
        );
    }
    let net = supervised.net();
    Ok(Check {
        places: net.places().len(),
        transitions: net.transitions().len(),
        decisions: net.transitions().iter().filter(|transition| transition.is_decision()).count(),
        fingerprint: net.fingerprint(),
        line: model.line().map(|line| LineCheck::new(line, model.columns())),
        supervisor,
        fitted_times: times::fitted(&supervised),
        warnings,
        caveats: Caveats::of(model),
        model: supervised,
    })
}

fn count(
    model: &Model,
    line: &LineNet,
    run: &parsched_engine::Options,
) -> Result<SupervisorCounts, Error> {
    if !line.is_bounded() {
        let cause = "jobs can pile up without limit, so the states cannot be counted; leave out \
                     --count, or count the markings with `states --wip` or `--cut`";
        return Err(Error::new(ErrorKind::TooLarge, located(model.name(), cause)));
    }
    let limit = run.max_states.unwrap_or(COUNT_LIMIT);
    let counts = line.count_states_with(limit, &run.control).map_err(|why| model.error(why))?;
    let Some(counts) = counts else {
        let cause = format!(
            "the line has more than {limit} states; raise --max-states, or leave out --count"
        );
        return Err(Error::new(ErrorKind::TooLarge, located(model.name(), cause)));
    };
    Ok(SupervisorCounts {
        reachable: counts.reachable,
        safe: counts.safe,
        admitted: counts.admitted,
    })
}

impl fmt::Display for Check {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let transitions = self.model.net().transitions();
        let timed = transitions.iter().filter(|transition| transition.is_timed()).count();
        let drawn = transitions.iter().filter(|t| !t.is_timed() && !t.is_decision()).count();
        let sizes = format!(
            "{}, {}: {timed} timed, {} decided by the policy, {drawn} drawn by chance",
            counted(self.places, "place"),
            counted(self.transitions, "transition"),
            self.decisions,
        );
        let mut page = Page::default();
        let (Some(line), Some(supervisor)) = (self.model.line(), &self.supervisor) else {
            let reward = words::objective(&self.model).unwrap_or("none".into());
            page.table(2, [["Net".into(), sizes], ["Reward".into(), reward]]);
            return page.fmt(f);
        };
        let (needs_cap, line) =
            (line.max_jobs() == u32::MAX && line.line().has_jobs_at_hand(), line.line());
        let parts = [
            counted(line.stations().len(), "station"),
            counted(line.products().len(), "product"),
            counted(line.steps().len(), "step"),
        ];
        let unit = line.time_unit().map(|unit| format!("; all times in {}s", unit.name()));
        let mut head = vec![
            ["Line".into(), parts.join(", ") + &unit.unwrap_or_default()],
            ["Net".into(), sizes],
        ];
        head.extend(demand::outlook(line).map(|outlook| ["Demand".into(), outlook]));
        head.extend(self.caveats.rows());
        page.table(2, head);
        if let Some(understood) = &self.line {
            understood.show(&mut page);
        }
        let fit = times::times_of(line, line.fitted_steps().collect()).map(|times| {
            format!("The net only fits {times}, so the line's figures are simulated.")
        });
        let cap = needs_cap.then(|| {
            "The stations do not limit the jobs in the line, so `optimize` chooses a cap."
                .to_owned()
        });
        page.block([Some(words::bottleneck(line)), fit, cap].into_iter().flatten());
        page.block([&supervisor.method]);
        if !supervisor.text.is_empty() {
            page.line("Each name stands for the jobs at that step:");
        }
        for inequality in &supervisor.text {
            page.line(&format!("  {inequality}"));
        }
        if let Some(counts) = supervisor.counts {
            let rows = [
                ("Reachable without a supervisor", counts.reachable),
                ("Safe", counts.safe),
                ("Admitted", counts.admitted),
            ];
            page.table(1, rows.map(|(name, count)| [name.to_owned(), grouped(count as u64)]));
        }
        page.fmt(f)
    }
}
