//! Stochastic approximation: rounds of simulation, each followed by a step, and then the choice
//! among the forms of the result.
//!
//! The rounds grow longer whenever noise starts to drown the gradient. A local search ends when
//! even an optimistic reading of the last rounds promises next to nothing, or with its budget.

use parsched_net::Control;
use parsched_policy::{Estimate, Policy};

use super::{Learner, NEGLIGIBLE};
use crate::SaError;
use crate::budget::Budget;
use crate::learn::{FixedActor, Sampler};

/// The share of the events that is kept for comparing the forms of the result, and so is lost to
/// the steps.
const COMPARISON_SHARE: f64 = 0.08;
/// Rounds at the start of a search that only fit the critic: steps before that would be noise.
const CRITIC_ROUNDS: usize = 3;
/// No round takes more than one part in this many of the search, so that there are steps enough.
const FEWEST_ROUNDS: u64 = 40;
/// Rounds in a row that must promise nothing before the search ends: fewer may stop it by chance.
const QUIET_ROUNDS: usize = 3;
/// A tight budget shortens the rounds to one part in this many of their usual least length.
const SHORTEST_ROUND_DIVISOR: u64 = 8;
/// A gain of this share of the reward is taken even if noise could explain it.
const LARGE_GAIN: f64 = 0.02;

pub(super) struct LocalSearch<'a> {
    pub(super) sampler: Sampler,
    pub(super) budget: Budget,
    pub(super) spent: u64,
    pub(super) control: &'a Control,
    /// The factor that turns the net's reward into one to maximise.
    pub(super) sign: f64,
    pub(super) trace: Vec<(u64, Estimate)>,
}

/// Where a local search ended.
pub(super) struct LocalOptimum {
    pub(super) policy: Policy,
    /// To be maximised. `None` if the search was stopped before it was known.
    pub(super) reward: Option<Estimate>,
    pub(super) converged: bool,
}

impl LocalSearch<'_> {
    /// Improves the learner's policy with the whole budget or, if there is room for two such
    /// searches, with `enough` events.
    pub(super) fn run<L: Learner>(
        &mut self,
        learner: &mut L,
        enough: u64,
    ) -> Result<LocalOptimum, SaError> {
        let (first, usual) = (self.spent, self.sampler.usual_round());
        let (mut length, mut quiet) = (0, 0);
        while quiet < QUIET_ROUNDS {
            let room = self.budget.total_after(self.spent).map(|total| total.saturating_sub(first));
            let room = room.map(|room| if room / 2 >= enough { enough } else { room });
            let room = room.map(|room| (room as f64 * (1.0 - COMPARISON_SHARE)) as u64);
            let longest = (room.unwrap_or(0) / FEWEST_ROUNDS).max(usual / SHORTEST_ROUND_DIVISOR);
            length = length.max(usual).min(longest);
            let done = self.spent - first + length;
            if done > room.unwrap_or(self.left()) {
                break;
            }
            let round = self.sampler.round(length, self.control, |packed| learner.actor(packed))?;
            self.spent += round.events;
            if self.control.check().is_err() {
                break;
            }
            let reward = round.reward.estimate().scaled(self.sign);
            self.trace.push((self.spent, reward));
            let total = self.budget.total_after(self.spent);
            self.control.report_work(
                "searching",
                self.spent,
                total,
                format_args!("reward {:.5}", reward.value),
            );
            if self.trace.len() <= CRITIC_ROUNDS {
                continue;
            }
            let progress = room.map_or(0.0, |room| done as f64 / room as f64);
            let stats = learner.step(L::gather(round), progress);
            tracing::debug!(events = self.spent, reward = reward.value, ?stats, "round");
            quiet =
                if stats.remaining_gain <= NEGLIGIBLE * reward.value.abs() { quiet + 1 } else { 0 };
            if !stats.is_clear {
                length += length / 2;
            }
        }
        let kept =
            ((self.spent - first) as f64 * COMPARISON_SHARE / (1.0 - COMPARISON_SHARE)) as u64;
        let optimum = self.simplest_form(learner.forms(), kept.max(usual).min(self.left()))?;
        Ok(LocalOptimum { converged: quiet == QUIET_ROUNDS, ..optimum })
    }

    pub(super) fn left(&self) -> u64 {
        self.budget.left_after(self.spent)
    }

    /// The first of `forms` that no other clearly beats. The critic takes most of the luck out of
    /// the comparison, so that it needs far fewer events than plain simulation would.
    fn simplest_form(
        &mut self,
        mut forms: Vec<Policy>,
        events: u64,
    ) -> Result<LocalOptimum, SaError> {
        forms.dedup();
        let length = events / forms.len() as u64;
        let mut best = LocalOptimum { policy: forms[0].clone(), reward: None, converged: false };
        if length < self.sampler.usual_round() / SHORTEST_ROUND_DIVISOR {
            return Ok(best);
        }
        for policy in forms {
            self.sampler.restart();
            let round =
                self.sampler.round(length, self.control, |p| FixedActor::new(p, &policy))?;
            self.spent += round.events;
            if round.events < length / 2 {
                break;
            }
            let reward = if round.reward.size() > 1 { Some(round.reward.estimate()) } else { None };
            let optimum = LocalOptimum { policy, reward, converged: false };
            if optimum.beats(&best) {
                best = optimum;
            }
        }
        Ok(best)
    }
}

impl LocalOptimum {
    /// Whether it is better by more than noise, and by enough to matter.
    pub(super) fn beats(&self, other: &Self) -> bool {
        let (Some(reward), Some(other)) = (self.reward, other.reward) else {
            return self.reward.is_some();
        };
        let noise = (reward.upper - reward.value).hypot(other.upper - other.value);
        let scale = other.value.abs();
        reward.value - other.value > noise.min(LARGE_GAIN * scale).max(NEGLIGIBLE * scale)
    }
}
