//! From an optimiser's result to the data of a report.

use parsched_engine::{Baseline, Method, Model, Optimized, Options, SizePoint};
use parsched_policy::Paragraph;
use parsched_report as page;
use parsched_report::Report;

use super::{claims, line_report};
use crate::conflicts::Conflicts;
use crate::figures::Figures;
use crate::policy::Policy;
use crate::units::Units;
use crate::words;

/// A state space past this size is not built just to say what refinement removed.
const CENSUS_LIMIT: usize = 5_000_000;

/// The answer, and the policy unless it has cards.
pub(super) fn summary(name: &str, policy: &Policy, result: &Optimized) -> Report {
    let (model, title) = (policy.file().model(), words::title(name));
    let units = Units::of_model(model);
    let for_report = |reward| units.reward(reward);
    let mut report = Report::new(title, method(result.method), for_report(result.reward));
    report.units = units.words.clone();
    report.objective = words::objective(model);
    report.minimize = model.net().reward().is_some_and(|reward| reward.minimize);
    report.inconclusive = result.inconclusive;
    report.period = result.period;
    report.is_cut = !result.cuts.is_empty() || result.job_cut.is_some();
    report.optimum = result.optimum.map(for_report);
    report.optimum_name = claims::optimum_name(result.wait).into();
    report.optimum_never_waiting = claims::other_optimum(result).map(for_report);
    report.optimum_note = claims::optimum_note(model, result);
    report.effort = vec![["Policy".into(), claims::form(model, result, policy.cards())]];
    report.effort.extend(claims::effort(model, result, policy.cards()));
    report.rules = Some(result.plan.policy.rules());
    report.wip = result.plan.wip;
    report.warnings = result.warnings.clone();
    report.notes = result.notes.clone();
    report.notes.extend(result.stopped.filter(|_| result.method == Method::Exact).map(|stop| {
        format!("The search was cut short ({stop}); this is the best policy found by then.")
    }));
    if policy.cards().is_none() {
        let (notes, groups): (Vec<_>, Vec<_>) =
            policy.paragraphs().iter().partition(|paragraph| paragraph.below.is_empty());
        let notes: Vec<_> = notes.iter().map(|note| note.text.as_str()).collect();
        report.policy_note = notes.join(" ");
        report.policy = groups.into_iter().map(outline).collect();
    }
    report.sizes = result.sizes.iter().map(|point| size(point, &units)).collect();
    for point in &result.cap_curve {
        let reward = for_report(point.reward);
        let mut shown =
            page::CapPoint::new(point.wip, method(point.method), reward, point.cycle_time);
        shown.inconclusive = point.inconclusive;
        report.cap_curve.push(shown);
    }
    let mut unhelped = Vec::new();
    for baseline in &result.baselines {
        if baseline.is_best_cap() && baseline.wip.is_none() {
            unhelped.push(baseline.rule_title().to_owned());
        } else if !has_this_cap_as_its_best(result, baseline) {
            report.baselines.push(self::baseline(baseline, &units));
        }
    }
    if !result.unstable.is_empty() {
        let titles = words::listed(&result.unstable_titles(), "and");
        report.notes.insert(
            0,
            format!("Unstable, and so without a figure: {titles}. The queues keep growing."),
        );
    }
    if !unhelped.is_empty() {
        report
            .notes
            .push(format!("A cap on jobs does not help {}.", words::listed(&unhelped, "or")));
    }
    report
}

fn size(point: &SizePoint, units: &Units) -> page::SizePoint {
    let mut shown = page::SizePoint::default();
    shown.rules = point.size.rules;
    shown.holds = point.size.holds;
    shown.tests = point.size.tests;
    shown.numbers = point.size.numbers;
    shown.most_numbers = point.size.most_numbers;
    shown.wip = point.wip;
    shown.reward = units.reward(point.reward);
    shown.inconclusive = point.inconclusive;
    shown.is_delivered = point.is_delivered;
    shown
}

/// Such a rule is shown once, under its best cap.
fn has_this_cap_as_its_best(result: &Optimized, rule: &Baseline) -> bool {
    let is_its_best = |other: &Baseline| other.is_best_cap() && other.rule() == rule.name;
    rule.wip.is_some()
        && result.baselines.iter().any(|other| is_its_best(other) && other.wip == rule.wip)
}

