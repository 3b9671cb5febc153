//! Projected stochastic gradient ascent over switches: static, split by threshold rules, or one for
//! each marking.
//!
//! The paper's probabilities ξ are the `shares` of a [`Leaf`], and its δ, the least share of an
//! option, is `floor`.

mod gradient;
mod leaf;
mod rule_tree;
mod rules;
#[cfg(test)]
mod tests;

use gradient::{AdvantageSum, GradientEstimate};
use indexmap::IndexMap;
use leaf::{Leaf, Rounding, StepTotals};
use parsched_net::packed::{PackedNet, Word};
use parsched_net::{Count, Marking};
use parsched_policy::{Action, Policy, Switch, Tree, project};
use rand::Rng;
use rule_tree::RuleTree;

use super::{Learner, NEGLIGIBLE, StepStats};
use crate::SaError;
use crate::learn::{Actor, FixedActor, OptionSamples, Round};
use crate::streams::Stream;

/// The paper's δ at the start of a search, and at its end. A high floor tries every option often,
/// but measures a policy that is further from the one delivered.
const FLOORS: (f64, f64) = (0.15, 0.03);
/// The most steps that δ takes to fall.
const FALLING_STEPS: f64 = 40.0;
/// A step is clear if it gains this many times what noise alone would seem to. A higher bar
/// lengthens the rounds sooner: surer steps, but fewer.
const CLEAR: f64 = 5.0;
/// The δ of a delivered policy that is better for keeping one.
const LAST_FLOOR: f64 = 0.005;
/// Switches and markings beyond these numbers keep the choice of the starting policy.
const MAX_SWITCHES: usize = 10_000;
const MAX_MARKINGS: usize = 100_000;
/// The rules are left alone in this last share of the search, for their shares to settle.
const SETTLING: f64 = 0.1;

#[derive(Debug)]
pub(super) struct SwitchLearner<'a> {
    /// Chooses wherever nothing has been learned yet.
    start: Policy,
    branches: IndexMap<Switch, RuleTree>,
    /// `Some` if each marking is to have separate shares.
    markings: Option<IndexMap<Marking, Leaf>>,
    counts: &'a [Count],
    rules: usize,
    /// Whether the terms of the starting ranking fit within the rules allowed.
    keeps_terms: bool,
    floor: f64,
    steps: usize,
}

pub(super) struct SwitchActor<'a> {
    learner: &'a SwitchLearner<'a>,
    start: FixedActor,
    estimate: GradientEstimate,
    /// The row and the number of options of each choice that awaits its trials.
    met: Vec<(Option<usize>, usize)>,
}

impl<'a> SwitchLearner<'a> {
    pub(super) fn of_switches(start: Policy, counts: &'a [Count], rules: usize) -> Self {
        let mut learner = Self::fixed(start);
        let start = &learner.start;
        let fits = start.rules() <= rules;
        let trees = start.switches.iter().filter(|(_, tree)| fits || tree.rules() == 0);
        learner.branches =
            trees.map(|(switch, tree)| (switch.clone(), RuleTree::from_tree(tree))).collect();
        let terms = start.ranking.as_ref().filter(|_| fits).map_or(0, |r| r.terms.len());
        Self { counts, rules: rules - terms, floor: FLOORS.0, keeps_terms: fits, ..learner }
    }

    pub(super) fn of_markings(start: Policy) -> Self {
        let listed =
            start.markings.iter().map(|(m, shares)| (m.clone(), Leaf::new(shares.clone())));
        Self { markings: Some(listed.collect()), floor: FLOORS.0, ..Self::fixed(start) }
    }

    /// Follows `start` as it is, but for the lowest of floors.
    fn fixed(start: Policy) -> Self {
        let branches = IndexMap::new();
        Self {
            start,
            branches,
            markings: None,
            counts: &[],
            rules: 0,
            keeps_terms: true,
            floor: LAST_FLOOR,
            steps: 0,
        }
    }

    fn step_switches(&mut self, estimate: &GradientEstimate, totals: &mut StepTotals) {
        for (index, switch) in estimate.switches.iter().enumerate() {
            let Some(root) = self.branches.get_mut(switch) else { continue };
            root.visit(
                estimate,
                estimate.rows_of(index),
                &mut Vec::new(),
                &mut |branch, _, rows| {
                    if let RuleTree::Leaf(leaf) = branch {
                        leaf.step(&estimate.total(rows, switch.len()), self.floor, totals);
                    }
                },
            );
        }
    }

    /// Gives shares to the switches or markings that were met for the first time.
    fn discover(&mut self, estimate: &GradientEstimate) {
        for (index, switch) in estimate.switches.iter().enumerate() {
            if self.branches.len() < MAX_SWITCHES && !self.branches.contains_key(switch) {
                let advantages = estimate.total(estimate.rows_of(index), switch.len());
                self.branches.insert(switch.clone(), RuleTree::Leaf(Leaf::like(&advantages)));
            }
        }
    }

    fn rounded(&self, rounding: Rounding) -> Policy {
        let mut policy = self.start.clone();
        if let Some(markings) = &self.markings {
            let leaves =
                markings.iter().map(|(m, leaf)| (m.clone(), leaf.shares(rounding, self.floor)));
            policy.markings = leaves.collect();
            policy.markings.sort_keys();
            return policy;
        }
        let trees =
            self.branches.iter().map(|(s, root)| (s.clone(), root.to_tree(rounding, self.floor)));
        policy.switches = trees.collect();
        policy.switches.sort_keys();
        policy.markings.clear();
        if let Some(ranking) = policy.ranking.as_mut().filter(|_| !self.keeps_terms) {
            ranking.terms.clear();
        }
        policy
    }
}

