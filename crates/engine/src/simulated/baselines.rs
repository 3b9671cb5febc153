//! The policies that a search must beat.

use parsched_policy::{Estimate, Policy};
use parsched_refine::RefineError;
use parsched_sa::SaError;

use super::budget::Budget;
use super::caps::best_cap;
use super::evaluator::{Measured, SimulationEvaluator};
use super::selection::is_awkward;
use super::simulator::Run;
use crate::rules::{Rule, with_best_cap};
use crate::{Baseline, EngineError, Method, Model, Plan, Wip};

/// The share of the budget that goes on finding the best caps; the rest measures the baselines.
const FOR_CAPS: f64 = 0.6;
/// How many times its share a baseline may take of an elastic budget. More would leave fewer of
/// them inconclusive, and delay the search of a slow model.
const PATIENCE: u64 = 4;

/// A reward within this share of the bound leaves nothing worth searching for.
const REACHED: f64 = 1e-4;

pub(crate) const UNIFORM: &str = "uniform";

/// The baselines that were measured, in the order of the report.
#[derive(Default)]
pub(super) struct Baselines {
    pub(super) measured: Vec<(String, Measured)>,
    pub(super) warnings: Vec<String>,
    pub(super) unstable: Vec<String>,
}

impl Baselines {
    /// Each with its name, under the cap of `model`.
    pub(super) fn plans(
        model: &Model,
        uniform: Policy,
    ) -> Result<Vec<(&'static str, Plan)>, EngineError> {
        let mut plans = vec![(UNIFORM, Plan::new(uniform, model.cap()))];
        for rule in Rule::all_for(model) {
            plans.push((rule.name(), rule.plan(model, model.cap())?));
        }
        Ok(plans)
    }

    /// Measures them all, or those that there was time for before a cancel. If the cap is the
    /// optimiser's to choose, each dispatching rule is measured under its best one too.
    pub(super) fn measure(
        evaluator: &mut SimulationEvaluator<'_>,
        plans: Vec<(&str, Plan)>,
        wip: Wip,
        mut budget: Budget,
    ) -> Result<Self, EngineError> {
        let model = evaluator.model;
        let mut plans: Vec<_> = plans.into_iter().map(|(n, plan)| (n.to_owned(), plan)).collect();
        if let Some(line) = model.line().filter(|_| wip == Wip::Auto) {
            let mut budget = budget.take(FOR_CAPS);
            let rules: Vec<_> = plans.iter().filter(|(name, _)| name != UNIFORM).cloned().collect();
            for (done, (name, plan)) in rules.iter().enumerate() {
                let budget = budget.take_one_of(rules.len() - done);
                let best = best_cap(evaluator, plan, line, budget)?;
                plans.extend(best.map(|plan| (with_best_cap(name), plan)));
            }
        }

        let mut baselines = Self::default();
        for (left, (name, plan)) in (1..=plans.len()).rev().zip(plans) {
            let known = baselines.measured.iter().find(|(_, known)| known.plan == plan);
            let measured = match known {
                Some((_, known)) => Ok(known.clone()),
                None if budget.is_cancelled() => break,
                None => evaluator.measure(&plan, &budget.take_one_of(left), PATIENCE),
            };
            match measured {
                Ok(measured) if measured.run.is_short() && budget.is_cancelled() => break,

                // A better policy may still keep the net stable, or need no refining.
                Ok(Measured { run: Run { is_unbounded: true, growing, .. }, .. }) => {
                    let error = SaError::Unbounded(model.net()[growing[0]].name.clone());
                    baselines.warnings.push(format!("Under the {name} policy, {error}."));
                }
                Ok(measured) => baselines.measured.push((name, measured)),
                Err(EngineError::Simulation(error @ SaError::Refine(RefineError::TooLarge(_)))) => {
                    baselines.warnings.push(format!("Under the {name} policy, {error}."));
                }
                Err(EngineError::UnstablePolicy(_)) => baselines.unstable.push(name),
                Err(EngineError::Stopped(_)) => break,
                Err(error) => return Err(error),
            }
        }
        Ok(baselines)
    }

    /// Each with its name, the best first.
    pub(super) fn ranked(&self) -> Vec<&(String, Measured)> {
        let mut ranked: Vec<_> = self.measured.iter().collect();
        ranked.sort_by(|a, b| b.1.merit.value.total_cmp(&a.1.merit.value));
        ranked
    }

    /// The simplest plan that is allowed and reaches `bound`, which no plan can pass.
    pub(super) fn reaching(
        &self,
        bound: f64,
        is_allowed: impl Fn(&Measured) -> bool,
    ) -> Option<&(String, Measured)> {
        let reaches = |(name, baseline): &&(String, Measured)| {
            let Estimate { value, lower, .. } = baseline.merit;
            !is_awkward(name, baseline)
                && is_allowed(baseline)
                && !baseline.run.is_short()
                && value.min(lower + REACHED * bound) >= (1.0 - REACHED) * bound
        };
        self.measured
            .iter()
            .filter(reaches)
            .min_by_key(|(name, rule)| (rule.plan.policy.rules(), name != Rule::Lbfs.name()))
    }

    /// Takes a longer run of a plan in place of the earlier one.
    pub(super) fn update(&mut self, longer: &Measured) {
        for (_, known) in &mut self.measured {
            if known.plan == longer.plan {
                known.clone_from(longer);
            }
        }
    }

    pub(super) fn report(&self, sign: f64) -> Vec<Baseline> {
        let entry = |(name, measured): &(String, Measured)| Baseline {
            inconclusive: measured.run.is_short(),
            method: Method::Simulate,
            ..Baseline::new(name, measured.plan.wip, measured.merit.scaled(sign))
        };
        self.measured.iter().map(entry).collect()
    }
}
