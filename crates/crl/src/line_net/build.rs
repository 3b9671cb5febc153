//! Building the net, with its nodes in the order of the paper's Table 1.
//!
//! Places: each step's waiting, in service and done; each station's servers and slots; the turns
//! of the mix; the monitors. Transitions, step by step: loads, moves into it, start, timed ones.

use std::collections::BTreeMap;

use parsched_net::{Net, NetBuilder, Place, PlaceId, Reward, Servers, Transition, TransitionId};

use super::{Nodes, Role, StationNodes, StepNodes, labels, weights_by_step};
use crate::line::phases;
use crate::{Line, Supervisor};

pub(super) fn build(line: &Line, supervisor: &Supervisor) -> (Net, Nodes) {
    let mut builder = Builder {
        line,
        weights: weights_by_step(line, supervisor),
        net: NetBuilder::new("line"),
        nodes: Nodes::default(),
        reward: Reward::default(),
    };
    let steps = 0..line.steps().len();
    for step in steps.clone() {
        builder.step_places(step, supervisor);
    }
    builder.resource_places(supervisor);
    for step in steps {
        builder.loads(step);
        builder.moves_and_start(step);
        builder.service(step);
    }
    builder.net.reward(builder.reward);
    (builder.net.build().expect("a valid line gives a valid net"), builder.nodes)
}

struct Builder<'a> {
    line: &'a Line,
    weights: Vec<Vec<(usize, u32)>>,
    net: NetBuilder,
    nodes: Nodes,
    reward: Reward,
}

