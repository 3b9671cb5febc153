//! `size`, against independent chains and plain enumeration.

use serde_json::{Value, json};

use crate::{Desk, assert_near, value};

fn places(result: &Value) -> Vec<u64> {
    result["allotment"]
        .as_object()
        .unwrap()
        .values()
        .map(|places| places.as_u64().unwrap())
        .collect()
}

/// The references come from trying every allotment on an independent Markov chain.
#[test]
fn the_best_buffers_of_serial_lines_are_found_and_proven() {
    let desk = Desk::new();
    desk.write("three.csv", "station,rate\nA,6\nB,7\nC,7\n");
    let result = desk.json("size three.csv --total 18 -o curve.csv");
    assert_eq!((places(&result), &result["proven"]), (vec![0, 11, 7], &json!(true)));
    assert_near(&result["reward"]["value"], 5.776122, 1e-6);
    let curve: Vec<_> =
        result["curve"].as_array().unwrap().iter().map(|point| value(&point["reward"])).collect();
    assert!(curve.len() == 19 && curve.is_sorted());
    assert!(desk.read("curve.csv").contains("\n18,0,11,7,yes,5.77612"));
    assert_eq!(result["warnings"], json!([]), "no buffer is unlimited any more");

    insta::assert_snapshot!("five", desk.text("size @plants/five-stations.csv --total 11"));
}

#[test]
fn a_re_entrant_line_gets_the_allotment_with_the_highest_optimum() {
    let desk = Desk::new();
    let result = desk.json("size @lines/line-07.csv --total 3");
    let all = desk.json("sweep @lines/line-07.csv --vary WS1.slots=1..4 --vary WS2.slots=1..4 --vary WS3.slots=1..4 --rules 0 --wip 6");
    let slots = |design: &Value| -> Vec<_> {
        design["set"]
            .as_object()
            .unwrap()
            .values()
            .map(|slots| slots.as_u64().unwrap() - 1)
            .collect()
    };
    let with_three = all["designs"]
        .as_array()
        .unwrap()
        .iter()
        .filter(|design| slots(design).iter().sum::<u64>() == 3);
    let best =
        with_three.max_by(|a, b| value(&a["optimum"]).total_cmp(&value(&b["optimum"]))).unwrap();
    assert_eq!(
        (places(&result), &result["proven"], &result["tried"]),
        (slots(best), &json!(true), &json!(10))
    );
}

#[test]
fn a_simulated_search_comes_close_to_the_best_and_claims_no_proof() {
    let desk = Desk::new();
    let result =
        desk.json("size @plants/five-stations.csv --total 11 --method simulate --events 3e7");
    assert_eq!((&result["proven"], &result["method"]), (&json!(false), &json!("simulate")));
    let cells = result["allotment"]
        .as_object()
        .unwrap()
        .iter()
        .map(|(station, n)| format!("{station}.buffer={n}"));
    let exact = desk.json(&format!(
        "evaluate @plants/five-stations.csv --set {}",
        cells.collect::<Vec<_>>().join(",")
    ));
    assert_near(&exact["reward"]["value"], 0.753894, 0.001);
    assert_eq!(places(&result).iter().sum::<u64>(), 11);
}

#[test]
fn batches_and_kept_stations_get_their_due() {
    let desk = Desk::new();
    desk.write("line.csv", "station,rate,buffer,batch\nA,1,0,\nOven,0.5,3,3\nB,1,1,\nC,1,1,\n");
    assert_eq!(places(&desk.json("size line.csv --total 3")), [0, 3, 0, 0]);
    let result = desk.json("size line.csv --total 2 --keep oven --keep A");
    assert_eq!(result["allotment"].as_object().unwrap().keys().collect::<Vec<_>>(), ["B", "C"]);
    desk.refuses("size line.csv --total 2", 1, &["batches at Oven need 3 places"]);
    desk.refuses("size line.csv --total 5 --keep Stove", 1, &["no station `Stove`"]);
    desk.refuses("size line.csv --total 10001", 2, &["at most 10000"]);
    desk.refuses("size @nets/repair.ron --total 3", 2, &["needs a line"]);
}
