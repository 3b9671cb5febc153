//! The time from writing a state to `decide` until its answer is read, and that of the library call.

use std::io::{BufRead, BufReader, Write};
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};

use anyhow::{Context, Result, ensure};
use parsched_engine::{Controller, PolicyFile};
use parsched_net::Marking;
use rand::SeedableRng;
use rand::seq::IndexedRandom;
use rand_xoshiro::Xoshiro256PlusPlus;
use serde_json::json;

use super::line;
use crate::heading;
use crate::product::Product;

const DECISIONS: usize = 20_000;

pub(super) fn latency(product: &Product) -> Result<()> {
    heading(&[
        "`decide`",
        "library, median µs",
        "99th percentile",
        "through pipes, median µs",
        "99th percentile",
    ]);
    for name in ["line-20", "large-24"] {
        let path = product.scratch("policy.ron");
        product.run(&["optimize", &line(name), "--seconds", "20", "-o", &path])?;
        let file = PolicyFile::from_ron(&std::fs::read_to_string(&path)?)?;
        let (states, direct) = walk(&file)?;
        println!(
            "| {name} | {} | {} |",
            quantiles(direct),
            quantiles(piped(product, &path, &file, &states)?)
        );
    }
    Ok(())
}

/// The states after each timed firing of a run under the policy, and the time to answer each.
fn walk(file: &PolicyFile) -> Result<(Vec<Marking>, Vec<Duration>)> {
    let (net, mut controller) = (file.model().net(), Controller::new(file, 0));
    let (mut marking, mut random) = (net.initial_marking(), Xoshiro256PlusPlus::seed_from_u64(0));
    let step = |_| {
        let started = Instant::now();
        let settled = controller.decide(&marking)?.marking;
        let time = started.elapsed();
        let finish =
            *net.enabled(&settled)?.choose(&mut random).context("the line is deadlocked")?;
        Ok((std::mem::replace(&mut marking, net.fire(&settled, finish)?), time))
    };
    (0..DECISIONS).map(step).collect()
}

fn piped(
    product: &Product,
    path: &str,
    file: &PolicyFile,
    states: &[Marking],
) -> Result<Vec<Duration>> {
    let line = file.model().line().context("not a line")?;
    let mut command = Command::new(&product.program);
    let mut child =
        command.args(["decide", path]).stdin(Stdio::piped()).stdout(Stdio::piped()).spawn()?;
    let (mut input, output) = child.stdin.take().zip(child.stdout.take()).context("no pipes")?;
    let mut replies = BufReader::new(output).lines();
    let times = states.iter().map(|marking| {
        let jobs = line.jobs_at(marking).jobs.into_iter();
        let jobs = jobs.map(
            |jobs| json!({"waiting": jobs.waiting, "in_service": jobs.in_service, "done": jobs.done}),
        );
        let request = format!("{}\n", json!({"jobs": jobs.collect::<Vec<_>>()}));
        let started = Instant::now();
        input.write_all(request.as_bytes())?;
        let reply = replies.next().context("no reply")??;
        ensure!(reply.starts_with(r#"{"actions""#), "{reply}");
        Ok(started.elapsed())
    });
    let times = times.collect();
    drop(input);
    child.wait()?;
    times
}

fn quantiles(mut times: Vec<Duration>) -> String {
    times.sort();
    let micros = |percent: usize| times[times.len() * percent / 100].as_secs_f64() * 1e6;
    format!("{:.1} | {:.0}", micros(50), micros(99))
}
