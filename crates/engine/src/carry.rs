//! Carrying a plan over to a model with the same steps, but other times, room or servers.
//!
//! A line's net then has other places and transitions, so they are matched by their words.

use std::collections::HashMap;

use parsched_crl::LineNet;
use parsched_net::{Count, TransitionId};
use parsched_policy::{Policy, PolicyForm, Ranking};

use crate::simulated::terms;
use crate::{Model, Plan};

impl Plan {
    /// As much of this plan for `from` as `to` can follow; `None` if that is nothing.
    pub(crate) fn carried(&self, from: &Model, to: &Model) -> Option<Self> {
        let (Some(old), Some(new)) = (from.line(), to.line()) else {
            let mut policy = self.policy.clone();
            policy.markings.clear();
            let policy = PolicyForm::new(&policy, from.net()).ok()?.to_policy(to.net()).ok()?;
            return Some(Self::new(policy, None));
        };
        // New room is there to be used.
        let more = if new.max_jobs() < u32::MAX {
            new.max_jobs().saturating_sub(old.max_jobs())
        } else {
            0
        };
        let wip = self.wip.map(|cap| (cap + more).max(to.least_cap()));
        let wip = wip.filter(|&cap| to.check_cap(Some(cap)).is_ok());
        if self.is_fifo {
            return Some(Self::fifo(wip));
        }
        let policy = Policy::ranked(ranking(self.policy.sole_ranking()?, old, to)?);
        policy.check(to.with_cap(wip).ok()?.net()).ok()?;
        Some(Self::new(policy, wip))
    }
}

fn ranking(old: &Ranking, from: &LineNet, to: &Model) -> Option<Ranking> {
    let (line, net) = (to.line()?, to.net());
    let (before, after) = (decisions(from), decisions(line));
    let action =
        |id: TransitionId| after.get(before.iter().find(|(_, old)| **old == id)?.0).copied();

    // A new action, such as the start from a buffer that was not there, used to happen at once.
    let top = old.points.iter().copied().fold(0.0, f64::max);
    let mut points = vec![0.0; net.transitions().len()];
    for (key, id) in &after {
        points[id.index()] = before.get(key).map_or(top, |old_id| old.points[old_id.index()]);
    }
    let mut new = Ranking::new(points, Vec::new());
    new.waits_below_zero = old.waits_below_zero;

    let offered = if old.terms.is_empty() { Vec::new() } else { terms(to) };
    for term in &old.terms {
        let same =
            offered.iter().find(|new| (&new.subject, &new.unit) == (&term.subject, &term.unit));
        new.terms.extend(same.cloned().map(|mut same| {
            same.points = term.points;
            same
        }));
    }
    let counts: HashMap<String, Count> =
        line.counts().into_iter().map(|count| (count.label.clone(), count)).collect();
    let exception = |old: &parsched_policy::Exception| {
        let mut new = old.clone();
        new.actions = old.actions.iter().filter_map(|&id| action(id)).collect();
        for condition in &mut new.conditions {
            condition.count = counts.get(&condition.count.label)?.clone();
        }
        (!new.actions.is_empty()).then_some(new)
    };
    new.exceptions = old.exceptions.iter().filter_map(exception).collect();
    Some(new)
}

/// By their words, and their number among those with the same.
fn decisions(line: &LineNet) -> indexmap::IndexMap<(&str, usize), TransitionId> {
    let (net, mut seen) = (line.net(), HashMap::<&str, usize>::new());
    let keyed = |id: TransitionId| {
        let number = seen.entry(net[id].words()).or_default();
        *number += 1;
        ((net[id].words(), *number), id)
    };
    net.transition_ids().filter(|&id| net[id].is_decision()).map(keyed).collect()
}
