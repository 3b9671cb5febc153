//! The threshold rules of one switch.

use parsched_net::{Count, PlaceId};

/// Threshold rules that lead from a marking to a share for each option of a switch.
#[derive(Clone, Debug, PartialEq)]
pub enum Tree {
    /// The probability of each option, in the switch's order.
    Shares(Vec<f64>),
    /// One rule.
    Split {
        /// What is counted.
        count: Count,
        /// The threshold.
        at_most: u32,
        /// Applies when the count is at most the threshold.
        then: Box<Tree>,
        /// Applies when it is above.
        otherwise: Box<Tree>,
    },
}

impl Tree {
    /// Always the option at `position`, of `options` in all.
    pub fn pure(position: usize, options: usize) -> Self {
        Self::Shares((0..options).map(|option| f64::from(option == position)).collect())
    }

    /// Equal shares.
    pub fn uniform(options: usize) -> Self {
        Self::Shares(vec![1.0 / options as f64; options])
    }

    /// One rule above two trees.
    pub fn split(count: Count, at_most: u32, then: Self, otherwise: Self) -> Self {
        Self::Split { count, at_most, then: then.into(), otherwise: otherwise.into() }
    }

    /// The shares where each place holds `tokens(place)`.
    #[inline]
    pub fn shares(&self, tokens: impl Fn(PlaceId) -> u32) -> &[f64] {
        let mut tree = self;
        loop {
            match tree {
                Self::Shares(shares) => return shares,
                Self::Split { count, at_most, then, otherwise } => {
                    let holds = count.evaluate(&tokens) <= u64::from(*at_most);
                    tree = if holds { then } else { otherwise };
                }
            }
        }
    }

    /// The number of rules.
    pub fn rules(&self) -> usize {
        match self {
            Self::Shares(_) => 0,
            Self::Split { then, otherwise, .. } => 1 + then.rules() + otherwise.rules(),
        }
    }

    /// The shares of every leaf, `then` before `otherwise`.
    pub fn leaves(&self) -> Vec<&[f64]> {
        match self {
            Self::Shares(shares) => vec![shares],
            Self::Split { then, otherwise, .. } => [then.leaves(), otherwise.leaves()].concat(),
        }
    }
}
