//! One run of the net, and what it has seen.

use std::collections::VecDeque;

use parsched_net::packed::{PackedNet, Word};
use parsched_net::{Control, Expr, FiringError};
use rand::Rng;

use super::totals::Totals;
use crate::SaError;
use crate::jump_chain::JumpChainCache;
use crate::streams::Stream;

/// Each epoch is as long as all before it, so measuring this many leaves an eighth as warm-up.
const MEASURED_EPOCHS: usize = 3;

/// Events between two looks at the clock and the cancel flag.
const SLICE: u64 = 2048;

/// Where most markings are new, tokens are counted at one in this many. Neighbours are so alike
/// that this costs next to no precision.
const STRIDE: usize = 8;

#[derive(Debug)]
pub(super) struct Replication {
    stream: Stream,
    marking: Vec<Word>,
    pub(super) events: u64,
    pub(super) is_dead: bool,
    warm_up: u64,
    /// The latest first, each with the events before it.
    epochs: VecDeque<(u64, Totals)>,
}

/// Runs replications one after another on one cache.
#[derive(Clone, Debug)]
pub(super) struct Runner<'a> {
    chain: JumpChainCache,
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
        let mut totals = Totals::zero(self.chain.packed(), self.probes.len());
        let mut node = self.chain.enter(&run.marking)?;
        let (mut stream, mut events) = (run.stream.clone(), run.events);
        let mut pause = events;
        loop {
            if self.chain.is_full() {
                self.read_out(&mut totals, &mut stream)?;
                node = self.chain.clear_around(node)?;
            }
            let holding = self.chain.holding(node);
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
            let (edge, next) = self.chain.step(node, &mut stream)?;
            self.passages.add(edge);
            node = next;
        }
        self.read_out(&mut totals, &mut stream)?;
        let before = std::mem::replace(&mut run.events, events);
        run.stream = stream;
        run.marking.copy_from_slice(self.chain.marking(node));
        if run.is_dead {
            // The run stays here for ever, so nothing that came before counts in the long run.
            totals = Totals::zero(self.chain.packed(), self.probes.len());
            totals.stay(self.chain.packed(), &run.marking, 1.0)?;
            totals.count(self.chain.packed(), &run.marking, 1.0, self.probes);
            run.epochs.clear();
        }
        run.keep(before, totals);
        Ok(())
    }

    fn read_out(&mut self, totals: &mut Totals, stream: &mut Stream) -> Result<(), FiringError> {
        let Self { chain, probes, impulses, visits, passages } = self;
        let stride = if chain.is_shrunk() && visits.touched.len() >= STRIDE { STRIDE } else { 1 };
        for (turn, (node, visits)) in (stream.random_range(0..stride)..).zip(visits.drain()) {
            let (marking, time) = (chain.marking(node), visits * chain.holding(node));
            totals.stay(chain.packed(), marking, time)?;
            if turn % stride == 0 {
                totals.count(chain.packed(), marking, time * stride as f64, probes);
            }
        }
        for (edge, passages) in passages.drain() {
            for transition in chain.fired(edge) {
                totals.firings[transition.index()] += passages;
                totals.reward += passages * impulses[transition.index()];
            }
        }
        Ok(())
    }
}

impl<'a> Runner<'a> {
    pub(super) fn new(chain: JumpChainCache, probes: &'a [Expr]) -> Self {
        let impulses = chain.packed().net().impulses();
        Self { chain, probes, impulses, visits: Counter::default(), passages: Counter::default() }
    }
}

impl Replication {
    pub(super) fn new(packed: &PackedNet, stream: Stream) -> Self {
        let (marking, warm_up) = (packed.initial(), super::warm_up(packed.net()));
        Self { stream, marking, events: 0, is_dead: false, warm_up, epochs: VecDeque::new() }
    }

    fn keep(&mut self, before: u64, epoch: Totals) {
        if epoch.time > 0.0 {
            self.epochs.push_front((before, epoch));
            self.epochs.truncate(MEASURED_EPOCHS);
        }
        // An epoch within the warm-up goes too, if the later ones hold a third of the run.
        while let Some(&(later, _)) = self.epochs.iter().nth_back(1)
            && self.epochs.back().is_some_and(|&(before, _)| before < self.warm_up)
            && 3 * later <= 2 * self.events
        {
            self.epochs.pop_back();
        }
    }

    pub(super) fn is_short(&self) -> bool {
        !self.is_dead && self.events < 2 * self.warm_up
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
