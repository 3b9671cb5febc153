//! The search itself: the choice of a family of policies, and of the cap along with the policy.
//!
//! Where there is a choice of family or of cap, a short first search settles it, and a long one
//! goes on from there.

use parsched_policy::{Estimate, Policy, Space};
use parsched_sa::{Family, Survey};

use super::bench::Bench;
use super::caps::{Grid, best_cap};
use super::purse::Purse;
use super::terms::terms;
use crate::{EngineError, Model, OptimizeOptions, Plan, Wip};

/// With more variables than this, switches are too many to learn one by one, or to read.
const MANY_VARIABLES: usize = 100;
/// Up to this [`Survey::novelty`], threshold rules see each marking often enough to do well.
const FAMILIAR: f64 = 0.3;
/// Shares of what is left of the purse, in the order in which they are spent.
const FIRST_SEARCH: f64 = 0.25;
const FIRST_CAPS: f64 = 0.15;
const LAST_SEARCH: f64 = 0.85;

/// How far the search has come.
pub(super) struct Found {
    pub(super) plan: Plan,
    pub(super) trace: Vec<(u64, Estimate)>,
    events: u64,
}

pub(super) fn search(
    bench: &mut Bench<'_>,
    start: Plan,
    survey: &Survey,
    options: &OptimizeOptions,
    mut purse: Purse,
) -> Result<Found, EngineError> {
    let mut families = families(bench.model, &start.policy, survey, options.rules);
    let tuned = bench.model.line().filter(|_| options.wip == Wip::Auto);
    let mut found = Found { plan: start, trace: Vec::new(), events: 0 };
    let tune = |bench: &mut Bench<'_>, plan: &mut Plan, purse: &mut Purse, share| {
        let Some(line) = tuned else { return Ok(()) };
        let grid = Grid::around(line, plan.wip);
        if let Some(best) =
            best_cap(bench, &plan.policy, grid, purse.take(share).named("choosing the cap"))?
        {
            *plan = best;
        }
        Ok::<_, EngineError>(())
    };

    if (families.len() > 1 || tuned.is_some()) && !purse.is_cancelled() {
        let (start, mut purse) = (found.plan.policy.clone(), purse.take(FIRST_SEARCH));
        let mut best = (0, f64::NEG_INFINITY, start.clone());
        for (index, family) in families.iter().enumerate() {
            found.plan.policy = start.clone();
            let purse = purse.take_one_of(families.len() - index);
            let merit = found.improve(bench, family, options.rules, purse)?;
            if index == 0 || merit > best.1 {
                best = (index, merit, found.plan.policy.clone());
            }
        }
        families.swap(0, best.0);
        found.plan.policy = best.2;
    }
    tune(bench, &mut found.plan, &mut purse, FIRST_CAPS)?;
    if !purse.is_cancelled() {
        let purse = purse.take(if tuned.is_some() { LAST_SEARCH } else { 1.0 });
        found.improve(bench, &families[0], options.rules, purse)?;
    }
    tune(bench, &mut found.plan, &mut purse, 1.0)?;
    Ok(found)
}

/// The families that suit the model and can go on from `start`; of equals, the first is taken.
fn families(model: &Model, start: &Policy, survey: &Survey, rules: usize) -> Vec<Family> {
    let switches = || Family::Switches { space: Space::Refined, counts: model.counts() };
    let ranking = || Family::Ranking { terms: terms(model) };
    let has_terms = start.ranking.as_ref().is_some_and(|ranking| !ranking.terms.is_empty());
    if survey.is_tangled {
        vec![ranking()]
    } else if !start.switches.is_empty() {
        vec![switches()]
    } else if survey.variables > MANY_VARIABLES || (has_terms && rules > 0) {
        vec![ranking()]
    } else if survey.novelty <= FAMILIAR || rules == 0 {
        vec![switches()]
    } else {
        vec![switches(), ranking()]
    }
}

impl Found {
    /// Searches from the plan. Returns the merit reached, or minus infinity if that is unknown.
    fn improve(
        &mut self,
        bench: &mut Bench<'_>,
        family: &Family,
        rules: usize,
        purse: Purse,
    ) -> Result<f64, EngineError> {
        let mut options = parsched_sa::OptimizeOptions::default();
        options.seed = bench.fresh_seed();
        options.events = purse.events;
        options.family = family.clone();
        options.rules = rules;
        options.start = Some(self.plan.policy.clone());
        options.control = purse.control;
        let reached = parsched_sa::optimize(bench.model.with_cap(self.plan.wip)?.net(), &options)?;
        self.plan.policy = reached.policy;
        self.trace.extend(reached.trace.iter().map(|&(events, at)| (self.events + events, at)));
        self.events += reached.events;
        Ok(reached.reward.map_or(f64::NEG_INFINITY, |reward| bench.sign() * reward.value))
    }
}
