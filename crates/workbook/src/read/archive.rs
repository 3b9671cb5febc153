//! Measuring a zip archive by unpacking it, since the sizes that it declares may lie.

use std::io::{self, Cursor, Read};

use parsched_text::Fault;
use zip::ZipArchive;

use super::limits::{MAX_PARTS, MAX_UNPACKED_BYTES, too_large};
use super::{damaged, locked};

/// The memory that calamine takes for a cell style, beside its texts.
const STYLE_BYTES: u64 = 400;
/// Excel allows 65,490 styles.
const MAX_STYLE_BYTES: u64 = 200 << 20;

pub(super) enum Format {
    Xlsx,
    Ods,
}

pub(super) fn measure(bytes: &[u8]) -> Result<Format, Fault> {
    let mut archive = ZipArchive::new(Cursor::new(bytes)).map_err(damaged)?;
    if archive.len() > MAX_PARTS {
        return Err(too_large(&format!("it has over {MAX_PARTS} parts")));
    }
    let past_limit = || too_large(&format!("it unpacks to over {} MiB", MAX_UNPACKED_BYTES >> 20));
    let (mut left, mut format) = (MAX_UNPACKED_BYTES, None);
    for index in 0..archive.len() {
        if archive.by_index_raw(index).map_err(damaged)?.encrypted() {
            return Err(locked());
        }
        let part = archive.by_index(index).map_err(damaged)?;
        let name = String::from_utf8_lossy(part.name_raw()).to_lowercase();
        if part.size() > left {
            return Err(past_limit());
        }
        let mut styles = Vec::new();
        let mut part = part.take(left + 1);
        let size = match name.ends_with("styles.xml") {
            true => io::copy(&mut part, &mut styles),
            false => io::copy(&mut part, &mut io::sink()),
        };
        left = left.checked_sub(size.map_err(damaged)?).ok_or_else(past_limit)?;
        check_styles(&styles)?;
        match name.rsplit(['/', '\\']).next().unwrap_or_default() {
            "encrypted-package" => return Err(locked()),
            "workbook.xml" => format = Some(Format::Xlsx),
            "content.xml" => format = format.or(Some(Format::Ods)),
            _ => {}
        }
    }
    format.ok_or_else(|| {
        Fault::new("this archive is no .xlsx or .ods workbook; save the sheets as .xlsx")
    })
}

/// Each style, font, fill and border takes far more memory than its tag, and a style holds a copy of
/// its font's name and its number format.
fn check_styles(xml: &[u8]) -> Result<(), Fault> {
    let (mut count, mut longest) = (0, 0);
    for tag in xml.split(|&byte| byte == b'<') {
        let name = tag.split(|byte| b" \t\r\n/>".contains(byte)).next().unwrap_or_default();
        match name.rsplit(|&byte| byte == b':').next().unwrap_or_default() {
            b"xf" | b"font" | b"fill" | b"border" => count += 1,
            b"name" | b"numFmt" => longest = longest.max(tag.len() as u64),
            _ => {}
        }
    }
    if count * (STYLE_BYTES + 2 * longest) > MAX_STYLE_BYTES {
        return Err(too_large("it has more cell styles than a spreadsheet program allows"));
    }
    Ok(())
}
