//! Coxian distributions with a given mean and squared coefficient of variation (scv).

use super::model::{Line, Step};

/// Twenty phases in a row; a more regular time would need more.
pub(super) const MIN_SCV: f64 = 0.05;
/// Beyond this, the rare second phase is so long that no run of a simulation sees enough of it.
pub(super) const MAX_SCV: f64 = 100.0;
/// An scv this near to that of an Erlang distribution gets no further phase.
const ROUNDING: f64 = 1e-9;

/// One exponential phase of a time, as the rates of its two ways out. Either may be zero.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Phase {
    /// The rate of passing to the next phase.
    pub advance: f64,
    /// The rate of ending the service.
    pub finish: f64,
}

impl Step {
    /// The phases that stand for its [`time`](Self::time) in the net; a service starts in the
    /// first. They have its mean and its [`scv`](Self::scv).
    pub fn phases(&self) -> Vec<Phase> {
        fit(self)
    }
}

impl Line {
    /// Whether some processing time is not exponential, so that the net has phases which nobody
    /// can observe.
    pub fn has_phases(&self) -> bool {
        self.steps().iter().any(|step| fit(step).len() > 1)
    }

    /// The steps whose time, or [handling time](Self::handling_time), the net [does not
    /// hold](crate::Time::is_held_by_net). At a station that preempts it holds only an exponential time. If
    /// there is such a step, figures of the net are not the line's.
    pub fn fitted_steps(&self) -> impl Iterator<Item = usize> {
        (0..self.steps().len()).filter(|&step| {
            !self.steps()[step].time.is_held_by_net()
                || self.steps()[step].scv != self.steps()[step].time.scv()
                    && self.is_interruptible(step)
                || (self.has_handling_times(step) && !self.handling_time(1.0).is_held_by_net())
        })
    }
}

/// Whether the fit to this scv is an Erlang distribution with that scv.
pub(super) fn is_erlang(scv: f64) -> bool {
    let k = scv.recip().round();
    (1.0..=MIN_SCV.recip()).contains(&k) && (k * scv - 1.0).abs() < 2.0 * ROUNDING
}

/// Below an scv of 1, a mixture of Erlang distributions of k - 1 and k phases with one rate;
/// above it, two phases of which the first takes half the mean.
fn fit(step: &Step) -> Vec<Phase> {
    let scv = step.scv;
    if scv > 1.0 + ROUNDING {
        let (rate, go_on) = (2.0 * step.rate, 0.5 / scv);
        return vec![
            Phase { advance: rate * go_on, finish: rate * (1.0 - go_on) },
            Phase { advance: 0.0, finish: rate * go_on },
        ];
    }
    let k = (1.0 / scv - ROUNDING).ceil().max(1.0);
    let skip_last = if k * scv < 1.0 + 2.0 * ROUNDING {
        0.0
    } else {
        (k * scv - (k * (1.0 + scv) - k * k * scv).sqrt()) / (1.0 + scv)
    };
    let rate = (k - skip_last) * step.rate;
    let phase = |finish: f64| Phase { advance: rate * (1.0 - finish), finish: rate * finish };
    let finishing = |phases_left| match phases_left {
        0 => 1.0,
        1 => skip_last,
        _ => 0.0,
    };
    (0..k as usize).rev().map(|left| phase(finishing(left))).collect()
}
