//! The RON form of a net, which a person can write.
//!
//! ```
//! use parsched_net::file::{from_ron, to_ron};
//!
//! let text = r#"Net(
//!     version: 1,
//!     constants: {"machines": 2},
//!     places: [(name: "up", tokens: "machines"), (name: "down")],
//!     transitions: [
//!         (name: "fail", rate: 0.1, servers: Infinite, inputs: ["up"], outputs: ["down"]),
//!         (name: "repair", rate: 1, inputs: ["down"], outputs: ["up"]),
//!     ],
//!     reward: "2 * #up - X(repair)",
//! )"#;
//! let net = from_ron(text, &[("machines".to_owned(), 5.0)])?;
//! assert_eq!(net.places()[0].initial, 5);
//! assert_eq!(from_ron(&to_ron(&net), &[])?, net);
//! # Ok::<(), parsched_text::Faults>(())
//! ```

mod describe;
mod form;
mod resolve;
mod value;

pub use form::NetFile;
use indexmap::IndexMap;
use parsched_text::{Fault, Faults, RonNode};

use crate::Net;

/// Reads a net. `set` overrides its constants.
///
/// # Errors
/// The first fault of syntax, or else the faults of meaning, each with its line.
pub fn from_ron(text: &str, set: &[(String, f64)]) -> Result<Net, Faults> {
    let file: NetFile = parsched_text::from_ron(text)?;
    resolve::resolve(&file, set).map_err(|problems| locate(problems, text))
}

fn locate(problems: Vec<resolve::Problem>, text: &str) -> Faults {
    // The text may be long, so it is scanned once for all the problems.
    let mut fields = IndexMap::new();
    for field in RonNode::root(text).children() {
        let entries: Vec<_> = field.children().map(RonNode::offset).collect();
        fields.insert(field.name(), (field.offset(), entries));
    }
    let mut faults = Vec::new();
    for resolve::Problem { entry: (field, index), message } in problems {
        let mut fault = Fault::new(message);
        if let Some((start, entries)) = fields.get(&Some(field)) {
            let offset = index.and_then(|index| entries.get(index)).unwrap_or(start);
            fault = fault.at_offset(text, *offset);
        }
        faults.push(fault);
    }
    faults.sort_by_key(|fault| fault.line);
    faults.into()
}

/// Writes a net as [`from_ron`] reads it, without the fields that have their default.
pub fn to_ron(net: &Net) -> String {
    format!("Net{}", parsched_text::to_ron(&NetFile::from(net)))
}

impl NetFile {
    /// Validates the net.
    ///
    /// # Errors
    /// Its faults, which name their place or transition but no line.
    pub fn to_net(&self) -> Result<Net, Faults> {
        resolve::resolve(self, &[]).map_err(|problems| {
            let faults = problems.into_iter().map(|problem| Fault::new(problem.message));
            faults.collect::<Vec<_>>().into()
        })
    }
}
