//! Optimising by simulation alone.

use parsched_policy::Policy;

use crate::evaluate::warnings_of;
use crate::{Baseline, EngineError, Method, Model, OptimizeOptions, Optimized, Plan};

/// `model` has no cap, and has a reward and decisions.
pub(crate) fn optimize(model: &Model, options: &OptimizeOptions) -> Result<Optimized, EngineError> {
    let wip = options.wip.fixed();
    let capped = model.with_cap(wip)?;
    let net = capped.net();
    let mut search = parsched_sa::OptimizeOptions::default();
    search.seed = options.run.seed;
    search.events = options.run.events;
    search.rules = options.rules;
    search.control = options.run.control.clone();
    search.family = parsched_sa::Family::Switches {
        space: parsched_policy::Space::Refined,
        counts: model.counts(),
    };
    let found = parsched_sa::optimize(net, &search)?;

    let fresh = options.run.for_simulation(&capped);
    let run = parsched_sa::simulate(net, &found.policy, &fresh)?;
    let uniform = parsched_sa::simulate(net, &Policy::uniform_for(net), &fresh)?.measures.reward;
    let warnings = warnings_of(&run, net);
    Ok(Optimized {
        baselines: uniform.map(|reward| Baseline::new("uniform", wip, reward)).into_iter().collect(),
        trace: found.trace,
        warnings,
        stopped: found.stopped,
        ..Optimized::new(Method::Simulate, Plan::new(found.policy, wip), run.measures)
    })
}
