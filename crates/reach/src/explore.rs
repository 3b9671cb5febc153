//! Breadth-first exploration in batches.
//!
//! The nodes of a batch are expanded in parallel, while those of the batch before get their
//! successors numbered, in order. So the ids do not depend on the number of threads.

use parsched_net::packed::{CausedByFiring, PackedNet, Word, with_packed};
use parsched_net::{Control, FiringError, Net};
use rayon::prelude::*;

use crate::diagram::intern;
use crate::expand::{Expander, Successors};
use crate::steering::Every;
use crate::{Diagram, Edge, Kind, Node, ReachError, Steering, diagnosis, pump};

/// The default of [`Options::max_states`].
pub const DEFAULT_MAX_STATES: usize = 30_000_000;

/// The markings of a diagram take at most this much memory, whatever the limit on their number.
const MAX_MARKING_BYTES: u64 = 4 << 30;

/// Nodes that one thread expands at a time, and such chunks in a batch.
const CHUNK: usize = 512;
const CHUNKS_PER_BATCH: usize = 16;

/// How much of the state space to build.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum View {
    /// Every reachable marking.
    Whole,
    /// The markings reached along refined switches.
    Refined,
    /// Of those, the tangible markings, the real choices and the draws. Solvers need no more.
    Collapsed,
}

/// Limits of an exploration.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Options {
    /// The most nodes; [`DEFAULT_MAX_STATES`] by default.
    pub max_states: usize,
    /// Progress and stopping.
    pub control: Control,
}

impl Default for Options {
    fn default() -> Self {
        Self { max_states: DEFAULT_MAX_STATES, control: Control::default() }
    }
}

/// Builds the state transition diagram of `net`.
///
/// A collapsed diagram is also checked for cycles in which time can stop.
pub fn explore(net: &Net, view: View, options: &Options) -> Result<Diagram, ReachError> {
    let plan = Plan { collapse: view == View::Collapsed, keep_edges: true, steered: false };
    plan.run(net, |packed| Every::new(packed, view != View::Whole), options)
}

/// Builds the collapsed diagram of the markings reached under a policy.
///
/// `steering` is called for each packing that is tried.
pub fn explore_steered<S: Steering>(
    net: &Net,
    steering: impl Fn(&PackedNet) -> S,
    options: &Options,
) -> Result<Diagram, ReachError> {
    Plan { collapse: true, keep_edges: true, steered: true }.run(net, steering, options)
}

#[derive(Clone, Copy)]
pub(crate) struct Plan {
    pub(crate) collapse: bool,
    pub(crate) keep_edges: bool,
    /// Whether one policy is followed, and not all of them.
    pub(crate) steered: bool,
}

/// Consecutive nodes of one kind, waiting to be expanded.
struct Batch {
    first: Node,
    markings: Vec<Word>,
}

impl Plan {
    pub(crate) fn run<S: Steering>(
        self,
        net: &Net,
        steering: impl Fn(&PackedNet) -> S,
        options: &Options,
    ) -> Result<Diagram, ReachError> {
        let mut diagram = with_packed(net, |packed| {
            let mut diagram = Diagram::empty(packed);
            let expander = Expander::new(packed, steering(packed), self.collapse);
            self.fill(&mut diagram, expander, options).map(|()| diagram)
        })?;
        diagram.parts.iter_mut().for_each(|part| part.edges.shrink_to_fit());
        tracing::debug!(nodes = diagram.size(), words = diagram.packed.words(), "explored");
        if self.collapse {
            diagnosis::check_time_passes(&diagram, self.steered)?;
        }
        Ok(diagram)
    }

    fn fill<S: Steering>(
        self,
        diagram: &mut Diagram,
        mut expander: Expander<S>,
        options: &Options,
    ) -> Result<(), ReachError> {
        add_root(diagram, &mut expander)?;
        let chunk_words = CHUNK * diagram.packed.words();
        let affordable = MAX_MARKING_BYTES / (diagram.packed.words() * size_of::<Word>()) as u64;
        let limit = options.max_states.min(affordable as usize).min(Node::MAX_COUNT);
        let mut next_check = 1 << 12;
        let mut expanded: Option<(Node, Vec<Successors>)> = None;
        loop {
            let (batch, ready) = (take_batch(diagram), expanded.take());
            if batch.is_none() && ready.is_none() {
                return Ok(());
            }
            let mut number = || ready.as_ref().map_or(Ok(()), |(n, s)| self.number(diagram, *n, s));
            match batch {
                None => number()?,
                Some(Batch { first, markings }) if markings.len() <= chunk_words => {
                    number()?;
                    expanded = Some((first, vec![expander.expand_all(first.kind(), &markings)]));
                }
                Some(Batch { first, markings }) => {
                    let (numbered, chunks) = rayon::join(number, || {
                        let expand =
                            |own: &mut Expander<S>, chunk| own.expand_all(first.kind(), chunk);
                        markings
                            .par_chunks(chunk_words)
                            .map_init(|| expander.clone(), expand)
                            .collect()
                    });
                    numbered?;
                    expanded = Some((first, chunks));
                }
            }
            let size = diagram.size();
            if size > limit.min(next_check) {
                let newest = diagnosis::newest(diagram);
                self.check_bounded(diagram, newest)?;
                next_check = size * 2;
                if size > limit {
                    return Err(diagnosis::too_large(diagram, newest, limit));
                }
            }
            options.control.report("exploring", format_args!("{size} markings"));
            options.control.check()?;
        }
    }

