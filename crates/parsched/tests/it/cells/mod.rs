//! Lines with set-ups, batches, shared resources and robots.

mod known;
mod twin;

use std::collections::HashMap;

use parsched::{Candidate, Controller, Model, Options, Policy};
use parsched_crl::{Dispatch, LineNet};
use parsched_engine::{Plan, PolicyFile};
use parsched_policy::Ranking;
use parsched_testkit::Cell;
use serde_json::{Value, json};
use twin::Twin;

use crate::{Desk, assert_near};

/// The instants after which a twin is measured, and for how long if its times are random.
const WARM_UP: usize = 500;
const RANDOM_RUN: f64 = 15_000.0;

/// FIFO, the backward cycle, or what a short search finds.
fn some_policy(model: &Model, seed: u64, is_constant: bool) -> Policy {
    let line = LineNet::new(model.line().unwrap());
    let wip = seed
        .is_multiple_of(4)
        .then(|| line.line().least_cap() + 1)
        .filter(|&cap| cap < line.max_jobs());
    let plan = match seed % 3 {
        0 if is_constant => Plan::fifo(wip),
        1 => Plan::new(
            parsched_policy::Policy::ranked(Ranking::from_order(
                line.net(),
                &line.order(Dispatch::Backward),
            )),
            wip,
        ),
        _ => {
            let mut options = Options::default();
            (options.events, options.method) = (Some(400_000), Some(parsched::Method::Simulate));
            return parsched::optimize(model, &options).unwrap().policy;
        }
    };
    let text = PolicyFile::new(&line.into(), plan).unwrap().to_ron();
    parsched::load_policy("policy.ron", text.as_bytes()).unwrap()
}

/// The twin follows `decide`, and must reach the figures that `evaluate` promises. Returns the kinds of
/// action that it took.
fn assert_twin_agrees(seed: u64, is_constant: bool) -> Vec<String> {
    let (cell, mut options) = (Cell::random(seed, 5, is_constant), Options::default());
    println!("seed {seed}\n{}", cell.table());
    let model = Model::from_line("cell", cell.line());
    let policy = some_policy(&model, seed, is_constant);
    options.events = Some(300_000);
    let promise =
        json!(parsched::evaluate(&model, &Candidate::Saved(policy.clone()), &options).unwrap());
    let read = json!(parsched::check(&model, &options).unwrap());

    let (mut twin, mut controller) =
        (Twin::new(&cell, &read["line"], policy.wip(), seed), Controller::new(&policy, &options));
    let (is_fifo, mut answers) =
        (policy.to_ron().contains("fifo: true"), HashMap::<_, Vec<Value>>::new());
    let mut instant = |twin: &mut Twin<'_>| {
        let ask = |state: &String| {
            let reply: Value = controller.answer(state.as_bytes()).parse().unwrap();
            reply["actions"].as_array().unwrap_or_else(|| panic!("{state}: {reply}")).clone()
        };
        for action in answers.entry(twin.state(is_fifo).to_string()).or_insert_with_key(ask) {
            twin.obey(action);
        }
        twin.advance();
    };
    for _ in 0..WARM_UP {
        instant(&mut twin);
    }
    // Over one period, the two must agree to the last digits.
    let (length, tolerance) =
        if is_constant { (promise["period"].as_f64().unwrap(), 1e-9) } else { (RANDOM_RUN, 0.08) };
    let start = twin.now;
    (twin.good, twin.short_batches, twin.totals) = Default::default();
    while twin.now - start < length - 1e-6 {
        instant(&mut twin);
    }
    let throughput = twin.good / (twin.now - start);
    assert_near(&promise["line"]["throughput"], throughput, tolerance * throughput);
    for (pointer, total) in &twin.totals {
        let found = total / (twin.now - start);
        assert_near(promise["line"].pointer(pointer).unwrap(), found, tolerance * found.max(0.5));
    }
    assert!(
        twin.short_batches < 3 || promise["warnings"].to_string().contains("fewer than its least")
    );
    answers
        .into_values()
        .flatten()
        .map(|action| action["action"].as_str().unwrap().to_owned())
        .collect()
}

#[test]
fn a_plain_twin_that_follows_decide_reaches_the_figures_of_cells_with_constant_times() {
    let mut kinds: Vec<_> = (0..30).flat_map(|seed| assert_twin_agrees(seed, true)).collect();
    kinds.sort();
    kinds.dedup();
    assert_eq!(kinds, ["exit", "fetch", "load", "move", "pick", "place", "start", "unload"]);
}

