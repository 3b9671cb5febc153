//! The limits that keep the memory for a workbook to a few hundred megabytes.

use parsched_text::Fault;

pub(super) const MAX_UNPACKED_BYTES: u64 = 100 << 20;
pub(super) const MAX_PARTS: usize = 10_000;
const MAX_SHEETS: usize = 200;
pub(super) const MAX_CELLS: u64 = 2_000_000;
const MAX_TEXT_BYTES: u64 = 64 << 20;

pub(super) fn too_large(what: &str) -> Fault {
    Fault::new(format!(
        "the workbook is too large: {what}; copy the sheets that describe the line to a new one"
    ))
}

pub(super) fn too_many_cells() -> Fault {
    too_large(&format!("its sheets span over {MAX_CELLS} cells"))
}

pub(super) fn check_sheets(count: usize) -> Result<(), Fault> {
    if count > MAX_SHEETS {
        return Err(too_large(&format!("it has over {MAX_SHEETS} sheets")));
    }
    Ok(())
}

/// What the sheets so far take in memory. One stored text may fill any number of cells.
#[derive(Default)]
pub(super) struct Usage {
    cells: u64,
    text_bytes: u64,
}

impl Usage {
    pub(super) fn add(&mut self, cells: u64, text_bytes: u64) -> Result<(), Fault> {
        self.cells = self.cells.saturating_add(cells);
        self.text_bytes = self.text_bytes.saturating_add(text_bytes);
        if self.cells > MAX_CELLS {
            return Err(too_many_cells());
        }
        if self.text_bytes > MAX_TEXT_BYTES {
            let limit = MAX_TEXT_BYTES >> 20;
            return Err(too_large(&format!("its cells hold over {limit} MiB of text")));
        }
        Ok(())
    }
}
