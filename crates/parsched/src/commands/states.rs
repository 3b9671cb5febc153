//! `parsched states`.

use std::path::PathBuf;

use parsched_engine::Method;
use parsched_net::Net;
use parsched_reach::{Census, SwitchCounts};
use parsched_report::number::grouped;
use serde_json::{Value, json};

use crate::cli::{CapArgument, ModelArguments};
use crate::failure::Failure;
use crate::load;
use crate::pictures::{Canvas, Scope};
use crate::terminal::Terminal;
use crate::view::Page;

const EXAMPLES: &str = "Examples:
  parsched states line.csv
  parsched states line.csv --picture whole.svg
  parsched states line.csv --picture refined.svg --refined
  parsched states net.pnpro --set N=3 --json";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub(crate) struct Arguments {
    /// Draw the state transition diagram, with the part that refinement keeps in bold
    #[arg(long, value_name = "FILE.svg|FILE.dot")]
    picture: Option<PathBuf>,
    /// Draw only the part that refinement keeps
    #[arg(long, requires = "picture")]
    refined: bool,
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
    if let Some(picture) = &args.picture {
        let scope = if args.refined { Scope::Refined } else { Scope::Whole };
        Canvas::new(picture, path)?.draw_markings(net, &net.initial_marking(), scope)?;
    }
    let limits = terminal.options(Some(Method::Exact)).for_reach(&model).map_err(failed)?;
    let census = parsched_reach::census(net, &limits).map_err(|error| failed(error.into()))?;
    terminal.answer(|| json(net, &census), || text(net, &census))
}

fn json(net: &Net, census: &Census) -> Value {
    let counts = |counts: SwitchCounts| {
        json!({
            "switches": counts.switches,
            "variables": counts.variables,
            "variables_per_marking": counts.variables_per_marking,
            "vanishing": counts.vanishing,
        })
    };
    json!({
        "markings": census.tangible + census.vanishing,
        "tangible": census.tangible,
        "vanishing": census.vanishing,
        "dead": census.dead,
        "way_to_dead": census.way_to_dead.as_ref().map(|way| net.names(way)),
        "unrefined": counts(census.unrefined),
        "refined": counts(census.refined),
    })
}

fn text(net: &Net, census: &Census) -> String {
    let number = |count: usize| grouped(count as u64);
    let totals = [
        ("Markings", census.tangible + census.vanishing),
        ("Tangible", census.tangible),
        ("Vanishing", census.vanishing),
        ("Dead", census.dead),
    ];
    let mut page = Page::default();
    page.table(1, totals.map(|(name, count)| [name.to_owned(), number(count)]));
    let row = |name: &str, count: fn(&SwitchCounts) -> usize| {
        [name.to_owned(), number(count(&census.unrefined)), number(count(&census.refined))]
    };
    if net.has_decisions() {
        let rows = [
            row("Vanishing markings", |counts| counts.vanishing),
            row("Switches", |counts| counts.switches),
            row("Variables, static", |counts| counts.variables),
            row("Variables, per marking", |counts| counts.variables_per_marking),
        ];
        page.headed(1, ["", "Unrefined", "Refined"], rows);
    }
    page.block(census.way_to_dead.as_ref().map(|way| match way.is_empty() {
        true => "The initial marking is dead.".to_owned(),
        false => format!("A way into a dead marking: {}", net.names(way).join(", ")),
    }));
    page.text()
}
