//! Stubborn sets (Valmari) of the untimed transitions.
//!
//! Tangible markings are the dead ends of the untimed subnet. Firing only the enabled members of
//! a stubborn set keeps every dead end and every endless run, and skips most interleavings.

use parsched_net::packed::{PackedNet, Word};
use parsched_net::{Net, PlaceId, TransitionId};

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

/// Buffers for [`Dependencies::close`].
#[derive(Clone, Debug, Default)]
pub(crate) struct Closure {
    enabled: Vec<u64>,
    members: Vec<u64>,
    visited: Vec<u64>,
}

impl Dependencies {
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
            net[t].inputs.iter().for_each(|arc| insert(&mut needers[arc.place.index()], t));
            limits(t).for_each(|place| insert(&mut limited[place.index()], t));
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

    /// Whether `enabled[0]` is all that is enabled in some stubborn set.
    pub(crate) fn first_stands_alone(
        &self,
        packed: &PackedNet,
        marking: &[Word],
        enabled: &[TransitionId],
        closure: &mut Closure,
    ) -> bool {
        closure.start(self.conflicts[0].len(), enabled);
        self.close(packed, marking, enabled[0], 2, closure).is_some()
    }

    /// Appends the enabled members of a small stubborn set to `out`.
    pub(crate) fn reduce(
        &self,
        packed: &PackedNet,
        marking: &[Word],
        enabled: &[TransitionId],
        closure: &mut Closure,
        out: &mut Vec<TransitionId>,
    ) {
        let start = out.len();
        out.extend_from_slice(enabled);
        closure.start(self.conflicts[0].len(), enabled);
        for &seed in enabled {
            let best = (out.len() - start) as u32;
            if best == 1 {
                break;
            }
            if self.close(packed, marking, seed, best, closure).is_some() {
                out.truncate(start);
                out.extend(enabled.iter().filter(|&&t| contains(&closure.members, t)));
            }
        }
    }

    /// Grows a stubborn set from `seed`; gives up when `limit` of its members are enabled.
    fn close(
        &self,
        packed: &PackedNet,
        marking: &[Word],
        seed: TransitionId,
        limit: u32,
        Closure { enabled, members, visited }: &mut Closure,
    ) -> Option<()> {
        members.iter_mut().chain(visited.iter_mut()).for_each(|word| *word = 0);
        insert(members, seed);
        while let Some(word) = (0..members.len()).find(|&word| members[word] != visited[word]) {
            let bit = (members[word] & !visited[word]).trailing_zeros() as usize;
            visited[word] |= 1 << bit;
            let index = word * 64 + bit;
            let required = if enabled[word] >> bit & 1 == 1 {
                &self.conflicts[index]
            } else {
                let mut needs = self.needs[index].iter();
                let lacking =
                    needs.find(|&&(place, weight)| packed.tokens(marking, place) < weight);
                lacking.map_or(&self.relievers[index], |(place, _)| &self.suppliers[place.index()])
            };
            let mut count = 0;
            for ((members, required), enabled) in members.iter_mut().zip(required).zip(&*enabled) {
                *members |= required;
                count += (*members & enabled).count_ones();
            }
            if count >= limit {
                return None;
            }
        }
        Some(())
    }
}

impl Closure {
    fn start(&mut self, words: usize, enabled: &[TransitionId]) {
        self.enabled.clear();
        for bits in [&mut self.enabled, &mut self.members, &mut self.visited] {
            bits.resize(words, 0);
        }
        enabled.iter().for_each(|&transition| insert(&mut self.enabled, transition));
    }
}

fn insert(bits: &mut [u64], transition: TransitionId) {
    bits[transition.index() / 64] |= 1 << (transition.index() % 64);
}

fn contains(bits: &[u64], transition: TransitionId) -> bool {
    bits[transition.index() / 64] >> (transition.index() % 64) & 1 == 1
}

fn unite(bits: &mut [u64], other: &[u64]) {
    bits.iter_mut().zip(other).for_each(|(word, other)| *word |= other);
}
