//! A ranking with whole points, as every search delivers. What the terms give each action is then
//! one more sum that the firings keep up to date, so a choice has nothing to add up.

use std::collections::BTreeMap;

use parsched_crl::LineNet;
use parsched_net::PlaceId;
use parsched_policy::{Ranking, Scale};

use crate::MAX_JOBS;
use crate::compiled::{CompiledLine, Sum};
use crate::state::State;

/// Terms that read more places than this would take longer to prepare than a short run takes.
const MOST_PLACES: usize = 200_000;
/// No score is larger than this, so that none overflows a sum.
const LARGEST: f64 = (i32::MAX / 2) as f64;

/// An action's key has its score in the high half, and in the low half its position with the bits
/// flipped. So the largest key is that of the best action, and of equals the first.
#[derive(Clone, Debug)]
pub(crate) struct Scores {
    /// For each action, its key with the fixed points alone, and the position of its sum.
    keys: Vec<(i64, usize)>,
    /// An action is held below this key.
    least: i64,
}

impl Scores {
    /// `None` unless the ranking has [`whole_sums`], no exception and no level, and no station preempts.
    pub(super) fn compile(line: &LineNet, ranking: &Ranking) -> Option<(CompiledLine, Self)> {
        let has_levels = ranking.terms.iter().any(|term| term.scale != Scale::Linear);
        if !ranking.exceptions.is_empty() || has_levels || line.line().has_preemption() {
            return None;
        }
        let sums = whole_sums(line, ranking)?;
        let (compiled, positions) = CompiledLine::new(line, &sums);
        let mut keys = Vec::new();
        for ((action, firing), sum) in (0_u32..).zip(&compiled.firings).zip(positions) {
            let points = ranking.points[firing.transition.index()] as i64;
            keys.push((points << 32 | i64::from(!action), sum));
        }
        let least = if ranking.waits_below_zero { 0 } else { i64::MIN };
        Some((compiled, Self { keys, least }))
    }

    /// The best action whose gates are open, unless it is held.
    #[inline(always)]
    pub(super) fn best(&self, state: &State, is_idle: bool) -> Option<usize> {
        let mut best = i64::MIN;
        for word in 0..state.words {
            let key = |bit: u32| {
                let (fixed, sum) = self.keys[64 * word + bit as usize];
                fixed + (i64::from(state.sum(sum)) << 32)
            };
            // There are mostly one or two, and it cannot be foreseen which. So the first and the
            // last are taken together, even if they are the same.
            let mut open = state.open_actions(word);
            while open != 0 {
                let (first, last) = (open.trailing_zeros(), open.ilog2());
                best = best.max(key(first)).max(key(last));
                open &= !(1 << first | 1 << last);
            }
        }
        (best != i64::MIN && (best >= self.least || is_idle)).then_some(!(best as u32) as usize)
    }
}

/// What the terms give each action. `None` unless the points are whole numbers, and neither they nor
/// the terms are too large.
fn whole_sums(line: &LineNet, ranking: &Ranking) -> Option<Vec<Sum>> {
    let (net, terms) = (line.net(), &ranking.terms);
    let size: usize = terms.iter().flat_map(|t| &t.counts).map(|c| c.1.places.len()).sum();
    let mut points = ranking.points.iter().chain(terms.iter().map(|term| &term.points));
    if size > MOST_PLACES || points.any(|x| x.fract() != 0.0 || x.abs() > LARGEST) {
        return None;
    }
    let mut weights = vec![BTreeMap::new(); net.transitions().len()];
    for term in terms {
        for (action, count) in &term.counts {
            for &place in &count.places {
                *weights[action.index()].entry(place).or_insert(0.0) += term.points;
            }
        }
    }
    // A place holds at most all the jobs, or else what it starts with.
    let jobs = if line.is_bounded() { line.max_jobs() } else { MAX_JOBS };
    let most =
        |(&place, weight): (&PlaceId, &f64)| weight.abs() * f64::from(jobs.max(net[place].initial));
    let mut sums = Vec::new();
    for action in net.transition_ids().filter(|&id| net[id].is_decision()) {
        let weights = &weights[action.index()];
        if weights.iter().map(most).sum::<f64>() > LARGEST {
            return None;
        }
        sums.push(weights.iter().map(|(&place, &weight)| (place, weight as i32)).collect());
    }
    Some(sums)
}
