//! What parsched adds to other tools' XML, so that a net comes back as it left.

/// The `tool` of parsched's `<toolspecific>` elements in PNML.
pub(crate) const TOOL: &str = "parsched";

/// The exact name of a node or net whose visible name had to be changed.
pub(crate) const NAME: &str = "parsched-name";
pub(crate) const LABEL: &str = "parsched-label";
pub(crate) const REWARD: &str = "parsched-reward";
pub(crate) const MINIMIZE: &str = "parsched-minimize";
/// The guard of a GreatSPN transition whose weight works out to 0, and which is written with the
/// guard `False` in its place.
pub(crate) const DISABLED: &str = "parsched-disabled";

/// Writes hidden characters, some of which XML cannot hold in any form, as `\u{hex}`.
pub(crate) fn escape(text: &str) -> String {
    parsched_text::replace_hidden(&text.replace('\\', r"\u{5c}"), char::escape_unicode)
}

/// Undoes [`escape`].
pub(crate) fn unescape(text: &str) -> String {
    let mut pieces = text.split("\\u{");
    let mut plain = pieces.next().unwrap_or_default().to_owned();
    for piece in pieces {
        let decoded = piece.split_once('}').and_then(|(hex, rest)| {
            Some((char::from_u32(u32::from_str_radix(hex, 16).ok()?)?, rest))
        });
        match decoded {
            Some((character, rest)) => plain.extend([character.encode_utf8(&mut [0; 4]), rest]),
            None => plain.extend(["\\u{", piece]),
        }
    }
    plain
}
