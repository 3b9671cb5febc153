//! Finding the enabled transitions by table look-ups, 64 at a time.
//!
//! One subtraction marks the empty places of a word. Each byte of the result then indexes a table
//! of the transitions that those places disable.

use std::collections::BTreeSet;

use super::Word;
use super::compiled::Compiled;
use super::packing::Packing;
use crate::TransitionId;

/// The most words that one table looks at; the transitions that pass them are checked one by one.
/// Each word costs eight look-ups at every marking, and saves checks only where places are empty.
const MAX_WORDS: usize = 12;
/// The most word tables of one net, at 16 KiB each. More would no longer stay in the cache.
pub(super) const MAX_WORD_TABLES: usize = 1024;

/// Up to 64 transitions; bit `i` of a mask stands for the `i`-th.
#[derive(Debug)]
pub(super) struct EnablingTable {
    pub(super) transitions: Vec<TransitionId>,
    /// Those that may be disabled though they pass.
    pub(super) unsure: u64,
    all: u64,
    word_tables: Vec<WordTable>,
}

/// The part of a table that looks at one word.
#[derive(Debug)]
struct WordTable {
    word: usize,
    guards: Word,
    /// One token in each field.
    ones: Word,
    disabled: Box<[[u64; 256]; size_of::<Word>()]>,
}

impl EnablingTable {
    /// Tables for `transitions`, in their order. Their word tables are taken from `budget`.
    pub(super) fn for_all(
        transitions: &[TransitionId],
        compiled: &[Compiled],
        packing: &Packing,
        budget: &mut usize,
    ) -> Vec<Self> {
        let groups = transitions.chunks(u64::BITS as usize);
        groups.map(|group| Self::new(group, compiled, packing, budget)).collect()
    }

    fn new(
        group: &[TransitionId],
        all: &[Compiled],
        packing: &Packing,
        budget: &mut usize,
    ) -> Self {
        let members: Vec<_> = group.iter().map(|id| &all[id.index()]).collect();
        let words: BTreeSet<_> = members.iter().flat_map(|m| &m.tests).map(|t| t.word).collect();
        let words = words.into_iter().take(MAX_WORDS.min(*budget));
        let word_tables: Vec<_> =
            words.map(|word| WordTable::new(word, &members, packing)).collect();
        *budget -= word_tables.len();
        let is_settled = |member: &Compiled| {
            let mut tests = member.tests.iter();
            member.structural
                && member.limits.is_empty()
                && tests
                    .all(|t| word_tables.iter().any(|m| m.word == t.word && t.least & !m.ones == 0))
        };
        Self {
            transitions: group.to_vec(),
            unsure: mask(&members, |member| !is_settled(member)),
            all: mask(&members, |_| true),
            word_tables,
        }
    }

    /// The transitions that no empty input place is seen to disable.
    #[inline]
    pub(super) fn pass(&self, marking: &[Word]) -> u64 {
        let mut disabled = 0;
        for word_table in &self.word_tables {
            let empty = !((marking[word_table.word] | word_table.guards) - word_table.ones)
                & word_table.guards;
            for (index, table) in word_table.disabled.iter().enumerate() {
                disabled |= table[usize::from((empty >> (8 * index)) as u8)];
            }
        }
        self.all & !disabled
    }
}

impl WordTable {
    fn new(word: usize, members: &[&Compiled], packing: &Packing) -> Self {
        let (mut guards, mut ones) = (0, 0);
        let mut disabled = Box::new([[0; 256]; size_of::<Word>()]);
        for field in packing.fields_in(word) {
            let needers = mask(members, |member| {
                member.tests.iter().any(|t| t.word == word && t.guards & field.guard() != 0)
            });
            if needers == 0 {
                continue;
            }
            guards |= field.guard();
            ones |= 1 << field.shift;
            let bit = field.guard().trailing_zeros() as usize;
            for (byte, entry) in disabled[bit / 8].iter_mut().enumerate() {
                *entry |= if byte >> (bit % 8) & 1 == 1 { needers } else { 0 };
            }
        }
        Self { word, guards, ones, disabled }
    }
}

fn mask(members: &[&Compiled], is_in: impl Fn(&Compiled) -> bool) -> u64 {
    members.iter().rev().fold(0, |mask, member| mask << 1 | u64::from(is_in(member)))
}
