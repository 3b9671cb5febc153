//! Whether a line meets the demand that its table states.

use parsched_crl::{Line, TimeUnit};
use parsched_engine::Optimized;
use parsched_report::number::short;
use serde::{Deserialize, Serialize};

/// A demand, and how much of it the policy meets.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Demand {
    /// The period that it is stated for.
    pub period: TimeUnit,
    /// The good jobs wanted in it, of all products.
    pub wanted: f64,
    /// Whether the policy keeps up with all of them.
    pub met: bool,
    /// The share of each product's demand that it keeps up with, in steps of 5%.
    pub share: f64,
}

impl Demand {
    pub(crate) fn new(line: &Line, result: &Optimized) -> Option<Self> {
        let ((period, wanted), share) = (wanted(line)?, result.share_of_demand?);
        Some(Self { period, wanted, met: share == 1.0, share })
    }

    pub(crate) fn words(self, line: &Line, is_inconclusive: bool) -> String {
        let all = format!("{} {}", short(self.wanted, 4), self.period.each());
        match (self.met, is_inconclusive) {
            (true, false) => format!("{all} is met; {}.", load(line)),
            (true, true) => {
                format!("{all} seems to be met, but the run is too short to tell; {}.", load(line))
            }
            (false, _) => format!(
                "{all} is NOT met by any policy found: {}, and {} take the rest. All figures are for the \
                 {}% that is met, {} {}.",
                load(line),
                losses(line),
                short(100.0 * self.share, 3),
                short(self.share * self.wanted, 4),
                self.period.each()
            ),
        }
    }
}

/// What can be said without a search.
pub(crate) fn outlook(line: &Line) -> Option<String> {
    let (period, wanted) = wanted(line)?;
    Some(format!(
        "{} {}; {}. `optimize` tells whether it can be met.",
        short(wanted, 4),
        period.each(),
        load(line)
    ))
}

fn wanted(line: &Line) -> Option<(TimeUnit, f64)> {
    let period = line.demand_period()?;
    let rates = line.products().iter().zip(line.good_shares());
    let good: f64 = rates.filter_map(|(product, good)| Some(product.arrivals? * good)).sum();
    // The rates were rounded when they were converted.
    Some((period.unit, short(good * period.time, 10).parse().unwrap_or(good * period.time)))
}

fn load(line: &Line) -> String {
    let load = line.load().expect("a demand makes arrivals");
    format!("the work itself takes {}% of {}", short(100.0 * load.share, 3), line.busiest(&load))
}

fn losses(line: &Line) -> &'static str {
    if line.has_setups() { "set-ups, blocking and waiting" } else { "blocking and waiting" }
}
