//! The exact method on a line with arrivals. It solves the line with its queues [cut], and a
//! simulation of the uncut line must agree: no cut shows what a policy does beyond it.

mod cut;
mod optimize;

use cut::Solution;
pub(crate) use optimize::optimize;
use parsched_crl::LineNet;
use parsched_exact::{
    Evaluation, ExactError, evaluate_with_bounds, optimum_with_bounds, waiting_optimum,
};
use parsched_net::Net;
use parsched_policy::Estimate;

use crate::{EngineError, Evaluated, Model, Options, Plan, Wait, simulated};

/// The events of the simulation of the uncut line, and its share of the time. More would sharpen a check
/// that only has to find gross errors.
const CHECK: (u64, f64) = (6_000_000, 0.2);
/// The two figures may differ by this many half-widths of the simulation's interval.
const AGREEMENT: f64 = 3.0;

pub(crate) fn evaluate(
    model: &Model,
    plan: &Plan,
    options: &Options,
) -> Result<Evaluated, EngineError> {
    cut::first_cut(line_of(model), options)?;
    judge(model, plan, None, options)
}

/// Over the policies that `options` allow; by default, those that never wait.
pub(crate) fn evaluate_optimum(model: &Model, options: &Options) -> Result<Evaluated, EngineError> {
    Ok(optimum(line_of(model), options.wait.unwrap_or(Wait::Never), None, options)?
        .evaluated(model))
}

fn line_of(model: &Model) -> &LineNet {
    model.open_line().expect("only a line with arrivals is cut so")
}

fn optimum(
    line: &LineNet,
    wait: Wait,
    earlier: Option<&Solution>,
    options: &Options,
) -> Result<Solution, EngineError> {
    cut::solve(line, earlier, options, &optimizer(line, wait))
}

fn optimizer(
    line: &LineNet,
    wait: Wait,
) -> impl Fn(&Net, &parsched_exact::Options) -> Result<Evaluation, ExactError> {
    let at_once = line.uncontested();
    move |net, solver| match wait {
        Wait::Allowed => waiting_optimum(net, &at_once, solver)?.evaluation(solver),
        Wait::Never => optimum_with_bounds(net, solver)?.evaluation(solver),
    }
}

fn solve(
    line: &LineNet,
    plan: &Plan,
    earlier: Option<&Solution>,
    options: &Options,
) -> Result<Solution, EngineError> {
    cut::solve(line, earlier, options, &|net, solver| {
        evaluate_with_bounds(net, &plan.policy, solver)
    })
}

/// The figures of `plan` under a cut of its own, once the uncut line has shown it to be stable.
fn judge(
    model: &Model,
    plan: &Plan,
    earlier: Option<&Solution>,
    options: &Options,
) -> Result<Evaluated, EngineError> {
    let mut run = options.clone();
    run.events = Some(options.events.map_or(CHECK.0, |events| events.min(CHECK.0)));
    run.control = options.control.for_share_of_time(CHECK.1);
    let uncut = simulated::evaluate(model, plan, &run)?;
    let solution = solve(line_of(model), plan, earlier, options)?;
    let mut evaluated = solution.evaluated(model);
    if let Some(Estimate { value, lower, upper }) =
        uncut.measures.reward.filter(|_| !uncut.inconclusive)
    {
        let half = (upper - lower) / 2.0;
        if (value - solution.cost.value).abs()
            > AGREEMENT * half + solution.cost.upper - solution.cost.value
        {
            return Err(EngineError::QueuesTooLong);
        }
        let digits = (1.0 - half.max(1e-12).log10().floor()).max(0.0) as usize;
        evaluated.notes.push(format!("On the uncut line, a simulation finds the policy stable, at a cost of {value:.digits$} ± {half:.digits$}."));
        evaluated.cycle_times = uncut.cycle_times;
    }
    Ok(evaluated)
}
