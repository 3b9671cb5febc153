//! The measures of one policy, from the whole state space.

use parsched_policy::Policy;

use crate::{EngineError, Evaluated, Method, Model, Options};

pub(crate) fn evaluate(
    model: &Model,
    policy: &Policy,
    options: &Options,
) -> Result<Evaluated, EngineError> {
    let measures = parsched_exact::evaluate(model.net(), policy, &options.for_exact(model)?)?;
    Ok(Evaluated::new(Method::Exact, measures))
}

pub(crate) fn evaluate_optimum(model: &Model, options: &Options) -> Result<Evaluated, EngineError> {
    let solver = options.for_exact(model)?;
    let measures = parsched_exact::optimum(model.net(), &solver)?.measures(&solver)?;
    Ok(Evaluated::new(Method::Exact, measures))
}
