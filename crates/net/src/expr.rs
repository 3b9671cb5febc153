//! Real-valued functions of a marking.

use crate::PlaceId;

/// A function of the marking. Conditions are 1 when true and 0 when false, and any value other
/// than 0 counts as true.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Expr {
    /// A constant.
    Number(f64),
    /// The tokens in a place.
    Tokens(PlaceId),
    /// A function of one value.
    Unary(UnaryOp, Box<Expr>),
    /// A function of two values.
    Binary(BinaryOp, Box<Expr>, Box<Expr>),
    /// The second value where the first is true, else the third.
    If(Box<Expr>, Box<Expr>, Box<Expr>),
}

/// A function of one value.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
#[expect(missing_docs, reason = "the names say it")]
pub enum UnaryOp {
    Negate,
    Not,
    Abs,
    Floor,
    Ceil,
    Exp,
    Ln,
    Sqrt,
}

/// A function of two values. `Divide` is real division; `Remainder` has the dividend's sign.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
#[expect(missing_docs, reason = "the names say it")]
pub enum BinaryOp {
    Add,
    Subtract,
    Multiply,
    Divide,
    Remainder,
    Power,
    Min,
    Max,
    Less,
    LessOrEqual,
    Greater,
    GreaterOrEqual,
    Equal,
    NotEqual,
    And,
    Or,
}

impl Expr {
    /// Applies `op`, at once if the operand is constant.
    pub fn unary(op: UnaryOp, operand: Expr) -> Self {
        match operand {
            Self::Number(value) => Self::Number(op.apply(value)),
            _ => Self::Unary(op, Box::new(operand)),
        }
    }

    /// Applies `op`, at once if the operands are constant.
    pub fn binary(op: BinaryOp, left: Expr, right: Expr) -> Self {
        match (&left, &right) {
            (Self::Number(a), Self::Number(b)) => Self::Number(op.apply(*a, *b)),
            _ => Self::Binary(op, Box::new(left), Box::new(right)),
        }
    }

    /// Chooses between two values, at once if the condition is constant.
    pub fn choose(condition: Expr, then: Expr, otherwise: Expr) -> Self {
        match condition {
            Self::Number(0.0) => otherwise,
            Self::Number(_) => then,
            _ => Self::If(Box::new(condition), Box::new(then), Box::new(otherwise)),
        }
    }

    /// A rate or weight that works out to 0, and so disables its transition everywhere.
    ///
    /// It is the product `0 * 1`, since the number 0 is no rate, and as a weight in a file marks a
    /// decision. So it keeps its meaning when it is written and read again.
    pub fn computed_zero() -> Self {
        Self::Binary(BinaryOp::Multiply, Box::new(0.into()), Box::new(1.into()))
    }

    /// The value of a [`Expr::Number`]. A built net has all its constant expressions folded, but
    /// for [`computed_zero`](Self::computed_zero).
    #[inline]
    pub fn as_number(&self) -> Option<f64> {
        if let Self::Number(value) = self { Some(*value) } else { None }
    }

    /// The value where each place holds `tokens(place)`.
    pub fn evaluate(&self, tokens: &impl Fn(PlaceId) -> u32) -> f64 {
        match self {
            Self::Number(value) => *value,
            Self::Tokens(place) => f64::from(tokens(*place)),
            Self::Unary(op, operand) => op.apply(operand.evaluate(tokens)),
            Self::Binary(op, left, right) => {
                op.apply(left.evaluate(tokens), right.evaluate(tokens))
            }
            Self::If(condition, then, otherwise) => {
                if condition.evaluate(tokens) != 0.0 { then } else { otherwise }.evaluate(tokens)
            }
        }
    }

    /// The places that it reads, sorted.
    pub fn places(&self) -> Vec<PlaceId> {
        let mut places = Vec::new();
        let mut pending = vec![self];
        while let Some(expr) = pending.pop() {
            match expr {
                Self::Number(_) => {}
                Self::Tokens(place) => places.push(*place),
                Self::Unary(_, operand) => pending.push(operand),
                Self::Binary(_, left, right) => pending.extend([&**left, right]),
                Self::If(condition, then, other) => pending.extend([&**condition, then, other]),
            }
        }
        places.sort_unstable();
        places.dedup();
        places
    }

    /// Replaces an expression that reads no place by its value.
    pub(crate) fn fold(&mut self) {
        if self.places().is_empty() {
            *self = Self::Number(self.evaluate(&|_| 0));
        }
    }
}

impl UnaryOp {
    fn apply(self, value: f64) -> f64 {
        match self {
            Self::Negate => -value,
            Self::Not => f64::from(value == 0.0),
            Self::Abs => value.abs(),
            Self::Floor => value.floor(),
            Self::Ceil => value.ceil(),
            Self::Exp => value.exp(),
            Self::Ln => value.ln(),
            Self::Sqrt => value.sqrt(),
        }
    }
}

impl BinaryOp {
    fn apply(self, a: f64, b: f64) -> f64 {
        match self {
            Self::Add => a + b,
            Self::Subtract => a - b,
            Self::Multiply => a * b,
            Self::Divide => a / b,
            Self::Remainder => a % b,
            Self::Power => a.powf(b),
            Self::Min => a.min(b),
            Self::Max => a.max(b),
            Self::Less => f64::from(a < b),
            Self::LessOrEqual => f64::from(a <= b),
            Self::Greater => f64::from(a > b),
            Self::GreaterOrEqual => f64::from(a >= b),
            Self::Equal => f64::from(a == b),
            Self::NotEqual => f64::from(a != b),
            Self::And => f64::from(a != 0.0 && b != 0.0),
            Self::Or => f64::from(a != 0.0 || b != 0.0),
        }
    }
}

impl From<f64> for Expr {
    fn from(value: f64) -> Self {
        Self::Number(value)
    }
}

impl From<u32> for Expr {
    fn from(value: u32) -> Self {
        Self::Number(f64::from(value))
    }
}

impl From<i32> for Expr {
    fn from(value: i32) -> Self {
        Self::Number(f64::from(value))
    }
}
