//! Breadth-first exploration in batches.
//!
//! The nodes of a batch are expanded in parallel, while those of the batch before get their
//! successors numbered, in order. So the ids do not depend on the number of threads.

use std::sync::{Mutex, PoisonError};

use parsched_net::packed::{CausedByFiring, PackedNet, Word, with_packed};
use parsched_net::{Control, FiringError, Net, TransitionId};
use parsched_refine::RefineError;
use rayon::prelude::*;

use crate::expand::{Chunk, Expander, Successors};
use crate::numbering::Numbering;
use crate::steering::{AllOptions, Waiting};
use crate::{Diagram, Node, ReachError, Steering, diagnosis, pump};

/// The default of [`Options::max_states`].
pub const DEFAULT_MAX_STATES: usize = 30_000_000;

/// The markings of a diagram take at most this much memory, whatever the limit on their number.
const MAX_MARKING_BYTES: u64 = 4 << 30;

/// What a node and an edge count toward a [limit on work](Control::limit_work), with the passes
/// that a solver makes over them before it starts.
const WORK_PER_NODE: u64 = 800;
const WORK_PER_EDGE: u64 = 120;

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
    let exploration =
        Exploration { collapse: view == View::Collapsed, keep_edges: true, steered: false };
    exploration.run(
        net,
        |packed| AllOptions::new(packed, view != View::Whole, &options.control),
        options,
    )
}

/// Builds the collapsed diagram of the markings reached under a policy.
///
/// `steering` is called for each packing that is tried.
pub fn explore_steered<S: Steering>(
    net: &Net,
    steering: impl Fn(&PackedNet) -> S,
    options: &Options,
) -> Result<Diagram, ReachError> {
    Exploration { collapse: true, keep_edges: true, steered: true }.run(net, steering, options)
}

/// Builds the collapsed diagram of the policies that may let time pass although a decision is
/// enabled. The decisions `at_once` are never delayed, and go before all others.
///
/// Waiting is the last option of a choice, [`Action::Draw`](parsched_refine::Action::Draw), and
/// leads to a tangible node with the same marking. It is offered where a timed transition is
/// enabled, and no chance transition is.
pub fn explore_waiting(
    net: &Net,
    at_once: &[TransitionId],
    options: &Options,
) -> Result<Diagram, ReachError> {
    let exploration = Exploration { collapse: true, keep_edges: true, steered: false };
    exploration.run(net, |packed| Waiting::new(packed, at_once), options)
}

#[derive(Clone, Copy)]
pub(crate) struct Exploration {
    pub(crate) collapse: bool,
    pub(crate) keep_edges: bool,
    /// Whether one policy is followed, and not all of them.
    pub(crate) steered: bool,
}

impl Exploration {
    pub(crate) fn run<S: Steering>(
        self,
        net: &Net,
        steering: impl Fn(&PackedNet) -> S,
        options: &Options,
    ) -> Result<Diagram, ReachError> {
        let mut diagram = with_packed(net, |packed| {
            let mut diagram = Diagram::empty(packed);
            let expander = Expander::new(packed, steering(packed), self.collapse, &options.control);
            self.fill(&mut diagram, expander, options).map(|()| diagram)
        })?;
        for table in &mut diagram.tables {
            table.edges.shrink_to_fit();
        }
        tracing::debug!(nodes = diagram.size(), words = diagram.packed.words(), "explored");
        if self.collapse {
            diagnosis::check_time_passes(&diagram, self.steered, &options.control)?;
        }
        Ok(diagram)
    }

    fn fill<S: Steering>(
        self,
        diagram: &mut Diagram,
        mut expander: Expander<S>,
        options: &Options,
    ) -> Result<(), ReachError> {
        let mut numbering = Numbering::new(self.keep_edges);
        let mut start = Successors::default();
        expander.follow(&diagram.packed.initial(), None, 1.0, &mut start)?;
        numbering.add_root(diagram, &start);
        let affordable = MAX_MARKING_BYTES / (diagram.packed.words() * size_of::<Word>()) as u64;
        let limit = options.max_states.min(affordable as usize).min(Node::MAX_COUNT);
        // Each thread keeps its expander, and with it what refinement has cached.
        let spares = Mutex::new(Vec::new());
        let expand = |chunk: &Chunk| {
            let spares = || spares.lock().unwrap_or_else(PoisonError::into_inner);
            let thread = rayon::current_thread_index();
            let spare = spares().extract_if(.., |(owner, _)| *owner == thread).next();
            let mut expander = spare.map_or_else(|| expander.clone(), |(_, spare)| spare);
            let successors = expander.expand_all(chunk);
            spares().push((thread, expander));
            successors
        };
        let (mut next_check, mut counted) = (1 << 12, 0);
        let mut expanded: Option<(Node, Vec<Successors>)> = None;
        loop {
            let (batch, ready) = (numbering.take_batch(diagram), expanded.take());
            if batch.is_none() && ready.is_none() {
                return Ok(());
            }
            let mut number = || {
                let Some((first, chunks)) = &ready else { return Ok(()) };
                let outcome = numbering.number(diagram, *first, chunks);
                outcome.map_err(|(source, error)| self.explain(diagram, source, error))
            };
            match batch {
                None => number()?,
                Some((first, chunks)) if chunks.len() == 1 => {
                    number()?;
                    expanded = Some((first, vec![expand(&chunks[0])]));
                }
                Some((first, chunks)) => {
                    let (numbered, successors) = rayon::join(number, || {
                        chunks.par_iter().with_max_len(1).map(expand).collect()
                    });
                    numbered?;
                    expanded = Some((first, successors));
                }
            }
            let size = diagram.size();
            let edges: usize = diagram.tables.iter().map(|table| table.edges.len()).sum();
            let work = WORK_PER_NODE * size as u64 + WORK_PER_EDGE * edges as u64;
            options.control.spend(work - std::mem::replace(&mut counted, work));
            options.control.check()?;
            if size > limit.min(next_check) {
                let newest = diagnosis::newest(diagram);
                self.check_bounded(diagram, newest)?;
                next_check = size * 2;
                if size > limit {
                    return Err(diagnosis::too_large(diagram, newest, limit));
                }
            }
            options.control.report_work(
                "exploring",
                size as u64,
                None,
                format_args!("{size} markings"),
            );
        }
    }

    fn check_bounded(self, diagram: &Diagram, node: Node) -> Result<(), ReachError> {
        // A policy may stop choosing a sequence once the tokens pile up.
        if self.steered && diagram.packed.net().has_decisions() {
            return Ok(());
        }
        pump::check_bounded(&diagram.packed, &diagram.way_to(node))
    }

    /// Why `source` could not be expanded.
    fn explain(self, diagram: &Diagram, source: Node, error: RefineError) -> ReachError {
        if let RefineError::Stopped(stop) = error {
            return stop.into();
        }
        if let Some(FiringError::Overflow(_)) = error.firing_error()
            && let Err(unbounded) = self.check_bounded(diagram, source)
        {
            return unbounded;
        }
        ReachError::Untimed { error, way: diagram.packed.net().names(&diagram.way_to(source)) }
    }
}
