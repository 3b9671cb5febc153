//! Naming actions. The loads of one step, one for each turn of a mix, are one action to a person.

use std::collections::BTreeMap;

use parsched_crl::{LineNet, Role};
use parsched_net::TransitionId;
use parsched_policy::listed;

/// All the actions of a line, in the net's order.
pub(super) fn all(line: &LineNet) -> Vec<TransitionId> {
    let net = line.net();
    net.transition_ids().filter(|&id| net[id].is_decision()).collect()
}

/// `actions` by station, each once and in the net's order.
pub(crate) fn by_station(
    line: &LineNet,
    actions: &[TransitionId],
) -> BTreeMap<usize, Vec<TransitionId>> {
    let mut sorted = actions.to_vec();
    sorted.sort_unstable();
    sorted.dedup();
    let mut groups = BTreeMap::<_, Vec<_>>::new();
    for action in sorted {
        groups.entry(line.station_of(action)).or_default().push(action);
    }
    groups
}

/// Whether they are the same but for the turn of the mix, so that at most one is possible.
pub(crate) fn are_one(line: &LineNet, a: TransitionId, b: TransitionId) -> bool {
    a == b || (matches!(line.role(a), Role::Load { .. }) && line.role(a) == line.role(b))
}

/// The names of `actions`, which are in the net's order.
pub(super) fn names(line: &LineNet, actions: &[TransitionId]) -> Vec<String> {
    actions.chunk_by(|&a, &b| are_one(line, a, b)).map(|group| name(line, group)).collect()
}

/// The name of actions that [are one](are_one).
pub(super) fn name(line: &LineNet, group: &[TransitionId]) -> String {
    let words = line.net()[group[0]].words();
    let Role::Load { step } = line.role(group[0]) else { return words.to_owned() };
    let loads = &line.steps()[step].loads;
    let Some((load, _)) = words.rsplit_once(" (turn ").filter(|_| loads.len() > 1) else {
        return words.to_owned();
    };
    if group.len() == loads.len() {
        return load.to_owned();
    }
    let product = line.line().steps()[step].product;
    let turns = (1_usize..).zip(line.line().turns()).filter(|&(_, &turn)| turn == product);
    let meant = turns.zip(loads).filter(|(_, load)| group.contains(load));
    let numbers: Vec<_> = meant.map(|((number, _), _)| number.to_string()).collect();
    format!("{load} (turn {})", listed(&numbers, "or"))
}
