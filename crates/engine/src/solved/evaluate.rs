//! The measures of one policy, from the whole state space.

use parsched_exact::{
    Evaluation, ExactError, evaluate_with_bounds, optimum_with_bounds, waiting_optimum,
};
use parsched_net::TransitionId;
use parsched_policy::Policy;

use super::allowance::{Allowance, affordable};
use super::bounds::{solver_options, within_work};
use super::warnings;
use crate::{EngineError, Evaluated, Method, Model, Options};

pub(crate) fn evaluate(
    model: &Model,
    policy: &Policy,
    options: &Options,
) -> Result<Evaluated, EngineError> {
    measure(model, options, |solver| evaluate_with_bounds(model.net(), policy, solver))
}

pub(crate) fn evaluate_optimum(model: &Model, options: &Options) -> Result<Evaluated, EngineError> {
    measure(model, options, |solver| optimum_with_bounds(model.net(), solver)?.evaluation(solver))
}

pub(crate) fn evaluate_waiting_optimum(
    model: &Model,
    options: &Options,
) -> Result<Evaluated, EngineError> {
    let at_once = at_once(model);
    measure(model, options, |solver| {
        waiting_optimum(model.net(), &at_once, solver)?.evaluation(solver)
    })
}

/// The decisions that are known never to gain by waiting.
pub(super) fn at_once(model: &Model) -> Vec<TransitionId> {
    model.line().map(|line| line.uncontested()).unwrap_or_default()
}

fn measure(
    model: &Model,
    options: &Options,
    solve: impl FnOnce(&parsched_exact::Options) -> Result<Evaluation, ExactError>,
) -> Result<Evaluated, EngineError> {
    let allowance = Allowance::new(model, options);
    let work = allowance.for_evaluation();
    let mut solver = solver_options(model, &affordable(options, work))?;
    solver.control = allowance.limit(&solver.control);
    let evaluation = within_work(&solver, work, solve)?;
    let warnings = warnings::of_evaluation(model, &evaluation);
    Ok(Evaluated { warnings, ..Evaluated::new(Method::Exact, evaluation.measures) })
}
