//! `sweep`, against closed forms and `optimize --set`.

use parsched::{LoadOptions, Method, Options, Sweeper, Vary};
use serde_json::Value;

use crate::{Desk, assert_near, value};

/// With b places between them, two such machines make (b + 2) / (b + 3).
const PAIR: &str = "station,rate,buffer\nA,1,0\nB,1,0\n";

fn designs(result: &Value) -> &[Value] {
    result["designs"].as_array().unwrap()
}

fn design<'a>(result: &'a Value, title: &str) -> &'a Value {
    designs(result).iter().find(|design| design["title"] == title).unwrap()
}

#[test]
fn values_are_tried_in_order_and_one_that_fails_loses_no_other() {
    let desk = Desk::new();
    desk.write("pair.csv", PAIR);
    let result = desk.json("sweep pair.csv --vary B.buffer=0..3,20000,7 -o table.csv");
    let sets: Vec<_> = designs(&result).iter().map(|design| &design["set"]["B.buffer"]).collect();
    assert_eq!(sets, [0, 1, 2, 3, 20000, 7]);
    for design in designs(&result).iter().filter(|design| design["error"].is_null()) {
        let places = design["set"]["B.buffer"].as_f64().unwrap();
        let expected = (places + 2.0) / (places + 3.0);
        assert_near(&design["reward"]["value"], expected, 1e-6);
        assert_near(&design["gain_percent"]["value"], 100.0 * (1.5 * expected - 1.0), 1e-4);
    }
    let failed: Vec<_> =
        designs(&result).iter().filter_map(|design| design["error"].as_str()).collect();
    assert!(matches!(failed[..], [cause] if cause.contains("20000 buffer places")));
    let table = desk.read("table.csv");
    assert!(table.starts_with("B.buffer,reward,") && table.lines().count() == 7);
    assert_eq!(table.matches("exponential ones are assumed").count(), 5);

    desk.refuses("sweep pair.csv --vary C.buffer=0..3", 1, &["no station `C`"]);
    desk.refuses("sweep pair.csv --vary B.buffer=3..0", 2, &["must rise"]);
    desk.refuses("sweep pair.csv -o table.pdf", 2, &[".csv, .xlsx or .json"]);
    desk.refuses("sweep pair.csv -o pair.csv", 1, &["would replace"]);
}

#[test]
fn the_usual_changes_are_ranked_and_each_has_its_own_policy() {
    let desk = Desk::new();
    insta::assert_snapshot!("usual", desk.text("sweep @lines/example.csv"));
    let result = desk.json("sweep @lines/example.csv");
    let more = design(&result, "A machine more at WS1");
    let alone =
        desk.json("optimize @lines/example.csv --set WS1.servers=2,WS1.slots=3 --events 1e4");
    assert_eq!((&more["reward"], &more["optimum"]), (&alone["reward"], &alone["optimum"]));
}

#[test]
fn in_the_robot_cell_a_place_at_the_mill_gains_and_a_third_lathe_does_not() {
    let flags = "--vary Mill.buffer=0,1 --vary Lathe.servers=2,3 --events 1e6";
    let result = Desk::new().json(&format!("sweep @sheets/cnc.xlsx {flags}"));
    // The mill's cycle of 97 s no longer waits for the robot to bring a part.
    let gains: Vec<_> =
        designs(&result).iter().map(|design| value(&design["gain_percent"])).collect();
    assert!(gains[0] == 0.0 && gains[1].abs() < 0.05 && gains[2] > 9.0, "{gains:?}");
}

#[test]
fn a_net_is_swept_by_its_constants_and_a_line_by_arrivals_that_it_lacks() {
    let desk = Desk::new();
    let result = desk.json("sweep @nets/repair.ron --set crew=3 --vary crew=1,2");
    assert_eq!(
        designs(&result)[1]["reward"],
        desk.json("evaluate @nets/repair.ron --set crew=2")["reward"]
    );
    desk.refuses("sweep @nets/repair.ron", 2, &["--vary"]);

    // An M/M/1 queue holds ρ / (1 − ρ) jobs, and less is better.
    desk.write("one.csv", "station,rate\nA,1\n");
    let result = desk.json("sweep one.csv --vary job.arrivals=0.5,0.2,1 --events 1e5");
    assert_near(&designs(&result)[1]["reward"]["value"], 0.25, 1e-4);
    assert_near(&designs(&result)[1]["gain_percent"]["value"], 75.0, 1e-2);
    assert!(designs(&result)[2]["error"].as_str().unwrap().contains("load of 100%"));
}

#[test]
fn a_caveat_stands_beside_the_designs_that_it_is_true_of() {
    let desk = Desk::new();
    desk.write("line.csv", "station,rate,buffer\n=A<b>,1,0\nB,1,\n");
    let result = desk.json("sweep line.csv --vary B.buffer=1 --vary =A<b>.servers=2 --events 1e5 --report r.html -o t.csv");
    let says = |of: &Value| of["assumptions"].to_string().contains("taken as unlimited");
    assert_eq!([&result, &result["base"], &designs(&result)[0]].map(says), [false, true, false]);
    let (report, table) = (desk.read("r.html"), desk.read("t.csv"));
    assert!(report.contains("As given: No <code>slots</code>") && !report.contains("A<b>"));
    assert!(table.starts_with("B.buffer,'=A<b>.servers,"));
}

