//! Stochastic approximation over a family of policies.

mod budget;
mod climb;
mod options;
mod ranking;
mod switches;

use budget::Budget;
use climb::Climber;
pub use options::{Family, OptimizeOptions, Optimized};
use parsched_net::Net;
use parsched_net::packed::PackedNet;
use parsched_policy::{Policy, Space};
use ranking::RankingLearner;
use switches::SwitchLearner;

use crate::SaError;
use crate::learn::{Actor, Round, Sampler};
use crate::streams::{Purpose, Stream, streams};

/// A gain below this share of the reward does not matter.
const NEGLIGIBLE: f64 = 1e-4;
/// A family with local optima is climbed up to this many times, from different starts.
const MAX_CLIMBS: usize = 32;
/// The length of each of those climbs, in rounds of the usual least length.
const CLIMB_ROUNDS: u64 = 300;

/// A family of policies, with the current one and the way to improve it.
trait Learner: Sync {
    type Actor<'a>: Actor
    where
        Self: 'a;
    type Evidence;

    fn actor(&self, packed: &PackedNet) -> Result<Self::Actor<'_>, SaError>;
    fn gather(round: Round<Self::Actor<'_>>) -> Self::Evidence;
    /// `progress` goes from 0 to 1 over the climb.
    fn step(&mut self, evidence: Self::Evidence, progress: f64) -> Verdict;
    /// Forms of the current policy, at least one, the plainest first.
    fn forms(&self) -> Vec<Policy>;

    /// Whether several short climbs do better than a long one.
    fn has_local_optima(&self) -> bool {
        false
    }

    /// Moves to a random start for another climb.
    fn scatter(&mut self, _stream: &mut Stream) {}
}

/// What a round says of the search.
#[derive(Clone, Copy, Debug)]
struct Verdict {
    /// Whether the step owed more to the gradient than to noise.
    is_clear: bool,
    /// An optimistic estimate of the reward per unit of time that is still to be gained.
    promise: f64,
}

/// Searches a family of policies for the best long-run reward, by simulation alone.
///
/// # Errors
/// The net has no reward, an option does not fit it, or a simulation fails.
pub fn optimize(net: &Net, options: &OptimizeOptions) -> Result<Optimized, SaError> {
    let mut start = options.start.clone().unwrap_or_default();
    start.check(net)?;
    options.family.check(net)?;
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
    let sampler = Sampler::new(net, &start, options.seed)?;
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
    let (climbs, enough) = match learner.has_local_optima() {
        true => (MAX_CLIMBS, CLIMB_ROUNDS * sampler.usual_round()),
        false => (1, u64::MAX),
    };
    let mut climber = Climber { sampler, budget, control, sign, trace: Vec::new() };
    let mut best = climber.climb(&mut learner, enough)?;
    let cost = climber.budget.spent;
    for mut stream in streams(options.seed, Purpose::Starts).take(climbs - 1) {
        if climber.budget.left() <= cost / 2 || control.check().is_err() {
            break;
        }
        learner.scatter(&mut stream);
        let summit = climber.climb(&mut learner, enough)?;
        if summit.beats(&best) {
            best = summit;
        }
    }
    Ok(Optimized {
        policy: best.policy,
        reward: best.reward.map(|reward| reward.scaled(sign)),
        events: climber.budget.spent,
        trace: climber.trace,
        converged: best.converged,
        stopped: control.check().err(),
    })
}

fn default_events(net: &Net) -> u64 {
    (1_000_000_000 / net.transitions().len().max(1) as u64).clamp(5_000_000, 50_000_000)
}
