//! What the cards say, and what follows from an edit of a policy file.

use std::fs;

use serde_json::{Value, json};

use crate::{Desk, FIXTURES, transitions, value};

/// A desk with `edited.ron`: a sample with each `(old, new)` replaced.
fn edited(sample: &str, edits: &[(&str, &str)]) -> Desk {
    let mut text = fs::read_to_string(format!("{FIXTURES}{sample}")).unwrap();
    for (old, new) in edits {
        assert!(text.contains(old), "{old}");
        text = text.replacen(old, new, 1);
    }
    let desk = Desk::new();
    desk.write("edited.ron", text);
    desk
}

fn stations(result: &Value) -> &Vec<Value> {
    result["cards"]["stations"].as_array().unwrap()
}

#[test]
fn what_an_operator_reads() {
    let desk = Desk::new();
    insta::assert_snapshot!("holds", desk.text("cards @v2/holds-policy.ron"));
    insta::assert_snapshot!("points", desk.text("cards @v2/points-policy.ron"));
    insta::assert_snapshot!("fifo", desk.text("cards @v2/fifo-policy.ron"));
}

#[test]
fn the_terminal_the_file_and_the_page_have_the_same_cards() {
    let desk = Desk::new();
    let command = "optimize @lines/robot-cell.csv -o policy.ron --report report.html";
    let (found, text) = (desk.json(command), desk.text(command));
    let stored = desk.json("cards policy.ron -o cards.html");
    assert_eq!((&stored["cards"], &stored["policy"]), (&found["cards"], &found["policy"]));
    assert_eq!(stations(&found).len(), 4);
    assert!(text.contains(&desk.text("cards policy.ron")));

    let file = desk.read("policy.ron");
    let comment: Vec<_> = file.lines().map_while(|line| line.strip_prefix("// ")).collect();
    assert_eq!(json!(comment), found["policy"]);
    let interlock = stations(&found)[0]["interlocks"][0]["condition"].as_str().unwrap();
    for page in [desk.read("report.html"), desk.read("cards.html")] {
        assert!(page.matches("<article").count() == 4 && page.contains(interlock));
    }
}

#[test]
fn each_card_counts_what_stands_on_it() {
    let counts = |sample: &str| -> Value {
        let cards = Desk::new().json(&format!("cards @v2/{sample}-policy.ron"));
        let keys = ["rules", "holds", "tests", "numbers"];
        stations(&cards).iter().map(|card| json!(keys.map(|key| &card["size"][key]))).collect()
    };
    assert_eq!(counts("holds"), json!([[3, 2, 5, 6], [0, 0, 0, 0], [2, 1, 3, 4]]));
    assert_eq!(counts("points"), json!([[4, 1, 5, 9], [3, 1, 4, 6], [0, 0, 0, 0], [0, 0, 0, 0]]));
}

