//! The two linear systems of a [`Chain`], by whichever of three methods suits it.
//!
//! | method | suits |
//! |---|---|
//! | Gauss-Seidel sweeps under BiCGStab | chains that mix fast, in any number of dimensions |
//! | elimination in nested dissection order | chains of one or two long dimensions, however stiff |
//! | multilevel aggregation under BiCGStab | the other chains that mix slowly |
//!
//! Nothing here is trusted: bounds are proved from the results, elsewhere.

mod aggregation;
mod dissection;
mod elimination;
mod front;
mod krylov;
mod multilevel;
mod sweeps;

use std::sync::Arc;

pub(crate) use dissection::DissectionCache;
pub(crate) use elimination::Factors;
pub(crate) use krylov::{Goal, dot, largest_size, sum};
use multilevel::Hierarchy;
use parsched_net::{Control, Stop};

use crate::chain::Chain;
use crate::embedding::Embedding;
use crate::graph::Shares;
use crate::work;

/// Chains up to this size are eliminated at once. Past it, sweeps are usually quicker.
pub(crate) const SMALL: usize = 48;

/// What is tried, in turn, until a solve succeeds. Only trying tells which kind a chain is, so
/// each attempt may cost a few times what those before it did. Larger limits waste more time on
/// the wrong method, and smaller ones give up on the right one.
const ATTEMPTS: [Attempt; 7] = [
    Attempt::Sweeps { steps: 120 },
    Attempt::Elimination { products_per_entry: 6e3 },
    Attempt::Multilevel { steps: 100 },
    Attempt::Elimination { products_per_entry: 2e5 },
    Attempt::Sweeps { steps: 3000 },
    Attempt::Elimination { products_per_entry: f64::INFINITY },
    Attempt::Multilevel { steps: 500 },
];
/// Positions in [`ATTEMPTS`]: the first elimination, and the last attempt with which the solve
/// of another chain may begin.
const QUICK_ELIMINATION: usize = 1;
const LATEST_START: usize = 3;

#[derive(Clone, Copy, Debug)]
enum Attempt {
    Sweeps { steps: usize },
    Elimination { products_per_entry: f64 },
    Multilevel { steps: usize },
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

    /// Counts visits to matrix entries, here and toward any limit on work.
    pub(crate) fn spend(&mut self, entries: u64) {
        self.work += entries;
        self.control.spend(work::PER_ENTRY * entries);
    }

    /// The same for other work, in the units of a limit.
    pub(crate) fn spend_time(&mut self, work: u64) {
        self.spend(work / work::PER_ENTRY);
    }

    pub(crate) fn prefer_elimination(&mut self) {
        self.first_attempt = self.first_attempt.max(QUICK_ELIMINATION);
    }

    /// An account for work that runs beside this one, to [`join`](Self::join) afterwards.
    pub(crate) fn fork(&self) -> Self {
        Self { work: 0, ..self.clone() }
    }

    pub(crate) fn join(&mut self, fork: Self) {
        self.work += fork.work;
        self.first_attempt = self.first_attempt.max(fork.first_attempt);
    }

    /// Runs two jobs side by side, on this account.
    pub(crate) fn both<A: Send, B: Send>(
        &mut self,
        first: impl FnOnce(&mut Self) -> Result<A, Stop> + Send,
        second: impl FnOnce(&mut Self) -> Result<B, Stop> + Send,
    ) -> Result<(A, B), Stop> {
        let mut other = self.fork();
        let (a, b) = rayon::join(|| first(self), || second(&mut other));
        self.join(other);
        Ok((a?, b?))
    }
}

/// The chain of one policy, and what has been set up to solve it.
pub(crate) struct Solver {
    pub(crate) embedding: Arc<Embedding>,
    pub(crate) chain: Chain,
    /// The first of the [`ATTEMPTS`] that has not failed.
    attempt: usize,
    factors: Setup<Factors>,
    hierarchy: Setup<Hierarchy>,
}

enum Setup<T> {
    Untried,
    Ready(T),
    Failed,
}

/// One way to solve one chain.
#[derive(Clone, Copy)]
pub(crate) struct Method<'a> {
    pub(crate) chain: &'a Chain,
    algorithm: Algorithm<'a>,
}

