//! Preemption in the net: each event also undoes the start of every service that can be
//! interrupted.
//!
//! So after each event such a station chooses afresh, among its waiting jobs and those that it was serving.
//! It needs no decision of its own, and every order of priority is then a preemptive one. The times of
//! these services are exponential in the net, so nothing has to remember how far they had come.

use std::collections::{BTreeMap, BTreeSet};

use parsched_net::{
    BinaryOp, Expr, Marking, NetBuilder, PlaceId, Servers, Timing, Transition, TransitionId,
};

use super::{LineNet, Role};

/// The services of one step that can be interrupted.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Interruption {
    /// Its position in [`Line::steps`](crate::Line::steps).
    pub step: usize,
    /// The place of its jobs in service. One whose server is down is not interrupted.
    pub in_service: PlaceId,
    /// The decision that starts or resumes one.
    pub start: TransitionId,
    /// What an interruption of one changes: the opposite of what `start` does.
    pub effect: Vec<(PlaceId, i64)>,
}

impl LineNet {
    /// One for each step at a station that [preempts](crate::Station::preempts).
    pub fn interruptions(&self) -> Vec<Interruption> {
        let interruption = |step: usize| {
            let nodes = &self.steps()[step];
            let start = nodes.start.expect("such a step has a queue");
            let effect = self.shared.net[start].effect().expect("a decision's arcs are constant");
            let effect = effect.into_iter().map(|(place, tokens)| (place, -tokens)).collect();
            Interruption { step, in_service: nodes.in_service[0], start, effect }
        };
        (0..self.steps().len())
            .filter(|&step| self.line().is_interruptible(step))
            .map(interruption)
            .collect()
    }

    /// The same line, but the timed transitions of its net interrupt nothing. Their arcs are then constant.
    #[must_use]
    pub fn without_interruptions(&self) -> Self {
        if self.interrupts {
            Self { interrupts: false, ..self.clone() }.rebuilt()
        } else {
            self.clone()
        }
    }

    pub(super) fn add_interruptions(&self, net: &mut NetBuilder) {
        let interruptions = self.interruptions();
        let under_way: BTreeSet<_> =
            self.operations().iter().flat_map(|operation| operation.all_places()).collect();
        for (id, transition) in self.shared.net.transition_ids().zip(net.transitions_mut()) {
            // Nobody sees a phase end, and choosing again could load a further job.
            if transition.is_timed() && !matches!(self.role(id), Role::Phase { .. }) {
                interrupt_all(transition, &interruptions, &under_way);
            }
        }
    }
}

impl Interruption {
    /// Interrupts all these services, and returns how many they were.
    pub fn apply(&self, marking: &mut Marking) -> u32 {
        let jobs = marking[self.in_service];
        for &(place, tokens) in &self.effect {
            marking[place] = (i64::from(marking[place]) + tokens * i64::from(jobs)) as u32;
        }
        jobs
    }
}

/// `under_way` has the places of all operations.
fn interrupt_all(
    transition: &mut Transition,
    interruptions: &[Interruption],
    under_way: &BTreeSet<PlaceId>,
) {
    let own: BTreeMap<_, _> = transition.effect().into_iter().flatten().collect();
    // An arc that takes a whole place would make the enabling degree 1, so the rate counts the servers.
    let source =
        transition.inputs.iter().map(|arc| arc.place).find(|place| under_way.contains(place));
    if let (Timing::Timed { rate, servers }, Some(source)) = (&mut transition.timing, source) {
        if std::mem::replace(servers, Servers::Finite(1)) == Servers::Infinite {
            *rate = Expr::binary(BinaryOp::Multiply, rate.clone(), Expr::Tokens(source));
        }
        transition.guard = Some(Expr::binary(BinaryOp::Greater, Expr::Tokens(source), 0.into()));
    }
    for &Interruption { in_service, ref effect, .. } in interruptions {
        transition.inputs.retain(|arc| arc.place != in_service);
        transition.outputs.retain(|arc| arc.place != in_service);
        // The jobs that would be in service after the transition's own effect.
        let jobs = match own.get(&in_service) {
            Some(&change) => {
                let op = if change < 0 { BinaryOp::Subtract } else { BinaryOp::Add };
                Expr::binary(op, Expr::Tokens(in_service), (change.abs() as f64).into())
            }
            None => Expr::Tokens(in_service),
        };
        let mut arcs = Transition::decision("").input(in_service, Expr::Tokens(in_service));
        for &(place, tokens) in effect.iter().filter(|(place, _)| *place != in_service) {
            let weight = match tokens.abs() {
                1 => jobs.clone(),
                each => Expr::binary(BinaryOp::Multiply, (each as f64).into(), jobs.clone()),
            };
            arcs = if tokens > 0 { arcs.output(place, weight) } else { arcs.input(place, weight) };
        }
        transition.inputs.extend(arcs.inputs);
        transition.outputs.extend(arcs.outputs);
    }
}
