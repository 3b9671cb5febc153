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

/// Streams that never overlap: each starts 2^128 draws after the one before.
#[derive(Debug)]
pub(crate) struct Streams(Stream);

/// The streams of one purpose. The purposes are 2^192 draws apart.
pub(crate) fn streams(seed: u64, purpose: Purpose) -> Streams {
    let mut first = Stream::seed_from_u64(seed);
    for _ in 0..purpose as usize {
        first.long_jump();
    }
    Streams(first)
}

impl Streams {
    pub(crate) fn take_next(&mut self) -> Stream {
        let stream = self.0.clone();
        self.0.jump();
        stream
    }
}

impl Iterator for Streams {
    type Item = Stream;

    fn next(&mut self) -> Option<Stream> {
        Some(self.take_next())
    }
}
