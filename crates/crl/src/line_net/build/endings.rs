//! The timed transitions: arrivals, the phases and ends of operations, failures and repairs.

use parsched_net::{PlaceId, Servers, Transition, TransitionId};

use super::{Builder, Sequel, Variant};
use crate::line_net::{Operation, OperationKind, Role, labels};
use crate::{Breakdowns, Phase};

impl Builder<'_> {
    pub(super) fn arrivals(&mut self, step: usize) {
        let index = self.line.steps()[step].product;
        let product = &self.line.products()[index];
        let Some(rate) = product.arrivals.filter(|_| step == product.steps.start) else { return };
        let queue = self.nodes.outside[index].or(self.nodes.steps[step].waiting);
        let label = format!("a job{} arrives", labels::of_product(self.line, product));
        self.add(
            Role::Arrive { step },
            Transition::timed("", rate).label(label),
            into(queue.expect("arrivals have a queue")),
        );
    }

    /// Adds the transitions that end the operations which have none yet.
    pub(super) fn end_operations(&mut self) {
        while let Some(operation) = self.nodes.operations.get(self.ended).cloned() {
            match (operation.time, operation.transfer) {
                (Some(time), _) => {
                    let phases = match operation.kind {
                        OperationKind::Run => self.line.steps()[operation.step].phases(),
                        _ => vec![Phase { advance: 0.0, finish: time.mean().recip() }],
                    };
                    self.nodes.operations[self.ended].ends = self.phases(&operation, &phases);
                    self.nodes.operations[self.ended].breakdown = self.breakdowns(&operation);
                }
                (None, Some(transfer)) => self.end_wait(self.ended, transfer),
                (None, None) => {}
            }
            self.ended += 1;
        }
    }

    /// Each token of `operation` in `place` takes it at `rate`.
    fn add_timed(
        &mut self,
        operation: &Operation,
        role: Role,
        label: String,
        (place, rate): (PlaceId, f64),
        variant: Variant,
    ) -> TransitionId {
        let servers =
            if self.most_at_once(operation) > 1 { Servers::Infinite } else { Servers::Finite(1) };
        self.add(role, Transition::served("", rate, servers).label(label), variant.taking(place, 1))
    }

    /// Returns the ways to end, each with the transition of the first phase that can.
    fn phases(&mut self, operation: &Operation, phases: &[Phase]) -> Vec<(f64, TransitionId)> {
        let (step, sequel, name) =
            (operation.step, self.sequels[self.ended], self.name_of(operation));
        let (role, verb, ways) = match sequel {
            Sequel::Outcomes => {
                (Role::Finish { step }, "finish", self.outcomes(step, operation.jobs))
            }
            _ => (
                Role::Proceed { step },
                "end",
                vec![(1.0, String::new(), self.leading_to(sequel, operation.jobs))],
            ),
        };
        let ways_to_finish = phases.iter().filter(|phase| phase.finish > 0.0).count();
        let mut ends = Vec::new();
        for (at, (phase, &place)) in phases.iter().zip(&operation.places).enumerate() {
            if phase.advance > 0.0 {
                let label = format!("end phase {} of {name}", at + 1);
                self.add_timed(
                    operation,
                    Role::Phase { step },
                    label,
                    (place, phase.advance),
                    into(operation.places[at + 1]),
                );
            }
            for (share, suffix, variant) in ways.iter().filter(|_| phase.finish > 0.0) {
                let label = format!("{verb} {name}{}{suffix}", labels::phase(at, ways_to_finish));
                let id = self.add_timed(
                    operation,
                    role,
                    label,
                    (place, phase.finish * share),
                    variant.clone(),
                );
                self.nodes.steps[step].finishes.extend((sequel == Sequel::Outcomes).then_some(id));
                ends.push((*share, id));
            }
        }
        ends.truncate(ways.len());
        ends
    }

    fn name_of(&self, operation: &Operation) -> String {
        let step = &self.line.steps()[operation.step];
        match operation.kind == OperationKind::Run && step.equipment.is_one_run() {
            true => step.name.clone(),
            false => labels::operation(self.line, operation),
        }
    }

    /// Each job draws its own outcome, so the ways to end have multinomial probabilities. Each comes with
    /// a suffix for its label.
    fn outcomes(&mut self, step: usize, jobs: u32) -> Vec<(f64, String, Variant)> {
        let (line, outcomes) = (self.line, &self.line.steps()[step].outcomes);
        let mut ways = Vec::new();
        for counts in compositions(jobs, outcomes.len()) {
            let (mut variant, mut suffix, mut staying) = (Variant::default(), String::new(), 0);
            // In logarithms, since the coefficient of a large batch overflows.
            let (mut log_share, mut drawn) = (0.0, 0);
            for (index, (outcome, &count)) in
                outcomes.iter().zip(&counts).enumerate().filter(|(_, (_, count))| **count > 0)
            {
                for nth in 1..=count {
                    drawn += 1;
                    log_share += (outcome.share * f64::from(drawn) / f64::from(nth)).ln();
                }
                match self.nodes.steps[step].done_by_outcome[index] {
                    Some(done) => {
                        variant.gives.push((done, count));
                        staying += count;
                    }
                    None if outcome.is_scrap => variant.details.scrap += count,
                    None => variant.details.good += count,
                }
                variant.details.outcome = (jobs == 1).then_some(index);
                match labels::outcome(line, step, index) {
                    words if jobs == 1 || words.is_empty() => suffix += &words,
                    words => suffix += &format!(", {count}{words}"),
                }
            }
            variant.gives.extend(self.blocked_by(step, staying).map(|blocked| (blocked, 1)));
            let share =
                variant.details.outcome.map_or(log_share.exp(), |only| outcomes[only].share);
            if share > NEGLIGIBLE {
                ways.push((share, suffix, variant));
            }
        }
        ways
    }

    fn breakdowns(&mut self, operation: &Operation) -> Option<[TransitionId; 2]> {
        let (step, phases) = (operation.step, operation.down.len());
        let Breakdowns { mtbf, mttr } = self.station(step).breakdowns?;
        let mut first = None;
        for (phase, (&working, &stopped)) in
            operation.places.iter().zip(&operation.down).enumerate()
        {
            let name = format!("{}{}", self.name_of(operation), labels::phase(phase, phases));
            let fail = self.add_timed(
                operation,
                Role::Fail { step },
                format!("break down at {name}"),
                (working, mtbf.recip()),
                into(stopped),
            );
            let repair = self.add_timed(
                operation,
                Role::Repair { step },
                format!("end a repair at {name}"),
                (stopped, mttr.recip()),
                into(working),
            );
            first.get_or_insert([fail, repair]);
        }
        first
    }
}

/// A way for a batch to end that is less likely than this is lost in the rounding of the others. No
/// single outcome is.
const NEGLIGIBLE: f64 = 1e-19;

fn into(place: PlaceId) -> Variant {
    Variant { gives: vec![(place, 1)], ..Variant::default() }
}

/// The ways to write `total` as a sum of so many `parts`, the first part descending.
fn compositions(total: u32, parts: usize) -> Vec<Vec<u32>> {
    if parts == 1 {
        return vec![vec![total]];
    }
    let with_first = |first: u32| {
        compositions(total - first, parts - 1)
            .into_iter()
            .map(move |rest| [vec![first], rest].concat())
    };
    (0..=total).rev().flat_map(with_first).collect()
}
