//! What the text and the report of a sweep show.

use parsched_report::number::counted;
use parsched_report::{Curve, Study};

use super::Sweep;
use super::design::Design;
use super::study::{flags, gain_words};
use super::vary::quantity;

/// Half a unit of the last digit that a gain shows.
const UNSEEN_PERCENT: f64 = 5e-4;

pub(super) fn study(sweep: &Sweep) -> Study {
    let Sweep { designs, frame, varied, .. } = sweep;
    let base = sweep.base.as_ref();
    let mut study =
        frame.study("What if", base.into_iter().chain(designs), (&sweep.warnings, &sweep.caveats));
    let reference =
        base.filter(|base| !base.set.is_empty()).map_or("the model as given", |base| &base.title);
    study.summary.extend(base.map(|base| {
        [frame.quantity().into(), format!("{}, for {reference}", frame.headline(base))]
    }));

    let best = best(sweep);
    if let Some(best) = best {
        let meets_more = base.is_some_and(|base| best.share_of_demand() > base.share_of_demand());
        let gains = meets_more || best.gain_percent.is_none_or(|gain| gain.lower > UNSEEN_PERCENT);
        let words = match gain_words(best, base) {
            _ if !gains => format!("no design is shown to gain over {reference}"),
            [gain, _] if gain.is_empty() || best.gain_percent.is_none() => best.title.clone(),
            [gain, _] => format!("{}: {gain}", best.title),
        };
        study.summary.push(["Best".into(), words]);
        study.summary.extend(
            gains.then(|| ["Its cards".into(), format!("parsched optimize … {}", flags(best))]),
        );
    }
    if sweep.remaining > 0 {
        study.summary.push(["Not tried".into(), counted(sweep.remaining, "design")]);
    }

    let (title, heading) = if varied.is_empty() {
        ("The usual changes, ranked", "Change")
    } else {
        ("The designs", "Design")
    };
    let lead = format!(
        "Each design has its own interlocks and its own policy. Gains are over {reference}."
    );
    let named = designs.iter().map(|design| (design.title.clone(), design));
    study.tables.push(frame.table([title, heading, &lead], named, base));
    study.curves = best.map(|best| curves(sweep, best)).unwrap_or_default();
    study
}

/// The first that is as good as any. Values usually rise, so it is the one that asks for the least.
fn best(sweep: &Sweep) -> Option<&Design> {
    let solved = || sweep.designs.iter().filter(|design| design.reward.is_some());
    let top = solved().min_by(|a, b| sweep.frame.best_first(a, b))?;
    let is_as_good = |design: &&Design| {
        let gains = design.gain_percent.zip(top.gain_percent);
        gains.is_some_and(|(ours, theirs)| ours.upper + UNSEEN_PERCENT >= theirs.value)
    };
    solved().find(is_as_good).or(Some(top))
}

/// For each cell with numbers, the designs that differ from the best in that cell alone.
fn curves(sweep: &Sweep, best: &Design) -> Vec<Curve> {
    let curve = |name: &String| {
        let is_on_it = |design: &&Design| {
            design.share_of_demand() == best.share_of_demand()
                && design
                    .set
                    .iter()
                    .all(|(other, value)| other == name || best.set[other] == *value)
        };
        let value = |design: &Design| design.cells().find(|cell| cell.0 == name).map(|cell| cell.1);
        let values: Vec<_> = sweep
            .designs
            .iter()
            .filter(is_on_it)
            .filter_map(|design| Some((value(design)?, design.reward?)))
            .collect();
        let numbers: Vec<_> =
            values.iter().filter_map(|(text, reward)| Some((quantity(text)?, *reward))).collect();
        let unit = numbers.get(1)?.0.1.trim();
        let mut curve = Curve::new(parsched_report::number::heading_in(name, unit));
        let in_unit = numbers.iter().filter(|((_, other), _)| other.trim() == unit);
        curve.points =
            in_unit.map(|&((x, _), reward)| (x, sweep.frame.units.reward(reward))).collect();
        curve.points.sort_by(|a, b| a.0.total_cmp(&b.0));
        curve.mark = value(best).and_then(|text| Some(quantity(&text)?.0));
        let others: Vec<_> = best
            .cells()
            .filter(|cell| cell.0 != name)
            .map(|(name, value)| format!("{name}={value}"))
            .collect();
        if !others.is_empty() {
            curve.note = format!("With {}.", others.join(", "));
        }
        Some(curve)
    };
    sweep.varied.iter().filter_map(|vary| curve(&vary.name)).collect()
}
