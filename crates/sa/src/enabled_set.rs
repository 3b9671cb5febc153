//! The enabled decisions, kept up to date from firing to firing.
//!
//! A firing can enable only the few decisions that its arcs lead to. In a large net, testing
//! those is much quicker than testing all.

use std::sync::Arc;

use parsched_net::packed::{PackedNet, Word};
use parsched_net::{FiringError, Net, TransitionId};
use parsched_policy::Action;

#[derive(Clone, Debug)]
pub(crate) struct EnabledSet {
    /// For each transition, the decisions that it may enable.
    may_enable: Arc<[Vec<TransitionId>]>,
    /// Sorted.
    enabled: Vec<TransitionId>,
    options: Vec<Action>,
}

impl EnabledSet {
    /// `None` unless every untimed transition is a decision, of one priority, that constant arcs
    /// alone enable.
    pub(crate) fn new(net: &Net) -> Option<Self> {
        let untimed: Vec<_> = net.transition_ids().filter(|&t| !net[t].is_timed()).collect();
        // For each place, the decisions that more tokens there may enable, and fewer.
        let mut waiting = vec![[Vec::new(), Vec::new()]; net.places().len()];
        for &id in &untimed {
            let transition = &net[id];
            let is_level = transition.priority() == net[untimed[0]].priority();
            if !(transition.is_decision() && transition.is_structural() && is_level) {
                return None;
            }
            for arc in &transition.inputs {
                waiting[arc.place.index()][0].push(id);
            }
            let bounded = transition.outputs.iter().filter(|arc| net[arc.place].capacity.is_some());
            for arc in bounded.chain(&transition.inhibitors) {
                waiting[arc.place.index()][1].push(id);
            }
        }
        let mut may_enable = Vec::new();
        // Shared places list a decision many times over, so repeats are dropped before sorting.
        let mut listed_for = vec![None; net.transitions().len()];
        for fired in net.transition_ids() {
            let mut decisions = Vec::new();
            for (place, change) in net[fired].effect()? {
                for &decision in &waiting[place.index()][usize::from(change < 0)] {
                    if listed_for[decision.index()].replace(fired) != Some(fired) {
                        decisions.push(decision);
                    }
                }
            }
            decisions.sort();
            may_enable.push(decisions);
        }
        Some(Self { may_enable: may_enable.into(), enabled: Vec::new(), options: Vec::new() })
    }

    /// Starts at a tangible marking.
    #[inline]
    pub(crate) fn clear(&mut self) {
        self.enabled.clear();
    }

    /// Starts at any marking.
    #[inline]
    pub(crate) fn scan(&mut self, packed: &PackedNet, marking: &[Word]) -> Result<(), FiringError> {
        packed.enabled_untimed(marking, &mut self.enabled)
    }

    /// Goes on to `marking`, to which `fired` has led.
    #[inline]
    pub(crate) fn follow(
        &mut self,
        packed: &PackedNet,
        fired: TransitionId,
        marking: &[Word],
    ) -> Result<(), FiringError> {
        for position in (0..self.enabled.len()).rev() {
            if !packed.is_enabled(marking, self.enabled[position])? {
                self.enabled.remove(position);
            }
        }
        for &decision in &self.may_enable[fired.index()] {
            if packed.is_enabled(marking, decision)?
                && let Err(position) = self.enabled.binary_search(&decision)
            {
                self.enabled.insert(position, decision);
            }
        }
        Ok(())
    }

    #[inline]
    pub(crate) fn options(&mut self) -> &[Action] {
        self.options.clear();
        self.options.extend(self.enabled.iter().map(|&decision| Action::Fire(decision)));
        &self.options
    }
}

#[cfg(test)]
mod tests {
    use parsched_testkit::{random_nets, reachable};

    use super::*;

    #[test]
    fn following_a_firing_agrees_with_testing_every_decision() {
        let mut firings = 0;
        for net in random_nets(200) {
            let Some(mut enabled_set) = EnabledSet::new(&net) else { continue };
            let compare = |packed: &PackedNet| {
                for marking in reachable(&net) {
                    for fired in net.enabled(&marking)? {
                        let next = packed.pack(&net.fire(&marking, fired)?)?;
                        enabled_set.scan(packed, &packed.pack(&marking)?)?;
                        enabled_set.follow(packed, fired, &next)?;
                        let followed = enabled_set.enabled.clone();
                        enabled_set.scan(packed, &next)?;
                        assert_eq!(followed, enabled_set.enabled, "{}", net.name());
                        firings += 1;
                    }
                }
                Ok::<_, FiringError>(())
            };
            parsched_net::packed::with_packed(&net, compare).unwrap();
        }
        assert!(firings > 1000);
    }
}
