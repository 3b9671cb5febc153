//! A sample of the moments at which a draft decides, with all that could be done at each.
//!
//! Another draft is judged by following it from each such moment until time passes, and reading the
//! relative value of where it ends. By the performance difference lemma, that gives its gain to first
//! order. Two orders of actions that end in the same marking are worth the same, so only the pairs
//! of actions that refinement keeps apart can earn a rule.

use std::ops::Range;

use parsched_net::packed::{MarkingTable, Word};
use rand::Rng;

use super::draft::Dispatcher;
use super::policy_chain::{PolicyChain, Rows, act};
use super::problem::Problem;
use crate::progress::poll;
use crate::solver::Effort;
use crate::{ExactError, work};

/// The states whose events are sampled: this many, and one more for every so many in the chain. More
/// find rules for rarer cases, and slow each step.
const STATES: (usize, usize) = (1200, 40);
/// With more nodes than this for each of those states, half as many states are sampled.
const NODES_PER_STATE: usize = 40;
/// The sweeps that find the values of markings which the draft avoids end at this change, as a share
/// of what is earned between two events, or after so many.
const SETTLED: f64 = 1e-4;
const MOST_SWEEPS: usize = 30;

/// A *node* is a marking at which nothing is taken at once.
pub(super) struct Sample {
    /// The nodes that events lead to, each with the rate of those events.
    pub(super) moments: Vec<(u32, f64)>,
    starts: Vec<u32>,
    pub(super) options: Vec<Opening>,
    /// The value of letting time pass at each node; not a number where that is no option.
    values: Vec<f64>,
    /// Node after node, the value of each count.
    counts: Vec<u16>,
    width: usize,
}

#[derive(Clone, Copy)]
pub(super) struct Opening {
    pub(super) action: usize,
    pub(super) target: u32,
    pub(super) pay: f64,
}

impl Sample {
    /// The moments are drawn equally from `chain` and from `others`, but the values are those of
    /// `chain`.
    pub(super) fn new(
        problem: &Problem,
        chain: &PolicyChain,
        others: &[PolicyChain],
        random: &mut impl Rng,
        effort: &mut Effort,
    ) -> Result<Self, ExactError> {
        let mut size = STATES.0 + chain.markings.len() / STATES.1;
        let limit = NODES_PER_STATE * size;
        let share = 1.0 / (1 + others.len()) as f64;
        loop {
            let mut states = Vec::new();
            for source in others.iter().chain([chain]) {
                let (visits, size) = (&source.solution.visits, (share * size as f64).ceil());
                for (state, flow) in systematic_sample(visits, size, random.random()) {
                    states.push((source.markings.get(state as u32), share * flow));
                }
            }
            let limit = if size > 1 { limit } else { usize::MAX };
            if let Some((mut sample, nodes)) = Self::unfold(problem, &states, limit, effort)? {
                sample.appraise(problem, chain, &nodes, effort)?;
                sample.count(problem, &nodes, effort);
                return Ok(sample);
            }
            size /= 2;
        }
    }

    pub(super) fn nodes(&self) -> usize {
        self.values.len()
    }

    #[inline]
    pub(super) fn options_at(&self, node: u32) -> Range<usize> {
        self.starts[node as usize] as usize..self.starts[node as usize + 1] as usize
    }

    #[inline]
    pub(super) fn counts_at(&self, node: u32) -> &[u16] {
        &self.counts[node as usize * self.width..][..self.width]
    }

    /// The option that is taken at `node`; `None` if time passes.
    #[inline]
    pub(super) fn choice(&self, dispatcher: &Dispatcher, node: u32) -> Option<usize> {
        let counts = self.counts_at(node);
        let standing = |option: usize| {
            (dispatcher.standing(self.options[option].action, |at| counts[at].into()), option)
        };
        let (points, option) = self.options_at(node).map(standing).max()?;
        (points >= 0 || self.values[node as usize].is_nan()).then_some(option)
    }

    /// What following `dispatcher` from `node` earns, with the value of where it ends.
    #[inline]
    pub(super) fn outcome(&self, dispatcher: &Dispatcher, mut node: u32) -> f64 {
        let mut paid = 0.0;
        while let Some(option) = self.choice(dispatcher, node) {
            paid += self.options[option].pay;
            node = self.options[option].target;
        }
        paid + self.values[node as usize]
    }

