//! The smallest cap on jobs that loses next to nothing.
//!
//! The reward is taken to rise with the cap ever more slowly, and perhaps to fall again. The cap is
//! doubled until that no longer pays. Bisection then finds the peak, if the reward has fallen, and
//! the smallest cap that comes close to the best.

use std::collections::BTreeMap;

use parsched_policy::Estimate;

use crate::simulated::{Budget, RunOptions, Simulator, UNSTABLE, evaluated};
use crate::{CapPoint, EngineError, Evaluated, Method, Model, Options, Plan, solved};

/// A loss of this share of the reward is next to nothing. On a balanced line the cap, and the cycle
/// time with it, is inversely proportional to it.
pub(super) const TOLERANCE: f64 = 0.002;
/// A curve that is shown goes down to this share of the best reward, or to one job.
const SHOWN_DOWN_TO: f64 = 0.75;
/// The bisections end within one part in this many of the cap. A peak is flat, and needs less.
const RESOLUTION: u32 = 24;
const PEAK_RESOLUTION: u32 = 7;
/// No cap is higher: a line so congested would not settle in any run.
const HIGHEST: u32 = 10_000;
/// The points that a budget is shared among. A curve with more overruns it.
const POINTS: u64 = 14;
/// A curve is exact if no point has more markings than this, so that all of it takes a moment; and
/// in a large net, no more markings times transitions than this.
const EXACT_STATES: usize = 60_000;
const EXACT_WORK: usize = 3_000_000;

/// `merit`, less this share of its size.
pub(super) fn less(merit: f64, share: f64) -> f64 {
    merit - share * merit.abs()
}

/// The reward of one plan under several caps. A *merit* is a reward, or minus a cost.
pub(super) struct Curve<'a> {
    simulator: Simulator<'a>,
    pub plan: Plan,
    /// With merits for rewards.
    points: BTreeMap<u32, CapPoint>,
    method: Method,
    seed: u64,
    /// The same for every point, so that luck moves them alike.
    events: u64,
    /// Whether the time ran out, or a cancel came, before the curve was complete.
    is_partial: bool,
}

impl<'a> Curve<'a> {
    /// Follows the curve from the cap `guess` until it has the smallest good cap.
    pub(super) fn trace(
        model: &'a Model,
        plan: Plan,
        guess: u32,
        options: &Options,
        budget: &Budget,
    ) -> Result<Self, EngineError> {
        let simulator = Simulator::on_floor(model);
        let may_solve = options.method != Some(Method::Simulate)
            && model.why_not_exact(plan.is_fifo).is_none()
            && model.open_line().is_none();
        let method = if may_solve { Method::Exact } else { Method::Simulate };
        let events = (budget.events_for(&simulator) / POINTS).max(simulator.least_events());
        let (points, seed) = (BTreeMap::new(), options.seed);
        let mut curve = Self { simulator, plan, points, method, seed, events, is_partial: false };
        match curve.follow(guess, budget) {
            Err(error) if error.is_too_large() => {
                // Exact and simulated points cannot be told apart to the tolerance.
                curve.points.clear();
                curve.method = Method::Simulate;
                curve.follow(guess, budget)?;
            }
            result => result?,
        }
        Ok(curve)
    }

    pub(super) fn is_exact(&self) -> bool {
        self.method == Method::Exact
    }

    pub(super) fn best(&self) -> f64 {
        self.points.values().map(|point| point.reward.value).fold(UNSTABLE, f64::max)
    }

    /// The standard error of a point near the best: a quarter of its interval.
    pub(super) fn noise(&self) -> f64 {
        self.reaching(self.best()).map_or(0.0, |best| (best.reward.upper - best.reward.lower) / 4.0)
    }

    /// The smallest cap tried that gives at least `reward`.
    pub(super) fn reaching(&self, reward: f64) -> Option<&CapPoint> {
        self.points.values().find(|point| point.reward.value >= reward)
    }

    /// The smallest cap tried that loses next to nothing.
    pub(super) fn cap(&self) -> u32 {
        self.reaching(less(self.best(), TOLERANCE)).map_or(1, |point| point.wip)
    }

    /// How that cap was chosen, to go after "the cap is".
    pub(super) fn basis(&self) -> String {
        let percent = 100.0 * TOLERANCE;
        let loses = format!("the smallest that loses under {percent}% against a larger one");
        if self.is_partial {
            "the best that there was time to try".to_owned()
        } else if self.points.range(self.cap()..).any(|(_, point)| point.inconclusive) {
            format!("{loses}, in runs that were too short to tell: a larger one may gain more")
        } else if self.points.values().any(|point| {
            point.method == Method::Simulate && point.reward.lower < point.reward.upper
        }) {
            format!("{loses}, as far as the noise of the runs shows")
        } else {
            loses
        }
    }

    /// Adds the caps that a reader wants to see too: some lower ones, and one higher.
    pub(super) fn into_shown(mut self, budget: &Budget) -> Result<Vec<CapPoint>, EngineError> {
        let (chosen, floor) = (self.cap(), less(self.best(), 1.0 - SHOWN_DOWN_TO));
        let mut cap = chosen;
        let least = self.simulator.model().least_cap();
        while self.at(cap, budget)?.is_some_and(|reward| reward > floor) && cap > least {
            cap = self
                .points
                .range(cap * 2 / 5..=cap * 2 / 3)
                .next_back()
                .map_or(cap * 2 / 3, |p| *p.0)
                .max(least);
        }
        if self.points.range(chosen + 1..).next().is_none() {
            match self.at(chosen + chosen.div_ceil(2), budget) {
                Err(error) if !error.is_too_large() => return Err(error),
                _ => {}
            }
        }
        let sign = self.simulator.model().net().reward_sign();
        let stable = self.points.into_values().filter(|point| point.reward.value > UNSTABLE);
        Ok(stable.map(|point| CapPoint { reward: point.reward.scaled(sign), ..point }).collect())
    }

