//! The measures of one plan, by simulation.

use parsched_net::Stop;

use super::simulator::{Run, Simulator};
use super::warnings::warnings_of;
use crate::{EngineError, Evaluated, Method, Model, Options, Plan};

pub(crate) fn evaluate(
    model: &Model,
    plan: &Plan,
    options: &Options,
) -> Result<Evaluated, EngineError> {
    let run = Simulator::new(model).run(plan, &options.for_simulation())?;
    let mut evaluated = evaluated(run, model);
    // Where the deadline is the only budget, reaching it cuts nothing short.
    evaluated.stopped.take_if(|&mut stop| stop == Stop::Deadline && options.events.is_none());
    Ok(evaluated)
}

pub(crate) fn evaluated(run: Run, model: &Model) -> Evaluated {
    Evaluated {
        inconclusive: run.is_short(),
        warnings: warnings_of(&run, model),
        events: run.events,
        stopped: run.stopped,
        period: run.period,
        cycle_times: run.cycle_times,
        ..Evaluated::new(Method::Simulate, run.measures)
    }
}
