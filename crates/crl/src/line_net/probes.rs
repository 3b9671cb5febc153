//! The functions of the marking whose long-run means the figures of a line need.

use parsched_net::{BinaryOp, Expr, PlaceId};

use super::{LineNet, OperationKind};

/// One such function. A simulator can read it faster than its [expression](LineNet::probes).
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Probe(Form);

#[derive(Clone, Debug, PartialEq, Eq)]
enum Form {
    /// The finished jobs or batches, but no more than the idle servers, if those are given.
    Blocked(Vec<PlaceId>, Option<PlaceId>),
    /// 1 if a resource has no free unit while both places of some pair have a token.
    Awaited(PlaceId, Vec<[PlaceId; 2]>),
}

impl Probe {
    /// Its value where each place holds `tokens(place)`.
    #[inline]
    pub fn value(&self, tokens: impl Fn(PlaceId) -> u32) -> u32 {
        match &self.0 {
            Form::Blocked(done, idle) => {
                let done: u32 = done.iter().map(|&place| tokens(place)).sum();
                idle.map_or(done, |idle| done.min(tokens(idle)))
            }
            Form::Awaited(free, pairs) => (tokens(*free) == 0
                && pairs.iter().any(|&[a, b]| tokens(a) > 0 && tokens(b) > 0))
            .into(),
        }
    }

    fn expression(&self) -> Expr {
        let least = |a, b| Expr::binary(BinaryOp::Min, a, b);
        match &self.0 {
            Form::Blocked(done, idle) => {
                let done =
                    total(&done.iter().map(|&place| Expr::Tokens(place)).collect::<Vec<_>>());
                idle.iter().fold(done, |done, &idle| least(Expr::Tokens(idle), done))
            }
            Form::Awaited(free, pairs) => {
                let ready: Vec<_> =
                    pairs.iter().map(|&[a, b]| least(Expr::Tokens(a), Expr::Tokens(b))).collect();
                let is_taken =
                    Expr::binary(BinaryOp::Equal, Expr::Tokens(*free), Expr::Number(0.0));
                Expr::choose(is_taken, least(total(&ready), Expr::Number(1.0)), Expr::Number(0.0))
            }
        }
    }
}

impl LineNet {
    /// The functions of the marking whose long-run means [`performance`](Self::performance) needs: the
    /// blocked servers of each station, and then whether each resource is waited for.
    pub fn probes(&self) -> Vec<Expr> {
        self.quick_probes().iter().map(Probe::expression).collect()
    }

    /// The same as [`probes`](Self::probes).
    pub fn quick_probes(&self) -> Vec<Probe> {
        let blocked = (0..self.stations().len()).map(|station| self.blocked(station));
        blocked
            .chain((0..self.resources().len()).map(|resource| self.awaited(resource)))
            .map(Probe)
            .collect()
    }

    fn blocked(&self, station: usize) -> Form {
        let (line, steps) = (self.line(), self.line().steps_at(station));
        let finished = |step: usize| self.steps()[step].finished();
        if line.stations()[station].buffer.is_none() {
            return Form::Blocked(
                steps.flat_map(finished).collect(),
                Some(self.stations()[station].servers),
            );
        }
        let singles =
            steps.filter(|&step| line.steps()[step].equipment.batch == 1).flat_map(finished);
        let others = self.operations().iter().filter(|operation| {
            let step = match operation.kind {
                OperationKind::Blocked => Some(operation.step),
                OperationKind::Pick => operation.transfer.and_then(|transfer| transfer.from),
                _ => None,
            };
            step.is_some_and(|step| line.steps()[step].station == station)
        });
        Form::Blocked(singles.chain(others.map(|operation| operation.places[0])).collect(), None)
    }

    /// New jobs are always at hand, so only those in the line count as waiting.
    fn awaited(&self, resource: usize) -> Form {
        let (steps, mut pairs) = (self.line().steps(), std::collections::BTreeSet::new());
        for operation in self.operations() {
            let (step, nodes) = (&steps[operation.step], &self.steps()[operation.step]);
            let may_do = step.equipment.needs.iter().flatten().any(|&other| other == resource);
            match (operation.kind, operation.transfer) {
                (OperationKind::AwaitUnload, _) if may_do => {
                    pairs.insert([operation.places[0]; 2]);
                }
                (OperationKind::SetUp | OperationKind::Load | OperationKind::Run, _)
                    if operation.resources.contains(&resource) =>
                {
                    pairs.extend(
                        nodes.waiting.map(|jobs| [jobs, self.stations()[step.station].servers]),
                    );
                }
                (OperationKind::AwaitJob, Some(transfer)) if operation.resources == [resource] => {
                    let source = transfer
                        .from
                        .zip(transfer.outcome)
                        .map(|(from, at)| (&self.steps()[from], at));
                    pairs.extend(source.and_then(|(from, at)| {
                        Some([from.done_by_outcome[at]?, from.unclaimed[at]?])
                    }));
                }
                _ => {}
            }
        }
        Form::Awaited(self.resources()[resource].free, pairs.into_iter().collect())
    }
}

/// A balanced sum, so that many terms do not make a deep expression.
pub(super) fn total(terms: &[Expr]) -> Expr {
    match terms {
        [] => Expr::Number(0.0),
        [only] => only.clone(),
        _ => {
            let (left, right) = terms.split_at(terms.len() / 2);
            Expr::binary(BinaryOp::Add, total(left), total(right))
        }
    }
}