#[test]
fn a_simulated_gain_holds_the_truth_and_is_sharper_than_its_figures() {
    let model = parsched::load(
        "pair.csv",
        PAIR.replace("B,1,0", "B,1,4").as_bytes(),
        &LoadOptions::default(),
    );
    let (model, truth) = (model.unwrap(), 100.0 * ((7.0 / 8.0) / (6.0 / 7.0) - 1.0));
    let mut options = Options::default();
    (options.method, options.events) = (Some(Method::Simulate), Some(500_000));
    let holds = |seed| {
        options.seed = seed;
        let result = parsched::sweep(&model, &[Vary::new("B.buffer", [5])], &options).unwrap();
        let (gain, reward) =
            (result.designs[0].gain_percent.unwrap(), result.designs[0].reward.unwrap());
        assert!(gain.upper - gain.lower < 100.0 * (reward.upper - reward.lower) / reward.value);
        usize::from(gain.contains(truth))
    };
    assert!((1..=12).map(holds).sum::<usize>() >= 10);
}

#[test]
fn the_result_does_not_depend_on_the_order_of_the_work_or_on_resuming() {
    let bytes = std::fs::read(format!("{}lines/line-07.csv", crate::FIXTURES)).unwrap();
    let model = parsched::load("line.csv", &bytes, &LoadOptions::default()).unwrap();
    let (vary, mut options) = ([Vary::new("WS2.slots", 1..=5)], Options::default());
    (options.method, options.events) = (Some(Method::Simulate), Some(200_000));
    let expected = parsched::to_json(&parsched::sweep(&model, &vary, &options).unwrap());

    let (mut sweeper, mut saved) = (Sweeper::new(&model, &vary, &options).unwrap(), String::new());
    let mut tasks = sweeper.ready(1);
    while let Some(task) = tasks.pop() {
        let record = task.run(&model, &options).unwrap();
        assert!(sweeper.record(&record));
        saved += &record.to_line();
        tasks.extend(sweeper.ready(1));
    }
    assert_eq!(parsched::to_json(&sweeper.result()), expected);

    let cut = &saved.as_bytes()[..saved.len() - 20];
    let mut sweeper = Sweeper::new(&model, &vary, &options).unwrap();
    sweeper.resume(cut);
    assert_eq!(sweeper.progress(), (5, 6));
    sweeper.run(&options.control, |_, _| {});
    assert_eq!(parsched::to_json(&sweeper.result()), expected);

    // The second to end is an anchor, and one design has started from it.
    let mut lines: Vec<_> = saved.lines().collect();
    lines.remove(1);
    let mut sweeper = Sweeper::new(&model, &vary, &options).unwrap();
    sweeper.resume(lines.join("\n").as_bytes());
    assert_eq!(sweeper.progress(), (4, 6));

    options.seed += 1;
    assert_eq!(Sweeper::new(&model, &vary, &options).unwrap().resume(cut), "");
}

#[test]
fn a_sweep_that_is_killed_goes_on_where_it_was() {
    let desk = Desk::new();
    desk.write("pair.csv", PAIR);
    let line = "sweep pair.csv --vary B.buffer=1..40 --method simulate --events 3e5 --threads 1 -o table.csv";
    let mut child = desk.command(line).spawn().unwrap();
    let rows = || {
        std::fs::read_to_string(desk.0.path().join("table.csv")).unwrap_or_default().lines().count()
    };
    while rows() < 3 {
        std::thread::sleep(std::time::Duration::from_millis(1));
    }
    child.kill().unwrap();
    child.wait().unwrap();

    let log = String::from_utf8(desk.feed(line, b"").stderr).unwrap();
    assert!(log.contains("resuming from table.csv.resume"), "{log}");
    desk.text(&line.replace("table", "whole").replace("--threads 1", "--threads 2"));
    assert_eq!(desk.read("table.csv"), desk.read("whole.csv"));
    assert_eq!(desk.files(), ["pair.csv", "table.csv", "whole.csv"]);
}

#[test]
fn neither_the_choice_of_a_cap_nor_a_poor_search_counts_as_a_change() {
    // With room for enough jobs, the slower station alone sets the pace.
    let desk = Desk::new();
    desk.write("line.csv", "station,time\nFast,1\nSlow,2\n");
    for flags in ["", " --method simulate --events 2e6"] {
        let result = desk.json(&format!("sweep line.csv --vary Fast.time=0.8,0.9,1.1{flags}"));
        let gains: Vec<_> =
            designs(&result).iter().map(|design| value(&design["gain_percent"])).collect();
        assert!(gains.iter().all(|gain| gain.abs() < 0.02), "{gains:?}");
    }

    // So short a search often ends a tenth above or below its start.
    let result = desk.json("sweep @sheets/paint.xlsx --vary Inspect.servers=2..4 --events 3e6");
    let gains: Vec<_> =
        designs(&result).iter().map(|design| value(&design["gain_percent"])).collect();
    assert!(gains.iter().all(|gain| gain.abs() < 2.0), "{gains:?}");
}

#[test]
fn the_best_design_is_the_first_that_is_as_good_as_any() {
    let desk = Desk::new();
    desk.write("line.csv", "station,time,scv,buffer\nA,2,0,0\nB,6,0,0\n");
    assert!(desk.text("sweep line.csv --vary B.servers=1..5").contains("B.servers=3: +200%"));
    assert!(
        desk.text("sweep line.csv --vary A.servers=1..3").contains("no design is shown to gain")
    );
}
