//! Assembling and validating a net.

use std::fmt;

use indexmap::IndexSet;

use crate::net::Parts;
use crate::{
    Arc, BinaryOp, Expr, MAX_TOKENS, Net, Place, PlaceId, Reward, Servers, Timing, Transition,
    TransitionId,
};

/// Collects places and transitions; [`build`](Self::build) reports all their faults at once.
#[derive(Clone, Debug, PartialEq)]
pub struct NetBuilder {
    pub(crate) name: String,
    pub(crate) places: Vec<Place>,
    pub(crate) transitions: Vec<Transition>,
    pub(crate) reward: Option<Reward>,
}

/// Why a net was refused.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub struct InvalidNet {
    /// Every fault found.
    pub faults: Vec<NetFault>,
}

/// One fault of a net.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct NetFault {
    /// Where it is, so that a reader can point into its file.
    pub subject: Subject,
    /// The subject's name and the cause.
    pub message: String,
}

/// The part of a net that has a fault.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Subject {
    /// This place.
    Place(PlaceId),
    /// This transition or one of its arcs.
    Transition(TransitionId),
    /// The reward.
    Reward,
}

impl NetBuilder {
    /// An empty net.
    pub fn new(name: impl Into<String>) -> Self {
        Self { name: name.into(), places: Vec::new(), transitions: Vec::new(), reward: None }
    }

    /// Adds a place.
    pub fn place(&mut self, place: Place) -> PlaceId {
        self.places.push(place);
        PlaceId::new(self.places.len() - 1)
    }

    /// Adds a transition. Parallel input arcs add up, as do parallel output arcs.
    pub fn transition(&mut self, transition: Transition) -> TransitionId {
        self.transitions.push(transition);
        TransitionId::new(self.transitions.len() - 1)
    }

    /// The places added so far, to change them.
    pub fn places_mut(&mut self) -> &mut [Place] {
        &mut self.places
    }

    /// The transitions added so far, to change them.
    pub fn transitions_mut(&mut self) -> &mut [Transition] {
        &mut self.transitions
    }

    /// Sets the objective.
    pub fn reward(&mut self, reward: Reward) {
        self.reward = Some(reward);
    }

    /// Validates the net.
    pub fn build(mut self) -> Result<Net, InvalidNet> {
        let mut faults = Vec::new();
        let mut note = |subject, owner: String, causes: Vec<String>| {
            let fault = |cause| NetFault { subject, message: format!("{owner}: {cause}") };
            faults.extend(causes.into_iter().map(fault));
        };
        let (mut place_names, mut transition_names) = (IndexSet::new(), IndexSet::new());
        for (index, place) in self.places.iter().enumerate() {
            let mut causes = place_faults(place);
            causes.extend(claim_name(&mut place_names, &place.name));
            note(Subject::Place(PlaceId::new(index)), format!("place `{}`", place.name), causes);
        }
        for (index, transition) in self.transitions.iter_mut().enumerate() {
            let mut causes = normalise(transition, self.places.len());
            causes.extend(claim_name(&mut transition_names, &transition.name));
            let owner = format!("transition `{}`", transition.name);
            note(Subject::Transition(TransitionId::new(index)), owner, causes);
        }
        if let Some(reward) = &self.reward {
            let causes = reward_faults(reward, self.places.len(), self.transitions.len());
            note(Subject::Reward, "the reward".to_owned(), causes);
        }
        if !faults.is_empty() {
            return Err(InvalidNet { faults });
        }
        Ok(Net(Parts { content: self, place_names, transition_names }.into()))
    }
}

fn claim_name(names: &mut IndexSet<String>, name: &str) -> Option<String> {
    if name.is_empty() {
        return Some("the name is empty".to_owned());
    }
    if names.insert(name.to_owned()) { None } else { Some("the name is used twice".to_owned()) }
}

fn place_faults(place: &Place) -> Vec<String> {
    let mut causes = Vec::new();
    if place.initial.max(place.capacity.unwrap_or(0)) > MAX_TOKENS {
        causes.push(format!("a place holds at most {MAX_TOKENS} tokens"));
    }
    if let Some(capacity) = place.capacity.filter(|&capacity| capacity < place.initial) {
        causes.push(format!("its {} tokens exceed its capacity of {capacity}", place.initial));
    }
    causes
}

