//! What programs and stored files can rely on. The files in `fixtures/v*` and `fixtures/pinned`
//! are as a release wrote them, so a test here that fails is mended in the code, not in them.

use std::fs;
use std::path::Path;

use serde_json::Value;

use crate::{Desk, FIXTURES, value};

/// Keys that keep only their type: sentences, and how much of its budget a simulation spent.
const FREE: [&str; 5] = ["policy", "notes", "warnings", "error", "events"];

/// The pin of a line's default search, which may find another policy, and one that waits.
const SEARCH: &str = "optimize @lines/line-07.csv";
/// The keys that follow from the policy found, and from the optimum that it is held against.
const OF_THE_POLICY: [&str; 9] = [
    "reward",
    "optimum",
    "gap_percent",
    "rules",
    "wip",
    "trade_off",
    "mean_tokens",
    "firing_rates",
    "line",
];
/// The share of the reward that a shorter policy may give up.
const FOR_BREVITY: f64 = 2e-4;

/// How far a number may move, as a share of its size or of 1: past the solver's precision if it
/// is exact, and past the noise of these budgets if it is simulated.
const EXACT: f64 = 1e-6;
const SIMULATED: f64 = 0.02;

/// Lists where `found` lacks or changes something of `pinned`. It may have further keys.
fn differences(pinned: &Value, found: &Value, tolerance: f64, at: &str, list: &mut Vec<String>) {
    let is_free = FREE.iter().any(|key| at.ends_with(&format!("/{key}")));
    let is_kept = match (pinned, found) {
        _ if is_free => std::mem::discriminant(pinned) == std::mem::discriminant(found),
        (Value::Object(pinned), Value::Object(found)) => {
            for (key, pinned) in pinned {
                let at = format!("{at}/{key}");
                match found.get(key) {
                    Some(found) => differences(pinned, found, tolerance, &at, list),
                    None => list.push(format!("{at} is missing")),
                }
            }
            true
        }
        (Value::Array(pinned), Value::Array(found)) if pinned.len() == found.len() => {
            for (index, (pinned, found)) in pinned.iter().zip(found).enumerate() {
                differences(pinned, found, tolerance, &format!("{at}/{index}"), list);
            }
            true
        }
        (Value::Number(a), Value::Number(b)) if a.is_f64() == b.is_f64() => {
            let (a, b) = (a.as_f64().unwrap(), b.as_f64().unwrap());
            (a - b).abs() <= tolerance * a.abs().max(1.0)
        }
        _ => pinned == found,
    };
    if !is_kept {
        list.push(format!("{at} is {found}, not {pinned}"));
    }
}

/// Whether `found` has all the keys of `pinned`, with values of the same types.
fn has_the_shape(pinned: &Value, found: &Value) -> bool {
    match (pinned, found) {
        (Value::Object(pinned), Value::Object(found)) => pinned
            .iter()
            .all(|(key, pinned)| found.get(key).is_some_and(|found| has_the_shape(pinned, found))),
        (Value::Array(pinned), Value::Array(found)) => {
            !found.is_empty() && found.iter().all(|found| has_the_shape(&pinned[0], found))
        }
        (Value::Number(a), Value::Number(b)) => a.is_f64() == b.is_f64(),
        _ => std::mem::discriminant(pinned) == std::mem::discriminant(found),
    }
}

/// Checks what a search may change, and leaves in `pinned` what it must keep.
fn allow_another_policy(pinned: &mut Value, found: &Value) {
    assert!(value(&found["reward"]) >= value(&pinned["reward"]) * (1.0 - FOR_BREVITY));
    pinned["optimum_never_waiting"] = pinned["optimum"].clone();
    for key in OF_THE_POLICY {
        let old = pinned.as_object_mut().unwrap().remove(key).unwrap();
        let is_cap = key == "wip" && found[key].is_u64();
        assert!(is_cap || found.get(key).is_some_and(|new| has_the_shape(&old, new)), "{key}");
    }
}

#[test]
fn every_command_keeps_its_keys_and_its_values() {
    let (desk, mut list, mut commands) = (Desk::new(), Vec::new(), Vec::new());
    for entry in fs::read_dir(Path::new(FIXTURES).join("pinned")).unwrap() {
        let path = entry.unwrap().path();
        if path.extension().unwrap() != "json" {
            continue;
        }
        let mut pin: Value = fs::read_to_string(&path).unwrap().parse().unwrap();
        let command = &pin["command"].as_str().unwrap().to_owned();
        let found = match pin.get("input") {
            Some(input) => desk.replies(command, input.to_string().as_bytes()).remove(0),
            None => desk.json(command),
        };
        if command == SEARCH {
            allow_another_policy(&mut pin["output"], &found);
        }
        let tolerance = if pin["output"]["method"] == "simulate" { SIMULATED } else { EXACT };
        differences(&pin["output"], &found, tolerance, &format!("{command}: "), &mut list);
        commands.push(command.split(' ').next().unwrap().to_owned());
    }
    assert!(list.is_empty(), "{}", list.join("\n"));
    commands.sort();
    commands.dedup();
    assert_eq!(
        commands,
        ["check", "convert", "decide", "evaluate", "explain", "optimize", "states"]
    );
}

/// Each row of a table has a state and its actions.
#[test]
fn stored_policies_take_the_same_actions() {
    for (policy, table) in [
        ("v1/policy", "pinned/decide-policy"),
        ("v1/net-policy", "pinned/decide-net-policy"),
        ("v1/ranking-policy", "pinned/decide-ranking-policy"),
        ("v1-regular/policy", "v1-regular/decide-policy"),
        ("v2/policy", "v2/decide-policy"),
        ("v2/fifo-policy", "v2/decide-fifo-policy"),
        ("v2/holds-policy", "v2/decide-holds-policy"),
        ("v2/points-policy", "v2/decide-points-policy"),
        ("v3/policy", "v3/decide-policy"),
        ("v4/policy", "v4/decide-policy"),
        ("v4/levels-policy", "v4/decide-levels-policy"),
        ("v5/policy", "v5/decide-policy"),
    ] {
        let table = fs::read_to_string(format!("{FIXTURES}{table}.tsv")).unwrap();
        let (states, pinned): (Vec<_>, Vec<_>) =
            table.lines().map(|row| row.split_once('\t').unwrap()).unzip();
        let command = format!("decide @{policy}.ron");
        let replies = Desk::new().replies(&command, states.join("\n").as_bytes());
        assert!(replies.len() == states.len() && states.len() > 50);
        for ((state, pinned), reply) in states.iter().zip(pinned).zip(&replies) {
            let pinned: Vec<_> = pinned.split(' ').filter(|&name| name != "-").collect();
            assert_eq!(crate::transitions(reply), pinned, "{policy}: {state}");
        }
    }
}
