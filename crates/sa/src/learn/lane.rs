//! One lane's share of a round: walks, each followed by a backward pass and a fit of the critic.

use parsched_net::Control;
use parsched_net::packed::Word;
use rand::seq::SliceRandom;

use super::critic::{Critic, Example};
use super::walk::{Record, Walk};
use super::{Actor, Trials};
use crate::SaError;
use crate::graph::Graph;
use crate::streams::Stream;

/// The most events in one walk, which bounds the memory.
const LONGEST_WALK: u64 = 1 << 17;
/// The fewest and the most horizons after which a lane goes back to the initial marking.
const LIFETIMES: (f64, f64) = (8.0, 4000.0);
/// A restless lane does so after this many events for each node that it knows.
const EVENTS_PER_NODE: f64 = 8.0;
/// The critic's first step size, and the examples after which it starts to shrink.
const LEARNING_RATE: f64 = 0.004;
const SLOWING: usize = 20_000;
/// The critic sees one event in this many: at first, when it holds the search back, and in the end.
const GAPS: (usize, usize) = (4, 16);

#[derive(Debug)]
pub(super) struct Lane {
    graph: Graph,
    stream: Stream,
    marking: Vec<Word>,
    /// Events since the initial marking.
    age: u64,
    /// Whether it goes back there early, so that choices which are made only once are studied too.
    is_restless: bool,
    /// Examples that the critic has been fitted to.
    examples: usize,
}

/// How the lanes judge what follows a choice.
#[derive(Clone, Copy, Debug)]
pub(super) struct Yardstick {
    /// The events over which the sum of residuals decays by a factor of e.
    pub(super) horizon: f64,
    /// The mean of all lanes in the last round.
    pub(super) reward_rate: Option<f64>,
}

#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Totals {
    pub(super) events: u64,
    pub(super) time: f64,
    pub(super) reward: f64,
}

impl Lane {
    pub(super) fn run(
        &mut self,
        events: u64,
        Yardstick { horizon, reward_rate }: Yardstick,
        critic: &mut Critic,
        actor: &mut impl Actor,
        control: &Control,
    ) -> Result<Totals, SaError> {
        let (mut totals, mut record) = (Totals::default(), Record::default());
        while totals.events < events && control.check().is_ok() {
            let lifetime = self.lifetime(horizon);
            let length = LONGEST_WALK.min(events - totals.events).min(lifetime);
            let potential = critic.potential();
            let walk = Walk::new(&mut self.graph, &potential, horizon, &mut record);
            let gap = (GAPS.0 + self.examples / SLOWING).min(GAPS.1);
            walk.run(&mut self.marking, length, gap, actor, &mut self.stream, control)?;
            let (reward, time) = record.reward_and_time();
            totals.events += record.events.len() as u64;
            totals.reward += reward;
            totals.time += time;
            // A first walk may enter one of several recurrent classes. Its own rate would hide
            // how good that class is.
            let rate = reward_rate.filter(|_| self.age == 0).unwrap_or(reward / time);
            self.age += record.events.len() as u64;
            if self.age >= lifetime {
                self.restart();
            }
            let returns = record.returns(rate, horizon);
            actor.digest(&record.shares, &trials(&record, &returns));
            self.teach(critic, &record, &returns);
        }
        Ok(totals)
    }

    fn lifetime(&self, horizon: f64) -> u64 {
        let (shortest, longest) = (LIFETIMES.0 * horizon, LIFETIMES.1 * horizon);
        match self.is_restless && !self.graph.is_tight() {
            true => (EVENTS_PER_NODE * self.graph.nodes() as f64).clamp(shortest, longest) as u64,
            false => longest as u64,
        }
    }

    fn teach(&mut self, critic: &mut Critic, record: &Record, returns: &[f64]) {
        let packed = self.graph.packed();
        let markings = record.markings.chunks_exact(packed.words());
        let mut examples: Vec<_> = (record.snapshots.iter().zip(markings))
            .map(|(snapshot, marking)| {
                let example = |fired, value| Example { marking, fired, value };
                let event = &record.events[snapshot.event];
                let after = event.settling + returns[snapshot.event + 1];
                [
                    example(None, snapshot.before + returns[snapshot.event]),
                    example(Some(snapshot.fired), snapshot.after + after),
                ]
            })
            .collect();
        examples.shuffle(&mut self.stream);
        let examples = examples.as_flattened();
        if !critic.is_calibrated() {
            critic.calibrate(packed, examples);
        }
        if critic.is_calibrated() {
            let rate = LEARNING_RATE / (1.0 + self.examples as f64 / SLOWING as f64).sqrt();
            critic.fit(packed, examples, rate as f32);
            self.examples += examples.len();
        }
    }

    pub(super) fn new(graph: Graph, stream: Stream, is_restless: bool) -> Self {
        Self { marking: graph.packed().initial(), graph, stream, age: 0, is_restless, examples: 0 }
    }

    pub(super) fn restart(&mut self) {
        (self.marking, self.age) = (self.graph.packed().initial(), 0);
    }

    /// Starts again on a graph with another packing.
    pub(super) fn move_to(&mut self, graph: Graph) {
        self.graph = graph;
        self.restart();
    }
}

/// Sums the advantages of the options taken, given the return from the start of each event.
fn trials(record: &Record, returns: &[f64]) -> Vec<Trials> {
    let mut trials = vec![Trials::default(); record.shares.len()];
    for choice in &record.choices {
        let next = choice.next_event as usize;
        let before = next.checked_sub(1).map_or(record.opening, |e| record.events[e].settling);
        let (advantage, trials) = (before + returns[next], &mut trials[choice.option as usize]);
        trials.count += 1.0;
        trials.sum += advantage;
        trials.squares += advantage * advantage;
    }
    trials
}
