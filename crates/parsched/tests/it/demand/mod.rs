//! Every command on lines with arrivals, holding costs and preemption.

mod shop;

use std::fs;

use serde_json::{Value, json};
use shop::{Product, Shop, Station};

use crate::controller::assert_reward;
use crate::{Desk, FIXTURES, assert_near, value};

const OPEN: Station = Station { slots: None, servers: 1, preempts: true };

#[test]
fn queues_with_closed_forms_get_them() {
    let expected = fs::read_to_string(format!("{FIXTURES}demand/expected.csv")).unwrap();
    let rows: Vec<Vec<_>> = expected.lines().skip(1).map(|row| row.split(',').collect()).collect();
    assert_eq!(rows.len(), 5);
    for row in rows {
        let events = if row[0] == "constant-service.csv" { "5e6" } else { "2e5" };
        let result =
            Desk::new().json(&format!("optimize @demand/{} --rules 0 --events {events}", row[0]));
        let found =
            if row[2] == "jobs" { &result["line"]["jobs"] } else { &result["reward"]["value"] };
        let (truth, is_exact) = (row[3].parse::<f64>().unwrap(), result["method"] == "exact");
        assert_eq!(is_exact, row[0] != "constant-service.csv");
        assert_near(found, truth, truth * if is_exact { 1e-5 } else { 0.01 });
    }
}

/// With the queues cut at a few jobs, a free optimiser would keep the dear product out with the cheap one.
#[test]
fn the_optimum_gains_nothing_from_the_cut() {
    let desk = Desk::new();
    let result = desk
        .json("evaluate @demand/preemptive.csv --policy optimal --wait allowed --max-states 30000");
    let [lower, upper] = ["lower", "upper"].map(|end| result["reward"][end].as_f64().unwrap());
    assert!(
        lower <= 14.0 / 3.0 && 14.0 / 3.0 <= upper && upper - lower < 0.02,
        "{lower} to {upper}"
    );
    assert!(result["cuts"]["jobs"].is_u64() && result["notes"].to_string().contains("were cut at"));
}

/// The reference is a long run of another simulator, good to 1%, with the highest pass first. That is LBFS
/// if ties go to product B.
#[test]
fn lbfs_has_its_known_cost_on_a_reentrant_network() {
    let (desk, path) = (Desk::new(), format!("{FIXTURES}queues/re-entrant-09.csv"));
    let table = fs::read_to_string(path).unwrap();
    let mut rows: Vec<_> = table.lines().collect();
    rows[1..].sort_by_key(|row| !row.starts_with('B'));
    desk.write("line.csv", rows.join("\n"));
    let result = desk.json("evaluate line.csv --policy lbfs --events 1e7");
    assert_near(&result["reward"]["value"], 23.40, 0.7);
}

/// Lu and Kumar's network has a load of 70%. With steps two and four first, those two never run together,
/// and they need 120% of the time.
#[test]
fn an_unstable_policy_gets_no_figure_and_is_never_delivered() {
    let desk = Desk::new();
    let line = "@queues/lu-kumar.csv --method simulate --events 1e6";
    desk.refuses(
        &format!("evaluate {line} --policy @queues/lu-kumar-policy.ron"),
        1,
        &["unstable"],
    );
    let result =
        desk.json(&format!("optimize {line} --from @queues/lu-kumar-policy.ron -o policy.ron"));
    assert!(value(&result["reward"]) < value(&result["baselines"]["fifo"]));
    assert_near(
        &desk.json(&format!("evaluate {line} --policy policy.ron"))["reward"]["value"],
        4.3,
        0.2,
    );
}

