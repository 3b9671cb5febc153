//! The protocol of `decide`.

use serde_json::json;

use crate::{Desk, transitions};

#[test]
fn every_form_of_a_state_gets_the_same_actions() {
    let desk = Desk::new();
    desk.text("optimize @lines/example.csv -o policy.ron");
    let forms = [
        r#"{"jobs": {"stage 1": {"done": 1}, "2": {"done": 1}}, "id": "a"}"#,
        r#"{"jobs": [{"done": 1}, {"done": 1}, {}]}"#,
        r#"{"marking": [0, 1, 0, 0, 1, 0, 0, 1, 1, 1, 1, 1]}"#,
        r#"{"marking": "p1=1,p4=1,p7=1,p8=1,p9=1,p10=1,p11=1"}"#,
        r#"{"marking": {"p1": 1, "p4": 1, "p7": 1, "p8": 1, "p9": 1, "p10": 1, "p11": 1}}"#,
    ];
    let replies =
        desk.replies("decide policy.ron", format!("\u{feff}{}", forms.join("\r\n")).as_bytes());
    assert_eq!((replies.len(), &replies[0]["id"]), (5, &json!("a")));
    assert!(transitions(&replies[0]).contains(&"t0"));
    assert!(replies.iter().all(|reply| reply["actions"] == replies[0]["actions"]));
}

#[test]
fn a_bad_line_gets_an_error_and_the_filter_goes_on() {
    let desk = Desk::new();
    desk.text("optimize @lines/example.csv -o policy.ron");
    let bad: [(&[u8], &str); 10] = [
        (b"", "expected a JSON object"),
        (b"{\"jobs\": ", "EOF"),
        (b"{\"jobs\": {\"\xff\": {}}}", "unicode"),
        (br#"{"jobs": {"stage 9": {}}}"#, "no step `stage 9`"),
        (br#"{"jobs": {"1": {"done": 1}, "stage 1": {}}}"#, "given twice"),
        (br#"{"jobs": {"2": {"wating": 1}}}"#, "wating"),
        (br#"{"jobs": {"2": {"waiting": 3}}}"#, "slots for 2"),
        (br#"{"jobs": {"1": {"done": 2}, "2": {"done": 2}}}"#, "the supervisor forbids"),
        (br#"{"marking": {"p1": 1}}"#, "must hold"),
        (br#"{"marking": [1, 2]}"#, "2 places"),
    ];
    let lines: Vec<_> =
        bad.iter().map(|(line, _)| *line).chain([&br#"{"jobs": {}}"#[..]]).collect();
    let replies = desk.replies("decide policy.ron", &lines.join(&b'\n'));
    for ((_, cause), (reply, number)) in bad.iter().zip(replies.iter().zip(1..)) {
        assert!(
            reply["error"].as_str().unwrap().contains(cause) && reply["line"] == number,
            "{reply}"
        );
    }
    assert_eq!(transitions(&replies[bad.len()]), ["t0"]);
}

#[test]
fn a_net_refuses_markings_that_no_firing_can_reach() {
    let desk = Desk::new();
    desk.write(
        "net.ron",
        r#"Net(version: 1, places: [(name: "idle", tokens: 1), (name: "tossing"), (name: "busy")],
        transitions: [
            (name: "toss", weight: Decision, inputs: ["idle"], outputs: ["tossing"]),
            (name: "heads", weight: 1, inputs: ["tossing"], outputs: ["busy"]),
            (name: "tails", weight: 1, inputs: ["tossing"], outputs: ["idle"]),
            (name: "end", rate: 1, inputs: ["busy"], outputs: ["idle"]),
        ], reward: "X(end)")"#,
    );
    desk.text("optimize net.ron -o policy.ron");
    let replies = desk.replies(
        "decide policy.ron",
        b"{\"marking\": \"idle=1\"}\n{\"marking\": \"busy=1\"}\n{\"marking\": \"idle=1,busy=1\"}",
    );
    assert_eq!(
        (transitions(&replies[0]), &replies[0]["awaits_chance"]),
        (vec!["toss"], &json!(true))
    );
    assert_eq!(replies[1], json!({"actions": [], "after": {"marking": {"busy": 1}}}));
    assert!(replies[2]["error"].as_str().unwrap().starts_with("impossible state"));
}