#[derive(Clone, Copy)]
enum Algorithm<'a> {
    Sweeps { steps: usize },
    Elimination(&'a Factors),
    Multilevel { hierarchy: &'a Hierarchy, steps: usize },
}

impl Solver {
    pub(crate) fn new(
        embedding: &Arc<Embedding>,
        shares: &Shares,
        restart: f64,
        control: &Control,
    ) -> Result<Self, Stop> {
        let chain = Chain::new(embedding, shares, restart, control)?;
        Ok(Self {
            embedding: embedding.clone(),
            attempt: if chain.len() <= SMALL { QUICK_ELIMINATION } else { 0 },
            chain,
            factors: Setup::Untried,
            hierarchy: Setup::Untried,
        })
    }

    /// Runs `job` with one method after another until it reports success, and says if it did.
    pub(crate) fn solve(
        &mut self,
        effort: &mut Effort,
        mut job: impl FnMut(Method, &mut Effort) -> Result<bool, Stop>,
    ) -> Result<bool, Stop> {
        self.attempt = self.attempt.max(effort.first_attempt);
        while let Some(&attempt) = ATTEMPTS.get(self.attempt) {
            if let Some(method) = self.set_up(attempt, effort)? {
                let is_solved = job(method, effort)?;
                tracing::trace!(states = self.chain.len(), ?attempt, is_solved, effort.work);
                if is_solved {
                    effort.first_attempt = self.attempt.min(LATEST_START);
                    return Ok(true);
                }
            }
            self.attempt += 1;
        }
        Ok(false)
    }

    pub(crate) fn has_factors(&self) -> bool {
        matches!(self.factors, Setup::Ready(_))
    }

    /// Frees their memory.
    pub(crate) fn forget_factors(&mut self) {
        if self.has_factors() {
            self.factors = Setup::Untried;
        }
    }

    /// Leaves the present method, whose results have turned out to be of no use.
    pub(crate) fn give_up_method(&mut self) {
        self.attempt += 1;
    }

    /// `None` if the attempt would cost too much, or its set-up fails.
    fn set_up(
        &mut self,
        attempt: Attempt,
        effort: &mut Effort,
    ) -> Result<Option<Method<'_>>, Stop> {
        let chain = &self.chain;
        let algorithm = match attempt {
            Attempt::Sweeps { steps } => Algorithm::Sweeps { steps },
            Attempt::Elimination { products_per_entry } => {
                if let Setup::Untried = self.factors {
                    let limit = products_per_entry * (chain.entries() + 1000) as f64;
                    let order = self.embedding.dissection.get(&self.embedding, &effort.control)?;
                    let Some(order) = order.filter(|order| order.products <= limit) else {
                        return Ok(None);
                    };
                    self.factors =
                        Factors::new(chain, &order, effort)?.map_or(Setup::Failed, Setup::Ready);
                }
                let Setup::Ready(factors) = &self.factors else { return Ok(None) };
                Algorithm::Elimination(factors)
            }
            Attempt::Multilevel { steps } => {
                if let Setup::Untried = self.hierarchy {
                    self.hierarchy =
                        Hierarchy::new(chain, effort)?.map_or(Setup::Failed, Setup::Ready);
                }
                let Setup::Ready(hierarchy) = &self.hierarchy else { return Ok(None) };
                Algorithm::Multilevel { hierarchy, steps }
            }
        };
        Ok(Some(Method { chain, algorithm }))
    }
}

impl Method<'_> {
    /// The factors, if this method is elimination.
    pub(crate) fn factors(&self) -> Option<&Factors> {
        if let Algorithm::Elimination(factors) = self.algorithm { Some(factors) } else { None }
    }

    /// Improves `values` toward `x = rewards - gτ + Px`, and says whether they meet the goal. If
    /// not, they are no worse than they were.
    pub(crate) fn values(
        &self,
        rewards: &[f64],
        values: &mut [f64],
        goal: Goal,
        effort: &mut Effort,
    ) -> Result<bool, Stop> {
        match self.algorithm {
            Algorithm::Sweeps { steps } => {
                sweeps::values(self.chain, rewards, values, goal, steps, effort)
            }
            Algorithm::Multilevel { hierarchy, steps } => {
                hierarchy.values(self.chain, rewards, values, goal, steps, effort)
            }
            Algorithm::Elimination(factors) => {
                effort.control.check()?;
                effort.spend(factors.entries);
                Ok(copy_if_finite(&factors.values(rewards).0, values))
            }
        }
    }

    /// Solves `z - zP = sources`, whose sum must be 0, for any one of its solutions. The residual
    /// of each state counts as a share of its weight. Says whether the result meets the goal.
    pub(crate) fn flows(
        &self,
        sources: &[f64],
        weights: &[f64],
        goal: Goal,
        effort: &mut Effort,
    ) -> Result<(Vec<f64>, bool), Stop> {
        match self.algorithm {
            Algorithm::Sweeps { steps } => {
                sweeps::flows(self.chain, sources, weights, goal, steps, effort)
            }
            Algorithm::Multilevel { hierarchy, steps } => {
                hierarchy.flows(self.chain, sources, weights, goal, steps, effort)
            }
            Algorithm::Elimination(factors) => {
                effort.control.check()?;
                effort.spend(factors.entries);
                Ok((factors.flows(sources, 0.0), true))
            }
        }
    }

    /// Improves the visits per unit of time, which may all be 0 at first, and says whether they
    /// meet the goal. Its tolerance is a share of their size.
    pub(crate) fn visits(
        &self,
        visits: &mut [f64],
        goal: Goal,
        effort: &mut Effort,
    ) -> Result<bool, Stop> {
        let chain = self.chain;
        let is_met = match self.algorithm {
            Algorithm::Sweeps { steps } => sweeps::visits(chain, visits, goal, steps, effort)?,
            Algorithm::Multilevel { hierarchy, steps } => {
                hierarchy.visits(chain, visits, goal, steps, effort)?
            }
            Algorithm::Elimination(factors) => {
                effort.spend(factors.entries);
                copy_if_finite(&factors.visits(), visits)
            }
        };
        for visits in visits.iter_mut() {
            *visits = visits.max(0.0);
        }
        let time = dot(visits, &chain.times);
        for visits in visits {
            *visits = if time.is_normal() { *visits / time } else { 0.0 };
        }
        Ok(is_met && time.is_normal())
    }
}

fn copy_if_finite(solution: &[f64], out: &mut [f64]) -> bool {
    let is_finite = solution.iter().all(|x| x.is_finite());
    if is_finite {
        out.copy_from_slice(solution);
    }
    is_finite
}

#[cfg(test)]
mod tests;
