//! Reading the PNML of PIPE and Storm.

use parsched_net::{Net, Servers, Timing};

use crate::{accepted, assert_says, intensity, net, pnml, read_with};

fn label(tag: &str, value: &str) -> String {
    format!("<{tag}><value>{value}</value><graphics/></{tag}>")
}

fn labels(pairs: &[(&str, &str)]) -> String {
    pairs.iter().map(|(tag, value)| label(tag, value)).collect()
}

fn place(id: &str, pairs: &[(&str, &str)]) -> String {
    format!("<place id='{id}'>{}</place>", labels(pairs))
}

fn transition(pairs: &[(&str, &str)]) -> String {
    format!("<transition id='t'>{}</transition>", labels(pairs))
}

fn arc(source: &str, target: &str, weight: &str, kind: &str) -> String {
    let weight = label("inscription", weight);
    format!("<arc source='{source}' target='{target}'>{weight}<type value='{kind}'/></arc>")
}

/// Places `a` and `b`, the second of them shown as `shown`, with `parts`.
fn file(parts: &[&str]) -> String {
    pnml(&[place("a", &[]), place("b", &[("name", "shown")]), parts.concat()].concat())
}

#[test]
fn counts_are_read_in_each_form() {
    for (text, tokens) in
        [("3", 3), ("Default,3", 3), ("", 0), ("Red,0,Default,3", 3), ("Red,2", 2)]
    {
        let net = net(&pnml(&place("a", &[("initialMarking", text)])));
        assert_eq!(*net.initial_marking(), [tokens], "{text}");
    }
}

#[test]
fn a_transition_is_immediate_and_has_one_server_unless_it_says_otherwise() {
    let timing = |pairs| net(&file(&[&transition(pairs)])).transitions()[0].timing.clone();
    assert_eq!(timing(&[("rate", "2.0")]), Timing::Chance { weight: 2.into(), priority: 0 });
    assert_eq!(timing(&[("rate", "0"), ("priority", "4")]), Timing::Decision { priority: 4 });
    assert_eq!(
        timing(&[("rate", "2.0"), ("timed", "true"), ("priority", "4")]),
        Timing::Timed { rate: 2.into(), servers: Servers::Finite(1) }
    );
}

#[test]
fn a_transition_without_any_timing_gets_a_warning() {
    assert_says(&accepted(&file(&[&transition(&[])])).warnings[0], "read as immediate");
}

#[test]
fn storm_puts_a_colour_before_a_priority() {
    let net = net(&file(&[&transition(&[("timed", "false"), ("priority", "Default,2")])]));
    assert_eq!(net.transitions()[0].priority(), Some(2));
}

#[test]
fn an_infinite_server_heeds_all_its_input_places() {
    let t = transition(&[("rate", "0.5"), ("timed", "true"), ("infiniteServer", "true")]);
    let net =
        net(&file(&[&t, &arc("a", "t", "Default,2", "normal"), &arc("b", "t", "", "normal")]));
    assert_eq!([[7, 9], [9, 2]].map(|tokens| intensity(&net, "t", &tokens)), [1.5, 1.0]);
}

#[test]
fn a_capacity_blocks_firing_unless_it_is_zero() {
    for (capacity, at_two) in [("2", 0.0), ("Default,2", 0.0), ("3", 1.0), ("0", 1.0), ("-1", 1.0)]
    {
        let parts = [
            place("a", &[("capacity", capacity)]),
            transition(&[("timed", "true")]),
            arc("t", "a", "1", "normal"),
        ];
        assert_eq!(intensity(&net(&pnml(&parts.concat())), "t", &[2]), at_two, "{capacity}");
    }
}

#[test]
fn an_inhibitor_tests_for_zero_in_pipe_and_for_its_weight_in_storm() {
    let read = |kind| accepted(&file(&[&transition(&[]), &arc("a", "t", "Default,2", kind)]));
    let enabled = |net: &Net| [0, 1, 2].map(|a| intensity(net, "t", &[a, 0]));
    assert_eq!(enabled(&read("inhibitor").net), [1.0, 0.0, 0.0]);
    assert_says(&read("inhibitor").warnings[1], "tests for zero");
    assert_eq!(enabled(&read("inhibition").net), [1.0, 1.0, 0.0]);
}

#[test]
fn rates_and_arcs_may_depend_on_places_by_id_or_name() {
    for rate in ["#(b) / 2", "#(shown) / 2", "#(b, Default) * 0.5", "ceil(#(b) / 4) + 0.5"] {
        let net = net(&file(&[&transition(&[("rate", rate), ("timed", "true")])]));
        assert_eq!(intensity(&net, "t", &[0, 3]), 1.5, "{rate}");
    }
    let net = net(&file(&[&transition(&[]), &arc("a", "t", "Default,#(b@ Default)", "normal")]));
    assert_eq!([[2, 3], [3, 3]].map(|tokens| intensity(&net, "t", &tokens)), [0.0, 1.0]);
}

#[test]
fn a_named_rate_is_found_wherever_pipe_names_it() {
    let timed = label("timed", "true");
    let by_data = label("rate", "9") + "<toolspecific tool='PIPE' rateDefinition='rate 1'/>";
    for reference in [label("rate", "rate 1"), label("rate", "r1"), by_data] {
        for expression in ["1.5", "#(b) / 2"] {
            let file = file(&[
                &format!("<transition id='t'>{timed}{reference}</transition>"),
                &format!("<definition id='r1' name='rate 1' expression='{expression}'/>"),
            ]);
            assert_eq!(intensity(&net(&file), "t", &[0, 3]), 1.5, "{file}");
            let set = read_with(&file, None, &[("rate 1", 4.0)]).unwrap().net;
            assert_eq!(intensity(&set, "t", &[0, 3]), 4.0, "{file}");
        }
    }
}

#[test]
fn a_marking_may_be_a_named_parameter() {
    let file = pnml(&format!(
        "<definition name='N' expression='4' defType='int'/><place id='a'>{}\
         <toolspecific tool='PIPE' version='2.5' markingDefinition='N'/></place>",
        label("initialMarking", "4")
    ));
    assert_eq!(*read_with(&file, None, &[("N", 6.0)]).unwrap().net.initial_marking(), [6]);
}

#[test]
fn an_input_arc_needs_a_token_and_its_whole_weight_but_takes_no_fraction() {
    let with = |weight, servers| {
        let t = transition(&[("timed", "true"), ("infiniteServer", servers)]);
        net(&file(&[&t, &arc("a", "t", weight, "normal")]))
    };
    let rates = |net: &Net, b| [0, 1, 2].map(|a| intensity(net, "t", &[a, b]));
    assert_eq!(rates(&with("Default,0", "false"), 0), [0.0, 1.0, 1.0]);
    assert_eq!(rates(&with("Default,1.5", "false"), 0), [0.0, 0.0, 1.0]);
    let half = with("Default,#(b)/2", "false");
    assert_eq!(rates(&half, 3), [0.0, 0.0, 1.0]);
    assert_eq!(*half.fire(&vec![2, 3].into(), half.find_transition("t").unwrap()).unwrap(), [1, 3]);
    let infinite = with("Default,#(b)/2", "true");
    assert_eq!([rates(&infinite, 1), rates(&infinite, 3)], [[0.0; 3], [0.0, 0.0, 2.0]]);
}

#[test]
fn a_named_weight_of_zero_never_fires() {
    let read =
        accepted(&file(&[&transition(&[("rate", "w")]), "<definition id='w' expression='0'/>"]));
    assert_eq!(intensity(&read.net, "t", &[0, 0]), 0.0);
    assert_says(&read.warnings[0], "never fires");
}
