//! The Markov chain of one policy over the states of an embedding, and its two linear systems.
//!
//! With jump probabilities P, and time τ and reward r for each visit, the relative *values* x and
//! the gain g solve `x = r - gτ + Px`, and the *visits* y solve `y = yP` with `yτ = 1`. A small
//! `restart` rate from every timed state to the root makes both unique for any policy.

mod direct;
mod krylov;
mod sweeps;

pub(crate) use krylov::dot;
use parsched_net::{Control, Stop};
use parsched_policy::Estimate;

use crate::embedding::Embedding;
use crate::graph::Shares;

/// Chains up to this size are solved by elimination at once.
pub(crate) const SMALL: usize = 48;

/// What is tried, in turn, until a solve succeeds. Iteration suits chains that mix fast, and
/// elimination those that are long and thin or stiff. Only trying tells which kind a chain is.
const ATTEMPTS: [Attempt; 6] = [
    Attempt::Iterate { steps: 300 },
    Attempt::Eliminate { updates_per_entry: 50 },
    Attempt::Iterate { steps: 4000 },
    Attempt::Iterate { steps: 4000 },
    Attempt::Eliminate { updates_per_entry: u64::MAX },
    Attempt::Iterate { steps: 10_000 },
];
/// Positions in [`ATTEMPTS`].
const QUICK_ELIMINATION: usize = 1;
const LONG_ITERATION: usize = 2;

#[derive(Clone, Copy)]
enum Attempt {
    Iterate { steps: usize },
    Eliminate { updates_per_entry: u64 },
}

#[derive(Debug, Default)]
pub(crate) struct Chain {
    /// State `i` has the entries from `starts[i]` to `starts[i + 1]`. None is a self-loop.
    starts: Vec<u32>,
    columns: Vec<u32>,
    probabilities: Vec<f64>,
    /// The mean time and the reward of one visit to each state, with its self-loops.
    times: Vec<f64>,
    rewards: Vec<f64>,
    /// For each instant state, how often one such visit passes through its node.
    passes: Vec<f64>,
    root: usize,
    restart: f64,
}

/// When a solve may stop: at the looser of the two.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Goal {
    /// The residual as a share of the one that it starts with.
    pub(crate) reduction: f64,
    /// The residual as a share of the solution's scale.
    pub(crate) tolerance: f64,
}

/// What solving has cost so far, and what it has learnt of this kind of chain.
#[derive(Clone, Debug)]
pub(crate) struct Effort {
    /// Matrix entries visited.
    pub(crate) work: u64,
    /// The first of the [`ATTEMPTS`] that is worth making.
    first_attempt: usize,
    pub(crate) control: Control,
}

impl Effort {
    pub(crate) fn new(control: &Control) -> Self {
        Self { work: 0, first_attempt: 0, control: control.clone() }
    }

    /// An account for work that runs beside this one, to [`join`](Self::join) afterwards.
    pub(crate) fn fork(&self) -> Self {
        Self { work: 0, ..self.clone() }
    }

    pub(crate) fn prefer_elimination(&mut self) {
        self.first_attempt = self.first_attempt.max(QUICK_ELIMINATION);
    }

    pub(crate) fn join(&mut self, fork: Self) {
        self.work += fork.work;
        self.first_attempt = self.first_attempt.max(fork.first_attempt);
    }
}

