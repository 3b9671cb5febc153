//! Where the fields of a RON file and their entries start. Serde keeps no positions.

use indexmap::IndexMap;

/// A field of the outermost struct, and the index of an entry of its list or map.
pub(super) type Site = (&'static str, Option<usize>);

pub(super) struct Outline<'a> {
    /// The offset of each field, and those of its entries.
    fields: IndexMap<&'a str, (usize, Vec<usize>)>,
}

impl<'a> Outline<'a> {
    /// Scans text that is known to be valid RON.
    pub(super) fn of(text: &'a str) -> Self {
        let mut fields = IndexMap::<_, (usize, Vec<usize>)>::new();
        let (mut offset, mut depth, mut starts_item) = (0, 0, false);
        while offset < text.len() {
            let token = &text[offset..offset + token_length(&text[offset..])];
            let is_blank = token.trim().is_empty() || token.starts_with('/');
            if !is_blank {
                match (starts_item, depth, fields.last_mut()) {
                    (true, 1, _) => drop(fields.insert(token, (offset, Vec::new()))),
                    (true, 2, Some((_, (_, entries)))) => entries.push(offset),
                    _ => {}
                }
                let opens = matches!(token, "(" | "[" | "{");
                depth += i32::from(opens) - i32::from(matches!(token, ")" | "]" | "}"));
                starts_item = opens || token == ",";
            }
            offset += token.len();
        }
        Self { fields }
    }

    pub(super) fn offset(&self, (field, entry): Site) -> Option<usize> {
        let (start, entries) = self.fields.get(field)?;
        Some(*entry.and_then(|entry| entries.get(entry)).unwrap_or(start))
    }
}

/// The length of the comment, string, word or single character that `rest` starts with.
fn token_length(rest: &str) -> usize {
    let after_hashes = rest.strip_prefix('r').map(|raw| raw.trim_start_matches('#'));
    let length = if rest.starts_with("//") {
        rest.find('\n')
    } else if rest.starts_with("/*") {
        block_comment_length(rest.as_bytes())
    } else if let Some(body) = after_hashes.and_then(|raw| raw.strip_prefix('"')) {
        let opening = rest.len() - body.len();
        let closing = format!("\"{}", &rest[1..opening - 1]);
        body.find(&closing).map(|end| opening + end + closing.len())
    } else if let Some(body) = rest.strip_prefix('"') {
        let mut escaped = false;
        let closes = |character| {
            let closes = character == '"' && !escaped;
            escaped = character == '\\' && !escaped;
            closes
        };
        body.find(closes).map(|end| end + 2)
    } else {
        let word = rest.find(|character: char| !character.is_alphanumeric() && character != '_');
        word.map(|length| length.max(rest.ceil_char_boundary(1)))
    };
    length.unwrap_or(rest.len())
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
