//! From bytes in any common encoding to a string with `\n` line ends.

use encoding_rs::{DecoderResult, Encoding, UTF_8, UTF_16BE, UTF_16LE};

use crate::{Fault, Faults};

/// The largest file that [`decode`] accepts: 64 MiB.
pub const MAX_FILE_BYTES: usize = 64 << 20;

/// How much of a file is looked at to guess its encoding. More guesses better, and slower.
const SAMPLE_BYTES: usize = 1 << 20;

/// The text of a file.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Decoded {
    /// The text, without a byte-order mark and with every line end as `\n`.
    pub text: String,
    /// What had to be guessed.
    pub warnings: Vec<Fault>,
}

/// Decodes a file.
///
/// A byte-order mark decides first, then `encoding` (a WHATWG label such as `windows-1251`).
/// Without either, UTF-16 and UTF-8 are recognised, and anything else is read in a guessed code
/// page with a warning.
///
/// # Errors
/// The file is too large, is not text, or is not valid in its encoding; or the label is unknown.
pub fn decode(bytes: &[u8], encoding: Option<&str>) -> Result<Decoded, Faults> {
    if bytes.len() > MAX_FILE_BYTES {
        let limit = MAX_FILE_BYTES >> 20;
        return Err(Fault::new(format!("the file is larger than the limit of {limit} MiB")).into());
    }
    if let Some(advice) = known_binary(bytes) {
        return Err(Fault::new(advice).into());
    }
    let asked = encoding.map(by_label).transpose()?;
    let mut warnings = Vec::new();
    let (encoding, mark_length) = Encoding::for_bom(bytes).unwrap_or_else(|| {
        let known = asked.or_else(|| recognise(bytes));
        (known.unwrap_or_else(|| guess(bytes, &mut warnings)), 0)
    });
    let text = decode_strictly(&bytes[mark_length..], encoding)?;
    // DOS tools end a file with Ctrl-Z, and some editors add a second byte-order mark.
    let text = unify_line_ends(text.trim_start_matches('\u{feff}').trim_end_matches('\u{1a}'));
    if let Some(offset) = text.find('\0') {
        let message = "this is not a text file: it holds a zero byte; save it as UTF-8 text";
        return Err(Fault::new(message).at_offset(&text, offset).into());
    }
    Ok(Decoded { text, warnings })
}

fn by_label(label: &str) -> Result<&'static Encoding, Fault> {
    Encoding::for_label_no_replacement(label.as_bytes()).ok_or_else(|| {
        Fault::new(format!(
            "unknown encoding {label:?}; try utf-8, utf-16, windows-1252, windows-1251, \
             shift_jis, gbk or euc-kr"
        ))
    })
}

fn known_binary(bytes: &[u8]) -> Option<&'static str> {
    Some(match bytes {
        [b'P', b'K', 3, 4, ..] => {
            "this is a workbook (.xlsx, .ods) or a zip archive, not text; save the sheet as CSV"
        }
        [0xD0, 0xCF, 0x11, 0xE0, ..] => {
            "this is a workbook (.xls), not text; save the sheet as CSV"
        }
        [0x1F, 0x8B, ..] => "this file is compressed with gzip; unpack it first",
        [b'%', b'P', b'D', b'F', b'-', ..] => "this is a PDF document, not a text file",
        [0xFF, 0xFE, 0, 0, ..] | [0, 0, 0xFE, 0xFF, ..] => "this file is UTF-32; save it as UTF-8",
        _ => return None,
    })
}

/// UTF-16 shows in the zero halves of its digits and punctuation, which all fall on one side.
fn recognise(bytes: &[u8]) -> Option<&'static Encoding> {
    let sample = &bytes[..bytes.len().min(SAMPLE_BYTES)];
    let zeros = |side| sample.iter().skip(side).step_by(2).filter(|&&byte| byte == 0).count();
    let dominates = |many: usize, few: usize| many > 4 * few && many * 16 >= sample.len();
    let (even, odd) = (zeros(0), zeros(1));
    if dominates(odd, even) {
        Some(UTF_16LE)
    } else if dominates(even, odd) {
        Some(UTF_16BE)
    } else {
        is_mostly_utf8(bytes).then_some(UTF_8)
    }
}

