//! A short run, server by server, for a Gantt chart.

use parsched_crl::{LineNet, OperationKind, Role};
use parsched_net::Control;
use rustc_hash::FxHashMap;

use crate::compiled::{CompiledLine, Firing, Whereabouts};
use crate::floor::{Floor, Observer, POLL};
use crate::state::{Job, State};
use crate::{FloorError, Rule};

/// The events of the warm-up, for each step and at most. More fill longer buffers.
const WARM_UP: (u64, u64) = (4000, 400_000);
/// The services shown, for each server that is in use and at most. A chart picks its window from
/// them, and with more is likelier to find a breakdown.
const SHOWN: (usize, usize) = (200, 20_000);

/// What each server did in a stretch of one run, after a warm-up.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Timeline {
    /// The stretch is from time 0 to this.
    pub length: f64,
    /// In the order of their starts. A server without a bar is starved.
    pub bars: Vec<Bar>,
}

/// A time in which one server, or one unit of a resource, was taken up by one job or batch.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Bar {
    /// Its position in [`Line::stations`](parsched_crl::Line::stations), or beyond those among the
    /// [resources](parsched_crl::Line::resources).
    pub station: usize,
    /// Which of the station's servers, from 0.
    pub server: usize,
    /// The job's position in [`Line::steps`](parsched_crl::Line::steps).
    pub step: usize,
    /// The job's number, from 1 for the oldest that is shown; 0 for an empty robot.
    pub job: u64,
    /// What the server did.
    pub activity: Activity,
    /// When it began.
    pub start: f64,
    /// When it ended.
    pub end: f64,
}

/// What a server does with a job.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Activity {
    /// Works on it.
    Busy,
    /// Stands idle while the job is done and cannot move on.
    Blocked,
    /// Is being repaired.
    Down,
    /// Changes its family, or sets a server up.
    SettingUp,
    /// Waits to be unloaded; a robot, for its job or for room.
    Waiting,
    /// Travels, full or empty.
    Travelling,
}

/// Runs `line` under `rule` for a moment. A stop shortens the warm-up.
///
/// # Errors
/// As for [`simulate`](crate::simulate()).
pub fn timeline(
    line: &LineNet,
    rule: Rule<'_>,
    seed: u64,
    control: &Control,
) -> Result<Timeline, FloorError> {
    let (compiled, mut rule) = rule.compile(line)?;
    rule.obey(control);
    let mut floor = Floor::new(&compiled, seed);
    let mut chart = Chart::new(&compiled);
    let mut left = (WARM_UP.0 * line.steps().len() as u64).min(WARM_UP.1);
    while left > 0 && control.check().is_ok() {
        left = left.saturating_sub(floor.run(&compiled, &mut rule, &mut chart, POLL)?);
        chart.bars.clear();
    }
    let (start, servers) = (floor.time(), chart.stations.iter().map(|s| s.servers.len()).sum());
    chart.services = 0;
    while chart.services < (SHOWN.0 * usize::max(servers, 1)).min(SHOWN.1) {
        floor.run(&compiled, &mut rule, &mut chart, 1)?;
        if chart.bars.len() > 4 * SHOWN.1 {
            break;
        }
    }
    let (end, mut bars) = (floor.time(), chart.bars);
    let open = chart.stations.into_iter().flat_map(|station| station.servers).flatten();
    bars.extend(open.map(|bar| Bar { end, ..bar }));
    for bar in &mut bars {
        (bar.start, bar.end) = (bar.start.max(start) - start, bar.end - start);
    }
    bars.retain(|bar| bar.end > bar.start);
    if line.line().has_preemption() {
        join_resumed(&mut bars);
    }
    let oldest = bars.iter().map(|bar| bar.job).filter(|&job| job > 0).min().unwrap_or(1);
    for bar in &mut bars {
        bar.job = bar.job.saturating_sub(oldest - 1);
    }
    bars.sort_by(|a, b| a.start.total_cmp(&b.start));
    Ok(Timeline { length: end - start, bars })
}

