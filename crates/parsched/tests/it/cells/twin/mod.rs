//! A plain simulator of a cell, server by server and robot by robot. It knows only the cell's data and
//! the protocol of `decide`, and panics at an action that the floor could not carry out.

mod robots;
mod servers;
mod state;

use std::collections::HashMap;

use parsched_testkit::{Cell, RESOURCES};
use rand::SeedableRng;
use serde_json::Value;

#[derive(Clone, Copy)]
struct Job {
    step: usize,
    /// When it joined its queue, or was done.
    since: f64,
    has_failed: bool,
    /// The server that it blocks.
    server: Option<usize>,
}

#[derive(Default)]
struct Server {
    station: usize,
    family: usize,
    /// Empty if it has no job in service.
    doing: &'static str,
    until: Option<f64>,
    step: usize,
    jobs: usize,
    crew: Vec<usize>,
    /// While it is down or about to fail, the work that is then left.
    work_left: Option<f64>,
    is_down: bool,
    /// The finished jobs on it.
    blocked_by: usize,
}

#[derive(Default)]
struct Robot {
    kind: usize,
    /// Where it is free, or will be.
    spot: String,
    doing: &'static str,
    until: Option<f64>,
    from: Option<usize>,
    to: Option<usize>,
    /// Whether the job that it is sent for has failed.
    is_for_failed: bool,
    picking: Option<Job>,
}

pub(super) struct Twin<'a> {
    cell: &'a Cell,
    /// As `check` reads each station: whether it has a buffer, and its places.
    rooms: Vec<(bool, usize)>,
    has_setups: Vec<bool>,
    servers: Vec<Server>,
    robots: Vec<Robot>,
    waiting: Vec<Job>,
    done: Vec<Job>,
    turn: usize,
    /// When each new job began to wait, and whether that is when a job left.
    released: Vec<f64>,
    is_capped: bool,
    random: rand_xoshiro::Xoshiro256PlusPlus,
    pub now: f64,
    pub jobs: usize,
    pub good: f64,
    pub short_batches: usize,
    /// The integral of each figure, by its pointer in the JSON of a line, times the units that share it.
    pub totals: HashMap<String, f64>,
}

fn number(name: &Value) -> Option<usize> {
    name.as_str().map(|name| name[1..].parse().unwrap())
}

impl<'a> Twin<'a> {
    /// `line` is what `check` says. Servers and robots begin as the manual says.
    pub(super) fn new(cell: &'a Cell, line: &Value, cap: Option<u32>, seed: u64) -> Self {
        let (mut rooms, mut has_setups, mut servers) = (Vec::new(), Vec::new(), Vec::new());
        for (station, given) in cell.stations.iter().enumerate() {
            let read = &line["station_details"][format!("M{station}")];
            let buffer = read["buffer"].as_u64();
            rooms.push((buffer.is_some(), buffer.or(read["slots"].as_u64()).unwrap_or(0) as usize));
            let Some(first) = cell.steps.iter().position(|step| step.station == station) else {
                has_setups.push(false);
                continue;
            };
            has_setups.push(line["step_details"][format!("s{first}")]["family"].is_string());
            servers.extend((0..given.servers).map(|_| Server {
                station,
                family: cell.steps[first].family,
                ..Server::default()
            }));
        }
        let mut robots = Vec::new();
        for kind in 0..cell.robots.len() {
            let served =
                (0..cell.steps.len()).filter(|&step| cell.steps[step].moved_by == Some(kind));
            let loads = served.clone().any(|step| step == 0 || cell.next(step - 1).is_none());
            let Some(first) = served.map(|step| cell.steps[step].station).min() else { continue };
            let spot = if loads { "entry".to_owned() } else { format!("M{first}") };
            robots.extend((0..cell.robots[kind].0).map(|_| Robot {
                kind,
                spot: spot.clone(),
                ..Robot::default()
            }));
        }
        let (waiting, done, totals, random) =
            (vec![], vec![], HashMap::new(), SeedableRng::seed_from_u64(seed));
        let (released, is_capped) = (vec![0.0; cap.unwrap_or(1) as usize], cap.is_some());
        Self {
            cell,
            rooms,
            has_setups,
            servers,
            robots,
            waiting,
            done,
            turn: 0,
            released,
            is_capped,
            random,
            now: 0.0,
            jobs: 0,
            good: 0.0,
            short_batches: 0,
            totals,
        }
    }

