//! What a search delivers.

use parsched_crl::Dispatch;
use parsched_net::{PlaceId, Stop};
use parsched_policy::{Estimate, Measures, Paragraph};

use crate::{Method, Model, Plan};

/// The dispatching rules among a line's baselines, by name.
pub(crate) const RULES: [(&str, Dispatch); 2] =
    [("fbfs", Dispatch::Fbfs), ("lbfs", Dispatch::Lbfs)];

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
    /// The best reward of any policy under the plan's cap. Simulation does not know it.
    pub optimum: Option<Estimate>,
    /// The real conflicts: all refined switches if exact, and those met if simulated.
    pub switches: usize,
    /// Their free variables.
    pub variables: usize,
    /// Other policies to compare with.
    pub baselines: Vec<Baseline>,
    /// The best reward found with each number of rules, rising. Empty if simulated.
    pub trade_off: Vec<(usize, f64)>,
    /// The events so far and the reward, along a simulated search. Empty if exact.
    pub trace: Vec<(u64, Estimate)>,
    /// The places that can grow without bound, with the tokens at which each was cut. The figures
    /// are then those of the cut net, and their bounds are no proof.
    pub cuts: Vec<(PlaceId, u32)>,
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
    /// `uniform`; for a line also `fbfs` and `lbfs`; and where the optimiser chooses the cap,
    /// `fbfs_best_cap` and `lbfs_best_cap`. The first three have the cap that the caller set.
    pub name: String,
    /// Its cap on jobs; `None` for a best cap if no cap helps.
    pub wip: Option<u32>,
    /// Its long-run reward.
    pub reward: Estimate,
    /// The simulation was too short to tell: the interval may miss the truth.
    pub inconclusive: bool,
}

impl Optimized {
    /// The policy in plain words, without a default order that no reachable conflict needs.
    pub fn describe(&self, model: &Model) -> Vec<Paragraph> {
        let mut policy = self.plan.policy.clone();
        if !self.trade_off.is_empty() && policy.switches.len() == self.switches {
            policy.ranking = None;
        }
        let paragraphs = model.describe(&policy);
        if !paragraphs.is_empty() {
            paragraphs
        } else if self.switches == 0 && self.method == Method::Exact {
            vec![Paragraph::new("No actions conflict: take each at once.", Vec::new())]
        } else {
            vec![Paragraph::new("In any conflict, choose at random.", Vec::new())]
        }
    }

    /// A result with no evidence but the plan's own measures, which must have a reward.
    pub(crate) fn new(method: Method, plan: Plan, measures: Measures) -> Self {
        Self {
            method,
            reward: measures.reward.expect("only a model with a reward is optimised"),
            measures,
            inconclusive: false,
            optimum: None,
            cuts: Vec::new(),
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
}

impl Baseline {
    pub(crate) fn new(name: impl Into<String>, wip: Option<u32>, reward: Estimate) -> Self {
        Self { name: name.into(), wip, reward, inconclusive: false }
    }

    /// Its name for a reader: "LBFS, at most 21 jobs".
    pub fn title(&self) -> String {
        let (rule, is_best) = match self.name.strip_suffix("_best_cap") {
            Some(rule) => (rule, true),
            None => (self.name.as_str(), false),
        };
        let rule = if rule == "uniform" { "Uniform".to_owned() } else { rule.to_uppercase() };
        match self.wip {
            Some(1) => format!("{rule}, at most 1 job"),
            Some(cap) => format!("{rule}, at most {cap} jobs"),
            None if is_best => format!("{rule} (no cap helps)"),
            None => rule,
        }
    }
}
