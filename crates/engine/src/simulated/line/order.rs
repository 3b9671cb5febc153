//! Rankings without terms: an order of priority, with its holds and exceptions.

use parsched_crl::LineNet;
use parsched_floor::{alike, contested};
use parsched_net::TransitionId;
use parsched_policy::{Effect, Exception, Ranking};

/// The same ranking with the points 1, 2, 3 and so on, but with the uncontested actions above all
/// others, and in no exception. It must have no terms.
pub(super) fn renumbered(line: &LineNet, mut ranking: Ranking) -> Ranking {
    let uncontested = line.uncontested();
    let is_contested = |action: &TransitionId| uncontested.binary_search(action).is_err();
    ranking.exceptions.retain_mut(|exception| {
        exception.actions.retain(is_contested);
        !exception.actions.is_empty()
    });
    demote_unused(line, &mut ranking);
    // Each place in the order: its points, the action that settles a tie, and any exception.
    let contested = contested(line).into_iter();
    let mut places: Vec<_> = contested.map(|a| (ranking.points[a.index()], a, None)).collect();
    for (position, exception) in ranking.exceptions.iter().enumerate() {
        if let Effect::Points(points) = exception.effect {
            places.push((points, exception.actions[0], Some(position)));
        }
    }
    places.sort_by(|a, b| a.0.total_cmp(&b.0).then(b.1.cmp(&a.1)));
    ranking.points.fill(0.0);
    for action in uncontested {
        ranking.points[action.index()] = (places.len() + 1) as f64;
    }
    for (points, (_, action, exception)) in (1..).map(f64::from).zip(places) {
        match exception {
            Some(position) => ranking.exceptions[position].effect = Effect::Points(points),
            None => {
                for action in alike(line, action) {
                    ranking.points[action.index()] = points;
                }
            }
        }
    }
    ranking
}

/// A hold without conditions, unless there are no actions.
pub(super) fn hold_on(actions: Vec<TransitionId>) -> Option<Exception> {
    (!actions.is_empty()).then(|| Exception::new(actions, Vec::new(), Effect::Hold))
}

/// The actions that `ranking` holds whatever the state.
pub(super) fn always_held(ranking: &Ranking) -> Vec<TransitionId> {
    let holds = ranking
        .exceptions
        .iter()
        .filter(|rule| rule.effect == Effect::Hold && rule.conditions.is_empty());
    let mut held: Vec<_> = holds.flat_map(|hold| hold.actions.clone()).collect();
    held.sort_unstable();
    held
}

/// Ranks each setting out ahead that is always held just below the same errand for a job that is done. It
/// is then never taken, and needs no line on a card.
pub(super) fn demote_unused(line: &LineNet, ranking: &mut Ranking) {
    let held = always_held(ranking);
    for [usual, early] in line.early_pairs().filter(|[_, early]| held.contains(&early.first())) {
        for action in early.transitions() {
            ranking.points[action.index()] = ranking.points[usual.first().index()];
        }
    }
}
