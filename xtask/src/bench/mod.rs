//! The command and Storm side by side: time, peak memory, and whether their values agree.

mod budgets;
mod cells;
mod decisions;
mod designs;
mod floor;
mod sheets;
mod simulation;
mod solving;

use std::path::PathBuf;
use std::process::Command;

use anyhow::{Result, ensure};
use clap::ValueEnum;

use crate::product::Product;
use crate::storm::Storm;

#[derive(clap::Args)]
pub(crate) struct Arguments {
    /// The parts to run [default: all]
    #[arg(value_enum)]
    parts: Vec<Part>,
    /// Further nets for `states`, each as FILE or FILE,N=21
    #[arg(long = "net", value_name = "FILE")]
    nets: Vec<String>,
    /// A Python that has stormpy [default: one that is set up under target/]
    #[arg(long)]
    python: Option<PathBuf>,
    /// Measure only parsched
    #[arg(long, conflicts_with = "python")]
    no_storm: bool,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
enum Part {
    /// The optimum of lines 17 to 20, and the whole of `optimize` on line 20
    Optimum,
    /// The optimum that may wait, and all of `optimize`, on the largest line
    Waiting,
    /// A chain that mixes slowly in two directions, and one without cycles
    Chains,
    /// Building state spaces
    States,
    /// Line 20, and a line with ten times its markings
    Scale,
    /// Table 3, with the time of each refinement
    Refinement,
    /// Timed events a second
    Simulation,
    /// Services a second of the line simulator, on longer and longer lines
    Floor,
    /// The time of a default `optimize`, on random plants of up to 12 steps
    Plants,
    /// Whether `--seconds` is kept at the limits of size
    Budgets,
    /// The latency of `decide`
    Decide,
    /// Optimising large-24 by simulation, for a minute
    Large,
    /// The cells with equipment whose answers are known
    Cells,
    /// Intel's MiniFab: each rule under each cap, and searches of two minutes
    Minifab,
    /// Reading a sheet of 1,000 steps, and a default `optimize` of the example workbooks
    Sheets,
    /// Buffer sizes with known answers, and those of a long line against all its neighbours
    Sizes,
    /// The time that the usual changes take
    Sweeps,
    /// How often the interval of a simulated gain holds
    Gains,
}

pub(crate) fn run(arguments: &Arguments) -> Result<()> {
    let parts = if arguments.parts.is_empty() { Part::value_variants() } else { &arguments.parts };
    let product = Product::build()?;
    let needs_storm =
        !arguments.no_storm && parts.iter().any(|p| matches!(p, Part::Optimum | Part::States));
    let storm = match needs_storm.then(|| Storm::find(arguments.python.clone())) {
        Some(Ok(storm)) => Some(storm),
        Some(Err(why)) => {
            println!("Storm is not available ({why:#}); measuring only parsched.");
            None
        }
        None => None,
    };
    println!("{} threads.", rayon::current_num_threads());
    for part in parts {
        println!();
        match part {
            Part::Optimum => solving::optimum(&product, storm.as_ref())?,
            Part::Waiting => solving::waiting(&product)?,
            Part::Chains => solving::chains(&product)?,
            Part::States => solving::states(&product, storm.as_ref(), &arguments.nets)?,
            Part::Scale => solving::scale(&product)?,
            // A child's peak memory starts from this process's, which must therefore stay small.
            Part::Refinement => {
                let status = Command::new(std::env::current_exe()?).arg("table3").status()?;
                ensure!(status.success(), "Table 3 differs");
            }
            Part::Simulation => simulation::speed(&product)?,
            Part::Floor => floor::speed(&product)?,
            Part::Plants => floor::plants(&product)?,
            Part::Budgets => budgets::deadlines(&product)?,
            Part::Decide => decisions::latency(&product)?,
            Part::Large => simulation::large(&product)?,
            Part::Cells => cells::known(&product)?,
            Part::Sheets => sheets::workbooks(&product)?,
            Part::Sizes => designs::sizes(&product)?,
            Part::Sweeps => designs::sweeps(&product)?,
            Part::Gains => designs::gains(&product)?,
            Part::Minifab => cells::minifab(&product)?,
        }
    }
    Ok(())
}

/// The path of a line among the fixtures.
fn line(name: &str) -> String {
    crate::root().join(format!("fixtures/lines/{name}.csv")).display().to_string()
}
