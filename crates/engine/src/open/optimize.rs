//! The exact search on a line with arrivals: the optimum, the baselines, and rules that are found under a
//! low cut and judged under their own.

use parsched_crl::LineNet;
use parsched_exact::search_ranking;
use parsched_net::Stop;
use parsched_policy::{Estimate, Policy};

use super::cut::{self, CHEAP, Solution};
use super::{judge, line_of, optimizer, optimum, solve};
use crate::rules::Rule;
use crate::simulated::beside_exact::{OpenBaselines, open_baselines};
use crate::simulated::{UNIFORM, warnings};
use crate::size::AS_GOOD;
use crate::{
    Baseline, EngineError, Evaluated, Model, OptimizeOptions, Optimized, Options, Plan, SizePoint,
    Wait, solved,
};

/// Shares of the time that is left, in the order in which they are spent. The rest judges the result.
const BASELINES: f64 = 0.15;
const SEARCH: f64 = 0.55;
/// The work of a search for which the caller has set no limit; see [`parsched_net::Control::spend`].
const WORK: u64 = 40_000_000_000;

/// `model` has no cap. `first` limits the work up to the optimum.
pub(crate) fn optimize(
    model: &Model,
    options: &OptimizeOptions,
    first: &Options,
) -> Result<Optimized, EngineError> {
    let model = &model.with_cap(options.wip.fixed())?;
    let (line, run, wait) = (line_of(model), &options.run, options.wait(model));
    if !model.may_conflict() {
        return without_conflicts(model, first);
    }
    let best = optimum(line, wait, None, first)?;
    // What takes a moment under this cut is solved too. A policy that needs a higher one is simulated.
    let part = Options { control: run.control.for_share_of_time(BASELINES), ..run.clone() };
    let OpenBaselines { stable: mut baselines, unstable } = open_baselines(model, &part)?;
    let quick = Options { max_states: Some(cut::markings_of(2.0 * CHEAP)), ..part };
    let is_small = best.jobs <= cut::largest_cut(line, 2.0 * CHEAP);
    for (baseline, plan) in baselines.iter_mut().filter(|(_, plan)| is_small && !plan.is_fifo) {
        if let Ok(solved) = solve(line, plan, Some(&best), &quick) {
            *baseline = Baseline::new(&baseline.name, plan.wip, solved.cost);
        }
    }
    let never_waiting = match wait {
        Wait::Allowed => is_small
            .then(|| optimum(line, Wait::Never, Some(&best), &quick).ok())
            .flatten()
            .map(|never| never.cost),
        Wait::Never => Some(best.cost),
    };

    let (found, stopped) = search(line, &best, wait, options)?;
    let mut optimized = deliver(model, &found, &baselines, &best, options)?;
    optimized.baselines = baselines
        .into_iter()
        .map(|(baseline, plan)| match plan == optimized.plan {
            true => Baseline::new(baseline.name, plan.wip, optimized.reward),
            false => baseline,
        })
        .collect();
    optimized.warnings.extend(warnings::of_baselines(&optimized.baselines));
    Ok(Optimized {
        optimum: Some(best.cost),
        optimum_never_waiting: never_waiting,
        unstable,
        stopped,
        ..optimized
    })
}

/// Every rule is the same, and waiting gains nothing.
fn without_conflicts(model: &Model, options: &Options) -> Result<Optimized, EngineError> {
    let plan = Rule::Lbfs.plan(model, model.cap())?;
    let only = super::evaluate(model, &plan, options)?;
    let names = std::iter::once(UNIFORM).chain(Rule::all_for(model).into_iter().map(Rule::name));
    let baselines = names.filter_map(|name| Baseline::of(name.to_owned(), &only)).collect();
    let (optimum, optimum_never_waiting) = (only.measures.reward, only.measures.reward);
    Ok(with_sizes(
        model,
        Optimized { baselines, optimum, optimum_never_waiting, ..Optimized::of(plan, only) },
        &[],
    ))
}

/// A plan, and its cost under the search's cut.
type Found = (Plan, f64);

