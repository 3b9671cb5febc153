//! The embedded jump chain of a net under a policy, built lazily in a cache of fixed size.
//!
//! Its nodes are the markings where something is drawn or chosen. Forced firings between them
//! are folded into the edges, and an edge's target is worked out only when it is first taken. A
//! step between known nodes costs one random number and a scan of the node's edges.
//!
//! No time is drawn: a stay counts at its mean length. This *discrete-time conversion* keeps every
//! long-run mean, and lowers its variance.

use std::ops::Range;

use parsched_net::packed::{MarkingTable, PackedNet, Word};
use parsched_net::{Control, FiringError, TransitionId};
use parsched_policy::{Action, Chooser, Policy};
use parsched_refine::{MAX_UNTIMED_RUN, RefineError};
use rand::Rng;

use crate::SaError;
use crate::enabled_set::EnabledSet;
use crate::pacer::Watchdog;
use crate::streams::Stream;

/// The bytes that the cache may take while markings repeat. More holds a larger chain whole, but
/// every worker has a cache, and one that outgrows the processor's is slow.
const LARGE_BYTES: usize = 10 << 20;
/// Its bytes once most markings prove to be new: few enough to stay close to the processor.
const SMALL_BYTES: usize = 128 << 10;

/// With this many nodes, the cache is judged at once if next to none has been met twice. Fewer
/// would give up on chains that do fit; more wastes time on those that never will.
const TRIAL_NODES: usize = 4096;

const UNKNOWN: u32 = u32::MAX;

#[derive(Clone, Debug)]
pub(crate) struct JumpChainCache {
    packed: PackedNet,
    chooser: Chooser,
    watchdog: Watchdog,
    enabled_set: Option<EnabledSet>,
    /// Whether decisions may be enabled where time passes.
    may_wait: bool,
    markings: MarkingTable,
    nodes: Vec<Node>,
    edges: Vec<Edge>,
    labels: Vec<Label>,
    fired: Vec<TransitionId>,
    capacity: usize,
    is_full: bool,

    /// For each transition, its least chance in any race or draw met, over an even chance.
    least_odds: Vec<f32>,
    /// Edges taken since the cache was last emptied.
    steps: usize,
    /// Untimed firings since the last timed one.
    untimed_run: usize,
    current: Vec<Word>,
    enabled: Vec<TransitionId>,
    choice: Vec<(Action, f64)>,
}

#[derive(Clone, Copy, Debug)]
struct Node {
    first_edge: u32,
    edges: u32,
    /// The mean time spent in it: 0 if it is vanishing, infinite if it is dead.
    holding: f64,
}

/// What the walk reads of an edge at every step.
#[derive(Clone, Copy, Debug)]
struct Edge {
    /// The probability of this edge and those before it.
    cumulative: f64,
    target: u32,
    firings: u32,
}

/// The rest of an edge.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Label {
    /// The first transition that it fires.
    pub(crate) transition: TransitionId,
    /// The position of the option that it belongs to; 0 for a timed transition.
    pub(crate) option: u32,
    /// Its probability once that option is taken.
    pub(crate) chance: f64,
    /// The node that it leaves.
    pub(crate) source: u32,
    first_fired: u32,
}

impl JumpChainCache {
    /// A cache whose edges are the options that `policy` may take. It fails with
    /// [`SaError::Stopped`] only if untimed firings go on long after `control` has called a halt.
    pub(crate) fn new(
        packed: &PackedNet,
        policy: &Policy,
        control: &Control,
    ) -> Result<Self, SaError> {
        Ok(Self {
            packed: packed.clone(),
            chooser: Chooser::new(packed, policy)?,
            watchdog: Watchdog::new(control),
            enabled_set: EnabledSet::new(packed.net()),
            may_wait: policy.may_wait(),
            markings: MarkingTable::new(packed.words()),
            nodes: Vec::new(),
            edges: Vec::new(),
            labels: Vec::new(),
            fired: Vec::new(),
            capacity: LARGE_BYTES,
            is_full: false,

            least_odds: vec![f32::INFINITY; packed.net().transitions().len()],
            steps: 0,
            untimed_run: 0,
            current: packed.initial(),
            enabled: Vec::new(),
            choice: Vec::new(),
        })
    }

    /// As [`Chooser::limit_search`].
    pub(crate) fn limit_search(&mut self, markings: usize) {
        self.chooser.limit_search(markings);
    }

    /// The first node at or after `marking`.
    pub(crate) fn enter(&mut self, marking: &[Word]) -> Result<usize, SaError> {
        self.current.copy_from_slice(marking);
        self.untimed_run = 0;
        self.watchdog.reset();
        self.fire_forced(None)
    }

