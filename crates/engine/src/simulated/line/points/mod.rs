//! Tuning a line's ranking on the line simulator, by simultaneous perturbation.
//!
//! All the terms offered take part at first; then those that are missed least are dropped. The unit
//! of all points here is the standard deviation by which an action's are perturbed.

mod statistics;

use std::time::Instant;

use parsched_crl::LineNet;
use parsched_floor::{Path, Trials};
use parsched_net::{Control, TransitionId};
use parsched_policy::Term;
use parsched_sa::{Perturbation, Tunable};
use statistics::Statistics;

use super::order::{demote_unused, hold_on, renumbered};
use super::race::Comparer;
use super::{SURE, has_points, plan_of, ranking_of};
use crate::simulated::budget::Budget;
use crate::simulated::evaluator::unless_stopped;
use crate::simulated::search::{Trace, record};
use crate::{EngineError, Plan};

/// The steps that a budget is cut into. More take shorter runs, which are noisier, and more biased
/// by the state that they start from.
const STEPS: u64 = 300;
/// The events of a run: at least this many for each step of the line, and at most this many.
const RUN_LENGTH: (u64, u64) = (100, 200_000);
/// With arrivals there are fewer steps, and a run lasts this many passages if that leaves the fewest. A
/// shorter run favours the quick jobs, whatever that does to the queues after its end.
const OPEN_STEPS: (u64, u64) = (40, 100);
const PASSAGES: u64 = 6;
/// The length of a step, at the start and at the end. Long steps travel far; short ones let the
/// noise cancel.
const STEP_LENGTHS: (f64, f64) = (0.3, 0.03);
/// The spread of the points at the start: of a plain order, and of a ranking that has been tuned. A
/// wider one would seldom try anything else.
const SPREADS: (f64, f64) = (1.5, 3.0);
/// Terms are dropped between these shares of the search: late enough to know their worth, and
/// early enough for the rest to adjust.
const PRUNING: (f64, f64) = (0.1, 0.6);
/// The steps between two looks at what the terms count, each of which costs about one step.
const STEPS_BETWEEN_LOOKS: usize = 10;
/// Waiting starts this far below the mean points of an action. Closer, the first steps would only
/// learn not to wait; further, it would never be tried.
const WAITING: f64 = 5.0;
/// The share of the budget for the steps. The rest is for a race of the results.
const FOR_STEPS: f64 = 0.93;
/// The trials that get a second look. More find a rarer stair, on shorter runs.
const FINALISTS: usize = 6;
/// Points above this must prove that they are needed.
const TWO_DIGITS: f64 = 99.0;

/// What to search.
pub(super) struct Task<'a> {
    /// A ranking, under the cap to search under. Its exceptions are left out, but for `held`.
    pub start: &'a Plan,
    /// Terms beside the start's own, without points.
    pub offered: &'a [Term],
    /// The most terms.
    pub terms: usize,
    pub may_wait: bool,
    /// The actions that are always held.
    pub held: Vec<TransitionId>,
}

struct Problem<'a> {
    trials: Trials,
    statistics: Statistics,
    control: &'a Control,
}

impl Tunable for Problem<'_> {
    type State = Path;
    type Error = EngineError;

    fn reseed(&self, path: &mut Path, seed: u64) {
        path.reseed(seed);
    }

    fn run(&self, path: &mut Path, parameters: &[f64], events: u64) -> Result<f64, EngineError> {
        Ok(self.trials.run(path, &self.statistics.points(parameters), events, self.control)?)
    }
}

