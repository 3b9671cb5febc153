//! Every command on lines with true times, buffers, breakdowns, scrap and rework.

use std::fs;

use serde_json::{Value, json};

use crate::{Desk, FIXTURES, assert_near};

/// Within 1e-6 if it is exact or periodic, and else inside an interval no wider than 0.3%. That is
/// the 95% interval and half as much again, since one run in twenty misses by chance.
#[track_caller]
fn assert_throughput(result: &Value, expected: f64) {
    let [lower, upper] = ["lower", "upper"].map(|end| result["reward"][end].as_f64().unwrap());
    let has_noise = result["method"] == "simulate" && result["period"].is_null();
    let half_width = if has_noise { 0.75 * (upper - lower) } else { 1e-6 };
    assert!(2.0 * half_width <= 0.003 * expected && result["inconclusive"] == false);
    assert_near(&result["reward"]["value"], expected, half_width);
    assert_near(&result["line"]["throughput"], expected, half_width);
}

/// Two of them are published lines.
#[test]
fn plants_with_known_answers_get_them() {
    let expected = fs::read_to_string(format!("{FIXTURES}plants/expected.csv")).unwrap();
    let mut rows = expected.lines().map(|row| row.split(',').collect::<Vec<_>>());
    assert_eq!(rows.next().unwrap()[2..4], ["figure", "value"]);
    let rows: Vec<_> = rows.collect();
    assert!(rows.len() >= 10);
    for row in rows {
        println!("{}", row[0]);
        let result = Desk::new().json(&format!("optimize @plants/{} --events 3e6", row[0]));
        assert_throughput(&result, row[3].parse().unwrap());
    }
}

#[test]
fn a_server_is_down_in_proportion_to_its_work_and_scrap_follows_the_yield() {
    let desk = Desk::new();
    let line = &desk.json("evaluate @plants/unreliable-1.csv")["line"];
    for station in line["stations"].as_object().unwrap().values() {
        assert_near(&station["down"], 0.654_145 * 20.0 / 200.0, 1e-6);
    }
    let line = &desk.json("evaluate @plants/scrap.csv")["line"];
    assert_near(&line["scrap"], 0.14427 / 0.8 * 0.2, 1e-6);
    assert_near(&line["cycle_time"], line["jobs"].as_f64().unwrap() / (0.14427 / 0.8), 1e-4);
}

#[test]
fn what_an_engineer_reads() {
    let desk = Desk::new();
    insta::assert_snapshot!("check", desk.text("check @v2/fifo.csv"));
    insta::assert_snapshot!("periodic", desk.text("evaluate @plants/constant.csv --policy fifo"));
}

#[test]
fn check_says_how_a_line_was_understood() {
    let desk = Desk::new();
    desk.write(
        "line.csv",
        "step,station,buffer,time,scv,mtbf,mttr,yield\na,A,0,2,0,9,1,0.75\nb,B,unlimited,1,,,,\n",
    );
    let check = desk.json("check line.csv");
    let line = &check["line"];
    let outline = ["stations", "products", "steps", "time_unit"].map(|key| line[key].clone());
    assert_eq!(outline, [json!(["A", "B"]), json!(["job"]), json!(2), json!(null)]);
    assert_eq!(
        line["station_details"]["A"],
        json!({"servers": 1, "slots": null, "buffer": 0, "mtbf": 9.0, "mttr": 1.0, "position": null, "changeovers": [], "preempt": false})
    );
    assert_eq!(line["station_details"]["B"]["buffer"], "unlimited");
    assert_eq!(
        line["step_details"]["a"]["outcomes"][1],
        json!({"share": 0.25, "next": [], "may_end": false, "scrap": true, "rework": false})
    );
    assert_eq!(check["fitted_times"], json!({"a": "constant"}));
}

