//! Both systems by sparse state elimination, after Grassmann, Taksar and Heyman. It never
//! subtracts probabilities, so stiffness and long, thin chains do it no harm.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use parsched_net::Stop;

use super::{Chain, Effort, SMALL};

/// Elimination gives up past this many stored entries, or this many updates.
const MAX_ENTRIES: usize = 20_000_000;
const MAX_WORK: u64 = 3_000_000_000;

/// States whose stay is this many typical ones are kept for last. Values are then measured from
/// where the chain spends its time, which keeps them from cancelling.
const LONG_STAY: f64 = 1e3;

/// Beside a smaller probability, what underflowed might not be negligible.
const SMALLEST_EXIT: f64 = 1e-250;

type Row = Vec<(u32, f64)>;

pub(super) struct Factors {
    /// In the order of elimination.
    pivots: Vec<Pivot>,
    last: usize,
    times: Vec<f64>,
}

struct Pivot {
    state: usize,
    /// The probability of going to any other state that was left.
    exit: f64,
    /// From and to the states that were left.
    incoming: Row,
    outgoing: Row,
}

struct Elimination {
    rows: Vec<Row>,
    /// For each state, those that have had an entry for it, and how many still have.
    sources: Vec<Vec<u32>>,
    degrees: Vec<u64>,
    times: Vec<f64>,
    is_gone: Vec<bool>,
    long_stay: f64,
    entries: usize,
    work: u64,
}

/// `None` if the factors would be too dense, or take more `updates`.
pub(super) fn factor(
    chain: &Chain,
    updates: u64,
    effort: &mut Effort,
) -> Result<Option<Factors>, Stop> {
    let mut state = Elimination::new(chain);
    let mut queue: BinaryHeap<_> = (0..chain.len()).map(|s| Reverse((state.rank(s), s))).collect();
    let mut pivots = Vec::new();
    let last = loop {
        let Reverse((rank, next)) = queue.pop().expect("a state that is left is queued");
        if state.is_gone[next] || rank != state.rank(next) {
            continue;
        }
        if pivots.len() + 1 == chain.len() {
            break Some(next);
        }
        if state.entries > MAX_ENTRIES || state.work > updates.min(MAX_WORK) {
            break None;
        }
        let pivot = state.eliminate(next);
        let touched = pivot.incoming.iter().chain(&pivot.outgoing).map(|&(s, _)| s as usize);
        queue.extend(touched.map(|touched| Reverse((state.rank(touched), touched))));
        pivots.push(pivot);
        effort.control.check()?;
    };
    effort.work += 8 * state.work;
    Ok(last.map(|last| Factors { pivots, last, times: chain.times.clone() }))
}

/// The median of the times above 0.
fn typical(times: &[f64]) -> f64 {
    let mut times: Vec<_> = times.iter().copied().filter(|&time| time > 0.0).collect();
    let middle = times.len() / 2;
    *times.select_nth_unstable_by(middle, f64::total_cmp).1
}

impl Elimination {
    fn new(chain: &Chain) -> Self {
        let mut sources = vec![Vec::new(); chain.len()];
        let rows = (0..chain.len()).map(|state| {
            let restart = (chain.root, chain.restart * chain.times[state]);
            let entries =
                chain.row(state).chain([restart]).filter(|&(to, p)| to != state && p > 0.0);
            let mut row: Row = entries.map(|(to, p)| (to as u32, p)).collect();
            row.sort_by_key(|&(to, _)| to);
            row.dedup_by(|later, earlier| {
                let is_same = later.0 == earlier.0;
                earlier.1 += if is_same { later.1 } else { 0.0 };
                is_same
            });
            row.iter().for_each(|&(to, _)| sources[to as usize].push(state as u32));
            row
        });
        Self {
            rows: rows.collect(),
            degrees: sources.iter().map(|sources| sources.len() as u64).collect(),
            sources,
            times: chain.times.clone(),
            is_gone: vec![false; chain.len()],
            // A small chain has no fill to fear.
            long_stay: if chain.len() <= SMALL { 0.0 } else { LONG_STAY * typical(&chain.times) },
            entries: chain.columns.len(),
            work: 0,
        }
    }

