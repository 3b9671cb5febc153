//! A Gantt chart of a short run: a row for each server, and a bar for each job on it.

mod extent;

use std::collections::{BTreeMap, BTreeSet, HashMap};
use std::ops::Range;

use askama::Template;
use extent::Rows;

use super::scale::{self, Scale, Tick};
use crate::number;
use crate::{Activity, Bar, Report, Station};

/// The letters of a station's name that fit on a phone.
const MOST_LETTERS: usize = 12;

#[derive(Template)]
#[template(path = "gantt.html")]
pub(super) struct Gantt<'a> {
    rows: Vec<Row<'a>>,
    ticks: Vec<Tick>,
    time_heading: String,
    /// The number of the job that stands out.
    followed: usize,
    /// Its way from each of its bars to the next, as two points.
    moves: Vec<[(f64, f64); 2]>,
    /// The class and the name of each activity but work.
    legend: Vec<(&'static str, &'static str)>,
    /// Sentences on what was left out.
    cuts: Vec<String>,
}

struct Row<'a> {
    station: String,
    /// What is shown of its name.
    label: String,
    /// From 1, if the station has several.
    server: Option<u32>,
    bars: Vec<Placed<'a>>,
}

/// Positions are in percent of the chart.
struct Placed<'a> {
    left: f64,
    width: f64,
    /// Its class in the style sheet, and its name for a reader.
    activity: &'static str,
    job: usize,
    step: &'a str,
    duration: String,
}

impl<'a> Gantt<'a> {
    pub(super) fn new(report: &'a Report) -> Option<Self> {
        let (line, timeline) = (report.line.as_ref()?, report.timeline.as_ref()?);
        let stations = &[&line.stations[..], &line.resources].concat();
        let shown = Rows::new(stations, &report.station_times);
        let (mut rows, mut row_of) = (Vec::new(), HashMap::new());
        let shared = shared_words(&stations[shown.stations.clone()]);
        for index in shown.stations.clone() {
            let station = &stations[index];
            for server in 0..station.servers.min(shown.servers) {
                row_of.insert((index, server), rows.len());
                let server = (station.servers > 1).then_some(server + 1);
                let label =
                    format!("{}{}", if shared > 0 { "…" } else { "" }, &station.name[shared..]);
                rows.push(Row { station: station.name.clone(), label, server, bars: Vec::new() });
            }
        }
        let has_row = |bar: &&Bar| row_of.contains_key(&(bar.station, bar.server));
        let mut bars: Vec<_> =
            timeline.bars.iter().filter(has_row).filter(|bar| bar.start < bar.end).collect();
        bars.sort_by(|a, b| a.start.total_cmp(&b.start));
        let window = extent::window(&bars, line.stations.len(), timeline.length);
        let length = window.end - window.start;
        bars.retain(|bar| bar.start < window.end && bar.end > window.start);
        if bars.is_empty() || !length.is_normal() {
            return None;
        }

        let at =
            |time: f64| (((time - window.start) / length).clamp(0.0, 1.0) * 1e4).round() / 100.0;
        let row = |bar: &Bar| row_of[&(bar.station, bar.server)];
        let mut by_job = BTreeMap::<u64, Vec<&Bar>>::new();
        let is_empty = |bar: &Bar| bar.job == 0 && bar.station >= line.stations.len();
        for &bar in bars.iter().filter(|bar| !is_empty(bar)) {
            by_job.entry(bar.job).or_default().push(bar);
        }
        let empty: Vec<_> = bars.iter().copied().filter(|bar| is_empty(bar)).collect();
        for (job, bars) in (0..).zip([&empty].into_iter().chain(by_job.values())) {
            for bar in bars {
                rows[row(bar)].bars.push(Placed {
                    left: at(bar.start),
                    width: at(bar.end) - at(bar.start),
                    activity: names(bar.activity).0,
                    job,
                    step: &bar.step,
                    duration: number::short(bar.end - bar.start, 3),
                });
            }
        }
        for bars in by_job.values_mut() {
            bars.retain(|bar| bar.station < line.stations.len());
        }
        let is_shown = |&activity: &Activity| {
            activity == Activity::Blocked || bars.iter().any(|bar| bar.activity == activity)
        };
        let others = [
            Activity::SettingUp,
            Activity::Travelling,
            Activity::Waiting,
            Activity::Blocked,
            Activity::Down,
        ];
        let (followed, way) = (1..).zip(by_job.values()).min_by(|(_, a), (_, b)| {
            let (a, b) = (visibility(a, &window), visibility(b, &window));
            b.0.cmp(&a.0).then(b.1.total_cmp(&a.1))
        })?;
        let middle =
            |bar: &Bar| (1e4 * (row(bar) as f64 + 0.5) / rows.len() as f64).round() / 100.0;
        let mut moves = Vec::new();
        for pair in way.windows(2).filter(|pair| row(pair[0]) != row(pair[1])) {
            moves.push([(at(pair[0].end), middle(pair[0])), (at(pair[1].start), middle(pair[1]))]);
        }
        Some(Self {
            ticks: ticks(length),
            time_heading: report.of_times("Time"),
            followed,
            moves,
            legend: others.into_iter().filter(is_shown).map(names).collect(),
            cuts: cuts(stations, &shown, &window),
            rows,
        })
    }
}

