//! The merit of a simulated line, without the luck of its search and the loss to its cap.

use parsched_crl::{Line, LineNet};

use super::replications::{Replicator, default_events, mean};
use super::{Design, Merit};
use crate::{EngineError, Method, Model, OptimizeOptions, Optimized, Options, Plan, evaluate};

const UNCHECKED: &str = "The budget was too small to tell how much of the gain is the change's, \
                         and how much the further search's. Allow more events or time.";

pub(super) struct Comparison<'a> {
    /// With the share of its demand that is met.
    pub model: &'a Model,
    pub line: &'a LineNet,
    pub options: &'a OptimizeOptions,
    /// The plan that the search started from.
    pub start: Option<Plan>,
    pub base: Option<&'a Line>,
    pub has_lean_cap: bool,
}

impl Comparison<'_> {
    /// `rest` has the budget that the search has left.
    pub(super) fn design(
        self,
        mut optimized: Optimized,
        rest: Options,
    ) -> Result<Design, EngineError> {
        let Self { model, line, options, start, base, has_lean_cap } = self;
        let parts = 1 + 2 * u64::from(model.may_conflict()) + u64::from(has_lean_cap);
        let mut replicator = Replicator::new(rest, parts);
        let mut rewards = replicator.rewards(line, &optimized.plan)?;
        let mut is_new = model.may_conflict();
        // A search can go astray, and a change would then seem to do harm.
        if let Some(mut plan) = start.filter(|_| is_new) {
            plan.wip = options.wip.fixed().or(plan.wip);
            is_new = plan != optimized.plan;
            let theirs = if is_new { replicator.rewards(line, &plan)? } else { Vec::new() };
            if is_ahead(&theirs, &rewards)
                && let Some(kept) = kept(model, plan, &optimized, &replicator.next_part())?
            {
                (optimized, rewards, is_new) = (kept, theirs, false);
            }
        }
        let (mut merit, mut plan) =
            (Merit::replicated(line, &optimized, &rewards), optimized.plan.clone());
        if has_lean_cap {
            let loose = Plan { wip: plan.wip.map(|cap| 2 * cap), ..plan.clone() };
            let theirs = replicator.rewards(line, &loose)?;
            if is_ahead(&theirs, &rewards) {
                merit.raise(&rewards, theirs);
                plan = loose;
            }
        }
        let mut merit_of_base = None;
        if let Some(base) = base.filter(|_| is_new) {
            let base = Model::from(LineNet::synthesise(base, &options.run.control)?);
            let base = base.with_share_of_arrivals(optimized.share_of_demand.unwrap_or(1.0));
            if let Some((line, plan)) = base.line().zip(plan.carried(model, &base)) {
                merit_of_base = Merit::of_runs(line, replicator.rewards(line, &plan)?);
                optimized.warnings.extend(merit_of_base.is_none().then(|| UNCHECKED.to_owned()));
            }
        }
        Ok(Design { optimized, merit, merit_of_base, has_lean_cap })
    }
}

fn is_ahead(rewards: &[f64], others: &[f64]) -> bool {
    mean(rewards).zip(mean(others)).is_some_and(|(ours, theirs)| ours > theirs)
}

/// The neighbour's `plan` in place of what was `found`, with figures of its own; `None` if it has none.
fn kept(
    model: &Model,
    plan: Plan,
    found: &Optimized,
    options: &Options,
) -> Result<Option<Optimized>, EngineError> {
    let (model, candidate) = (model.with_cap(plan.wip)?, plan.candidate());
    let options = Options { method: Some(Method::Simulate), ..options.clone() };
    // The default budget is for a figure that stands alone, and is only needed if less cannot tell.
    let brief = Options {
        events: options.events.or(Some(default_events(model.open_line().is_some()))),
        ..options.clone()
    };
    let evaluated = match evaluate(&model, &candidate, &brief) {
        Ok(short) if short.inconclusive && options.events.is_none() => {
            evaluate(&model, &candidate, &options)
        }
        evaluated => evaluated,
    };
    let evaluated = match evaluated {
        Err(error @ EngineError::Stopped(parsched_net::Stop::Cancelled)) => return Err(error),
        Ok(evaluated) if evaluated.wip == plan.wip => evaluated,
        _ => return Ok(None),
    };
    let Optimized { wait, switches, variables, share_of_demand, .. } = *found;
    Ok(Some(Optimized {
        wait,
        switches,
        variables,
        share_of_demand,
        ..Optimized::of(plan, evaluated)
    }))
}
