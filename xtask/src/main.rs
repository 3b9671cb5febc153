//! Regenerates the tables and benchmarks in the docs.

mod bench;
mod corpus;
mod coverage;
mod cross_check;
mod product;
mod quality;
mod records;
mod storm;
mod table3;

use std::path::{Path, PathBuf};

use clap::Parser;

/// Regenerates the tables and benchmarks in the docs.
#[derive(Parser)]
#[command(name = "cargo xtask")]
enum Task {
    /// Compute Table 3 of Li and Reveliotis, and compare it with the published counts
    Table3,
    /// Measure the gaps of optimised policies on the reference lines
    Quality(quality::Arguments),
    /// Measure time and memory, beside Storm
    Bench(bench::Arguments),
    /// Measure costs on the standard queueing networks, beside the published ones
    Records(records::Arguments),
    /// Count how often simulated intervals cover known answers
    Coverage(coverage::Arguments),
    /// Check a folder of nets against its expected.csv
    Corpus {
        /// The folder
        folder: PathBuf,
    },
    /// Compare optima with those that Storm finds on the exported models
    CrossCheck(cross_check::Arguments),
}

fn main() -> anyhow::Result<()> {
    match Task::parse() {
        Task::Table3 => table3::run(),
        Task::Quality(arguments) => quality::run(&arguments),
        Task::Bench(arguments) => bench::run(&arguments),
        Task::Records(arguments) => records::run(&arguments),
        Task::Coverage(arguments) => coverage::run(&arguments),
        Task::Corpus { folder } => corpus::run(&folder),
        Task::CrossCheck(arguments) => cross_check::run(&arguments),
    }
}

/// The root of the repository.
fn root() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR")).parent().expect("xtask lies inside the repository")
}

/// Starts a table in Markdown.
fn heading(columns: &[&str]) {
    println!("| {} |\n|---|{}", columns.join(" | "), "--:|".repeat(columns.len() - 1));
}
