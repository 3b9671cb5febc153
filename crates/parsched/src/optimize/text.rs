//! An optimiser's result as plain text.

use parsched_engine::{Model, Optimized};
use parsched_report::number::{Shown, counted, significant};
use parsched_report::{Difference, Estimate, Report};

use super::report;
use crate::figures::Figures;
use crate::page::Page;
use crate::policy::Policy;
use crate::words::{self, Evidence};

pub(super) fn page(
    policy: &Policy,
    result: &Optimized,
    summary: &Report,
    figures: &Figures,
) -> Page {
    let model = policy.file().model();
    let evidence = Evidence::new(result.method, result.inconclusive, !result.cuts.is_empty());
    let mut head = vec![words::headline(model, evidence, result.reward)];
    head.extend(gap(summary).map(|gap| ["Gap".into(), gap]));
    let mut gains = Vec::new();
    for baseline in &result.baselines {
        if model.line().is_none() || baseline.name == "fbfs" || baseline.name == "lbfs" {
            gains.push(gain(summary.gain_over(&report::baseline(baseline)), &baseline.title()));
        }
    }
    if !gains.is_empty() {
        head.push(["Gain".into(), gains.join("; ")]);
    }
    head.push(["Policy".into(), size(model, result)]);

    let mut page = Page::default();
    page.table(2, head);
    page.block(policy.words());
    if result.trade_off.len() > 1 {
        let rows = result.trade_off.iter().map(|&(rules, value)| {
            let gap = summary.gap_of(Estimate::new(value, value, value));
            [
                rules.to_string(),
                significant(value, 6),
                gap.unwrap_or(Difference::Undefined).unsigned(),
            ]
        });
        page.headed(0, ["Rules", "Reward", "Gap"], rows);
    }
    let baselines = summary.baselines.iter().map(|baseline| {
        let Shown { value, range, .. } = Shown::new(baseline.reward);
        let range = if baseline.inconclusive { "too short to tell".into() } else { range };
        [baseline.name.clone(), value, range, summary.gain_over(baseline).signed()]
    });
    page.headed(1, ["Baseline", "Reward", "Range", "Our gain"], baselines);
    figures.show(&mut page, model);
    let optimum_note = Some(&summary.optimum_note).filter(|note| !note.is_empty());
    page.block(optimum_note.into_iter().chain(&summary.notes));
    page
}

fn gap(summary: &Report) -> Option<String> {
    let Shown { value, range, .. } = Shown::new(summary.optimum?);
    Some(match summary.gap_of(summary.reward)? {
        gap @ Difference::Percent(_) => format!("{} from the optimum, {value}", gap.unsigned()),
        gap @ Difference::Between(..) => format!("{} from the optimum, {range}", gap.unsigned()),
        _ => format!("no percentage, since the optimum may be 0: {range}"),
    })
}

fn gain(gain: Difference, over: &str) -> String {
    match gain {
        Difference::Inconclusive => format!("cannot tell against {over}"),
        Difference::WithinNoise => format!("none shown over {over} (within the noise)"),
        gain => format!("{} over {over}", gain.signed()),
    }
}

/// "3 threshold rules for 2 conflicts; no cap on jobs".
fn size(model: &Model, result: &Optimized) -> String {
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
    size
}
