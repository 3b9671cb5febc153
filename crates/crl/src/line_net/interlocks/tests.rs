//! The words of the interlocks, as an independent reader takes them, against the monitors of the net.

use parsched_net::{Marking, Net, TransitionId};
use parsched_testkit::reader::{Condition, Cursor, GeneralRule, Job, Status, Table};
use parsched_testkit::{LineFeatures, random_line_table};
use rand::seq::IndexedRandom;
use rand::{Rng, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

use super::Interlocks;
use super::shorten::Limits;
use crate::{Line, LineNet, line};

use crate::cells::{Shape, random_cell, random_plant};

/// Every rule that applies is taken, however short the interlocks that it replaces.
const NO_DEADLOCK_FIRST: Limits = Limits { long: 0, page: usize::MAX };
const SAFE_FIRST: Limits = Limits { long: usize::MAX, page: 0 };

struct Comparison {
    model: LineNet,
    table: Table,
    interlocks: Interlocks,
    conditions: Vec<Condition>,
    rules: Vec<GeneralRule>,
    /// How often each condition, and then each rule, has forbidden an action.
    refusals: Vec<usize>,
}

impl Comparison {
    fn new(text: &str, limits: Limits) -> Self {
        let model = LineNet::new(&Line::from_table(text).unwrap().0.with_exponential_times());
        let (table, interlocks) = (Table::read(text), model.interlocks_within(limits));
        let (mut conditions, mut rules) = (Vec::new(), Vec::new());
        for interlock in &interlocks.particular {
            let words = &interlock.condition;
            let condition = Cursor::whole(&table, words, Cursor::condition).expect(words);
            assert_eq!(condition.tests(), interlock.tests);
            let station = model.station_of(interlock.actions[0]);
            assert!(interlock.actions.iter().all(|&action| model.station_of(action) == station));
            conditions.push(condition);
        }
        for rule in &interlocks.general {
            let words = rule.sentences.join(" ");
            rules.push(Cursor::whole(&table, &words, Cursor::general_rule).expect(&words));
        }
        let refusals = vec![0; conditions.len() + rules.len()];
        Self { model, table, interlocks, conditions, rules, refusals }
    }

    fn jobs(&self, marking: &Marking) -> Vec<Job> {
        let mut jobs = Vec::new();
        for (step, nodes) in self.model.steps().iter().enumerate() {
            for (place, status) in nodes.statuses().filter(|&(place, _)| marking[place] > 0) {
                let status = match status {
                    line::Status::Waiting => Status::Waiting,
                    line::Status::InService => Status::Working,
                    line::Status::Done(outcome) => {
                        let drawn = &self.model.line().steps()[step].outcomes[outcome];
                        let found = self.table.steps[step].outcomes.iter().position(|own| {
                            own.is_rework == drawn.is_rework
                                && own.ways.contains(&Some(drawn.next[0]))
                        });
                        Status::Done(found.unwrap())
                    }
                };
                jobs.extend(vec![(step, status); marking[place] as usize]);
            }
        }
        jobs
    }

    /// Compares every action that only a monitor could refuse.
    fn compare(&mut self, marking: &Marking) {
        let (net, before) = (self.model.net(), self.jobs(marking));
        let mut unsupervised = marking.clone();
        for &monitor in self.model.monitors() {
            unsupervised[monitor] += 1_000_000;
        }
        for action in net.transition_ids() {
            if !net[action].is_decision() || !is_enabled(net, &unsupervised, action) {
                continue;
            }
            let after = self.jobs(&net.fire(&unsupervised, action).unwrap());
            let mut verdicts = Vec::new();
            for (interlock, condition) in self.interlocks.particular.iter().zip(&self.conditions) {
                verdicts.push(interlock.actions.contains(&action) && condition.is_met(&before));
            }
            let is_forbidden_already = verdicts.contains(&true);
            for (interlock, rule) in self.interlocks.general.iter().zip(&mut self.rules) {
                // A reader applies it to any action, and a card may lack it where it lists none.
                let forbids = !is_forbidden_already && rule.forbids(&self.table, &after);
                assert!(!forbids || !is_enabled(net, marking, action), "{:?}", interlock.sentences);
                verdicts.push(forbids && interlock.actions.contains(&action));
            }
            assert_eq!(
                verdicts.contains(&true),
                !is_enabled(net, marking, action),
                "{} at {before:?}\n{:#?}\n{}",
                net[action].words(),
                self.interlocks,
                self.model.line().to_ron()
            );
            for (refusals, verdict) in self.refusals.iter_mut().zip(verdicts) {
                *refusals += usize::from(verdict);
            }
        }
    }

    /// The markings that any order of transitions reaches, with at most so many jobs; breadth first.
    fn compare_reachable(&mut self, max_jobs: u32, max_markings: usize) -> bool {
        self.model = self.model.with_cap(Some(max_jobs));
        let net = self.model.net().clone();
        let mut found = indexmap::IndexSet::from([net.initial_marking()]);
        for at in 0..max_markings {
            let Some(marking) = found.get_index(at).cloned() else { return true };
            self.compare(&marking);
            found.extend(net.transition_ids().filter_map(|id| fired(&net, &marking, id)));
        }
        false
    }

    fn compare_on_a_walk(&mut self, steps: usize) {
        let (net, random) = (self.model.net().clone(), &mut Xoshiro256PlusPlus::seed_from_u64(1));
        let (ids, mut marking) = (net.transition_ids().collect::<Vec<_>>(), net.initial_marking());
        for _ in 0..steps {
            self.compare(&marking);
            let mut tries = std::iter::repeat_with(|| *ids.choose(random).unwrap());
            marking = tries.find_map(|id| fired(&net, &marking, id)).unwrap();
        }
    }

    /// Puts jobs anywhere that `decide` would accept them, whether or not they can get there.
    fn compare_on_admitted_states(&mut self, states: usize) {
        let random = &mut Xoshiro256PlusPlus::seed_from_u64(1);
        let nodes = self.model.steps().iter();
        let places: Vec<_> = nodes.flat_map(|nodes| nodes.places()).collect();
        let mut marking = self.model.net().initial_marking();
        for _ in 0..states {
            let (mut next, place) = (marking.clone(), *places.choose(random).unwrap());
            next[place] = if random.random_bool(0.6) { next[place] + 1 } else { 0 };
            if let Ok(accepted) = self.model.marking_of(&self.model.jobs_at(&next)) {
                marking = accepted;
                self.compare(&marking);
            }
        }
    }

    fn rules_refused(&self) -> usize {
        self.refusals[self.conditions.len()..].iter().sum()
    }
}

/// Whether it has its tokens, whatever takes priority.
fn is_enabled(net: &Net, marking: &Marking, id: TransitionId) -> bool {
    net[id].inputs.iter().all(|arc| Some(marking[arc.place].into()) >= arc.weight.as_number())
}

fn fired(net: &Net, marking: &Marking, id: TransitionId) -> Option<Marking> {
    is_enabled(net, marking, id).then(|| net.fire(marking, id).unwrap())
}

fn fixture(name: &str) -> String {
    let path = format!("{}/../../fixtures/lines/{name}.csv", env!("CARGO_MANIFEST_DIR"));
    std::fs::read_to_string(path).unwrap()
}

fn small_lines() -> impl Iterator<Item = String> {
    let shape = Shape { stations: 4, steps: 7, slots: &[1, 1, 1, 2] };
    let features = LineFeatures { stations: 4, steps: 7, ..LineFeatures::ALL };
    (0..25).flat_map(move |seed| {
        [random_cell(shape, seed), random_plant(shape, seed), random_line_table(seed, features)]
    })
}

#[test]
fn on_random_lines_the_words_forbid_just_what_the_monitors_do() {
    for (limits, least_by_rule) in [(Limits::USUAL, 0), (NO_DEADLOCK_FIRST, 30), (SAFE_FIRST, 30)] {
        let (mut complete, mut refusing, mut by_rule) = (0, 0, 0);
        for text in small_lines() {
            let mut comparison = Comparison::new(&text, limits);
            if comparison.refusals.is_empty() {
                continue;
            }
            if comparison.compare_reachable(12, 2000) {
                complete += 1;
            } else {
                comparison.compare_on_a_walk(1000);
            }
            refusing += usize::from(comparison.refusals.iter().any(|&times| times > 0));
            by_rule += usize::from(comparison.rules_refused() > 0);
        }
        assert!(complete >= 25 && refusing >= 40 && by_rule >= least_by_rule);
    }
}

#[test]
fn they_also_agree_on_states_that_are_only_admitted() {
    let fixtures = ["robot-cell", "cell", "line-10", "line-20", "uzam", "ezpeleta", "large-24"];
    for name in fixtures {
        let mut comparison = Comparison::new(&fixture(name), Limits::USUAL);
        comparison.compare_on_admitted_states(20_000);
        assert!(comparison.refusals.iter().any(|&times| times > 0), "{name}");
    }
    for text in small_lines() {
        let mut comparison = Comparison::new(&text, Limits::USUAL);
        let inequalities = comparison.model.supervisor().inequalities().iter();
        if inequalities.flat_map(|each| each.terms()).all(|(_, weight)| weight == 1) {
            comparison.compare_on_admitted_states(500);
        }
    }
}

#[test]
fn each_cautious_design_has_its_rule() {
    let large = |slots| Shape { stations: 20, steps: 60, slots };
    let medium = Shape { stations: 10, steps: 24, slots: &[1, 2, 3] };
    for (text, words) in [
        (random_cell(large(&[1, 2, 3]), 1), &["never list", "to lead only into"][..]),
        (random_cell(large(&[2, 3, 4]), 2), &["afterwards two", "Do not count"]),
        (random_plant(large(&[1, 2, 3]), 1), &["count also", "to be full with", "share a counted"]),
        (random_plant(medium, 0), &["could not be emptied", "room for only one job"]),
    ] {
        let mut comparison = Comparison::new(&text, Limits::USUAL);
        let sentences = comparison.interlocks.general[0].sentences.concat();
        assert!(words.iter().all(|words| sentences.contains(words)), "{sentences}");
        comparison.compare_on_a_walk(1500);
        assert!(comparison.rules_refused() > 20, "{sentences}");

        let model = &comparison.model;
        let stored = parsched_text::from_ron(&parsched_text::to_ron(model.supervisor())).unwrap();
        let read = LineNet::with_supervisor(model.line(), stored).unwrap();
        assert_eq!(read.interlocks(), comparison.interlocks);
    }
}

#[test]
fn weights_remain_where_the_states_are_too_many() {
    let mut comparison = Comparison::new(
        &random_cell(Shape { stations: 20, steps: 60, slots: &[1, 2, 3] }, 3),
        Limits::USUAL,
    );
    comparison.compare_on_a_walk(3000);
    let mut interlocks = comparison.interlocks.particular.iter().zip(&comparison.refusals);
    assert!(interlocks.any(|(interlock, &times)| interlock.numbers > interlock.tests && times > 0));
}
