//! The arguments that several commands share.

use std::path::PathBuf;
use std::time::Duration;

use crate::command::terminal::Terminal;
use crate::load::Cells;
use crate::{LoadOptions, Method, Options, Wait, Wip};
use clap::builder::RangedU64ValueParser;
use clap::{ArgAction, Args, ValueEnum};

/// Longer than any run, and short enough to add to the clock.
const MAX_SECONDS: f64 = 1e9;

#[derive(Args, Clone)]
#[command(next_help_heading = "Output and budgets", next_display_order = 100)]
pub(crate) struct Common {
    /// Print the result as JSON
    #[arg(long, global = true)]
    pub(crate) json: bool,
    /// The seed of the random numbers
    #[arg(long, global = true, value_name = "N", default_value_t = Options::default().seed)]
    pub(crate) seed: u64,
    /// The number of threads; it never changes a result [default: one for each core]
    #[arg(long, global = true, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=1024))]
    pub(crate) threads: Option<u16>,
    /// The most timed firings to simulate, such as 5e7
    #[arg(long, global = true, value_name = "N", value_parser = count)]
    pub(crate) events: Option<u64>,
    /// Stop after about this long, with the best result so far
    #[arg(long, global = true, value_name = "S", value_parser = seconds)]
    pub(crate) seconds: Option<Duration>,
    /// The most markings to build [default: 3e7; `--method auto` simulates past 6e6]
    #[arg(long, global = true, value_name = "N", value_parser = count)]
    pub(crate) max_states: Option<u64>,
    /// Log what is being done; repeat for more
    #[arg(short, long, global = true, action = ArgAction::Count)]
    pub(crate) verbose: u8,
    /// Show no progress and no warnings
    #[arg(short, long, global = true, conflicts_with = "verbose")]
    pub(crate) quiet: bool,
}

#[derive(Args)]
pub(crate) struct ModelArguments {
    /// A line (.xlsx, .xls, .ods, .csv, .ron) or a net (.ron, .pnml, .xml, .pnpro, .tapn)
    pub(crate) model: PathBuf,
    /// The encoding of a .csv or .ron file, such as windows-1251 [default: detected]
    #[arg(long, value_name = "NAME")]
    pub(crate) encoding: Option<String>,
    /// Another value for a cell of a line, as in 'Mill.buffer=2' or 'Turn.time=90 s', or for a net's constant, as in N=3; repeat for more
    #[arg(long, value_name = "NAME.COLUMN=VALUE", value_parser = cells)]
    pub(crate) set: Vec<Cells>,
    /// What a column means, such as 'Takt=time (s)' or 'Shift=ignore'; repeat for more
    #[arg(long, value_name = "TITLE=NAME", value_parser = meaning, allow_hyphen_values = true, help_heading = "Tables")]
    pub(crate) column: Vec<(String, String)>,
    /// A sheet to read in place of the others of its kind; repeat for more
    #[arg(long, value_name = "NAME", help_heading = "Tables")]
    pub(crate) sheet: Vec<String>,
    /// Which net to read from a file that holds several
    #[arg(long, value_name = "NAME", help_heading = "Nets")]
    pub(crate) page: Option<String>,
    /// The untimed transitions that the policy chooses, besides those of weight 0
    #[arg(long, value_name = "t1,t2|all", help_heading = "Nets")]
    pub(crate) decide: Vec<String>,
    /// What to maximise, such as 'X(ship) - 0.1*#queue'
    #[arg(long, value_name = "EXPR", allow_hyphen_values = true, help_heading = "Nets")]
    pub(crate) reward: Option<String>,
    /// Treat the reward as a cost
    #[arg(long, help_heading = "Nets")]
    pub(crate) minimize: bool,
}

impl ModelArguments {
    pub(crate) fn options(&self) -> LoadOptions {
        LoadOptions {
            encoding: self.encoding.clone(),
            columns: self.column.clone(),
            sheets: self.sheet.clone(),
            page: self.page.clone(),
            set: Vec::new(),
            cells: self.set.concat(),
            decide: self.decide.clone(),
            reward: self.reward.clone(),
            minimize: self.minimize,
        }
    }
}

