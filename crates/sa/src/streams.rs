//! Random numbers that do not depend on the number of threads.

use rand::SeedableRng;
use rand_xoshiro::Xoshiro256PlusPlus;

pub(crate) type Stream = Xoshiro256PlusPlus;

/// Work is dealt to this many lanes, each with its own cache, however many threads run them.
pub(crate) const LANES: usize = 8;

/// Streams that never overlap: each starts 2^128 draws after the one before.
pub(crate) fn streams(seed: u64) -> impl Iterator<Item = Stream> {
    std::iter::successors(Some(Stream::seed_from_u64(seed)), |stream| {
        let mut next = stream.clone();
        next.jump();
        Some(next)
    })
}