fn step_markings(
    markings: &mut IndexMap<Marking, Leaf>,
    estimate: &GradientEstimate,
    floor: f64,
    totals: &mut StepTotals,
) {
    for &row in (0..estimate.switches.len()).flat_map(|switch| estimate.rows_of(switch)) {
        let (marking, advantages) =
            (estimate.packed.unpack(estimate.marking(row)), estimate.advantages(row));
        if markings.len() < MAX_MARKINGS || markings.contains_key(&marking) {
            markings
                .entry(marking)
                .or_insert_with(|| Leaf::like(advantages))
                .step(advantages, floor, totals);
        }
    }
}

impl Learner for SwitchLearner<'_> {
    type Actor<'a>
        = SwitchActor<'a>
    where
        Self: 'a;
    /// With the time simulated and the reward per unit of it.
    type GradientEstimate = (GradientEstimate, f64, f64);

    fn actor(&self, packed: &PackedNet) -> Result<SwitchActor<'_>, SaError> {
        let (start, estimate) =
            (FixedActor::new(packed, &self.start)?, GradientEstimate::new(packed));
        Ok(SwitchActor { learner: self, start, estimate, met: Vec::new() })
    }

    fn gather(round: Round<SwitchActor<'_>>) -> Self::GradientEstimate {
        let (time, reward) = (round.time(), round.reward.mean());
        let estimate =
            round.workers.into_iter().map(|(actor, _)| actor.estimate).reduce(|mut all, part| {
                all.merge(&part);
                all
            });
        (estimate.expect("there are workers"), time, reward)
    }

    fn step(
        &mut self,
        (estimate, time, reward): Self::GradientEstimate,
        progress: f64,
    ) -> StepStats {
        self.steps += 1;
        let late = progress.max(self.steps as f64 / FALLING_STEPS).min(1.0);
        self.floor = FLOORS.0 * (FLOORS.1 / FLOORS.0).powf(late);
        let mut totals = StepTotals::default();
        if let Some(markings) = &mut self.markings {
            step_markings(markings, &estimate, self.floor, &mut totals);
        } else {
            self.discover(&estimate);
            if self.rules > 0 && progress < 1.0 - SETTLING && self.steps.is_multiple_of(2) {
                let negligible = 0.2 * NEGLIGIBLE * reward.abs() * time;
                totals.remaining_gain = rules::revise(
                    &mut self.branches,
                    &estimate,
                    self.counts,
                    self.rules,
                    negligible,
                );
            }
            self.step_switches(&estimate, &mut totals);
        }
        let is_clear = totals.gain > CLEAR * totals.noise;
        StepStats {
            is_clear,
            remaining_gain: if late < 0.5 { f64::INFINITY } else { totals.remaining_gain / time },
        }
    }

    fn forms(&self) -> Vec<Policy> {
        [Rounding::Pure, Rounding::Mixed, Rounding::Floored]
            .map(|rounding| self.rounded(rounding))
            .into()
    }

    /// Rules lead out of the local optima of static switches, and per marking there are none.
    fn has_local_optima(&self) -> bool {
        self.markings.is_none() && (self.rules == 0 || self.counts.is_empty())
    }

    fn randomize(&mut self, stream: &mut Stream) {
        for (switch, root) in &mut self.branches {
            let pure = Tree::pure(stream.random_range(0..switch.len()), switch.len());
            *root = RuleTree::from_tree(&pure);
        }
        // A high δ would soon wash the start out.
        (self.floor, self.steps) = (FLOORS.1, FALLING_STEPS as usize);
    }
}

impl Actor for SwitchActor<'_> {
    fn action_probabilities(
        &mut self,
        marking: &[Word],
        options: &[Action],
        shares: &mut Vec<f64>,
    ) -> Result<(), SaError> {
        let (learner, packed, first) = (self.learner, &self.estimate.packed, shares.len());
        let leaf = match &learner.markings {
            Some(markings) => markings.get(&packed.unpack(marking)),
            None => (learner.branches.get(options))
                .map(|root| root.leaf_at(&|place| packed.tokens(marking, place))),
        };
        if let Some(leaf) = leaf.filter(|leaf| leaf.shares.len() == options.len()) {
            shares.extend_from_slice(&leaf.shares);
        } else {
            self.start.action_probabilities(marking, options, shares)?;
        }
        let floor = floor_for(learner.floor, options.len());
        if shares[first..].iter().any(|&share| share < 0.99 * floor) {
            project(&mut shares[first..], floor);
        }
        self.met.push((self.estimate.row(marking, options), options.len()));
        Ok(())
    }

    fn accumulate_gradient(&mut self, shares: &[f64], samples: &[OptionSamples]) {
        let mut first = 0;
        for (row, options) in self.met.drain(..) {
            let advantages =
                (first..first + options).map(|at| AdvantageSum::of(samples[at], shares[at]));
            if let Some(row) = row {
                self.estimate.add(row, advantages);
            }
            first += options;
        }
    }
}

/// The floor of each share, lowered where many options would together take too much.
fn floor_for(floor: f64, options: usize) -> f64 {
    floor * (2.0 / (options - 1) as f64).min(1.0)
}
