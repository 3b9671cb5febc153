//! The one or two tests that pick out the states at which a deviation pays, by beam search.

use parsched_policy::Threshold;

/// A selection is judged by its gain less this many standard errors. Among thousands, the best gain
/// is largely luck; more caution misses rules that apply seldom.
const CAUTION: f64 = 1.5;
/// The first tests for which a second is sought. More find a pair of which neither is good alone.
const BEAM: usize = 5;
/// So many more are chosen as if losses weighed this little, since the second test may remove them.
const LENIENT: (usize, f64) = (2, 0.3);
/// A second test must raise the score by this share.
const PRICE_OF_TEST: f64 = 0.1;

/// The position of a count, and what it must come to.
pub(super) type Test = (usize, Threshold);

/// Some advantages: their sum, and the sum of their squares, which bounds its variance.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(super) struct Sum {
    pub gain: f64,
    pub squares: f64,
}

/// The value of each count at a state, and the advantages met there.
pub(super) type Row<'a> = (&'a [u8], Sum);

impl Sum {
    pub(super) fn add(&mut self, other: Self) {
        self.gain += other.gain;
        self.squares += other.squares;
    }

    pub(super) fn of<'a>(rows: impl Iterator<Item = &'a Row<'a>>) -> Self {
        let mut total = Self::default();
        for (_, sum) in rows {
            total.add(*sum);
        }
        total
    }

    /// What the gain is likely to be at least.
    pub(super) fn score(self) -> f64 {
        self.gain - CAUTION * self.squares.max(0.0).sqrt()
    }

    /// Whether they differ only as the same advantages do when added in another order.
    fn is_nearly(self, other: Self) -> bool {
        (self.squares - other.squares).abs() <= 1e-9 * self.squares
            && (self.gain - other.gain).abs() <= 1e-9 * (self.gain.abs() + self.squares.sqrt())
    }
}

pub(super) fn passes(counts: &[u8], tests: &[Test]) -> bool {
    tests.iter().all(|&(count, threshold)| threshold.admits(counts[count].into()))
}

/// The best single test and, if it is better, the best pair, each with the sum of what passes.
pub(super) fn best_tests<'a>(rows: &[Row<'a>]) -> Vec<(Vec<Test>, Sum)> {
    let firsts = ranked_tests(rows);
    let Some(&(single, sum)) = firsts.first() else { return Vec::new() };
    let mut found = vec![(vec![single], sum)];
    let mut needed = sum.score() + PRICE_OF_TEST * sum.score().abs();
    let forgiven =
        |&(state, sum): &Row<'a>| (state, Sum { gain: sum.gain.max(LENIENT.1 * sum.gain), ..sum });
    let lenient = ranked_tests(&rows.iter().map(forgiven).collect::<Vec<_>>());
    for &(first, _) in firsts.iter().take(BEAM).chain(lenient.iter().take(LENIENT.0)) {
        let passing: Vec<_> = rows.iter().copied().filter(|row| passes(row.0, &[first])).collect();
        if let Some(&(second, sum)) = ranked_tests(&passing).first()
            && sum.score() > needed
        {
            needed = sum.score();
            found.truncate(1);
            found.push((vec![first, second], sum));
        }
    }
    found
}

/// For each count the best test that splits `rows`, the best first. Of tests that select the same,
/// only that of the first count is given.
pub(super) fn ranked_tests(rows: &[Row<'_>]) -> Vec<(Test, Sum)> {
    let counts = rows.first().map_or(0, |row| row.0.len());
    let values = 1 + rows.iter().flat_map(|row| row.0).copied().max().map_or(0, usize::from);
    let mut histograms = vec![Sum::default(); counts * values];
    for (state, sum) in rows {
        for (histogram, &value) in histograms.chunks_exact_mut(values).zip(*state) {
            histogram[usize::from(value)].add(*sum);
        }
    }
    let mut tests = Vec::<(Test, Sum)>::new();
    for (count, histogram) in histograms.chunks_exact(values).enumerate() {
        let met: Vec<_> = (0..).zip(histogram).filter(|(_, sum)| sum.squares > 0.0).collect();
        let (mut low, mut high, mut splits) = (Sum::default(), Sum::default(), Vec::new());
        for (lower, higher) in met.iter().zip(met.iter().rev()).take(met.len().saturating_sub(1)) {
            low.add(*lower.1);
            high.add(*higher.1);
            splits
                .extend([(Threshold::AtMost(lower.0), low), (Threshold::AtLeast(higher.0), high)]);
        }
        let best = splits.into_iter().max_by(|a, b| a.1.score().total_cmp(&b.1.score()));
        if let Some((threshold, sum)) = best
            && !tests.iter().any(|(_, other)| sum.is_nearly(*other))
        {
            tests.push(((count, threshold), sum));
        }
    }
    tests.sort_by(|a, b| b.1.score().total_cmp(&a.1.score()));
    tests
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_gain_in_one_corner_takes_two_tests() {
        let states: Vec<_> = (0..64).map(|n| [n % 4, n / 4 % 4, n / 16]).collect();
        let gain = |state: &[u8]| if state[0] >= 2 && state[2] == 0 { 1.0 } else { -0.5 };
        let rows: Vec<_> =
            states.iter().map(|s| (&s[..], Sum { gain: gain(s), squares: 0.01 })).collect();
        let (tests, sum) = best_tests(&rows).pop().unwrap();
        assert_eq!(tests, [(2, Threshold::AtMost(0)), (0, Threshold::AtLeast(2))]);
        assert_eq!(sum.gain, 8.0);
    }
}
