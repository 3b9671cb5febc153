//! What each size of policy buys, and the smallest that is as good as the best.

use parsched_floor::Runs;

use super::race::{Comparer, gain, reward_of};
use crate::simulated::budget::Budget;
use crate::size::AS_GOOD;
use crate::{EngineError, Model, Plan, SizePoint};

/// The share of the events that is run first. It tells how fast these plans are, and stands if a
/// deadline cuts the rest short.
const FIRST_STRETCH: f64 = 0.4;
/// A gain of this share counts even within the noise. A plan that now and then falls into a bad cycle
/// makes its own noise, and must not be excused by it.
const LARGE_GAIN: f64 = 0.01;

/// A plan with its runs.
struct Entry {
    plan: Plan,
    point: SizePoint,
    rewards: Vec<f64>,
    /// Whether its run repeats itself.
    is_exact: bool,
}

/// The plan to deliver, and the sizes, each with its gain over that plan for a reward. `None` if
/// `budget` is too small to compare them.
///
/// Of two plans of one size, the earlier is preferred, and they are listed as one. The caller may know
/// the plan that is `given` from a longer run, so it gives way only to one with as high an estimate.
pub(super) fn choose(
    comparer: &mut Comparer<'_>,
    plans: Vec<Plan>,
    given: Option<&Plan>,
    budget: &Budget,
) -> Result<Option<(Plan, Vec<SizePoint>)>, EngineError> {
    let events = comparer.events_in(budget);
    if comparer.room_in(events) < plans.len() {
        return Ok(None);
    }
    let first = (FIRST_STRETCH * events as f64) as u64;
    let Some(mut runs) = comparer.measure(&plans, first, budget)? else { return Ok(None) };
    let (model, room) = (comparer.model, comparer.room_in(events));
    let entries_of = |runs: &[Runs], is_short: bool| -> Vec<_> {
        plans.iter().zip(runs).map(|(plan, runs)| Entry::new(model, plan, runs, is_short)).collect()
    };
    // The warm-up rests on a guess at the line's memory. Short runs would not hide a wrong one.
    let mut entries = entries_of(&runs, comparer.room_in(first) < 4 * plans.len());
    let rest = comparer.events_in(budget).min(events - first);
    let length = rest / (plans.len() * Runs::COUNT) as u64;
    if comparer.run(&mut runs, |runs| Ok(runs.extend(length, &budget.control)?), budget)? {
        entries = entries_of(&runs, room < 4 * plans.len());
    }
    entries.sort_by_key(|entry| (entry.point.size.rules, entry.point.size.numbers));

    let by_reward = |a: &&Entry, b: &&Entry| a.point.reward.value.total_cmp(&b.point.reward.value);
    let best = entries.iter().max_by(by_reward).expect("there are plans");
    let given = entries.iter().find(|entry| Some(&entry.plan) == given);
    let least = given.map_or(f64::NEG_INFINITY, |given| {
        given.point.reward.value - AS_GOOD * given.point.reward.value.abs()
    });
    let good =
        entries.iter().filter(|entry| !best.beats(entry) && entry.point.reward.value >= least);
    // An order is easier to follow than points, however few their terms.
    let chosen = good.min_by_key(|entry| entry.has_points()).expect("the best is good");

    let mut listed = Vec::<&Entry>::new();
    for same_size in entries.chunk_by(|a, b| a.point.size.rules == b.point.size.rules) {
        let shown = same_size.iter().find(|entry| entry.plan == chosen.plan);
        let worth_showing = same_size.iter().filter(|entry| {
            (chosen.has_points() || !entry.has_points())
                && !listed.iter().any(|smaller| smaller.beats(entry))
        });
        let shown = shown.or(worth_showing.max_by(by_reward));
        listed.extend(shown);
    }
    let point = |entry: &&Entry| {
        let mut reward = gain(&entry.rewards, &chosen.rewards);
        if entry.is_exact && chosen.is_exact {
            (reward.lower, reward.upper) = (reward.value, reward.value);
        }
        SizePoint { reward, is_delivered: entry.plan == chosen.plan, ..entry.point }
    };
    Ok(Some((chosen.plan.clone(), listed.iter().map(point).collect())))
}

impl Entry {
    fn new(model: &Model, plan: &Plan, runs: &Runs, is_short: bool) -> Self {
        let (size, reward) = (plan.size(model), reward_of(runs));
        let is_exact = runs.exact_reward().is_some();
        let inconclusive = is_short && !is_exact;
        let point = SizePoint { size, wip: plan.wip, reward, inconclusive, is_delivered: false };
        Self { plan: plan.clone(), point, rewards: runs.rewards(), is_exact }
    }

    /// Whether it is better by more than the noise and by more than is negligible, or by far.
    fn beats(&self, other: &Self) -> bool {
        let gain = gain(&self.rewards, &other.rewards);
        let share = gain.value / self.point.reward.value.abs();
        (gain.lower > 0.0 && share > AS_GOOD) || share > LARGE_GAIN
    }

    fn has_points(&self) -> bool {
        super::has_points(&self.plan)
    }
}