/// The bytes of the words with which all these names begin, if they are so long that a narrow page
/// would show little else.
fn shared_words(stations: &[Station]) -> usize {
    let [first, others @ ..] = stations else { return 0 };
    let ends = first.name.trim_end().match_indices(' ').map(|(at, _)| at + 1);
    let is_shared =
        |&end: &usize| others.iter().all(|other| other.name.starts_with(&first.name[..end]));
    let is_long = stations.iter().any(|station| station.name.chars().count() > MOST_LETTERS);
    if is_long && !others.is_empty() { ends.take_while(is_shared).last().unwrap_or(0) } else { 0 }
}

/// Its class in the style sheet, and its name in the legend.
fn names(activity: Activity) -> (&'static str, &'static str) {
    match activity {
        Activity::Busy => ("busy", "Busy"),
        Activity::Blocked => ("blocked", "Blocked"),
        Activity::Down => ("down", "Down"),
        Activity::SettingUp => ("setting-up", "Setting up"),
        Activity::Waiting => ("waiting", "Waiting"),
        Activity::Travelling => ("travelling", "Travelling"),
    }
}

/// How much there is to see of a job: the stations at which it is served from start to end, and
/// then the time of those services.
fn visibility(bars: &[&Bar], window: &Range<f64>) -> (usize, f64) {
    let (mut stations, mut time) = (BTreeSet::new(), 0.0);
    for bar in bars {
        if bar.activity == Activity::Busy && bar.start > window.start && bar.end < window.end {
            stations.insert(bar.station);
            time += bar.end - bar.start;
        }
    }
    (stations.len(), time)
}

/// Round times from 0, of which none passes the chart's end.
fn ticks(length: f64) -> Vec<Tick> {
    let step = Scale::new([0.0, length / 2.0], 0.0).step();
    let times = (0..=8).map(|index| f64::from(index) * step).filter(|&time| time <= length);
    times
        .map(|time| Tick { at: (1e4 * (time / length)).round() / 100.0, label: scale::plain(time) })
        .collect()
}

fn cuts(stations: &[Station], rows: &Rows, window: &Range<f64>) -> Vec<String> {
    let (mut cuts, shown) = (Vec::new(), &stations[rows.stations.clone()]);
    if shown.len() < stations.len() {
        cuts.push(format!(
            "Only {} of the {} stations are shown: the busiest and its neighbours.",
            shown.len(),
            stations.len()
        ));
    }
    if shown.iter().any(|station| station.servers > rows.servers) {
        let servers = number::counted(rows.servers as usize, "server");
        cuts.push(format!("Each station shows at most {servers}."));
    }
    if window.start > 0.0 {
        cuts.push("This stretch was picked to show a breakdown.".into());
    }
    cuts
}
