//! The table of a line, read as the manual describes it and without the product's own reader.

use std::collections::HashMap;

use rand::Rng;
use rand_distr::{Distribution, Exp, Gamma, LogNormal, Triangular};

/// A line.
pub struct Table {
    /// In the order of their first rows.
    pub stations: Vec<Station>,
    /// One for each row.
    pub steps: Vec<Step>,
}

/// Identical servers, with room for jobs.
#[derive(Clone)]
#[expect(missing_docs, reason = "the columns have the same names")]
pub struct Station {
    pub name: String,
    pub servers: usize,
    pub places: Places,
    /// The mean working time between failures, and the mean repair.
    pub breakdowns: Option<(f64, f64)>,
}

/// `usize::MAX` is unlimited.
#[derive(Clone, Copy, PartialEq)]
#[expect(missing_docs, reason = "the columns have the same names")]
pub enum Places {
    Slots(usize),
    Buffer(usize),
}

/// One row.
#[expect(missing_docs, reason = "the columns have the same names")]
pub struct Step {
    /// With its product, where another product has a step of that name.
    pub name: String,
    pub product: String,
    pub value: f64,
    pub station: usize,
    pub first: bool,
    time: Time,
    pub outcomes: Vec<Outcome>,
}

/// One way in which a service ends.
pub struct Outcome {
    /// Its probability.
    pub share: f64,
    /// The steps among which the policy chooses, where `None` is the end. Scrap has none.
    pub ways: Vec<Option<usize>>,
    /// Whether the job goes to `rework_to`.
    pub is_rework: bool,
}

/// How far a job is with its step.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Status {
    /// For a server.
    Waiting,
    /// On a server that works.
    Working,
    /// On a server that is down.
    Down,
    /// With this outcome.
    Done(usize),
}

/// A job's step and status.
pub type Job = (usize, Status);

enum Time {
    Uniform(f64, f64),
    Gamma(Gamma<f64>),
    Lognormal(LogNormal<f64>),
    Triangular(Triangular<f64>),
    /// The mean of each exponential phase, and the probability of the last.
    Phases(Vec<f64>, f64),
}

/// The cells that are not empty, by their titles without units.
struct Row<'a>(HashMap<&'a str, &'a str>);

impl Table {
    /// A station or a product is described on its first row.
    pub fn read(text: &str) -> Self {
        let mut lines = text.lines();
        let titles = lines.next().unwrap().split(',');
        let titles: Vec<_> = titles.map(|title| title.split(" (").next().unwrap()).collect();
        let cells = |line| titles.iter().copied().zip(str::split(line, ','));
        let rows: Vec<_> = lines
            .map(|line| Row(cells(line).filter(|cell| !cell.1.is_empty()).collect()))
            .collect();
        let mut table = Self { stations: Vec::new(), steps: Vec::new() };
        for route in rows.chunk_by(|one, other| one.text("product") == other.text("product")) {
            let (start, product) = (table.steps.len(), route[0].text("product").unwrap_or("job"));
            for (index, row) in route.iter().enumerate() {
                let known = table.stations.iter().position(|at| at.name == row.0["station"]);
                let station = known.unwrap_or(table.stations.len());
                if known.is_none() {
                    table.stations.push(row.station());
                }
                let given = row.text("step");
                let mut name = given.map_or(format!("stage {}", index + 1), str::to_owned);
                let namesakes = rows.iter().filter(|other| other.text("step") == given).count();
                if route.len() < rows.len() && (given.is_none() || namesakes > 1) {
                    name += &format!(" of {product}");
                }
                let find = |name: &str| route.iter().position(|row| row.text("step") == Some(name));
                let following = (index + 1 < route.len()).then_some(start + index + 1);
                table.steps.push(Step {
                    name,
                    product: product.to_owned(),
                    value: route[0].number("value").unwrap_or(1.0),
                    station,
                    first: index == 0 || matches!(row.text("first"), Some("yes" | "true")),
                    time: row.time(),
                    outcomes: row.outcomes(following, |name| Some(start + find(name)?)),
                });
            }
        }
        table
    }

    /// The step of this name.
    pub fn step(&self, name: &str) -> usize {
        self.steps.iter().position(|step| step.name == name).unwrap()
    }

    /// The status of a job that has just moved between these steps.
    pub fn status_after_move(&self, from: usize, to: usize) -> Status {
        let station = self.steps[to].station;
        let is_direct = match self.stations[station].places {
            Places::Slots(_) | Places::Buffer(usize::MAX) => false,
            Places::Buffer(places) => places == 0 || self.steps[from].station == station,
        };
        if is_direct { Status::Working } else { Status::Waiting }
    }

    /// How many of the jobs are at a station and waiting, worked on, down and done.
    pub fn counts(&self, jobs: impl IntoIterator<Item = Job>, station: usize) -> [usize; 4] {
        let mut counts = [0; 4];
        for (_, status) in jobs.into_iter().filter(|job| self.steps[job.0].station == station) {
            match status {
                Status::Waiting => counts[0] += 1,
                Status::Working => counts[1] += 1,
                Status::Down => counts[2] += 1,
                Status::Done(_) => counts[3] += 1,
            }
        }
        counts
    }
}

impl Station {
    /// The most jobs that it holds.
    pub fn room(&self) -> usize {
        match self.places {
            Places::Slots(slots) => slots,
            Places::Buffer(places) => places.saturating_add(self.servers),
        }
    }

