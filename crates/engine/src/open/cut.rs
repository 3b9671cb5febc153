//! Where the queues of a line with arrivals are cut, and how much that matters.
//!
//! Arrivals are turned away while K jobs are present. That lowers the cost, and an optimiser would learn
//! to fill the line with jobs that keep the slow ones out. So the time at the cut is charged for.
//!
//! In the M/M/1 queue with load ρ and holding cost h, one job more among K adds h (K + 1) / (μ − λ) to all
//! future cost. Jobs are turned away at the rate λ, so a unit of time at the cut saves
//! h (K + 1) ρ / (1 − ρ). A network has no such formula, but its tail falls geometrically too. With that
//! ratio for ρ, the same sum estimates what the cut has saved, and a few times as much is the charge.

use parsched_crl::{Cut, LineNet};
use parsched_exact::{Evaluation, ExactError};
use parsched_net::{BinaryOp, Expr, Net};
use parsched_policy::Estimate;

use crate::{EngineError, Evaluated, Method, Model, Options, solved};

/// Errors as shares of the holding cost: the one that changes no digit shown, the one to aim at where
/// that is dear, and the most with which there is a result at all.
const FINE: f64 = 2e-8;
const COARSE: f64 = 2e-4;
const TOLERABLE: f64 = 1.5e-3;
/// Sizes as [`LineNet::size_estimate`] counts them: that which is solved in a moment, and the most
/// without a method or a limit.
pub(super) const CHEAP: f64 = 25_000.0;
const MOST: f64 = 300_000.0;
/// The markings built for each that is so counted: the choices, and the states of limited stations.
const MARKINGS_EACH: f64 = 12.0;
/// The lowest cut, and the highest. A single queue at a load of 0.999 needs a fifth of that.
const RANGE: (u32, u32) = (8, 100_000);
/// The bounds of a cost are widened by this many times the estimated error.
const SAFETY: f64 = 2.0;
/// A cut that is raised grows by at least and at most these factors.
const GROWTH: (f64, f64) = (1.1, 4.0);

/// The most solutions spent on the charge of a low cut.
const MATCHING_STEPS: usize = 4;

/// Solves a cut net.
pub(super) type Solve<'a> =
    &'a dyn Fn(&Net, &parsched_exact::Options) -> Result<Evaluation, ExactError>;

/// What the solution under one cut says of the uncut line.
pub(super) struct Solution {
    pub jobs: u32,
    /// Without the charge, and with what the cut has saved.
    pub cost: Estimate,
    /// The factor by which the probability falls with each further job.
    pub decay: f64,
    /// The share of the arrivals that is turned away.
    shed: f64,
    /// What that saves, as a share of the holding cost.
    error: f64,
    evaluation: Evaluation,
}

/// Solves `line` under rising cuts, from the one of `earlier` if there is one, until the cut hardly matters.
pub(super) fn solve(
    line: &LineNet,
    earlier: Option<&Solution>,
    options: &Options,
    job: Solve<'_>,
) -> Result<Solution, EngineError> {
    let (cheap, most) = (largest_cut(line, CHEAP), largest_cut(line, most_size(options)));
    let (mut jobs, mut decay) = match earlier {
        Some(earlier) => (earlier.jobs, earlier.decay),
        None => (first_cut(line, options)?, load_of(line)),
    };
    let mut last: Option<Solution> = None;
    loop {
        let found = match (solve_at(line, jobs, decay, options, job), last) {
            (Err(error), Some(last))
                if last.error <= TOLERABLE
                    && (error.is_too_large() || matches!(error, EngineError::Stopped(_))) =>
            {
                return Ok(last);
            }
            (Err(error), _) if error.is_too_large() => return Err(EngineError::QueuesTooLong),
            (found, _) => found?,
        };
        tracing::debug!(jobs, found.error, found.decay, found.cost.value, "solved a cut line");
        let needs = |error: f64| f64::from(jobs) + (error / found.error).ln() / found.decay.ln();
        if found.error <= FINE
            || (found.error <= COARSE && jobs >= cheap)
            || (found.error <= TOLERABLE && jobs >= most)
        {
            return Ok(found);
        } else if jobs >= most || (jobs >= cheap && needs(TOLERABLE) > GROWTH.0 * f64::from(most)) {
            return Err(EngineError::QueuesTooLong);
        }
        let wanted = needs(FINE / 2.0).min(cheap.into()).max(needs(COARSE / 2.0));
        let next = wanted.clamp(GROWTH.0 * f64::from(jobs), GROWTH.1 * f64::from(jobs));
        (jobs, decay) = ((next.ceil() as u32).min(most), found.decay);
        last = Some(found);
    }
}

