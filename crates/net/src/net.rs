//! The validated, immutable net.

use std::ops::Index;
use std::sync::Arc;

use indexmap::IndexSet;

use crate::{Marking, NetBuilder, Place, PlaceId, Reward, Transition, TransitionId};

/// A GSPN, made by [`NetBuilder`]. Cloning is cheap. Index it by [`PlaceId`] or [`TransitionId`].
#[derive(Clone, Debug, PartialEq)]
pub struct Net(pub(crate) Arc<Parts>);

#[derive(Debug, PartialEq)]
pub(crate) struct Parts {
    pub(crate) content: NetBuilder,
    pub(crate) place_names: IndexSet<String>,
    pub(crate) transition_names: IndexSet<String>,
}

impl Net {
    /// The net's name.
    pub fn name(&self) -> &str {
        &self.0.content.name
    }

    /// The places, in the order of their ids.
    pub fn places(&self) -> &[Place] {
        &self.0.content.places
    }

    /// The transitions, in the order of their ids.
    pub fn transitions(&self) -> &[Transition] {
        &self.0.content.transitions
    }

    /// The ids of the places.
    pub fn place_ids(&self) -> impl DoubleEndedIterator<Item = PlaceId> + Clone + use<> {
        (0..self.places().len()).map(PlaceId::new)
    }

    /// The ids of the transitions.
    pub fn transition_ids(&self) -> impl DoubleEndedIterator<Item = TransitionId> + Clone + use<> {
        (0..self.transitions().len()).map(TransitionId::new)
    }

    /// The place of this name.
    pub fn find_place(&self, name: &str) -> Option<PlaceId> {
        self.0.place_names.get_index_of(name).map(PlaceId::new)
    }

    /// The transition of this name.
    pub fn find_transition(&self, name: &str) -> Option<TransitionId> {
        self.0.transition_names.get_index_of(name).map(TransitionId::new)
    }

    /// The objective, if the net has one.
    pub fn reward(&self) -> Option<&Reward> {
        self.0.content.reward.as_ref()
    }

    /// The [sign](Reward::sign) of the reward; 1 without one.
    pub fn reward_sign(&self) -> f64 {
        self.reward().map_or(1.0, Reward::sign)
    }

    /// What each transition earns when it fires, in the order of the ids.
    pub fn impulses(&self) -> Vec<f64> {
        let mut values = vec![0.0; self.transitions().len()];
        for &(transition, value) in self.reward().map_or(&[][..], |reward| &reward.impulses) {
            values[transition.index()] += value;
        }
        values
    }

    /// Whether a policy has anything to choose.
    pub fn has_decisions(&self) -> bool {
        self.transitions().iter().any(Transition::is_decision)
    }

    /// The initial marking.
    pub fn initial_marking(&self) -> Marking {
        self.places().iter().map(|place| place.initial).collect()
    }

    /// A builder that holds this net, to make a changed copy.
    pub fn to_builder(&self) -> NetBuilder {
        self.0.content.clone()
    }

    /// The marked places as `name=tokens`, separated by commas.
    pub fn describe(&self, marking: &Marking) -> String {
        let marked = self.place_ids().filter(|&place| marking[place] > 0);
        let parts: Vec<_> =
            marked.map(|place| format!("{}={}", self[place].name, marking[place])).collect();
        if parts.is_empty() { "no tokens".to_owned() } else { parts.join(",") }
    }

    /// The names of `transitions`.
    pub fn names(&self, transitions: &[TransitionId]) -> Vec<String> {
        transitions.iter().map(|&transition| self[transition].name.clone()).collect()
    }
}

impl Index<PlaceId> for Net {
    type Output = Place;

    #[inline]
    fn index(&self, id: PlaceId) -> &Place {
        &self.0.content.places[id.index()]
    }
}

impl Index<TransitionId> for Net {
    type Output = Transition;

    #[inline]
    fn index(&self, id: TransitionId) -> &Transition {
        &self.0.content.transitions[id.index()]
    }
}
