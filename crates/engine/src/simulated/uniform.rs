//! The uniform policy as far as it can be simulated, which a survey of the net shows.

use std::time::Duration;

use parsched_net::{Control, Net};
use parsched_policy::{Policy, Space};
use parsched_sa::{SaError, Survey};

use super::budget::for_at_least;

/// The share of the time that the survey may take. If it needs more, refining is too slow for the
/// time allowed.
const SURVEY: f64 = 0.15;
/// It may take this long in any case, which is enough for a small net.
const LEAST_TIME: Duration = Duration::from_millis(300);

pub(super) fn survey(net: &Net, control: &Control) -> Result<Survey, SaError> {
    parsched_sa::survey_within(net, &for_at_least(&control.for_share_of_time(SURVEY), LEAST_TIME))
}

/// The policy, with a sentence if it is not the usual one.
pub(super) fn uniform(net: &Net, survey: &Survey) -> (Policy, Option<String>) {
    let mut policy = Policy::uniform_for(net);
    if !survey.is_tangled {
        return (policy, None);
    }
    policy.space = Space::Unrefined;
    let note = "Refining would take too long here, so the uniform policy picks among all \
                possible actions.";
    (policy, Some(note.to_owned()))
}
