//! Simulation, and optimising by it.

use anyhow::{Result, ensure};

use super::line;
use crate::heading;
use crate::product::{Product, Run};

pub(super) fn speed(product: &Product) -> Result<()> {
    heading(&[
        "simulation",
        "million events a second, 1 thread",
        "2 threads",
        "ratio",
        "MB",
        "MB, 4 times as long",
    ]);
    for (name, events) in [("line-10", 100_000_000), ("large-24", 20_000_000_u64)] {
        for policy in ["lbfs", "uniform", "fifo"] {
            let model = line(name);
            let events = if policy == "fifo" { 20_000_000 } else { events };
            let run = |threads: &str, events: u64| {
                let job = ["evaluate", &model, "--method", "simulate", "--policy", policy];
                product.run(
                    &[&job[..], &["--threads", threads, "--events", &events.to_string()]].concat(),
                )
            };
            // Taking turns lets a change in the machine's speed reach both alike.
            let pairs = (0..3).map(|_| Ok([run("1", events)?, run("2", events)?]));
            let mut pairs = pairs.collect::<Result<Vec<_>>>()?;
            let ratio = |[one, two]: &[Run; 2]| one.seconds / two.seconds;
            pairs.sort_by(|a, b| ratio(a).total_cmp(&ratio(b)));
            let [slow, fast] =
                pairs[1].each_ref().map(|run| run.number("/events") / run.seconds / 1e6);
            let (ratio, short, long) =
                (ratio(&pairs[1]), pairs[1][1].megabytes, run("2", 4 * events)?.megabytes);
            println!(
                "| {name}, {policy} | {slow:.1} | {fast:.1} | {ratio:.2} | {short:.0} | {long:.0} |"
            );
        }
    }
    Ok(())
}

const LARGE_TARGET: f64 = 0.324;

pub(super) fn large(product: &Product) -> Result<()> {
    let run = product.run(&["optimize", &line("large-24"), "--seconds", "60"])?;
    println!(
        "`optimize` on large-24: {:.0} s, {:.0} MB, {} rules.\n",
        run.seconds, run.megabytes, run.json["rules"]
    );
    heading(&["policy", "cap", "throughput", "95% half-width"]);
    let baselines = run.json["baselines"].as_object().into_iter().flatten();
    let baselines = baselines
        .map(|(name, _)| (&**name, format!("/baselines/{name}"), &run.json["baseline_wip"][name]));
    for (name, pointer, cap) in
        [("found", "/reward".to_owned(), &run.json["wip"])].into_iter().chain(baselines)
    {
        let [value, lower, upper] =
            ["value", "lower", "upper"].map(|key| run.number(&format!("{pointer}/{key}")));
        let cap = cap.as_u64().map_or("none".into(), |cap| cap.to_string());
        println!("| {name} | {cap} | {value:.4} | {:.4} |", (upper - lower) / 2.0);
    }
    println!();
    heading(&["rules", "tests", "most numbers at a station", "cap", "throughput"]);
    for size in run.json["sizes"].as_array().into_iter().flatten() {
        let [rules, tests, numbers] = ["rules", "tests", "most_numbers"].map(|key| &size[key]);
        let cap = size["wip"].as_u64().map_or("none".into(), |cap| cap.to_string());
        let reward = size["reward"]["value"].as_f64().unwrap_or(f64::NAN);
        println!("| {rules} | {tests} | {numbers} | {cap} | {reward:.4} |");
    }
    ensure!(run.number("/reward/value") >= LARGE_TARGET, "large-24 stays below {LARGE_TARGET}");
    Ok(())
}
