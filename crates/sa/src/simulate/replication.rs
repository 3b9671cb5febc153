//! One run of the net, and what it has seen.

use std::collections::VecDeque;

use parsched_net::packed::{PackedNet, Word};
use parsched_net::{Control, Expr, FiringError};
use rand::Rng;

use crate::SaError;
use crate::graph::Graph;
use crate::streams::Stream;

/// Each epoch is as long as all before it, so measuring this many leaves an eighth as warm-up.
const MEASURED_EPOCHS: usize = 3;

/// Events between two looks at the clock and the cancel flag.
const SLICE: u64 = 2048;

/// Integrals over a stretch of time, or their means.
#[derive(Clone, Debug, Default)]
pub(super) struct Totals {
    time: f64,
    pub(super) reward: f64,
    pub(super) tokens: Vec<f64>,
    pub(super) firings: Vec<f64>,
    pub(super) probes: Vec<f64>,
}

#[derive(Debug)]
pub(super) struct Replication {
    stream: Stream,
    marking: Vec<Word>,
    pub(super) events: u64,
    pub(super) is_dead: bool,
    epochs: VecDeque<Totals>,
}

/// Runs replications one after another on one cache.
#[derive(Clone, Debug)]
pub(super) struct Runner<'a> {
    graph: Graph,
    probes: &'a [Expr],
    impulses: Vec<f64>,
    visits: Counter,
    passages: Counter,
}

/// Counts that can be read out in the time that it took to make them.
#[derive(Clone, Debug, Default)]
struct Counter {
    counts: Vec<u64>,
    touched: Vec<usize>,
}

impl Runner<'_> {
    /// Runs one more epoch, which ends shortly before `length` events in all.
    pub(super) fn extend(
        &mut self,
        run: &mut Replication,
        length: u64,
        control: &Control,
    ) -> Result<(), SaError> {
        if run.is_dead {
            return Ok(());
        }
        // Ending at random keeps a periodic net from always being cut at the same point.
        let slack = (length.saturating_sub(run.events) / 8).min(1024);
        let end = (length - run.stream.random_range(0..=slack)).max(run.events + 1);
        let mut totals = Totals::zero(self.graph.packed(), self.probes.len());
        let mut node = self.graph.enter(&run.marking)?;
        let (mut stream, mut events) = (run.stream.clone(), run.events);
        let mut pause = events;
        loop {
            if self.graph.is_full() {
                self.read_out(&mut totals)?;
                node = self.graph.clear_around(node)?;
            }
            let holding = self.graph.holding(node);
            if holding == f64::INFINITY {
                run.is_dead = true;
                break;
            } else if holding > 0.0 {
                if events == pause {
                    if events == end || control.check().is_err() {
                        break;
                    }
                    pause = end.min(events + SLICE);
                }
                events += 1;
                self.visits.add(node);
            }
            let (edge, next) = self.graph.step(node, &mut stream)?;
            self.passages.add(edge);
            node = next;
        }
        self.read_out(&mut totals)?;
        (run.stream, run.events) = (stream, events);
        run.marking.copy_from_slice(self.graph.marking(node));
        if run.is_dead {
            // The run stays here for ever, so nothing that came before counts in the long run.
            totals = Totals::zero(self.graph.packed(), self.probes.len());
            totals.stay(self.graph.packed(), &run.marking, 1.0, self.probes)?;
            run.epochs.clear();
        }
        run.keep(totals);
        Ok(())
    }

    fn read_out(&mut self, totals: &mut Totals) -> Result<(), FiringError> {
        let Self { graph, probes, impulses, visits, passages } = self;
        for (node, visits) in visits.drain() {
            totals.stay(
                graph.packed(),
                graph.marking(node),
                visits * graph.holding(node),
                probes,
            )?;
        }
        for (edge, passages) in passages.drain() {
            for transition in graph.fired(edge) {
                totals.firings[transition.index()] += passages;
                totals.reward += passages * impulses[transition.index()];
            }
        }
        Ok(())
    }
}

impl<'a> Runner<'a> {
    pub(super) fn new(graph: Graph, probes: &'a [Expr]) -> Self {
        let impulses = graph.packed().net().impulses();
        Self { graph, probes, impulses, visits: Counter::default(), passages: Counter::default() }
    }
}

impl Replication {
    pub(super) fn new(packed: &PackedNet, stream: Stream) -> Self {
        let marking = packed.initial();
        Self { stream, marking, events: 0, is_dead: false, epochs: VecDeque::new() }
    }

    fn keep(&mut self, epoch: Totals) {
        if epoch.time > 0.0 {
            self.epochs.push_front(epoch);
            self.epochs.truncate(MEASURED_EPOCHS);
        }
    }

    /// The means since the warm-up.
    pub(super) fn means(&self) -> Totals {
        Totals::mean_of(self.epochs.iter())
    }

    /// The means over the last epoch, and over the measured ones before it if there are any.
    pub(super) fn late_and_early(&self) -> [Totals; 2] {
        let early = self.epochs.iter().skip(usize::from(self.epochs.len() > 1));
        [Totals::mean_of(self.epochs.iter().take(1)), Totals::mean_of(early)]
    }
}

impl Totals {
    pub(super) fn zero(packed: &PackedNet, probes: usize) -> Self {
        Self {
            tokens: vec![0.0; packed.net().places().len()],
            firings: vec![0.0; packed.net().transitions().len()],
            probes: vec![0.0; probes],
            ..Self::default()
        }
    }

    fn stay(
        &mut self,
        packed: &PackedNet,
        marking: &[Word],
        time: f64,
        probes: &[Expr],
    ) -> Result<(), FiringError> {
        let tokens = |place| packed.tokens(marking, place);
        self.time += time;
        self.reward += time * packed.net().reward_rate(&tokens)?;
        for (total, place) in self.tokens.iter_mut().zip(packed.net().place_ids()) {
            *total += time * f64::from(tokens(place));
        }
        for (total, probe) in self.probes.iter_mut().zip(probes) {
            *total += time * probe.evaluate(&tokens);
        }
        Ok(())
    }

    fn values_mut(&mut self) -> impl Iterator<Item = &mut f64> {
        let lists = self.tokens.iter_mut().chain(&mut self.firings).chain(&mut self.probes);
        lists.chain([&mut self.reward])
    }

    pub(super) fn add(&mut self, mut other: Self) {
        self.time += other.time;
        self.values_mut().zip(other.values_mut()).for_each(|(sum, value)| *sum += *value);
    }

    /// The means over the time, as totals over one unit of it.
    pub(super) fn per_time(mut self) -> Self {
        let time = std::mem::replace(&mut self.time, 1.0);
        self.values_mut().for_each(|value| *value /= time);
        self
    }

    fn mean_of<'a>(epochs: impl Iterator<Item = &'a Self>) -> Self {
        let sum = epochs.cloned().reduce(|mut sum, epoch| {
            sum.add(epoch);
            sum
        });
        sum.expect("the first epoch is never cut short").per_time()
    }
}

impl Counter {
    #[inline]
    fn add(&mut self, index: usize) {
        if index >= self.counts.len() {
            self.counts.resize(2 * index + 1, 0);
        }
        if self.counts[index] == 0 {
            self.touched.push(index);
        }
        self.counts[index] += 1;
    }

    fn drain(&mut self) -> impl Iterator<Item = (usize, f64)> {
        self.touched.drain(..).map(|index| (index, std::mem::take(&mut self.counts[index]) as f64))
    }
}
