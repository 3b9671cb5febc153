//! Choosing, for each loop, the way to tell its inequalities that is easiest to follow.

use std::collections::{BTreeMap, BTreeSet};

use indexmap::IndexMap;
use parsched_net::TransitionId;

use super::Work;
use super::condition::{Condition, Test, refusals};
use super::cover::cover;
use super::kinds::Change;
use super::space::{Scope, Space};
use super::words::{Wording, Words};
use crate::supervisor::{GeneralRule, Loop, Recogniser};

/// The [effort](Wording::effort) of one station's interlocks beyond which a general rule is sought.
/// Lower limits give shorter cards, whose rules take longer to apply.
#[derive(Clone, Copy)]
pub(super) struct Limits {
    /// For a rule that is checked by looking at the stations.
    pub long: usize,
    /// For the rule that takes a search to check.
    pub page: usize,
}

impl Limits {
    /// About ten interlocks, and about twenty.
    pub(super) const USUAL: Self = Self { long: 1500, page: 2800 };
}

/// Beyond so many tests at one station, no cover is tried: it would take long, and be long.
const MAX_TESTS_TO_COVER: usize = 150;
/// Conditions that hold only on the reachable states are taken if they save this share of the effort.
/// A lower one gives shorter cards, which differ from `decide` on more states that never occur.
const SAVING_WORTH_A_NARROWER_SCOPE: f64 = 0.25;

/// The actions of each station and condition.
pub(super) type Particular = IndexMap<(usize, Wording), Vec<TransitionId>>;

/// An action, with the tests that refuse it.
type Refused = (TransitionId, Change, Vec<Test>);

pub(super) struct Shortener<'a> {
    pub words: &'a Words<'a>,
    pub recogniser: &'a Recogniser<'a>,
    pub of: &'a Loop,
    /// What each attempt at a cover may spend.
    pub work: Work,
}

impl Shortener<'_> {
    /// At most one general rule, and the interlocks for the inequalities that it leaves.
    pub(super) fn shortest(
        &self,
        Limits { long, page }: Limits,
    ) -> (Option<GeneralRule>, Particular) {
        let (mut rule, mut best) = (None, self.particular(None, false));
        let ways = [
            (long, Recogniser::no_deadlock as fn(_, _) -> _),
            (long, Recogniser::no_deadlock_as_booked),
            (long, Recogniser::one_full_station),
            (page, Recogniser::safe),
        ];
        for (limit, recognise) in ways {
            let effort = best.as_ref().map_or(usize::MAX, longest_card);
            if effort <= limit {
                continue;
            }
            let Some(found) = recognise(self.recogniser, self.of) else { continue };
            let rest = self.particular(Some(&found), false);
            // The rule must save enough to pay for its own sentences.
            let is_better = match (&rest, &best) {
                (Some(rest), _) => longest_card(rest) < effort - limit / 4,
                (None, Some(_)) => false,
                (None, None) => found.inequalities.len() > rule.as_ref().map_or(0, size),
            };
            if is_better {
                (rule, best) = (Some(found), rest);
            }
        }
        let particular = best.or_else(|| self.particular(rule.as_ref(), true));
        (rule, particular.expect("there is no limit"))
    }

    /// The interlocks beside the `rule`. `None` if they are very many, unless `at_any_length`.
    fn particular(&self, rule: Option<&GeneralRule>, at_any_length: bool) -> Option<Particular> {
        let kinds = self.words.kinds;
        let mut told: BTreeSet<_> = self.of.inequalities.iter().copied().collect();
        told.retain(|index| rule.is_none_or(|rule| !rule.inequalities.contains(index)));
        let (mut refused, mut tests_at) = (Vec::new(), BTreeMap::<_, usize>::new());
        for (action, change) in kinds.raising(&told) {
            let raised: Vec<_> = kinds.raised_by(change).filter(|at| told.contains(at)).collect();
            let tests = refusals(kinds, change, &raised);
            // A product's loads at its turns of the mix are all alike.
            if refused.last().is_none_or(|&(_, last, _)| last != change) {
                let count = tests_at.entry(kinds.model.station_of(action)).or_default();
                *count += tests.len();
                if *count > MAX_TESTS_TO_COVER && !at_any_length {
                    return None;
                }
            }
            refused.push((action, change, tests));
        }
        refused.retain(|(_, _, tests)| !tests.is_empty());
        let is_plain = |(_, _, tests): &Refused| tests.len() == 1 && tests[0].has_unit_weights();
        if at_any_length || refused.iter().all(is_plain) {
            return Some(self.worded(&refused, None));
        }
        let exact = self.worded(&refused, Some(Scope::Admitted));
        if refused.iter().flat_map(|(_, _, tests)| tests).all(Test::has_unit_weights) {
            return Some(exact);
        }
        let reachable = self.worded(&refused, Some(Scope::Reachable));
        let effort = |all: &Particular| all.keys().map(|key| key.1.effort()).sum::<usize>() as f64;
        let saves = effort(&reachable) <= (1.0 - SAVING_WORTH_A_NARROWER_SCOPE) * effort(&exact);
        Some(if saves { reachable } else { exact })
    }

    /// An action keeps its tests as they are without a `scope`, or once the work has run out.
    fn worded(&self, refused: &[Refused], scope: Option<Scope>) -> Particular {
        let (words, mut work) = (self.words, self.work);
        let space = scope
            .and_then(|scope| Space::explore(words.kinds, &self.of.inequalities, scope, &mut work));
        let mut particular = Particular::new();
        for alike in refused.chunk_by(|one, other| one.1 == other.1) {
            let (first, change, tests) = &alike[0];
            let covered = space.as_ref().and_then(|s| cover(words, s, *change, tests, &mut work));
            let conditions: Vec<Condition> =
                covered.unwrap_or_else(|| tests.iter().map(|test| vec![test.clone()]).collect());
            for condition in conditions {
                let station = words.kinds.model.station_of(*first);
                let actions = particular.entry((station, words.condition(&condition, *change)));
                let actions = actions.or_default();
                if !actions.contains(first) {
                    actions.extend(alike.iter().map(|&(action, ..)| action));
                }
            }
        }
        particular
    }
}

fn size(rule: &GeneralRule) -> usize {
    rule.inequalities.len()
}

fn longest_card(particular: &Particular) -> usize {
    let mut efforts = BTreeMap::<_, usize>::new();
    for (station, wording) in particular.keys() {
        *efforts.entry(station).or_default() += wording.effort();
    }
    efforts.into_values().max().unwrap_or(0)
}
