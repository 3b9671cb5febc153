//! Estimating the number of tangible markings without visiting them.
//!
//! Jobs are added one at a time as from Pólya's urn, among the steps that still have room. That
//! samples the admitted states of each size almost uniformly, with a known weight, as in Knuth's
//! estimate of the size of a search tree. Each sampled state stands for the ways in which its jobs
//! can be waiting, in service or done while no decision is enabled.

use rand::{Rng, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

use super::LineNet;
use crate::line::{Outcome, Station, Step};

/// More samples make the estimate steadier and slower.
const MAX_SAMPLES: usize = 400;
/// No further sample is begun after looking at this many steps and terms.
const MAX_WORK: usize = 20_000_000;
/// More servers than this are rare, and would make the count slow.
const MAX_SERVERS: u32 = 32;
/// The count ends here, far beyond what can be solved.
const VAST: f64 = 1e30;

impl LineNet {
    /// A quick estimate of the number of tangible markings, usually within a factor of 3 and
    /// more often too high than too low. It is finite, and the same on every call. It is 1e30
    /// if the line is neither [bounded](Self::is_bounded) nor capped. Under a [cut](Self::with_cut) it counts only
    /// the ways to fill the [open queues](Self::open_queues), and is too low.
    pub fn size_estimate(&self) -> f64 {
        if (self.max_jobs() == u32::MAX && self.cap().is_none() && self.line().has_jobs_at_hand())
            || (self.line().has_arrivals() && self.cut().is_none())
        {
            return VAST;
        } else if let Some(cut) = self.cut() {
            return multisets(self.open_queues() + 1, cut.jobs as usize).min(VAST);
        }
        let weights = self.least_weights();
        let line = self.line();
        let work_at = |(step, terms): (&Step, &Vec<_>)| {
            let servers = line.stations()[step.station].servers.min(MAX_SERVERS) as usize;
            10 + terms.len() + servers * servers / 16
        };
        let work_per_state: usize = line.steps().iter().zip(&weights).map(work_at).sum();
        let mut random = Xoshiro256PlusPlus::seed_from_u64(0);
        let (mut total, mut samples, mut work) = (0.0, 0, 0);
        while samples < MAX_SAMPLES && work < MAX_WORK {
            let mut sample = Sample::new(self, &weights);
            while total < VAST && sample.add_job(&mut random) {
                total += sample.weight * sample.tangible_markings();
                work += work_per_state;
                if work > 2 * MAX_WORK && samples == 0 {
                    // A cap far too loose to count up to: the markings grow at least with it.
                    let most = self.max_jobs().min(self.cap().unwrap_or(u32::MAX));
                    total = f64::max(total / f64::from(sample.total), 1.0) * f64::from(most);
                    break;
                }
            }
            samples += 1;
        }
        (total / samples as f64 * self.turns().len().max(1) as f64).clamp(1.0, f64::MAX)
    }

    /// For each step, the inequalities that count all its jobs, with the least weight in each.
    fn least_weights(&self) -> Vec<Vec<(usize, u32)>> {
        let mut weights = Vec::new();
        for (step, nodes) in self.steps().iter().enumerate() {
            let mut statuses: Vec<_> = nodes.statuses().map(|(_, status)| status).collect();
            statuses.dedup();
            let term = |&at: &usize| {
                let inequality = &self.supervisor().inequalities()[at];
                let least = statuses.iter().map(|&status| inequality.weight(step, status)).min()?;
                (least > 0).then_some((at, least))
            };
            weights.push(self.shared.nodes.inequalities[step].iter().filter_map(term).collect());
        }
        weights
    }
}

struct Sample<'a> {
    model: &'a LineNet,
    weights: &'a [Vec<(usize, u32)>],
    jobs: Vec<u32>,
    total: u32,
    free_slots: Vec<u32>,
    slack: Vec<u32>,
    /// How many states this one stands for.
    weight: f64,
}

impl<'a> Sample<'a> {
    fn new(model: &'a LineNet, weights: &'a [Vec<(usize, u32)>]) -> Self {
        let free_slots = (0..model.stations().len()).map(|at| model.max_jobs_at(at)).collect();
        let slack =
            model.supervisor().inequalities().iter().map(|inequality| inequality.bound()).collect();
        Self {
            model,
            weights,
            jobs: vec![0; weights.len()],
            total: 0,
            free_slots,
            slack,
            weight: 1.0,
        }
    }

