//! Splits an expression into its firing rates and a function of the marking.

use super::lower::lower;
use super::tree::{Node, Operation};
use super::{Dialect, Scope, SyntaxError};
use crate::{BinaryOp, Expr, Reward, TransitionId, UnaryOp};

type Impulses = Vec<(TransitionId, f64)>;

pub(super) fn lower_reward(scope: &Scope, node: &Node) -> Result<Reward, SyntaxError> {
    let mut impulses = Vec::new();
    let rate = split(scope, node, 1.0, &mut impulses)?;
    let factors = impulses.iter().map(|&(_, factor)| factor);
    if factors.chain(rate.as_ref().and_then(Expr::as_number)).any(|value| !value.is_finite()) {
        return Err(SyntaxError::new(node.column, "the reward is not a finite number"));
    }
    Ok(Reward { rate, impulses, minimize: false })
}

/// Adds the firing rates of `node`, times `factor`, to `impulses`, and returns the rest of it.
fn split(
    scope: &Scope,
    node: &Node,
    factor: f64,
    impulses: &mut Impulses,
) -> Result<Option<Expr>, SyntaxError> {
    if !node.has_firing_rate {
        return lower(scope, node, Dialect::Native).map(Some);
    }
    let negate = |rate| Expr::unary(UnaryOp::Negate, rate);
    match (&node.operation, &node.operands[..]) {
        (Operation::FiringRate(name), _) => {
            let transition = scope.transition(name);
            impulses.push((transition.map_err(|why| SyntaxError::new(node.column, why))?, factor));
            Ok(None)
        }
        (Operation::Unary(UnaryOp::Negate), [operand]) => {
            Ok(split(scope, operand, -factor, impulses)?.map(negate))
        }
        (&Operation::Binary(op @ (BinaryOp::Add | BinaryOp::Subtract)), [left, right]) => {
            let sign = if op == BinaryOp::Add { 1.0 } else { -1.0 };
            let left = split(scope, left, factor, impulses)?;
            Ok(match (left, split(scope, right, sign * factor, impulses)?) {
                (Some(left), Some(right)) => Some(Expr::binary(op, left, right)),
                (None, right) if op == BinaryOp::Subtract => right.map(negate),
                (left, right) => left.or(right),
            })
        }
        (&Operation::Binary(op @ BinaryOp::Multiply), [scale, term] | [term, scale])
        | (&Operation::Binary(op @ BinaryOp::Divide), [term, scale])
            if !scale.has_firing_rate =>
        {
            let scale = lower(scope, scale, Dialect::Native)?.as_number();
            let scale = scale.ok_or_else(|| not_linear(node))?;
            let factor = if op == BinaryOp::Multiply { factor * scale } else { factor / scale };
            let rate = split(scope, term, factor, impulses)?;
            Ok(rate.map(|rate| Expr::binary(op, rate, scale.into())))
        }
        _ => Err(not_linear(node)),
    }
}

fn not_linear(node: &Node) -> SyntaxError {
    let message = "a reward must be linear in its firing rates: X(..) can only be added, \
                   subtracted, and multiplied or divided by a constant";
    SyntaxError::new(node.column, message)
}