pub(super) fn baseline(baseline: &Baseline, units: &Units) -> page::Baseline {
    let mut title = baseline.title();
    if baseline.name == "fifo_best_cap" && baseline.wip.is_some() {
        title += " (CONWIP)";
    }
    let mut shown = page::Baseline::new(title, units.reward(baseline.reward));
    shown.method = Some(method(baseline.method));
    shown.is_common = baseline.name.starts_with("fifo");
    shown.inconclusive = baseline.inconclusive;
    shown
}

fn method(method: Method) -> page::Method {
    if method == Method::Exact { page::Method::Exact } else { page::Method::Simulate }
}

/// Adds what only the page shows. A part that cannot be had within `options` is left out.
pub(super) fn complete(
    report: &mut Report,
    model: &Model,
    result: &Optimized,
    figures: &Figures,
    options: &Options,
) {
    match model.line().zip(figures.line.as_ref()) {
        Some((line, figures)) => {
            line_report::add(report, line, figures);
            let timeline =
                parsched_engine::timeline(model, &result.plan, options.seed, &options.control);
            report.timeline =
                timeline.map(|timeline| line_report::timeline(line.line(), &timeline));
        }
        None => report.net = Some(net_summary(model, result, options)),
    }
    if report.cards.is_some() {
        report.policy_note =
            "The cards are the whole policy. Each prints on a page of its own.".into();
    } else if !result.plan.policy.switches.is_empty() {
        report.policy_note += " An action that takes nothing from another is taken at once. Only \
                               these conflicts need a choice.";
    }
    let (trace, units) = (result.trace.iter(), Units::of_model(model));
    report.convergence =
        trace.map(|&(n, reward)| page::Checkpoint::new(n, units.reward(reward))).collect();
    report.refinement = refinement(model, result, options);
    report.seed = Some(options.seed);
    report.version = env!("CARGO_PKG_VERSION").into();
}

fn outline(paragraph: &Paragraph) -> page::Outline {
    page::Outline::new(&paragraph.text, paragraph.below.iter().map(outline).collect())
}

fn net_summary(model: &Model, result: &Optimized, options: &Options) -> page::NetSummary {
    let net = model.net();
    let mut options = options.clone();
    (options.method, options.events) = (Some(result.method), None);
    let conflicts = Conflicts::find(model, &options).into_iter().flat_map(|found| found.conflicts);
    let places = net.places().iter().zip(&result.measures.mean_tokens);
    let transitions = net.transitions().iter().zip(&result.measures.firing_rates);
    let mut summary = page::NetSummary::default();
    summary.diagram = Some(parsched_draw::net_diagram(net));
    summary.conflicts = conflicts.map(|conflict| conflict.to_string()).collect();
    summary.mean_tokens =
        places.map(|(place, &mean)| page::Measure::new(&place.name, mean)).collect();
    summary.firing_rates =
        transitions.map(|(transition, &rate)| page::Measure::new(&transition.name, rate)).collect();
    summary
}

fn refinement(model: &Model, result: &Optimized, options: &Options) -> Vec<page::Reduction> {
    let mut options = options.clone();
    options.max_states = Some(CENSUS_LIMIT);
    let limits = options.for_reach(model).ok().filter(|_| result.method == Method::Exact);
    let census = limits.and_then(|limits| parsched_reach::census(model.net(), &limits).ok());
    let row = |name, before: Option<usize>, after: usize| {
        page::Reduction::new(name, before.map(|n| n as u64), Some(after as u64))
    };
    match census.map(|census| (census.unrefined, census.refined)) {
        Some((before, after)) => vec![
            row("Vanishing markings", Some(before.vanishing), after.vanishing),
            row("Switches", Some(before.switches), after.switches),
            row("Variables", Some(before.variables), after.variables),
        ],
        None if result.switches == 0 => Vec::new(),
        None if result.method == Method::Simulate => vec![
            row("Switches met in the search", None, result.switches),
            row("Their variables", None, result.variables),
        ],
        None => {
            vec![row("Switches", None, result.switches), row("Variables", None, result.variables)]
        }
    }
}
