//! The state of the floor, as a controller is told it.

use indexmap::IndexMap;
use parsched_crl::{LineNet, LineState};
use parsched_engine::Model;
use parsched_net::{Marking, Net, PlaceId};
use serde::Deserialize;
use serde_json::Value;

use super::entries::Entries;
use super::equipment::{EquipmentState, Operation};
use super::jobs::{GivenJobs, Group, Job, Jobs, ListedJobs};
use super::queues::{Queues, outcome_missing};
use crate::marking_text;

/// The jobs in a line, or the marking of a net. What is left out is empty.
///
/// It deserialises from a line of input to `decide`.
#[derive(Clone, Debug, PartialEq, Deserialize)]
#[serde(deny_unknown_fields, expecting = "an object with `jobs` or `marking`")]
pub struct State {
    jobs: Option<Entries<GivenJobs>>,
    outside: Option<Entries<Group>>,
    turn: Option<usize>,
    #[serde(default)]
    released: Vec<f64>,
    #[serde(default)]
    operations: Vec<Operation>,
    #[serde(default)]
    set_up_for: IndexMap<String, Vec<String>>,
    #[serde(default)]
    robots: IndexMap<String, Vec<String>>,
    marking: Option<Entries<u32>>,
    pub(super) id: Option<Value>,
}

/// A state in the model's own terms.
pub(super) enum Resolved {
    /// With the jobs one by one, if the state lists any.
    Jobs(LineState, Option<Queues>),
    Marking(Marking),
}

impl State {
    /// The jobs in a line, by the name or the number of their step.
    pub fn jobs<'a>(jobs: impl IntoIterator<Item = (&'a str, Jobs)>) -> Self {
        Self::of_jobs(jobs)
    }

    /// The same, with what is known of each job that is waiting or done: where chance has sent it,
    /// and how long it has waited.
    pub fn listed<'a>(jobs: impl IntoIterator<Item = (&'a str, ListedJobs)>) -> Self {
        Self::of_jobs(jobs)
    }

    fn of_jobs<'a>(jobs: impl IntoIterator<Item = (&'a str, impl Into<GivenJobs>)>) -> Self {
        let jobs = Entries::named(jobs.into_iter().map(|(step, jobs)| (step, jobs.into())));
        Self { jobs: Some(jobs), ..Self::blank() }
    }

    fn blank() -> Self {
        let (released, operations, set_up_for, robots) = Default::default();
        Self {
            jobs: None,
            outside: None,
            turn: None,
            released,
            operations,
            set_up_for,
            robots,
            marking: None,
            id: None,
        }
    }

    /// For the jobs of a line with equipment: what that is doing.
    #[must_use]
    pub fn equipment(
        self,
        EquipmentState { operations, set_up_for, robots }: EquipmentState,
    ) -> Self {
        Self { operations, set_up_for, robots, ..self }
    }

    /// For the jobs of a line with arrivals: how many of each product have arrived and are not loaded.
    #[must_use]
    pub fn outside<'a>(self, jobs: impl IntoIterator<Item = (&'a str, u32)>) -> Self {
        let groups = jobs.into_iter().map(|(product, count)| (product, Group::Counted(count)));
        Self { outside: Some(Entries::named(groups)), ..self }
    }

    /// The same, with how long each has waited.
    #[must_use]
    pub fn listed_outside<'a>(self, jobs: impl IntoIterator<Item = (&'a str, Vec<Job>)>) -> Self {
        let groups = jobs.into_iter().map(|(product, jobs)| (product, Group::Listed(jobs)));
        Self { outside: Some(Entries::named(groups)), ..self }
    }

    /// For the jobs of a line with a mix: the next turn in the order of release, from 1.
    #[must_use]
    pub fn turn(self, turn: usize) -> Self {
        Self { turn: Some(turn), ..self }
    }

    /// For the jobs of a line: how long each new job has waited to be loaded. Only FIFO reads it.
    #[must_use]
    pub fn released(self, waited: impl IntoIterator<Item = f64>) -> Self {
        Self { released: waited.into_iter().collect(), ..self }
    }

    /// The place of each job with how long it has waited, as the engine takes them.
    pub(super) fn waited(&self, queues: Option<&Queues>) -> Vec<(Option<PlaceId>, f64)> {
        let queued = queues.map_or(Vec::new(), Queues::waited).into_iter();
        let released = self.released.iter().map(|&time| (None, time));
        queued.map(|(place, time)| (Some(place), time)).chain(released).collect()
    }

    /// Tokens by the name of their place. The place of a line's cap may be left out.
    pub fn marking<'a>(tokens: impl IntoIterator<Item = (&'a str, u32)>) -> Self {
        Self { marking: Some(Entries::named(tokens)), ..Self::blank() }
    }

    /// The jobs outside, each with the position of their product.
    fn by_product(&self, model: &LineNet) -> Result<Vec<(usize, &Group)>, String> {
        let entries = match &self.outside {
            None => return Ok(Vec::new()),
            Some(Entries::Named(entries)) => entries,
            Some(_) => return Err("`outside` must be an object, by product".into()),
        };
        let mut groups = Vec::new();
        for (name, group) in entries {
            let product = model.line().products().iter().position(|product| product.name == *name);
            let product = product.ok_or_else(|| format!("there is no product `{name}`"))?;
            if groups.iter().any(|&(other, _)| other == product) {
                return Err(format!("product `{name}` is given twice"));
            }
            groups.push((product, group));
        }
        Ok(groups)
    }

    pub(super) fn resolve(&self, model: &Model) -> Result<Resolved, String> {
        if let Some(time) = self.released.iter().find(|time| !(0.0..f64::INFINITY).contains(*time))
        {
            return Err(format!("a time under `released` must be 0 or more, not {time}"));
        }
        let Self { operations, set_up_for, robots, .. } = self;
        let equipment = EquipmentState {
            operations: operations.clone(),
            set_up_for: set_up_for.clone(),
            robots: robots.clone(),
        };
        match (self, model.line()) {
            (Self { jobs: Some(jobs), marking: None, turn, .. }, Some(line)) => {
                line_state(line, jobs, &self.by_product(line)?, *turn, &equipment)
            }
            (Self { jobs: None, outside: None, turn: None, marking: Some(tokens), .. }, _)
                if self.released.is_empty() && equipment.is_empty() =>
            {
                marking(model.net(), tokens).map(Resolved::Marking)
            }
            (_, Some(_)) => {
                Err("give either `jobs`, with `turn` if there is a mix, or `marking`".into())
            }
            (_, None) => {
                Err("this policy is for a net, so give a `marking` and nothing else".into())
            }
        }
    }
}

