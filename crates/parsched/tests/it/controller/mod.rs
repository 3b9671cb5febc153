//! `decide`, driven by a simulator that knows only the table and the protocol.

pub(crate) mod plant;

use std::collections::HashMap;
use std::fs;
use std::io::{BufRead, BufReader, Write};

use parsched_testkit::reader::Table;
use plant::{Order, Plant};
use serde_json::{Value, json};

use crate::{Desk, FIXTURES, assert_near, value};

/// A run's batches, and the instants in each. They pin a throughput to about 0.2%.
pub(crate) const BATCHES: usize = 30;
const INSTANTS: usize = 20_000;

/// How much a plant tells of its jobs.
#[derive(Clone, Copy, PartialEq)]
enum Telling {
    Numbers,
    Lists,
    /// Lists, to a policy that reads the times in them.
    Times,
}

/// Runs the line of `table` under the policy in a file, and checks every figure of `promise`, a
/// result for them. Returns the throughput, and the actions that were ever ordered.
#[track_caller]
fn obey(
    desk: &Desk,
    table: &str,
    policy: &str,
    telling: Telling,
    promise: &Value,
) -> (f64, Vec<Value>) {
    let table = Table::read(table);
    let mut child = desk.command(&format!("decide {policy}")).spawn().unwrap();
    let mut input = child.stdin.take().unwrap();
    let mut output = BufReader::new(child.stdout.take().unwrap()).lines();
    let (mut plant, mut actions) = (Plant::new(&table, promise["wip"].as_u64()), Vec::new());
    let mut answers = HashMap::<_, Vec<Order>>::new();
    let (mut batches, is_listed) = (Vec::new(), telling != Telling::Numbers);
    for _ in 0..BATCHES {
        let (start, good) = (plant.now, plant.good);
        for _ in 0..INSTANTS {
            let (key, mut after) = (plant.key(telling == Telling::Times), None);
            // Each answer is awaited before the next state is sent, so it must have been flushed.
            let orders = answers.entry(key).or_insert_with(|| {
                let mut state = json!({"jobs": plant.state(is_listed)});
                if telling == Telling::Times {
                    state["released"] = plant.released();
                }
                input.write_all(format!("{state}\n").as_bytes()).unwrap();
                let reply: Value = output.next().unwrap().unwrap().parse().unwrap();
                let ordered =
                    reply["actions"].as_array().unwrap_or_else(|| panic!("{state}: {reply}"));
                actions.extend(ordered.iter().cloned());
                // An empty plant has no list, and so gets numbers.
                after =
                    Some(reply["after"]["jobs"].clone()).filter(|_| plant.state(true) != json!({}));
                ordered.iter().map(|action| Order::new(&table, action)).collect()
            });
            for order in orders {
                plant.obey(order);
            }
            if let Some(after) = after {
                assert_eq!(after, plant.state(is_listed));
            }
            plant.advance();
        }
        batches.push((plant.good - good) / (plant.now - start));
    }
    drop(input);
    assert!(child.wait().unwrap().success());

    let reached = assert_reward(&batches, promise);
    assert_figures(&table, plant, &promise["line"]);
    (reached, actions)
}

/// Returns the mean of the batches, which must be the reward of `promise` but for noise.
#[track_caller]
pub(crate) fn assert_reward(batches: &[f64], promise: &Value) -> f64 {
    let (reached, promised) =
        (batches.iter().sum::<f64>() / BATCHES as f64, value(&promise["reward"]));
    let squares: f64 = batches.iter().map(|batch| (batch - reached).powi(2)).sum();
    let noise = 3.5 * (squares / (BATCHES * (BATCHES - 1)) as f64).sqrt();
    let doubt = noise + promise["reward"]["upper"].as_f64().unwrap() - promised;
    assert!(doubt < 0.015 * promised, "a doubt of {doubt} in {promised} shows nothing");
    assert!((reached - promised).abs() <= doubt + 1e-4 * promised, "{reached} is not {promised}");
    reached
}

