//! What goes on in a line while time passes, and what can be decided.

use std::ops::Range;

use parsched_net::{PlaceId, TransitionId};
use serde::{Deserialize, Serialize};

use super::Role;
use crate::{Spot, Time};

/// One part of a service or of a transfer. Each token in its places is one that is under way.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Operation {
    /// What is done.
    pub kind: OperationKind,
    /// Its step; for a transfer, the one that it leads into, or out of the line from.
    pub step: usize,
    /// For a robot's operation, its transfer.
    pub transfer: Option<Transfer>,
    /// The jobs that it is done to: a batch, one, or none while a robot is empty.
    pub jobs: u32,
    /// The [resources](crate::Line::resources) that it holds.
    pub resources: Vec<usize>,
    /// How long it takes; `None` if it lasts until an action ends it.
    pub time: Option<Time>,
    /// One for each phase of its time.
    pub places: Vec<PlaceId>,
    /// The same while its server is down; none if that never fails.
    pub down: Vec<PlaceId>,
    /// For each way in which its time can end, the probability and the transition of one phase.
    pub ends: Vec<(f64, TransitionId)>,
    /// The failure and the repair in its first phase.
    pub breakdown: Option<[TransitionId; 2]>,
}

/// The parts of a service and then those of a transfer, in their order.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum OperationKind {
    /// A server changes its family.
    SetUp,
    /// Jobs are put on it.
    Load,
    /// It processes them.
    Run,
    /// They wait on it for a resource to unload them.
    AwaitUnload,
    /// They are taken off.
    Unload,
    /// At a station with a `buffer`, the finished jobs of a batch that have yet to move on.
    Blocked,
    /// A robot travels empty.
    Travel,
    /// It stands at the job that it was sent for.
    AwaitJob,
    /// It picks the job up.
    Pick,
    /// It travels with the job.
    Carry,
    /// It stands with the job at its destination.
    AwaitRoom,
    /// It sets the job down.
    Place,
}

/// A job's way on a robot. Steps are positions in [`Line::steps`](crate::Line::steps).
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub struct Transfer {
    /// The step that it leaves; `None` for the entry, and once that no longer matters.
    pub from: Option<usize>,
    /// The outcome with which it leaves that step, until it is picked up.
    pub outcome: Option<usize>,
    /// The step that it goes to; `None` for the exit.
    pub to: Option<usize>,
}

/// Decisions that are one action to a person. They differ only in the turn of the mix, the jobs at hand
/// for a batch, where a robot stands, or which server is used. Of several, the first is the best.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct ActionGroup {
    /// Such as "start a full batch of cure".
    pub words: String,
    /// What each of them does.
    pub role: Role,
    /// Who takes it: a position among the stations and then the resources.
    pub actor: usize,
    /// Whether it changes the family of a server.
    pub is_changeover: bool,
    /// For the start of a batch, how full that is.
    pub fill: Option<Fill>,
    /// Whether it sends a robot for a job that need not be done yet.
    pub is_early: bool,
    pub(super) transitions: Range<usize>,
    /// The same move in the line's allocation, with its outcome.
    pub(super) in_allocation: Option<(Role, Option<usize>)>,
}

/// How full a batch is. It takes all the jobs that wait for its step, up to the most.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Fill {
    /// It has the most jobs.
    Full,
    /// It has fewer, but no fewer than `min_batch`.
    Part,
    /// It has fewer than that. This is possible only when nothing else is, and nothing is under way.
    Short,
}

/// What one transition does, beyond its [`Role`].
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Details {
    /// The outcome that a single job draws, or has drawn.
    pub outcome: Option<usize>,
    /// The jobs that leave the line as good ones.
    pub good: u32,
    /// Those that leave as scrap.
    pub scrap: u32,
    /// The position of the [operation](crate::LineNet::operations) that it begins.
    pub begins: Option<usize>,
    /// For a changeover, the family that the server was set up for.
    pub family_before: Option<usize>,
    /// Where the robot stands that it sends.
    pub robot_at: Option<Spot>,
    /// For a decision, the position of its [group](crate::LineNet::action_groups).
    pub group: Option<usize>,
}

impl Operation {
    pub(super) fn new(kind: OperationKind, step: usize, jobs: u32, resources: &[usize]) -> Self {
        let (places, down, ends) = Default::default();
        Self {
            kind,
            step,
            transfer: None,
            jobs,
            resources: resources.into(),
            time: None,
            places,
            down,
            ends,
            breakdown: None,
        }
    }

    /// Whether its jobs are in service, and on its server.
    pub fn is_service(&self) -> bool {
        self.kind < OperationKind::Blocked
    }

    /// Whether its jobs are in it, and in no queue.
    pub fn has_jobs(&self) -> bool {
        self.jobs > 0 && self.kind != OperationKind::Blocked
    }

    /// Its places, whether its server is down or not.
    pub fn all_places(&self) -> impl Iterator<Item = PlaceId> + Clone {
        self.places.iter().chain(&self.down).copied()
    }
}

impl ActionGroup {
    /// Its decisions, in the net's order.
    pub fn transitions(&self) -> impl Iterator<Item = TransitionId> + Clone + use<> {
        self.transitions.clone().map(TransitionId::new)
    }

    /// The first of them.
    pub fn first(&self) -> TransitionId {
        TransitionId::new(self.transitions.start)
    }
}
