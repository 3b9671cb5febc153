//! The `parsched` command: the only crate that touches files, the terminal and signals.

mod cli;
mod commands;
mod failure;
mod files;
mod load;
mod marking_text;
mod pictures;
mod report;
mod terminal;
mod view;

use std::process::ExitCode;

use clap::Parser;
use cli::{Cli, Command};
use failure::Failure;
use terminal::Terminal;

fn main() -> ExitCode {
    let cli = Cli::parse();
    let terminal = Terminal::new(&cli.common);
    let result = run(&cli, &terminal);
    terminal.finish(result)
}

fn run(cli: &Cli, terminal: &Terminal) -> Result<(), Failure> {
    if let Some(threads) = cli.common.threads {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads.into()).build_global();
        pool.map_err(|cause| Failure::input(format!("cannot start {threads} threads: {cause}")))?;
    }
    match &cli.command {
        Command::Optimize(args) => commands::optimize::run(args, terminal),
        Command::Evaluate(args) => commands::evaluate::run(args, terminal),
        Command::Check(args) => commands::check::run(args, terminal),
        Command::States(args) => commands::states::run(args, terminal),
        Command::Explain(args) => commands::explain::run(args, terminal),
        Command::Decide(args) => commands::decide::run(args, terminal),
        Command::Convert(args) => commands::convert::run(args, terminal),
        Command::Completions { shell } => terminal.write(&cli::completions(*shell)),
    }
}
