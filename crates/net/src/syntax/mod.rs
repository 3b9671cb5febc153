//! Expressions and rewards as text.
//!
//! ```
//! use parsched_net::syntax::{parse_reward, print_reward};
//! use parsched_net::{NetBuilder, Place, Transition};
//!
//! let mut builder = NetBuilder::new("dock");
//! let queue = builder.place(Place::new("queue").tokens(2));
//! let ship = builder.transition(Transition::timed("ship", 1.0).input(queue, 1));
//! let net = builder.build()?;
//!
//! let reward = parse_reward(&net, "X(ship) - 0.1*#queue")?;
//! assert_eq!(reward.impulses, [(ship, 1.0)]);
//! assert_eq!(print_reward(&net, &reward), "X(ship) - 0.1 * #queue");
//!
//! let error = parse_reward(&net, "#qeue").unwrap_err();
//! assert_eq!(error.to_string(), "column 1: there is no place `qeue`; did you mean `queue`?");
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod constants;
mod cursor;
mod lower;
mod parse;
mod print;
mod reward;
mod scope;
mod tree;

pub use print::{print_expr, print_reward};
pub use scope::Scope;
use scope::unknown;

use crate::{Expr, Net, Reward};

/// Whose rules an expression is read by. Every dialect accepts the others' spellings.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Dialect {
    /// Division is real.
    #[default]
    Native,
    /// A rate, weight or guard of GreatSPN. Division is real, except in a comparison of two
    /// integer expressions.
    GreatSpnReal,
    /// A marking, multiplicity or integer constant of GreatSPN. Division drops the fraction,
    /// except inside `Floor`, `Ceil` and `Round`.
    GreatSpnInteger,
    /// Division is real, and `#(P, Default)` means `#(P)`.
    Pipe,
}

/// Why an expression was refused.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("column {column}: {message}")]
#[non_exhaustive]
pub struct SyntaxError {
    /// Where in the expression, in characters from 1.
    pub column: usize,
    /// The cause.
    pub message: String,
}

impl SyntaxError {
    fn new(column: usize, message: impl Into<String>) -> Self {
        Self { column, message: message.into() }
    }

    /// The error in words, for an expression that stands in the named field of a file.
    pub fn in_field(&self, field: &str) -> String {
        match self.column {
            1 => format!("{field}: {}", self.message),
            column => format!("{field}, at character {column}: {}", self.message),
        }
    }
}

/// Reads a function of the marking of `net`, such as `#queue > 2 && #idle == 0`.
pub fn parse_expr(net: &Net, text: &str) -> Result<Expr, SyntaxError> {
    Scope::from(net).expr(text, Dialect::Native)
}

/// Reads a reward to maximise: a function of the marking plus constant multiples of firing rates.
pub fn parse_reward(net: &Net, text: &str) -> Result<Reward, SyntaxError> {
    Scope::from(net).reward(text)
}
