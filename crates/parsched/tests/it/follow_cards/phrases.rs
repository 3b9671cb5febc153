//! The names of actions, and the counts and conditions of holds, exceptions and points.

use parsched_testkit::reader::{Cursor, Job, Jobs, Status, Table};

/// What a person sees: the jobs, and the turn of the mix from 1.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) struct State {
    pub(super) jobs: Vec<Job>,
    pub(super) turn: usize,
}

/// A job before and after; a new one has no before, and one that leaves no after.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Action(pub(super) Option<Job>, pub(super) Option<Job>);

/// The actions that a name stands for, and at which turns; all if there are none.
pub(super) struct Name(Vec<Action>, Vec<usize>);

pub(super) enum Test {
    Jobs(Jobs, std::ops::RangeInclusive<usize>),
    Turn(Vec<usize>),
}

type Statuses = fn(Status) -> bool;
const ALL: Statuses = |_| true;
const DONE: Statuses = |status| matches!(status, Status::Done(_));
const UNFINISHED: Statuses = |status| !DONE(status);

impl State {
    pub(super) fn count(&self, jobs: &Jobs) -> usize {
        self.jobs.iter().filter(|job| jobs.contains(job)).count()
    }

    pub(super) fn meets(&self, tests: &[Test]) -> bool {
        tests.iter().all(|test| match test {
            Test::Jobs(jobs, range) => range.contains(&self.count(jobs)),
            Test::Turn(turns) => turns.contains(&self.turn),
        })
    }
}

impl Name {
    pub(super) fn fits(&self, action: Action, state: &State) -> bool {
        self.0.contains(&action) && (self.1.is_empty() || self.1.contains(&state.turn))
    }
}

/// All that the routes allow.
pub(super) fn actions(table: &Table) -> Vec<Action> {
    let mut actions = Vec::new();
    for (at, step) in table.steps.iter().enumerate() {
        let in_service = Some((at, Status::Working));
        actions.extend(step.first.then_some(Action(None, in_service)));
        actions.push(Action(Some((at, Status::Waiting)), in_service));
        for (drawn, outcome) in step.outcomes.iter().enumerate().filter(|(_, way)| !way.leaves()) {
            for way in &outcome.ways {
                let moved = way.map(|to| (to, table.status_after_move(at, to)));
                actions.push(Action(Some((at, Status::Done(drawn))), moved));
            }
        }
    }
    actions
}

pub(super) fn name(words: &mut Cursor<'_>) -> Option<Name> {
    let (table, mut turns) = (words.table, Vec::new());
    let mut fitting = actions(table);
    if words.skip("load a job") {
        let product = after(words, " of ", product);
        let step = after(words, " into ", Cursor::step);
        turns = after(words, " (turn ", numbers).unwrap_or_default();
        words.take(if turns.is_empty() { "" } else { ")" })?;
        fitting.retain(|action| {
            matches!(action, Action(None, Some((at, _)))
                if step.is_none_or(|step| step == *at)
                    && product.as_ref().is_none_or(|steps| steps.contains(at)))
        });
    } else if let Some(step) = after(words, "start ", Cursor::step) {
        fitting.retain(|action| action.0 == Some((step, Status::Waiting)));
    } else if let Some(step) = after(words, "let a job leave after ", Cursor::step) {
        fitting.retain(|action| matches!(action, Action(Some((at, _)), None) if *at == step));
    } else {
        words.take("move a job")?;
        let from = after(words, " from ", Cursor::step);
        let to = after(words, " into ", Cursor::step)?;
        fitting.retain(|action| {
            matches!(action, Action(Some((at, Status::Done(_))), Some((next, _)))
                if *next == to && from.is_none_or(|from| from == *at))
        });
        // Jobs that have the same ways before them are alike, whether they have passed or failed.
        let outcome = |action: &Action| match action.0 {
            Some((at, Status::Done(drawn))) => (at, &table.steps[at].outcomes[drawn]),
            _ => unreachable!("only a job that is done moves"),
        };
        let is_rework = words.skip(" for rework");
        let meant = fitting.iter().map(outcome).min_by_key(|way| way.1.is_rework != is_rework)?;
        assert!(fitting.iter().all(|action| outcome(action).0 == meant.0), "from which step?");
        fitting.retain(|action| outcome(action).1.ways == meant.1.ways);
        return Some(Name(fitting, turns));
    }
    assert_eq!(fitting.len(), 1, "which action is meant before \"{}\"?", words.rest);
    Some(Name(fitting, turns))
}

