//! `parsched explain`.

use std::path::PathBuf;

use parsched_engine::{Conflicts, Explained, Model, Opening};
use parsched_net::{Marking, Net};
use parsched_policy::Action;
use parsched_report::number::{counted, grouped};
use serde_json::{Map, Value, json};

use crate::cli::{CapArgument, ModelArguments};
use crate::failure::Failure;
use crate::pictures::{Canvas, Scope};
use crate::terminal::Terminal;
use crate::view::conflicts::{action, action_name, options, stake};
use crate::view::{self, Page};
use crate::{load, marking_text};

const EXAMPLES: &str = "Examples:
  parsched explain line.csv
  parsched explain line.csv --marking p1=1,p4=1 --picture reach.svg
  parsched explain net.pnml --decide all";

/// Text lists at most this many outcomes; JSON lists all.
const LISTED_OUTCOMES: usize = 50;

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub(crate) struct Arguments {
    /// Tokens by place; others are empty. For a line, the places of its jobs are enough
    #[arg(long, value_name = "p1=1,p4=1")]
    marking: Option<String>,
    /// Draw the marking's untimed reach, with the part that refinement keeps in bold
    #[arg(long, value_name = "FILE.svg|FILE.dot", requires = "marking")]
    picture: Option<PathBuf>,
    #[command(flatten)]
    cap: CapArgument,
    #[command(flatten)]
    model: ModelArguments,
}

pub(crate) fn run(args: &Arguments, terminal: &Terminal) -> Result<(), Failure> {
    let path = &args.model.model;
    let failed = |error| Failure::of_model(path, error);
    let model = load::model(&args.model, terminal)?.with_cap(args.cap.wip.0).map_err(failed)?;
    let net = model.net();
    let Some(text) = &args.marking else {
        let found = parsched_engine::conflicts(&model, &terminal.options(None)).map_err(failed)?;
        return terminal.answer(|| conflicts_json(net, &found), || conflicts_text(net, &found));
    };
    let marking = read_marking(&model, text, terminal);
    let marking = marking.map_err(|why| Failure::about(path, format_args!("--marking: {why}")))?;
    let explained = parsched_engine::explain(net, &marking).map_err(failed)?;
    if let Some(picture) = &args.picture {
        Canvas::new(picture, path)?.draw_markings(net, &marking, Scope::UntimedReach)?;
    }
    terminal.answer(
        || marking_json(net, &marking, &explained),
        || marking_text(net, &marking, &explained),
    )
}

fn read_marking(model: &Model, text: &str, terminal: &Terminal) -> Result<Marking, String> {
    let entries = marking_text::parse(model.net(), text)?;
    let marking = marking_text::marking(model.net(), &entries)?;
    let Some(line) = model.line() else { return Ok(marking) };
    let mut whole = line.marking_of(&line.jobs_at(&marking)).map_err(|why| why.to_string())?;
    let of_jobs: Vec<_> = line.steps().iter().flat_map(|step| step.places()).collect();
    of_jobs.iter().for_each(|&place| whole[place] = marking[place]);
    if entries.iter().all(|(place, _)| of_jobs.contains(place) || line.turns().contains(place)) {
        return Ok(whole);
    }
    if whole != marking {
        let whole = line.net().describe(&whole);
        terminal.warn(&format!("the line never has this marking; with these jobs it has {whole}"));
    }
    Ok(marking)
}

fn names(net: &Net, actions: impl IntoIterator<Item = Action>) -> Value {
    actions.into_iter().map(|action| json!(action_name(net, action))).collect()
}

fn tokens(net: &Net, marking: &Marking) -> Map<String, Value> {
    let marked = net.place_ids().filter(|&place| marking[place] > 0);
    marked.map(|place| (net[place].name.clone(), marking[place].into())).collect()
}

fn conflicts_json(net: &Net, found: &Conflicts) -> Value {
    let conflicts = found.conflicts.iter().map(|conflict| {
        json!({
            "options": names(net, conflict.switch.iter().copied()),
            "contested": conflict.contested.iter().map(|&place| &net[place].name).collect::<Vec<_>>(),
            "count": conflict.count,
            "example": tokens(net, &conflict.example),
        })
    });
    json!({"complete": found.complete, "conflicts": conflicts.collect::<Vec<_>>()})
}

