//! Enabling and firing on packed markings.

use std::cmp::Reverse;
use std::sync::Arc;

use super::Word;
use super::compiled::{Compiled, Intensity};
use super::enabling::{EnablingTable, MAX_WORD_TABLES};
use super::packing::{MAX_BITS, Packing};
use crate::{FiringError, Marking, Net, PlaceId, TransitionId};

/// A net with a packing of its markings. Cloning is cheap.
///
/// Field widths are a guess, so firing can fail with [`FiringError::Overflow`];
/// [`with_packed`](super::with_packed) then starts over with wider fields.
#[derive(Clone, Debug)]
pub struct PackedNet(Arc<Tables>);

#[derive(Debug)]
struct Tables {
    net: Net,
    packing: Packing,
    transitions: Vec<Compiled>,
    /// The untimed transitions by priority, highest first.
    untimed: Vec<Vec<EnablingTable>>,
    timed: Vec<EnablingTable>,
}

impl PackedNet {
    /// Packs `net` as tightly as its capacities, hints and initial marking suggest.
    pub fn new(net: &Net) -> Self {
        Self::with_packing(net, Packing::guess(net))
    }

    /// A packing with more room, above all for `place`.
    pub fn widened(&self, place: PlaceId) -> Result<Self, FiringError> {
        if self.0.packing.fields[place.index()].bits() == MAX_BITS {
            return Err(FiringError::TooManyTokens(self.net()[place].name.as_str().into()));
        }
        Ok(Self::with_packing(self.net(), self.0.packing.widened(place)))
    }

    fn with_packing(net: &Net, packing: Packing) -> Self {
        let transitions: Vec<_> =
            net.transition_ids().map(|id| Compiled::new(net, id, &packing)).collect();
        let (timed, mut untimed): (Vec<_>, Vec<_>) =
            net.transition_ids().partition(|&id| net[id].is_timed());
        untimed.sort_by_key(|&id| Reverse(net[id].priority()));
        let mut budget = MAX_WORD_TABLES;
        let mut tables =
            |ids: &[_]| EnablingTable::for_all(ids, &transitions, &packing, &mut budget);
        let timed = tables(&timed);
        let levels = untimed.chunk_by(|&a, &b| net[a].priority() == net[b].priority());
        let untimed = levels.map(tables).collect();
        Self(Arc::new(Tables { net: net.clone(), packing, transitions, untimed, timed }))
    }

    /// The net.
    #[inline]
    pub fn net(&self) -> &Net {
        &self.0.net
    }

    /// The length of a packed marking.
    #[inline]
    pub fn words(&self) -> usize {
        self.0.packing.words
    }

    /// The initial marking.
    pub fn initial(&self) -> Vec<Word> {
        self.pack(&self.net().initial_marking()).expect("every packing fits the initial marking")
    }

    /// Packs a marking, which must have one count for each place.
    pub fn pack(&self, marking: &Marking) -> Result<Vec<Word>, FiringError> {
        if marking.len() != self.0.packing.fields.len() {
            return Err(FiringError::Undefined("the marking belongs to another net".into()));
        }
        let mut packed = vec![0; self.words()];
        for (index, (field, &tokens)) in self.0.packing.fields.iter().zip(&**marking).enumerate() {
            if tokens > field.max {
                return Err(FiringError::Overflow(PlaceId::new(index)));
            }
            packed[field.word as usize] |= Word::from(tokens) << field.shift;
        }
        Ok(packed)
    }

    /// The plain form of a packed marking.
    pub fn unpack(&self, marking: &[Word]) -> Marking {
        self.net().place_ids().map(|place| self.tokens(marking, place)).collect()
    }

    /// The tokens in one place.
    #[inline]
    pub fn tokens(&self, marking: &[Word], place: PlaceId) -> u32 {
        let field = self.0.packing.fields[place.index()];
        (marking[field.word as usize] >> field.shift) as u32 & field.max
    }

    /// A marking's words with all the bits of these places set, and no others.
    pub fn mask(&self, places: impl IntoIterator<Item = PlaceId>) -> Vec<Word> {
        let mut mask = vec![0; self.words()];
        for place in places {
            let field = self.0.packing.fields[place.index()];
            mask[field.word as usize] |= Word::from(field.max) << field.shift;
        }
        mask
    }

    /// Replaces `out` by the enabled untimed transitions of the highest priority, in the order of
    /// their ids. It is left empty at a tangible marking.
    #[inline]
    pub fn enabled_untimed(
        &self,
        marking: &[Word],
        out: &mut Vec<TransitionId>,
    ) -> Result<(), FiringError> {
        out.clear();
        for level in &self.0.untimed {
            self.append_enabled(level, marking, out)?;
            if !out.is_empty() {
                break;
            }
        }
        Ok(())
    }

