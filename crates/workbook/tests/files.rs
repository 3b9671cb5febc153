//! Workbooks as spreadsheet programs save them, and as they get damaged or blown up.

use std::io::{Cursor, Read, Write};

use parsched_text::{Cell, Row, Sheet};
use parsched_workbook::{read, to_csv, to_xlsx};
use rand::{Rng, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;
use zip::write::SimpleFileOptions;
use zip::{CompressionMethod, ZipArchive, ZipWriter};

const FORMATS: [&str; 3] = ["xlsx", "xls", "ods"];
const FIRST_SHEET: &str = "xl/worksheets/sheet1.xml";

/// One workbook, as LibreOffice saves it in each format.
fn gears(format: &str) -> Vec<u8> {
    std::fs::read(format!("{}/../../fixtures/sheets/gears.{format}", env!("CARGO_MANIFEST_DIR")))
        .unwrap()
}

type Parts = Vec<(String, Vec<u8>)>;

fn unpacked(bytes: &[u8]) -> Parts {
    let mut archive = ZipArchive::new(Cursor::new(bytes)).unwrap();
    let part = |index| {
        let (mut part, mut content) = (archive.by_index(index).unwrap(), Vec::new());
        part.read_to_end(&mut content).unwrap();
        (String::from_utf8_lossy(part.name_raw()).into_owned(), content)
    };
    (0..ZipArchive::new(Cursor::new(bytes)).unwrap().len()).map(part).collect()
}

fn packed(parts: &Parts, method: CompressionMethod) -> Vec<u8> {
    let mut archive = ZipWriter::new(Cursor::new(Vec::new()));
    let level = (method == CompressionMethod::Deflated).then_some(1);
    for (name, content) in parts {
        let options =
            SimpleFileOptions::default().compression_method(method).compression_level(level);
        archive.start_file(name, options).unwrap();
        archive.write_all(content).unwrap();
    }
    archive.finish().unwrap().into_inner()
}

fn edited(format: &str, edits: &[(&str, &str, &str)]) -> Vec<u8> {
    let mut parts = unpacked(&gears(format));
    for &(name, old, new) in edits {
        let (_, content) = parts.iter_mut().find(|part| part.0 == name).unwrap();
        let text = String::from_utf8_lossy(content);
        assert!(text.contains(old), "{name} has no {old}");
        *content = text.replacen(old, new, 1).into_bytes();
    }
    packed(&parts, CompressionMethod::Deflated)
}

fn records(bytes: &[u8]) -> Vec<u8> {
    let mut records = Vec::new();
    let mut file = cfb::CompoundFile::open(Cursor::new(bytes)).unwrap();
    file.open_stream("Workbook").unwrap().read_to_end(&mut records).unwrap();
    records
}

fn compound_file(name: &str, content: &[u8]) -> Vec<u8> {
    let mut file = cfb::CompoundFile::create(Cursor::new(Vec::new())).unwrap();
    file.create_stream(name).unwrap().write_all(content).unwrap();
    file.into_inner().into_inner()
}

fn record(kind: u16, data: &[u8]) -> Vec<u8> {
    [&kind.to_le_bytes(), &(data.len() as u16).to_le_bytes(), data].concat()
}

/// A binary workbook with one shared text of `length` letters, in each of `cells`.
fn binary_with_text(length: u16, cells: impl Iterator<Item = (u16, u16)>) -> Vec<u8> {
    let bof = |kind: u8| record(0x0809, &[&[0, 6, kind, 0][..], &[0; 12]].concat());
    let letters = vec![b'x'; length.into()];
    let mut texts = Vec::new();
    for (index, part) in letters.chunks(8000).enumerate() {
        texts.extend(match index {
            0 => record(
                0x00FC,
                &[&[1, 0, 0, 0, 1, 0, 0, 0][..], &length.to_le_bytes(), &[0], part].concat(),
            ),
            _ => record(0x003C, &[&[0], part].concat()),
        });
    }
    let sheet = |start: usize| {
        record(0x0085, &[&(start as u32).to_le_bytes()[..], &[0, 0, 1, 0, b'S']].concat())
    };
    let head = |start| [bof(5), sheet(start), texts.clone(), record(0x000A, &[])].concat();
    let labels = cells.flat_map(|(row, column)| {
        record(0x00FD, &[&row.to_le_bytes()[..], &column.to_le_bytes(), &[0; 6]].concat())
    });
    compound_file(
        "Workbook",
        &[head(head(0).len()), bof(16), labels.collect(), record(0x000A, &[])].concat(),
    )
}

#[track_caller]
fn assert_refused(bytes: &[u8], cause: &str) {
    let refusal = read(bytes).unwrap_err().to_string();
    assert!(refusal.contains(cause), "no `{cause}` in: {refusal}");
}

fn texts(row: &Row) -> String {
    row.cells.iter().map(|cell| cell.text.as_str()).collect::<Vec<_>>().join("|")
}

#[test]
fn every_format_gives_the_cells_as_they_were_typed() {
    for format in FORMATS {
        let sheets = read(&gears(format)).unwrap();
        let names: Vec<_> =
            sheets.iter().map(|sheet| (sheet.name.as_deref().unwrap(), sheet.is_hidden)).collect();
        assert_eq!(
            names,
            [("Routing", false), ("Machines", false), ("Parts", false), ("Old", true)]
        );
        // Merged cells, a formula, times of day, a unit in the format, and a percentage.
        let second = &sheets[0].rows[4];
        assert_eq!(
            (second.number, &*texts(second)),
            (7, "|Gear|10|Hob 2|0:03:00|0:00:18|10 min|0.5%"),
            "{format}"
        );
        assert!(
            second.cells[1].is_merged && !second.cells[3].is_merged && second.cells[7].is_number
        );
        assert_eq!(texts(&sheets[1].rows[1]), "Hob 1|1|2|36:00:00|0:45:00", "{format}");
        assert_eq!(texts(&sheets[2].rows[1]), "Gear|75%|$12.5", "{format}");
    }
}

#[test]
fn a_formula_without_a_result_is_no_empty_cell() {
    let row = r#"<row r="20"><c r="A20"><f>1+1</f><v></v></c><c r="B20" t="str"><f>""</f><v></v></c></row></sheetData>"#;
    let sheets = read(&edited("xlsx", &[(FIRST_SHEET, "</sheetData>", row)])).unwrap();
    assert_eq!(texts(sheets[0].rows.last().unwrap()), "#FORMULA-WITHOUT-RESULT!");
}

#[test]
fn a_locked_or_foreign_file_is_refused_with_its_cause() {
    assert_refused(&compound_file("EncryptedPackage", &[7; 99]), "locked by a password");
    let mut binary = records(&gears("xls"));
    binary.splice(20..20, record(0x002F, &[0; 6]));
    assert_refused(&compound_file("Workbook", &binary), "locked by a password");
    let sealed = "<manifest:encryption-data/></manifest:manifest>";
    assert_refused(
        &edited("ods", &[("META-INF/manifest.xml", "</manifest:manifest>", sealed)]),
        "locked by a password",
    );
    assert_refused(&compound_file("WordDocument", &[7; 99]), "no workbook");
    assert_refused(
        &packed(&vec![("word/document.xml".into(), vec![7])], CompressionMethod::Stored),
        "no .xlsx or .ods",
    );
    for format in FORMATS {
        assert_refused(&gears(format)[..3000], "damaged");
    }
}

#[test]
fn a_small_file_cannot_ask_for_much_memory() {
    let mut parts = unpacked(&gears("xlsx"));
    parts.push(("xl/media/blank".into(), vec![0; 101 << 20]));
    let mut bomb = packed(&parts, CompressionMethod::Deflated);
    assert_refused(&bomb, "unpacks to over 100 MiB");
    let declared = (101_u32 << 20).to_le_bytes();
    while let Some(at) = bomb.windows(4).position(|bytes| bytes == declared) {
        bomb[at..at + 4].copy_from_slice(&[9, 0, 0, 0]);
    }
    assert!(read(&bomb).is_err());

    let long = format!("<si><t>{}</t></si><si>", "x".repeat(1 << 20));
    let rows = format!("{}</sheetData>", r#"<row><c t="s"><v>0</v></c></row>"#.repeat(100));
    let shared = edited(
        "xlsx",
        &[("xl/sharedStrings.xml", "<si>", &long), (FIRST_SHEET, "</sheetData>", &rows)],
    );
    assert_refused(&shared, "over 64 MiB of text");
    let styles = format!("{}</cellXfs>", "<xf/>".repeat(600_000));
    assert_refused(&edited("xlsx", &[("xl/styles.xml", "</cellXfs>", &styles)]), "cell styles");

    let repeated = |rows: u32, text: &str| {
        let row = format!(
            r#"<table:table-row table:number-rows-repeated="{rows}"><table:table-cell office:value-type="string" table:number-columns-repeated="1000"><text:p>{text}</text:p></table:table-cell></table:table-row><table:table-row "#
        );
        edited("ods", &[("content.xml", "<table:table-row ", &row)])
    };
    assert_refused(&repeated(90_000, "x"), "span over 2000000 cells");
    assert_refused(&repeated(1000, r#"<text:s text:c="30000"/>"#), "over 64 MiB of text");

    let one = read(&binary_with_text(30_000, [(0, 0)].into_iter())).unwrap();
    assert_eq!(one[0].rows[0].text(0).len(), 30_000);
    assert_refused(
        &binary_with_text(30_000, (0..60_000).map(|row| (row, 0))),
        "over 64 MiB of text",
    );
    assert_refused(
        &binary_with_text(1, [(0, 0), (65_535, 255)].into_iter()),
        "span over 2000000 cells",
    );
}

#[test]
fn a_sheet_that_is_too_long_or_too_wide_is_cut_and_says_so() {
    for (rows, line, cause) in [
        ("<row><c><v>1</v></c></row>".repeat(5000), 3003, "too many rows"),
        (
            r#"<row r="1048576"><c r="XFD1048576"><v>1</v></c></row>"#.into(),
            1_048_576,
            "over 1000 cells",
        ),
    ] {
        let sheets =
            read(&edited("xlsx", &[(FIRST_SHEET, "</sheetData>", &(rows + "</sheetData>"))]))
                .unwrap();
        let excess = sheets[0].excess.as_ref().unwrap();
        assert!(excess.line == Some(line) && excess.message.contains(cause), "{excess}");
        assert!(sheets[0].rows.len() <= Sheet::MAX_ROWS && sheets[1].excess.is_none());
    }
}

fn mangle(bytes: &mut Vec<u8>, random: &mut impl Rng) {
    const PIECES: [&[u8]; 9] =
        [b"", b"0", b"9", b"99999999999", b"-", b"\"", b"<", b"\xFF\xFF", b"\0"];
    for _ in 0..random.random_range(1..=3) {
        // Digits are positions, counts and sizes.
        let from = random.random_range(0..=bytes.len());
        let digit = bytes[from..].iter().position(u8::is_ascii_digit).filter(|_| random.random());
        let (start, piece) =
            (from + digit.unwrap_or(0), PIECES[random.random_range(0..PIECES.len())]);
        let length = [piece.len(), piece.len(), 1, 40][random.random_range(0..4)];
        bytes.splice(start..bytes.len().min(start + length), piece.iter().copied());
    }
}

#[test]
fn mangled_workbooks_are_read_or_refused() {
    let random = &mut Xoshiro256PlusPlus::seed_from_u64(0);
    for format in FORMATS {
        let original = gears(format);
        let (mut accepted, mut refused) = (0, 0);
        for round in 0..2000 {
            let mut bytes = original.clone();
            // Most damage to the container ends at its checksums, so most goes inside it.
            if round % 5 == 0 {
                mangle(&mut bytes, random);
            } else if format == "xls" {
                let mut records = records(&bytes);
                mangle(&mut records, random);
                bytes = compound_file("Workbook", &records);
            } else {
                let mut parts = unpacked(&bytes);
                let is_read = |name: &str| name.starts_with("xl/") || name == "content.xml";
                let mut read: Vec<_> = parts.iter_mut().filter(|part| is_read(&part.0)).collect();
                let chosen = random.random_range(0..read.len());
                mangle(&mut read[chosen].1, random);
                bytes = packed(&parts, CompressionMethod::Stored);
            }
            match read(&bytes) {
                Ok(_) => accepted += 1,
                Err(fault) => {
                    // That is what a panic becomes. Only calamine's reader of .xls is known to have any.
                    let has_panicked = fault.message.contains("contradict");
                    assert!(!has_panicked || format == "xls", "{format}, round {round}");
                    refused += 1;
                }
            }
        }
        assert!(accepted > 30 && refused > 30, "{format}: {accepted} and {refused}");
    }
}

#[test]
fn text_that_is_written_is_never_a_formula() {
    let live = ["=1+1", "+1", "-A1", "@SUM(A1)", " =1", "a;=1", "\t=1", "{=1}"];
    let cells = live.iter().copied().map(Cell::text).chain([Cell::number("-2")]);
    let sheet = Sheet::new(Some("S".into()), vec![Row::new(1, cells.collect())]);
    assert_eq!(to_csv(&sheet), "'=1+1,'+1,'-A1,'@SUM(A1),' =1,a;'=1,\t'=1,{=1},-2\n");
    let bytes = to_xlsx(std::slice::from_ref(&sheet), &|_| None).unwrap();
    let (_, xml) = unpacked(&bytes).into_iter().find(|part| part.0 == FIRST_SHEET).unwrap();
    assert!(!String::from_utf8(xml).unwrap().contains("<f"));
    assert_eq!(read(&bytes).unwrap(), [sheet]);
}
