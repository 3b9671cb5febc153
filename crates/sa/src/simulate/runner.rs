//! One worker: it walks the jump chain, and turns each stretch of a run into a batch of totals.
//!
//! The walk itself only counts the passages along each edge. They are
//! turned into rewards, tokens and firings when the batch ends or the cache is emptied, so a
//! marking that is met a thousand times is read once.

use parsched_analysis::{Batch, Run};
use parsched_net::packed::{PackedNet, Word};
use parsched_net::{Control, Expr, FiringError, Marking};
use parsched_policy::matrix::dot;
use rand::Rng;

use super::figures::Figures;
use crate::SaError;
use crate::jump_chain::JumpChainCache;
use crate::pacer::Pacer;
use crate::streams::Stream;

/// Where the markings are many, the tokens of about one in this many are read. Neighbours are so
/// alike that this costs next to no precision, and reading them all would take most of the time.
const STRIDE: f64 = 8.0;
/// With more markings than this, the stride widens so as to read no more: enough for each of a
/// batch's means to be within a few percent of its spread.
const MOST_READ: f64 = 1024.0;
/// Up to this many markings are all read.
const FEW_MARKINGS: usize = 16;

/// Where a run stands between two batches. It does not depend on the packing.
#[derive(Debug)]
pub(super) struct Position {
    pub(super) stream: Stream,
    pub(super) marking: Marking,
}

/// Advances runs one after another on one cache.
#[derive(Clone, Debug)]
pub(super) struct Runner<'a> {
    pub(super) chain: JumpChainCache,
    figures: &'a Figures,
    probes: &'a [Expr],
    impulses: Vec<f64>,
    /// Of the tangible nodes; filled only while reading out.
    visits: Counter,
    passages: Counter,
    /// How often each transition has fired in all its batches, warm-up included.
    pub(super) firings: Vec<f64>,
    /// Where its last batch ended, unless that was in a dead marking.
    last_node: Option<usize>,
}

/// Counts that can be read out in the time that it took to make them.
#[derive(Clone, Debug, Default)]
struct Counter {
    counts: Vec<u64>,
    touched: Vec<usize>,
}

/// A batch under way.
struct Sums {
    totals: Vec<f64>,
    time: f64,
    /// The time that the tokens and probes read so far stand for.
    time_read: f64,
    /// How far the sampling is towards the next marking to read, from 0 to 1.
    phase: f64,
}

impl<'a> Runner<'a> {
    /// Adds a batch of up to `events` events to `run`, or ends it in a dead marking. It makes at
    /// least one event whatever `control` says. After an error, `run` is as it was.
    pub(super) fn add_batch(
        &mut self,
        run: &mut Run<Position>,
        events: u64,
        control: &Control,
    ) -> Result<(), SaError> {
        let mut stream = run.state.stream.clone();
        // Ending at random keeps a periodic net from always being cut at the same point.
        let end = events - stream.random_range(0..=(events / 8).min(1024));
        let totals = self.figures.zeros();
        let mut sums = Sums { totals, time: 0.0, time_read: 0.0, phase: stream.random() };
        let mut pacer = Pacer::new();
        let mut node = self.chain.enter(&self.chain.packed().pack(&run.state.marking)?)?;
        let (mut made, mut pause) = (0, 1);
        loop {
            if self.chain.is_full() {
                self.read_out(&mut sums)?;
                node = self.chain.clear_around(node)?;
            }
            let holding = self.chain.holding(node);
            if holding == f64::INFINITY {
                break;
            } else if holding > 0.0 {
                if made == pause {
                    if made == end || control.check().is_err() {
                        break;
                    }
                    pause = end.min(made + pacer.next_gap());
                }
                made += 1;
            }
            let (edge, next) = self.chain.step(node, &mut stream)?;
            self.passages.add(edge, 1);
            node = next;
        }
        self.read_out(&mut sums)?;
        for (all, new) in self.firings.iter_mut().zip(&sums.totals[self.figures.firings.clone()]) {
            *all += new;
        }
        let (packed, marking) = (self.chain.packed(), self.chain.marking(node));
        if self.chain.holding(node) == f64::INFINITY {
            let totals = self.figures.zeros();
            let mut stay = Sums { totals, time: 0.0, time_read: 0.0, phase: 0.0 };
            stay.add_reward(packed, marking, 1.0)?;
            self.read_tokens(&mut stay, marking, 1.0);
            run.absorb(made, self.finish(stay));
            self.last_node = None;
        } else {
            run.state = Position { stream, marking: packed.unpack(marking) };
            run.record(made, Batch::new(sums.time, self.finish(sums)));
            self.last_node = Some(node);
        }
        Ok(())
    }

