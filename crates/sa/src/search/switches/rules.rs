//! Greedy growing and pruning of the rule trees, as for a decision tree. A split is scored by the
//! first-order gain of giving each of its sides its best option.

use std::collections::BTreeMap;

use indexmap::IndexMap;
use parsched_net::Count;
use parsched_policy::Switch;
use rayon::prelude::*;

use super::gradient::{AdvantageSum, GradientEstimate};
use super::leaf::{Leaf, best};
use super::rule_tree::{RuleTree, Threshold};

/// The standard errors by which a rule must gain. Hundreds are tried, so some do by luck.
const STANDARD_ERRORS: f64 = 3.0;
/// A round adds only rules that gain this share of what its best one does, since the others may
/// be overtaken by rules below that one.
const NEAR_BEST: f64 = 0.3;
/// A new rule takes the place of an old one that is worth this many times less. Nearer 1, noise
/// would swap rules back and forth.
const EXCHANGE: f64 = 1.5;

/// A leaf, or a rule with two leaves.
#[derive(Debug)]
struct FringeNode {
    switch: usize,
    path: Vec<usize>,
    rows: Vec<usize>,
    options: usize,
    /// For a rule, what it gains over one leaf.
    held: Option<Gain>,
}

/// A rule to put in the place of a fringe node.
struct SplitCandidate<'a> {
    node: &'a FringeNode,
    test: Threshold,
    gain: Gain,
}

#[derive(Clone, Copy, Debug, Default)]
struct Gain {
    value: f64,
    error: f64,
}

/// Revises the rules. Returns the best gain that was open to it, sure or not.
pub(super) fn revise(
    branches: &mut IndexMap<Switch, RuleTree>,
    estimate: &GradientEstimate,
    counts: &[Count],
    limit: usize,
    negligible: f64,
) -> f64 {
    let (mut rules, leaves): (Vec<_>, Vec<_>) =
        fringe(branches, estimate).into_iter().partition(|node| node.held.is_some());
    rules.sort_by(|a, b| b.optimistic_gain().total_cmp(&a.optimistic_gain()));
    let mut candidates: Vec<_> = (leaves.par_iter().chain(&rules))
        .filter_map(|node| best_split(estimate, node, counts))
        .collect();
    candidates.sort_by(|a, b| b.sure_gain().total_cmp(&a.sure_gain()));

    let mut room = limit.saturating_sub(branches.values().map(RuleTree::rules).sum());
    let price = if room > 0 {
        0.0
    } else {
        rules.last().map_or(f64::INFINITY, |r| EXCHANGE * r.optimistic_gain())
    };
    let open =
        candidates.iter().map(|o| o.gain.value - o.node.held.map_or(price, |held| held.value));
    let remaining_gain = open.fold(0.0, f64::max);
    let least =
        candidates.first().map_or(0.0, |offer| NEAR_BEST * offer.sure_gain()).max(negligible);
    let mut changed: Vec<&FringeNode> = Vec::new();
    for SplitCandidate { node, test, gain } in
        candidates.into_iter().filter(|o| o.sure_gain() > least)
    {
        let is_free = |node: &FringeNode| changed.iter().all(|other| !other.overlaps(node));
        if !is_free(node) {
            continue;
        }
        if node.held.is_none() && room == 0 {
            let weakest = rules.iter().rev().find(|rule| is_free(rule) && !rule.overlaps(node));
            let Some(weakest) = weakest.filter(|r| EXCHANGE * r.optimistic_gain() < gain.least())
            else {
                continue;
            };
            let leaf = leaf_like(&estimate.total(&weakest.rows, weakest.options));
            *branches[weakest.switch].at(&weakest.path) = leaf;
            changed.push(weakest);
        } else if node.held.is_none() {
            room -= 1;
        }
        let sides = test.divide(estimate, &node.rows);
        let sides = sides.map(|rows| leaf_like(&estimate.total(&rows, node.options)));
        *branches[node.switch].at(&node.path) = RuleTree::Split(test, Box::new(sides));
        changed.push(node);
    }
    remaining_gain
}

