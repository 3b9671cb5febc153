//! From a workbook's bytes to its sheets.
//!
//! calamine reads the values. It would unpack a small file into gigabytes, so each format is measured
//! first. That pass also finds what calamine does not tell: which numbers are shown with a unit.

mod archive;
mod collector;
mod limits;
mod ods;
mod shown;
mod xls;
mod xlsx;

use std::cell::Cell;
use std::fmt::Display;
use std::panic;
use std::sync::Once;

use parsched_text::{Fault, Sheet};

const ZIP: &[u8] = b"PK\x03\x04";
const COMPOUND_FILE: &[u8] = b"\xD0\xCF\x11\xE0";

/// Whether the bytes start as a workbook does. The name of a file often lies.
pub fn is_workbook(bytes: &[u8]) -> bool {
    bytes.starts_with(ZIP) || bytes.starts_with(COMPOUND_FILE)
}

/// The worksheets of an `.xlsx`, `.xlsm`, `.xls` or `.ods` file. A formula gives its stored result.
///
/// # Errors
/// The file is damaged, has a password, or is past a limit.
pub fn read(bytes: &[u8]) -> Result<Vec<Sheet>, Fault> {
    contained(|| {
        if bytes.starts_with(COMPOUND_FILE) {
            return xls::read(bytes);
        }
        match archive::measure(bytes)? {
            archive::Format::Xlsx => xlsx::read(bytes),
            archive::Format::Ods => ods::read(bytes),
        }
    })
}

fn damaged(cause: impl Display) -> Fault {
    Fault::new(format!(
        "the workbook is damaged ({cause}); open it in a spreadsheet program, and save it again"
    ))
}

fn locked() -> Fault {
    Fault::new("the workbook is locked by a password; save a copy without one")
}

/// calamine panics on some damaged files. That is a fault of the file, and prints no backtrace.
fn contained<T>(read: impl FnOnce() -> Result<T, Fault> + panic::UnwindSafe) -> Result<T, Fault> {
    thread_local!(static IS_READING: Cell<bool> = const { Cell::new(false) });
    static HOOK: Once = Once::new();
    HOOK.call_once(|| {
        let usual = panic::take_hook();
        panic::set_hook(Box::new(move |panic| {
            if !IS_READING.get() {
                usual(panic);
            }
        }));
    });
    IS_READING.set(true);
    let outcome = panic::catch_unwind(read);
    IS_READING.set(false);
    outcome.unwrap_or_else(|_| Err(damaged("its records contradict each other")))
}
