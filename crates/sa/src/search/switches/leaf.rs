//! The shares of one switch, or of one branch of its rules, and their projected step.

use parsched_policy::project;

use super::evidence::Worth;

/// The longest and the shortest step of a share.
const STRIDES: (f64, f64) = (0.4, 0.01);
/// A gradient this many standard errors long gets half the stride.
const HALF_SURE: f64 = 2.5;

#[derive(Clone, Debug)]
pub(super) struct Leaf {
    pub(super) shares: Vec<f64>,
    /// Shrinks when the shares turn back and grows when they go on, as in Kesten's rule.
    stride: f64,
    last_move: Vec<f64>,
}

/// Sums over leaves, in reward per round.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Outlook {
    /// The first-order gain of the steps taken.
    pub(super) gain: f64,
    /// What it would be if each gradient were one standard error long.
    pub(super) noise: f64,
    /// The gain of moving to the best option at once, with a standard error in its favour.
    pub(super) promise: f64,
}

/// What [`Leaf::shares`] makes of the shares.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Form {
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
    pub(super) fn step(&mut self, worths: &[Worth], floor: f64, outlook: &mut Outlook) {
        let floor = super::floor_for(floor, worths.len());
        project(&mut self.shares, floor);
        let best = best(worths);
        let error = |a: usize, b: usize| (worths[a].variance + worths[b].variance).sqrt();
        let spare = |option: usize| (self.shares[option] - floor).max(0.0);
        let options = 0..worths.len();
        let hope = |to: usize| -> f64 {
            let from = options.clone().filter(|&from| from != to);
            from.map(|from| spare(from) * (worths[to].gain - worths[from].gain + error(to, from)))
                .sum()
        };
        outlook.promise += options.clone().map(hope).fold(0.0, f64::max);

        let old = self.shares.clone();
        for from in options.filter(|&from| from != best && error(best, from) > 0.0) {
            let sureness = (worths[best].gain - worths[from].gain) / error(best, from);
            let length = self.stride * sureness.powi(2) / (sureness.powi(2) + HALF_SURE.powi(2));
            let moved = length.min((old[from] - floor).max(0.0));
            self.shares[from] -= moved;
            self.shares[best] += moved;
            outlook.gain += moved * (worths[best].gain - worths[from].gain);
            outlook.noise += moved * error(best, from);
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
    pub(super) fn like(worths: &[Worth]) -> Self {
        let taken = worths.iter().map(|worth| worth.taken + 1e-9);
        let visits: f64 = taken.clone().sum();
        Self::new(taken.map(|taken| taken / visits).collect())
    }

    fn favourite(&self) -> usize {
        first_largest(self.shares.iter().copied())
    }

    pub(super) fn shares(&self, form: Form, floor: f64) -> Vec<f64> {
        let favourite = self.favourite();
        let kept = self.shares.iter().enumerate().map(|(option, &share)| match form {
            _ if option == favourite => share,
            Form::Mixed | Form::Floored if share > 2.0 * floor => share,
            Form::Floored => super::LAST_FLOOR,
            Form::Pure | Form::Mixed => 0.0,
        });
        let sum: f64 = kept.clone().sum();
        let mut shares: Vec<_> = kept.map(|share| (share / sum * 1e3).floor()).collect();
        shares[favourite] += 1e3 - shares.iter().sum::<f64>();
        shares.iter().map(|share| share / 1e3).collect()
    }
}

/// The option with the largest gain.
pub(super) fn best(worths: &[Worth]) -> usize {
    first_largest(worths.iter().map(|worth| worth.gain))
}

fn first_largest(values: impl Iterator<Item = f64>) -> usize {
    let largest = values.enumerate().reduce(|a, b| if b.1 > a.1 { b } else { a });
    largest.map_or(0, |(position, _)| position)
}
