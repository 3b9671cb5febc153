//! The nets of random cells with equipment, marking by marking.

use std::sync::OnceLock;

use indexmap::IndexSet;
use parsched_crl::{Fill, LineNet};
use parsched_net::{Arc, Marking, PlaceId, TransitionId};
use parsched_testkit::Cell;

const MOST_MARKINGS: usize = 4000;

fn weight(arc: &Arc) -> u32 {
    arc.weight.as_number().unwrap() as u32
}

/// The places that keep `id` from firing, whatever else could.
fn obstacles(line: &LineNet, marking: &Marking, id: TransitionId) -> Vec<PlaceId> {
    let transition = &line.net()[id];
    let short = transition.inputs.iter().filter(|arc| marking[arc.place] < weight(arc));
    let full = transition.inhibitors.iter().filter(|arc| marking[arc.place] >= weight(arc));
    short.chain(full).map(|arc| arc.place).collect()
}

/// All the markings that any policy reaches, even one that waits, each with those that follow it.
fn explore(line: &LineNet) -> Option<(IndexSet<Marking>, Vec<Vec<usize>>)> {
    let net = line.net();
    let (mut markings, mut successors) = (IndexSet::from([net.initial_marking()]), Vec::new());
    while let Some(marking) = markings.get_index(successors.len()).cloned() {
        let mut enabled: Vec<_> =
            net.transition_ids().filter(|&id| obstacles(line, &marking, id).is_empty()).collect();
        let is_short = |id: &TransitionId| {
            net[*id].is_decision() && line.group_of(*id).fill == Some(Fill::Short)
        };
        if !enabled.iter().all(is_short) {
            enabled.retain(|id| !is_short(id));
        }
        let fire = |id: TransitionId| {
            let mut next = marking.clone();
            for (place, delta) in net[id].effect().unwrap() {
                next[place] = (i64::from(next[place]) + delta) as u32;
            }
            markings.insert_full(next).0
        };
        successors.push(enabled.into_iter().map(fire).collect());
        if markings.len() > MOST_MARKINGS {
            return None;
        }
    }
    Some((markings, successors))
}

type Explored = (u64, LineNet, IndexSet<Marking>, Vec<Vec<usize>>);

fn small_cells() -> &'static [Explored] {
    static CELLS: OnceLock<Vec<Explored>> = OnceLock::new();
    CELLS.get_or_init(|| explore_cells().collect())
}

fn explore_cells() -> impl Iterator<Item = Explored> {
    (0..150).filter_map(|seed| {
        let line = Cell::random(seed, 4, false).line();
        let cap = seed.is_multiple_of(3).then(|| line.least_cap() + seed as u32 % 2);
        let line = LineNet::new(&line).with_cap(cap);
        explore(&line).map(|(markings, successors)| (seed, line, markings, successors))
    })
}

#[test]
fn from_every_marking_that_any_policy_reaches_a_job_can_still_leave() {
    let (mut cells, mut supervised) = (0, 0);
    for (seed, line, markings, successors) in small_cells() {
        let jobs = |marking: &Marking| -> u32 {
            line.steps()
                .iter()
                .flat_map(|step| step.places_with_transfers())
                .map(|at| marking[at])
                .sum()
        };
        let leaves = |at: usize| {
            successors[at].iter().any(|&next| jobs(&markings[next]) < jobs(&markings[at]))
        };
        let mut is_live: Vec<_> = (0..markings.len()).map(leaves).collect();
        for _ in 0..100 {
            for at in (0..markings.len()).rev() {
                is_live[at] = is_live[at] || successors[at].iter().any(|&next| is_live[next]);
            }
        }
        if let Some(stuck) = is_live.iter().position(|&is_live| !is_live) {
            panic!("seed {seed} is stuck at {}", line.net().describe(&markings[stuck]));
        }
        cells += 1;
        supervised += usize::from(!line.monitors().is_empty());
    }
    assert!(cells > 80 && supervised > 30, "{cells} cells, {supervised} supervised");
}

#[test]
fn states_bounds_and_interlocks_agree_with_the_markings() {
    for (seed, line, markings, _) in small_cells() {
        let (net, interlocks) = (line.net(), line.interlocks());
        let particular = interlocks.particular.iter().flat_map(|rule| &rule.actions);
        let guarded: Vec<_> =
            particular.chain(interlocks.general.iter().flat_map(|rule| &rule.actions)).collect();
        for marking in markings {
            assert_eq!(
                line.marking_of(&line.jobs_at(marking)).as_ref(),
                Ok(marking),
                "seed {seed}"
            );
            let is_within =
                |place: PlaceId| net[place].bound_hint.is_none_or(|most| marking[place] <= most);
            assert!(net.place_ids().all(is_within), "seed {seed}: {}", net.describe(marking));
            for id in net.transition_ids().filter(|id| !guarded.contains(&id)) {
                let obstacles = obstacles(line, marking, id);
                let is_refused = !obstacles.is_empty()
                    && obstacles.iter().all(|at| line.monitors().contains(at));
                assert!(!is_refused, "seed {seed}: no interlock tells of `{}`", net[id].words());
            }
        }
    }
}

#[test]
fn no_policy_passes_the_bottleneck_bound() {
    let mut closest: f64 = 0.0;
    for (seed, line, ..) in small_cells() {
        let twin = LineNet::new(&line.line().with_exponential_times()).with_cap(line.cap());
        let optimum =
            parsched_exact::optimum(twin.net(), &Default::default()).unwrap().reward().value;
        let share = optimum / line.line().bottleneck().bound;
        assert!(share < 1.0 + 1e-7, "seed {seed}: {share}");
        closest = closest.max(share);
    }
    assert!(closest > 0.999);
}

#[test]
fn a_robot_may_pick_a_job_for_a_full_station_only_if_another_robot_empties_that() {
    let may_load = |second: &str| {
        let rows = format!("In,,,,1\n{second},,,,1\nLathe,1,5,In,\nMill,1,5,{second},");
        let line =
            LineNet::new(&crate::table(&format!("station,slots,time,moved_by,travel\n{rows}")));
        let mut marking = line.net().initial_marking();
        for &(place, held) in line.holdings(line.steps()[0].in_service[0]) {
            marking[place] = (i64::from(marking[place]) - held) as u32;
        }
        line.steps()[0].loads.iter().any(|&load| obstacles(&line, &marking, load).is_empty())
    };
    assert_eq!([may_load("Out"), may_load("In")], [true, false]);
}
