//! Rewards with bounds that may be wide, and what such bounds prove.

use parsched_exact::{Evaluation, ExactError, Optimum};
use parsched_policy::{Estimate, Policy};

use crate::{EngineError, Model, Options};

/// A line's figures are sums over many places, or percentages, so this error in one place never
/// shows. Less spends solves on places that are hardly ever marked.
const NEGLIGIBLE_IN_A_LINE: f64 = 1e-9;
/// A net's probes are the probabilities near the cut of an unbounded place, which are not printed
/// and only have to be shown to be small.
const NEGLIGIBLE_AT_A_CUT: f64 = 1e-14;

/// Bounds on a reward. Wide ones hold all the same, but must be told.
#[derive(Clone, Copy, Debug)]
pub(super) struct Bounds {
    pub(super) reward: Estimate,
    pub(super) is_narrow: bool,
}

impl Bounds {
    pub(super) fn of_policy(
        model: &Model,
        policy: &Policy,
        solver: &parsched_exact::Options,
    ) -> Result<Self, ExactError> {
        match parsched_exact::reward(model.net(), policy, solver) {
            Ok(reward) => Ok(Self { reward, is_narrow: true }),
            Err(ExactError::NotConverged { bounds: Some(reward), .. }) => {
                Ok(Self { reward, is_narrow: false })
            }
            Err(error) => Err(error),
        }
    }

    pub(super) fn of_optimum(optimum: &Optimum) -> Self {
        Self { reward: optimum.reward(), is_narrow: optimum.is_narrow() }
    }

    /// The model must have a reward.
    pub(super) fn of_evaluation(evaluation: &Evaluation) -> Self {
        let reward = evaluation.measures.reward.expect("only a model with a reward is optimised");
        Self { reward, is_narrow: evaluation.is_narrow }
    }
}

/// Whether the bounds prove `one` better than `other` by this share of it. `sign` is -1 for a cost.
pub(super) fn beats(sign: f64, one: Estimate, other: Estimate, margin: f64) -> bool {
    one.scaled(sign).lower > other.scaled(sign).upper + margin * other.value.abs()
}

/// Runs `job` under a limit on its work, if there is one; see [`parsched_net::Control::within_work`].
pub(super) fn within_work<T, E: Into<EngineError>>(
    solver: &parsched_exact::Options,
    limit: Option<u64>,
    job: impl FnOnce(&parsched_exact::Options) -> Result<T, E>,
) -> Result<T, EngineError> {
    solver.control.within_work(limit, |control| {
        let mut solver = solver.clone();
        solver.control = control.clone();
        job(&solver).map_err(Into::into)
    })
}

pub(crate) fn solver_options(
    model: &Model,
    options: &Options,
) -> Result<parsched_exact::Options, EngineError> {
    let mut solver = options.for_exact(model)?;
    solver.negligible_probes = NEGLIGIBLE_AT_A_CUT;
    if model.line().is_some() {
        (solver.negligible_tokens, solver.negligible_probes) =
            (NEGLIGIBLE_IN_A_LINE, NEGLIGIBLE_IN_A_LINE);
    }
    Ok(solver)
}