    /// Moves the counts into `sums`.
    ///
    /// The reward and the firings are exact. Tokens are read by systematic sampling in proportion
    /// to time: a marking that took a whole `quantum` is always read, and a briefer one with the
    /// matching chance, for a whole quantum. So a rare long stay is never missed.
    fn read_out(&mut self, sums: &mut Sums) -> Result<(), FiringError> {
        let mut visits = std::mem::take(&mut self.visits);
        let firings = &mut sums.totals[self.figures.firings.clone()];
        for (edge, passages) in self.passages.drain() {
            for transition in self.chain.fired(edge) {
                firings[transition.index()] += passages as f64;
            }
            let node = self.chain.label(edge).source as usize;
            if self.chain.holding(node) > 0.0 {
                visits.add(node, passages);
            }
        }
        let markings = visits.touched.len();
        let mut quantum = 0.0;
        if markings > FEW_MARKINGS {
            let (mut time, mut events) = (0.0, 0.0);
            for &node in &visits.touched {
                time += visits.counts[node] as f64 * self.chain.holding(node);
                events += visits.counts[node] as f64;
            }
            quantum = STRIDE * time / events;
            if markings as f64 > MOST_READ {
                quantum = quantum.max(time / MOST_READ);
            }
        }
        for (node, count) in visits.drain() {
            let (marking, time) =
                (self.chain.marking(node), count as f64 * self.chain.holding(node));
            sums.add_reward(self.chain.packed(), marking, time)?;
            if time >= quantum {
                self.read_tokens(sums, marking, time);
            } else {
                sums.phase += time / quantum;
                if sums.phase >= 1.0 {
                    sums.phase -= 1.0;
                    self.read_tokens(sums, marking, quantum);
                }
            }
        }
        self.visits = visits;

        Ok(())
    }

    fn read_tokens(&self, sums: &mut Sums, marking: &[Word], time: f64) {
        let packed = self.chain.packed();
        let tokens = |place| packed.tokens(marking, place);
        sums.time_read += time;
        let totals = sums.totals[self.figures.tokens.clone()].iter_mut();
        for (total, place) in totals.zip(packed.net().place_ids()) {
            *total += time * f64::from(tokens(place));
        }
        for (total, probe) in sums.totals[self.figures.probes.clone()].iter_mut().zip(self.probes) {
            *total += time * probe.evaluate(&tokens);
        }
    }

    /// The totals of a batch, with those that follow from the others.
    fn finish(&self, Sums { mut totals, time, time_read, .. }: Sums) -> Vec<f64> {
        let Figures { tokens, probes, firings } = self.figures;
        for total in &mut totals[tokens.start..probes.end] {
            *total *= time / time_read;
        }
        let places = self.chain.packed().net().places().iter().zip(&totals[tokens.clone()]);
        totals[Figures::WORK] = places.filter(|(place, _)| place.initial == 0).map(|p| p.1).sum();
        totals[Figures::REWARD] += dot(&totals[firings.clone()], &self.impulses);
        totals
    }

    pub(super) fn new(chain: JumpChainCache, figures: &'a Figures, probes: &'a [Expr]) -> Self {
        let impulses = chain.packed().net().impulses();
        let (visits, passages) = Default::default();
        Self {
            firings: vec![0.0; impulses.len()],
            chain,
            figures,
            probes,
            impulses,
            visits,
            passages,
            last_node: None,
        }
    }

    /// Whether its last run has met every marking that it can still reach.
    pub(super) fn has_seen_all(&self) -> bool {
        self.last_node.is_some_and(|node| self.chain.is_closed_from(node))
    }

    /// Goes on with another packing, and forgets the batch that was under way.
    pub(super) fn move_to(&mut self, chain: JumpChainCache) {
        self.chain = chain;
        self.last_node = None;
        (self.visits, self.passages) = Default::default();
    }
}

impl Sums {
    fn add_reward(
        &mut self,
        packed: &PackedNet,
        marking: &[Word],
        time: f64,
    ) -> Result<(), FiringError> {
        self.time += time;
        let rate = packed.net().reward_rate(&|place| packed.tokens(marking, place))?;
        self.totals[Figures::REWARD] += time * rate;
        Ok(())
    }
}

impl Counter {
    #[inline]
    fn add(&mut self, index: usize, count: u64) {
        if index >= self.counts.len() {
            self.counts.resize(2 * index + 1, 0);
        }
        if self.counts[index] == 0 {
            self.touched.push(index);
        }
        self.counts[index] += count;
    }

    fn drain(&mut self) -> impl Iterator<Item = (usize, u64)> {
        self.touched.drain(..).map(|index| (index, std::mem::take(&mut self.counts[index])))
    }
}