/// The work takes 70% of the time, and rules that change product at every turn spend the rest on set-ups.
#[test]
fn an_unstable_baseline_is_named_and_has_no_figure() {
    let desk = Desk::new();
    desk.write(
        "line.csv",
        "product,arrivals,station,slots,time,setup\na,0.35,M,unlimited,1,2\nb,0.35,M,,1,2\n",
    );
    let result = desk.json("optimize line.csv --method simulate --events 2e6");
    assert!(result["unstable_baselines"].as_array().unwrap().contains(&json!("fifo")));
    assert!(result["baselines"]["fifo"].is_null() && result["baselines"]["exhaustive"].is_object());
    desk.refuses("evaluate line.csv --policy fifo --events 1e6", 1, &["unstable"]);
}

#[test]
fn blocking_that_no_policy_survives_is_reported() {
    let desk = Desk::new();
    desk.write("line.csv", "station,slots,time,arrivals\nA,1,1,0.8\nB,1,1,\n");
    desk.refuses("optimize line.csv --events 2e6", 1, &["no stable policy", "queue at A"]);
    desk.write("line.csv", "station,slots,time,arrivals\nA,1,1,0.8\nB,1,1.5,\n");
    desk.refuses("optimize line.csv", 1, &["load of 120% on B"]);
}

/// Under a cap of n, two like stations make n / (n + 1).
#[test]
fn a_holding_cost_trades_throughput_against_jobs() {
    let desk = Desk::new();
    for slots in ["6", "unlimited"] {
        desk.write(
            "line.csv",
            format!("station,slots,time,holding_cost\nA,{slots},1,0.06\nB,{slots},1,\n"),
        );
        let result = desk.json("optimize line.csv");
        let [made, jobs] = ["throughput", "jobs"].map(|key| result["line"][key].as_f64().unwrap());
        assert_near(&result["reward"]["value"], made - 0.06 * jobs, 1e-6);
        // A job is loaded only into service, so B's queue is all that waits: up to n jobs, each count as likely.
        let best = (1..=6)
            .map(f64::from)
            .map(|n| n / (n + 1.0) * (1.0 - 0.06) - 0.06 * n / 2.0)
            .fold(0.0, f64::max);
        assert_near(&result["reward"]["value"], best, 0.003 * best);
    }
}

#[test]
fn the_net_of_an_open_line_needs_a_cut() {
    let desk = Desk::new();
    desk.refuses("states @demand/tandem.csv", 1, &["--cut"]);
    desk.refuses("states @lines/example.csv --cut 3", 2, &["--cut is for a line with arrivals"]);
    let states = desk.json("states @demand/tandem.csv --cut 3");
    assert_eq!(states["tangible"], 10);
    assert!(states["warnings"].to_string().contains("turns arrivals away while 3 jobs"));
    desk.text("convert @demand/tandem.csv --cut 1 --net -o net.ron");
    // An arrival that finds the line empty stays for 1.5, and the next comes 1.25 later.
    assert_near(&desk.json("evaluate net.ron")["reward"]["value"], 1.5 / 2.75, 1e-6);
}

#[test]
fn what_an_engineer_reads() {
    let desk = Desk::new();
    insta::assert_snapshot!("check-orders", desk.text("check @demand/orders.csv"));
    insta::assert_snapshot!("cards-orders", desk.text("cards @v4/policy.ron"));
    insta::assert_snapshot!("cards-levels", desk.text("cards @v4/levels-policy.ron"));
}

#[test]
fn decide_interrupts_and_refuses_what_cannot_wait_outside() {
    let desk = Desk::new();
    desk.text("optimize @demand/preemptive.csv -o policy.ron --method simulate --events 2e5");
    let states = [
        json!({"jobs": [{"in_service": 1}, {"waiting": 1}]}),
        json!({"jobs": [{"waiting": 2}, {"in_service": 1}]}),
        json!({"jobs": {}, "outside": {"rush": 1}}),
        json!({"jobs": {}, "outside": {"other": 1}}),
    ];
    let replies = desk
        .replies("decide policy.ron", states.map(|state| format!("{state}\n")).concat().as_bytes());
    assert_eq!(replies[0]["interrupt"][0]["product"], "stock");
    assert_eq!(replies[0]["actions"][0]["product"], "rush");
    assert_eq!((replies[1].get("interrupt"), &replies[1]["actions"]), (None, &json!([])));
    assert!(
        replies[2]["error"].is_string() && replies[3]["error"].to_string().contains("no product")
    );
}

