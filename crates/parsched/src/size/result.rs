//! The best allotment, and the others that were optimised beside it.

use std::fmt;

use indexmap::IndexMap;
use parsched_crl::{Room, TimeUnit};
use parsched_engine::{Allotments, Method};
use parsched_net::Stop;
use parsched_policy::Estimate;
use parsched_text::Sheet;
use serde::Serialize;

use super::view;
use crate::caveats::Caveats;
use crate::error::Error;
use crate::optimize::ReportOptions;
use crate::sweep::sweeper::{BASE, OTHERS};
use crate::sweep::{Design, Sweeper, design, study, table};
use crate::words;

/// What [`size()`](crate::size()) finds.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Sizing {
    /// The places that were shared.
    pub total: u32,
    /// Those of each station, in the best allotment found.
    pub allotment: IndexMap<String, u32>,
    /// Its reward in a unit of time, under the best policy found for it. With arrivals it is a cost.
    pub reward: Estimate,
    /// How that was found.
    pub method: Method,
    /// Whether its simulation was too short to tell.
    pub inconclusive: bool,
    /// Whether every allotment was solved, and no policy on any other does better than the best on this one.
    pub proven: bool,
    /// How many allotments there are, without places at which no job can wait.
    pub possible: f64,
    /// How many of them were tried.
    pub tried: usize,
    /// By how many percent it is better than the line as it is.
    pub gain_percent: Option<Estimate>,
    /// The best found for rising totals, up to `total`. All gains here and below are over the last.
    pub curve: Vec<Allotment>,
    /// The next best with `total` places.
    pub runners_up: Vec<Allotment>,
    /// The line as it is, unless one of these stations has unlimited room.
    pub given: Option<Allotment>,
    /// Whether the reward is a cost.
    pub minimize: bool,
    /// The unit of time that all figures are in, if it is known.
    pub time_unit: Option<TimeUnit>,
    /// Why the curve was cut short, if it was.
    #[serde(serialize_with = "words::stop_name")]
    pub stopped: Option<Stop>,
    /// Sentences that the reader must not miss.
    pub warnings: Vec<String>,
    /// What all figures assume or leave out.
    #[serde(flatten)]
    pub caveats: Caveats,
    #[serde(skip)]
    pub(super) frame: study::Frame,
    #[serde(skip)]
    pub(super) search: Method,
}

/// One way to share a total of places, with its figures.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Allotment {
    /// The places in all.
    pub total: u32,
    /// Those of each station.
    pub allotment: IndexMap<String, u32>,
    /// Whether it is proven to be the best with that total.
    pub proven: bool,
    /// Its figures, under its own supervisor and policy.
    #[serde(flatten)]
    pub design: Design,
}

impl Sizing {
    /// After the base, the sweeper has the runners-up, any given allotment, and the curve downward.
    pub(super) fn new<'a>(
        sweeper: &Sweeper,
        found: &Allotments,
        rooms: &[Room],
        places: impl Fn(usize) -> &'a Vec<u32>,
        has_given: bool,
    ) -> Result<Self, Error> {
        let (model, frame) = (&sweeper.model, study::Frame::new(sweeper));
        let given = OTHERS + found.runners_up.len();
        let total = |at: usize| places(at).iter().sum::<u32>();
        let is_rival = has_given
            && total(given) == total(BASE)
            && (BASE..given).all(|at| places(at) != places(given));
        let finalists = || (BASE..given).chain(is_rival.then_some(given));
        let first = sweeper.design(BASE, BASE);
        // Under a policy of its own, a runner-up of a simulated search may prove better.
        let is_better = |design: &Design| {
            let meets_more = |first: &Design| {
                first.error.is_some() || design.share_of_demand() > first.share_of_demand()
            };
            design.reward.is_some()
                && (first.as_ref().is_some_and(meets_more)
                    || (found.method == Method::Simulate
                        && design.gain_percent.is_some_and(|gain| gain.lower > 0.0)))
        };
        let better =
            finalists().filter_map(|at| Some((at, sweeper.design(at, BASE).filter(is_better)?)));
        let winner = better.min_by(|a, b| frame.best_first(&a.1, &b.1)).map_or(BASE, |(at, _)| at);

        let point = |at: usize| {
            let proven =
                found.curve.iter().any(|point| point.is_proven && point.places == *places(at));
            let allotment = rooms
                .iter()
                .map(|room| room.station.clone())
                .zip(places(at).iter().copied())
                .collect();
            Some(Allotment {
                total: total(at),
                allotment,
                proven,
                design: sweeper.design(at, winner)?,
            })
        };
        let best = point(winner).ok_or_else(|| model.error(Stop::Cancelled))?;
        let (Some(reward), Some(method)) = (best.design.reward, best.design.method) else {
            return Err(Error::about(model.name(), best.design.error.unwrap_or_default()));
        };
        let lower = (given + usize::from(has_given)..sweeper.len()).rev();
        let mut curve: Vec<_> = lower.filter_map(point).chain([best.clone()]).collect();
        let mut runners_up: Vec<_> =
            finalists().filter(|&at| at != winner).filter_map(point).collect();
        runners_up.sort_by(|a, b| frame.best_first(&a.design, &b.design));
        let gain_percent = has_given.then(|| sweeper.design(winner, given)?.gain_percent).flatten();
        let mut given = has_given.then(|| point(given)).flatten();

        let all = curve.iter_mut().chain(&mut runners_up).chain(&mut given);
        let (warnings, caveats) =
            design::take_shared(model, &mut all.map(|point| &mut point.design).collect::<Vec<_>>());
        Ok(Self {
            total: best.total,
            allotment: best.allotment,
            reward,
            method,
            inconclusive: best.design.inconclusive,
            proven: best.proven,
            possible: found.possible,
            tried: found.tried,
            gain_percent,
            curve,
            runners_up,
            given,
            minimize: frame.minimize,
            time_unit: model.line().and_then(|line| line.time_unit()),
            stopped: sweeper.stopped(),
            warnings,
            caveats,
            frame,
            search: found.method,
        })
    }

    /// The content of a file with its [table](Self::to_sheet) (`.csv`, `.xlsx`) or all of it (`.json`), by
    /// the ending of `name`.
    pub fn to_table(&self, name: &str) -> Result<Vec<u8>, Error> {
        table::write(name, self, self.to_sheet())
    }

    /// A row for each point of the curve, under a row of titles.
    pub fn to_sheet(&self) -> Sheet {
        let stations = self.allotment.keys().map(|station| format!("{station}.places"));
        let titles = ["total".to_owned()].into_iter().chain(stations).chain(["proven".to_owned()]);
        let names = |point: &Allotment| {
            let counts =
                [&point.total].into_iter().chain(point.allotment.values()).map(u32::to_string);
            counts.chain([if point.proven { "yes" } else { "no" }.to_owned()]).collect()
        };
        let rows = self.curve.iter().map(|point| (names(point), &point.design));
        table::sheet(titles.collect(), rows, &self.frame.shared(&self.warnings, &self.caveats))
    }

    /// One HTML page, without scripts or network requests, with the allotment and the curve.
    pub fn report(&self, options: &ReportOptions) -> String {
        study::report(view::study(self), options)
    }
}

impl fmt::Display for Sizing {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        study::page(&view::study(self), &self.caveats).fmt(f)
    }
}
