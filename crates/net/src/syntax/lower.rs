//! From a tree to an [`Expr`]: resolves names, folds constants and applies the dialect's division.

use super::tree::{INFIXES, Level, Node, Operation};
use super::{Dialect, Scope, SyntaxError};
use crate::{BinaryOp, Expr, UnaryOp};

/// A signed integer division repeats its operands, so nesting it would grow without limit.
const MAX_REPEATED_NODES: usize = 200;

pub(super) fn lower(scope: &Scope, node: &Node, dialect: Dialect) -> Result<Expr, SyntaxError> {
    let inner = operand_dialect(scope, node, dialect);
    let mut operands = Vec::with_capacity(node.operands.len());
    for operand in &node.operands {
        operands.push(lower(scope, operand, inner)?);
    }
    apply(scope, &node.operation, operands, dialect)
        .map_err(|cause| SyntaxError::new(node.column, cause))
}

fn operand_dialect(scope: &Scope, node: &Node, dialect: Dialect) -> Dialect {
    if !matches!(dialect, Dialect::GreatSpnReal | Dialect::GreatSpnInteger) {
        return dialect;
    }
    let compares = |op| INFIXES.iter().any(|i| i.op == op && i.level == Level::Comparison);
    match node.operation {
        Operation::Round | Operation::Unary(UnaryOp::Floor | UnaryOp::Ceil) => {
            Dialect::GreatSpnReal
        }
        Operation::Binary(op) if compares(op) && is_integer(scope, node) => {
            Dialect::GreatSpnInteger
        }
        Operation::Binary(op) if compares(op) => Dialect::GreatSpnReal,
        _ => dialect,
    }
}

/// Whether GreatSPN's grammar takes the operands of `node` for integers.
fn is_integer(scope: &Scope, node: &Node) -> bool {
    match &node.operation {
        Operation::Number { is_integer, .. } => *is_integer,
        Operation::Constant(name) => scope.constant(name).is_ok_and(|constant| constant.is_integer),
        Operation::Round | Operation::Unary(UnaryOp::Floor | UnaryOp::Ceil) => true,
        Operation::Unary(UnaryOp::Exp | UnaryOp::Ln | UnaryOp::Sqrt)
        | Operation::Folded { keeps_integers: false, .. } => false,
        Operation::If => node.operands[1..].iter().all(|branch| is_integer(scope, branch)),
        _ => node.operands.iter().all(|operand| is_integer(scope, operand)),
    }
}

/// Not inlined, which keeps the frames of the recursion small.
#[inline(never)]
fn apply(
    scope: &Scope,
    operation: &Operation,
    operands: Vec<Expr>,
    dialect: Dialect,
) -> Result<Expr, String> {
    let mut operands = operands.into_iter();
    let mut next = || operands.next().expect("the parser counts operands");
    Ok(match operation {
        Operation::Number { value, .. } => Expr::Number(*value),
        Operation::Constant(name) => Expr::Number(scope.constant(name)?.value),
        Operation::Tokens(name) => match name.rsplit_once(',') {
            // A net that gets this far has one colour only.
            Some((place, _)) if dialect == Dialect::Pipe && scope.place(name).is_err() => {
                Expr::Tokens(scope.place(place.trim_end())?)
            }
            _ => Expr::Tokens(scope.place(name)?),
        },
        Operation::Capacity(name) => scope.capacity(name)?.into(),
        Operation::FiringRate(name) => {
            return Err(format!("the firing rate X({name}) can stand only in a reward"));
        }
        Operation::Unary(op) => Expr::unary(*op, next()),
        Operation::Binary(BinaryOp::Divide) if dialect == Dialect::GreatSpnInteger => {
            truncate(Expr::binary(BinaryOp::Divide, next(), next()))?
        }
        Operation::Binary(op) => {
            let first = next();
            operands.fold(first, |left, right| Expr::binary(*op, left, right))
        }
        Operation::If => Expr::choose(next(), next(), next()),
        Operation::Round => {
            Expr::unary(UnaryOp::Floor, Expr::binary(BinaryOp::Add, next(), 0.5.into()))
        }
        Operation::Folded { apply, .. } => {
            let values: Option<Vec<_>> = operands.map(|operand| operand.as_number()).collect();
            Expr::Number(apply(&values.ok_or("this function is supported for constants only")?))
        }
    })
}

/// Rounds towards zero.
fn truncate(quotient: Expr) -> Result<Expr, String> {
    if is_never_negative(&quotient) {
        return Ok(Expr::unary(UnaryOp::Floor, quotient));
    }
    if size(&quotient) > MAX_REPEATED_NODES {
        return Err("this integer division is too large; write it with Floor or Ceil".to_owned());
    }
    Ok(Expr::choose(
        Expr::binary(BinaryOp::Less, quotient.clone(), 0.into()),
        Expr::unary(UnaryOp::Ceil, quotient.clone()),
        Expr::unary(UnaryOp::Floor, quotient),
    ))
}

fn is_never_negative(expr: &Expr) -> bool {
    match expr {
        Expr::Number(value) => *value >= 0.0,
        Expr::Tokens(_) => true,
        Expr::Unary(UnaryOp::Negate | UnaryOp::Ln, _) | Expr::Binary(BinaryOp::Subtract, ..) => {
            false
        }
        Expr::Unary(_, operand) => is_never_negative(operand),
        Expr::Binary(_, a, b) | Expr::If(_, a, b) => is_never_negative(a) && is_never_negative(b),
    }
}

fn size(expr: &Expr) -> usize {
    1 + match expr {
        Expr::Number(_) | Expr::Tokens(_) => 0,
        Expr::Unary(_, operand) => size(operand),
        Expr::Binary(_, left, right) => size(left) + size(right),
        Expr::If(condition, then, otherwise) => size(condition) + size(then) + size(otherwise),
    }
}
