//! Stubborn sets (Valmari) of the untimed transitions.
//!
//! Tangible markings are the dead ends of the untimed subnet. Firing only the enabled members of
//! a stubborn set keeps every dead end and every endless run, and skips most interleavings.

use parsched_net::packed::{PackedNet, Word};
use parsched_net::{Net, PlaceId, TransitionId};

/// The tables grow with the square of the net. Past this size, about 25,000 places and as many
/// transitions, searches do without them: they give the same answers, more slowly.
const MAX_BYTES: u64 = 1 << 29;

/// A set of transitions, one bit each.
type Bits = Box<[u64]>;

#[derive(Debug)]
pub(crate) struct Dependencies {
    /// For each transition, those that can disable it or be disabled by it.
    conflicts: Vec<Bits>,
    /// For each transition, its input arcs; those with the fewest suppliers come first.
    needs: Vec<Vec<(PlaceId, u32)>>,
    /// For each place, the untimed transitions that add to it.
    suppliers: Vec<Bits>,
    /// For each transition, those that drain a place that inhibits it or may be too full for it.
    relievers: Vec<Bits>,
}

/// Room for the sets of [`Dependencies::search`].
#[derive(Clone, Debug, Default)]
pub(crate) struct Closure(Vec<u64>);

/// A marking, with the untimed transitions that it enables.
#[derive(Clone, Copy)]
pub(crate) struct Enabling<'a> {
    pub(crate) packed: &'a PackedNet,
    pub(crate) marking: &'a [Word],
    pub(crate) enabled: &'a [TransitionId],
}

impl Dependencies {
    /// Whether the net has anything to reduce, and tables of a size that can be afforded.
    pub(crate) fn suit(net: &Net) -> bool {
        let (places, transitions) = (net.places().len() as u64, net.transitions().len() as u64);
        let bytes = (4 * places + 2 * transitions) * transitions / 8;
        bytes <= MAX_BYTES && net.transitions().iter().any(|transition| !transition.is_timed())
    }

    pub(crate) fn new(net: &Net) -> Self {
        let none: Bits = vec![0; net.transitions().len().div_ceil(64)].into();
        let untimed = || net.transition_ids().filter(|&t| !net[t].is_timed());
        let per_place = || vec![none.clone(); net.places().len()];
        let [mut suppliers, mut drainers, mut needers, mut limited] = [(); 4].map(|()| per_place());
        let effect = |t: TransitionId| net[t].effect().unwrap_or_default();
        let limits = |t: TransitionId| {
            let filled =
                effect(t).into_iter().filter(|&(p, by)| by > 0 && net[p].capacity.is_some());
            net[t].inhibitors.iter().map(|arc| arc.place).chain(filled.map(|(place, _)| place))
        };
        for t in untimed() {
            for (place, by) in effect(t) {
                insert(&mut if by > 0 { &mut suppliers } else { &mut drainers }[place.index()], t);
            }
            for arc in &net[t].inputs {
                insert(&mut needers[arc.place.index()], t);
            }
            for place in limits(t) {
                insert(&mut limited[place.index()], t);
            }
        }
        let mut conflicts = vec![none.clone(); net.transitions().len()];
        let mut relievers = conflicts.clone();
        let mut needs = vec![Vec::new(); net.transitions().len()];
        for t in untimed() {
            let conflicts = &mut conflicts[t.index()];
            for (place, by) in effect(t) {
                unite(conflicts, &if by > 0 { &limited } else { &needers }[place.index()]);
            }
            for place in limits(t) {
                unite(conflicts, &suppliers[place.index()]);
                unite(&mut relievers[t.index()], &drainers[place.index()]);
            }
            for arc in &net[t].inputs {
                unite(conflicts, &drainers[arc.place.index()]);
                needs[t.index()].push((arc.place, arc.weight.as_number().unwrap_or(0.0) as u32));
            }
            needs[t.index()].sort_by_cached_key(|(place, _)| {
                suppliers[place.index()].iter().map(|word| word.count_ones()).sum::<u32>()
            });
        }
        Self { conflicts, needs, suppliers, relievers }
    }