/// If it is stopped, it gives the ranking so far; before the first step, the start's order.
///
/// The search climbs a smoothed reward. Where times are regular the true reward is a staircase, and its
/// highest stair may be a narrow one beside the smooth peak. So the best trials race against the result.
pub(super) fn tune(
    comparer: &mut Comparer<'_>,
    task: &Task<'_>,
    trace: &mut Trace,
    mut budget: Budget,
) -> Result<Plan, EngineError> {
    let line = comparer.line.with_cap(task.start.wip);
    let plan = |mut ranking: parsched_policy::Ranking| {
        demote_unused(&line, &mut ranking);
        if ranking.terms.is_empty() {
            ranking.waits_below_zero = false;
            ranking = renumbered(&line, ranking);
        }
        plan_of(ranking, task.start.wip)
    };
    let steps = budget.take(FOR_STEPS);
    let Some(Climbed { problem, last, tried }) =
        unless_stopped(climb(comparer, &line, task, trace, &steps))?.flatten()
    else {
        let mut ranking = ranking_of(task.start).clone();
        ranking.exceptions = Vec::from_iter(hold_on(task.held.clone()));
        ranking.terms.truncate(task.terms);
        ranking.waits_below_zero &= task.may_wait;
        return Ok(plan(ranking));
    };
    let Problem { trials, statistics, .. } = problem;
    let rounded = [TWO_DIGITS, f64::MAX].map(|largest| statistics.rounded(&last, largest));
    // An order needs no round numbers, and rounding would make ties.
    let rounded = if task.terms == 0 { vec![statistics.points(&last)] } else { rounded.into() };
    let mut plans: Vec<_> =
        rounded.iter().chain(&tried).map(|points| plan(trials.ranking(points))).collect();
    plans.dedup();
    if !task.may_wait {
        return comparer.best(plans, SURE, &budget);
    }
    let best = comparer.best(plans, SURE, &budget.take(0.8))?;
    let mut ranking = ranking_of(&best).clone();
    ranking.waits_below_zero = false;
    // Waiting is a rule, so it goes if it makes no difference.
    let outcome = comparer.race(&[best.clone(), plan(ranking.clone())], SURE, &budget)?;
    let is_needed =
        outcome.is_none_or(|outcome| outcome.losers.iter().any(|loser| loser.gain.value < 0.0));
    Ok(if is_needed { best } else { plan(ranking) })
}

struct Climbed<'a> {
    problem: Problem<'a>,
    /// The last parameters, and the points of the best trials.
    last: Vec<f64>,
    tried: Vec<Vec<f64>>,
}

/// `None` if there is no time for a step.
fn climb<'a>(
    comparer: &mut Comparer<'_>,
    line: &LineNet,
    task: &Task<'_>,
    trace: &mut Trace,
    budget: &'a Budget,
) -> Result<Option<Climbed<'a>>, EngineError> {
    let (started, control, events) = (Instant::now(), &budget.control, comparer.events_in(budget));
    let length = run_length(line, comparer.passage, events / Perturbation::<Path>::RUNS);
    let step_events = Perturbation::<Path>::RUNS * length;
    if events < 2 * step_events {
        return Ok(None);
    }
    control.check()?;
    let (mut problem, mut search, mut path) =
        begin(line, task, comparer.fresh_seed(), length, control)?;
    let spare = problem.statistics.terms().saturating_sub(task.terms) as f64;
    let (mut made, mut steps, mut tried) =
        (length + problem.statistics.events, 0_usize, Vec::new());
    loop {
        let in_time = control.work_by_deadline(started, made).filter(|_| steps > 0);
        let total = budget.events.into_iter().chain(in_time).min().unwrap_or(u64::MAX);
        if made + step_events > total {
            break;
        }
        let progress = made as f64 / total as f64;
        let step_length = STEP_LENGTHS.0 + (STEP_LENGTHS.1 - STEP_LENGTHS.0) * progress;
        let Some(step) = unless_stopped(search.step(&problem, length, step_length))? else { break };
        (made, steps) = (made + step_events, steps + 1);
        // The runs differ by more than their mean where queues grow in some, and those have no cost.
        let spread = step.reward.upper - step.reward.lower;
        if !line.line().has_arrivals() || spread <= step.reward.value.abs() {
            record(trace, comparer.events + made, step.reward);
        }
        control.report_work(
            "searching",
            made,
            Some(total),
            format_args!("about {:.5}", line.net().reward_sign() * step.reward.value),
        );
        // Under the noise of arrivals the reward has no stairs, and the best trial is only the luckiest.
        if !line.line().has_arrivals() && problem.statistics.kept(&search.scales) <= task.terms {
            tried.push((problem.statistics.points(&step.best.0), step.best.1));
        }
        if steps.is_multiple_of(STEPS_BETWEEN_LOOKS) && problem.statistics.terms() > 0 {
            let points = problem.statistics.points(&search.parameters);
            let gathered = Statistics::gather(&problem.trials, &mut path, &points, control);
            let Some(statistics) = unless_stopped(gathered)? else { break };
            made += statistics.events;
            search.parameters = statistics.parameters(&points);
            let unpruned = ((PRUNING.1 - progress) / (PRUNING.1 - PRUNING.0)).clamp(0.0, 1.0);
            let keep = task.terms.saturating_add((spare * unpruned.powi(2)) as usize);
            statistics.prune(&mut search.parameters, &mut search.scales, keep);
            problem.statistics = statistics;
        }
    }
    comparer.spend(made, budget);
    let statistics = &problem.statistics;
    statistics.prune(&mut search.parameters, &mut search.scales, task.terms);
    tried.sort_by(|a, b| b.1.total_cmp(&a.1));
    let whole = |(points, _): (Vec<f64>, f64)| match task.terms {
        0 => points,
        _ => statistics.rounded(&statistics.parameters(&points), f64::MAX),
    };
    let tried = tried.into_iter().take(FINALISTS).map(whole).collect();
    Ok((steps > 0).then_some(Climbed { problem, last: search.parameters, tried }))
}