#[test]
fn an_action_that_can_be_outscored_or_held_is_not_taken_at_once() {
    let at_once = |edits: &[(&str, &str)]| {
        stations(&edited("v2/points-policy.ron", edits).json("cards edited.ron"))[2]["at_once"]
            .clone()
    };
    assert_eq!(at_once(&[]), json!(["move a job into stage 6", "start stage 6"]));
    // That is above all fixed points, but a move into stage 7 can come to 17.
    assert_eq!(at_once(&[(r#""t14", 1000.0"#, r#""t14", 16.0"#)]), json!(["start stage 6"]));
    let hold = [(r#"["t18"]"#, r#"["t15"]"#), ("Points(8.0)", "Hold")];
    assert!(!at_once(&hold).as_array().unwrap().contains(&json!("start stage 6")));
}

#[test]
fn a_count_is_named_by_its_places_and_not_by_its_label() {
    for (places, words) in [
        (r#"["p4"]"#, "jobs in service at grind"),
        (r#"["p3", "p4", "p5", "p16", "p17", "p18"]"#, "jobs at grind or deburr"),
        (r#"["p6", "p13"]"#, "jobs waiting at Lathe"),
        (r#"["p5", "p13", "p14"]"#, "jobs unfinished at face or done with grind"),
        (r#"["p13", "p14"]"#, "unfinished jobs at face"),
        (r#"["p20"]"#, r#"tokens in "free slots at Lathe""#),
    ] {
        let desk = edited("v2/holds-policy.ron", &[(r#"["p13", "p16"]"#, places)]);
        let cards = desk.json("cards edited.ron");
        assert_eq!(
            stations(&cards)[2]["holds"][0]["condition"],
            format!("there are 2 or more {words}")
        );
    }
}

#[test]
fn decide_names_what_it_holds_and_never_holds_the_last_chance() {
    let working =
        r#"{"jobs": {"stage 1": {"done": 1}, "stage 2": {"in_service": 1, "waiting": 1}}}"#;
    let desk = Desk::new();
    let reply = &desk.replies("decide @v2/points-policy.ron", working.as_bytes())[0];
    assert!(transitions(reply).is_empty());
    assert_eq!(
        (reply["held"].as_array().unwrap().len(), &reply["held"][0]["action"]),
        (1, &json!("load"))
    );

    let desk = edited("v2/points-policy.ron", &[(r#""t0", 5.0"#, r#""t0", -1.0"#)]);
    let reply = &desk.replies("decide edited.ron", br#"{"jobs": {}}"#)[0];
    assert_eq!((transitions(reply), reply.get("held")), (vec!["t0"], None));
}

#[test]
fn a_bad_edit_is_refused_with_its_line() {
    let sample = fs::read_to_string(format!("{FIXTURES}v2/holds-policy.ron")).unwrap();
    // The third item is on the line of the fault, or on the one after the start of its exception.
    for (old, new, opens_exception, cause) in [
        ("Points(5.5)", "Wait", None, "Wait"),
        ("AtLeast(2)", "AtLeast(-2)", None, "out of bounds"),
        ("is: AtMost(0)", "at_most: 0", None, "at_most"),
        (r#"["p26"]"#, r#"["p99"]"#, Some(r#"["t12"]"#), "no place `p99`"),
        (r#"["t12"]"#, r#"["t13"]"#, Some(r#"["t12"]"#), "must be decisions"),
        (r#"["t1", "t14"]"#, "[]", Some(r#"["t1", "t14"]"#), "at least one action"),
        ("Points(5.5)", "Points(NaN)", Some(r#"["t0", "t1"]"#), "finite"),
    ] {
        let before = sample.lines().position(|line| line.contains(opens_exception.unwrap_or(old)));
        let line = before.unwrap() + usize::from(opens_exception.is_none());
        let desk = edited("v2/holds-policy.ron", &[(old, new)]);
        desk.refuses("cards edited.ron", 1, &["edited.ron", &format!("line {line}"), cause]);
    }
    let desk = edited("v2/holds-policy.ron", &[("Unrefined", "Refined")]);
    desk.refuses("decide edited.ron", 1, &["holds need `space: Unrefined`"]);
}

#[test]
fn the_papers_form_says_what_it_is_and_has_its_interlocks() {
    let desk = Desk::new();
    let found = desk.json("optimize @lines/example.csv --rules 0 --wip none -o policy.ron");
    let text = desk.text("cards policy.ron");
    assert!(found["cards"].is_null() && text.starts_with("This policy has the paper's form"));
    assert!(text.contains("Do not load a job while") && text.contains(" rather than "));
    assert!(!desk.read("policy.ron").contains("In any other conflict"));
    desk.refuses("cards policy.ron -o cards.html", 1, &["paper's form"]);
    assert_eq!(desk.files(), ["policy.ron"]);
}

#[test]
fn the_gap_is_to_the_optimum_that_was_asked_for() {
    let desk = Desk::new();
    let optimum = |flags: &str| {
        value(
            &desk.json(&format!("evaluate @lines/robot-cell.csv --policy optimal{flags}"))["reward"],
        )
    };
    let (waiting, never) = (optimum(" --wait allowed"), optimum(""));
    assert!(waiting > 1.0005 * never && optimum(" --wait never") == never);

    let command = "optimize @lines/robot-cell.csv --rules 1 --wip none";
    let (allowed, forbidden) = (desk.json(command), desk.json(&format!("{command} --wait never")));
    assert_eq!((&allowed["wait"], &forbidden["wait"]), (&json!("allowed"), &json!("never")));
    crate::assert_near(&allowed["optimum"]["value"], waiting, 1e-8);
    crate::assert_near(&allowed["optimum_never_waiting"]["value"], never, 1e-8);
    crate::assert_near(&forbidden["optimum"]["value"], never, 1e-8);
    assert_eq!(forbidden["size"]["holds"], 0);
    let text = desk.text(command);
    assert!(text.contains("from the optimum that may wait") && text.contains("never waits is"));
    desk.refuses("evaluate @lines/line-10.csv --policy lbfs --wait never", 2, &["--wait"]);
}
