//! `parsched check`.

use parsched_crl::{LineNet, StateCounts};
use parsched_engine::Model;
use parsched_report::number::{counted, grouped};
use serde_json::{Value, json};

use crate::cli::ModelArguments;
use crate::failure::Failure;
use crate::load;
use crate::terminal::Terminal;
use crate::view::{self, Page, measures};

const EXAMPLES: &str = "Examples:
  parsched check cell.csv
  parsched check cell.csv --count --json";

/// The most states that `--count` builds, unless `--max-states` says otherwise.
const COUNT_LIMIT: u64 = 5_000_000;

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub(crate) struct Arguments {
    /// Count a line's reachable, safe and admitted states (up to 5e6, or --max-states)
    #[arg(long)]
    count: bool,
    #[command(flatten)]
    model: ModelArguments,
}

pub(crate) fn run(args: &Arguments, terminal: &Terminal) -> Result<(), Failure> {
    let model = load::model(&args.model, terminal)?;
    let limit = terminal.common.max_states.unwrap_or(COUNT_LIMIT);
    let counts = model.line().filter(|_| args.count).map(|line| {
        line.count_states(limit.try_into().unwrap_or(usize::MAX)).ok_or_else(|| {
            let cause = format!(
                "the line has more than {limit} states; raise --max-states, or leave out --count"
            );
            Failure::about(&args.model.model, cause)
        })
    });
    if args.count && counts.is_none() {
        terminal.warn("--count is for a line's supervisor; `states` counts the markings of a net");
    }
    let counts = counts.transpose()?;
    terminal.answer(|| json(&model, counts), || text(&model, counts))
}

fn inequalities(line: &LineNet) -> Vec<String> {
    line.supervisor().inequalities().iter().map(|own| own.describe(line.line())).collect()
}

fn json(model: &Model, counts: Option<StateCounts>) -> Value {
    let net = model.net();
    let supervisor = model.line().map(|line| {
        let mut supervisor = json!({
            "inequalities": line.supervisor().inequalities().len(),
            "maximally_permissive": line.supervisor().is_maximally_permissive(),
            "method": line.supervisor().method(),
            "text": inequalities(line),
        });
        if let Some(counts) = counts {
            supervisor["reachable"] = counts.reachable.into();
            supervisor["safe"] = counts.safe.into();
            supervisor["admitted"] = counts.admitted.into();
        }
        supervisor
    });
    json!({
        "places": net.places().len(),
        "transitions": net.transitions().len(),
        "decisions": net.transitions().iter().filter(|own| own.is_decision()).count(),
        "fingerprint": net.fingerprint(),
        "supervisor": supervisor,
    })
}

fn text(model: &Model, counts: Option<StateCounts>) -> String {
    let net = model.net();
    let timed = net.transitions().iter().filter(|own| own.is_timed()).count();
    let decisions = net.transitions().iter().filter(|own| own.is_decision()).count();
    let sizes = format!(
        "{}, {}: {timed} timed, {decisions} decided by the policy, {} drawn by chance",
        counted(net.places().len(), "place"),
        counted(net.transitions().len(), "transition"),
        net.transitions().len() - timed - decisions,
    );
    let mut page = Page::default();
    let Some(model) = model.line() else {
        let reward = view::objective(model).unwrap_or("none".into());
        page.table(2, [["Net".into(), sizes], ["Reward".into(), reward]]);
        return page.text();
    };
    let line = model.line();
    let parts = [
        (line.stations().len(), "station"),
        (line.products().len(), "product"),
        (line.steps().len(), "step"),
    ];
    let parts = parts.map(|(count, noun)| counted(count, noun)).join(", ");
    page.table(2, [["Line".into(), parts], ["Net".into(), sizes]]);
    page.block([measures::bottleneck(line)]);
    page.block([model.supervisor().method()]);
    if !model.supervisor().inequalities().is_empty() {
        page.line("Each name stands for the jobs at that step:");
        inequalities(model).iter().for_each(|inequality| page.line(&format!("  {inequality}")));
    }
    let rows = counts.into_iter().flat_map(|counts| {
        [
            ("Reachable without a supervisor", counts.reachable),
            ("Safe", counts.safe),
            ("Admitted", counts.admitted),
        ]
    });
    page.table(1, rows.map(|(name, count)| [name.to_owned(), grouped(count as u64)]));
    page.text()
}
