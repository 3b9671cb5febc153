//! Optimising by simulation alone: measure the baselines, search from the best of them, and
//! deliver whichever plan then does best on fresh random numbers.

mod baselines;
mod budget;
mod caps;
mod evaluate;
mod evaluator;
mod search;
mod selection;
mod terms;
mod uniform;
mod warnings;

use baselines::Baselines;

use budget::Budget;
pub(crate) use evaluate::{evaluate, evaluate_uniform};
use evaluator::SimulationEvaluator;
use parsched_crl::{Dispatch, LineNet};
use parsched_net::Stop;
use parsched_policy::{Policy, Space};
use selection::Selected;
use warnings::warnings_of;

use crate::{Baseline, EngineError, Method, Model, OptimizeOptions, Optimized, Plan, Wip};

/// Shares of what is left of the budget, in the order in which they are spent. What goes on
/// sharper baselines, or on the check that follows the search, is lost to the search.
const BASELINES_WITH_CAPS: f64 = 0.2;
const BASELINES: f64 = 0.06;
const SEARCH: f64 = 0.84;

/// A policy that heeds congestion can use this many times the jobs that suit a dispatching rule.
const MORE_JOBS: f64 = 1.15;

/// `model` has no cap, and has a reward and decisions.
pub(crate) fn optimize(model: &Model, options: &OptimizeOptions) -> Result<Optimized, EngineError> {
    let mut budget = Budget::new(model.net(), &options.run);
    let mut evaluator = SimulationEvaluator::new(model, options.run.seed);
    let asked = model.with_cap(options.wip.fixed())?;
    let whole = budget.events;
    let survey = uniform::survey(asked.net(), &budget.control)?;
    let (uniform, note) = uniform::uniform(asked.net(), &survey);
    let mut notes = Vec::from_iter(note);

    let has_caps = model.line().is_some() && options.wip == Wip::Auto;
    let share = if has_caps { BASELINES_WITH_CAPS } else { BASELINES };
    let mut baselines = Baselines::measure(
        &mut evaluator,
        uniform.clone(),
        options,
        budget.take(share).named("measuring baselines"),
    )?;
    let given = given_plan(model, options)?;
    let start = match (&given, model.line()) {
        (Some(given), _) => given.clone(),
        (None, Some(line)) => best_rule(model, line, options.wip, &baselines)?,
        (None, None) => Plan::new(uniform, None),
    };
    let found = search::search(&mut evaluator, start, &survey, options, budget.take(SEARCH))?;

    let given = given.filter(|plan| plan.policy.rules() <= options.rules && *plan != found.plan);
    budget.reclaim(whole);
    let check = budget.clone().named("checking the result");
    let Selected { best, was_found, note } =
        selection::select(&mut evaluator, &found.plan, given, &mut baselines, check)?;
    notes.extend(note);
    if was_found && found.trace.is_empty() {
        notes.push("There was no time to search, so this is the policy to start from.".to_owned());
    } else if was_found {
        notes.extend(kind_of(&best.plan.policy).map(str::to_owned));
    }

    let (switches, variables) = match &found.plan.policy {
        policy if policy.switches.is_empty() => (survey.switches, survey.variables),
        policy => (policy.switches.len(), policy.variables()),
    };
    let mut warnings = warnings_of(&best.run, model.with_cap(best.plan.wip)?.net());
    warnings.append(&mut baselines.warnings);
    let baselines = baselines.report(evaluator.sign());
    let doubtful = baselines.iter().filter(|baseline| baseline.inconclusive).map(Baseline::title);
    warnings.extend(warnings::of_baselines(&doubtful.collect::<Vec<_>>()));
    if evaluator.was_overrun && !budget.is_cancelled() {
        warnings.push("The budget is too small for this model, so some figures are rough.".into());
    }
    Ok(Optimized {
        switches,
        variables,
        baselines,
        inconclusive: best.run.is_short,
        trace: found.trace,
        notes,
        warnings,
        // A deadline is a budget like any other: the search paces itself by it.
        stopped: budget.is_cancelled().then_some(Stop::Cancelled),
        ..Optimized::new(Method::Simulate, best.plan, best.run.measures)
    })
}

/// The caller's start, under the cap that the caller asks for now.
fn given_plan(model: &Model, options: &OptimizeOptions) -> Result<Option<Plan>, EngineError> {
    let Some(mut plan) = options.start.clone() else { return Ok(None) };
    if options.wip != Wip::Auto {
        plan.wip = options.wip.fixed();
    }
    // Single markings count the room under the cap, which may change.
    plan.policy.markings.clear();
    plan.policy.check(model.net())?;
    Ok(Some(plan))
}

/// The best dispatching rule. It also decides any conflict that the search never meets.
fn best_rule(
    model: &Model,
    line: &LineNet,
    wip: Wip,
    baselines: &Baselines,
) -> Result<Plan, EngineError> {
    let mut plans = baselines.ranked().into_iter().map(|(_, baseline)| &baseline.plan);
    let Some(mut plan) = plans.find(|plan| plan.policy.ranking.is_some()).cloned() else {
        return Ok(Plan::new(model.dispatch(Dispatch::Lbfs)?, wip.fixed()));
    };
    if wip == Wip::Auto {
        let looser = plan.wip.map(|cap| (f64::from(cap) * MORE_JOBS).ceil() as u32);
        plan.wip = looser.filter(|&cap| cap < line.max_jobs());
    }
    Ok(plan)
}

fn kind_of(policy: &Policy) -> Option<&'static str> {
    match (policy.space, &policy.ranking) {
        (Space::Unrefined, Some(_)) => {
            Some("The policy ranks all possible actions, so it needs no list of conflicts.")
        }
        (_, None) => {
            Some("In a conflict that the search never met, all options are equally likely.")
        }
        _ => None,
    }
}
