//! The command line.

pub(crate) mod arguments;
pub(crate) mod shared;

use clap::{CommandFactory, Parser, Subcommand};
use clap_complete::Shell;
use shared::Common;

const EXAMPLES: &str = "Examples:
  parsched template line.xlsx
  parsched check line.xlsx
  parsched optimize line.csv -o policy.ron --report report.html
  parsched evaluate line.csv --policy fifo
  parsched sweep line.xlsx --vary 'Mill.buffer=0..6'
  parsched optimize net.pnpro --decide all --reward 'X(ship) - 0.1*#queue'

Exit status: 0 on success, 1 on bad input or a limit, 2 on wrong usage, 130 after a signal.";

/// Deadlock-free, near-optimal and readable scheduling policies for cells, lines and GSPNs
#[derive(Parser)]
#[command(name = "parsched", version, after_help = EXAMPLES)]
pub(crate) struct Cli {
    #[command(subcommand)]
    pub(crate) command: Command,
    #[command(flatten)]
    pub(crate) common: Common,
}

#[derive(Subcommand)]
pub(crate) enum Command {
    /// Find a short policy, with evidence of how good it is
    Optimize(arguments::Optimize),
    /// Measure one policy in the long run
    Evaluate(arguments::Evaluate),
    /// What if: try changes to a model, each with its own best policy
    Sweep(arguments::Sweep),
    /// Find where a number of buffer places earns the most
    Size(arguments::Size),
    /// Validate a model; show how it was understood, its sizes and its deadlock supervisor
    Check(arguments::Check),
    /// Count markings, switches and variables, before and after refinement
    States(arguments::States),
    /// Show the real conflicts, or refinement at one marking
    Explain(arguments::Explain),
    /// Show a saved policy in words, or write its cards as a page to print
    Cards(arguments::Cards),
    /// Run a policy: states in, actions out, as JSON Lines
    Decide(arguments::Decide),
    /// Write a model in another format, or as a picture
    Convert(arguments::Convert),
    /// Write a workbook to fill in, with an example and a note on each column
    Template(arguments::Template),
    /// Print a completion script for a shell
    #[command(after_help = "Example:\n  source <(parsched completions bash)")]
    Completions { shell: Shell },
}

pub(crate) fn completions(shell: Shell) -> String {
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut Cli::command(), "parsched", &mut script);
    String::from_utf8_lossy(&script).into_owned()
}

/// The command line, as one would type it again.
pub(crate) fn as_typed(arguments: &[std::ffi::OsString]) -> String {
    let words =
        arguments.iter().skip(1).map(|word| crate::words::for_shell(&word.to_string_lossy()));
    std::iter::once("parsched".to_owned()).chain(words).collect::<Vec<_>>().join(" ")
}
