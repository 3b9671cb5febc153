//! Stochastic approximation: rounds of simulation, each followed by a step.
//!
//! The rounds double in length whenever noise starts to drown the gradient. The search ends when
//! even an optimistic reading of the last round promises next to nothing, or with the budget.

mod budget;
mod options;
mod ranking;
pub(crate) mod switches;

use budget::Budget;
pub use options::{Family, OptimizeOptions, Optimized};
use parsched_net::packed::PackedNet;
use parsched_net::{Control, Net};
use parsched_policy::{Estimate, Policy, Space};
use ranking::RankingLearner;
use switches::SwitchLearner;

use crate::learn::{Actor, Round, Sampler, knob};
use crate::{SaError, SimulateOptions, simulate};

/// The share of the budget that is kept for choosing among the forms of the result.
const KEPT_FOR_DELIVERY: f64 = 0.1;
/// Rounds that only fit the critic.
const PRACTICE_ROUNDS: usize = 3;
/// No round takes more than one part in this many of the budget.
const FEWEST_ROUNDS: u64 = 40;
/// A gain below this share of the reward does not matter.
const NEGLIGIBLE: f64 = 1e-4;
/// Rounds in a row that must promise nothing before the search ends.
const QUIET_ROUNDS: usize = 3;

/// A family of policies, with the current one and the way to improve it.
pub(crate) trait Learner: Sync {
    type Actor<'a>: Actor
    where
        Self: 'a;
    type Evidence;
    /// Whether [`forms`](Self::forms) can give more than one.
    const HAS_FORMS: bool;

    fn actor(&self, packed: &PackedNet) -> Result<Self::Actor<'_>, SaError>;
    fn gather(round: Round<Self::Actor<'_>>) -> Self::Evidence;
    /// `progress` goes from 0 to 1 over the search.
    fn step(&mut self, evidence: Self::Evidence, progress: f64) -> Verdict;
    /// Forms of the current policy, the plainest first.
    fn forms(&self) -> Vec<Policy>;
}

/// What a round says of the search.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Verdict {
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

fn search<L: Learner>(
    net: &Net,
    mut sampler: Sampler,
    mut learner: L,
    options: &OptimizeOptions,
) -> Result<Optimized, SaError> {
    let unasked = if options.control.deadline().is_some() { u64::MAX } else { default_events(net) };
    let events = options.events.unwrap_or(unasked);
    let kept = if L::HAS_FORMS { KEPT_FOR_DELIVERY } else { 0.0 };
    let control = Budget::keeping(&options.control, kept);
    let mut budget = Budget::new(events - (events as f64 * kept) as u64, &control);
    let sign = net.reward().map_or(1.0, |reward| reward.sign());
    let shortest = sampler.shortest_round().min(events / FEWEST_ROUNDS).max(64);
    let (mut length, mut quiet, mut trace) = (shortest, 0, Vec::new());
    while quiet < QUIET_ROUNDS && budget.left() >= shortest {
        let round = sampler.round(length.min(budget.left()), &control, |p| learner.actor(p))?;
        budget.spent += round.events;
        if control.check().is_err() {
            break;
        }
        let reward = round.reward.estimate().scaled(sign);
        trace.push((budget.spent, reward));
        let detail = format_args!("{} events, reward {:.5}", budget.spent, reward.value);
        control.report("searching", detail);
        if trace.len() <= PRACTICE_ROUNDS {
            continue;
        }
        let verdict = learner.step(L::gather(round), budget.progress());
        tracing::debug!(events = budget.spent, reward = reward.value, ?verdict, "round");
        if knob("V", 0.0) > 0.0 {
            eprintln!(
                "{} {length} {:.5} ±{:.5} {verdict:?}",
                budget.spent,
                reward.value,
                reward.upper - reward.value
            );
        }
        quiet = if verdict.promise <= NEGLIGIBLE * reward.value.abs() { quiet + 1 } else { 0 };
        if !verdict.is_clear {
            length = (length * 3 / 2).min(budget.total() / FEWEST_ROUNDS).max(shortest);
        }
    }
    let allowed = events.saturating_sub(budget.spent).min(budget.spent.max(4_000_000));
    let (policy, events) = deliver(net, learner.forms(), allowed, options)?;
    Ok(Optimized {
        policy,
        events: budget.spent + events,
        trace,
        converged: quiet == QUIET_ROUNDS,
        stopped: options.control.check().err(),
    })
}

fn default_events(net: &Net) -> u64 {
    (2_000_000_000 / net.transitions().len().max(1) as u64).clamp(5_000_000, 100_000_000)
}

/// The plainest form that no other clearly beats, and the events spent on finding it.
fn deliver(
    net: &Net,
    mut forms: Vec<Policy>,
    events: u64,
    options: &OptimizeOptions,
) -> Result<(Policy, u64), SaError> {
    forms.dedup();
    let sign = net.reward().map_or(1.0, |reward| reward.sign());
    let (mut best, mut spent) = (None::<(usize, Estimate)>, 0);
    for (index, form) in forms.iter().enumerate().filter(|_| forms.len() > 1) {
        let later = (forms.len() - index - 1) as f64;
        let control: Control = Budget::keeping(&options.control, later / (later + 1.0));
        let trial = SimulateOptions {
            seed: !options.seed,
            events: Some(events / forms.len() as u64),
            control,
            ..SimulateOptions::default()
        };
        let simulated = simulate(net, form, &trial)?;
        spent += simulated.events;
        let reward = simulated.measures.reward.ok_or(SaError::NoReward)?.scaled(sign);
        let beats = |other: Estimate| {
            let noise = (reward.upper - reward.value).hypot(other.upper - other.value);
            reward.value - other.value > noise.max(NEGLIGIBLE * other.value.abs())
        };
        if best.is_none_or(|(_, other)| beats(other)) {
            best = Some((index, reward));
        }
    }
    Ok((forms.swap_remove(best.map_or(0, |(index, _)| index)), spent))
}
