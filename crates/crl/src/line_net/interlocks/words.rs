//! A condition in the words of the floor.
//!
//! The words are about the state before the action, so they count the job that is to be moved.

use std::collections::{BTreeMap, BTreeSet};

use super::condition::{Condition, Test};
use super::kinds::{Change, Kinds};
use super::names::{Names, list};
use crate::line::Status;

/// Other ways to say a test are tried only if it has at most this many terms. More would trim
/// sentences that are too long anyway, at several times the cost.
const MAX_TERMS_TO_REWORD: usize = 100;

#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) struct Wording {
    pub text: String,
    pub tests: usize,
    pub numbers: usize,
}

impl Wording {
    /// What one more interlock, or one more weight, is worth in letters. More gives fewer and longer
    /// interlocks with unit weights.
    const OVERHEAD: usize = 80;

    /// The effort of applying it, in letters read.
    pub(super) fn effort(&self) -> usize {
        let weights = self.numbers.saturating_sub(self.tests);
        self.text.len() + Self::OVERHEAD * (1 + weights)
    }
}

/// Which of the jobs at a step count.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Part {
    All,
    Waiting,
    NotDone,
    InService,
    NotWaiting,
    Done,
    Outcome { step: usize, outcome: usize },
}

impl Part {
    fn includes(self, status: Status) -> bool {
        match self {
            Self::All => true,
            Self::Waiting => status == Status::Waiting,
            Self::NotDone => !matches!(status, Status::Done(_)),
            Self::InService => status == Status::InService,
            Self::NotWaiting => status != Status::Waiting,
            Self::Done => matches!(status, Status::Done(_)),
            Self::Outcome { outcome, .. } => status == Status::Done(outcome),
        }
    }
}

pub(super) struct Words<'a> {
    pub kinds: &'a Kinds<'a>,
    pub names: Names<'a>,
}