/// A service that was resumed at the instant of its interruption is one bar.
fn join_resumed(bars: &mut Vec<Bar>) {
    bars.sort_by(|a, b| {
        (a.station, a.server).cmp(&(b.station, b.server)).then(a.start.total_cmp(&b.start))
    });
    bars.dedup_by(|later, bar| {
        let goes_on = *later == Bar { start: bar.end, end: later.end, ..*bar };
        bar.end = if goes_on { later.end } else { bar.end };
        goes_on
    });
}

/// Gives each service a server, which the simulator itself need not do.
struct Chart<'a> {
    compiled: &'a CompiledLine,
    stations: Vec<StationChart>,
    /// The server of each job that takes one up.
    server_of: FxHashMap<u64, usize>,
    /// The station of each job that is in service or done.
    station_of: FxHashMap<u64, usize>,
    /// For each firing, the operation that it ends and the one that it begins or resumes.
    operations: Vec<[Option<usize>; 2]>,
    bars: Vec<Bar>,
    services: usize,
}

#[derive(Clone, Default)]
struct StationChart {
    /// The open bar of each server that has been in use.
    servers: Vec<Option<Bar>>,
    /// With `slots`, the done jobs that block no server, with their steps.
    aside: Vec<(u64, usize)>,
    /// For a resource, the operation that each of its units was last in.
    doing: Vec<usize>,
}

impl<'a> Chart<'a> {
    fn new(compiled: &'a CompiledLine) -> Self {
        let line = &compiled.line;
        let stations =
            vec![StationChart::default(); line.stations().len() + line.resources().len()];
        let places = line
            .operations()
            .iter()
            .enumerate()
            .flat_map(|(at, all)| all.all_places().map(move |place| (place, at)));
        let operation_of: FxHashMap<_, _> = places.collect();
        let ends = |firing: &Firing| {
            let transition = &line.net()[firing.transition];
            [&transition.inputs, &transition.outputs].map(|arcs| {
                let mut all = arcs.iter().filter_map(|arc| operation_of.get(&arc.place).copied());
                all.find(|&at| line.operations()[at].kind != OperationKind::Blocked)
            })
        };
        let mut operations: Vec<_> = compiled.firings.iter().map(ends).collect();
        operations[compiled.events().end..].fill([None; 2]);
        let (server_of, station_of, bars) = Default::default();
        Self { compiled, stations, server_of, station_of, operations, bars, services: 0 }
    }

    /// Ends the bars of the resources of one operation, and begins those of the next.
    fn follow_resources(&mut self, [ended, begun]: [Option<usize>; 2], job: u64, time: f64) {
        let (operations, first) =
            (self.compiled.line.operations(), self.compiled.line.stations().len());
        for &resource in ended.iter().flat_map(|&ended| &operations[ended].resources) {
            let StationChart { servers, doing, .. } = &mut self.stations[first + resource];
            let is_it = |&unit: &usize| {
                Some(doing[unit]) == ended
                    && servers[unit].is_some_and(|bar| bar.job == job || bar.job == 0)
            };
            let unit = (0..servers.len()).find(is_it);
            let bar = unit.and_then(|unit| servers[unit].take()).filter(|bar| time > bar.start);
            self.bars.extend(bar.map(|bar| Bar { end: time, ..bar }));
        }
        let Some(begun) = begun else { return };
        let (step, activity) = (operations[begun].step, activity_of(operations[begun].kind));
        let job = if operations[begun].has_jobs() { job } else { 0 };
        for station in operations[begun].resources.iter().map(|resource| first + resource) {
            let StationChart { servers, doing, .. } = &mut self.stations[station];
            let server = servers.iter().position(Option::is_none).unwrap_or(servers.len());
            servers.resize(servers.len().max(server + 1), None);
            doing.resize(servers.len(), 0);
            servers[server] =
                Some(Bar { station, server, step, job, activity, start: time, end: time });
            doing[server] = begun;
        }
    }

