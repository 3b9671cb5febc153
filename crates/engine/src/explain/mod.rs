//! Why a policy has the decisions that it has.

mod conflicts;
mod contention;
mod marking;

pub use conflicts::{Conflict, Conflicts, conflicts};
pub use marking::{Explained, Opening, explain, explain_with};