#[derive(Args)]
pub(crate) struct SearchArguments {
    /// How to search
    #[arg(long, value_enum, default_value_t)]
    method: MethodName,
    /// The most rules, holds among them
    #[arg(long, value_name = "N", default_value_t = Options::default().rules, value_parser = RangedU64ValueParser::<usize>::new().range(..=Options::MAX_RULES as u64))]
    rules: usize,
    /// The cap on jobs in the line
    #[arg(long, value_name = "auto|none|N", default_value = "auto", value_parser = wip)]
    wip: Wip,
    /// Whether a policy may wait although it could act [default: allowed for a line, never for a net]
    #[arg(long, value_enum, value_name = "allowed|never", hide_possible_values = true)]
    wait: Option<WaitName>,
}

impl SearchArguments {
    pub(crate) fn options(&self, terminal: &Terminal) -> Options {
        let mut options = terminal.interruptible_options();
        options.method = self.method.method();
        options.rules = self.rules;
        options.wip = self.wip;
        options.wait = self.wait.map(WaitName::wait);
        options
    }
}

#[derive(Clone, Copy, Default, ValueEnum)]
pub(crate) enum MethodName {
    /// Exact while that is quick, and the net holds a line's times
    #[default]
    Auto,
    /// Solve the whole state space, with proven bounds
    Exact,
    /// Simulate, with 95% intervals
    Simulate,
}

impl MethodName {
    pub(crate) fn method(self) -> Option<Method> {
        match self {
            Self::Auto => None,
            Self::Exact => Some(Method::Exact),
            Self::Simulate => Some(Method::Simulate),
        }
    }
}

#[derive(Clone, Copy, ValueEnum)]
pub(crate) enum WaitName {
    Allowed,
    Never,
}

impl WaitName {
    pub(crate) fn wait(self) -> Wait {
        match self {
            Self::Allowed => Wait::Allowed,
            Self::Never => Wait::Never,
        }
    }
}

#[derive(Args)]
pub(crate) struct CapArgument {
    /// A cap on jobs in the line, as one more place of its net
    #[arg(long, value_name = "none|N", default_value = "none", value_parser = cap)]
    pub(crate) wip: Wip,
    /// With arrivals, turn them away while this many jobs are present
    #[arg(long, value_name = "N")]
    pub(crate) cut: Option<u32>,
}

fn wip(text: &str) -> Result<Wip, String> {
    match cap(text) {
        _ if text == "auto" => Ok(Wip::Auto),
        Err(_) => Err("expected `auto`, `none`, or a number of jobs from 1 up".into()),
        cap => cap,
    }
}

pub(super) fn cap(text: &str) -> Result<Wip, String> {
    match text.parse() {
        Ok(jobs @ 1..=crate::net::MAX_TOKENS) => Ok(Wip::Cap(jobs)),
        _ if text == "none" => Ok(Wip::None),
        _ => Err("a cap is `none`, or a number of jobs from 1 up".into()),
    }
}

fn count(text: &str) -> Result<u64, String> {
    let number = text.replace('_', "").parse::<f64>().ok();
    let whole = number.filter(|n| (1.0..=1e18).contains(n) && n.fract() == 0.0);
    whole.map(|n| n as u64).ok_or_else(|| "expected a whole number from 1 to 1e18".into())
}

fn seconds(text: &str) -> Result<Duration, String> {
    let seconds = text.parse::<f64>().ok().filter(|&s| s > 0.0 && s <= MAX_SECONDS);
    seconds
        .map(Duration::from_secs_f64)
        .ok_or_else(|| "expected a number above 0, up to 1e9".into())
}

fn meaning(text: &str) -> Result<(String, String), String> {
    let (title, name) =
        text.rsplit_once('=').ok_or("expected TITLE=NAME, as in 'Work Center=station'")?;
    Ok((title.trim().to_owned(), name.trim().to_owned()))
}

/// Several may stand between commas. Any other comma is part of a name or a value.
fn cells(text: &str) -> Result<Cells, String> {
    let is_list = text.split(',').all(|part| part.contains('='));
    let cell = |part: &str| {
        let (name, value) =
            part.rsplit_once('=').ok_or("expected NAME=VALUE, as in Mill.buffer=2")?;
        Ok((name.trim().to_owned(), value.trim().to_owned()))
    };
    if is_list { text.split(',').map(cell).collect() } else { Ok(vec![cell(text)?]) }
}
