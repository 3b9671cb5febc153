//! Which threshold rules to add, change and drop, by their first-order worth.

use std::collections::BTreeMap;

use indexmap::IndexMap;
use parsched_net::Count;
use parsched_policy::Switch;
use rayon::prelude::*;

use super::branch::{Branch, Test};
use super::evidence::{Evidence, Worth};
use super::leaf::{Leaf, best};

/// The standard errors by which a rule must gain. Hundreds are tried, so some do by luck.
const SURE: f64 = 3.0;
/// A round adds only rules that gain this share of what its best one does, since the others may
/// be overtaken by rules below that one.
const NEAR_BEST: f64 = 0.3;
/// A new rule takes the place of an old one that is worth this many times less.
const EXCHANGE: f64 = 1.5;

/// A leaf, or a rule with two leaves.
#[derive(Debug)]
struct Twig {
    switch: usize,
    path: Vec<usize>,
    rows: Vec<usize>,
    options: usize,
    /// For a rule, what it gains over one leaf.
    held: Option<Gain>,
}

/// A rule to put in the place of a twig.
struct Offer<'a> {
    twig: &'a Twig,
    test: Test,
    gain: Gain,
}

#[derive(Clone, Copy, Debug, Default)]
struct Gain {
    value: f64,
    error: f64,
}

/// Revises the rules. Returns the best gain that was open to it, sure or not.
pub(super) fn revise(
    branches: &mut IndexMap<Switch, Branch>,
    evidence: &Evidence,
    counts: &[Count],
    limit: usize,
    negligible: f64,
) -> f64 {
    let (mut rules, leaves): (Vec<_>, Vec<_>) =
        twigs(branches, evidence).into_iter().partition(|twig| twig.held.is_some());
    rules.sort_by(|a, b| b.worth().total_cmp(&a.worth()));
    let mut offers: Vec<_> = (leaves.par_iter().chain(&rules))
        .filter_map(|twig| best_offer(evidence, twig, counts))
        .collect();
    offers.sort_by(|a, b| b.sure_gain().total_cmp(&a.sure_gain()));

    let mut room = limit.saturating_sub(branches.values().map(Branch::rules).sum());
    let price =
        if room > 0 { 0.0 } else { rules.last().map_or(f64::INFINITY, |r| EXCHANGE * r.worth()) };
    let open = offers.iter().map(|o| o.gain.value - o.twig.held.map_or(price, |held| held.value));
    let promise = open.fold(0.0, f64::max);
    let least = offers.first().map_or(0.0, |offer| NEAR_BEST * offer.sure_gain()).max(negligible);
    let mut changed: Vec<&Twig> = Vec::new();
    for Offer { twig, test, gain } in offers.into_iter().filter(|o| o.sure_gain() > least) {
        let is_free = |twig: &Twig| changed.iter().all(|other| !other.overlaps(twig));
        if !is_free(twig) {
            continue;
        }
        if twig.held.is_none() && room == 0 {
            let weakest = rules.iter().rev().find(|rule| is_free(rule) && !rule.overlaps(twig));
            let Some(weakest) = weakest.filter(|r| EXCHANGE * r.worth() < gain.least()) else {
                continue;
            };
            let leaf = likeness(&evidence.total(&weakest.rows, weakest.options));
            *branches[weakest.switch].at(&weakest.path) = leaf;
            changed.push(weakest);
        } else if twig.held.is_none() {
            room -= 1;
        }
        let sides = test.divide(evidence, &twig.rows);
        let sides = sides.map(|rows| likeness(&evidence.total(&rows, twig.options)));
        *branches[twig.switch].at(&twig.path) = Branch::Split(test, Box::new(sides));
        changed.push(twig);
    }
    promise
}

fn likeness(worths: &[Worth]) -> Branch {
    Branch::Leaf(Leaf::like(worths))
}

fn twigs(branches: &mut IndexMap<Switch, Branch>, evidence: &Evidence) -> Vec<Twig> {
    let mut twigs = Vec::new();
    for (index, switch) in evidence.switches.iter().enumerate() {
        let Some((position, _, root)) = branches.get_full_mut(switch) else { continue };
        let options = switch.len();
        root.visit(
            evidence,
            evidence.rows_of(index),
            &mut Vec::new(),
            &mut |branch, path, rows| {
                let held = match &*branch {
                    Branch::Leaf(_) => None,
                    Branch::Split(test, _) if branch.rules() == 1 => {
                        let [low, high] =
                            test.divide(evidence, rows).map(|r| evidence.total(&r, options));
                        Some(Gain::of(&low, &high))
                    }
                    Branch::Split(..) => return,
                };
                twigs.push(Twig {
                    switch: position,
                    path: path.into(),
                    rows: rows.into(),
                    options,
                    held,
                });
            },
        );
    }
    twigs
}

/// The test that most surely gains by giving each side its own option.
fn best_offer<'a>(evidence: &Evidence, twig: &'a Twig, counts: &[Count]) -> Option<Offer<'a>> {
    let total = evidence.total(&twig.rows, twig.options);
    let mut best: Option<(&Count, u64, Gain)> = None;
    for count in counts {
        let mut by_value = BTreeMap::new();
        for &row in &twig.rows {
            let marking = evidence.marking(row);
            let value = count.evaluate(|place| evidence.packed.tokens(marking, place));
            let sums =
                by_value.entry(value).or_insert_with(|| vec![Worth::default(); twig.options]);
            Worth::add_all(sums, evidence.worths(row).iter().copied());
        }
        by_value.pop_last();
        let mut low = vec![Worth::default(); twig.options];
        for (value, worths) in by_value {
            Worth::add_all(&mut low, worths);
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
    let test = Test { count: count.clone(), at_most: u32::try_from(at_most).ok()? };
    Some(Offer { twig, test, gain })
}

impl Offer<'_> {
    fn sure_gain(&self) -> f64 {
        self.gain.least() - self.twig.held.map_or(0.0, |held| held.value)
    }
}

impl Twig {
    fn overlaps(&self, other: &Self) -> bool {
        let is_nested = self.path.starts_with(&other.path) || other.path.starts_with(&self.path);
        self.switch == other.switch && is_nested
    }

    fn worth(&self) -> f64 {
        self.held.map_or(0.0, |gain| gain.value + gain.error)
    }
}

impl Gain {
    /// Of the best option on each side, over the best for both together.
    fn of(low: &[Worth], high: &[Worth]) -> Self {
        let mut both = low.to_vec();
        Worth::add_all(&mut both, high.iter().copied());
        let common = best(&both);
        let (mut value, mut variance) = (0.0, 0.0);
        for side in [low, high] {
            let own = best(side);
            if own != common {
                value += side[own].gain - side[common].gain;
                variance += side[own].variance + side[common].variance;
            }
        }
        Self { value, error: f64::sqrt(variance) }
    }

    fn least(self) -> f64 {
        self.value - SURE * self.error
    }

    /// For ranking tests that divide the same rows, and so share most of their noise.
    fn score(self) -> f64 {
        self.value - self.error
    }
}
