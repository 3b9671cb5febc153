//! The untimed reach of markings, found by depth-first search and cached.

use parsched_net::packed::{MarkingTable, Word};
use parsched_net::{Control, FiringError, Poller, Stop, TransitionId};

use crate::facts::NetFacts;
use crate::stubborn::{Closure, Enabling};
use crate::{Action, MAX_UNTIMED_RUN};

/// The cache is emptied between calls once it holds this many markings. Neighbouring markings
/// share much of their reach, and a cache this small stays close to the processor.
const CACHED_MARKINGS: usize = 2048;

/// Total size of the sets of outcomes that one search may build. More accepts wilder nets, and lets
/// an endless one take more memory.
const MAX_SET_ENTRIES: usize = 64 * MAX_UNTIMED_RUN;

/// A sorted set of outcome numbers: a range of [`Unfolding::sets`].
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct OutcomeSet {
    start: u32,
    len: u32,
}

pub(crate) enum Failure {
    Firing(FiringError),
    /// A cycle, or a search past its limits.
    Endless,
    /// A search past the limit that the caller set.
    OverLimit,
    Stopped(Stop),
}

#[derive(Clone, Debug)]
pub(crate) struct Unfolding {
    /// Markings that are tangible or have several options; the steps between are not stored.
    markings: MarkingTable,
    /// The outcomes within reach of each stored marking; empty while it is being searched.
    reach: Vec<OutcomeSet>,
    sets: Vec<u32>,
    /// For each outcome number, its stored marking and what is done there.
    outcomes: Vec<(u32, Option<Action>)>,
    frames: Vec<Frame>,
    /// The transitions that the frames have yet to follow, and the sets that they have found.
    untried: Vec<TransitionId>,
    found: Vec<OutcomeSet>,
    current: Vec<Word>,
    enabled: Vec<TransitionId>,
    options: Vec<Action>,
    merged: Vec<u32>,
    pub(crate) closure: Closure,
    pub(crate) effort: u64,
    /// The effort that one call may take, and that at which the present one fails.
    pub(crate) limit: u64,
    last_effort: u64,
    pub(crate) poller: Poller,
}

#[derive(Clone, Copy, Debug)]
struct Frame {
    node: u32,
    untried_from: usize,
    found_from: usize,
}

impl From<FiringError> for Failure {
    fn from(error: FiringError) -> Self {
        Self::Firing(error)
    }
}

impl OutcomeSet {
    pub(crate) fn len(self) -> usize {
        self.len as usize
    }
}

impl Unfolding {
    pub(crate) fn new(words: usize) -> Self {
        Self {
            markings: MarkingTable::new(words),
            reach: Vec::new(),
            sets: Vec::new(),
            outcomes: Vec::new(),
            frames: Vec::new(),
            untried: Vec::new(),
            found: Vec::new(),
            current: vec![0; words],
            enabled: Vec::new(),
            options: Vec::new(),
            merged: Vec::new(),
            closure: Closure::default(),
            effort: 0,
            limit: u64::MAX,
            last_effort: u64::MAX,
            poller: Poller::new(&Control::default(), 1),
        }
    }

    /// Keeps the cache at its fixed size, and drops what a failed search left. Ends all sets,
    /// and begins a call.
    pub(crate) fn trim(&mut self) {
        if self.markings.len() > 8 * CACHED_MARKINGS || !self.frames.is_empty() {
            let (effort, limit, poller) = (self.effort, self.limit, self.poller.clone());
            *self = Self { effort, limit, poller, ..Self::new(self.current.len()) };
        } else if self.markings.len() > CACHED_MARKINGS {
            self.markings.clear();
            self.reach.clear();
            self.sets.clear();
            self.outcomes.clear();
        }
        self.last_effort = self.effort.saturating_add(self.limit);
    }

    pub(crate) fn members(&self, set: OutcomeSet) -> &[u32] {
        &self.sets[set.start as usize..][..set.len()]
    }