/// Optimises a shop, and has it obey the result.
#[track_caller]
fn optimize_and_obey(shop: &Shop, flags: &str) -> Value {
    let desk = Desk::new();
    desk.write("line.csv", shop.table());
    let promise = desk.json(&format!("optimize line.csv -o policy.ron {flags}"));
    let (batches, interrupted) = shop.obey(&desk, "policy.ron", 100_000);
    assert!(interrupted > 1000, "{interrupted}");
    assert_reward(&batches, &promise);
    promise
}

fn arriving(rate: f64, holding_cost: f64, route: &[(usize, f64, bool)]) -> Product {
    Product { arrivals: Some(rate), holding_cost, route: route.to_vec() }
}

/// Regime BL of Dai and Gluzman.
#[test]
fn a_criss_cross_shop_that_obeys_has_the_published_optimum() {
    let products = vec![
        arriving(0.3, 1.0, &[(0, 0.5, false), (1, 1.0, false)]),
        arriving(0.3, 1.0, &[(0, 0.5, false)]),
    ];
    let promise =
        optimize_and_obey(&Shop { stations: vec![OPEN, OPEN], products }, "--rules 2 --events 1e6");
    assert_eq!(promise["method"], "exact");
    assert_near(&promise["optimum"]["value"], 0.843, 0.001);
    assert_near(&promise["reward"]["value"], 0.843, 0.002);
}

#[test]
fn a_reentrant_shop_with_constant_times_has_the_promised_cost() {
    let stations = vec![
        Station { servers: 2, ..OPEN },
        OPEN,
        Station { slots: Some(2), servers: 1, preempts: false },
    ];
    let products = vec![
        arriving(0.2, 1.0, &[(0, 3.1, true), (1, 1.3, false), (0, 1.7, true), (1, 0.9, true)]),
        arriving(0.15, 3.0, &[(2, 2.3, true), (1, 1.1, true)]),
    ];
    let promise = optimize_and_obey(&Shop { stations, products }, "--events 2e7");
    assert!(value(&promise["reward"]) < value(&promise["baselines"]["fifo"]));
}

#[test]
fn so_has_a_shop_that_fills_its_time_with_jobs_at_hand() {
    let stations = vec![Station { slots: Some(3), ..OPEN }, Station { slots: Some(2), ..OPEN }];
    let products = vec![
        arriving(0.3, 2.0, &[(0, 1.0, false), (1, 0.8, false)]),
        Product {
            arrivals: None,
            holding_cost: 0.01,
            route: vec![(0, 1.5, false), (1, 1.2, false)],
        },
    ];
    let promise = optimize_and_obey(&Shop { stations, products }, "--rules 1 --events 1e6");
    assert!(promise["line"]["products"]["P1"]["throughput"].as_f64().unwrap() > 0.1);
}

/// Loads go straight onto the server, so only interrupted jobs are ever in their step's queue.
#[test]
fn interrupted_jobs_are_not_taken_for_stranded() {
    let table = "product,station,slots,servers,time,arrivals,holding_cost,preempt\n\
                 slow,Mill,30,4,4,0.3,1,yes\nurgent,Saw,unlimited,1,0.1,2.4,9,\nurgent,Mill,,,1,,,\n";
    let desk = Desk::new();
    desk.write("line.csv", table);
    let result = desk.json("evaluate line.csv --policy c_mu --method simulate --events 3e5");
    assert!(result["mean_tokens"]["p0"].as_f64().unwrap() > 0.5);
    assert!(!result["warnings"].to_string().contains("never get their turn"), "{result}");
}
