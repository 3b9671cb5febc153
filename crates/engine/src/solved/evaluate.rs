//! The measures of one policy, from the whole state space.

use parsched_exact::{Evaluation, evaluate_with_bounds, optimum_with_bounds};
use parsched_policy::Policy;

use super::bounds::solver_options;
use super::warnings;
use crate::{EngineError, Evaluated, Method, Model, Options};

pub(crate) fn evaluate(
    model: &Model,
    policy: &Policy,
    options: &Options,
) -> Result<Evaluated, EngineError> {
    let evaluation = evaluate_with_bounds(model.net(), policy, &solver_options(model, options)?)?;
    Ok(with_warnings(model, evaluation))
}

pub(crate) fn evaluate_optimum(model: &Model, options: &Options) -> Result<Evaluated, EngineError> {
    let solver = solver_options(model, options)?;
    let evaluation = optimum_with_bounds(model.net(), &solver)?.evaluation(&solver)?;
    Ok(with_warnings(model, evaluation))
}

fn with_warnings(model: &Model, evaluation: Evaluation) -> Evaluated {
    let warnings = warnings::of_evaluation(model, &evaluation);
    Evaluated { warnings, ..Evaluated::new(Method::Exact, evaluation.measures) }
}
