//! The long-run measures of one policy, by either method.

use parsched_policy::Policy;

use crate::fallback::by_method;
use crate::{
    Candidate, EngineError, Evaluated, Method, Model, Options, simulated, solved, truncation,
};

/// The long-run measures of `candidate` on `model`, from its initial marking.
pub fn evaluate(
    model: &Model,
    candidate: &Candidate,
    options: &Options,
) -> Result<Evaluated, EngineError> {
    // On one of the pool's own threads, a parallel step need not wait for two others to wake.
    let mut evaluated = rayon::scope(|_| measure(model, candidate, options))?;
    evaluated.warnings.extend(model.starved_products(&evaluated.measures));
    Ok(evaluated)
}

fn measure(
    model: &Model,
    candidate: &Candidate,
    options: &Options,
) -> Result<Evaluated, EngineError> {
    let policy = match candidate {
        Candidate::Uniform => Policy::uniform_for(model.net()),
        Candidate::Dispatch(rule) => model.dispatch(*rule)?,
        Candidate::Policy(policy) => (**policy).clone(),
        Candidate::Optimal if options.method == Some(Method::Simulate) => {
            return Err(EngineError::NeedsExact);
        }
        Candidate::Optimal => {
            let options = Options { method: Some(Method::Exact), ..options.clone() };
            return truncation::evaluate(model, &options, &solved::evaluate_optimum);
        }
    };
    let solve = |model: &Model, options: &Options| solved::evaluate(model, &policy, options);
    by_method(
        options,
        |options| truncation::evaluate(model, options, &solve),
        |reason| {
            let mut evaluated = match candidate {
                Candidate::Uniform => simulated::evaluate_uniform(model, options)?,
                _ => simulated::evaluate(model, &policy, options)?,
            };
            evaluated.notes.splice(..0, reason);
            Ok(evaluated)
        },
    )
}
