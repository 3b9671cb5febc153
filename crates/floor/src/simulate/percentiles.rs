//! Percentiles of the cycle time, from a histogram whose size does not grow with the run.

use rustc_hash::FxHashMap;

/// The bits of a time that name its bin: the exponent, and 8 of the mantissa. So a bin is at most
/// 0.4% wide.
const SHIFT: u32 = 52 - 8;
/// With fewer jobs than this, the 95th percentile would rest on under ten.
const FEWEST_JOBS: u64 = 200;

/// The times from arrival or loading to leaving, of good and scrapped jobs alike.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct CycleTimes {
    /// The mean of all jobs, by their own clocks. Little's law gives the same from the counts.
    pub mean: f64,
    /// Of all jobs.
    pub all: Percentiles,
    /// Of each product; `None` if too few of its jobs left.
    pub products: Vec<Option<Percentiles>>,
}

/// The times within which a half, nine tenths and nineteen twentieths of the jobs leave.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Percentiles {
    /// The median.
    pub p50: f64,
    /// The 90th percentile.
    pub p90: f64,
    /// The 95th percentile.
    pub p95: f64,
}

/// By product and bin, the jobs and the sum of their times. A bin stands for the mean of its times,
/// so that a constant time comes out as it is.
#[derive(Clone, Debug, Default)]
pub(super) struct Histogram(FxHashMap<(u32, u32), (u64, f64)>);

impl Histogram {
    #[inline]
    pub(super) fn add(&mut self, product: usize, time: f64) {
        let bin = (time.max(0.0).to_bits() >> SHIFT) as u32;
        let (jobs, sum) = self.0.entry((product as u32, bin)).or_default();
        *jobs += 1;
        *sum += time;
    }

    pub(super) fn merge(&mut self, other: &Self) {
        for (&key, &(more_jobs, more_time)) in &other.0 {
            let (jobs, sum) = self.0.entry(key).or_default();
            *jobs += more_jobs;
            *sum += more_time;
        }
    }

    /// With `is_whole`, the jobs are all that there are to see, however few.
    pub(super) fn cycle_times(&self, products: usize, is_whole: bool) -> Option<CycleTimes> {
        let fewest = if is_whole { 1 } else { FEWEST_JOBS };
        let mut bins: Vec<_> = self.0.iter().collect();
        bins.sort_by_key(|&(&(product, bin), _)| (bin, product));
        let (mut all, mut by_product) = (Vec::new(), vec![Vec::new(); products]);
        for bin in bins.chunk_by(|a, b| a.0.1 == b.0.1) {
            all.push(total(bin.iter().map(|(_, part)| *part)));
            for &(&(product, _), &part) in bin {
                by_product[product as usize].push(part);
            }
        }
        let products = by_product.iter().map(|bins| percentiles(bins, fewest)).collect();
        let (jobs, sum) = total(all.iter());
        Some(CycleTimes { mean: sum / jobs as f64, all: percentiles(&all, fewest)?, products })
    }
}

fn total<'a>(bins: impl Iterator<Item = &'a (u64, f64)>) -> (u64, f64) {
    bins.fold((0, 0.0), |sum, bin| (sum.0 + bin.0, sum.1 + bin.1))
}

/// `bins` are in rising order.
fn percentiles(bins: &[(u64, f64)], fewest: u64) -> Option<Percentiles> {
    let (total, _) = total(bins.iter());
    let at = |percent: u64| {
        let mut passed = 0;
        let (jobs, sum) = bins.iter().find(|(jobs, _)| {
            passed += jobs;
            100 * passed >= percent * total
        })?;
        Some(sum / *jobs as f64)
    };
    if total < fewest {
        None
    } else {
        Some(Percentiles { p50: at(50)?, p90: at(90)?, p95: at(95)? })
    }
}
