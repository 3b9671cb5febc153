//! A plant, job by job, that does what it is told and panics at what cannot be done.

use parsched_testkit::reader::{self, Status, Table, exponential};
use rand::SeedableRng;
use rand_xoshiro::Xoshiro256PlusPlus;
use serde_json::{Map, Value, json};

struct Job {
    step: usize,
    status: Status,
    loaded: f64,
    /// When it got its status.
    since: f64,
    /// When its service ends, or its server fails or is repaired.
    due: f64,
    /// The work that is left then.
    left: f64,
}

pub(crate) struct Plant<'a> {
    table: &'a Table,
    /// The job that has had its status longest comes first.
    jobs: Vec<Job>,
    cap: Option<u64>,
    /// When each new job began to wait, the earliest first.
    released: Vec<f64>,
    random: Xoshiro256PlusPlus,
    pub(crate) now: f64,
    /// The value of the good jobs made.
    pub(crate) good: f64,
    pub(crate) scrap: f64,
    pub(crate) cycle_times: Vec<f64>,
    /// The time that the servers of each station have been busy, blocked and down.
    pub(crate) station_times: Vec<[f64; 3]>,
}

/// An action of a reply, with its names looked up.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Order {
    /// The step of the job and the statuses that it may have; none for a new job.
    pub(crate) job: Option<(usize, Vec<Status>)>,
    /// The step and the status that it gets; none if it leaves.
    pub(crate) becomes: Option<reader::Job>,
}

impl Order {
    pub(crate) fn new(table: &Table, action: &Value) -> Self {
        let step = table.step(action["step"].as_str().unwrap());
        assert_eq!(action["station"], table.stations[table.steps[step].station].name);
        let done = |from: usize, way: Option<usize>| {
            let mut statuses = Vec::new();
            for (index, outcome) in table.steps[from].outcomes.iter().enumerate() {
                if outcome.ways.contains(&way)
                    && !outcome.leaves()
                    && action
                        .get("bound_for")
                        .is_none_or(|name| name == bound_for(table, from, index))
                {
                    statuses.push(Status::Done(index));
                }
            }
            Some((from, statuses))
        };
        let in_service = Some((step, Status::Working));
        match action["action"].as_str().unwrap() {
            "load" if table.steps[step].first => Self { job: None, becomes: in_service },
            "start" => Self { job: Some((step, vec![Status::Waiting])), becomes: in_service },
            "exit" => Self { job: done(step, None), becomes: None },
            "move" => {
                let from = table.step(action["from"].as_str().unwrap());
                let status = table.status_after_move(from, step);
                assert_eq!(action["into_service"] == true, status == Status::Working, "{action}");
                Self { job: done(from, Some(step)), becomes: Some((step, status)) }
            }
            _ => panic!("no plant can do {action}"),
        }
    }
}

/// The name by which `decide` knows the outcome of a job that stays in the line.
fn bound_for(table: &Table, step: usize, outcome: usize) -> &str {
    let outcomes = &table.steps[step].outcomes;
    let is_for_rework = |way| outcomes.iter().any(|other| other.is_rework && other.ways == [way]);
    let way = outcomes[outcome].ways.iter().min_by_key(|&&way| is_for_rework(way)).unwrap();
    way.map_or("end", |next| &table.steps[next].name)
}

impl<'a> Plant<'a> {
    pub(crate) fn new(table: &'a Table, cap: Option<u64>) -> Self {
        Self {
            table,
            jobs: Vec::new(),
            cap,
            released: vec![0.0; cap.unwrap_or(1) as usize],
            random: Xoshiro256PlusPlus::seed_from_u64(1),
            now: 0.0,
            good: 0.0,
            scrap: 0.0,
            cycle_times: Vec::new(),
            station_times: vec![[0.0; 3]; table.stations.len()],
        }
    }

    /// The state as the `jobs` of `decide`: with each job listed, or as numbers where that can be.
    pub(crate) fn state(&self, is_listed: bool) -> Value {
        let mut steps = Map::new();
        for (index, step) in self.table.steps.iter().enumerate() {
            let (mut waiting, mut done, mut in_service, mut down) = (Vec::new(), Vec::new(), 0, 0);
            let needs_outcome = step.outcomes.iter().filter(|way| !way.leaves()).count() > 1;
            for job in self.jobs.iter().filter(|job| job.step == index) {
                let waited = if is_listed { self.now - job.since } else { 0.0 };
                match job.status {
                    Status::Waiting => waiting.push(json!({"waited": waited})),
                    Status::Done(outcome) if needs_outcome => {
                        let bound_for = bound_for(self.table, index, outcome);
                        done.push(json!({"bound_for": bound_for, "waited": waited}));
                    }
                    Status::Done(_) => done.push(json!({"waited": waited})),
                    Status::Working => in_service += 1,
                    Status::Down => (in_service, down) = (in_service + 1, down + 1),
                }
            }
            if waiting.len() + in_service + done.len() == 0 {
                continue;
            }
            let mut jobs = json!({"waiting": waiting, "in_service": in_service, "done": done});
            if !is_listed {
                (jobs["waiting"], jobs["done"]) = (json!(waiting.len()), json!(done.len()));
            }
            if down > 0 {
                jobs["down"] = json!(down);
            }
            steps.insert(step.name.clone(), jobs);
        }
        steps.into()
    }

