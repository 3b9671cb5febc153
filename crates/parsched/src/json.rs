//! JSON that is safe to show on a terminal.

use serde::Serialize;

/// A result as the command's `--json` prints it. Unlike `serde_json` alone, it escapes the
/// characters in users' names that would hide or reorder text.
///
/// # Panics
/// If `result` has no JSON form. All the results of this crate have one.
pub fn to_json(result: &impl Serialize) -> String {
    escaped(serde_json::to_string_pretty(result))
}

pub(crate) fn to_line(reply: &impl Serialize) -> String {
    escaped(serde_json::to_string(reply))
}

fn escaped(json: serde_json::Result<String>) -> String {
    parsched_text::replace_hidden(&json.expect("all keys are text"), |hidden| match hidden {
        // Those inside strings are escaped already, so this one is layout.
        '\n' => hidden.to_string(),
        _ => hidden.encode_utf16(&mut [0; 2]).iter().map(|unit| format!("\\u{unit:04x}")).collect(),
    })
}
