//! Supervisors for loops too large for an exact method. Each comes with the reason why the loop
//! can always be emptied under it.

mod one_full_station;
mod reservation;
mod short_loops;

use one_full_station::one_full_station;
pub(super) use one_full_station::{Fillable, fillable_stations, pairs, station_sizes};
use reservation::reservation;
pub(super) use reservation::{booked_ahead, ways_to_reserve, with_one_way_out};
use short_loops::{fewer_than_a_deadlock, short_loops};

use super::budget::Budget;
use super::design::{Design, MAX_INEQUALITIES, Method};
use super::routes::{Cut, Routes};
use super::{deadlock_sets, doomed_sets, trial};

/// This many inequalities halve a design's merit, as they slow every simulation.
const BURDEN: f64 = 8000.0;

/// Supervises a part of a loop, by the best method that it affords.
type SupervisePart = fn(&Routes, &Budget) -> Design;

/// A design that applies to a loop, before the work of making it.
enum Candidate {
    OneFullStation { small: u32 },
    OneSlotEach,
    SmallDeadlocks { max_cuts: usize },
    Reservation { is_small: Vec<bool> },
    ShortLoops,
}

/// The design under which the loop gets most work done in a trial run, of those that the budget
/// leaves time to try.
pub(super) fn supervise(routes: &Routes, budget: &Budget, supervise_part: SupervisePart) -> Design {
    let control = &budget.search;
    if routes.capacities.iter().all(|&slots| slots == 1) {
        return doomed_sets::supervise(routes, MAX_INEQUALITIES, budget);
    }
    let for_a_part = budget.for_a_part();
    let mut candidates: Vec<_> = candidates(routes, budget).into_iter().enumerate().collect();
    candidates.sort_by_key(|(_, candidate)| candidate.expense());
    let total = candidates.len() as u64;
    let mut best: Option<((f64, usize), Design)> = None;
    for (done, (position, candidate)) in (0..).zip(candidates) {
        let detail = format_args!("design {} of {total}", done + 1);
        control.report_work("comparing supervisors", done, Some(total), detail);
        if control.check().is_err() {
            break;
        }
        let design = candidate.design(routes, &for_a_part, supervise_part);
        let cuts = routes.over_nodes(&design.cuts);
        let Ok(work_done) = trial::work_done(routes, &cuts, budget) else {
            // A reservation keeps its merit when its parts fall back, so it is taken untried.
            if best.is_none() && matches!(candidate, Candidate::Reservation { .. }) {
                return design;
            }
            break;
        };
        let merit = (work_done / (1.0 + cuts.len() as f64 / BURDEN), position);
        if best.as_ref().is_none_or(|(highest, _)| merit > *highest) {
            best = Some((merit, design));
        }
    }
    best.map_or_else(|| fewer_than_a_deadlock(routes), |(_, design)| design)
}

/// Of equally good designs, the later is taken.
fn candidates(routes: &Routes, budget: &Budget) -> Vec<Candidate> {
    let mut candidates = Vec::new();
    let sizes = station_sizes(routes);
    if sizes[0] > 1 {
        candidates.push(Candidate::OneFullStation { small: 0 });
    }
    if routes.may_cycle() || !routes.buffered_stations().is_empty() {
        // A part of one-slot stations has no parts of its own, so it is always affordable.
        let largest = if budget.variants() > 1 { 2 } else { 1 };
        let small = sizes[..sizes.len() - 1].iter().filter(|&&units| units <= largest);
        candidates.extend(small.map(|&small| Candidate::OneFullStation { small }));
    }
    let single = routes.capacities.iter().filter(|&&units| units == 1).count();
    if 2 * single > routes.capacities.len() {
        candidates.push(Candidate::OneSlotEach);
    }
    if deadlock_sets::suffice(routes) {
        for max_cuts in [MAX_INEQUALITIES, MAX_INEQUALITIES / 4] {
            candidates.push(Candidate::SmallDeadlocks { max_cuts });
        }
    }
    let mut choices = ways_to_reserve(routes);
    choices.truncate(budget.variants());
    candidates.extend(choices.into_iter().map(|is_small| Candidate::Reservation { is_small }));
    if routes.may_cycle() && budget.variants() > 0 {
        candidates.push(Candidate::ShortLoops);
    }
    candidates
}

impl Candidate {
    /// Ranks the time that it takes to make and to try, so that a deadline finds the cheap ones done.
    fn expense(&self) -> (u8, usize) {
        match self {
            Self::SmallDeadlocks { max_cuts } => (0, *max_cuts),
            Self::ShortLoops => (1, 0),
            Self::OneSlotEach => (1, 1),
            Self::Reservation { .. } => (2, 0),
            Self::OneFullStation { .. } => (3, 0),
        }
    }

    fn design(&self, routes: &Routes, budget: &Budget, supervise_part: SupervisePart) -> Design {
        match self {
            Self::OneFullStation { small } => {
                one_full_station(routes, *small, budget, supervise_part)
            }
            Self::OneSlotEach => one_slot_each(routes, budget),
            Self::SmallDeadlocks { max_cuts } => small_deadlocks(routes, *max_cuts, budget),
            Self::Reservation { is_small } => reservation(routes, is_small, budget, supervise_part),
            Self::ShortLoops => short_loops(routes, budget, supervise_part),
        }
    }
}

/// Forbids each deadlock of up to so many jobs, and admits no more jobs than that. Within the
/// limit, which is the largest affordable, exactly the safe states are admitted.
fn small_deadlocks(routes: &Routes, max_cuts: usize, budget: &Budget) -> Design {
    let (mut limit, mut cuts) = (1, Vec::new());
    let mut too_many: u32 = routes.capacities.iter().sum();
    while limit + 1 < too_many && budget.search.check().is_ok() {
        let tried = limit.midpoint(too_many).min(2 * limit);
        match deadlock_sets::cuts(routes, tried, max_cuts, budget) {
            Some(found) => (limit, cuts) = (tried, found),
            None => too_many = tried,
        }
    }
    cuts.push(routes.job_limit(limit));
    Design::new(routes, &cuts, Method::JobLimit)
}

/// The larger resources hold one job at a time, like the others.
fn one_slot_each(routes: &Routes, budget: &Budget) -> Design {
    let larger = (0..routes.capacities.len()).filter(|&resource| routes.capacities[resource] > 1);
    let cuts: Vec<_> =
        larger.map(|resource| Cut::unweighted(routes.nodes_at(resource), 1)).collect();
    let narrowed = Routes { capacities: vec![1; routes.capacities.len()], ..routes.clone() };
    let narrow = doomed_sets::supervise(&narrowed, MAX_INEQUALITIES, budget);
    Design::new(routes, &cuts, Method::OneSlotEach).and(narrow)
}

#[cfg(test)]
mod tests;
