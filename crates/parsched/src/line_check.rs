//! How a line was understood.

use std::fmt;

use indexmap::IndexMap;
use parsched_crl::{ColumnReading, Line, Outcome, Product, Station, Step};
use parsched_report::number::{chance, short};
use serde::{Serialize, Serializer};

use crate::equipment_check::{ChangeoverCheck, EquipmentCheck, ResourceCheck, position};
use crate::page::Page;
use crate::times::Distribution;

/// A line as it was read, with every default filled in.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct LineCheck {
    /// The names of its stations.
    pub stations: Vec<String>,
    /// The names of its products.
    pub products: Vec<String>,
    /// The number of its steps.
    pub steps: usize,
    /// The unit of its times, if that is known.
    pub time_unit: Option<String>,
    /// How each column was read, if the line came from a table.
    pub columns: Vec<ColumnReading>,
    /// By station.
    pub station_details: IndexMap<String, StationCheck>,
    /// By step.
    pub step_details: IndexMap<String, StepCheck>,
    /// By operator, fixture or robot.
    pub resources: IndexMap<String, ResourceCheck>,
    /// By product.
    pub product_details: IndexMap<String, ProductCheck>,
    /// With arrivals, the share of its capacity that they need of the busiest part.
    pub load: Option<f64>,
}

/// A product.
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct ProductCheck {
    /// The jobs that arrive in a unit of time; `None` if one is always at hand.
    pub arrivals: Option<f64>,
    /// The cost of one job for a unit of time.
    pub holding_cost: f64,
    /// The reward for a good job; `None` with arrivals.
    pub value: Option<f64>,
}

/// A station, which has either slots or a buffer.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct StationCheck {
    /// How many jobs it can work on at once.
    pub servers: u32,
    /// The places that waiting, served and finished jobs share.
    pub slots: Option<Places>,
    /// The waiting places in front of its servers.
    pub buffer: Option<Places>,
    /// A server's mean working time between failures, if it fails.
    pub mtbf: Option<f64>,
    /// The mean time of a repair.
    pub mttr: Option<f64>,
    /// Where it stands, in a line with a robot.
    pub position: Option<f64>,
    /// Its from-to table.
    pub changeovers: Vec<ChangeoverCheck>,
    /// Whether it may interrupt a service.
    pub preempt: bool,
}

/// Room for jobs. It serialises as a number, or as `"unlimited"`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Places {
    /// For this many.
    Limited(u32),
    /// For any number.
    Unlimited,
}

/// A step.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct StepCheck {
    /// Its product.
    pub product: String,
    /// Its station.
    pub station: String,
    /// The kind of its processing time.
    pub distribution: Distribution,
    /// The mean of that time.
    pub time: f64,
    /// Its squared coefficient of variation.
    pub scv: f64,
    /// Chance draws one of these when a service ends.
    pub outcomes: Vec<OutcomeCheck>,
    /// What else it takes.
    #[serde(flatten)]
    pub equipment: EquipmentCheck,
    #[serde(skip)]
    time_in_words: String,
}

/// One way in which a service can end. It displays as where the job goes.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct OutcomeCheck {
    /// Its probability.
    pub share: f64,
    /// The steps among which the policy then chooses.
    pub next: Vec<String>,
    /// Whether the job may leave as a good one.
    pub may_end: bool,
    /// Whether it leaves as scrap.
    pub scrap: bool,
    /// Whether it has failed, and goes to be reworked.
    pub rework: bool,
}

impl LineCheck {
    pub(crate) fn new(line: &Line, columns: &[ColumnReading]) -> Self {
        let stations = line.stations().iter();
        let steps = line.steps().iter().map(|step| (step.name.clone(), StepCheck::new(line, step)));
        Self {
            stations: stations.clone().map(|station| station.name.clone()).collect(),
            products: line.products().iter().map(|product| product.name.clone()).collect(),
            steps: line.steps().len(),
            time_unit: line.time_unit().map(|unit| unit.to_string()),
            columns: columns.to_vec(),
            station_details: stations
                .map(|s| (s.name.clone(), StationCheck::new(line, s)))
                .collect(),
            step_details: steps.collect(),
            resources: ResourceCheck::all(line),
            product_details: line
                .products()
                .iter()
                .map(|product| (product.name.clone(), ProductCheck::new(product)))
                .collect(),
            load: line.load().map(|load| load.share),
        }
    }

