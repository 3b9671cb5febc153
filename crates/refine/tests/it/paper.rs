use std::collections::{BTreeMap, BTreeSet};
use std::fmt::Write;

use parsched_crl::{Line, LineNet};
use parsched_net::{Marking, Net, TransitionId};
use parsched_refine::{Action, Refiner, commutes_to_front};

use crate::ask;

/// The net of a line with unit rates, whose stations are given as digits from 1.
fn line(route: &str, slots: &[u32]) -> Net {
    let route: Vec<_> = route.bytes().map(|digit| usize::from(digit - b'0')).collect();
    LineNet::new(&Line::single_route(&route, slots, &vec![1.0; route.len()]).unwrap()).net().clone()
}

fn m1() -> Marking {
    vec![0, 1, 0, 0, 1, 1, 0, 1, 0, 1, 1, 1].into()
}

fn transitions(actions: &[Action]) -> Vec<TransitionId> {
    actions.iter().filter_map(|action| action.transition()).collect()
}

fn refine(net: &Net, marking: &Marking) -> Vec<TransitionId> {
    ask(net, marking, |refiner, marking| Ok(transitions(refiner.refine(marking)?))).unwrap()
}

fn set(transitions: &[TransitionId]) -> String {
    let names: Vec<_> = transitions.iter().map(|t| format!("t{}", t.index())).collect();
    format!("{{{}}}", names.join(", "))
}

fn draw_tree(net: &Net, marking: &Marking, indent: &str, out: &mut String) {
    let kept = refine(net, marking);
    write!(out, "{indent}{:?} ", &**marking).unwrap();
    if kept.is_empty() {
        return writeln!(out, "tangible").unwrap();
    }
    let reach = ask(net, marking, Refiner::reach_size).unwrap();
    let enabled = set(&net.enabled(marking).unwrap());
    writeln!(out, "reaches {reach}, enables {enabled}, keeps {}", set(&kept)).unwrap();
    for transition in kept {
        draw_tree(net, &net.fire(marking, transition).unwrap(), &format!("{indent}  "), out);
    }
}

#[test]
fn the_example_of_section_3_3() {
    let mut tree = String::new();
    draw_tree(&line("121", &[2, 2]), &m1(), "", &mut tree);
    insta::assert_snapshot!(tree);
}

#[test]
fn the_example_of_proposition_4() {
    let accepts = |t| commutes_to_front(&line("121", &[2, 2]), &m1(), &[TransitionId::new(t)]);
    assert_eq!((accepts(2), accepts(6)), (Ok(true), Ok(false)));
}

/// The refined switches, each with the number of markings that have it.
fn switches(net: &Net) -> BTreeMap<Vec<TransitionId>, usize> {
    let mut switches = BTreeMap::new();
    let (mut seen, mut pending) = (BTreeSet::new(), vec![net.initial_marking()]);
    while let Some(marking) = pending.pop() {
        if !seen.insert(marking.clone()) {
            continue;
        }
        let kept = refine(net, &marking);
        let next = if kept.is_empty() { net.enabled(&marking).unwrap() } else { kept.clone() };
        pending.extend(next.into_iter().map(|t| net.fire(&marking, t).unwrap()));
        if kept.len() > 1 {
            *switches.entry(kept).or_default() += 1;
        }
    }
    switches
}

#[test]
fn the_switches_of_the_small_lines() {
    let mut listing = String::new();
    for (number, route, slots, published) in [
        (1, "121", &[2, 2][..], 2),
        (2, "121", &[1, 2], 1),
        (3, "121", &[3, 2], 2),
        (6, "1231", &[1, 2, 2], 1),
        (7, "1231", &[3, 2, 2], 2),
        (12, "12323", &[3, 3, 3], 4),
        (13, "12132", &[3, 4, 1], 5),
        (14, "12132", &[2, 2, 2], 5),
        (16, "123123", &[2, 2, 2], 6),
    ] {
        let switches = switches(&line(route, slots));
        assert_eq!(switches.len(), published, "line {number}");
        writeln!(listing, "line {number}").unwrap();
        for (switch, markings) in switches {
            writeln!(listing, "  {}, markings: {markings}", set(&switch)).unwrap();
        }
    }
    insta::assert_snapshot!(listing);
}
