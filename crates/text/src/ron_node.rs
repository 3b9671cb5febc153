//! Where the parts of a RON text start. Serde keeps no positions.

/// A place in RON text: the outermost value, a field of a struct, or an entry of a list or map.
///
/// Nothing is parsed or kept, so the text need not be valid, and each look at a node's
/// [`children`](Self::children) scans that node anew.
///
/// ```
/// use parsched_text::RonNode;
///
/// let file = RonNode::root("// A cell.\nLine(\n  version: 1,\n  route: [(a: 1),\n (a: 2)],\n)");
/// assert_eq!(file.name(), Some("Line"));
///
/// let fields: Vec<_> = file.children().map(|field| (field.name(), field.line())).collect();
/// assert_eq!(fields, [(Some("version"), 3), (Some("route"), 4)]);
///
/// let second_step = file.field("route").and_then(|route| route.children().nth(1));
/// assert_eq!(second_step.map(RonNode::line), Some(5));
/// ```
#[derive(Clone, Copy, Debug)]
pub struct RonNode<'a> {
    text: &'a str,
    offset: usize,
}

impl<'a> RonNode<'a> {
    /// The outermost value, after any comments and `#![enable(…)]` attributes.
    pub fn root(text: &'a str) -> Self {
        let mut tokens = Tokens { text, offset: 0 };
        while let Some((offset, token)) = tokens.next() {
            match token {
                "\u{feff}" => {}
                "#" => drop(tokens.find(|&(_, token)| token == "]")),
                _ => return Self { text, offset },
            }
        }
        Self { text, offset: text.len() }
    }

    /// The word that the node starts with: the name of a field, or of a struct that has one.
    pub fn name(self) -> Option<&'a str> {
        let (_, token) = self.tokens().next()?;
        token.chars().all(is_word_character).then_some(token)
    }

    /// Where it starts, in bytes, as [`Fault::at_offset`](crate::Fault::at_offset) takes it.
    pub fn offset(self) -> usize {
        self.offset
    }

    /// The line on which it starts, counted from 1.
    pub fn line(self) -> usize {
        self.text[..self.offset].matches('\n').count() + 1
    }

    /// The fields or entries within the node's brackets; none if it has no brackets.
    pub fn children(self) -> impl Iterator<Item = Self> {
        let mut tokens = self.tokens();
        let first_mark = tokens.find(|&(_, token)| opens(token) || closes(token) || token == ",");
        let mut depth = usize::from(first_mark.is_some_and(|(_, token)| opens(token)));
        let mut is_at_start = true;
        std::iter::from_fn(move || {
            while depth > 0 {
                let (offset, token) = tokens.next()?;
                let starts_child = is_at_start && !closes(token);
                depth = depth + usize::from(opens(token)) - usize::from(closes(token));
                is_at_start = depth == 1 && token == ",";
                if starts_child {
                    return Some(Self { offset, ..self });
                }
            }
            None
        })
    }

    /// The child with this [`name`](Self::name).
    pub fn field(self, name: &str) -> Option<Self> {
        self.children().find(|child| child.name() == Some(name))
    }

    fn tokens(self) -> Tokens<'a> {
        Tokens { text: self.text, offset: self.offset }
    }
}

fn opens(token: &str) -> bool {
    matches!(token, "(" | "[" | "{")
}

fn closes(token: &str) -> bool {
    matches!(token, ")" | "]" | "}")
}

fn is_word_character(character: char) -> bool {
    character.is_alphanumeric() || character == '_'
}

/// Words, strings and single marks with their offsets, without comments.
struct Tokens<'a> {
    text: &'a str,
    offset: usize,
}

impl<'a> Iterator for Tokens<'a> {
    type Item = (usize, &'a str);

    fn next(&mut self) -> Option<Self::Item> {
        loop {
            let rest = self.text[self.offset..].trim_start();
            if rest.is_empty() {
                return None;
            }
            let token = &rest[..token_length(rest).unwrap_or(rest.len())];
            let start = self.text.len() - rest.len();
            self.offset = start + token.len();
            if !token.starts_with('/') {
                return Some((start, token));
            }
        }
    }
}

/// The length of the comment, string, word or mark that `rest` starts with; `None` if it runs to
/// the end.
fn token_length(rest: &str) -> Option<usize> {
    let after_hashes = rest.strip_prefix('r').map(|raw| raw.trim_start_matches('#'));
    if rest.starts_with("//") {
        rest.find('\n')
    } else if rest.starts_with("/*") {
        block_comment_length(rest.as_bytes())
    } else if let Some(body) = after_hashes.and_then(|raw| raw.strip_prefix('"')) {
        let opening = rest.len() - body.len();
        let closing = format!("\"{}", &rest[1..opening - 1]);
        Some(opening + body.find(&closing)? + closing.len())
    } else if rest.starts_with('"') {
        string_length(rest.as_bytes())
    } else {
        let word = rest.find(|character| !is_word_character(character))?;
        Some(word.max(rest.ceil_char_boundary(1)))
    }
}

fn string_length(rest: &[u8]) -> Option<usize> {
    let mut at = 1;
    loop {
        match rest.get(at)? {
            b'"' => return Some(at + 1),
            b'\\' => at += 2,
            _ => at += 1,
        }
    }
}

/// Block comments nest.
fn block_comment_length(rest: &[u8]) -> Option<usize> {
    let (mut at, mut depth) = (2, 1);
    while depth > 0 {
        match rest.get(at..at + 2)? {
            b"/*" => (at, depth) = (at + 2, depth + 1),
            b"*/" => (at, depth) = (at + 2, depth - 1),
            _ => at += 1,
        }
    }
    Some(at)
}

#[cfg(test)]
mod tests {
    use super::*;

    const TRICKY: &str = r##"#![enable(implicit_some)] /* Line( /* ) */ , */ Net(
        name: "a\", wip: (", // wip: [
        label: r#"ß", wip: ]"#,
        nested: (wip: {"x": [1, 2], "y": 3,}),
        wip: 2,
    )"##;

    #[test]
    fn comments_strings_and_inner_fields_are_not_taken_for_fields() {
        let root = RonNode::root(TRICKY);
        assert_eq!(root.name(), Some("Net"));
        let names: Vec<_> = root.children().filter_map(RonNode::name).collect();
        assert_eq!(names, ["name", "label", "nested", "wip"]);
        assert_eq!(root.field("wip").unwrap().line(), 5);
        assert_eq!(root.field("name").unwrap().children().count(), 0);
        assert_eq!(root.field("nested").unwrap().field("wip").unwrap().children().count(), 2);
        assert_eq!(RonNode::root("\u{feff}(a: 1)").name(), None);
    }

    #[test]
    fn a_text_that_is_cut_off_has_the_fields_that_it_began() {
        let offsets = |text| RonNode::root(text).children().map(RonNode::offset);
        for (end, _) in TRICKY.char_indices() {
            let mut pairs = offsets(&TRICKY[..end]).zip(offsets(TRICKY));
            assert!(pairs.all(|(cut, whole)| cut == whole), "{end}");
        }
    }
}