    /// How long each new job has waited.
    pub(crate) fn released(&self) -> Value {
        self.released.iter().map(|since| self.now - since).collect()
    }

    /// All that an answer can depend on: the jobs and, if `by_time`, who came first.
    pub(crate) fn key(&self, by_time: bool) -> Vec<(usize, usize, Status)> {
        let mut jobs: Vec<_> =
            self.jobs.iter().map(|job| (job.since, job.step, job.status)).collect();
        if by_time {
            jobs.extend(self.released.iter().map(|&since| (since, usize::MAX, Status::Waiting)));
            jobs.sort_by(|a, b| a.0.total_cmp(&b.0));
        }
        let (mut key, mut rank, mut later) = (Vec::with_capacity(jobs.len()), 0, self.now);
        for (since, step, status) in jobs.into_iter().rev() {
            let waits = by_time && matches!(status, Status::Waiting | Status::Done(_));
            if waits && since < later {
                (rank, later) = (rank + 1, since);
            }
            key.push((if waits { rank } else { 0 }, step, status));
        }
        key.sort_unstable();
        key
    }

    pub(crate) fn obey(&mut self, order: &Order) {
        let mut loaded = self.now;
        if let Some((step, statuses)) = &order.job {
            let found = self
                .jobs
                .iter()
                .position(|job| job.step == *step && statuses.contains(&job.status));
            loaded = self.jobs.remove(found.expect("there is no such job")).loaded;
        } else {
            assert!(!self.released.is_empty(), "the cap is reached");
            self.released.remove(0);
            self.released.extend(self.cap.is_none().then_some(self.now));
        }
        let Some((step, status)) = order.becomes else {
            return self.leave(order.job.as_ref().unwrap().0, loaded, true);
        };
        let mut job = Job { step, status, loaded, since: self.now, due: f64::INFINITY, left: 0.0 };
        if status == Status::Working {
            job.left = self.table.steps[step].draw_time(&mut self.random);
            self.work(&mut job);
        }
        self.jobs.push(job);

        let index = self.table.steps[step].station;
        let station = &self.table.stations[index];
        let fits = station.fits(self.table.counts(self.jobs(), index));
        assert!(fits, "{} has no room for {}", station.name, self.state(false));
    }

    /// Lets time pass until the next instant at which something happens, and all of that happen.
    pub(crate) fn advance(&mut self) {
        let next = self.jobs.iter().map(|job| job.due).fold(f64::INFINITY, f64::min);
        assert!(next.is_finite(), "a deadlock: {}", self.state(false));
        for (index, station) in self.table.stations.iter().enumerate() {
            let [_, working, down, done] = self.table.counts(self.jobs(), index);
            let blocked = done.min(station.servers - working - down);
            for (time, servers) in
                self.station_times[index].iter_mut().zip([working, blocked, down])
            {
                *time += (next - self.now) * servers as f64 / station.servers as f64;
            }
        }
        self.now = next;
        while let Some(index) = self.jobs.iter().position(|job| job.due <= next) {
            let mut job = self.jobs.remove(index);
            let step = &self.table.steps[job.step];
            job.since = next;
            if job.status == Status::Down {
                self.work(&mut job);
            } else if job.left > 0.0 {
                let (_, mttr) = self.table.stations[step.station].breakdowns.unwrap();
                (job.status, job.due) = (Status::Down, next + exponential(mttr, &mut self.random));
            } else {
                let outcome = step.draw_outcome(&mut self.random);
                if step.outcomes[outcome].leaves() {
                    self.leave(job.step, job.loaded, !step.outcomes[outcome].ways.is_empty());
                    continue;
                }
                (job.status, job.due) = (Status::Done(outcome), f64::INFINITY);
            }
            self.jobs.push(job);
        }
    }

    /// The time to the next failure has no memory, so each stretch of work draws its own.
    fn work(&mut self, job: &mut Job) {
        let breakdowns = self.table.stations[self.table.steps[job.step].station].breakdowns;
        let failure =
            breakdowns.map_or(f64::INFINITY, |(mtbf, _)| exponential(mtbf, &mut self.random));
        let stretch = job.left.min(failure);
        (job.status, job.due, job.left) = (Status::Working, self.now + stretch, job.left - stretch);
    }

    fn leave(&mut self, step: usize, loaded: f64, is_good: bool) {
        if is_good {
            self.good += self.table.steps[step].value;
        } else {
            self.scrap += 1.0;
        }
        self.cycle_times.push(self.now - loaded);
        self.released.extend(self.cap.map(|_| self.now));
    }

    /// The job that has had its status longest comes first.
    pub(crate) fn jobs(&self) -> impl Iterator<Item = reader::Job> {
        self.jobs.iter().map(|job| (job.step, job.status))
    }
}
