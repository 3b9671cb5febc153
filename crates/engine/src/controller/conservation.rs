//! What no firing of a net can change.
//!
//! A reachable marking differs from the initial one by a sum of the transitions' effects. That is
//! tested modulo a prime, which is exact in that it never rejects a reachable marking.

use std::collections::BTreeMap;

use parsched_net::{MAX_TOKENS, Marking, Net, PlaceId};

const PRIME: i64 = (1 << 31) - 1;
/// A net whose elimination needs more steps than this has only its capacities checked.
const MAX_WORK: usize = 50_000_000;

type Row = Vec<(usize, i64)>;

/// The effects in echelon form: each row starts with a 1 at its key. `None` past the limit.
#[derive(Clone, Debug)]
pub(super) struct Conservation(Option<BTreeMap<usize, Row>>);

impl Conservation {
    pub(super) fn of(net: &Net) -> Self {
        let effects = net.transitions().iter().flat_map(|transition| match transition.effect() {
            Some(effect) => vec![effect],
            // An arc that depends on the marking may change its place by anything.
            None => transition.arcs().map(|arc| vec![(arc.place, 1)]).collect(),
        });
        let (mut basis, mut work) = (BTreeMap::new(), 0);
        for effect in effects {
            let mut change = vec![0; net.places().len()];
            for (place, tokens) in effect {
                change[place.index()] = tokens.rem_euclid(PRIME);
            }
            if let Some(pivot) = reduce(&basis, &mut change, &mut work) {
                let factor = inverse(change[pivot]);
                let entries = change.into_iter().enumerate().filter(|&(_, n)| n != 0);
                basis
                    .insert(pivot, entries.map(|(place, n)| (place, n * factor % PRIME)).collect());
            }
            if work > MAX_WORK {
                return Self(None);
            }
        }
        Self(Some(basis))
    }

    pub(super) fn check(&self, net: &Net, marking: &Marking) -> Result<(), String> {
        for place in net.place_ids() {
            let most = net[place].capacity.unwrap_or(MAX_TOKENS);
            if marking[place] > most {
                return Err(format!("place `{}` holds at most {most} tokens", net[place].name));
            }
        }
        let Some(basis) = &self.0 else { return Ok(()) };
        let change = |place| i64::from(marking[place]) - i64::from(net[place].initial);
        let mut change: Vec<_> = net.place_ids().map(|p| change(p).rem_euclid(PRIME)).collect();
        reduce(basis, &mut change, &mut 0).map_or(Ok(()), |place| {
            let name = &net[PlaceId::new(place)].name;
            Err(format!("no firings lead here: the tokens in `{name}` do not fit the other places"))
        })
    }
}

/// Subtracts rows of `basis` from `change`, and returns the first place that none can clear.
fn reduce(basis: &BTreeMap<usize, Row>, change: &mut [i64], work: &mut usize) -> Option<usize> {
    *work += change.len();
    for place in 0..change.len() {
        let factor = change[place];
        if factor != 0 {
            let Some(row) = basis.get(&place) else { return Some(place) };
            for &(other, entry) in row {
                change[other] = (change[other] - factor * entry).rem_euclid(PRIME);
            }
            *work += row.len();
        }
    }
    None
}

/// By Fermat's little theorem.
fn inverse(number: i64) -> i64 {
    let bits = (0..31).rev().map(|bit| (PRIME - 2) >> bit & 1 == 1);
    bits.fold(1, |power, bit| power * power % PRIME * if bit { number } else { 1 } % PRIME)
}
