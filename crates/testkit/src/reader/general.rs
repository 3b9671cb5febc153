//! The general interlocks, each applied as its sentences say.

use std::collections::{BTreeMap, BTreeSet, HashSet};

use indexmap::IndexSet;

use super::{Cursor, Job, Jobs, Places, Station, Status, Table};

const NO_DEADLOCK: &str = "Do not load or move a job if afterwards some full stations would hold \
    only jobs that must go next to one of those same stations. To check, picture the job moved, \
    and list the full stations. Strike out any that has a job which can go next to a station not \
    on the list, or leave the line. Repeat. If a station is left, do not do it.";
const FULL: &str =
    " A station with a buffer is full when all its buffer places and servers hold jobs.";
const ON_SERVERS: &str = " At such a station, look only at the jobs on the servers.";
const SAME_STATION: &str =
    " Where a job's next step is at the same station, look at the step after that.";
const CHOICE: &str = " Where a job has a choice of route, one way out is enough.";
const CHANCE: &str =
    " Where chance has yet to decide a job's way, it needs a way out for every outcome.";
const SAFE: &str = "Do not load, move or start a job if afterwards the line could not be emptied. \
    To check, picture it done, and find an order of moves and starts, each into free room, that \
    takes every job out of the line with no new one loaded.";
const SAFE_BY_CHANCE: &str = " Where chance has yet to decide a job's way, there must be such an \
    order for every outcome; but no job is sent back for ever.";

/// A rule about the state after an action.
pub struct GeneralRule(Form);

enum Form {
    NoDeadlock(NoDeadlock),
    /// The jobs that count at each station, and how many fill it.
    OneFullStation(BTreeMap<usize, (Jobs, usize)>, bool),
    Safe(Safe),
}

struct NoDeadlock {
    /// The sentences that were given, of those that only some lines need.
    clauses: Vec<&'static str>,
    never_listed: Vec<usize>,
    station_of: Vec<usize>,
    only_way: BTreeMap<usize, usize>,
}

struct Safe {
    stations: Vec<Station>,
    emptiable: IndexSet<Vec<Job>>,
    stuck: HashSet<Vec<Job>>,
}

