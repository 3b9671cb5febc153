//! The policy, and whether it fits a net.

use indexmap::IndexMap;
use parsched_net::{Count, Marking, Net, TransitionId};
use serde::{Deserialize, Serialize};

use crate::{Action, Effect, Ranking, Tree};

/// Two or more options, sorted, among which a policy chooses.
pub type Switch = Vec<Action>;

/// Which options a policy considers at a vanishing marking.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum Space {
    /// Those that Algorithm 1 keeps.
    #[default]
    Refined,
    /// All of them.
    Unrefined,
}

/// A choice for every vanishing marking: by `markings`, else by `switches`, else by `ranking`,
/// else uniform.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Policy {
    /// The options considered.
    pub space: Space,
    /// The transitions whose every firing refinement keeps; see
    /// [`parsched_refine::paid_transitions`]. Stored so that a new reward leaves the switches
    /// alone.
    pub paid: Vec<TransitionId>,
    /// Shares for single markings, in the order of their options.
    pub markings: IndexMap<Marking, Vec<f64>>,
    /// Rules for whole switches.
    pub switches: IndexMap<Switch, Tree>,
    /// The choice at all other switches.
    pub ranking: Option<Ranking>,
}

/// Why a policy does not fit a net.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{cause}")]
pub struct InvalidPolicy {
    cause: String,
    exception: Option<usize>,
}

impl InvalidPolicy {
    pub(crate) fn new(cause: String) -> Self {
        Self { cause, exception: None }
    }

    pub(crate) fn in_exception(self, position: usize) -> Self {
        Self { cause: format!("exception {}: {self}", position + 1), exception: Some(position) }
    }

    /// The position of the ranking's exception that is at fault, if one is.
    pub fn exception(&self) -> Option<usize> {
        self.exception
    }
}

impl Policy {
    /// Picks uniformly at every switch.
    pub fn uniform(space: Space) -> Self {
        Self { space, ..Self::default() }
    }

    /// Picks uniformly at every refined switch that matters to the net's reward.
    pub fn uniform_for(net: &Net) -> Self {
        Self { paid: parsched_refine::paid_transitions(net), ..Self::default() }
    }

    /// Fires whichever enabled transition ranks highest, as a dispatching rule does.
    pub fn ranked(ranking: Ranking) -> Self {
        Self { ranking: Some(ranking), ..Self::uniform(Space::Unrefined) }
    }

    /// The number of rules: the splits of the trees, and the terms, exceptions and holds of the
    /// ranking.
    pub fn rules(&self) -> usize {
        let of_ranking = self.ranking.as_ref().map_or(0, Ranking::rules);
        of_ranking + self.switches.values().map(Tree::rules).sum::<usize>()
    }

    /// Whether it may let time pass although an action is possible.
    pub fn may_wait(&self) -> bool {
        self.ranking.as_ref().is_some_and(Ranking::may_wait)
    }

    /// Its ranking, if that alone chooses, and among all possible actions.
    pub fn sole_ranking(&self) -> Option<&Ranking> {
        let has_more = !(self.switches.is_empty() && self.markings.is_empty());
        self.ranking.as_ref().filter(|_| self.space == Space::Unrefined && !has_more)
    }

    /// The free variables of its static switches: each has one fewer than it has options.
    pub fn variables(&self) -> usize {
        self.switches.keys().map(|switch| switch.len().saturating_sub(1)).sum()
    }

    /// Checks that the policy is well formed and speaks only of the nodes of `net`.
    pub fn check(&self, net: &Net) -> Result<(), InvalidPolicy> {
        let is_untimed =
            |t: &TransitionId| net.transitions().get(t.index()).is_some_and(|t| !t.is_timed());
        let ranked = self.ranking.iter().flat_map(|ranking| &ranking.terms).flat_map(|t| &t.counts);
        let mut named = (self.switches.keys().flatten().filter_map(|action| action.transition()))
            .chain(self.paid.iter().copied())
            .chain(ranked.clone().map(|(transition, _)| *transition));
        ensure(named.all(|t| is_untimed(&t)), "it chooses a transition that is timed or unknown")?;
        for (_, count) in ranked {
            check_count(count, net)?;
        }
        for (switch, tree) in &self.switches {
            let is_set = switch.len() > 1 && switch.is_sorted_by(|a, b| a < b);
            ensure(is_set, "it needs two or more different options, in the net's order")
                .and_then(|()| check_tree(tree, switch.len(), net))
                .map_err(|cause| {
                    let options: Vec<_> = switch.iter().map(|action| action.words(net)).collect();
                    InvalidPolicy::new(format!("switch {{{}}}: {cause}", options.join(", ")))
                })?;
        }
        for (marking, shares) in &self.markings {
            ensure(marking.len() == net.places().len(), "it lists a marking of another net")?;
            check_shares(shares)?;
        }
        if let Some(ranking) = &self.ranking {
            ensure(ranking.points.len() == net.transitions().len(), "it ranks another net")?;
            let mut points = ranking.points.iter().chain(ranking.terms.iter().map(|t| &t.points));
            ensure(points.all(|points| points.is_finite()), "points must be finite numbers")?;
            check_exceptions(ranking, net)?;
            ensure(
                !ranking.may_wait() || self.sole_ranking().is_some(),
                "holds need `space: Unrefined`, and no `switches` or `markings`",
            )?;
        }
        Ok(())
    }
}

fn check_exceptions(ranking: &Ranking, net: &Net) -> Result<(), InvalidPolicy> {
    let is_decision =
        |t: &TransitionId| net.transitions().get(t.index()).is_some_and(|t| t.is_decision());
    for (position, exception) in ranking.exceptions.iter().enumerate() {
        let check = || {
            ensure(!exception.actions.is_empty(), "it needs at least one action")?;
            ensure(exception.actions.iter().all(is_decision), "its actions must be decisions")?;
            if let Effect::Points(points) = exception.effect {
                ensure(points.is_finite(), "points must be finite numbers")?;
            }
            exception.conditions.iter().try_for_each(|test| check_count(&test.count, net))
        };
        check().map_err(|cause| cause.in_exception(position))?;
    }
    Ok(())
}

fn check_tree(tree: &Tree, options: usize, net: &Net) -> Result<(), InvalidPolicy> {
    match tree {
        Tree::Shares(shares) => {
            ensure(shares.len() == options, "it needs one share for each option")?;
            check_shares(shares)
        }
        Tree::Split { count, then, otherwise, .. } => {
            check_count(count, net)?;
            check_tree(then, options, net)?;
            check_tree(otherwise, options, net)
        }
    }
}

fn check_shares(shares: &[f64]) -> Result<(), InvalidPolicy> {
    let sums_to_one = (shares.iter().sum::<f64>() - 1.0).abs() < 1e-9;
    let holds = sums_to_one && shares.iter().all(|&share| share >= 0.0);
    ensure(holds, "shares must be 0 or more, and add up to 1")
}

fn check_count(count: &Count, net: &Net) -> Result<(), InvalidPolicy> {
    let holds = count.places.iter().all(|place| place.index() < net.places().len());
    ensure(holds, "it counts a place of another net")
}

fn ensure(holds: bool, cause: &str) -> Result<(), InvalidPolicy> {
    if holds { Ok(()) } else { Err(InvalidPolicy::new(cause.to_owned())) }
}
