//! From text to a tree, by precedence climbing.

use super::cursor::Cursor;
use super::tree::{FUNCTION_NAMES, INFIXES, Level, Node, Operation, function};
use super::{SyntaxError, unknown};
use crate::{BinaryOp, UnaryOp};

const MAX_BYTES: usize = 1 << 20;
/// The parser recurses this deep at most, which must fit a thread's stack.
const MAX_NESTING: usize = 200;

type Parsed = Result<Node, SyntaxError>;

pub(super) fn parse(text: &str) -> Parsed {
    if text.len() > MAX_BYTES {
        return Err(SyntaxError::new(1, "the expression is longer than the limit of 1 MiB"));
    }
    let mut parser = Parser { cursor: Cursor::new(text), nesting: 0 };
    let node = parser.expression()?;
    if parser.cursor.rest().is_empty() {
        return Ok(node);
    }
    let mut error = parser.cursor.expected("an operator");
    let (rest, word) = (parser.cursor.rest(), parser.cursor.next_word().to_ascii_lowercase());
    if rest.starts_with(['&', '|']) || word == "and" || word == "or" {
        error.message += "; join conditions with && and ||";
    } else if rest.starts_with(',') {
        error.message += "; decimals are written with a point";
    }
    Err(error)
}

struct Parser<'a> {
    cursor: Cursor<'a>,
    nesting: usize,
}

impl Parser<'_> {
    /// A whole expression, with GreatSPN's implications, which bind loosest.
    fn expression(&mut self) -> Parsed {
        let mut left = self.operand(Level::Any)?;
        loop {
            let column = self.cursor.column();
            let not = |node| Node::new(column, Operation::Unary(UnaryOp::Not), vec![node]);
            let (op, right) = if self.cursor.eat("->") {
                (BinaryOp::Or, self.operand(Level::Any)?)
            } else if self.cursor.eat("<->") {
                (BinaryOp::Equal, not(self.operand(Level::Any)?)?)
            } else {
                return Ok(left);
            };
            left = Node::new(column, Operation::Binary(op), vec![not(left)?, right])?;
        }
    }

    /// As much as holds no operator looser than `loosest`.
    fn operand(&mut self, loosest: Level) -> Parsed {
        self.nesting += 1;
        if self.nesting > MAX_NESTING {
            let message = format!("the expression is nested more than {MAX_NESTING} deep");
            return Err(SyntaxError::new(self.cursor.column(), message));
        }
        let (mut left, mut previous) = (self.prefixed()?, Level::Atom);
        loop {
            let (rest, column) = (self.cursor.rest(), self.cursor.column());
            let is_arrow = rest.starts_with("->") || rest.starts_with("<->");
            let next = INFIXES.iter().find(|infix| rest.starts_with(infix.symbol));
            let Some(infix) = next.filter(|infix| infix.level >= loosest && !is_arrow) else {
                break;
            };
            if infix.level == Level::Comparison && previous == Level::Comparison {
                let message = "comparisons cannot be chained; write a < b && b < c";
                return Err(SyntaxError::new(column, message));
            }
            self.cursor.eat(infix.symbol);
            let right = self.operand(infix.right)?;
            left = Node::new(column, Operation::Binary(infix.op), vec![left, right])?;
            previous = infix.level;
        }
        self.nesting -= 1;
        Ok(left)
    }

    fn prefixed(&mut self) -> Parsed {
        let column = self.cursor.column();
        let (op, level) = if self.cursor.eat("-") {
            (UnaryOp::Negate, Level::Sign)
        } else if self.cursor.eat("!") {
            (UnaryOp::Not, Level::Not)
        } else {
            self.cursor.eat("+");
            return self.atom();
        };
        Node::new(column, Operation::Unary(op), vec![self.operand(level)?])
    }

    fn atom(&mut self) -> Parsed {
        let column = self.cursor.column();
        let leaf = |operation| Node::new(column, operation, Vec::new());
        if self.cursor.eat("(") {
            let inner = self.expression()?;
            return self.cursor.expect(")").map(|()| inner);
        }
        if self.cursor.eat("#") {
            return leaf(Operation::Tokens(self.cursor.name()?));
        }
        if self.cursor.rest().starts_with(|c: char| c.is_ascii_digit() || c == '.') {
            let (value, is_integer) = self.cursor.number()?;
            return leaf(Operation::Number { value, is_integer });
        }
        if self.cursor.rest().starts_with(['\'', '"']) {
            return leaf(Operation::Constant(self.cursor.name()?));
        }
        let word = self.cursor.word();
        let is_call = self.cursor.rest().starts_with(['(', '[', '{']);
        match word {
            "" => Err(self.cursor.expected("a value")),
            "when" => self.cases(column),
            "true" | "True" => leaf(Operation::Number { value: 1.0, is_integer: true }),
            "false" | "False" => leaf(Operation::Number { value: 0.0, is_integer: true }),
            "X" | "x" if is_call => leaf(Operation::FiringRate(self.cursor.name()?)),
            "cap" if is_call => leaf(Operation::Capacity(self.cursor.name()?)),
            _ if is_call => self.call(column, word),
            _ => leaf(Operation::Constant(word.to_owned())),
        }
    }

    fn call(&mut self, column: usize, name: &str) -> Parsed {
        let refuse = |message| SyntaxError::new(column, message);
        let (operation, wanted) =
            function(name).ok_or_else(|| refuse(unknown("function", name, FUNCTION_NAMES)))?;
        let close =
            if self.cursor.eat("[") { "]" } else { self.cursor.expect("(").map(|()| ")")? };
        let mut operands = vec![self.expression()?];
        while self.cursor.eat(",") {
            operands.push(self.expression()?);
        }
        self.cursor.expect(close)?;
        let takes_more = matches!(operation, Operation::Binary(BinaryOp::Min | BinaryOp::Max));
        let given = operands.len();
        if given < wanted || (given > wanted && !takes_more) {
            let values = if wanted == 1 { "value" } else { "values" };
            return Err(refuse(format!("`{name}` takes {wanted} {values}, not {given}")));
        }
        Node::new(column, operation, operands)
    }

    /// GreatSPN's `when c: a; when d: b; ever e;`, after its first word.
    fn cases(&mut self, column: usize) -> Parsed {
        let mut cases = Vec::new();
        loop {
            let condition = self.expression()?;
            self.cursor.expect(":")?;
            cases.push((condition, self.expression()?));
            // A nested `when` has taken the semicolon already.
            self.cursor.eat(";");
            if !self.cursor.eat("when") {
                break;
            }
        }
        self.cursor.expect("ever")?;
        let last = self.expression()?;
        self.cursor.eat(";");
        cases.into_iter().try_rfold(last, |otherwise, (condition, then)| {
            Node::new(column, Operation::If, vec![condition, then, otherwise])
        })
    }
}
