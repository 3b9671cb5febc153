//! A search that is cut off loses nothing.

use std::io::{BufRead, BufReader};
use std::process::{Child, ChildStderr, Command, Stdio};

use serde_json::Value;

use crate::{Desk, value};

/// The search takes many rounds to go from the best baseline, 0.487, towards the optimum, 0.493.
const SEARCH: &str = "optimize @lines/line-07.csv --method simulate --wip none --events 2e8";
/// The events after which it has found its first holds, and has most of its budget left.
const UNDER_WAY: u64 = 15_000_000;

/// Starts the search through `launcher`, and returns once its log shows more than `made` events.
fn search(desk: &Desk, launcher: &str, made: u64) -> (Child, BufReader<ChildStderr>) {
    let plain = desk.command(&format!("{SEARCH} -o policy.ron --json -v"));
    let mut command = Command::new(launcher);
    command.arg(plain.get_program()).args(plain.get_args()).current_dir(&desk.0);
    let mut child = command.stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
    let mut log = BufReader::new(child.stderr.take().unwrap());
    let mut events = (&mut log).lines().filter_map(|line| {
        line.unwrap().split_once("round events=")?.1.split(' ').next()?.parse::<u64>().ok()
    });
    assert!(events.any(|events| events > made));
    (child, log)
}

fn saves_the_best_policy_so_far(signal: &str) {
    let desk = Desk::new();
    let (child, log) = search(&desk, "env", UNDER_WAY);
    // Twice, as `timeout` does.
    assert_eq!(desk.shell(&format!("kill -{signal} {0} {0}", child.id())), Some(0));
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

#[test]
fn so_does_a_request_to_terminate() {
    saves_the_best_policy_so_far("TERM");
}

#[cfg(target_os = "linux")]
#[test]
fn so_does_a_hang_up_except_under_nohup() {
    let is_ignored_in = |process: &str| {
        let status = std::fs::read_to_string(format!("/proc/{process}/status")).unwrap();
        let mask = status.lines().find_map(|line| line.strip_prefix("SigIgn:")).unwrap();
        u64::from_str_radix(mask.trim(), 16).unwrap() & 1 == 1
    };
    let desk = Desk::new();
    let (mut child, _log) = search(&desk, "nohup", 0);
    let outlives_its_terminal = is_ignored_in(&child.id().to_string());
    child.kill().unwrap();
    child.wait().unwrap();
    assert!(outlives_its_terminal);
    // The tests may themselves run under `nohup`, which the command would inherit.
    if !is_ignored_in("self") {
        saves_the_best_policy_so_far("HUP");
    }
}

#[test]
fn a_closed_pipe_does_not_end_the_search() {
    let desk = Desk::new();
    let search = "optimize @lines/line-07.csv --method simulate --events 2e6 -v -o policy.ron";
    desk.shell(&format!("(parsched {search} 2>&1; echo $? > status) | head -1"));
    assert_eq!(desk.read("status"), "0\n");
    assert_eq!(desk.json("evaluate @lines/line-07.csv --policy policy.ron")["method"], "exact");
}
