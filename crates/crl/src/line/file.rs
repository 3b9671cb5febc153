//! A line as it stands in a file, before validation.

use std::collections::HashSet;
use std::fmt;

use parsched_text::Fault;
use serde::{Deserialize, Serialize};

use super::model::Station;
use super::time::Time;
use super::time_unit::{DemandPeriod, TimeUnit};

/// The latest format. A line is written in the first that can hold it.
const VERSION: u32 = 5;

/// The serde form of a [`Line`](crate::Line), for files that embed one.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename = "Line", deny_unknown_fields)]
pub struct LineFile {
    pub(crate) version: u32,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(crate) time_unit: Option<TimeUnit>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(crate) demand_period: Option<DemandPeriod>,
    pub(crate) stations: Vec<StationEntry>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub(crate) route: Vec<StepEntry>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub(crate) products: Vec<ProductEntry>,
    /// The distribution of set-ups, loading, unloading and robots' times; by default `constant`.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(crate) handling_times: Option<Word>,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(rename = "Station", deny_unknown_fields)]
pub(crate) struct StationEntry {
    pub name: String,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub slots: Option<Places>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub buffer: Option<Places>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub servers: Option<u32>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub mtbf: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub mttr: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub position: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub travel: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub handling: Option<f64>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub changeovers: Vec<ChangeoverEntry>,
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub preempt: bool,
}

/// One cell of a station's from-to table.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename = "Changeover", deny_unknown_fields)]
pub(crate) struct ChangeoverEntry {
    pub from: String,
    pub to: String,
    pub setup: f64,
}

/// A number of slots or buffer places.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(try_from = "NumberOrWord", into = "NumberOrWord")]
pub(crate) enum Places {
    Count(u32),
    Unlimited,
}

#[derive(Serialize, Deserialize)]
#[serde(untagged, expecting = "expected a whole number or `unlimited`")]
enum NumberOrWord {
    Number(u32),
    Word(String),
}

/// A word, in quotes or not: RON hands a bare one to an untagged enum as text.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(untagged, expecting = "expected a word")]
pub(crate) enum Word {
    Text(String),
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(rename = "Product", deny_unknown_fields)]
pub(crate) struct ProductEntry {
    pub name: String,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub value: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub mix: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub arrivals: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub holding_cost: Option<f64>,
    pub route: Vec<StepEntry>,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(rename = "Step", deny_unknown_fields)]
pub(crate) struct StepEntry {
    #[serde(alias = "step", skip_serializing_if = "Option::is_none")]
    pub name: Option<String>,
    pub station: String,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub rate: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub time: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub scv: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub cv: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub sd: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub distribution: Option<Word>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub min: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub mode: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub max: Option<f64>,
    #[serde(rename = "yield", skip_serializing_if = "Option::is_none")]
    pub pass_share: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub rework_to: Option<String>,
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub first: bool,
    /// `None` means the product's next entry; an empty list, the end of the route. An entry is a
    /// step, `end` or `scrap`, with or without a share.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub next: Option<Vec<String>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub setup: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub family: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub batch: Option<u32>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub min_batch: Option<u32>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub needs: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub load: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub unload: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub moved_by: Option<String>,
}

impl LineFile {
    pub(crate) fn new(
        stations: Vec<StationEntry>,
        route: Vec<StepEntry>,
        products: Vec<ProductEntry>,
    ) -> Self {
        let (time_unit, demand_period, handling_times) = (None, None, None);
        Self {
            version: VERSION,
            time_unit,
            demand_period,
            stations,
            route,
            products,
            handling_times,
        }
    }

    /// Its format version.
    pub fn version(&self) -> u32 {
        self.version
    }

    /// The first version of the format that can hold this line.
    pub(super) fn least_version(&self) -> u32 {
        let is_plain_station = |station: &StationEntry| {
            matches!(station.slots, Some(Places::Count(_))) && station.mtbf.is_none()
        };
        let is_plain_route = |route: &Vec<StepEntry>| {
            let names: HashSet<_> = route.iter().filter_map(|step| step.name.as_ref()).collect();
            route.iter().all(|step| {
                let numbers = [step.cv, step.sd, step.min, step.mode, step.max, step.pass_share];
                numbers == [None; 6]
                    && step.distribution.is_none()
                    && step.next.iter().flatten().all(|next| names.contains(next))
            })
        };
        let mut routes = self.products.iter().map(|product| &product.route).chain([&self.route]);
        let has_equipment = self.handling_times.is_some()
            || self
                .stations
                .iter()
                .any(|station| station.position.is_some() || !station.changeovers.is_empty())
            || routes.clone().flatten().any(StepEntry::names_equipment);
        let has_demand = self.stations.iter().any(|station| station.preempt)
            || self
                .products
                .iter()
                .any(|product| product.arrivals.or(product.holding_cost).is_some());
        if self.time_unit.is_some() || self.demand_period.is_some() {
            5
        } else if has_demand {
            4
        } else if has_equipment {
            3
        } else if self.stations.iter().all(is_plain_station) && routes.all(is_plain_route) {
            1
        } else {
            2
        }
    }