/// The best plan of each size; and why the search was cut short, if it was.
fn search(
    line: &LineNet,
    best: &Solution,
    wait: Wait,
    options: &OptimizeOptions,
) -> Result<(Vec<Found>, Option<Stop>), EngineError> {
    let cut = cut::lowered(line, best, &options.run, &optimizer(line, wait));
    let mut search =
        solved::ranking_options(&cut, options, options.start.clone().map(|start| start.policy));
    let control = &options.run.control;
    let is_left_to_us = control.deadline().is_none() && options.run.method.is_none();
    search.control = if is_left_to_us {
        control.clone().limit_work(WORK, None)
    } else {
        control.for_share_of_time(SEARCH)
    };
    search.may_pass_optimum = true;
    let found = match search_ranking(cut.net(), best.cost.value, &search).map_err(EngineError::from)
    {
        Err(EngineError::Stopped(stop)) => return Ok((Vec::new(), Some(stop))),
        found => found?,
    };
    let plans = found
        .rankings
        .into_iter()
        .map(|(ranking, cost)| (Plan::new(Policy::ranked(ranking), line.cap()), cost));
    Ok((plans.collect(), found.stopped.filter(|&stop| stop == Stop::Cancelled || !is_left_to_us)))
}

/// The smallest plan that is as good as the best; or a smaller one if that fails on the uncut line; or a
/// baseline if that is as good.
fn deliver(
    model: &Model,
    found: &[Found],
    baselines: &[(Baseline, Plan)],
    best: &Solution,
    options: &OptimizeOptions,
) -> Result<Optimized, EngineError> {
    let is_as_good = |cost: f64, best: f64| cost <= best + AS_GOOD * best.abs();
    let least = found.last().map_or(0.0, |(_, cost)| *cost);
    let smallest = found.iter().position(|&(_, cost)| is_as_good(cost, least));
    let mut judged = None;
    for (plan, _) in found[..smallest.map_or(0, |at| at + 1)].iter().rev() {
        match judge_in_time(model, plan, best, &options.run) {
            Err(EngineError::UnstablePolicy(_)) => {}
            evaluated => {
                judged = Some(Optimized::of(plan.clone(), evaluated?));
                break;
            }
        }
    }
    let allowed = baselines
        .iter()
        .filter(|(baseline, plan)| baseline.name != UNIFORM && options.allows(plan, model));
    let rule = allowed.min_by(|a, b| a.0.reward.upper.total_cmp(&b.0.reward.upper));
    let optimized = match (judged, rule) {
        (Some(judged), None) => judged,
        (Some(judged), Some((baseline, plan)))
            if plan.policy.rules() > judged.plan.policy.rules()
                || !is_as_good(baseline.reward.upper, judged.reward.value) =>
        {
            judged
        }
        (_, Some((baseline, plan))) => {
            let mut optimized =
                Optimized::of(plan.clone(), judge_in_time(model, plan, best, &options.run)?);
            optimized.notes.push(format!(
                "{} was not beaten by the search, and is delivered.",
                plan.known_rule(model).map_or_else(|| baseline.title(), str::to_owned)
            ));
            optimized
        }
        // The simulated search may yet find a stable one.
        (None, None) => return Err(EngineError::QueuesTooLong),
    };
    Ok(with_sizes(model, optimized, found))
}

/// By simulation alone, if the plan's own cut is too high or there is no time to solve it.
fn judge_in_time(
    model: &Model,
    plan: &Plan,
    best: &Solution,
    options: &Options,
) -> Result<Evaluated, EngineError> {
    let first = Options { control: options.control.for_share_of_time(0.8), ..options.clone() };
    match if plan.is_fifo {
        Err(EngineError::QueuesTooLong)
    } else {
        judge(model, plan, Some(best), &first)
    } {
        Err(EngineError::QueuesTooLong | EngineError::Stopped(_)) => {
            let control = crate::simulated::for_a_moment(&options.control);
            let mut evaluated =
                crate::simulated::evaluate(model, plan, &Options { control, ..options.clone() })?;
            evaluated
                .notes
                .push("The policy's own figures are simulated, on the uncut line.".to_owned());
            Ok(evaluated)
        }
        judged => judged,
    }
}

/// The search knows its plans under a lower cut. They are moved by as much as that has moved the one delivered,
/// and are uncertain by as much.
fn with_sizes(model: &Model, mut optimized: Optimized, found: &[Found]) -> Optimized {
    let point = |plan: &Plan, reward, is_delivered| SizePoint {
        size: plan.size(model),
        wip: plan.wip,
        reward,
        inconclusive: optimized.inconclusive,
        is_delivered,
    };
    let mut sizes = vec![point(&optimized.plan, optimized.reward, true)];
    if let Some((_, own)) = found.iter().find(|(plan, _)| *plan == optimized.plan) {
        let shift = optimized.reward.value - own;
        let others = found.iter().filter(|(plan, _)| *plan != optimized.plan);
        sizes.extend(others.map(|(plan, cost)| {
            point(
                plan,
                Estimate::between(cost + shift - shift.abs(), cost + shift + shift.abs()),
                false,
            )
        }));
        sizes.sort_by_key(|point| point.size);
    }
    optimized.sizes = sizes;
    optimized
}
