//! Optimising by simulation alone: measure the baselines, search from the best of them, and
//! deliver whichever plan then does best on fresh random numbers.

mod baselines;
pub(crate) mod beside_exact;
mod budget;
mod caps;
mod evaluate;
mod evaluator;
mod line;
mod search;
mod selection;
mod simulator;
mod terms;
mod uniform;
pub(crate) mod warnings;

use baselines::Baselines;
pub(crate) use baselines::UNIFORM;
pub(crate) use budget::{Budget, for_a_moment};
pub(crate) use evaluate::{evaluate, evaluated};
pub(crate) use evaluator::UNSTABLE;
use evaluator::{Measured, SimulationEvaluator};
pub(crate) use line::race::{Comparer, Entrant};
use parsched_crl::Dispatch;
use parsched_net::Stop;
use parsched_policy::{Policy, Space};
use selection::Selected;
pub(crate) use simulator::{RunOptions, Simulator, rule_of};
pub(crate) use terms::terms;
pub(crate) use uniform::{survey, uniform};

use crate::rules::{Rule, with_best_cap};
use crate::{
    Baseline, EngineError, Evaluated, Model, OptimizeOptions, Optimized, Plan, SizePoint, Wip,
};

/// Shares of what is left of the budget, in the order in which they are spent. What goes on
/// sharper baselines, or on the check that follows the search, is lost to the search.
const BASELINES_WITH_CAPS: f64 = 0.1;
const BASELINES: f64 = 0.06;
const SEARCH: f64 = 0.8;
const SEARCH_FOR_CARDS: f64 = 0.9;
const SEARCH_WITH_ARRIVALS: f64 = 0.82;
/// The baselines' share is for so many. Equipment brings more.
const USUAL_BASELINES: f64 = 4.0;

/// `model` has no cap, and has a reward and decisions.
pub(crate) fn optimize(model: &Model, options: &OptimizeOptions) -> Result<Optimized, EngineError> {
    let asked = model.with_cap(options.wip.fixed())?;
    if !model.may_conflict() {
        return without_conflicts(&asked, options);
    }
    let simulator = Simulator::new(&asked);
    let mut budget = Budget::new(&simulator, &options.run);
    let mut evaluator = SimulationEvaluator::new(simulator, options.run.seed);
    let whole = budget.events;
    let survey = survey(&asked, &budget.control)?;
    let (uniform, note) = uniform(&asked, &survey);
    let mut notes = Vec::from_iter(note);

    let plans = Baselines::plans(&asked, uniform.clone())?;
    let has_caps = model.line().is_some() && options.wip == Wip::Auto;
    let share = if has_caps { BASELINES_WITH_CAPS } else { BASELINES };
    let part = budget.take(share * (plans.len() as f64 / USUAL_BASELINES).max(1.0));
    let part = part.named("measuring baselines");
    let mut baselines = Baselines::measure(&mut evaluator, plans, options.wip, part)?;
    let bound = model
        .line()
        .filter(|_| model.open_line().is_none())
        .map(|line| line.line().bottleneck().bound);
    let is_allowed = |rule: &Measured| {
        options.allows(&rule.plan, model) && !model.has_short_batches(&rule.run.measures)
    };
    if let Some((name, best)) =
        bound.and_then(|bound| baselines.reaching(bound, is_allowed)).cloned()
    {
        let title = Baseline::new(name, best.plan.wip, best.merit).title();
        notes.push(format!("{title} reaches the bottleneck bound, so there was no search."));
        let optimized = delivered(&evaluator, best, baselines, &budget)?;
        let (switches, variables) = (survey.switches, survey.variables);
        return Ok(with_sizes(
            model,
            Optimized { switches, variables, notes, ..optimized },
            Vec::new(),
        ));
    }

    let given = given_plan(model, options)?;
    let rule = best_rule(&baselines);
    let mut start = match (rule, model.line()) {
        (Some(rule), _) => rule.plan.clone(),
        (None, Some(_)) => Plan::new(model.dispatch(Dispatch::Lbfs)?, options.wip.fixed()),
        (None, None) => Plan::new(uniform, None),
    };
    if !options.allows(&start, model)
        && let Some(ranking) = &mut start.policy.ranking
    {
        ranking.exceptions.clear();
    }
    let first = given.clone().unwrap_or(start.clone());
    let has_switches =
        options.wants_switches(model) && search::can_learn_switches(model, &first.policy, &survey);
    let found = if model.line().is_none() || has_switches {
        search::search(&mut evaluator, first, &survey, options.rules, budget.take(SEARCH))?
    } else {
        if first.policy.sole_ranking().is_none() {
            notes.push("The starting policy is no order of priority and has no points, so the search began afresh.".to_owned());
        }
        line::search(
            &mut evaluator,
            start,
            rule,
            given.as_ref(),
            options,
            budget.take(if model.open_line().is_some() {
                SEARCH_WITH_ARRIVALS
            } else {
                SEARCH_FOR_CARDS
            }),
        )?
    };

    budget.reclaim(whole);
    let check = budget.clone().named("checking the result");
    let Selected { best, was_found, sizes, note } =
        selection::select(&mut evaluator, &found, given, options, &mut baselines, check)?;
    notes.extend(note);
    if was_found && found.trace.is_empty() {
        notes.push("There was no time to search, so this is the policy to start from.".to_owned());
    } else if was_found && model.line().is_none() {
        notes.extend(kind_of(&best.plan.policy).map(str::to_owned));
    }

    let (switches, variables) = match &found.plan.policy {
        policy if policy.switches.is_empty() => (survey.switches, survey.variables),
        policy => (policy.switches.len(), policy.variables()),
    };
    let optimized = delivered(&evaluator, best, baselines, &budget)?;
    Ok(with_sizes(
        model,
        Optimized { switches, variables, trace: found.trace, notes, ..optimized },
        sizes,
    ))
}

