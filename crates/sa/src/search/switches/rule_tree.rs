//! The rules of one switch while they are being learned.

use parsched_net::{Count, PlaceId};
use parsched_policy::Tree;

use super::gradient::GradientEstimate;
use super::leaf::{Leaf, Rounding};

/// A [`Tree`] whose leaves remember their steps.
#[derive(Clone, Debug)]
pub(super) enum RuleTree {
    Leaf(Leaf),
    /// The sides for a count that is at most the threshold, and above it.
    Split(Threshold, Box<[RuleTree; 2]>),
}

#[derive(Clone, Debug)]
pub(super) struct Threshold {
    pub(super) count: Count,
    pub(super) at_most: u32,
}

impl Threshold {
    fn side(&self, tokens: impl Fn(PlaceId) -> u32) -> usize {
        usize::from(self.count.evaluate(tokens) > u64::from(self.at_most))
    }

    pub(super) fn divide(&self, estimate: &GradientEstimate, rows: &[usize]) -> [Vec<usize>; 2] {
        let mut sides = [Vec::new(), Vec::new()];
        for &row in rows {
            let marking = estimate.marking(row);
            sides[self.side(|place| estimate.packed.tokens(marking, place))].push(row);
        }
        sides
    }
}

impl RuleTree {
    pub(super) fn from_tree(tree: &Tree) -> Self {
        match tree {
            Tree::Shares(shares) => Self::Leaf(Leaf::new(shares.clone())),
            Tree::Split { count, at_most, then, otherwise } => Self::Split(
                Threshold { count: count.clone(), at_most: *at_most },
                Box::new([Self::from_tree(then), Self::from_tree(otherwise)]),
            ),
        }
    }

    /// The tree in one of its forms, without the rules that make no difference there.
    pub(super) fn to_tree(&self, rounding: Rounding, floor: f64) -> Tree {
        match self {
            Self::Leaf(leaf) => Tree::Shares(leaf.shares(rounding, floor)),
            Self::Split(test, sides) => {
                match sides.each_ref().map(|s| s.to_tree(rounding, floor)) {
                    [then, otherwise] if then == otherwise => then,
                    [then, otherwise] => {
                        Tree::split(test.count.clone(), test.at_most, then, otherwise)
                    }
                }
            }
        }
    }

    pub(super) fn leaf_at(&self, tokens: &impl Fn(PlaceId) -> u32) -> &Leaf {
        match self {
            Self::Leaf(leaf) => leaf,
            Self::Split(test, sides) => sides[test.side(tokens)].leaf_at(tokens),
        }
    }

    pub(super) fn rules(&self) -> usize {
        match self {
            Self::Leaf(_) => 0,
            Self::Split(_, sides) => 1 + sides[0].rules() + sides[1].rules(),
        }
    }

    /// The branch reached by taking these sides.
    pub(super) fn at(&mut self, path: &[usize]) -> &mut Self {
        match (self, path) {
            (Self::Split(_, sides), [side, rest @ ..]) => sides[*side].at(rest),
            (branch, _) => branch,
        }
    }

    /// Calls `visit` on each branch, parents first, with its path and the rows that reach it.
    pub(super) fn visit(
        &mut self,
        estimate: &GradientEstimate,
        rows: &[usize],
        path: &mut Vec<usize>,
        visit: &mut impl FnMut(&mut Self, &[usize], &[usize]),
    ) {
        visit(self, path, rows);
        if let Self::Split(test, sides) = self {
            for (side, rows) in test.divide(estimate, rows).iter().enumerate() {
                path.push(side);
                sides[side].visit(estimate, rows, path, visit);
                path.pop();
            }
        }
    }
}