/// What follows "while".
pub(super) fn tests(words: &mut Cursor<'_>) -> Option<Vec<Test>> {
    words.list(&[", and "], |words| {
        if let Some(turns) = after(words, "it is turn ", numbers) {
            return Some(Test::Turn(turns));
        }
        let range = if words.skip("there are no ") {
            0..=0
        } else if words.skip("there is any ") {
            1..=usize::MAX
        } else if words.skip("there is at most ") || words.skip("there are at most ") {
            0..=words.number().filter(|_| words.skip(" "))?
        } else {
            words.take("there are ")?;
            words.number().filter(|_| words.skip(" or more "))?..=usize::MAX
        };
        Some(Test::Jobs(count(words)?, range))
    })
}

/// "finished jobs at Lathe", or "job waiting for face or done with turn".
pub(super) fn count(words: &mut Cursor<'_>) -> Option<Jobs> {
    let table = words.table;
    if words.skip("servers down at ") || words.skip("server down at ") {
        return Some(table.jobs_at(&places(words)?, |status| status == Status::Down));
    }
    let kinds = [("unfinished job", UNFINISHED), ("finished job", DONE), ("job", ALL)];
    let (_, wanted) = kinds.into_iter().find(|(noun, _)| words.skip(noun))?;
    words.skip("s");
    words.take(" ")?;
    let jobs = words.list(&[" or "], phrase)?.into_iter().flatten();
    Some(jobs.filter(|job| wanted(job.1)).collect())
}

fn phrase(words: &mut Cursor<'_>) -> Option<Jobs> {
    let table = words.table;
    if words.skip("in the line") {
        return Some(table.jobs_at(&Vec::from_iter(0..table.steps.len()), ALL));
    }
    if let Some(steps) = after(words, "of ", product) {
        return words.take(" in the line").map(|()| table.jobs_at(&steps, ALL));
    }
    if let Some(first) = after(words, "at stages ", Cursor::number) {
        let last = after(words, " to ", Cursor::number)?;
        let start = after(words, " of ", product).map_or(0, |steps| steps[0]);
        return Some(table.jobs_at(&Vec::from_iter(start + first - 1..start + last), ALL));
    }
    if let Some(first) = after(words, "from ", Cursor::step) {
        let last = after(words, " to ", Cursor::step)?;
        return Some(table.jobs_at(&Vec::from_iter(first..=last), ALL));
    }
    if words.skip("that have finished ") || words.skip("that has finished ") {
        let (first, last) = (words.step()?, after(words, " but not ", Cursor::step)?);
        let between = table.jobs_at(&Vec::from_iter(first + 1..last), ALL);
        return Some(
            &(&between | &table.jobs_at(&[first], DONE)) | &table.jobs_at(&[last], UNFINISHED),
        );
    }
    if let Some(jobs) = words.attempt(bound_for) {
        return Some(jobs);
    }
    let parts: [(_, Statuses); 8] = [
        ("at ", ALL),
        ("unfinished at ", UNFINISHED),
        ("waiting for ", |status| status == Status::Waiting),
        ("waiting at ", |status| status == Status::Waiting),
        ("in service at ", |status| matches!(status, Status::Working | Status::Down)),
        ("done with ", DONE),
        ("finished at ", DONE),
        ("held up by a repair at ", |status| status == Status::Down),
    ];
    let (_, wanted) = parts.into_iter().find(|(part, _)| words.skip(part))?;
    Some(table.jobs_at(&places(words)?, wanted))
}

fn bound_for(words: &mut Cursor<'_>) -> Option<Jobs> {
    let step = after(words, "done with ", Cursor::step)?;
    let ways = after(words, " and bound for ", Cursor::ways)?;
    let outcomes = &words.table.steps[step].outcomes;
    Some(words.table.jobs_at(&[step], |status| {
        matches!(status, Status::Done(drawn) if ways == outcomes[drawn].ways.iter().copied().collect())
    }))
}

/// The steps of "Lathe or Bench", or of "stage 2, 5 or 7".
fn places(words: &mut Cursor<'_>) -> Option<Vec<usize>> {
    let stages = words.attempt(|words| after(words, "stage ", numbers).filter(|all| all.len() > 1));
    match stages {
        Some(stages) => Some(stages.iter().map(|stage| stage - 1).collect()),
        None => Some(words.list(&[", ", " or "], Cursor::place)?.concat()),
    }
}

/// The steps of a product.
fn product(words: &mut Cursor<'_>) -> Option<Vec<usize>> {
    let steps = &words.table.steps;
    let named = words.name("product", steps.iter().map(|step| step.product.as_str()))?;
    Some((0..steps.len()).filter(|&at| steps[at].product == steps[named].product).collect())
}

fn numbers(words: &mut Cursor<'_>) -> Option<Vec<usize>> {
    words.list(&[", ", " or "], Cursor::number)
}

/// What `read` makes of the words after `lead`, if that comes next.
pub(super) fn after<'a, T>(
    words: &mut Cursor<'a>,
    lead: &str,
    read: impl FnOnce(&mut Cursor<'a>) -> Option<T>,
) -> Option<T> {
    words.attempt(|words| words.take(lead).and_then(|()| read(words)))
}