    pub(crate) fn outcome(&self, number: u32) -> (&[Word], Option<Action>) {
        let (node, then) = self.outcomes[number as usize];
        (self.markings.get(node), then)
    }

    /// The outcomes within reach of `marking`, after firing `first` if given.
    pub(crate) fn reach(
        &mut self,
        facts: &NetFacts,
        marking: &[Word],
        first: Option<TransitionId>,
    ) -> Result<OutcomeSet, Failure> {
        self.current.copy_from_slice(marking);
        self.descend(facts, first)?;
        while let Some(&frame) = self.frames.last() {
            if self.untried.len() > frame.untried_from {
                let next = self.untried.pop();
                self.current.copy_from_slice(self.markings.get(frame.node));
                self.descend(facts, next)?;
            } else {
                let set = self.unite(frame.found_from);
                self.reach[frame.node as usize] = set;
                self.found.push(set);
                self.frames.pop();
            }
        }
        Ok(self.found.pop().expect("the search leaves its result"))
    }

    /// Follows forced steps from `current`, then records a known reach or opens a frame.
    fn descend(&mut self, facts: &NetFacts, mut next: Option<TransitionId>) -> Result<(), Failure> {
        for steps in 0.. {
            self.effort += 1;
            if self.effort > self.last_effort {
                return Err(Failure::OverLimit);
            }
            self.poller.step().map_err(Failure::Stopped)?;
            if let Some(transition) = next {
                facts.packed.fire(&mut self.current, transition)?;
            }
            facts.options(&self.current, &mut self.enabled, &mut self.options)?;
            next = if let [only] = self.options[..] { facts.passes_through(only) } else { None };
            if next.is_none() {
                break;
            } else if steps == MAX_UNTIMED_RUN {
                return Err(Failure::Endless);
            }
        }
        let (node, is_new) = self.markings.insert(&self.current);
        if !is_new {
            let set = self.reach[node as usize];
            self.found.push(set);
            return if set.len == 0 { Err(Failure::Endless) } else { Ok(()) };
        }
        if self.options.is_empty() {
            let set = self.new_outcome(node, None);
            self.reach.push(set);
            self.found.push(set);
            return Ok(());
        }
        self.open(facts, node);
        if self.markings.len() > MAX_UNTIMED_RUN || self.sets.len() > MAX_SET_ENTRIES {
            return Err(Failure::Endless);
        }
        Ok(())
    }

    fn open(&mut self, facts: &NetFacts, node: u32) {
        self.reach.push(OutcomeSet::default());
        let (untried_from, found_from) = (self.untried.len(), self.found.len());
        self.frames.push(Frame { node, untried_from, found_from });
        if let Some(dependencies) = &facts.dependencies {
            let at =
                Enabling { packed: &facts.packed, marking: &self.current, enabled: &self.enabled };
            return dependencies.reduce(at, &mut self.closure, &mut self.untried);
        }
        for index in 0..self.options.len() {
            let action = self.options[index];
            if let Some(transition) = facts.passes_through(action) {
                self.untried.push(transition);
            } else {
                let set = self.new_outcome(node, Some(action));
                self.found.push(set);
            }
        }
    }

    fn new_outcome(&mut self, node: u32, then: Option<Action>) -> OutcomeSet {
        self.sets.push(self.outcomes.len() as u32);
        self.outcomes.push((node, then));
        OutcomeSet { start: self.sets.len() as u32 - 1, len: 1 }
    }

    /// Takes the sets found from position `from` on, and returns their union.
    fn unite(&mut self, from: usize) -> OutcomeSet {
        let first = self.found[from];
        if self.found[from..].iter().all(|&set| set == first) {
            self.found.truncate(from);
            return first;
        }
        self.merged.clear();
        for set in self.found.drain(from..) {
            self.merged.extend_from_slice(&self.sets[set.start as usize..][..set.len()]);
        }
        self.merged.sort_unstable();
        self.merged.dedup();
        let set = OutcomeSet { start: self.sets.len() as u32, len: self.merged.len() as u32 };
        self.sets.extend_from_slice(&self.merged);
        set
    }
}
