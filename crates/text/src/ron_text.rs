//! The one dialect of RON that every file of the project is read and written in.

use ron::extensions::Extensions;
use ron::ser::PrettyConfig;
use serde::{Serialize, de::DeserializeOwned};

use crate::{Fault, Faults, replace_hidden};

/// Deep enough for any policy's tree of rules, and shallow enough for a thread's stack.
const RECURSION_LIMIT: usize = 256;
const WIDTH: usize = 100;
const INDENT: &str = "    ";

fn dialect() -> ron::Options {
    ron::Options::default().with_default_extension(Extensions::IMPLICIT_SOME)
}

/// Reads RON in which `Some(..)` may be left out.
///
/// # Errors
/// The first fault of syntax or type, with its line and column; or nesting that is too deep.
pub fn from_ron<T: DeserializeOwned>(text: &str) -> Result<T, Faults> {
    if text.trim().is_empty() {
        return Err(Fault::new("the file is empty").at_line(1).into());
    }
    let options = dialect().with_recursion_limit(RECURSION_LIMIT);
    options.from_str(text.trim_start_matches('\u{feff}')).map_err(|error| {
        let message = match error.code {
            ron::Error::ExceededRecursionLimit => "brackets are nested too deeply".to_owned(),
            code => code.to_string(),
        };
        // A span starts where the previous token ended, which can be on an earlier line.
        let (start, end) = (error.span.start, error.span.end);
        let position = if start.line == end.line { start } else { end };
        Fault::new(message).at(position.line, position.col).into()
    })
}

/// Writes RON that [`from_ron`] reads, ending in a newline. Brackets that fit on a line stay on it.
/// [Hidden](crate::is_hidden) characters in strings are written as escapes.
///
/// Struct names are left out: put one in front to name the outermost, as in
/// `format!("Line{}", to_ron(&file))`.
///
/// # Panics
/// If `T`'s own `Serialize` fails.
pub fn to_ron<T: Serialize>(value: &T) -> String {
    let one_line =
        PrettyConfig::new().compact_arrays(true).compact_maps(true).compact_structs(true);
    let flat = dialect().without_recursion_limit().to_string_pretty(value, one_line);
    let mut text = String::new();
    lay_out(&readable(&flat.expect("the value can be written as RON")), 0, &mut text);
    text + "\n"
}

/// The `ron` crate escapes vowel signs and joiners too, which leaves many scripts unreadable. This
/// undoes its `\u{…}` escapes, and makes them anew for hidden characters alone.
fn readable(flat: &str) -> String {
    let mut plain = String::with_capacity(flat.len());
    let mut rest = flat;
    while let Some((before, escape)) = rest.split_once('\\') {
        plain += before;
        let code = escape.strip_prefix("u{").and_then(|code| code.split_once('}'));
        let decoded = code.and_then(|(hex, after)| {
            Some((char::from_u32(u32::from_str_radix(hex, 16).ok()?)?, after))
        });
        if let Some((character, after)) = decoded {
            plain.push(character);
            rest = after;
        } else {
            let (kept, after) = escape.split_at(escape.ceil_char_boundary(1));
            plain.extend(["\\", kept]);
            rest = after;
        }
    }
    replace_hidden(&(plain + rest), char::escape_unicode)
}

/// Writes one value, breaking its outermost brackets if it is too wide.
fn lay_out(flat: &str, depth: usize, text: &mut String) {
    let fits = depth * INDENT.len() + flat.len() < WIDTH;
    let parts = if fits { None } else { split_brackets(flat) };
    let Some((head, items, tail)) = parts else {
        return text.push_str(flat);
    };
    let is_table_of_numbers = items.iter().all(|item| item.parse::<f64>().is_ok());
    let indent = INDENT.repeat(depth + 1);
    text.push_str(head);
    let mut line_start = None;
    for item in items {
        if is_table_of_numbers
            && line_start.is_some_and(|start| text.len() - start + item.len() + 2 <= WIDTH)
        {
            text.push(' ');
        } else {
            text.push('\n');
            line_start = Some(text.len());
            text.push_str(&indent);
        }
        lay_out(item, depth + 1, text);
        text.push(',');
    }
    text.push('\n');
    text.push_str(&INDENT.repeat(depth));
    text.push_str(tail);
}

/// Splits `head(a, b)tail` at its first pair of brackets, unless they are missing or empty.
fn split_brackets(flat: &str) -> Option<(&str, Vec<&str>, &str)> {
    let (mut head, mut items, mut item_start, mut depth) = ("", Vec::new(), 0, 0);
    let mut quote = None;
    let mut bytes = flat.bytes().enumerate();
    while let Some((at, byte)) = bytes.next() {
        match (quote, byte) {
            (Some(_), b'\\') => drop(bytes.next()),
            (Some(open), _) if byte == open => quote = None,
            (Some(_), _) => {}
            (None, b'"' | b'\'') => quote = Some(byte),
            (None, b'(' | b'[' | b'{') => {
                depth += 1;
                if depth == 1 {
                    (head, item_start) = (&flat[..=at], at + 1);
                }
            }
            (None, b',') if depth == 1 => {
                items.push(flat[item_start..at].trim());
                item_start = at + 1;
            }
            (None, b')' | b']' | b'}') if depth == 1 => {
                items.extend(Some(flat[item_start..at].trim()).filter(|last| !last.is_empty()));
                return (!items.is_empty()).then_some((head, items, &flat[at..]));
            }
            (None, b')' | b']' | b'}') => depth -= 1,
            (None, _) => {}
        }
    }
    None
}

#[cfg(test)]
mod tests {
    use serde::Deserialize;

    use super::*;

    #[derive(Debug, PartialEq, Serialize, Deserialize)]
    struct Tree {
        name: Option<String>,
        numbers: Vec<u32>,
        children: Vec<Tree>,
    }

    #[test]
    fn wide_values_are_broken_and_read_back() {
        let leaf = |name: &str| Tree { name: Some(name.into()), numbers: vec![], children: vec![] };
        let children = vec![leaf("a\"), [b\\"), leaf("it's,\n(")];
        let tree = Tree { name: None, numbers: (0..90).collect(), children };
        let text = to_ron(&tree);
        assert!(text.lines().all(|line| line.len() <= WIDTH), "{text}");
        assert!(text.lines().count() < 20 && !text.contains("Some"), "{text}");
        assert_eq!(from_ron(&text), Ok(tree));
    }

    #[test]
    fn faults_have_a_position_and_depth_is_limited() {
        let wrong = from_ron::<Tree>("(\n  name: \"a\",\n  numbers: [x],\n)").unwrap_err();
        assert!(wrong.to_string().starts_with("line 3, "), "{wrong}");
        assert_eq!(from_ron::<Tree>(" \n").unwrap_err().to_string(), "line 1: the file is empty");
        let deep = from_ron::<Tree>(&"(children: [".repeat(10_000)).unwrap_err();
        assert!(deep.to_string().contains("too deeply"), "{deep}");
    }
}
