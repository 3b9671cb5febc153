//! Evidence that a net is unbounded: a *pump*, a sequence that adds tokens and can be repeated.
//!
//! The searches here only propose; [`Net::grows_without_bound`] gives the proof.

use std::hash::{BuildHasher, Hash, Hasher};
use std::ops::Range;

use parsched_net::packed::{PackedNet, Word, with_packed};
use parsched_net::{FiringError, Marking, Net, TransitionId};
use rustc_hash::{FxBuildHasher, FxHashMap};

use crate::ReachError;

/// How far back from the end of a way to look for a short pump. The time grows with its square.
const WINDOW: usize = 256;
/// Short and long candidates to put to the proof. More find rarer pumps, and delay every bounded net.
const SHORT_PROOFS: usize = 200;
const LONG_PROOFS: usize = 8;
/// A random walk has this many legs of this many firings. Longer legs show a slower drift.
const LEGS: usize = 8;
const LEG_LENGTH: usize = 1024;

/// Fails if a pump is found near the end of `way`, or along a random walk.
pub(crate) fn check_bounded(packed: &PackedNet, way: &[TransitionId]) -> Result<(), ReachError> {
    let net = packed.net();
    // An error on the walk is left to the exploration, which finds a short way to it.
    let on_walk = || with_packed(net, long_pump).ok().flatten();
    short_pump(packed, way)?.or_else(on_walk).map_or(Ok(()), Err)
}

/// Tries the stretches near the end of `way` that lose no token, shortest first.
fn short_pump(packed: &PackedNet, way: &[TransitionId]) -> Result<Option<ReachError>, FiringError> {
    let skipped = way.len().saturating_sub(WINDOW);
    let mut current = after(packed, &way[..skipped])?;
    let mut markings = vec![packed.unpack(&current)];
    for &transition in &way[skipped..] {
        packed.fire(&mut current, transition)?;
        markings.push(packed.unpack(&current));
    }
    let count = markings.len();
    let spans = (1..count).flat_map(|len| (len..count).map(move |to| (to - len, to)));
    let grows = |&(from, to): &(usize, usize)| {
        markings[from].iter().zip(markings[to].iter()).all(|(before, after)| before <= after)
    };
    let prove =
        |(from, to)| prove(packed.net(), &markings[from], way, skipped + from..skipped + to);
    Ok(spans.filter(grows).take(SHORT_PROOFS).find_map(prove))
}

/// Shortest ways seldom come round, so they miss a counter behind a large net. A random walk
/// shows which places drift upwards, and soon repeats a marking of the other places.
fn long_pump(packed: &PackedNet) -> Result<Option<ReachError>, FiringError> {
    let net = packed.net();
    let (walk, drifts) = random_walk(packed)?;
    if !drifts.contains(&true) {
        return Ok(None);
    }
    let mut last_seen = FxHashMap::default();
    let mut current = packed.initial();
    let mut candidates = Vec::new();
    for (step, &transition) in walk.iter().enumerate() {
        let (mut steady, mut heap) = (FxBuildHasher.build_hasher(), 0);
        for place in net.place_ids() {
            match (packed.tokens(&current, place), drifts[place.index()]) {
                (tokens, true) => heap += u64::from(tokens),
                (tokens, false) => tokens.hash(&mut steady),
            }
        }
        let before = last_seen.insert(steady.finish(), (step, heap));
        candidates.extend(before.filter(|&(_, was)| was < heap).map(|(from, _)| from..step));
        packed.fire(&mut current, transition)?;
    }
    Ok(candidates.into_iter().take(LONG_PROOFS).find_map(|span| {
        let start = after(packed, &walk[..span.start]).ok()?;
        prove(net, &packed.unpack(&start), &walk, span)
    }))
}

/// The firings of a fixed random walk, and for each place whether it gained in every leg.
fn random_walk(packed: &PackedNet) -> Result<(Vec<TransitionId>, Vec<bool>), FiringError> {
    let (mut current, mut walk, mut enabled) = (packed.initial(), Vec::new(), Vec::new());
    let mut drifts = vec![true; packed.net().places().len()];
    let mut random = 0u64;
    while walk.len() < LEGS * LEG_LENGTH && drifts.contains(&true) {
        let before = current.clone();
        for _ in 0..LEG_LENGTH {
            packed.enabled_untimed(&current, &mut enabled)?;
            if enabled.is_empty() {
                packed.enabled_timed(&current, &mut enabled)?;
            }
            // Knuth's linear congruential generator.
            random = random.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1);
            let Some(pick) = ((random >> 33) as usize).checked_rem(enabled.len()) else { break };
            packed.fire(&mut current, enabled[pick])?;
            walk.push(enabled[pick]);
        }
        for (place, drifts) in packed.net().place_ids().zip(&mut drifts) {
            *drifts &= packed.tokens(&current, place) > packed.tokens(&before, place);
        }
    }
    Ok((walk, drifts))
}

fn after(packed: &PackedNet, way: &[TransitionId]) -> Result<Vec<Word>, FiringError> {
    let mut marking = packed.initial();
    way.iter().try_for_each(|&transition| packed.fire(&mut marking, transition))?;
    Ok(marking)
}

/// The diagnosis, if `way[span]` pumps from `start`.
fn prove(
    net: &Net,
    start: &Marking,
    way: &[TransitionId],
    span: Range<usize>,
) -> Option<ReachError> {
    let place = net.grows_without_bound(start, &way[span.clone()])?;
    Some(ReachError::Unbounded {
        place: net[place].name.clone(),
        way: net.names(&way[..span.start]),
        pump: net.names(&way[span]),
    })
}