    fn follow(&mut self, guess: u32, budget: &Budget) -> Result<(), EngineError> {
        let model = self.simulator.model();
        let line = model.line().filter(|_| model.open_line().is_none());
        let bound = line.map_or(f64::INFINITY, |line| line.line().bottleneck().bound);
        let mut cap = guess.min(HIGHEST).max(self.simulator.model().least_cap());
        let mut reward = self.at(cap, budget)?.unwrap_or(0.0);
        // At the bound itself there is no need to look further.
        while cap < HIGHEST && reward < (1.0 - TOLERANCE / 10.0) * bound {
            cap = (2 * cap).min(HIGHEST);
            match self.at(cap, budget)? {
                Some(next) if next > less(reward, -TOLERANCE) => reward = next,
                _ => break,
            }
        }
        while let Some(cap) = self.next_cap() {
            if self.at(cap, budget)?.is_none() {
                break;
            }
        }
        Ok(())
    }

    /// The middle of a gap that may hide a higher peak, or else a smaller good cap.
    fn next_cap(&self) -> Option<u32> {
        let middle = |low: u32, high: u32, parts: u32| {
            (high - low > (high / parts).max(1)).then(|| low.midpoint(high))
        };
        let is_good = |point: &&CapPoint| point.reward.value >= less(self.best(), TOLERANCE);
        let (first, last) = (self.cap(), self.points.values().rfind(is_good)?.wip);
        let fallen = self.points.range(last + 1..).next().map(|(&cap, _)| cap);
        let before = self
            .points
            .range(..first)
            .next_back()
            .map_or(self.simulator.model().least_cap() - 1, |(&cap, _)| cap);
        let peak = fallen.and_then(|fallen| middle(last, fallen, PEAK_RESOLUTION));
        peak.or_else(|| middle(before, first, RESOLUTION))
    }

    /// The reward under `cap`; `None` after a stop, unless the curve has no point yet.
    fn at(&mut self, cap: u32, budget: &Budget) -> Result<Option<f64>, EngineError> {
        if let Some(point) = self.points.get(&cap) {
            return Ok(Some(point.reward.value));
        }
        let is_first = self.points.is_empty();
        let measured = match budget.control.check() {
            Err(stop) if !is_first => Err(stop.into()),
            _ => self.measure(cap, budget),
        };
        let evaluated = match measured {
            Err(EngineError::UnstablePolicy(_)) => {
                let (reward, method) = (Estimate::between(UNSTABLE, UNSTABLE), self.method);
                self.points.insert(
                    cap,
                    CapPoint {
                        wip: cap,
                        method,
                        reward,
                        inconclusive: false,
                        throughput: 0.0,
                        cycle_time: None,
                    },
                );
                return Ok(Some(UNSTABLE));
            }
            Ok(evaluated) if is_first || evaluated.stopped.is_none() => evaluated,
            Ok(_) | Err(EngineError::Stopped(_)) if !is_first => {
                self.is_partial = true;
                return Ok(None);
            }
            other => other?,
        };
        let mut point = point(self.simulator.model(), cap, &evaluated)?;
        point.reward = point.reward.scaled(self.simulator.model().net().reward_sign());
        self.points.insert(cap, point);
        Ok(Some(point.reward.value))
    }

    fn measure(&self, cap: u32, budget: &Budget) -> Result<Evaluated, EngineError> {
        let model = self.simulator.model().with_cap(Some(cap))?;
        let control = budget.control.clone();
        // After a stop there must still be one point, and only a simulation can promise that.
        if self.method == Method::Exact && control.check().is_ok() {
            let most = EXACT_STATES.min(EXACT_WORK / model.net().transitions().len());
            let (max_states, control) = (Some(most), control.clone());
            let options = Options { max_states, control, ..Options::default() };
            match solved::evaluate(&model, &self.plan.policy_on(&model)?, &options) {
                Err(EngineError::Stopped(_)) if self.points.is_empty() => {}
                result => return result,
            }
        }
        let mut options = RunOptions::default();
        (options.seed, options.events, options.control) = (self.seed, Some(self.events), control);
        options.is_paired = true;
        let plan = Plan { wip: Some(cap), ..self.plan.clone() };
        let run = self.simulator.run(&plan, &options)?;
        budget.spend(run.events);
        Ok(evaluated(run, &model))
    }
}

pub(super) fn point(model: &Model, wip: u32, at: &Evaluated) -> Result<CapPoint, EngineError> {
    let line = model.with_cap(Some(wip))?.performance(&at.measures);
    let line = line.ok_or(EngineError::NeedsLine("a cap on jobs"))?;
    Ok(CapPoint {
        wip,
        method: at.method,
        reward: at.measures.reward.ok_or(EngineError::NoReward)?,
        inconclusive: at.inconclusive,
        throughput: line.throughput,
        cycle_time: line.cycle_time,
    })
}
