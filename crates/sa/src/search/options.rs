//! What a search is asked, and what it answers.

use parsched_net::{Control, Count, Net, Stop};
use parsched_policy::{Estimate, Policy, Ranking, Space, Term};

use crate::SaError;

/// The policies among which to search.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Family {
    /// Static switches, which threshold rules may split. The default is the paper's: refined, and
    /// with nothing to test.
    Switches {
        /// Whether the switches are refined.
        space: Space,
        /// What a rule may test; of equally good counts, the first is taken.
        counts: Vec<Count>,
    },
    /// A switch of its own for each marking, up to 100,000 of them.
    Markings {
        /// Whether the switches are refined.
        space: Space,
    },
    /// Points for each decision, and terms that span switches. It needs no refinement, and its
    /// size does not grow with the number of switches.
    Ranking {
        /// The terms to choose from; their points are ignored.
        terms: Vec<Term>,
    },
}

/// How to search.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct OptimizeOptions {
    /// The same seed and `events` give the same result on any number of threads, unless
    /// `control` has a deadline.
    pub seed: u64,
    /// The most timed firings. With `None` the limit is the deadline of `control` or, if it has
    /// none, 5 to 50 million events, fewer for a larger net.
    pub events: Option<u64>,
    /// The policies among which to search.
    pub family: Family,
    /// The most rules: splits of switches, or terms of a ranking.
    pub rules: usize,
    /// Where to start; uniform by default. Its ranking stays as the choice at switches never met.
    /// It must have no holds and, for [`Family::Ranking`], no exceptions.
    pub start: Option<Policy>,
    /// Stops the search early, and hears of its progress. The search paces itself by its deadline.
    pub control: Control,
}

/// What a search found.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Optimized {
    /// Deterministic, unless choosing at random is clearly better.
    pub policy: Policy,
    /// The search's own estimate of its reward, if the budget had room for one. It is sharp, but
    /// was used to choose the policy: for a figure to report, [`simulate`](crate::simulate) it.
    pub reward: Option<Estimate>,
    /// The timed firings made.
    pub events: u64,
    /// The events so far and the reward in each round, when the policy was still exploring.
    pub trace: Vec<(u64, Estimate)>,
    /// Whether it ended because nothing more was to be gained, and not for lack of budget.
    pub converged: bool,
    /// Whether `control` had called a halt by the end. The policy is the one reached by then.
    pub stopped: Option<Stop>,
}

impl Default for Family {
    fn default() -> Self {
        Self::Switches { space: Space::Refined, counts: Vec::new() }
    }
}

impl Family {
    pub(super) fn check_start(&self, start: &Policy) -> Result<(), SaError> {
        let has_exceptions = start.ranking.as_ref().is_some_and(|r| !r.exceptions.is_empty());
        if start.may_wait() {
            Err(SaError::Options("the search never waits, so it cannot start from holds"))
        } else if has_exceptions && matches!(self, Self::Ranking { .. }) {
            Err(SaError::Options("the search for a ranking cannot start from exceptions"))
        } else {
            Ok(())
        }
    }

    pub(super) fn check(&self, net: &Net) -> Result<(), SaError> {
        match self {
            Self::Switches { counts, .. } => {
                let mut places = counts.iter().flat_map(|count| &count.places);
                if places.any(|place| place.index() >= net.places().len()) {
                    return Err(SaError::Options("a count reads a place of another net"));
                }
                Ok(())
            }
            Self::Markings { .. } => Ok(()),
            Self::Ranking { terms } => {
                let ranking = Ranking::new(vec![0.0; net.transitions().len()], terms.clone());
                Ok(Policy::ranked(ranking).check(net)?)
            }
        }
    }
}
