//! Terms for a plain net, from its arcs alone.
//!
//! A place that starts empty is taken to hold work, and one that starts marked to hold resources.
//! Following the first kind downstream of a decision retraces the route of a job.

use parsched_net::{Arc, Count, Net, PlaceId, TransitionId};
use parsched_policy::Term;

/// The most firings downstream of a decision that a term looks. Each one more is a term to learn.
const DEPTH: usize = 8;
/// Terms for one decision and one place are offered only if they are at most this many.
const MAX_SINGLE_TERMS: usize = 128;

pub(super) fn terms(net: &Net) -> Vec<Term> {
    let mut takers = vec![Vec::new(); net.places().len()];
    for transition in net.transition_ids() {
        for place in work(net, &net[transition].inputs) {
            takers[place.index()].push(transition);
        }
    }
    let starts_delay = |decision: &TransitionId| {
        let mut next = work(net, &net[*decision].outputs).flat_map(|p| &takers[p.index()]);
        next.any(|&transition| net[transition].is_timed())
    };
    let decisions = || net.transition_ids().filter(|&transition| net[transition].is_decision());
    let (starts, others): (Vec<_>, Vec<_>) = decisions().partition(starts_delay);

    let mut terms = Vec::new();
    for (subject, group) in
        [("a decision that starts a delay", starts), ("a decision that starts no delay", others)]
    {
        let routes: Vec<_> = group.iter().map(|&t| downstream(net, &takers, t)).collect();
        for depth in 0..=DEPTH {
            let location = match depth {
                0 => "waiting for it".to_owned(),
                1 => "1 firing downstream".to_owned(),
                _ => format!("{depth} firings downstream"),
            };
            let count = |route: &Vec<Vec<_>>| {
                Count::new(format!("tokens {location}"), route[depth].clone())
            };
            let counts = group.iter().copied().zip(routes.iter().map(count)).collect();
            terms.push(Term::new(subject, format!("token {location}"), 0.0, counts));
        }
    }
    // All places if they are few, and otherwise those that the decision takes from.
    let is_small = decisions().count() * net.places().len() <= MAX_SINGLE_TERMS;
    let pairs = decisions().flat_map(|decision| {
        let takes = move |p: &PlaceId| net[decision].inputs.iter().any(|arc| arc.place == *p);
        net.place_ids().filter(move |p| is_small || takes(p)).map(move |place| (decision, place))
    });
    let pairs: Vec<_> = pairs.take(MAX_SINGLE_TERMS + 1).collect();
    if pairs.len() <= MAX_SINGLE_TERMS {
        terms.extend(pairs.into_iter().map(|(decision, place)| single(net, decision, place)));
    }
    terms
}

/// The places of work that a decision takes from, and those that are 1, 2, … firings on.
fn downstream(
    net: &Net,
    takers: &[Vec<TransitionId>],
    decision: TransitionId,
) -> Vec<Vec<PlaceId>> {
    let first: Vec<_> = work(net, &net[decision].outputs).collect();
    let onward = std::iter::successors(Some(first), |places| {
        let next = places.iter().flat_map(|place| &takers[place.index()]);
        let mut next: Vec<_> = next.flat_map(|&t| work(net, &net[t].outputs)).collect();
        next.sort_unstable();
        next.dedup();
        Some(next)
    });
    let inputs = work(net, &net[decision].inputs).collect();
    std::iter::once(inputs).chain(onward.take(DEPTH)).collect()
}

fn work(net: &Net, arcs: &[Arc]) -> impl Iterator<Item = PlaceId> {
    arcs.iter().map(|arc| arc.place).filter(|&place| net[place].initial == 0)
}

fn single(net: &Net, decision: TransitionId, place: PlaceId) -> Term {
    let location = net[place].words();
    let count = Count::new(format!("tokens in {location}"), [place]);
    Term::new(net[decision].words(), format!("token in {location}"), 0.0, vec![(decision, count)])
}
