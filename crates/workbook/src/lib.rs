//! The cells of `.xlsx`, `.xls` and `.ods` workbooks, read within limits and written as plain values.
//!
//! ```
//! use parsched_text::{Cell, Row, Sheet};
//!
//! let row = Row::new(1, vec![Cell::text("=1+1"), Cell::number("2.5")]);
//! let sheets = [Sheet::new(Some("Times".into()), vec![row])];
//!
//! let bytes = parsched_workbook::to_xlsx(&sheets, &|_| None)?;
//! assert_eq!(parsched_workbook::read(&bytes)?, sheets);
//! assert_eq!(parsched_workbook::to_csv(&sheets[0]), "'=1+1,2.5\n");
//! # Ok::<(), parsched_text::Fault>(())
//! ```

mod read;
mod write;

pub use read::{is_workbook, read};
pub use write::{to_csv, to_xlsx};
