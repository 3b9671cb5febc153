//! Where GreatSPN groups a formula otherwise than arithmetic does.
//!
//! Its grammar (ExprLang.g4) has two surprises. A sign binds looser than a sum, so `-N+4` is
//! `-(N+4)`. And among reals, a run of integers that starts with anything but a constant binds
//! first, so `0.5*#P+1` is `0.5*(#P+1)`. The author of such a formula may have meant either. It is
//! read as arithmetic has it, with a warning that shows GreatSPN's reading.

use parsched_net::syntax::{Dialect, Scope};
use parsched_net::{Expr, PlaceId};

/// How many markings the two readings are compared at. More would find rarer differences.
const SAMPLES: u64 = 200;
/// As deep as the parser of expressions goes.
const MAX_DEPTH: usize = 200;
const ROUNDINGS: [&str; 3] = ["Floor", "Ceil", "Round"];
const REAL_FUNCTIONS: [&str; 9] =
    ["Exp", "Log", "Sqrt", "Sin", "Cos", "Tan", "Asin", "Acos", "Atan"];

/// Names both readings of `text`, if their values differ.
pub(super) fn difference(
    text: &str,
    dialect: Dialect,
    scope: &Scope,
    is_real: &dyn Fn(&str) -> bool,
) -> Option<String> {
    let grouped = with_parentheses(text, dialect == Dialect::GreatSpnReal, is_real)?;
    let (ours, theirs) = (scope.expr(text, dialect).ok()?, scope.expr(&grouped, dialect).ok()?);
    if !(0..SAMPLES).any(|sample| differ_at(&ours, &theirs, sample)) {
        return None;
    }
    let value = |expr: &Expr| expr.as_number().map_or(String::new(), |v| format!(", which is {v}"));
    Some(format!(
        "`{text}` is read as in arithmetic{}, but GreatSPN reads `{grouped}`{}; add parentheses to \
         say which is meant",
        value(&ours),
        value(&theirs)
    ))
}

/// Compares at a scattered marking, with few tokens in some samples and many in others.
fn differ_at(ours: &Expr, theirs: &Expr, sample: u64) -> bool {
    let range = [2, 4, 8, 32, 1000][sample as usize % 5];
    let tokens = |place: PlaceId| {
        let seed = (sample << 32 | place.index() as u64).wrapping_mul(0x9e37_79b9_7f4a_7c15);
        (((seed ^ seed >> 29).wrapping_mul(0xbf58_476d_1ce4_e5b9) >> 32) % range) as u32
    };
    let (a, b) = (ours.evaluate(&tokens), theirs.evaluate(&tokens));
    (a - b).abs() > 1e-9 * a.abs().min(b.abs()).max(1e-6)
}

/// `text` with GreatSPN's grouping spelled out; `None` if there is nothing to add.
fn with_parentheses(
    text: &str,
    is_real_field: bool,
    is_real: &dyn Fn(&str) -> bool,
) -> Option<String> {
    let mut scanner = Scanner { text, at: 0, is_real, insertions: Vec::new() };
    let items = scanner.items(0)?;
    scanner.group(&items, is_real_field);
    if scanner.insertions.is_empty() {
        return None;
    }
    scanner.insertions.sort_unstable();
    let (mut grouped, mut copied) = (String::new(), 0);
    for (at, parenthesis) in scanner.insertions {
        grouped += &text[copied..at];
        grouped.push(parenthesis);
        copied = at;
    }
    Some(grouped + &text[copied..])
}

/// A part of a formula, within one pair of brackets.
#[derive(Clone, Copy, PartialEq)]
enum Item {
    Operand {
        start: usize,
        end: usize,
        is_integer: bool,
        is_constant: bool,
    },
    /// A minus without a left operand, and where its operand starts.
    Sign(usize),
    Arithmetic,
    Comparison,
    /// A comma, a logical operator or a keyword, which no arithmetic reaches across.
    Break,
}

impl Item {
    fn is_real(self) -> bool {
        matches!(self, Self::Operand { is_integer: false, .. })
    }
}

struct Scanner<'a> {
    text: &'a str,
    at: usize,
    /// Whether a constant is of type REAL.
    is_real: &'a dyn Fn(&str) -> bool,
    insertions: Vec<(usize, char)>,
}

