//! The figures of a net's run, in the order in which the output analysis holds them.

use std::ops::Range;

use parsched_analysis::{Output, Role};
use parsched_net::{Net, PlaceId};
use parsched_policy::{Estimate, Measures};

/// The reward, the work in process, the tokens of each place, the probes, and the firings of each
/// transition.
#[derive(Clone, Debug)]
pub(super) struct Figures {
    pub(super) tokens: Range<usize>,
    pub(super) probes: Range<usize>,
    pub(super) firings: Range<usize>,
}

impl Figures {
    pub(super) const REWARD: usize = 0;
    /// The tokens in all the places that start empty; in a line, its jobs. The sum shows a slow
    /// change that is lost in the noise of each place.
    pub(super) const WORK: usize = 1;

    pub(super) fn new(net: &Net, probes: usize) -> Self {
        let tokens = 2..2 + net.places().len();
        let probes = tokens.end..tokens.end + probes;
        let firings = probes.end..probes.end + net.transitions().len();
        Self { tokens, probes, firings }
    }

    pub(super) fn zeros(&self) -> Vec<f64> {
        vec![0.0; self.firings.end]
    }

    pub(super) fn roles(&self, net: &Net) -> Vec<Role> {
        let mut roles = vec![Role::Tally; self.firings.end];
        roles[self.tokens.clone()].fill(Role::State);
        roles[Self::WORK] = Role::Aggregate;
        roles[if net.reward().is_some() { Self::REWARD } else { Self::WORK }] = Role::Objective;
        roles
    }

    pub(super) fn place(&self, figure: usize) -> Option<PlaceId> {
        if self.tokens.contains(&figure) {
            Some(PlaceId::new(figure - self.tokens.start))
        } else {
            None
        }
    }

    pub(super) fn measures(&self, net: &Net, output: &Output) -> Measures {
        let values =
            |range: &Range<usize>| output.means[range.clone()].iter().map(|m| m.value).collect();
        let reward = output.means[Self::REWARD];
        let mut measures = Measures::default();
        if let Some((mut lower, upper)) = reward.interval {
            // A throughput cannot be negative, however wide its interval.
            if net.reward().is_some_and(|r| r.rate.is_none())
                && net.impulses().iter().all(|&i| i >= 0.0)
            {
                lower = lower.max(0.0);
            }
            measures.reward = Some(Estimate { value: reward.value, lower, upper });
        }
        measures.mean_tokens = values(&self.tokens);
        measures.probes = values(&self.probes);
        measures.firing_rates = values(&self.firings);
        measures
    }
}
