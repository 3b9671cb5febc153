//! Expressions in the languages of GreatSPN and PRISM. Both tell conditions, integers and reals
//! apart, where a net has only reals.

use parsched_net::{BinaryOp, Expr, UnaryOp};

use super::Unwritable;
use super::identifiers::Identifiers;

/// Some functions are spelled out by repeating an operand, which nesting multiplies.
const MAX_BYTES: usize = 1 << 20;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Language {
    GreatSpn,
    Prism,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Type {
    Condition,
    Integer,
    Real,
}

/// How tightly the outermost operator binds, loosest first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Binding {
    Or,
    And,
    Comparison,
    Sum,
    Product,
    Atom,
}

#[derive(Clone)]
struct Term {
    text: String,
    kind: Type,
    binding: Binding,
    /// The outermost operator; empty for an atom.
    operator: &'static str,
}

pub(super) struct Printer<'a> {
    pub(super) language: Language,
    pub(super) identifiers: &'a Identifiers,
}

impl Printer<'_> {
    /// As a condition that may stand beside `&`.
    pub(super) fn condition(&self, expr: &Expr) -> Result<String, Unwritable> {
        let term = match (expr.as_number(), self.language) {
            (Some(value), Language::Prism) => return Ok((value != 0.0).to_string()),
            (Some(0.0), Language::GreatSpn) => return Ok("False".to_owned()),
            _ => self.truth(self.term(expr)?),
        };
        Ok(term.within(Binding::And))
    }

    /// As a number that may be a factor.
    pub(super) fn factor(&self, expr: &Expr) -> Result<String, Unwritable> {
        Ok(self.numeric(self.term(expr)?).within(Binding::Product))
    }

    /// As an integer that may be a factor; its value is known to be whole.
    pub(super) fn integer(&self, expr: &Expr) -> Result<String, Unwritable> {
        let term = self.numeric(self.term(expr)?);
        Ok(self.rounded("Floor", term).within(Binding::Product))
    }

    fn term(&self, expr: &Expr) -> Result<Term, Unwritable> {
        let term = match expr {
            Expr::Number(value) if value.is_finite() => self.number(*value),
            Expr::Tokens(place) => {
                let sign = if self.language == Language::GreatSpn { "#" } else { "" };
                atom(format!("{sign}{}", self.identifiers.place(*place)), Type::Integer)
            }
            Expr::Unary(op, operand) => self.unary(*op, self.term(operand)?)?,
            Expr::Binary(op, a, b) => self.binary(*op, self.term(a)?, self.term(b)?)?,
            Expr::If(condition, a, b) => {
                self.choice(self.term(condition)?, self.term(a)?, self.term(b)?)
            }
            _ => return Err(self.lacks("a value that is not a finite number")),
        };
        if term.text.len() > MAX_BYTES {
            return Err(self.lacks("an expression that takes more than 1 MiB to spell out"));
        }
        Ok(term)
    }

    /// Not inlined, which keeps the frames of the recursion small.
    #[inline(never)]
    fn unary(&self, op: UnaryOp, operand: Term) -> Result<Term, Unwritable> {
        if op == UnaryOp::Not {
            let text = format!("(!({}))", self.truth(operand).text);
            return Ok(atom(text, Type::Condition));
        }
        let (x, e) = (self.numeric(operand), self.number(std::f64::consts::E));
        Ok(match (op, self.language) {
            (UnaryOp::Negate, _) => self.negated(x),
            (UnaryOp::Floor, _) => self.rounded("Floor", x),
            (UnaryOp::Ceil, _) => self.rounded("Ceil", x),
            (UnaryOp::Abs, Language::GreatSpn) => self.call("Abs", x.kind, &[x]),
            (UnaryOp::Abs, Language::Prism) => {
                self.call("Max", x.kind, &[x.clone(), self.negated(x)])
            }
            (UnaryOp::Exp, Language::GreatSpn) => self.call("Exp", Type::Real, &[x]),
            (UnaryOp::Exp, Language::Prism) => self.call("Pow", Type::Real, &[e, x]),
            (UnaryOp::Sqrt, Language::GreatSpn) => self.call("Sqrt", Type::Real, &[x]),
            (UnaryOp::Sqrt, Language::Prism) => {
                self.call("Pow", Type::Real, &[x, self.number(0.5)])
            }
            (UnaryOp::Ln, Language::Prism) => self.call("Log", Type::Real, &[x, e]),
            _ => return Err(self.lacks(&format!("the function {op:?}").to_lowercase())),
        })
    }

    #[inline(never)]
    fn binary(&self, op: BinaryOp, a: Term, b: Term) -> Result<Term, Unwritable> {
        let is_prism = self.language == Language::Prism;
        if let BinaryOp::And | BinaryOp::Or = op {
            let (symbol, binding) =
                if op == BinaryOp::And { ("&&", Binding::And) } else { ("||", Binding::Or) };
            let symbol = if is_prism { &symbol[1..] } else { symbol };
            return Ok(self.infix(self.truth(a), symbol, self.truth(b), binding));
        }
        let (a, b) = (self.numeric(a), self.numeric(b));
        let kind = a.kind.max(b.kind);
        Ok(match op {
            BinaryOp::Add => self.infix(a, "+", b, Binding::Sum),
            BinaryOp::Subtract => self.infix(a, "-", b, Binding::Sum),
            BinaryOp::Multiply => self.infix(a, "*", b, Binding::Product),
            BinaryOp::Divide => self.quotient(a, b),
            BinaryOp::Remainder if is_prism => self.remainder(a, b),
            BinaryOp::Remainder => self.call("Mod", kind, &[a, b]),
            BinaryOp::Power => self.call("Pow", Type::Real, &[self.real(a), b]),
            BinaryOp::Min => self.call("Min", kind, &[a, b]),
            BinaryOp::Max => self.call("Max", kind, &[a, b]),
            BinaryOp::Less => self.infix(a, "<", b, Binding::Comparison),
            BinaryOp::LessOrEqual => self.infix(a, "<=", b, Binding::Comparison),
            BinaryOp::Greater => self.infix(a, ">", b, Binding::Comparison),
            BinaryOp::GreaterOrEqual => self.infix(a, ">=", b, Binding::Comparison),
            BinaryOp::Equal => {
                self.infix(a, if is_prism { "=" } else { "==" }, b, Binding::Comparison)
            }
            BinaryOp::NotEqual => self.infix(a, "!=", b, Binding::Comparison),
            _ => return Err(self.lacks(&format!("the operator {op:?}"))),
        })
    }

    /// PRISM's own `mod` takes integers only, and its result is never negative.
    fn remainder(&self, a: Term, b: Term) -> Term {
        let times = self.quotient(a.clone(), b.clone());
        let is_negative = self.infix(times.clone(), "<", self.number(0.0), Binding::Comparison);
        let (up, down) = (self.rounded("Ceil", times.clone()), self.rounded("Floor", times));
        self.infix(
            a,
            "-",
            self.infix(b, "*", self.choice(is_negative, up, down), Binding::Product),
            Binding::Sum,
        )
    }

    #[inline(never)]
    fn choice(&self, condition: Term, a: Term, b: Term) -> Term {
        let (condition, a, b) = (self.truth(condition), self.numeric(a), self.numeric(b));
        let kind = a.kind.max(b.kind);
        match self.language {
            Language::GreatSpn => self.call("If", kind, &[condition, a, b]),
            Language::Prism => {
                atom(format!("({} ? {} : {})", condition.text, a.text, b.text), kind)
            }
        }
    }

    fn rounded(&self, function: &str, x: Term) -> Term {
        if x.kind == Type::Real { self.call(function, Type::Integer, &[x]) } else { x }
    }

    /// `function` is in GreatSPN's letter case.
    fn call(&self, function: &str, kind: Type, operands: &[Term]) -> Term {
        let operands: Vec<_> = operands.iter().map(|operand| operand.text.as_str()).collect();
        let text = match self.language {
            Language::GreatSpn => format!("{function}[{}]", operands.join(", ")),
            Language::Prism => format!("{}({})", function.to_lowercase(), operands.join(", ")),
        };
        atom(text, kind)
    }

    fn truth(&self, term: Term) -> Term {
        match term.kind {
            Type::Condition => term,
            _ => self.infix(term, "!=", self.number(0.0), Binding::Comparison),
        }
    }

    fn numeric(&self, term: Term) -> Term {
        match term.kind {
            Type::Condition => self.choice(term, self.number(1.0), self.number(0.0)),
            _ => term,
        }
    }

    /// Among reals, GreatSPN lets a run of integers that starts at a place bind first, whatever its
    /// operators: `0.5 * #P + 1` is `0.5 * (#P + 1)`. So its arithmetic is left no choice of grouping.
    fn infix(&self, a: Term, symbol: &'static str, b: Term, binding: Binding) -> Term {
        let kind = if binding < Binding::Sum { Type::Condition } else { a.kind.max(b.kind) };
        let is_arithmetic = self.language == Language::GreatSpn && binding >= Binding::Sum;
        let is_associative = matches!(symbol, "+" | "*") && a.operator == symbol;
        let left = a.within(if is_arithmetic && !is_associative { Binding::Atom } else { binding });
        let is_bare = if is_arithmetic { b.binding == Binding::Atom } else { b.binding > binding };
        let right = if is_bare { b.text } else { format!("({})", b.text) };
        Term { text: format!("{left} {symbol} {right}"), kind, binding, operator: symbol }
    }

    /// A subtraction, since GreatSPN's sign binds looser than a sum.
    fn negated(&self, x: Term) -> Term {
        self.infix(self.number(0.0), "-", x, Binding::Sum)
    }

    /// Both languages may drop the fraction of a quotient of integers.
    fn quotient(&self, a: Term, b: Term) -> Term {
        self.infix(if b.kind == Type::Real { a } else { self.real(a) }, "/", b, Binding::Product)
    }

    fn real(&self, x: Term) -> Term {
        if x.kind == Type::Real {
            x
        } else if x.text.bytes().all(|byte| byte.is_ascii_digit()) {
            atom(x.text + ".0", Type::Real)
        } else {
            self.infix(atom("1.0".to_owned(), Type::Real), "*", x, Binding::Product)
        }
    }

    fn number(&self, value: f64) -> Term {
        if value < 0.0 {
            return self.negated(self.number(-value));
        }
        if value == f64::from(value as i32) {
            return atom((value as i32).to_string(), Type::Integer);
        }
        // GreatSPN needs a point before an exponent.
        let text = format!("{value:?}");
        atom(if text.contains('.') { text } else { text.replace('e', ".0e") }, Type::Real)
    }

    fn lacks(&self, what: &str) -> Unwritable {
        let language = if self.language == Language::Prism { "PRISM" } else { "GreatSPN" };
        Unwritable::new(format!("{language}'s language cannot hold {what}"))
    }
}

impl Term {
    /// The text, in parentheses if it binds looser than `loosest`.
    fn within(self, loosest: Binding) -> String {
        if self.binding < loosest { format!("({})", self.text) } else { self.text }
    }
}

fn atom(text: String, kind: Type) -> Term {
    Term { text, kind, binding: Binding::Atom, operator: "" }
}