#[test]
fn and_those_of_cells_with_random_times_failures_and_rework() {
    for seed in 100..108 {
        assert_twin_agrees(seed, false);
    }
}

#[test]
fn decide_shows_the_form_of_a_state_and_refuses_one_that_does_not_add_up() {
    let desk = Desk::new();
    let states = [
        r#"{"jobs":{}}"#,
        r#"{"jobs":{"paint of red":{"waiting":1}},"turn":1}"#,
        r#"{"jobs":{"paint of red":{"waiting":1}},"turn":1,"set_up_for":{"Booth":["green"]}}"#,
        r#"{"jobs":{"paint of red":{"waiting":1}},"turn":1,"set_up_for":{"Booth":["red"]}}"#,
        r#"{"jobs":{"paint of red":{"in_service":1}},"turn":1,"robots":{"Robot":["exit"]}}"#,
        r#"{"jobs":{},"turn":1,"operations":[{"doing":"await_job","from":"paint of red","step":"cure of red"}]}"#,
        r#"{"jobs":{},"turn":1,"operations":[{"doing":"run","step":"cure of red","jobs":9}]}"#,
        r#"{"jobs":{},"turn":1,"operations":[{"doing":"run","step":"cure of red","jobs":2}]}"#,
        r#"{"jobs":{},"turn":1,"robots":{"Robot":["Hall"]}}"#,
    ];
    let replies = desk.replies(
        "decide @v3/policy.ron",
        states.join("\n").replacen("{}}", "{},\"turn\":1}", 1).as_bytes(),
    );
    let causes = [
        "`set_up_for`",
        "no family `green`",
        "under `robots`",
        "list under `operations`",
        "more robots are sent",
        "no such operation",
        "its operations have 2",
        "`Hall` is no station",
    ];
    for (reply, cause) in replies[1..].iter().zip(causes) {
        assert!(
            reply["error"].as_str().is_some_and(|error| error.contains(cause)),
            "no {cause} in {reply}"
        );
    }
    let again = desk.replies("decide @v3/policy.ron", replies[0]["after"].to_string().as_bytes());
    assert_eq!((&again[0]["actions"], &again[0]["after"]), (&json!([]), &replies[0]["after"]));
}

#[test]
fn every_command_takes_a_cell() {
    let desk = Desk::new();
    insta::assert_snapshot!("check-paint-shop", desk.text("check @cells/paint-shop.csv"));
    insta::assert_snapshot!("cards-paint-shop", desk.text("cards @v3/policy.ron"));
    desk.text("convert @cells/paint-shop.csv -o line.ron");
    let fingerprints = ["line.ron", "@v3/line.ron"]
        .map(|file| desk.json(&format!("check {file}"))["fingerprint"].clone());
    assert_eq!(fingerprints[0], fingerprints[1]);
    for format in ["pnml", "pnpro", "prism", "dot"] {
        desk.text(&format!("convert @cells/robot-1.csv -o net.{format}"));
        assert!(desk.read(&format!("net.{format}")).contains("only fits"));
    }
    assert_eq!(desk.json("states @cells/robot-1.csv")["dead"], 0);
    assert!(desk.text("explain @cells/setup-runs.csv").contains("with a changeover"));
    desk.refuses(
        "optimize @cells/paint-shop.csv --wip 2",
        1,
        &["line 6", "least batch of 2", "can never fill"],
    );
    desk.refuses("evaluate @cells/minifab.csv --wip 2", 1, &["line 6", "least batch of 3"]);

    desk.text("optimize @cells/paint-shop.csv --events 1e6 --report report.html");
    let report = desk.read("report.html");
    for part in [
        "How the resources spend their time",
        "Exhaustive runs",
        "Full batches only",
        "Backward cycle",
        "class=\"travelling",
        "taken as constant",
    ] {
        assert!(report.contains(part), "{part}");
    }
}

#[test]
fn short_batches_keep_a_line_from_locking_up_and_are_warned_of() {
    // After a job is scrapped, one waits for each visit to the oven, and the cap lets no third in.
    let table = "station,slots,time,scv,batch,min_batch,yield\nOven,2,6,0,2,2,\nMill,1,1,0,,,0.8\nOven,2,6,0,2,2,\n";
    let result = Desk::new()
        .write("line.csv", table)
        .json("evaluate line.csv --policy fifo --wip 2 --events 2e5");
    assert!(crate::value(&result["reward"]) > 0.0);
    assert!(
        result["warnings"][0].as_str().unwrap().contains("since the line would otherwise lock up")
    );
}
