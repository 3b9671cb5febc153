//! A reward as a function of the cap on jobs.

use parsched_exact::ExactError;
use parsched_policy::Estimate;

use crate::{EngineError, Model};

/// The scan ends after this many falls in a row, or this far below its best.
const FALLS: usize = 3;
const FAR_BELOW: f64 = 0.01;
/// Each cap is lower than the last by one job, or by one part in this many.
const STRIDE: u32 = 16;

/// The rewards found, from no cap downward.
pub(super) struct Series(Vec<(Option<u32>, Estimate)>);

impl Series {
    /// Lowers the cap of a line until the reward clearly falls.
    pub(super) fn scan(
        model: &Model,
        uncapped: Estimate,
        reward: impl Fn(&Model) -> Result<Estimate, ExactError>,
    ) -> Result<Self, EngineError> {
        let mut series = Self(vec![(None, uncapped)]);
        let mut cap = model.line().map_or(0, |line| line.max_jobs());
        let (mut last, mut falls) = (uncapped, 0);
        while cap > 1 && falls < FALLS && last.value >= (1.0 - FAR_BELOW) * series.best().1.value {
            cap -= (cap / STRIDE).max(1);
            let next = match reward(&model.with_cap(Some(cap))?) {
                // Wide bounds still hold, and a cap is taken only if they prove it better.
                Err(ExactError::NotConverged { bounds: Some(wide), .. })
                    if wide.value.is_finite() =>
                {
                    wide
                }
                next => next?,
            };
            falls = if next.upper < last.lower { falls + 1 } else { 0 };
            last = next;
            series.0.push((Some(cap), next));
        }
        Ok(series)
    }

    /// The loosest cap that no tighter one is proven to beat.
    pub(super) fn best(&self) -> (Option<u32>, Estimate) {
        let better = |best: (_, Estimate), next: (_, Estimate)| match next.1.lower > best.1.upper {
            true => next,
            false => best,
        };
        self.0.iter().copied().fold(self.0[0], better)
    }
}
