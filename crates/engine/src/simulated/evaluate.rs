//! The measures of one policy, by simulation.

use parsched_net::Stop;
use parsched_policy::Policy;

use super::evaluator::failure;
use super::uniform::{survey, uniform};
use super::warnings::warnings_of;
use crate::{EngineError, Evaluated, Method, Model, Options};

pub(crate) fn evaluate(
    model: &Model,
    policy: &Policy,
    options: &Options,
) -> Result<Evaluated, EngineError> {
    let mut simulation = options.for_simulation(model);
    simulation.allows_unbounded = true;
    let run = parsched_sa::simulate(model.net(), policy, &simulation).map_err(failure)?;
    Ok(Evaluated {
        inconclusive: run.is_short,
        events: run.events,
        warnings: warnings_of(&run, model.net()),
        // Where the deadline is the only budget, reaching it cuts nothing short.
        stopped: run.stopped.filter(|&stop| stop != Stop::Deadline || options.events.is_some()),
        ..Evaluated::new(Method::Simulate, run.measures)
    })
}

/// The uniform policy, over all enabled actions where refinement is too slow to simulate with.
pub(crate) fn evaluate_uniform(model: &Model, options: &Options) -> Result<Evaluated, EngineError> {
    let net = model.net();
    let (policy, note) = if net.has_decisions() {
        uniform(net, &survey(net, &options.control)?)
    } else {
        (Policy::uniform_for(net), None)
    };
    let mut evaluated = evaluate(model, &policy, options)?;
    evaluated.notes.extend(note);
    Ok(evaluated)
}
