//! Terms for a line: what a dispatcher sees when looking along the route of a job.

use parsched_crl::{Fill, LineNet, Role, StepNodes};
use parsched_net::{Count, PlaceId, TransitionId};
use parsched_policy::Term;

/// The steps around a start, from the one before it.
const AROUND_A_START: [&str; 6] = [
    "the step before",
    "the same step",
    "the next step",
    "the second step ahead",
    "the third step ahead",
    "the fourth step ahead",
];
/// The steps around a move, from the one that it leaves.
const AROUND_A_MOVE: [&str; 5] = [
    "the step that it leaves",
    "the step that it enters",
    "the step after the one that it enters",
    "the second step after the one that it enters",
    "the third step after the one that it enters",
];
/// Within this many steps of those lists, finished and unfinished jobs are told apart. Further
/// off, that would add terms to learn and tell little.
const NEAR: usize = 4;
/// Within this many, terms also tell whether a server is busy, and which jobs are about to come.
const NEAREST: usize = 3;
/// Where a route fans out to more steps than this, the jobs there say little of any one job's way,
/// and are not counted.
const WIDEST: usize = 40;
/// A term that would read more places than this, over all its decisions, is not offered: it would
/// slow every choice, and take seconds to set up.
const MOST_PLACES: usize = 300_000;

/// Which jobs a term counts.
#[derive(Clone, Copy, Debug)]
enum Jobs {
    All,
    Unfinished,
    Finished,
    InService,
}

/// A decision, with the steps that its job may have come from, is at, and may go to in turn.
type Route = (TransitionId, Vec<Vec<usize>>);

pub(super) fn terms(line: &LineNet) -> Vec<Term> {
    let (mut starts, mut moves, mut unloads, mut loads) =
        (Vec::new(), Vec::new(), Vec::new(), Vec::new());
    for transition in line.net().transition_ids() {
        match line.role(transition) {
            Role::Move { from, to } => moves.push((transition, route(line, vec![from], to))),
            Role::Fetch { from, to } => {
                let mut route = route(line, vec![from], to.unwrap_or(from));
                if to.is_none() {
                    route[1..].fill(Vec::new());
                }
                moves.push((transition, route));
            }
            Role::Start { step } => {
                starts.push((transition, route(line, steps_before(line, step), step)))
            }
            Role::Unload { step } => {
                unloads.push((transition, route(line, steps_before(line, step), step)))
            }
            Role::Load { step } => {
                starts.push((transition, route(line, Vec::new(), step)));
                loads.push((transition, step));
            }
            _ => {}
        }
    }
    let mut terms = along(line, "a start or load", &starts, &AROUND_A_START);
    terms.extend(along(line, "a move", &moves, &AROUND_A_MOVE));
    terms.extend(of_equipment(line, &starts, &unloads));
    terms.extend(of_all_actions(line, [starts, moves].concat()));
    terms.extend(of_loads(line, &loads).into_iter().flatten());
    terms
}

fn steps_before(line: &LineNet, step: usize) -> Vec<usize> {
    let mut before: Vec<_> = line.steps()[step].moves.iter().map(|&(from, _)| from).collect();
    before.dedup();
    before
}

/// For the actions that only equipment has: what waits for them, what is about to, and what they feed.
fn of_equipment(line: &LineNet, starts: &[Route], unloads: &[Route]) -> Vec<Term> {
    let those = |is_meant: fn(&parsched_crl::ActionGroup) -> bool| -> Vec<_> {
        starts.iter().filter(|(start, _)| is_meant(line.group_of(*start))).cloned().collect()
    };
    let mut terms = Vec::new();
    for (subject, routes) in [
        ("a changeover", &those(|group| group.is_changeover)[..]),
        ("a part batch", &those(|group| group.fill == Some(Fill::Part))),
        ("an unloading", unloads),
    ] {
        let near = along(line, subject, routes, &AROUND_A_START[..NEAREST]);
        terms.extend(
            near.into_iter()
                .filter(|term| !term.unit.contains("feeds") && !term.unit.contains("in service")),
        );
    }
    terms
}

/// `before`, `step`, and the steps that can follow in turn.
pub(super) fn route(line: &LineNet, before: Vec<usize>, step: usize) -> Vec<Vec<usize>> {
    let onward = std::iter::successors(Some(vec![step]), |steps| {
        let next = steps.iter().flat_map(|&step| &line.line().steps()[step].next);
        let mut next: Vec<_> = next.copied().collect();
        next.sort_unstable();
        next.dedup();
        if next.len() > WIDEST {
            next.clear();
        }
        Some(next)
    });
    std::iter::once(before).chain(onward).take(AROUND_A_START.len()).collect()
}