impl Cursor<'_> {
    /// The sentences of one rule, with a space between each two.
    pub fn general_rule(&mut self) -> Option<GeneralRule> {
        let forms = [Self::no_deadlock, Self::one_full_station, Self::safe];
        forms.iter().find_map(|form| self.attempt(form)).map(GeneralRule)
    }

    fn stations(&mut self) -> Option<Vec<usize>> {
        self.list(&[", ", " and ", " or "], Self::station)
    }

    fn no_deadlock(&mut self) -> Option<Form> {
        self.take(NO_DEADLOCK)?;
        let clauses = [FULL, ON_SERVERS, SAME_STATION, CHOICE, CHANCE];
        let mut rule = NoDeadlock {
            clauses: clauses.into_iter().filter(|clause| self.skip(clause)).collect(),
            never_listed: Vec::new(),
            station_of: self.table.steps.iter().map(|step| step.station).collect(),
            only_way: BTreeMap::new(),
        };
        if self.skip(" In all this, never list ") {
            rule.never_listed = self.stations()?;
            self.take(". Picture these steps, with their jobs, at other stations: ")?;
            for (steps, station) in self.list(&["; "], |words| {
                let steps = words.list(&[", ", " and "], Self::step)?;
                words.take(" at ")?;
                Some((steps, words.station()?))
            })? {
                for step in steps {
                    rule.station_of[step] = station;
                }
            }
            self.take(".")?;
        }
        while self.skip(" Take ") {
            let step = self.step()?;
            self.take(" to lead only into ")?;
            rule.only_way.insert(step, self.step()?);
            self.take(".")?;
        }
        Some(Form::NoDeadlock(rule))
    }

    fn one_full_station(&mut self) -> Option<Form> {
        let table = self.table;
        self.take("Do not load, move or start a job if afterwards two ")?;
        let all = (0..table.stations.len()).collect();
        let among = if self.skip("of ") {
            self.stations()?
        } else {
            self.take("stations").map(|()| all)?
        };
        self.take(" would be full.")?;
        let counted = |at: usize| (at, (table.jobs_at_station(at), table.stations[at].room()));
        let mut stations: BTreeMap<_, _> = among.into_iter().map(counted).collect();
        if self.skip(" Do not count the jobs ") {
            let ignored = self.jobs(&[", and those "], " and ")?;
            for (jobs, _) in stations.values_mut() {
                jobs.retain(|job| !ignored.contains(job));
            }
            self.take(".")?;
        }
        self.skip(FULL);
        loop {
            if self.skip(" With ") {
                let (jobs, _) = stations.get_mut(&self.station()?)?;
                self.take(", count also the jobs ")?;
                jobs.extend(self.jobs(&[", and those "], " and ")?);
            } else if self.skip(" Take ") {
                let (_, room) = stations.get_mut(&self.station()?)?;
                self.take(" to be full with ")?;
                *room = self.number()?;
            } else {
                break;
            }
            self.take(".")?;
        }
        let may_share = self.skip(" Two stations that share a counted job may both be full.");
        Some(Form::OneFullStation(stations, may_share))
    }

    fn safe(&mut self) -> Option<Form> {
        self.take(SAFE)?;
        let has_chance = self.table.steps.iter().any(|step| step.outcomes.len() > 1);
        assert_eq!(self.skip(SAFE_BY_CHANCE), has_chance);
        let mut stations = self.table.stations.clone();
        while self.skip(" In that, take ") {
            let narrowed = self.stations()?;
            self.take(" to have room for only one job")?;
            let has_buffer = self.skip(" on the servers, and at most one in the buffer");
            self.take(".")?;
            for at in narrowed {
                stations[at].servers = 1;
                stations[at].places = match stations[at].places {
                    Places::Buffer(places) if has_buffer => Places::Buffer(places.min(1)),
                    _ => Places::Slots(1),
                };
            }
        }
        Some(Form::Safe(Safe { stations, emptiable: IndexSet::new(), stuck: HashSet::new() }))
    }
}

impl GeneralRule {
    /// Whether it forbids an action that would leave the line with these jobs.
    pub fn forbids(&mut self, table: &Table, after: &[Job]) -> bool {
        match &mut self.0 {
            Form::NoDeadlock(rule) => rule.leaves_a_station(table, after),
            Form::OneFullStation(stations, may_share) => {
                let mut full: Vec<BTreeSet<usize>> = Vec::new();
                for (jobs, room) in stations.values() {
                    let counted = (0..after.len()).filter(|&job| jobs.contains(&after[job]));
                    full.extend(
                        Some(counted.collect::<BTreeSet<_>>()).filter(|c| c.len() >= *room),
                    );
                }
                let mut pairs = (0..full.len()).flat_map(|one| (0..one).map(move |two| (one, two)));
                pairs.any(|(one, two)| !*may_share || full[one].is_disjoint(&full[two]))
            }
            Form::Safe(rule) => !rule.can_be_emptied(table, after.to_vec()),
        }
    }
}

impl NoDeadlock {
    #[track_caller]
    fn needs(&self, clause: &str) {
        assert!(self.clauses.contains(&clause), "the rule does not say:{clause}");
    }

    fn leaves_a_station(&self, table: &Table, jobs: &[Job]) -> bool {
        let at = |station| jobs.iter().filter(move |job| self.station_of[job.0] == station);
        let mut listed: Vec<_> = (0..table.stations.len()).collect();
        listed.retain(|station| !self.never_listed.contains(station));
        listed.retain(|&station| at(station).count() >= table.stations[station].room());
        while let Some(struck) = listed.iter().position(|&station| {
            let has_buffer = matches!(table.stations[station].places, Places::Buffer(1..));
            if has_buffer {
                self.needs(FULL);
                self.needs(ON_SERVERS);
            }
            let mut looked_at = at(station).filter(|job| !has_buffer || job.1 != Status::Waiting);
            looked_at.any(|&job| self.has_way_out(table, job, &listed, &[]))
        }) {
            listed.remove(struck);
        }
        !listed.is_empty()
    }

