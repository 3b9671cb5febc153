//! The `parsched` command: arguments, files, the terminal and signals. The library does the rest.

mod cli;
mod commands;
mod failure;
mod files;
mod meter;
mod signals;
mod terminal;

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
        pool.map_err(|cause| Failure::Input(format!("cannot start {threads} threads: {cause}")))?;
    }
    match &cli.command {
        Command::Optimize(args) => commands::optimize(args, terminal),
        Command::Evaluate(args) => commands::evaluate(args, terminal),
        Command::Check(args) => commands::check(args, terminal),
        Command::States(args) => commands::states(args, terminal),
        Command::Explain(args) => commands::explain(args, terminal),
        Command::Cards(args) => commands::cards(args, terminal),
        Command::Decide(args) => commands::decide(args, terminal),
        Command::Convert(args) => commands::convert(args, terminal),
        Command::Template(args) => commands::template(args, terminal),
        Command::Completions { shell } => terminal.write(&cli::completions(*shell)),
    }
}
