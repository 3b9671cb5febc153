//! What a search delivers.

use parsched_floor::CycleTimes;
use parsched_net::{PlaceId, Stop};
use parsched_policy::{Estimate, Measures, Paragraph, Space};

use crate::model::AT_RANDOM;
use crate::rules::{BEST_CAP, Rule};
use crate::{Evaluated, Method, Model, Plan, SizePoint, Wait};

/// A policy with the evidence of how good it is.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Optimized {
    /// How the figures were found.
    pub method: Method,
    /// The policy and its cap.
    pub plan: Plan,
    /// The long-run reward of `plan`, evaluated afresh.
    pub reward: Estimate,
    /// The simulation was too short to tell: the interval may miss the truth. A warning gives the
    /// cause and the remedy.
    pub inconclusive: bool,
    /// Its other measures, on the model under the plan's cap.
    pub measures: Measures,
    /// The time after which a simulation repeats itself, if it does. The figures are then its means
    /// over one period, and the reward has no interval.
    pub period: Option<f64>,
    /// For a line, the percentiles of the cycle time. They are simulated even beside exact figures,
    /// and are missing if a short run cannot tell them.
    pub cycle_times: Option<CycleTimes>,
    /// Whether policies that wait were allowed.
    pub wait: Wait,
    /// The best reward of any policy that `wait` allows. It is under the plan's cap, unless waiting
    /// is allowed and the line needs no cap and was given none. `None` if it was not solved.
    pub optimum: Option<Estimate>,
    /// The best reward of any policy that acts whenever it can, under the plan's cap.
    pub optimum_never_waiting: Option<Estimate>,
    /// The real conflicts: all refined switches if exact, and those met if simulated.
    pub switches: usize,
    /// Their free variables.
    pub variables: usize,
    /// Other policies to compare with.
    pub baselines: Vec<Baseline>,
    /// The names of those under which queues grow without end. They have no reward.
    pub unstable: Vec<String>,
    /// For a line with a demand, the share of it that is met. All figures are of the line with
    /// [that share](crate::Model::with_share_of_arrivals).
    pub share_of_demand: Option<f64>,
    /// The best reward found with each number of rules, rising. Empty if simulated.
    pub trade_off: Vec<(usize, f64)>,
    /// What each size of policy buys, from the smallest upward, and also beyond that of the plan.
    pub sizes: Vec<SizePoint>,
    /// Where buffers are unlimited, the plan's policy under other caps, rising.
    pub cap_curve: Vec<CapPoint>,
    /// The events so far and the reward, along a simulated search. Empty if exact.
    pub trace: Vec<(u64, Estimate)>,
    /// The places that can grow without bound, with the tokens at which each was cut. The figures
    /// are then those of the cut net, and their bounds are no proof.
    pub cuts: Vec<(PlaceId, u32)>,
    /// For a line with arrivals, the jobs at which the exact method turned further ones away. Its bounds
    /// are then no proof.
    pub job_cut: Option<u32>,
    /// Sentences on how the result came about.
    pub notes: Vec<String>,
    /// Sentences that the reader must not miss.
    pub warnings: Vec<String>,
    /// Why the search was cut short, if it was. The figures hold all the same.
    pub stopped: Option<Stop>,
}

/// A well-known policy and its reward.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Baseline {
    /// `uniform`; for a line also `fbfs`, `lbfs` and `fifo`, and where they apply `exhaustive`,
    /// `full_batches`, `backward`, `c_mu`, `max_weight` and `max_pressure`; and where the optimiser chooses the cap, each rule with `_best_cap`.
    /// The others have the cap that the caller set or, where buffers are unlimited, that of the result.
    pub name: String,
    /// Its cap on jobs; `None` for a best cap if no cap helps.
    pub wip: Option<u32>,
    /// Its long-run reward.
    pub reward: Estimate,
    /// The simulation was too short to tell: the interval may miss the truth.
    pub inconclusive: bool,
    /// How its reward was found. FIFO is simulated even beside exact figures, unless nothing
    /// conflicts.
    pub method: Method,
}