    /// Replaces `out` by the timed transitions enabled at a tangible marking, in the order of ids.
    #[inline]
    pub fn enabled_timed(
        &self,
        marking: &[Word],
        out: &mut Vec<TransitionId>,
    ) -> Result<(), FiringError> {
        out.clear();
        self.append_enabled(&self.0.timed, marking, out)
    }

    /// Whether any timed transition is enabled, so that something will happen if nothing is done.
    #[inline]
    pub fn can_time_pass(&self, marking: &[Word]) -> Result<bool, FiringError> {
        for table in &self.0.timed {
            let passed = table.pass(marking);
            if passed & !table.unsure != 0 || self.confirm(table, passed, marking)? != 0 {
                return Ok(true);
            }
        }
        Ok(false)
    }

    #[inline]
    fn append_enabled(
        &self,
        tables: &[EnablingTable],
        marking: &[Word],
        out: &mut Vec<TransitionId>,
    ) -> Result<(), FiringError> {
        for table in tables {
            let mut passed = table.pass(marking);
            if passed & table.unsure != 0 {
                passed = self.confirm(table, passed, marking)?;
            }
            for position in positions(passed) {
                out.push(table.transitions[position]);
            }
        }
        Ok(())
    }

    #[inline(never)]
    fn confirm(
        &self,
        table: &EnablingTable,
        passed: u64,
        marking: &[Word],
    ) -> Result<u64, FiringError> {
        let mut enabled = passed;
        for position in positions(passed & table.unsure) {
            let is_enabled = self.is_enabled(marking, table.transitions[position])?;
            enabled ^= u64::from(!is_enabled) << position;
        }
        Ok(enabled)
    }

    /// Whether the arcs, guard and capacities allow `id` to fire. Priorities are not considered.
    #[inline]
    pub fn is_enabled(&self, marking: &[Word], id: TransitionId) -> Result<bool, FiringError> {
        let compiled = &self.0.transitions[id.index()];
        if !compiled.tests.iter().all(|test| test.holds(marking)) {
            return Ok(false);
        }
        if !compiled.structural {
            return Ok(self.evaluated_intensity(marking, id)? > 0.0);
        }
        Ok(compiled.limits.iter().all(|&(place, limit)| self.tokens(marking, place) < limit))
    }

    /// The rate or weight of an enabled transition; 1 for a decision.
    #[inline]
    pub fn intensity(&self, marking: &[Word], id: TransitionId) -> Result<f64, FiringError> {
        match &self.0.transitions[id.index()].intensity {
            Intensity::Constant(value) => Ok(*value),
            Intensity::PerServer { rate, servers, inputs } => {
                let times = |&(place, weight)| match weight {
                    1 => self.tokens(marking, place),
                    _ => self.tokens(marking, place) / weight,
                };
                Ok(rate * f64::from(inputs.iter().map(times).fold(*servers, u32::min)))
            }
            Intensity::Evaluated => self.evaluated_intensity(marking, id),
        }
    }

    #[inline(never)]
    fn evaluated_intensity(&self, marking: &[Word], id: TransitionId) -> Result<f64, FiringError> {
        self.net().intensity_at(id, &|place| self.tokens(marking, place))
    }

    /// Fires an enabled transition in place. After an error the marking is meaningless.
    #[inline]
    pub fn fire(&self, marking: &mut [Word], id: TransitionId) -> Result<(), FiringError> {
        let compiled = &self.0.transitions[id.index()];
        if compiled.updates.is_empty() && !compiled.structural {
            return self.fire_plainly(marking, id);
        }
        for update in &compiled.updates {
            let word = marking[update.word].wrapping_add(update.delta);
            if word & update.guards != 0 {
                return Err(self.overflow(update.word, word & update.guards));
            }
            marking[update.word] = word;
        }
        Ok(())
    }

    #[inline(never)]
    fn fire_plainly(&self, marking: &mut [Word], id: TransitionId) -> Result<(), FiringError> {
        marking.copy_from_slice(&self.pack(&self.net().fire(&self.unpack(marking), id)?)?);
        Ok(())
    }

    #[cold]
    fn overflow(&self, word: usize, guards: Word) -> FiringError {
        let mut fields = self.0.packing.fields.iter();
        let index = fields.position(|f| f.word as usize == word && f.guard() & guards != 0);
        FiringError::Overflow(PlaceId::new(index.expect("a guard bit belongs to a field")))
    }
}

/// The positions of the set bits, lowest first.
#[inline]
fn positions(mut bits: u64) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        if bits == 0 {
            return None;
        }
        let position = bits.trailing_zeros() as usize;
        bits &= bits - 1;
        Some(position)
    })
}