    fn open(&mut self, server: usize, step: usize, job: u64, activity: Activity, start: f64) {
        let station = self.compiled.line.line().steps()[step].station;
        let bar = Bar { station, server, step, job, activity, start, end: start };
        self.stations[station].servers[server] = Some(bar);
        self.server_of.insert(job, server);
    }

    /// Ends the bar of `job`, if it has one, and returns its server.
    fn close(&mut self, station: usize, job: u64, end: f64) -> Option<usize> {
        let server = self.server_of.remove(&job)?;
        let bar = self.stations[station].servers[server].take()?;
        if end > bar.start {
            self.bars.push(Bar { end, ..bar });
        }
        Some(server)
    }

    /// A server with no bar, if the station has one.
    fn free_server(&mut self, station: usize) -> Option<usize> {
        let servers = &mut self.stations[station].servers;
        let most = self.compiled.line.line().stations()[station].servers as usize;
        servers.iter().position(Option::is_none).or_else(|| {
            (servers.len() < most).then(|| {
                servers.push(None);
                servers.len() - 1
            })
        })
    }

    /// With `slots`, a done job gives way to one that starts.
    fn take_from_blocked(&mut self, station: usize, time: f64) -> usize {
        let mut bars = self.stations[station].servers.iter().flatten();
        let bar = *bars.find(|bar| bar.activity == Activity::Blocked).expect("a server is idle");
        self.close(station, bar.job, time);
        self.stations[station].aside.push((bar.job, bar.step));
        bar.server
    }
}

impl Observer for Chart<'_> {
    fn fired(&mut self, firing: usize, job: &Job, time: f64, _: &State) {
        let ([_, begun], line) = (self.operations[firing], &self.compiled.line);
        self.follow_resources(self.operations[firing], job.number, time);
        let (firing, job) = (&self.compiled.firings[firing], job.number);
        let (step, origin) = (firing.role.step(), self.station_of.remove(&job));
        let station = line.line().steps()[step].station;
        let kept = origin.and_then(|origin| {
            self.stations[origin].aside.retain(|&(other, _)| other != job);
            self.close(origin, job, time).filter(|_| origin == station)
        });
        let service = begun.map(|at| &line.operations()[at]).filter(|begun| begun.is_service());
        let activity = match (firing.role, firing.to) {
            (Role::Fail { .. }, _) => Some(Activity::Down),
            (Role::Finish { .. }, Whereabouts::Queue(_)) => Some(Activity::Blocked),
            _ => service.map(|service| activity_of(service.kind)),
        };
        if let Some(activity) = activity {
            let free = kept.or_else(|| self.free_server(station));
            let server = free.unwrap_or_else(|| self.take_from_blocked(station, time));
            self.open(server, step, job, activity, time);
            self.station_of.insert(job, station);
        }
        self.services += usize::from(matches!(firing.role, Role::Finish { .. }));
        if let Some(origin) = origin.filter(|&origin| !self.stations[origin].aside.is_empty())
            && let Some(server) = self.free_server(origin)
        {
            let (job, step) = self.stations[origin].aside.remove(0);
            self.open(server, step, job, Activity::Blocked, time);
        }
    }

    fn split(&mut self, first: &Job, last: &Job) {
        for known in [&mut self.server_of, &mut self.station_of] {
            let entry = known.remove(&first.number);
            known.extend(entry.map(|entry| (last.number, entry)));
        }
        // Its resources go by the same job.
        let open = self.stations.iter_mut().flat_map(|station| &mut station.servers).flatten();
        for bar in open.filter(|bar| bar.job == first.number) {
            bar.job = last.number;
        }
    }
}

fn activity_of(kind: OperationKind) -> Activity {
    match kind {
        OperationKind::SetUp => Activity::SettingUp,
        OperationKind::AwaitUnload | OperationKind::AwaitJob | OperationKind::AwaitRoom => {
            Activity::Waiting
        }
        OperationKind::Travel | OperationKind::Carry => Activity::Travelling,
        _ => Activity::Busy,
    }
}
