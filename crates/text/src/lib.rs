//! Turns the bytes of a user's file into text, and says where in it something is wrong.
//!
//! ```
//! let decoded = parsched_text::decode(b"\xEF\xBB\xBF[1,\r\n two]", None)?;
//! assert_eq!(decoded.text, "[1,\n two]");
//!
//! let faults = parsched_text::from_ron::<Vec<u32>>(&decoded.text).unwrap_err();
//! assert_eq!(faults.iter().next().and_then(|fault| fault.line), Some(2));
//! # Ok::<(), parsched_text::Faults>(())
//! ```

mod decode;
mod fault;
mod hidden;
mod ron_node;
mod ron_text;
mod sheet;

pub use decode::{Decoded, MAX_FILE_BYTES, decode};
pub use fault::{Bearing, Fault, Faults};
pub use hidden::{is_hidden, one_line, replace_hidden};
pub use ron_node::RonNode;
pub use ron_text::{from_ron, to_ron};
pub use sheet::{Cell, Row, Sheet};
