//! Plain markings.

use std::ops::{Deref, Index, IndexMut};

use crate::PlaceId;

/// The most tokens that a place may hold. Going past it is an error; counts never wrap.
pub const MAX_TOKENS: u32 = (1 << 31) - 1;

/// The number of tokens in each place, in the order of the places.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Marking(Vec<u32>);

impl From<Vec<u32>> for Marking {
    fn from(tokens: Vec<u32>) -> Self {
        Self(tokens)
    }
}

impl FromIterator<u32> for Marking {
    fn from_iter<I: IntoIterator<Item = u32>>(tokens: I) -> Self {
        Self(tokens.into_iter().collect())
    }
}

impl Deref for Marking {
    type Target = [u32];

    fn deref(&self) -> &[u32] {
        &self.0
    }
}

impl Index<PlaceId> for Marking {
    type Output = u32;

    fn index(&self, place: PlaceId) -> &u32 {
        &self.0[place.index()]
    }
}

impl IndexMut<PlaceId> for Marking {
    fn index_mut(&mut self, place: PlaceId) -> &mut u32 {
        &mut self.0[place.index()]
    }
}
