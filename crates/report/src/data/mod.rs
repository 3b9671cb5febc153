//! What a report says. Nothing here knows how it was computed or how it is shown.

pub(crate) mod card;
pub(crate) mod flow;
pub(crate) mod line;
pub(crate) mod net;
pub(crate) mod policy;
pub(crate) mod results;
pub(crate) mod study;
pub(crate) mod timeline;

use card::Cards;
use flow::{ProductResult, ResourceTime, StationTime};
use line::Line;
use net::NetSummary;
use policy::{Outline, Supervisor};
use results::{Baseline, CapPoint, Checkpoint, Estimate, Method, Reduction, SizePoint, TradeOff};
use timeline::Timeline;

/// Everything on the page. Start from [`Report::new`] and set what you have.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Report {
    /// The model's name.
    pub title: String,
    /// The reward expression, or `None` for throughput.
    pub objective: Option<String>,
    /// Whether less reward is better.
    pub minimize: bool,
    /// How the figures were found.
    pub method: Method,
    /// The long-run reward of the policy.
    pub reward: Estimate,
    /// Whether its simulation was too short to tell, so that the interval may miss.
    pub inconclusive: bool,
    /// The time after which its simulation repeats itself, if it does. The reward is then the mean
    /// over one period, and has no interval.
    pub period: Option<f64>,
    /// Whether unbounded places were cut, so that the bounds are no proof.
    pub is_cut: bool,
    /// The best reward of any policy.
    pub optimum: Option<Estimate>,
    /// What to call it, to go after "the"; just "optimum" if empty.
    pub optimum_name: String,
    /// The best reward of any policy that never waits, to show beside `optimum` or for want of it.
    pub optimum_never_waiting: Option<Estimate>,
    /// A sentence on what the optimum is the optimum of.
    pub optimum_note: String,
    /// The number of rules in the policy.
    pub rules: Option<usize>,
    /// What kind of policy it is, and how much a person must apply: labels, each with its text.
    pub effort: Vec<[String; 2]>,
    /// The policy's cap on jobs in the line.
    pub wip: Option<u32>,
    /// The units that its figures are in.
    pub units: Units,
    /// A sentence on whether a demand is met, to stand above the figures.
    pub demand: String,
    /// What the figures assume or leave out: labels, each with its sentences.
    pub caveats: Vec<(String, Vec<String>)>,
    /// What else the reader must not miss.
    pub warnings: Vec<String>,
    /// Further remarks on the result.
    pub notes: Vec<String>,
    /// The model, if it is a line.
    pub line: Option<Line>,
    /// The model, if it is a net.
    pub net: Option<NetSummary>,
    /// A sentence on how to read the policy.
    pub policy_note: String,
    /// The policy in groups: each outline's text is a heading, such as "At WS1".
    pub policy: Vec<Outline>,
    /// The policy as cards, in place of `policy`.
    pub cards: Option<Cards>,
    /// What keeps the line free of deadlock.
    pub supervisor: Option<Supervisor>,
    /// The reward by number of rules, in rising order of rules. It is shown only without `sizes`.
    pub trade_off: Vec<TradeOff>,
    /// What each size of policy buys, from the smallest upward.
    pub sizes: Vec<SizePoint>,
    /// The line under each of several caps on jobs, in rising order of caps.
    pub cap_curve: Vec<CapPoint>,
    /// Other policies to compare with.
    pub baselines: Vec<Baseline>,
    /// How each station spends its time under the policy.
    pub station_times: Vec<StationTime>,
    /// The same for each operator, fixture and robot.
    pub resource_times: Vec<ResourceTime>,
    /// The flow of each product under the policy.
    pub product_results: Vec<ProductResult>,
    /// A short run of the line under the policy, for a Gantt chart.
    pub timeline: Option<Timeline>,
    /// The course of a simulated search, in rising order of events.
    pub convergence: Vec<Checkpoint>,
    /// What refinement removed.
    pub refinement: Vec<Reduction>,
    /// The command line that reproduces the result.
    pub command: String,
    /// The seed of the random numbers.
    pub seed: Option<u64>,
    /// The version of the program.
    pub version: String,
}

/// What follows a figure. Each is empty if it is not known.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Units {
    /// For a time, such as "min".
    pub time: String,
    /// For a number of jobs, such as "an hour".
    pub rate: String,
    /// For the reward.
    pub reward: String,
}

impl Report {
    /// A report that holds only the policy's reward.
    pub fn new(title: impl Into<String>, method: Method, reward: Estimate) -> Self {
        Self { title: title.into(), method, reward, ..Self::default() }
    }
}
