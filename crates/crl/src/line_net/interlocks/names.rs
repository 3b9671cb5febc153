//! Naming steps and stations within a sentence, briefly and with only one reading.

use std::collections::{BTreeMap, BTreeSet};

use crate::Line;

/// A name with one of these words in it could be read as two, or as a part of the sentence.
const JOINING_WORDS: [&str; 7] = ["and", "or", "through", "together", "is", "are", "but"];

pub(super) struct Names<'a> {
    line: &'a Line,
    steps: Vec<String>,
    stations: Vec<String>,
}

impl<'a> Names<'a> {
    /// A step and a station of one name are told apart, unless they hold the same jobs.
    pub(super) fn of(line: &'a Line) -> Self {
        let mut steps: Vec<_> = line.steps().iter().map(|step| quoted(&step.name)).collect();
        let mut stations: Vec<_> = line.stations().iter().map(|at| quoted(&at.name)).collect();
        let by_name = stations.iter().map(|name| name.to_lowercase()).zip(0..);
        let by_name: BTreeMap<_, usize> = by_name.collect();
        for (step, name) in steps.iter_mut().enumerate() {
            let Some(&station) = by_name.get(&name.to_lowercase()) else { continue };
            if !line.steps_at(station).eq([step]) {
                *name = format!("the step {name}");
                stations[station] =
                    format!("the station {}", quoted(&line.stations()[station].name));
            }
        }
        Self { line, steps, stations }
    }

    pub(super) fn step(&self, step: usize) -> String {
        self.steps[step].clone()
    }

    pub(super) fn station(&self, station: usize) -> String {
        self.stations[station].clone()
    }

    /// The shorter of two lists for the ascending `steps`: with whole stations by their names, or by
    /// steps alone. The flag tells that the list is one step or one station.
    pub(super) fn places(&self, steps: &[usize]) -> (Vec<String>, bool) {
        let station_of = |step: usize| self.line.steps()[step].station;
        let mut whole: BTreeSet<_> = steps.iter().map(|&step| station_of(step)).collect();
        whole.retain(|&at| self.line.steps_at(at).all(|step| steps.binary_search(&step).is_ok()));
        let mut rest = steps.to_vec();
        rest.retain(|&step| !whole.contains(&station_of(step)));
        let mut by_station: Vec<_> = whole.iter().map(|&station| self.station(station)).collect();
        by_station.extend(self.runs(&rest));
        let by_step = self.runs(steps);
        // A station is easier to look at than a step, so it is worth a few letters.
        let length = |names: &[String]| names.iter().map(|name| name.len() + 2).sum::<usize>();
        if length(&by_station) <= length(&by_step) + 4 * whole.len() {
            (by_station, whole.len() + rest.len() == 1)
        } else {
            (by_step, steps.len() == 1)
        }
    }

    /// Three or more steps in a row, each the only one that can follow the last, are a run.
    fn runs(&self, steps: &[usize]) -> Vec<String> {
        let mut names = Vec::new();
        for run in steps.chunk_by(|&a, &b| b == a + 1 && self.line.steps()[a].next == [b]) {
            match *run {
                [first, _, .., last] => {
                    names.push(format!("{} through {}", self.steps[first], self.steps[last]));
                }
                _ => names.extend(run.iter().map(|&step| self.step(step))),
            }
        }
        names
    }
}

fn quoted(name: &str) -> String {
    let is_joining = |word: &str| JOINING_WORDS.contains(&word);
    if name.contains([',', ';']) || name.split(' ').any(is_joining) {
        format!("\"{name}\"")
    } else {
        name.to_owned()
    }
}

/// `a, b and c`.
pub(super) fn list(items: &[String], conjunction: &str) -> String {
    match items {
        [rest @ .., last] if !rest.is_empty() => {
            format!("{} {conjunction} {last}", rest.join(", "))
        }
        _ => items.concat(),
    }
}