/// Reading UTF-8 with a few stray bytes in a code page would garble all its other names.
fn is_mostly_utf8(bytes: &[u8]) -> bool {
    let (mut letters, mut strays) = (0, 0);
    for chunk in bytes.utf8_chunks() {
        letters += chunk.valid().bytes().filter(|&byte| byte >= 0xC0).count();
        strays += chunk.invalid().len();
    }
    letters >= 3 * strays
}

fn guess(bytes: &[u8], warnings: &mut Vec<Fault>) -> &'static Encoding {
    let start = Encoding::ascii_valid_up_to(bytes).saturating_sub(SAMPLE_BYTES / 2);
    let end = bytes.len().min(start + SAMPLE_BYTES);
    let mut detector = chardetng::EncodingDetector::new();
    detector.feed(&bytes[start..end], end == bytes.len());
    let encoding = detector.guess(None, false);
    warnings.push(Fault::new(format!(
        "the file is not UTF-8 and was read as {}; if names look wrong, give its encoding with \
         --encoding",
        encoding.name()
    )));
    encoding
}

fn decode_strictly(bytes: &[u8], encoding: &'static Encoding) -> Result<String, Fault> {
    let mut decoder = encoding.new_decoder_without_bom_handling();
    let room = decoder.max_utf8_buffer_length_without_replacement(bytes.len());
    let mut text = String::with_capacity(room.expect("the file's size is limited"));
    match decoder.decode_to_string_without_replacement(bytes, &mut text, true).0 {
        DecoderResult::InputEmpty => Ok(text),
        DecoderResult::Malformed(..) | DecoderResult::OutputFull => {
            let read = unify_line_ends(&text);
            let message = format!(
                "the file is not valid {} text; save it as UTF-8, or give its encoding with \
                 --encoding",
                encoding.name()
            );
            Err(Fault::new(message).at_offset(&read, read.len()))
        }
    }
}

fn unify_line_ends(text: &str) -> String {
    // Windows programs that write CRLF in text mode produce CR CR LF.
    text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace('\r', "\n")
}

#[cfg(test)]
mod tests {
    use super::*;

    const TEXT: &str = "station,slots\nFräse 一,2\n";

    fn refusal(bytes: &[u8], encoding: Option<&str>) -> String {
        decode(bytes, encoding).unwrap_err().to_string()
    }

    #[test]
    fn every_unicode_form_and_line_end_gives_the_same_text() {
        for mark in ["", "\u{feff}"] {
            for end in ["\n", "\r\n", "\r"] {
                let saved = format!("{mark}{}", TEXT.replace('\n', end));
                let little = saved.encode_utf16().flat_map(u16::to_le_bytes).collect();
                let big = saved.encode_utf16().flat_map(u16::to_be_bytes).collect();
                for bytes in [little, big, saved.into_bytes()] {
                    let clean = Decoded { text: TEXT.into(), warnings: vec![] };
                    assert_eq!(decode(&bytes, None), Ok(clean));
                }
            }
        }
    }

    #[test]
    fn a_code_page_is_guessed_with_a_warning_or_given_without_one() {
        let text = "station\nТокарный станок\nСборка\n";
        let bytes = encoding_rs::WINDOWS_1251.encode(text).0;
        let guessed = decode(&bytes, None).unwrap();
        assert_eq!(guessed.text, text);
        assert!(guessed.warnings[0].message.contains("windows-1251"));
        assert_eq!(decode(&bytes, Some("cp1251")).unwrap().warnings, []);
    }

    #[test]
    fn a_stray_byte_in_utf8_is_shown_and_garbles_nothing() {
        let bytes = ["Fräse\nPrüfen\nÖlen\ncaf".as_bytes(), b"\xE9"].concat();
        assert!(refusal(&bytes, None).starts_with("line 4, column 4: the file is not valid UTF-8"));
        assert_eq!(decode(b"Fr\xE4se, Pr\xFCfen", None).unwrap().text, "Fräse, Prüfen");
    }

    #[test]
    fn what_is_not_text_is_refused_with_its_cause() {
        assert!(refusal(b"PK\x03\x04rest", None).contains("save the sheet as CSV"));
        assert!(refusal(b"station,slots,rate\n\0", None).starts_with("line 2, column 1"));
        assert!(refusal(b"a\n\xFF", Some("utf-8")).starts_with("line 2"));
        assert!(refusal(b"a", Some("klingon")).contains("unknown encoding"));
        assert!(refusal(&vec![b' '; MAX_FILE_BYTES + 1], None).contains("64 MiB"));
    }
}
