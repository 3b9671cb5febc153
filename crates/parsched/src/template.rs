//! A workbook or a table to fill in.

use std::fmt;

use parsched_text::{Cell, Row, Sheet};
use serde::Serialize;

use crate::error::Error;
use crate::file::extension;
use crate::page::Page;

/// An example line that makes two products. Each table's first row has its titles.
const ROUTING: [&str; 7] = [
    "Product|Op|Description|Station|Time (min)|Std dev (min)|Setup (min)|Batch size|Yield|Rework to|Needs",
    "Shaft|10|Turn|Lathe|6|1.5",
    "Shaft|20|Mill|Mill|3|1",
    "Shaft|30|Gauge|Bench|2|0.5|||0.95|20",
    "Flange|10|Mill|Mill|4|1",
    "Flange|20|Face|Lathe|5|1.5",
    "Flange|30|Gauge|Bench|2|0.5",
];
const STATIONS: [&str; 4] =
    ["Station|Machines|Buffer|MTBF (h)|MTTR (min)", "Lathe|2|2|40|45", "Mill|1|2", "Bench|1|1"];
const PRODUCTS: [&str; 3] = ["Product|Mix|Margin|Demand/hour", "Shaft|2", "Flange|1"];

const NOTES: [(&str, &str); 18] = [
    ("Product", "The part that is made. Spell it the same way everywhere."),
    (
        "Op",
        "The number of the step, which sets the order. Two rows with one number are machines to choose from.",
    ),
    ("Description", "A short name for the step, to stand on the cards. Optional."),
    ("Station", "Where the step is done. Spell it the same way everywhere."),
    (
        "Time (min)",
        "The mean time for one job. Change the unit in the title, or type one in the cell, as in 90 s.",
    ),
    (
        "Std dev (min)",
        "The standard deviation of that time, or 0 if it never varies. If empty, it is as large as the mean.",
    ),
    (
        "Setup (min)",
        "The changeover that a machine needs first, if its last job was at another step. Optional.",
    ),
    ("Batch size", "The most jobs that one machine does at once, as in an oven. If empty, 1."),
    ("Yield", "The share of the jobs that pass, as 0.95 or 95%. If empty, all do."),
    ("Rework to", "The Op to which the other jobs go back. If empty, they are scrapped."),
    (
        "Needs",
        "An operator or a fixture that the step holds. List it as a station to say how many there are. Optional.",
    ),
    ("Machines", "How many identical machines the station has. If empty, 1."),
    ("Buffer", "How many jobs can wait in front of them. If empty, any number."),
    ("MTBF (h)", "A machine's mean working time between failures. If empty, it never fails."),
    ("MTTR (min)", "The mean time of a repair. It goes with MTBF."),
    (
        "Mix",
        "The product's share of the jobs that are started. If empty for all, the best paying are made.",
    ),
    ("Margin", "What a good job earns. If empty, 1."),
    (
        "Demand/hour",
        "The good jobs wanted, in place of a mix. The aim is then the shortest cycle time. If \
         empty for all, it is the most output.",
    ),
];

/// What [`template()`] makes.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Template {
    /// The name of the file.
    pub output: String,
    /// Its content, which is not serialised.
    #[serde(skip)]
    pub bytes: Vec<u8>,
    /// Sentences that the reader must not miss.
    pub warnings: Vec<String>,
}

/// A small example with a note on each column, as a file whose name, `output`, ends in `.xlsx` or `.csv`.
pub fn template(output: &str) -> Result<Template, Error> {
    let bytes = match extension(output).as_str() {
        "xlsx" => workbook().map_err(|why| Error::about(output, why))?,
        "csv" => table().into_bytes(),
        _ => return Err(Error::usage("the template's name must end in .xlsx or .csv")),
    };
    Ok(Template { output: output.to_owned(), bytes, warnings: Vec::new() })
}

fn workbook() -> Result<Vec<u8>, parsched_text::Fault> {
    let notes = NOTES.map(|(title, note)| format!("{title}|{note}"));
    let notes = std::iter::once("Column|What it holds").chain(notes.iter().map(String::as_str));
    let sheets = [
        sheet("Routing", ROUTING.map(cells)),
        sheet("Stations", STATIONS.map(cells)),
        sheet("Products", PRODUCTS.map(cells)),
        sheet("Notes", notes.map(cells)),
    ];
    let note_on =
        |title: &str| NOTES.iter().find(|note| note.0 == title).map(|note| note.1.to_owned());
    parsched_workbook::to_xlsx(&sheets, &note_on)
}

/// One table, in which each station and each product is described on its first row.
fn table() -> String {
    let mut rows = ROUTING.map(cells);
    for (other, key) in [(&STATIONS[..], 3), (&PRODUCTS[..], 0)] {
        let width = rows[0].len();
        for entry in other.iter().copied().map(cells) {
            let row =
                rows.iter_mut().find(|row| row[key] == entry[0]).expect("some step has each name");
            row.resize(width, Cell::default());
            row.extend_from_slice(&entry[1..]);
        }
    }
    let width = rows[0].len();
    for row in &mut rows {
        row.resize(width, Cell::default());
    }
    let notes = NOTES.map(|(title, note)| vec![Cell::text(format!("# {title}: {note}"))]);
    parsched_workbook::to_csv(&sheet("", rows.into_iter().chain(notes)))
}

fn cells(row: &str) -> Vec<Cell> {
    let cell = |text: &str| {
        if text.parse::<f64>().is_ok() { Cell::number(text) } else { Cell::text(text) }
    };
    row.split('|').map(cell).collect()
}

fn sheet(name: &str, rows: impl IntoIterator<Item = Vec<Cell>>) -> Sheet {
    Sheet::new(
        Some(name.into()),
        (1..).zip(rows).map(|(number, cells)| Row::new(number, cells)).collect(),
    )
}

impl fmt::Display for Template {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut page = Page::default();
        page.line(&format!("Wrote {}.", self.output));
        page.line("Put your line in place of the example, and give the file to `parsched check`.");
        page.fmt(f)
    }
}
