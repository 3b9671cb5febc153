//! The kinds of job that an interlock can count, and what each transition does to one job.

use std::collections::BTreeSet;
use std::ops::Range;

use parsched_net::TransitionId;

use super::condition::Test;
use crate::line::Status;
use crate::{LineNet, Role};

/// The jobs of one status at one step.
#[derive(Clone, Copy)]
pub(super) struct Kind {
    pub step: usize,
    pub status: Status,
    /// Each of them holds one unit of it: a slot, a buffer place, or a server behind a buffer.
    pub resource: usize,
}

/// A job changes its kind; `None` is outside the line.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Change {
    pub from: Option<usize>,
    pub to: Option<usize>,
}

pub(super) struct Kinds<'a> {
    pub model: &'a LineNet,
    /// Step by step.
    pub all: Vec<Kind>,
    pub of_step: Vec<Range<usize>>,
    /// The units of each resource. Station `s` has the resources `2s` and, for a buffer, `2s + 1`.
    pub units: Vec<u32>,
    /// For each inequality, the test that a state breaks it.
    pub violations: Vec<Test>,
    /// For each kind, the inequalities that count it, ascending, with its weight in each.
    pub weights: Vec<Vec<(usize, u32)>>,
    /// The transitions that change a job's kind, in the net's order.
    pub changes: Vec<(TransitionId, Change)>,
}

impl<'a> Kinds<'a> {
    pub(super) fn of(model: &'a LineNet) -> Self {
        let line = model.line();
        let mut units = Vec::new();
        for station in line.stations() {
            units.extend(station.buffer.map_or([station.slots, 0], |b| [station.servers, b]));
        }
        let (mut all, mut of_step) = (Vec::new(), Vec::new());
        for (step, nodes) in model.steps().iter().enumerate() {
            let (first, station) = (all.len(), line.steps()[step].station);
            let mut statuses: Vec<_> = nodes.statuses().map(|(_, status)| status).collect();
            statuses.dedup();
            for status in statuses {
                let is_in_buffer =
                    status == Status::Waiting && line.stations()[station].buffer.is_some();
                all.push(Kind { step, status, resource: 2 * station + usize::from(is_in_buffer) });
            }
            of_step.push(first..all.len());
        }
        let (mut violations, mut weights) = (Vec::new(), vec![Vec::new(); all.len()]);
        for (index, inequality) in model.supervisor().inequalities().iter().enumerate() {
            let mut terms = Vec::new();
            for kind in inequality.steps().flat_map(|step| of_step[step].clone()) {
                let weight = inequality.weight(all[kind].step, all[kind].status);
                if weight > 0 {
                    terms.push((kind, weight));
                    weights[kind].push((index, weight));
                }
            }
            violations.push(Test { terms, at_least: inequality.bound() + 1 });
        }
        let mut kinds =
            Self { model, all, of_step, units, violations, weights, changes: Vec::new() };
        let transitions = model.net().transition_ids();
        kinds.changes = transitions.filter_map(|id| Some((id, kinds.change(id)?))).collect();
        kinds
    }

    pub(super) fn find(&self, step: usize, status: Status) -> Option<usize> {
        self.of_step[step].clone().find(|&kind| self.all[kind].status == status)
    }

    /// `None` if the transition leaves every job of the kind that it was.
    fn change(&self, transition: TransitionId) -> Option<Change> {
        let done = |step| self.find(step, Status::Done(self.model.outcome_of(transition)?));
        let in_service = |step| self.find(step, Status::InService);
        let (from, to) = match self.model.role(transition) {
            Role::Load { step } => (None, in_service(step)),
            Role::Move { from, to } => {
                (done(from), self.find(to, self.model.line().status_after_move(from, to)))
            }
            Role::Start { step } => (self.find(step, Status::Waiting), in_service(step)),
            Role::Finish { step } => (in_service(step), done(step)),
            Role::Exit { step } => (done(step), None),
            _ => return None,
        };
        Some(Change { from, to })
    }

    /// The inequalities whose sums the change raises.
    pub(super) fn raised_by(&self, change: Change) -> impl Iterator<Item = usize> {
        let after = change.to.map_or(&[][..], |to| &self.weights[to]);
        let raised = after.iter().filter(move |&&(inequality, weight)| {
            change.from.is_none_or(|from| self.violations[inequality].weight(from) < weight)
        });
        raised.map(|&(inequality, _)| inequality)
    }

    /// The actions that raise the sum of one of these inequalities.
    pub(super) fn raising(
        &self,
        inequalities: &BTreeSet<usize>,
    ) -> impl Iterator<Item = (TransitionId, Change)> {
        let changes = self.changes.iter().copied();
        changes.filter(|&(_, change)| self.raised_by(change).any(|at| inequalities.contains(&at)))
    }

    /// The most other jobs that `resource` can hold while the change is possible: the job itself
    /// holds a unit where it is, and needs one where it goes.
    pub(super) fn room_for_others(&self, resource: usize, change: Change) -> u32 {
        let mut ends = change.from.iter().chain(&change.to);
        self.units[resource] - u32::from(ends.any(|&kind| self.all[kind].resource == resource))
    }

    /// The kinds at a station, ascending.
    pub(super) fn at_station(&self, station: usize) -> impl Iterator<Item = usize> {
        self.model.line().steps_at(station).flat_map(|step| self.of_step[step].clone())
    }
}
