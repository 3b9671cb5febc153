//! The layered graph: every edge is cut into links between cells of neighbouring layers.

use std::collections::BTreeMap;

use super::figure::Figure;
use crate::diagram::{Diagram, Edge};
use crate::text::TextBlock;

/// More cells than this make a picture that nobody can follow.
const MAX_CELLS: usize = 40_000;
/// How much more the flow resists bends and crossings than the edges of hubs do.
const FLOW_WEIGHT: usize = 6;

/// A node, a label, or the spot where an edge passes a layer.
#[derive(Debug, Default)]
pub(super) struct Cell {
    pub(super) layer: usize,
    pub(super) is_node: bool,
    pub(super) left: f64,
    pub(super) right: f64,
    pub(super) height: f64,
    /// The links to the layer above, and to the layer below.
    pub(super) links: [Vec<usize>; 2],
}

pub(super) const UP: usize = 0;
pub(super) const DOWN: usize = 1;

#[derive(Debug)]
pub(super) struct Link {
    /// The upper cell, and the lower one.
    pub(super) ends: [usize; 2],
    pub(super) weight: usize,
}

/// The way of one edge, from top to bottom. A self loop has no links.
#[derive(Debug, Default)]
pub(super) struct Chain {
    pub(super) links: Vec<usize>,
    pub(super) label: Option<(usize, TextBlock)>,
}

#[derive(Debug, Default)]
pub(super) struct Layers {
    /// The diagram's nodes come first, in their own order.
    pub(super) cells: Vec<Cell>,
    pub(super) links: Vec<Link>,
    pub(super) chains: Vec<Chain>,
    /// The cells of each layer, from left to right.
    pub(super) rows: Vec<Vec<usize>>,
}

/// For a hub, whether its edges leave it, and a layer: the link by which they all get there.
type Trunks = BTreeMap<(usize, bool, usize), usize>;

impl Layers {
    /// Gives `None` if the graph needs too many cells.
    pub(super) fn new(diagram: &Diagram, figures: &[Figure], ranks: &[usize]) -> Option<Self> {
        let layer_of_rank = layer_of_rank(diagram, ranks);
        let mut layers = Self::default();
        layers.rows.resize(layer_of_rank.last().map_or(0, |last| last + 1), Vec::new());
        for (figure, &rank) in figures.iter().zip(ranks) {
            layers.add_cell(Cell {
                layer: layer_of_rank[rank],
                is_node: true,
                left: figure.left(),
                right: figure.right(),
                height: figure.height(),
                ..Cell::default()
            });
        }
        let mut trunks = Trunks::new();
        for edge in &diagram.edges {
            let chain = layers.add_chain(diagram, edge, &mut trunks);
            layers.chains.push(chain);
            if layers.cells.len() > MAX_CELLS {
                return None;
            }
        }
        Some(layers)
    }

    /// The cells on one side of a cell, with the weights of the links to them.
    pub(super) fn neighbours(
        &self,
        cell: usize,
        side: usize,
    ) -> impl Iterator<Item = (usize, usize)> {
        let links = self.cells[cell].links[side].iter().map(|&link| &self.links[link]);
        links.map(move |link| (link.ends[side], link.weight))
    }

    /// The position of each cell in its row.
    pub(super) fn columns(&self) -> Vec<usize> {
        let mut columns = vec![0; self.cells.len()];
        for (column, &cell) in self.rows.iter().flat_map(|row| row.iter().enumerate()) {
            columns[cell] = column;
        }
        columns
    }

    fn add_chain(&mut self, diagram: &Diagram, edge: &Edge, trunks: &mut Trunks) -> Chain {
        let (root, tip) = root_and_tip(diagram, edge);
        let hub = diagram.nodes[root].hub;
        let weight = if hub { 1 } else { FLOW_WEIGHT };
        let (first, last) = (self.cells[root].layer, self.cells[tip].layer);
        let side = if first < last { DOWN } else { UP };
        let mut chain = Chain::default();
        let mut cell = root;
        for remaining in (0..first.abs_diff(last)).rev() {
            let layer = if side == DOWN { last - remaining } else { last + remaining };
            let link = if remaining == 0 {
                self.add_link(cell, tip, side, weight)
            } else if remaining == 1 && !edge.label.is_empty() {
                let text = TextBlock::new(&edge.label);
                let (half, height) = (text.width / 2.0, text.height());
                let label = Cell { layer, left: half, right: half, height, ..Cell::default() };
                let label = self.add_cell(label);
                chain.label = Some((label, text));
                self.add_link(cell, label, side, weight)
            } else {
                let mut pass = || {
                    let next = self.add_cell(Cell { layer, ..Cell::default() });
                    self.add_link(cell, next, side, weight)
                };
                let trunk = (root, root == edge.from, layer);
                if hub { *trunks.entry(trunk).or_insert_with(pass) } else { pass() }
            };
            chain.links.push(link);
            cell = self.links[link].ends[side];
        }
        if side == UP {
            chain.links.reverse();
        }
        chain
    }

    fn add_cell(&mut self, cell: Cell) -> usize {
        self.rows[cell.layer].push(self.cells.len());
        self.cells.push(cell);
        self.cells.len() - 1
    }

    fn add_link(&mut self, from: usize, to: usize, side: usize, weight: usize) -> usize {
        let ends = if side == DOWN { [from, to] } else { [to, from] };
        self.cells[ends[UP]].links[DOWN].push(self.links.len());
        self.cells[ends[DOWN]].links[UP].push(self.links.len());
        self.links.push(Link { ends, weight });
        self.links.len() - 1
    }
}

/// An edge grows from its hub, or else from its target; its label stands next to the other end.
fn root_and_tip(diagram: &Diagram, edge: &Edge) -> (usize, usize) {
    if diagram.nodes[edge.from].hub { (edge.from, edge.to) } else { (edge.to, edge.from) }
}

/// Leaves a layer for labels between two ranks only where some label needs it.
fn layer_of_rank(diagram: &Diagram, ranks: &[usize]) -> Vec<usize> {
    let mut labels_above = vec![false; ranks.iter().max().map_or(0, |last| last + 1)];
    for edge in diagram.edges.iter().filter(|edge| !edge.is_loop() && !edge.label.is_empty()) {
        let (root, tip) = root_and_tip(diagram, edge);
        labels_above[ranks[tip] + usize::from(ranks[root] > ranks[tip])] = true;
    }
    let mut extra = 0;
    let layers = labels_above.into_iter().enumerate().map(|(rank, labels)| {
        extra += usize::from(labels);
        rank + extra
    });
    layers.collect()
}
