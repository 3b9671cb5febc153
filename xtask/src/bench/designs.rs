//! Sweeps and buffer sizes: their time, and whether their answers hold.

use anyhow::{Context, Result, ensure};
use parsched_crl::{Line, LineNet};
use parsched_floor::{Rule, Runs};
use parsched_net::Control;
use parsched_sa::estimate_mean;

use crate::heading;
use crate::product::{Product, Run};

/// The events of each replication by which an allotment's neighbours are checked: about as many as the
/// search spends on its best few.
const CHECK_EVENTS: u64 = 4_000_000;
/// The search never meets it.
const CHECK_SEED: u64 = 0xC0FFEE;
/// The share of the throughput by which a neighbour may be clearly better: a tenth of the half-width of
/// the figure that `size` prints.
const NOISE: f64 = 3e-4;
const SEEDS: u64 = 100;

pub(super) fn sizes(product: &Product) -> Result<()> {
    let three = product.scratch("three-stations.csv");
    std::fs::write(&three, "station,rate,buffer\nA,6,0\nB,7,0\nC,7,0\n")?;
    heading(&["line", "places", "allotment", "throughput", "proven", "seconds"]);
    let cases = [
        (three, 18, Some(5.776122), 10.0),
        (fixture("plants/five-stations.csv"), 11, Some(0.753894), 10.0),
        (fixture("plants/ten-stations.csv"), 40, None, 300.0),
    ];
    for (path, total, known, limit) in cases {
        let run = product.run(&["size", &path, "--total", &total.to_string()])?;
        let (name, reward) =
            (path.rsplit(['/', '\\']).next().unwrap_or_default(), run.number("/reward/value"));
        let (places, proven) = (allotment(&run)?, &run.json["proven"]);
        println!("| {name} | {total} | {places:?} | {reward:.6} | {proven} | {:.1} |", run.seconds);
        ensure!(run.seconds < limit, "it took over {limit} s");
        match known {
            Some(known) => ensure!((reward - known).abs() < 1e-6, "the best is {known}"),
            None => check_moves(&path, &places)?,
        }
    }
    Ok(())
}

fn allotment(run: &Run) -> Result<Vec<u32>> {
    let places = run.json["allotment"].as_object().context("no allotment")?.values();
    places.map(|places| Ok(serde_json::from_value(places.clone())?)).collect()
}

/// Simulates every allotment that is one move away, on fresh random numbers.
fn check_moves(path: &str, best: &[u32]) -> Result<()> {
    let (line, _) = Line::from_table(&std::fs::read_to_string(path)?)?;
    let rewards = |places: &[u32]| -> Result<Vec<f64>> {
        let cells: Vec<_> =
            line.rooms().iter().zip(places).map(|(room, &n)| room.cell(n)).collect();
        let mut runs =
            Runs::new(&LineNet::new(&line.with_cells(&cells)?.line), Rule::Fifo, CHECK_SEED)?;
        runs.warm_up(CHECK_EVENTS / 20, &Control::default())?;
        runs.extend(CHECK_EVENTS, &Control::default())?;
        Ok(runs.rewards())
    };
    let (base, mut gains) = (rewards(best)?, Vec::new());
    for from in (0..best.len()).filter(|&from| best[from] > 0) {
        for to in (0..best.len()).filter(|&to| to != from) {
            let mut places = best.to_vec();
            (places[from], places[to]) = (places[from] - 1, places[to] + 1);
            let shares: Vec<_> =
                rewards(&places)?.iter().zip(&base).map(|(a, b)| a / b - 1.0).collect();
            gains.push(estimate_mean(&shares));
        }
    }
    let top =
        gains.iter().max_by(|a, b| a.value.total_cmp(&b.value)).context("no move")?.scaled(100.0);
    let better = gains.iter().filter(|gain| gain.lower > 0.0).count();
    println!(
        "\nOf {} moves, {better} show a gain. The best gains {:.4}% ({:.4}% to {:.4}%).",
        gains.len(),
        top.value,
        top.lower,
        top.upper
    );
    ensure!(gains.iter().all(|gain| gain.lower < NOISE), "a move gains beyond the noise");
    Ok(())
}

pub(super) fn sweeps(product: &Product) -> Result<()> {
    heading(&["the usual changes of", "designs", "seconds"]);
    for name in ["lines/line-07.csv", "sheets/cnc.xlsx", "sheets/pcb.xlsx", "sheets/paint.xlsx"] {
        let run = product.run(&["sweep", &fixture(name)])?;
        println!(
            "| {name} | {} | {:.0} |",
            run.json["designs"].as_array().map_or(0, Vec::len),
            run.seconds
        );
    }
    Ok(())
}

pub(super) fn gains(product: &Product) -> Result<()> {
    heading(&[
        "line",
        "change",
        "exact gain, %",
        "half-width",
        "that of the figure, %",
        "holds",
        "cannot tell",
    ]);
    for (name, change) in [
        ("plants/five-stations.csv", "Mill.buffer=3"),
        ("plants/five-stations.csv", "Mill.rate=0.99"),
        ("plants/unreliable-2.csv", "M2.mttr=10"),
        ("demand/tandem.csv", "Mill.time=0.4"),
    ] {
        let sweep = ["sweep", &fixture(name), "--vary", change];
        let truth = product.run(&sweep)?.number("/designs/0/gain_percent/value");
        let (mut holds, mut widths) = (0, Vec::new());
        for seed in (1..=SEEDS).map(|seed| seed.to_string()) {
            let run = product.run(
                &[&sweep[..], &["--method", "simulate", "--events", "4e6", "--seed", &seed]]
                    .concat(),
            )?;
            let ends = |key: &str| {
                ["lower", "upper"].map(|end| run.number(&format!("/designs/0/{key}/{end}")))
            };
            let ([lower, upper], [least, most]) = (ends("gain_percent"), ends("reward"));
            holds += u32::from((lower..=upper).contains(&truth));
            let both = [(upper - lower) / 2.0, 100.0 * (most - least) / (most + least)];
            widths.extend(lower.is_finite().then_some(both));
        }
        let [gain, figure] =
            [0, 1].map(|at| widths.iter().map(|both| both[at]).sum::<f64>() / widths.len() as f64);
        let untold = SEEDS as usize - widths.len();
        println!(
            "| {name} | {change} | {truth:.3} | {gain:.3} | {figure:.3} | {holds} | {untold} |"
        );
        ensure!(holds as usize + untold >= 90, "the interval misses too often");
    }
    Ok(())
}

fn fixture(name: &str) -> String {
    crate::root().join("fixtures").join(name).display().to_string()
}
