//! Lines with unlimited buffers. Jobs are always at hand, so without a cap they may pile up for
//! ever, and past some cap more of them only wait longer. So the aim is the best reward with the
//! fewest jobs.

mod curve;

use curve::{Curve, TOLERANCE, less};
use parsched_crl::LineNet;
use parsched_net::Stop;

use crate::evaluate::{measure, plan_of};
use crate::rules::{Rule, with_best_cap};
use crate::simulated::{Budget, Simulator, UNIFORM, warnings};
use crate::{
    Baseline, Candidate, CapPoint, EngineError, Evaluated, Method, Model, OptimizeOptions,
    Optimized, Options, Plan, Wait, Wip,
};

/// Shares of what is left of the budget, in the order in which they are spent.
const STABILITY: f64 = 0.1;
const CAP_OF_POLICY: f64 = 0.5;
const CAPS_OF_RULES: f64 = 0.28;
const SEARCH: f64 = 0.45;
const CAP_OF_RESULT: f64 = 0.35;
const RESULT: f64 = 0.4;
/// The budget of an evaluation for which the caller has set none, as a share of a search's.
const EVALUATION: f64 = 0.4;
/// The search is made under the cap at which the best rule gets this share of its best reward. With
/// many more jobs every policy keeps the bottleneck busy, and none can be told from another. A holding
/// cost tells them apart, and the search is then made under the best cap.
const SEARCH_AT: f64 = 0.97;
/// FIFO, or a policy with rules, must save this share of the jobs that a fixed order needs. Less
/// would often be the luck of short runs.
const PRICE_OF_RULES: f64 = 0.08;
/// Without a method or a limit, a stage is exact up to this many markings. There are many stages, and
/// long queues are slow to solve, so this is less than for a bounded line.
const AUTO_MAX_STATES: usize = 150_000;
/// And within these shares of the work that a bounded line would get.
const EXACT_SEARCH: f64 = 0.3;
const EXACT_EVALUATION: f64 = 0.05;

/// `model` has no cap, and gets one if it needs it.
pub(crate) fn evaluate(
    model: &Model,
    candidate: &Candidate,
    options: &Options,
) -> Result<(Evaluated, Option<Plan>), EngineError> {
    let Some(mut plan) = plan_of(model, candidate)? else {
        let why = "a buffer is unlimited, and the line has no cap on jobs (--wip)";
        return Err(EngineError::NoOptimum(why.into()));
    };
    if *candidate == Candidate::Uniform {
        // Refining piles of jobs would take for ever, and this plan only finds the cap.
        plan.policy.space = parsched_policy::Space::Unrefined;
    }
    let mut budget = Budget::new(&Simulator::on_floor(model), options);
    if budget.is_elastic {
        budget = budget.take(EVALUATION);
    }
    let Some(trouble) = pile_up(model, &plan, options, &budget.take(STABILITY))? else {
        let uncapped = Options { method: Some(Method::Simulate), ..rest(options, &budget) };
        let (mut evaluated, plan) = measure(model, candidate, &uncapped)?;
        let why = "a buffer is unlimited and the line has no cap on jobs";
        options.explain_simulation(why, &mut evaluated.notes, &mut evaluated.warnings);
        return Ok((evaluated, plan));
    };
    let part = budget.take(CAP_OF_POLICY).named("choosing the cap");
    let curve = Curve::trace(model, plan, critical_jobs(model), options, &part)?;
    let capped = model.with_cap(Some(curve.cap()))?;
    let (mut evaluated, plan) = measure(&capped, candidate, &rest(options, &budget))?;
    evaluated.warnings.push(format!(
        "Without a cap {trouble}. These figures are for a cap of {}, {}. Set another with --wip.",
        curve.cap(),
        curve.basis()
    ));
    Ok((evaluated, plan))
}