    /// Draws an edge out of a node that is not dead. Returns it, and the node that it leads to.
    #[inline(always)]
    pub(crate) fn step(
        &mut self,
        node: usize,
        stream: &mut Stream,
    ) -> Result<(usize, usize), SaError> {
        let range = self.edges(node);
        let draw: f64 = stream.random();
        let all_but_last = &self.edges[range.start..range.end - 1];
        let edge = range.start + all_but_last.iter().filter(|edge| edge.cumulative <= draw).count();
        if self.edges[edge].target == UNKNOWN {
            self.resolve_edge(node, edge)?;
        }
        let Edge { target, firings, .. } = self.edges[edge];
        self.steps += 1;
        let before = if self.holding(node) > 0.0 { 0 } else { self.untimed_run };
        self.untimed_run = before + firings as usize;
        if self.untimed_run > 2 * MAX_UNTIMED_RUN {
            return Err(self.endless(self.marking(node)));
        }
        Ok((edge, target as usize))
    }

    #[inline(never)]
    fn resolve_edge(&mut self, node: usize, edge: usize) -> Result<(), SaError> {
        let (first_fired, transition) = (self.fired.len(), self.labels[edge].transition);
        self.current.copy_from_slice(self.markings.get(node as u32));
        self.packed.fire(&mut self.current, transition)?;
        self.fired.push(transition);
        let timed = (self.holding(node) > 0.0).then_some(transition);
        self.edges[edge].target = self.fire_forced(timed)? as u32;
        self.edges[edge].firings = (self.fired.len() - first_fired) as u32;
        self.labels[edge].first_fired = first_fired as u32;
        Ok(())
    }

    /// Makes the forced firings from `current`, and finds or adds the node where they end.
    /// `timed` is the firing that has led there from a tangible marking, if one has.
    fn fire_forced(&mut self, timed: Option<TransitionId>) -> Result<usize, SaError> {
        let mut last = timed.filter(|_| !self.may_wait);
        if timed.is_some() {
            self.watchdog.reset();
        }
        if let Some(enabled_set) = &mut self.enabled_set {
            enabled_set.clear();
        }
        for forced in 0.. {
            self.watchdog.tick().map_err(SaError::Stopped)?;
            let choice = if let Some(enabled_set) = &mut self.enabled_set {
                match last {
                    Some(fired) => enabled_set.follow(&self.packed, fired, &self.current)?,
                    None => enabled_set.scan(&self.packed, &self.current)?,
                }
                self.chooser.choose_among(&self.current, enabled_set.options())?
            } else {
                self.chooser.choose(&self.current)?
            };
            let &[(Action::Fire(transition), _)] = choice else {
                self.choice.clear();
                self.choice.extend_from_slice(choice);
                break;
            };
            if forced == MAX_UNTIMED_RUN {
                return Err(self.endless(&self.current));
            }
            self.packed.fire(&mut self.current, transition)?;
            self.fired.push(transition);
            last = Some(transition);
        }
        let (node, is_new) = self.markings.insert(&self.current);
        if is_new {
            self.add_node()?;
        }
        let bytes = self.nodes.len() * (size_of::<Node>() + 8 * (1 + self.packed.words()))
            + self.edges.len() * (size_of::<Edge>() + size_of::<Label>())
            + self.fired.len() * size_of::<TransitionId>();
        let never_repeats = self.nodes.len() == TRIAL_NODES && self.steps < TRIAL_NODES * 65 / 64;
        self.is_full = bytes > self.capacity || never_repeats;
        Ok(node as usize)
    }

    fn add_node(&mut self) -> Result<(), FiringError> {
        let first_edge = self.edges.len();
        let mut holding = 0.0;
        if self.choice.is_empty() {
            self.packed.enabled_timed(&self.current, &mut self.enabled)?;
            holding = 1.0 / self.add_race(0)?;
        }
        for option in 0..self.choice.len() {
            if let Some(transition) = self.choice[option].0.transition() {
                self.add_edge(transition, option, 1.0);
            } else {
                self.packed.enabled_untimed(&self.current, &mut self.enabled)?;
                self.enabled.retain(|&transition| !self.packed.net()[transition].is_decision());
                self.add_race(option)?;
            }
        }
        let edges = (self.edges.len() - first_edge) as u32;
        self.nodes.push(Node { first_edge: first_edge as u32, edges, holding });
        let choice = std::mem::take(&mut self.choice);
        self.set_option_probabilities(self.nodes.len() - 1, |option| {
            choice.get(option).map_or(1.0, |choice| choice.1)
        });
        self.choice = choice;
        Ok(())
    }