impl Chain {
    pub(crate) fn new(embedding: &Embedding, shares: &Shares, restart: f64) -> Self {
        let graph = &*embedding.graph;
        let mut endings = Endings::new(embedding);
        for node in embedding.branches.iter().map(|&node| node as usize) {
            endings.add(node, shares.of(graph, node));
        }
        let mut chain = Self { starts: vec![0], root: embedding.root, restart, ..Self::default() };
        chain.columns.reserve(graph.arcs(graph.timed - 1).end);
        chain.probabilities.reserve(graph.arcs(graph.timed - 1).end);
        let instants = embedding.instants.iter().map(|&node| node as usize);
        for (state, node) in (0..).zip((0..graph.timed).chain(instants)) {
            let is_timed = node < graph.timed;
            let first = chain.columns.len();
            let mut total = if is_timed { restart } else { 0.0 };
            let weights =
                if is_timed { &graph.weights[graph.arcs(node)] } else { shares.of(graph, node) };
            let paid = endings.follow(node, weights, |column, weight| {
                if column != state {
                    chain.columns.push(column);
                    chain.probabilities.push(weight);
                    total += weight;
                }
            });
            // Only a class of one state has no way out; any length of visit will do there.
            let stay = if total > 0.0 { 1.0 / total } else { 1.0 };
            chain.probabilities[first..].iter_mut().for_each(|weight| *weight *= stay);
            chain.starts.push(chain.columns.len() as u32);
            chain.times.push(if is_timed { stay } else { 0.0 });
            chain.rewards.push(stay * (paid + graph.earnings.get(node).unwrap_or(&0.0)));
            chain.passes.extend((!is_timed).then_some(stay));
        }
        chain
    }

    fn len(&self) -> usize {
        self.times.len()
    }

    #[inline]
    fn row(&self, state: usize) -> impl Iterator<Item = (usize, f64)> {
        let entries = self.starts[state] as usize..self.starts[state + 1] as usize;
        let columns = self.columns[entries.clone()].iter().map(|&column| column as usize);
        columns.zip(self.probabilities[entries].iter().copied())
    }

    /// Improves the relative values in place, and says whether they meet the goal.
    pub(crate) fn values(&self, x: &mut [f64], goal: Goal, on: &mut Effort) -> Result<bool, Stop> {
        let iterate = |x: &mut _, steps, on: &mut _| self.iterate_values(x, goal, steps, on);
        self.solve(x, on, iterate, |factors| factors.values(&self.rewards))
    }

    /// Improves the visits per unit of time in place, and says whether they meet the goal.
    pub(crate) fn visits(&self, y: &mut [f64], goal: Goal, on: &mut Effort) -> Result<bool, Stop> {
        let iterate = |y: &mut _, steps, on: &mut _| self.iterate_visits(y, goal, steps, on);
        let met = self.solve(y, on, iterate, direct::Factors::visits)?;
        y.iter_mut().for_each(|visits| *visits = visits.max(0.0));
        let time = krylov::dot(y, &self.times);
        y.iter_mut().for_each(|visits| *visits /= time);
        Ok(met && time.is_normal())
    }

    fn solve(
        &self,
        solution: &mut [f64],
        effort: &mut Effort,
        iterate: impl Fn(&mut [f64], usize, &mut Effort) -> Result<bool, Stop>,
        read: impl Fn(&direct::Factors) -> Vec<f64>,
    ) -> Result<bool, Stop> {
        let first = if self.len() <= SMALL { QUICK_ELIMINATION } else { effort.first_attempt };
        for (position, &attempt) in ATTEMPTS.iter().enumerate().skip(first) {
            let is_solved = match attempt {
                Attempt::Iterate { steps } => iterate(solution, steps, effort)?,
                Attempt::Eliminate { updates_per_entry } => {
                    let limit =
                        updates_per_entry.saturating_mul((self.columns.len() + 1000) as u64);
                    let solved = direct::factor(self, limit, effort)?.map(|factors| read(&factors));
                    let solved = solved.filter(|solved| solved.iter().all(|x| x.is_finite()));
                    solved.map(|solved| solution.copy_from_slice(&solved)).is_some()
                }
            };
            if is_solved {
                effort.first_attempt = position.min(LONG_ITERATION);
                return Ok(true);
            }
            tracing::debug!(states = self.len(), position, "an attempt to solve failed");
        }
        Ok(false)
    }

