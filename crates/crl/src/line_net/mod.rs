//! The supervised net of a line, and what its nodes mean.

mod build;
mod counts;
mod dispatch;
mod labels;
mod performance;
mod size;
mod state;

use std::sync::Arc;

pub use dispatch::Dispatch;
use parsched_net::{Control, MAX_TOKENS, Net, Place, PlaceId, Stop, TransitionId};
pub use performance::{Performance, ProductFlow, StationShares};
pub use state::{ImpossibleState, Jobs, LineState};

use crate::{ForeignSupervisor, Line, StateCounts, Supervisor};

/// A line as a deadlock-free GSPN whose reward is the throughput, weighted by the products'
/// values. Cloning is cheap.
///
/// Places are named `p0`, `p1`, … and transitions `t0`, `t1`, …, in the paper's order, and are
/// labelled in the line's own words. Every untimed transition is a decision with constant arcs.
#[derive(Clone, Debug)]
pub struct LineNet {
    shared: Arc<Uncapped>,
    net: Net,
    cap: Option<u32>,
}

#[derive(Debug)]
struct Uncapped {
    line: Line,
    supervisor: Supervisor,
    net: Net,
    nodes: Nodes,
}

#[derive(Debug, Default)]
struct Nodes {
    steps: Vec<StepNodes>,
    stations: Vec<StationNodes>,
    turns: Vec<PlaceId>,
    monitors: Vec<PlaceId>,
    roles: Vec<Role>,
}

/// The places and transitions of one step.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct StepNodes {
    /// Jobs waiting for a server; none if jobs only come here by being loaded.
    pub waiting: Option<PlaceId>,
    /// Jobs in service, one place for each phase.
    pub in_service: Vec<PlaceId>,
    /// Finished jobs waiting to move on; none if they leave the line.
    pub done: Option<PlaceId>,
    /// The transitions that load a job here, one for each of the product's turns in the mix.
    pub loads: Vec<TransitionId>,
    /// The transitions that move a job here, each with the step that it comes from.
    pub moves: Vec<(usize, TransitionId)>,
    /// The transition that starts a waiting job.
    pub start: Option<TransitionId>,
    /// The timed transitions that end the service.
    pub finishes: Vec<TransitionId>,
}

/// The places of one station.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct StationNodes {
    /// Its idle servers.
    pub servers: PlaceId,
    /// Its free slots.
    pub slots: PlaceId,
}

/// What a transition does. The fields are positions in [`Line::steps`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
#[expect(missing_docs, reason = "the variants say what their fields are")]
pub enum Role {
    /// Puts a new job into service at `step`, taking a slot and a server.
    Load { step: usize },
    /// Moves a job that is done with `from` into a slot for `to`.
    Move { from: usize, to: usize },
    /// Gives a server to a job waiting for `step`.
    Start { step: usize },
    /// Timed: passes from one phase of `step` to the next.
    Phase { step: usize },
    /// Timed: ends the service of `step`. After a last step, the job leaves.
    Finish { step: usize },
}

impl Role {
    /// The step at which the transition acts; for a move, the one that it leads into.
    pub fn step(self) -> usize {
        match self {
            Self::Load { step }
            | Self::Move { to: step, .. }
            | Self::Start { step }
            | Self::Phase { step }
            | Self::Finish { step } => step,
        }
    }
}

impl StepNodes {
    /// All the places that hold the step's jobs.
    pub fn places(&self) -> impl Iterator<Item = PlaceId> + Clone {
        self.unfinished().chain(self.done)
    }

    fn unfinished(&self) -> impl Iterator<Item = PlaceId> + Clone {
        self.waiting.into_iter().chain(self.in_service.iter().copied())
    }
}

impl LineNet {
    /// Synthesises the supervisor and builds the net, without a cap.
    pub fn new(line: &Line) -> Self {
        Self::assemble(line, Supervisor::new(line))
    }

    /// Like [`new`](Self::new), but with [`Supervisor::synthesise`], which obeys `control`.
    ///
    /// # Errors
    /// Only [`Stop::Cancelled`]: a deadline gives a more cautious supervisor.
    pub fn synthesise(line: &Line, control: &Control) -> Result<Self, Stop> {
        Ok(Self::assemble(line, Supervisor::synthesise(line, control)?))
    }

