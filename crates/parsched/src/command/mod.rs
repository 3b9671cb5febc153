//! The `parsched` command: arguments, files, the terminal and signals. The rest of the crate knows none of these.

mod cli;
mod commands;
mod failure;
mod files;
mod meter;
mod signals;
mod sweeps;
mod terminal;

use std::ffi::OsString;

use clap::Parser;
use cli::{Cli, Command};
use failure::Failure;
use terminal::Terminal;

/// Runs the `parsched` command, and returns its exit status. The first argument is the program's name.
///
/// It is for a program's `main`: it takes over the signals and the global thread pool, and may exit.
pub fn run_command(arguments: Vec<OsString>) -> u8 {
    let cli = Cli::parse_from(&arguments);
    let terminal = Terminal::new(&cli.common, cli::as_typed(&arguments));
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
        Command::Sweep(args) => sweeps::sweep(args, terminal),
        Command::Size(args) => sweeps::size(args, terminal),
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
