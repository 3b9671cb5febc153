//! A search that is cut off loses nothing.

use std::io::{BufRead, BufReader};
use std::process::Command;

use serde_json::Value;

use crate::{Desk, value};

/// The search takes many rounds to go from the best baseline, 0.487, towards the optimum, 0.493.
const SEARCH: &str = "optimize @lines/line-07.csv --method simulate --wip none --events 4e8";
const UNDER_WAY: f64 = 0.4915;

/// Sends `signal` once the log shows that the search has made progress.
fn saves_the_best_policy_so_far(signal: &str) {
    let desk = Desk::new();
    let mut child = desk.command(&format!("{SEARCH} -o policy.ron --json -v")).spawn().unwrap();
    let mut log = BufReader::new(child.stderr.take().unwrap());
    let mut rewards = (&mut log).lines().filter_map(|line| {
        line.unwrap().split_once("reward=")?.1.split(' ').next()?.parse::<f64>().ok()
    });
    assert!(rewards.any(|reward| reward > UNDER_WAY));
    let kill = format!("kill -{signal} {}", child.id());
    assert!(Command::new("sh").args(["-c", &kill]).status().unwrap().success());
    std::io::read_to_string(log).unwrap();

    let output = child.wait_with_output().unwrap();
    let result: Value = serde_json::from_slice(&output.stdout).unwrap();
    assert_eq!(
        (output.status.code(), result["stopped"].as_str()),
        (Some(130), Some("interrupted"))
    );
    let exact = |policy| {
        value(&desk.json(&format!("evaluate @lines/line-07.csv --policy {policy}"))["reward"])
    };
    assert!(exact("policy.ron") > 1.005 * exact("fbfs"), "{}", exact("policy.ron"));
    assert_eq!(desk.files(), ["policy.ron"]);
}

#[test]
fn ctrl_c_saves_the_best_policy_so_far() {
    saves_the_best_policy_so_far("INT");
}