/// `model` has no cap, and the options set none.
pub(crate) fn optimize(model: &Model, options: &OptimizeOptions) -> Result<Optimized, EngineError> {
    let mut budget = Budget::new(&Simulator::on_floor(model), &options.run);
    let (mut caps, mut curves, mut guess) = (Vec::new(), Vec::new(), critical_jobs(model));
    let mut allowed = Vec::new();
    let distinct = if model.may_conflict() { Rule::all_for(model) } else { vec![Rule::Lbfs] };
    let mut part = budget.take(CAPS_OF_RULES).named("measuring baselines");
    for (done, rule) in distinct.iter().rev().enumerate() {
        let part = part.take_one_of(distinct.len() - done);
        let curve = Curve::trace(model, rule.plan(model, None)?, guess, &options.run, &part)?;
        guess = curve.cap();
        caps.push((*rule, guess));
        if options.allows(&curve.plan, model) {
            allowed.push(*rule);
            curves.push(curve);
        }
    }

    let mut searched = None;
    if model.may_conflict() && !budget.is_cancelled() {
        let mut search = options.clone();
        let has_costs = model.line().is_some_and(|line| line.line().has_holding_costs());
        search.wip = Wip::Cap(leanest(&curves, if has_costs { 1.0 } else { SEARCH_AT }).1);
        // A neighbour's policy is tuned to its own cap.
        if let Some(cap) =
            options.start.as_ref().filter(|_| options.run.is_design).and_then(|start| start.wip)
        {
            search.wip = Wip::Cap(cap);
        }
        search.run = share_of(&options.run, &budget.take(SEARCH));
        search.run.share_of_work = search.run.share_of_work.and(Some(EXACT_SEARCH));
        // Where even the curves are too large to solve, the search would try in vain.
        if !curves.iter().any(Curve::is_exact) {
            search.run.method.get_or_insert(Method::Simulate);
        }
        match crate::optimize::search(model, &search) {
            Ok(found) => {
                let part = budget.take(CAP_OF_RESULT).named("choosing the cap");
                let guess = leanest(&curves, 1.0 - TOLERANCE).1;
                curves.push(Curve::trace(model, found.plan.clone(), guess, &options.run, &part)?);
                searched = Some(found);
            }
            Err(EngineError::Stopped(_) | EngineError::UnstablePolicy(_)) => {}
            Err(error) => return Err(error),
        }
    }
    let (winner, cap) = leanest(&curves, 1.0 - TOLERANCE);
    let curve = curves.swap_remove(winner);
    let mut notes = Vec::new();
    if let Some(rule) = allowed.get(winner).filter(|_| searched.is_some()) {
        let rule = rule.title();
        notes.push(format!("The search found no policy that needs fewer jobs than {rule}."));
    }
    let wip = (options.wip == Wip::Auto).then_some(cap);
    if wip.is_some() {
        notes.push(format!("Buffers are unlimited, so the cap is {}.", curve.basis()));
    }
    let plan = Plan { wip, ..curve.plan.clone() };
    let cap_curve = curve.into_shown(&budget.take(STABILITY).named("choosing the cap"))?;
    let mut optimized = deliver(model, plan, &caps, options, budget)?;
    if let Some(searched) = searched {
        (optimized.switches, optimized.variables) = (searched.switches, searched.variables);
        // Under another cap, other sizes would buy something else.
        if searched.plan == optimized.plan {
            optimized.sizes = searched.sizes;
        }
    }
    optimized.notes.extend(notes);
    // The result's own figures are the sharper.
    optimized.cap_curve.extend(cap_curve.into_iter().filter(|point| Some(point.wip) != wip));
    optimized.cap_curve.sort_by_key(|point| point.wip);
    Ok(optimized)
}

/// Measures `plan`, and the baselines under its cap and under their own.
fn deliver(
    model: &Model,
    plan: Plan,
    caps: &[(Rule, u32)],
    options: &OptimizeOptions,
    mut budget: Budget,
) -> Result<Optimized, EngineError> {
    let (wait, options) = (options.wait(model), &options.run);
    let was_cancelled = budget.is_cancelled();
    if was_cancelled {
        budget = budget.grace(&Simulator::on_floor(model));
    }
    let mut wanted = vec![(UNIFORM.to_owned(), Candidate::Uniform, plan.wip)];
    wanted.extend(
        Rule::all_for(model)
            .into_iter()
            .map(|rule| (rule.name().to_owned(), rule.candidate(), plan.wip)),
    );
    for rule in Rule::all_for(model).into_iter().filter(|_| plan.wip.is_some()) {
        let cap = caps.iter().find(|(other, _)| *other == rule).unwrap_or(&caps[0]).1;
        wanted.push((with_best_cap(rule.name()), rule.candidate(), Some(cap)));
    }

    let mut known = Vec::<(Option<Plan>, Evaluated)>::new();
    let mut judge = |candidate: &Candidate, wip, budget: &Budget| {
        let (capped, mut options) = (model.with_cap(wip)?, share_of(options, budget));
        let same = if model.may_conflict() { candidate } else { &Rule::Lbfs.candidate() };
        let plan = plan_of(&capped, same)?;
        if let Some((_, evaluated)) = known.iter().find(|(other, _)| *other == plan) {
            return Ok(evaluated.clone());
        }
        if let (None, Some(plan)) = (wip, &plan) {
            options.method = Some(Method::Simulate);
            if let Some(trouble) = pile_up(model, plan, &options, budget)? {
                return Err(EngineError::NeedsCap(trouble));
            }
        }
        let (evaluated, _) = measure(&capped, same, &options)?;
        known.push((plan, evaluated.clone()));
        Ok(evaluated)
    };
    let result = judge(&plan.candidate(), plan.wip, &budget.take(RESULT))?;
    let own_point = plan.wip.map(|cap| curve::point(model, cap, &result)).transpose()?;
    let mut optimized = Optimized::of(plan, result);
    optimized.cap_curve.extend(own_point);
    for (left, (name, candidate, wip)) in (1..=wanted.len()).rev().zip(wanted) {
        match judge(&candidate, wip, &budget.take_one_of(left)) {
            Ok(evaluated) => optimized.baselines.extend(Baseline::of(name, &evaluated)),
            Err(EngineError::NeedsCap(trouble)) => {
                optimized.notes.push(format!("Under the {name} policy without a cap {trouble}."));
            }
            Err(EngineError::UnstablePolicy(_)) => optimized.unstable.push(name),
            Err(EngineError::Stopped(_)) => break,
            Err(error) => return Err(error),
        }
    }
    keep_better_caps(&mut optimized.baselines, model.net().reward_sign());
    optimized.warnings.extend(warnings::of_baselines(&optimized.baselines));
    if optimized.method == Method::Exact {
        let capped = model.with_cap(optimized.plan.wip)?;
        let optimum = |wait, budget: &Budget| {
            let options = Options { wait: Some(wait), ..share_of(options, budget) };
            measure(&capped, &Candidate::Optimal, &options).ok()?.0.measures.reward
        };
        optimized.optimum_never_waiting = optimum(Wait::Never, &budget);
        optimized.optimum = match wait {
            Wait::Allowed => optimum(wait, &budget),
            _ => optimized.optimum_never_waiting,
        };
    }
    optimized.stopped = was_cancelled.then_some(Stop::Cancelled);
    Ok(optimized)
}

