//! What refinement needs to know of a net, worked out once.

use parsched_net::packed::{PackedNet, Word};
use parsched_net::{FiringError, Net, TransitionId};

use crate::Action;
use crate::locality::Locality;
use crate::stubborn::Dependencies;

/// The untimed transitions that the net's reward pays for. Two orders of decisions that end in
/// the same marking may differ in these, so refinement keeps every firing of them.
pub fn paid_transitions(net: &Net) -> Vec<TransitionId> {
    let impulses = net.impulses();
    net.transition_ids().filter(|&t| !net[t].is_timed() && impulses[t.index()] != 0.0).collect()
}

/// Whether constant arcs alone settle what the untimed transitions can do, so that arguments
/// about their order hold: they are all unpaid decisions of one priority.
pub(crate) fn is_order_free(net: &Net, paid: &[TransitionId]) -> bool {
    let untimed: Vec<_> = net.transitions().iter().filter(|t| !t.is_timed()).collect();
    paid.is_empty()
        && (untimed.iter())
            .all(|t| t.is_decision() && t.is_structural() && t.priority() == untimed[0].priority())
}

#[derive(Debug)]
pub(crate) struct NetFacts {
    pub(crate) packed: PackedNet,
    paid: Vec<bool>,
    /// For each transition whether chance fires it; empty if the net has none such.
    chance: Vec<bool>,
    /// Present where partial-order reduction is sound.
    pub(crate) dependencies: Option<Dependencies>,
    /// Present where it is sound too, and cheap.
    pub(crate) locality: Option<Locality>,
}

impl NetFacts {
    pub(crate) fn new(packed: &PackedNet, paid: &[TransitionId]) -> Self {
        let net = packed.net();
        let mut chance: Vec<_> =
            net.transitions().iter().map(|t| !t.is_timed() && !t.is_decision()).collect();
        if !chance.contains(&true) {
            chance.clear();
        }
        Self {
            packed: packed.clone(),
            paid: net.transition_ids().map(|id| paid.contains(&id)).collect(),
            chance,
            locality: if is_order_free(net, paid) { Locality::new(packed) } else { None },
            dependencies: if is_order_free(net, paid) && Dependencies::suit(net) {
                Some(Dependencies::new(net))
            } else {
                None
            },
        }
    }

    /// Replaces `options` by those at `marking`, and `enabled` by the transitions behind them.
    #[inline]
    pub(crate) fn options(
        &self,
        marking: &[Word],
        enabled: &mut Vec<TransitionId>,
        options: &mut Vec<Action>,
    ) -> Result<(), FiringError> {
        self.packed.enabled_untimed(marking, enabled)?;
        options.clear();
        let by_chance = |t: &&TransitionId| self.chance[t.index()];
        if self.chance.is_empty() || enabled.iter().filter(by_chance).count() < 2 {
            options.extend(enabled.iter().map(|&t| Action::Fire(t)));
        } else {
            options.extend(enabled.iter().filter(|t| !by_chance(t)).map(|&t| Action::Fire(t)));
            options.push(Action::Draw);
        }
        Ok(())
    }

    /// The transition to follow, unless `action` is an outcome in itself.
    #[inline]
    pub(crate) fn passes_through(&self, action: Action) -> Option<TransitionId> {
        action.transition().filter(|transition| !self.paid[transition.index()])
    }
}
