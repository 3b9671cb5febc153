//! An optimiser's result as plain text.

use parsched_engine::Optimized;
use parsched_report::number::{Shown, heading_in, significant, with_unit};
use parsched_report::{Baseline, Difference, Method, Report, SizePoint};

use super::Optimization;
use crate::page::Page;
use crate::words::{self, Evidence};

/// About as many caps are listed. The JSON and the report have them all.
const LISTED_CAPS: usize = 10;

pub(super) fn page(whole: &Optimization, result: &Optimized, summary: &Report) -> Page {
    let Optimization { policy, figures, caveats, .. } = whole;
    let model = policy.file().model();

    let evidence = Evidence::new(result.method, result.inconclusive, summary.is_cut, result.period);
    let demand =
        Some(["Demand".into(), summary.demand.clone()]).filter(|[_, text]| !text.is_empty());
    let mut head = Vec::from_iter(demand);
    head.push(words::headline(model, evidence, result.reward));
    let has_common = summary.baselines.iter().any(|baseline| baseline.is_common);
    let leading = summary.baselines.iter().filter(|baseline| baseline.is_common || !has_common);
    // FIFO alone would flatter a policy for equipment or arrivals, so the best rule stands beside it.
    let has_better_rules =
        model.line().is_some_and(|line| line.line().has_equipment() || line.line().has_arrivals());
    let merit = |baseline: &Baseline| model.net().reward_sign() * baseline.reward.value;
    let best = summary.baselines.iter().max_by(|a, b| merit(a).total_cmp(&merit(b)));
    let best = best.filter(|best| has_better_rules && has_common && !best.is_common);
    let gains: Vec<_> = leading.chain(best).map(|baseline| gain(summary, baseline)).collect();
    if !gains.is_empty() {
        head.push(["Gain".into(), gains.join("; ")]);
    }
    head.extend(gap(summary).map(|gap| ["Gap".into(), gap]));
    if let Some(never) = summary.optimum_never_waiting {
        let (value, against) = (Shown::new(never).value, summary.against(never));
        let text = format!("the optimum that never waits is {value}, and this policy {against}");
        head.push([String::new(), text]);
    }
    head.extend(caveats.rows());
    head.extend(summary.effort.iter().cloned());

    let mut page = Page::default();
    page.table(2, head);
    page.paragraphs(policy.paragraphs());
    sizes(&mut page, summary, model.line().is_some());
    cap_curve(&mut page, summary);
    let baselines = summary.baselines.iter().map(|baseline| {
        let (value, range) = (Shown::new(baseline.reward).value, summary.range_of(baseline));
        [baseline.name.clone(), value, range, summary.gain_over(baseline).signed()]
    });
    let unstable = result
        .unstable_titles()
        .into_iter()
        .map(|title| [title, "unstable".into(), String::new(), String::new()]);
    page.headed(
        1,
        ["Baseline", &reward_heading(summary), "Range", "Our gain"],
        baselines.chain(unstable),
    );
    figures.show(&mut page, model, result.method);
    let optimum_note = Some(&summary.optimum_note).filter(|note| !note.is_empty());
    page.block(optimum_note.into_iter().chain(&summary.notes));
    page
}

fn reward_heading(summary: &Report) -> String {
    with_unit(if summary.minimize { "Cost" } else { "Reward" }, &summary.units.reward)
}

fn gap(summary: &Report) -> Option<String> {
    let name = &summary.optimum_name;
    let Some(optimum) = summary.optimum else {
        let unknown = format!("unknown: the {name} was not solved");
        return summary.optimum_never_waiting.map(|_| unknown);
    };
    let Shown { value, range, .. } = Shown::new(optimum);
    Some(match summary.gap_of(summary.reward)? {
        gap @ Difference::Percent(_) => format!("{} from the {name}, {value}", gap.unsigned()),
        gap @ Difference::Between(..) => format!("{} from the {name}, {range}", gap.unsigned()),
        _ => format!("no percentage, since the {name} may be 0: {range}"),
    })
}

fn sizes(page: &mut Page, summary: &Report, is_line: bool) {
    if summary.sizes.len() < 2 {
        return;
    }
    let any = |has: fn(&SizePoint) -> bool| summary.sizes.iter().any(has);
    let (has_holds, has_caps) = (any(|point| point.holds > 0), any(|point| point.wip.is_some()));
    let shown = |is_shown: bool, text: String| if is_shown { text } else { String::new() };
    let rows = summary.sizes.iter().map(|point| {
        [
            point.rules.to_string(),
            shown(has_holds, point.holds.to_string()),
            point.tests.to_string(),
            point.numbers.to_string(),
            shown(is_line, point.most_numbers.to_string()),
            shown(has_caps, point.wip.map_or("none".into(), |cap| cap.to_string())),
            Shown::new(point.reward).value,
            shown(summary.method != Method::Exact, summary.range_of_size(point)),
            summary.gap_of(point.reward).map_or(String::new(), Difference::unsigned),
            shown(point.is_delivered, "delivered".into()),
        ]
    });
    let headings = [
        "Rules",
        "Holds",
        "Tests",
        "Numbers",
        "Most at a station",
        "Cap",
        &reward_heading(summary),
        "Range",
        "Gap",
        "",
    ];
    page.headed(0, headings, rows);
}

/// Where the curve is long, it shows the chosen cap and an even spread of the others.
fn cap_curve(page: &mut Page, summary: &Report) {
    let curve = &summary.cap_curve;
    let stride = curve.len().div_ceil(LISTED_CAPS).max(1);
    let is_exact =
        curve.iter().all(|point| point.method == Method::Exact && summary.method == Method::Exact);
    let mut rows = Vec::new();
    for (index, point) in curve.iter().enumerate() {
        let is_chosen = summary.wip == Some(point.wip);
        if is_chosen || index % stride == 0 || index + 1 == curve.len() {
            rows.push([
                point.wip.to_string(),
                Shown::new(point.reward).value,
                if is_exact { String::new() } else { summary.range_at(point) },
                significant(point.cycle_time.unwrap_or(f64::NAN), 4),
                if is_chosen { "chosen".into() } else { String::new() },
            ]);
        }
    }
    let reward = if summary.objective.is_some() {
        reward_heading(summary)
    } else {
        with_unit("Throughput", &summary.units.reward)
    };
    let cycle_time = heading_in("Cycle time", &summary.units.time);
    page.headed(0, ["Cap", &reward, "Range", &cycle_time, ""], rows);
}

fn gain(summary: &Report, baseline: &Baseline) -> String {
    let over = &baseline.name;
    match summary.gain_over(baseline) {
        Difference::Inconclusive => format!("cannot tell against {over}"),
        Difference::WithinNoise => format!("none shown over {over}, within the noise"),
        gain if summary.method == Method::Exact && summary.method_of(baseline) != Method::Exact => {
            format!("{} over {over}, simulated", gain.signed())
        }
        gain => format!("{} over {over}", gain.signed()),
    }
}
