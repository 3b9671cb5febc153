//! Rounds of simulation, each followed by a step, and the choice among the forms of the result.
//!
//! The rounds grow longer whenever noise starts to drown the gradient. A climb ends when even an
//! optimistic reading of the last rounds promises next to nothing, or with its budget.

use parsched_net::Control;
use parsched_policy::{Estimate, Policy};

use super::budget::Budget;
use super::{Learner, NEGLIGIBLE};
use crate::SaError;
use crate::learn::{Follower, Sampler};

/// The share of a climb's events that is kept for appraising the forms of its result.
const KEPT: f64 = 0.08;
/// Rounds at the start of a search that only fit the critic.
const PRACTICE_ROUNDS: usize = 3;
/// No round takes more than one part in this many of the climb.
const FEWEST_ROUNDS: u64 = 40;
/// Rounds in a row that must promise nothing before the climb ends.
const QUIET_ROUNDS: usize = 3;
/// A tight budget shortens the rounds to one part in this many of their usual least length.
const HASTE: u64 = 8;
/// A gain of this share of the reward is taken even if noise could explain it.
const LARGE_GAIN: f64 = 0.02;

pub(super) struct Climber<'a> {
    pub(super) sampler: Sampler,
    pub(super) budget: Budget,
    pub(super) control: &'a Control,
    /// The factor that turns the net's reward into one to maximise.
    pub(super) sign: f64,
    pub(super) trace: Vec<(u64, Estimate)>,
}

/// Where a climb ended.
pub(super) struct Summit {
    pub(super) policy: Policy,
    /// To be maximised. `None` if the search was stopped before it was known.
    pub(super) reward: Option<Estimate>,
    pub(super) converged: bool,
}

impl Climber<'_> {
    /// Improves the learner's policy with the whole budget or, if there is room for two such
    /// climbs, with `enough` events.
    pub(super) fn climb<L: Learner>(
        &mut self,
        learner: &mut L,
        enough: u64,
    ) -> Result<Summit, SaError> {
        let (first, usual) = (self.budget.spent, self.sampler.usual_round());
        let (mut length, mut quiet) = (0, 0);
        while quiet < QUIET_ROUNDS {
            let room = self.budget.total().map(|total| total.saturating_sub(first));
            let room = room.map(|room| if room / 2 >= enough { enough } else { room });
            let room = room.map(|room| (room as f64 * (1.0 - KEPT)) as u64);
            let longest = (room.unwrap_or(0) / FEWEST_ROUNDS).max(usual / HASTE);
            length = length.max(usual).min(longest);
            let done = self.budget.spent - first + length;
            if done > room.unwrap_or(self.budget.left()) {
                break;
            }
            let round = self.sampler.round(length, self.control, |packed| learner.actor(packed))?;
            self.budget.spent += round.events;
            if self.control.check().is_err() {
                break;
            }
            let reward = round.reward.estimate().scaled(self.sign);
            self.trace.push((self.budget.spent, reward));
            self.control.report("searching", format_args!("reward {:.5}", reward.value));
            if self.trace.len() <= PRACTICE_ROUNDS {
                continue;
            }
            let progress = room.map_or(0.0, |room| done as f64 / room as f64);
            let verdict = learner.step(L::gather(round), progress);
            tracing::debug!(events = self.budget.spent, reward = reward.value, ?verdict, "round");
            quiet = if verdict.promise <= NEGLIGIBLE * reward.value.abs() { quiet + 1 } else { 0 };
            if !verdict.is_clear {
                length += length / 2;
            }
        }
        let kept = ((self.budget.spent - first) as f64 * KEPT / (1.0 - KEPT)) as u64;
        let summit = self.plainest(learner.forms(), kept.max(usual).min(self.budget.left()))?;
        Ok(Summit { converged: quiet == QUIET_ROUNDS, ..summit })
    }

    /// The first of `forms` that no other clearly beats. The critic takes most of the luck out of
    /// the comparison, so that it needs far fewer events than plain simulation would.
    fn plainest(&mut self, mut forms: Vec<Policy>, events: u64) -> Result<Summit, SaError> {
        forms.dedup();
        let length = events / forms.len() as u64;
        let mut best = Summit { policy: forms[0].clone(), reward: None, converged: false };
        if length < self.sampler.usual_round() / HASTE {
            return Ok(best);
        }
        for policy in forms {
            self.sampler.restart();
            let round = self.sampler.round(length, self.control, |p| Follower::new(p, &policy))?;
            self.budget.spent += round.events;
            if round.events < length / 2 {
                break;
            }
            let reward = (round.reward.size() > 1).then(|| round.reward.estimate());
            let summit = Summit { policy, reward, converged: false };
            if summit.beats(&best) {
                best = summit;
            }
        }
        Ok(best)
    }
}

impl Summit {
    /// Whether it is better by more than noise, and by enough to matter.
    pub(super) fn beats(&self, other: &Self) -> bool {
        let (Some(own), Some(other)) = (self.reward, other.reward) else {
            return self.reward.is_some();
        };
        let noise = (own.upper - own.value).hypot(other.upper - other.value);
        let scale = other.value.abs();
        own.value - other.value > noise.min(LARGE_GAIN * scale).max(NEGLIGIBLE * scale)
    }
}