fn leaf_like(advantages: &[AdvantageSum]) -> RuleTree {
    RuleTree::Leaf(Leaf::like(advantages))
}

fn fringe(
    branches: &mut IndexMap<Switch, RuleTree>,
    estimate: &GradientEstimate,
) -> Vec<FringeNode> {
    let mut fringe = Vec::new();
    for (index, switch) in estimate.switches.iter().enumerate() {
        let Some((position, _, root)) = branches.get_full_mut(switch) else { continue };
        let options = switch.len();
        root.visit(
            estimate,
            estimate.rows_of(index),
            &mut Vec::new(),
            &mut |branch, path, rows| {
                let held = match &*branch {
                    RuleTree::Leaf(_) => None,
                    RuleTree::Split(test, _) if branch.rules() == 1 => {
                        let [low, high] =
                            test.divide(estimate, rows).map(|r| estimate.total(&r, options));
                        Some(Gain::of(&low, &high))
                    }
                    RuleTree::Split(..) => return,
                };
                fringe.push(FringeNode {
                    switch: position,
                    path: path.into(),
                    rows: rows.into(),
                    options,
                    held,
                });
            },
        );
    }
    fringe
}

/// The test that most surely gains by giving each side a different option.
fn best_split<'a>(
    estimate: &GradientEstimate,
    node: &'a FringeNode,
    counts: &[Count],
) -> Option<SplitCandidate<'a>> {
    let total = estimate.total(&node.rows, node.options);
    let mut best: Option<(&Count, u64, Gain)> = None;
    for count in counts {
        let mut by_value = BTreeMap::new();
        for &row in &node.rows {
            let marking = estimate.marking(row);
            let value = count.evaluate(|place| estimate.packed.tokens(marking, place));
            let sums = by_value
                .entry(value)
                .or_insert_with(|| vec![AdvantageSum::default(); node.options]);
            AdvantageSum::add_all(sums, estimate.advantages(row).iter().copied());
        }
        by_value.pop_last();
        let mut low = vec![AdvantageSum::default(); node.options];
        for (value, advantages) in by_value {
            AdvantageSum::add_all(&mut low, advantages);
            let high: Vec<_> = total.iter().zip(&low).map(|(all, low)| all.without(low)).collect();
            let gain = Gain::of(&low, &high);
            // The margin keeps rounding from preferring a later count that divides the same way.
            if gain.value > 0.0
                && best.is_none_or(|(.., b)| gain.score() > b.score() + 1e-9 * b.value)
            {
                best = Some((count, value, gain));
            }
        }
    }
    let (count, at_most, gain) = best?;
    let test = Threshold { count: count.clone(), at_most: u32::try_from(at_most).ok()? };
    Some(SplitCandidate { node, test, gain })
}

impl SplitCandidate<'_> {
    fn sure_gain(&self) -> f64 {
        self.gain.least() - self.node.held.map_or(0.0, |held| held.value)
    }
}

impl FringeNode {
    fn overlaps(&self, other: &Self) -> bool {
        let is_nested = self.path.starts_with(&other.path) || other.path.starts_with(&self.path);
        self.switch == other.switch && is_nested
    }

    fn optimistic_gain(&self) -> f64 {
        self.held.map_or(0.0, |gain| gain.value + gain.error)
    }
}

impl Gain {
    /// Of the best option on each side, over the best for both together.
    fn of(low: &[AdvantageSum], high: &[AdvantageSum]) -> Self {
        let mut both = low.to_vec();
        AdvantageSum::add_all(&mut both, high.iter().copied());
        let common = best(&both);
        let (mut value, mut variance) = (0.0, 0.0);
        for side in [low, high] {
            let chosen = best(side);
            if chosen != common {
                value += side[chosen].gain - side[common].gain;
                variance += side[chosen].variance + side[common].variance;
            }
        }
        Self { value, error: f64::sqrt(variance) }
    }

    fn least(self) -> f64 {
        self.value - STANDARD_ERRORS * self.error
    }

    /// For ranking tests that divide the same rows, and so share most of their noise.
    fn score(self) -> f64 {
        self.value - self.error
    }
}
