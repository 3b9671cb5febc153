//! The supervisor as interlocks that a person can follow.

mod condition;
mod kinds;
mod names;
mod words;

use indexmap::IndexMap;
use kinds::Kinds;
use names::Names;
use parsched_net::TransitionId;
use words::Words;

use super::LineNet;

/// What the supervisor forbids, action by action.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Interlocks {
    /// The rules that each stand for many inequalities.
    pub general: Vec<GeneralInterlock>,
    /// The others, by their first action in the net's order.
    pub particular: Vec<Interlock>,
}

/// A rule in general words.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct GeneralInterlock {
    /// The actions that it can forbid, at any stations, in the net's order.
    pub actions: Vec<TransitionId>,
    /// The rule, and then how to check it.
    pub sentences: Vec<String>,
}

/// Some actions are forbidden while a condition is met.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Interlock {
    /// At [one station](LineNet::station_of), in the net's order.
    pub actions: Vec<TransitionId>,
    /// Words to go after "while", about the state before the action. A job is *at* a step or a
    /// station from its load or move there until it moves on, whether it waits, is in service or is
    /// done.
    pub condition: String,
    /// The sums that the condition compares with a threshold.
    pub tests: usize,
    /// The thresholds and weights that its words have as numbers.
    pub numbers: usize,
}

impl LineNet {
    /// The supervisor in words. The room at the stations, the mix and the cap are no part of it.
    pub fn interlocks(&self) -> Interlocks {
        let kinds = Kinds::of(self);
        let words = Words { kinds: &kinds, names: Names::of(self.line()) };
        let mut actions_of = IndexMap::<_, Vec<_>>::new();
        for action in self.net().transition_ids() {
            let Some(change) = kinds.change(action) else { continue };
            let inequalities: Vec<_> = kinds.raised_by(change).collect();
            for test in condition::refusals(&kinds, change, &inequalities) {
                let wording = words.condition(&vec![test], change);
                actions_of.entry((self.station_of(action), wording)).or_default().push(action);
            }
        }
        let particular = actions_of.into_iter().map(|((_, wording), actions)| Interlock {
            actions,
            condition: wording.text,
            tests: wording.tests,
            numbers: wording.numbers,
        });
        Interlocks { general: Vec::new(), particular: particular.collect() }
    }
}
