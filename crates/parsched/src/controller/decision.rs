//! What a controller answers. It borrows its names, since a machine waits for it.

use indexmap::IndexMap;
use parsched_crl::{Line, LineNet, Outcome, Role};
use parsched_engine::Model;
use parsched_net::TransitionId;
use serde::Serialize;

use super::equipment::{Crew, EquipmentState, spot_name};
use super::jobs::{Job, Jobs, ListedJobs};
use super::queues::{self, Queues};
use super::state::Resolved;
use crate::words;

/// What to do now.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Decision<'a> {
    /// The services to stop before the actions, one entry for each. Of several at one step, the latest stops.
    /// Its job goes back to the head of its queue, and resumes at that step's next start.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub interrupt: Vec<Interrupt<'a>>,
    /// To be taken in this order. Empty if there is nothing to do but wait.
    pub actions: Vec<Action<'a>>,
    /// The actions that are then still possible, but that the policy holds.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub held: Vec<Action<'a>>,
    /// The state after `actions`, in the form of the one asked about.
    pub after: After<'a>,
    /// Whether chance must now draw. Ask again once it has.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub awaits_chance: bool,
}

/// A service at a station that preempts.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Interrupt<'a> {
    /// Its step.
    pub step: &'a str,
    /// That step's station.
    pub station: &'a str,
    /// The job's product.
    pub product: &'a str,
}

/// One firing of an untimed transition.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Action<'a> {
    /// The transition's name.
    pub transition: &'a str,
    /// What it does, in words.
    pub text: &'a str,
    /// For a line, what it means on the floor.
    #[serde(flatten)]
    pub line: Option<LineAction<'a>>,
}

/// What is done to a job.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct LineAction<'a> {
    /// Its kind.
    pub action: ActionKind,
    /// For a move, a fetch or a pick, the step that the job leaves.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub from: Option<&'a str>,
    /// For a move that jobs of several outcomes could make, the outcome of this one, as a state
    /// would [name](crate::Job::bound_for) it.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub bound_for: Option<&'a str>,
    /// The step that the job enters or starts; on its way out, the one that it has finished.
    pub step: &'a str,
    /// That step's station.
    pub station: &'a str,
    /// The job's product.
    pub product: &'a str,
    /// For a move, whether the job goes straight into service, so that no start follows.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub into_service: bool,
    /// For the start or the unloading of a batch, its jobs.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub jobs: Option<u32>,
    /// For a changeover, the family of the server to use.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub changeover_from: Option<&'a str>,
    /// The resources to take.
    #[serde(skip_serializing_if = "Crew::is_empty")]
    pub with: Crew<'a>,
    /// The robot that does it.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub robot: Option<&'a str>,
    /// Where the robot stands that is to be sent.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub robot_at: Option<&'a str>,
    /// For a fetch or a pick, whether the job goes to the exit.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub to_exit: bool,
}

/// The kinds of action on a line.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum ActionKind {
    /// Puts a new job into service or, for a batch, into the queue; or sends a robot for one.
    Load,
    /// Moves a finished job on to its next step.
    Move,
    /// Gives a server to a waiting job.
    Start,
    /// Lets a finished job leave the line as a good one, although it could move on.
    Exit,
    /// Gives resources to a server whose run has ended.
    Unload,
    /// Sends a robot for a job.
    Fetch,
    /// Lets that robot pick the job up, and carry it.
    Pick,
    /// Lets a robot set its job down.
    Place,
}

/// The state after a decision, without what is empty.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[serde(untagged)]
#[non_exhaustive]
pub enum After<'a> {
    /// The jobs in a line.
    #[non_exhaustive]
    Jobs {
        /// By step.
        jobs: IndexMap<&'a str, Jobs>,
        /// The jobs that have arrived and are not loaded, by product.
        #[serde(skip_serializing_if = "IndexMap::is_empty")]
        outside: IndexMap<&'a str, u32>,
        /// For a line with a mix, the next turn, from 1.
        #[serde(skip_serializing_if = "Option::is_none")]
        turn: Option<usize>,
        /// What the equipment is doing.
        #[serde(flatten)]
        equipment: EquipmentState,
    },
    /// A marking.
    #[non_exhaustive]
    Marking {
        /// Tokens by place.
        marking: IndexMap<&'a str, u32>,
    },
    /// The jobs in a line, for a state that listed some.
    #[non_exhaustive]
    Listed {
        /// By step. In each list, the job that has waited longest comes first.
        jobs: IndexMap<&'a str, ListedJobs>,
        /// The jobs that have arrived and are not loaded, by product.
        #[serde(skip_serializing_if = "IndexMap::is_empty")]
        outside: IndexMap<&'a str, Vec<Job>>,
        /// For a line with a mix, the next turn, from 1.
        #[serde(skip_serializing_if = "Option::is_none")]
        turn: Option<usize>,
        /// What the equipment is doing.
        #[serde(flatten)]
        equipment: EquipmentState,
    },
}

