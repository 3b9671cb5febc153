//! `parsched evaluate`.

use std::path::PathBuf;

use parsched_crl::Dispatch;
use parsched_engine::{Candidate, Evaluated, Method, Model};
use parsched_report::number::grouped;
use serde_json::{Value, json};

use crate::cli::{self, Cap, MethodName, ModelArguments};
use crate::failure::Failure;
use crate::load;
use crate::terminal::Terminal;
use crate::view::{self, Page, measures};

const EXAMPLES: &str = "Examples:
  parsched evaluate line.csv --policy policy.ron
  parsched evaluate line.csv --policy optimal
  parsched evaluate large.csv --policy lbfs --wip 21 --events 5e7
  parsched evaluate net.pnml --reward 'X(ship)'";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub(crate) struct Arguments {
    /// A saved policy, or a known one
    #[arg(long, value_name = "FILE|uniform|fbfs|lbfs|optimal", default_value = "uniform")]
    policy: PathBuf,
    /// How to measure
    #[arg(long, value_enum, default_value_t)]
    method: MethodName,
    /// The cap on jobs in the line [default: that of a saved policy, else none]
    #[arg(long, value_name = "none|N", value_parser = cli::cap)]
    wip: Option<Cap>,
    #[command(flatten)]
    model: ModelArguments,
}

pub(crate) fn run(args: &Arguments, terminal: &Terminal) -> Result<(), Failure> {
    let failed = |error| Failure::of_model(&args.model.model, error);
    let mut model = load::model(&args.model, terminal)?;
    let candidate = match args.policy.to_string_lossy().to_lowercase().as_str() {
        "uniform" => Candidate::Uniform,
        "fbfs" => Candidate::Dispatch(Dispatch::Fbfs),
        "lbfs" => Candidate::Dispatch(Dispatch::Lbfs),
        "optimal" => Candidate::Optimal,
        _ if args.policy.extension().is_none() && !args.policy.exists() => {
            let cause =
                "there is no such file; the known policies are uniform, fbfs, lbfs and optimal";
            return Err(Failure::about(&args.policy, cause));
        }
        _ => {
            let file = load::policy(&args.policy, terminal)?;
            model = file.fit(&model).map_err(|why| Failure::about(&args.policy, why))?;
            Candidate::Policy(file.plan().policy.clone().into())
        }
    };
    if let Some(Cap(cap)) = args.wip {
        model = model.with_cap(cap).map_err(failed)?;
    }
    let options = terminal.options(args.method.method());
    let result = parsched_engine::evaluate(&model, &candidate, &options).map_err(failed)?;
    result.warnings.iter().for_each(|warning| terminal.warn(warning));
    terminal.answer(|| json(&model, &result), || text(args, &model, &result))
}

fn json(model: &Model, result: &Evaluated) -> Value {
    let object = json!({
        "method": view::method_name(result.method),
        "reward": result.measures.reward,
        "wip": model.line().and_then(|line| line.cap()),
        "events": result.events,
        "stopped": view::stop_name(result.stopped),
        "notes": result.notes,
        "warnings": result.warnings,
    });
    measures::with_json(object, model, &result.measures)
}

fn text(args: &Arguments, model: &Model, result: &Evaluated) -> String {
    let mut policy = match model.net().has_decisions() {
        true => args.policy.display().to_string(),
        false => "none needed: the net has no decisions".into(),
    };
    if let Some(cap) = model.line().and_then(|line| line.cap()) {
        policy += &format!(", with a cap of {cap} on jobs in the line");
    }
    let method = match result.method {
        Method::Exact => "exact".into(),
        _ => format!("simulation of {} events", grouped(result.events)),
    };
    let reward = result.measures.reward.map(|reward| view::headline(model, result.method, reward));
    let mut page = Page::default();
    page.table(2, reward.into_iter().chain([["Policy".into(), policy], ["Method".into(), method]]));
    measures::show(&mut page, model, &result.measures);
    if model.line().is_some_and(|line| line.line().has_phases()) && policy_is_optimal(args) {
        page.block([
            "This policy reads the phases of a service, which nobody can observe, so its \
                     reward is an upper bound.",
        ]);
    }
    page.block(&result.notes);
    page.text()
}

fn policy_is_optimal(args: &Arguments) -> bool {
    args.policy.as_os_str().eq_ignore_ascii_case("optimal")
}
