//! The choice of the cap on jobs.

use parsched_exact::Optimum;
use parsched_net::Stop;
use parsched_policy::{Estimate, Policy};
use rayon::prelude::*;

use super::optimizer::{ExactOptimizer, PRICE_OF_CAP};
use super::scan::best_cap;
use crate::{Baseline, EngineError, Model};

/// A policy this far below the optimum may gain from a cap even where the optimum does not. Less
/// scans the caps once more for policies that have little to gain.
const WIDE_GAP: f64 = 1e-3;
/// The share of the time allowed that goes on trying caps. The rest is for the rules.
const SCAN_SHARE: f64 = 0.4;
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
    pub(super) fn search_with_caps(
        &mut self,
        uncapped: Optimum,
        start: Option<Policy>,
        rules: &[(Baseline, Policy)],
    ) -> Result<Option<Stop>, EngineError> {
        let free = uncapped.reward();
        let ((first, promise), mut stopped) = match self.scan_caps(free, rules) {
            Ok(best) => (best, None),
            Err(EngineError::Stopped(stop @ Stop::Deadline)) => ((None, free), Some(stop)),
            Err(error) => return Err(error),
        };
        let first = first.filter(|_| self.beats(promise, free, PRICE_OF_CAP));
        let optimum = if first.is_none() { uncapped } else { self.solve(first)? };
        let ceiling = optimum.reward();
        stopped = self.search(first, optimum, start, 1.0, 0.7)?.or(stopped);

        let found = self.found.as_ref().expect("a search has ended");
        let (policy, reward) = (found.plan.policy.clone(), found.reward);
        let mut leads =
            Vec::from_iter(self.incumbent.as_ref().map(|best| (best.plan.wip, best.reward)));
        if self.beats(ceiling, reward, WIDE_GAP) {
            let under = |model: &Model| self.reward(&policy, model);
            leads.push(best_cap(self.model, under(self.model)?, under)?);
        }
        // Without a cap, the search would hardly come twice as close to its optimum.
        leads.push((None, free.scaled(reward.value.midpoint(ceiling.value) / ceiling.value)));
        let mut searched = vec![first];
        for (wip, promise) in leads {
            let best = self.found.as_ref().map_or(reward, |found| found.reward);
            if !searched.contains(&wip) && self.beats(promise, best, PRICE_OF_CAP) {
                searched.push(wip);
                let (optimum, start) = (self.solve(wip)?, Some(policy.clone()));
                stopped = self.search(wip, optimum, start, FOLLOW_UP_EFFORT, 0.7)?.or(stopped);
            }
        }
        Ok(stopped)
    }

    /// Enters the dispatching rules under their best caps, and returns that of the optimum.
    fn scan_caps(
        &mut self,
        uncapped: Estimate,
        rules: &[(Baseline, Policy)],
    ) -> Result<(Option<u32>, Estimate), EngineError> {
        let mut solver = self.solver.clone();
        solver.control = solver.control.for_share_of_time(SCAN_SHARE);
        let (model, solver) = (self.model, &solver);
        let of_rule = |(baseline, policy): &(Baseline, Policy)| {
            best_cap(model, baseline.reward, |capped| {
                parsched_exact::reward(capped.net(), policy, solver)
            })
        };
        let optimum = |capped: &Model| Ok(parsched_exact::optimum(capped.net(), solver)?.reward());
        let (scans, of_optimum) = rayon::join(
            || rules.par_iter().map(of_rule).collect::<Result<Vec<_>, _>>(),
            || best_cap(model, uncapped, optimum),
        );
        for ((baseline, policy), (wip, reward)) in rules.iter().zip(scans?) {
            let name = format!("{}_best_cap", baseline.name);
            self.add_baseline(Baseline::new(name, wip, reward), policy);
        }
        of_optimum
    }
}
