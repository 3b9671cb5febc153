//! What a controller answers. It borrows its names, since a machine waits for it.

use indexmap::IndexMap;
use parsched_crl::{LineNet, Role};
use parsched_engine::Model;
use parsched_net::{Marking, TransitionId};
use serde::Serialize;

use super::state::{Jobs, Resolved};
use crate::words;

/// What to do now.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Decision<'a> {
    /// To be taken in this order. Empty if there is nothing to do but wait.
    pub actions: Vec<Action<'a>>,
    /// The state after them, in the form of the one asked about.
    pub after: After<'a>,
    /// Whether chance must now draw. Ask again once it has.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub awaits_chance: bool,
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
    /// For a move, the step that the job leaves.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub from: Option<&'a str>,
    /// The step that the job enters or starts.
    pub step: &'a str,
    /// That step's station.
    pub station: &'a str,
    /// The job's product.
    pub product: &'a str,
}

/// The kinds of action on a line.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum ActionKind {
    /// Puts a new job into service, taking a slot and a server.
    Load,
    /// Moves a finished job into a slot for its next step.
    Move,
    /// Gives a server to a waiting job.
    Start,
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
        /// For a line with a mix, the next turn, from 1.
        #[serde(skip_serializing_if = "Option::is_none")]
        turn: Option<usize>,
    },
    /// A marking.
    #[non_exhaustive]
    Marking {
        /// Tokens by place.
        marking: IndexMap<&'a str, u32>,
    },
}

impl<'a> Decision<'a> {
    pub(super) fn new(
        model: &'a Model,
        asked: &Resolved,
        decision: &parsched_engine::Decision,
    ) -> Self {
        let actions = decision.actions.iter().map(|&id| Action::new(model, id)).collect();
        let after = match (asked, model.line()) {
            (Resolved::Jobs(_), Some(line)) => After::jobs(line, &decision.marking),
            _ => After::Marking { marking: words::tokens(model.net(), &decision.marking) },
        };
        Self { actions, after, awaits_chance: decision.awaits_chance }
    }
}

impl<'a> Action<'a> {
    fn new(model: &'a Model, id: TransitionId) -> Self {
        let transition = &model.net()[id];
        let line = model.line().map(|line| LineAction::new(line, id));
        Self { transition: &transition.name, text: transition.words(), line }
    }
}

impl<'a> LineAction<'a> {
    fn new(model: &'a LineNet, id: TransitionId) -> Self {
        let (line, role) = (model.line(), model.role(id));
        let step = &line.steps()[role.step()];
        let (action, from) = match role {
            Role::Load { .. } => (ActionKind::Load, None),
            Role::Move { from, .. } => (ActionKind::Move, Some(&*line.steps()[from].name)),
            Role::Start { .. } => (ActionKind::Start, None),
            role => unreachable!("a policy never chooses {role:?}"),
        };
        Self {
            action,
            from,
            step: &step.name,
            station: &line.stations()[step.station].name,
            product: &line.products()[step.product].name,
        }
    }
}

impl<'a> After<'a> {
    fn jobs(model: &'a LineNet, marking: &Marking) -> Self {
        let state = model.jobs_at(marking);
        let mut jobs = IndexMap::new();
        for (step, there) in model.line().steps().iter().zip(state.jobs) {
            if there != parsched_crl::Jobs::default() {
                jobs.insert(&*step.name, Jobs::new(there.waiting, there.in_service, there.done));
            }
        }
        Self::Jobs { jobs, turn: (!model.turns().is_empty()).then_some(state.turn + 1) }
    }
}
