//! The decisions that really conflict.

use std::fmt;

use indexmap::IndexMap;
use parsched_net::Net;
use parsched_report::number::counted;
use serde::Serialize;

use crate::error::Error;
use crate::model::{Model, remedy_for_piling_up};
use crate::options::Options;
use crate::page::Page;
use crate::times::{self, Distribution};
use crate::words;

/// What [`conflicts()`] finds.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Conflicts {
    /// Whether they are all. If not, they are those that a random walk met.
    pub complete: bool,
    /// In the order of their options.
    pub conflicts: Vec<Conflict>,
    /// The steps whose times the net only fits with phases, each with its true distribution.
    pub fitted_times: IndexMap<String, Distribution>,
    /// Sentences that the reader must not miss.
    pub warnings: Vec<String>,
    #[serde(skip)]
    has_decisions: bool,
    #[serde(skip)]
    remedy: Option<&'static str>,
}

/// Options of which none can stand in for the others. It displays as one sentence.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Conflict {
    /// Their transitions; `None` is the draw of chance.
    pub options: Vec<Option<String>>,
    /// The places that one option takes from another.
    pub contested: Vec<String>,
    /// The markings at which it arises; for a random walk, how often it was met.
    pub count: usize,
    /// One such marking.
    pub example: IndexMap<String, u32>,
    #[serde(skip)]
    text: ConflictText,
}

/// The same with the labels of places and transitions.
#[derive(Clone, Debug, PartialEq, Eq)]
struct ConflictText {
    options: String,
    contested: String,
    example: String,
}

/// Lists the real conflicts of `model`: all of them if its state space fits, and else a sample.
pub fn conflicts(model: &Model, options: &Options) -> Result<Conflicts, Error> {
    let run = options.start(None)?;
    let supervised = model.limited(options, &run)?;
    let found = Conflicts::find(&supervised, &run).map_err(|why| model.error(why))?;
    Ok(Conflicts { warnings: model.warnings_for_net(&supervised, []), ..found })
}

impl Conflicts {
    pub(crate) fn find(
        model: &parsched_engine::Model,
        run: &parsched_engine::Options,
    ) -> Result<Self, parsched_engine::EngineError> {
        let (net, found) = (model.net(), parsched_engine::conflicts(model, run)?);
        Ok(Self {
            complete: found.complete,
            conflicts: found
                .conflicts
                .iter()
                .map(|conflict| Conflict::new(net, conflict))
                .collect(),
            fitted_times: times::fitted(model),
            warnings: Vec::new(),
            has_decisions: net.has_decisions(),
            remedy: remedy_for_piling_up(model),
        })
    }
}

impl Conflict {
    fn new(net: &Net, conflict: &parsched_engine::Conflict) -> Self {
        let places = conflict.contested.iter().map(|&place| &net[place]);
        let captions: Vec<_> = places
            .clone()
            .map(|place| words::captioned(&place.name, place.label.as_deref()))
            .collect();
        let contested = match captions.is_empty() {
            true => {
                "they share no place, but their order matters to priorities, chance or the reward"
                    .into()
            }
            false => format!("they contend for {}", captions.join(", ")),
        };
        let options: Vec<_> =
            conflict.switch.iter().map(|&action| words::action(net, action)).collect();
        let example = net.describe(&conflict.example);
        Self {
            options: conflict
                .switch
                .iter()
                .map(|&action| words::action_name(net, action))
                .collect(),
            contested: places.map(|place| place.name.clone()).collect(),
            count: conflict.count,
            example: words::tokens(net, &conflict.example),
            text: ConflictText { options: options.join(" or "), contested, example },
        }
    }
}

impl fmt::Display for Conflict {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}: {}", self.text.options, self.text.contested)
    }
}

impl fmt::Display for Conflicts {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let count = counted(self.conflicts.len(), "real conflict");
        let mut page = Page::default();
        page.line(&match (self.has_decisions, self.complete) {
            (false, _) => {
                "The net has no decisions. Add --decide all to see where chance now chooses.".into()
            }
            (true, true) => {
                format!("The model has {count}. Any other action can be taken at once.")
            }
            (true, false) => match self.remedy {
                Some(remedy) => format!("Jobs can pile up without limit; a random walk met {count}. Set {remedy} to list them all."),
                None => format!("The model is too large to enumerate; a random walk met {count}."),
            },
        });
        for (number, conflict) in (1..).zip(&self.conflicts) {
            let frequency = match self.complete {
                true => format!("at {}", counted(conflict.count, "marking")),
                false => format!("met {}", counted(conflict.count, "time")),
            };
            let ConflictText { options, contested, example } = &conflict.text;
            page.block([
                format!("{number}. {options}"),
                format!("   {contested}"),
                format!("   {frequency}, such as {example}"),
            ]);
        }
        page.block(times::fit_remark(&self.fitted_times));
        page.fmt(f)
    }
}
