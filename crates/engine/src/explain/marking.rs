//! Refinement at one marking, step by step.

use parsched_net::packed::with_packed;
use parsched_net::{Control, Marking, Net, TransitionId};
use parsched_refine::{Action, Outcome, RefineError, Refiner};

use crate::EngineError;

/// What can happen at a marking, and which options refinement keeps.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Explained {
    /// The transitions that may fire: untimed ones, or at a tangible marking the timed ones.
    pub enabled: Vec<TransitionId>,
    /// Where decisions can lead: in a net without chance, the untimed tangible reach.
    pub outcomes: Vec<Outcome>,
    /// The options of a policy; none at a tangible marking.
    pub options: Vec<Opening>,
}

/// One option at a marking.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Opening {
    /// What it does.
    pub action: Action,
    /// The positions of the outcomes that can still be reached after it.
    pub outcomes: Vec<usize>,
    /// Whether refinement keeps it.
    pub kept: bool,
    /// If not, kept options that between them reach all its outcomes.
    pub covered_by: Vec<Action>,
}

/// Refines one marking of `net`, with the reasons.
pub fn explain(net: &Net, marking: &Marking) -> Result<Explained, EngineError> {
    explain_with(net, marking, &Control::default())
}

/// As [`explain`], until `control` stops it.
pub fn explain_with(
    net: &Net,
    marking: &Marking,
    control: &Control,
) -> Result<Explained, EngineError> {
    if marking.len() != net.places().len() {
        return Err(EngineError::ImpossibleState("it is a marking of another net".into()));
    }
    let mut explained = with_packed(net, |packed| {
        let (mut refiner, start) = (Refiner::new(packed), packed.pack(marking)?);
        refiner.obey(control);
        let outcomes = refiner.reach(&start)?;
        let kept = refiner.refine(&start)?.to_vec();
        let mut options = Vec::new();
        for action in refiner.options(&start)?.to_vec() {
            let ends_here =
                |outcome: &Outcome| outcome.then == Some(action) && outcome.marking == *marking;
            let reach = match (outcomes.iter().position(ends_here), action) {
                (None, Action::Fire(transition)) => {
                    let reach = refiner.reach(&packed.pack(&net.fire(marking, transition)?)?)?;
                    reach
                        .iter()
                        .filter_map(|outcome| outcomes.binary_search(outcome).ok())
                        .collect()
                }
                (here, _) => here.into_iter().collect(),
            };
            let kept = kept.contains(&action);
            options.push(Opening { action, outcomes: reach, kept, covered_by: Vec::new() });
        }
        Ok::<_, RefineError>(Explained { enabled: net.enabled(marking)?, outcomes, options })
    })?;
    let kept: Vec<_> = explained.options.iter().filter(|option| option.kept).cloned().collect();
    for option in explained.options.iter_mut().filter(|option| !option.kept) {
        let mut left = option.outcomes.clone();
        while !left.is_empty() {
            let covers =
                |other: &&Opening| left.iter().filter(|o| other.outcomes.contains(o)).count();
            let best = kept.iter().rev().max_by_key(covers).filter(|best| covers(best) > 0);
            let Some(best) = best else { break };
            left.retain(|outcome| !best.outcomes.contains(outcome));
            option.covered_by.push(best.action);
        }
    }
    Ok(explained)
}
