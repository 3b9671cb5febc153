//! The RON form of a net.

use parsched_net::file::{NetFile, from_ron, to_ron};
use parsched_net::{Net, Servers, Timing};

const FIXTURES: [&str; 3] = [
    include_str!("../../../../fixtures/nets/workshop.ron"),
    include_str!("../../../../fixtures/nets/repair.ron"),
    include_str!("../../../../fixtures/nets/oven.ron"),
];

fn with_transition(fields: &str) -> String {
    format!(
        "Net(version: 1,\nplaces: [(name: \"p\", tokens: 1)],\ntransitions: [\n\
         (name: \"t\", {fields})])"
    )
}

fn timing(fields: &str) -> Timing {
    from_ron(&with_transition(fields), &[]).unwrap().transitions()[0].timing.clone()
}

fn refusal(text: &str) -> String {
    from_ron(text, &[]).unwrap_err().to_string()
}

#[test]
fn fixtures_survive_writing_and_embedding() {
    for text in FIXTURES {
        let net = from_ron(text, &[]).unwrap();
        assert_eq!(from_ron(&to_ron(&net), &[]).as_ref(), Ok(&net));
        let embedded = parsched_text::to_ron(&(7, NetFile::from(&net)));
        let (_, file): (u32, NetFile) = parsched_text::from_ron(&embedded).unwrap();
        assert_eq!(file.to_net(), Ok(net));
    }
}

#[test]
fn defaults_are_not_written() {
    let text =
        with_transition(r#"weight: 0, priority: 1, guard: 1, inputs: {"p": 1}, outputs: []"#);
    let written = to_ron(&from_ron(&text, &[]).unwrap());
    assert!(written.contains(r#"(name: "t", weight: Decision, inputs: ["p"])"#), "{written}");
}

#[test]
fn the_fields_choose_the_timing() {
    for decision in ["weight: 0", "weight: 0.0", "weight: Decision", r#"weight: "Decision""#] {
        assert_eq!(timing(decision), Timing::Decision { priority: 1 });
    }
    let chance = Timing::Chance { weight: 0.25.into(), priority: 3 };
    assert_eq!(timing(r#"weight: "1/4", priority: 3"#), chance);
    let timed = |servers| Timing::Timed { rate: 2.into(), servers };
    assert_eq!(timing("rate: 2"), timed(Servers::Finite(1)));
    assert_eq!(timing("rate: 2.0, servers: 3"), timed(Servers::Finite(3)));
    assert_eq!(timing("rate: 2, servers: Infinite"), timed(Servers::Infinite));
}

fn with_constants(constants: &str, set: &[(&str, f64)]) -> Result<Net, String> {
    let text = format!(
        "Net(version: 1, constants: {{\n{constants}}},\n\
         places: [(name: \"p\", tokens: \"a\")], transitions: [])"
    );
    let set: Vec<_> = set.iter().map(|&(name, value)| (name.to_owned(), value)).collect();
    from_ron(&text, &set).map_err(|faults| faults.to_string())
}

#[test]
fn constants_come_in_any_order_and_can_be_set() {
    let tokens = |set| with_constants(r#""a": "2*b", "b": 3"#, set).map(|n| n.places()[0].initial);
    assert_eq!(tokens(&[]), Ok(6));
    assert_eq!(tokens(&[("b", 5.0)]), Ok(10));
    assert!(tokens(&[("c", 1.0)]).unwrap_err().contains("no constant `c`; the net has `a`, `b`"));
    assert!(tokens(&[("b", 0.3)]).unwrap_err().contains("whole number"));
    assert!(tokens(&[("b", f64::NAN)]).unwrap_err().contains("cannot be NaN"));
    let circle = with_constants(r#""a": "b", "b": "a""#, &[]).unwrap_err();
    assert!(circle.starts_with("line 2") && circle.contains("circle"), "{circle}");
    assert!(with_constants(r#""a": 1, "a": 2"#, &[]).unwrap_err().contains("twice"));
    let chain: String = (0..5000).map(|n| format!(r#""c{n}": "c{} + 1","#, n + 1)).collect();
    let long = with_constants(&format!(r#""a": "c0", {chain} "c5000": 0"#), &[]);
    assert_eq!(long.unwrap().places()[0].initial, 5000);
}

#[test]
fn a_weight_or_rate_that_works_out_to_zero_disables_its_transition() {
    for fields in [r#"weight: "1 - 1""#, r#"weight: "if(1, 0, #p)""#, r#"rate: "0 / 2""#] {
        let net = from_ron(&with_transition(fields), &[]).unwrap();
        assert!(net.transitions()[0].has_zero_intensity() && !net.has_decisions(), "{fields}");
        assert_eq!(net.enabled(&net.initial_marking()), Ok(vec![]));
        assert_eq!(from_ron(&to_ron(&net), &[]).unwrap(), net);
        assert_eq!(net.to_builder().build().unwrap(), net);
    }
}

#[test]
fn each_wrong_transition_is_refused_on_its_line() {
    for (fields, expected) in [
        ("", "give it a `rate`"),
        ("rate: 1, weight: 1", "takes no `weight`"),
        ("rate: 1, priority: 2", "takes no `weight` or `priority`"),
        ("weight: 1, servers: 2", "`servers` needs a `rate`"),
        ("rate: 0", "positive"),
        ("rate: inf", "rate"),
        ("rate: Decision", "rate"),
        ("weight: -1", "positive"),
        ("weight: Decide", "`Decide`"),
        ("weight: [1]", "expected a number"),
        ("rate: 1, servers: 0", "at least one server"),
        (r##"rate: 1, servers: "#p""##, "must not depend on the marking"),
        (r#"rate: 1, inputs: ["P"]"#, "there is no place `P`"),
        (r#"rate: 1, inputs: {"p": 1.5}"#, "whole number"),
        (r#"rate: 1, guard: "1 +""#, "guard, at character 4: expected a value"),
        ("rate: 1, colour: 2", "colour"),
    ] {
        let message = refusal(&with_transition(fields));
        assert!(message.starts_with("line 4,") && message.contains(expected), "{message}");
    }
}

#[test]
fn all_faults_come_at_once_whatever_comments_and_strings_hold() {
    let text = r##"#![enable(implicit_some)]
        Net( /* places: [ /* ( */ , */ version: 1, name: r#"a", ["#,
        places: [ // (name: "x"),
            (name: "a\",(", tokens: 2, capacity: 1),
            (name: "b"),
            (name: "b"),
        ],
        transitions: [(name: "t", rate: 1)],
        reward: "X(u)",
    )"##;
    let lines: Vec<_> = from_ron(text, &[]).unwrap_err().iter().map(|fault| fault.line).collect();
    assert_eq!(lines, [Some(4), Some(6), Some(9)]);
}

#[test]
fn the_version_is_checked_before_new_fields() {
    assert!(refusal("Net(version: 2, novelty: 1)").contains("needs a newer parsched"));
    assert!(refusal("Net(places: [], transitions: [])").contains("version"));
    let aimless = "Net(version: 1, places: [], transitions: [], minimize: true)";
    assert!(refusal(aimless).contains("needs a `reward`"));
}

#[test]
fn no_cut_of_a_file_panics() {
    let text = FIXTURES[2];
    let cuts = (0..text.len() - 3).map(|at| format!("{}{}", &text[..at], &text[at + 3..]));
    let refused: Vec<_> = cuts.filter_map(|cut| from_ron(&cut, &[]).err()).collect();
    assert!(refused.len() > text.len() / 2);
    assert!(refused.iter().all(|faults| faults.iter().all(|fault| fault.line.is_some())));
}
