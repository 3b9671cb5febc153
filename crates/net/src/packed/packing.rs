//! Where each place's tokens lie in a packed marking.

use super::Word;
use crate::{Net, PlaceId};

/// Bits that hold [`crate::MAX_TOKENS`].
pub(super) const MAX_BITS: u32 = 31;

#[derive(Clone, Copy, Debug)]
pub(super) struct Field {
    pub(super) word: u32,
    pub(super) shift: u32,
    /// The most tokens that fit, which is also the field's mask.
    pub(super) max: u32,
}

#[derive(Debug)]
pub(super) struct Packing {
    pub(super) fields: Vec<Field>,
    pub(super) words: usize,
}

impl Field {
    pub(super) fn guard(self) -> Word {
        (Word::from(self.max) + 1) << self.shift
    }

    pub(super) fn bits(self) -> u32 {
        self.max.count_ones()
    }
}

impl Packing {
    /// Sizes each field by its place's capacity or hint, or else by the largest initial marking.
    pub(super) fn guess(net: &Net) -> Self {
        let typical = net.places().iter().map(|place| place.initial).max().unwrap_or(0);
        let mut most: Vec<u32> = (net.places().iter())
            .map(|place| place.capacity.or(place.bound_hint).unwrap_or(typical).max(place.initial))
            .collect();
        // The word-wide tests need every constant weight to fit its field.
        for arc in net.transitions().iter().flat_map(|transition| transition.arcs()) {
            let most = &mut most[arc.place.index()];
            *most = (*most).max(arc.weight.as_number().unwrap_or(0.0) as u32);
        }
        Self::with_bits(most.into_iter().map(|most| most.max(1).ilog2() + 1))
    }

    /// Doubles the field of `place`, and adds a bit to others, since places tend to grow together.
    pub(super) fn widened(&self, place: PlaceId) -> Self {
        Self::with_bits(self.fields.iter().enumerate().map(|(index, field)| {
            if index == place.index() { field.bits() * 2 + 1 } else { field.bits() + 1 }
        }))
    }

    pub(super) fn fields_in(&self, word: usize) -> &[Field] {
        let before = |word| self.fields.partition_point(|field| (field.word as usize) < word);
        &self.fields[before(word)..before(word + 1)]
    }

    fn with_bits(bits: impl Iterator<Item = u32>) -> Self {
        let (mut word, mut used) = (0, 0);
        let fields = bits
            .map(|bits| {
                let bits = bits.min(MAX_BITS);
                if used + bits + 1 > Word::BITS {
                    (word, used) = (word + 1, 0);
                }
                let field = Field { word, shift: used, max: (1 << bits) - 1 };
                used += bits + 1;
                field
            })
            .collect();
        Self { fields, words: word as usize + 1 }
    }
}
