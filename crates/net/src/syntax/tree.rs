//! An expression as written, before its names are resolved.

use super::SyntaxError;
use crate::{BinaryOp, UnaryOp};

/// Evaluating, printing and dropping an expression recurse this deep at most.
const MAX_DEPTH: usize = 1000;

pub(super) struct Node {
    pub(super) column: usize,
    pub(super) operation: Operation,
    pub(super) operands: Vec<Node>,
    /// Whether `X(..)` occurs in it.
    pub(super) has_firing_rate: bool,
    depth: usize,
}

pub(super) enum Operation {
    Number {
        value: f64,
        is_integer: bool,
    },
    Constant(String),
    Tokens(String),
    Capacity(String),
    FiringRate(String),
    Unary(UnaryOp),
    /// Applied from the left to two operands or more.
    Binary(BinaryOp),
    If,
    Round,
    /// A function that nets cannot evaluate, so its operands must be constant.
    Folded {
        apply: fn(&[f64]) -> f64,
        keeps_integers: bool,
    },
}

impl Node {
    pub(super) fn new(
        column: usize,
        operation: Operation,
        operands: Vec<Node>,
    ) -> Result<Self, SyntaxError> {
        let below = operands.iter().map(|operand| operand.depth).max().unwrap_or(0);
        let depth = below + operands.len().saturating_sub(1).max(1);
        if depth > MAX_DEPTH {
            let message = format!(
                "more than {MAX_DEPTH} operations in a row; group the terms with parentheses"
            );
            return Err(SyntaxError::new(column, message));
        }
        let has_firing_rate = matches!(operation, Operation::FiringRate(_))
            || operands.iter().any(|operand| operand.has_firing_rate);
        Ok(Self { column, operation, operands, has_firing_rate, depth })
    }

    /// The names of the constants that it uses.
    pub(super) fn constants(&self) -> Vec<&str> {
        let (mut names, mut pending) = (Vec::new(), vec![self]);
        while let Some(node) = pending.pop() {
            if let Operation::Constant(name) = &node.operation {
                names.push(name.as_str());
            }
            pending.extend(&node.operands);
        }
        names
    }
}

/// How tightly an operator binds, loosest first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Level {
    Any,
    Or,
    And,
    Not,
    Comparison,
    Sum,
    Product,
    Sign,
    Power,
    Atom,
}

/// An operator between two operands.
pub(super) struct Infix {
    pub(super) symbol: &'static str,
    pub(super) op: BinaryOp,
    pub(super) level: Level,
    /// The loosest operator that its right operand may hold without parentheses.
    pub(super) right: Level,
}

const fn infix(symbol: &'static str, op: BinaryOp, level: Level, right: Level) -> Infix {
    Infix { symbol, op, level, right }
}

/// A symbol stands before its prefixes, and the printed spelling of an operator comes first.
pub(super) const INFIXES: [Infix; 15] = [
    infix("||", BinaryOp::Or, Level::Or, Level::And),
    infix("&&", BinaryOp::And, Level::And, Level::Not),
    infix("<=", BinaryOp::LessOrEqual, Level::Comparison, Level::Sum),
    infix(">=", BinaryOp::GreaterOrEqual, Level::Comparison, Level::Sum),
    infix("==", BinaryOp::Equal, Level::Comparison, Level::Sum),
    infix("!=", BinaryOp::NotEqual, Level::Comparison, Level::Sum),
    infix("=", BinaryOp::Equal, Level::Comparison, Level::Sum),
    infix("<", BinaryOp::Less, Level::Comparison, Level::Sum),
    infix(">", BinaryOp::Greater, Level::Comparison, Level::Sum),
    infix("+", BinaryOp::Add, Level::Sum, Level::Product),
    infix("-", BinaryOp::Subtract, Level::Sum, Level::Product),
    infix("*", BinaryOp::Multiply, Level::Product, Level::Sign),
    infix("/", BinaryOp::Divide, Level::Product, Level::Sign),
    infix("%", BinaryOp::Remainder, Level::Product, Level::Sign),
    infix("^", BinaryOp::Power, Level::Power, Level::Sign),
];

pub(super) const FUNCTION_NAMES: [&str; 12] =
    ["min", "max", "if", "abs", "floor", "ceil", "round", "exp", "ln", "sqrt", "pow", "mod"];

/// The function of this name, in any letter case, and how many operands it takes.
pub(super) fn function(name: &str) -> Option<(Operation, usize)> {
    let real = |apply| (Operation::Folded { apply, keeps_integers: false }, 1);
    let integer = |apply, operands| (Operation::Folded { apply, keeps_integers: true }, operands);
    Some(match name.to_ascii_lowercase().as_str() {
        "min" => (Operation::Binary(BinaryOp::Min), 2),
        "max" => (Operation::Binary(BinaryOp::Max), 2),
        "pow" => (Operation::Binary(BinaryOp::Power), 2),
        "mod" => (Operation::Binary(BinaryOp::Remainder), 2),
        "fract" => (Operation::Binary(BinaryOp::Divide), 2),
        "if" => (Operation::If, 3),
        "abs" => (Operation::Unary(UnaryOp::Abs), 1),
        "floor" => (Operation::Unary(UnaryOp::Floor), 1),
        "ceil" => (Operation::Unary(UnaryOp::Ceil), 1),
        "exp" => (Operation::Unary(UnaryOp::Exp), 1),
        "ln" | "log" => (Operation::Unary(UnaryOp::Ln), 1),
        "sqrt" => (Operation::Unary(UnaryOp::Sqrt), 1),
        "round" => (Operation::Round, 1),
        "sin" => real(|x| x[0].sin()),
        "cos" => real(|x| x[0].cos()),
        "tan" => real(|x| x[0].tan()),
        "asin" => real(|x| x[0].asin()),
        "acos" => real(|x| x[0].acos()),
        "atan" => real(|x| x[0].atan()),
        "factorial" => integer(|x| factorial(x[0]), 1),
        "binomial" => {
            integer(|x| (factorial(x[0]) / factorial(x[1]) / factorial(x[0] - x[1])).round(), 2)
        }
        _ => return None,
    })
}

/// Not a number where the result is undefined or too large for an `f64`.
fn factorial(n: f64) -> f64 {
    if n.fract() == 0.0 && (0.0..=170.0).contains(&n) {
        (1..=n as u32).map(f64::from).product()
    } else {
        f64::NAN
    }
}
