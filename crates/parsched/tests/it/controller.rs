//! `decide`, driven by a simulator that knows only stations, slots and the protocol.

use std::collections::HashMap;
use std::io::{BufRead, BufReader, Write};

use rand::{Rng, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;
use serde_json::{Value, json};

use crate::{Desk, value};

const SLOTS: [u32; 3] = [2, 2, 2];
/// The station and the rate of each stage.
const ROUTE: [(usize, f64); 5] = [(0, 1.0), (1, 1.0), (0, 1.0), (2, 1.0), (1, 1.0)];

const WAITING: usize = 0;
const IN_SERVICE: usize = 1;
const DONE: usize = 2;

type Floor = [[u32; 3]; ROUTE.len()];

/// Panics if an action lacks its job, its slot or its server.
fn obey(mut floor: Floor, reply: &Value) -> Floor {
    for action in reply["actions"].as_array().unwrap_or_else(|| panic!("{reply}")) {
        let stage =
            action["step"].as_str().unwrap()["stage ".len()..].parse::<usize>().unwrap() - 1;
        let (from, to) = match action["action"].as_str().unwrap() {
            "load" => (None, IN_SERVICE),
            "move" => (Some((stage - 1, DONE)), WAITING),
            _ => (Some((stage, WAITING)), IN_SERVICE),
        };
        from.inspect(|&(stage, status)| {
            floor[stage][status] = floor[stage][status].checked_sub(1).unwrap()
        });
        floor[stage][to] += 1;
        let station = ROUTE[stage].0;
        let there =
            || floor.iter().zip(ROUTE).filter(|(_, step)| step.0 == station).map(|(jobs, _)| jobs);
        assert!(
            there().flatten().sum::<u32>() <= SLOTS[station]
                && there().map(|jobs| jobs[IN_SERVICE]).sum::<u32>() <= 1
        );
    }
    floor
}

#[test]
fn a_floor_that_obeys_reaches_the_promised_throughput() {
    let desk = Desk::new();
    let rows = ROUTE.map(|(station, rate)| format!("M{station},{},{rate}\n", SLOTS[station]));
    desk.write("line.csv", format!("station,slots,rate\n{}", rows.concat()));
    let promise = desk.json("optimize line.csv -o policy.ron");
    assert!(promise["rules"].as_u64().unwrap() > 0);

    let mut child = desk.command("decide policy.ron").spawn().unwrap();
    let mut input = child.stdin.take().unwrap();
    let mut output = BufReader::new(child.stdout.take().unwrap()).lines();
    // Each answer is awaited before the next state is sent, so it must have been flushed.
    let mut ask = |floor: Floor| {
        let jobs = floor.map(|[waiting, in_service, done]| json!({"waiting": waiting, "in_service": in_service, "done": done}));
        writeln!(input, "{}", json!({"jobs": jobs})).unwrap();
        obey(floor, &output.next().unwrap().unwrap().parse().unwrap())
    };
    let (mut answers, mut random) = (HashMap::new(), Xoshiro256PlusPlus::seed_from_u64(1));
    let (mut floor, mut time, mut finished) = (Floor::default(), 0.0, 0.0);
    for _ in 0..2_000_000 {
        floor = *answers.entry(floor).or_insert_with(|| ask(floor));
        let working = (0..ROUTE.len()).filter(|&stage| floor[stage][IN_SERVICE] > 0);
        let clocks = working.map(|stage| (-random.random::<f64>().ln() / ROUTE[stage].1, stage));
        let (delay, stage) = clocks.min_by(|a, b| a.0.total_cmp(&b.0)).expect("no deadlock");
        time += delay;
        floor[stage][IN_SERVICE] -= 1;
        if stage + 1 == ROUTE.len() { finished += 1.0 } else { floor[stage][DONE] += 1 }
    }
    drop(input);
    assert!(child.wait().unwrap().success());
    let (promised, reached) = (value(&promise["reward"]), finished / time);
    assert!((reached / promised - 1.0).abs() < 0.003, "{reached} is not {promised}");
    assert!(reached > 1.01 * value(&promise["baselines"]["fbfs"]));
}
