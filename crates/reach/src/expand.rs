//! The successors of nodes: the part of exploration that runs in parallel.

use parsched_net::packed::{PackedNet, Word};
use parsched_net::{Control, Poller, TransitionId};
use parsched_refine::{Action, MAX_UNTIMED_RUN, RefineError};

use crate::{Kind, Steering};

/// An option or a transition, with its probability or rate.
pub(crate) type WeightedAction = (Action, f64);

/// Consecutive nodes of one kind, waiting to be expanded.
pub(crate) struct Chunk {
    pub(crate) kind: Kind,
    /// Laid end to end.
    pub(crate) markings: Vec<Word>,
    /// For each choice, its number of options; and those options.
    pub(crate) sizes: Vec<u32>,
    pub(crate) actions: Vec<WeightedAction>,
}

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
    /// For each step that reaches a choice, the options there. Refining is costly, so they are
    /// kept until that choice is expanded.
    pub(crate) actions: Vec<WeightedAction>,
    /// Why the node after those in `counts` could not be expanded.
    pub(crate) failure: Option<RefineError>,
}

#[derive(Clone, Copy)]
pub(crate) struct Step {
    pub(crate) weight: f64,
    pub(crate) firings: u32,
    pub(crate) actions: u32,
    pub(crate) reaches: Kind,
}

#[derive(Clone)]
pub(crate) struct Expander<S> {
    packed: PackedNet,
    steering: S,
    /// Whether to pass through markings with a single option.
    collapse: bool,
    enabled: Vec<TransitionId>,
    poller: Poller,
}

impl<S: Steering> Expander<S> {
    pub(crate) fn new(packed: &PackedNet, steering: S, collapse: bool, control: &Control) -> Self {
        Self {
            packed: packed.clone(),
            steering,
            collapse,
            enabled: Vec::new(),
            poller: Poller::new(control, packed.net().transitions().len()),
        }
    }

    pub(crate) fn expand_all(&mut self, chunk: &Chunk) -> Successors {
        // Room for a few steps from each node saves most of the regrowing.
        let mut out = Successors::default();
        out.markings.reserve(4 * chunk.markings.len());
        out.steps.reserve(4 * chunk.markings.len() / self.packed.words());
        let (mut given, mut racing) = (&chunk.actions[..], Vec::new());
        for (index, marking) in chunk.markings.chunks_exact(self.packed.words()).enumerate() {
            let outcome = if chunk.kind == Kind::Choice {
                let actions;
                (actions, given) = given.split_at(chunk.sizes[index] as usize);
                self.expand(marking, actions, &mut out)
            } else {
                self.race(chunk.kind, marking, &mut racing)
                    .and_then(|()| self.expand(marking, &racing, &mut out))
            };
            if let Err(error) = outcome {
                out.failure = Some(error);
                break;
            }
        }
        out
    }

    /// Replaces `actions` by those out of a tangible marking or a draw.
    fn race(
        &mut self,
        kind: Kind,
        marking: &[Word],
        actions: &mut Vec<WeightedAction>,
    ) -> Result<(), RefineError> {
        if kind == Kind::Draw {
            self.packed.enabled_untimed(marking, &mut self.enabled)?;
            self.enabled.retain(|&transition| !self.packed.net()[transition].is_decision());
        } else {
            self.packed.enabled_timed(marking, &mut self.enabled)?;
        }
        actions.clear();
        for &transition in &self.enabled {
            actions.push((Action::Fire(transition), self.packed.intensity(marking, transition)?));
        }
        if kind == Kind::Draw {
            let total: f64 = actions.iter().map(|&(_, weight)| weight).sum();
            for (_, weight) in actions {
                *weight /= total;
            }
        }
        Ok(())
    }

    fn expand(
        &mut self,
        marking: &[Word],
        actions: &[WeightedAction],
        out: &mut Successors,
    ) -> Result<(), RefineError> {
        for &(action, weight) in actions {
            if let Action::Fire(first) = action {
                self.follow(marking, Some(first), weight, out)?;
            } else {
                // Where no chance transition is enabled, leaving it to chance is to let time pass.
                self.packed.enabled_untimed(marking, &mut self.enabled)?;
                let is_wait = self.enabled.iter().all(|&id| self.packed.net()[id].is_decision());
                let reaches = if is_wait { Kind::Tangible } else { Kind::Draw };
                out.markings.extend_from_slice(marking);
                out.steps.push(Step { weight, firings: 0, actions: 0, reaches });
            }
        }
        out.counts.push(actions.len() as u32);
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
        // For a few words, a loop beats the call to `memcpy` that `extend` makes.
        for &word in marking {
            out.markings.push(word);
        }
        let current = &mut out.markings[start..];
        let mut firings = 0;
        let (reaches, actions) = loop {
            if let Some(transition) = next {
                self.packed.fire(current, transition)?;
                out.firings.push(transition);
                firings += 1;
            }
            self.poller.step()?;
            match self.steering.steer(current)? {
                [] => break (Kind::Tangible, 0),
                [(Action::Draw, _)] => break (Kind::Draw, 0),
                [(Action::Fire(only), _)] if self.collapse => next = Some(*only),
                actions => {
                    for &action in actions {
                        out.actions.push(action);
                    }
                    break (Kind::Choice, actions.len() as u32);
                }
            }
            if firings as usize > MAX_UNTIMED_RUN {
                return Err(RefineError::endless(self.packed.net(), &self.packed.unpack(current)));
            }
        };
        out.steps.push(Step { weight, firings, actions, reaches });
        Ok(())
    }
}