/// The events of one run, if one run of each step may have `events` in all.
fn run_length(line: &LineNet, passage: u64, events: u64) -> u64 {
    let least = RUN_LENGTH.0 * parsched_floor::events_of_jobs(line).max(5);
    if line.line().has_arrivals() {
        let (longest, usual) = (events / OPEN_STEPS.0, events / OPEN_STEPS.1);
        (PASSAGES * passage).min(longest).max(usual.min(RUN_LENGTH.1)).max(least)
    } else {
        (events / STEPS).min(RUN_LENGTH.1).max(least)
    }
}

/// The start's own terms come first among those offered, and keep their points.
fn begin<'a>(
    line: &LineNet,
    task: &Task<'_>,
    seed: u64,
    warm_up: u64,
    control: &'a Control,
) -> Result<(Problem<'a>, Perturbation<Path>, Path), EngineError> {
    let start = ranking_of(task.start);
    let mut terms = start.terms.clone();
    for term in task.offered {
        if terms.iter().all(|known| (&known.subject, &known.unit) != (&term.subject, &term.unit)) {
            terms.push(term.clone());
        }
    }
    let each: Vec<_> = terms.iter().map(|term| term.points).collect();
    let trials = Trials::new(line, terms, task.may_wait, task.held.clone())?;
    let mut points: Vec<_> =
        trials.actions().iter().map(|action| start.points[action.index()]).collect();
    let waiting = task.may_wait.then_some(points.len());
    points.extend(waiting.map(|_| if start.waits_below_zero { 0.0 } else { f64::MIN }));
    points.extend(each);

    let mut path = trials.start(seed);
    trials.run(&mut path, &points, warm_up, control)?;
    let statistics = Statistics::gather(&trials, &mut path, &points, control)?;
    let new_waiting = waiting.filter(|_| !start.waits_below_zero);
    if let Some(waiting) = new_waiting {
        points[waiting] = 0.0;
    }
    let mut parameters = statistics.parameters(&points);
    let wanted = if has_points(task.start) { SPREADS.1 } else { SPREADS.0 };
    let factor = wanted / statistics.spread(&parameters);
    for parameter in &mut parameters {
        *parameter *= if factor.is_finite() { factor } else { 0.0 };
    }
    if let Some(waiting) = new_waiting {
        parameters[waiting] = statistics.mean(&parameters) - WAITING * wanted / SPREADS.0;
    }
    let search = Perturbation::new(parameters, statistics.scales(), path.clone(), seed);
    Ok((Problem { trials, statistics, control }, search, path))
}
