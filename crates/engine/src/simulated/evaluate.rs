//! The measures of one policy, by simulation.

use parsched_net::Net;
use parsched_policy::Policy;
use parsched_sa::Simulated;

use super::baselines::uniform;
use crate::{EngineError, Evaluated, Method, Model, Options};

pub(crate) fn evaluate(
    model: &Model,
    policy: &Policy,
    options: &Options,
) -> Result<Evaluated, EngineError> {
    let run = parsched_sa::simulate(model.net(), policy, &options.for_simulation(model))?;
    Ok(Evaluated {
        inconclusive: run.is_short || !run.growing.is_empty(),
        events: run.events,
        warnings: warnings_of(&run, model.net()),
        stopped: run.stopped,
        ..Evaluated::new(Method::Simulate, run.measures)
    })
}

/// The uniform policy, over all enabled actions where refinement is too slow to simulate with.
pub(crate) fn evaluate_uniform(model: &Model, options: &Options) -> Result<Evaluated, EngineError> {
    let net = model.net();
    let (policy, note) = match net.has_decisions() {
        true => uniform(net, &parsched_sa::survey(net)?),
        false => (Policy::uniform_for(net), None),
    };
    let mut evaluated = evaluate(model, &policy, options)?;
    evaluated.notes.extend(note);
    Ok(evaluated)
}

/// What a reader must know of a simulation before trusting its figures.
pub(super) fn warnings_of(run: &Simulated, net: &Net) -> Vec<String> {
    let growing = run.growing.iter().map(|&place| {
        let name = &net[place].name;
        format!("Place `{name}` was still filling: it may be unbounded, and then has no mean.")
    });
    let dead = (run.dead > 0.0)
        .then(|| format!("{:.1}% of the runs ended in a dead marking.", 100.0 * run.dead));
    let short = run.is_short.then(|| {
        "The run was too short for a warm-up: the figures may be biased, and the interval too \
         narrow. Allow more events or time."
            .to_owned()
    });
    growing.chain(dead).chain(short).collect()
}
