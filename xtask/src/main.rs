//! Regenerates the tables and benchmarks in the docs.

mod table3;

use std::path::Path;

use clap::Parser;

/// Regenerates the tables and benchmarks in the docs.
#[derive(Parser)]
#[command(name = "cargo xtask")]
enum Task {
    /// Compute Table 3 of Li and Reveliotis, and compare it with the published counts
    Table3,
}

fn main() -> anyhow::Result<()> {
    match Task::parse() {
        Task::Table3 => table3::run(),
    }
}

/// The root of the repository.
fn root() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR")).parent().expect("xtask lies inside the repository")
}