    fn check_bounded(self, diagram: &Diagram, node: Node) -> Result<(), ReachError> {
        // A policy may stop choosing a sequence once the tokens pile up.
        if self.steered && diagram.packed.net().has_decisions() {
            return Ok(());
        }
        pump::check_bounded(&diagram.packed, &diagram.way_to(node))
    }

    /// Gives ids to the successors of the nodes from `first` on, and records their edges.
    fn number(
        self,
        diagram: &mut Diagram,
        first: Node,
        chunks: &[Successors],
    ) -> Result<(), ReachError> {
        let kind = first.kind();
        let mut source = first;
        for chunk in chunks {
            let mut markings = chunk.markings.chunks_exact(diagram.packed.words());
            let (mut step_at, mut firing_at) = (0, 0);
            for &count in &chunk.counts {
                let steps = step_at..step_at + count as usize;
                step_at = steps.end;
                if kind == Kind::Choice {
                    let switch = intern(&mut diagram.switches, &chunk.actions[steps.clone()]);
                    diagram.switch_of.push(switch as u32);
                } else if count == 0 {
                    diagram.dead.push(source);
                }
                for (step, marking) in chunk.steps[steps].iter().zip(&mut markings) {
                    let label = diagram.label(&chunk.firings[firing_at..][..step.firings as usize]);
                    firing_at += step.firings as usize;
                    let part = &mut diagram.parts[step.reaches as usize];
                    let (index, is_new) = part.markings.insert(marking);
                    if is_new {
                        part.parents.push((source, label));
                    }
                    if self.keep_edges {
                        let target = Node::new(step.reaches, index as usize);
                        diagram.parts[kind as usize].edges.push(Edge {
                            target,
                            label,
                            weight: step.weight,
                        });
                    }
                }
                if self.keep_edges {
                    let part = &mut diagram.parts[kind as usize];
                    part.ends.push(part.edges.len());
                }
                source = Node::new(kind, source.index() + 1);
            }
            if let Some(error) = chunk.failure.clone() {
                if let Some(FiringError::Overflow(_)) = error.firing_error() {
                    self.check_bounded(diagram, source)?;
                }
                let way = diagram.packed.net().names(&diagram.way_to(source));
                return Err(ReachError::Untimed { error, way });
            }
        }
        Ok(())
    }
}

fn add_root<S: Steering>(
    diagram: &mut Diagram,
    expander: &mut Expander<S>,
) -> Result<(), ReachError> {
    let mut start = Successors::default();
    expander.follow(&diagram.packed.initial(), None, 1.0, &mut start)?;
    diagram.root = Node::new(start.steps[0].reaches, 0);
    let label = diagram.label(&start.firings);
    let part = &mut diagram.parts[diagram.root.kind() as usize];
    part.markings.insert(&start.markings);
    part.parents.push((diagram.root, label));
    Ok(())
}

/// Vanishing nodes go first, so that tangible ones are numbered roughly by their distance in
/// timed firings. Gauss-Seidel sweeps in that order follow the flow of the net.
fn take_batch(diagram: &mut Diagram) -> Option<Batch> {
    let waiting = |&kind: &Kind| diagram.part(kind).expanded < diagram.count(kind);
    let kind = Kind::ALL.into_iter().rev().find(waiting)?;
    let part = &mut diagram.parts[kind as usize];
    let range = part.expanded..part.markings.len().min(part.expanded + CHUNK * CHUNKS_PER_BATCH);
    part.expanded = range.end;
    let first = Node::new(kind, range.start);
    let markings = range.flat_map(|index| part.markings.get(index as u32)).copied().collect();
    Some(Batch { first, markings })
}
