//! A line as a sequential resource allocation system: each job holds one unit of one resource.
//!
//! A station with `slots` is one resource. One with a `buffer` is two: the buffer and the servers.
//! A step has a *position* for each way in which its jobs differ as far as deadlock goes: waiting
//! in a buffer, not yet done where chance has a say, and done with each outcome.

use std::collections::BTreeMap;
use std::ops::Range;

use super::inequality::Inequality;
use super::routes::{Cut, Kind, Node, Routes};
use crate::line::routing::reached;
use crate::line::{Line, Outcome, Status};

pub(super) struct Positions {
    /// Has one node for each position.
    pub routes: Routes,
    /// The jobs at each position: their step, and the statuses that are alike there.
    jobs: Vec<(usize, Vec<Status>)>,
    /// Empty for a step that no job reaches.
    of_step: Vec<Range<usize>>,
}

impl Positions {
    pub(super) fn of(line: &Line) -> Self {
        let (mut jobs, mut of_step) = (Vec::new(), vec![0..0; line.steps().len()]);
        let next: Vec<_> = line.steps().iter().map(|step| step.next.clone()).collect();
        let first: Vec<_> = (0..next.len()).filter(|&step| line.steps()[step].first).collect();
        let is_reached = reached(&next, &first);
        for &step in line.flow_order().iter().filter(|&&step| is_reached[step]) {
            let first = jobs.len();
            jobs.extend(alike_statuses(line, step).into_iter().map(|statuses| (step, statuses)));
            of_step[step] = first..jobs.len();
        }
        let mut positions = Self { routes: Routes::default(), jobs, of_step };
        positions.routes = positions.link(line);
        positions
    }

    fn link(&self, line: &Line) -> Routes {
        // For each station, the resource that a job in service holds. Its buffer stands before it.
        let (mut capacities, mut resources) = (Vec::new(), Vec::new());
        for station in line.stations() {
            capacities.extend(station.buffer.filter(|&places| places > 0));
            resources.push(capacities.len());
            capacities.push(if station.buffer.is_some() { station.servers } else { station.slots });
        }
        let position = |step: usize, status: Status| {
            let found = self.of_step[step].clone().find(|&at| self.jobs[at].1.contains(&status));
            found.expect("a step has a position for each status in which jobs arrive")
        };
        let (mut nodes, mut entries) = (Vec::new(), Vec::new());
        for (at, (step, statuses)) in self.jobs.iter().enumerate() {
            let described = &line.steps()[*step];
            let mut node = Node::new(at, resources[described.station]);
            let arrival = |&to: &usize| vec![position(to, line.status_after_move(*step, to))];
            match *statuses.last().expect("a position has a status") {
                Status::Waiting => {
                    (node.resource, node.kind) = (node.resource - 1, Kind::Waiting);
                    node.next = vec![vec![at + 1]];
                }
                Status::InService => node.next = vec![(at + 1..self.of_step[*step].end).collect()],
                Status::Done(outcome) => {
                    let outcome = &described.outcomes[outcome];
                    node.next = outcome.next.iter().map(arrival).collect();
                    node.exit = outcome.may_end || outcome.next.is_empty();
                    if statuses.len() == 1 {
                        node.kind = kind_of(outcome);
                        node.is_gone = outcome.next.is_empty();
                    }
                }
            }
            if described.first && statuses.contains(&Status::InService) {
                entries.push(vec![at]);
            }
            nodes.push(node);
        }
        Routes { capacities, nodes, entries }
    }

    pub(super) fn step(&self, position: usize) -> usize {
        self.jobs[position].0
    }

    pub(super) fn is_whole_step(&self, position: usize) -> bool {
        self.of_step[self.step(position)].len() == 1
    }

    /// The step of a position, with each of its statuses.
    pub(super) fn jobs(&self, position: usize) -> impl Iterator<Item = (usize, Status)> {
        let (step, statuses) = &self.jobs[position];
        statuses.iter().map(|&status| (*step, status))
    }

    /// Whether each step is one position, as it is without buffers and chance.
    pub(super) fn are_steps(&self) -> bool {
        self.of_step.iter().all(|positions| positions.len() == 1)
    }

    /// The most jobs that an unlimited resource holds; `None` if they can pile up. They cannot
    /// where every job is loaded onto a server and leaves from it.
    pub(super) fn most_held(&self, line: &Line, resource: usize) -> Option<u32> {
        let mut most = 1;
        for at in self.routes.nodes_at(resource) {
            let step = self.jobs[at].0;
            if !self.routes.nodes[at].is_last() || line.steps_before(step).next().is_some() {
                return None;
            }
            most = line.stations()[line.steps()[step].station].servers;
        }
        Some(most)
    }

    /// A cut over positions, in terms of the line's steps.
    pub(super) fn inequality(&self, cut: &Cut) -> Inequality {
        let is_held = |at: usize| !self.routes.nodes[at].is_gone;
        let mut heaviest = BTreeMap::new();
        for &(at, weight) in cut.terms.iter().filter(|&&(at, _)| is_held(at)) {
            let most = heaviest.entry(self.jobs[at].0).or_insert(0);
            *most = weight.max(*most);
        }
        let mut exceptions = Vec::new();
        for (&step, &most) in &heaviest {
            for at in self.of_step[step].clone().filter(|&at| is_held(at)) {
                let found = cut.terms.binary_search_by_key(&at, |&(position, _)| position);
                let weight = found.map_or(0, |term| cut.terms[term].1);
                if weight < most {
                    exceptions.extend(self.jobs[at].1.iter().map(|&status| (step, status, weight)));
                }
            }
        }
        Inequality::new(heaviest, exceptions, cut.bound)
    }

    /// The inverse of [`inequality`](Self::inequality).
    pub(super) fn cut(&self, inequality: &Inequality) -> Cut {
        let positions = inequality.steps().flat_map(|step| self.of_step[step].clone());
        let terms =
            positions.map(|at| (at, inequality.weight(self.jobs[at].0, self.jobs[at].1[0])));
        Cut { terms: terms.collect(), bound: inequality.bound() }
    }
}

/// The statuses of each position of `step`, in the order in which a job has them.
fn alike_statuses(line: &Line, step: usize) -> Vec<Vec<Status>> {
    let described = &line.steps()[step];
    let mut positions = match line.stations()[described.station].buffer {
        None => vec![vec![Status::Waiting, Status::InService]],
        Some(_) if line.has_queue(step) => vec![vec![Status::Waiting], vec![Status::InService]],
        Some(_) => vec![vec![Status::InService]],
    };
    if described.outcomes.len() == 1 || described.next.is_empty() {
        positions.last_mut().expect("it has just been filled").push(Status::Done(0));
    } else {
        positions.extend((0..described.outcomes.len()).map(|outcome| vec![Status::Done(outcome)]));
    }
    positions
}

fn kind_of(outcome: &Outcome) -> Kind {
    match (outcome.is_scrap, outcome.is_rework) {
        (true, _) => Kind::Scrapped,
        (false, true) => Kind::Failed,
        (false, false) => Kind::Served,
    }
}
