//! The feasible set of Eqs (4) and (5).

/// Moves `shares` to the nearest point that sums to 1 with each share at least `floor`, the
/// paper's δ. A floor too high for that many shares gives equal shares.
pub fn project(shares: &mut [f64], floor: f64) {
    let floor = floor.min(1.0 / shares.len() as f64);
    let spare = 1.0 - floor * shares.len() as f64;
    // Measuring from the largest keeps the sum exact after a very long step.
    let largest = shares.iter().copied().fold(f64::NEG_INFINITY, f64::max);
    for share in shares.iter_mut() {
        *share -= largest;
    }
    let mut sorted = shares.to_vec();
    sorted.sort_unstable_by(|a, b| b.total_cmp(a));
    // The Euclidean projection lowers all shares by one level and clips them. That level is the
    // highest of those at which the k largest shares alone would use up what is spare.
    let (mut sum, mut level) = (0.0, f64::NEG_INFINITY);
    for (index, share) in sorted.into_iter().enumerate() {
        sum += share;
        level = level.max((sum - spare) / (index + 1) as f64);
    }
    for share in shares {
        *share = (*share - level).max(0.0) + floor;
    }
}
