//! A line's twin with exponential times. Its net has the same conflicts, and far fewer markings.

use parsched_crl::LineNet;
use parsched_net::Control;

use crate::{Model, OptimizeOptions, Plan, solved};

/// A twin is solved up to this many markings, and with this share of the work that a line would get.
/// More delays the search on the true times, which does as well on a larger line.
const SMALL_TWIN: usize = 15_000;
const SHARE_OF_WORK: f64 = 0.12;

pub(crate) fn of(line: &LineNet) -> LineNet {
    let twin = line.line().with_exponential_times();
    let twin = LineNet::with_supervisor(&twin, line.supervisor().clone());
    twin.expect("times play no part in a supervisor").with_cap(line.cap())
}

/// The order, holds and exceptions that the exact method finds for the twin, as a plan for `line`;
/// `None` if the twin is not small, or `control` leaves no time. They often carry over.
pub(super) fn best_plan(
    line: &LineNet,
    options: &OptimizeOptions,
    control: &Control,
) -> Option<Plan> {
    let twin = of(line);
    if twin.size_estimate() > SMALL_TWIN as f64 {
        return None;
    }
    let mut options = OptimizeOptions { start: None, ..options.clone() };
    (options.run.method, options.run.max_states) = (None, Some(10 * SMALL_TWIN));
    options.run.control = control.clone();
    options.run.share_of_work = Some(SHARE_OF_WORK);
    let twin = Model::from(twin.with_cap(None));
    let plan = solved::optimize(&twin, &options, &options.run).ok()?.plan;
    plan.policy.sole_ranking().filter(|ranking| ranking.terms.is_empty())?;
    plan.carried(&twin, &line.clone().into())
}
