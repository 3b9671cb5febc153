//! The rounding in the reward itself, before anything is solved.
//!
//! A reward such as `3*X(a) - X(b)` is a sum of terms, each of which is known to a few roundings:
//! its numbers were decimals once. That changes any policy's gain by at most those roundings of
//! its *turnover*, the long-run mean of the terms' absolute values. The turnover is the size of the
//! gain plus twice what cancels, and no more can cancel than is ever earned, or than is ever spent.

use parsched_net::{BinaryOp, Expr, PlaceId, UnaryOp};
use parsched_policy::Estimate;

use crate::iteration::{Precision, width};

/// Bounds round 0 count as narrow within this share of what can cancel, or else this share of the
/// smallest term. More passes a small reward off as 0, and less warns of rewards that are 0.
const ZERO_BY_CANCELLING: f64 = 1e-12;
const ZERO_BY_RARITY: f64 = 1e-20;
/// The share of the width allowed that the solvers aim at. The rest is left for rounding.
const SOLVERS_SHARE: f64 = 0.95;

/// The sizes of a reward's terms, as rates, over all nodes.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Turnover {
    most_earned: f64,
    most_spent: f64,
    smallest: f64,
    /// The most that any term has gone through.
    roundings: usize,
}

impl Turnover {
    /// For terms that took up to this many operations, beside those that gave their numbers.
    pub(crate) fn new(operations: usize) -> Self {
        Self {
            most_earned: 0.0,
            most_spent: 0.0,
            smallest: f64::INFINITY,
            roundings: operations + 4,
        }
    }

    /// Notes a reward rate, and the sum of the absolute values of its terms.
    #[inline]
    pub(crate) fn add(&mut self, net: f64, gross: f64) {
        if gross > 0.0 {
            self.most_earned = self.most_earned.max(gross.midpoint(net));
            self.most_spent = self.most_spent.max(gross.midpoint(-net));
            self.smallest = self.smallest.min(gross);
        }
    }

    fn cancelling(&self) -> f64 {
        self.most_earned.min(self.most_spent)
    }

    fn zero_width(&self) -> f64 {
        let smallest = if self.smallest.is_finite() { self.smallest } else { 0.0 };
        (ZERO_BY_CANCELLING * self.cancelling()).max(ZERO_BY_RARITY * smallest)
    }

    /// What to ask of a solver, for bounds of this relative precision once they are widened.
    pub(crate) fn goal(&self, precision: f64) -> Precision {
        let absolute = (f64::EPSILON * self.cancelling()).max(1e-4 * self.zero_width());
        Precision { relative: SOLVERS_SHARE * precision, absolute }
    }

    /// Bounds on the gain of the reward as it was written, from those of the reward as rounded.
    pub(crate) fn widen(&self, gain: Estimate) -> Estimate {
        let share = self.roundings as f64 * f64::EPSILON / 2.0;
        let error = |end: f64| share * (end.abs() + 2.0 * self.cancelling());
        Estimate::between(gain.lower - error(gain.lower), gain.upper + error(gain.upper))
    }

    /// Whether bounds leave nothing to look for. Where nothing cancels, a gain that passes for 0
    /// may only be that of a very rare event.
    pub(crate) fn is_settled(&self, gain: Estimate, precision: f64) -> bool {
        let may_be_rare = gain.contains(0.0) && width(gain) > 0.0 && self.cancelling() == 0.0;
        self.is_narrow(gain, precision) && !may_be_rare
    }

    /// Whether bounds have this relative precision, or show a gain of 0 up to rounding.
    pub(crate) fn is_narrow(&self, gain: Estimate, precision: f64) -> bool {
        let allowed =
            if gain.contains(0.0) { self.zero_width() } else { precision * gain.value.abs() };
        width(gain) <= allowed && allowed.is_finite()
    }
}

/// The number of operations in `expr`.
pub(crate) fn operations(expr: &Expr) -> usize {
    match expr {
        Expr::Unary(_, operand) => 1 + operations(operand),
        Expr::Binary(_, left, right) => 1 + operations(left) + operations(right),
        Expr::If(_, then, otherwise) => operations(then).max(operations(otherwise)),
        _ => 0,
    }
}

/// What `expr` would come to if nothing in it cancelled. Its rounding error is a share of that.
pub(crate) fn gross(expr: &Expr, tokens: &impl Fn(PlaceId) -> u32) -> f64 {
    let of = |part: &Expr| gross(part, tokens);
    match expr {
        Expr::Unary(UnaryOp::Negate | UnaryOp::Abs, operand) => of(operand),
        Expr::Binary(BinaryOp::Add | BinaryOp::Subtract, left, right) => of(left) + of(right),
        Expr::Binary(BinaryOp::Multiply, left, right) => of(left) * of(right),
        Expr::Binary(BinaryOp::Divide, left, right) => {
            let divisor = right.evaluate(tokens);
            of(left) / divisor * (of(right) / divisor)
        }
        Expr::If(condition, then, otherwise) => {
            of(if condition.evaluate(tokens) != 0.0 { then } else { otherwise })
        }
        _ => expr.evaluate(tokens).abs(),
    }
}
