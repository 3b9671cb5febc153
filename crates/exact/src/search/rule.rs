//! Deterministic rules in the search's own compact terms.

use std::sync::Arc;

use parsched_net::Count;
use parsched_policy::Tree;

use super::switch_nodes::{SwitchNodes, ThresholdTest};
use crate::graph::{DecisionGraph, Shares};

/// The choice at one switch. Subtrees are shared, since most edits keep most of a tree.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) enum Rule {
    Take(usize),
    /// The first branch applies where the test holds.
    Split(ThresholdTest, Arc<[Rule; 2]>),
}

/// A rule for each switch.
pub(super) type Forest = Vec<Rule>;

pub(super) fn size(forest: &Forest) -> usize {
    forest.iter().map(Rule::size).sum()
}

impl Rule {
    /// A split, unless it would make no difference.
    pub(super) fn split(test: ThresholdTest, branches: [Self; 2]) -> Self {
        match branches {
            [then, otherwise] if then == otherwise => then,
            branches => Self::Split(test, branches.into()),
        }
    }

    pub(super) fn size(&self) -> usize {
        match self {
            Self::Take(_) => 0,
            Self::Split(_, branches) => 1 + branches[0].size() + branches[1].size(),
        }
    }

    #[inline]
    pub(super) fn option(&self, levels: &[u8]) -> usize {
        let mut rule = self;
        loop {
            match rule {
                Self::Take(option) => return *option,
                Self::Split(test, branches) => rule = &branches[usize::from(!test.holds(levels))],
            }
        }
    }

    /// This rule with `part` at the end of `path`, which lists branches.
    pub(super) fn with(&self, path: &[usize], part: Self) -> Self {
        let (Self::Split(test, branches), [branch, rest @ ..]) = (self, path) else { return part };
        let mut branches = (**branches).clone();
        branches[*branch] = branches[*branch].with(rest, part);
        Self::split(*test, branches)
    }

    /// This rule with its split number `index`, in preorder, replaced by one of its branches.
    pub(super) fn without(&self, index: usize, kept: usize) -> Self {
        let Self::Split(_, branches) = self else { return self.clone() };
        let Some(index) = index.checked_sub(1) else { return branches[kept].clone() };
        match index.checked_sub(branches[0].size()) {
            None => self.with(&[0], branches[0].without(index, kept)),
            Some(index) => self.with(&[1], branches[1].without(index, kept)),
        }
    }

    pub(super) fn apply(&self, switch: &SwitchNodes, graph: &DecisionGraph, shares: &mut Shares) {
        for (row, &node) in (0..).zip(&switch.nodes) {
            shares.take(graph, node as usize, self.option(switch.levels(row)));
        }
    }

    pub(super) fn to_tree(&self, switch: &SwitchNodes, counts: &[Count]) -> Tree {
        match self {
            Self::Take(option) => Tree::pure(*option, switch.options.len()),
            Self::Split(test, branches) => {
                let feature = &switch.features[usize::from(test.feature)];
                let at_most = feature.thresholds[usize::from(test.level)];
                let [then, otherwise] = [0, 1].map(|side| branches[side].to_tree(switch, counts));
                Tree::split(counts[feature.count].clone(), at_most, then, otherwise)
            }
        }
    }

    /// The nearest rule to `tree`. A test that the switch does not offer is left out.
    pub(super) fn from_tree(tree: &Tree, switch: &SwitchNodes, counts: &[Count]) -> Self {
        match tree {
            Tree::Shares(shares) => Self::Take(largest(shares)),
            Tree::Split { count, at_most, then, otherwise } => {
                let branches = [then, otherwise].map(|tree| Self::from_tree(tree, switch, counts));
                let mut features = switch.features.iter().zip(0..=u8::MAX);
                let test = features.find(|(f, _)| counts[f.count].places == count.places).and_then(
                    |(tested, feature)| {
                        let level = tested.thresholds.iter().rposition(|t| t <= at_most)? as u8;
                        Some(ThresholdTest { feature, level })
                    },
                );
                match test {
                    Some(test) => Self::split(test, branches),
                    None => branches[1].clone(),
                }
            }
        }
    }
}

/// The position of the first of the largest numbers.
pub(super) fn largest(numbers: &[f64]) -> usize {
    (0..numbers.len()).fold(0, |best, next| if numbers[next] > numbers[best] { next } else { best })
}
