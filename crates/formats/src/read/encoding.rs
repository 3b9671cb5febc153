//! The text of an XML file, in the encoding that it declares.

use encoding_rs::{Encoding, UTF_8};
use parsched_text::{Fault, Faults};

/// How far into a file its declaration may reach.
const HEAD_BYTES: usize = 1024;

/// The text and the warnings. The declaration is blanked, so that white space may precede it and
/// every position stays.
pub(super) fn decode(bytes: &[u8]) -> Result<(String, Vec<Fault>), Faults> {
    let encoding = declared(bytes)?;
    let decoded = parsched_text::decode(bytes, encoding.map(Encoding::name));
    let decoded = decoded.map_err(|faults| Faults::from(advise_declaration(faults)))?;
    let (mut text, mut warnings) = (decoded.text, advise_declaration(decoded.warnings));
    if let Some(encoding) = encoding.filter(|encoding| encoding.is_single_byte())
        && !bytes.is_ascii()
        && std::str::from_utf8(bytes).is_ok()
    {
        let advice = "but it looks like UTF-8; if names look wrong, correct the declaration";
        let message = format!("the file was read as {}, as declared, {advice}", encoding.name());
        warnings.push(Fault::new(message).at_line(1));
    }
    if let Some(length) = declaration(&text).map(str::len) {
        let blank = |character| if character == '\n' { '\n' } else { ' ' };
        text.replace_range(..length, &text[..length].chars().map(blank).collect::<String>());
    }
    Ok((text, warnings))
}

/// The start of `text`, up to the end of its XML declaration.
fn declaration(text: &str) -> Option<&str> {
    text.trim_start().strip_prefix("<?xml")?.strip_prefix(char::is_whitespace)?;
    Some(&text[..text.find("?>")? + "?>".len()])
}

/// The declared encoding of a file without a byte-order mark.
fn declared(bytes: &[u8]) -> Result<Option<&'static Encoding>, Fault> {
    let head = String::from_utf8_lossy(&bytes[..bytes.len().min(HEAD_BYTES)]);
    let value = declaration(&head).and_then(|text| text.split_once("encoding"));
    let Some(label) = value.and_then(|(_, rest)| rest.split(['"', '\'']).nth(1)) else {
        return Ok(None);
    };
    match Encoding::for_label_no_replacement(label.as_bytes()) {
        // A declaration that can be read byte by byte is not in UTF-16, whatever it says.
        Some(encoding) if encoding != UTF_8 && encoding.output_encoding() == UTF_8 => Ok(None),
        None if !bytes.is_ascii() => {
            let message = format!("the declared encoding `{label}` is unknown; save it as UTF-8");
            Err(Fault::new(message).at_line(1))
        }
        encoding => Ok(encoding),
    }
}

/// An XML file names its own encoding, where a table needs an option.
fn advise_declaration(faults: impl IntoIterator<Item = Fault>) -> Vec<Fault> {
    let advise = |mut fault: Fault| {
        fault.message = fault.message.replace("with --encoding", "in the XML declaration");
        fault
    };
    faults.into_iter().map(advise).collect()
}