    /// Whether it has the places and the servers for these [counts](Table::counts).
    pub fn fits(&self, [waiting, working, down, done]: [usize; 4]) -> bool {
        match self.places {
            Places::Slots(slots) => {
                waiting + working + down + done <= slots && working + down <= self.servers
            }
            Places::Buffer(places) => waiting <= places && working + down + done <= self.servers,
        }
    }
}

impl Outcome {
    /// Whether the job leaves as soon as its service ends.
    pub fn leaves(&self) -> bool {
        self.ways.iter().all(Option::is_none)
    }
}

impl Row<'_> {
    fn text(&self, title: &str) -> Option<&str> {
        self.0.get(title).copied()
    }

    fn number(&self, title: &str) -> Option<f64> {
        self.text(title).map(|text| text.replace("unlimited", "inf").parse().unwrap())
    }

    fn station(&self) -> Station {
        let places = match self.number("buffer") {
            Some(buffer) => Places::Buffer(buffer as usize),
            None => Places::Slots(self.number("slots").unwrap() as usize),
        };
        Station {
            name: self.0["station"].to_owned(),
            servers: self.number("servers").unwrap_or(1.0) as usize,
            places,
            breakdowns: self.number("mtbf").zip(self.number("mttr")),
        }
    }

    fn time(&self) -> Time {
        let mean = self.number("time").or(self.number("rate").map(f64::recip));
        let (range, scv) = (self.number("min").zip(self.number("max")), self.number("scv"));
        match (self.text("distribution"), range, mean, scv.unwrap_or(1.0)) {
            (Some("uniform"), Some((min, max)), ..) => Time::Uniform(min, max),
            (Some("triangular"), Some((min, max)), ..) => {
                let mode = self.number("mode").unwrap_or_else(|| 3.0 * mean.unwrap() - min - max);
                Time::Triangular(Triangular::new(min, max, mode).unwrap())
            }
            (Some("lognormal"), _, Some(mean), scv) => {
                Time::Lognormal(LogNormal::from_mean_cv(mean, scv.sqrt()).unwrap())
            }
            (Some("constant"), _, Some(mean), _) | (None, _, Some(mean), 0.0) => {
                Time::Uniform(mean, mean)
            }
            (name, _, Some(mean), scv)
                if name == Some("gamma") || scv < 0.05 || scv.recip().fract() == 0.0 =>
            {
                Time::Gamma(Gamma::new(1.0 / scv, mean * scv).unwrap())
            }
            (None, _, Some(mean), scv @ 1.0..) => {
                Time::Phases(vec![mean / 2.0, mean * scv], 0.5 / scv)
            }
            (None, _, Some(mean), scv) => {
                // Tijms's mixture of Erlang times with k − 1 and k phases.
                let k = scv.recip().ceil();
                let skip = (k * scv - (k * (1.0 + scv) - k * k * scv).sqrt()) / (1.0 + scv);
                Time::Phases(vec![mean / (k - skip); k as usize], 1.0 - skip)
            }
            _ => panic!("an unknown time: {:?}", self.0),
        }
    }

    fn outcomes(
        &self,
        following: Option<usize>,
        find: impl Fn(&str) -> Option<usize>,
    ) -> Vec<Outcome> {
        let way = |name: &str| {
            assert!(name == "end" || find(name).is_some(), "no step is called {name}");
            find(name)
        };
        let (passed, mut outcomes) = (self.number("yield").unwrap_or(1.0), Vec::new());
        let mut add = |share, ways, is_rework| outcomes.push(Outcome { share, ways, is_rework });
        match self.text("next") {
            None => add(passed, vec![following], false),
            Some(next) if next.contains('%') => {
                for share in next.split('|') {
                    let (name, percent) = share.trim_end_matches('%').rsplit_once(' ').unwrap();
                    add(passed * percent.parse::<f64>().unwrap() / 100.0, vec![way(name)], false);
                }
            }
            Some(next) => add(passed, next.split('|').map(way).collect(), false),
        }
        if passed < 1.0 {
            let back = self.text("rework_to");
            add(1.0 - passed, back.map(way).into_iter().collect(), back.is_some());
        }
        outcomes
    }
}

impl Step {
    /// A processing time.
    pub fn draw_time(&self, random: &mut impl Rng) -> f64 {
        match &self.time {
            Time::Uniform(min, max) => min + (max - min) * random.random::<f64>(),
            Time::Gamma(time) => time.sample(random),
            Time::Lognormal(time) => time.sample(random),
            Time::Triangular(time) => time.sample(random),
            Time::Phases(means, last) => {
                let phases = means.len() - usize::from(!random.random_bool(*last));
                means[..phases].iter().map(|&mean| exponential(mean, random)).sum()
            }
        }
    }

    /// A position in `outcomes`.
    pub fn draw_outcome(&self, random: &mut impl Rng) -> usize {
        let mut left: f64 = random.random();
        let drawn = self.outcomes.iter().position(|outcome| {
            left -= outcome.share;
            left < 0.0
        });
        drawn.unwrap_or(0)
    }
}

/// An exponential time.
pub fn exponential(mean: f64, random: &mut impl Rng) -> f64 {
    Exp::new(1.0 / mean).unwrap().sample(random)
}
