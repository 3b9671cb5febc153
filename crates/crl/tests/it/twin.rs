//! Deadlock avoidance by brute force. A state is the number of jobs at each step.

use std::collections::BTreeSet;

use parsched_crl::{Inequality, Line};

pub(crate) type State = Vec<u32>;

/// The states after one job moves or leaves, and perhaps after one enters.
fn successors(line: &Line, state: &State, with_loads: bool) -> Vec<State> {
    let mut changes = Vec::new();
    for (at, step) in line.steps().iter().enumerate() {
        changes.extend((step.first && with_loads).then_some((None, Some(at))));
        if state[at] > 0 {
            changes.extend(step.next.iter().map(|&next| (Some(at), Some(next))));
            changes.extend(step.next.is_empty().then_some((Some(at), None)));
        }
    }
    let after = changes.into_iter().map(|(from, to)| {
        let mut after = state.clone();
        from.into_iter().for_each(|from| after[from] -= 1);
        to.into_iter().for_each(|to| after[to] += 1);
        after
    });
    after.filter(|after| fits(line, after)).collect()
}

fn fits(line: &Line, state: &State) -> bool {
    line.stations().iter().enumerate().all(|(at, station)| {
        let here = line.steps().iter().zip(state).filter(|(step, _)| step.station == at);
        here.map(|(_, jobs)| jobs).sum::<u32>() <= station.slots
    })
}

/// The states reached from the empty line without breaking an inequality.
pub(crate) fn reachable(line: &Line, inequalities: &[Inequality]) -> BTreeSet<State> {
    let is_admitted = |state: &State| {
        inequalities.iter().all(|inequality| {
            let terms = inequality.terms().map(|(step, weight)| state[step] * weight);
            terms.sum::<u32>() <= inequality.bound()
        })
    };
    let mut seen = BTreeSet::new();
    let mut pending = vec![vec![0; line.steps().len()]];
    while let Some(state) = pending.pop() {
        if is_admitted(&state) && seen.insert(state.clone()) {
            pending.extend(successors(line, &state, true));
        }
    }
    seen
}

/// Those of `states` from which the line can be emptied without leaving them.
pub(crate) fn emptiable(line: &Line, states: &BTreeSet<State>) -> BTreeSet<State> {
    let mut found = BTreeSet::from([vec![0; line.steps().len()]]);
    loop {
        let before = found.len();
        for state in states {
            if !found.contains(state)
                && successors(line, state, false).iter().any(|next| found.contains(next))
            {
                found.insert(state.clone());
            }
        }
        if found.len() == before {
            return found;
        }
    }
}
