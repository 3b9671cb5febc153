//! Short conditions with unit weights that refuse an action in the same states as the inequalities.
//!
//! This is two-level logic minimisation after the manner of Espresso, with threshold tests for
//! literals. Each minimal refused state is *expanded* into a condition that no allowed state meets.
//! The greedy method for weighted set cover then picks among these and the inequalities themselves,
//! by the length of their words, and what is picked is *reduced* to the classes that it needs.

use std::collections::BTreeSet;

use super::Work;
use super::condition::{Condition, Test};
use super::kinds::Change;
use super::space::{Border, Classes, Space, State};
use super::words::Words;

/// The most tests of one condition. More would replace more weights, by sentences as hard to apply.
const MAX_TESTS: usize = 3;
/// So many refused states are expanded although a candidate covers them. More give the cover more to
/// pick from, in proportionally more time.
const SPARE_SEEDS: usize = 24;
/// The work of putting a condition into words, against that of reading a number.
const WORDING: usize = 10_000;

/// Sets of classes that share none, each with the jobs that it must have.
type Sums = Vec<(Classes, u32)>;

struct Candidate {
    condition: Condition,
    /// The refused states that meet it.
    covered: Vec<usize>,
    effort: usize,
}

struct Search<'a> {
    words: &'a Words<'a>,
    space: &'a Space<'a>,
    change: Change,
    border: Border<'a>,
    work: &'a mut Work,
}

/// Conditions that are met wherever one of `refusals` is, and nowhere that the supervisor allows the
/// change. `None` if the work runs out.
pub(super) fn cover(
    words: &Words,
    space: &Space,
    change: Change,
    refusals: &[Test],
    work: &mut Work,
) -> Option<Vec<Condition>> {
    let mut border = space.border(change, work)?;
    work.spend(border.minimal_refused.len() * refusals.len() * space.classes.len())?;
    // The others are refused by a general rule.
    border.minimal_refused.retain(|state| refusals.iter().any(|test| passes(space, state, test)));
    let mut search = Search { words, space, change, border, work };
    let mut candidates = Vec::new();
    for test in refusals {
        candidates.push(search.candidate(vec![test.clone()])?);
    }
    let given = search.pick(&candidates)?;
    for sums in search.expansions()? {
        candidates.push(search.candidate(search.condition(&sums))?);
    }
    let found = search.pick(&candidates)?;
    let effort = |picked: &[Candidate]| picked.iter().map(|each| each.effort).sum::<usize>();
    let best = if effort(&found) < effort(&given) { found } else { given };
    Some(best.into_iter().map(|candidate| candidate.condition).collect())
}

fn passes(space: &Space, state: &State, test: &Test) -> bool {
    let terms = state.iter().map(|&(class, jobs)| jobs * test.weight(space.classes[class][0]));
    terms.sum::<u32>() >= test.at_least
}

fn meets(state: &State, sums: &Sums) -> bool {
    sums.iter().all(|&(classes, at_least)| {
        let counted = state.iter().filter(|&&(class, _)| classes >> class & 1 == 1);
        counted.map(|&(_, jobs)| jobs).sum::<u32>() >= at_least
    })
}

