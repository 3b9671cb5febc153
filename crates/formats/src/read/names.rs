//! Unique names for nodes. In PNML only ids need be unique.

use indexmap::{IndexMap, IndexSet};

use super::draft::Identity;
use super::notes::Notes;

/// The name and label of each node. Nodes that share a name go by their ids, and keep the name as
/// their label.
pub(super) fn unique_names(
    kind: &str,
    nodes: &[&Identity],
    notes: &mut Notes<'_>,
) -> Vec<(String, Option<String>)> {
    let mut uses = IndexMap::<&str, usize>::new();
    for node in nodes {
        *uses.entry(node.words()).or_default() += 1;
    }
    let unique = uses.iter().filter(|&(_, &count)| count == 1);
    let mut taken: IndexSet<String> = unique.map(|(&name, _)| name.to_owned()).collect();
    let name = |node: &&Identity| {
        let shared = node.words();
        if uses[shared] == 1 {
            return (shared.to_owned(), node.label.clone());
        }
        let mut name = node.id.clone();
        while !taken.insert(name.clone()) {
            name.push('_');
        }
        let message = format!("several {kind}s are called `{shared}`; this one goes by `{name}`");
        notes.warn(node.at, "shared names", message);
        (name, Some(shared.to_owned()))
    };
    nodes.iter().map(name).collect()
}

/// The index of each id.
pub(super) fn index_ids<'a>(
    kind: &str,
    nodes: &[&'a Identity],
    notes: &mut Notes<'_>,
) -> IndexMap<&'a str, usize> {
    let mut indices = IndexMap::new();
    for (index, node) in nodes.iter().enumerate() {
        if indices.insert(node.id.as_str(), index).is_some() {
            notes.fault(node.at, format!("there is already a {kind} `{}`", node.id));
        }
    }
    indices
}
