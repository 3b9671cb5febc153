//! When the steady state of a cut net shows that the net itself has none.

use parsched_net::{Net, PlaceId, Servers, Timing};
use parsched_policy::Measures;

use super::cut::{Cut, HIGHEST, Spread, expressions, fires_on, touches};

/// A policy may let a queue fill before it turns to it, and under a low cut the best policy gains
/// by the jobs that are refused. A higher floor is safer, and leaves more nets to simulation.
const LEAST_CUT_WITH_DECISIONS: u32 = 700;

/// The cuts that are too low, if they show the net to be unstable. One full place can block the
/// places before it, so only some of them need be at fault.
pub(super) fn culprits(
    net: &Net,
    measures: &Measures,
    too_low: &[(Cut, Spread)],
) -> Option<Vec<(Cut, Spread)>> {
    for &(cut, spread) in too_low {
        let is_drained = net.transitions().iter().any(|t| touches(&t.inputs, cut.place));
        let only_counts = !is_drained && is_conclusive(net, &cut, &spread, too_low);
        if only_counts || (cut.tokens >= HIGHEST && spread.is_level()) {
            return Some(vec![(cut, spread)]);
        }
    }
    // A place that nothing drains any more may be in a deadlock that the cuts have caused.
    let overflows = |(cut, spread): &(Cut, Spread)| {
        is_conclusive(net, cut, spread, too_low)
            && fires_on(net, measures, |transition| &transition.inputs, cut.place)
    };
    too_low.iter().all(overflows).then(|| too_low.to_vec())
}

/// Whether the place crowds against this cut, and would against any higher one. That holds where
/// its drift is the same at every level above the thresholds, as in a quasi-birth-death process.
fn is_conclusive(net: &Net, cut: &Cut, spread: &Spread, too_low: &[(Cut, Spread)]) -> bool {
    let is_growing = |place: PlaceId| too_low.iter().any(|(other, _)| other.place == place);
    let depends_on_level = net.transitions().iter().any(|transition| {
        let scales = matches!(transition.timing, Timing::Timed { servers: Servers::Infinite, .. })
            && touches(&transition.inputs, cut.place)
            && transition.inputs.iter().all(|arc| is_growing(arc.place));
        scales || expressions(transition).any(|expr| expr.places().contains(&cut.place))
    });
    spread.is_saturated()
        && !depends_on_level
        && (!net.has_decisions() || cut.tokens >= LEAST_CUT_WITH_DECISIONS)
}
