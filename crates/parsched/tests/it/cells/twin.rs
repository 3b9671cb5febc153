//! A plain simulator of a cell, server by server and robot by robot. It knows only the cell's data and
//! the protocol of `decide`, and panics at an action that the floor could not carry out.

use std::collections::HashMap;

use parsched_testkit::{Cell, RESOURCES};
use rand::{Rng, SeedableRng};
use serde_json::{Value, json};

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

    /// The input of `decide`; `with_times` for FIFO.
    pub(super) fn state(&self, with_times: bool) -> Value {
        let waited = |since: f64| if with_times { self.now - since } else { 0.0 };
        let mut state = json!({"jobs": {}, "operations": [], "set_up_for": {}, "robots": {}});
        for step in 0..self.cell.steps.len() {
            let list = |jobs: &[Job], is_done: bool| -> Value {
                let entry = |job: &Job| json!({"waited": waited(job.since), "bound_for": is_done.then(|| self.bound_for(step, job.has_failed)).flatten()});
                jobs.iter().filter(|job| job.step == step).map(entry).collect()
            };
            let served = self
                .servers
                .iter()
                .filter(|server| !server.doing.is_empty() && server.step == step);
            let down: usize =
                served.clone().filter(|server| server.is_down).map(|server| server.jobs).sum();
            let in_service: usize = served.map(|server| server.jobs).sum();
            state["jobs"][format!("s{step}")] = json!({"waiting": list(&self.waiting, false), "done": list(&self.done, true), "in_service": in_service, "down": down});
        }
        let push = |list: &mut Value, entry: Value| match list.as_array_mut() {
            Some(list) => list.push(entry),
            None => *list = json!([entry]),
        };
        for server in &self.servers {
            let (step, with) = (
                format!("s{}", server.step),
                Vec::from_iter(server.crew.iter().map(|&at| RESOURCES[at])),
            );
            if !server.doing.is_empty() {
                push(
                    &mut state["operations"],
                    json!({"doing": server.doing, "step": step, "jobs": server.jobs, "with": with, "down": server.is_down}),
                );
            } else if server.blocked_by > 0 && self.cell.steps[server.step].batch > 1 {
                push(
                    &mut state["operations"],
                    json!({"doing": "blocked", "step": step, "jobs": server.blocked_by}),
                );
            } else if server.blocked_by == 0 && self.has_setups[server.station] {
                push(
                    &mut state["set_up_for"][format!("M{}", server.station)],
                    json!(format!("f{}", server.family)),
                );
            }
        }
        for robot in &self.robots {
            let [from, step] =
                [robot.from, robot.to].map(|step| step.map(|step| format!("s{step}")));
            let bound_for = robot.from.and_then(|from| self.bound_for(from, robot.is_for_failed));
            match robot.doing {
                "" => push(&mut state["robots"][format!("R{}", robot.kind)], json!(robot.spot)),
                doing => push(
                    &mut state["operations"],
                    json!({"doing": doing, "from": from, "step": step, "bound_for": bound_for}),
                ),
            }
        }
        state["turn"] = json!(self.cell.has_mix.then_some(self.turn + 1));
        state["released"] = self.released.iter().map(|&since| waited(since)).collect();
        state
    }

    /// Only where rework makes done jobs differ.
    fn bound_for(&self, step: usize, has_failed: bool) -> Option<String> {
        let to = self.cell.steps[step].failures.flatten()?;
        let to = if has_failed { Some(to) } else { self.cell.next(step) };
        Some(to.map_or("end".into(), |to| format!("s{to}")))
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

    fn begin(&mut self, action: &Value, step: usize, own_server: Option<usize>) {
        let described = &self.cell.steps[step];
        let (station, before) =
            (described.station, number(&action["changeover_from"]).unwrap_or(described.family));
        let is_it = |&at: &usize| {
            let server = &self.servers[at];
            server.station == station
                && server.doing.is_empty()
                && server.blocked_by == 0
                && (server.family == before || !self.has_setups[station])
                && own_server.is_none_or(|own| own == at)
        };
        let server = (0..self.servers.len()).find(is_it).expect("such a server is idle");
        let listed = self.cell.stations[station]
            .changeovers
            .iter()
            .find(|cell| (cell.0, cell.1) == (before, described.family));
        let setup = if before == described.family {
            0
        } else {
            listed.map_or(described.setup, |cell| cell.2)
        };
        let jobs = action["jobs"].as_u64().unwrap_or(1) as usize;
        self.servers[server] =
            Server { station, family: described.family, step, jobs, ..Server::default() };
        self.take_crew(server, action, described.unload == 0 || described.load + setup > 0);
        self.work(server, "set_up", setup.into());
    }

    fn take_crew(&mut self, server: usize, action: &Value, is_needed: bool) {
        let names = action["with"].as_array().into_iter().flatten();
        let crew: Vec<_> =
            names.map(|name| RESOURCES.iter().position(|known| name == known).unwrap()).collect();
        let needs = &self.cell.steps[self.servers[server].step].needs;
        assert_eq!(crew.len(), if is_needed { needs.len() } else { 0 });
        assert!(crew.iter().zip(needs).all(|(one, any)| any.contains(one)));
        self.servers[server].crew = crew;
        for (resource, &count) in self.cell.counts.iter().enumerate() {
            assert!(
                self.servers.iter().filter(|server| server.crew.contains(&resource)).count()
                    <= count as usize
            );
        }
    }

    fn exponential(&mut self, mean: f64) -> f64 {
        -mean * (1.0 - self.random.random::<f64>()).ln()
    }

    fn work(&mut self, server: usize, doing: &'static str, time: f64) {
        let fails = doing == "run" && self.cell.stations[self.servers[server].station].fails;
        let uptime = if fails { self.exponential(20.0) } else { f64::INFINITY };
        let at = &mut self.servers[server];
        (at.doing, at.until, at.work_left) =
            (doing, Some(self.now + time.min(uptime)), (uptime < time).then_some(time - uptime));
        if time == 0.0 {
            self.end_work(server);
        }
    }

    fn end_work(&mut self, server: usize) {
        let Server { doing, step, jobs, work_left, is_down, station, .. } = self.servers[server];
        let described = &self.cell.steps[step];
        match (doing, work_left) {
            (_, Some(work)) if is_down => {
                self.servers[server].is_down = false;
                self.work(server, "run", work);
            }
            (_, Some(_)) => {
                (self.servers[server].until, self.servers[server].is_down) =
                    (Some(self.now + self.exponential(3.0)), true)
            }
            ("set_up", _) => self.work(server, "load", described.load.into()),
            ("load", _) => {
                if described.load + described.unload > 0 {
                    self.servers[server].crew.clear();
                }
                let time = if self.cell.is_constant {
                    described.time.into()
                } else {
                    self.exponential(described.time.into())
                };
                self.work(server, "run", time);
            }
            ("run", _) if described.unload > 0 && !described.needs.is_empty() => {
                (self.servers[server].doing, self.servers[server].until) = ("await_unload", None);
            }
            ("run", _) => self.work(server, "unload", described.unload.into()),
            _ => {
                self.servers[server] =
                    Server { station, family: described.family, step, ..Server::default() };
                for _ in 0..jobs {
                    let has_failed = described.failures.is_some() && self.random.random_bool(0.25);
                    let is_last = self.cell.next(step).is_none() && described.moved_by.is_none();
                    if (has_failed && described.failures == Some(None)) || (!has_failed && is_last)
                    {
                        self.leave(!has_failed);
                    } else {
                        let server = self.rooms[station].0.then_some(server);
                        self.done.push(Job { step, since: self.now, has_failed, server });
                        server.into_iter().for_each(|server| self.servers[server].blocked_by += 1);
                    }
                }
            }
        }
    }

    fn spot(&self, step: Option<usize>, outside: &str) -> String {
        step.map_or(outside.into(), |step| format!("M{}", self.cell.steps[step].station))
    }

    fn distance(&self, from: &str, to: &str) -> u32 {
        let position = |station: usize| self.cell.stations[station].position;
        let at = |spot: &str| match spot {
            "entry" => 0,
            "exit" => 1 + self.cell.steps.iter().map(|step| position(step.station)).max().unwrap(),
            station => position(station[1..].parse().unwrap()),
        };
        at(from).abs_diff(at(to))
    }

    fn send(
        &mut self,
        action: &Value,
        from: Option<usize>,
        to: Option<usize>,
        is_for_failed: bool,
    ) {
        let kind = self.cell.steps[to.or(from).unwrap()].moved_by.unwrap();
        assert_eq!(number(&action["robot"]), Some(kind));
        let is_it = |robot: &Robot| {
            robot.kind == kind && robot.doing.is_empty() && action["robot_at"] == robot.spot
        };
        let index = self.robots.iter().position(is_it).expect("such a robot is free");
        let robot = &mut self.robots[index];
        (robot.from, robot.to, robot.is_for_failed) = (from, to, is_for_failed);
        self.drive(index, "travel");
    }

    fn drive(&mut self, index: usize, doing: &'static str) {
        let (robot, (_, travel, handling)) =
            (&self.robots[index], self.cell.robots[self.robots[index].kind]);
        let (source, target) = (self.spot(robot.from, "entry"), self.spot(robot.to, "exit"));
        let time = match doing {
            "travel" => Some(travel * self.distance(&robot.spot, &source)),
            "carry" => Some(travel * self.distance(&source, &target)),
            "pick" | "place" => Some(handling),
            _ => None,
        };
        let robot = &mut self.robots[index];
        (robot.doing, robot.until, robot.spot) =
            (doing, time.map(|time| self.now + f64::from(time)), target);
        if time == Some(0) {
            self.end_drive(index);
        }
    }

    fn end_drive(&mut self, index: usize) {
        let Robot { doing, from, to, .. } = self.robots[index];
        if let Some(job) = self.robots[index].picking.take() {
            self.unblock(job);
        }
        let next = match doing {
            "travel" if from.is_some() => "await_job",
            "travel" => "pick",
            "pick" => "carry",
            "carry" if to.is_some() => "await_room",
            "carry" => "place",
            _ => {
                match to {
                    Some(step) => self.join_queue(step),
                    None => self.leave(true),
                }
                ""
            }
        };
        self.drive(index, next);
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