    pub(super) fn obey(&mut self, action: &Value) {
        let (step, from) = (number(&action["step"]).unwrap(), number(&action["from"]));
        let to = Some(step).filter(|_| action["to_exit"].is_null());
        // Rework leads back, and nothing else does.
        let has_failed = from.zip(to).is_some_and(|(from, to)| to <= from);
        match action["action"].as_str().unwrap() {
            "load" => {
                assert!(!self.cell.has_mix || self.cell.steps[step].product == self.turn);
                (self.turn, self.jobs) = (1 - self.turn, self.jobs + 1);
                self.released.remove(0);
                self.released.extend((!self.is_capped).then_some(self.now));
                match self.cell.steps[step].moved_by {
                    Some(_) => self.send(action, None, to, false),
                    None if self.cell.steps[step].batch > 1 => self.join_queue(step),
                    None => self.begin(action, step, None),
                }
            }
            "move" => {
                assert_eq!(self.cell.steps[step].moved_by, None);
                let job = self.take_done(from.unwrap(), has_failed);
                self.unblock(job);
                let stays = job
                    .server
                    .filter(|&at| self.servers[at].station == self.cell.steps[step].station);
                if action["into_service"] == true {
                    self.begin(action, step, stays)
                } else {
                    self.join_queue(step)
                }
            }
            "start" => {
                let (described, jobs) =
                    (&self.cell.steps[step], action["jobs"].as_u64().unwrap_or(1) as usize);
                let ready = self.waiting.iter().filter(|job| job.step == step).count();
                assert_eq!(jobs, ready.min(described.batch as usize));
                if jobs < described.min_batch as usize {
                    assert_eq!(self.next_time(), None, "a short batch was not the last resort");
                    self.short_batches += 1;
                }
                for _ in 0..jobs {
                    self.waiting
                        .remove(self.waiting.iter().position(|job| job.step == step).unwrap());
                }
                self.begin(action, step, None);
            }
            "unload" => {
                let jobs = action["jobs"].as_u64().unwrap_or(1) as usize;
                let is_it = |server: &Server| {
                    (server.doing, server.step, server.jobs) == ("await_unload", step, jobs)
                };
                let server = self.servers.iter().position(is_it).unwrap();
                self.take_crew(server, action, true);
                self.work(server, "unload", self.cell.steps[step].unload.into());
            }
            "exit" => {
                let job = self.take_done(step, false);
                self.unblock(job);
                self.leave(true);
            }
            "fetch" => self.send(action, from, to, has_failed),
            "pick" => {
                let robot = self
                    .robots
                    .iter()
                    .position(|robot| {
                        (robot.doing, robot.from, robot.to) == ("await_job", from, to)
                    })
                    .unwrap();
                self.robots[robot].picking = Some(self.take_done(from.unwrap(), has_failed));
                self.drive(robot, "pick");
            }
            "place" => {
                let robot = self
                    .robots
                    .iter()
                    .position(|robot| (robot.doing, robot.to) == ("await_room", to))
                    .unwrap();
                self.drive(robot, "place");
            }
            other => panic!("{other}"),
        }
        self.check_room();
    }

    fn join_queue(&mut self, step: usize) {
        self.waiting.push(Job { step, since: self.now, has_failed: false, server: None });
    }

    fn take_done(&mut self, step: usize, has_failed: bool) -> Job {
        let mut job = self.done.remove(
            self.done
                .iter()
                .position(|job| (job.step, job.has_failed) == (step, has_failed))
                .unwrap(),
        );
        // The jobs of a step are alike, so the batch that is nearest to empty gives one up.
        if self.cell.steps[step].batch > 1 && job.server.is_some() {
            let blocked = (0..self.servers.len())
                .filter(|&at| self.servers[at].step == step && self.servers[at].blocked_by > 0);
            job.server = blocked.min_by_key(|&at| self.servers[at].blocked_by);
        }
        job
    }

    fn unblock(&mut self, job: Job) {
        if let Some(server) = job.server {
            self.servers[server].blocked_by -= 1;
        }
    }

    fn leave(&mut self, is_good: bool) {
        (self.jobs, self.good) = (self.jobs - 1, self.good + f64::from(is_good));
        self.released.extend(self.is_capped.then_some(self.now));
    }

    fn check_room(&self) {
        for (station, &(has_buffer, places)) in self.rooms.iter().enumerate() {
            let here = |step: usize| self.cell.steps[step].station == station;
            let placed = self
                .robots
                .iter()
                .filter(|robot| robot.doing == "place")
                .filter_map(|robot| robot.to);
            let mut jobs = self
                .waiting
                .iter()
                .map(|job| job.step)
                .chain(placed)
                .filter(|&step| here(step))
                .count();
            if !has_buffer {
                jobs += self
                    .done
                    .iter()
                    .chain(self.robots.iter().flat_map(|robot| &robot.picking))
                    .filter(|job| here(job.step))
                    .count();
                jobs += self
                    .servers
                    .iter()
                    .filter(|at| at.station == station && !at.doing.is_empty())
                    .map(|at| at.jobs)
                    .sum::<usize>();
            }
            assert!(jobs <= places, "{jobs} jobs are at M{station}");
        }
    }

    fn next_time(&self) -> Option<f64> {
        let servers = self.servers.iter().filter_map(|server| server.until);
        servers.chain(self.robots.iter().filter_map(|robot| robot.until)).reduce(f64::min)
    }

    /// Lets time pass to the next instant, and all that is due then happen.
    pub(super) fn advance(&mut self) {
        let next = self.next_time().expect("the cell has stalled");
        self.account(next - self.now);
        self.now = next;
        let is_due = |until: Option<f64>| until.is_some_and(|until| until <= next + 1e-9);
        for server in 0..self.servers.len() {
            if is_due(self.servers[server].until) {
                self.end_work(server);
            }
        }
        for robot in 0..self.robots.len() {
            if is_due(self.robots[robot].until) {
                self.end_drive(robot);
            }
        }
    }

    fn account(&mut self, time: f64) {
        let mut add = |pointer: String, units: u32| {
            *self.totals.entry(pointer).or_default() += time / f64::from(units)
        };
        for _ in 0..self.jobs {
            add("/jobs".into(), 1);
        }
        for server in self.servers.iter().filter(|server| !server.doing.is_empty()) {
            let (share, of_crew) = match server.doing {
                _ if server.is_down => ("down", "working"),
                "set_up" => ("setting_up", "setting_up"),
                "await_unload" => ("waiting", ""),
                _ => ("busy", "working"),
            };
            add(
                format!("/stations/M{}/{share}", server.station),
                self.cell.stations[server.station].servers,
            );
            for &resource in &server.crew {
                add(
                    format!("/resources/{}/{of_crew}", RESOURCES[resource]),
                    self.cell.counts[resource],
                );
            }
        }
        for robot in &self.robots {
            let share = match robot.doing {
                "" => "idle",
                "travel" | "carry" => "travelling",
                "pick" | "place" => "working",
                _ => "waiting",
            };
            add(format!("/resources/R{}/{share}", robot.kind), self.cell.robots[robot.kind].0);
        }
    }
}
