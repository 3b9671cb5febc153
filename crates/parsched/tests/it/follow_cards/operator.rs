//! An operator who has the line's table and the text of its cards, and nothing else.
//!
//! A sentence that is not known here makes a test fail, so that no instruction goes unheeded.

use parsched_testkit::reader::{Condition, Cursor, GeneralRule, Jobs, Status, Table};

use super::phrases::{self, Action, Name, State, Test, after};

/// The instructions that [`Operator::next`] follows whether or not they are given, by how they begin.
const HABITS: [&str; 10] = [
    "Look at all cards at the start, whenever a service ends",
    "An action is possible if it has a job and room for it",
    "First take any possible action under \"At once\".",
    "No actions compete: take each at once.",
    "Then take the possible action with the ",
    "Take the possible action with the ",
    "While an exception applies, its number replaces the action's",
    "Of several jobs that an action fits, take the one that has waited longest.",
    "Count jobs before the action.",
    "An unfinished job is waiting or in service, and a finished one is done.",
];
const VOID_HOLDS: &str = "Pass over an action that a hold stops. But if holds stop every possible \
    action, and no job is in service anywhere, ignore the holds for one action.";
const TURNS: &str = "Load only the product whose turn it is. Each load, at any station, ends a turn. \
    The turns repeat: ";

pub(super) struct Operator<'a> {
    table: &'a Table,
    actions: Vec<Action>,
    /// Whether the most points go first, and not the lowest number.
    by_points: bool,
    may_void_holds: bool,
    general: Vec<GeneralRule>,
    pub(super) cards: Vec<Card>,
    /// The product of each turn.
    pub(super) turns: Vec<String>,
}

#[derive(Default)]
pub(super) struct Card {
    pub(super) general: Vec<usize>,
    pub(super) interlocks: Vec<(Vec<Name>, Condition)>,
    cap: Vec<Vec<Test>>,
    pub(super) holds: Vec<(Vec<Name>, Vec<Test>)>,
    holds_below_zero: bool,
    at_once: Vec<Name>,
    entries: Vec<Entry>,
    exceptions: Vec<(Name, f64, Vec<Test>)>,
}

/// A line of an order of priority, or a column of points.
struct Entry {
    name: Name,
    number: f64,
    terms: Vec<(f64, Jobs)>,
    tie: usize,
}

/// The lines of `text` that have no indent, each with those under it, less one indent.
fn outline<'a>(text: &[&'a str]) -> Vec<(&'a str, Vec<&'a str>)> {
    let parts = text.chunk_by(|_, next| next.starts_with(' '));
    parts.map(|part| (part[0], part[1..].iter().map(|line| &line[2..]).collect())).collect()
}

fn read<'a, T>(
    table: &'a Table,
    text: &'a str,
    how: impl FnOnce(&mut Cursor<'a>) -> Option<T>,
) -> T {
    Cursor::whole(table, text, how).unwrap_or_else(|| panic!("what does this mean? {text}"))
}

impl<'a> Operator<'a> {
    pub(super) fn new(table: &'a Table, text: &str) -> Self {
        let mut operator = Self {
            table,
            actions: phrases::actions(table),
            by_points: text.contains("the possible action with the most points on any card"),
            may_void_holds: text.contains(VOID_HOLDS),
            general: Vec::new(),
            cards: table.stations.iter().map(|_| Card::default()).collect(),
            turns: Vec::new(),
        };
        let lines: Vec<_> = text.lines().filter(|line| !line.is_empty()).collect();
        for (heading, lines) in outline(&lines) {
            if heading == "How to use the cards" {
                for line in lines.into_iter().filter(|&line| line != VOID_HOLDS) {
                    assert!(HABITS.iter().any(|habit| line.starts_with(habit)), "{line}");
                }
            } else if heading.starts_with("General interlock ") {
                operator.general.push(read(table, &lines.join(" "), Cursor::general_rule));
            } else {
                let (at, _) = heading.rsplit_once(" (").unwrap();
                let station = read(table, at, |words| after(words, "At ", Cursor::station));
                for (section, lines) in outline(&lines) {
                    operator.read_section(station, section, &lines);
                }
            }
        }
        operator
    }

