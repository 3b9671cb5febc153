//! Finding a field in RON text, since serde keeps no positions.

use parsched_text::Fault;

use super::validate::{Owner, Site};

pub(super) struct RonPositions<'a> {
    text: &'a str,
}

/// One move down the tree of values.
#[derive(Clone, Copy, PartialEq)]
enum Key<'a> {
    Field(&'a str),
    Item(usize),
}

impl<'a> RonPositions<'a> {
    pub(super) fn new(text: &'a str) -> Self {
        Self { text }
    }

    /// Places `fault` at the field, or at the nearest value around it that the text has.
    pub(super) fn locate(&self, Site(owner, field): Site, fault: Fault) -> Fault {
        use Key::{Field, Item};
        let product = |index| vec![Field("products"), Item(index)];
        let paths = match owner {
            Owner::Line => vec![vec![]],
            Owner::Station(index) => vec![vec![Field("stations"), Item(index)]],
            Owner::Product(index) => vec![product(index), vec![]],
            Owner::Step { product: index, position } => {
                let step = vec![Field("route"), Item(position)];
                vec![[product(index), step.clone()].concat(), step]
            }
        };
        let found =
            paths.into_iter().map(|path| self.deepest(&[path, vec![Field(field)]].concat()));
        let (_, offset) = found.max_by_key(|&(depth, _)| depth).unwrap_or_default();
        fault.at_offset(self.text, offset)
    }

    /// How many keys of `wanted` the text has, and where the last of them starts.
    fn deepest(&self, wanted: &[Key]) -> (usize, usize) {
        let mut path: Vec<Key> = Vec::new();
        let mut best = (0, 0);
        let mut tokens = Tokens { text: self.text, at: 0 }.peekable();
        while let Some((offset, token)) = tokens.next() {
            let is_field = tokens.peek().is_some_and(|&(_, next)| next == ":");
            match (token, path.last_mut()) {
                (")" | "]", _) => {
                    path.pop();
                    continue;
                }
                (",", Some(Key::Item(index))) => {
                    *index += 1;
                    continue;
                }
                (_, Some(key)) if is_field => *key = Key::Field(token),
                _ => {}
            }
            if path.len() > best.0 && wanted.starts_with(&path) {
                best = (path.len(), offset);
            }
            if matches!(token, "(" | "[") {
                path.push(Key::Item(0));
            }
        }
        best
    }
}

/// Words, strings and single marks with their offsets, without comments.
struct Tokens<'a> {
    text: &'a str,
    at: usize,
}

impl<'a> Iterator for Tokens<'a> {
    type Item = (usize, &'a str);

    fn next(&mut self) -> Option<Self::Item> {
        loop {
            let rest = self.text[self.at..].trim_start();
            let token = &rest[..token_length(rest)?];
            let start = self.text.len() - rest.len();
            self.at = start + token.len();
            if !token.starts_with('/') {
                return Some((start, token));
            }
        }
    }
}

fn token_length(rest: &str) -> Option<usize> {
    let is_word = |c: char| c.is_alphanumeric() || c == '_';
    let first = rest.chars().next()?;
    let hashes = rest[first.len_utf8()..].bytes().take_while(|&byte| byte == b'#').count();
    if first == 'r' && rest[1 + hashes..].starts_with('"') {
        let body = rest[2 + hashes..].find(&format!("\"{}", "#".repeat(hashes)))?;
        Some(body + 3 + 2 * hashes)
    } else if first == '"' {
        let mut escaped = true;
        let close = rest.find(|c| {
            let closes = c == '"' && !escaped;
            escaped = c == '\\' && !escaped;
            closes
        });
        Some(close? + 1)
    } else if rest.starts_with("//") {
        rest.find('\n')
    } else if rest.starts_with("/*") {
        block_comment_length(rest.as_bytes())
    } else if is_word(first) {
        rest.find(|c| !is_word(c))
    } else {
        Some(first.len_utf8())
    }
}

fn block_comment_length(rest: &[u8]) -> Option<usize> {
    let (mut depth, mut at) = (1, 2);
    while depth > 0 {
        match rest.get(at..at + 2)? {
            b"/*" => (depth, at) = (depth + 1, at + 2),
            b"*/" => (depth, at) = (depth - 1, at + 2),
            _ => at += 1,
        }
    }
    Some(at)
}
