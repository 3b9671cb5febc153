//! What the places and transitions of a line's net mean.

use parsched_net::{PlaceId, TransitionId};

use super::{ActionGroup, Details, Operation};
use crate::Spot;
use crate::line::Status;

/// Tokens that are kept from other places. One that is added to a count is negative.
pub(super) type Holdings = Vec<(PlaceId, i64)>;

#[derive(Debug, Default)]
pub(super) struct Nodes {
    pub steps: Vec<StepNodes>,
    pub stations: Vec<StationNodes>,
    pub turns: Vec<PlaceId>,
    /// For each product, its jobs that have arrived and are not loaded yet, if they need a load.
    pub outside: Vec<Option<PlaceId>>,
    pub monitors: Vec<PlaceId>,
    pub roles: Vec<Role>,
    pub details: Vec<Details>,
    pub groups: Vec<ActionGroup>,
    pub operations: Vec<Operation>,
    pub resources: Vec<ResourceNodes>,
    /// For each station and family, the idle servers that are set up for it.
    pub set_up: Vec<Vec<PlaceId>>,
    /// In a line with a least batch, the count of the operations that have a time.
    pub under_way: Option<PlaceId>,
    /// If such a line has arrivals, the count of the jobs that wait for room. While there is none, the
    /// next arrivals can fill a batch, so none is short.
    pub held_up: Option<PlaceId>,
    /// For each place, what one of its tokens holds.
    pub holdings: Vec<Holdings>,
    /// For each step of the allocation, the inequalities that count its jobs.
    pub inequalities: Vec<Vec<usize>>,
}

/// The places of one resource.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct ResourceNodes {
    /// Its free units.
    pub free: PlaceId,
    /// For a robot, those of them that stand at each spot where it can be left.
    pub spots: Vec<(Spot, PlaceId)>,
}

impl ResourceNodes {
    /// The place of a robot's free units at `spot`, if it can be left there.
    pub fn at(&self, spot: Spot) -> Option<PlaceId> {
        self.spots.iter().find(|(other, _)| *other == spot).map(|&(_, place)| place)
    }
}

/// The places and transitions of one step.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct StepNodes {
    /// Jobs waiting for a server; none if every job that comes here goes straight into service.
    pub waiting: Option<PlaceId>,
    /// Jobs in service, one place for each phase. If a service has more to it than one run of one job, a
    /// single place counts its jobs, and the phases are those of its [operations](Operation).
    pub in_service: Vec<PlaceId>,
    /// Jobs whose server is down, one place for each phase; none if the station never fails.
    pub down: Vec<PlaceId>,
    /// Finished jobs waiting to move on; none if they leave the line. If there are several such
    /// places, this is the first.
    pub done: Option<PlaceId>,
    /// The finished jobs of each [outcome](crate::Step::outcomes); none if they leave at once.
    pub done_by_outcome: Vec<Option<PlaceId>>,
    /// The transitions that load a job here, one for each of the product's turns in the mix.
    pub loads: Vec<TransitionId>,
    /// The transitions that move a job here, each with the step that it comes from.
    pub moves: Vec<(usize, TransitionId)>,
    /// The transition that starts a waiting job; the first, if there are several.
    pub start: Option<TransitionId>,
    /// The timed transitions that end the service.
    pub finishes: Vec<TransitionId>,
    /// The transitions that let a finished job leave although it could move on, or send a robot to
    /// take it out.
    pub exits: Vec<TransitionId>,
    /// Jobs with the robot that brings them here.
    pub brought: Option<PlaceId>,
    /// Jobs with the robot that takes them out from here.
    pub taken_out: Option<PlaceId>,
    /// For each outcome after which a robot can take a job, the jobs that none has been sent for.
    pub unclaimed: Vec<Option<PlaceId>>,
}

/// The places of one station.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct StationNodes {
    /// Its idle servers.
    pub servers: PlaceId,
    /// Its free slots, or free buffer places. Where these are unlimited or there are none, the
    /// place is empty and has no arcs.
    pub slots: PlaceId,
}

