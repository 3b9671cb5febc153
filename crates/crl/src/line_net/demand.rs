//! Arrivals and holding costs in the net, and the cut that makes its markings finite.

use parsched_net::{BinaryOp, Expr, NetBuilder, PlaceId};

use super::nodes::Nodes;
use super::probes::total;
use super::{LineNet, Role};
use crate::{Line, Station};

/// A limit on the jobs that have arrived and not left. Further arrivals are turned away.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Cut {
    /// The most jobs, those outside among them.
    pub jobs: u32,
    /// What the reward is charged for each unit of time with that many.
    pub charge: f64,
}

impl Cut {
    /// A cut from its parts.
    pub fn new(jobs: u32, charge: f64) -> Self {
        Self { jobs, charge }
    }
}

impl LineNet {
    /// The place of the jobs of `product` that [wait outside](Line::waits_outside), if they do.
    pub fn outside(&self, product: usize) -> Option<PlaceId> {
        self.shared.nodes.outside[product]
    }

    /// The places of all the jobs of `product`, those outside among them.
    pub fn jobs_of(&self, product: usize) -> impl Iterator<Item = PlaceId> + Clone {
        jobs_of(self.line(), &self.shared.nodes, product)
    }

    /// The places of the jobs that a [cap](Line::is_capped) counts.
    pub fn capped_places(&self) -> impl Iterator<Item = PlaceId> + Clone {
        let steps = self.line().steps().iter().zip(self.steps());
        steps
            .filter(|(step, _)| self.line().is_capped(step.product))
            .flat_map(|(_, nodes)| nodes.places_with_transfers())
    }

    /// The number of jobs that a [`Cut`] counts.
    pub fn arrived_jobs(&self) -> Expr {
        tokens_in(self.arrived_places())
    }

    /// How many queues the arrivals can fill without limit.
    pub fn open_queues(&self) -> usize {
        let line = self.line();
        let steps = line.steps().iter().zip(self.steps()).filter(|(step, nodes)| {
            line.products()[step.product].arrivals.is_some()
                && nodes.waiting.is_some()
                && line.stations()[step.station].slots == Station::UNLIMITED
        });
        steps.count() + self.shared.nodes.outside.iter().flatten().count()
    }

    fn arrived_places(&self) -> impl Iterator<Item = PlaceId> {
        let products = self.line().products().iter().enumerate();
        products
            .filter(|(_, product)| product.arrivals.is_some())
            .flat_map(|(at, _)| self.jobs_of(at))
    }

    pub(super) fn add_cut(&self, net: &mut NetBuilder, cut: Cut) {
        let has_room = Expr::binary(BinaryOp::Less, self.arrived_jobs(), cut.jobs.into());
        for (transition, role) in net.transitions_mut().iter_mut().zip(&self.shared.nodes.roles) {
            if matches!(role, Role::Arrive { .. }) {
                transition.guard = Some(has_room.clone());
            }
        }
        for place in self.arrived_places() {
            net.places_mut()[place.index()].bound_hint.get_or_insert(cut.jobs);
        }
        if let Some(mut reward) = self.shared.net.reward().cloned().filter(|_| cut.charge > 0.0) {
            let charge = Expr::choose(has_room, 0.into(), cut.charge.into());
            reward.rate = Some(total(&Vec::from_iter(reward.rate.into_iter().chain([charge]))));
            net.reward(reward);
        }
    }
}

fn jobs_of<'a>(
    line: &Line,
    nodes: &'a Nodes,
    product: usize,
) -> impl Iterator<Item = PlaceId> + Clone + use<'a> {
    let steps = nodes.steps[line.products()[product].steps.clone()].iter();
    steps.flat_map(|step| step.places_with_transfers()).chain(nodes.outside[product])
}

fn tokens_in(places: impl Iterator<Item = PlaceId>) -> Expr {
    total(&places.map(Expr::Tokens).collect::<Vec<_>>())
}

/// What all jobs cost in a unit of time; `None` if they cost nothing.
pub(super) fn holding_cost(line: &Line, nodes: &Nodes) -> Option<Expr> {
    let mut costs = Vec::new();
    for (index, product) in line.products().iter().enumerate() {
        let jobs = tokens_in(jobs_of(line, nodes, index));
        match product.holding_cost {
            0.0 => {}
            1.0 => costs.push(jobs),
            cost => costs.push(Expr::binary(BinaryOp::Multiply, cost.into(), jobs)),
        }
    }
    (!costs.is_empty()).then(|| total(&costs))
}
