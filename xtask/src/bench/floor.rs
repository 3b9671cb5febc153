//! The line simulator: its speed, and how long a search on it takes.

use std::fmt::Write;

use anyhow::{Result, ensure};
use parsched_testkit::{LineFeatures, random_line_table};

use super::line;
use crate::heading;
use crate::product::{Product, Run};

const EVENTS: u64 = 20_000_000;
/// The seconds that a default `optimize` of a plant may take.
const ALLOWED: f64 = 30.0;
const PLANTS: u64 = 24;

/// large-24 as it is, unreliable, and ten times as long, each under a policy found for it.
pub(super) fn speed(product: &Product) -> Result<()> {
    let unreliable = (",distribution,cv,mtbf,mttr", ",lognormal,0.5,100,10");
    heading(&["line, 1 thread", "million services a second", "MB", "MB, 4 times as long"]);
    for (name, copies, shift, cells) in [
        ("large-24", 1, 8, ("", "")),
        ("lognormal times and breakdowns", 1, 8, unreliable),
        ("ten in series", 10, 8, ("", "")),
        ("ten that share stations", 10, 7, ("", "")),
    ] {
        let (model, policy) = (product.scratch("line.csv"), product.scratch("policy.ron"));
        std::fs::write(&model, repeated(copies, shift, cells)?)?;
        product.run(&["optimize", &model, "--events", "4e7", "-o", &policy])?;
        let run = |events: u64| {
            let job = ["evaluate", &model, "--policy", &policy, "--method", "simulate"];
            product.run(&[&job[..], &["--threads", "1", "--events", &events.to_string()]].concat())
        };
        let short = Run::median((0..3).map(|_| run(EVENTS)).collect::<Result<_>>()?);
        // Failures and repairs are events too, two for each repair time of 10.
        let stations = short.json["line"]["stations"].as_object().into_iter().flatten();
        let down: f64 = stations.filter_map(|(_, station)| station["down"].as_f64()).sum();
        let services = short.number("/line/throughput") * f64::from(24 * copies);
        let share = services / (services + 2.0 * down / 10.0);
        let speed = share * short.number("/events") / short.seconds / 1e6;
        let long = run(4 * EVENTS)?.megabytes;
        println!("| {name} | {speed:.1} | {:.0} | {long:.0} |", short.megabytes);
    }
    Ok(())
}

/// Copies of large-24 one after another, each `shift` stations further on, with more columns.
fn repeated(copies: u32, shift: u32, (titles, cells): (&str, &str)) -> Result<String> {
    let original = std::fs::read_to_string(line("large-24"))?;
    let mut table = format!("station,slots,rate{titles}\n");
    for copy in 0..copies {
        for (station, rest) in original.lines().skip(1).filter_map(|row| row.split_once(',')) {
            let number: u32 = station.trim_start_matches("WS").parse()?;
            writeln!(table, "WS{},{rest}{cells}", number + copy * shift)?;
        }
    }
    Ok(table)
}

pub(super) fn plants(product: &Product) -> Result<()> {
    heading(&["random plants", "exact", "median seconds", "longest"]);
    let mut longest: f64 = 0.0;
    for (name, features) in
        [("with every feature", LineFeatures::ALL), ("that the net holds", LineFeatures::HELD)]
    {
        let (model, mut seconds, mut exact) = (product.scratch("plant.csv"), Vec::new(), 0);
        for seed in 0..PLANTS / 2 {
            let features = LineFeatures { stations: 6, steps: 12, ..features };
            std::fs::write(&model, random_line_table(seed, features))?;
            let run = product.run(&["optimize", &model])?;
            exact += usize::from(run.json["method"] == "exact");
            seconds.push(run.seconds);
        }
        seconds.sort_by(f64::total_cmp);
        let (count, most) = (seconds.len(), seconds[seconds.len() - 1]);
        println!("| {count} {name} | {exact} | {:.1} | {most:.1} |", seconds[count / 2]);
        longest = longest.max(most);
    }
    ensure!(longest <= ALLOWED, "a plant took {longest:.1} s");
    Ok(())
}
