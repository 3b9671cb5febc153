//! Finding the station, step or product that a user names.

use crate::LineFile;
use crate::line::file::{ProductEntry, StationEntry};
use crate::line::names::{self, folded, hint};
use crate::table::column::{Column, Subject};
use crate::table::notes::{quoted, short};

/// The names in a line's file, in its order.
pub(super) struct Owners {
    stations: Vec<String>,
    products: Vec<String>,
    steps: Vec<StepNames>,
}

struct StepNames {
    /// As results show it.
    name: String,
    /// As `next` and `rework_to` know it.
    entry: Option<String>,
    station: String,
    product: usize,
}

impl Owners {
    pub(super) fn new(file: &LineFile) -> Self {
        let only =
            ProductEntry { name: "job".into(), route: file.route.clone(), ..Default::default() };
        let products = if file.products.is_empty() { &[only][..] } else { &file.products };
        let entries = (products.iter().enumerate())
            .flat_map(|(product, entry)| entry.route.iter().map(move |step| (product, step)));
        let steps = entries.zip(names::of_steps(products)).map(|((product, step), name)| {
            StepNames { name, entry: step.name.clone(), station: step.station.clone(), product }
        });
        Self {
            stations: file.stations.iter().map(|station| station.name.clone()).collect(),
            products: products.iter().map(|product| product.name.clone()).collect(),
            steps: steps.collect(),
        }
    }

    pub(super) fn name(&self, column: Column, at: usize) -> &str {
        match subject(column) {
            Subject::Station => &self.stations[at],
            Subject::Product => &self.products[at],
            _ => &self.steps[at].name,
        }
    }

    /// The position of what has `column`. As on a row of a table, a step stands for its station, and a
    /// station for its only step.
    pub(super) fn find(&self, name: &str, column: Column) -> Result<usize, String> {
        let (station, steps) = (position(&self.stations, name), self.steps_named(name));
        let (kind, mut found): (_, Vec<_>) = match subject(column) {
            Subject::Product => ("product", position(&self.products, name).into_iter().collect()),
            Subject::Station => {
                let of_step = |&step: &usize| position(&self.stations, &self.steps[step].station);
                let of_steps = || steps.iter().filter_map(of_step).collect();
                ("station", station.map_or_else(of_steps, |station| vec![station]))
            }
            _ => {
                let is_there = |&step: &usize| {
                    station.is_some_and(|at| self.steps[step].station == self.stations[at])
                };
                let there = || (0..self.steps.len()).filter(is_there).collect();
                ("step", if steps.is_empty() { there() } else { steps })
            }
        };
        found.sort_unstable();
        found.dedup();
        match found[..] {
            [only] => Ok(only),
            [] => {
                let count = match subject(column) {
                    Subject::Station => self.stations.len(),
                    Subject::Product => self.products.len(),
                    _ => self.steps.len(),
                };
                let all = || (0..count).map(|at| self.name(column, at));
                let (name, hint) = (short(name), hint(name, all()));
                Err(format!("there is no {kind} `{name}`; the line has {}{hint}", quoted(all())))
            }
            _ => {
                let names = quoted(found.iter().map(|&at| self.name(column, at)));
                Err(format!("`{}` fits several {kind}s; name one of {names}", short(name)))
            }
        }
    }

    /// `name` as the step `from` must write it to lead there. Any other word, such as `end`, stays.
    pub(super) fn target(&self, name: &str, from: usize) -> String {
        let mut found = self.steps_named(name);
        found.retain(|&step| self.steps[step].product == self.steps[from].product);
        let entry = if let [only] = found[..] { self.steps[only].entry.clone() } else { None };
        entry.unwrap_or_else(|| name.to_owned())
    }

    /// `step 20 (Turn)` also answers to `20`, `step 20` and `Turn`.
    fn steps_named(&self, name: &str) -> Vec<usize> {
        let wanted = folded(name);
        let is_part = |text: &str| {
            let bare = ["step ", "stage "].iter().find_map(|word| text.strip_prefix(word));
            [Some(text), bare].into_iter().flatten().any(|text| {
                let heads = [" (", " of ", " on "].map(|mark| text.split(mark).next());
                let remark = text.split_once('(').and_then(|(_, rest)| rest.rsplit_once(')'));
                let parts = heads.into_iter().chain([Some(text), remark.map(|(words, _)| words)]);
                parts.flatten().any(|part| folded(part) == wanted)
            })
        };
        let tests: [&dyn Fn(&StepNames) -> bool; 3] =
            [&|step| step.name == name, &|step| step.entry.as_deref() == Some(name), &|step| {
                is_part(&step.name)
            }];
        let found = |test: &&dyn Fn(&StepNames) -> bool| -> Vec<_> {
            (0..self.steps.len()).filter(|&at| test(&self.steps[at])).collect()
        };
        tests.iter().map(found).find(|found| !found.is_empty()).unwrap_or_default()
    }
}

/// Gives an entry to each resource that only `needs` names, if one of `cells` is about it.
pub(super) fn describe_resources(file: &mut LineFile, cells: &[(String, String)]) {
    let needed: Vec<_> =
        file.steps().flat_map(|step| step.needed().concat()).map(String::from).collect();
    let names = cells.iter().filter_map(|(key, _)| Some(key.rsplit_once('.')?.0));
    for name in names.filter_map(|name| position(&needed, name)).map(|at| &needed[at]) {
        if file.stations.iter().all(|station| station.name != *name) {
            file.stations.push(StationEntry { name: name.clone(), ..StationEntry::default() });
        }
    }
}

/// The column `station` says where a step is done.
pub(super) fn subject(column: Column) -> Subject {
    if column == Column::Station { Subject::Step } else { column.subject() }
}

fn position(names: &[String], name: &str) -> Option<usize> {
    let wanted = folded(name);
    names.iter().position(|other| folded(other) == wanted)
}
