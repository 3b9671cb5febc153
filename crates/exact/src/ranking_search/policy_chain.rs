//! The Markov chain of one draft, over the markings at which it lets time pass.
//!
//! The chain is built anew for each draft. It is far smaller than the state space of all the
//! policies that may wait.

use std::sync::Arc;

use parsched_net::packed::{MarkingTable, Word};
use parsched_net::{FiringError, Stop, TransitionId};

use super::draft::{Dispatcher, Draft};
use super::problem::Problem;
use crate::graph::DecisionGraph;
use crate::policy_evaluator::{PolicyEvaluator, PolicySolution};
use crate::progress::poll;
use crate::solver::{Effort, Goal};
use crate::{ExactError, work};

/// The residual at which a draft counts as solved. The error of its gain is about the square, which
/// must stay well below a rule's price; less only takes longer.
const TOLERANCE: f64 = 1e-5;
/// The residual that is left when a trial is solved roughly, as a share of what its edit caused.
/// Less ranks trials more surely, and more slowly.
const ROUGH: f64 = 0.003;

/// The rows of consecutive states.
#[derive(Default)]
pub(super) struct Rows {
    /// Row `i` has the arcs from `starts[i]` to `starts[i + 1]`.
    pub(super) starts: Vec<u32>,
    pub(super) targets: Vec<u32>,
    pub(super) rates: Vec<f64>,
    /// For each unit of time.
    pub(super) earnings: Vec<f64>,
}

/// A draft with its chain, and a solution that may be rough.
pub(super) struct PolicyChain {
    pub(super) draft: Draft,
    pub(super) markings: MarkingTable,
    evaluator: PolicyEvaluator,
    pub(super) solution: PolicySolution,
}

impl PolicyChain {
    /// The gain of `draft`, from new visits and the values of the chain `near`.
    pub(super) fn rough(
        problem: &Problem,
        draft: Draft,
        near: Option<&Self>,
        effort: &mut Effort,
    ) -> Result<Self, ExactError> {
        let (dispatcher, mut root) = (draft.dispatcher(problem), problem.packed.initial());
        act(problem, Some(&dispatcher), &mut root, &mut Vec::new())?;
        let mut markings = MarkingTable::new(problem.packed.words());
        markings.insert(&root);
        let rows = Rows::explore(problem, &dispatcher, &mut markings, 0, effort)?;
        let graph = DecisionGraph::chain(&rows.starts, &rows.targets, &rows.rates, &rows.earnings);
        let evaluator = PolicyEvaluator::new(Arc::new(graph), &effort.control)?;
        let mut solution = evaluator.blank();
        if let Some(near) = near {
            let goal = Goal { reduction: ROUGH, tolerance: TOLERANCE, ..Goal::default() };
            let start = near.carried_over(&markings, &rows);
            solution = evaluator.gain(&evaluator.graph().shares(), &start, goal, effort)?;
        }
        Ok(Self { draft, markings, evaluator, solution })
    }

    /// Solves for the visits and the values in full.
    pub(super) fn solve(&mut self, effort: &mut Effort) -> Result<(), ExactError> {
        let shares = self.evaluator.graph().shares();
        self.solution = self.evaluator.sensitivities(&shares, &self.solution, TOLERANCE, effort)?.0;
        // Whether the work was enough must not depend on how the solve was split among threads.
        Ok(effort.control.check()?)
    }

    /// This solution as a start for another chain. A state that is new takes the value of one that
    /// leads to it.
    fn carried_over(&self, markings: &MarkingTable, rows: &Rows) -> PolicySolution {
        let (mut visits, mut values) = (vec![0.0; markings.len()], vec![0.0; markings.len()]);
        let mut reached = 1;
        for state in 0..markings.len() {
            if let Some(known) = self.markings.find(markings.get(state as u32)) {
                visits[state] = self.solution.visits[known as usize];
                values[state] = self.solution.values[known as usize];
            }
            for &target in &rows.targets[rows.arcs(state)] {
                if target as usize == reached {
                    values[reached] = values[state];
                    reached += 1;
                }
            }
        }
        PolicySolution { gain: f64::NEG_INFINITY, visits: visits.into(), values: values.into() }
    }
}

