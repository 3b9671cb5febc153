//! Replications on common random numbers, to compare policies by.

use parsched_crl::LineNet;
use parsched_net::Control;
use rand::{Rng, SeedableRng};
use rayon::prelude::*;

use crate::compiled::CompiledLine;
use crate::earnings::{credits, earn};
use crate::floor::Floor;
use crate::period::{self, Search};
use crate::rule::CompiledRule;
use crate::sampler::Stream;
use crate::{FloorError, Rule};

/// Independent runs of one rule, which can be made longer. Those of another rule with the same seed
/// meet the same jobs, so the differences of their rewards have far less noise than the rewards.
///
/// Each starts empty, as a [simulation](crate::simulate()) does: under constant times, the cycle that
/// a line falls into can depend on where it starts.
#[derive(Debug)]
pub struct Runs {
    compiled: CompiledLine,
    credits: Vec<f64>,
    runs: Vec<Run>,
    /// The reward over one period, if the line repeats itself.
    exact: Option<f64>,
}

#[derive(Debug)]
struct Run {
    floor: Floor,
    rule: CompiledRule,
    earned: f64,
    time: f64,
}

impl Runs {
    /// How many they are. More tell the noise better, and each needs its warm-up.
    pub const COUNT: usize = 12;

    /// Runs that have not begun.
    ///
    /// # Errors
    /// The policy does not fit the line.
    pub fn new(line: &LineNet, rule: Rule<'_>, seed: u64) -> Result<Self, FloorError> {
        let (compiled, rule) = rule.compile(line)?;
        let (mut seeds, empty) = (Stream::seed_from_u64(seed), Floor::new(&compiled, 0));
        let run = |_| {
            let mut floor = empty.clone();
            floor.reseed(seeds.random());
            Run { floor, rule: rule.clone(), earned: 0.0, time: 0.0 }
        };
        let runs = (0..Self::COUNT).map(run).collect();
        Ok(Self { credits: credits(&compiled), compiled, runs, exact: None })
    }

    /// Lets each run settle for about `events`. If nothing is left to chance, all of those go on one
    /// run instead, which may come to repeat itself. Returns the events made.
    ///
    /// # Errors
    /// Jobs pile up, or `control` stops the runs.
    pub fn warm_up(&mut self, events: u64, control: &Control) -> Result<u64, FloorError> {
        let (compiled, credits) = (&self.compiled, &self.credits);
        if !compiled.is_deterministic() {
            let made = self.extend(events, control)?;
            for run in &mut self.runs {
                (run.earned, run.time) = (0.0, 0.0);
            }
            return Ok(made);
        }
        let [Run { floor, rule, .. }, others @ ..] = &mut self.runs[..] else { unreachable!() };
        let all = Self::COUNT as u64 * events;
        let (found, made) = period::search(compiled, rule, floor, all, control)?;
        if let Search::Periodic(period) = found {
            let (earned, time) = earn(compiled, credits, rule, floor, period, control)?;
            self.exact = Some(earned / time);
            return Ok(made + period);
        }
        // The runs then differ only in where they begin and end.
        for other in others {
            other.floor.clone_from(floor);
            floor.run(compiled, rule, &mut (), 1)?;
        }
        Ok(made + Self::COUNT as u64)
    }

    /// Makes each run about `events` longer, unless the reward is known. Returns the events made.
    ///
    /// # Errors
    /// Jobs pile up, or `control` stops the runs. They can then no longer be compared.
    pub fn extend(&mut self, events: u64, control: &Control) -> Result<u64, FloorError> {
        if self.exact.is_some() {
            return Ok(0);
        }
        let extend = |Run { floor, rule, earned, time }: &mut Run| {
            let more = earn(&self.compiled, &self.credits, rule, floor, events, control)?;
            (*earned, *time) = (*earned + more.0, *time + more.1);
            Ok(())
        };
        let results: Vec<Result<(), FloorError>> = self.runs.par_iter_mut().map(extend).collect();
        results.into_iter().collect::<Result<(), _>>()?;
        Ok(Self::COUNT as u64 * events)
    }

    /// The reward in a unit of time of each run since its warm-up, or minus the cost. A job earns its value bit by bit,
    /// as its work is done.
    pub fn rewards(&self) -> Vec<f64> {
        self.runs.iter().map(|run| self.exact.unwrap_or(run.earned / run.time)).collect()
    }

    /// The long-run reward, if the line has repeated itself.
    pub fn exact_reward(&self) -> Option<f64> {
        self.exact
    }
}
