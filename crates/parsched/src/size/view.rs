//! What the text and the report of a sizing show.

use parsched_engine::Method;
use parsched_report::number::{counted, grouped, short};
use parsched_report::{Curve, Study};

use super::{Allotment, Sizing};
use crate::sweep::Design;
use crate::sweep::study::{flags, gain_words};

pub(super) fn study(sizing: &Sizing) -> Study {
    let Sizing { curve, runners_up, frame, .. } = sizing;
    let best = &curve.last().expect("the curve ends at the total").design;
    let all = curve.iter().chain(runners_up).chain(&sizing.given).map(|point| &point.design);
    let mut study = frame.study("Buffer sizes", all, (&sizing.warnings, &sizing.caveats));

    let places: Vec<_> =
        sizing.allotment.iter().map(|(station, places)| format!("{station} {places}")).collect();
    study.summary.push([counted(sizing.total as usize, "place"), places.join(", ")]);
    study.summary.push([frame.quantity().into(), frame.headline(best)]);
    study.summary.push(["Proven".into(), proof(sizing)]);
    if let Some(Allotment { total, design: given, .. }) = &sizing.given {
        let ours = Design { gain_percent: sizing.gain_percent, ..best.clone() };
        let gain = match gain_words(&ours, Some(given)) {
            [gain, _] if gain.is_empty() => "cannot tell".to_owned(),
            [gain, range] if range.is_empty() => gain,
            [gain, range] => format!("{gain} ({range})"),
        };
        let places = counted(*total as usize, "place");
        study.summary.push([
            "Gain".into(),
            format!("{gain} against the line as given, with {places} ({})", given.title),
        ]);
    }
    study.summary.push(["Its cards".into(), format!("parsched optimize … {}", flags(best))]);

    let stations: Vec<_> = sizing.allotment.keys().map(String::as_str).collect();
    let order = format!(
        "The places are those of {}. Gains are over the best allotment.",
        stations.join(", ")
    );
    let star = if curve.iter().any(|point| point.proven) {
        " A star marks one that is proven the best of its total."
    } else {
        ""
    };
    let lead = format!("{order}{star}");
    let name = |point: &Allotment| {
        format!("{}: {}{}", point.total, point.design.title, if point.proven { " *" } else { "" })
    };
    let points = curve.iter().map(|point| (name(point), &point.design));
    study.tables.push(frame.table(
        ["What each total buys", "Total: places", &lead],
        points,
        Some(best),
    ));
    let others = runners_up.iter().map(|point| (point.design.title.clone(), &point.design));
    let lead = "Each has the same total, its own interlocks and its own policy.";
    study.tables.push(frame.table(["The next best", "Next best", lead], others, Some(best)));

    let mut plot = Curve::new("Buffer places in all");
    let comparable =
        curve.iter().filter(|point| point.design.share_of_demand() == best.share_of_demand());
    let point = |point: &Allotment| {
        Some((f64::from(point.total), frame.units.reward(point.design.reward?)))
    };
    plot.points = comparable.filter_map(point).collect();
    plot.mark = Some(sizing.total.into());
    study.curves.extend((plot.points.len() > 1).then_some(plot));
    study
}

fn proof(sizing: &Sizing) -> String {
    let possible = if sizing.possible < 1e12 {
        grouped(sizing.possible as u64)
    } else {
        short(sizing.possible, 2)
    };
    let tried = grouped(sizing.tried as u64);
    match sizing.search {
        _ if sizing.possible == 1.0 => "there is no other allotment".into(),
        _ if sizing.proven => format!("yes: all {possible} allotments were solved"),
        Method::Exact if sizing.tried as f64 >= sizing.possible => format!(
            "no: all {possible} allotments were solved, but the best policy of each is known only roughly"
        ),
        Method::Exact => format!("no: a search solved {tried} of the {possible} allotments"),
        _ => format!("no: a search simulated {tried} of the {possible} allotments"),
    }
}
