//! A line as tables for the simulator.
//!
//! What an action needs and does is read from the arcs of the line's net, so that a line has one
//! meaning. The net's phases are not used: a job in service is counted in the first.
//!
//! Two kinds of number are kept, since they cost differently.
//! - *Counters* are the jobs at each position, idle servers, free slots, the turn and the room
//!   under the cap. A firing changes three or four. An action needs one unit of a few of them, each
//!   of another kind, so a bit set for each kind, a *gate*, tells which actions it lets through.
//!   Equipment adds counters, and further gates that open within a range of counts.
//! - *Sums* are the slacks of the supervisor's inequalities and the counts that a rule reads. A
//!   firing may change dozens, so they are added in blocks, as vectors.

mod build;
mod gates;
mod preemption;

use std::ops::Range;

use indexmap::IndexSet;
use parsched_crl::{Breakdowns, LineNet, Role};
use parsched_net::{Count, PlaceId, TransitionId};

use crate::sampler::Sampler;
use crate::short_list::ShortList;
pub(crate) use gates::Gating;
pub(crate) use preemption::Interruption;

pub(crate) const LANES: usize = 16;
pub(crate) type Block = [i32; LANES];

/// Places, each with its weight.
pub(crate) type Sum = Vec<(PlaceId, i32)>;

pub(crate) fn sum_of(count: &Count) -> Sum {
    count.places.iter().map(|&place| (place, 1)).collect()
}

/// The gates, by what opens them.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Gate {
    /// A job to act on or, for a load, the turn.
    Job,
    Server,
    Slot,
    Cap,
    Supervisor,
}
/// Those that every line has.
pub(crate) const GATES: usize = 5;

#[derive(Debug)]
pub(crate) struct CompiledLine {
    /// Under the caller's cap, or else under the most jobs that it can hold.
    pub line: LineNet,
    /// Whether that is [`MAX_JOBS`](crate::MAX_JOBS), so that reaching it is an error.
    pub is_room_a_limit: bool,
    /// `None` unless the rule reads how long new jobs have waited.
    pub release: Option<Release>,
    /// The place of each counter. The first `positions` count each job once; up to `queues` they may have a
    /// queue; up to `tallied` they have means that no others imply. The last is the room.
    pub counters: IndexSet<PlaceId>,
    pub positions: usize,
    pub queues: usize,
    pub tallied: usize,
    pub gating: Gating,
    /// The supervisor's come first, and fill whole blocks.
    pub sums: Vec<Sum>,
    pub supervisor_blocks: usize,
    /// The first `actions` are the decisions, in the net's order. The events follow, and last those of the
    /// `interruptions`.
    pub firings: Vec<Firing>,
    pub actions: usize,
    /// One for each of the net's operations that has a time.
    pub services: Vec<Service>,
    /// For each product with arrivals, their firing and the mean time between two.
    pub arrivals: Vec<(usize, f64)>,
    /// Station by station.
    pub interruptions: Vec<Interruption>,
    /// Those of each station that preempts.
    pub preempting: Vec<Range<usize>>,
}

#[derive(Debug)]
pub(crate) struct Firing {
    pub transition: TransitionId,
    pub role: Role,
    pub from: Whereabouts,
    pub to: Whereabouts,
    /// The further jobs that it takes from the same queue, for a batch.
    pub gathers: u32,
    /// Where the jobs of a batch go at its end, in place of `to`.
    pub spreads: Vec<Whereabouts>,
    /// The position of the service that it begins.
    pub begins: Option<usize>,
    /// The value of the good jobs that leave, unless they had arrived.
    pub reward: f64,
    /// That of one job of its product.
    pub holding_cost: f64,
    /// A bit for each of the [`preempting`](CompiledLine::preempting) stations, modulo 64, whose choice
    /// it may change.
    pub unsettles: u64,
    pub ranges: Vec<RangeTest>,
    pub changes: ShortList<Change, 4>,
    /// What it adds to the supervisor's sums, and to the others, each with the number of its block.
    pub slacks: Vec<(usize, Block)>,
    pub counts: Vec<(usize, Block)>,
    /// What it adds to those of the supervisor's sums that are nearly alone in their blocks, each
    /// with its position. Those that it lowers come first.
    pub lone_slacks: Vec<(u32, i32)>,
    /// What it adds to the hash of the counters, which is linear in them.
    pub hash: u64,
}

/// When a new job begins to wait for its first station.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Release {
    /// When the one before it is loaded, so that one is always waiting.
    AtLoad,
    /// When a job leaves, and frees a place under the cap.
    AtExit,
}

/// Where a job is.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Whereabouts {
    Outside,
    /// There is none: a robot is empty.
    Nowhere,
    /// Waiting for an action, with the counter of that place.
    Queue(usize),
    /// In an operation whose end is in the event list.
    Service,
}

/// A change of a counter, and the bits of one word of a gate that depend on it.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Change {
    pub counter: u32,
    pub delta: i32,
    pub word: u32,
    pub bits: u64,
}

/// Bits of one word of a gate that are set while a counter is within a range.
#[derive(Clone, Copy, Debug)]
pub(crate) struct RangeTest {
    pub counter: u32,
    pub least: i32,
    pub most: i32,
    pub word: u32,
    pub bits: u64,
}

/// How an operation takes its time. Numbers are positions among the firings.
#[derive(Debug)]
pub(crate) struct Service {
    pub step: usize,
    /// Its position among the net's operations.
    pub operation: usize,
    pub sampler: Sampler,
    /// For each way to end, the chance of it or an earlier one.
    pub finishes: Vec<(f64, usize)>,
    /// With the failure, which the repair follows.
    pub breakdowns: Option<(Breakdowns, usize)>,
    /// Its position among the interruptions, if it has one.
    pub interruption: Option<usize>,
}

impl CompiledLine {
    pub(crate) fn room(&self) -> usize {
        self.counters.len() - 1
    }

    /// Whether nothing but [`MAX_JOBS`](crate::MAX_JOBS) limits the jobs.
    pub(crate) fn may_pile_up(&self) -> bool {
        self.is_room_a_limit || !self.arrivals.is_empty()
    }

    /// The firings that are events.
    pub(crate) fn events(&self) -> Range<usize> {
        self.actions..self.firings.len() - self.interruptions.len()
    }

    pub(crate) fn counter(&self, place: PlaceId) -> usize {
        self.counters.get_index_of(&place).expect("the place has a counter")
    }

    /// The position among the firings of a decision.
    pub(crate) fn action(&self, transition: TransitionId) -> usize {
        let actions = &self.firings[..self.actions];
        actions.partition_point(|action| action.transition < transition)
    }

    /// Whether no time and no outcome is left to chance.
    pub(crate) fn is_deterministic(&self) -> bool {
        self.arrivals.is_empty()
            && self.services.iter().all(|service| {
                matches!(service.sampler, Sampler::Constant(_))
                    && service.finishes.len() == 1
                    && service.breakdowns.is_none()
            })
    }
}
