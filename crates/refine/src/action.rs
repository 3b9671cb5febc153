//! What a policy can do at a vanishing marking, and where that ends.

use parsched_net::{Marking, Net, TransitionId};

/// One option at a vanishing marking. Options sort by transition, with the draw last.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Action {
    /// Fire a decision, or the only enabled chance transition.
    Fire(TransitionId),
    /// Let chance draw among two or more weighted transitions.
    Draw,
}

impl Action {
    /// The transition, unless this is the draw.
    #[inline]
    pub fn transition(self) -> Option<TransitionId> {
        if let Self::Fire(transition) = self { Some(transition) } else { None }
    }

    /// The action in the net's own words.
    pub fn words(self, net: &Net) -> &str {
        self.transition().map_or("leave it to chance", |transition| net[transition].words())
    }
}

/// Where a run of decisions ends. Refinement keeps every outcome within reach.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub struct Outcome {
    /// The marking at which the run ends.
    pub marking: Marking,
    /// `None` at a tangible marking. Otherwise the draw, or the firing that the reward pays for,
    /// which is taken there: no other order of decisions can stand in for it.
    pub then: Option<Action>,
}
