//! Random numbers that do not depend on the number of threads.

use rand::SeedableRng;
use rand_xoshiro::Xoshiro256PlusPlus;

pub(crate) type Stream = Xoshiro256PlusPlus;

/// Work is dealt to this many workers, each with a cache, however many threads run them. More
/// could use more cores, but each must fill its cache and gets a shorter path.
pub(crate) const WORKERS: usize = 8;

/// Under one seed, each purpose has separate random numbers.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Purpose {
    Measuring,
    Learning,
    Starts,
    Survey,
}

/// Streams that never overlap: each starts 2^128 draws after the one before, and the purposes
/// are 2^192 draws apart.
pub(crate) fn streams(seed: u64, purpose: Purpose) -> impl Iterator<Item = Stream> {
    let mut first = Stream::seed_from_u64(seed);
    for _ in 0..purpose as usize {
        first.long_jump();
    }
    std::iter::successors(Some(first), |stream| {
        let mut next = stream.clone();
        next.jump();
        Some(next)
    })
}
