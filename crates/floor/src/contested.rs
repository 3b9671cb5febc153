//! The actions that a search has to rank.

use parsched_crl::{ActionGroup, LineNet};
use parsched_net::TransitionId;

/// The decisions that are not [uncontested](LineNet::uncontested), in the net's order. Of those that
/// are [`alike`], only the first is listed.
pub fn contested(line: &LineNet) -> Vec<TransitionId> {
    let at_once = line.uncontested();
    let firsts = line.action_groups().iter().map(ActionGroup::first);
    firsts.filter(|first| at_once.binary_search(first).is_err()).collect()
}

/// The decisions that are [one action](ActionGroup) to a person.
pub fn alike(line: &LineNet, action: TransitionId) -> Vec<TransitionId> {
    line.group_of(action).transitions().collect()
}

pub(crate) fn first_alike(line: &LineNet, action: TransitionId) -> TransitionId {
    line.group_of(action).first()
}