impl Builder<'_> {
    fn place(&mut self, label: String, tokens: u32, most: u32) -> PlaceId {
        let name = format!("p{}", self.net.places_mut().len());
        self.net.place(Place::new(name).label(label).tokens(tokens).bound_hint(most))
    }

    fn step_places(&mut self, index: usize, supervisor: &Supervisor) {
        let step = &self.line.steps()[index];
        let (name, station) = (&step.name, &self.line.stations()[step.station]);
        let limits = self.weights[index].iter();
        let limits = limits.map(|&(at, weight)| supervisor.inequalities()[at].bound() / weight);
        let most = limits.fold(station.slots, u32::min);
        let is_entered = self.line.steps_before(index).next().is_some();
        let waiting = is_entered.then(|| self.place(format!("jobs waiting for {name}"), 0, most));
        let phases = phases::fit(step).len();
        let in_service = (0..phases).map(|phase| {
            let label = format!("jobs in service at {name}{}", labels::phase(phase, phases));
            self.place(label, 0, most.min(station.servers))
        });
        let in_service = in_service.collect();
        let done =
            (!step.next.is_empty()).then(|| self.place(format!("jobs done with {name}"), 0, most));
        self.nodes.steps.push(StepNodes { waiting, in_service, done, ..StepNodes::default() });
    }

    fn resource_places(&mut self, supervisor: &Supervisor) {
        let line = self.line;
        for station in line.stations() {
            let mut pool =
                |what, count| self.place(format!("{what} at {}", station.name), count, count);
            let (servers, slots) =
                (pool("idle servers", station.servers), pool("free slots", station.slots));
            self.nodes.stations.push(StationNodes { servers, slots });
        }
        for (turn, &product) in line.turns().iter().enumerate() {
            let label = format!("turn {} of the mix: {}", turn + 1, line.products()[product].name);
            let place = self.place(label, u32::from(turn == 0), 1);
            self.nodes.turns.push(place);
        }
        for (number, inequality) in (1..).zip(supervisor.inequalities()) {
            let label = format!("room under inequality {number} of the supervisor");
            let place = self.place(label, inequality.bound(), inequality.bound());
            self.nodes.monitors.push(place);
        }
    }

    fn add(&mut self, role: Role, label: String, transition: Transition) -> TransitionId {
        let mut transition = transition.label(label);
        transition.name = format!("t{}", self.nodes.roles.len());
        self.nodes.roles.push(role);
        self.net.transition(transition)
    }

    fn station(&self, step: usize) -> StationNodes {
        self.nodes.stations[self.line.steps()[step].station]
    }

    /// Adds the net change in slots and monitors when a job goes from one step to another.
    fn relocate(
        &self,
        transition: Transition,
        from: Option<usize>,
        to: Option<usize>,
    ) -> Transition {
        let mut change = BTreeMap::new();
        for (step, sign) in from.map(|step| (step, 1)).into_iter().chain(to.map(|step| (step, -1)))
        {
            let monitors =
                self.weights[step].iter().map(|&(at, weight)| (self.nodes.monitors[at], weight));
            for (place, weight) in monitors.chain([(self.station(step).slots, 1)]) {
                *change.entry(place).or_insert(0) += sign * i64::from(weight);
            }
        }
        change.into_iter().fold(transition, |transition, (place, tokens)| match tokens {
            ..0 => transition.input(place, -tokens as f64),
            0 => transition,
            1.. => transition.output(place, tokens as f64),
        })
    }

    /// A decision that gives a server to a job.
    fn begin_service(&self, step: usize) -> Transition {
        let first_phase = self.nodes.steps[step].in_service[0];
        Transition::decision("").input(self.station(step).servers, 1).output(first_phase, 1)
    }

    fn loads(&mut self, step: usize) {
        let line = self.line;
        if !line.steps()[step].first {
            return;
        }
        let turns = line.turns();
        let product_turns =
            (0..turns.len()).filter(|&turn| turns[turn] == line.steps()[step].product);
        for turn in product_turns.map(Some).chain(turns.is_empty().then_some(None)) {
            let mut load = self.relocate(self.begin_service(step), None, Some(step));
            if let Some(turn) = turn {
                let ring = &self.nodes.turns;
                load = load.input(ring[turn], 1).output(ring[(turn + 1) % ring.len()], 1);
            }
            let id = self.add(Role::Load { step }, labels::load(line, step, turn), load);
            self.nodes.steps[step].loads.push(id);
        }
    }

    fn moves_and_start(&mut self, step: usize) {
        let line = self.line;
        let Some(waiting) = self.nodes.steps[step].waiting else { return };
        for from in line.steps_before(step) {
            let done = self.nodes.steps[from].done.expect("a step with a successor has done jobs");
            let transfer = Transition::decision("").input(done, 1).output(waiting, 1);
            let transfer = self.relocate(transfer, Some(from), Some(step));
            let id = self.add(
                Role::Move { from, to: step },
                labels::transfer(line, from, step),
                transfer,
            );
            self.nodes.steps[step].moves.push((from, id));
        }
        let label = format!("start {}", line.steps()[step].name);
        let start = self.begin_service(step).input(waiting, 1);
        self.nodes.steps[step].start = Some(self.add(Role::Start { step }, label, start));
    }

    fn service(&mut self, step: usize) {
        let described = &self.line.steps()[step];
        let is_parallel = self.line.stations()[described.station].servers > 1;
        let servers = if is_parallel { Servers::Infinite } else { Servers::Finite(1) };
        let StepNodes { in_service, done, .. } = self.nodes.steps[step].clone();
        let phases = phases::fit(described);
        let ways_to_finish = phases.iter().filter(|phase| phase.finish > 0.0).count();
        for (index, phase) in phases.iter().enumerate() {
            let timed =
                |rate: f64| Transition::served("", rate, servers).input(in_service[index], 1);
            if phase.advance > 0.0 {
                let label = format!("end phase {} of {}", index + 1, described.name);
                self.add(
                    Role::Phase { step },
                    label,
                    timed(phase.advance).output(in_service[index + 1], 1),
                );
            }
            if phase.finish > 0.0 {
                let finish = timed(phase.finish).output(self.station(step).servers, 1);
                let finish = match done {
                    Some(done) => finish.output(done, 1),
                    None => self.relocate(finish, Some(step), None),
                };
                let label =
                    format!("finish {}{}", described.name, labels::phase(index, ways_to_finish));
                let id = self.add(Role::Finish { step }, label, finish);
                self.nodes.steps[step].finishes.push(id);
                if done.is_none() {
                    self.reward.impulses.push((id, self.line.products()[described.product].value));
                }
            }
        }
    }
}
