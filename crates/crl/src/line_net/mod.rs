//! The supervised net of a line.

mod build;
mod contention;
mod counts;
mod demand;
mod dispatch;
mod equipment_state;
mod interlocks;
mod labels;
mod nodes;
mod operations;
mod performance;
mod preemption;
mod probes;
mod size;
mod state;

use std::sync::Arc;

pub use demand::Cut;
pub use dispatch::Dispatch;
pub use interlocks::{GeneralInterlock, Interlock, Interlocks};
use nodes::Nodes;
pub use nodes::{ResourceNodes, Role, StationNodes, StepNodes};
pub use operations::{ActionGroup, Details, Fill, Operation, OperationKind, Transfer};
use parsched_net::{Control, MAX_TOKENS, Net, NetBuilder, Place, PlaceId, Stop, TransitionId};
pub use performance::{Performance, ProductFlow, ResourceShares, StationShares};
pub use preemption::Interruption;
pub use probes::Probe;
pub use state::{ImpossibleState, Jobs, LineState};

use crate::{ForeignSupervisor, Line, StateCounts, Station, Supervisor};

/// A line as a deadlock-free GSPN. Its reward is the throughput of good jobs, weighted by the products'
/// values, less any holding cost. With arrivals it is a cost: the holding cost, less the value of the
/// products that are at hand. Cloning is cheap.
///
/// Places are named `p0`, `p1`, … and transitions `t0`, `t1`, …, in the paper's order, and are
/// labelled in the line's own words. Every untimed transition is a decision with constant arcs.
/// Chance is a timed transition for each outcome. Times are [phases](crate::Step::phases), which
/// for [some steps](Line::fitted_steps) are only a fit. Each part of a service, and of a robot's way,
/// is an [`Operation`].
#[derive(Clone, Debug)]
pub struct LineNet {
    shared: Arc<Uncapped>,
    net: Net,
    cap: Option<u32>,
    cut: Option<Cut>,
    interrupts: bool,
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
        Self {
            shared: Arc::new(shared),
            net,
            cap: None,
            cut: None,
            interrupts: line.has_preemption(),
        }
        .rebuilt()
    }

    /// The same line with at most `cap` [jobs](Line::is_capped) in it, in place of any earlier cap. The net has the
    /// same transitions, and one more place at the end. A cap of 0 counts as 1.
    #[must_use]
    pub fn with_cap(&self, cap: Option<u32>) -> Self {
        let cap = cap.map(|cap| cap.clamp(1, MAX_TOKENS));
        if cap == self.cap { self.clone() } else { Self { cap, ..self.clone() }.rebuilt() }
    }

    /// The same line under `cut`, in place of any earlier one. The net has the same places and transitions.
    #[must_use]
    pub fn with_cut(&self, cut: Option<Cut>) -> Self {
        Self { cut, ..self.clone() }.rebuilt()
    }

    /// With the net that its other fields ask for.
    fn rebuilt(self) -> Self {
        if self.cap.is_none() && self.cut.is_none() && !self.interrupts {
            return Self { net: self.shared.net.clone(), ..self };
        }
        let mut builder = self.shared.net.to_builder();
        if let Some(cap) = self.cap {
            self.add_cap(&mut builder, cap);
        }
        if self.interrupts {
            self.add_interruptions(&mut builder);
        }
        if let Some(cut) = self.cut {
            self.add_cut(&mut builder, cut);
        }
        Self { net: builder.build().expect("these changes keep the net valid"), ..self }
    }

    fn add_cap(&self, builder: &mut NetBuilder, cap: u32) {
        let room = Place::new(format!("p{}", self.shared.net.places().len()));
        let room =
            builder.place(room.label("room under the cap on jobs").tokens(cap).bound_hint(cap));
        let limited = match self.line().has_arrivals() {
            true => self.capped_places().collect(),
            false => Vec::from_iter(self.shared.net.place_ids()),
        };
        for place in limited {
            builder.places_mut()[place.index()].bound_hint.get_or_insert(cap);
        }
        for (transition, id) in builder.transitions_mut().iter_mut().zip(self.net.transition_ids())
        {
            if !self.line().is_capped(self.line().steps()[self.role(id).step()].product) {
                continue;
            }
            if matches!(self.role(id), Role::Load { .. }) {
                *transition = transition.clone().input(room, 1);
            }
            let Details { good, scrap, .. } = self.details(id);
            if good + scrap > 0 {
                *transition = transition.clone().output(room, f64::from(good + scrap));
            }
        }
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

    /// The cut of its arrivals.
    pub fn cut(&self) -> Option<Cut> {
        self.cut
    }

    /// The room at all the stations of the jobs that a cap counts: a cap of this many or more changes
    /// nothing. It is `u32::MAX` if that room is unlimited.
    pub fn max_jobs(&self) -> u32 {
        let stations = 0..self.stations().len();
        let robots = self.line().resources().iter().filter(|resource| resource.robot.is_some());
        let grippers = robots.map(|robot| robot.count);
        stations
            .map(|station| self.max_jobs_at(station))
            .chain(grippers)
            .fold(0, u32::saturating_add)
    }

    fn max_jobs_at(&self, index: usize) -> u32 {
        let station = &self.line().stations()[index];
        let is_capped = |&step: &usize| self.line().is_capped(self.line().steps()[step].product);
        let mut steps = self
            .line()
            .steps_at(index)
            .filter(is_capped)
            .map(|step| &self.steps()[step])
            .peekable();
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

    /// Whether the stations limit the jobs in the line, and none arrive. If not, they can pile up.
    pub fn is_bounded(&self) -> bool {
        self.max_jobs() < u32::MAX && !self.line().has_arrivals()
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
        self.details(transition).outcome
    }

    /// What else a transition of this net does.
    pub fn details(&self, transition: TransitionId) -> Details {
        self.shared.nodes.details[transition.index()]
    }

    /// The decisions as a person knows them, in the net's order.
    pub fn action_groups(&self) -> &[ActionGroup] {
        &self.shared.nodes.groups
    }

    /// The group of a decision.
    ///
    /// # Panics
    /// If `decision` is timed.
    pub fn group_of(&self, decision: TransitionId) -> &ActionGroup {
        &self.action_groups()[self.details(decision).group.expect("a decision has a group")]
    }

    /// Each action that sends a robot ahead, after the one that sends it for the same job once that is done.
    pub fn early_pairs(&self) -> impl Iterator<Item = [&ActionGroup; 2]> {
        let pairs = self.action_groups().windows(2);
        pairs.filter(|pair| pair[1].is_early).map(|pair| [&pair[0], &pair[1]])
    }

    /// All that can be under way. Without equipment, that is the run of each step.
    pub fn operations(&self) -> &[Operation] {
        &self.shared.nodes.operations
    }

    /// The places of each of [`Line::resources`].
    pub fn resources(&self) -> &[ResourceNodes] {
        &self.shared.nodes.resources
    }

    /// For each of a station's [families](Station::families), the place of its idle servers that are set
    /// up for it.
    pub fn set_up(&self, station: usize) -> &[PlaceId] {
        &self.shared.nodes.set_up[station]
    }

    /// The tokens that one token in `place` keeps from servers, slots, resources and monitors. Those
    /// that it adds to a count are negative. A place may be listed twice.
    pub fn holdings(&self, place: PlaceId) -> &[(PlaceId, i64)] {
        self.shared.nodes.holdings.get(place.index()).map_or(&[], Vec::as_slice)
    }

    /// The station whose slot or server a transition of this net takes or uses.
    pub fn station_of(&self, transition: TransitionId) -> usize {
        self.line().steps()[self.role(transition).step()].station
    }
}
