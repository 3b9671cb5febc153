//! A rollout under a fixed policy and a fixed critic, and the trajectory that it leaves.

use parsched_net::packed::Word;
use parsched_net::{Control, TransitionId};
use parsched_policy::Action;
use rand::Rng;

use super::Actor;
use super::critic::ValueFunction;
use crate::SaError;
use crate::jump_chain::JumpChainCache;
use crate::pacer::Pacer;
use crate::streams::Stream;

/// A rollout of some length ends once it has met this many options, which bounds the memory.
const MANY_OPTIONS: usize = 1 << 15;
/// A dead marking counts as a stay of this many horizons, after which the net starts again. It
/// must be long for a deadlock to outweigh any gain on the way to it; longer adds noise.
const DEAD_STAY: f64 = 10.0;

#[derive(Debug, Default)]
pub(super) struct Trajectory {
    pub(super) events: Vec<Event>,
    pub(super) choices: Vec<Choice>,
    /// The probability of each option of each choice met.
    pub(super) shares: Vec<f64>,
    /// As [`Event::settling`], for the untimed firings before the first event.
    pub(super) opening: f64,
    pub(super) snapshots: Vec<Snapshot>,
    /// The marking of each snapshot.
    pub(super) markings: Vec<Word>,
}

/// A timed firing and the untimed ones that follow it.
#[derive(Clone, Copy, Debug)]
pub(super) struct Event {
    holding: f64,
    /// The reward and the change in V expected up to and with the timed firing.
    drift: f64,
    /// The reward and the change in V from there to the next tangible marking.
    pub(super) settling: f64,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Choice {
    /// A position in [`Trajectory::shares`].
    pub(super) option: u32,
    pub(super) next_event: u32,
}

/// An event for the critic to learn from, with V on either side of its timed firing.
#[derive(Clone, Copy, Debug)]
pub(super) struct Snapshot {
    pub(super) event: usize,
    pub(super) fired: TransitionId,
    pub(super) before: f64,
    pub(super) after: f64,
}

/// What has been worked out for a node.
#[derive(Clone, Copy, Debug, Default)]
enum NodeValues {
    #[default]
    Unvisited,
    Tangible {
        value: f64,
        drift: f64,
    },
    Choice {
        first_option: u32,
    },
    Draw,
}

pub(super) struct Rollout<'a> {
    chain: &'a mut JumpChainCache,
    value_function: &'a ValueFunction,
    horizon: f64,
    trajectory: &'a mut Trajectory,
    /// The factor that makes the reward one to maximise, and each transition's impulse times it.
    sign: f64,
    impulses: Vec<f64>,
    pays_untimed: bool,
    node_values: Vec<NodeValues>,
    /// For each timed edge, V just after its firing.
    values_after: Vec<f64>,
    options: Vec<Action>,
}

impl<'a> Rollout<'a> {
    /// Simulates from `marking` for up to `length` events, at least one, and leaves it at the end.
    /// One event in about `gap` is kept for the critic.
    ///
    /// Each turn of the loop takes one edge of the jump chain. An event's residual has two parts.
    /// Its `drift` is an expectation over the race, and so is worked out once for each node. Its
    /// `settling` depends on the untimed path that follows, so it stays open until the next
    /// tangible marking: it starts at −V after the timed firing, gains the impulses on the way,
    /// and is closed by adding V there. A choice only notes its option and the next event; its
    /// advantage is read off the returns afterwards.
    pub(super) fn run(
        mut self,
        marking: &mut [Word],
        length: u64,
        gap: usize,
        actor: &mut impl Actor,
        stream: &mut Stream,
        control: &Control,
    ) -> Result<(), SaError> {
        let (mut length, mut pacer, mut until_look) = (length as usize, Pacer::new(), 1);
        let mut next_snapshot = stream.random_range(0..gap);
        let mut node = self.chain.enter(marking)?;
        // The impulses since the last timed firing, less V just after it.
        let mut settling =
            -self.value_function.value(&self.value_function.hidden(self.chain.packed(), marking));
        loop {
            if self.chain.is_full() {
                node = self.chain.clear_around(node)?;
                self.node_values.clear();
            }
            if matches!(self.node_values.get(node), None | Some(NodeValues::Unvisited)) {
                self.evaluate(node, actor)?;
                until_look -= 1;
                let mut is_stopped = false;
                if until_look == 0 {
                    (until_look, is_stopped) = (pacer.next_gap(), control.check().is_err());
                }
                let is_crowded = self.trajectory.shares.len() > MANY_OPTIONS
                    && self.trajectory.events.len() as f64 > 16.0 * self.horizon;
                if is_crowded || is_stopped {
                    length = self.trajectory.events.len().max(1);
                }
            }
            let (values, events) = (self.node_values[node], self.trajectory.events.len());
            if let NodeValues::Tangible { value, .. } = values {
                let last = self.trajectory.events.last_mut().map(|event| &mut event.settling);
                *last.unwrap_or(&mut self.trajectory.opening) = settling + value;
                if events >= length {
                    break;
                } else if self.chain.edges(node).is_empty() {
                    (node, settling) = (self.restart_from_dead(node)?, -value);
                    continue;
                }
            }
            let (edge, next) = self.chain.step(node, stream)?;
            match values {
                NodeValues::Tangible { value, drift } => {
                    let holding = self.chain.holding(node);
                    self.trajectory.events.push(Event { holding, drift, settling: 0.0 });
                    let after = self.values_after[edge];
                    settling = -after;
                    if events >= next_snapshot {
                        let fired = self.chain.label(edge).transition;
                        let snapshot = Snapshot { event: events, fired, before: value, after };
                        self.trajectory.snapshots.push(snapshot);
                        self.trajectory.markings.extend_from_slice(self.chain.marking(node));
                        next_snapshot = events + stream.random_range(1..2 * gap);
                    }
                }
                NodeValues::Choice { first_option } => {
                    let option = first_option + self.chain.label(edge).option;
                    self.trajectory.choices.push(Choice { option, next_event: events as u32 });
                }
                NodeValues::Draw | NodeValues::Unvisited => {}
            }
            if self.pays_untimed {
                let timed = usize::from(matches!(values, NodeValues::Tangible { .. }));
                let untimed = self.chain.fired(edge)[timed..].iter();
                settling += untimed.map(|t| self.impulses[t.index()]).sum::<f64>();
            }
            node = next;
        }
        marking.copy_from_slice(self.chain.marking(node));
        Ok(())
    }

