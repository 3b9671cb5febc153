//! A set of packed markings with dense ids.
//!
//! A general hash table takes two cache misses to find an id, one after the other. This one takes
//! a single miss, and [`MarkingTable::prefetch`] lets many of those overlap.

use super::Word;

/// Small, since most tables hold one untimed reach of a few markings.
const MIN_SLOTS: usize = 32;
const EMPTY: u32 = 0;

/// Numbers distinct packed markings 0, 1, 2, … in the order of their insertion.
#[derive(Clone, Debug)]
pub struct MarkingTable {
    words: usize,
    len: usize,
    arena: Vec<Word>,
    /// Open addressing with linear probing, over a power of two of slots. The bits of a slot that
    /// would index the table hold an id plus one; the bits above them hold more of its hash.
    slots: Vec<u32>,
}

impl MarkingTable {
    /// How many look-ups can wait for memory together.
    pub const PREFETCHED: usize = 128;

    /// An empty table for markings of `words` words, at least one.
    pub fn new(words: usize) -> Self {
        Self { words, len: 0, arena: Vec::new(), slots: vec![EMPTY; MIN_SLOTS] }
    }

    /// The number of markings.
    #[inline]
    pub fn len(&self) -> usize {
        self.len
    }

    /// Whether it holds no marking.
    pub fn is_empty(&self) -> bool {
        self.len == 0
    }

    /// Forgets all markings and keeps the memory.
    pub fn clear(&mut self) {
        self.len = 0;
        self.arena.clear();
        self.slots.fill(EMPTY);
    }

    /// The marking with this id.
    #[inline]
    pub fn get(&self, id: u32) -> &[Word] {
        &self.arena[id as usize * self.words..][..self.words]
    }

    /// The id of `marking`, if it is in the table.
    #[inline]
    pub fn find(&self, marking: &[Word]) -> Option<u32> {
        self.probe(marking).ok()
    }

    /// Brings the slots of the first [`PREFETCHED`](Self::PREFETCHED) of `markings` into the
    /// processor's cache.
    #[inline]
    pub fn prefetch<'a>(&self, markings: impl Iterator<Item = &'a [Word]>) {
        let (mut positions, mut count) = ([0; Self::PREFETCHED], 0);
        for (position, marking) in positions.iter_mut().zip(markings) {
            (*position, count) = (self.home(marking).0, count + 1);
        }
        self.touch(positions[..count].iter().copied());
    }

    /// A loop this short has many loads under way at once.
    #[inline]
    fn touch(&self, positions: impl Iterator<Item = usize>) {
        std::hint::black_box(positions.fold(0, |sum, position| sum ^ self.slots[position]));
    }

    /// The id of `marking`, and whether it is new.
    #[inline]
    pub fn insert(&mut self, marking: &[Word]) -> (u32, bool) {
        let (position, tag) = match self.probe(marking) {
            Ok(id) => return (id, false),
            Err(vacancy) => vacancy,
        };
        self.len += 1;
        self.slots[position] = tag | self.len as u32;
        for &word in marking {
            self.arena.push(word);
        }
        if self.len > self.slots.len() / 8 * 5 {
            self.grow();
        }
        (self.len as u32 - 1, true)
    }

    /// The first slot to try, and the tag.
    #[inline]
    fn home(&self, marking: &[Word]) -> (usize, u32) {
        let (hash, mask) = (hash(marking), self.slots.len() - 1);
        ((hash >> 32) as usize & mask, hash as u32 & !(mask as u32))
    }

    /// The id of `marking`, or else the empty slot for it and its tag.
    #[inline]
    fn probe(&self, marking: &[Word]) -> Result<u32, (usize, u32)> {
        let mask = self.slots.len() - 1;
        let (mut position, tag) = self.home(marking);
        loop {
            let slot = self.slots[position];
            if slot == EMPTY {
                return Err((position, tag));
            }
            let id = (slot ^ tag).wrapping_sub(1);
            if (id as usize) < mask && same(self.get(id), marking) {
                return Ok(id);
            }
            position = (position + 1) & mask;
        }
    }

    /// Rebuilds the index in arena order; rehashing in place would read the arena at random.
    #[cold]
    fn grow(&mut self) {
        let size = 2 * std::mem::take(&mut self.slots).len();
        // Written and not just zeroed, or each page would fault twice: when read, then when set.
        self.slots.resize(size, EMPTY);
        let mut homes = Vec::with_capacity(Self::PREFETCHED);
        let mut number = 0;
        for block in self.arena.chunks(Self::PREFETCHED * self.words) {
            homes.extend(block.chunks_exact(self.words).map(|marking| self.home(marking)));
            self.touch(homes.iter().map(|&(position, _)| position));
            for (mut position, tag) in homes.drain(..) {
                while self.slots[position] != EMPTY {
                    position = (position + 1) & (size - 1);
                }
                number += 1;
                self.slots[position] = tag | number;
            }
        }
    }
}

/// For a few words this beats the call to `memcmp` that `==` makes.
#[inline]
fn same(a: &[Word], b: &[Word]) -> bool {
    a.iter().zip(b).all(|(a, b)| a == b)
}

/// A folded multiplication per word and one more, as linear probing suffers from any pattern.
#[inline]
fn hash(marking: &[Word]) -> u64 {
    let mix = |word: u64| {
        let product = u128::from(word) * 0x9e37_79b9_7f4a_7c15;
        (product >> 64) as u64 ^ product as u64
    };
    mix(marking.iter().fold(0x243f_6a88_85a3_08d3, |state, &word| mix(state ^ word)))
}
