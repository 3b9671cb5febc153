//! The figures of one design.

use indexmap::IndexMap;
use parsched_engine::Method;
use parsched_policy::Estimate;
use serde::{Deserialize, Serialize};
use serde_json::Value;

use crate::caveats::Caveats;
use crate::demand::Demand;
use crate::figures::Figures;
use crate::model::Model;
use crate::words;

const LEAN_CAP: &str = "Under unlimited buffers, a design has the lowest cap on jobs that loses \
                        next to nothing. Its gain is without that loss.";

/// One design, under its own supervisor and the best policy found for it. Rates and times are in the line's
/// unit. A design that has failed has an `error`, and no figures.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Design {
    /// What it is, in words.
    pub title: String,
    /// The cells in which it differs from the model. Each value is a number if it can be, and else text.
    pub set: IndexMap<String, Value>,
    /// Its reward in a unit of time. With arrivals it is a cost.
    pub reward: Option<Estimate>,
    /// By how many percent it is better than the design that all are compared with. There is none if the
    /// two meet different shares of a demand, or if either run was too short to tell.
    pub gain_percent: Option<Estimate>,
    /// How the figures were found.
    pub method: Option<Method>,
    /// Whether the simulation was too short to tell.
    pub inconclusive: bool,
    /// The time after which the simulation repeats itself, if it does.
    pub period: Option<f64>,
    /// Where unbounded places or queues were cut. With any, the bounds are no proof.
    pub cuts: IndexMap<String, u32>,
    /// The best reward of any policy, where that was solved.
    pub optimum: Option<Estimate>,
    /// For a line, the good jobs finished in a unit of time.
    pub throughput: Option<f64>,
    /// The same in an hour, if the unit is an hour or less.
    pub throughput_per_hour: Option<f64>,
    /// The mean work in process.
    pub jobs: Option<f64>,
    /// The mean time in the line.
    pub cycle_time: Option<f64>,
    /// The rules of its policy.
    pub rules: Option<usize>,
    /// Its cap on jobs.
    pub wip: Option<u32>,
    /// Whether it meets a demand that the line states.
    pub demand: Option<Demand>,
    /// Its warnings, beyond those that all designs share.
    pub warnings: Vec<String>,
    /// Likewise, what it alone leaves out.
    pub left_out: Vec<String>,
    /// And what it alone assumes.
    pub assumptions: Vec<String>,
    /// Why it has no figures.
    pub error: Option<String>,
}

impl Design {
    pub(super) fn new(
        model: &Model,
        supervised: &parsched_engine::Model,
        design: &parsched_engine::Design,
    ) -> Self {
        let found = &design.optimized;
        let served = supervised.with_share_of_arrivals(found.share_of_demand.unwrap_or(1.0));
        let served = served.with_cap(found.plan.wip).expect("only a line's plan has a cap");
        let line = Figures::new(&served, &found.measures, None).line;
        let Caveats { left_out, mut assumptions, .. } = Caveats::of(model);
        assumptions.extend(design.has_lean_cap.then(|| LEAN_CAP.to_owned()));
        let mut warnings = model.warnings_for(supervised, found.warnings.clone());
        warnings.retain(|warning| !Caveats::repeats(model, warning));
        Self {
            reward: Some(found.reward),
            method: Some(found.method),
            inconclusive: found.inconclusive,
            period: found.period,
            cuts: words::cuts(served.net(), &found.cuts, found.job_cut),
            optimum: found.optimum,
            throughput: line.as_ref().map(|line| line.throughput),
            throughput_per_hour: line.as_ref().and_then(|line| line.throughput_per_hour),
            jobs: line.as_ref().map(|line| line.jobs),
            cycle_time: line.as_ref().and_then(|line| line.cycle_time),
            rules: Some(found.plan.policy.rules()),
            wip: found.plan.wip,
            demand: model.line().and_then(|line| Demand::new(line, found)),
            warnings,
            left_out,
            assumptions,
            ..Self::default()
        }
    }

    pub(super) fn failed(cause: impl ToString) -> Self {
        Self { error: Some(cause.to_string()), ..Self::default() }
    }

    pub(super) fn named(self, title: &str, cells: &[(String, String)]) -> Self {
        let value =
            |text: &String| text.parse().map_or_else(|_| Value::from(&**text), Value::Number);
        let set = cells.iter().map(|(name, text)| (name.clone(), value(text))).collect();
        Self { title: title.to_owned(), set, ..self }
    }

    /// Its cells as `--set` takes them.
    pub(crate) fn cells(&self) -> impl Iterator<Item = (&str, String)> {
        let text = |value: &Value| value.as_str().map_or_else(|| value.to_string(), str::to_owned);
        self.set.iter().map(move |(name, value)| (name.as_str(), text(value)))
    }

    pub(crate) fn share_of_demand(&self) -> f64 {
        self.demand.map_or(1.0, |demand| demand.share)
    }

    /// Whether its reward has an interval, and not bounds.
    pub(crate) fn is_noisy(&self) -> bool {
        self.method == Some(Method::Simulate) && self.period.is_none()
    }
}

/// Moves what all of `designs` say of themselves to the warnings and caveats of the whole.
pub(crate) fn take_shared(model: &Model, designs: &mut [&mut Design]) -> (Vec<String>, Caveats) {
    let mut take = |list: fn(&mut Design) -> &mut Vec<String>| {
        let solved = designs.iter_mut().filter(|design| design.error.is_none());
        let mut lists: Vec<_> = solved.map(|design| list(design)).collect();
        let mut shared = lists.first().map(|first| first.to_vec()).unwrap_or_default();
        shared.retain(|sentence| lists.iter().all(|list| list.contains(sentence)));
        for list in &mut lists {
            list.retain(|sentence| !shared.contains(sentence));
        }
        shared
    };
    let caveats = Caveats {
        left_out: take(|design| &mut design.left_out),
        assumptions: take(|design| &mut design.assumptions),
        ..Caveats::of(model)
    };
    let mut warnings: indexmap::IndexSet<_> = caveats.warnings_that_hold(model).collect();
    warnings.extend(take(|design| &mut design.warnings));
    (warnings.into_iter().collect(), caveats)
}
