//! A set of packed markings with dense ids.

use hashbrown::HashTable;
use hashbrown::hash_table::Entry;

use super::Word;

/// Numbers distinct packed markings 0, 1, 2, … in the order of their insertion.
#[derive(Clone, Debug)]
pub struct MarkingTable {
    words: usize,
    arena: Vec<Word>,
    ids: HashTable<u32>,
}

impl MarkingTable {
    /// An empty table for markings of `words` words, at least one.
    pub fn new(words: usize) -> Self {
        Self { words, arena: Vec::new(), ids: HashTable::new() }
    }

    /// The number of markings.
    #[inline]
    pub fn len(&self) -> usize {
        self.ids.len()
    }

    /// Whether it holds no marking.
    pub fn is_empty(&self) -> bool {
        self.ids.is_empty()
    }

    /// Forgets all markings and keeps the memory.
    pub fn clear(&mut self) {
        self.arena.clear();
        self.ids.clear();
    }

    /// The marking with this id.
    #[inline]
    pub fn get(&self, id: u32) -> &[Word] {
        slot(&self.arena, self.words, id)
    }

    /// The id of `marking`, if it is in the table.
    #[inline]
    pub fn find(&self, marking: &[Word]) -> Option<u32> {
        self.ids.find(hash(marking), |&id| same(self.get(id), marking)).copied()
    }

    /// The id of `marking`, and whether it is new.
    #[inline]
    pub fn insert(&mut self, marking: &[Word]) -> (u32, bool) {
        if self.ids.len() == self.ids.capacity() {
            self.grow();
        }
        let next = self.ids.len() as u32;
        let stored = |id: &u32| slot(&self.arena, self.words, *id);
        match self.ids.entry(hash(marking), |id| same(stored(id), marking), |id| hash(stored(id))) {
            Entry::Occupied(entry) => (*entry.get(), false),
            Entry::Vacant(entry) => {
                entry.insert(next);
                self.arena.extend_from_slice(marking);
                (next, true)
            }
        }
    }

    /// Rebuilds the index in arena order; rehashing in place would read the arena at random.
    #[cold]
    fn grow(&mut self) {
        self.ids = HashTable::with_capacity((self.ids.len() * 2).max(16));
        let rehash = |id: &u32| hash(slot(&self.arena, self.words, *id));
        for (id, marking) in self.arena.chunks_exact(self.words).enumerate() {
            self.ids.insert_unique(hash(marking), id as u32, rehash);
        }
    }
}

#[inline]
fn slot(arena: &[Word], words: usize, id: u32) -> &[Word] {
    &arena[id as usize * words..][..words]
}

/// For a few words this beats the call to `memcmp` that `==` makes.
#[inline]
fn same(a: &[Word], b: &[Word]) -> bool {
    a.iter().zip(b).all(|(a, b)| a == b)
}

/// A folded multiplication per word, which spreads every field over both ends of the hash.
#[inline]
fn hash(marking: &[Word]) -> u64 {
    marking.iter().fold(0x243f_6a88_85a3_08d3, |state, &word| {
        let product = u128::from(state ^ word) * 0x9e37_79b9_7f4a_7c15;
        (product >> 64) as u64 ^ product as u64
    })
}
