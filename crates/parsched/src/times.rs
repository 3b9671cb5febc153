//! What a result must say of a line's processing times.

use indexmap::IndexMap;
use parsched_crl::{Line, Time};
use parsched_engine::Model;
use parsched_report::number::counted;
use serde::Serialize;

use crate::words;

/// A sentence names this many steps, and counts the rest.
const NAMED_STEPS: usize = 6;

/// The kind of a processing time.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Distribution {
    /// Always the same.
    Constant,
    /// Exponential.
    Exponential,
    /// A chain of exponential phases, which stands for a time of which only the scv is given.
    PhaseType,
    /// Gamma.
    Gamma,
    /// Lognormal.
    Lognormal,
    /// Uniform.
    Uniform,
    /// Triangular.
    Triangular,
}

impl Distribution {
    pub(crate) fn of(time: Time) -> Self {
        match time {
            Time::Constant { .. } => Self::Constant,
            Time::Exponential { .. } => Self::Exponential,
            Time::PhaseType { .. } => Self::PhaseType,
            Time::Gamma { .. } => Self::Gamma,
            Time::Lognormal { .. } => Self::Lognormal,
            Time::Uniform { .. } => Self::Uniform,
            Time::Triangular { .. } => Self::Triangular,
            time => unreachable!("{time} is of a kind that this crate must learn"),
        }
    }
}

/// The steps whose times the net of a line only fits, each with its true distribution.
pub(crate) fn fitted(model: &Model) -> IndexMap<String, Distribution> {
    let Some(line) = model.line().map(|line| line.line()) else { return IndexMap::new() };
    let steps = line.fitted_steps().map(|step| &line.steps()[step]);
    steps.map(|step| (step.name.clone(), Distribution::of(step.time))).collect()
}

/// What must stand beside anything that is read from the net of a line with fitted times.
pub(crate) fn fit_warning(model: &Model) -> Option<String> {
    let line = model.line()?.line();
    let times = times_of(line, line.fitted_steps().collect())?;
    Some(format!(
        "The net only fits {times} with exponential phases, so this shows that fit. `evaluate` and \
         `optimize` use the true times."
    ))
}

/// The same in short, for a text that may be kept without its warnings.
pub(crate) fn fit_remark(fitted: &IndexMap<String, Distribution>) -> Option<String> {
    let steps = counted(fitted.len(), "step");
    (!fitted.is_empty()).then(|| format!("This is of a net whose times are only a fit at {steps}."))
}

/// What must stand beside the figures of a line with times of which only the mean is given.
pub(crate) fn spread_note(line: &Line) -> Option<String> {
    let steps: Vec<_> = line.steps_without_spread().collect();
    let times =
        if steps.len() == line.steps().len() { "the times".into() } else { times_of(line, steps)? };
    Some(format!(
        "No spread (`sd` or `cv`) is given for {times}, so exponential ones are assumed, which \
         vary as much as their mean."
    ))
}

/// The same, unless they are bare rates: as in the paper, those are of exponential times by convention.
pub(crate) fn spread_warning(line: &Line) -> Option<String> {
    spread_note(line).filter(|_| !line.has_only_bare_rates())
}

/// What must stand beside the figures of a line with times of which only the scv is given.
pub(crate) fn phase_type_note(line: &Line) -> Option<String> {
    let is_assumed = |&step: &usize| matches!(line.steps()[step].time, Time::PhaseType { .. });
    let times = times_of(line, (0..line.steps().len()).filter(is_assumed).collect())?;
    Some(format!("No `distribution` is given for {times}, so a phase-type one is assumed."))
}

/// "the times of turn, mill and 3 more steps"; `None` without a step.
pub(crate) fn times_of(line: &Line, steps: Vec<usize>) -> Option<String> {
    let named = if steps.len() > NAMED_STEPS + 1 { NAMED_STEPS } else { steps.len() };
    let mut names: Vec<_> =
        steps[..named].iter().map(|&step| line.steps()[step].name.clone()).collect();
    if named < steps.len() {
        names.push(format!("{} more steps", steps.len() - named));
    }
    let times = if steps.len() == 1 { "time" } else { "times" };
    (!steps.is_empty()).then(|| format!("the {times} of {}", words::listed(&names, "and")))
}