impl<'a> Decision<'a> {
    pub(super) fn new(
        model: &'a Model,
        asked: Resolved,
        decision: &parsched_engine::Decision,
    ) -> Self {
        let actions = decision.actions.iter().map(|&id| Action::new(model, id)).collect();
        let held = decision.held.iter().map(|&id| Action::new(model, id)).collect();
        let after = match (asked, model.line()) {
            (Resolved::Jobs(_, queues), Some(line)) => After::jobs(line, decision, queues),
            _ => After::Marking { marking: words::tokens(model.net(), &decision.marking) },
        };
        let interrupt = decision
            .interrupted
            .iter()
            .filter_map(|&step| Some(Interrupt::new(model.line()?.line(), step)))
            .collect();
        Self { interrupt, actions, held, after, awaits_chance: decision.awaits_chance }
    }
}

impl<'a> Interrupt<'a> {
    fn new(line: &'a Line, step: usize) -> Self {
        let step = &line.steps()[step];
        Self {
            step: &step.name,
            station: &line.stations()[step.station].name,
            product: &line.products()[step.product].name,
        }
    }
}

impl<'a> Action<'a> {
    fn new(model: &'a Model, id: TransitionId) -> Self {
        let transition = &model.net()[id];
        let line = model.line().and_then(|line| LineAction::new(line, id));
        Self { transition: &transition.name, text: transition.words(), line }
    }
}

impl<'a> LineAction<'a> {
    /// `None` for a timed transition, which is no action.
    fn new(model: &'a LineNet, id: TransitionId) -> Option<Self> {
        let (line, role) = (model.line(), model.role(id));
        let step = &line.steps()[role.step()];
        let (action, from) = match role {
            Role::Load { .. } => (ActionKind::Load, None),
            Role::Move { from, .. } => (ActionKind::Move, Some(&line.steps()[from])),
            Role::Start { .. } => (ActionKind::Start, None),
            Role::Exit { .. } => (ActionKind::Exit, None),
            Role::Unload { .. } => (ActionKind::Unload, None),
            Role::Fetch { from, .. } => (ActionKind::Fetch, Some(&line.steps()[from])),
            Role::Pick { from, .. } => (ActionKind::Pick, Some(&line.steps()[from])),
            Role::Place { .. } => (ActionKind::Place, None),
            _ => return None,
        };
        let to_exit = matches!(role, Role::Fetch { to: None, .. } | Role::Pick { to: None, .. });
        let leads_here = |outcome: &&Outcome| {
            if to_exit { outcome.may_end } else { outcome.next.contains(&role.step()) }
        };
        let details = model.details(id);
        let service =
            details.begins.map(|at| &model.operations()[at]).filter(|begun| begun.is_service());
        let robot = model.group_of(id).actor.checked_sub(line.stations().len());
        let ambiguous = from.filter(|from| from.outcomes.iter().filter(leads_here).count() > 1);
        let outcome = ambiguous.zip(model.outcome_of(id));
        Some(Self {
            action,
            from: from.map(|from| &*from.name),
            bound_for: outcome.map(|(from, outcome)| queues::name_of(model, from, outcome)),
            step: &step.name,
            station: &line.stations()[step.station].name,
            product: &line.products()[step.product].name,
            into_service: action == ActionKind::Move && service.is_some(),
            jobs: service.filter(|_| step.equipment.batch > 1).map(|service| service.jobs),
            changeover_from: details
                .family_before
                .map(|at| &*line.stations()[step.station].families[at]),
            with: Crew { line, resources: service.map_or(&[], |service| &service.resources) },
            robot: robot.map(|robot| &*line.resources()[robot].name),
            robot_at: details.robot_at.map(|spot| spot_name(line, spot)),
            to_exit,
        })
    }
}

impl<'a> After<'a> {
    fn jobs(
        model: &'a LineNet,
        decision: &parsched_engine::Decision,
        queues: Option<Queues>,
    ) -> Self {
        let state = model.jobs_at(&decision.marking);
        let turn = (!model.turns().is_empty()).then_some(state.turn + 1);
        let equipment = EquipmentState::of(model, &state);
        let steps = model.line().steps().iter().zip(model.steps()).zip(state.jobs);
        let occupied = steps.filter(|(_, there)| *there != parsched_crl::Jobs::default());
        let name = |product: usize| &*model.line().products()[product].name;
        let Some(mut queues) = queues else {
            let jobs = occupied.map(|((step, _), there)| {
                (
                    &*step.name,
                    Jobs::new(there.waiting, there.in_service, there.done).down(there.down),
                )
            });
            let outside =
                state.outside.iter().map(|(&product, &count)| (name(product), count)).collect();
            return Self::Jobs { jobs: jobs.collect(), outside, turn, equipment };
        };
        queues.follow(model, decision);
        let outside = state
            .outside
            .keys()
            .map(|&product| (name(product), queues.take(model.outside(product))))
            .collect();
        let jobs = occupied.map(|((step, nodes), there)| {
            let (waiting, done) = (queues.take(nodes.waiting), queues.take(nodes.finished()));
            (&*step.name, ListedJobs::new(waiting, there.in_service, done).down(there.down))
        });
        Self::Listed { jobs: jobs.collect(), outside, turn, equipment }
    }
}
