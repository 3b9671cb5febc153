//! One line of output from `decide`. It borrows its names, since a controller waits for it.

use indexmap::IndexMap;
use parsched_crl::{Jobs, LineNet, Role};
use parsched_engine::{Decision, Model};
use parsched_net::{Marking, Net, TransitionId};
use serde::Serialize;
use serde_json::Value;

use super::request::{JobsEntry, State};

#[derive(Serialize)]
pub(super) struct Reply<'a> {
    #[serde(flatten)]
    body: Body<'a>,
    #[serde(skip_serializing_if = "Option::is_none")]
    id: Option<Value>,
}

#[derive(Serialize)]
#[serde(untagged)]
enum Body<'a> {
    Actions {
        actions: Vec<Action<'a>>,
        after: After<'a>,
        #[serde(skip_serializing_if = "std::ops::Not::not")]
        awaits_chance: bool,
    },
    Error {
        error: String,
        line: u64,
    },
}

#[derive(Serialize)]
struct Action<'a> {
    transition: &'a str,
    text: &'a str,
    #[serde(flatten)]
    on_floor: Option<FloorAction<'a>>,
}

#[derive(Serialize)]
struct FloorAction<'a> {
    action: &'static str,
    #[serde(skip_serializing_if = "Option::is_none")]
    from: Option<&'a str>,
    step: &'a str,
    station: &'a str,
    product: &'a str,
}

#[derive(Serialize)]
#[serde(untagged)]
enum After<'a> {
    Jobs {
        jobs: IndexMap<&'a str, JobsEntry>,
        #[serde(skip_serializing_if = "Option::is_none")]
        turn: Option<usize>,
    },
    Marking {
        marking: IndexMap<&'a str, u32>,
    },
}

impl<'a> Reply<'a> {
    /// The state afterwards takes the form of the one `asked` about.
    pub(super) fn new(
        model: &'a Model,
        asked: &State,
        decision: &Decision,
        id: Option<Value>,
    ) -> Self {
        let actions = decision.actions.iter().map(|&id| Action::new(model, id)).collect();
        let after = match (asked, model.line()) {
            (State::Jobs(_), Some(line)) => After::jobs(line, &decision.marking),
            _ => After::marking(model.net(), &decision.marking),
        };
        Self { body: Body::Actions { actions, after, awaits_chance: decision.awaits_chance }, id }
    }

    pub(super) fn error(error: String, line: u64, id: Option<Value>) -> Self {
        Self { body: Body::Error { error, line }, id }
    }

    pub(super) fn to_line(&self) -> String {
        serde_json::to_string(self).expect("all keys are text") + "\n"
    }
}

impl<'a> Action<'a> {
    fn new(model: &'a Model, id: TransitionId) -> Self {
        let on_floor = model.line().map(|model| {
            let (line, role) = (model.line(), model.role(id));
            let step = &line.steps()[role.step()];
            let (action, from) = match role {
                Role::Load { .. } => ("load", None),
                Role::Move { from, .. } => ("move", Some(&*line.steps()[from].name)),
                _ => ("start", None),
            };
            let (station, product) =
                (&line.stations()[step.station], &line.products()[step.product]);
            FloorAction {
                action,
                from,
                step: &step.name,
                station: &station.name,
                product: &product.name,
            }
        });
        let transition = &model.net()[id];
        Self { transition: &transition.name, text: transition.words(), on_floor }
    }
}

impl<'a> After<'a> {
    fn jobs(model: &'a LineNet, marking: &Marking) -> Self {
        let state = model.jobs_at(marking);
        let steps = model.line().steps().iter().zip(state.jobs);
        let jobs = steps.filter(|(_, jobs)| *jobs != Jobs::default()).map(|(step, jobs)| {
            let Jobs { waiting, in_service, done, .. } = jobs;
            (&*step.name, JobsEntry { waiting, in_service, done })
        });
        Self::Jobs {
            jobs: jobs.collect(),
            turn: (!model.turns().is_empty()).then_some(state.turn + 1),
        }
    }

    fn marking(net: &'a Net, marking: &Marking) -> Self {
        let marked = net.place_ids().filter(|&place| marking[place] > 0);
        Self::Marking { marking: marked.map(|place| (&*net[place].name, marking[place])).collect() }
    }
}
