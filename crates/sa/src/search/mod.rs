//! Stochastic approximation over a family of policies.

mod local_search;
mod options;
mod ranking;
mod switches;

use local_search::LocalSearch;
pub use options::{Family, OptimizeOptions, Optimized};
use parsched_net::Net;
use parsched_net::packed::PackedNet;
use parsched_policy::{Policy, Space};
use ranking::RankingLearner;
use switches::SwitchLearner;

use crate::SaError;
use crate::budget::Budget;
use crate::learn::{Actor, Round, Sampler};
use crate::streams::{Purpose, Stream, streams};

/// A gain below this share of the reward does not matter.
const NEGLIGIBLE: f64 = 1e-4;
/// A family with local optima is searched from up to this many starts.
const MAX_STARTS: usize = 32;
/// The length of each of those searches, in rounds of the usual least length. Shorter ones leave
/// room for more starts, but may end short of their optimum.
const ROUNDS_PER_START: u64 = 300;

/// A family of policies, with the current one and the way to improve it.
trait Learner: Sync {
    type Actor<'a>: Actor
    where
        Self: 'a;
    type GradientEstimate;

    fn actor(&self, packed: &PackedNet) -> Result<Self::Actor<'_>, SaError>;
    fn gather(round: Round<Self::Actor<'_>>) -> Self::GradientEstimate;
    /// `progress` goes from 0 to 1 over the local search.
    fn step(&mut self, estimate: Self::GradientEstimate, progress: f64) -> StepStats;
    /// Forms of the current policy, at least one, the plainest first.
    fn forms(&self) -> Vec<Policy>;

    /// Whether several short searches do better than a long one.
    fn has_local_optima(&self) -> bool {
        false
    }

    /// Moves to a random start for another local search.
    fn randomize(&mut self, _stream: &mut Stream) {}
}

/// What a round says of the search.
#[derive(Clone, Copy, Debug)]
struct StepStats {
    /// Whether the step owed more to the gradient than to noise.
    is_clear: bool,
    /// An optimistic estimate of the reward per unit of time that is still to be gained.
    remaining_gain: f64,
}

/// Searches a family of policies for the best long-run reward, by simulation alone.
///
/// # Errors
/// The net has no reward, an option does not fit it, or a simulation fails.
pub fn optimize(net: &Net, options: &OptimizeOptions) -> Result<Optimized, SaError> {
    let mut start = options.start.clone().unwrap_or_default();
    start.check(net)?;
    options.family.check(net)?;
    options.family.check_start(&start)?;
    let space = match &options.family {
        Family::Switches { space, .. } | Family::Markings { space } => *space,
        Family::Ranking { .. } => Space::Unrefined,
    };
    let paid = parsched_refine::paid_transitions(net);
    if start.space != space || start.paid != paid {
        start.switches.clear();
        start.markings.clear();
        (start.space, start.paid) = (space, paid);
    }
    let sampler = Sampler::new(net, &start, options.seed, &options.control)?;
    match &options.family {
        Family::Switches { counts, .. } => {
            search(net, sampler, SwitchLearner::of_switches(start, counts, options.rules), options)
        }
        Family::Markings { .. } => search(net, sampler, SwitchLearner::of_markings(start), options),
        Family::Ranking { terms } => {
            search(net, sampler, RankingLearner::new(net, &start, terms, options.rules), options)
        }
    }
}

fn search(
    net: &Net,
    sampler: Sampler,
    mut learner: impl Learner,
    options: &OptimizeOptions,
) -> Result<Optimized, SaError> {
    let control = &options.control;
    let unasked = if control.deadline().is_some() { u64::MAX } else { default_events(net) };
    let budget = Budget::new(options.events.unwrap_or(unasked), control);
    let sign = net.reward_sign();
    let (starts, enough) = if learner.has_local_optima() {
        (MAX_STARTS, ROUNDS_PER_START * sampler.usual_round())
    } else {
        (1, u64::MAX)
    };
    let mut local_search =
        LocalSearch { sampler, budget, spent: 0, control, sign, trace: Vec::new() };
    let mut best = local_search.run(&mut learner, enough)?;
    let cost = local_search.spent;
    for mut stream in streams(options.seed, Purpose::Starts).take(starts - 1) {
        if local_search.left() <= cost / 2 || control.check().is_err() {
            break;
        }
        learner.randomize(&mut stream);
        let optimum = local_search.run(&mut learner, enough)?;
        if optimum.beats(&best) {
            best = optimum;
        }
    }
    Ok(Optimized {
        policy: best.policy,
        reward: best.reward.map(|reward| reward.scaled(sign)),
        events: local_search.spent,
        trace: local_search.trace,
        converged: best.converged,
        stopped: control.check().err(),
    })
}

fn default_events(net: &Net) -> u64 {
    (1_000_000_000 / net.transitions().len().max(1) as u64).clamp(5_000_000, 50_000_000)
}
