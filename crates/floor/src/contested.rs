//! The actions that a search has to rank.

use parsched_crl::{LineNet, Role};
use parsched_net::TransitionId;

/// The decisions that are not [uncontested](LineNet::uncontested), in the net's order. Of those that
/// are [`alike`], only the first is listed.
pub fn contested(line: &LineNet) -> Vec<TransitionId> {
    let (net, at_once) = (line.net(), line.uncontested());
    let is_listed = |&id: &TransitionId| {
        net[id].is_decision() && at_once.binary_search(&id).is_err() && first_alike(line, id) == id
    };
    net.transition_ids().filter(is_listed).collect()
}

/// The decisions that are one action to a person: the loads of a step at all the turns of a mix.
pub fn alike(line: &LineNet, action: TransitionId) -> Vec<TransitionId> {
    match line.role(action) {
        Role::Load { step } => line.steps()[step].loads.clone(),
        _ => vec![action],
    }
}

pub(crate) fn first_alike(line: &LineNet, action: TransitionId) -> TransitionId {
    match line.role(action) {
        Role::Load { step } => line.steps()[step].loads[0],
        _ => action,
    }
}
