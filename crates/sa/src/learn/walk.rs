//! A walk under a fixed policy and a fixed critic, and its record.

use parsched_net::packed::Word;
use parsched_net::{Control, TransitionId};
use parsched_policy::Action;
use rand::Rng;

use super::Actor;
use super::critic::Potential;
use crate::SaError;
use crate::graph::Graph;
use crate::streams::Stream;

/// A walk of some length ends once it has met this many options, which bounds the memory.
const MANY_OPTIONS: usize = 1 << 15;
/// A dead marking counts as a stay of this many horizons, after which the net starts again.
const DEAD_STAY: f64 = 10.0;
/// New nodes between two looks at the clock and the cancel flag.
const SLICE: usize = 256;

#[derive(Debug, Default)]
pub(super) struct Record {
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
    /// The reward and the change in potential expected up to and with the timed firing.
    drift: f64,
    /// The reward and the change in potential from there to the next tangible marking.
    pub(super) settling: f64,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Choice {
    /// A position in [`Record::shares`].
    pub(super) option: u32,
    pub(super) next_event: u32,
}

/// An event for the critic to learn from, with the potential on either side of its timed firing.
#[derive(Clone, Copy, Debug)]
pub(super) struct Snapshot {
    pub(super) event: usize,
    pub(super) fired: TransitionId,
    pub(super) before: f64,
    pub(super) after: f64,
}

/// What has been worked out for a node.
#[derive(Clone, Copy, Debug, Default)]
enum Note {
    #[default]
    Unmet,
    Tangible {
        value: f64,
        drift: f64,
    },
    Choice {
        first_option: u32,
    },
    Draw,
}

pub(super) struct Walk<'a> {
    graph: &'a mut Graph,
    potential: &'a Potential,
    horizon: f64,
    record: &'a mut Record,
    /// The factor that makes the reward one to maximise, and each transition's impulse times it.
    sign: f64,
    impulses: Vec<f64>,
    pays_untimed: bool,
    notes: Vec<Note>,
    /// For each timed edge, the potential just after its firing.
    values_after: Vec<f64>,
    options: Vec<Action>,
}

impl<'a> Walk<'a> {
    /// Walks from `marking` for up to `length` events, at least one, and leaves it at the end.
    /// One event in about `gap` is kept for the critic.
    pub(super) fn run(
        mut self,
        marking: &mut [Word],
        length: u64,
        gap: usize,
        actor: &mut impl Actor,
        stream: &mut Stream,
        control: &Control,
    ) -> Result<(), SaError> {
        let (mut length, mut met) = (length as usize, 0);
        let mut next_snapshot = stream.random_range(0..gap);
        let mut node = self.graph.enter(marking)?;
        // The impulses since the last timed firing, less the potential just after it.
        let mut settling =
            -self.potential.value(&self.potential.hidden(self.graph.packed(), marking));
        loop {
            if self.graph.is_full() {
                node = self.graph.clear_around(node)?;
                self.notes.clear();
            }
            if matches!(self.notes.get(node), None | Some(Note::Unmet)) {
                self.annotate(node, actor)?;
                met += 1;
                let is_crowded = self.record.shares.len() > MANY_OPTIONS
                    && self.record.events.len() as f64 > 16.0 * self.horizon;
                if is_crowded || (met % SLICE == 0 && control.check().is_err()) {
                    length = self.record.events.len().max(1);
                }
            }
            let (note, events) = (self.notes[node], self.record.events.len());
            if let Note::Tangible { value, .. } = note {
                let last = self.record.events.last_mut().map(|event| &mut event.settling);
                *last.unwrap_or(&mut self.record.opening) = settling + value;
                if events >= length {
                    break;
                } else if self.graph.edges(node).is_empty() {
                    (node, settling) = (self.revive(node)?, -value);
                    continue;
                }
            }
            let (edge, next) = self.graph.step(node, stream)?;
            match note {
                Note::Tangible { value, drift } => {
                    let holding = self.graph.holding(node);
                    self.record.events.push(Event { holding, drift, settling: 0.0 });
                    let after = self.values_after[edge];
                    settling = -after;
                    if events >= next_snapshot {
                        let fired = self.graph.label(edge).transition;
                        let snapshot = Snapshot { event: events, fired, before: value, after };
                        self.record.snapshots.push(snapshot);
                        self.record.markings.extend_from_slice(self.graph.marking(node));
                        next_snapshot = events + stream.random_range(1..2 * gap);
                    }
                }
                Note::Choice { first_option } => {
                    let option = first_option + self.graph.label(edge).option;
                    self.record.choices.push(Choice { option, next_event: events as u32 });
                }
                Note::Draw | Note::Unmet => {}
            }
            if self.pays_untimed {
                let timed = usize::from(matches!(note, Note::Tangible { .. }));
                let untimed = self.graph.fired(edge)[timed..].iter();
                settling += untimed.map(|t| self.impulses[t.index()]).sum::<f64>();
            }
            node = next;
        }
        marking.copy_from_slice(self.graph.marking(node));
        Ok(())
    }

