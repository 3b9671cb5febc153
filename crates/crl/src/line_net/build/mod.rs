//! Building the net, with its nodes in the order of the paper's Table 1.
//!
//! Places: each step's waiting, in service, down and done; each station's servers and slots; the
//! turns of the mix; the monitors; and then those of any equipment and arrivals. Transitions, step by step: arrivals, loads,
//! moves into it, start, timed ones, exits.
//!
//! A token in a queue or in an operation *holds* some servers, slots, resources and room under the
//! supervisor. Each transition replaces some such tokens by others, and its remaining arcs are the
//! difference between what they hold.

mod endings;
mod places;
mod services;
mod transfers;

use std::collections::BTreeMap;

use parsched_net::{
    Expr, Net, NetBuilder, PlaceId, Reward, Timing, Transition, TransitionId, UnaryOp,
};

use super::nodes::Holdings;
use super::{ActionGroup, Details, Fill, Nodes, Operation, OperationKind, Role, Transfer, labels};
use crate::{Line, Station, Supervisor};

/// A time below this is none. Only a way between two positions that are all but equal can be so short.
const INSTANT: f64 = 1e-30;

pub(super) fn build(line: &Line, supervisor: &Supervisor) -> (Net, Nodes) {
    let steps = 0..line.steps().len();
    let mut inequalities = vec![Vec::new(); line.allocation().steps().len()];
    for (index, inequality) in supervisor.inequalities().iter().enumerate() {
        for step in inequality.steps() {
            inequalities[step].push(index);
        }
    }
    let mut builder = Builder {
        line,
        supervisor,
        net: NetBuilder::new("line"),
        nodes: Nodes { inequalities, ..Nodes::default() },
        reward: Reward::default(),
        known: BTreeMap::new(),
        sequels: Vec::new(),
        ended: 0,
    };
    builder.places();
    for step in steps {
        builder.arrivals(step);
        builder.loads(step);
        builder.moves(step);
        builder.starts(step);
        builder.unloads(step);
        builder.end_operations();
        builder.exits(step);
        builder.end_operations();
    }
    let holding_cost = super::demand::holding_cost(line, &builder.nodes);
    builder.reward.minimize = line.has_arrivals();
    builder.reward.rate = match line.has_arrivals() {
        true => holding_cost,
        false => holding_cost.map(|cost| Expr::unary(UnaryOp::Negate, cost)),
    };
    builder.net.reward(builder.reward);
    (builder.net.build().expect("a valid line gives a valid net"), builder.nodes)
}

struct Builder<'a> {
    line: &'a Line,
    supervisor: &'a Supervisor,
    net: NetBuilder,
    nodes: Nodes,
    reward: Reward,
    /// The operations so far, by all that tells them apart.
    known: BTreeMap<OperationKey, usize>,
    /// What follows each of them.
    sequels: Vec<Sequel>,
    /// How many of them have their ending transitions.
    ended: usize,
}

type OperationKey = (OperationKind, usize, Option<Transfer>, u32, Vec<usize>, u64, Sequel);

/// Where jobs go after an action or an operation.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Sequel {
    Operation(usize),
    /// The queue of this step.
    Queue(usize),
    /// The service ends, and chance draws each job's outcome.
    Outcomes,
    /// The job leaves as a good one.
    Exit,
    /// That is up to the action which ends the operation.
    Decided,
}

/// One transition, before the arcs of what its tokens hold.
#[derive(Clone, Default)]
struct Variant {
    /// What tells it from the others of its group.
    remarks: Vec<String>,
    takes: Vec<(PlaceId, u32)>,
    gives: Vec<(PlaceId, u32)>,
    /// Tokens that move from the first place to the second: the turn, a family, a robot's spot.
    swaps: Vec<(PlaceId, PlaceId)>,
    /// A place that must have a token, which stays.
    needs: Option<PlaceId>,
    /// Places that must have fewer tokens than this.
    inhibitors: Vec<(PlaceId, u32)>,
    details: Details,
}

impl Variant {
    fn taking(mut self, place: PlaceId, tokens: u32) -> Self {
        self.takes.push((place, tokens));
        self
    }

    /// Each of `some` together with each of `others`, whose details are kept.
    fn product(some: &[Self], others: &[Self]) -> Vec<Self> {
        let both = |one: &Self, other: &Self| Self {
            remarks: [&one.remarks[..], &other.remarks].concat(),
            takes: [&one.takes[..], &other.takes].concat(),
            gives: [&one.gives[..], &other.gives].concat(),
            swaps: [&one.swaps[..], &other.swaps].concat(),
            ..other.clone()
        };
        some.iter().flat_map(|one| others.iter().map(move |other| both(one, other))).collect()
    }
}

