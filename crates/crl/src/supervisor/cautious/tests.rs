//! The designs for large loops, on loops small enough to enumerate.

use std::collections::BTreeSet;

use crate::cells::{Shape, random_cell, random_plant};
use parsched_net::Control;

use super::*;
use crate::Line;
use crate::supervisor::positions::Positions;
use crate::supervisor::state_space::{LastSteps, StateSpace};
use crate::supervisor::synthesis;

/// Cells without chance, and plants with it.
fn lines(shape: Shape) -> impl Iterator<Item = Line> {
    let cells = (0..120).map(move |seed| random_cell(shape, seed));
    let plants = (0..120).map(move |seed| random_plant(Shape { steps: 6, ..shape }, seed));
    cells.chain(plants).map(|table| Line::from_table(&table).unwrap().0)
}

/// Checks each design that `designs` makes for a loop of `line`, on the loop's positions as they
/// are before any are merged. Returns the designs' methods, and whether no safe state is lost.
fn judge(line: &Line, designs: impl Fn(&Routes) -> Vec<Design>) -> Vec<(BTreeSet<Method>, bool)> {
    let (positions, control) = (Positions::of(line), &Control::default());
    let mut verdicts = Vec::new();
    for routes in positions.routes.loops() {
        let mut members = vec![false; positions.routes.capacities.len()];
        for node in &routes.nodes {
            members[positions.routes.nodes[node.positions[0]].resource] = true;
        }
        let plain = positions.routes.within(&members);
        let Some(space) = StateSpace::explore(&plain, LastSteps::Counted, 20_000, control).unwrap()
        else {
            continue;
        };
        let safe = space.emptiable(&vec![true; space.len()]).unwrap();
        let safe = space.reached(&safe).unwrap().inside;
        for design in designs(&routes) {
            let inequalities = design.cuts.iter().map(|cut| positions.inequality(cut));
            let cuts = inequalities.map(|inequality| {
                assert!(inequality.is_well_formed(line), "{inequality:?} on {}", line.to_ron());
                positions.cut(&inequality)
            });
            let cuts = plain.over_nodes(&cuts.collect::<Vec<_>>());
            let admitted = space.reached(&space.satisfying(&cuts).unwrap()).unwrap().inside;
            let can_be_emptied = space.emptiable(&admitted).unwrap() == admitted;
            assert!(can_be_emptied, "{:?} on {}", design.methods, line.to_ron());
            verdicts.push((design.methods, admitted == safe));
        }
    }
    verdicts
}

#[test]
fn every_design_lets_the_loop_be_emptied() {
    let control = &Control::default();
    let stopped = Control::default().cancel_on(std::sync::Arc::new(true.into()));
    let budgets = [Budget::new(control, true), Budget::new(&stopped, true)];
    let designs = |routes: &Routes| {
        let mut designs = vec![fewer_than_a_deadlock(routes)];
        if deadlock_sets::suffice(routes) {
            designs.push(small_deadlocks(routes, 1, &budgets[0]));
        }
        for candidate in candidates(routes, &budgets[0]) {
            let design = |budget| candidate.design(routes, budget, synthesis::supervise);
            designs.extend(budgets.iter().map(design));
        }
        designs
    };
    let (mut methods, mut nested, mut passing) = (BTreeSet::new(), 0, 0);
    for (stations, slots) in [(4, &[2, 3][..]), (4, &[1, 1, 2]), (4, &[1, 2, 3])] {
        for line in lines(Shape { stations, steps: 9, slots }) {
            for (used, _) in judge(&line, designs) {
                nested += usize::from(used.contains(&ShortLoops) && used.len() > 1);
                passing += usize::from(used.is_superset(&[OneFullStation, Reservation].into()));
                if line.steps().iter().any(|step| step.done_jobs_differ()) {
                    methods.extend(used);
                }
            }
        }
    }
    use Method::*;
    assert!(methods.is_superset(&[OneFullStation, Reservation, JobLimit, OneSlotEach].into()));
    assert!(nested >= 10 && passing >= 50, "{nested}, {passing}");
}

#[test]
fn doomed_sets_admit_exactly_the_safe_states_unless_cut_short() {
    let (budget, mut limited) = (&Budget::new(&Control::default(), true), 0);
    let designs = |routes: &Routes| {
        let applies = routes.capacities.iter().all(|&units| units == 1);
        let limits = [MAX_INEQUALITIES, 6].into_iter().filter(|_| applies);
        limits.map(|most| doomed_sets::supervise(routes, most, budget)).collect()
    };
    for line in lines(Shape { stations: 6, steps: 15, slots: &[1] }) {
        for both in judge(&line, designs).chunks(2) {
            let [(_, is_exact), (short, is_short_exact)] = both else { unreachable!() };
            let is_limited = short.contains(&Method::JobLimit);
            assert!(*is_exact && (*is_short_exact || is_limited), "{}", line.to_ron());
            limited += usize::from(is_limited);
        }
    }
    assert!(limited > 40, "{limited}");
}

#[test]
fn the_trial_measures_the_work_that_a_supervisor_allows() {
    let line = Line::single_route(&[1, 2, 3, 4, 1, 2, 3, 4], &[3; 4], &[1.0; 8]).unwrap();
    let routes = Positions::of(&line).routes;
    let budget = Budget::new(&Control::default(), true);
    let under =
        |limit| trial::work_done(&routes, &[Cut::unweighted(0..8, limit)], &budget).unwrap();
    assert!((under(1) - 0.25).abs() < 0.02, "one job keeps one of four stations busy");
    assert!((under(3) - 0.5).abs() < 0.03, "n jobs keep n / (n + 3) of them busy");
}

#[test]
fn the_last_resort_admits_one_job_fewer_than_the_lightest_cycle_holds() {
    // The cycles are 1-2-3 with 9 slots, and 2-3-4 with 8.
    let line = Line::single_route(&[1, 2, 3, 4, 2, 3, 1], &[2, 3, 4, 1], &[1.0; 7]).unwrap();
    let design = fewer_than_a_deadlock(&Positions::of(&line).routes);
    assert_eq!(design.cuts.iter().map(|limit| limit.bound).collect::<Vec<_>>(), [7]);
}

/// M and N admit one job between them, though M has room for three. So one job there and four at
/// each of A and Z block the long loop.
#[test]
fn a_short_loop_counts_for_the_fewest_jobs_with_which_it_refuses_another() {
    let table = "step,station,slots,time,yield,rework_to
        a,A,4,1,,\nm,M,3,1,,\nn,N,1,1,0.9,m\nz,Z,4,1,0.9,a";
    let one_job: SupervisePart =
        |part, _| Design::new(part, &[part.job_limit(1)], Method::JobLimit);
    let budget = Budget::new(&Control::default(), true);
    let verdicts = judge(&Line::from_table(table).unwrap().0, |routes| {
        let design = short_loops(routes, &budget, one_job);
        assert_eq!(design.cuts.iter().map(|cut| cut.bound).collect::<Vec<_>>(), [1, 8]);
        vec![design]
    });
    assert_eq!(verdicts.len(), 1);
}
