//! The long-run measures of a policy.

use parsched_crl::{Line, Performance};
use parsched_engine::Model;
use parsched_policy::Measures;
use parsched_report::number::{share, significant};
use serde_json::{Map, Value, json};

use super::{Page, captioned};

const DIGITS: i32 = 5;

/// Adds `mean_tokens`, `firing_rates` and `line` to a JSON object.
pub(crate) fn with_json(mut object: Value, model: &Model, measures: &Measures) -> Value {
    let net = model.net();
    let by_name = |names: Vec<&String>, values: &[f64]| -> Map<_, _> {
        names.into_iter().zip(values).map(|(name, value)| (name.clone(), json!(value))).collect()
    };
    let places = net.places().iter().map(|place| &place.name).collect();
    let transitions = net.transitions().iter().map(|transition| &transition.name).collect();
    object["mean_tokens"] = by_name(places, &measures.mean_tokens).into();
    object["firing_rates"] = by_name(transitions, &measures.firing_rates).into();
    let line = model.line().zip(model.performance(measures));
    object["line"] = line.map(|(line, performance)| line_json(line.line(), &performance)).into();
    object
}

fn line_json(line: &Line, performance: &Performance) -> Value {
    let products = line.products().iter().zip(&performance.products).map(|(product, flow)| {
        let flow = json!({
            "throughput": flow.throughput,
            "jobs": flow.jobs,
            "cycle_time": flow.cycle_time,
            "starved": flow.starved,
        });
        (product.name.clone(), flow)
    });
    let stations = line.stations().iter().zip(&performance.stations).map(|(station, time)| {
        let time = json!({"busy": time.busy, "blocked": time.blocked, "starved": time.starved});
        (station.name.clone(), time)
    });
    json!({
        "throughput": performance.throughput,
        "jobs": performance.jobs,
        "cycle_time": performance.cycle_time,
        "bottleneck_bound": performance.bottleneck.bound,
        "products": products.collect::<Map<_, _>>(),
        "stations": stations.collect::<Map<_, _>>(),
    })
}

pub(crate) fn show(page: &mut Page, model: &Model, measures: &Measures) {
    if let Some((line, performance)) = model.line().zip(model.performance(measures)) {
        return show_line(page, line.line(), &performance);
    }
    let net = model.net();
    let places = net.places().iter().zip(&measures.mean_tokens).map(|(place, &mean)| {
        [captioned(&place.name, place.label.as_deref()), significant(mean, DIGITS + 1)]
    });
    page.headed(1, ["Place", "Mean tokens"], places);
    let transitions = net.transition_ids().zip(&measures.firing_rates);
    let transitions =
        transitions.map(|(id, &rate)| [super::transition(net, id), significant(rate, DIGITS + 1)]);
    page.headed(1, ["Transition", "Firing rate"], transitions);
}

fn show_line(page: &mut Page, line: &Line, performance: &Performance) {
    let stations = line.stations().iter().zip(&performance.stations).map(|(station, time)| {
        [station.name.clone(), share(time.busy), share(time.blocked), share(time.starved)]
    });
    page.headed(1, ["Station", "Busy", "Blocked", "Starved"], stations);

    let row = |name: &str, throughput, jobs, cycle_time: Option<f64>| {
        let [a, b, c] =
            [throughput, jobs, cycle_time.unwrap_or(f64::NAN)].map(|x| significant(x, DIGITS));
        [name.to_owned(), a, b, c]
    };
    let products = line.products().iter().zip(&performance.products);
    let products = products
        .filter(|_| line.products().len() > 1)
        .map(|(product, flow)| row(&product.name, flow.throughput, flow.jobs, flow.cycle_time));
    let all = row("All jobs", performance.throughput, performance.jobs, performance.cycle_time);
    page.headed(
        1,
        ["Product", "Throughput", "Jobs in the line", "Cycle time"],
        products.chain([all]),
    );
    page.block([bottleneck(line)]);
}

pub(crate) fn bottleneck(line: &Line) -> String {
    let bottleneck = line.bottleneck();
    let names: Vec<_> = bottleneck.stations.iter().map(|&s| &*line.stations()[s].name).collect();
    let bound = significant(bottleneck.bound, DIGITS);
    format!("Bottleneck bound: {bound}, set by {}.", names.join(", "))
}
