//! The state of the floor, as a controller is told it.

use parsched_crl::{LineNet, LineState};
use parsched_engine::Model;
use parsched_net::{Marking, Net};
use serde::{Deserialize, Serialize};
use serde_json::Value;

use super::entries::Entries;
use crate::marking_text;

/// The jobs in a line, or the marking of a net. What is left out is empty.
///
/// It deserialises from a line of input to `decide`.
#[derive(Clone, Debug, PartialEq, Deserialize)]
#[serde(deny_unknown_fields, expecting = "an object with `jobs` or `marking`")]
pub struct State {
    jobs: Option<Entries<Jobs>>,
    turn: Option<usize>,
    marking: Option<Entries<u32>>,
    pub(super) id: Option<Value>,
}

/// The jobs at one step.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(
    default,
    deny_unknown_fields,
    expecting = "an object with `waiting`, `in_service` or `done`"
)]
#[non_exhaustive]
pub struct Jobs {
    /// In a slot, and not yet started.
    pub waiting: u32,
    /// On a server.
    pub in_service: u32,
    /// Finished, and not yet moved on.
    pub done: u32,
}

/// A state in the model's own terms.
pub(super) enum Resolved {
    Jobs(LineState),
    Marking(Marking),
}

impl Jobs {
    /// So many jobs in each condition.
    pub fn new(waiting: u32, in_service: u32, done: u32) -> Self {
        Self { waiting, in_service, done }
    }
}

impl State {
    /// The jobs in a line, by the name or the number of their step.
    pub fn jobs<'a>(jobs: impl IntoIterator<Item = (&'a str, Jobs)>) -> Self {
        Self { jobs: Some(Entries::named(jobs)), turn: None, marking: None, id: None }
    }

    /// For the jobs of a line with a mix: the next turn in the order of release, from 1.
    #[must_use]
    pub fn turn(self, turn: usize) -> Self {
        Self { turn: Some(turn), ..self }
    }

    /// Tokens by the name of their place. The place of a line's cap may be left out.
    pub fn marking<'a>(tokens: impl IntoIterator<Item = (&'a str, u32)>) -> Self {
        Self { jobs: None, turn: None, marking: Some(Entries::named(tokens)), id: None }
    }

    pub(super) fn resolve(&self, model: &Model) -> Result<Resolved, String> {
        match (self, model.line()) {
            (Self { jobs: Some(jobs), marking: None, turn, .. }, Some(line)) => {
                line_state(line, jobs, *turn).map(Resolved::Jobs)
            }
            (Self { jobs: None, turn: None, marking: Some(tokens), .. }, _) => {
                marking(model.net(), tokens).map(Resolved::Marking)
            }
            (_, Some(_)) => {
                Err("give either `jobs`, with `turn` if there is a mix, or `marking`".into())
            }
            (_, None) => {
                Err("this policy is for a net, so give a `marking` and nothing else".into())
            }
        }
    }
}

fn line_state(
    model: &LineNet,
    entries: &Entries<Jobs>,
    turn: Option<usize>,
) -> Result<LineState, String> {
    let jobs = |jobs: &Jobs| parsched_crl::Jobs::new(jobs.waiting, jobs.in_service, jobs.done);
    let mut state = LineState::new(match entries {
        Entries::InOrder(entries) => entries.iter().map(jobs).collect(),
        Entries::Named(entries) => {
            let mut all = vec![None; model.steps().len()];
            for (name, entry) in entries {
                let step = model.line().find_step(name);
                let step = step.ok_or_else(|| format!("there is no step `{name}`"))?;
                if all[step].replace(jobs(entry)).is_some() {
                    return Err(format!("step `{name}` is given twice"));
                }
            }
            all.into_iter().map(Option::unwrap_or_default).collect()
        }
        Entries::Text(_) => return Err("`jobs` must be an object or a list".into()),
    });
    state.turn = match (turn, model.turns().len()) {
        (None, 0) => 0,
        (Some(_), 0) => return Err("the line has no mix, and so no `turn`".into()),
        (Some(turn), turns) if (1..=turns).contains(&turn) => turn - 1,
        (_, turns) => {
            return Err(format!("the line has a mix, so give the next `turn`, from 1 to {turns}"));
        }
    };
    Ok(state)
}

fn marking(net: &Net, entries: &Entries<u32>) -> Result<Marking, String> {
    let entries = match entries {
        Entries::InOrder(tokens) => return Ok(tokens.clone().into()),
        Entries::Text(text) => marking_text::parse(net, text)?,
        Entries::Named(entries) => {
            let resolve =
                |(name, tokens): &(String, u32)| Ok((marking_text::place(net, name)?, *tokens));
            entries.iter().map(resolve).collect::<Result<_, String>>()?
        }
    };
    marking_text::marking(net, &entries)
}
