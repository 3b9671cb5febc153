//! The explored state space.

use indexmap::IndexSet;
use parsched_net::TransitionId;
use parsched_net::packed::{MarkingTable, PackedNet, Word};
use parsched_refine::Action;
use rustc_hash::FxBuildHasher;

use crate::{Kind, Node};

/// The nodes reachable from a net's initial marking, and the edges between them.
#[derive(Debug)]
pub struct Diagram {
    pub(crate) packed: PackedNet,
    pub(crate) tables: [NodeTable; 3],
    /// Distinct firing sequences: first each single transition, then the empty one, then others.
    pub(crate) labels: IndexSet<Box<[TransitionId]>, FxBuildHasher>,
    pub(crate) switches: IndexSet<Box<[Action]>, FxBuildHasher>,
    /// For each choice, its position in `switches`.
    pub(crate) switch_of: Vec<u32>,
    pub(crate) root: Node,
    pub(crate) dead: Vec<Node>,
}

/// The nodes of one kind.
#[derive(Debug)]
pub(crate) struct NodeTable {
    pub(crate) markings: MarkingTable,
    /// The node from which each was first reached, and how. The root is its own parent.
    pub(crate) parents: Vec<(Node, Label)>,
    /// Node `i` has the edges from `ends[i]` to `ends[i + 1]`. Unused when only counting.
    pub(crate) ends: Vec<usize>,
    pub(crate) edges: Vec<Edge>,
}

/// A way out of a node. The edges of a choice are in the order of its options.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Edge {
    /// Where it leads.
    pub target: Node,
    /// What fires along it; see [`Diagram::firings`].
    pub label: Label,
    /// A rate or a probability, by the [`Kind`] of its source.
    pub weight: f64,
}

/// The id of a firing sequence.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Label(pub(crate) u32);

impl Label {
    /// Its number, below [`Diagram::labels`]`().len()`.
    #[inline]
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

impl Diagram {
    pub(crate) fn empty(packed: &PackedNet) -> Self {
        let table = || NodeTable {
            markings: MarkingTable::new(packed.words()),
            parents: Vec::new(),
            ends: vec![0],
            edges: Vec::new(),
        };
        let singles = packed.net().transition_ids().map(|transition| [transition].into());
        Self {
            packed: packed.clone(),
            tables: [table(), table(), table()],
            labels: singles.chain([[].into()]).collect(),
            switches: IndexSet::default(),
            switch_of: Vec::new(),
            root: Node::new(Kind::Tangible, 0),
            dead: Vec::new(),
        }
    }

    #[inline]
    pub(crate) fn table(&self, kind: Kind) -> &NodeTable {
        &self.tables[kind as usize]
    }

    /// The net, with the packing of [`marking`](Self::marking).
    pub fn packed(&self) -> &PackedNet {
        &self.packed
    }

    /// The node of the initial marking, or the one that it leads to without any choice.
    pub fn root(&self) -> Node {
        self.root
    }

    /// The number of nodes of a kind.
    #[inline]
    pub fn count(&self, kind: Kind) -> usize {
        self.table(kind).markings.len()
    }

    /// The number of nodes of all kinds.
    pub fn size(&self) -> usize {
        Kind::ALL.into_iter().map(|kind| self.count(kind)).sum()
    }

    /// The nodes of a kind.
    pub fn nodes(&self, kind: Kind) -> impl DoubleEndedIterator<Item = Node> + use<> {
        (0..self.count(kind)).map(move |index| Node::new(kind, index))
    }

    /// A node's packed marking.
    #[inline]
    pub fn marking(&self, node: Node) -> &[Word] {
        self.table(node.kind()).markings.get(node.index() as u32)
    }

    /// The edges out of a node.
    #[inline]
    pub fn edges(&self, node: Node) -> &[Edge] {
        let table = self.table(node.kind());
        &table.edges[table.ends[node.index()]..table.ends[node.index() + 1]]
    }

    /// The transitions that fire along an edge with this label.
    pub fn firings(&self, label: Label) -> &[TransitionId] {
        &self.labels[label.index()]
    }

    /// The firing sequence of every label, by number.
    pub fn labels(&self) -> impl ExactSizeIterator<Item = &[TransitionId]> {
        self.labels.iter().map(|firings| &**firings)
    }

    /// The distinct sets of options at the choices. Unless chains are collapsed, some may have a
    /// single option.
    pub fn switches(&self) -> impl ExactSizeIterator<Item = &[Action]> {
        self.switches.iter().map(|switch| &**switch)
    }

    /// The position of a choice's options among the [`switches`](Self::switches).
    #[inline]
    pub fn switch_of(&self, choice: Node) -> Option<usize> {
        (choice.kind() == Kind::Choice).then(|| self.switch_of[choice.index()] as usize)
    }

    /// The most tokens in each place at any node. In a whole diagram these are the net's bounds.
    pub fn most_tokens(&self) -> Vec<u32> {
        let places = self.packed.net().place_ids();
        let mut most = vec![0; self.packed.net().places().len()];
        for node in Kind::ALL.into_iter().flat_map(|kind| self.nodes(kind)) {
            for (place, most) in places.clone().zip(&mut most) {
                *most = self.packed.tokens(self.marking(node), place).max(*most);
            }
        }
        most
    }

    /// The markings at which nothing can fire.
    pub fn dead(&self) -> &[Node] {
        &self.dead
    }

    /// A short firing sequence from the initial marking to `node`.
    pub fn way_to(&self, mut node: Node) -> Vec<TransitionId> {
        let mut way = Vec::new();
        loop {
            let (parent, label) = self.table(node.kind()).parents[node.index()];
            way.extend(self.firings(label).iter().rev());
            if parent == node {
                way.reverse();
                return way;
            }
            node = parent;
        }
    }

    #[inline]
    pub(crate) fn label(&mut self, firings: &[TransitionId]) -> Label {
        let index = match firings {
            [only] => only.index(),
            _ => intern(&mut self.labels, firings),
        };
        Label(index as u32)
    }
}

/// The position of `items` in `set`, where they are added if new.
#[inline]
pub(crate) fn intern<T: Copy + Eq + std::hash::Hash>(
    set: &mut IndexSet<Box<[T]>, FxBuildHasher>,
    items: &[T],
) -> usize {
    set.get_index_of(items).unwrap_or_else(|| set.insert_full(items.into()).0)
}
