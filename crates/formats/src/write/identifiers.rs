//! Identifiers for formats that do not take any text as a name.

use indexmap::{IndexMap, IndexSet};
use parsched_net::{Net, PlaceId, TransitionId};

/// Distinct ASCII identifiers for a net's nodes. A name that is a free identifier stays as it is.
pub(super) struct Identifiers {
    /// Of the places, then of the transitions.
    nodes: Vec<String>,
    places: usize,
    taken: IndexSet<String>,
    /// The last number put after each stem.
    numbers: IndexMap<String, usize>,
}

impl Identifiers {
    /// `keywords` are separated by white space.
    pub(super) fn new(net: &Net, keywords: &str) -> Self {
        let mut taken: IndexSet<_> = keywords.split_whitespace().map(str::to_owned).collect();
        let is_kept: Vec<_> =
            names(net).map(|name| stem(name) == name && taken.insert(name.to_owned())).collect();
        let places = net.places().len();
        let mut all = Self { nodes: Vec::new(), places, taken, numbers: IndexMap::new() };
        for (name, is_kept) in names(net).zip(is_kept) {
            let identifier = if is_kept { name.to_owned() } else { all.fresh(name) };
            all.nodes.push(identifier);
        }
        all
    }

    /// A new identifier that resembles `name`.
    pub(super) fn fresh(&mut self, name: &str) -> String {
        let stem = stem(name);
        let number = self.numbers.entry(stem.clone()).or_insert(1);
        let mut identifier = stem.clone();
        while !self.taken.insert(identifier.clone()) {
            *number += 1;
            identifier = format!("{stem}_{number}");
        }
        identifier
    }

    pub(super) fn place(&self, id: PlaceId) -> &str {
        &self.nodes[id.index()]
    }

    pub(super) fn transition(&self, id: TransitionId) -> &str {
        &self.nodes[self.places + id.index()]
    }

    /// Says how many names are not their identifiers, if any.
    pub(super) fn changes(&self, net: &Net) -> Option<String> {
        let mut changed = names(net).zip(&self.nodes).filter(|(name, new)| name != new);
        let (name, identifier) = changed.next()?;
        let more = match changed.count() {
            0 => String::new(),
            count => format!(", and {count} more names change"),
        };
        Some(format!("`{}` is written as `{identifier}`{more}", parsched_text::one_line(name)))
    }
}

fn names(net: &Net) -> impl Iterator<Item = &str> {
    let places = net.places().iter().map(|place| place.name.as_str());
    places.chain(net.transitions().iter().map(|transition| transition.name.as_str()))
}

/// ASCII letters, digits and underscores, starting with a letter.
pub(super) fn stem(name: &str) -> String {
    let is_foreign = |character: char| !character.is_ascii_alphanumeric() && character != '_';
    let words: Vec<_> = name.split(is_foreign).filter(|word| !word.is_empty()).collect();
    // Storm's parser stops at this keyword even within a word.
    let stem = words.join("_").replace("endmodule", "end_module");
    if stem.starts_with(|first: char| first.is_ascii_alphabetic()) {
        stem
    } else {
        format!("n{stem}")
    }
}
