//! A net and its measures.

use parsched_draw::Diagram;

/// A net that does not come from a line.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct NetSummary {
    /// Its picture. One that is too large for SVG is replaced by advice.
    pub diagram: Option<Diagram>,
    /// Its real conflicts, a sentence each.
    pub conflicts: Vec<String>,
    /// The mean tokens of each place.
    pub mean_tokens: Vec<Measure>,
    /// The firing rate of each transition.
    pub firing_rates: Vec<Measure>,
}

/// A long-run mean of a place or a transition.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Measure {
    /// The place or transition.
    pub name: String,
    /// The mean.
    pub value: f64,
}

impl Measure {
    /// A named mean.
    pub fn new(name: impl Into<String>, value: f64) -> Self {
        Self { name: name.into(), value }
    }
}
