//! The arguments of each command.

use std::path::PathBuf;

use crate::Wip;
use clap::Args;

use super::shared::{CapArgument, MethodName, ModelArguments, SearchArguments, WaitName, cap};

const OPTIMIZE_EXAMPLES: &str = "Examples:
  parsched optimize line.csv -o policy.ron --report report.html
  parsched optimize line.csv --wait never              # no holds
  parsched optimize line.csv --rules 0 --wip none      # the paper's static policy
  parsched optimize large.csv --seconds 120 -o policy.ron
  parsched optimize large.csv --from policy.ron -o policy.ron
  parsched optimize net.pnpro --decide t1,t2 --reward '#queue' --minimize";

#[derive(Args)]
#[command(after_help = OPTIMIZE_EXAMPLES)]
pub(crate) struct Optimize {
    /// Save the policy, for `cards`, `decide`, `evaluate --policy` and `--from`
    #[arg(short, long, value_name = "POLICY.ron")]
    pub(crate) output: Option<PathBuf>,
    #[command(flatten)]
    pub(crate) search: SearchArguments,
    /// Write a self-contained page with the policy, its cards to print, and its evidence
    #[arg(long, value_name = "FILE.html")]
    pub(crate) report: Option<PathBuf>,
    /// Go on from a saved policy
    #[arg(long, value_name = "POLICY.ron")]
    pub(crate) from: Option<PathBuf>,
    #[command(flatten)]
    pub(crate) model: ModelArguments,
}

const EVALUATE_EXAMPLES: &str = "Examples:
  parsched evaluate line.csv --policy policy.ron
  parsched evaluate line.csv --policy optimal --wait allowed
  parsched evaluate line.csv --policy fifo --wip 8     # CONWIP
  parsched evaluate large.csv --policy lbfs --wip 21 --events 5e7
  parsched evaluate net.pnml --reward 'X(ship)'";

#[derive(Args)]
#[command(after_help = EVALUATE_EXAMPLES)]
pub(crate) struct Evaluate {
    /// A saved policy, or a known one: uniform, fifo, fbfs, lbfs, exhaustive, full_batches, backward, c_mu, max_weight, max_pressure, optimal
    #[arg(long, value_name = "FILE|NAME", default_value = "uniform")]
    pub(crate) policy: PathBuf,
    /// How to measure
    #[arg(long, value_enum, default_value_t)]
    pub(crate) method: MethodName,
    /// The cap on jobs in the line [default: that of a saved policy; else none, unless jobs would pile up]
    #[arg(long, value_name = "none|N", value_parser = cap)]
    pub(crate) wip: Option<Wip>,
    /// With `--policy optimal`: whether it may wait although it could act [default: never]
    #[arg(long, value_enum, value_name = "allowed|never", hide_possible_values = true)]
    pub(crate) wait: Option<WaitName>,
    #[command(flatten)]
    pub(crate) model: ModelArguments,
}

const SWEEP_EXAMPLES: &str = "--events is for each design, and --seconds for all together. If the sweep is stopped or killed, the
same command goes on where it was, provided that it has -o.

Examples:
  parsched sweep cell.xlsx                             # the usual single changes, ranked
  parsched sweep cell.xlsx --vary 'Mill.buffer=0..6' --vary 'Lathe.servers=2,3' -o results.csv
  parsched sweep cell.xlsx --vary 'Turn.time=120..150:10 s' --report sweep.html
  parsched sweep net.pnpro --vary N=1..5 --reward 'X(ship)'";

#[derive(Args)]
#[command(after_help = SWEEP_EXAMPLES)]
pub(crate) struct Sweep {
    /// A cell as in --set, with values and ranges between commas; repeat to try every combination
    #[arg(long, value_name = "NAME.COLUMN=0..6,9")]
    pub(crate) vary: Vec<String>,
    #[command(flatten)]
    pub(crate) outputs: Outputs,
    #[command(flatten)]
    pub(crate) search: SearchArguments,
    #[command(flatten)]
    pub(crate) model: ModelArguments,
}

const SIZE_EXAMPLES: &str = "Examples:
  parsched size line.csv --total 18
  parsched size line.csv --total 40 --keep Oven --report sizes.html -o curve.csv";

#[derive(Args)]
#[command(after_help = SIZE_EXAMPLES)]
pub(crate) struct Size {
    /// The buffer places to share among the stations, in place of those that they have
    #[arg(long, value_name = "N")]
    pub(crate) total: u32,
    /// A station whose room stays as it is, and does not count; repeat for more
    #[arg(long, value_name = "STATION")]
    pub(crate) keep: Vec<String>,
    #[command(flatten)]
    pub(crate) outputs: Outputs,
    #[command(flatten)]
    pub(crate) search: SearchArguments,
    #[command(flatten)]
    pub(crate) model: ModelArguments,
}

#[derive(Args)]
pub(crate) struct Outputs {
    /// Write the designs as a table: .csv, .xlsx or .json
    #[arg(short, long, value_name = "FILE")]
    pub(crate) output: Option<PathBuf>,
    /// Write a self-contained page with the gains and their plots
    #[arg(long, value_name = "FILE.html")]
    pub(crate) report: Option<PathBuf>,
}

