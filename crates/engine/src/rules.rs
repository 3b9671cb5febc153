//! The dispatching rules that a line's policy is compared with.

use parsched_crl::{ActionGroup, Dispatch, Fill};

use crate::evaluate::plan_of;
use crate::{Candidate, EngineError, Model, Plan};

/// How the name of a baseline ends if its cap was chosen to suit it.
pub(crate) const BEST_CAP: &str = "_best_cap";

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Rule {
    Fbfs,
    Lbfs,
    Fifo,
    Exhaustive,
    FullBatches,
    Backward,
    CMu,
    MaxWeight,
    MaxPressure,
}

/// Each with its name and its title.
const RULES: [(Rule, &str, &str); 9] = [
    (Rule::Fbfs, "fbfs", "FBFS"),
    (Rule::Lbfs, "lbfs", "LBFS"),
    (Rule::Fifo, "fifo", "FIFO"),
    (Rule::Exhaustive, "exhaustive", "Exhaustive runs"),
    (Rule::FullBatches, "full_batches", "Full batches only"),
    (Rule::Backward, "backward", "Backward cycle"),
    (Rule::CMu, "c_mu", "cμ rule"),
    (Rule::MaxWeight, "max_weight", "MaxWeight"),
    (Rule::MaxPressure, "max_pressure", "MaxPressure"),
];

pub(crate) fn with_best_cap(name: &str) -> String {
    format!("{name}{BEST_CAP}")
}

impl Rule {
    /// Those that mean something on `model`; none for a net.
    pub(crate) fn all_for(model: &Model) -> Vec<Self> {
        let Some(line) = model.line() else { return Vec::new() };
        let any = |has: &dyn Fn(&ActionGroup) -> bool| line.action_groups().iter().any(has);
        let applies = |rule: &Self| match rule {
            Self::Fbfs | Self::Lbfs | Self::Fifo => true,
            Self::Exhaustive => any(&|group| group.is_changeover),
            Self::FullBatches => any(&|group| group.fill == Some(Fill::Part)),
            Self::Backward => any(&|group| group.actor >= line.stations().len()),
            Self::CMu | Self::MaxWeight => line.line().has_arrivals(),
            // Where nothing competes, it only idles.
            Self::MaxPressure => line.line().has_arrivals() && model.may_conflict(),
        };
        RULES.into_iter().map(|(rule, ..)| rule).filter(applies).collect()
    }

    /// The title of the rule, or of the uniform policy, with this name.
    pub(crate) fn title_of(name: &str) -> &'static str {
        RULES.into_iter().find(|rule| rule.1 == name).map_or("Uniform", |rule| rule.2)
    }

    pub(crate) fn name(self) -> &'static str {
        RULES[self as usize].1
    }

    pub(crate) fn title(self) -> &'static str {
        RULES[self as usize].2
    }

    pub(crate) fn candidate(self) -> Candidate {
        match self {
            Self::Fbfs => Candidate::Dispatch(Dispatch::Fbfs),
            Self::Lbfs => Candidate::Dispatch(Dispatch::Lbfs),
            Self::Fifo => Candidate::Fifo,
            Self::Exhaustive => Candidate::Dispatch(Dispatch::Exhaustive),
            Self::FullBatches => Candidate::Dispatch(Dispatch::FullBatches),
            Self::Backward => Candidate::Dispatch(Dispatch::Backward),
            Self::CMu => Candidate::Dispatch(Dispatch::CMu),
            Self::MaxWeight => Candidate::MaxWeight,
            Self::MaxPressure => Candidate::MaxPressure,
        }
    }

    pub(crate) fn plan(self, model: &Model, wip: Option<u32>) -> Result<Plan, EngineError> {
        let plan = plan_of(model, &self.candidate())?.expect("a rule needs no solving");
        Ok(Plan { wip, ..plan })
    }
}

impl Plan {
    /// The title of the dispatching rule that it is, if it is one.
    pub fn known_rule(&self, model: &Model) -> Option<&'static str> {
        let mut rules = Rule::all_for(model);
        rules.sort_by_key(|&rule| rule != Rule::Lbfs);
        rules
            .into_iter()
            .find(|rule| rule.plan(model, self.wip).as_ref() == Ok(self))
            .map(Rule::title)
    }
}
