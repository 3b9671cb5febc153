//! The search over switches: static, split by threshold rules, or one for each marking.

mod branch;
mod evidence;
mod leaf;
mod rules;
#[cfg(test)]
mod tests;

use branch::Branch;
use evidence::{Evidence, Worth};
use indexmap::IndexMap;
use leaf::{Form, Leaf, Outlook};
use parsched_net::packed::{PackedNet, Word};
use parsched_net::{Count, Marking};
use parsched_policy::{Action, Policy, Switch, Tree, project};
use rand::Rng;

use super::{Learner, NEGLIGIBLE, Verdict};
use crate::SaError;
use crate::learn::{Actor, Follower, Round, Trials};
use crate::streams::Stream;

/// The paper's δ at the start of a search, and at its end.
const FLOORS: (f64, f64) = (0.15, 0.03);
/// The most steps that δ takes to fall.
const FALLING_STEPS: f64 = 40.0;
/// A step is clear if it gains this many times what noise alone would seem to.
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
    branches: IndexMap<Switch, Branch>,
    /// `Some` if each marking is to have its own shares.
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
    start: Follower,
    evidence: Evidence,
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
            trees.map(|(switch, tree)| (switch.clone(), Branch::from_tree(tree))).collect();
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

    fn step_switches(&mut self, evidence: &Evidence, outlook: &mut Outlook) {
        for (index, switch) in evidence.switches.iter().enumerate() {
            let Some(root) = self.branches.get_mut(switch) else { continue };
            root.visit(
                evidence,
                evidence.rows_of(index),
                &mut Vec::new(),
                &mut |branch, _, rows| {
                    if let Branch::Leaf(leaf) = branch {
                        leaf.step(&evidence.total(rows, switch.len()), self.floor, outlook);
                    }
                },
            );
        }
    }

    /// Gives shares of their own to the switches or markings that were met for the first time.
    fn discover(&mut self, evidence: &Evidence) {
        for (index, switch) in evidence.switches.iter().enumerate() {
            if self.branches.len() < MAX_SWITCHES && !self.branches.contains_key(switch) {
                let worths = evidence.total(evidence.rows_of(index), switch.len());
                self.branches.insert(switch.clone(), Branch::Leaf(Leaf::like(&worths)));
            }
        }
    }

    fn form(&self, form: Form) -> Policy {
        let mut policy = self.start.clone();
        if let Some(markings) = &self.markings {
            let leaves =
                markings.iter().map(|(m, leaf)| (m.clone(), leaf.shares(form, self.floor)));
            policy.markings = leaves.collect();
            policy.markings.sort_keys();
            return policy;
        }
        let trees =
            self.branches.iter().map(|(s, root)| (s.clone(), root.to_tree(form, self.floor)));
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
    evidence: &Evidence,
    floor: f64,
    outlook: &mut Outlook,
) {
    for &row in (0..evidence.switches.len()).flat_map(|switch| evidence.rows_of(switch)) {
        let (marking, worths) =
            (evidence.packed.unpack(evidence.marking(row)), evidence.worths(row));
        if markings.len() < MAX_MARKINGS || markings.contains_key(&marking) {
            markings
                .entry(marking)
                .or_insert_with(|| Leaf::like(worths))
                .step(worths, floor, outlook);
        }
    }
}

impl Learner for SwitchLearner<'_> {
    type Actor<'a>
        = SwitchActor<'a>
    where
        Self: 'a;
    /// With the time simulated and the reward per unit of it.
    type Evidence = (Evidence, f64, f64);

    fn actor(&self, packed: &PackedNet) -> Result<SwitchActor<'_>, SaError> {
        let (start, evidence) = (Follower::new(packed, &self.start)?, Evidence::new(packed));
        Ok(SwitchActor { learner: self, start, evidence, met: Vec::new() })
    }

    fn gather(round: Round<SwitchActor<'_>>) -> Self::Evidence {
        let (time, reward) = (round.time(), round.reward.mean());
        let evidence =
            round.lanes.into_iter().map(|(actor, _)| actor.evidence).reduce(|mut all, own| {
                all.merge(&own);
                all
            });
        (evidence.expect("there are lanes"), time, reward)
    }

    fn step(&mut self, (evidence, time, reward): Self::Evidence, progress: f64) -> Verdict {
        self.steps += 1;
        let late = progress.max(self.steps as f64 / FALLING_STEPS).min(1.0);
        self.floor = FLOORS.0 * (FLOORS.1 / FLOORS.0).powf(late);
        let mut outlook = Outlook::default();
        if let Some(markings) = &mut self.markings {
            step_markings(markings, &evidence, self.floor, &mut outlook);
        } else {
            self.discover(&evidence);
            if self.rules > 0 && progress < 1.0 - SETTLING && self.steps.is_multiple_of(2) {
                let negligible = 0.2 * NEGLIGIBLE * reward.abs() * time;
                outlook.promise = rules::revise(
                    &mut self.branches,
                    &evidence,
                    self.counts,
                    self.rules,
                    negligible,
                );
            }
            self.step_switches(&evidence, &mut outlook);
        }
        let is_clear = outlook.gain > CLEAR * outlook.noise;
        Verdict {
            is_clear,
            promise: if late < 0.5 { f64::INFINITY } else { outlook.promise / time },
        }
    }

    fn forms(&self) -> Vec<Policy> {
        [Form::Pure, Form::Mixed, Form::Floored].map(|form| self.form(form)).into()
    }

    /// Rules lead out of the local optima of static switches, and per marking there are none.
    fn has_local_optima(&self) -> bool {
        self.markings.is_none() && (self.rules == 0 || self.counts.is_empty())
    }

    fn scatter(&mut self, stream: &mut Stream) {
        for (switch, root) in &mut self.branches {
            let pure = Tree::pure(stream.random_range(0..switch.len()), switch.len());
            *root = Branch::from_tree(&pure);
        }
        // A high δ would soon wash the start out.
        (self.floor, self.steps) = (FLOORS.1, FALLING_STEPS as usize);
    }
}

impl Actor for SwitchActor<'_> {
    fn meet(
        &mut self,
        marking: &[Word],
        options: &[Action],
        shares: &mut Vec<f64>,
    ) -> Result<(), SaError> {
        let (learner, packed, first) = (self.learner, &self.evidence.packed, shares.len());
        let leaf = match &learner.markings {
            Some(markings) => markings.get(&packed.unpack(marking)),
            None => (learner.branches.get(options))
                .map(|root| root.leaf_at(&|place| packed.tokens(marking, place))),
        };
        if let Some(leaf) = leaf.filter(|leaf| leaf.shares.len() == options.len()) {
            shares.extend_from_slice(&leaf.shares);
        } else {
            self.start.meet(marking, options, shares)?;
        }
        let floor = floor_for(learner.floor, options.len());
        if shares[first..].iter().any(|&share| share < 0.99 * floor) {
            project(&mut shares[first..], floor);
        }
        self.met.push((self.evidence.row(marking, options), options.len()));
        Ok(())
    }

    fn digest(&mut self, shares: &[f64], trials: &[Trials]) {
        let mut first = 0;
        for (row, options) in self.met.drain(..) {
            let worths = (first..first + options).map(|at| Worth::of(trials[at], shares[at]));
            row.into_iter().for_each(|row| self.evidence.add(row, worths.clone()));
            first += options;
        }
    }
}

/// The floor of each share, lowered where many options would together take too much.
fn floor_for(floor: f64, options: usize) -> f64 {
    floor * (2.0 / (options - 1) as f64).min(1.0)
}
