//! Expressions as text that parses back to the same tree.

use parsched_text::{is_hidden, replace_hidden};

use super::cursor::is_word_character;
use super::tree::{INFIXES, Level};
use crate::{BinaryOp, Expr, Net, Reward, UnaryOp};

/// Writes a function of the marking of `net` as [`parse_expr`](super::parse_expr) reads it.
pub fn print_expr(net: &Net, expr: &Expr) -> String {
    let mut printer = Printer { net, text: String::new() };
    printer.expr(expr, Level::Any);
    printer.text
}

/// Writes a reward as [`parse_reward`](super::parse_reward) reads it. The text does not say whether
/// to minimise.
pub fn print_reward(net: &Net, reward: &Reward) -> String {
    let mut printer = Printer { net, text: String::new() };
    for &(transition, factor) in &reward.impulses {
        printer.sign(factor < 0.0);
        if factor.abs() != 1.0 {
            printer.text += &format!("{} * ", number(factor.abs()));
        }
        printer.text += &format!("X({})", name(&net[transition].name));
    }
    match &reward.rate {
        Some(rate) if printer.text.is_empty() => printer.expr(rate, Level::Any),
        Some(rate) => printer.further_terms(rate),
        None if printer.text.is_empty() => printer.text.push('0'),
        None => {}
    }
    printer.text
}

struct Printer<'a> {
    net: &'a Net,
    text: String,
}

impl Printer<'_> {
    fn sign(&mut self, is_negative: bool) {
        self.text += match (self.text.is_empty(), is_negative) {
            (true, false) => "",
            (true, true) => "-",
            (false, false) => " + ",
            (false, true) => " - ",
        };
    }

    /// Continues a sum with the terms of `expr`.
    fn further_terms(&mut self, expr: &Expr) {
        let (is_negative, term) = match expr {
            Expr::Binary(op @ (BinaryOp::Add | BinaryOp::Subtract), left, right) => {
                self.further_terms(left);
                (*op == BinaryOp::Subtract, &**right)
            }
            Expr::Unary(UnaryOp::Negate, operand) => (true, &**operand),
            Expr::Number(value) if *value < 0.0 => (true, &Expr::Number(-value)),
            _ => (false, expr),
        };
        self.sign(is_negative);
        self.expr(term, Level::Product);
    }

    /// Writes `expr`, in parentheses if it binds looser than `loosest`.
    fn expr(&mut self, expr: &Expr, loosest: Level) {
        let start = self.text.len();
        if self.bare(expr) < loosest {
            self.text.insert(start, '(');
            self.text.push(')');
        }
    }

    /// Writes `expr` and returns how tightly it binds.
    fn bare(&mut self, expr: &Expr) -> Level {
        match expr {
            Expr::Number(value) => {
                self.text += &number(*value);
                if value.is_sign_negative() { Level::Sign } else { Level::Atom }
            }
            Expr::Tokens(place) => {
                self.text.push('#');
                self.text += &name(&self.net[*place].name);
                Level::Atom
            }
            Expr::Unary(op, operand) => match op {
                UnaryOp::Negate => self.prefixed('-', operand, Level::Sign),
                UnaryOp::Not => self.prefixed('!', operand, Level::Not),
                UnaryOp::Abs => self.call("abs", &[operand]),
                UnaryOp::Floor => self.call("floor", &[operand]),
                UnaryOp::Ceil => self.call("ceil", &[operand]),
                UnaryOp::Exp => self.call("exp", &[operand]),
                UnaryOp::Ln => self.call("ln", &[operand]),
                UnaryOp::Sqrt => self.call("sqrt", &[operand]),
            },
            Expr::Binary(op, left, right) => {
                let Some(infix) = INFIXES.iter().find(|infix| infix.op == *op) else {
                    let name = if *op == BinaryOp::Min { "min" } else { "max" };
                    return self.call(name, &[left, right]);
                };
                let left_level = match infix.level {
                    Level::Comparison => Level::Sum,
                    Level::Power => Level::Atom,
                    level => level,
                };
                self.expr(left, left_level);
                self.text.extend([" ", infix.symbol, " "]);
                self.expr(right, infix.right);
                infix.level
            }
            Expr::If(condition, then, otherwise) => self.call("if", &[condition, then, otherwise]),
        }
    }

    fn prefixed(&mut self, symbol: char, operand: &Expr, level: Level) -> Level {
        self.text.push(symbol);
        self.expr(operand, Level::Atom);
        level
    }

    fn call(&mut self, name: &str, operands: &[&Expr]) -> Level {
        self.text += name;
        for (index, operand) in operands.iter().enumerate() {
            self.text += if index == 0 { "(" } else { ", " };
            self.expr(operand, Level::Any);
        }
        self.text.push(')');
        Level::Atom
    }
}

fn number(value: f64) -> String {
    if value.is_nan() {
        "(0 / 0)".to_owned()
    } else if value.is_infinite() {
        format!("({} / 0)", value.signum())
    } else {
        format!("{value:?}").trim_end_matches(".0").to_owned()
    }
}

/// Single quotes need no escape inside a RON string.
fn name(name: &str) -> String {
    if name.chars().all(|character| is_word_character(character) && !is_hidden(character)) {
        return name.to_owned();
    }
    let quoted = name.replace('\\', r"\\").replace('\'', r"\'");
    format!("'{}'", replace_hidden(&quoted, char::escape_unicode))
}