impl<'a> Scanner<'a> {
    /// The items up to the closing bracket or the end. Inner brackets are grouped on the way.
    fn items(&mut self, depth: usize) -> Option<Vec<Item>> {
        let mut items = Vec::new();
        loop {
            self.take_while(char::is_whitespace);
            let Some(first) = self.text[self.at..].chars().next() else { return Some(items) };
            if first.is_alphanumeric() || "_.#([".contains(first) {
                items.push(self.operand(depth)?);
                continue;
            }
            self.at += first.len_utf8();
            let follows_operand = matches!(items.last(), Some(Item::Operand { .. }));
            let rest = &self.text[self.at..];
            items.push(match first {
                ')' | ']' => return Some(items),
                '<' | '-' if rest.starts_with("->") || (first == '-' && rest.starts_with('>')) => {
                    self.take_while(|c| "->".contains(c));
                    Item::Break
                }
                '-' if !follows_operand => Item::Sign(self.at),
                '+' | '-' | '*' | '/' => Item::Arithmetic,
                '!' if !rest.starts_with('=') => Item::Break,
                '<' | '>' | '=' | '!' => Item::Comparison,
                ',' | ':' | ';' | '&' | '|' => Item::Break,
                // GreatSPN would not read this formula at all.
                _ => return None,
            });
        }
    }

    fn operand(&mut self, depth: usize) -> Option<Item> {
        let start = self.at;
        let is_tokens = !self.take_while(|c| c == '#').is_empty();
        let word = self.take_while(|c| c.is_alphanumeric() || c == '_' || c == '.');
        let is_number = word.starts_with(|c: char| c.is_ascii_digit() || c == '.');
        if !is_tokens && ["when", "ever"].contains(&word) {
            return Some(Item::Break);
        }
        if is_number && word.ends_with(['e', 'E']) {
            self.take_while(|c| c == '+' || c == '-');
            self.take_while(|c| c.is_ascii_digit());
        }
        let has_brackets = self.text[self.at..].trim_start().starts_with(['(', '[']);
        let is_integer = if has_brackets {
            if depth == MAX_DEPTH {
                return None;
            }
            self.take_while(char::is_whitespace);
            self.at += 1;
            let inner = self.items(depth + 1)?;
            let has_reals =
                REAL_FUNCTIONS.contains(&word) || inner.iter().any(|item| item.is_real());
            self.group(&inner, has_reals || ROUNDINGS.contains(&word));
            !has_reals || ROUNDINGS.contains(&word)
        } else if is_number {
            word.bytes().all(|byte| byte.is_ascii_digit())
        } else {
            is_tokens || !(self.is_real)(word)
        };
        let is_constant = !is_tokens && !has_brackets;
        Some(Item::Operand { start, end: self.at, is_integer, is_constant })
    }

    fn take_while(&mut self, is_taken: impl Fn(char) -> bool) -> &'a str {
        let rest = &self.text[self.at..];
        let taken = &rest[..rest.find(|c| !is_taken(c)).unwrap_or(rest.len())];
        self.at += taken.len();
        taken
    }

    /// Notes the parentheses for the items of one pair of brackets.
    fn group(&mut self, items: &[Item], is_real_context: bool) {
        for clause in items.split(|&item| item == Item::Break) {
            let is_real = match clause.contains(&Item::Comparison) {
                true => clause.iter().any(|item| item.is_real()),
                false => is_real_context,
            };
            for side in clause.split(|&item| item == Item::Comparison) {
                self.group_side(side, is_real);
            }
        }
    }

    /// A sign reaches to the end of its run of integers, or else to the end of the side.
    fn group_side(&mut self, side: &[Item], is_real: bool) {
        let last_operator = side.iter().rposition(|&item| item == Item::Arithmetic).unwrap_or(0);
        let mut at = 0;
        while at < side.len() {
            let run = &side[at..at + if is_real { integer_run(&side[at..]) } else { 1 }];
            match (run, side.last()) {
                ([Item::Sign(start)], Some(&Item::Operand { end, .. })) if at < last_operator => {
                    self.insertions.extend([(*start, '('), (end, ')')]);
                }
                ([Item::Operand { start, .. }, .., Item::Operand { end, .. }], _) => {
                    if run.len() < side.len() {
                        self.insertions.extend([(*start, '('), (*end, ')')]);
                    }
                    self.group_side(run, false);
                }
                _ => {}
            }
            at += run.len();
        }
    }
}

/// How many items the run of integers at the start of `items` has; 1 if none starts there.
fn integer_run(items: &[Item]) -> usize {
    let mut length = 1;
    if let Item::Operand { is_integer: true, is_constant: false, .. } = items[0] {
        while let [Item::Arithmetic, rest @ ..] = &items[length..] {
            let signs = rest.iter().take_while(|item| matches!(item, Item::Sign(_))).count();
            let Some(Item::Operand { is_integer: true, .. }) = rest.get(signs) else { break };
            length += signs + 2;
        }
    }
    length
}
