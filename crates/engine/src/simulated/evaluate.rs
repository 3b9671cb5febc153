//! The measures of one plan, by simulation.

use parsched_net::Stop;

use super::budget::Budget;
use super::simulator::{Run, Simulator};
use super::warnings::warnings_of;
use crate::{EngineError, Evaluated, Method, Model, Options, Plan};

/// An evaluation with a part of the default budget gets this fraction of what a search would, and all of
/// it while it cannot tell. It ends early at this half-width, as a share of the reward.
const SEARCH_TO_EVALUATION: u64 = 4;
const PRECISION: f64 = 5e-4;

pub(crate) fn evaluate(
    model: &Model,
    plan: &Plan,
    options: &Options,
) -> Result<Evaluated, EngineError> {
    let (simulator, mut run) = (Simulator::new(model), options.for_simulation());
    let budget = Budget::new(&simulator, options);
    if budget.is_elastic && options.share_of_events.is_some() {
        run.events = budget.events.map(|search| search / SEARCH_TO_EVALUATION);
        run.overtime = budget.events.unwrap_or(0);
        run.precision = Some(PRECISION);
    }
    let run = simulator.run(plan, &run)?;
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
