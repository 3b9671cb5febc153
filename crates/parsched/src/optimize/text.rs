//! An optimiser's result as plain text.

use parsched_engine::{Model, Optimized};
use parsched_report::Report;
use parsched_report::number::{Shown, counted, percent, signed_percent, significant};

use crate::figures::Figures;
use crate::page::Page;
use crate::policy::Policy;
use crate::words;

pub(super) fn page(
    policy: &Policy,
    result: &Optimized,
    summary: &Report,
    figures: &Figures,
) -> Page {
    let (model, reward) = (policy.file().model(), result.reward.value);
    let gain = |over: f64| signed_percent(summary.advantage(reward, over).unwrap_or(f64::NAN));
    let gap = |value: f64| {
        percent(result.optimum.and_then(|best| summary.gap(value, best.value)).unwrap_or(f64::NAN))
    };

    let mut head = vec![words::headline(model, result.method, result.reward)];
    if let Some(best) = summary.optimum {
        let best = Shown::new(best).value;
        head.push(["Gap".into(), format!("{} from the optimum, {best}", gap(reward))]);
    }
    let mut gains = Vec::new();
    for baseline in &result.baselines {
        if model.line().is_none() || baseline.name == "fbfs" || baseline.name == "lbfs" {
            gains.push(format!("{} over {}", gain(baseline.reward.value), baseline.title()));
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
    figures.show(&mut page, model);
    let optimum_note = Some(&summary.optimum_note).filter(|note| !note.is_empty());
    page.block(optimum_note.into_iter().chain(&summary.notes));
    page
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
