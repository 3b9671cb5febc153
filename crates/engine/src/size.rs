//! How much a person must apply to follow a plan.

use std::collections::BTreeSet;

use parsched_crl::LineNet;
use parsched_net::TransitionId;
use parsched_policy::{Effect, Estimate, Ranking};
use serde::Serialize;

use crate::{Model, Plan, cards};

/// A smaller plan is delivered if the best beats it by no more than this share.
pub(crate) const AS_GOOD: f64 = 1e-4;

/// The size of a plan, or of one card. It leaves out a line's interlocks, which every plan has
/// alike. A test or a number that two stations need counts twice. Sizes are ordered by their fields
/// in turn.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Serialize)]
#[non_exhaustive]
pub struct Size {
    /// Holds, exceptions, terms and threshold rules.
    pub rules: usize,
    /// The thresholds, the cap, the place of each exception in the order and, where points are added
    /// up, all the points. A plain order has none: it is a list.
    pub numbers: usize,
    /// The counts to make: one for each threshold, the cap among them, and one for each action that
    /// a term concerns.
    pub tests: usize,
    /// The rules that can make an action wait.
    pub holds: usize,
    /// The most numbers that one station needs.
    pub most_numbers: usize,
}

/// The best policy found of one size.
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct SizePoint {
    /// Its size.
    #[serde(flatten)]
    pub size: Size,
    /// Its cap on jobs.
    pub wip: Option<u32>,
    /// Its long-run reward. From the exact search this is good to about six digits, and its ends
    /// are equal and no proof.
    pub reward: Estimate,
    /// Whether a simulation was too short to tell.
    pub inconclusive: bool,
    /// Whether this is the policy delivered.
    #[serde(rename = "delivered")]
    pub is_delivered: bool,
}

/// The size of each station's part. A net is one station.
struct Tally<'a> {
    line: Option<&'a LineNet>,
    stations: Vec<Size>,
}

impl Plan {
    /// How many rules, tests and numbers it has on `model`.
    pub fn size(&self, model: &Model) -> Size {
        let holds = self.policy.ranking.as_ref().map_or(0, Ranking::holds);
        let mut size = Size { rules: self.policy.rules(), holds, ..Size::default() };
        for station in self.size_by_station(model) {
            size.numbers += station.numbers;
            size.tests += station.tests;
            size.most_numbers = size.most_numbers.max(station.numbers);
        }
        size
    }

    pub(crate) fn size_by_station(&self, model: &Model) -> Vec<Size> {
        let line = model.line();
        let stations = vec![
            Size::default();
            line.map_or(1, |line| line.stations().len() + line.resources().len())
        ];
        let mut tally = Tally { line, stations };
        if let Some(line) = line.filter(|_| self.wip.is_some()) {
            let loads: Vec<_> = line.steps().iter().flat_map(|step| step.loads.clone()).collect();
            tally.add(&loads, |size, _| size.add(0, 1, 1));
        }
        for (switch, tree) in &self.policy.switches {
            let drawn = tree.leaves().into_iter().flatten().filter(|&&s| s > 0.0 && s < 1.0);
            let (rules, drawn) = (tree.rules(), drawn.count());
            // A switch is told once, whichever stations it spans.
            let first = switch.iter().find_map(|action| action.transition());
            tally.add(first.as_slice(), |size, _| size.add(rules, rules, rules + drawn));
        }
        if let Some(ranking) = &self.policy.ranking {
            tally.add_rules(ranking);
            if cards::has_points(ranking) {
                let decisions = || {
                    model
                        .net()
                        .transition_ids()
                        .filter(|&id| model.net()[id].is_decision())
                        .collect()
                };
                let scored: Vec<_> = line.map_or_else(decisions, |line| {
                    cards::numbered(&line.with_cap(self.wip), ranking)
                });
                tally.add_points(ranking, &scored);
            }
        }
        for size in &mut tally.stations {
            size.most_numbers = size.numbers;
        }
        tally.stations
    }
}

impl Size {
    fn add(&mut self, rules: usize, tests: usize, numbers: usize) {
        self.rules += rules;
        self.tests += tests;
        self.numbers += numbers;
    }
}

impl Tally<'_> {
    /// Calls `add` for each station of `actions`, with those that are there.
    fn add(&mut self, actions: &[TransitionId], mut add: impl FnMut(&mut Size, &[TransitionId])) {
        match self.line {
            Some(line) => {
                for (station, here) in cards::by_station(line, actions) {
                    add(&mut self.stations[station], &here);
                }
            }
            None if actions.is_empty() => {}
            None => add(&mut self.stations[0], actions),
        }
    }

    fn add_rules(&mut self, ranking: &Ranking) {
        let line = self.line;
        let entries = |here: &[TransitionId]| here.chunk_by(|&a, &b| are_one(line, a, b)).count();
        for exception in &ranking.exceptions {
            let (tests, is_hold) = (exception.conditions.len(), exception.effect == Effect::Hold);
            self.add(&exception.actions, |size, here| {
                size.add(1, tests, tests + if is_hold { 0 } else { entries(here) });
                size.holds += usize::from(is_hold);
            });
        }
        let mut counted_rules = BTreeSet::new();
        for (term, rule) in ranking.terms.iter().zip(ranking.rule_of_terms()) {
            let counted = term.counts.iter().filter(|(_, count)| !count.places.is_empty());
            let actions: Vec<_> = counted.map(|&(action, _)| action).collect();
            self.add(&actions, |size, here| {
                let is_new =
                    counted_rules.insert((rule, line.map(|line| line.group_of(here[0]).actor)));
                size.add(is_new.into(), entries(here), 1);
            });
        }
    }

    fn add_points(&mut self, ranking: &Ranking, scored: &[TransitionId]) {
        let (line, points) = (self.line, |action: TransitionId| ranking.points[action.index()]);
        let holds = usize::from(ranking.waits_below_zero);
        self.add(scored, |size, here| {
            let columns = here.chunk_by(|&a, &b| are_one(line, a, b) && points(a) == points(b));
            size.add(holds, 0, columns.count());
            size.holds += holds;
        });
    }
}

fn are_one(line: Option<&LineNet>, a: TransitionId, b: TransitionId) -> bool {
    line.is_some_and(|line| cards::are_one(line, a, b))
}
