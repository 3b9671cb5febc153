//! OpenDocument spreadsheets. One element may stand for millions of cells, which calamine would all
//! make, and it knows no merged cells.

use std::collections::HashMap;
use std::io::{Cursor, read_to_string};

use calamine::{Dimensions, Ods, OdsError, Reader};
use parsched_text::{Fault, Sheet};
use quick_xml::events::{BytesStart, Event};
use zip::ZipArchive;

use super::collector::{Collector, Units};
use super::limits::{Usage, check_sheets};
use super::shown::NumberUnit;
use super::{damaged, locked};

/// The most that calamine makes of one run of spaces.
const MAX_SPACES: u64 = 32_767;

#[derive(Default)]
struct Layout {
    units: Units,
    merged: Vec<Dimensions>,
}

pub(super) fn read(bytes: &[u8]) -> Result<Vec<Sheet>, Fault> {
    let mut archive = ZipArchive::new(Cursor::new(bytes)).map_err(damaged)?;
    let mut part = |name| read_to_string(archive.by_name(name).map_err(damaged)?).map_err(damaged);
    if part("META-INF/manifest.xml")?.contains("encryption-data") {
        return Err(locked());
    }
    let layouts = layouts(&part("content.xml")?)?;
    let mut book = Ods::new(Cursor::new(bytes)).map_err(|why| match why {
        OdsError::InvalidMime(_) => Fault::new("this OpenDocument file is no spreadsheet"),
        why => damaged(why),
    })?;
    let (mut sheets, mut usage) = (Vec::new(), Usage::default());
    for (about, layout) in book.sheets_metadata().to_vec().iter().zip(layouts) {
        let mut collector = Collector::new(&mut usage);
        collector.put_range(&book.worksheet_range(&about.name).map_err(damaged)?, &layout.units)?;
        sheets.push(collector.finish(about, &layout.merged)?);
    }
    Ok(sheets)
}

/// Where the scan of a sheet stands. Rows and columns count from 0.
#[derive(Default)]
struct Scan {
    layout: Layout,
    row: u64,
    column: u64,
    /// How often the present row is repeated.
    rows: u64,
    /// The rows and columns up to the last cell with a value.
    extent: (u64, u64),
}

type Xml<'a> = quick_xml::Reader<&'a [u8]>;

/// One for each sheet.
fn layouts(content: &str) -> Result<Vec<Layout>, Fault> {
    let mut xml = Xml::from_str(content);
    xml.config_mut().expand_empty_elements = true;
    let (mut layouts, mut scan, mut usage) = (Vec::new(), None::<Scan>, Usage::default());
    loop {
        match (xml.read_event().map_err(damaged)?, &mut scan) {
            (Event::Start(tag), None) if tag.name().as_ref() == "table:table" => {
                scan = attributes(&tag)?.contains_key("table:name").then(Scan::default);
            }
            (Event::Start(tag), Some(scan)) => match tag.name().as_ref() {
                "table:table-row" => {
                    scan.row = scan.row.saturating_add(scan.rows);
                    scan.rows = count(&attributes(&tag)?, "table:number-rows-repeated");
                    scan.column = 0;
                }
                "table:table-cell" | "table:covered-table-cell" => {
                    scan.cell(&tag, &mut xml, &mut usage)?;
                }
                _ => {}
            },
            (Event::End(tag), _) if tag.name().as_ref() == "table:table" => {
                layouts.extend(scan.take().map(|scan| scan.layout));
                check_sheets(layouts.len())?;
            }
            (Event::Eof, _) => return Ok(layouts),
            _ => {}
        }
    }
}

impl Scan {
    fn cell(
        &mut self,
        tag: &BytesStart<'_>,
        xml: &mut Xml<'_>,
        usage: &mut Usage,
    ) -> Result<(), Fault> {
        let given = attributes(tag)?;
        let (shown, bytes) = content(xml)?;
        let (left, columns) = (self.column, count(&given, "table:number-columns-repeated"));
        self.column = left.saturating_add(columns);
        if !given.keys().any(|key| key.contains("value") || key == "table:formula") {
            return Ok(());
        }
        let (bottom, area) = (self.row.saturating_add(self.rows), self.extent.0 * self.extent.1);
        self.extent = (bottom, self.extent.1.max(self.column));
        let stored =
            given.iter().filter(|(key, _)| key.ends_with("-value") || *key == "table:formula");
        let bytes = bytes + stored.map(|(_, text)| text.len() as u64).sum::<u64>();
        let text_bytes = bytes.saturating_mul(self.rows).saturating_mul(columns);
        usage.add(self.extent.0.saturating_mul(self.extent.1) - area, text_bytes)?;

        // Within the limit on cells, all positions fit.
        let (top, left) = (self.row as u32, left as u32);
        let spanned = u32::try_from(count(&given, "table:number-rows-spanned")).unwrap_or(1);
        if spanned > 1 {
            let end = (top.saturating_add(spanned - 1), left);
            self.layout.merged.push(Dimensions::new((top, left), end));
        }
        let unit = match given.get("office:value-type").map(String::as_str) {
            Some("percentage") => Some(NumberUnit::Percent),
            Some("currency") => NumberUnit::of_display(&format!("{shown}$")),
            Some("float") => NumberUnit::of_display(&shown),
            _ => None,
        };
        for (row, unit) in
            unit.iter().flat_map(|unit| (top..bottom as u32).map(move |row| (row, unit)))
        {
            let cells = (left..self.column as u32).map(|column| ((row, column), unit.clone()));
            self.layout.units.extend(cells);
        }
        Ok(())
    }
}

/// Reads to the end of a cell. Returns its last paragraph, which follows any comment, and the most
/// bytes that its text may take.
fn content(xml: &mut Xml<'_>) -> Result<(String, u64), Fault> {
    let (mut shown, mut depth, mut spaces) = (String::new(), 1, 0_u64);
    let mut bytes = 0;
    while depth > 0 {
        match xml.read_event().map_err(damaged)? {
            Event::Start(tag) => {
                depth += 1;
                match tag.name().as_ref() {
                    "text:p" => shown.clear(),
                    "text:s" => spaces = spaces.saturating_add(count(&attributes(&tag)?, "text:c")),
                    _ => bytes += 1,
                }
            }
            Event::End(_) => depth -= 1,
            Event::Text(text) => {
                bytes += text.len() as u64;
                shown += &text;
            }
            Event::Eof => return Err(damaged("a cell does not end")),
            _ => bytes += 4,
        }
    }
    Ok((shown, bytes + spaces.min(MAX_SPACES)))
}

fn attributes(tag: &BytesStart<'_>) -> Result<HashMap<String, String>, Fault> {
    let pairs = tag.attributes().map(|attribute| {
        let attribute = attribute.map_err(damaged)?;
        Ok((attribute.key.as_ref().to_owned(), attribute.value.into_owned()))
    });
    pairs.collect()
}

/// A count that cannot be read is taken to be past every limit.
fn count(attributes: &HashMap<String, String>, key: &str) -> u64 {
    attributes.get(key).map_or(1, |text| text.parse().unwrap_or(u64::MAX).max(1))
}
