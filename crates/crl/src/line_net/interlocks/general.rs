//! The general rules in words, with only the clauses that the line needs.

use std::collections::{BTreeMap, BTreeSet};

use super::names::list;
use super::words::Words;
use crate::Step;
use crate::supervisor::{Bookings, CountedStation, Form};

const FULL_WITH_A_BUFFER: &str =
    "A station with a buffer is full when all its buffer places and servers hold jobs.";

impl Words<'_> {
    pub(super) fn sentences(&self, form: &Form) -> Vec<String> {
        match form {
            Form::NoDeadlock => self.no_deadlock(false),
            Form::NoDeadlockAsBooked(bookings) => {
                [self.no_deadlock(true), self.bookings(bookings)].concat()
            }
            Form::OneFullStation(stations) => self.one_full_station(stations),
            Form::Safe { narrowed } => self.safe(narrowed),
        }
    }

    fn has_buffers(&self) -> bool {
        let stations = self.kinds.model.line().stations();
        stations.iter().any(|station| station.buffer.is_some_and(|places| places > 0))
    }

    fn has_chance(&self) -> bool {
        self.kinds.model.line().steps().iter().any(|step| step.outcomes.len() > 1)
    }

    fn no_deadlock(&self, is_booked: bool) -> Vec<String> {
        let line = self.kinds.model.line();
        let stays =
            |step: &Step| step.next.iter().any(|&to| line.steps()[to].station == step.station);
        let mut outcomes = line.steps().iter().flat_map(|step| &step.outcomes);
        let has_choices = outcomes.any(|way| way.next.len() + usize::from(way.may_end) > 1);
        let clauses = [
            (
                true,
                "Do not load or move a job if afterwards some full stations would hold only jobs \
                 that must go next to one of those same stations.",
            ),
            (
                true,
                "To check, picture the job moved, and list the full stations. Strike out any that \
                 has a job which can go next to a station not on the list, or leave the line. \
                 Repeat. If a station is left, do not do it.",
            ),
            (self.has_buffers(), FULL_WITH_A_BUFFER),
            (self.has_buffers(), "At such a station, look only at the jobs on the servers."),
            (
                is_booked || line.steps().iter().any(stays),
                "Where a job's next step is at the same station, look at the step after that.",
            ),
            (has_choices, "Where a job has a choice of route, one way out is enough."),
            (
                self.has_chance(),
                "Where chance has yet to decide a job's way, it needs a way out for every outcome.",
            ),
        ];
        clauses.into_iter().filter(|clause| clause.0).map(|(_, words)| words.to_owned()).collect()
    }

    fn bookings(&self, bookings: &Bookings) -> Vec<String> {
        let names = &self.names;
        let small: Vec<_> = bookings.small_stations.iter().map(|&at| names.station(at)).collect();
        let mut sentences = vec![format!("In all this, never list {}.", list(&small, "or"))];
        let moved = bookings.steps_of.iter().map(|(&station, steps)| {
            let steps: Vec<_> = steps.iter().map(|&step| names.step(step)).collect();
            format!("{} at {}", list(&steps, "and"), names.station(station))
        });
        let moved = moved.collect::<Vec<_>>().join("; ");
        sentences
            .push(format!("Picture these steps, with their jobs, at other stations: {moved}."));
        for (&step, &next) in &bookings.planned {
            let (step, next) = (names.step(step), names.step(next));
            sentences.push(format!("Take {step} to lead only into {next}."));
        }
        sentences
    }

    fn safe(&self, narrowed: &BTreeSet<usize>) -> Vec<String> {
        let mut sentences = vec![
            "Do not load, move or start a job if afterwards the line could not be emptied."
                .to_owned(),
            "To check, picture it done, and find an order of moves and starts, each into free \
             room, that takes every job out of the line with no new one loaded."
                .to_owned(),
        ];
        if self.has_chance() {
            sentences.push(
                "Where chance has yet to decide a job's way, there must be such an order for \
                 every outcome; but no job is sent back for ever."
                    .to_owned(),
            );
        }
        let stations = self.kinds.model.line().stations();
        for (has_buffer, room) in
            [(false, "one job"), (true, "one job on the servers, and at most one in the buffer")]
        {
            let alike = narrowed.iter().filter(|&&at| stations[at].buffer.is_some() == has_buffer);
            let names: Vec<_> = alike.map(|&station| self.names.station(station)).collect();
            if !names.is_empty() {
                let names = list(&names, "and");
                sentences.push(format!("In that, take {names} to have room for only {room}."));
            }
        }
        sentences
    }

    fn one_full_station(&self, stations: &[CountedStation]) -> Vec<String> {
        let (kinds, line) = (self.kinds, self.kinds.model.line());
        let names: Vec<_> = stations.iter().map(|at| self.names.station(at.station)).collect();
        let among = if names.len() == line.stations().len() {
            "two stations".to_owned()
        } else {
            format!("two of {}", list(&names, "and"))
        };
        let mut sentences =
            vec![format!("Do not load, move or start a job if afterwards {among} would be full.")];
        sentences.extend(self.has_buffers().then(|| FULL_WITH_A_BUFFER.to_owned()));
        let (mut ignored, mut times_counted) = (BTreeSet::new(), BTreeMap::<_, u32>::new());
        for (CountedStation { station, jobs, units }, name) in stations.iter().zip(&names) {
            let jobs = jobs.iter().filter_map(|&(step, status)| kinds.find(step, status));
            let mut counted: BTreeSet<_> = jobs.collect();
            for &kind in &counted {
                *times_counted.entry(kind).or_default() += 1;
            }
            ignored.extend(kinds.at_station(*station).filter(|kind| !counted.remove(kind)));
            if !counted.is_empty() {
                sentences
                    .push(format!("With {name}, count also the jobs {}.", self.jobs(&counted)));
            }
            if *units != line.stations()[*station].slots {
                sentences.push(format!("Take {name} to be full with {units}."));
            }
        }
        if !ignored.is_empty() {
            sentences.insert(1, format!("Do not count the jobs {}.", self.jobs(&ignored)));
        }
        if times_counted.values().any(|&times| times > 1) {
            sentences.push("Two stations that share a counted job may both be full.".to_owned());
        }
        sentences
    }

    fn jobs(&self, kinds: &BTreeSet<usize>) -> String {
        let kinds: Vec<_> = kinds.iter().copied().collect();
        self.phrases(&kinds, "and").0.join(", and those ")
    }
}