/// All the steps at the stations of these.
pub(super) fn at_their_stations(line: &LineNet, here: &[usize]) -> Vec<usize> {
    let steps = line.line().steps();
    let mut is_meant = vec![false; line.stations().len()];
    for &step in here {
        is_meant[steps[step].station] = true;
    }
    (0..steps.len()).filter(|&step| is_meant[steps[step].station]).collect()
}

/// The jobs at each of `positions`, and at its station.
fn along(line: &LineNet, subject: &str, routes: &[Route], positions: &[&str]) -> Vec<Term> {
    let feeding = |here: Vec<usize>| -> Vec<usize> {
        here.iter().flat_map(|&step| &line.steps()[step].moves).map(|&(from, _)| from).collect()
    };
    let mut terms = Vec::new();
    for (position, location) in positions.iter().enumerate() {
        let here = routes.iter().map(|(action, route)| (*action, route[position].clone()));
        let wide = here.clone().map(|(action, here)| (action, at_their_stations(line, &here)));
        let (at_step, at_station) =
            (format!("at {location}"), format!("at the station of {location}"));
        let kinds = match position {
            ..NEAREST => &[Jobs::Unfinished, Jobs::Finished, Jobs::InService][..],
            NEAREST..NEAR => &[Jobs::Unfinished, Jobs::Finished],
            _ => &[Jobs::All],
        };
        if position < NEAR {
            terms.extend(term(line, subject, Jobs::All, &at_step, here.clone()));
        }
        for &jobs in kinds {
            terms.extend(term(line, subject, jobs, &at_step, here.clone()));
            terms.extend(term(line, subject, jobs, &at_station, wide.clone()));
        }
        for jobs in [Jobs::Unfinished, Jobs::Finished].into_iter().filter(|_| position < NEAREST) {
            let steps = wide.clone().map(|(action, steps)| (action, feeding(steps)));
            let location = format!("at a step that feeds the station of {location}");
            terms.extend(term(line, subject, jobs, &location, steps));
        }
    }
    terms
}

/// Each is a sum of other terms. Where those want like points, it stands for them as one rule.
fn of_all_actions(line: &LineNet, mut routes: Vec<Route>) -> Vec<Term> {
    routes.sort_by_key(|&(action, _)| action);
    let mut terms = Vec::new();
    for (position, location) in AROUND_A_START.iter().enumerate().take(NEAR) {
        for jobs in [Jobs::All, Jobs::Finished, Jobs::Unfinished] {
            let here = routes.iter().map(|(action, route)| (*action, route[position].clone()));
            terms.extend(term(line, "any action", jobs, &format!("at {location}"), here));
        }
    }
    terms
}

fn of_loads(line: &LineNet, loads: &[(TransitionId, usize)]) -> [Option<Term>; 2] {
    let (steps, products) = (line.line().steps(), line.line().products());
    let all = loads.iter().map(|&(load, _)| (load, (0..steps.len()).collect()));
    let of_product = |step: usize| products[steps[step].product].steps.clone().collect();
    let same_product = loads.iter().map(|&(load, step)| (load, of_product(step)));
    [
        term(line, "a load", Jobs::All, "in the line", all),
        term(line, "a load", Jobs::All, "of its product in the line", same_product),
    ]
}

fn term(
    line: &LineNet,
    subject: &str,
    jobs: Jobs,
    location: &str,
    steps: impl Iterator<Item = (TransitionId, Vec<usize>)>,
) -> Option<Term> {
    let (mut counts, mut size) = (Vec::new(), 0);
    for (transition, mut steps) in steps {
        steps.dedup();
        let places = steps.into_iter().flat_map(|step| jobs.places(&line.steps()[step]));
        let count =
            Count::new(format!("{} {location}", jobs.noun().replacen("job", "jobs", 1)), places);
        size += count.places.len();
        if size > MOST_PLACES {
            return None;
        }
        counts.push((transition, count));
    }
    Some(Term::new(subject, format!("{} {location}", jobs.noun()), 0.0, counts))
}

impl Jobs {
    fn noun(self) -> &'static str {
        match self {
            Self::All => "job",
            Self::Unfinished => "unfinished job",
            Self::Finished => "finished job",
            Self::InService => "job in service",
        }
    }

    fn places(self, step: &StepNodes) -> impl Iterator<Item = PlaceId> {
        step.places().filter(move |&place| match self {
            Self::All => true,
            Self::InService => step.in_service.contains(&place) || step.down.contains(&place),
            Self::Unfinished => step.finished().all(|done| done != place),
            Self::Finished => step.finished().any(|done| done == place),
        })
    }
}