fn conflicts_text(net: &Net, found: &Conflicts) -> String {
    let count = counted(found.conflicts.len(), "real conflict");
    let mut page = Page::default();
    page.line(&match (net.has_decisions(), found.complete) {
        (false, _) => {
            "The net has no decisions. Add --decide all to see where chance now chooses.".into()
        }
        (true, true) => format!("The model has {count}. Any other action can be taken at once."),
        (true, false) => format!("The model is too large to enumerate; a random walk met {count}."),
    });
    for (number, conflict) in (1..).zip(&found.conflicts) {
        let frequency = match found.complete {
            true => format!("at {}", counted(conflict.count, "marking")),
            false => format!("met {}", counted(conflict.count, "time")),
        };
        page.block([
            format!("{number}. {}", options(net, conflict)),
            format!("   {}", stake(net, conflict)),
            format!("   {frequency}, such as {}", net.describe(&conflict.example)),
        ]);
    }
    page.text()
}

fn kept(explained: &Explained) -> impl Iterator<Item = Action> {
    explained.options.iter().filter(|option| option.kept).map(|option| option.action)
}

fn marking_json(net: &Net, marking: &Marking, explained: &Explained) -> Value {
    let outcomes = explained.outcomes.iter().map(|outcome| {
        json!({"marking": tokens(net, &outcome.marking), "tangible": outcome.then.is_none()})
    });
    let options = explained.options.iter().map(|option| {
        json!({
            "transition": action_name(net, option.action),
            "outcomes": option.outcomes,
            "kept": option.kept,
            "covered_by": names(net, option.covered_by.iter().copied()),
        })
    });
    json!({
        "marking": tokens(net, marking),
        "tangible": explained.options.is_empty(),
        "enabled": net.names(&explained.enabled),
        "kept": names(net, kept(explained)),
        "options": options.collect::<Vec<_>>(),
        "outcomes": outcomes.collect::<Vec<_>>(),
    })
}

fn marking_text(net: &Net, marking: &Marking, explained: &Explained) -> String {
    let list =
        |items: Vec<String>| if items.is_empty() { "nothing".into() } else { items.join(", ") };
    let enabled = list(explained.enabled.iter().map(|&id| view::transition(net, id)).collect());
    let kept = match (explained.options.is_empty(), explained.enabled.is_empty()) {
        (true, true) => "nothing: the marking is dead".into(),
        (true, false) => "nothing to choose: the marking is tangible, and time passes".into(),
        (false, _) => list(kept(explained).map(|kept| action(net, kept)).collect()),
    };
    let mut page = Page::default();
    let head = [("Marking", net.describe(marking)), ("Enabled", enabled), ("Kept", kept)];
    page.table(2, head.map(|(name, text)| [name.to_owned(), text]));
    if explained.options.is_empty() {
        return page.text();
    }
    let options = explained.options.iter().map(|option| {
        let mut outcomes: Vec<_> = option.outcomes.iter().map(|n| format!("M{}", n + 1)).collect();
        if outcomes.len() > 8 {
            outcomes = vec![format!("{} of them", grouped(outcomes.len() as u64))];
        }
        [action(net, option.action), list(outcomes), verdict(net, explained, option)]
    });
    page.headed(3, ["Option", "Leads to", "Verdict"], options);
    let outcomes = (1..).zip(&explained.outcomes).take(LISTED_OUTCOMES).map(|(number, outcome)| {
        let then =
            outcome.then.map_or("tangible".into(), |then| format!("then {}", action(net, then)));
        [format!("M{number}"), net.describe(&outcome.marking), then]
    });
    page.table(3, outcomes);
    if explained.outcomes.len() > LISTED_OUTCOMES {
        page.line("and more, which --json lists");
    }
    page.text()
}

fn verdict(net: &Net, explained: &Explained, option: &Opening) -> String {
    if !option.kept {
        let names =
            option.covered_by.iter().map(|&other| action_name(net, other).unwrap_or("chance"));
        let names = names.collect::<Vec<_>>().join(" or ");
        return format!("can go: all that it leads to is still reached after {names}");
    }
    let others =
        || explained.options.iter().filter(|other| other.kept && other.action != option.action);
    let own = option.outcomes.iter().find(|n| others().all(|other| !other.outcomes.contains(n)));
    match own.filter(|_| others().next().is_some()) {
        Some(own) => format!("kept: no other kept option leads to M{}", own + 1),
        None => "kept: it leaves every outcome within reach".into(),
    }
}
