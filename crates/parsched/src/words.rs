//! The names and sentences that several results share.

use std::path::Path;

use indexmap::IndexMap;
use parsched_crl::{Line, LineNet};
use parsched_engine::{Method, Model};
use parsched_net::syntax::print_reward;
use parsched_net::{Marking, Net, PlaceId, Stop, TransitionId};
pub(crate) use parsched_policy::listed;
use parsched_policy::{Action, Estimate};
use parsched_report::number::{Shown, short, significant, with_unit};
use serde::{Serialize, Serializer};

use crate::units::Units;

/// The significant digits of a line's figures.
pub(crate) const DIGITS: i32 = 5;

/// The reward expression; `None` if it is a line's plain throughput.
pub(crate) fn objective(model: &Model) -> Option<String> {
    model
        .line()
        .map_or_else(|| objective_of_net(model.net()), |line| objective_of_line(line.line()))
}

pub(crate) fn objective_of_net(net: &Net) -> Option<String> {
    net.reward().map(|reward| print_reward(net, reward))
}

pub(crate) fn objective_of_line(line: &Line) -> Option<String> {
    let is_weighted = line.products().iter().any(|product| product.value != 1.0);
    let counts_jobs = line.products().iter().all(|product| product.holding_cost == 1.0);
    Some(
        match (line.has_arrivals(), line.has_jobs_at_hand(), line.has_holding_costs()) {
            (true, false, _) if counts_jobs => "mean jobs in the line",
            (true, false, _) => "mean holding cost",
            (true, true, _) => {
                "mean holding cost, less the value of the jobs made without arrivals"
            }
            (false, _, true) => "value of the throughput, less the holding cost",
            (false, _, false) if is_weighted => "throughput weighted by value",
            (false, _, false) => return None,
        }
        .to_owned(),
    )
}

/// What the ends of an estimate are worth.
#[derive(Clone, Copy)]
pub(crate) enum Evidence {
    Proven,
    Cut,
    Interval,
    Inconclusive,
    /// The run repeats itself after this time.
    Periodic(f64),
}

impl Evidence {
    pub(crate) fn new(
        method: Method,
        inconclusive: bool,
        is_cut: bool,
        period: Option<f64>,
    ) -> Self {
        match method {
            Method::Exact if is_cut => Self::Cut,
            Method::Exact => Self::Proven,
            _ if inconclusive => Self::Inconclusive,
            _ => period.map_or(Self::Interval, Self::Periodic),
        }
    }
}

/// The label and the text of the first line of a result.
pub(crate) fn headline(model: &Model, evidence: Evidence, reward: Estimate) -> [String; 2] {
    let figure = figure(&Units::of_model(model), evidence, reward);
    let minimizes = model.net().reward().is_some_and(|reward| reward.minimize);
    let objective = objective(model);
    let label = quantity(objective.is_some(), minimizes).into();
    [label, objective.map_or(figure.clone(), |objective| format!("{figure}: {objective}"))]
}

/// What a reward is called.
pub(crate) fn quantity(has_objective: bool, minimizes: bool) -> &'static str {
    match (has_objective, minimizes) {
        (false, _) => "Throughput",
        (true, true) => "Cost",
        (true, false) => "Reward",
    }
}

/// A reward, with its unit and what its ends are worth.
pub(crate) fn figure(units: &Units, evidence: Evidence, reward: Estimate) -> String {
    let Shown { value, range, .. } = Shown::new(units.reward(reward));
    let value = with_unit(value, &units.words.reward);
    match evidence {
        Evidence::Proven => format!("{value} (exact, proven {range})"),
        Evidence::Cut => format!("{value} (exact up to a cut, {range})"),
        Evidence::Interval => format!("{value} (simulated, 95% interval {range})"),
        Evidence::Periodic(period) => {
            let unit =
                if units.words.time.is_empty() { "units of time" } else { &units.words.time };
            format!("{value} (simulated; the run repeats itself every {} {unit})", short(period, 6))
        }
        Evidence::Inconclusive => {
            format!("{value} (simulated; this run is too short to tell, so {range} may miss)")
        }
    }
}

/// A word as a POSIX shell needs it.
pub(crate) fn for_shell(word: &str) -> String {
    let is_plain = |c: char| c.is_ascii_alphanumeric() || "-_./=,:+".contains(c);
    match !word.is_empty() && word.chars().all(is_plain) {
        true => word.to_owned(),
        false => format!("'{}'", word.replace('\'', r"'\''")),
    }
}

/// A file's name without its folders.
pub(crate) fn title(name: &str) -> String {
    Path::new(name).file_name().unwrap_or_default().to_string_lossy().into_owned()
}

pub(crate) fn cuts(
    net: &Net,
    cuts: &[(PlaceId, u32)],
    of_jobs: Option<u32>,
) -> IndexMap<String, u32> {
    let of_places = cuts.iter().map(|&(place, tokens)| (net[place].name.clone(), tokens));
    of_places.chain(of_jobs.map(|jobs| ("jobs".to_owned(), jobs))).collect()
}

pub(crate) fn stop_name<S: Serializer>(stopped: &Option<Stop>, to: S) -> Result<S::Ok, S::Error> {
    stopped
        .map(|stop| if stop == Stop::Cancelled { "interrupted" } else { "deadline" })
        .serialize(to)
}

pub(crate) fn bottleneck(line: &Line) -> String {
    if let Some(load) = line.load() {
        let without = if line.has_setups() { ", before set-ups" } else { "" };
        return format!(
            "Highest load from the arrivals{without}: {}%, on {}.",
            short(100.0 * load.share, 4),
            line.busiest(&load)
        );
    }
    let bottleneck = line.bottleneck();
    let stations = bottleneck.stations.iter().map(|&at| &*line.stations()[at].name);
    let names: Vec<_> = stations
        .chain(bottleneck.resources.iter().map(|&at| &*line.resources()[at].name))
        .collect();
    let units = Units::of(line);
    let bound = with_unit(significant(units.rate(bottleneck.bound), DIGITS), &units.words.rate);
    format!("Bottleneck bound: {bound}, set by {}.", names.join(", "))
}

pub(crate) fn inequalities(line: &LineNet) -> Vec<String> {
    let inequalities = line.supervisor().inequalities().iter();
    inequalities.map(|inequality| inequality.describe(line.line())).collect()
}

pub(crate) fn names(net: &Net, transitions: &[TransitionId]) -> Vec<String> {
    transitions.iter().map(|&id| net[id].name.clone()).collect()
}

/// The tokens of the places that have any, by name.
pub(crate) fn tokens<'a, Name>(net: &'a Net, marking: &Marking) -> IndexMap<Name, u32>
where
    Name: From<&'a str> + Eq + std::hash::Hash,
{
    let marked = net.place_ids().filter(|&place| marking[place] > 0);
    marked.map(|place| (net[place].name.as_str().into(), marking[place])).collect()
}

/// The name under which scripts know an option; `None` for the draw of chance.
pub(crate) fn action_name(net: &Net, action: Action) -> Option<String> {
    action.transition().map(|id| net[id].name.clone())
}

pub(crate) fn action(net: &Net, action: Action) -> String {
    action.transition().map_or_else(|| action.words(net).to_owned(), |id| transition(net, id))
}

/// "t2 (move a job into stage 2)".
pub(crate) fn transition(net: &Net, id: TransitionId) -> String {
    captioned(&net[id].name, net[id].label.as_deref())
}

pub(crate) fn captioned(name: &str, label: Option<&str>) -> String {
    label.map_or_else(|| name.to_owned(), |label| format!("{name} ({label})"))
}
