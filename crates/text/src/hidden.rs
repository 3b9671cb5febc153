//! Users' text, made safe for a terminal or a file: nothing in it may hide or reorder other text.

use std::fmt;

/// Whether a character is unsafe to show as it is: a control character, a line separator, a
/// bidirectional control, or a format character that is invisible and that no spelling needs.
///
/// The joiners of Persian, Indic scripts and emoji are not hidden, nor are variation selectors.
/// Tag characters are, though three flags are spelled with them; [`replace_hidden`] spares those.
pub fn is_hidden(character: char) -> bool {
    character.is_control()
        || matches!(
            character,
            // Unicode's property Bidi_Control.
            '\u{61c}' | '\u{200e}' | '\u{200f}' | '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}'
            // The separators of lines and paragraphs.
            | '\u{2028}' | '\u{2029}'
            // Hyphens, spaces, operators and fillers that do not show.
            | '\u{ad}' | '\u{200b}' | '\u{2060}'..='\u{2065}' | '\u{feff}' | '\u{3164}' | '\u{ffa0}'
            // Deprecated controls, annotations, controls of shorthand and music, and tags.
            | '\u{206a}'..='\u{206f}' | '\u{fff9}'..='\u{fffb}' | '\u{1bca0}'..='\u{1bca3}'
            | '\u{1d173}'..='\u{1d17a}' | '\u{e0000}'..='\u{e007f}'
            // XML cannot hold these.
            | '\u{fffe}' | '\u{ffff}'
        )
}

/// `text` with each [hidden](is_hidden) character replaced by what `replacement` gives for it.
///
/// ```
/// let shown = parsched_text::replace_hidden("a\u{202e}b", |_| "?");
/// assert_eq!(shown, "a?b");
/// ```
pub fn replace_hidden<T: fmt::Display>(
    text: &str,
    mut replacement: impl FnMut(char) -> T,
) -> String {
    let mut shown = String::with_capacity(text.len());
    let mut rest = text;
    while let Some((at, hidden)) = rest.char_indices().find(|&(_, c)| is_hidden(c)) {
        let (before, after) = rest.split_at(at);
        shown += before;
        match FLAG_TAGS.iter().find(|&tags| before.ends_with('🏴') && after.starts_with(tags)) {
            Some(tags) => {
                shown += tags;
                rest = &after[tags.len()..];
            }
            None => {
                shown += &replacement(hidden).to_string();
                rest = &after[hidden.len_utf8()..];
            }
        }
    }
    shown + rest
}

/// What follows a black flag to make those of England, Scotland and Wales.
const FLAG_TAGS: [&str; 3] = [
    "\u{e0067}\u{e0062}\u{e0065}\u{e006e}\u{e0067}\u{e007f}",
    "\u{e0067}\u{e0062}\u{e0073}\u{e0063}\u{e0074}\u{e007f}",
    "\u{e0067}\u{e0062}\u{e0077}\u{e006c}\u{e0073}\u{e007f}",
];

/// `text` with its [hidden](is_hidden) characters, line breaks included, written as escapes.
///
/// ```
/// assert_eq!(parsched_text::one_line("Ofen\n\u{1b}[2J\u{202e}"), r"Ofen\n\u{1b}[2J\u{202e}");
/// ```
pub fn one_line(text: &str) -> String {
    replace_hidden(text, char::escape_default)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{from_ron, to_ron};

    #[test]
    fn real_names_and_emoji_stay_as_they_are() {
        let wales = format!("🏴{}", FLAG_TAGS[2]);
        for name in [
            "مَخْرَطَة",
            "מַחְרֵטָה",
            "ماشین\u{200c}کاری",
            "खराद क्\u{200d}ष",
            "கடைசல்",
            "เครื่องกลึง",
            "👩\u{200d}🔧 ⚙\u{fe0f}",
            &wales,
        ] {
            assert_eq!(one_line(name), name);
            assert_eq!(to_ron(&name), format!("\"{name}\"\n"));
        }
    }

    #[test]
    fn what_hides_or_reorders_text_is_escaped_and_reads_back() {
        for hidden in
            "\u{202e}\u{202a}\u{2067}\u{200f}\u{61c}\u{2028}\u{85}\u{200b}\u{feff}\u{3164}\u{e0041}"
                .chars()
        {
            let name = format!("🏴{hidden}b");
            let escaped = format!("🏴\\u{{{:x}}}b", u32::from(hidden));
            assert_eq!(one_line(&name), escaped);
            assert_eq!(to_ron(&name), format!("\"{escaped}\"\n"));
            assert_eq!(from_ron(&to_ron(&name)), Ok(name));
        }
    }

    #[test]
    fn text_that_looks_like_an_escape_reads_back() {
        let name = "\\u{94d}\\\u{94d}\\\\u{22}\"".to_owned();
        assert_eq!(from_ron(&to_ron(&name)), Ok(name));
    }
}