    /// Builds the net with a supervisor that was stored earlier.
    ///
    /// # Errors
    /// The supervisor was made for other routes or slots, or has been edited.
    pub fn with_supervisor(line: &Line, supervisor: Supervisor) -> Result<Self, ForeignSupervisor> {
        supervisor.check(line)?;
        Ok(Self::assemble(line, supervisor))
    }

    fn assemble(line: &Line, supervisor: Supervisor) -> Self {
        let (net, nodes) = build::build(line, &supervisor);
        let shared = Uncapped { line: line.clone(), supervisor, net: net.clone(), nodes };
        Self { shared: Arc::new(shared), net, cap: None }
    }

    /// The same line with at most `cap` jobs in it, in place of any earlier cap. The net has the
    /// same transitions, and one more place at the end. A cap of 0 counts as 1.
    #[must_use]
    pub fn with_cap(&self, cap: Option<u32>) -> Self {
        let cap = cap.map(|cap| cap.clamp(1, MAX_TOKENS));
        let net = cap.map_or_else(|| self.shared.net.clone(), |cap| self.capped_net(cap));
        Self { shared: self.shared.clone(), net, cap }
    }

    fn capped_net(&self, cap: u32) -> Net {
        let mut builder = self.shared.net.to_builder();
        let room = Place::new(format!("p{}", self.shared.net.places().len()));
        let room =
            builder.place(room.label("room under the cap on jobs").tokens(cap).bound_hint(cap));
        for (transition, role) in builder.transitions_mut().iter_mut().zip(&self.shared.nodes.roles)
        {
            match *role {
                Role::Load { .. } => *transition = transition.clone().input(room, 1),
                Role::Finish { step } if self.line().steps()[step].next.is_empty() => {
                    *transition = transition.clone().output(room, 1);
                }
                _ => {}
            }
        }
        builder.build().expect("one more place keeps the net valid")
    }

    /// The net.
    pub fn net(&self) -> &Net {
        &self.net
    }

    /// The line.
    pub fn line(&self) -> &Line {
        &self.shared.line
    }

    /// The supervisor.
    pub fn supervisor(&self) -> &Supervisor {
        &self.shared.supervisor
    }

    /// The cap on jobs in the line.
    pub fn cap(&self) -> Option<u32> {
        self.cap
    }

    /// The slots of all stations in use: a cap of this many or more changes nothing.
    pub fn max_jobs(&self) -> u32 {
        let stations = self.line().stations().iter().enumerate();
        let used = stations.filter(|(index, _)| self.line().steps_at(*index).next().is_some());
        used.map(|(_, station)| station.slots).sum()
    }

    /// Counts states by enumeration; `None` if more than `limit` are reachable.
    pub fn count_states(&self, limit: usize) -> Option<StateCounts> {
        self.count_states_with(limit, &Control::default()).expect("nothing stops the count")
    }

    /// Like [`count_states`](Self::count_states), but under a `control`.
    ///
    /// # Errors
    /// The control stopped the count.
    pub fn count_states_with(
        &self,
        limit: usize,
        control: &Control,
    ) -> Result<Option<StateCounts>, Stop> {
        self.supervisor().count_states(self.line(), limit, control)
    }

    /// The nodes of each step, in the order of [`Line::steps`].
    pub fn steps(&self) -> &[StepNodes] {
        &self.shared.nodes.steps
    }

    /// The places of each station, in the order of [`Line::stations`].
    pub fn stations(&self) -> &[StationNodes] {
        &self.shared.nodes.stations
    }

    /// The place of each of [`Line::turns`]; one of them holds a token.
    pub fn turns(&self) -> &[PlaceId] {
        &self.shared.nodes.turns
    }

    /// The place of each of [`Supervisor::inequalities`], which holds its slack.
    pub fn monitors(&self) -> &[PlaceId] {
        &self.shared.nodes.monitors
    }

    /// What a transition of this net does.
    pub fn role(&self, transition: TransitionId) -> Role {
        self.shared.nodes.roles[transition.index()]
    }

    /// The station whose slot or server a transition of this net takes or uses.
    pub fn station_of(&self, transition: TransitionId) -> usize {
        self.line().steps()[self.role(transition).step()].station
    }
}

/// For each step, the inequalities that count it, with its weight in each.
fn weights_by_step(line: &Line, supervisor: &Supervisor) -> Vec<Vec<(usize, u32)>> {
    let mut weights = vec![Vec::new(); line.steps().len()];
    for (index, inequality) in supervisor.inequalities().iter().enumerate() {
        for (step, weight) in inequality.terms() {
            weights[step].push((index, weight));
        }
    }
    weights
}
