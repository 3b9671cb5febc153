//! Giving ids to markings and handing them out to be expanded: the part of exploration that runs
//! in order.

use std::collections::VecDeque;

use parsched_net::packed::{MarkingTable, Word};
use parsched_refine::{Action, RefineError};

use crate::diagram::intern;
use crate::expand::{Chunk, Step, Successors, WeightedAction};
use crate::{Diagram, Edge, Kind, Label, Node};

/// Nodes that one thread expands at a time, and such chunks in a batch. More of either means
/// fewer hand-overs between threads, but more memory and a later stop.
const CHUNK: usize = 128;
const CHUNKS_PER_BATCH: usize = 64;
/// The index of so many markings stays in the processor's cache without help.
const CACHED: usize = 1 << 15;

pub(crate) struct Numbering {
    keep_edges: bool,
    /// For each kind, the nodes before this one have been handed out.
    handed_out: [usize; 3],
    /// The options of the other choices, end to end.
    actions: VecDeque<WeightedAction>,
    switch: Vec<Action>,
}

impl Numbering {
    pub(crate) fn new(keep_edges: bool) -> Self {
        Self { keep_edges, handed_out: [0; 3], actions: VecDeque::new(), switch: Vec::new() }
    }

    pub(crate) fn add_root(&mut self, diagram: &mut Diagram, start: &Successors) {
        let kind = start.steps[0].reaches;
        diagram.root = Node::new(kind, 0);
        let origin = (diagram.root, diagram.label(&start.firings));
        self.add(diagram, kind, &start.markings, &start.actions, origin);
    }

    /// Gives ids to the successors of the nodes from `first` on, and records their edges. Fails
    /// with the first node that could not be expanded.
    pub(crate) fn number(
        &mut self,
        diagram: &mut Diagram,
        first: Node,
        chunks: &[Successors],
    ) -> Result<(), (Node, RefineError)> {
        let (kind, words) = (first.kind(), diagram.packed.words());
        let mut source = first;
        for chunk in chunks {
            let mut steps = chunk.steps.iter().zip(chunk.markings.chunks_exact(words));
            let (mut firings, mut actions) = (&chunk.firings[..], &chunk.actions[..]);
            let mut prefetched = 0;
            for &count in &chunk.counts {
                if count == 0 {
                    diagram.dead.push(source);
                }
                while prefetched < count as usize {
                    prefetch(diagram, steps.clone().skip(prefetched));
                    prefetched += MarkingTable::PREFETCHED;
                }
                prefetched -= count as usize;
                for (step, marking) in steps.by_ref().take(count as usize) {
                    let (fired, options);
                    (fired, firings) = firings.split_at(step.firings as usize);
                    (options, actions) = actions.split_at(step.actions as usize);
                    let label = diagram.label(fired);
                    let target = self.add(diagram, step.reaches, marking, options, (source, label));
                    if self.keep_edges {
                        let edge = Edge { target, label, weight: step.weight };
                        diagram.tables[kind as usize].edges.push(edge);
                    }
                }
                if self.keep_edges {
                    let table = &mut diagram.tables[kind as usize];
                    table.ends.push(table.edges.len());
                }
                source = Node::new(kind, source.index() + 1);
            }
            if let Some(error) = &chunk.failure {
                return Err((source, error.clone()));
            }
        }
        Ok(())
    }

    #[inline(always)]
    fn add(
        &mut self,
        diagram: &mut Diagram,
        kind: Kind,
        marking: &[Word],
        options: &[WeightedAction],
        origin: (Node, Label),
    ) -> Node {
        let table = &mut diagram.tables[kind as usize];
        let (index, is_new) = table.markings.insert(marking);
        if is_new {
            table.parents.push(origin);
        }
        if is_new && kind == Kind::Choice {
            for &option in options {
                self.actions.push_back(option);
            }
            self.switch.clear();
            self.switch.extend(options.iter().map(|&(action, _)| action));
            diagram.switch_of.push(intern(&mut diagram.switches, &self.switch) as u32);
        }
        Node::new(kind, index as usize)
    }

    /// The next nodes to expand, and the first of them.
    ///
    /// Vanishing nodes go first, so that tangible ones are numbered roughly by their distance in
    /// timed firings. Gauss-Seidel sweeps in that order follow the flow of the net.
    pub(crate) fn take_batch(&mut self, diagram: &Diagram) -> Option<(Node, Vec<Chunk>)> {
        let is_waiting = |&kind: &Kind| self.handed_out[kind as usize] < diagram.count(kind);
        let kind = Kind::ALL.into_iter().rev().find(is_waiting)?;
        let first = self.handed_out[kind as usize];
        let end = diagram.count(kind).min(first + CHUNK * CHUNKS_PER_BATCH);
        self.handed_out[kind as usize] = end;
        let chunk = |start: usize| {
            let nodes = (start..end.min(start + CHUNK)).map(|index| Node::new(kind, index));
            let mut markings = Vec::with_capacity(nodes.len() * diagram.packed.words());
            for node in nodes.clone() {
                markings.extend_from_slice(diagram.marking(node));
            }
            let switches = nodes.map_while(|node| diagram.switch_of(node));
            let sizes: Vec<_> = switches.map(|at| diagram.switches[at].len() as u32).collect();
            let actions = self.actions.drain(..sizes.iter().sum::<u32>() as usize).collect();
            Chunk { kind, markings, sizes, actions }
        };
        Some((Node::new(kind, first), (first..end).step_by(CHUNK).map(chunk).collect()))
    }
}

fn prefetch<'a>(diagram: &Diagram, steps: impl Iterator<Item = (&'a Step, &'a [Word])> + Clone) {
    for kind in Kind::ALL.into_iter().filter(|&kind| diagram.count(kind) > CACHED) {
        let of_kind =
            steps.clone().take(MarkingTable::PREFETCHED).filter(|(s, _)| s.reaches == kind);
        diagram.table(kind).markings.prefetch(of_kind.map(|(_, marking)| marking));
    }
}