    /// Whether a job can come to step `to`, from another step or from outside.
    fn has_room(&self, from: Option<usize>, to: usize) -> bool {
        let station = |step: usize| self.model.line().steps()[step].station;
        let released = |inequality| {
            let terms = from.map_or(&[][..], |from| &self.weights[from]);
            terms.binary_search_by_key(&inequality, |term| term.0).map_or(0, |at| terms[at].1)
        };
        (self.free_slots[station(to)] > 0 || from.map(station) == Some(station(to)))
            && (from.is_some() || self.model.cap().is_none_or(|cap| self.total < cap))
            && self.weights[to].iter().all(|&(at, weight)| {
                weight <= self.slack[at] || weight <= self.slack[at] + released(at)
            })
    }

    /// Whether one more job could stay at `step` while time passes. Without a queue, and with
    /// nothing ahead that could block it, that takes a server.
    fn can_rest_at(&self, step: usize) -> bool {
        let line = self.model.line();
        let station = |step: usize| &line.stations()[line.steps()[step].station];
        self.model.steps()[step].waiting.is_some()
            || self.jobs[step] < station(step).servers
            || line.steps()[step].next.iter().any(|&next| station(next).slots != Station::UNLIMITED)
    }

    fn add_job(&mut self, random: &mut impl Rng) -> bool {
        let open: Vec<_> = (0..self.jobs.len())
            .filter(|&step| self.has_room(None, step) && self.can_rest_at(step))
            .collect();
        let balls: u32 = open.iter().map(|&step| self.jobs[step] + 1).sum();
        let (drawn, mut passed) = (random.random_range(0..balls.max(1)), 0);
        let Some(step) = open.into_iter().find(|&step| {
            passed += self.jobs[step] + 1;
            drawn < passed
        }) else {
            return false;
        };
        self.jobs[step] += 1;
        self.total += 1;
        self.free_slots[self.model.line().steps()[step].station] -= 1;
        for &(at, weight) in &self.weights[step] {
            self.slack[at] -= weight;
        }
        self.weight *= f64::from(balls) / f64::from(self.total);
        true
    }

    fn tangible_markings(&self) -> f64 {
        let line = self.model.line();
        let idle_is_tangible = |station| {
            !line.turns().is_empty()
                || !line
                    .steps_at(station)
                    .any(|step| line.steps()[step].first && self.has_room(None, step))
        };
        let at_station = |station: usize| {
            let (all_busy, some_idle) = self.arrangements(station);
            all_busy + if some_idle > 0.0 && idle_is_tangible(station) { some_idle } else { 0.0 }
        };
        (0..line.stations().len()).map(at_station).product()
    }

    /// The arrangements of a station's jobs with every server busy, and with one idle, in which
    /// case none may wait.
    fn arrangements(&self, station: usize) -> (f64, f64) {
        let line = self.model.line();
        let servers = line.stations()[station].servers.min(MAX_SERVERS) as usize;
        // Indexed by the number of busy servers: with jobs allowed to wait, and without.
        let mut ways = vec![(0.0, 0.0); servers + 1];
        ways[0] = (1.0, 1.0);
        for step in line.steps_at(station).filter(|&step| self.jobs[step] > 0) {
            let (nodes, jobs) = (&self.model.steps()[step], self.jobs[step] as usize);
            let is_blocked = |outcome: &&Outcome| {
                !(outcome.may_end || outcome.is_scrap)
                    && outcome.next.iter().all(|&next| !self.has_room(Some(step), next))
            };
            let blocked = line.steps()[step].outcomes.iter().filter(is_blocked).count();
            // The places of the step's jobs that hold a server, and of those that do not.
            let (mut on_servers, mut aside) = (nodes.on_servers().count(), 0);
            match line.stations()[station].buffer {
                Some(_) => on_servers += blocked,
                None => aside += blocked,
            }
            let mut extended = vec![(0.0, 0.0); servers + 1];
            for served in 0..=jobs.min(servers) {
                let placings = multisets(on_servers, served);
                let with_waiting = multisets(aside + nodes.waiting.iter().len(), jobs - served);
                let without = multisets(aside, jobs - served);
                for (sum, before) in extended[served..].iter_mut().zip(&ways) {
                    sum.0 += before.0 * placings * with_waiting;
                    sum.1 += before.1 * placings * without;
                }
            }
            ways = extended;
        }
        (ways[servers].0, ways[..servers].iter().map(|way| way.1).sum())
    }
}

/// The ways to put `jobs` into `places`.
fn multisets(places: usize, jobs: usize) -> f64 {
    let Some(bars) = places.checked_sub(1) else { return f64::from(jobs == 0) };
    (1..=bars.min(jobs)).map(|k| (bars.max(jobs) + k) as f64 / k as f64).product()
}
