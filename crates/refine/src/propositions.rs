//! Sufficient conditions for Eq. (6): that a set T1 of enabled decisions keeps the whole reach.

use std::collections::HashSet;

use parsched_net::{Marking, Net, PlaceId, TransitionId};

use crate::facts::is_order_free;
use crate::{MAX_UNTIMED_RUN, RefineError, paid_transitions};

/// Proposition 4, in the form that its proof supports.
///
/// Take any sequence σ of untimed transitions outside `kept` that can fire at `marking`. It must
/// not end at a tangible marking, and *every* member t of `kept` that can follow it must commute
/// to the front: tσ can fire too, with the same result. The paper asks this of only one member,
/// which is not enough. Sequences that meet chance or a paid transition are refused.
pub fn commutes_to_front(
    net: &Net,
    marking: &Marking,
    kept: &[TransitionId],
) -> Result<bool, RefineError> {
    let paid = paid_transitions(net);
    let after = |marking: &Marking, t| match net.enabled(marking)?.contains(&t) {
        true => net.fire(marking, t).map(Some),
        false => Ok(None),
    };
    // A state pairs the marking after σ with the marking after tσ, for each t where that exists.
    let fronts: Vec<_> = kept.iter().map(|&t| after(marking, t)).collect::<Result<_, _>>()?;
    if fronts.contains(&None) {
        return Ok(false);
    }
    let mut pending = vec![(marking.clone(), fronts)];
    let mut seen = HashSet::new();
    while let Some((current, fronts)) = pending.pop() {
        let enabled = net.enabled(&current)?;
        if enabled.is_empty() || enabled.iter().any(|t| !net[*t].is_decision() || paid.contains(t))
        {
            return Ok(false);
        }
        for transition in enabled {
            let next = net.fire(&current, transition)?;
            if let Some(position) = kept.iter().position(|&t| t == transition) {
                if fronts[position] != Some(next) {
                    return Ok(false);
                }
                continue;
            }
            let follow =
                |front: &Option<_>| front.as_ref().map_or(Ok(None), |m| after(m, transition));
            let state = (next, fronts.iter().map(follow).collect::<Result<Vec<_>, _>>()?);
            if seen.insert(state.clone()) {
                pending.push(state);
            }
        }
        if seen.len() > MAX_UNTIMED_RUN {
            return Err(RefineError::endless(net, marking));
        }
    }
    Ok(true)
}

/// Proposition 5: some member of `kept` shares no input place with the other enabled
/// transitions, and none of those feeds an untimed transition.
///
/// The proof needs a net like the paper's, so the answer is `false` if the untimed transitions
/// have chance, priorities, inhibitor arcs, capacities, expressions or rewards.
pub fn is_structurally_free(
    net: &Net,
    marking: &Marking,
    kept: &[TransitionId],
) -> Result<bool, RefineError> {
    let untimed = || net.transitions().iter().filter(|transition| !transition.is_timed());
    let is_ordinary = untimed().all(|transition| {
        transition.inhibitors.is_empty()
            && transition.outputs.iter().all(|arc| net[arc.place].capacity.is_none())
    });
    let enabled = net.enabled(marking)?;
    let are_options = kept.iter().all(|t| enabled.contains(t) && net[*t].is_decision());
    if !(is_ordinary && are_options && is_order_free(net, &paid_transitions(net))) {
        return Ok(false);
    }
    let dropped = || enabled.iter().filter(|t| !kept.contains(t)).map(|&t| &net[t]);
    let is_contested = |p: PlaceId| dropped().any(|t| t.inputs.iter().any(|arc| arc.place == p));
    let feeds_untimed = |p: PlaceId| untimed().any(|t| t.inputs.iter().any(|arc| arc.place == p));
    Ok(kept.iter().any(|&t| !net[t].inputs.iter().any(|arc| is_contested(arc.place)))
        && !dropped().any(|t| t.outputs.iter().any(|arc| feeds_untimed(arc.place))))
}