/// What a transition does. The fields are positions in [`crate::Line::steps`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
#[expect(missing_docs, reason = "the variants say what their fields are")]
pub enum Role {
    /// Puts a new job into service at `step`, taking a server and, without a `buffer`, a slot. A job for a
    /// batch joins its queue instead, and one for a robot is fetched from the entry.
    Load { step: usize },
    /// Moves a job that is done with `from` into the queue of `to`, or straight into service
    /// where it has no buffer place to wait in.
    Move { from: usize, to: usize },
    /// Gives a server to a job waiting for `step`.
    Start { step: usize },
    /// Timed: passes from one phase of `step` to the next.
    Phase { step: usize },
    /// Timed: ends the service of `step`. If its outcome lists no step, the job leaves.
    Finish { step: usize },
    /// Lets a job that is done with `step` leave as a good one, although it could move on.
    Exit { step: usize },
    /// Timed: a server that works on `step` breaks down.
    Fail { step: usize },
    /// Timed: a server is repaired, and resumes its job at `step`.
    Repair { step: usize },
    /// Gives resources to a server whose run of `step` has ended.
    Unload { step: usize },
    /// Sends a robot for a job at `from`, to bring it to `to` or to the exit.
    Fetch { from: usize, to: Option<usize> },
    /// Lets that robot pick the job up, once both are ready.
    Pick { from: usize, to: Option<usize> },
    /// Lets a robot set its job down in the queue of `step`.
    Place { step: usize },
    /// Timed: ends an [operation](Operation) of `step`, but not its service.
    Proceed { step: usize },
    /// Timed: a job arrives, of the product whose route begins with `step`. It joins the queue of that step
    /// if that [takes arrivals](crate::Step::takes_arrivals), and else waits [outside](crate::LineNet::outside).
    Arrive { step: usize },
}

impl Role {
    /// The step at which the transition acts; for a move, the one that it leads into.
    pub fn step(self) -> usize {
        match self {
            Self::Load { step }
            | Self::Move { to: step, .. }
            | Self::Start { step }
            | Self::Phase { step }
            | Self::Finish { step }
            | Self::Exit { step }
            | Self::Fail { step }
            | Self::Repair { step }
            | Self::Unload { step }
            | Self::Place { step }
            | Self::Proceed { step }
            | Self::Arrive { step } => step,
            Self::Fetch { from, to } | Self::Pick { from, to } => to.unwrap_or(from),
        }
    }
}

impl StepNodes {
    /// All the places that hold the step's jobs.
    pub fn places(&self) -> impl Iterator<Item = PlaceId> + Clone {
        self.unfinished().chain(self.finished())
    }

    /// The same, and those of the jobs that a robot brings here or takes out from here.
    pub fn places_with_transfers(&self) -> impl Iterator<Item = PlaceId> + Clone {
        self.places().chain(self.brought).chain(self.taken_out)
    }

    /// The places of the jobs that are done, whatever their outcome.
    pub fn finished(&self) -> impl Iterator<Item = PlaceId> + Clone {
        self.done_by_outcome.iter().copied().flatten()
    }

    pub(super) fn on_servers(&self) -> impl Iterator<Item = PlaceId> + Clone {
        self.in_service.iter().chain(&self.down).copied()
    }

    /// Each place of the step's jobs, with their status.
    pub(super) fn statuses(&self) -> impl Iterator<Item = (PlaceId, Status)> {
        let done = self.done_by_outcome.iter().enumerate();
        let done = done.filter_map(|(outcome, &place)| Some((place?, Status::Done(outcome))));
        let waiting = self.waiting.map(|place| (place, Status::Waiting));
        waiting.into_iter().chain(self.on_servers().map(|p| (p, Status::InService))).chain(done)
    }

    pub(super) fn unfinished(&self) -> impl Iterator<Item = PlaceId> + Clone {
        self.waiting.into_iter().chain(self.on_servers())
    }
}
