//! One figure's values along several runs, and the statistics of their dependence.

use crate::Batch;
use crate::interval::{Moments, ROUNDING};

/// Deviations from a common mean, run after run.
pub(crate) struct Series {
    runs: Vec<Vec<f64>>,
}

impl Series {
    /// The figure's mean in each batch, less the mean of those. `None` if it is constant.
    pub(crate) fn of_means(runs: &[&[Batch]], figure: usize) -> Option<Self> {
        let means = |run: &&[Batch]| run.iter().map(|batch| batch.mean(figure)).collect();
        let mut series = Self { runs: runs.iter().map(means).collect() };
        let moments = series.moments();
        for value in series.runs.iter_mut().flatten() {
            *value -= moments.mean;
        }
        (moments.error() > ROUNDING * moments.mean.abs()).then_some(series)
    }

    /// The residuals (Yᵢ − r Tᵢ) / T̄ of the ratio estimator r = ΣY / ΣT, for totals Y and times T.
    /// By the delta method, r has the variance of their mean.
    pub(crate) fn of_residuals(runs: &[&[Batch]], figure: usize) -> Self {
        let (mut total, mut time, mut count) = (0.0, 0.0, 0.0);
        for batch in runs.iter().copied().flatten() {
            total += batch.totals[figure];
            time += batch.time;
            count += 1.0;
        }
        let residual = |b: &Batch| (b.totals[figure] - total / time * b.time) * count / time;
        Self { runs: runs.iter().map(|run| run.iter().map(residual).collect()).collect() }
    }

    pub(crate) fn len(&self) -> usize {
        self.runs.iter().map(Vec::len).sum()
    }

    pub(crate) fn moments(&self) -> Moments {
        self.runs.iter().flatten().copied().collect()
    }

    /// The lag-1 autocorrelation within the runs. As the mean is common to them, runs that stay
    /// apart bring it close to 1.
    pub(crate) fn correlation(&self) -> f64 {
        let (mut products, mut squares) = (0.0, 0.0);
        for pair in self.runs.iter().flat_map(|run| run.windows(2)) {
            products += pair[0] * pair[1];
            squares += f64::midpoint(pair[0] * pair[0], pair[1] * pair[1]);
        }
        if squares > 0.0 { products / squares } else { 0.0 }
    }

    /// The independent values that would tell as much of the mean, for an AR(1) process.
    pub(crate) fn effective_size(&self) -> f64 {
        self.len() as f64 / variance_factor(self.correlation())
    }

    /// The standard errors by which the later halves of the runs differ from the earlier ones.
    /// Variance and correlation are taken within the halves, so that a drift cannot hide in them.
    pub(crate) fn drift(&self) -> f64 {
        let halves = [0, 1].map(|half| {
            let part = |run: &Vec<f64>| {
                let (early, late) = run.split_at(run.len() / 2);
                [early, late][half].to_vec()
            };
            Self { runs: self.runs.iter().map(part).collect() }
        });
        let means = halves.each_ref().map(|half| half.moments().mean);
        let mut within = Self { runs: Vec::new() };
        for (half, mean) in halves.iter().zip(means) {
            let centred = |run: &Vec<f64>| run.iter().map(|value| value - mean).collect();
            within.runs.extend(half.runs.iter().map(centred));
        }
        let error = 2.0 * within.moments().error() * variance_factor(within.correlation()).sqrt();
        (means[1] - means[0]).abs() / error
    }
}

/// How many times the variance of a mean grows if neighbours have this correlation, for an AR(1)
/// process. A negative one is not trusted to lower it.
pub(crate) fn variance_factor(correlation: f64) -> f64 {
    let correlation = correlation.clamp(0.0, 1.0 - 1e-9);
    (1.0 + correlation) / (1.0 - correlation)
}
