//! A line's twin with exponential times. Its net has the same conflicts, and far fewer markings.

use parsched_crl::LineNet;
use parsched_net::{Control, TransitionId};
use parsched_policy::{Policy, Ranking};

use crate::{OptimizeOptions, Plan, solved};

/// A twin is solved up to this many markings, and with this share of the work that a line would get.
/// More delays the search on the true times, which does as well on a larger line.
const SMALL_TWIN: usize = 15_000;
const SHARE_OF_WORK: f64 = 0.12;

pub(crate) fn of(line: &LineNet) -> LineNet {
    let twin = line.line().with_exponential_times();
    let twin = LineNet::with_supervisor(&twin, line.supervisor().clone());
    twin.expect("times play no part in a supervisor").with_cap(line.cap())
}

/// The order, holds and exceptions that the exact method finds for the twin, as a plan for `line`;
/// `None` if the twin is not small, or `control` leaves no time. They often carry over.
pub(super) fn best_plan(
    line: &LineNet,
    options: &OptimizeOptions,
    control: &Control,
) -> Option<Plan> {
    let twin = of(line);
    if twin.size_estimate() > SMALL_TWIN as f64 {
        return None;
    }
    let mut options = OptimizeOptions { start: None, ..options.clone() };
    (options.run.method, options.run.max_states) = (None, Some(10 * SMALL_TWIN));
    options.run.control = control.clone();
    options.run.share_of_work = Some(SHARE_OF_WORK);
    let plan = solved::optimize(&twin.with_cap(None).into(), &options, &options.run).ok()?.plan;
    let found = plan.policy.sole_ranking().filter(|ranking| ranking.terms.is_empty())?;

    // The two nets have the same decisions in the same order, and the same counts by name.
    let decisions = |line: &LineNet| -> Vec<TransitionId> {
        line.net().transition_ids().filter(|&id| line.net()[id].is_decision()).collect()
    };
    let (from, to, counts) = (decisions(&twin), decisions(line), line.counts());
    let mut ranking = Ranking::new(vec![0.0; line.net().transitions().len()], Vec::new());
    for (from, to) in from.iter().zip(&to) {
        ranking.points[to.index()] = found.points[from.index()];
    }
    ranking.exceptions.clone_from(&found.exceptions);
    for exception in &mut ranking.exceptions {
        for action in &mut exception.actions {
            *action = to[from.binary_search(action).ok()?];
        }
        for condition in &mut exception.conditions {
            let label = &condition.count.label;
            condition.count = counts.iter().find(|count| count.label == *label)?.clone();
        }
    }
    Some(Plan::new(Policy::ranked(ranking), plan.wip))
}
