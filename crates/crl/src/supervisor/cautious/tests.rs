//! The designs for large loops, on loops small enough to enumerate.

#[path = "../../../tests/it/cells.rs"]
mod cells;

use cells::{Shape, random_cell};

use super::*;
use crate::Line;
use crate::supervisor::state_space::{LastSteps, StateSpace};
use crate::supervisor::synthesis;

fn loops(shape: Shape) -> impl Iterator<Item = Routes> {
    let line = move |seed| Line::from_table(&random_cell(shape, seed)).unwrap().0;
    (0..120).flat_map(move |seed| Routes::of(&line(seed)).loops())
}

/// Checks that the loop can always be emptied, and returns whether no safe state is lost.
fn judge(space: &StateSpace, routes: &Routes, design: &Design) -> bool {
    let cuts = routes.cuts_of(&design.inequalities);
    assert!(cuts.iter().all(|cut| cut.terms.iter().all(|&(_, weight)| weight <= cut.bound)));
    let admitted = space.reached(&space.satisfying(&cuts).unwrap()).unwrap().inside;
    assert!(space.emptiable(&admitted).unwrap() == admitted, "{:?} on {routes:?}", design.methods);
    space.emptiable(&vec![true; space.len()]).unwrap() == admitted
}

#[test]
fn every_design_lets_the_loop_be_emptied() {
    let control = &Control::default();
    let stopped = Control::default().cancel_on(std::sync::Arc::new(true.into()));
    let budgets = [Budget::new(control), Budget::new(&stopped)];
    let mut methods = std::collections::BTreeSet::new();
    for slots in [&[2, 3][..], &[1, 1, 2], &[1, 2, 3]] {
        for routes in loops(Shape { stations: 4, steps: 9, slots }) {
            let space = StateSpace::explore(&routes, LastSteps::Counted, usize::MAX, control)
                .unwrap()
                .unwrap();
            let tight =
                deadlock_sets::suffice(&routes).then(|| small_deadlocks(&routes, 1, control));
            let candidates = candidates(&routes);
            let designs = candidates.iter().flat_map(|candidate| {
                budgets.iter().map(|budget| candidate.design(&routes, budget, synthesis::supervise))
            });
            for design in designs.chain(tight).chain([fewer_than_a_deadlock(&routes)]) {
                judge(&space, &routes, &design);
                methods.extend(design.methods);
            }
        }
    }
    use Method::*;
    assert!(methods.is_superset(&[OneFullStation, Reservation, JobLimit, OneSlotEach].into()));
}

#[test]
fn doomed_sets_admit_exactly_the_safe_states_unless_cut_short() {
    let (control, mut limited) = (&Control::default(), 0);
    for routes in loops(Shape { stations: 6, steps: 15, slots: &[1] }) {
        let space =
            StateSpace::explore(&routes, LastSteps::Counted, usize::MAX, control).unwrap().unwrap();
        assert!(judge(
            &space,
            &routes,
            &doomed_sets::supervise(&routes, MAX_INEQUALITIES, control)
        ));
        let short = doomed_sets::supervise(&routes, 6, control);
        let is_limited = short.methods.contains(&Method::JobLimit);
        assert!(judge(&space, &routes, &short) || is_limited);
        limited += usize::from(is_limited);
    }
    assert!(limited > 20, "{limited}");
}

#[test]
fn the_trial_measures_the_work_that_a_supervisor_allows() {
    let line = Line::single_route(&[1, 2, 3, 4, 1, 2, 3, 4], &[3; 4], &[1.0; 8]).unwrap();
    let routes = Routes::of(&line);
    let under = |limit| {
        trial::work_done(&routes, &[Cut::unweighted(0..8, limit)], &Control::default()).unwrap()
    };
    assert!((under(1) - 0.25).abs() < 0.02, "one job keeps one of four stations busy");
    assert!((under(3) - 0.5).abs() < 0.03, "n jobs keep n / (n + 3) of them busy");
}

#[test]
fn the_last_resort_admits_one_job_fewer_than_the_lightest_cycle_holds() {
    // The cycles are 1-2-3 with 9 slots, and 2-3-4 with 8.
    let line = Line::single_route(&[1, 2, 3, 4, 2, 3, 1], &[2, 3, 4, 1], &[1.0; 7]).unwrap();
    let design = fewer_than_a_deadlock(&Routes::of(&line));
    assert_eq!(design.inequalities.iter().map(|limit| limit.bound()).collect::<Vec<_>>(), [7]);
}
