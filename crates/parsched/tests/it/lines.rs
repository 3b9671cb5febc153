//! Every command on lines.

use serde_json::json;

use crate::{Desk, assert_near, value};

#[test]
fn the_papers_example_has_its_counts_and_its_supervisor() {
    let desk = Desk::new();
    let states = desk.json("states @lines/example.csv");
    let counts = [
        "/markings",
        "/tangible",
        "/vanishing",
        "/dead",
        "/unrefined/switches",
        "/unrefined/variables",
        "/unrefined/variables_per_marking",
        "/refined/switches",
        "/refined/variables",
    ];
    assert_eq!(
        counts.map(|key| states.pointer(key).unwrap().as_u64().unwrap()),
        [66, 19, 47, 0, 11, 16, 27, 2, 2]
    );
    assert_eq!(desk.json("states @lines/example.ron"), states);

    let check = desk.json("check @lines/example.csv");
    assert_eq!(
        [&check["places"], &check["transitions"], &check["supervisor"]["inequalities"]],
        [12, 8, 1]
    );
    assert_eq!(check["supervisor"]["maximally_permissive"], true);
    let uzam = &desk.json("check @lines/uzam.csv --count")["supervisor"];
    assert_eq!([&uzam["reachable"], &uzam["safe"], &uzam["admitted"]], [282, 205, 205]);
}

#[test]
fn what_a_user_reads() {
    let desk = Desk::new();
    insta::assert_snapshot!("optimize", desk.text("optimize @lines/example.csv"));
    insta::assert_snapshot!("check", desk.text("check @lines/cell.csv --count"));
    insta::assert_snapshot!("conflicts", desk.text("explain @lines/example.csv"));
    insta::assert_snapshot!("marking", desk.text("explain @lines/example.csv --marking p1=1,p4=1"));
}

#[test]
fn known_policies_have_their_throughput() {
    let desk = Desk::new();
    for (policy, expected) in
        [("uniform", 0.47333333), ("fbfs", 0.47619048), ("lbfs", 0.46190476), ("optimal", 0.48)]
    {
        let result = desk.json(&format!("evaluate @lines/example.csv --policy {policy}"));
        assert_eq!(result["method"], "exact");
        assert_near(&result["reward"]["value"], expected, 1e-7);
        assert_near(&result["firing_rates"]["t7"], expected, 1e-7);
        assert_near(&result["line"]["stations"]["WS1"]["busy"], 2.0 * expected, 1e-7);
    }
    // With one job in the line, its three services follow each other.
    let single = desk.json("evaluate @lines/example.csv --wip 1");
    assert_near(&single["reward"]["value"], 1.0 / 3.0, 1e-7);
    assert_near(&single["line"]["cycle_time"], 3.0, 1e-6);
}

#[test]
fn a_saved_policy_gives_what_was_printed_and_the_same_seed_the_same_file() {
    let desk = Desk::new();
    for method in ["exact", "simulate --events 2e6"] {
        let command = format!("optimize @lines/line-06.csv --method {method} --seed 5");
        let found = desk.json(&format!("{command} -o one.ron --threads 1"));
        assert_eq!(desk.json(&format!("{command} -o two.ron --threads 2")), found);
        assert_eq!(desk.read("one.ron"), desk.read("two.ron"));
        let afresh = desk.json("evaluate @lines/line-06.csv --policy one.ron");
        let width = found["reward"]["upper"].as_f64().unwrap() - value(&found["reward"]);
        assert_near(&afresh["reward"]["value"], value(&found["reward"]), 2.0 * width + 1e-12);
    }
}

#[test]
fn a_policy_survives_new_rates_but_not_a_new_structure() {
    let desk = Desk::new();
    desk.text("optimize @lines/example.csv -o policy.ron");
    desk.write("fast.csv", "station,slots,rate\nA,2,2\nB,2,2\nA,2,2\n");
    assert_near(&desk.json("evaluate fast.csv --policy policy.ron")["reward"]["value"], 0.96, 1e-6);
    desk.refuses(
        "evaluate @lines/line-03.csv --policy policy.ron",
        1,
        &["policy.ron", "another model"],
    );
    desk.refuses("optimize @lines/line-03.csv --from policy.ron", 1, &["another model"]);
}

#[test]
fn a_cap_is_chosen_where_it_pays_and_is_kept_in_the_file() {
    let desk = Desk::new();
    let free = desk.json("optimize @lines/line-07.csv --rules 0 --wip none");
    let capped = desk.json("optimize @lines/line-07.csv --rules 0 -o policy.ron");
    assert_eq!((&free["wip"], &free["rules"]), (&json!(null), &json!(0)));
    assert!(value(&capped["reward"]) > value(&free["reward"]) && capped["wip"].is_u64());
    assert_eq!(desk.json("evaluate @lines/line-07.csv --policy policy.ron")["wip"], capped["wip"]);
    let best =
        desk.json(&format!("evaluate @lines/line-07.csv --policy optimal --wip {}", capped["wip"]));
    assert_eq!(best["reward"], capped["optimum_never_waiting"]);
    assert_eq!(desk.json("optimize @lines/line-07.csv --wip 3")["wip"], 3);
}

#[test]
fn a_cell_beats_every_baseline_and_a_starved_product_is_named() {
    let desk = Desk::new();
    let found = desk.json("optimize @lines/uzam.csv --rules 2 --wip none --events 1e6");
    let baselines = found["baselines"].as_object().unwrap();
    assert_eq!(baselines.keys().collect::<Vec<_>>(), ["uniform", "fbfs", "lbfs", "fifo"]);
    assert!(baselines.values().all(|baseline| value(baseline) <= value(&found["reward"])));

    desk.write("two.csv", "product,value,station,slots,time\ngold,9,M,1,1\ntin,1,M,1,1\n");
    let found = desk.json("optimize two.csv");
    assert_near(&found["line"]["products"]["gold"]["throughput"], 1.0, 1e-7);
    assert!(found["warnings"][0].as_str().unwrap().starts_with("Product tin is starved"));
}

#[test]
fn a_model_past_the_limit_is_simulated_or_refused() {
    let desk = Desk::new();
    let result = desk.json("evaluate @lines/large-24.csv --policy lbfs --events 1e5");
    assert_eq!(result["method"], "simulate");
    assert!(result["notes"][0].as_str().unwrap().starts_with("Simulated, because"));
    assert_eq!(
        desk.json("evaluate @lines/line-10.csv --max-states 100 --events 1e4")["method"],
        "simulate"
    );
    assert_eq!(desk.json("explain @lines/large-24.csv --events 2e4")["complete"], false);
    desk.refuses("states @lines/large-24.csv", 1, &["large-24.csv", "--max-states"]);
    desk.refuses(
        "evaluate @lines/line-10.csv --policy optimal --max-states 100",
        1,
        &["more than 100 markings"],
    );
}