    #[inline(never)]
    fn annotate(&mut self, node: usize, actor: &mut impl Actor) -> Result<(), SaError> {
        let note = if self.graph.holding(node) > 0.0 {
            self.appraise(node)?
        } else {
            self.offer(node, actor)?
        };
        if node >= self.notes.len() {
            self.notes.resize(node + 1, Note::Unmet);
        }
        self.notes[node] = note;
        Ok(())
    }

    fn appraise(&mut self, node: usize) -> Result<Note, SaError> {
        let (packed, marking) = (self.graph.packed(), self.graph.marking(node));
        let hidden = self.potential.hidden(packed, marking);
        let value = self.potential.value(&hidden);
        let mut drift = self.reward_rate(node)? * self.graph.holding(node) - value;
        let edges = self.graph.edges(node);
        self.values_after.resize(self.values_after.len().max(edges.end), 0.0);
        for edge in edges {
            let label = self.graph.label(edge);
            let after = self.potential.value_after(&hidden, label.transition);
            self.values_after[edge] = after;
            drift += label.chance * (self.impulses[label.transition.index()] + after);
        }
        Ok(Note::Tangible { value, drift })
    }

    fn offer(&mut self, node: usize, actor: &mut impl Actor) -> Result<Note, SaError> {
        self.options.clear();
        self.options.extend(self.graph.options(node));
        if self.options.len() == 1 {
            return Ok(Note::Draw);
        }
        let (first, shares) = (self.record.shares.len(), &mut self.record.shares);
        actor.meet(self.graph.marking(node), &self.options, shares)?;
        self.graph.weigh(node, |option| shares[first + option]);
        Ok(Note::Choice { first_option: first as u32 })
    }

    fn reward_rate(&self, node: usize) -> Result<f64, SaError> {
        let (packed, marking) = (self.graph.packed(), self.graph.marking(node));
        Ok(self.sign * packed.net().reward_rate(&|place| packed.tokens(marking, place))?)
    }

    /// Records a long stay in a dead node, and goes back to the initial marking.
    #[cold]
    fn revive(&mut self, node: usize) -> Result<usize, SaError> {
        let rates = self.graph.packed().net().transitions().iter().filter(|t| t.is_timed());
        let slowest = rates.filter_map(|t| t.intensity()?.as_number()).reduce(f64::min);
        let holding = DEAD_STAY * self.horizon / slowest.unwrap_or(1.0);
        let drift = self.reward_rate(node)? * holding;
        self.record.events.push(Event { holding, drift, settling: 0.0 });
        Ok(self.graph.enter(&self.graph.packed().initial())?)
    }

    pub(super) fn new(
        graph: &'a mut Graph,
        potential: &'a Potential,
        horizon: f64,
        record: &'a mut Record,
    ) -> Self {
        let net = graph.packed().net();
        let sign = net.reward_sign();
        let impulses: Vec<_> = net.impulses().iter().map(|impulse| sign * impulse).collect();
        let pays_untimed = !parsched_refine::paid_transitions(net).is_empty();
        record.clear();
        let (notes, values_after, options) = Default::default();
        Self {
            graph,
            potential,
            horizon,
            record,
            sign,
            impulses,
            pays_untimed,
            notes,
            values_after,
            options,
        }
    }
}

impl Record {
    fn clear(&mut self) {
        self.events.clear();
        self.choices.clear();
        self.shares.clear();
        self.snapshots.clear();
        self.markings.clear();
    }

    /// The reward, with the critic's correction for luck, and the time.
    pub(super) fn reward_and_time(&self) -> (f64, f64) {
        let add = |(reward, time), e: &Event| (reward + e.drift + e.settling, time + e.holding);
        self.events.iter().fold((0.0, 0.0), add)
    }

    /// The decaying sum of the residuals from the start of each event, and 0 for the end.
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