    #[inline(never)]
    fn evaluate(&mut self, node: usize, actor: &mut impl Actor) -> Result<(), SaError> {
        let values = if self.chain.holding(node) > 0.0 {
            self.evaluate_tangible(node)?
        } else {
            self.ask_actor(node, actor)?
        };
        if node >= self.node_values.len() {
            self.node_values.resize(node + 1, NodeValues::Unvisited);
        }
        self.node_values[node] = values;
        Ok(())
    }

    fn evaluate_tangible(&mut self, node: usize) -> Result<NodeValues, SaError> {
        let (packed, marking) = (self.chain.packed(), self.chain.marking(node));
        let hidden = self.value_function.hidden(packed, marking);
        let value = self.value_function.value(&hidden);
        let mut drift = self.reward_rate(node)? * self.chain.holding(node) - value;
        let edges = self.chain.edges(node);
        self.values_after.resize(self.values_after.len().max(edges.end), 0.0);
        for edge in edges {
            let label = self.chain.label(edge);
            let after = self.value_function.value_after(&hidden, label.transition);
            self.values_after[edge] = after;
            drift += label.chance * (self.impulses[label.transition.index()] + after);
        }
        Ok(NodeValues::Tangible { value, drift })
    }

    fn ask_actor(&mut self, node: usize, actor: &mut impl Actor) -> Result<NodeValues, SaError> {
        self.options.clear();
        self.options.extend(self.chain.options(node));
        if self.options.len() == 1 {
            return Ok(NodeValues::Draw);
        }
        let (first, shares) = (self.trajectory.shares.len(), &mut self.trajectory.shares);
        actor.action_probabilities(self.chain.marking(node), &self.options, shares)?;
        self.chain.set_option_probabilities(node, |option| shares[first + option]);
        Ok(NodeValues::Choice { first_option: first as u32 })
    }

    fn reward_rate(&self, node: usize) -> Result<f64, SaError> {
        let (packed, marking) = (self.chain.packed(), self.chain.marking(node));
        Ok(self.sign * packed.net().reward_rate(&|place| packed.tokens(marking, place))?)
    }

    /// Notes a long stay in a dead node, and goes back to the initial marking.
    #[cold]
    fn restart_from_dead(&mut self, node: usize) -> Result<usize, SaError> {
        let rates = self.chain.packed().net().transitions().iter().filter(|t| t.is_timed());
        let slowest = rates.filter_map(|t| t.intensity()?.as_number()).reduce(f64::min);
        let holding = DEAD_STAY * self.horizon / slowest.unwrap_or(1.0);
        let drift = self.reward_rate(node)? * holding;
        self.trajectory.events.push(Event { holding, drift, settling: 0.0 });
        self.chain.enter(&self.chain.packed().initial())
    }

    pub(super) fn new(
        chain: &'a mut JumpChainCache,
        value_function: &'a ValueFunction,
        horizon: f64,
        trajectory: &'a mut Trajectory,
    ) -> Self {
        let net = chain.packed().net();
        let sign = net.reward_sign();
        let impulses: Vec<_> = net.impulses().iter().map(|impulse| sign * impulse).collect();
        let pays_untimed = !parsched_refine::paid_transitions(net).is_empty();
        trajectory.clear();
        let (node_values, values_after, options) = Default::default();
        Self {
            chain,
            value_function,
            horizon,
            trajectory,
            sign,
            impulses,
            pays_untimed,
            node_values,
            values_after,
            options,
        }
    }
}

impl Trajectory {
    fn clear(&mut self) {
        self.events.clear();
        self.choices.clear();
        self.shares.clear();
        self.snapshots.clear();
        self.markings.clear();
    }

    /// The reward, with the critic as a control variate, and the time.
    pub(super) fn reward_and_time(&self) -> (f64, f64) {
        let add = |(reward, time), e: &Event| (reward + e.drift + e.settling, time + e.holding);
        self.events.iter().fold((0.0, 0.0), add)
    }

    /// The λ-return Gₖ = δₖ + λ Gₖ₊₁ from the start of each event, and 0 for the end.
    pub(super) fn returns(&self, reward_rate: f64, horizon: f64) -> Vec<f64> {
        let decay = 1.0 - 1.0 / horizon;
        let mut returns = vec![0.0; self.events.len() + 1];
        let mut sum = 0.0;
        for (slot, event) in returns.iter_mut().zip(&self.events).rev() {
            sum = event.drift + event.settling - reward_rate * event.holding + decay * sum;
            *slot = sum;
        }
        returns
    }
}