    /// Whether the first enabled transition is all that is enabled in some stubborn set.
    #[inline]
    pub(crate) fn first_stands_alone(&self, at: Enabling, closure: &mut Closure) -> bool {
        let mut stands_alone = false;
        self.search(at, &at.enabled[..1], 2, closure, |_| stands_alone = true);
        stands_alone
    }

    /// Appends the enabled members of a small stubborn set to `out`.
    #[inline]
    pub(crate) fn reduce(&self, at: Enabling, closure: &mut Closure, out: &mut Vec<TransitionId>) {
        let start = out.len();
        for &transition in at.enabled {
            out.push(transition);
        }
        self.search(at, at.enabled, at.enabled.len() as u32, closure, |members| {
            out.truncate(start);
            out.extend(at.enabled.iter().filter(|&&t| contains(members, t)));
        });
    }

    /// Grows a stubborn set from each seed, and reports each that has fewer enabled members than
    /// `limit` and than those before it.
    #[inline(always)]
    fn search(
        &self,
        at: Enabling,
        seeds: &[TransitionId],
        limit: u32,
        Closure(room): &mut Closure,
        found: impl FnMut(&[u64]),
    ) {
        // The first arm gets its own copy of the search, with the sets in registers.
        match self.conflicts[0].len() {
            1 => self.search_in(at, seeds, limit, [&mut [0], &mut [0], &mut [0]], found),
            words => {
                room.clear();
                room.resize(3 * words, 0);
                let (enabled, rest) = room.split_at_mut(words);
                let (members, visited) = rest.split_at_mut(words);
                self.search_in(at, seeds, limit, [enabled, members, visited], found);
            }
        }
    }

    #[inline(always)]
    fn search_in(
        &self,
        at: Enabling,
        seeds: &[TransitionId],
        mut limit: u32,
        [enabled, members, visited]: [&mut [u64]; 3],
        mut found: impl FnMut(&[u64]),
    ) {
        for &transition in at.enabled {
            insert(enabled, transition);
        }
        'seeds: for &seed in seeds {
            members.fill(0);
            visited.fill(0);
            insert(members, seed);
            let mut count = 1;
            while let Some(word) = (0..members.len()).find(|&word| members[word] != visited[word]) {
                let bit = (members[word] & !visited[word]).trailing_zeros() as usize;
                visited[word] |= 1 << bit;
                let required = match enabled[word] >> bit & 1 {
                    1 => &self.conflicts[word * 64 + bit],
                    _ => self.enablers(at, word * 64 + bit),
                };
                for word in 0..members.len() {
                    let joining = required[word] & !members[word] & enabled[word];
                    members[word] |= required[word];
                    count += if joining == 0 { 0 } else { joining.count_ones() };
                }
                if count >= limit {
                    continue 'seeds;
                }
            }
            found(members);
            limit = count;
            if limit == 1 {
                break;
            }
        }
    }

    /// Transitions of which one must fire before the disabled transition number `index` can.
    #[inline(always)]
    fn enablers(&self, Enabling { packed, marking, .. }: Enabling, index: usize) -> &Bits {
        let mut needs = self.needs[index].iter();
        let lacking = needs.find(|&&(place, weight)| packed.tokens(marking, place) < weight);
        lacking.map_or(&self.relievers[index], |(place, _)| &self.suppliers[place.index()])
    }
}

#[inline]
fn insert(bits: &mut [u64], transition: TransitionId) {
    bits[transition.index() / 64] |= 1 << (transition.index() % 64);
}

#[inline]
fn contains(bits: &[u64], transition: TransitionId) -> bool {
    bits[transition.index() / 64] >> (transition.index() % 64) & 1 == 1
}

fn unite(bits: &mut [u64], other: &[u64]) {
    for (word, other) in bits.iter_mut().zip(other) {
        *word |= other;
    }
}
