//! Users' text, made safe for a terminal or a comment.

/// `text` with its control characters, line breaks included, written as escapes.
///
/// ```
/// assert_eq!(parsched_text::one_line("Ofen\n\u{1b}[2J"), r"Ofen\n\u{1b}[2J");
/// ```
pub fn one_line(text: &str) -> String {
    let mut line = String::with_capacity(text.len());
    for c in text.chars() {
        if c.is_control() { line.extend(c.escape_default()) } else { line.push(c) }
    }
    line
}
