use parsched_net::packed::PackedNet;
use parsched_net::{Marking, Net, Transition};
use parsched_refine::{Action, RefineError, Refiner};
use parsched_testkit::{Features, random_net, reachable, sketch};

use crate::plain::Plain;
use crate::{ask, refined};

fn decisions(marked: &'static str, arcs: &[(&str, &'static str)]) -> Net {
    sketch(marked, arcs.iter().map(|&(name, arcs)| (Transition::decision(name), arcs)))
}

fn avoidable_cycle() -> Net {
    let arcs = [("enter", "s -> p"), ("stop", "s ->"), ("go", "p -> q"), ("back", "q -> p")];
    decisions(
        "s=1",
        &[&arcs[..], &[("leave", "q ->"), ("drop", "r ->"), ("keep", "r -> k")]].concat(),
    )
}

#[test]
fn an_untimed_cycle_is_shown() {
    assert_eq!(
        refined(&avoidable_cycle()).unwrap_err().to_string(),
        "time stops: from marking p=1 the untimed transitions go, back can fire in a cycle for ever"
    );
}

#[test]
fn a_cycle_without_any_choice_is_shown() {
    let net = decisions("p=1", &[("go", "p -> q"), ("back", "q -> p")]);
    let error = ask(&net, &net.initial_marking(), Refiner::reach).unwrap_err();
    assert!(matches!(error, RefineError::Cycle { cycle, .. } if cycle == ["go", "back"]));
}

#[test]
fn an_untimed_pump_names_its_place() {
    let error = refined(&decisions("p=1", &[("stop", "p ->"), ("make", "p -> p q")])).unwrap_err();
    assert!(
        error
            .to_string()
            .ends_with("make can fire in a cycle for ever, and place `q` is unbounded")
    );
}

#[test]
fn a_run_past_the_limit_is_refused() {
    let net = decisions("p=2000000", &[("move", "p -> q")]);
    let error = ask(&net, &net.initial_marking(), Refiner::reach).unwrap_err();
    assert_eq!(error, RefineError::TooLarge("p=2000000".into()));
}

#[test]
fn a_refiner_works_on_after_an_error() {
    let net = avoidable_cycle();
    let packed = PackedNet::new(&net);
    let mut refiner = Refiner::new(&packed);
    let error = refiner.refine(&packed.initial()).unwrap_err();
    let harmless = packed.pack(&vec![0, 0, 0, 1, 0].into()).unwrap();
    assert_eq!(refiner.refine(&harmless).unwrap().len(), 2);
    assert_eq!(refiner.refine(&packed.initial()), Err(error));
}

/// Whether a run of decisions from `marking` can be longer than the net has markings.
fn is_endless(plain: &Plain, marking: &Marking, markings: usize) -> bool {
    let mut front = vec![marking.clone()];
    for _ in 0..markings {
        let next = |m| plain.options(m).into_iter().filter_map(|a: Action| plain.after(m, a));
        let mut following: Vec<_> = front.iter().flat_map(next).collect();
        following.sort();
        following.dedup();
        front = following;
    }
    !front.is_empty()
}

#[test]
fn the_reach_fails_exactly_where_a_cycle_can_be_reached_and_the_cycle_replays() {
    let (mut cycles, mut acyclic) = (0, 0);
    for seed in 0..600 {
        let net = random_net(seed, Features { cycles: true, wide: false, ..Features::mixed(seed) });
        let (markings, start) = (reachable(&net), net.initial_marking());
        if markings.len() > 150 {
            continue;
        }
        let result = ask(&net, &start, Refiner::reach);
        assert_eq!(
            result.is_err(),
            is_endless(&Plain::new(&net), &start, markings.len()),
            "{seed}"
        );
        let Err(error) = result else {
            acyclic += 1;
            continue;
        };
        let RefineError::Cycle { marking, cycle, .. } = error else { panic!("{seed}: {error}") };
        let from = markings.iter().find(|m| net.describe(m) == marking).unwrap();
        let mut current = from.clone();
        for name in &cycle {
            let transition = net.find_transition(name).unwrap();
            let options = Plain::new(&net).options(&current);
            assert!(options.contains(&Action::Fire(transition)), "seed {seed}: {name}");
            current = net.fire(&current, transition).unwrap();
        }
        assert!(current == *from && !cycle.is_empty(), "seed {seed}");
        cycles += 1;
    }
    assert!(cycles > 60 && acyclic > 60, "{cycles} {acyclic}");
}
