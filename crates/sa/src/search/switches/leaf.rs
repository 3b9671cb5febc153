//! The shares of one switch, or of one branch of its rules, and their projected step.

use parsched_policy::project;

use super::gradient::AdvantageSum;

/// The longest and the shortest step of a share. Long steps reach a corner in a few rounds; short
/// ones settle on a mixture.
const STRIDES: (f64, f64) = (0.4, 0.01);
/// A gradient this many standard errors long gets half the stride. A higher figure moves less
/// by chance, and more slowly.
const HALF_STRIDE_Z: f64 = 2.5;

#[derive(Clone, Debug)]
pub(super) struct Leaf {
    pub(super) shares: Vec<f64>,
    /// Shrinks when the shares turn back and grows when they go on, as in Kesten's rule.
    stride: f64,
    last_move: Vec<f64>,
}

/// Sums over leaves, in reward per round.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct StepTotals {
    /// The first-order gain of the steps taken.
    pub(super) gain: f64,
    /// What it would be if each gradient were one standard error long.
    pub(super) noise: f64,
    /// The gain of moving to the best option at once, with a standard error in its favour.
    pub(super) remaining_gain: f64,
}

/// What [`Leaf::shares`] makes of the shares.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Rounding {
    /// The likeliest option alone.
    Pure,
    /// The options that are well above the floor.
    Mixed,
    /// All options, with a floor this low.
    Floored,
}

impl Leaf {
    /// One step of Eqs (3) to (5): along the gradient, as far as it is sure, then back into the
    /// set of shares that are at least `floor`.
    pub(super) fn step(
        &mut self,
        advantages: &[AdvantageSum],
        floor: f64,
        totals: &mut StepTotals,
    ) {
        let floor = super::floor_for(floor, advantages.len());
        project(&mut self.shares, floor);
        let best = best(advantages);
        let error = |a: usize, b: usize| (advantages[a].variance + advantages[b].variance).sqrt();
        let spare = |option: usize| (self.shares[option] - floor).max(0.0);
        let options = 0..advantages.len();
        let optimistic_gain = |to: usize| -> f64 {
            let from = options.clone().filter(|&from| from != to);
            from.map(|from| {
                spare(from) * (advantages[to].gain - advantages[from].gain + error(to, from))
            })
            .sum()
        };
        totals.remaining_gain += options.clone().map(optimistic_gain).fold(0.0, f64::max);

        let old = self.shares.clone();
        for from in options.filter(|&from| from != best && error(best, from) > 0.0) {
            let z_score = (advantages[best].gain - advantages[from].gain) / error(best, from);
            let length = self.stride * z_score.powi(2) / (z_score.powi(2) + HALF_STRIDE_Z.powi(2));
            let moved = length.min((old[from] - floor).max(0.0));
            self.shares[from] -= moved;
            self.shares[best] += moved;
            totals.gain += moved * (advantages[best].gain - advantages[from].gain);
            totals.noise += moved * error(best, from);
        }
        let moves: Vec<_> = self.shares.iter().zip(&old).map(|(new, old)| new - old).collect();
        let agreement: f64 = moves.iter().zip(&self.last_move).map(|(a, b)| a * b).sum();
        self.stride *= if agreement < 0.0 { 0.6 } else { 1.25 };
        self.stride = self.stride.clamp(STRIDES.1, STRIDES.0);
        self.last_move = moves;
    }

    pub(super) fn new(shares: Vec<f64>) -> Self {
        Self { shares, stride: STRIDES.0, last_move: Vec::new() }
    }

    /// A leaf that takes each option as often as it was taken.
    pub(super) fn like(advantages: &[AdvantageSum]) -> Self {
        let taken = advantages.iter().map(|advantage| advantage.taken + 1e-9);
        let visits: f64 = taken.clone().sum();
        Self::new(taken.map(|taken| taken / visits).collect())
    }

    fn favourite(&self) -> usize {
        first_largest(self.shares.iter().copied())
    }

    pub(super) fn shares(&self, rounding: Rounding, floor: f64) -> Vec<f64> {
        let favourite = self.favourite();
        let kept = self.shares.iter().enumerate().map(|(option, &share)| match rounding {
            _ if option == favourite => share,
            Rounding::Mixed | Rounding::Floored if share > 2.0 * floor => share,
            Rounding::Floored => super::LAST_FLOOR,
            Rounding::Pure | Rounding::Mixed => 0.0,
        });
        let sum: f64 = kept.clone().sum();
        let mut shares: Vec<_> = kept.map(|share| (share / sum * 1e3).floor()).collect();
        shares[favourite] += 1e3 - shares.iter().sum::<f64>();
        shares.iter().map(|share| share / 1e3).collect()
    }
}

/// The option with the largest gain.
pub(super) fn best(advantages: &[AdvantageSum]) -> usize {
    first_largest(advantages.iter().map(|advantage| advantage.gain))
}

fn first_largest(values: impl Iterator<Item = f64>) -> usize {
    let largest = values.enumerate().reduce(|a, b| if b.1 > a.1 { b } else { a });
    largest.map_or(0, |(position, _)| position)
}
