//! `parsched optimize`.

use std::path::{Path, PathBuf};

use parsched_engine::{EngineError, Model, OptimizeOptions, Optimized, PolicyFile, Wip};
use parsched_report::Report;
use parsched_report::number::{Shown, counted, percent, signed_percent, significant};
use serde_json::{Map, Value, json};

use crate::cli::{self, MethodName, ModelArguments};
use crate::failure::Failure;
use crate::files::Output;
use crate::terminal::Terminal;
use crate::view::{self, Page, measures};
use crate::{load, report};

const EXAMPLES: &str = "Examples:
  parsched optimize line.csv -o policy.ron --report report.html
  parsched optimize line.csv --rules 0 --wip none      # the paper's static policy
  parsched optimize large.csv --seconds 120 -o policy.ron
  parsched optimize large.csv --from policy.ron -o policy.ron
  parsched optimize net.pnpro --decide t1,t2 --reward '#queue' --minimize";

/// The conflicts that an error lists, and the markings built to find them.
const LISTED_CONFLICTS: usize = 20;
const LISTING_STATES: usize = 300_000;

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub(crate) struct Arguments {
    /// Save the policy, for `decide`, `evaluate --policy` and `--from`
    #[arg(short, long, value_name = "POLICY.ron")]
    output: Option<PathBuf>,
    /// How to search
    #[arg(long, value_enum, default_value_t)]
    method: MethodName,
    /// The most threshold rules
    #[arg(long, value_name = "N", default_value_t = 16, value_parser = clap::value_parser!(u16).range(..=1000))]
    rules: u16,
    /// The cap on jobs in the line
    #[arg(long, value_name = "auto|none|N", default_value = "auto", value_parser = wip)]
    wip: Wip,
    /// Write a self-contained page with the policy and its evidence
    #[arg(long, value_name = "FILE.html")]
    report: Option<PathBuf>,
    /// Go on from a saved policy
    #[arg(long, value_name = "POLICY.ron")]
    from: Option<PathBuf>,
    #[command(flatten)]
    model: ModelArguments,
}

fn wip(text: &str) -> Result<Wip, String> {
    match cli::cap(text) {
        _ if text == "auto" => Ok(Wip::Auto),
        Ok(cap) => Ok(cap.0.map_or(Wip::None, Wip::Cap)),
        Err(_) => Err("expected `auto`, `none`, or a number of jobs from 1 up".into()),
    }
}

pub(crate) fn run(args: &Arguments, terminal: &Terminal) -> Result<(), Failure> {
    let path = args.model.model.as_path();
    let failed = |error| Failure::of_model(path, error);
    let mut model = load::model(&args.model, terminal)?;
    let mut options = OptimizeOptions::default();
    if let Some(from) = &args.from {
        let file = load::policy(from, terminal)?;
        model = file.fit(&model).map_err(|why| Failure::about(from, why))?;
        options.start = Some(file.plan().clone());
    }
    let policy_output = args.output.as_deref().map(|to| Output::new(to, &[path])).transpose()?;
    let kept: Vec<_> =
        [Some(path), args.output.as_deref(), args.from.as_deref()].into_iter().flatten().collect();
    let report_output = args.report.as_deref().map(|to| Output::new(to, &kept)).transpose()?;

    options.run = terminal.options(args.method.method());
    options.rules = args.rules.into();
    options.wip = args.wip;
    let result = match parsched_engine::optimize(&model, &options) {
        Err(EngineError::NoDecisions) => return Err(no_decisions(path, &model, terminal)),
        result => result.map_err(failed)?,
    };
    let file = PolicyFile::new(&model, result.plan.clone()).map_err(failed)?;
    let model = file.model();
    let mut saved = policy_output.map_or(Ok(()), |output| output.write(&file.to_ron()));
    let mut summary = report::summary(path, model, &result);
    let text = text(model, &result, &summary);
    if let Some(output) = report_output {
        // The search may have used all the time allowed, and the page needs a little more.
        options.run.control = options.run.control.until(None);
        report::complete(&mut summary, model, &result, &options.run);
        saved = saved.and(output.write(&parsched_report::render(&summary)));
    }
    result.warnings.iter().for_each(|warning| terminal.warn(warning));
    // The result is printed even if a file could not be written, so that the work is not lost.
    let printed = terminal.answer(|| json(model, &result, &summary), || text);
    saved.and(printed)
}