/// The cut at which a single queue with the line's load would be exact, if that is cheap.
///
/// # Errors
/// Even such a queue would need a cut that the line has too many markings for.
pub(super) fn first_cut(line: &LineNet, options: &Options) -> Result<u32, EngineError> {
    let load = load_of(line);
    let error = |jobs: u32| f64::from(jobs + 1) * (1.0 - load) * load.powf(jobs.into());
    let needs = |most: f64| {
        (RANGE.0..RANGE.1)
            .find(|&jobs| f64::from(jobs) * (1.0 - load) > 1.0 && error(jobs) <= most)
            .unwrap_or(RANGE.1)
    };
    match needs(TOLERABLE) <= largest_cut(line, most_size(options)) {
        true => Ok(needs(FINE).min(largest_cut(line, CHEAP)).max(RANGE.0)),
        false => Err(EngineError::QueuesTooLong),
    }
}

/// The charge for the time at a cut.
fn charge(line: &LineNet, jobs: u32, decay: f64) -> f64 {
    let arriving = line.line().products().iter().filter(|product| product.arrivals.is_some());
    // The jobs of one product alone may load a station that much.
    let dearest = arriving.clone().map(|product| product.holding_cost).fold(0.0, f64::max);
    arriving.count() as f64 * dearest * saved_at_cut(jobs, decay)
}

/// `line` under a cut that is cheap to search under, with the charge at which its optimum is that of `best`.
/// Under a low cut, any other would teach the rules to seek or to shun it.
pub(super) fn lowered(
    line: &LineNet,
    best: &Solution,
    options: &Options,
    job: Solve<'_>,
) -> LineNet {
    let jobs = best.jobs.min(largest_cut(line, CHEAP));
    let mut cut = Cut::new(jobs, charge(line, jobs, best.decay));
    // Newton's method: the optimum's slope by the charge is the share of the time at the cut.
    for _ in 0..if jobs < best.jobs { MATCHING_STEPS } else { 0 } {
        let Ok((evaluation, [shed, ..])) = solve_charged(line, cut, options, job) else { break };
        let excess = evaluation.measures.reward.map_or(0.0, |cost| cost.value - best.cost.value);
        if excess.abs() <= COARSE * best.cost.value.abs() {
            break;
        }
        cut.charge = (cut.charge - excess / shed).max(cut.charge / 4.0).min(2.0 * cut.charge);
    }
    line.with_cut(Some(cut))
}

/// For a holding cost of 1.
fn saved_at_cut(jobs: u32, decay: f64) -> f64 {
    f64::from(jobs + 1) * decay / (1.0 - decay)
}

fn load_of(line: &LineNet) -> f64 {
    line.line().load().map_or(0.0, |load| load.share)
}

fn most_size(options: &Options) -> f64 {
    let limit = options.max_states.or(options.method.map(|_| parsched_reach::DEFAULT_MAX_STATES));
    limit.map_or(MOST, |markings| markings as f64 / MARKINGS_EACH)
}

/// The limit on markings that allows this size.
pub(super) fn markings_of(size: f64) -> usize {
    (MARKINGS_EACH * size) as usize
}

/// The highest cut of at most this size.
pub(super) fn largest_cut(line: &LineNet, size: f64) -> u32 {
    let (queues, mut ways) = (line.open_queues() as f64, 1.0);
    let fits = |&jobs: &u32| {
        ways *= (f64::from(jobs) + queues) / f64::from(jobs);
        ways <= size
    };
    (1..=RANGE.1).take_while(fits).count() as u32
}

