//! The rules that a ranking may use. Each spans switches, and can be said in one line.

mod levels;
mod line;
mod net;

pub(super) use levels::UNITS as LEVEL_UNITS;
use parsched_policy::Term;

use crate::Model;

/// Terms that count something, no two of them the same.
pub(crate) fn terms(model: &Model) -> Vec<Term> {
    let offered = match model.line() {
        Some(line) if line.line().has_arrivals() => levels::terms(line),
        Some(line) => line::terms(line),
        None => net::terms(model.net()),
    };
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
