//! The uniform policy as far as it can be simulated, which a survey of the net shows.

use std::time::Duration;

use parsched_net::Control;
use parsched_policy::{Policy, Space};
use parsched_sa::{SaError, Survey};

use crate::Model;

/// The share of the time that the survey may take. If it needs more, refining is too slow for the
/// time allowed.
const SURVEY: f64 = 0.15;
/// It may take this long in any case, which is enough for a small net.
const LEAST_TIME: Duration = Duration::from_millis(300);
/// Up to this [`Survey::novelty`], a run meets each marking often.
pub(super) const FAMILIAR: f64 = 0.3;

/// A line whose net is only a fit is walked with exponential times: its conflicts are the same, and
/// a walk through phases would meet few of them. One with arrivals is not walked: its queues are too long to refine.
pub(crate) fn survey(model: &Model, control: &Control) -> Result<Survey, SaError> {
    if model.open_line().is_some() {
        let mut survey = Survey::default();
        survey.is_tangled = true;
        return Ok(survey);
    }
    let control = control.for_share_of_time(SURVEY).for_at_least(LEAST_TIME);
    let Some(line) = model.line().filter(|_| model.is_fit()) else {
        return parsched_sa::survey_within(model.net(), &control);
    };
    let mut survey = parsched_sa::survey_within(super::line::twin::of(line).net(), &control)?;
    // The line simulator refines each new state from scratch, at ten times the cost of an event.
    survey.is_tangled |= survey.novelty > FAMILIAR || model.has_equipment();
    Ok(survey)
}

/// The policy, with a sentence if it is not the usual one.
pub(crate) fn uniform(model: &Model, survey: &Survey) -> (Policy, Option<String>) {
    let mut policy = Policy::uniform_for(model.net());
    if model.open_line().is_some() {
        return (Policy::uniform(Space::Unrefined), None);
    } else if !survey.is_tangled {
        return (policy, None);
    }
    policy.space = Space::Unrefined;
    let note = "Refining would take too long here, so the uniform policy picks among all \
                possible actions.";
    (policy, model.may_conflict().then(|| note.to_owned()))
}