    /// Lower goes first: short stays by Markowitz's count of fill, then long ones by length.
    fn rank(&self, state: usize) -> (bool, u64) {
        // An empty `sum` is -0, which would rank an absorbing state first.
        let stay = self.times[state] / self.rows[state].iter().fold(0.0, |sum, &(_, p)| sum + p);
        match stay <= self.long_stay {
            true => (false, self.degrees[state] * self.rows[state].len() as u64),
            false => (true, stay.to_bits()),
        }
    }

    fn eliminate(&mut self, state: usize) -> Pivot {
        self.is_gone[state] = true;
        let mut outgoing = std::mem::take(&mut self.rows[state]);
        let exit: f64 = outgoing.iter().map(|&(_, p)| p).sum();
        for (to, p) in &mut outgoing {
            *p /= exit;
            self.degrees[*to as usize] -= 1;
        }
        let mut incoming = Row::new();
        for source in std::mem::take(&mut self.sources[state]) {
            let row = &mut self.rows[source as usize];
            if let Ok(position) = row.binary_search_by_key(&(state as u32), |&(to, _)| to) {
                let (_, p) = row.remove(position);
                incoming.push((source, p));
                self.times[source as usize] += p * self.times[state] / exit;
                self.merge(source, p, &outgoing);
            }
        }
        Pivot { state, exit, incoming, outgoing }
    }

    /// Adds `factor` times `added` to the row of `source`, without a self-loop.
    fn merge(&mut self, source: u32, factor: f64, added: &Row) {
        let old = std::mem::take(&mut self.rows[source as usize]);
        let mut row = Row::with_capacity(old.len() + added.len());
        self.work += (old.len() + added.len()) as u64;
        let mut old = old.into_iter().peekable();
        for &(to, p) in added.iter().filter(|&&(to, _)| to != source) {
            row.extend(std::iter::from_fn(|| old.next_if(|&(known, _)| known < to)));
            let known = old.next_if(|&(known, _)| known == to);
            if known.is_none() {
                self.sources[to as usize].push(source);
                self.degrees[to as usize] += 1;
                self.entries += 1;
            }
            row.push((to, known.map_or(0.0, |(_, p)| p) + factor * p));
        }
        row.extend(old);
        self.rows[source as usize] = row;
    }
}

impl Factors {
    pub(super) fn values(&self, rewards: &[f64]) -> Vec<f64> {
        let gain =
            self.gather(rewards.to_vec())[self.last] / self.gather(self.times.clone())[self.last];
        let excess = rewards.iter().zip(&self.times).map(|(reward, time)| reward - gain * time);
        let mut values = self.gather(excess.collect());
        values[self.last] = 0.0;
        for Pivot { state, outgoing, .. } in self.pivots.iter().rev() {
            values[*state] += outgoing.iter().map(|&(to, p)| p * values[to as usize]).sum::<f64>();
        }
        values
    }

    /// For each state, the amount gathered until a state that outlasted it is reached.
    fn gather(&self, mut amounts: Vec<f64>) -> Vec<f64> {
        for Pivot { state, exit, incoming, .. } in &self.pivots {
            amounts[*state] /= exit;
            incoming.iter().for_each(|&(from, p)| amounts[from as usize] += p * amounts[*state]);
        }
        amounts
    }

    /// How many roundings the relative error of any visit rate can amount to; `None` after an
    /// underflow. By the Markov chain tree theorem, rounding the entries of k rows once changes
    /// the steady state by at most 2k roundings.
    pub(super) fn roundings(&self) -> Option<f64> {
        let roundings = self.pivots.iter().map(|Pivot { exit, incoming, outgoing, .. }| {
            (*exit > SMALLEST_EXIT)
                .then(|| (3 * (incoming.len() + 1) * (outgoing.len() + 4)) as f64)
        });
        roundings.sum()
    }

    pub(super) fn visits(&self) -> Vec<f64> {
        let mut visits = vec![0.0; self.times.len()];
        visits[self.last] = 1.0;
        for Pivot { state, exit, incoming, .. } in self.pivots.iter().rev() {
            let inflow: f64 = incoming.iter().map(|&(from, p)| p * visits[from as usize]).sum();
            visits[*state] = inflow / exit;
        }
        visits
    }
}
