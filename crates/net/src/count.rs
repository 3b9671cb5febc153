//! Quantities that a rule may test.

use crate::{Net, PlaceId};

/// Something that a person can count: the tokens in some places together.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Count {
    /// A plural noun phrase, such as "jobs at stages 2 to 4".
    pub label: String,
    /// The places, sorted.
    pub places: Vec<PlaceId>,
}

impl Count {
    /// The sum of the tokens in `places`.
    pub fn new(label: impl Into<String>, places: impl IntoIterator<Item = PlaceId>) -> Self {
        let mut places: Vec<_> = places.into_iter().collect();
        places.sort_unstable();
        places.dedup();
        Self { label: label.into(), places }
    }

    /// One count for each place of `net`.
    pub fn per_place(net: &Net) -> Vec<Self> {
        net.place_ids()
            .map(|id| Self::new(format!("tokens in {}", net[id].words()), [id]))
            .collect()
    }

    /// The value where each place holds `tokens(place)`.
    #[inline]
    pub fn evaluate(&self, tokens: impl Fn(PlaceId) -> u32) -> u64 {
        self.places.iter().map(|&place| u64::from(tokens(place))).sum()
    }
}