impl Words<'_> {
    pub(super) fn condition(&self, condition: &Condition, change: Change) -> Wording {
        let mut tests: Vec<_> = condition.iter().map(|test| self.shortest(test, change)).collect();
        tests.sort_by_key(|test| test.text.len());
        let texts: Vec<_> = tests.iter().map(|test| test.text.as_str()).collect();
        let numbers = tests.iter().map(|test| test.numbers).sum();
        Wording { text: texts.join(", and "), tests: tests.len(), numbers }
    }

    /// Where the action leaves no room for another job, any kinds may be counted. Counting none
    /// drops their names, and counting all may complete a station or a run of steps.
    fn shortest(&self, test: &Test, change: Change) -> Wording {
        let kinds = self.kinds;
        let is_known = |kind: usize| kinds.room_for_others(kinds.all[kind].resource, change) == 0;
        let mut bare = test.clone();
        bare.terms.retain(|&(kind, _)| !is_known(kind));
        let mut variants = vec![bare.clone()];
        if bare.terms.len() <= MAX_TERMS_TO_REWORD && bare.has_unit_weights() {
            let stations = change.from.iter().chain(&change.to);
            let stations: BTreeSet<_> = stations.map(|&end| kinds.all[end].resource / 2).collect();
            for station in stations {
                for mut variant in variants.clone() {
                    let known = kinds.at_station(station).filter(|&kind| is_known(kind));
                    variant.terms.extend(known.map(|kind| (kind, 1)));
                    variant.terms.sort_unstable();
                    variants.push(variant);
                }
            }
            variants.push(test.clone());
            variants.dedup();
        }
        let wordings = variants.into_iter().map(|mut test| {
            test.at_least += change.from.map_or(0, |from| test.weight(from));
            self.test(&test)
        });
        wordings.min_by_key(|wording| wording.text.len()).expect("there is the bare test")
    }

    fn test(&self, test: &Test) -> Wording {
        let wording = |text, numbers| Wording { text, tests: 1, numbers };
        let (counted, least): (Vec<_>, _) =
            (test.terms.iter().map(|&(kind, _)| kind).collect(), test.at_least);
        if !test.has_unit_weights() {
            let mut by_weight = BTreeMap::<_, Vec<_>>::new();
            for &(kind, weight) in &test.terms {
                by_weight.entry(weight).or_default().push(kind);
            }
            let terms = by_weight.iter().rev().map(|(weight, kinds)| {
                format!("{weight} for each {}", self.phrases(kinds, "or").0.join(", or "))
            });
            let terms = terms.collect::<Vec<_>>().join("; ");
            let text = format!("the jobs add up to {least} or more, counting {terms}");
            return wording(text, by_weight.len() + 1);
        }
        if let Some(stations) = self.full_stations(&counted, least) {
            let verb = if stations.len() == 1 { "is" } else { "are" };
            return wording(format!("{} {verb} full", list(&stations, "and")), 0);
        }
        if least == 1 {
            let (phrases, _) = self.phrases(&counted, "or");
            return wording(format!("there is a job {}", phrases.join(", or one ")), 0);
        }
        let (phrases, is_one_place) = self.phrases(&counted, "and");
        let rest = match &phrases[1..] {
            [] if is_one_place => String::new(),
            [] => " together".to_owned(),
            more => format!(", counting also those {}", more.join(", and those ")),
        };
        wording(format!("there are {least} or more jobs {}{rest}", phrases[0]), 1)
    }

    /// The names of the stations, if it takes all of their room to make so many of these jobs. A
    /// station with a buffer is not called full, which could mean the buffer alone.
    fn full_stations(&self, counted: &[usize], jobs: u32) -> Option<Vec<String>> {
        let stations = counted.iter().map(|&kind| self.kinds.all[kind].resource / 2);
        let stations: BTreeSet<_> = stations.collect();
        let (mut room, mut kinds) = (0, 0);
        for &station in &stations {
            if self.kinds.units[2 * station + 1] > 0 {
                return None;
            }
            room += u64::from(self.kinds.units[2 * station]);
            kinds += self.kinds.at_station(station).count();
        }
        let are_full = kinds == counted.len() && room == u64::from(jobs);
        are_full.then(|| stations.into_iter().map(|station| self.names.station(station)).collect())
    }

    /// What may follow "jobs" to name these kinds, each of them once; and whether the last phrase
    /// names only one step or station.
    pub(super) fn phrases(&self, counted: &[usize], conjunction: &str) -> (Vec<String>, bool) {
        let all = &self.kinds.all;
        let mut steps_of = BTreeMap::<_, Vec<_>>::new();
        for kinds in counted.chunk_by(|&one, &other| all[one].step == all[other].step) {
            for part in self.parts(kinds) {
                steps_of.entry(part).or_default().push(all[kinds[0]].step);
            }
        }
        let (mut phrases, mut is_one_place) = (Vec::new(), false);
        for (part, steps) in steps_of {
            let (places, is_one) = self.names.places(&steps);
            let places = list(&places, conjunction);
            is_one_place = is_one;
            phrases.push(match part {
                Part::All => format!("at {places}"),
                Part::Waiting => format!("waiting for {places}"),
                Part::NotDone => format!("waiting or in service at {places}"),
                Part::InService => format!("in service at {places}"),
                Part::NotWaiting => format!("in service or done at {places}"),
                Part::Done => format!("done with {places}"),
                Part::Outcome { step, outcome } => {
                    format!("done with {} ({})", self.names.step(step), self.outcome(step, outcome))
                }
            });
        }
        (phrases, is_one_place)
    }

    /// Splits some kinds of one step into the fewest parts.
    fn parts(&self, counted: &[usize]) -> Vec<Part> {
        let all = &self.kinds.all;
        let step = all[counted[0]].step;
        let (mut left, mut parts) = (counted.to_vec(), Vec::new());
        let outcomes = counted.iter().filter_map(|&kind| match all[kind].status {
            Status::Done(outcome) => Some(Part::Outcome { step, outcome }),
            Status::Waiting | Status::InService => None,
        });
        let pairs = [(Part::All, 1), (Part::NotDone, 2), (Part::NotWaiting, 2)];
        let singles = [Part::Waiting, Part::InService, Part::Done].into_iter().chain(outcomes);
        for (part, fewest) in pairs.into_iter().chain(singles.map(|part| (part, 1))) {
            let kinds = self.kinds.of_step[step].clone();
            let kinds: Vec<_> = kinds.filter(|&kind| part.includes(all[kind].status)).collect();
            if kinds.len() >= fewest && kinds.iter().all(|kind| left.contains(kind)) {
                left.retain(|kind| !kinds.contains(kind));
                parts.push(part);
            }
        }
        parts
    }

    fn outcome(&self, step: usize, outcome: usize) -> String {
        let outcomes = &self.kinds.model.line().steps()[step].outcomes;
        let described = &outcomes[outcome];
        let mut ways: Vec<_> = described.next.iter().map(|&to| self.names.step(to)).collect();
        ways.extend(described.may_end.then(|| "the exit".to_owned()));
        let passes = outcomes.iter().filter(|other| !other.is_rework && !other.next.is_empty());
        match (described.is_rework, outcomes.iter().any(|other| other.is_rework), passes.count()) {
            (true, ..) => "failed".to_owned(),
            (false, true, 1) => "passed".to_owned(),
            (false, true, _) => format!("passed and bound for {}", list(&ways, "or")),
            (false, false, _) => format!("bound for {}", list(&ways, "or")),
        }
    }
}