impl Search<'_> {
    fn expansions(&mut self) -> Option<BTreeSet<Sums>> {
        let mut found = BTreeSet::new();
        let seeds = self.border.minimal_refused.clone();
        let stride = seeds.len().div_ceil(SPARE_SEEDS);
        for (at, seed) in seeds.into_iter().enumerate() {
            if !at.is_multiple_of(stride) && found.iter().any(|sums| meets(seed, sums)) {
                continue;
            }
            let alone: Sums = seed.iter().map(|&(class, jobs)| (1 << class, jobs)).collect();
            // Joining sums first gives fewer tests, and widening first may cover more states.
            let joined = self.joined(alone.clone())?;
            let widened = self.widened(alone)?;
            let widened = self.joined(widened)?;
            for sums in [joined, widened].into_iter().filter(|sums| sums.len() <= MAX_TESTS) {
                let mut sums = self.widened(sums)?;
                sums.sort_unstable();
                found.insert(sums);
            }
        }
        Some(found)
    }

    /// Adds two sums into one while that is sound.
    fn joined(&mut self, mut sums: Sums) -> Option<Sums> {
        loop {
            let mut options = Vec::new();
            for second in 1..sums.len() {
                for first in 0..second {
                    let mut option = sums.clone();
                    let (classes, jobs) = option.remove(second);
                    option[first] = (option[first].0 | classes, option[first].1 + jobs);
                    options.push(option);
                }
            }
            let sound = self.sound(options, Clone::clone)?;
            match sound.into_iter().max_by_key(|&(_, covered)| covered) {
                Some((option, _)) => sums = option,
                None => return Some(sums),
            }
        }
    }

    /// Counts one more class in one of the sums while that is sound. What is unsound once stays so.
    fn widened(&mut self, mut sums: Sums) -> Option<Sums> {
        let states = self.border.minimal_refused.iter();
        let useful: BTreeSet<_> =
            states.flat_map(|state| state.iter().map(|jobs| jobs.0)).collect();
        let mut options: Vec<_> =
            useful.iter().flat_map(|&class| (0..sums.len()).map(move |sum| (sum, class))).collect();
        loop {
            options.retain(|&(_, class)| sums.iter().all(|sum| sum.0 >> class & 1 == 0));
            let sound = self.sound(options, |&(sum, class)| {
                let mut option = sums.clone();
                option[sum].0 |= 1 << class;
                option
            })?;
            let Some(&((sum, class), _)) = sound.iter().max_by_key(|&&(_, covered)| covered) else {
                return Some(sums);
            };
            sums[sum].0 |= 1 << class;
            options = sound.into_iter().map(|(option, _)| option).collect();
        }
    }

    /// The options that no allowed state meets, each with the number of refused states that do.
    fn sound<T>(&mut self, options: Vec<T>, sums: impl Fn(&T) -> Sums) -> Option<Vec<(T, usize)>> {
        let Border { minimal_refused, maximal_allowed } = &mut self.border;
        let mut sound = Vec::new();
        for option in options {
            let sums = sums(&option);
            let witness = maximal_allowed.iter().position(|state| meets(state, &sums));
            let looked_at = witness.unwrap_or(maximal_allowed.len() + minimal_refused.len());
            self.work.spend((looked_at + 1) * minimal_refused[0].len() * 2)?;
            if let Some(witness) = witness {
                // It is likely to refute the next options too.
                maximal_allowed.swap(witness, witness / 8);
            } else {
                let covered = minimal_refused.iter().filter(|state| meets(state, &sums));
                sound.push((option, covered.count()));
            }
        }
        Some(sound)
    }

    fn condition(&self, sums: &Sums) -> Condition {
        let test = |&(classes, at_least): &(Classes, u32)| {
            let counted = (0..self.space.classes.len()).filter(|class| classes >> class & 1 == 1);
            let kinds = counted.flat_map(|class| &self.space.classes[class]);
            let mut terms: Vec<_> = kinds.map(|&kind| (kind, 1)).collect();
            terms.sort_unstable();
            Test { terms, at_least }
        };
        sums.iter().map(test).collect()
    }

    fn candidate(&mut self, condition: Condition) -> Option<Candidate> {
        let refused = &self.border.minimal_refused;
        self.work.spend(WORDING + refused.len() * self.space.classes.len())?;
        let is_met = |&at: &usize| condition.iter().all(|t| passes(self.space, refused[at], t));
        let covered = (0..refused.len()).filter(is_met).collect();
        let effort = self.words.condition(&condition, self.change).effort();
        Some(Candidate { condition, covered, effort })
    }

    /// Candidates that cover every refused state, none of them redundant, each reduced.
    fn pick(&mut self, candidates: &[Candidate]) -> Option<Vec<Candidate>> {
        let mut times_covered = vec![0; self.border.minimal_refused.len()];
        let mut picked = Vec::new();
        while times_covered.contains(&0) {
            self.work.spend(candidates.iter().map(|each| each.covered.len()).sum())?;
            let worth = |candidate: &Candidate| {
                let new = candidate.covered.iter().filter(|&&state| times_covered[state] == 0);
                new.count() as f64 / candidate.effort as f64
            };
            let best = candidates.iter().rev().max_by(|a, b| worth(a).total_cmp(&worth(b)))?;
            for &state in &best.covered {
                times_covered[state] += 1;
            }
            picked.push(best);
        }
        // The hardest are the first to give up what others cover too.
        picked.sort_by_key(|candidate| std::cmp::Reverse(candidate.effort));
        let mut kept = Vec::new();
        for candidate in picked {
            for &state in &candidate.covered {
                times_covered[state] -= 1;
            }
            let mut needed = candidate.covered.clone();
            needed.retain(|&state| times_covered[state] == 0);
            if !needed.is_empty() {
                let reduced = self.reduced(&candidate.condition, &needed)?;
                for &state in &reduced.covered {
                    times_covered[state] += 1;
                }
                kept.push(reduced);
            }
        }
        kept.reverse();
        Some(kept)
    }

    /// Stops counting the classes that no `needed` state needs, as far as that shortens the words.
    fn reduced(&mut self, condition: &Condition, needed: &[usize]) -> Option<Candidate> {
        let mut best = self.candidate(condition.clone())?;
        let mut condition = condition.clone();
        for members in &self.space.classes {
            let mut fewer = condition.clone();
            for test in &mut fewer {
                test.terms.retain(|(kind, _)| !members.contains(kind));
            }
            let refused = &self.border.minimal_refused;
            let is_met = |&at: &usize| fewer.iter().all(|t| passes(self.space, refused[at], t));
            if fewer != condition && needed.iter().all(is_met) {
                condition = fewer.into_iter().map(Test::reduced).collect();
                let candidate = self.candidate(condition.clone())?;
                if candidate.effort < best.effort {
                    best = candidate;
                }
            }
        }
        Some(best)
    }
}