fn line_state(
    model: &LineNet,
    entries: &Entries<GivenJobs>,
    outside: &[(usize, &Group)],
    turn: Option<usize>,
    equipment: &EquipmentState,
) -> Result<Resolved, String> {
    let none = GivenJobs::default();
    let steps: Vec<&GivenJobs> = match entries {
        Entries::InOrder(entries) => entries.iter().collect(),
        Entries::Named(entries) => {
            let mut all = vec![None; model.steps().len()];
            for (name, entry) in entries {
                let step = model.line().find_step(name);
                let step = step.ok_or_else(|| format!("there is no step `{name}`"))?;
                if all[step].replace(entry).is_some() {
                    return Err(format!("step `{name}` is given twice"));
                }
            }
            all.into_iter().map(|entry| entry.unwrap_or(&none)).collect()
        }
        Entries::Text(_) => return Err("`jobs` must be an object or a list".into()),
    };
    let counted = steps.iter().map(|jobs| {
        parsched_crl::Jobs::new(jobs.waiting.count(), jobs.in_service, jobs.done.count())
            .with_down(jobs.down)
    });
    let mut state = LineState::new(counted.collect());
    state.outside = outside.iter().map(|&(product, jobs)| (product, jobs.count())).collect();
    state.turn = match (turn, model.turns().len()) {
        (None, 0) => 0,
        (Some(_), 0) => return Err("the line has no mix, and so no `turn`".into()),
        (Some(turn), turns) if (1..=turns).contains(&turn) => turn - 1,
        (_, turns) => {
            return Err(format!("the line has a mix, so give the next `turn`, from 1 to {turns}"));
        }
    };
    for (step, jobs) in model.line().steps().iter().zip(&steps) {
        if jobs.done.count() > 0 && !jobs.done.is_listed() && step.done_jobs_differ() {
            return Err(outcome_missing(model, step));
        }
    }
    equipment.enter(model, &mut state)?;
    let has_lists = steps.iter().any(|jobs| jobs.waiting.is_listed() || jobs.done.is_listed())
        || outside.iter().any(|(_, jobs)| jobs.is_listed());
    let queues = has_lists.then(|| Queues::new(model, &steps, outside, &mut state)).transpose()?;
    Ok(Resolved::Jobs(state, queues))
}

fn marking(net: &Net, entries: &Entries<u32>) -> Result<Marking, String> {
    let entries = match entries {
        Entries::InOrder(tokens) => return Ok(tokens.clone().into()),
        Entries::Text(text) => marking_text::parse(net, text)?,
        Entries::Named(entries) => {
            let resolve =
                |(name, tokens): &(String, u32)| Ok((marking_text::place(net, name)?, *tokens));
            entries.iter().map(resolve).collect::<Result<_, String>>()?
        }
    };
    marking_text::marking(net, &entries)
}
