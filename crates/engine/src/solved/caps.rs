//! The choice of the cap on jobs.

use parsched_exact::{Optimum, optimum_with_bounds};
use parsched_net::Stop;
use parsched_policy::{Estimate, Policy};
use rayon::prelude::*;

use super::allowance::share_of_work;
use super::bounds::{Bounds, within_work};
use super::optimizer::{CapOptimum, ExactOptimizer, PRICE_OF_CAP};
use super::scan::{BestCap, best_cap};
use crate::rules::with_best_cap;
use crate::{EngineError, Plan};

/// A policy this far below the optimum may gain from a cap even where the optimum does not. Less
/// scans the caps once more for policies that have little to gain.
const WIDE_GAP: f64 = 1e-3;
/// The share of the time allowed that goes on trying caps. The rest is for the rules.
const SCAN_SHARE: f64 = 0.4;
/// The shares of the work left, where that is limited, for the caps of the optimum and for those of
/// one policy.
const WORK_FOR_OPTIMA: f64 = 0.2;
const WORK_FOR_POLICY: f64 = 0.1;
/// Another search needs work left for this many solves. With fewer it would not beat the first.
const SOLVES_FOR_A_SEARCH: u64 = 8;
/// The share of the time left that one search gets. The rest is for those under other caps.
const SEARCH_SHARE: f64 = 0.7;
/// The effort of a search that goes on from the result under another cap. It starts near a good
/// policy, so it needs less than the first.
const FOLLOW_UP_EFFORT: f64 = 0.5;

