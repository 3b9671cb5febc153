//! The rules that a ranking may use. Each spans switches, and can be said in one line.

mod line;
mod net;

use parsched_policy::Term;

use crate::Model;

/// Terms that count something, no two of them the same.
pub(super) fn terms(model: &Model) -> Vec<Term> {
    let offered = model.line().map_or_else(|| net::terms(model.net()), line::terms);
    let places = |term: &Term| -> Vec<_> {
        term.counts.iter().map(|(transition, count)| (*transition, count.places.clone())).collect()
    };
    let mut distinct = indexmap::IndexMap::new();
    for mut term in offered {
        term.counts.retain(|(_, count)| !count.places.is_empty());
        if !term.counts.is_empty() {
            distinct.entry(places(&term)).or_insert(term);
        }
    }
    distinct.into_values().collect()
}
