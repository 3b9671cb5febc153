//! The symbols, words, numbers and names of an expression.

use super::SyntaxError;

pub(super) struct Cursor<'a> {
    rest: &'a str,
    column: usize,
}

pub(super) fn is_word_character(character: char) -> bool {
    character.is_alphanumeric() || character == '_'
}

impl<'a> Cursor<'a> {
    pub(super) fn new(text: &'a str) -> Self {
        let mut cursor = Self { rest: text, column: 1 };
        cursor.take(0);
        cursor
    }

    pub(super) fn column(&self) -> usize {
        self.column
    }

    pub(super) fn rest(&self) -> &'a str {
        self.rest
    }

    /// Moves past `bytes` and the white space after them.
    fn take(&mut self, bytes: usize) -> &'a str {
        let (taken, after) = (&self.rest[..bytes], self.rest[bytes..].trim_start());
        self.column += self.rest[..self.rest.len() - after.len()].chars().count();
        self.rest = after;
        taken
    }

    pub(super) fn eat(&mut self, symbol: &str) -> bool {
        let found = self.rest.starts_with(symbol);
        if found {
            self.take(symbol.len());
        }
        found
    }

    pub(super) fn expect(&mut self, symbol: &str) -> Result<(), SyntaxError> {
        if self.eat(symbol) { Ok(()) } else { Err(self.expected(&format!("`{symbol}`"))) }
    }

    pub(super) fn expected(&self, what: &str) -> SyntaxError {
        let found = match (self.next_word(), self.rest.chars().next()) {
            (_, None) => "the end".to_owned(),
            ("", Some(character)) => format!("`{character}`"),
            (word, _) => format!("`{word}`"),
        };
        SyntaxError::new(self.column, format!("expected {what}, found {found}"))
    }

    pub(super) fn next_word(&self) -> &'a str {
        &self.rest[..self.rest.find(|c| !is_word_character(c)).unwrap_or(self.rest.len())]
    }

    pub(super) fn word(&mut self) -> &'a str {
        self.take(self.next_word().len())
    }

    /// A number, and whether it is written as an integer.
    pub(super) fn number(&mut self) -> Result<(f64, bool), SyntaxError> {
        let bytes = self.rest.as_bytes();
        let continues = |&at: &usize| match bytes[at] {
            b'+' | b'-' => bytes[at - 1].eq_ignore_ascii_case(&b'e'),
            byte => byte.is_ascii_digit() || b".eE".contains(&byte),
        };
        let length = 1 + (1..bytes.len()).take_while(continues).count();
        let (column, text) = (self.column, self.take(length));
        match text.parse::<f64>() {
            Ok(value) if value.is_finite() => Ok((value, text.bytes().all(|b| b.is_ascii_digit()))),
            _ => Err(SyntaxError::new(column, format!("`{text}` is not a finite number"))),
        }
    }

    /// A node's name: a word, a quoted text, or any text in brackets.
    pub(super) fn name(&mut self) -> Result<String, SyntaxError> {
        let Some((open, close)) =
            [("(", ")"), ("[", "]"), ("{", "}")].into_iter().find(|(open, _)| self.eat(open))
        else {
            return match self.quoted()? {
                Some(name) => Ok(name),
                None if self.next_word().is_empty() => Err(self.expected("a name")),
                None => Ok(self.word().to_owned()),
            };
        };
        let name = match self.quoted()? {
            Some(name) => name,
            None => self.take(self.balanced_length(open, close)).trim_end().to_owned(),
        };
        self.expect(close)?;
        Ok(name)
    }

    fn balanced_length(&self, open: &str, close: &str) -> usize {
        let mut depth = 1;
        let closes = |character: char| {
            depth += i32::from(open.contains(character)) - i32::from(close.contains(character));
            depth == 0
        };
        self.rest.find(closes).unwrap_or(self.rest.len())
    }

    fn quoted(&mut self) -> Result<Option<String>, SyntaxError> {
        let Some(quote @ ('"' | '\'')) = self.rest.chars().next() else { return Ok(None) };
        let (mut name, mut characters) = (String::new(), self.rest[1..].chars());
        loop {
            let character = match characters.next() {
                Some(character) if character == quote => break,
                Some('\\') => escaped(&mut characters),
                other => other,
            };
            let message = "this quoted name does not end, or has a wrong escape";
            name.push(character.ok_or_else(|| SyntaxError::new(self.column, message))?);
        }
        self.take(self.rest.len() - characters.as_str().len());
        Ok(Some(name))
    }
}

/// What follows a backslash: a quote, a backslash or `u{hex}`.
fn escaped(characters: &mut std::str::Chars<'_>) -> Option<char> {
    let Some(code) = characters.as_str().strip_prefix("u{") else {
        return characters.next().filter(|character| "\\\"'".contains(*character));
    };
    let (hex, after) = code.split_once('}')?;
    *characters = after.chars();
    char::from_u32(u32::from_str_radix(hex, 16).ok()?)
}