    /// A job that chance sends round within its station is not held up by that.
    fn has_way_out(&self, table: &Table, job: Job, listed: &[usize], passed: &[usize]) -> bool {
        let (step, outcomes) = (job.0, &table.steps[job.0].outcomes);
        let Status::Done(outcome) = job.1 else {
            if outcomes.len() > 1 {
                self.needs(CHANCE);
            }
            let (is_back, passed) = (passed.contains(&step), [passed, &[step]].concat());
            let mut done = (0..outcomes.len()).map(|outcome| (step, Status::Done(outcome)));
            return is_back || done.all(|job| self.has_way_out(table, job, listed, &passed));
        };
        let ways =
            self.only_way.get(&step).map_or(outcomes[outcome].ways.clone(), |&to| vec![Some(to)]);
        if ways.len() > 1 {
            self.needs(CHOICE);
        }
        let is_way_out = |to: usize| {
            if self.station_of[to] != self.station_of[step] {
                return !listed.contains(&self.station_of[to]);
            }
            self.needs(SAME_STATION);
            self.has_way_out(table, (to, Status::Working), listed, passed)
        };
        ways.is_empty() || ways.into_iter().any(|way| way.is_none_or(is_way_out))
    }
}

impl Safe {
    /// Depth first. A state that comes up again is taken to be good, since no job is sent back for
    /// ever; what was concluded from that is dropped if the state turns out bad.
    fn can_be_emptied(&mut self, table: &Table, mut jobs: Vec<Job>) -> bool {
        // Among slots, any job can have the server in its turn.
        for (step, status) in &mut jobs {
            let has_slots =
                matches!(self.stations[table.steps[*step].station].places, Places::Slots(_));
            if *status == Status::Down || (*status == Status::Working && has_slots) {
                *status = if has_slots { Status::Waiting } else { Status::Working };
            }
        }
        jobs.sort_unstable();
        if jobs.is_empty() || self.emptiable.contains(&jobs) {
            return true;
        }
        let fits = |at: usize| self.stations[at].fits(table.counts(jobs.iter().copied(), at));
        if self.stuck.contains(&jobs) || !(0..self.stations.len()).all(fits) {
            return false;
        }
        let (known, _) = self.emptiable.insert_full(jobs.clone());
        let mut options: Vec<(usize, Vec<Option<Job>>)> = Vec::new();
        for (at, &(step, status)) in jobs.iter().enumerate().rev() {
            let outcomes = &table.steps[step].outcomes;
            match (status, self.stations[table.steps[step].station].places) {
                (Status::Waiting, Places::Buffer(_)) => {
                    options.push((at, vec![Some((step, Status::Working))]));
                }
                (Status::Done(outcome), _) => {
                    for way in &outcomes[outcome].ways {
                        options.push((
                            at,
                            vec![way.map(|to| (to, table.status_after_move(step, to)))],
                        ));
                    }
                }
                // Waiting for a service to end loses nothing, so nothing else need be tried.
                _ => {
                    let done =
                        |way: usize| (!outcomes[way].leaves()).then_some((step, Status::Done(way)));
                    options = vec![(at, (0..outcomes.len()).map(done).collect())];
                    break;
                }
            }
        }
        let is_good = options.into_iter().any(|(at, outcomes)| {
            outcomes.into_iter().all(|becomes| {
                let others = jobs[..at].iter().chain(&jobs[at + 1..]);
                self.can_be_emptied(table, others.copied().chain(becomes).collect())
            })
        });
        if !is_good {
            self.emptiable.truncate(known);
            self.stuck.insert(jobs);
        }
        is_good
    }
}