    /// Adds an edge for each of `enabled`, and returns the sum of their rates or weights.
    fn add_race(&mut self, option: usize) -> Result<f64, FiringError> {
        let (first, mut total) = (self.labels.len(), 0.0);
        for position in 0..self.enabled.len() {
            let intensity = self.packed.intensity(&self.current, self.enabled[position])?;
            total += intensity;
            self.add_edge(self.enabled[position], option, intensity);
        }
        for label in &mut self.labels[first..] {
            label.chance /= total;
            let least = &mut self.least_odds[label.transition.index()];
            *least = least.min(label.chance as f32 * self.enabled.len() as f32);
        }
        Ok(total)
    }

    fn add_edge(&mut self, transition: TransitionId, option: usize, chance: f64) {
        self.edges.push(Edge { cumulative: 0.0, target: UNKNOWN, firings: 0 });
        let option = option as u32;
        self.labels.push(Label {
            transition,
            option,
            chance,
            source: self.nodes.len() as u32,
            first_fired: 0,
        });
    }

    /// Sets the probability of each option of a node.
    pub(crate) fn set_option_probabilities(&mut self, node: usize, share: impl Fn(usize) -> f64) {
        let mut cumulative = 0.0;
        for edge in self.edges(node) {
            cumulative += share(self.labels[edge].option as usize) * self.labels[edge].chance;
            self.edges[edge].cumulative = cumulative;
        }
    }

    #[cold]
    fn endless(&self, marking: &[Word]) -> SaError {
        RefineError::endless(self.packed.net(), &self.packed.unpack(marking)).into()
    }

    /// Whether it is time for [`clear_around`](Self::clear_around).
    #[inline]
    pub(crate) fn is_full(&self) -> bool {
        self.is_full
    }

    pub(crate) fn nodes(&self) -> usize {
        self.nodes.len()
    }

    /// Whether every edge that can follow `node` has been taken, so that nothing new can happen.
    pub(crate) fn is_closed_from(&self, node: usize) -> bool {
        let (mut is_seen, mut pending) = (vec![false; self.nodes.len()], vec![node]);
        while let Some(node) = pending.pop() {
            for edge in &self.edges[self.edges(node)] {
                if edge.target == UNKNOWN {
                    return false;
                }
                if !std::mem::replace(&mut is_seen[edge.target as usize], true) {
                    pending.push(edge.target as usize);
                }
            }
        }
        true
    }

    /// The least chance that `transition` has had in a race or a draw, over an even chance;
    /// infinite if it has been in none.
    pub(crate) fn least_odds(&self, transition: TransitionId) -> f32 {
        self.least_odds[transition.index()]
    }

    /// Whether most markings have proved to be new.
    pub(crate) fn is_shrunk(&self) -> bool {
        self.capacity == SMALL_BYTES
    }

    /// Forgets everything but `node`, and returns its new number.
    pub(crate) fn clear_around(&mut self, node: usize) -> Result<usize, SaError> {
        self.current.copy_from_slice(self.markings.get(node as u32));
        if !self.is_shrunk() && self.steps < 2 * self.nodes.len() {
            self.markings = MarkingTable::new(self.packed.words());
            (self.nodes, self.edges, self.labels, self.fired) = Default::default();
            self.capacity = SMALL_BYTES;
        }
        self.markings.clear();
        self.nodes.clear();
        self.edges.clear();
        self.labels.clear();
        self.fired.clear();
        self.steps = 0;

        self.fire_forced(None)
    }

    pub(crate) fn packed(&self) -> &PackedNet {
        &self.packed
    }

    pub(crate) fn marking(&self, node: usize) -> &[Word] {
        self.markings.get(node as u32)
    }

    /// The mean time spent in a node: 0 if it is vanishing, infinite if it is dead.
    #[inline]
    pub(crate) fn holding(&self, node: usize) -> f64 {
        self.nodes[node].holding
    }

    #[inline]
    pub(crate) fn edges(&self, node: usize) -> Range<usize> {
        let Node { first_edge, edges, .. } = self.nodes[node];
        first_edge as usize..(first_edge + edges) as usize
    }

    #[inline]
    pub(crate) fn label(&self, edge: usize) -> Label {
        self.labels[edge]
    }

    /// The options of a vanishing node, in order.
    pub(crate) fn options(&self, node: usize) -> impl Iterator<Item = Action> {
        let groups = self.labels[self.edges(node)].chunk_by(|a, b| a.option == b.option);
        groups.map(
            |edges| if let [only] = edges { Action::Fire(only.transition) } else { Action::Draw },
        )
    }

    /// What an edge that has been taken fires, in order.
    #[inline]
    pub(crate) fn fired(&self, edge: usize) -> &[TransitionId] {
        &self.fired[self.labels[edge].first_fired as usize..][..self.edges[edge].firings as usize]
    }
}
