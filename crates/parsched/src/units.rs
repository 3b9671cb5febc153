//! The units in which figures are shown. The JSON keeps them all in the line's own unit of time.

use parsched_crl::{Line, TimeUnit};
use parsched_engine::Model;
use parsched_policy::Estimate;

#[derive(Clone, Debug)]
pub(crate) struct Units {
    pub words: parsched_report::Units,
    /// What a rate and the reward are multiplied by.
    of_rates: f64,
    of_rewards: f64,
}

/// How many of the line's unit of time are in an hour. A day or a shift has no fixed length.
pub(crate) fn in_an_hour(line: &Line) -> Option<f64> {
    Some(TimeUnit::Hour.seconds()? / line.time_unit()?.seconds()?)
}

impl Units {
    pub(crate) fn unknown() -> Self {
        Self { words: Default::default(), of_rates: 1.0, of_rewards: 1.0 }
    }

    pub(crate) fn of_model(model: &Model) -> Self {
        model.line().map_or_else(Self::unknown, |line| Self::of(line.line()))
    }

    pub(crate) fn of(line: &Line) -> Self {
        let mut units = Self::unknown();
        let Some(unit) = line.time_unit() else { return units };
        let hour = in_an_hour(line);
        units.words.time = if hour.is_some() { unit.to_string() } else { format!("{unit}s") };
        units.words.rate = if hour.is_some() { TimeUnit::Hour } else { unit }.each();
        units.of_rates = hour.unwrap_or(1.0);
        // With arrivals the cost is a number of jobs, weighted by holding costs as they were given.
        let counts_jobs = line.products().iter().all(|product| product.holding_cost == 1.0);
        if !line.has_arrivals() {
            (units.words.reward, units.of_rewards) = (units.words.rate.clone(), units.of_rates);
        } else if !counts_jobs || line.has_jobs_at_hand() {
            units.words.reward = unit.each();
        }
        units
    }

    pub(crate) fn rate(&self, rate: f64) -> f64 {
        self.of_rates * rate
    }

    pub(crate) fn reward(&self, reward: Estimate) -> parsched_report::Estimate {
        let [value, lower, upper] =
            [reward.value, reward.lower, reward.upper].map(|figure| self.of_rewards * figure);
        parsched_report::Estimate::new(value, lower, upper)
    }
}