/// Every policy is the same, and a cap can only hold jobs back, so there is only one to measure.
fn without_conflicts(asked: &Model, options: &OptimizeOptions) -> Result<Optimized, EngineError> {
    let plan = Rule::Lbfs.plan(asked, asked.cap())?;
    let only = Evaluated { wip: plan.wip, ..evaluate(asked, &plan, &options.run)? };
    let mut names = vec![UNIFORM.to_owned()];
    let rules = Rule::all_for(asked);
    names.extend(rules.iter().map(|rule| rule.name().to_owned()));
    if options.wip == Wip::Auto {
        names.extend(rules.iter().map(|rule| with_best_cap(rule.name())));
    }
    let baselines = names.into_iter().filter_map(|name| Baseline::of(name, &only)).collect();
    let stopped = only.stopped.filter(|&stop| stop == Stop::Cancelled);
    Ok(with_sizes(asked, Optimized { baselines, stopped, ..Optimized::of(plan, only) }, Vec::new()))
}

fn delivered(
    evaluator: &SimulationEvaluator<'_>,
    best: Measured,
    baselines: Baselines,
    budget: &Budget,
) -> Result<Optimized, EngineError> {
    let model = evaluator.model.with_cap(best.plan.wip)?;
    let mut optimized = Optimized::of(best.plan, evaluated(best.run, &model));
    optimized.baselines = baselines.report(evaluator.sign());
    optimized.warnings.extend(baselines.warnings);
    optimized.unstable = baselines.unstable;
    optimized.warnings.extend(warnings::of_baselines(&optimized.baselines));
    if evaluator.was_overrun && !budget.is_cancelled() {
        let warning = "The budget is too small for this model, so some figures are rough.";
        optimized.warnings.push(warning.into());
    }
    // A deadline is a budget like any other: the search paces itself by it.
    optimized.stopped = budget.is_cancelled().then_some(Stop::Cancelled);
    Ok(optimized)
}

/// The caller's start, under the cap that the caller asks for now.
fn given_plan(model: &Model, options: &OptimizeOptions) -> Result<Option<Plan>, EngineError> {
    let Some(mut plan) = options.start.clone().filter(|plan| !plan.is_fifo) else {
        return Ok(None);
    };
    if options.wip != Wip::Auto {
        plan.wip = options.wip.fixed();
    }
    // Single markings count the room under the cap, which may change.
    plan.policy.markings.clear();
    plan.policy.check(model.net())?;
    Ok(Some(plan))
}

/// The best order of priority. It also decides any conflict that a search for switches never meets.
fn best_rule(baselines: &Baselines) -> Option<&Measured> {
    let mut ranked = baselines.ranked().into_iter().map(|(_, baseline)| baseline);
    ranked.find(|baseline| {
        baseline.plan.policy.ranking.as_ref().is_some_and(|ranking| ranking.terms.is_empty())
    })
}

/// A line's result with these sizes, and with its own unless that is among them.
fn with_sizes(model: &Model, mut optimized: Optimized, mut sizes: Vec<SizePoint>) -> Optimized {
    let Optimized { plan, reward, inconclusive, .. } = &optimized;
    let (size, wip) = (plan.size(model), plan.wip);
    if model.line().is_some() && !sizes.iter().any(|point| point.is_delivered) {
        sizes.insert(
            0,
            SizePoint {
                size,
                wip,
                reward: *reward,
                inconclusive: *inconclusive,
                is_delivered: true,
            },
        );
    }
    optimized.sizes = sizes;
    optimized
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