impl ExactOptimizer<'_> {
    /// Searches under the cap with the best optimum, then under others that could do better.
    ///
    /// A search costs far more than a solve, so it is not run under every cap. The optimum under
    /// a cap bounds what rules can reach there, which makes its best cap the first to search. But
    /// a short policy may need a cap that the optimum does not. So three more *leads* are
    /// followed, each only if the reward that it promises beats the best so far: the cap of the
    /// best baseline, the best cap for the policy just found, and no cap.
    ///
    /// A hold on the loads does all that a cap can. So where holds are allowed, only the baselines
    /// get caps.
    pub(super) fn search_with_caps(
        &mut self,
        uncapped: Optimum,
        start: Option<Policy>,
        rules: &[(&str, Policy, Bounds)],
    ) -> Result<Option<Stop>, EngineError> {
        let free = Bounds::of_optimum(&uncapped);
        let (best, mut stopped) = match self.scan_caps(free, rules) {
            Ok(best) => {
                let stopped = best.is_partial.then_some(Stop::Deadline);
                (Some(best), stopped)
            }
            Err(EngineError::Stopped(stop @ Stop::Deadline)) => (None, Some(stop)),
            Err(error) => return Err(error),
        };
        let best = best.filter(|best| self.beats(best.bounds.reward, free.reward, PRICE_OF_CAP));
        let (first, optimum) = match best {
            Some(BestCap { wip, solution: Some(optimum), .. }) => {
                drop(uncapped);
                (wip, optimum)
            }
            _ => (None, uncapped),
        };
        let ceiling = optimum.reward();
        stopped = self.search(first, optimum, start, 1.0, SEARCH_SHARE)?.or(stopped);

        let Some(found) = self.found().filter(|_| !self.options.may_wait(self.model)) else {
            return Ok(stopped);
        };
        let found = &self.plans[found];
        let (policy, reward) = (found.plan.policy.clone(), found.reward);
        let incumbent = self.incumbent().map(|best| &self.plans[best]);
        let mut leads = Vec::from_iter(incumbent.map(|best| (best.plan.wip, best.reward)));
        if self.beats(ceiling, reward, WIDE_GAP) {
            self.require_work_for_search()?;
            let without_cap = match first {
                None => Bounds { reward, is_narrow: true },
                Some(_) => within_work(&self.solver, self.most_for_solve(), |solver| {
                    Bounds::of_policy(self.model, &policy, solver)
                })?,
            };
            let best = self.best_cap_of(
                &policy,
                without_cap,
                (&self.solver, share_of_work(&self.solver.control, 0.5)),
            )?;
            leads.push((best.wip, best.bounds.reward));
        }
        // Without a cap, the search would hardly come twice as close to its optimum.
        let hope = free.reward.value - 0.5 * (ceiling.value - reward.value);
        leads.push((None, Estimate::between(hope, hope)));
        let mut searched = vec![first];
        for (wip, promise) in leads {
            let best = self.found().map_or(reward, |found| self.plans[found].reward);
            if !searched.contains(&wip) && self.beats(promise, best, PRICE_OF_CAP) {
                searched.push(wip);
                self.require_work_for_search()?;
                let (optimum, start) = (self.solve(wip)?, Some(policy.clone()));
                stopped =
                    self.search(wip, optimum, start, FOLLOW_UP_EFFORT, SEARCH_SHARE)?.or(stopped);
            }
        }
        Ok(stopped)
    }

    fn require_work_for_search(&self) -> Result<(), Stop> {
        let needed = self.work_of_solve.map(|work| SOLVES_FOR_A_SEARCH * work);
        if self.solver.control.work_left() < needed { Err(Stop::Deadline) } else { Ok(()) }
    }

    /// Adds the dispatching rules under their best caps, and returns that of the optimum.
    fn scan_caps(
        &mut self,
        uncapped: Bounds,
        rules: &[(&str, Policy, Bounds)],
    ) -> Result<BestCap<Optimum>, EngineError> {
        let mut solver = self.solver.clone();
        solver.control = solver.control.for_share_of_time(SCAN_SHARE);
        let (model, max_jobs, mut optima) = (self.model, self.max_jobs(), Vec::new());
        let max_jobs = if self.options.may_wait(model) { 0 } else { max_jobs };
        let [for_optima, for_policy] =
            [WORK_FOR_OPTIMA, WORK_FOR_POLICY].map(|share| share_of_work(&solver.control, share));
        let mut scan_optimum = || {
            best_cap(
                model.least_cap()..=max_jobs,
                model.net().reward_sign(),
                uncapped,
                (&solver, for_optima),
                |cap, solver| {
                    let optimum = optimum_with_bounds(model.with_cap(Some(cap))?.net(), solver)?;
                    solver.control.check()?;
                    optima.push(CapOptimum::new(Some(cap), &optimum));
                    Ok((Bounds::of_optimum(&optimum), optimum))
                },
            )
        };
        let scan_rules = |this: &Self| -> Vec<_> {
            rules
                .par_iter()
                .map(|(_, policy, free)| this.best_cap_of(policy, *free, (&solver, for_policy)))
                .collect()
        };
        let (of_optimum, of_rules);
        if self.without_choices(None).is_some() {
            // The caps will hardly leave a choice either, and then the rules need no solves.
            of_optimum = scan_optimum();
            self.optima.append(&mut optima);
            of_rules = scan_rules(self);
        } else {
            (of_rules, of_optimum) = rayon::join(|| scan_rules(self), scan_optimum);
            self.optima.append(&mut optima);
        }
        let mut is_partial = false;
        for ((name, policy, _), best) in rules.iter().zip(of_rules) {
            let best = best?;
            let BestCap { wip, bounds, .. } = best;
            is_partial |= best.is_partial;
            self.add_baseline(&with_best_cap(name), Plan::new(policy.clone(), wip), bounds, None);
        }
        of_optimum.map(|best| BestCap { is_partial: is_partial || best.is_partial, ..best })
    }

    fn best_cap_of(
        &self,
        policy: &Policy,
        uncapped: Bounds,
        limited: (&parsched_exact::Options, Option<u64>),
    ) -> Result<BestCap<()>, EngineError> {
        best_cap(
            self.model.least_cap()..=self.max_jobs(),
            self.model.net().reward_sign(),
            uncapped,
            limited,
            |cap, solver| {
                let bounds = match self.without_choices(Some(cap)) {
                    Some(bounds) => bounds,
                    None => Bounds::of_policy(&self.model.with_cap(Some(cap))?, policy, solver)?,
                };
                Ok((bounds, ()))
            },
        )
    }

    /// The cap at which a scan starts; 0 if no cap can gain anything.
    fn max_jobs(&self) -> u32 {
        // Where nothing competes, holding a job back can only delay every later event.
        let line = self.model.line().filter(|_| self.model.may_conflict());
        line.map_or(0, |line| line.max_jobs())
    }
}
