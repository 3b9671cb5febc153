//! Markings as bit fields in a few machine words, for the engines.
//!
//! Each place has a field with a spare *guard* bit on top. One subtraction then tests all the
//! input arcs in a word, and one addition fires them and shows any overflow.

mod compiled;
mod enabling;
mod net;
mod packing;
mod table;

pub use net::PackedNet;
pub use table::MarkingTable;

use crate::{FiringError, Net};

/// One word of a packed marking. A marking is a slice of [`PackedNet::words`] of them.
pub type Word = u64;

/// An error that may have come from firing a transition.
pub trait CausedByFiring: From<FiringError> {
    /// The firing error behind this one, if any.
    fn firing_error(&self) -> Option<&FiringError>;
}

impl CausedByFiring for FiringError {
    fn firing_error(&self) -> Option<&FiringError> {
        Some(self)
    }
}

/// Runs `job` on a packing of `net`, and again on a wider one whenever a place outgrows its field.
pub fn with_packed<T, E: CausedByFiring>(
    net: &Net,
    mut job: impl FnMut(&PackedNet) -> Result<T, E>,
) -> Result<T, E> {
    let mut packed = PackedNet::new(net);
    loop {
        let result = job(&packed);
        match result.as_ref().err().and_then(E::firing_error) {
            Some(&FiringError::Overflow(place)) => packed = packed.widened(place)?,
            _ => return result,
        }
    }
}
