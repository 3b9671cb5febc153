//! Naming actions. The decisions of one group are one action to a person.

use std::collections::BTreeMap;

use parsched_crl::{LineNet, Role};
use parsched_net::TransitionId;
use parsched_policy::listed;

/// All the actions of a line, in the net's order.
pub(super) fn all(line: &LineNet) -> Vec<TransitionId> {
    let net = line.net();
    net.transition_ids().filter(|&id| net[id].is_decision()).collect()
}

/// `actions` by the station or robot whose card has them, each once and in the net's order.
pub(crate) fn by_station(
    line: &LineNet,
    actions: &[TransitionId],
) -> BTreeMap<usize, Vec<TransitionId>> {
    let mut sorted = actions.to_vec();
    sorted.sort_unstable();
    sorted.dedup();
    let mut groups = BTreeMap::<_, Vec<_>>::new();
    for action in sorted {
        groups.entry(line.group_of(action).actor).or_default().push(action);
    }
    groups
}

/// Whether they are one action to a person.
pub(crate) fn are_one(line: &LineNet, a: TransitionId, b: TransitionId) -> bool {
    line.details(a).group == line.details(b).group
}

/// The names of `actions`, which are in the net's order.
pub(super) fn names(line: &LineNet, actions: &[TransitionId]) -> Vec<String> {
    actions.chunk_by(|&a, &b| are_one(line, a, b)).map(|group| name(line, group)).collect()
}

/// The name of actions that [are one](are_one).
pub(super) fn name(line: &LineNet, group: &[TransitionId]) -> String {
    let whole = line.group_of(group[0]);
    if group.len() == whole.transitions().count() {
        return whole.words.clone();
    }
    let (Role::Load { step }, false) = (whole.role, line.line().has_equipment()) else {
        return listed(
            &group.iter().map(|&id| line.net()[id].words().to_owned()).collect::<Vec<_>>(),
            "or",
        );
    };
    let (load, loads) = (&whole.words, &line.steps()[step].loads);
    let product = line.line().steps()[step].product;
    let turns = (1_usize..).zip(line.line().turns()).filter(|&(_, &turn)| turn == product);
    let meant = turns.zip(loads).filter(|(_, load)| group.contains(load));
    let numbers: Vec<_> = meant.map(|((number, _), _)| number.to_string()).collect();
    format!("{load} (turn {})", listed(&numbers, "or"))
}
