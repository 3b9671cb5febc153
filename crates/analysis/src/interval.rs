//! Student's interval, with Willink's (2005) correction for skewness.

use statrs::distribution::{ContinuousCDF, StudentsT};

/// Beyond this, Student's quantile no longer changes in its first four digits.
const MAX_FREEDOM: f64 = 10_000.0;
/// The relative error that rounding may leave in a long sum.
pub(crate) const ROUNDING: f64 = 1e-11;
/// The most skewness of a mean that the correction can make up for: that of a count of six rare
/// events. A lower limit asks for longer runs; a higher one lets intervals miss.
const MAX_SKEWNESS: f64 = 0.4;

/// A running mean with its second and third central moments (Welford's method, extended).
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Moments {
    size: f64,
    pub(crate) mean: f64,
    squares: f64,
    cubes: f64,
}

impl Moments {
    pub(crate) fn add(&mut self, value: f64) {
        self.size += 1.0;
        let step = (value - self.mean) / self.size;
        let square = step * step * self.size * (self.size - 1.0);
        self.mean += step;
        self.cubes += step * (square * (self.size - 2.0) - 3.0 * self.squares);
        self.squares += square;
    }

    pub(crate) fn variance(&self) -> f64 {
        self.squares / (self.size - 1.0).max(1.0)
    }

    /// The standard error of the mean, if the values are independent.
    pub(crate) fn error(&self) -> f64 {
        (self.variance() / self.size.max(1.0)).sqrt()
    }

    /// The skewness of the mean, which is that of the values over the root of their number; 0 if
    /// they differ only by the rounding of numbers of size `scale`.
    fn skewness(&self, scale: f64) -> f64 {
        if self.error() <= ROUNDING * scale.abs() {
            return 0.0;
        }
        self.cubes / self.squares / self.squares.sqrt()
    }

    /// Whether the values are too skewed for [`interval`](Self::interval) around `centre`.
    pub(crate) fn is_too_skewed(&self, centre: f64) -> bool {
        self.skewness(centre).abs() > MAX_SKEWNESS
    }

    /// The 95% interval around `centre`, with the standard error multiplied by `inflation`.
    ///
    /// Where large values are rare, a sample that lacks them has both a low mean and a low
    /// variance, so Student's interval misses on that side. Willink's transformation of the
    /// quantile lengthens it there. It would also shorten the other side, which is left as it is:
    /// the sample's skewness is itself noisy.
    pub(crate) fn interval(&self, centre: f64, inflation: f64) -> (f64, f64) {
        let student = quantile(0.975, self.size - 1.0);
        let skewness = self.skewness(centre);
        let beta = skewness.abs().min(MAX_SKEWNESS) / 6.0;
        let mut stretched = student;
        if beta > 1e-6 {
            stretched = (1.0 - (1.0 - 6.0 * beta * (student + beta)).cbrt()) / (2.0 * beta);
        }
        let [short, long] = [student, stretched.max(student)]
            .map(|errors| errors * inflation * self.error() + ROUNDING * centre.abs());
        if skewness > 0.0 {
            (centre - short, centre + long)
        } else {
            (centre - long, centre + short)
        }
    }
}

impl FromIterator<f64> for Moments {
    fn from_iter<I: IntoIterator<Item = f64>>(values: I) -> Self {
        let mut moments = Self::default();
        for value in values {
            moments.add(value);
        }
        moments
    }
}

/// The standard errors that none of `tests` two-sided t-tests exceeds by chance, but for once in a
/// thousand times (Bonferroni). A looser level would find weaker drifts, and raise false alarms.
pub(crate) fn critical_value(tests: usize, freedom: f64) -> f64 {
    quantile(1.0 - 0.0005 / tests.max(1) as f64, freedom)
}

fn quantile(probability: f64, freedom: f64) -> f64 {
    let student = StudentsT::new(0.0, 1.0, freedom.clamp(1.0, MAX_FREEDOM));
    student.expect("the freedom is at least 1").inverse_cdf(probability)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_symmetric_sample_gets_students_interval() {
        // The standard error is √(2.5 / 5), and the tabled quantile for 4 degrees is 2.776.
        let (lower, upper) = (1..=5).map(f64::from).collect::<Moments>().interval(3.0, 1.0);
        assert!((upper - 3.0 - 2.776 * 0.5_f64.sqrt()).abs() < 1e-3, "{upper}");
        assert!((lower + upper - 6.0).abs() < 1e-9);
    }

    #[test]
    fn a_count_of_rare_events_gets_about_the_exact_poisson_limit() {
        // The exact upper limit for a count of 10 is 18.39, and Student's is 16.2.
        let moments: Moments = (0..10_000).map(|i| f64::from(i % 1000 == 7)).collect();
        assert!((moments.skewness(1.0) - 0.1_f64.sqrt()).abs() < 1e-3);
        let upper = 1e4 * moments.interval(moments.mean, 1.0).1;
        assert!((upper - 18.39).abs() < 0.4, "{upper}");
    }
}