const CHECK_EXAMPLES: &str = "Examples:
  parsched check cell.csv
  parsched check cell.xlsx --sheet Routing --column 'Takt=time (s)'
  parsched check cell.csv --count --json";

#[derive(Args)]
#[command(after_help = CHECK_EXAMPLES)]
pub(crate) struct Check {
    /// Count a line's reachable, safe and admitted states (up to 5e6, or --max-states)
    #[arg(long)]
    pub(crate) count: bool,
    #[command(flatten)]
    pub(crate) model: ModelArguments,
}

const STATES_EXAMPLES: &str = "Examples:
  parsched states line.csv
  parsched states line.csv --picture whole.svg
  parsched states line.csv --picture refined.svg --refined
  parsched states net.pnpro --set N=3 --json";

#[derive(Args)]
#[command(after_help = STATES_EXAMPLES)]
pub(crate) struct States {
    /// Draw the state transition diagram, with the part that refinement keeps in bold
    #[arg(long, value_name = "FILE.svg|FILE.dot")]
    pub(crate) picture: Option<PathBuf>,
    /// Draw only the part that refinement keeps
    #[arg(long, requires = "picture")]
    pub(crate) refined: bool,
    #[command(flatten)]
    pub(crate) cap: CapArgument,
    #[command(flatten)]
    pub(crate) model: ModelArguments,
}

const EXPLAIN_EXAMPLES: &str = "Examples:
  parsched explain line.csv
  parsched explain line.csv --marking p1=1,p4=1 --picture reach.svg
  parsched explain net.pnml --decide all";

#[derive(Args)]
#[command(after_help = EXPLAIN_EXAMPLES)]
pub(crate) struct Explain {
    /// Tokens by place; others are empty. For a line, the places of its jobs are enough
    #[arg(long, value_name = "p1=1,p4=1")]
    pub(crate) marking: Option<String>,
    /// Draw the marking's untimed reach, with the part that refinement keeps in bold
    #[arg(long, value_name = "FILE.svg|FILE.dot", requires = "marking")]
    pub(crate) picture: Option<PathBuf>,
    #[command(flatten)]
    pub(crate) cap: CapArgument,
    #[command(flatten)]
    pub(crate) model: ModelArguments,
}

const CARDS_EXAMPLES: &str = "Examples:
  parsched cards policy.ron
  parsched cards policy.ron -o cards.html";

#[derive(Args)]
#[command(after_help = CARDS_EXAMPLES)]
pub(crate) struct Cards {
    /// A policy that `optimize -o` saved, edited or not
    pub(crate) policy: PathBuf,
    /// Write a page that prints each station's card on a sheet of its own
    #[arg(short, long, value_name = "FILE.html")]
    pub(crate) output: Option<PathBuf>,
}

const DECIDE_EXAMPLES: &str = r#"Each line of input is a state. What it leaves out is empty:
  {"jobs": {"stage 1": {"done": 1}, "stage 3": {"waiting": 1, "in_service": 0}}}
  {"marking": {"p1": 1, "p7": 1}, "id": 17}
Of the jobs "in_service", "down" counts those on a failed server. "waiting" and "done" may list
their jobs, with the step to which chance has sent each and, for FIFO, how long it has waited:
  {"jobs": {"test": {"waiting": [{"waited": 4}], "done": [{"bound_for": "mend", "waited": 1.5}]}}}
For FIFO, "released" lists how long each new job has waited to be loaded.
With equipment, a state also has the "operations" under way, what idle servers are "set_up_for",
and where free "robots" stand. The answer for the empty line shows the form, under "after".
Jobs that have arrived for a load are counted, or listed, by product: "outside": {"A": 3}.
Where a station preempts, the answer may list services to "interrupt" before its actions.
A line with a mix also needs "turn", from 1. Each line of output has "actions" or "error".
Where the policy then waits although it could act, "held" lists the actions that it holds.

Example:
  echo '{"jobs": {}}' | parsched decide policy.ron"#;

#[derive(Args)]
#[command(after_help = DECIDE_EXAMPLES)]
pub(crate) struct Decide {
    /// A policy that `optimize -o` saved
    pub(crate) policy: PathBuf,
}

const CONVERT_EXAMPLES: &str = "Examples:
  parsched convert line.csv -o line.ron
  parsched convert line.csv -o net.ron --net
  parsched convert line.csv -o net.svg
  parsched convert net.pnpro --reward 'X(ship)' -o model.prism";

#[derive(Args)]
#[command(after_help = CONVERT_EXAMPLES)]
pub(crate) struct Convert {
    /// Its ending names the format: .ron, .pnml, .pnpro, .prism, .dot or .svg
    #[arg(short, long, value_name = "FILE")]
    pub(crate) output: PathBuf,
    /// Write a line's net to .ron, and not the line itself
    #[arg(long)]
    pub(crate) net: bool,
    #[command(flatten)]
    pub(crate) cap: CapArgument,
    #[command(flatten)]
    pub(crate) model: ModelArguments,
}

#[derive(Args)]
#[command(after_help = "Example:\n  parsched template line.xlsx")]
pub(crate) struct Template {
    /// The file to write, which must not exist yet
    #[arg(value_name = "FILE.xlsx|FILE.csv")]
    pub(crate) output: PathBuf,
}
