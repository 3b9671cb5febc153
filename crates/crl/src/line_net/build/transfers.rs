//! The actions and operations of robots.
//!
//! A robot that is sent for a job is bound to it, and the supervisor counts the job on the gripper from
//! then on. The job keeps its slot until it has been picked up. So the supervisor's state is always one
//! that the floor is sure to come to, with no further decision but the pick.

use parsched_net::TransitionId;

use super::{Builder, Sequel, Variant};
use crate::Spot;
use crate::line::Status;
use crate::line_net::nodes::Holdings;
use crate::line_net::{ActionGroup, Operation, OperationKind, Role, Transfer};

impl Builder<'_> {
    pub(super) fn load_by_robot(
        &mut self,
        plain: ActionGroup,
        robot: usize,
    ) -> (ActionGroup, Vec<Variant>) {
        let transfer = Transfer { from: None, outcome: None, to: Some(plain.role.step()) };
        let pick = self.pick_and_carry(robot, transfer);
        let words = format!("{} by {}", plain.words, self.line.resources()[robot].name);
        let in_allocation = Some((Role::Load { step: self.in_allocation(transfer) }, None));
        let group = ActionGroup {
            words,
            actor: self.line.stations().len() + robot,
            in_allocation,
            ..plain
        };
        (group, self.approaches(robot, transfer, pick))
    }

    /// Sends a robot for a job that is done and, where its way is known, for one that need not be.
    pub(super) fn fetches(
        &mut self,
        robot: usize,
        (from, outcome): (usize, usize),
        to: Option<usize>,
        words: &str,
    ) -> Vec<TransitionId> {
        let transfer = Transfer { from: Some(from), outcome: Some(outcome), to };
        let pick = self.pick_and_carry(robot, Transfer { outcome: None, ..transfer });
        let wait = self.operation(part(OperationKind::AwaitJob, robot, transfer), pick);
        let early = self.approaches(robot, transfer, Sequel::Operation(wait));
        let needs = self.nodes.steps[from].done_by_outcome[outcome];
        let when_done = early.iter().map(|variant| Variant { needs, ..variant.clone() }).collect();

        let name = &self.line.resources()[robot].name;
        let group = ActionGroup {
            actor: self.line.stations().len() + robot,
            in_allocation: Some((
                Role::Move { from, to: self.in_allocation(transfer) },
                Some(outcome),
            )),
            ..self.group(Role::Fetch { from, to }, None, format!("{words} by {name}"))
        };
        let mut added = self.add_decisions(group.clone(), when_done);
        if self.line.steps()[from].outcomes.len() == 1 {
            let words = format!("send {name} ahead to {words}");
            added.extend(self.add_decisions(ActionGroup { words, is_early: true, ..group }, early));
        }
        added
    }

    /// The way to the job from each spot at which the robot can stand, the nearest first.
    fn approaches(&mut self, robot: usize, transfer: Transfer, then: Sequel) -> Vec<Variant> {
        let (line, (source, target)) = (self.line, self.ends_of(transfer));
        let (mut spots, left_at) =
            (self.nodes.resources[robot].spots.clone(), self.nodes.resources[robot].at(target));
        let distance = |spot| (line.position(spot) - line.position(source)).abs();
        spots.sort_by(|a, b| distance(a.0).total_cmp(&distance(b.0)));
        let mut variants = Vec::new();
        for (spot, place) in spots {
            let travel = part(OperationKind::Travel, robot, transfer);
            let travel = self.timed(travel, line.travel_time(robot, spot, source), then);
            let mut variant = self.leading_to(travel, 1);
            variant.remarks.push(format!("from {}", line.spot_name(spot)));
            variant.swaps.extend(left_at.map(|left_at| (place, left_at)));
            variant.details.robot_at = Some(spot);
            variants.push(variant);
        }
        variants
    }

    /// The operations from picking the job up, made from the last one back.
    fn pick_and_carry(&mut self, robot: usize, transfer: Transfer) -> Sequel {
        let (handling, (source, target)) =
            (self.line.robot(robot).handling, self.ends_of(transfer));
        let arrival = match transfer.to {
            Some(to) => {
                let arrived = Transfer { from: None, ..transfer };
                let place = self.timed(
                    part(OperationKind::Place, robot, arrived),
                    handling,
                    Sequel::Queue(to),
                );
                Sequel::Operation(
                    self.operation(part(OperationKind::AwaitRoom, robot, arrived), place),
                )
            }
            None => self.timed(part(OperationKind::Place, robot, transfer), handling, Sequel::Exit),
        };
        let travel = self.line.travel_time(robot, source, target);
        let carry = self.timed(part(OperationKind::Carry, robot, transfer), travel, arrival);
        self.timed(part(OperationKind::Pick, robot, transfer), handling, carry)
    }

    /// The action that ends a robot's wait.
    pub(super) fn end_wait(&mut self, index: usize, transfer: Transfer) {
        let Operation { step, places, resources, .. } = self.nodes.operations[index].clone();
        let (line, robot) = (self.line, resources[0]);
        let (name, step_name) = (&line.resources()[robot].name, &line.steps()[step].name);
        let mut variant = self.leading_to(self.sequels[index], 1).taking(places[0], 1);
        let (role, words, in_allocation) = match transfer.from.zip(transfer.outcome) {
            Some((from, outcome)) => {
                variant
                    .takes
                    .extend(self.nodes.steps[from].done_by_outcome[outcome].map(|done| (done, 1)));
                variant.details.outcome = Some(outcome);
                let done = super::labels::done(line, from, outcome).replacen("jobs", "a job", 1);
                let to = transfer.to.map_or("the exit", |_| step_name);
                (
                    Role::Pick { from, to: transfer.to },
                    format!("pick up {done}, for {to}, by {name}"),
                    None,
                )
            }
            None => {
                let arrival = Role::Move { from: self.in_allocation(transfer), to: step };
                (
                    Role::Place { step },
                    format!("set a job down for {step_name} by {name}"),
                    Some((arrival, Some(0))),
                )
            }
        };
        let group = ActionGroup {
            actor: line.stations().len() + robot,
            in_allocation,
            ..self.group(role, None, words)
        };
        self.add_decisions(group, vec![variant]);
    }

    /// All but the robot itself. It holds the spot at which it will be free again.
    pub(super) fn held_by_transfer(&self, operation: &Operation, transfer: Transfer) -> Holdings {
        let (nodes, robot) =
            (&self.nodes.steps[operation.step], &self.nodes.resources[operation.resources[0]]);
        let mut held = match (operation.kind, transfer.to) {
            (OperationKind::Place, Some(to)) => self.held_at(to, Status::Waiting),
            _ => self.monitors_held(self.in_allocation(transfer), Status::InService),
        };
        held.extend(robot.at(self.ends_of(transfer).1).map(|place| (place, 1)));
        let carried = if transfer.to.is_some() { nodes.brought } else { nodes.taken_out };
        match (transfer.from, transfer.outcome) {
            (Some(from), Some(outcome)) => {
                held.extend(self.nodes.steps[from].unclaimed[outcome].map(|place| (place, 1)));
                let left = self.monitors_held(from, Status::Done(outcome));
                held.extend(left.into_iter().map(|(monitor, weight)| (monitor, -weight)));
            }
            _ => held.extend(carried.map(|place| (place, -1))),
        }
        if let (OperationKind::Pick, Some(from)) = (operation.kind, transfer.from) {
            held.extend(self.room_held(from, Status::Done(0)));
        }
        held
    }

    fn ends_of(&self, Transfer { from, to, .. }: Transfer) -> (Spot, Spot) {
        let spot =
            |step: Option<usize>, outside| step.map_or(outside, |step| self.line.spot_of(step));
        (spot(from, Spot::Entry), spot(to, Spot::Exit))
    }

    /// The step that stands for a transfer in the line's allocation.
    fn in_allocation(&self, transfer: Transfer) -> usize {
        let plant = self.line.allocation();
        let way_out = || plant.steps()[transfer.from?].next.last().copied();
        let step = transfer.to.map_or_else(way_out, |to| plant.steps_before(to).next());
        step.expect("each transfer is a step of the allocation")
    }
}

/// A new job is with its robot from the load on; any other, from the pick.
fn part(kind: OperationKind, robot: usize, transfer: Transfer) -> Operation {
    let step = transfer.to.or(transfer.from).expect("a transfer has a step at one end");
    let jobs = u32::from(transfer.outcome.is_none());
    Operation { transfer: Some(transfer), ..Operation::new(kind, step, jobs, &[robot]) }
}