    /// The untimed reach of the events at `states`; `None` if it has more than `limit` nodes.
    fn unfold(
        problem: &Problem,
        states: &[(&[Word], f64)],
        limit: usize,
        effort: &mut Effort,
    ) -> Result<Option<(Self, MarkingTable)>, ExactError> {
        let packed = problem.packed;
        let mut nodes = MarkingTable::new(packed.words());
        let (mut enabled, mut left, mut next) = (Vec::new(), Vec::new(), packed.initial());
        let mut moments = Vec::<(u32, f64)>::new();
        for &(here, flow) in states {
            packed.enabled_timed(here, &mut enabled)?;
            let rates = enabled.iter().map(|&transition| packed.intensity(here, transition));
            let total: f64 = rates.sum::<Result<_, _>>()?;
            for &transition in &enabled {
                next.copy_from_slice(here);
                packed.fire(&mut next, transition)?;
                act(problem, None, &mut next, &mut left)?;
                if !left.is_empty() {
                    let (node, is_new) = nodes.insert(&next);
                    moments.extend(is_new.then_some((node, 0.0)));
                    let chance = packed.intensity(here, transition)? / total;
                    moments[node as usize].1 += chance * flow;
                }
            }
        }
        let (starts, width) = (vec![0], problem.counts.len());
        let (options, values, counts) = Default::default();
        let mut sample = Self { moments, starts, options, values, counts, width };
        let mut here = packed.initial();
        while sample.nodes() < nodes.len().min(limit) {
            poll(&effort.control, sample.nodes())?;
            here.copy_from_slice(nodes.get(sample.nodes() as u32));
            packed.enabled_untimed(&here, &mut enabled)?;
            for &transition in &enabled {
                next.copy_from_slice(&here);
                packed.fire(&mut next, transition)?;
                let pay =
                    problem.pays[transition.index()] + act(problem, None, &mut next, &mut left)?;
                let action = problem.action_of[transition.index()].expect("none is taken at once");
                sample.options.push(Opening { action, target: nodes.insert(&next).0, pay });
            }
            sample.starts.push(sample.options.len() as u32);
            let may_end =
                enabled.is_empty() || (problem.may_wait && packed.can_time_pass(&here)?);
            sample.values.push(if may_end { 0.0 } else { f64::NAN });
        }
        effort.spend_time(work::PER_ARC_UNFOLDED * (sample.options.len() + nodes.len()) as u64);
        Ok((nodes.len() <= limit).then_some((sample, nodes)))
    }

    /// Sets the value of each node at which time may pass.
    fn appraise(
        &mut self,
        problem: &Problem,
        chain: &PolicyChain,
        nodes: &MarkingTable,
        effort: &mut Effort,
    ) -> Result<(), ExactError> {
        let ends: Vec<_> = (0..self.nodes()).filter(|&node| !self.values[node].is_nan()).collect();
        let marking = |node: usize| nodes.get(node as u32);
        let mut markings = chain.markings.clone();
        let states: Vec<_> = ends.iter().map(|&node| markings.insert(marking(node)).0).collect();
        let values = extended_values(problem, chain, &mut markings, effort)?;
        for (node, state) in ends.into_iter().zip(states) {
            self.values[node] = values[state as usize];
        }
        Ok(())
    }

    fn count(&mut self, problem: &Problem, nodes: &MarkingTable, effort: &mut Effort) {
        let (packed, width) = (problem.packed, self.width);
        // Adding a place's row of ones and zeros takes a few vector instructions.
        let mut rows = vec![vec![0u16; width]; packed.net().places().len()];
        for (position, count) in problem.counts.iter().enumerate() {
            for place in &count.places {
                rows[place.index()][position] = 1;
            }
        }
        let counted = packed.net().place_ids().zip(rows).filter(|(_, row)| row.contains(&1));
        let counted: Vec<_> = counted.collect();
        self.counts = vec![0; self.nodes() * width];
        for (node, values) in (0..).zip(self.counts.chunks_exact_mut(width.max(1))) {
            for (place, row) in &counted {
                let tokens = packed.tokens(nodes.get(node), *place).min(u16::MAX.into()) as u16;
                for (value, &is_counted) in values.iter_mut().zip(row).filter(|_| tokens > 0) {
                    *value = value.saturating_add(tokens * is_counted);
                }
            }
        }
        effort.spend_time(work::PER_COUNT_SUMMED * self.counts.len() as u64);
    }
}

/// The draft's values at all `markings`, which begin with those of its chain. The others lead into
/// the chain, so Gauss-Seidel sweeps soon settle them.
fn extended_values(
    problem: &Problem,
    chain: &PolicyChain,
    markings: &mut MarkingTable,
    effort: &mut Effort,
) -> Result<Vec<f64>, ExactError> {
    let (known, gain) = (chain.markings.len(), chain.solution.gain);
    let rows = Rows::explore(problem, &chain.draft.dispatcher(problem), markings, known, effort)?;
    let mut values = chain.solution.values.to_vec();
    let flows = &chain.solution.visits;
    let events: f64 = flows.iter().sum();
    values.resize(markings.len(), crate::solver::dot(flows, &values) / events);
    for _ in 0..MOST_SWEEPS {
        effort.control.check()?;
        effort.spend((rows.targets.len() + 3 * rows.earnings.len()) as u64);
        let mut change = 0.0f64;
        for (row, earning) in rows.earnings.iter().enumerate().rev() {
            let (mut total, mut ahead) = (0.0, earning - gain);
            for arc in rows.arcs(row) {
                total += rows.rates[arc];
                ahead += rows.rates[arc] * values[rows.targets[arc] as usize];
            }
            if total > 0.0 {
                change = change.max((ahead / total - values[known + row]).abs());
                values[known + row] = ahead / total;
            }
        }
        if change * events <= SETTLED * problem.scale {
            break;
        }
    }
    Ok(values)
}

/// About `size` positions, each with a chance in proportion to its weight, and with the weight that
/// it then stands for. `offset` is uniform between 0 and 1.
fn systematic_sample(weights: &[f64], size: f64, offset: f64) -> Vec<(usize, f64)> {
    // Weights above the step are taken for certain, which leaves more of the sample for the others.
    let mut step = weights.iter().sum::<f64>() / size;
    for _ in 0..4 {
        step = weights.iter().map(|weight| weight.min(step)).sum::<f64>() / size;
    }
    let (mut passed, mut sample) = (offset * step, Vec::new());
    for (position, &weight) in weights.iter().enumerate().filter(|&(_, &weight)| weight > 0.0) {
        passed += weight.min(step);
        if passed >= step {
            passed -= step;
            sample.push((position, weight.max(step)));
        }
    }
    sample
}
