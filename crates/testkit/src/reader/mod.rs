//! A reader who knows a line only from its table, and its interlocks only from their words.
//!
//! Nothing here calls the product, so that tests can hold the product against it. Words that it does
//! not know make it panic.

mod condition;
mod cursor;
mod general;
mod table;

pub use condition::{Condition, Jobs};
pub use cursor::Cursor;
pub use general::GeneralRule;
pub use table::{Job, Outcome, Places, Station, Status, Step, Table, exponential};