#[track_caller]
fn assert_figures(table: &Table, mut plant: Plant<'_>, promise: &Value) {
    let within = |found: &Value, own: f64, share: f64| assert_near(found, own, share * own);
    within(&promise["scrap"], plant.scrap / plant.now, 0.04);
    let times = &mut plant.cycle_times;
    within(&promise["cycle_time"], times.iter().sum::<f64>() / times.len() as f64, 0.015);
    times.sort_by(f64::total_cmp);
    for percent in [50, 90, 95] {
        let found = &promise["cycle_time_percentiles"][format!("p{percent}")];
        within(found, times[times.len() * percent / 100], 0.04);
    }
    for (station, times) in table.stations.iter().zip(&plant.station_times) {
        for (share, time) in ["busy", "blocked", "down"].into_iter().zip(times) {
            assert_near(&promise["stations"][&station.name][share], time / plant.now, 0.008);
        }
    }
}

/// Optimises a line, and obeys the result.
#[track_caller]
fn optimize_and_obey(table: &str, flags: &str, telling: Telling) -> (Value, f64, Vec<Value>) {
    let desk = Desk::new();
    desk.write("line.csv", table);
    let promise = desk.json(&format!("optimize line.csv -o policy.ron {flags}"));
    let is_fifo = promise["policy"].to_string().contains("FIFO");
    let telling = if is_fifo { Telling::Times } else { telling };
    let (reached, actions) = obey(&desk, table, "policy.ron", telling, &promise);
    (promise, reached, actions)
}

#[test]
fn a_reentrant_line_reaches_the_promised_throughput() {
    let table = "station,slots,time\nA,2,1\nB,2,1\nA,,1\nC,2,1\nB,,1\n";
    let (promise, reached, _) = optimize_and_obey(table, "--method exact", Telling::Numbers);
    assert!(promise["rules"].as_u64().unwrap() > 0);
    assert!(reached > 1.01 * value(&promise["baselines"]["fbfs"]));
}

#[test]
fn so_does_a_line_with_breakdowns_rework_and_scrap() {
    let table = "\
step,station,slots,time,mtbf,mttr,yield,rework_to
cut,Saw,2,2,,,0.9,
weld,Cell,2,2,30,5,,
test,Rig,2,3,40,4,0.75,weld
finish,Cell,,1,,,,
";
    let (promise, ..) = optimize_and_obey(table, "--method exact --rules 4", Telling::Lists);
    assert_eq!(promise["method"], "exact");
}

#[test]
fn so_does_a_line_with_buffers_and_a_route_that_may_end() {
    let table = "\
step,station,buffer,servers,time,next,yield,rework_to
rough,Mill,1,2,3,,,
drill,Mill,,,2,,,
test,Rig,0,1,2,end|polish,0.8,polish
polish,Bench,1,1,4,end 70%|drill 30%,,
";
    let (_, _, actions) = optimize_and_obey(table, "--method exact --rules 2", Telling::Lists);
    assert!(actions.iter().any(|action| action["action"] == "exit"));
    assert!(actions.iter().any(|action| action["into_service"] == true));
}

#[test]
fn so_does_a_line_on_its_true_times() {
    let table = fs::read_to_string(format!("{FIXTURES}v2/fifo.csv")).unwrap();
    let (promise, ..) = optimize_and_obey(&table, "--events 6e6", Telling::Lists);
    assert_eq!(promise["method"], "simulate");
}

#[test]
fn so_does_fifo() {
    let (desk, table) =
        (Desk::new(), fs::read_to_string(format!("{FIXTURES}v2/fifo.csv")).unwrap());
    let promise = desk.json("evaluate @v2/fifo.csv --policy @v2/fifo-policy.ron --events 2e6");
    obey(&desk, &table, "@v2/fifo-policy.ron", Telling::Times, &promise);
}

#[test]
fn a_first_version_policy_for_regular_times_is_evaluated_on_those() {
    let (desk, table) =
        (Desk::new(), fs::read_to_string(format!("{FIXTURES}v1-regular/line.csv")).unwrap());
    let promise =
        desk.json("evaluate @v1-regular/line.csv --policy @v1-regular/policy.ron --events 1e6");
    assert_eq!(promise["method"], "simulate");
    obey(&desk, &table, "@v1-regular/policy.ron", Telling::Numbers, &promise);
}
