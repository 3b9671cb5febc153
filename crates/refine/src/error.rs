//! Why a marking could not be refined, with the evidence.

use std::collections::HashMap;

use parsched_net::packed::CausedByFiring;
use parsched_net::{FiringError, Marking, Net, TransitionId};

/// The most untimed firings in a row, and the most markings in one untimed reach.
pub const MAX_UNTIMED_RUN: usize = 1 << 20;

/// Markings that a diagnosis looks at; and for a wide net, those times its places and transitions.
const DIAGNOSIS_BUDGET: usize = 20_000;
const DIAGNOSIS_WORK: usize = 10_000_000;

/// Why a marking could not be refined.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum RefineError {
    /// A transition could not be fired.
    #[error(transparent)]
    Firing(#[from] FiringError),
    /// Untimed transitions can fire for ever.
    #[error(
        "time stops: from marking {marking} the untimed transitions {} can fire in a cycle for ever{}",
        cycle.join(", "),
        growing.as_ref().map_or(String::new(), |place| format!(", and place `{place}` is unbounded"))
    )]
    #[non_exhaustive]
    Cycle {
        /// Where the cycle starts.
        marking: String,
        /// The names of its transitions, in order.
        cycle: Vec<String>,
        /// A place that gains tokens at each turn.
        growing: Option<String>,
    },
    /// The untimed behaviour is past [`MAX_UNTIMED_RUN`].
    #[error(
        "the untimed transitions have more than {MAX_UNTIMED_RUN} ways or steps to go from \
         marking {0}: either time stops there, or its conflicts are too many to refine"
    )]
    TooLarge(String),
    /// The work was cancelled, or ran out of time.
    #[error(transparent)]
    Stopped(#[from] parsched_net::Stop),
}

impl CausedByFiring for RefineError {
    fn firing_error(&self) -> Option<&FiringError> {
        if let Self::Firing(error) = self { Some(error) } else { None }
    }
}

impl RefineError {
    /// Reports that the untimed `sequence` can be repeated for ever from `start`.
    pub fn cycle(net: &Net, start: &Marking, sequence: &[TransitionId]) -> Self {
        Self::Cycle {
            marking: net.describe(start),
            cycle: net.names(sequence),
            growing: net.grows_without_bound(start, sequence).map(|place| net[place].name.clone()),
        }
    }

    /// Explains why untimed firings from `start` did not come to an end.
    #[cold]
    pub fn endless(net: &Net, start: &Marking) -> Self {
        match find_cycle(net, start) {
            Ok(Some(cycle)) => cycle,
            Ok(None) => Self::TooLarge(net.describe(start)),
            Err(error) => error.into(),
        }
    }
}

/// A depth-first search for an untimed sequence that can be repeated. It passes no draw, since
/// chance may well leave such a cycle.
fn find_cycle(net: &Net, start: &Marking) -> Result<Option<RefineError>, FiringError> {
    let untimed = |marking: &Marking| -> Result<Vec<TransitionId>, FiringError> {
        let mut enabled = net.enabled(marking)?;
        let is_draw = enabled.iter().filter(|&&t| !net[t].is_decision()).count() > 1;
        enabled.retain(|&t| net[t].is_decision() || !(is_draw || net[t].is_timed()));
        enabled.reverse();
        Ok(enabled)
    };
    let mut path = vec![(start.clone(), untimed(start)?)];
    let budget =
        DIAGNOSIS_BUDGET.min(DIAGNOSIS_WORK / (net.places().len() + net.transitions().len()));
    let mut fired = Vec::new();
    let mut depth_of = HashMap::from([(start.clone(), 0)]);
    while let Some((marking, untried)) = path.last_mut() {
        let Some(transition) = untried.pop() else {
            path.pop();
            fired.pop();
            continue;
        };
        let next = net.fire(marking, transition)?;
        fired.push(transition);
        let seen = depth_of.get(&next).copied();
        let closed = seen.filter(|&depth| path.get(depth).is_some_and(|(m, _)| *m == next));
        let recent = path.len().saturating_sub(32)..path.len();
        let pumped = || recent.rev().find(|&at| pumps(net, &path[at].0, &next, &fired[at..]));
        if let Some(depth) = closed.or_else(pumped) {
            return Ok(Some(RefineError::cycle(net, &path[depth].0, &fired[depth..])));
        }
        if depth_of.len() >= budget {
            break;
        } else if seen.is_some() {
            fired.pop();
        } else {
            depth_of.insert(next.clone(), path.len());
            let untried = untimed(&next)?;
            path.push((next, untried));
        }
    }
    Ok(None)
}

fn pumps(net: &Net, from: &Marking, to: &Marking, sequence: &[TransitionId]) -> bool {
    from.iter().zip(to.iter()).all(|(before, after)| before <= after)
        && net.grows_without_bound(from, sequence).is_some()
}
