//! The part of a marking that its refinement depends on.
//!
//! From any one marking only some untimed transitions can come to fire: the enabled ones, and
//! those for which every lacking input has a supplier among these. Markings that agree on that set
//! and on its input places allow the same sequences. Their reaches differ by a shift, so Algorithm 1
//! keeps the same options at all of them.

use parsched_net::packed::{PackedNet, Word};
use parsched_net::{PlaceId, TransitionId};

/// A set of untimed transitions, one bit each.
type Set = u64;

/// Nets that fit a [`Set`] seldom have longer markings, and each word makes a key dearer.
const MAX_WORDS: usize = 8;

#[derive(Debug)]
pub(crate) struct Locality {
    /// For each transition, its bit; 0 if it is timed.
    bits: Vec<Set>,
    /// In the order of their bits.
    untimed: Vec<Untimed>,
}

#[derive(Debug)]
struct Untimed {
    /// Each input place, the tokens needed, and the transitions that add to it.
    needs: Vec<(PlaceId, u32, Set)>,
    /// The fields of those places.
    reads: Vec<Word>,
    /// The transitions that need a place to which this one adds.
    followers: Set,
}

impl Locality {
    /// For an order-free net. `None` if it is too large, or if inhibitors or capacities matter.
    pub(crate) fn new(packed: &PackedNet) -> Option<Self> {
        let net = packed.net();
        let ids: Vec<_> = net.transition_ids().filter(|&id| !net[id].is_timed()).collect();
        if ids.len() > Set::BITS as usize || packed.words() > MAX_WORDS {
            return None;
        }
        let mut bits = vec![0; net.transitions().len()];
        let mut suppliers: Vec<Set> = vec![0; net.places().len()];
        for (position, &id) in ids.iter().enumerate() {
            bits[id.index()] = 1 << position;
            for (place, _) in net[id].effect()?.into_iter().filter(|&(_, change)| change > 0) {
                suppliers[place.index()] |= 1 << position;
            }
            let may_overfill = net[id].outputs.iter().any(|arc| net[arc.place].capacity.is_some());
            if may_overfill || !net[id].inhibitors.is_empty() {
                return None;
            }
        }
        let mut untimed = Vec::new();
        for &id in &ids {
            let mut needs = Vec::new();
            for arc in &net[id].inputs {
                needs.push((
                    arc.place,
                    arc.weight.as_number()? as u32,
                    suppliers[arc.place.index()],
                ));
            }
            let is_supplied = |place: PlaceId| suppliers[place.index()] & bits[id.index()] != 0;
            let followers = ids
                .iter()
                .filter(|&&other| net[other].inputs.iter().any(|arc| is_supplied(arc.place)));
            untimed.push(Untimed {
                reads: packed.mask(needs.iter().map(|need| need.0)),
                needs,
                followers: followers.map(|other| bits[other.index()]).sum(),
            });
        }
        Some(Self { bits, untimed })
    }

    /// Replaces `key` by that part of `marking`, and one more word for the set of transitions.
    #[inline]
    pub(crate) fn key(
        &self,
        packed: &PackedNet,
        marking: &[Word],
        enabled: &[TransitionId],
        key: &mut [Word],
    ) {
        let mut possible: Set = enabled.iter().map(|id| self.bits[id.index()]).sum();
        let mut newcomers = possible;
        key.fill(0);
        while newcomers != 0 {
            let mut candidates = 0;
            for (_, transition) in self.members(newcomers) {
                candidates |= transition.followers;
                for ((word, reads), tokens) in key.iter_mut().zip(&transition.reads).zip(marking) {
                    *word |= reads & tokens;
                }
            }
            newcomers = 0;
            for (bit, transition) in self.members(candidates & !possible) {
                let mut may_fire = true;
                for &(place, weight, suppliers) in &transition.needs {
                    may_fire &=
                        (suppliers & possible != 0) | (packed.tokens(marking, place) >= weight);
                }
                newcomers |= if may_fire { bit } else { 0 };
            }
            possible |= newcomers;
        }
        key[marking.len()] = possible;
    }

    #[inline]
    fn members(&self, mut set: Set) -> impl Iterator<Item = (Set, &Untimed)> {
        std::iter::from_fn(move || {
            let member = self.untimed.get(set.trailing_zeros() as usize)?;
            let bit = set & set.wrapping_neg();
            set ^= bit;
            Some((bit, member))
        })
    }
}