    fn read_section(&mut self, station: usize, section: &str, lines: &[&str]) {
        let (table, card) = (self.table, &mut self.cards[station]);
        if section == "Points" {
            return card.entries.extend(columns(table, lines));
        }
        let names = |words: &mut Cursor<'_>| {
            after(words, "Do not ", |words| words.list(&[" or "], phrases::name))
        };
        for line in lines.iter().map(|line| line.strip_suffix('.').unwrap_or(line)) {
            let numbered =
                || line.split_once(' ').map(|(n, rest)| (n.parse().unwrap(), rest.trim()));
            if let Some(rest) = line.strip_prefix("General interlock ") {
                let number: usize = rest.strip_suffix(" applies here").unwrap().parse().unwrap();
                card.general.push(number - 1);
            } else if let Some(turns) = line.strip_prefix(TURNS) {
                let product = |turn: &str| turn.split_once(") ").unwrap().1.to_owned();
                self.turns = turns.split(", ").map(product).collect();
            } else if section == "Interlocks" {
                card.interlocks.push(read(table, line, |words| {
                    Some((names(words)?, after(words, " while ", Cursor::condition)?))
                }));
            } else if section == "Release" {
                let cap =
                    |words: &mut Cursor<'_>| after(words, "Do not load while ", phrases::tests);
                card.cap.push(read(table, line, cap));
            } else if line == "Do not take an action with fewer than 0 points" {
                card.holds_below_zero = true;
            } else if section == "Holds" {
                card.holds.push(read(table, line, |words| {
                    Some((
                        names(words)?,
                        after(words, " while ", phrases::tests).unwrap_or_default(),
                    ))
                }));
            } else if section == "At once" {
                card.at_once.push(read(table, line, phrases::name));
            } else if section == "Order of priority" {
                let (number, name) = numbered().unwrap();
                let name = read(table, name, phrases::name);
                card.entries.push(Entry { name, number, terms: Vec::new(), tie: 0 });
            } else {
                assert_eq!(section, "Exceptions");
                let (number, rest) = numbered().unwrap();
                card.exceptions.push(read(table, rest, |words| {
                    let name = phrases::name(words)?;
                    let always = words.skip(", always").then(Vec::new);
                    Some((
                        name,
                        number,
                        always.or_else(|| after(words, ", while ", phrases::tests))?,
                    ))
                }));
            }
        }
    }

    /// The action to take now; `None` to wait.
    pub(super) fn next(&mut self, state: &State) -> Option<Action> {
        let mut possible = self.actions.clone();
        possible.retain(|&action| self.is_possible(action, state));
        let mut ranked = Vec::new();
        for action in possible {
            let (card, fits) = (self.card_of(action), |name: &Name| name.fits(action, state));
            if card.at_once.iter().any(fits) {
                return Some(action);
            }
            let entry = card.entries.iter().find(|entry| fits(&entry.name));
            let entry = entry.unwrap_or_else(|| panic!("{action:?} is not on its card"));
            let exception = card.exceptions.iter().find(|e| fits(&e.0) && state.meets(&e.2));
            let terms = entry.terms.iter().map(|(points, jobs)| points * state.count(jobs) as f64);
            let number = exception.map_or(entry.number, |e| e.1) + terms.sum::<f64>();
            let is_held = (card.holds_below_zero && number < 0.0)
                || card.holds.iter().any(|hold| hold.0.iter().any(fits) && state.meets(&hold.1));
            ranked.push((
                (is_held, if self.by_points { -number } else { number }, entry.tie),
                action,
            ));
        }
        let ((is_held, ..), action) =
            ranked.into_iter().min_by(|a, b| a.0.partial_cmp(&b.0).unwrap())?;
        (!is_held || (self.may_void_holds && !is_anything_in_service(state))).then_some(action)
    }

    pub(super) fn after(&self, action: Action, state: &State) -> State {
        let State { mut jobs, mut turn } = state.clone();
        match action.0 {
            Some(job) => drop(jobs.remove(jobs.iter().position(|&other| other == job).unwrap())),
            None => turn = turn % self.turns.len().max(1) + 1,
        }
        jobs.extend(action.1);
        jobs.sort_unstable();
        State { jobs, turn }
    }

    fn station_of(&self, action: Action) -> usize {
        self.table.steps[action.1.or(action.0).unwrap().0].station
    }

    fn card_of(&self, action: Action) -> &Card {
        &self.cards[self.station_of(action)]
    }

    fn is_possible(&mut self, action: Action, state: &State) -> bool {
        let (table, station) = (self.table, self.station_of(action));
        let card = &self.cards[station];
        let has_job = match action {
            Action(Some(job), _) => state.jobs.contains(&job),
            Action(None, job) => {
                let product = &table.steps[job.unwrap().0].product;
                self.turns.get(state.turn - 1).is_none_or(|due| due == product)
                    && !card.cap.iter().any(|cap| state.meets(cap))
            }
        };
        if !has_job {
            return false;
        }
        let jobs = self.after(action, state).jobs;
        let forbids = |(names, condition): &(Vec<Name>, Condition)| {
            names.iter().any(|name| name.fits(action, state)) && condition.is_met(&state.jobs)
        };
        table.stations[station].fits(table.counts(jobs.iter().copied(), station))
            && !card.interlocks.iter().any(forbids)
            && !card.general.iter().any(|&rule| self.general[rule].forbids(table, &jobs))
    }
}

pub(super) fn is_anything_in_service(state: &State) -> bool {
    state.jobs.iter().any(|job| matches!(job.1, Status::Working | Status::Down))
}

fn columns(table: &Table, lines: &[&str]) -> Vec<Entry> {
    let rows: Vec<Vec<_>> =
        lines.iter().map(|row| row.split('|').map(str::trim).collect()).collect();
    let [names, bases, terms @ .., ties] = &rows[..] else { panic!("{rows:?}") };
    assert_eq!([names[0], bases[0], ties[0]], ["action", "base", "tie number"]);
    let column = |at: usize| {
        let mut counted = Vec::new();
        for row in terms.iter().filter(|row| row[at] != "-") {
            let points: f64 = row[0].strip_suffix(" for each").unwrap().parse().unwrap();
            let counts = read(table, row[at], |words| words.list(&[", and each "], phrases::count));
            counted.extend(counts.into_iter().map(|jobs| (points, jobs)));
        }
        let name = read(table, names[at], phrases::name);
        Entry {
            name,
            number: bases[at].parse().unwrap(),
            terms: counted,
            tie: ties[at].parse().unwrap(),
        }
    };
    (1..names.len()).map(column).collect()
}
