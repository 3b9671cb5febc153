//! The supervised net of a line.

mod build;
mod contention;
mod counts;
mod dispatch;
mod interlocks;
mod labels;
mod nodes;
mod performance;
mod size;
mod state;

use std::sync::Arc;

pub use dispatch::Dispatch;
pub use interlocks::{GeneralInterlock, Interlock, Interlocks};
use nodes::Nodes;
pub use nodes::{Role, StationNodes, StepNodes};
use parsched_net::{Control, MAX_TOKENS, Net, Place, PlaceId, Stop, TransitionId};
pub use performance::{Performance, ProductFlow, StationShares};
pub use state::{ImpossibleState, Jobs, LineState};

use crate::line::Status;
use crate::{ForeignSupervisor, Line, Outcome, StateCounts, Station, Supervisor};

/// A line as a deadlock-free GSPN whose reward is the throughput of good jobs, weighted by the products'
/// values. Cloning is cheap.
///
/// Places are named `p0`, `p1`, … and transitions `t0`, `t1`, …, in the paper's order, and are
/// labelled in the line's own words. Every untimed transition is a decision with constant arcs.
/// Chance is a timed transition for each outcome. Times are [phases](crate::Step::phases), which
/// for [some steps](Line::fitted_steps) are only a fit.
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
        for place in builder.places_mut() {
            place.bound_hint.get_or_insert(cap);
        }
        for (transition, id) in builder.transitions_mut().iter_mut().zip(self.net.transition_ids())
        {
            if matches!(self.role(id), Role::Load { .. }) {
                *transition = transition.clone().input(room, 1);
            } else if self.departure(id).is_some() {
                *transition = transition.clone().output(room, 1);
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

    /// The room for jobs at all stations in use: a cap of this many or more changes nothing. It is
    /// `u32::MAX` if the line is not [bounded](Self::is_bounded).
    pub fn max_jobs(&self) -> u32 {
        let stations = 0..self.stations().len();
        stations.map(|station| self.max_jobs_at(station)).fold(0, u32::saturating_add)
    }

    fn max_jobs_at(&self, index: usize) -> u32 {
        let station = &self.line().stations()[index];
        let mut steps = self.line().steps_at(index).map(|step| &self.steps()[step]).peekable();
        if steps.peek().is_none() {
            return 0;
        }
        let has_jobs_off_servers = match (station.buffer, station.slots) {
            (Some(_), _) => steps.any(|step| step.waiting.is_some()),
            (None, Station::UNLIMITED) => steps.any(|step| step.waiting.or(step.done).is_some()),
            (None, _) => true,
        };
        if has_jobs_off_servers { station.slots } else { station.servers }
    }

    /// Whether the stations limit the jobs in the line. If not, they can pile up without a cap.
    pub fn is_bounded(&self) -> bool {
        self.max_jobs() < u32::MAX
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

    /// The position in [`Step::outcomes`](crate::Step::outcomes) of the outcome that a finish
    /// draws, or that the job of a move or an exit has drawn.
    pub fn outcome_of(&self, transition: TransitionId) -> Option<usize> {
        self.shared.nodes.outcomes[transition.index()]
    }

    /// The outcome of the job that leaves the line by this transition, if one does.
    fn departure(&self, transition: TransitionId) -> Option<&Outcome> {
        let role = self.role(transition);
        let (Role::Finish { step } | Role::Exit { step }) = role else { return None };
        let outcome = &self.line().steps()[step].outcomes[self.outcome_of(transition)?];
        (outcome.next.is_empty() || role == Role::Exit { step }).then_some(outcome)
    }

    /// What a job holds of its station and of the supervisor's inequalities.
    fn holdings(&self, step: usize, status: Status) -> Vec<(PlaceId, u32)> {
        self.shared.nodes.holdings(self.line(), self.supervisor(), step, status)
    }

    /// The station whose slot or server a transition of this net takes or uses.
    pub fn station_of(&self, transition: TransitionId) -> usize {
        self.line().steps()[self.role(transition).step()].station
    }
}