fn no_decisions(path: &Path, model: &Model, terminal: &Terminal) -> Failure {
    let net = load::deciding(model.net(), |_| true);
    let mut options = terminal.options(None);
    options.max_states = Some(LISTING_STATES);
    let found = parsched_engine::conflicts(&net.clone().into(), &options);
    let mut message =
        "the net has no decisions, so there is nothing to optimise. Mark the untimed \
                       transitions that a policy may choose with --decide t1,t2 or --decide all, \
                       or give them the weight 0"
            .to_owned();
    match found.map(|found| found.conflicts) {
        Ok(conflicts) if conflicts.is_empty() => {
            message += "\nNo conflict of untimed transitions was found."
        }
        Ok(conflicts) => {
            message +=
                &format!("\nWith --decide all it has {}:", counted(conflicts.len(), "conflict"));
            for conflict in conflicts.iter().take(LISTED_CONFLICTS) {
                message += &format!("\n- {}", view::conflicts::sentence(&net, conflict));
            }
            if conflicts.len() > LISTED_CONFLICTS {
                message += "\n- and more: see `parsched explain --decide all`";
            }
        }
        Err(why) => message += &format!("\nWith --decide all, {why}"),
    }
    Failure::about(path, message)
}

fn json(model: &Model, result: &Optimized, summary: &Report) -> Value {
    let by_name = |value: fn(&parsched_engine::Baseline) -> Value| -> Map<_, _> {
        result.baselines.iter().map(|baseline| (baseline.name.clone(), value(baseline))).collect()
    };
    let trade_off =
        result.trade_off.iter().map(|(rules, reward)| json!({"rules": rules, "reward": reward}));
    let object = json!({
        "method": view::method_name(result.method),
        "reward": result.reward,
        "optimum": result.optimum,
        "gap_percent": result.optimum.and_then(|best| summary.gap(result.reward.value, best.value)),
        "switches": result.switches,
        "variables": result.variables,
        "rules": result.plan.policy.rules(),
        "wip": result.plan.wip,
        "baselines": by_name(|baseline| json!(baseline.reward)),
        "baseline_wip": by_name(|baseline| json!(baseline.wip)),
        "trade_off": trade_off.collect::<Vec<_>>(),
        "policy": policy_lines(model, result),
        "stopped": view::stop_name(result.stopped),
        "notes": result.notes,
        "warnings": result.warnings,
    });
    measures::with_json(object, model, &result.measures)
}

fn policy_lines(model: &Model, result: &Optimized) -> Vec<String> {
    result.describe(model).iter().flat_map(|paragraph| paragraph.lines()).collect()
}

fn text(model: &Model, result: &Optimized, summary: &Report) -> String {
    let reward = result.reward.value;
    let gain = |over: f64| signed_percent(summary.advantage(reward, over).unwrap_or(f64::NAN));
    let gap = |value: f64| {
        percent(result.optimum.and_then(|best| summary.gap(value, best.value)).unwrap_or(f64::NAN))
    };

    let mut head = vec![view::headline(model, result.method, result.reward)];
    head.extend(summary.optimum.map(|best| {
        ["Gap".into(), format!("{} from the optimum, {}", gap(reward), Shown::new(best).value)]
    }));
    let is_named = |name: &str| model.line().is_none() || name == "fbfs" || name == "lbfs";
    let gains = result.baselines.iter().filter(|baseline| is_named(&baseline.name));
    let gains: Vec<_> =
        gains.map(|b| format!("{} over {}", gain(b.reward.value), b.title())).collect();
    head.extend((!gains.is_empty()).then(|| ["Gain".into(), gains.join("; ")]));
    let mut size = counted(result.plan.policy.rules(), "threshold rule");
    if !result.plan.policy.switches.is_empty() {
        size += &format!(" for {}", counted(result.switches, "conflict"));
    }
    match result.plan.wip {
        Some(cap) => {
            size += &format!("; keep at most {} in the line", counted(cap as usize, "job"))
        }
        None if model.line().is_some() => size += "; no cap on jobs",
        None => {}
    }
    head.push(["Policy".into(), size]);

    let mut page = Page::default();
    page.table(2, head);
    page.block(policy_lines(model, result));
    if result.trade_off.len() > 1 {
        let rows = result.trade_off.iter();
        let rows =
            rows.map(|&(rules, value)| [rules.to_string(), significant(value, 6), gap(value)]);
        page.headed(0, ["Rules", "Reward", "Gap"], rows);
    }
    let baselines = summary.baselines.iter().map(|baseline| {
        let Shown { value, range, .. } = Shown::new(baseline.reward);
        [baseline.name.clone(), value, range, gain(baseline.reward.value)]
    });
    page.headed(1, ["Baseline", "Reward", "Range", "Our gain"], baselines);
    measures::show(&mut page, model, &result.measures);
    let optimum_note = Some(&summary.optimum_note).filter(|note| !note.is_empty());
    page.block(optimum_note.into_iter().chain(&summary.notes));
    page.text()
}
