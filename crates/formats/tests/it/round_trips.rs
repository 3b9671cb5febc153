//! Writing a net and reading it again keeps its behaviour.

use parsched_formats::{Read, write_pnml, write_pnpro};
use parsched_net::file::from_ron;
use parsched_net::syntax::parse_expr;
use parsched_net::{NetBuilder, Timing, Transition};
use parsched_testkit::{Features, random_net, random_nets, sketch};

use crate::{accepted, assert_same_behaviour, assert_says, intensity, net};

#[test]
fn random_nets_keep_their_behaviour() {
    let full = (1000..1100).map(|seed| random_net(seed, Features { wide: false, ..Features::ALL }));
    for original in random_nets(100).chain(full) {
        for written in [write_pnml(&original), write_pnpro(&original)] {
            let read = accepted(&written.unwrap().text);
            assert_same_behaviour(&original, &read.net);
            assert_eq!(read.warnings, [], "{}", original.name());
        }
    }
}

#[test]
fn a_cost_with_capacities_and_varying_arcs_comes_back() {
    let oven = from_ron(include_str!("../../../../fixtures/nets/oven.ron"), &[]).unwrap();
    let (pnml, pnpro) = (write_pnml(&oven).unwrap(), write_pnpro(&oven).unwrap());
    assert_eq!(net(&pnml.text), oven);
    assert_same_behaviour(&oven, &net(&pnpro.text));

    let (pnml, pnpro) = (pnml.warnings.join("\n"), pnpro.warnings.join("\n"));
    assert_says(&pnml, "has no rates, decisions, priorities, guards, capacities, arcs that depend");
    assert_says(&pnml, "has no inhibitor arcs");
    for words in ["decisions are written with weight 0", "has no capacities", "has no reward"] {
        assert_says(&pnpro, words);
    }
}

#[test]
fn every_operator_keeps_its_value_in_greatspn() {
    let places = sketch("a=0 b=0", []);
    for text in [
        "#a / (#b + 1)",
        "floor(#a / 2) + ceil(#b / 2) + round(#a / 3)",
        "abs(-#a + #b) + 1e-7",
        "10 - (#a - #b) - -1",
        "9 + (#a - 3) % (#b + 1)",
        "(#a + 1) ^ -#b + 2 ^ #a",
        "exp(#a) + sqrt(#b)",
        "min(#a, #b, 2.5) + max(#a, 1.5e20)",
        "(#a / 2 > 1) + (#a / 2 == #b) + (#a != #b)",
        "if(#a && !#b || #a >= 4, 2, 0.5)",
        "(#a < 2) == (#b <= 2)",
        "2 * #a + 1 + #b * 0.5 * #a * 3",
        "9 - #a + #b + 1",
    ] {
        let mut builder = places.to_builder();
        builder.transition(Transition::timed("t", parse_expr(&places, text).unwrap()));
        let original = builder.build().unwrap();
        let Read { net: again, warnings, .. } = accepted(&write_pnpro(&original).unwrap().text);
        assert_eq!(warnings, [], "{text}");
        for tokens in (0..25).map(|index| [index / 5, index % 5]) {
            let [expected, found] = [&original, &again].map(|net| intensity(net, "t", &tokens));
            assert_eq!(found, expected, "{text} at {tokens:?}");
        }
    }
}

#[test]
fn priorities_that_greatspn_lacks_keep_their_order() {
    let decision =
        |name, priority| (Transition::new(name, Timing::Decision { priority }), "a -> b");
    let original =
        sketch("a=1", [decision("low", 0), decision("top", u32::MAX), decision("mid", 7)]);
    let again = net(&write_pnpro(&original).unwrap().text);
    let priorities: Vec<_> = again.transitions().iter().filter_map(Transition::priority).collect();
    assert_eq!(priorities, [1, 3, 2]);
    assert_eq!(net(&write_pnml(&original).unwrap().text), original);
}

#[test]
fn no_two_nodes_of_a_greatspn_page_overlap() {
    for original in random_nets(20) {
        let text = write_pnpro(&original).unwrap().text;
        let document = roxmltree::Document::parse(&text).unwrap();
        let nodes = document.descendants().filter(|node| node.has_attribute("label-x"));
        let corners: Vec<[f64; 2]> = nodes
            .map(|node| ["x", "y"].map(|axis| node.attribute(axis).unwrap().parse().unwrap()))
            .collect();
        assert_eq!(corners.len(), original.places().len() + original.transitions().len());
        for (index, [x, y]) in corners.iter().enumerate() {
            let is_apart = |[u, v]: &[f64; 2]| (x - u).abs().max((y - v).abs()) >= 2.0;
            assert!(
                x.min(*y) >= 0.0 && corners[..index].iter().all(is_apart),
                "{}",
                original.name()
            );
        }
    }
}

#[test]
fn what_a_format_cannot_hold_is_refused() {
    let mut builder = sketch("a=2", []).to_builder();
    builder.transition(Transition::timed("t", parse_expr(&sketch("a=2", []), "ln(#a)").unwrap()));
    let error = write_pnpro(&builder.build().unwrap()).unwrap_err();
    assert_says(error, "transition `t`: GreatSPN's language cannot hold the function ln");
    assert_says(write_pnml(&NetBuilder::new("void").build().unwrap()).unwrap_err(), "no places");
}
