//! The places over which the options of a switch contend.

use indexmap::IndexSet;
use parsched_net::{Control, Marking, Net, PlaceId, TransitionId};
use parsched_refine::Action;

use crate::EngineError;

/// The most markings looked at for one option.
const MAX_MARKINGS: usize = 500;

/// The places through which an option is first disabled, when the other options go before it.
pub(super) fn contested(
    net: &Net,
    marking: &Marking,
    switch: &[Action],
    control: &Control,
) -> Result<Vec<PlaceId>, EngineError> {
    let mut places = Vec::new();
    for option in switch.iter().filter_map(|action| action.transition()) {
        let mut found = IndexSet::from([marking.clone()]);
        let mut next = 0;
        while let Some(at) = found.get_index(next).filter(|_| next < MAX_MARKINGS).cloned() {
            control.check()?;
            let obstacles = obstacles(net, &at, option);
            if !obstacles.is_empty() {
                places.extend(obstacles);
                break;
            }
            for other in
                net.enabled(&at)?.into_iter().filter(|&t| t != option && !net[t].is_timed())
            {
                found.insert(net.fire(&at, other)?);
            }
            next += 1;
        }
    }
    places.sort_unstable();
    places.dedup();
    Ok(places)
}

/// The places that keep `transition` from firing.
fn obstacles(net: &Net, marking: &Marking, transition: TransitionId) -> Vec<PlaceId> {
    if net.intensity(marking, transition).is_ok_and(|intensity| intensity > 0.0) {
        return Vec::new();
    }
    let (transition, tokens) = (&net[transition], |place| marking[place]);
    let is_met =
        |arc: &parsched_net::Arc| f64::from(marking[arc.place]) >= arc.weight.evaluate(&tokens);
    let lacking = transition.inputs.iter().filter(|arc| !is_met(arc));
    let inhibiting = transition.inhibitors.iter().filter(|arc| is_met(arc));
    let full =
        transition.outputs.iter().filter(|arc| net[arc.place].capacity == Some(marking[arc.place]));
    let mut places: Vec<_> = lacking.chain(inhibiting).chain(full).map(|arc| arc.place).collect();
    let guard = transition.guard.iter().filter(|guard| guard.evaluate(&tokens) == 0.0);
    places.extend(guard.flat_map(|guard| guard.places()));
    places
}