impl Rows {
    /// The rows of the `markings` from `first` on, and of all that they lead to, which are added.
    pub(super) fn explore(
        problem: &Problem,
        dispatcher: &Dispatcher,
        markings: &mut MarkingTable,
        first: usize,
        effort: &mut Effort,
    ) -> Result<Self, ExactError> {
        let (packed, net) = (problem.packed, problem.packed.net());
        let mut rows = Self { starts: vec![0], ..Self::default() };
        let (mut timed, mut untimed) = (Vec::new(), Vec::new());
        let (mut here, mut next) = (packed.initial(), packed.initial());
        let mut state = first;
        while state < markings.len() {
            poll(&effort.control, state)?;
            if state == problem.max_states {
                return Err(Stop::Deadline.into());
            }
            here.copy_from_slice(markings.get(state as u32));
            let rate = net.reward_rate(&|place| packed.tokens(&here, place))?;
            let mut earning = net.reward_sign() * rate;
            packed.enabled_timed(&here, &mut timed)?;
            for &transition in &timed {
                next.copy_from_slice(&here);
                packed.fire(&mut next, transition)?;
                let paid = act(problem, Some(dispatcher), &mut next, &mut untimed)?;
                let rate = packed.intensity(&here, transition)?;
                earning += rate * (problem.pays[transition.index()] + paid);
                rows.targets.push(markings.insert(&next).0);
                rows.rates.push(rate);
            }
            rows.starts.push(rows.targets.len() as u32);
            rows.earnings.push(earning);
            state += 1;
        }
        effort.spend_time(work::PER_ARC_FOLLOWED * rows.targets.len() as u64);
        Ok(rows)
    }

    #[inline]
    pub(super) fn arcs(&self, row: usize) -> std::ops::Range<usize> {
        self.starts[row] as usize..self.starts[row + 1] as usize
    }
}

/// Takes actions until time passes or, without a `dispatcher`, until one must be ranked. Returns
/// what they earn, and leaves those still possible in `enabled`.
#[inline]
pub(super) fn act(
    problem: &Problem,
    dispatcher: Option<&Dispatcher>,
    marking: &mut [Word],
    enabled: &mut Vec<TransitionId>,
) -> Result<f64, FiringError> {
    let (packed, mut paid) = (problem.packed, 0.0);
    loop {
        packed.enabled_untimed(marking, enabled)?;
        let Some(next) = choice(problem, dispatcher, marking, enabled)? else { return Ok(paid) };
        packed.fire(marking, next)?;
        paid += problem.pays[next.index()];
    }
}

#[inline]
fn choice(
    problem: &Problem,
    dispatcher: Option<&Dispatcher>,
    marking: &[Word],
    enabled: &[TransitionId],
) -> Result<Option<TransitionId>, FiringError> {
    let at_once = enabled.iter().find(|id| problem.action_of[id.index()].is_none());
    let Some(dispatcher) = dispatcher.filter(|_| at_once.is_none()) else {
        return Ok(at_once.copied());
    };
    if enabled.len() <= usize::from(!problem.may_wait) {
        return Ok(enabled.first().copied());
    }
    let value_of =
        |count: usize| problem.counts[count].evaluate(|p| problem.packed.tokens(marking, p));
    let mut best = (i32::MIN, enabled[0]);
    for &id in enabled {
        let action = problem.action_of[id.index()].expect("none is taken at once");
        best = best.max((dispatcher.standing(action, value_of), id));
    }
    let waits = best.0 < 0 && problem.packed.can_time_pass(marking)?;
    Ok((!waits).then_some(best.1))
}