#[test]
fn a_fit_is_never_called_exact_and_is_named_wherever_the_net_is_shown() {
    let desk = Desk::new();
    desk.write("line.csv", "step,station,slots,time,scv\na--->b,A,1,2,0\nc,B,1,1,0.5\n");
    for command in ["optimize line.csv --report r.html", "evaluate line.csv --policy lbfs"] {
        let text = desk.text(&format!("{command} --method exact --events 2e5"));
        assert!(!text.contains("exact") && !text.contains("proven"), "{text}");
        assert!(text.contains("given for the time of c, so a phase-type one is assumed"), "{text}");
    }
    let page = desk.read("r.html");
    assert!(
        !page.contains("solved exactly")
            && !page.contains("Proven")
            && page.contains("phase-type one")
    );

    let files = ["n.ron", "n.pnml", "n.pnpro", "n.prism", "n.dot", "n.svg"];
    let others = ["states --picture s.dot", "explain", "explain --marking p0=0 --picture e.svg"];
    for command in files
        .map(|file| format!("convert --net -o {file}"))
        .into_iter()
        .chain(others.map(String::from))
    {
        let result = desk.json(&format!("{command} line.csv"));
        assert_eq!(result["fitted_times"], json!({"a--->b": "constant"}), "{command}");
        assert!(
            result["warnings"].to_string().contains("only fits the time of a--->b"),
            "{command}"
        );
    }
    for file in files.into_iter().chain(["s.dot", "e.svg"]) {
        assert!(desk.read(file).contains("The net only fits the time of a-"), "{file}");
    }
    for command in others {
        assert!(desk.text(&format!("{command} line.csv -q")).contains("only a fit"), "{command}");
    }
    let places = desk.json("check line.csv")["places"].clone();
    for file in ["n.ron", "n.pnml", "n.pnpro"] {
        assert_eq!(desk.json(&format!("check {file}"))["places"], places);
    }
    assert_eq!(desk.json("convert line.csv -o line.ron")["warnings"], json!([]));
}

#[test]
fn a_line_with_unlimited_buffers_gets_a_cap_or_is_asked_for_one() {
    let desk = Desk::new();
    desk.write("line.csv", "station,buffer,time\nA,unlimited,1\nB,unlimited,2\n");
    for command in ["states", "states --picture s.svg", "convert -o n.prism"] {
        desk.refuses(&format!("{command} line.csv"), 1, &["line.csv", "pile up", "--wip"]);
        desk.text(&format!("{command} line.csv --wip 3"));
    }
    assert!(desk.text("explain line.csv --events 1e3").contains("--wip"));

    // A closed loop of two exponential servers, of which one is twice as fast.
    let capped = |cap: &Value| 0.5 * (1.0 - 1.0 / (2_f64.powf(cap.as_f64().unwrap() + 1.0) - 1.0));
    let found = desk.json("optimize line.csv --report r.html");
    let curve = found["cap_curve"].as_array().unwrap();
    assert!(curve.len() > 3 && curve.iter().any(|point| point["wip"] == found["wip"]));
    for point in curve {
        assert_near(&point["throughput"], capped(&point["wip"]), 1e-6);
    }
    let evaluated = desk.json("evaluate line.csv --policy fifo");
    assert_near(&evaluated["reward"]["value"], capped(&evaluated["wip"]), 1e-6);
    assert!(evaluated["warnings"].to_string().contains("cap"));

    let text = desk.text("optimize line.csv");
    assert_eq!((text.matches("\nFIFO").count(), text.matches("chosen").count()), (1, 1), "{text}");

    desk.text("convert line.csv -o n.pnml");
    let texts = [desk.text("check line.csv"), text];
    for text in texts.into_iter().chain(["r.html", "n.pnml"].map(|file| desk.read(file))) {
        assert!(!text.contains("4294967") && !text.contains("4,294,967"));
    }
}

#[test]
fn fifo_is_simulated_beside_exact_figures_and_leads_the_gains() {
    let desk = Desk::new();
    let found = desk.json("optimize @lines/example.csv");
    assert_eq!(
        [&found["baseline_method"]["fifo"], &found["baseline_method"]["lbfs"]],
        ["simulate", "exact"]
    );
    let text = desk.text("optimize @lines/example.csv");
    assert!(text.lines().nth(1).unwrap().contains("over FIFO"), "{text}");
    desk.refuses("evaluate @nets/oven.ron --policy fifo", 1, &["needs a line"]);
}

#[test]
fn a_faulty_plant_is_refused_with_its_row_and_cause() {
    let desk = Desk::new();
    for (titles, cells, cause) in [
        ("yield", "1.2", "at most 1"),
        ("mttr", "5", "mtbf"),
        ("next", "b", "leave"),
        ("distribution,min,max", "triangular,4,9", "4"),
    ] {
        let empty = ",".repeat(titles.matches(',').count());
        desk.write(
            "line.csv",
            format!("step,station,slots,time,{titles}\na,A,1,2,{empty}\nb,B,1,2,{cells}\n"),
        );
        desk.refuses("optimize line.csv", 1, &["line.csv: line 3", cause]);
    }
}
