//! A transition's arcs as operations on whole words.

use std::collections::BTreeMap;

use super::Word;
use super::layout::{Field, Layout};
use crate::{Net, PlaceId, Servers, Timing, TransitionId};

/// Holds when every field under `guards` has at least the tokens that `least` has there.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Test {
    word: usize,
    guards: Word,
    least: Word,
}

/// Adds `delta` to a word. A guard bit that this sets shows an overflow.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Update {
    pub(super) word: usize,
    pub(super) guards: Word,
    pub(super) delta: Word,
}

#[derive(Debug)]
pub(super) struct Compiled {
    /// The constant input arcs.
    pub(super) tests: Vec<Test>,
    /// Places that must hold fewer tokens than this: inhibitor arcs and capacities.
    pub(super) limits: Vec<(PlaceId, u32)>,
    pub(super) updates: Vec<Update>,
    /// Whether the three lists above are the whole firing rule.
    pub(super) structural: bool,
    /// The rate or weight, if it is the same wherever the transition is enabled.
    pub(super) intensity: Option<f64>,
}

/// The first tests of a transition, laid out to be tried on many transitions without branching.
#[derive(Clone, Copy, Debug)]
pub(super) struct Screen {
    pub(super) tests: [Test; 2],
    pub(super) transition: TransitionId,
    /// Whether passing the tests is enough to be enabled.
    pub(super) complete: bool,
}

impl Test {
    #[inline]
    pub(super) fn holds(&self, marking: &[Word]) -> bool {
        ((marking[self.word] | self.guards) - self.least) & self.guards == self.guards
    }
}

impl Compiled {
    pub(super) fn new(net: &Net, id: TransitionId, layout: &Layout) -> Self {
        let transition = &net[id];
        let field = |place: PlaceId| -> Field { layout.fields[place.index()] };
        let mut tests = BTreeMap::<u32, Test>::new();
        for arc in &transition.inputs {
            let (field, Some(weight)) = (field(arc.place), arc.weight.as_number()) else {
                continue;
            };
            let test = tests.entry(field.word).or_default();
            test.word = field.word as usize;
            test.guards |= field.guard();
            test.least |= (weight as Word) << field.shift;
        }
        let mut limits: Vec<_> = (transition.inhibitors.iter())
            .filter_map(|arc| Some((arc.place, arc.weight.as_number()? as u32)))
            .collect();
        let mut updates = BTreeMap::<u32, Update>::new();
        for (place, change) in transition.effect().unwrap_or_default() {
            let field = field(place);
            let update = updates.entry(field.word).or_default();
            update.word = field.word as usize;
            update.guards |= field.guard();
            update.delta = update.delta.wrapping_add((change << field.shift) as Word);
            if let Some(capacity) = net[place].capacity.filter(|_| change > 0) {
                limits.push((place, (i64::from(capacity) - change + 1).max(0) as u32));
            }
        }
        let intensity = match &transition.timing {
            Timing::Decision { .. } => Some(1.0),
            Timing::Chance { weight, .. } => weight.as_number(),
            Timing::Timed { rate, servers } => {
                let holds_one = transition.inputs.iter().any(|arc| {
                    arc.weight
                        .as_number()
                        .is_some_and(|w| f64::from(field(arc.place).max) < 2.0 * w)
                });
                rate.as_number().filter(|_| *servers == Servers::Finite(1) || holds_one)
            }
        };
        Self {
            tests: tests.into_values().collect(),
            limits,
            updates: updates.into_values().collect(),
            structural: transition.is_structural(),
            intensity,
        }
    }

    pub(super) fn screen(&self, transition: TransitionId) -> Screen {
        Screen {
            tests: [0, 1].map(|index| self.tests.get(index).copied().unwrap_or_default()),
            transition,
            complete: self.structural && self.limits.is_empty() && self.tests.len() <= 2,
        }
    }
}
