//! The best policy that a search has found with each number of rules.

use std::collections::BTreeMap;

#[derive(Clone)]
pub(crate) struct Archive<Policy>(BTreeMap<usize, (f64, Policy)>);

impl<Policy> Default for Archive<Policy> {
    fn default() -> Self {
        Self(BTreeMap::new())
    }
}

impl<Policy: Clone> Archive<Policy> {
    pub(crate) fn record(&mut self, rules: usize, gain: f64, policy: &Policy) {
        if self.0.get(&rules).is_none_or(|(known, _)| gain > *known) {
            self.0.insert(rules, (gain, policy.clone()));
        }
    }

    pub(crate) fn merged<'a>(archives: impl Iterator<Item = &'a Self>) -> Self
    where
        Policy: 'a,
    {
        let mut all = Self::default();
        for (&rules, (gain, policy)) in archives.flat_map(|archive| &archive.0) {
            all.record(rules, *gain, policy);
        }
        all
    }

    /// The gain and policy that are best within `limit` rules, when each rule costs `price`.
    pub(crate) fn best(&self, limit: usize, price: f64) -> Option<(f64, &Policy)> {
        let score = |&(&rules, (gain, _)): &(&usize, &(f64, Policy))| gain - price * rules as f64;
        let best = self.0.range(..=limit).rev().max_by(|a, b| score(a).total_cmp(&score(b)));
        best.map(|(_, (gain, policy))| (*gain, policy))
    }
}
