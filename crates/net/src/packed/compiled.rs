//! A transition's arcs as operations on whole words.

use std::collections::BTreeMap;

use super::Word;
use super::packing::{Field, Packing};
use crate::{Arc, Net, PlaceId, Servers, Timing, Transition, TransitionId};

/// Holds when every field under `guards` has at least the tokens that `least` has there.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct InputTest {
    pub(super) word: usize,
    pub(super) guards: Word,
    pub(super) least: Word,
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
    pub(super) tests: Vec<InputTest>,
    /// Places that must hold fewer tokens than this: inhibitor arcs and capacities.
    pub(super) limits: Vec<(PlaceId, u32)>,
    pub(super) updates: Vec<Update>,
    /// Whether the three lists above are the whole firing rule.
    pub(super) structural: bool,
    pub(super) intensity: Intensity,
}

/// How to find the rate or weight of an enabled transition.
#[derive(Debug)]
pub(super) enum Intensity {
    Constant(f64),
    /// A rate for each busy server, of which the input places and their weights allow so many.
    PerServer {
        rate: f64,
        servers: u32,
        inputs: Vec<(PlaceId, u32)>,
    },
    Evaluated,
}

impl InputTest {
    #[inline]
    pub(super) fn holds(&self, marking: &[Word]) -> bool {
        ((marking[self.word] | self.guards) - self.least) & self.guards == self.guards
    }
}

impl Compiled {
    pub(super) fn new(net: &Net, id: TransitionId, packing: &Packing) -> Self {
        let transition = &net[id];
        let field = |place: PlaceId| -> Field { packing.fields[place.index()] };
        let mut tests = BTreeMap::<u32, InputTest>::new();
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
        Self {
            tests: tests.into_values().collect(),
            limits,
            updates: updates.into_values().collect(),
            structural: transition.is_structural(),
            intensity: Intensity::new(transition, packing),
        }
    }
}

impl Intensity {
    fn new(transition: &Transition, packing: &Packing) -> Self {
        let (value, servers) = match &transition.timing {
            Timing::Decision { .. } => return Self::Constant(1.0),
            Timing::Chance { weight, .. } => (weight, 1),
            Timing::Timed { rate, servers: Servers::Finite(servers) } => (rate, *servers),
            Timing::Timed { rate, servers: Servers::Infinite } => (rate, u32::MAX),
        };
        let Some(rate) = value.as_number() else { return Self::Evaluated };
        let constant = |arc: &Arc| Some((arc.place, arc.weight.as_number()? as u32));
        let inputs: Vec<_> = transition.inputs.iter().filter_map(constant).collect();
        let holds_one =
            |&(place, weight): &(PlaceId, u32)| packing.fields[place.index()].max / 2 < weight;
        if servers == 1 || transition.inputs.is_empty() || inputs.iter().any(holds_one) {
            Self::Constant(rate)
        } else if inputs.len() == transition.inputs.len() && rate < f64::MAX / f64::from(u32::MAX) {
            Self::PerServer { rate, servers, inputs }
        } else {
            Self::Evaluated
        }
    }
}
