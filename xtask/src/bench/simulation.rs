//! Simulation, and optimising by it.

use anyhow::Result;

use super::product::Product;
use super::{heading, line};

pub(super) fn speed(product: &Product) -> Result<()> {
    heading(&[
        "simulation",
        "million events a second, 1 thread",
        "2 threads",
        "ratio",
        "MB",
        "MB, twice as long",
    ]);
    for (name, events) in [("line-10", 100_000_000), ("large-24", 5_000_000_u64)] {
        for policy in ["lbfs", "uniform"] {
            let model = line(name);
            let run = |threads: &str, events: u64| {
                let job = ["evaluate", &model, "--method", "simulate", "--policy", policy];
                product.median(
                    &[&job[..], &["--threads", threads, "--events", &events.to_string()]].concat(),
                )
            };
            let (one, two, long) = (run("1", events)?, run("2", events)?, run("2", 2 * events)?);
            let [slow, fast] = [&one, &two].map(|run| run.number("/events") / run.seconds / 1e6);
            let ratio = fast / slow;
            println!(
                "| {name}, {policy} | {slow:.1} | {fast:.1} | {ratio:.2} | {:.0} | {:.0} |",
                two.megabytes, long.megabytes
            );
        }
    }
    Ok(())
}

pub(super) fn large(product: &Product) -> Result<()> {
    let run = product.run(&["optimize", &line("large-24"), "--seconds", "295"])?;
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
        let [value, upper] = ["value", "upper"].map(|key| run.number(&format!("{pointer}/{key}")));
        let cap = cap.as_u64().map_or("none".into(), |cap| cap.to_string());
        println!("| {name} | {cap} | {value:.4} | {:.4} |", upper - value);
    }
    Ok(())
}
