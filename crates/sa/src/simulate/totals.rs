//! What a run has seen.

use parsched_net::packed::{PackedNet, Word};
use parsched_net::{Expr, FiringError};

/// Integrals over a stretch of time, or their means.
#[derive(Clone, Debug, Default)]
pub(super) struct Totals {
    pub(super) time: f64,
    pub(super) reward: f64,
    /// The time that `tokens` and `probes` stand for.
    counted_time: f64,
    pub(super) tokens: Vec<f64>,
    pub(super) firings: Vec<f64>,
    pub(super) probes: Vec<f64>,
}

impl Totals {
    pub(super) fn zero(packed: &PackedNet, probes: usize) -> Self {
        Self {
            tokens: vec![0.0; packed.net().places().len()],
            firings: vec![0.0; packed.net().transitions().len()],
            probes: vec![0.0; probes],
            ..Self::default()
        }
    }

    pub(super) fn stay(
        &mut self,
        packed: &PackedNet,
        marking: &[Word],
        time: f64,
    ) -> Result<(), FiringError> {
        self.time += time;
        self.reward += time * packed.net().reward_rate(&|place| packed.tokens(marking, place))?;
        Ok(())
    }

    pub(super) fn count(
        &mut self,
        packed: &PackedNet,
        marking: &[Word],
        time: f64,
        probes: &[Expr],
    ) {
        let tokens = |place| packed.tokens(marking, place);
        self.counted_time += time;
        for (total, place) in self.tokens.iter_mut().zip(packed.net().place_ids()) {
            *total += time * f64::from(tokens(place));
        }
        for (total, probe) in self.probes.iter_mut().zip(probes) {
            *total += time * probe.evaluate(&tokens);
        }
    }

    fn values_mut(&mut self) -> impl Iterator<Item = &mut f64> {
        let lists = self.tokens.iter_mut().chain(&mut self.firings).chain(&mut self.probes);
        lists.chain([&mut self.reward, &mut self.time, &mut self.counted_time])
    }

    pub(super) fn add(&mut self, mut other: Self) {
        self.values_mut().zip(other.values_mut()).for_each(|(sum, value)| *sum += *value);
    }

    /// The means over the time, as totals over one unit of it.
    pub(super) fn per_time(mut self) -> Self {
        let (time, counted_time) = (self.time, self.counted_time);
        self.firings.iter_mut().chain([&mut self.reward]).for_each(|total| *total /= time);
        self.tokens.iter_mut().chain(&mut self.probes).for_each(|total| *total /= counted_time);
        Self { time: 1.0, counted_time: 1.0, ..self }
    }

    pub(super) fn mean_of<'a>(epochs: impl Iterator<Item = &'a (u64, Self)>) -> Self {
        let sum = epochs.map(|(_, epoch)| epoch.clone()).reduce(|mut sum, epoch| {
            sum.add(epoch);
            sum
        });
        sum.expect("the first epoch is never cut short").per_time()
    }
}