    /// Bounds on the gain that need no relative values, which in a chain that all but falls
    /// apart are too large to subtract. Each entry of the chain has been rounded `rounded` times.
    pub(crate) fn bound_by_elimination(
        &self,
        rounded: f64,
        effort: &mut Effort,
    ) -> Result<Option<Estimate>, Stop> {
        let Some(factors) = direct::factor(self, u64::MAX, effort)? else { return Ok(None) };
        let Some(roundings) = factors.roundings() else { return Ok(None) };
        let error = 2.0 * f64::EPSILON * (roundings + 2.0 * (rounded + 1.0) * self.len() as f64);
        let visits = factors.visits();
        let time = dot(&visits, &self.times);
        let gain = dot(&visits, &self.rewards) / time;
        let size: f64 = visits.iter().zip(&self.rewards).map(|(v, reward)| v * reward.abs()).sum();
        let width = error * size / time;
        let holds = time.is_normal() && width.is_finite();
        Ok(holds.then(|| Estimate::between(gain - width, gain + width)))
    }

    /// The gain. Its error is the product of those of the two solutions, so both may be rough.
    pub(crate) fn gain(&self, visits: &[f64], values: &[f64]) -> f64 {
        let earned = (0..self.len()).map(|state| {
            let own = values[state];
            let moves: f64 = self.row(state).map(|(next, p)| p * (values[next] - own)).sum();
            let restart = self.restart * self.times[state] * (values[self.root] - own);
            visits[state] * (self.rewards[state] + moves + restart)
        });
        earned.sum()
    }

    /// The share of time in each timed state, and the rate of passes through each instant one.
    pub(crate) fn occupancy(&self, visits: &[f64]) -> Vec<f64> {
        let per_visit = self.times[..self.len() - self.passes.len()].iter().chain(&self.passes);
        visits.iter().zip(per_visit).map(|(visits, amount)| visits * amount).collect()
    }
}

/// For each vanishing node, the states in which a way through branches ends.
struct Endings<'a> {
    embedding: &'a Embedding,
    /// A range of `entries`, and the mean pay on the way.
    of: Vec<(u32, u32, f64)>,
    entries: Vec<(u32, f64)>,
    merged: Vec<(u32, f64)>,
}

impl<'a> Endings<'a> {
    fn new(embedding: &'a Embedding) -> Self {
        let graph = &embedding.graph;
        let mut of = vec![(0, 0, 0.0); graph.len() - graph.timed];
        let mut entries = Vec::with_capacity(of.len());
        for (position, &node) in (0..).zip(&embedding.instants) {
            of[node as usize - graph.timed] = (position, position + 1, 0.0);
            entries.push((graph.timed as u32 + position, 1.0));
        }
        Self { embedding, of, entries, merged: Vec::new() }
    }

    /// Calls `reach` with each state that `node` leads to and its weight; returns the pay.
    #[inline]
    fn follow(&self, node: usize, weights: &[f64], mut reach: impl FnMut(u32, f64)) -> f64 {
        let graph = &*self.embedding.graph;
        let mut paid = 0.0;
        for (arc, &weight) in graph.arcs(node).zip(weights).filter(|&(_, &weight)| weight > 0.0) {
            if node >= graph.timed {
                paid += weight * graph.pay(arc);
            }
            let Some(slot) = graph.target(arc).checked_sub(graph.timed) else {
                reach(graph.targets[arc], weight);
                continue;
            };
            let (from, to, pay) = self.of[slot];
            paid += weight * pay;
            for &(state, share) in &self.entries[from as usize..to as usize] {
                reach(state, weight * share);
            }
        }
        paid
    }

    fn add(&mut self, branch: usize, shares: &[f64]) {
        let mut merged = std::mem::take(&mut self.merged);
        let paid = self.follow(branch, shares, |state, share| {
            match merged.iter_mut().find(|(known, _)| *known == state) {
                Some((_, total)) => *total += share,
                None => merged.push((state, share)),
            }
        });
        let from = self.entries.len() as u32;
        self.entries.append(&mut merged);
        self.of[branch - self.embedding.graph.timed] = (from, self.entries.len() as u32, paid);
        self.merged = merged;
    }
}
