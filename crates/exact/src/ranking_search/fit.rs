//! The few tests that best pick out the nodes at which a change pays.
//!
//! This is subgroup discovery with a beam: one test is found exactly, from a histogram of each
//! count, and further ones greedily.

use parsched_policy::Threshold;
use rand::Rng;

use super::draft::Test;
use super::sample::Sample;

/// The most tests of one rule. More close the gap a little, and are hard to apply at a glance.
const MOST_TESTS: usize = 3;
/// A first test is chosen as if losses weighed this much, since a second may remove them.
const LOSS_WEIGHTS: [f32; 3] = [1.0, 0.35, 0.08];
/// A later count must be better by this share, so that of equals the simplest is taken.
const TIE: f32 = 1e-4;

/// A node, and what the change gains there.
pub(super) type Gain = (u32, f32);

pub(super) struct Fitter<'a, R> {
    sample: &'a Sample,
    /// Count `i` has the bins from `offsets[i]` to `offsets[i + 1]`.
    offsets: Vec<usize>,
    /// The gains and the losses in each bin.
    bins: Vec<[f32; 2]>,
    /// Each count is misjudged by up to this share, for variety.
    noise: f32,
    random: &'a mut R,
    /// The bins touched.
    pub(super) work: u64,
}

impl<'a, R: Rng> Fitter<'a, R> {
    pub(super) fn new(sample: &'a Sample, noise: f32, random: &'a mut R) -> Self {
        let mut most = sample.counts_at(0).to_vec();
        for node in 0..sample.nodes() as u32 {
            for (most, &value) in most.iter_mut().zip(sample.counts_at(node)) {
                *most = value.max(*most);
            }
        }
        let mut offsets = vec![0];
        for most in most {
            offsets.push(offsets[offsets.len() - 1] + usize::from(most) + 1);
        }
        let bins = vec![[0.0; 2]; offsets[offsets.len() - 1]];
        Self { sample, offsets, bins, noise, random, work: 0 }
    }

    /// The best tests found of each number from 1 on, as long as another helps, with the sum of the
    /// `gains` that they pick. Each of `hints` is tried as a first test too.
    pub(super) fn best_tests(&mut self, gains: &[Gain], hints: &[Test]) -> Vec<(f32, Vec<Test>)> {
        self.fill(gains, &[]);
        let Some((total, single)) = self.best_test(1.0) else { return Vec::new() };
        let mut found = vec![(total, vec![single])];
        let mut firsts = vec![single];
        let lenient = LOSS_WEIGHTS[1..].iter().filter_map(|&weight| self.best_test(weight));
        for test in lenient.map(|(_, test)| test).chain(hints.iter().copied()) {
            if !firsts.contains(&test) {
                firsts.push(test);
            }
        }
        let mut beam: Vec<_> = firsts.into_iter().map(|test| vec![test]).collect();
        for length in 2..=MOST_TESTS {
            if length == hints.len() && length > 2 {
                beam.extend((0..length).map(|at| [&hints[..at], &hints[at + 1..]].concat()));
            }
            let longer = beam.iter().filter_map(|tests| self.extended(gains, tests));
            let Some(mut best) = longer.max_by(|a, b| a.0.total_cmp(&b.0)) else { break };
            // The first test was chosen without the others in mind.
            let revised = self.extended(gains, &best.1[1..]).filter(|other| other.0 > best.0);
            best = revised.unwrap_or(best);
            if best.0 <= found[found.len() - 1].0 * (1.0 + TIE) {
                break;
            }
            beam = vec![best.1.clone()];
            found.push(best);
        }
        found
    }

    fn extended(&mut self, gains: &[Gain], tests: &[Test]) -> Option<(f32, Vec<Test>)> {
        self.fill(gains, tests);
        self.best_test(1.0).map(|(total, test)| (total, [tests, &[test]].concat()))
    }

    /// Makes the histograms of the `gains` that pass `tests`.
    fn fill(&mut self, gains: &[Gain], tests: &[Test]) {
        self.bins.fill([0.0; 2]);
        for &(node, gain) in gains {
            let values = self.sample.counts_at(node);
            if tests.iter().all(|test| test.threshold.admits(values[test.count].into())) {
                let side = usize::from(gain < 0.0);
                for (offset, &value) in self.offsets.iter().zip(values) {
                    self.bins[offset + usize::from(value)][side] += gain;
                }
                self.work += values.len() as u64;
            }
        }
        self.work += 4 * self.bins.len() as u64;
    }

    /// The test that picks the most from the histograms, and that sum.
    fn best_test(&mut self, loss_weight: f32) -> Option<(f32, Test)> {
        let mut best: Option<(f32, f32, Test)> = None;
        for (count, ends) in self.offsets.windows(2).enumerate() {
            let bins = &self.bins[ends[0]..ends[1]];
            let worth = |[gain, loss]: &[f32; 2]| gain + loss_weight * loss;
            let total: f32 = bins.iter().map(worth).sum();
            let error =
                if self.noise > 0.0 { self.noise * self.random.random::<f32>() } else { 0.0 };
            let mut below = 0.0;
            for (value, bin) in (0..).zip(&bins[..bins.len() - 1]) {
                below += worth(bin);
                let (picked, threshold) = match below > total - below {
                    true => (below, Threshold::AtMost(value)),
                    false => (total - below, Threshold::AtLeast(value + 1)),
                };
                let judged = picked - error * picked.abs();
                if best.is_none_or(|(known, ..)| judged > known + TIE * known.abs()) {
                    best = Some((judged, picked, Test { count, threshold }));
                }
            }
        }
        best.map(|(_, picked, test)| (picked, test))
    }
}