    /// The steps of all products, in the order of [`Line::steps`](crate::Line::steps).
    pub(crate) fn steps(&self) -> impl Iterator<Item = &StepEntry> {
        self.route.iter().chain(self.products.iter().flat_map(|product| &product.route))
    }

    pub(crate) fn steps_mut(&mut self) -> impl Iterator<Item = &mut StepEntry> {
        let of_products = self.products.iter_mut().flat_map(|product| &mut product.route);
        self.route.iter_mut().chain(of_products)
    }
}

impl StepEntry {
    fn names_equipment(&self) -> bool {
        [self.setup, self.load, self.unload] != [None; 3]
            || [self.batch, self.min_batch] != [None; 2]
            || [&self.family, &self.needs, &self.moved_by] != [&None; 3]
    }

    /// The names under `needs`: one of each inner list is needed.
    pub(crate) fn needed(&self) -> Vec<Vec<&str>> {
        let all = self.needs.iter().flat_map(|needs| needs.split(['+', ',', ';']));
        all.map(|one| one.split('|').map(str::trim).collect()).collect()
    }

    /// Whether it names this resource or robot.
    pub(crate) fn uses(&self, name: &str) -> bool {
        self.moved_by.as_deref() == Some(name) || self.needed().concat().contains(&name)
    }

    /// Replaces all that the entry says of its time.
    pub(super) fn set_time(&mut self, time: Time) {
        (self.rate, self.time) = (None, Some(time.mean()));
        (self.scv, self.cv, self.sd) = (None, None, None);
        (self.min, self.mode, self.max) = (None, None, None);
        let (distribution, scv) = match time {
            Time::Constant { .. } => (Some("constant"), None),
            Time::Exponential { .. } => (None, None),
            Time::PhaseType { scv, .. } => (None, Some(scv)),
            Time::Gamma { scv, .. } => (Some("gamma"), Some(scv)),
            Time::Lognormal { scv, .. } => (Some("lognormal"), Some(scv)),
            Time::Uniform { min, max } => {
                (self.time, self.min, self.max) = (None, Some(min), Some(max));
                (Some("uniform"), None)
            }
            Time::Triangular { min, mode, max } => {
                (self.time, self.min, self.mode, self.max) =
                    (None, Some(min), Some(mode), Some(max));
                (Some("triangular"), None)
            }
        };
        (self.distribution, self.scv) = (distribution.map(|word| Word::Text(word.into())), scv);
    }
}

impl Places {
    pub(super) fn new(count: u32) -> Self {
        if count == Station::UNLIMITED { Self::Unlimited } else { Self::Count(count) }
    }

    pub(super) fn count(self) -> u32 {
        match self {
            Self::Count(count) => count,
            Self::Unlimited => Station::UNLIMITED,
        }
    }
}

impl fmt::Display for Places {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Count(count) => count.fmt(f),
            Self::Unlimited => f.write_str("unlimited"),
        }
    }
}

impl TryFrom<NumberOrWord> for Places {
    type Error = String;

    fn try_from(given: NumberOrWord) -> Result<Self, String> {
        match given {
            NumberOrWord::Number(count) => Ok(Self::Count(count)),
            NumberOrWord::Word(word) if word.eq_ignore_ascii_case("unlimited") => {
                Ok(Self::Unlimited)
            }
            NumberOrWord::Word(word) => {
                Err(format!("expected a whole number or `unlimited`, not {word:?}"))
            }
        }
    }
}

impl From<Places> for NumberOrWord {
    fn from(places: Places) -> Self {
        match places {
            Places::Count(count) => Self::Number(count),
            Places::Unlimited => Self::Word(places.to_string()),
        }
    }
}

impl Word {
    pub(super) fn as_str(&self) -> &str {
        let Self::Text(text) = self;
        text
    }
}

pub(super) fn version_fault(version: u32) -> Option<String> {
    (!(1..=VERSION).contains(&version)).then(|| {
        format!(
            "this line has format version {version}, but this program reads versions 1 to {VERSION}"
        )
    })
}

/// A newer file may have fields that we do not know; its version is then the cause to report.
pub(super) fn version_fault_in(text: &str) -> Option<Fault> {
    #[derive(Deserialize)]
    struct Line {
        version: u32,
    }
    version_fault(parsched_text::from_ron::<Line>(text).ok()?.version).map(Fault::new)
}
