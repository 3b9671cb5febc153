//! Cells whose best throughput is known.

use std::fs;

use rand::{Rng, SeedableRng};

use crate::{Desk, FIXTURES, assert_near, value};

#[test]
fn cells_with_known_answers_get_them() {
    let expected = fs::read_to_string(format!("{FIXTURES}cells/expected.csv")).unwrap();
    let rows: Vec<Vec<_>> = expected.lines().skip(1).map(|row| row.split(',').collect()).collect();
    assert_eq!(rows.len(), 8);
    for row in rows {
        let result = Desk::new().json(&format!("optimize @cells/{} --events 1e7", row[0]));
        assert_near(&result["line"]["throughput"], row[1].parse().unwrap(), 1e-7);
    }
}

/// The time of the one-unit cycle in which the robot takes the job off each of `order` in turn, where 0
/// is the entry.
fn cycle_time(order: &[usize], times: &[f64], travel: f64, handling: f64) -> f64 {
    let (mut now, mut at, mut ready, mut ends) =
        (0.0_f64, 0_usize, vec![0.0; times.len() + 2], Vec::new());
    for _ in 0..120 {
        for &source in order {
            now = (now + travel * at.abs_diff(source) as f64).max(ready[source])
                + 2.0 * handling
                + travel;
            at = source + 1;
            ready[at] = now + times.get(source).unwrap_or(&0.0);
        }
        ends.push(now);
    }
    (ends[119] - ends[59]) / 60.0
}

fn orders(rest: &[usize]) -> Vec<Vec<usize>> {
    let starting_with = |at: usize| {
        orders(&[&rest[..at], &rest[at + 1..]].concat())
            .into_iter()
            .map(move |order| [vec![rest[at]], order].concat())
    };
    if rest.is_empty() {
        vec![Vec::new()]
    } else {
        (0..rest.len()).flat_map(starting_with).collect()
    }
}

#[test]
fn robot_cells_get_the_best_of_all_one_unit_cycles() {
    let (mut random, mut winners) =
        (rand_xoshiro::Xoshiro256PlusPlus::seed_from_u64(1), Vec::new());
    for machines in [2, 3].into_iter().chain([3; 10]) {
        let (travel, handling) =
            (f64::from(random.random_range(2..6)), f64::from(random.random_range(0..3)));
        let mut time = |_| {
            f64::from(if random.random() {
                random.random_range(1..6)
            } else {
                random.random_range(10..40)
            })
        };
        let times: Vec<_> = (0..machines).map(&mut time).collect();
        let mut table = format!(
            "station,slots,time,scv,moved_by,travel,handling\nRobot,,,,,{travel},{handling}\n"
        );
        table.extend(
            times
                .iter()
                .enumerate()
                .map(|(number, time)| format!("M{number},1,{time},0,Robot,,\n")),
        );
        let cycles =
            orders(&Vec::from_iter(1..=machines)).into_iter().map(|rest| [vec![0], rest].concat());
        let timed = cycles.map(|order| (cycle_time(&order, &times, travel, handling), order));
        let (best, order) = timed.min_by(|a, b| a.0.total_cmp(&b.0)).unwrap();
        let result = Desk::new().write("cell.csv", &table).json("optimize cell.csv --events 4e6");
        assert!(
            (value(&result["reward"]) * best - 1.0).abs() < 1e-9,
            "{table}: not {best} but {}",
            result["reward"]
        );
        winners.push(order);
    }
    winners.sort();
    winners.dedup();
    assert!(winners.len() >= 4, "{winners:?}");
}

/// Two machines that share an operator for the whole of each step work one at a time.
#[test]
fn resources_and_batches_with_exponential_times_are_solved_exactly() {
    let desk = Desk::new();
    desk.write("shared.csv", "station,slots,time,needs\nSaw,1,6,Operator\nMill,2,4,Operator\n");
    let result = desk.json("optimize shared.csv");
    assert_eq!(result["method"], "exact");
    assert_near(&result["reward"]["value"], 0.1, 1e-7);
    assert_near(&result["line"]["resources"]["Operator"]["working"], 1.0, 1e-7);

    // While the oven is full, the feed makes one job; so three more must come before each run.
    desk.write("oven.csv", "station,slots,time,batch\nFeed,1,1,\nOven,4,24,4\n");
    let (result, feed_is_late) = (desk.json("optimize oven.csv"), 1.0 / 25.0);
    assert_near(&result["baselines"]["full_batches"]["value"], 4.0 / (27.0 + feed_is_late), 1e-7);
    assert!(value(&result["reward"]) > 1.2 * value(&result["baselines"]["lbfs"]));
    assert_near(&result["gap_percent"], 0.0, 0.01);
}
