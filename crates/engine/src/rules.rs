//! The dispatching rules that a line's policy is compared with.

use parsched_crl::{ActionGroup, Dispatch, Fill};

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
}

/// Each with its name and its title.
const RULES: [(Rule, &str, &str); 6] = [
    (Rule::Fbfs, "fbfs", "FBFS"),
    (Rule::Lbfs, "lbfs", "LBFS"),
    (Rule::Fifo, "fifo", "FIFO"),
    (Rule::Exhaustive, "exhaustive", "Exhaustive runs"),
    (Rule::FullBatches, "full_batches", "Full batches only"),
    (Rule::Backward, "backward", "Backward cycle"),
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
        };
        RULES.into_iter().map(|(rule, ..)| rule).filter(applies).collect()
    }

    pub(crate) fn named(name: &str) -> Option<Self> {
        RULES.into_iter().find(|rule| rule.1 == name).map(|(rule, ..)| rule)
    }

    pub(crate) fn name(self) -> &'static str {
        RULES[self as usize].1
    }

    pub(crate) fn title(self) -> &'static str {
        RULES[self as usize].2
    }

    /// `None` for FIFO, which is no order of the net's decisions.
    pub(crate) fn dispatch(self) -> Option<Dispatch> {
        match self {
            Self::Fbfs => Some(Dispatch::Fbfs),
            Self::Lbfs => Some(Dispatch::Lbfs),
            Self::Fifo => None,
            Self::Exhaustive => Some(Dispatch::Exhaustive),
            Self::FullBatches => Some(Dispatch::FullBatches),
            Self::Backward => Some(Dispatch::Backward),
        }
    }

    pub(crate) fn candidate(self) -> Candidate {
        self.dispatch().map_or(Candidate::Fifo, Candidate::Dispatch)
    }

    pub(crate) fn plan(self, model: &Model, wip: Option<u32>) -> Result<Plan, EngineError> {
        match self.dispatch() {
            Some(rule) => Ok(Plan::new(model.dispatch(rule)?, wip)),
            None => Ok(Plan::fifo(wip)),
        }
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
