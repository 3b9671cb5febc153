//! A supervisor from the enumerated states.
//!
//! Taking a job out of a safe state leaves it safe. With weights that are not negative it is
//! therefore enough to admit the *maximal* safe states and to cut off the *minimal* unsafe states
//! that lie one move beyond a safe one.

use super::cover::cover;
use super::design::{Design, MAX_INEQUALITIES, Method};
use super::routes::{Cut, Routes};
use super::separation::Separator;
use super::state_space::{LastSteps, Reach, StateSpace};

/// More would give larger loops a maximally permissive supervisor, for seconds and memory.
const MAX_STATES: usize = 1_000_000;
/// The limit on states times nodes, which is what time depends on.
const MAX_CELLS: usize = 25_000_000;
/// Beyond this many fillings of the slots, the reachable ones are not worth counting.
const MAX_FILLINGS: f64 = 1e9;
/// The limit when enumeration would only remove redundant inequalities.
const MAX_FILLINGS_TO_PRUNE: f64 = 1e5;

/// `known` are cuts that admit every safe state. `None` if the loop is too large.
pub(super) fn supervise(routes: &Routes, known: Vec<Cut>, effort: f64) -> Option<Design> {
    let space = explore(routes, MAX_FILLINGS * effort, effort)?;
    let mut separator = Separator::new(routes.nodes.len());
    let mut allowed = vec![true; space.len()];
    let mut sacrifices: Vec<Cut> = Vec::new();
    loop {
        let reach = space.reached(&space.emptiable(&allowed));
        let unsafe_states = minimal_boundary(&space, &reach);
        separator.protect(maximal(&space, &reach.inside));
        let given = [&known[..], &sacrifices].concat();
        let outcome = separator.cut_off(&unsafe_states, &given).ok()?;
        if outcome.inseparable.is_empty() {
            let cuts = cover([given, outcome.cuts].concat(), &unsafe_states);
            let method =
                if sacrifices.is_empty() { Method::Enumeration } else { Method::Inseparable };
            return (cuts.len() <= MAX_INEQUALITIES).then(|| Design::new(routes, &cuts, method));
        }
        // Losing safe states can strand others, so what is good must be worked out again.
        for jobs in outcome.inseparable {
            if sacrifices.iter().all(|cut| cut.admits(jobs)) {
                let occupied = (0..jobs.len()).filter(|&node| jobs[node] > 0);
                sacrifices.push(Cut::unweighted(occupied, jobs.iter().sum::<u32>() - 1));
            }
        }
        separator.spend(space.len() * routes.nodes.len() * 20).ok()?;
        allowed = space.satisfying(&sacrifices);
    }
}

/// Drops the cuts that only forbid states which the others keep out of reach, if that is cheap.
pub(super) fn without_redundant(routes: &Routes, cuts: Vec<Cut>) -> Vec<Cut> {
    let Some(space) = explore(routes, MAX_FILLINGS_TO_PRUNE, 1.0) else { return cuts };
    let reach = space.reached(&space.satisfying(&cuts));
    cover(cuts, &minimal_boundary(&space, &reach))
}

fn explore(routes: &Routes, max_fillings: f64, effort: f64) -> Option<StateSpace<'_>> {
    let limit = (MAX_STATES.min(MAX_CELLS / routes.nodes.len()) as f64 * effort) as usize;
    if routes.fillings() > max_fillings {
        return None;
    }
    StateSpace::explore(routes, LastSteps::Ignored, limit)
}

fn minimal_boundary(space: &StateSpace, reach: &Reach) -> Vec<Vec<u32>> {
    let is_minimal =
        |&&state: &&u32| space.below(state).iter().all(|&less| reach.inside[less as usize]);
    reach.boundary.iter().filter(is_minimal).map(|&state| space.jobs(state).collect()).collect()
}

fn maximal<'a>(space: &'a StateSpace, inside: &[bool]) -> impl Iterator<Item = Vec<u32>> + use<'a> {
    let mut is_maximal = inside.to_vec();
    for state in (0..space.len() as u32).filter(|&state| inside[state as usize]) {
        for less in space.below(state) {
            is_maximal[less as usize] = false;
        }
    }
    let states = (0..space.len() as u32).filter(move |&state| is_maximal[state as usize]);
    states.map(|state| space.jobs(state).collect())
}
