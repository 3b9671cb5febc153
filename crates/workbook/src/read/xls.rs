//! Excel's binary workbooks. The records and their fields are those of Microsoft's \[MS-XLS\].

use std::collections::HashMap;
use std::io::{Cursor, Read, Seek, Write};

use calamine::{Reader, SheetType, Xls, XlsError, XlsOptions};
use cfb::CompoundFile;
use parsched_text::{Fault, Sheet};

use super::collector::{Collector, Units};
use super::limits::{MAX_CELLS, Usage, check_sheets, too_many_cells};
use super::shown::NumberUnit;
use super::{damaged, locked};

const FORMULA: u16 = 0x0006;
const EOF: u16 = 0x000A;
const FILE_PASS: u16 = 0x002F;
const CONTINUE: u16 = 0x003C;
const BOUND_SHEET: u16 = 0x0085;
const MUL_RK: u16 = 0x00BD;
const XF: u16 = 0x00E0;
const SST: u16 = 0x00FC;
const LABEL_SST: u16 = 0x00FD;
const NUMBER: u16 = 0x0203;
const ARRAY: u16 = 0x0221;
const RK: u16 = 0x027E;
const FORMAT: u16 = 0x041E;
const SHARED_FORMULA: u16 = 0x04BC;
const BOF: u16 = 0x0809;
/// The version of Excel 97 and later. Older files have no shared texts, and other formats.
const BIFF8: u16 = 0x0600;

pub(super) fn read(bytes: &[u8]) -> Result<Vec<Sheet>, Fault> {
    let mut file = CompoundFile::open(Cursor::new(bytes.to_vec())).map_err(damaged)?;
    // An .xlsx file with a password is packed like this too.
    if file.exists("EncryptedPackage") {
        return Err(locked());
    }
    let name = ["Workbook", "Book"].into_iter().find(|name| file.is_stream(name));
    let name = name.ok_or_else(|| Fault::new("this Office file is no workbook"))?;
    let (mut stream, mut records) = (file.open_stream(name).map_err(damaged)?, Vec::new());
    (&mut stream).take(bytes.len() as u64).read_to_end(&mut records).map_err(damaged)?;
    let mut scan = Scan::default();
    scan.run(&mut records)?;
    let rewritten = stream.rewind().and_then(|()| stream.write_all(&records));
    rewritten.and_then(|()| stream.flush()).map_err(damaged)?;
    drop((stream, records));

    let mut options = XlsOptions::default();
    options.max_cells = MAX_CELLS as usize;
    let mut book = Xls::new_with_options(file.into_inner(), options).map_err(|why| match why {
        XlsError::CellLimitExceeded { .. } => too_many_cells(),
        why => damaged(why),
    })?;
    let (mut sheets, mut usage) = (Vec::new(), Usage::default());
    for (about, start) in book.sheets_metadata().to_vec().iter().zip(scan.starts) {
        let units = scan.units.remove(&start).unwrap_or_default();
        if about.typ == SheetType::WorkSheet {
            let mut collector = Collector::new(&mut usage);
            collector.put_range(&book.worksheet_range(&about.name).map_err(damaged)?, &units)?;
            let merged = book.merge_cells_by_sheet_name(&about.name).map_err(damaged)?;
            sheets.push(collector.finish(about, &merged)?);
        }
    }
    Ok(sheets)
}

#[derive(Default)]
struct Scan {
    /// Where each sheet's records start.
    starts: Vec<usize>,
    /// By the start of a sheet.
    units: HashMap<usize, Units>,
    /// The records that have begun and not ended: a sheet's, and those of a chart in it.
    open: Vec<usize>,
    is_biff8: bool,
    formats: HashMap<u16, Option<NumberUnit>>,
    /// The format of each cell style.
    styles: Vec<u16>,
    /// The characters of each shared text.
    lengths: Vec<u16>,
    usage: Usage,
}

impl Scan {
    /// Also empties the formulas, which calamine would spell out for each cell that shares one.
    fn run(&mut self, stream: &mut [u8]) -> Result<(), Fault> {
        let mut at = 0;
        while let Some((kind, data)) = record(stream, at) {
            let next = at + 4 + data.len();
            match kind {
                FILE_PASS => return Err(locked()),
                SST => self.lengths = text_lengths(stream, at),
                _ => self.visit(kind, data, at)?,
            }
            match kind {
                ARRAY | SHARED_FORMULA => stream[at..at + 2].fill(0xFF),
                FORMULA if next >= at + 26 => stream[at + 24..at + 26].fill(0),
                _ => {}
            }
            at = next;
        }
        // A sheet that starts anywhere else has not been measured.
        let mut distinct = self.starts.clone();
        distinct.sort_unstable();
        distinct.dedup();
        distinct.retain(|start| self.units.contains_key(start));
        if distinct.len() < self.starts.len() {
            return Err(damaged("a sheet is missing"));
        }
        Ok(())
    }

