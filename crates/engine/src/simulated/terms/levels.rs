//! Terms for a line with arrivals: for each action, the levels of a few queues along its route.
//!
//! Each action has weights of its own, since its time and its place in the route decide what a job at the
//! next step is worth. On re-entrant networks, weights that all actions share do far worse.

use parsched_crl::{LineNet, Role};
use parsched_floor::{alike, contested};
use parsched_net::Count;
use parsched_policy::{Scale, Term};

use super::line::{at_their_stations, route};

/// What the rules count, the most useful first.
pub(crate) const UNITS: [&str; 4] = [
    "job in its own queue",
    "job at the next step",
    "job at the station of the next step",
    "job at the second step ahead",
];

pub(super) fn terms(line: &LineNet) -> Vec<Term> {
    let jobs_at = |steps: &[usize]| {
        steps.iter().flat_map(|&step| line.steps()[step].places()).collect::<Vec<_>>()
    };
    let mut terms = Vec::new();
    for action in contested(line) {
        let role = line.role(action);
        let (own, next) = match role {
            Role::Move { from, to } | Role::Fetch { from, to: Some(to) } => {
                (from, route(line, Vec::new(), to).split_off(1))
            }
            _ => (role.step(), route(line, Vec::new(), role.step()).split_off(2)),
        };
        let product = line.line().steps()[own].product;
        let own = match (role, line.outside(product)) {
            (Role::Load { .. }, Some(outside)) => vec![outside],
            // Jobs at hand have no queue, and it is those in the line that speak against another.
            (Role::Load { .. }, None) => line.jobs_of(product).collect(),
            _ => jobs_at(&[own]),
        };
        let counted = [
            own,
            jobs_at(&next[0]),
            jobs_at(&at_their_stations(line, &next[0])),
            jobs_at(&next[1]),
        ];
        for (index, (unit, places)) in UNITS.into_iter().zip(&counted).enumerate() {
            if places.is_empty() || counted[..index].contains(places) {
                continue;
            }
            let count = Count::new(unit.replacen("job", "jobs", 1), places.iter().copied());
            let counts = alike(line, action).into_iter().map(|id| (id, count.clone())).collect();
            let mut term = Term::new(&line.group_of(action).words, unit, 0.0, counts);
            term.scale = Scale::Level;
            terms.push(term);
        }
    }
    terms
}