/// The bands that show the decay stay clear of the cut, where the charge bends the policy.
fn band(jobs: u32) -> u32 {
    (jobs / 5).max(1)
}

/// Also gives the share of the time at the cut, and within one, two and three bands of it.
fn solve_charged(
    line: &LineNet,
    cut: Cut,
    options: &Options,
    job: Solve<'_>,
) -> Result<(Evaluation, [f64; 4]), EngineError> {
    let line = line.with_cut(Some(cut));
    let limited = Options { max_states: Some(markings_of(most_size(options))), ..options.clone() };
    let mut solver = solved::solver_options(&Model::from(line.clone()), &limited)?;
    let at_least =
        |jobs: u32| Expr::binary(BinaryOp::GreaterOrEqual, line.arrived_jobs(), jobs.into());
    let usual = solver.probes.len();
    solver.probes.extend([0, 1, 2, 3].map(|bands| at_least(cut.jobs - bands * band(cut.jobs))));
    let mut evaluation = job(line.net(), &solver)?;
    evaluation.probes.truncate(usual);
    let shares = evaluation.measures.probes.split_off(usual).try_into().expect("four were added");
    Ok((evaluation, shares))
}

fn solve_at(
    line: &LineNet,
    jobs: u32,
    decay: f64,
    options: &Options,
    job: Solve<'_>,
) -> Result<Solution, EngineError> {
    let cut = Cut::new(jobs, charge(line, jobs, decay));
    let (evaluation, [shed, top, upper, lower]) = solve_charged(line, cut, options, job)?;
    let measured = ((upper - top) / (lower - upper)).powf(f64::from(band(jobs)).recip());
    // Far below the solver's precision, the ratio is noise.
    let decay = if upper - top > 1e-12 { measured.min(1.0 - 0.1 / f64::from(jobs)) } else { 0.0 }
        .max(load_of(line));

    let (mut present, mut holding_cost) = (0.0, 0.0);
    for (index, product) in
        line.line().products().iter().enumerate().filter(|(_, product)| product.arrivals.is_some())
    {
        let mean: f64 =
            line.jobs_of(index).map(|place| evaluation.measures.mean_tokens[place.index()]).sum();
        (present, holding_cost) = (present + mean, holding_cost + product.holding_cost * mean);
    }
    let error = shed * saved_at_cut(jobs, decay) / present;
    let (saved, paid) = (error * holding_cost, shed * cut.charge);
    let Estimate { value, lower, upper } =
        evaluation.measures.reward.ok_or(EngineError::NoReward)?;
    let [value, lower, upper] =
        [value, lower - SAFETY * saved, upper + SAFETY * saved].map(|cost| cost - paid + saved);
    Ok(Solution { jobs, cost: Estimate { value, lower, upper }, decay, shed, error, evaluation })
}

impl Solution {
    /// With a note on the cut.
    pub(super) fn evaluated(&self, model: &Model) -> Evaluated {
        let mut evaluated = Evaluated::new(Method::Exact, self.evaluation.measures.clone());
        evaluated.measures.reward = Some(self.cost);
        evaluated.job_cut = Some(self.jobs);
        evaluated.wip = model.cap();
        evaluated.warnings = solved::warnings::of_evaluation(model, &self.evaluation);
        let effect = match self.error {
            ..=1e-7 => "this changes no digit shown".to_owned(),
            error => format!(
                "this lowers the jobs by {}%, which the cost makes up for and the other figures do not",
                two_digits(100.0 * error)
            ),
        };
        evaluated.notes.push(format!(
            "The queues were cut at {} jobs in all, which turns away {:.0e} of the arrivals. Judging by how fast the tail falls, {effect}; the bounds are no proof.",
            self.jobs, self.shed
        ));
        evaluated
    }
}

fn two_digits(number: f64) -> f64 {
    format!("{number:.1e}").parse().unwrap_or(number)
}