    fn visit(&mut self, kind: u16, data: &[u8], at: usize) -> Result<(), Fault> {
        let (first, second) = (word(data, 0), word(data, 2));
        match kind {
            BOF => {
                self.is_biff8 |= at == 0 && first == BIFF8;
                if self.open.is_empty() && self.starts.contains(&at) {
                    self.units.insert(at, Units::new());
                }
                self.open.push(at);
            }
            EOF => drop(self.open.pop()),
            BOUND_SHEET => {
                self.starts.push(long(data, 0));
                check_sheets(self.starts.len())?;
            }
            FORMAT if self.is_biff8 => {
                self.formats.insert(first, NumberUnit::of_code(&format_code(data)));
            }
            XF => self.styles.push(second),
            LABEL_SST => {
                let length = self.lengths.get(long(data, 6)).copied().unwrap_or(0);
                self.usage.add(1, length.into())?;
            }
            NUMBER | RK | FORMULA => self.number((first, second), word(data, 4))?,
            MUL_RK => {
                let numbers = data.get(4..).unwrap_or_default().chunks_exact(6);
                for (column, number) in (second..=u16::MAX).zip(numbers) {
                    self.number((first, column), word(number, 0))?;
                }
            }
            _ => {}
        }
        Ok(())
    }

    fn number(&mut self, (row, column): (u16, u16), style: u16) -> Result<(), Fault> {
        let unit = self.styles.get(usize::from(style)).and_then(|&format| {
            self.formats.get(&format).cloned().unwrap_or_else(|| NumberUnit::of_id(format.into()))
        });
        let units = self.open.last().and_then(|start| self.units.get_mut(start));
        if let Some((units, unit)) = units.zip(unit) {
            units.insert((row.into(), column.into()), unit);
        }
        self.usage.add(1, 0)
    }
}

fn record(stream: &[u8], at: usize) -> Option<(u16, &[u8])> {
    Some((word(stream, at), stream.get(at + 4..at + 4 + usize::from(word(stream, at + 2)))?))
}

/// 0 past the end.
fn word(data: &[u8], at: usize) -> u16 {
    data.get(at..at + 2).map_or(0, |bytes| u16::from_le_bytes([bytes[0], bytes[1]]))
}

fn long(data: &[u8], at: usize) -> usize {
    usize::from(word(data, at)) | usize::from(word(data, at + 2)) << 16
}

fn format_code(data: &[u8]) -> String {
    match data.get(4..) {
        Some([0, bytes @ ..]) => bytes.iter().copied().map(char::from).collect(),
        Some([_, bytes @ ..]) => {
            let units: Vec<_> = bytes.chunks_exact(2).map(|pair| word(pair, 0)).collect();
            String::from_utf16_lossy(&units)
        }
        _ => String::new(),
    }
}

/// The lengths in the table of shared texts, whose record is at `at` and goes on in those after it.
fn text_lengths(stream: &[u8], mut at: usize) -> Vec<u16> {
    let mut parts = std::iter::from_fn(|| {
        let (kind, data) = record(stream, at)?;
        at += 4 + data.len();
        Some((kind, data))
    });
    let mut data = parts.next().and_then(|(_, data)| data.get(8..)).unwrap_or_default();
    let mut parts = parts.map_while(|(kind, data)| (kind == CONTINUE).then_some(data));
    let mut lengths = Vec::new();
    let mut skip_text = || {
        while data.is_empty() {
            data = parts.next()?;
        }
        let (mut left, mut flags) = (usize::from(word(data, 0)), *data.get(2)?);
        lengths.push(word(data, 0));
        // Runs of fonts and phonetic data follow the characters, and their sizes come before.
        let (mut head, mut tail) = (3, 0);
        if flags & 8 != 0 {
            (head, tail) = (head + 2, 4 * usize::from(word(data, head)));
        }
        if flags & 4 != 0 {
            (head, tail) = (head + 4, tail + long(data, head));
        }
        data = data.get(head..)?;
        loop {
            let width = 1 + usize::from(flags & 1);
            let here = left.min(data.len() / width);
            (data, left) = (&data[here * width..], left - here);
            if left == 0 {
                break;
            }
            // Each record says anew how wide the characters are.
            (flags, data) = parts.next()?.split_first().map(|(&flags, rest)| (flags, rest))?;
        }
        while tail > data.len() {
            (tail, data) = (tail - data.len(), parts.next()?);
        }
        data = &data[tail..];
        Some(())
    };
    while skip_text().is_some() {}
    lengths
}
