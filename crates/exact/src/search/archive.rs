//! The best forest found of each size.

use std::collections::BTreeMap;

use super::rule::{Forest, size};

#[derive(Clone, Default)]
pub(super) struct Archive(BTreeMap<usize, (f64, Forest)>);

impl Archive {
    pub(super) fn record(&mut self, gain: f64, forest: &Forest) {
        let size = size(forest);
        if self.0.get(&size).is_none_or(|(known, _)| gain > *known) {
            self.0.insert(size, (gain, forest.clone()));
        }
    }

    pub(super) fn merge(&mut self, other: &Self) {
        for (gain, forest) in other.0.values() {
            self.record(*gain, forest);
        }
    }

    /// The gain and forest that are best within `limit` rules, when each rule costs `price`.
    pub(super) fn best(&self, limit: usize, price: f64) -> Option<(f64, &Forest)> {
        let score = |&(&size, (gain, _)): &(&usize, &(f64, Forest))| gain - price * size as f64;
        let best = self.0.range(..=limit).rev().max_by(|a, b| score(a).total_cmp(&score(b)));
        best.map(|(_, (gain, forest))| (*gain, forest))
    }
}
