//! Refinement at one marking, with its reasons.

use std::fmt;

use indexmap::IndexMap;
use parsched_engine::{Explained, Opening};
use parsched_net::Marking;
use parsched_policy::Action;
use parsched_report::number::grouped;
use serde::Serialize;

use crate::error::Error;
use crate::model::Model;
use crate::options::Options;
use crate::page::Page;
use crate::pictures::{Picture, Scope};
use crate::times::{self, Distribution};
use crate::{marking_text, words};

/// The text lists at most this many outcomes in all, and names this many for one option.
const LISTED_OUTCOMES: usize = 50;
const NAMED_OUTCOMES: usize = 8;

/// What [`explain()`] finds.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Explanation {
    /// The marking, whole.
    pub marking: IndexMap<String, u32>,
    /// Whether time passes there, so that there is nothing to choose.
    pub tangible: bool,
    /// The transitions that may fire.
    pub enabled: Vec<String>,
    /// The options that refinement keeps; `None` is the draw of chance.
    pub kept: Vec<Option<String>>,
    /// All the options.
    pub options: Vec<ExplainedOption>,
    /// Where they can lead.
    pub outcomes: Vec<Outcome>,
    /// The steps whose times the net only fits with phases, each with its true distribution.
    pub fitted_times: IndexMap<String, Distribution>,
    /// Sentences that the reader must not miss.
    pub warnings: Vec<String>,
    #[serde(skip)]
    model: parsched_engine::Model,
    #[serde(skip)]
    start: Marking,
    #[serde(skip)]
    explained: Explained,
}

/// One option at a marking.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct ExplainedOption {
    /// `None` is the draw of chance.
    pub transition: Option<String>,
    /// The positions of the outcomes that can still be reached after it.
    pub outcomes: Vec<usize>,
    /// Whether refinement keeps it.
    pub kept: bool,
    /// If not, kept options that between them reach all its outcomes.
    pub covered_by: Vec<Option<String>>,
}

/// A marking at which a run of decisions can end.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Outcome {
    /// Its tokens.
    pub marking: IndexMap<String, u32>,
    /// Whether time passes there. If not, chance draws, or a firing that is paid for follows.
    pub tangible: bool,
}

/// Refines one marking, such as `p1=1,p4=1`. Other places are empty, except that for a line the
/// places of its jobs are enough.
pub fn explain(model: &Model, marking: &str, options: &Options) -> Result<Explanation, Error> {
    let run = options.start(None)?;
    let supervised = model.limited(options, &run)?;
    let net = supervised.net();
    let (start, warning) = read_marking(&supervised, marking)
        .map_err(|why| Error::about(model.name(), format_args!("--marking: {why}")))?;
    let explained =
        parsched_engine::explain_with(net, &start, &run.control).map_err(|why| model.error(why))?;
    let name = |action: Action| words::action_name(net, action);
    let options = explained.options.iter().map(|option| ExplainedOption {
        transition: name(option.action),
        outcomes: option.outcomes.clone(),
        kept: option.kept,
        covered_by: option.covered_by.iter().copied().map(name).collect(),
    });
    let outcomes = explained.outcomes.iter().map(|outcome| Outcome {
        marking: words::tokens(net, &outcome.marking),
        tangible: outcome.then.is_none(),
    });
    Ok(Explanation {
        marking: words::tokens(net, &start),
        tangible: explained.options.is_empty(),
        enabled: words::names(net, &explained.enabled),
        kept: kept(&explained).map(|option| name(option.action)).collect(),
        options: options.collect(),
        outcomes: outcomes.collect(),
        fitted_times: times::fitted(&supervised),
        warnings: model.warnings_for_net(&supervised, warning),
        model: supervised.clone(),
        start,
        explained,
    })
}