/// A rule's best cap was found on short runs. If the result's cap proves better for it, that is it.
fn keep_better_caps(baselines: &mut [Baseline], sign: f64) {
    for index in 0..baselines.len() {
        let plain = baselines[index].clone();
        let name = with_best_cap(&plain.name);
        for best in baselines.iter_mut().filter(|best| best.name == name) {
            let needed = if plain.wip < best.wip { 0.0 } else { TOLERANCE };
            if sign * plain.reward.value > less(sign * best.reward.value, -needed) {
                *best = Baseline { name: name.clone(), ..plain.clone() };
            }
        }
    }
}

/// What goes wrong without a cap, if a short run shows that anything may.
fn pile_up(
    model: &Model,
    plan: &Plan,
    options: &Options,
    budget: &Budget,
) -> Result<Option<String>, EngineError> {
    let (simulator, mut run) = (Simulator::on_floor(model), options.for_simulation());
    run.events = Some(budget.events_for(&simulator).max(simulator.least_events()));
    run.control = budget.control.clone();
    match simulator.run(plan, &run) {
        Ok(run) => Ok(run.is_short().then(|| "the work in process does not settle".to_owned())),
        Err(EngineError::PilesUp(station) | EngineError::UnstablePolicy(station)) => {
            Ok(Some(format!("jobs pile up at {station}")))
        }
        Err(error) => Err(error),
    }
}

/// The position of the curve that reaches this share of the best reward with the fewest jobs, and
/// that cap.
fn leanest(curves: &[Curve<'_>], share: f64) -> (usize, u32) {
    let best = curves.iter().map(Curve::best).fold(f64::NEG_INFINITY, f64::max);
    let noise = curves.iter().map(Curve::noise).fold(0.0, f64::max);
    let mut leanest = (f64::INFINITY, 0, 1);
    for (position, curve) in curves.iter().enumerate() {
        let Plan { policy, is_fifo, .. } = &curve.plan;
        let is_plain = !is_fifo && policy.rules() == 0 && policy.switches.is_empty();
        // A fixed order is not ruled out by the luck of another's runs.
        let aim = if is_plain && best - curve.best() <= noise { curve.best() } else { best };
        let Some(&CapPoint { wip, .. }) = curve.reaching(less(aim, 1.0 - share)) else { continue };
        let jobs = f64::from(wip) * if is_plain { 1.0 } else { 1.0 + PRICE_OF_RULES };
        if jobs < leanest.0 {
            leanest = (jobs, position, wip);
        }
    }
    (leanest.1, leanest.2)
}

/// A first cap: a job or a batch for each server, as far as it can be kept busy.
fn critical_jobs(model: &Model) -> u32 {
    let stations = model.line().map(LineNet::line).map_or(&[][..], |line| line.stations());
    let steps = model.line().map_or(&[][..], |line| line.line().steps());
    let batch = |station| {
        steps.iter().filter(|step| step.station == station).map(|step| step.equipment.batch).max()
    };
    (0..)
        .zip(stations)
        .map(|(at, station)| (station.servers * batch(at).unwrap_or(1)).min(station.slots))
        .sum()
}

/// The options for one stage. Its events are those of `budget`, even if the caller has set none.
fn share_of(options: &Options, budget: &Budget) -> Options {
    let limit = options.method.is_none().then_some(AUTO_MAX_STATES);
    let (events, control) = (budget.events, budget.control.clone());
    let share_of_work = limit.filter(|_| options.max_states.is_none()).map(|_| EXACT_EVALUATION);
    Options {
        events,
        control,
        max_states: options.max_states.or(limit),
        share_of_work,
        ..options.clone()
    }
}

/// The options for the last stage, which has the usual default if the caller has set no budget.
fn rest(options: &Options, budget: &Budget) -> Options {
    if budget.is_elastic { options.clone() } else { share_of(options, budget) }
}
