//! From a net to its file.

use super::form::{NetFile, PlaceEntry, TransitionEntry, Version};
use super::value::{Pairs, Value, Word};
use crate::syntax::{print_expr, print_reward};
use crate::{Arc, Expr, Net, Place, Servers, Timing, Transition};

impl From<&Net> for NetFile {
    fn from(net: &Net) -> Self {
        Self {
            version: Version,
            name: net.name().to_owned(),
            constants: Pairs::default(),
            places: net.places().iter().map(place_entry).collect(),
            transitions: net.transitions().iter().map(|t| transition_entry(net, t)).collect(),
            reward: net.reward().map(|reward| print_reward(net, reward)),
            minimize: net.reward().is_some_and(|reward| reward.minimize),
        }
    }
}

fn place_entry(place: &Place) -> PlaceEntry {
    PlaceEntry {
        name: place.name.clone(),
        label: place.label.clone(),
        tokens: (place.initial > 0).then_some(Value::Whole(place.initial)),
        capacity: place.capacity.map(Value::Whole),
        bound_hint: place.bound_hint.map(Value::Whole),
    }
}

fn transition_entry(net: &Net, transition: &Transition) -> TransitionEntry {
    let (rate, servers, weight) = match &transition.timing {
        Timing::Timed { rate, servers } => (Some(value(net, rate)), Some(*servers), None),
        Timing::Decision { .. } => (None, None, Some(Value::Word(Word::Decision))),
        Timing::Chance { weight, .. } => (None, None, Some(value(net, weight))),
    };
    let pair = |arc: &Arc| (net[arc.place].name.clone(), value(net, &arc.weight));
    let pairs = |arcs: &[Arc]| Pairs(arcs.iter().map(pair).collect());
    TransitionEntry {
        name: transition.name.clone(),
        label: transition.label.clone(),
        rate,
        servers: servers.and_then(|servers| match servers {
            Servers::Finite(1) => None,
            Servers::Finite(count) => Some(Value::Whole(count)),
            Servers::Infinite => Some(Value::Word(Word::Infinite)),
        }),
        weight,
        priority: transition.priority().filter(|&priority| priority != 1),
        guard: transition.guard.as_ref().map(|guard| value(net, guard)),
        inputs: pairs(&transition.inputs),
        outputs: pairs(&transition.outputs),
        inhibitors: pairs(&transition.inhibitors),
    }
}

fn value(net: &Net, expr: &Expr) -> Value {
    match expr.as_number() {
        Some(number) if f64::from(number as u32) == number => Value::Whole(number as u32),
        Some(number) => Value::Real(number),
        None => Value::Text(print_expr(net, expr)),
    }
}
