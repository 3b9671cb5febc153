//! Naming counts by their places. A count's own label may be relative to an action ("the next
//! step"), or out of date in an edited file.

use std::collections::{BTreeMap, BTreeSet, HashMap};

use parsched_crl::{LineNet, StepNodes};
use parsched_net::{Count, PlaceId};
use parsched_policy::{Condition, listed, singular};

pub(super) struct CountNames<'a> {
    pub line: &'a LineNet,
    /// The line's own labels.
    known: HashMap<Vec<PlaceId>, String>,
    /// For each place of jobs, their step.
    step_of: HashMap<PlaceId, usize>,
    /// For each station.
    steps_at: Vec<Vec<usize>>,
}

/// Some of the jobs at a step.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Part {
    All,
    Unfinished,
    Waiting,
    InService,
    Done,
    Down,
}

impl<'a> CountNames<'a> {
    pub(super) fn new(line: &'a LineNet) -> Self {
        let known = line.counts().into_iter().map(|count| (count.places, count.label)).collect();
        let steps = line.steps().iter().enumerate();
        let step_of = steps.flat_map(|(step, nodes)| nodes.places().map(move |p| (p, step)));
        let mut steps_at = vec![Vec::new(); line.stations().len()];
        for (index, step) in line.line().steps().iter().enumerate() {
            steps_at[step.station].push(index);
        }
        Self { line, known, step_of: step_of.collect(), steps_at }
    }

    /// Words to go after "while"; `None` if there are no conditions.
    pub(super) fn conditions(&self, conditions: &[Condition]) -> Option<String> {
        let words: Vec<_> = conditions.iter().map(|condition| self.condition(condition)).collect();
        (!words.is_empty()).then(|| words.join(", and "))
    }

    pub(super) fn plural(&self, count: &Count) -> String {
        self.named(count).label
    }

    /// What `count` counts, to go after "for each".
    pub(super) fn unit(&self, count: &Count) -> String {
        let label = self.named(count).label;
        singular(&label).unwrap_or_else(|| format!("of the {label}"))
    }

    fn condition(&self, Condition { count, threshold, .. }: &Condition) -> String {
        // Exactly one turn is due, so a count of turns is 0 or 1.
        let ring = self.line.turns();
        if count.places.iter().all(|place| ring.contains(place)) {
            let turns = (1_usize..).zip(ring);
            let met =
                turns.filter(|(_, turn)| threshold.admits(count.places.contains(turn).into()));
            let met: Vec<_> = met.map(|(number, _)| number.to_string()).collect();
            if !met.is_empty() {
                return format!("it is turn {}", listed(&met, "or"));
            }
        }
        Condition::new(self.named(count), *threshold).words()
    }

    fn named(&self, count: &Count) -> Count {
        let (net, places) = (self.line.net(), &count.places);
        let label = if let Some(label) = self.known.get(places) {
            label.clone()
        } else if places.is_empty() {
            "tokens in no place".to_owned()
        } else if let Some(label) = self.of_jobs(places) {
            label
        } else {
            let names: Vec<_> = places.iter().map(|&p| format!("\"{}\"", net[p].words())).collect();
            format!("tokens in {}", listed(&names, "or"))
        };
        Count::new(label, places.iter().copied())
    }

    /// `None` unless the places hold jobs, and a person can tell which.
    fn of_jobs(&self, places: &[PlaceId]) -> Option<String> {
        let mut by_step = BTreeMap::<_, BTreeSet<_>>::new();
        for place in places {
            by_step.entry(*self.step_of.get(place)?).or_default().insert(*place);
        }
        let mut by_part = BTreeMap::<_, BTreeSet<_>>::new();
        let mut by_outcome = Vec::new();
        for (step, mut left) in by_step {
            for part in Part::ALL {
                let whole = part.places(&self.line.steps()[step]);
                if !whole.is_empty() && whole.is_subset(&left) {
                    left.retain(|place| !whole.contains(place));
                    by_part.entry(part).or_default().insert(step);
                }
            }
            for place in left {
                let done = self.line.net()[place].words().strip_prefix("jobs ");
                by_outcome.push(done.filter(|words| words.starts_with("done"))?.to_owned());
            }
        }
        if let (Some(steps), 1, []) =
            (by_part.get(&Part::Unfinished), by_part.len(), &by_outcome[..])
        {
            return Some(format!(
                "unfinished jobs {}",
                self.phrase(Part::Unfinished, ("at", "at"), steps)
            ));
        }
        let phrases = by_part.iter().map(|(&part, steps)| self.phrase(part, part.words(), steps));
        Some(format!("jobs {}", phrases.chain(by_outcome).collect::<Vec<_>>().join(" or ")))
    }

    /// Names stations if the part is all that they have of its kind, and else the steps.
    fn phrase(&self, part: Part, words: (&str, &str), steps: &BTreeSet<usize>) -> String {
        let line = self.line.line();
        let stations: BTreeSet<_> = steps.iter().map(|&step| line.steps()[step].station).collect();
        let mut visits = stations.iter().flat_map(|&station| &self.steps_at[station]);
        let is_whole = visits
            .all(|&step| steps.contains(&step) || part.places(&self.line.steps()[step]).is_empty());
        if is_whole && stations.len() < steps.len() {
            let names: Vec<_> =
                stations.iter().map(|&at| line.stations()[at].name.clone()).collect();
            return format!("{} {}", words.1, listed(&names, "or"));
        }
        let names: Vec<_> = steps.iter().map(|&step| line.steps()[step].name.clone()).collect();
        let number =
            |name: &String| Some(name.strip_prefix("stage ")?.parse::<u32>().ok()?.to_string());
        match names.iter().map(number).collect::<Option<Vec<_>>>() {
            Some(numbers) => format!("{} stage {}", words.0, listed(&numbers, "or")),
            None => format!("{} {}", words.0, listed(&names, "or")),
        }
    }
}

impl Part {
    /// The larger parts come first.
    const ALL: [Self; 6] =
        [Self::All, Self::Unfinished, Self::Waiting, Self::InService, Self::Done, Self::Down];

    fn places(self, step: &StepNodes) -> BTreeSet<PlaceId> {
        let in_service = step.in_service.iter().chain(&step.down).copied();
        match self {
            Self::All => step.places().collect(),
            Self::Unfinished => in_service.chain(step.waiting).collect(),
            Self::Waiting => step.waiting.into_iter().collect(),
            Self::InService => in_service.collect(),
            Self::Done => step.finished().collect(),
            Self::Down => step.down.iter().copied().collect(),
        }
    }

    /// To go before the name of a step, and before that of a station.
    fn words(self) -> (&'static str, &'static str) {
        match self {
            Self::All => ("at", "at"),
            Self::Unfinished => ("unfinished at", "unfinished at"),
            Self::Waiting => ("waiting for", "waiting at"),
            Self::InService => ("in service at", "in service at"),
            Self::Done => ("done with", "finished at"),
            Self::Down => ("held up by a repair at", "held up by a repair at"),
        }
    }
}
