//! Drawing processing times.

use parsched_crl::{Phase, Step, Time};
use rand::Rng;
use rand_distr::{Distribution, Exp1, Gamma, LogNormal, Triangular};

pub(crate) type Stream = rand_xoshiro::Xoshiro256PlusPlus;

#[derive(Clone, Debug)]
pub(crate) enum Sampler {
    Constant(f64),
    Exponential(f64),
    Gamma(Gamma<f64>),
    /// Phases of one rate, and then with this chance a last one of this mean.
    PhaseType(Gamma<f64>, f64, f64),
    Lognormal(LogNormal<f64>),
    /// The least time and the width.
    Uniform(f64, f64),
    Triangular(Triangular<f64>),
}

impl Sampler {
    /// `time` is that of `step`, or one of its handling times.
    pub(crate) fn of(time: Time, step: &Step) -> Self {
        const VALID: &str = "the line was validated";
        // Below this, the spread is lost in the rounding of the time itself.
        const NO_SPREAD: f64 = 1e-30;
        match time {
            time if time.scv() < NO_SPREAD => Self::Constant(time.mean()),
            Time::Exponential { mean, .. } => Self::Exponential(mean),
            Time::Gamma { mean, scv, .. } => {
                Self::Gamma(Gamma::new(1.0 / scv, mean * scv).expect(VALID))
            }
            Time::Lognormal { mean, scv, .. } => {
                let variance = scv.ln_1p();
                let location = mean.ln() - variance / 2.0;
                Self::Lognormal(LogNormal::new(location, variance.sqrt()).expect(VALID))
            }
            Time::Uniform { min, max, .. } => Self::Uniform(min, max - min),
            Time::Triangular { min, mode, max, .. } => {
                Self::Triangular(Triangular::new(min, max, mode).expect(VALID))
            }
            _ => match &true_phases(step)[..] {
                [earlier @ .., before_last, last] => {
                    let rate = before_last.advance + before_last.finish;
                    let first = Gamma::new((earlier.len() + 1) as f64, 1.0 / rate).expect(VALID);
                    Self::PhaseType(first, before_last.advance / rate, 1.0 / last.finish)
                }
                _ => Self::Exponential(step.time.mean()),
            },
        }
    }

    #[inline(always)]
    pub(crate) fn draw(&self, stream: &mut Stream) -> f64 {
        match *self {
            Self::Constant(time) => time,
            Self::Exponential(mean) => exponential(mean, stream),
            Self::Gamma(gamma) => gamma.sample(stream),
            Self::PhaseType(first, goes_on, last) => {
                let time = first.sample(stream);
                if stream.random::<f64>() < goes_on {
                    time + exponential(last, stream)
                } else {
                    time
                }
            }
            Self::Lognormal(lognormal) => lognormal.sample(stream),
            Self::Uniform(least, width) => least + width * stream.random::<f64>(),
            Self::Triangular(triangular) => triangular.sample(stream),
        }
    }
}

/// The net has only one phase for a service that can be interrupted.
fn true_phases(step: &Step) -> Vec<Phase> {
    let mut step = step.clone();
    step.scv = step.time.scv();
    step.phases()
}

#[inline]
pub(crate) fn exponential(mean: f64, stream: &mut Stream) -> f64 {
    mean * stream.sample::<f64, _>(Exp1)
}