/// How a policy does under one cap on jobs.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct CapPoint {
    /// The cap.
    pub wip: u32,
    /// How the figures were found.
    pub method: Method,
    /// The long-run reward.
    pub reward: Estimate,
    /// The simulation was too short to tell: the interval may miss the truth.
    pub inconclusive: bool,
    /// Good jobs in a unit of time.
    pub throughput: f64,
    /// The mean time from loading to leaving.
    pub cycle_time: Option<f64>,
}

impl Optimized {
    /// The policy in plain words, without a default order that no reachable conflict needs.
    pub fn describe(&self, model: &Model) -> Vec<Paragraph> {
        let mut plan = self.plan.clone();
        let switches = plan.policy.switches.len();
        let is_complete = self.method == Method::Exact && switches == self.switches;
        if is_complete && plan.policy.space == Space::Refined {
            plan.policy.ranking = None;
        }
        let mut paragraphs = plan.describe(model);
        if let Some(last) = paragraphs.last_mut().filter(|last| last.text == AT_RANDOM)
            && is_complete
        {
            last.text = "No actions conflict: take each at once.".into();
        }
        paragraphs
    }

    /// The titles of the [`unstable`](Self::unstable) baselines.
    pub fn unstable_titles(&self) -> Vec<String> {
        let title = |name: &String| match name.strip_suffix(BEST_CAP) {
            Some(rule) => format!("{} under any cap", Rule::title_of(rule)),
            None => Rule::title_of(name).to_owned(),
        };
        self.unstable.iter().map(title).collect()
    }

    /// A result with no evidence but the plan's own measures, which must have a reward.
    pub(crate) fn new(method: Method, plan: Plan, measures: Measures) -> Self {
        Self {
            method,
            reward: measures.reward.expect("only a model with a reward is optimised"),
            measures,
            inconclusive: false,
            period: None,
            cycle_times: None,
            cap_curve: Vec::new(),
            wait: Wait::Never,
            optimum: None,
            optimum_never_waiting: None,
            sizes: Vec::new(),
            cuts: Vec::new(),
            job_cut: None,
            unstable: Vec::new(),
            share_of_demand: None,
            switches: plan.policy.switches.len(),
            variables: plan.policy.variables(),
            plan,
            baselines: Vec::new(),
            trade_off: Vec::new(),
            trace: Vec::new(),
            notes: Vec::new(),
            warnings: Vec::new(),
            stopped: None,
        }
    }

    /// A result with no evidence but the plan's own evaluation.
    pub(crate) fn of(plan: Plan, evaluated: Evaluated) -> Self {
        let Evaluated { inconclusive, period, cycle_times, job_cut, notes, warnings, .. } =
            evaluated;
        let plain = Self::new(evaluated.method, plan, evaluated.measures);
        Self { inconclusive, period, cycle_times, job_cut, notes, warnings, ..plain }
    }
}

impl Baseline {
    pub(crate) fn new(name: impl Into<String>, wip: Option<u32>, reward: Estimate) -> Self {
        Self { name: name.into(), wip, reward, inconclusive: false, method: Method::Exact }
    }

    pub(crate) fn of(name: String, evaluated: &Evaluated) -> Option<Self> {
        let Evaluated { wip, inconclusive, method, .. } = *evaluated;
        Some(Self { name, wip, reward: evaluated.measures.reward?, inconclusive, method })
    }

    /// Its name for a reader: "LBFS, at most 21 jobs".
    pub fn title(&self) -> String {
        let (rule, is_best) = (self.rule_title(), self.is_best_cap());
        match self.wip {
            Some(1) => format!("{rule}, at most 1 job"),
            Some(cap) => format!("{rule}, at most {cap} jobs"),
            None if is_best => format!("{rule} (no cap helps)"),
            None => rule.to_owned(),
        }
    }

    /// The same without its cap: "LBFS".
    pub fn rule_title(&self) -> &'static str {
        Rule::title_of(self.rule())
    }

    /// Its name without `_best_cap`.
    pub fn rule(&self) -> &str {
        self.name.strip_suffix(BEST_CAP).unwrap_or(&self.name)
    }

    /// Whether its cap was chosen to suit it.
    pub fn is_best_cap(&self) -> bool {
        self.name.ends_with(BEST_CAP)
    }
}