/// Folds constants, merges parallel arcs, and returns what is wrong.
fn normalise(transition: &mut Transition, places: usize) -> Vec<String> {
    let mut causes = Vec::new();
    let mut positive = |what: &str, value: &mut Expr| {
        let was_number = value.as_number().is_some();
        value.fold();
        if !was_number && value.as_number() == Some(0.0) {
            *value = Expr::computed_zero();
        }
        if let Some(value) = value.as_number().filter(|v| !(v.is_finite() && *v > 0.0)) {
            causes.push(format!("the {what} must be a positive number, not {value}"));
        }
    };
    match &mut transition.timing {
        Timing::Timed { rate, .. } => positive("rate", rate),
        Timing::Chance { weight, .. } => positive("weight", weight),
        Timing::Decision { .. } => {}
    }
    if let Timing::Timed { servers: Servers::Finite(0), .. } = transition.timing {
        causes.push("it needs at least one server".to_owned());
    }
    if let Some(guard) = &mut transition.guard {
        guard.fold();
    }
    transition.guard.take_if(|guard| guard.as_number().is_some_and(|value| value != 0.0));
    for arcs in [&mut transition.inputs, &mut transition.outputs] {
        let mut wrong = weight_faults(arcs, 0);
        if wrong.is_empty() {
            merge_parallel(arcs);
            wrong = weight_faults(arcs, 0);
        }
        causes.extend(wrong);
    }
    causes.extend(weight_faults(&mut transition.inhibitors, 1));
    let expressions = transition.arcs().map(|arc| &arc.weight);
    let expressions = expressions.chain(&transition.guard).chain(transition.intensity());
    let mut read = expressions.flat_map(Expr::places).chain(transition.arcs().map(|arc| arc.place));
    if read.any(|place| place.index() >= places) {
        causes.push("it refers to a place of another net".to_owned());
    }
    causes
}

fn weight_faults(arcs: &mut [Arc], least: u32) -> Vec<String> {
    for arc in arcs.iter_mut() {
        arc.weight.fold();
    }
    let allowed = f64::from(least)..=f64::from(MAX_TOKENS);
    let weights = arcs.iter().filter_map(|arc| arc.weight.as_number());
    weights
        .filter(|weight| weight.fract() != 0.0 || !allowed.contains(weight))
        .map(|weight| {
            format!(
                "an arc's weight must be a whole number from {least} to {MAX_TOKENS}, not {weight}"
            )
        })
        .collect()
}

fn merge_parallel(arcs: &mut Vec<Arc>) {
    arcs.retain(|arc| arc.weight.as_number() != Some(0.0));
    arcs.sort_by_key(|arc| arc.place);
    let merged = arcs.chunk_by(|a, b| a.place == b.place);
    *arcs =
        merged.map(|group| Arc { place: group[0].place, weight: total_weight(group) }).collect();
}

/// A balanced sum, so that many parallel arcs do not make a deep expression.
fn total_weight(arcs: &[Arc]) -> Expr {
    if let [only] = arcs {
        return only.weight.clone();
    }
    let (left, right) = arcs.split_at(arcs.len() / 2);
    Expr::binary(BinaryOp::Add, total_weight(left), total_weight(right))
}

fn reward_faults(reward: &Reward, places: usize, transitions: usize) -> Vec<String> {
    let mut causes = Vec::new();
    if reward.rate.iter().flat_map(Expr::places).any(|place| place.index() >= places)
        || reward.impulses.iter().any(|(transition, _)| transition.index() >= transitions)
    {
        causes.push("it refers to a node of another net".to_owned());
    }
    let constants = reward.impulses.iter().map(|&(_, value)| value);
    if constants.chain(reward.rate.as_ref().and_then(Expr::as_number)).any(|v| !v.is_finite()) {
        causes.push("its values must be finite numbers".to_owned());
    }
    causes
}

impl fmt::Display for InvalidNet {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let messages: Vec<_> = self.faults.iter().map(|fault| fault.message.as_str()).collect();
        f.write_str(&messages.join("\n"))
    }
}
