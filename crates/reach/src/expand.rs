//! The successors of nodes: the part of exploration that runs in parallel.

use parsched_net::TransitionId;
use parsched_net::packed::{PackedNet, Word};
use parsched_refine::{Action, MAX_UNTIMED_RUN, RefineError};

use crate::{Kind, Steering};

/// The successors of consecutive nodes, as markings that have no ids yet.
#[derive(Default)]
pub(crate) struct Successors {
    /// For each node expanded, its number of steps.
    pub(crate) counts: Vec<u32>,
    pub(crate) steps: Vec<Step>,
    /// For each step, the marking that it reaches.
    pub(crate) markings: Vec<Word>,
    /// For each step, the transitions that fire.
    pub(crate) firings: Vec<TransitionId>,
    /// For each step out of a choice, its option.
    pub(crate) actions: Vec<Action>,
    /// Why the node after those in `counts` could not be expanded.
    pub(crate) failure: Option<RefineError>,
}

#[derive(Clone, Copy)]
pub(crate) struct Step {
    pub(crate) weight: f64,
    pub(crate) firings: u32,
    pub(crate) reaches: Kind,
}

#[derive(Clone)]
pub(crate) struct Expander<S> {
    packed: PackedNet,
    steering: S,
    /// Whether to pass through markings with a single option.
    collapse: bool,
    enabled: Vec<TransitionId>,
    ways: Vec<(Action, f64)>,
}

impl<S: Steering> Expander<S> {
    pub(crate) fn new(packed: &PackedNet, steering: S, collapse: bool) -> Self {
        Self { packed: packed.clone(), steering, collapse, enabled: Vec::new(), ways: Vec::new() }
    }

    /// The successors of the nodes of one kind whose markings are laid end to end.
    pub(crate) fn expand_all(&mut self, kind: Kind, markings: &[Word]) -> Successors {
        let mut out = Successors::default();
        for marking in markings.chunks_exact(self.packed.words()) {
            if let Err(error) = self.expand(kind, marking, &mut out) {
                out.failure = Some(error);
                break;
            }
        }
        out
    }

    fn expand(
        &mut self,
        kind: Kind,
        marking: &[Word],
        out: &mut Successors,
    ) -> Result<(), RefineError> {
        self.ways.clear();
        match kind {
            Kind::Tangible => {
                self.packed.enabled_timed(marking, &mut self.enabled)?;
                self.weigh(marking)?;
            }
            Kind::Draw => {
                self.packed.enabled_untimed(marking, &mut self.enabled)?;
                self.enabled.retain(|&transition| !self.packed.net()[transition].is_decision());
                self.weigh(marking)?;
                let total: f64 = self.ways.iter().map(|&(_, weight)| weight).sum();
                self.ways.iter_mut().for_each(|(_, weight)| *weight /= total);
            }
            Kind::Choice => {
                self.ways.extend_from_slice(self.steering.steer(marking)?);
                out.actions.extend(self.ways.iter().map(|&(action, _)| action));
            }
        }
        for index in 0..self.ways.len() {
            match self.ways[index] {
                (Action::Fire(first), weight) => self.follow(marking, Some(first), weight, out)?,
                (Action::Draw, weight) => {
                    out.markings.extend_from_slice(marking);
                    out.steps.push(Step { weight, firings: 0, reaches: Kind::Draw });
                }
            }
        }
        out.counts.push(self.ways.len() as u32);
        Ok(())
    }

    fn weigh(&mut self, marking: &[Word]) -> Result<(), RefineError> {
        for &transition in &self.enabled {
            self.ways.push((Action::Fire(transition), self.packed.intensity(marking, transition)?));
        }
        Ok(())
    }

    /// Adds the step that fires `next`, if given, and goes on to the next node.
    #[inline]
    pub(crate) fn follow(
        &mut self,
        marking: &[Word],
        mut next: Option<TransitionId>,
        weight: f64,
        out: &mut Successors,
    ) -> Result<(), RefineError> {
        let start = out.markings.len();
        out.markings.extend(marking.iter().copied());
        let current = &mut out.markings[start..];
        let mut firings = 0;
        let reaches = loop {
            if let Some(transition) = next {
                self.packed.fire(current, transition)?;
                out.firings.push(transition);
                firings += 1;
            }
            match self.steering.steer(current)? {
                [] => break Kind::Tangible,
                [(Action::Draw, _)] => break Kind::Draw,
                [(Action::Fire(only), _)] if self.collapse => next = Some(*only),
                _ => break Kind::Choice,
            }
            if firings as usize > MAX_UNTIMED_RUN {
                return Err(RefineError::endless(self.packed.net(), &self.packed.unpack(current)));
            }
        };
        out.steps.push(Step { weight, firings, reaches });
        Ok(())
    }
}