impl<'a> Builder<'a> {
    fn station(&self, step: usize) -> &'a Station {
        &self.line.stations()[self.line.steps()[step].station]
    }

    /// An action at the station of its step, which is the same move to the supervisor.
    fn group(&self, role: Role, outcome: Option<usize>, words: String) -> ActionGroup {
        let actor = self.line.steps()[role.step()].station;
        let in_allocation = Some((role, outcome));
        ActionGroup {
            words,
            role,
            actor,
            is_changeover: false,
            fill: None,
            is_early: false,
            transitions: 0..0,
            in_allocation,
        }
    }

    /// A variant that sends `jobs` to `sequel`.
    fn leading_to(&self, sequel: Sequel, jobs: u32) -> Variant {
        let mut variant = Variant::default();
        match sequel {
            Sequel::Operation(index) => {
                variant.gives.push((self.nodes.operations[index].places[0], 1));
                variant.details.begins = Some(index);
            }
            Sequel::Queue(step) => {
                variant.gives.extend(self.nodes.steps[step].waiting.map(|queue| (queue, jobs)))
            }
            Sequel::Exit => variant.details.good = jobs,
            Sequel::Outcomes | Sequel::Decided => unreachable!("these have several transitions"),
        }
        variant
    }

    fn add_decisions(
        &mut self,
        mut group: ActionGroup,
        variants: Vec<Variant>,
    ) -> Vec<TransitionId> {
        let first = self.nodes.roles.len();
        group.transitions = first..first + variants.len();
        let priority =
            if self.nodes.under_way.is_some() && group.fill != Some(Fill::Short) { 2 } else { 1 };
        for mut variant in variants {
            variant.details.group = Some(self.nodes.groups.len());
            variant.details.outcome =
                variant.details.outcome.or(group.in_allocation.and_then(|(_, outcome)| outcome));
            let label = match &variant.remarks[..] {
                [] => group.words.clone(),
                remarks => format!("{} ({})", group.words, remarks.join(", ")),
            };
            self.add(
                group.role,
                Transition::new("", Timing::Decision { priority }).label(label),
                variant,
            );
        }
        let added = group.transitions().collect();
        self.nodes.groups.push(group);
        added
    }

    fn add(&mut self, role: Role, mut transition: Transition, variant: Variant) -> TransitionId {
        let mut change = BTreeMap::<PlaceId, i64>::new();
        for (tokens, sign) in [(&variant.takes, -1), (&variant.gives, 1)] {
            for &(place, count) in tokens {
                *change.entry(place).or_default() += sign * i64::from(count);
                for &(pool, held) in &self.nodes.holdings[place.index()] {
                    *change.entry(pool).or_default() -= sign * i64::from(count) * held;
                }
            }
        }
        for &(from, to) in &variant.swaps {
            *change.entry(from).or_default() -= 1;
            *change.entry(to).or_default() += 1;
        }
        for (place, tokens) in change {
            transition = match tokens {
                ..0 => transition.input(place, -tokens as f64),
                0 => transition,
                1.. => transition.output(place, tokens as f64),
            };
        }
        if let Some(place) = variant.needs {
            transition = transition.input(place, 1).output(place, 1);
        }
        for (place, tokens) in variant.inhibitors {
            transition = transition.inhibitor(place, f64::from(tokens));
        }
        transition.name = format!("t{}", self.nodes.roles.len());
        self.nodes.roles.push(role);
        self.nodes.details.push(variant.details);
        let id = self.net.transition(transition);
        let product = &self.line.products()[self.line.steps()[role.step()].product];
        if variant.details.good > 0 && product.arrivals.is_none() {
            let value = if self.line.has_arrivals() { -product.value } else { product.value };
            self.reward.impulses.push((id, value * f64::from(variant.details.good)));
        }
        id
    }

    /// `operation`, of this mean time, and then `sequel`. One that takes no time is left out.
    fn timed(&mut self, operation: Operation, mean: f64, sequel: Sequel) -> Sequel {
        if mean < INSTANT {
            return sequel;
        }
        let time = Some(self.line.handling_time(mean));
        Sequel::Operation(self.operation(Operation { time, ..operation }, sequel))
    }

    /// The position of `operation`, which is added with its places if it is new.
    fn operation(&mut self, mut operation: Operation, sequel: Sequel) -> usize {
        let Operation { kind, step, transfer, jobs, time, .. } = operation;
        let time = time.map_or(0, |time| time.mean().to_bits());
        let key = (kind, step, transfer, jobs, operation.resources.clone(), time, sequel);
        if let Some(&known) = self.known.get(&key) {
            return known;
        }
        let (nodes, described) = (&self.nodes.steps[step], &self.line.steps()[step]);
        if kind == OperationKind::Run && described.equipment.is_one_run() {
            (operation.places, operation.down) = (nodes.in_service.clone(), nodes.down.clone());
        } else {
            let phases = if kind == OperationKind::Run { described.phases().len() } else { 1 };
            let fails = kind == OperationKind::Run && !nodes.down.is_empty();
            let (words, most) =
                (labels::operation(self.line, &operation), self.most_at_once(&operation));
            for phase in 0..phases {
                let words = format!("{words}{}", labels::phase(phase, phases));
                operation.places.push(self.place(format!("under way: {words}"), 0, most));
                operation.down.extend(
                    fails.then(|| self.place(format!("held up by a repair: {words}"), 0, most)),
                );
            }
        }
        for (places, is_down) in [(&operation.places, false), (&operation.down, true)] {
            let mut held: Holdings = match operation.transfer {
                Some(transfer) => self.held_by_transfer(&operation, transfer),
                None => self.held_by_service(&operation, is_down),
            };
            held.extend(operation.resources.iter().map(|&at| (self.nodes.resources[at].free, 1)));
            held.extend(
                self.nodes.under_way.filter(|_| operation.time.is_some()).map(|place| (place, -1)),
            );
            held.extend(self.held_up().filter(|_| kind == OperationKind::AwaitRoom));
            for place in places {
                self.nodes.holdings[place.index()].clone_from(&held);
            }
        }
        self.known.insert(key, self.sequels.len());
        self.sequels.push(sequel);
        self.nodes.operations.push(operation);
        self.sequels.len() - 1
    }

    fn most_at_once(&self, operation: &Operation) -> u32 {
        match operation.transfer {
            Some(_) => self.line.resources()[operation.resources[0]].count,
            None => self.station(operation.step).servers,
        }
    }
}
