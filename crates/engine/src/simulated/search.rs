//! The search by the walk of a net: for a net, and for the paper's switches on a line.
//!
//! Where there is a choice of family, a short first search settles it, and a long one goes on from
//! there.

use parsched_policy::{Estimate, Policy, Space};
use parsched_sa::{Family, Survey};

use super::budget::Budget;
use super::evaluator::SimulationEvaluator;
use super::terms::terms;
use super::uniform::FAMILIAR;
use crate::{EngineError, Model, Plan, SizePoint};

/// With more variables than this, switches are too many to learn one by one, or to read.
const MANY_VARIABLES: usize = 100;
/// The share of the budget that goes on choosing the family, and is lost to the last search.
const FIRST_SEARCH: f64 = 0.25;

/// How far a search has come.
pub(super) struct Found {
    pub(super) plan: Plan,
    pub(super) trace: Trace,
    /// Empty unless plans of several sizes were compared. Each has its gain over `plan` for a reward.
    pub(super) sizes: Vec<SizePoint>,
}

/// The events so far and the reward, along a search.
pub(super) type Trace = Vec<(u64, Estimate)>;

/// Adds to the trace, and to the log.
pub(super) fn record(trace: &mut Trace, events: u64, reward: Estimate) {
    tracing::debug!(events, reward = reward.value, "round");
    trace.push((events, reward));
}

/// It never waits, so `start` loses any holds and exceptions.
pub(super) fn search(
    evaluator: &mut SimulationEvaluator<'_>,
    mut start: Plan,
    survey: &Survey,
    rules: usize,
    mut budget: Budget,
) -> Result<Found, EngineError> {
    if let Some(ranking) = &mut start.policy.ranking {
        (ranking.exceptions, ranking.waits_below_zero) = (Vec::new(), false);
        if rules == 0 {
            ranking.terms.clear();
        }
    }
    let mut found = Found::new(start);
    let mut families = families(evaluator.model, &found.plan.policy, survey, rules);
    if families.len() > 1 {
        let (start, mut budget) =
            (found.plan.policy.clone(), budget.take(FIRST_SEARCH).named("searching"));
        let mut best = (0, f64::NEG_INFINITY, start.clone());
        for (index, family) in families.iter().enumerate() {
            found.plan.policy = start.clone();
            let budget = budget.take_one_of(families.len() - index);
            let merit = found.improve(evaluator, family, rules, budget)?;
            if index == 0 || merit > best.1 {
                best = (index, merit, found.plan.policy.clone());
            }
        }
        families.swap(0, best.0);
        found.plan.policy = best.2;
    }
    found.improve(evaluator, &families[0], rules, budget.named("searching"))?;
    Ok(found)
}

/// Whether switches can be learned. That is done on the net, so only where the net is the model; and
/// refining unlimited queues is slow.
pub(super) fn can_learn_switches(model: &Model, start: &Policy, survey: &Survey) -> bool {
    let is_unlimited = model.line().is_some_and(|line| !line.is_bounded());
    let are_few = survey.variables <= MANY_VARIABLES || !start.switches.is_empty();
    are_few && !(survey.is_tangled || model.is_fit() || is_unlimited)
}

/// The families that suit the model and can go on from `start`; of equals, the first is taken.
fn families(model: &Model, start: &Policy, survey: &Survey, rules: usize) -> Vec<Family> {
    let switches = || Family::Switches { space: Space::Refined, counts: model.counts() };
    let ranking = || Family::Ranking { terms: terms(model) };
    let has_terms = start.ranking.as_ref().is_some_and(|ranking| !ranking.terms.is_empty());
    // Switches do well if each marking is met often. If not, a ranking is tried too, which halves the
    // first search of each.
    if !can_learn_switches(model, start, survey) || (has_terms && start.switches.is_empty()) {
        vec![ranking()]
    } else if !start.switches.is_empty() || survey.novelty <= FAMILIAR || rules == 0 {
        vec![switches()]
    } else {
        vec![switches(), ranking()]
    }
}

impl Found {
    pub(super) fn new(plan: Plan) -> Self {
        Self { plan, trace: Trace::default(), sizes: Vec::new() }
    }

    /// Searches from the plan. Returns the merit reached, or minus infinity if that is unknown.
    fn improve(
        &mut self,
        evaluator: &mut SimulationEvaluator<'_>,
        family: &Family,
        rules: usize,
        budget: Budget,
    ) -> Result<f64, EngineError> {
        if budget.control.check().is_err() {
            return Ok(f64::NEG_INFINITY);
        }
        let model = evaluator.model.with_cap(self.plan.wip)?;
        let mut options = parsched_sa::OptimizeOptions::default();
        options.seed = evaluator.fresh_seed();
        options.events = match budget.is_elastic {
            true => budget.events.map(|events| evaluator.simulator.as_walked(events)),
            false => budget.events,
        };
        options.family = family.clone();
        options.rules = rules;
        options.start = Some(self.plan.policy.clone());
        options.control = budget.control.clone();
        let reached = parsched_sa::optimize(model.net(), &options)?;
        budget.spend(reached.events);
        self.plan.policy = reached.policy;
        let before = self.trace.last().map_or(0, |&(events, _)| events);
        self.trace.extend(reached.trace.iter().map(|&(events, at)| (before + events, at)));
        Ok(reached.reward.map_or(f64::NEG_INFINITY, |reward| evaluator.sign() * reward.value))
    }
}