    pub(crate) fn show(&self, page: &mut Page) {
        let has_sheets = self.columns.iter().any(|column| column.sheet != self.columns[0].sheet);
        let columns = self.columns.iter().map(|column| {
            let units: Vec<_> = column.units.iter().map(ToString::to_string).collect();
            [
                column.sheet.clone().filter(|_| has_sheets).unwrap_or_default(),
                column.title.clone(),
                column.read_as.clone().unwrap_or("not used".into()),
                units.join(", "),
            ]
        });
        page.headed(4, ["Sheet", "Column", "Read as", "Unit"], columns);
        let stations = self.station_details.iter().map(|(name, station)| {
            let [slots, buffer] = [station.slots, station.buffer]
                .map(|places| places.map(|places| places.to_string()).unwrap_or_default());
            let [mtbf, mttr, position] = [station.mtbf, station.mttr, station.position]
                .map(|time| time.map(|time| short(time, 6)).unwrap_or_default());
            let preempts = if station.preempt { "yes" } else { "" }.to_owned();
            [
                name.clone(),
                station.servers.to_string(),
                slots,
                buffer,
                mtbf,
                mttr,
                position,
                preempts,
            ]
        });
        page.headed(
            1,
            ["Station", "Servers", "Slots", "Buffer", "MTBF", "MTTR", "Position", "Preempts"],
            stations,
        );
        let has_costs = self.product_details.values().any(|product| product.holding_cost > 0.0);
        let products = self.product_details.iter().filter(|_| has_costs).map(|(name, product)| {
            let arrivals = product.arrivals.map_or("at hand".to_owned(), |rate| short(rate, 6));
            [
                name.clone(),
                arrivals,
                short(product.holding_cost, 6),
                product.value.map(|value| short(value, 6)).unwrap_or_default(),
            ]
        });
        page.headed(1, ["Product", "Arrivals", "Holding cost", "Value"], products);
        let resources = self
            .resources
            .iter()
            .map(|(name, resource)| [name.clone(), resource.count.to_string(), resource.words()]);
        page.headed(3, ["Resource", "Count", ""], resources);
        let steps = self.step_details.iter().map(|(name, step)| {
            let product = if self.products.len() > 1 { &step.product } else { "" };
            [product, name, &step.station, &step.time_in_words, &step.then()].map(str::to_owned)
        });
        page.headed(5, ["Product", "Step", "Station", "Time", "Then"], steps);
        let equipment =
            self.step_details.iter().map(|(name, step)| [name.clone(), step.equipment.words(name)]);
        page.headed(2, ["Step", "Equipment"], equipment.filter(|[_, words]| !words.is_empty()));
        let changeovers = self.station_details.iter().flat_map(|(name, station)| {
            station.changeovers.iter().map(|cell| {
                [name.clone(), cell.from.clone(), cell.to.clone(), short(cell.setup, 6)]
            })
        });
        page.headed(3, ["Station", "Changeover from", "To", "Set-up"], changeovers);
    }
}

impl ProductCheck {
    pub(crate) fn new(&Product { arrivals, holding_cost, value, .. }: &Product) -> Self {
        Self { arrivals, holding_cost, value: arrivals.is_none().then_some(value) }
    }
}

impl StationCheck {
    fn new(line: &Line, station: &Station) -> Self {
        Self {
            servers: station.servers,
            slots: station.buffer.is_none().then(|| Places::new(station.slots)),
            buffer: station.buffer.map(Places::new),
            mtbf: station.breakdowns.map(|breakdowns| breakdowns.mtbf),
            mttr: station.breakdowns.map(|breakdowns| breakdowns.mttr),
            position: position(line, station),
            changeovers: ChangeoverCheck::all(station),
            preempt: station.preempts,
        }
    }
}

impl Places {
    fn new(places: u32) -> Self {
        if places == Station::UNLIMITED { Self::Unlimited } else { Self::Limited(places) }
    }
}

impl fmt::Display for Places {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Limited(places) => places.fmt(f),
            Self::Unlimited => f.write_str("unlimited"),
        }
    }
}

impl Serialize for Places {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        match self {
            Self::Limited(places) => places.serialize(serializer),
            Self::Unlimited => serializer.collect_str(self),
        }
    }
}

impl StepCheck {
    fn new(line: &Line, step: &Step) -> Self {
        let outcome = |outcome: &Outcome| OutcomeCheck {
            share: outcome.share,
            next: outcome.next.iter().map(|&next| line.steps()[next].name.clone()).collect(),
            may_end: outcome.may_end,
            scrap: outcome.is_scrap,
            rework: outcome.is_rework,
        };
        Self {
            product: line.products()[step.product].name.clone(),
            station: line.stations()[step.station].name.clone(),
            distribution: Distribution::of(step.time),
            time: step.time.mean(),
            scv: step.time.scv(),
            outcomes: step.outcomes.iter().map(outcome).collect(),
            equipment: EquipmentCheck::new(line, step),
            time_in_words: step.time.to_string(),
        }
    }

    /// "80% pack or end; 20% build (rework)".
    fn then(&self) -> String {
        if let [only] = &self.outcomes[..] {
            return only.to_string();
        }
        let outcomes =
            self.outcomes.iter().map(|outcome| format!("{} {outcome}", chance(outcome.share)));
        outcomes.collect::<Vec<_>>().join("; ")
    }
}

impl fmt::Display for OutcomeCheck {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut ways: Vec<_> = self.next.iter().map(String::as_str).collect();
        ways.extend(self.may_end.then_some("end"));
        ways.extend(self.scrap.then_some("scrap"));
        write!(f, "{}{}", ways.join(" or "), if self.rework { " (rework)" } else { "" })
    }
}
