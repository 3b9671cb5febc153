//! Coxian distributions with a given mean and squared coefficient of variation (scv).

use super::model::{Line, Step};

/// Twenty phases in a row; a more regular time would need more.
pub(super) const MIN_SCV: f64 = 0.05;
/// Beyond this, the rare second phase is so long that no run of a simulation sees enough of it.
pub(super) const MAX_SCV: f64 = 100.0;

/// One exponential phase, as the rates of its two ways out. Either may be zero.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Phase {
    pub advance: f64,
    pub finish: f64,
}

impl Line {
    /// Whether some processing time is not exponential, so that the net has phases which nobody
    /// can observe.
    pub fn has_phases(&self) -> bool {
        self.steps().iter().any(|step| fit(step).len() > 1)
    }
}

/// Below an scv of 1, a mixture of Erlang distributions of k - 1 and k phases with one rate;
/// above it, two phases of which the first takes half the mean.
pub(crate) fn fit(step: &Step) -> Vec<Phase> {
    const ROUNDING: f64 = 1e-9;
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
