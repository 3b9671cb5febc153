//! State spaces and optima.

use std::path::Path;

use anyhow::{Result, ensure};

use super::line;
use crate::heading;
use crate::product::{Product, Run};
use crate::storm::{Solved, Storm, TOLERANCE};

const COLUMNS: [&str; 5] = ["parsched, s", "MB", "Storm, s", "MB", "times faster"];

pub(super) fn optimum(product: &Product, storm: Option<&Storm>) -> Result<()> {
    heading(&[&["line"], &COLUMNS[..], &["reward", "Storm's"]].concat());
    for name in ["line-17", "line-18", "line-19", "line-20"] {
        let model = line(name);
        // Storm's one run averages over the machine's changes of speed, so ours surround it.
        let job = ["evaluate", &model, "--policy", "optimal"];
        let mut runs = product.runs(10, &job)?;
        let theirs =
            storm.map(|storm| storm.solve(export(product, &[&model])?.as_ref())).transpose()?;
        runs.extend(product.runs(11, &job)?);
        let ours = Run::median(runs);
        let value = theirs.as_ref().and_then(|solved| solved.value);
        println!(
            "| {name} | {} | {:.7} | {} |",
            compared(&ours, theirs.as_ref()),
            ours.number("/reward/value"),
            value.map_or("–".into(), |value| format!("{value:.7}"))
        );
        let difference = value.map(|value| value - ours.number("/reward/value"));
        ensure!(
            difference.is_none_or(|difference| difference.abs() <= TOLERANCE),
            "the optima differ"
        );
    }
    Ok(())
}

/// The seconds and megabytes in which the optimum that may wait must be solved, and the seconds for
/// a default `optimize`.
const WAITING_TARGETS: (f64, f64, f64) = (120.0, 4000.0, 90.0);

pub(super) fn waiting(product: &Product) -> Result<()> {
    heading(&["line-20", "s", "MB", "reward"]);
    let (model, (solving, megabytes, optimizing)) = (line("line-20"), WAITING_TARGETS);
    for (name, job, seconds) in [
        (
            "the optimum that may wait",
            &["evaluate", &model, "--policy", "optimal", "--wait", "allowed"][..],
            solving,
        ),
        ("a default `optimize`", &["optimize", &model], optimizing),
    ] {
        let run = product.run(job)?;
        let reward = run.number("/reward/value");
        println!("| {name} | {:.1} | {:.0} | {reward:.7} |", run.seconds, run.megabytes);
        ensure!(run.seconds < seconds && run.megabytes < megabytes, "{name} takes too much");
    }
    Ok(())
}

/// Each with the seconds in which it must be solved.
const HARD_CHAINS: [(&str, f64); 2] = [("three-by-300.csv", 10.0), ("outbreak.ron", 3.0)];

pub(super) fn chains(product: &Product) -> Result<()> {
    heading(&["`evaluate`", "s", "target", "MB", "reward", "width of its bounds"]);
    for (name, target) in HARD_CHAINS {
        let model = crate::root().join("fixtures/faults").join(name).display().to_string();
        let run = product.median(&["evaluate", &model, "--method", "exact"])?;
        let reward = run.number("/reward/value");
        let width = run.number("/reward/upper") - run.number("/reward/lower");
        println!(
            "| {name} | {:.2} | {target} | {:.0} | {reward:.7} | {width:.0e} |",
            run.seconds, run.megabytes
        );
        ensure!(width <= 1e-7 * reward.abs(), "the bounds of {name} are wide");
    }
    Ok(())
}

pub(super) fn states(product: &Product, storm: Option<&Storm>, nets: &[String]) -> Result<()> {
    heading(&[&["`states`", "markings"], &COLUMNS[..]].concat());
    for entry in nets.iter().chain([&line("line-20")]) {
        let model: Vec<_> = match entry.split_once(',') {
            Some((path, set)) => vec![path, "--set", set],
            None => vec![entry],
        };
        let ours = product.median(&[&["states"], &model[..]].concat())?;
        let theirs =
            storm.map(|storm| storm.build(export(product, &model)?.as_ref())).transpose()?;
        let (name, markings) =
            (Path::new(entry).file_name().unwrap_or_default(), ours.number("/markings"));
        println!("| {} | {markings} | {} |", name.display(), compared(&ours, theirs.as_ref()));
        ensure!(theirs.is_none_or(|solved| solved.states as f64 == markings), "the counts differ");
    }
    Ok(())
}

pub(super) fn scale(product: &Product) -> Result<()> {
    heading(&["line", "markings", "`states`, ns a marking", "bytes a marking", "optimum, s", "MB"]);
    for name in ["line-20", "line-20-x10"] {
        let states = product.median(&["states", &line(name)])?;
        let solved = product.run(&["evaluate", &line(name), "--policy", "optimal"])?;
        let markings = states.number("/markings");
        let (time, memory) = (1e9 * states.seconds / markings, 1e6 * states.megabytes / markings);
        println!(
            "| {name} | {markings} | {time:.0} | {memory:.0} | {:.1} | {:.0} |",
            solved.seconds, solved.megabytes
        );
    }
    Ok(())
}

fn export(product: &Product, model: &[&str]) -> Result<String> {
    let path = product.scratch("model.prism");
    product.run(&[&["convert", "-o", &path], model].concat())?;
    Ok(path)
}

/// The cells of [`COLUMNS`]. Storm's time leaves out its start and the export; ours does not.
fn compared(ours: &Run, theirs: Option<&Solved>) -> String {
    let theirs = theirs.map_or("– | – | –".into(), |solved| {
        let seconds = solved.build_seconds + solved.solve_seconds.unwrap_or(0.0);
        format!(
            "{seconds:.1} | {:.0} | {:.1}",
            solved.peak_bytes as f64 / 1e6,
            seconds / ours.seconds
        )
    });
    format!("{:.2} | {:.0} | {theirs}", ours.seconds, ours.megabytes)
}
