//! Seeded random lines, small enough to solve exactly.

use std::fmt::Write;

use parsched_crl::Line;
use rand::seq::IndexedRandom;
use rand::{Rng, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

const HEADER: &str = "product,value,mix,step,first,station,slots,buffer,servers,mtbf,mttr,\
                      time,distribution,scv,min,mode,max,yield,rework_to,next";

/// The size of a random line, and what it may have besides one route of exponential times through
/// single servers with slots. Each feature is drawn at random, so a line has only some of them.
#[derive(Clone, Copy, Debug)]
pub struct LineFeatures {
    /// The most stations, at least 2.
    pub stations: usize,
    /// The most steps of all products together, at least 2.
    pub steps: usize,
    /// Stations with a `buffer` of 0 to 2.
    pub buffers: bool,
    /// Unlimited slots or buffers, so that the line may need a cap.
    pub unlimited: bool,
    /// Stations with two servers.
    pub servers: bool,
    /// Servers that fail.
    pub breakdowns: bool,
    /// Yields, with the rest scrapped.
    pub scrap: bool,
    /// Yields, with the rest sent back to the same or an earlier step.
    pub rework: bool,
    /// Shares under `next`: ahead, back, or to the end.
    pub chance: bool,
    /// Choices under `next`, of which one may be `end`, and second entries.
    pub choices: bool,
    /// Two products, with values and perhaps a mix.
    pub products: bool,
    /// Phase-type and Erlang times of two phases, which the net holds.
    pub phases: bool,
    /// Constant, gamma, lognormal, uniform and triangular times, which the net only fits.
    pub fitted_times: bool,
}

impl LineFeatures {
    /// No feature, on up to 3 stations and 5 steps.
    pub const NONE: Self = Self::every(false);
    /// Every feature.
    pub const ALL: Self = Self::every(true);
    /// Every feature with which the net is the line exactly.
    pub const HELD: Self = Self { fitted_times: false, ..Self::ALL };
    /// The same, without the need for a cap.
    pub const BOUNDED: Self = Self { unlimited: false, ..Self::HELD };

    const fn every(has: bool) -> Self {
        Self {
            stations: 3,
            steps: 5,
            buffers: has,
            unlimited: has,
            servers: has,
            breakdowns: has,
            scrap: has,
            rework: has,
            chance: has,
            choices: has,
            products: has,
            phases: has,
            fitted_times: has,
        }
    }
}

/// The line of [`random_line_table`].
///
/// ```
/// use parsched_testkit::{LineFeatures, random_line};
///
/// assert_eq!(random_line(7, LineFeatures::HELD).fitted_steps().count(), 0);
/// ```
pub fn random_line(seed: u64, features: LineFeatures) -> Line {
    let table = random_line_table(seed, features);
    Line::from_table(&table).unwrap_or_else(|faults| panic!("{faults}\n{table}")).0
}

/// A valid table. Mean times are whole numbers from 1 to 4, so that constant ones often tie.
pub fn random_line_table(seed: u64, features: LineFeatures) -> String {
    let mut draw = Draw { random: Xoshiro256PlusPlus::seed_from_u64(seed), features };
    let stations = draw.random.random_range(2..=features.stations);
    let stations: Vec<_> = (0..stations).map(|number| draw.station(number)).collect();
    let steps = draw.random.random_range(features.steps.div_ceil(2).max(2)..=features.steps);
    let has_two_products = draw.maybe(features.products, 0.3);
    let has_mix = draw.maybe(has_two_products, 0.5);
    let routes = if has_two_products { vec![steps.div_ceil(2), steps / 2] } else { vec![steps] };
    let mut table = format!("{HEADER}\n");
    for (product, steps) in routes.into_iter().enumerate() {
        let value = if has_two_products { draw.one_of(&[1, 2, 3]) } else { 1 };
        let mix = if has_mix { draw.one_of(&["1", "2"]) } else { "" };
        for step in 0..steps {
            let first = draw.maybe(features.choices, 0.07);
            let station = &stations[draw.random.random_range(0..stations.len())];
            let (time, fate, next) = (draw.time(), draw.fate(step), draw.next(step, steps));
            writeln!(
                table,
                "P{product},{value},{mix},s{step},{first},{station},{time},{fate},{next}"
            )
            .expect("a string takes any text");
        }
    }
    table
}

/// The line of a [`random_line_table`] with holding costs, and preemption at most of the stations where
/// the net holds it. With a `load`, its products arrive, and need that share of the busiest station.
pub fn with_demand(table: &str, load: Option<f64>) -> Line {
    let read = |arrivals: Option<f64>, preempting: &[String]| {
        let mut text = format!("{HEADER},arrivals,holding_cost,preempt\n");
        for row in table.lines().skip(1) {
            let mut cells: Vec<_> = row.split(',').collect();
            let cost = if cells[0] == "P0" { 0.02 } else { 0.05 };
            let preempt = if preempting.iter().any(|name| name == cells[5]) { "yes" } else { "" };
            if arrivals.is_some() {
                cells[1..3].fill("");
            }
            let arrivals = arrivals.map_or(String::new(), |rate| rate.to_string());
            text += &format!("{},{arrivals},{cost},{preempt}\n", cells.join(","));
        }
        Line::from_table(&text).map(|(line, _)| line)
    };
    let trickle = read(Some(1e-3), &[]).unwrap_or_else(|faults| panic!("{faults}\n{table}"));
    let arrivals = load.zip(trickle.load()).map(|(load, light)| 1e-3 * load / light.share);
    let names = trickle.stations().iter().take(2).map(|station| station.name.clone());
    let is_held = |line: Line| line.fitted_steps().next().is_none();
    let preempting: Vec<_> = names
        .filter(|name| read(arrivals, std::slice::from_ref(name)).is_ok_and(is_held))
        .collect();
    read(arrivals, &preempting).expect("each part was accepted")
}

/// Each method draws some cells of a row.
struct Draw {
    random: Xoshiro256PlusPlus,
    features: LineFeatures,
}

impl Draw {
    fn maybe(&mut self, is_allowed: bool, probability: f64) -> bool {
        is_allowed && self.random.random_bool(probability)
    }

    fn one_of<T: Copy>(&mut self, choices: &[T]) -> T {
        *choices.choose(&mut self.random).expect("there is a choice")
    }

    /// `station` to `mttr`.
    fn station(&mut self, number: usize) -> String {
        let servers = 1 + u32::from(self.maybe(self.features.servers, 0.25));
        let has_buffer = self.maybe(self.features.buffers, 0.5);
        let places = self.one_of(&[0, 0, 1, 1, 2]) + if has_buffer { 0 } else { servers };
        let is_unlimited = self.maybe(self.features.unlimited, 0.15);
        let places = if is_unlimited { "unlimited".to_owned() } else { places.to_string() };
        let room = if has_buffer { format!(",{places}") } else { format!("{places},") };
        let fails = self.maybe(self.features.breakdowns, 0.3);
        let breakdowns = if fails { self.one_of(&["10,2", "20,5", "4,1"]) } else { "," };
        format!("M{number},{room},{servers},{breakdowns}")
    }

    /// `time` to `max`.
    fn time(&mut self) -> String {
        let mean = self.one_of(&[1.0, 2.0, 3.0, 4.0]);
        if self.maybe(self.features.fitted_times, 0.6) {
            return match self.random.random_range(0..6) {
                0 | 1 => format!("{mean},constant,,,,"),
                2 => format!("{mean},gamma,0.4,,,"),
                3 => format!("{mean},lognormal,0.6,,,"),
                4 => format!(",uniform,,0,,{}", 2.0 * mean),
                _ => format!(",triangular,,0,{},{}", 0.5 * mean, 2.5 * mean),
            };
        }
        let has_phases = self.maybe(self.features.phases, 0.2);
        let shape = if has_phases { self.one_of(&[",0.6", ",2", "gamma,0.5"]) } else { "," };
        format!("{mean},{shape},,,")
    }

    /// `yield` and `rework_to`.
    fn fate(&mut self, step: usize) -> String {
        let share = self.one_of(&[0.7, 0.8, 0.9]);
        if self.maybe(self.features.rework, 0.2) {
            format!("{share},s{}", self.random.random_range(0..=step))
        } else if self.maybe(self.features.scrap, 0.2) {
            format!("{share},")
        } else {
            ",".to_owned()
        }
    }

    /// The next row is always among the targets, and only chance leads back.
    fn next(&mut self, step: usize, steps: usize) -> String {
        let name = |step| if step < steps { format!("s{step}") } else { "end".to_owned() };
        if self.maybe(self.features.choices && step + 1 < steps, 0.2) {
            format!("{}|{}", name(step + 1), name(self.random.random_range(step + 2..=steps)))
        } else if self.maybe(self.features.chance, 0.2) {
            let other = self.random.random_range(0..steps);
            let other = other + usize::from(other > step);
            format!("{} 75%|{} 25%", name(step + 1), name(other))
        } else {
            String::new()
        }
    }
}
