//! One line of input to `decide`.

use std::fmt;
use std::marker::PhantomData;

use parsched_crl::{Jobs, LineNet, LineState};
use parsched_engine::Model;
use parsched_net::{Marking, Net};
use serde::de::{MapAccess, SeqAccess, Visitor};
use serde::{Deserialize, Deserializer, Serialize};
use serde_json::Value;

use crate::marking_text;

pub(super) enum State {
    Jobs(LineState),
    Marking(Marking),
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields, expecting = "an object with `jobs` or `marking`")]
struct Request {
    jobs: Option<Entries<JobsEntry>>,
    turn: Option<usize>,
    marking: Option<Entries<u32>>,
    id: Option<Value>,
}

#[derive(Default, Serialize, Deserialize)]
#[serde(
    default,
    deny_unknown_fields,
    expecting = "an object with `waiting`, `in_service` or `done`"
)]
pub(super) struct JobsEntry {
    pub(super) waiting: u32,
    pub(super) in_service: u32,
    pub(super) done: u32,
}

/// Unlike a map, it keeps a name that is given twice, so that this can be refused.
enum Entries<T> {
    Named(Vec<(String, T)>),
    InOrder(Vec<T>),
    Text(String),
}

/// The state, and the caller's tag.
pub(super) fn read(model: &Model, line: &[u8]) -> Result<(State, Option<Value>), String> {
    let line = without_byte_order_mark(line).trim_ascii();
    if !line.starts_with(b"{") {
        return Err("expected a JSON object with `jobs` or `marking`".into());
    }
    let mut request: Request = serde_json::from_slice(line).map_err(|why| why.to_string())?;
    let id = request.id.take();
    let state = match (request, model.line()) {
        (Request { jobs: Some(jobs), marking: None, turn, .. }, Some(line)) => {
            line_state(line, jobs, turn).map(State::Jobs)
        }
        (Request { jobs: None, turn: None, marking: Some(entries), .. }, _) => {
            marking(model.net(), entries).map(State::Marking)
        }
        (_, Some(_)) => {
            Err("give either `jobs`, with `turn` if there is a mix, or `marking`".into())
        }
        (_, None) => Err("this policy is for a net, so give a `marking` and nothing else".into()),
    };
    Ok((state?, id))
}

/// The tag of a line that was refused, if it can be read.
pub(super) fn id(line: &[u8]) -> Option<Value> {
    #[derive(Deserialize)]
    struct Tagged {
        id: Option<Value>,
    }
    let line = Some(without_byte_order_mark(line).trim_ascii()).filter(|l| l.starts_with(b"{"))?;
    serde_json::from_slice::<Tagged>(line).ok()?.id
}

fn without_byte_order_mark(line: &[u8]) -> &[u8] {
    line.strip_prefix("\u{feff}".as_bytes()).unwrap_or(line)
}

fn line_state(
    model: &LineNet,
    entries: Entries<JobsEntry>,
    turn: Option<usize>,
) -> Result<LineState, String> {
    let jobs = |entry: JobsEntry| Jobs::new(entry.waiting, entry.in_service, entry.done);
    let mut state = LineState::new(match entries {
        Entries::InOrder(entries) => entries.into_iter().map(jobs).collect(),
        Entries::Named(entries) => {
            let mut all = vec![None; model.steps().len()];
            for (name, entry) in entries {
                let step = model
                    .line()
                    .find_step(&name)
                    .ok_or_else(|| format!("there is no step `{name}`"))?;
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

fn marking(net: &Net, entries: Entries<u32>) -> Result<Marking, String> {
    let entries = match entries {
        Entries::InOrder(tokens) => return Ok(tokens.into()),
        Entries::Text(text) => marking_text::parse(net, &text)?,
        Entries::Named(entries) => {
            let resolve =
                |(name, tokens): (String, u32)| Ok((marking_text::place(net, &name)?, tokens));
            entries.into_iter().map(resolve).collect::<Result<_, String>>()?
        }
    };
    marking_text::marking(net, &entries)
}

impl<'de, T: Deserialize<'de>> Deserialize<'de> for Entries<T> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_any(EntriesVisitor(PhantomData))
    }
}

struct EntriesVisitor<T>(PhantomData<T>);

impl<'de, T: Deserialize<'de>> Visitor<'de> for EntriesVisitor<T> {
    type Value = Entries<T>;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("an object by name, or a list in order")
    }

    fn visit_map<A: MapAccess<'de>>(self, mut map: A) -> Result<Self::Value, A::Error> {
        std::iter::from_fn(|| map.next_entry().transpose())
            .collect::<Result<_, _>>()
            .map(Entries::Named)
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut list: A) -> Result<Self::Value, A::Error> {
        std::iter::from_fn(|| list.next_element().transpose())
            .collect::<Result<_, _>>()
            .map(Entries::InOrder)
    }

    fn visit_str<E>(self, text: &str) -> Result<Self::Value, E> {
        Ok(Entries::Text(text.to_owned()))
    }
}