/// The marking, and a warning if the line cannot have it.
fn read_marking(
    model: &parsched_engine::Model,
    text: &str,
) -> Result<(Marking, Option<String>), String> {
    let entries = marking_text::parse(model.net(), text)?;
    let marking = marking_text::marking(model.net(), &entries)?;
    let Some(line) = model.line() else { return Ok((marking, None)) };
    let mut whole = line.marking_of(&line.jobs_at(&marking)).map_err(|why| why.to_string())?;
    let mut of_jobs: Vec<_> = line.steps().iter().flat_map(|step| step.places()).collect();
    for operation in line.operations() {
        // The state has every operation in its first phase.
        if operation.all_places().any(|place| marking[place] > 0) {
            for place in operation.all_places() {
                whole[place] = marking[place];
            }
        }
        of_jobs.extend(operation.all_places());
    }
    of_jobs.extend((0..line.stations().len()).flat_map(|station| line.set_up(station)));
    of_jobs.extend((0..line.line().products().len()).filter_map(|product| line.outside(product)));
    of_jobs.extend(line.resources().iter().flat_map(|robot| &robot.spots).map(|&(_, place)| place));
    let gives_only_jobs =
        entries.iter().all(|(place, _)| of_jobs.contains(place) || line.turns().contains(place));
    if gives_only_jobs || whole == marking {
        return Ok((whole, None));
    }
    let whole = line.net().describe(&whole);
    Ok((marking, Some(format!("the line never has this marking; with these jobs it has {whole}"))))
}

fn kept(explained: &Explained) -> impl Iterator<Item = &Opening> {
    explained.options.iter().filter(|option| option.kept)
}

impl Explanation {
    /// The marking's untimed reach, with the part that refinement keeps in bold, as the text of
    /// a file whose `name` ends in `.svg` or `.dot`.
    pub fn draw(&self, name: &str, options: &Options) -> Result<String, Error> {
        let control = options.start(None)?.control;
        Picture::named(name)?.of_markings(&self.model, &self.start, Scope::UntimedReach, &control)
    }

    fn reason(&self, option: &Opening) -> String {
        if !option.kept {
            let names = option.covered_by.iter().map(|&other| {
                words::action_name(self.model.net(), other).unwrap_or_else(|| "chance".into())
            });
            let names = names.collect::<Vec<_>>().join(" or ");
            return format!("can go: all that it leads to is still reached after {names}");
        }
        let others: Vec<_> = kept(&self.explained).filter(|o| o.action != option.action).collect();
        let is_unique = |outcome: &&usize| others.iter().all(|o| !o.outcomes.contains(outcome));
        match option.outcomes.iter().find(is_unique) {
            Some(unique) if !others.is_empty() => {
                format!("kept: no other kept option leads to M{}", unique + 1)
            }
            _ => "kept: it leaves every outcome within reach".into(),
        }
    }
}

impl fmt::Display for Explanation {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (net, explained) = (self.model.net(), &self.explained);
        let list =
            |items: Vec<String>| if items.is_empty() { "nothing".into() } else { items.join(", ") };
        let enabled =
            list(explained.enabled.iter().map(|&id| words::transition(net, id)).collect());
        let kept = match (explained.options.is_empty(), explained.enabled.is_empty()) {
            (true, true) => "nothing: the marking is dead".into(),
            (true, false) => "nothing to choose: the marking is tangible, and time passes".into(),
            (false, _) => {
                list(kept(explained).map(|kept| words::action(net, kept.action)).collect())
            }
        };
        let mut page = Page::default();
        let head = [("Marking", net.describe(&self.start)), ("Enabled", enabled), ("Kept", kept)];
        page.table(2, head.map(|(name, text)| [name.to_owned(), text]));
        page.block(times::fit_remark(&self.fitted_times));
        if explained.options.is_empty() {
            return page.fmt(f);
        }
        let options = explained.options.iter().map(|option| {
            let outcomes = match option.outcomes.len() {
                ..=NAMED_OUTCOMES => {
                    list(option.outcomes.iter().map(|n| format!("M{}", n + 1)).collect())
                }
                many => format!("{} of them", grouped(many as u64)),
            };
            [words::action(net, option.action), outcomes, self.reason(option)]
        });
        page.headed(3, ["Option", "Leads to", "Verdict"], options);
        let outcomes =
            (1..).zip(&explained.outcomes).take(LISTED_OUTCOMES).map(|(number, outcome)| {
                let then = match outcome.then {
                    Some(action) => format!("then {}", words::action(net, action)),
                    None => "tangible".into(),
                };
                [format!("M{number}"), net.describe(&outcome.marking), then]
            });
        page.table(3, outcomes);
        if explained.outcomes.len() > LISTED_OUTCOMES {
            page.line("and more, which --json lists");
        }
        page.fmt(f)
    }
}
