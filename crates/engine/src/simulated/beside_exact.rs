//! What only the line simulator can add to a result: FIFO, the percentiles of the cycle time, and with
//! arrivals whether each baseline is stable.

use std::time::Duration;

use parsched_floor::CycleTimes;
use parsched_net::Stop;
use parsched_policy::{Policy, Space};

use super::baselines::Baselines;
use super::budget::Budget;
use super::evaluator::SimulationEvaluator;
use super::simulator::{Simulator, on_floor};
use crate::rules::Rule;
use crate::{Baseline, EngineError, Model, OptimizeOptions, Optimized, Options, Plan, Wip};

/// The share of the time allowed that is kept for these figures. The percentiles may also take this
/// share of the events allowed, on top of them.
pub(crate) const SHARE: f64 = 0.08;
/// The events for FIFO and its best cap: under a second's work, and about 0.1% on each side.
const FIFO_EVENTS: u64 = 6_000_000;
/// The events for the percentiles, and the further ones while the run cannot tell. Their bins are
/// 0.4% wide, so a much longer run would add nothing.
const PERCENTILE_EVENTS: (u64, u64) = (600_000, 3_000_000);
/// They may take this long even past the deadline.
const LEAST_TIME: Duration = Duration::from_millis(100);

/// Adds FIFO to the baselines of an exact result. `model` has no cap.
pub(crate) fn add_fifo(
    model: &Model,
    options: &OptimizeOptions,
    optimized: &mut Optimized,
) -> Result<(), EngineError> {
    if model.line().is_none() || options.run.is_design {
        return Ok(());
    }
    // Where there is nothing to choose, every rule is the same rule.
    let has_no_choice = !model.has_equipment()
        && optimized.optimum_never_waiting.is_some()
        && optimized.switches == 0
        && optimized.plan.wip == options.wip.fixed();
    let mut fifo = Vec::new();
    if has_no_choice || !model.may_conflict() {
        for lbfs in &optimized.baselines {
            let Some(suffix) = lbfs.name.strip_prefix(Rule::Lbfs.name()) else { continue };
            fifo.push(Baseline { name: format!("{}{suffix}", Rule::Fifo.name()), ..lbfs.clone() });
        }
    } else {
        let simulator = Simulator::on_floor(model);
        let mut run = options.run.clone();
        run.events = Some(run.events.unwrap_or(FIFO_EVENTS));
        let mut budget = Budget::new(&simulator, &run).named("measuring FIFO");
        budget.is_elastic = options.run.events.is_none() && run.control.deadline().is_none();
        let mut evaluator = SimulationEvaluator::new(simulator, run.seed);
        let plans = vec![(Rule::Fifo.name(), Plan::fifo(options.wip.fixed()))];
        fifo = Baselines::measure(&mut evaluator, plans, options.wip, budget)?
            .report(model.net().reward_sign());
        optimized.warnings.extend(super::warnings::of_baselines(&fifo));
    }
    optimized.baselines.extend(fifo);
    Ok(())
}

pub(crate) struct OpenBaselines {
    pub stable: Vec<(Baseline, Plan)>,
    /// Their names.
    pub unstable: Vec<String>,
}

/// The baselines of a line with arrivals, under the cap of `model`.
pub(crate) fn open_baselines(
    model: &Model,
    options: &Options,
) -> Result<OpenBaselines, EngineError> {
    let (simulator, plans) =
        (Simulator::on_floor(model), Baselines::plans(model, Policy::uniform(Space::Unrefined))?);
    let mut run = options.clone();
    run.events = Some(run.events.unwrap_or(FIFO_EVENTS * plans.len() as u64));
    let budget = Budget::new(&simulator, &run).named("measuring baselines");
    let baselines = Baselines::measure(
        &mut SimulationEvaluator::new(simulator, run.seed),
        plans,
        Wip::None,
        budget,
    )?;
    let plans = baselines.measured.iter().map(|(_, measured)| measured.plan.clone());
    let stable = baselines.report(-1.0).into_iter().zip(plans).collect();
    Ok(OpenBaselines { stable, unstable: baselines.unstable })
}

/// The percentiles under `plan`, from a short run; `None` for a net, or if that cannot tell.
pub(crate) fn cycle_times(model: &Model, plan: &Plan, options: &Options) -> Option<CycleTimes> {
    let line = model.line()?.with_cap(plan.wip);
    // Such a policy may read the phases, which the line simulator does not have.
    let reads_phases = !plan.policy.markings.is_empty();
    if reads_phases || options.is_design || options.control.check() == Err(Stop::Cancelled) {
        return None;
    }
    let mut run = options.for_simulation();
    let (events, overtime) = PERCENTILE_EVENTS;
    let most = options.events.map_or(u64::MAX, |all| (SHARE * all as f64) as u64);
    run.events = Some(events.min(most));
    run.overtime = overtime.min(most.saturating_sub(events));
    // It is too short to be worth a stage of its own.
    run.control = options.control.for_at_least(LEAST_TIME).observe(|_| {});
    on_floor(&line, plan, &run).ok().filter(|run| !run.is_short())?.cycle_times
}
