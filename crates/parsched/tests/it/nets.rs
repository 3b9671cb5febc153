//! Every command on nets.

use serde_json::json;

use crate::{Desk, assert_near};

/// A worker draws a quick job or a slow one.
const WORKER: &str = r#"Net(
    version: 1,
    constants: {"speed": 3},
    places: [(name: "idle", tokens: 1), (name: "quick"), (name: "slow")],
    transitions: [
        (name: "a", weight: 1, inputs: ["idle"], outputs: ["quick"]),
        (name: "b", weight: 3, inputs: ["idle"], outputs: ["slow"]),
        (name: "x", rate: "speed", inputs: ["quick"], outputs: ["idle"]),
        (name: "y", rate: 1, inputs: ["slow"], outputs: ["idle"]),
    ],
)"#;

fn desk() -> Desk {
    let desk = Desk::new();
    desk.write("worker.RON", WORKER);
    desk
}

#[test]
fn chance_is_evaluated_and_never_optimised() {
    let desk = desk();
    let result = desk.json("evaluate worker.RON");
    assert_eq!(result["reward"], json!(null));
    assert_near(&result["mean_tokens"]["slow"], 0.9, 1e-9);
    desk.refuses(
        "optimize worker.RON --reward X(x)",
        1,
        &["--decide", "a or b: they contend for idle"],
    );
    desk.refuses("optimize worker.RON --decide all", 1, &["--reward"]);
}

#[test]
fn flags_set_the_decisions_the_reward_and_its_sense() {
    let desk = desk();
    let optimum =
        |flags: &str| desk.json(&format!("optimize worker.RON {flags}"))["reward"]["value"].clone();
    assert_near(&optimum("--decide a,b --reward X(x)+X(y)"), 3.0, 1e-6);
    assert_near(&optimum("--decide a --reward X(x)+X(y) --set speed=7"), 7.0, 1e-6);
    assert_near(&optimum("--decide all --reward X(x)+X(y) --minimize"), 1.0, 1e-6);
    assert_near(&optimum("--decide all --reward -#slow"), 0.0, 1e-6);
}

#[test]
fn wrong_flags_are_named() {
    let desk = desk();
    desk.refuses("check worker.RON --decide x", 1, &["`x` is timed"]);
    desk.refuses("check worker.RON --decide z", 1, &["no transition `z`"]);
    desk.refuses("check worker.RON --reward #quik", 1, &["--reward", "quick"]);
    desk.refuses("check worker.RON --set sped=1", 1, &["sped"]);
    desk.refuses("evaluate worker.RON --policy lbfs", 1, &["needs a line"]);
    desk.refuses("evaluate worker.RON --wip 2", 1, &["needs a line"]);
    desk.refuses("explain worker.RON --marking idle=1,idle=2", 1, &["given twice"]);
    desk.refuses("check @lines/example.csv --minimize", 2, &["for nets"]);
}

#[test]
fn dead_markings_and_unbounded_places_come_with_a_sequence() {
    let desk = desk();
    desk.write("dead.ron", WORKER.replace(r#"["slow"], outputs: ["idle"]"#, r#"["slow"]"#));
    let states = desk.json("states dead.ron");
    assert_eq!((&states["dead"], &states["way_to_dead"]), (&json!(1), &json!(["b", "y"])));
    desk.write(
        "open.ron",
        WORKER.replace(
            r#"rate: 1, inputs: ["slow"], outputs: ["idle"]"#,
            r#"rate: 1, outputs: ["slow"]"#,
        ),
    );
    desk.refuses("states open.ron", 1, &["`slow` is unbounded", "the sequence y"]);
    desk.refuses("evaluate open.ron", 1, &["unstable", "`slow` is unbounded"]);
}

#[test]
fn each_format_gives_the_same_net_back() {
    let desk = Desk::new();
    for model in ["@nets/workshop.ron", "@lines/example.csv"] {
        let states = desk.json(&format!("states {model}"));
        for name in ["out.ron", "out.pnml", "out.PNPRO"] {
            desk.text(&format!("convert {model} -o {name}"));
            let again = desk.json(&format!("states {name}"));
            assert_eq!(
                [&again["markings"], &again["unrefined"]],
                [&states["markings"], &states["unrefined"]]
            );
        }
        desk.text(&format!("convert {model} -o out.prism"));
        assert!(desk.read("out.prism").contains("// Property: "));
    }
}
