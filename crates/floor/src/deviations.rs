//! What another choice would have been worth, by rollouts on common random numbers.
//!
//! At each instant of a run, a copy of the line makes one other choice, and then follows the ranking
//! again on the same random numbers. After equally many events, the copy has earned some more or less
//! than the run, and has taken some more or less time. With η the reward in a unit of time, the
//! *advantage* of the deviation is the first difference less η times the second. By the policy
//! improvement theorem, the advantages at the states where a new rule would deviate add up to what it
//! gains, to first order.

use std::ops::Range;

use parsched_crl::LineNet;
use parsched_net::{Control, TransitionId};
use parsched_policy::{Policy, Ranking};

use crate::FloorError;
use crate::compiled::CompiledLine;
use crate::contested::first_alike;
use crate::earnings::{Earnings, credits, earn};
use crate::floor::Floor;
use crate::rule::{Decide, Points};
use crate::sampler::Stream;
use crate::state::State;

/// Copying the line counts as this many events, which take about as long.
const COST_OF_COPY: u64 = 5;
/// The events that the run is recorded ahead at a time, beyond the horizon.
const STRETCH: usize = 256;

/// A line under a ranking, prepared for trying other choices.
#[derive(Debug)]
pub struct Deviations {
    compiled: CompiledLine,
    credits: Vec<f64>,
    points: Points,
    is_contested: Vec<bool>,
    /// For each action, the groups that it is in.
    groups_of: Vec<Vec<usize>>,
}

/// Another choice at one instant. Of actions that are [alike](crate::alike), it names the first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Deviation {
    /// The actions of the group at this position are held until the next event.
    Hold(usize),
    /// The first action is taken before the second, which the ranking prefers.
    Before(TransitionId, TransitionId),
    /// This action is taken although it is held.
    Release(TransitionId),
}

/// What one deviation was worth.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Advantage {
    /// The marking at which it was made, with every job in service in its first phase.
    pub tokens: Vec<u32>,
    /// What was done.
    pub deviation: Deviation,
    /// In units of the reward.
    pub value: f64,
}

/// Where a run stands at the end of an instant.
#[derive(Clone, Copy)]
struct Mark {
    hash: u64,
    /// The sum of the times until the pending events.
    pending: f64,
    /// What it has earned, less η times its time.
    surplus: f64,
}

/// A copy that has deviated, and has come to the end of that instant.
struct Fork {
    floor: Floor,
    earned: f64,
    tokens: Vec<u32>,
    deviation: Deviation,
}

impl Deviations {
    /// `groups` are the sets of actions to try holding.
    ///
    /// # Errors
    /// The ranking does not fit the line.
    pub fn new(
        line: &LineNet,
        ranking: &Ranking,
        groups: &[Vec<TransitionId>],
    ) -> Result<Self, FloorError> {
        Policy::ranked(ranking.clone()).check(line.net())?;
        let (compiled, points) = Points::compile(line, ranking);
        let mut is_contested = vec![true; compiled.actions];
        for action in line.uncontested() {
            is_contested[compiled.action(action)] = false;
        }
        let mut groups_of = vec![Vec::new(); compiled.actions];
        for (group, actions) in groups.iter().enumerate() {
            for &action in actions {
                groups_of[compiled.action(action)].push(group);
            }
        }
        Ok(Self { credits: credits(&compiled), compiled, points, is_contested, groups_of })
    }

    /// Tries every deviation along one run, for about `events` in all, and shows `visit` those that
    /// made any difference to the state. Each is followed for at most `horizon` events. Returns the events
    /// made.
    ///
    /// # Errors
    /// Jobs pile up, or `control` stops the run.
    pub fn try_along_run(
        &self,
        seed: u64,
        horizon: usize,
        events: u64,
        control: &Control,
        mut visit: impl FnMut(Advantage),
    ) -> Result<u64, FloorError> {
        let (compiled, rule) = (&self.compiled, &mut self.points.clone());
        let mut floor = Floor::new(compiled, seed);
        // The warm-up also tells η, which need not be sharp: the two times differ little.
        let warm_up = (4 * horizon as u64).max(events / 50);
        let (earned, time) = earn(compiled, &self.credits, rule, &mut floor, warm_up, control)?;
        let (rate, mut made) = (earned / time, warm_up);
        while made < events {
            floor.restart_clock();
            let marks = self.record(floor.clone(), rule, rate, STRETCH + horizon)?;
            made += (marks.len() + STRETCH) as u64;
            let (mut earnings, mut done) = (Earnings { credits: &self.credits, total: 0.0 }, 0);
            while done < STRETCH && made < events {
                control.check()?;
                done += floor.next_instant(compiled, &mut earnings)? as usize;
                floor.interrupt_all(compiled, &mut earnings);
                let forks = self.act(&mut floor, rule, &mut earnings, &mut made)?;
                // Deviations that end the instant alike share one rollout.
                let mut known = Vec::<(u64, f64)>::new();
                for Fork { floor: fork, earned, tokens, deviation } in forks {
                    let hash = fork.state.hash;
                    if known.iter().all(|other| other.0 != hash) {
                        let window = done..marks.len().min(done + horizon);
                        let (value, events) =
                            self.roll_out(fork, rule, earned, rate, &marks, window)?;
                        made += events;
                        known.push((hash, value));
                    }
                    let value =
                        known.iter().find(|other| other.0 == hash).map_or(0.0, |other| other.1);
                    visit(Advantage { tokens, deviation, value });
                }
            }
        }
        Ok(made)
    }

    /// The mark of the run after each number of events, up to `events` at least.
    fn record(
        &self,
        mut floor: Floor,
        rule: &mut Points,
        rate: f64,
        events: usize,
    ) -> Result<Vec<Mark>, FloorError> {
        let mut earnings = Earnings { credits: &self.credits, total: 0.0 };
        let mut marks = vec![Mark::of(&floor, 0.0, rate)];
        while marks.len() <= events {
            let done = floor.run(&self.compiled, rule, &mut earnings, 1)?;
            marks.resize(marks.len() + done as usize, Mark::of(&floor, earnings.total, rate));
        }
        Ok(marks)
    }

    /// Lets the ranking act at this instant, and returns the forks that end it otherwise.
    fn act(
        &self,
        floor: &mut Floor,
        rule: &mut Points,
        earnings: &mut Earnings<'_>,
        events: &mut u64,
    ) -> Result<Vec<Fork>, FloorError> {
        let (compiled, mut open) = (&self.compiled, Vec::new());
        let (mut forks, mut held_groups) = (Vec::new(), Vec::new());
        let transition = |at: usize| first_alike(&compiled.line, compiled.firings[at].transition);
        loop {
            floor.state.set_aside_refused(compiled, &mut open);
            let best = rule.best(&floor.state, floor.events.is_empty(), &mut open);
            let mut deviations = Vec::new();
            if best.is_none_or(|best| self.is_contested[best]) {
                for &other in open.iter().filter(|&&other| Some(other) != best) {
                    let deviation = match best.filter(|_| !rule.standing(other, &floor.state).0) {
                        Some(best) => Deviation::Before(transition(other), transition(best)),
                        None => Deviation::Release(transition(other)),
                    };
                    deviations.push((deviation, other));
                }
            }
            // A hold would begin at the first of its actions to be chosen.
            for &group in best.map_or(&[][..], |best| &self.groups_of[best]) {
                if !held_groups.contains(&group) {
                    held_groups.push(group);
                    deviations.push((Deviation::Hold(group), 0));
                }
            }
            for (deviation, first) in deviations {
                forks.push(self.fork(floor, rule, earnings.total, deviation, first)?);
                *events += COST_OF_COPY;
            }
            let Some(best) = best else { break };
            floor.take(compiled, best, earnings);
        }
        // A short batch may be left, as a last resort.
        floor.dispatch(compiled, rule, earnings)?;
        // An action may have been passed over several times. It counts once, at its last chance.
        let mut taken = Vec::new();
        forks.reverse();
        forks.retain(|fork| {
            if fork.floor.state.hash == floor.state.hash {
                return false;
            }
            let (Deviation::Before(action, _) | Deviation::Release(action)) = fork.deviation else {
                return true;
            };
            taken.push(action);
            !taken[..taken.len() - 1].contains(&action)
        });
        Ok(forks)
    }

    /// `first` is the action to take, unless the deviation is a hold.
    fn fork(
        &self,
        from: &Floor,
        rule: &mut Points,
        earned: f64,
        deviation: Deviation,
        first: usize,
    ) -> Result<Fork, FloorError> {
        let (compiled, mut floor) = (&self.compiled, from.clone());
        let mut earnings = Earnings { credits: &self.credits, total: earned };
        match deviation {
            Deviation::Hold(group) => {
                floor.dispatch(
                    compiled,
                    &mut Holding { deviations: self, group },
                    &mut earnings,
                )?;
            }
            Deviation::Before(..) | Deviation::Release(_) => {
                floor.take(compiled, first, &mut earnings);
                floor.dispatch(compiled, rule, &mut earnings)?;
            }
        }
        Ok(Fork { floor, earned: earnings.total, tokens: from.state.tokens(compiled), deviation })
    }

    /// The advantage of a fork over the run's `marks` in `window`, and the events that it took.
    ///
    /// Once the two have coupled, their difference is final. If they do not, it is averaged over the
    /// second half of the window.
    fn roll_out(
        &self,
        mut fork: Floor,
        rule: &mut Points,
        earned: f64,
        rate: f64,
        marks: &[Mark],
        window: Range<usize>,
    ) -> Result<(f64, u64), FloorError> {
        let mut earnings = Earnings { credits: &self.credits, total: earned };
        let (mut done, mut sum, mut looks) = (window.start, 0.0, 0.0_f64);
        let tolerance = 1e-9 * marks[0].pending;
        loop {
            done += fork.run(&self.compiled, rule, &mut earnings, 1)? as usize;
            let events = (done - window.start) as u64;
            if done >= window.end {
                return Ok((sum / looks.max(1.0), events));
            }
            let lead = earnings.total - rate * fork.time() - marks[done].surplus;
            if fork.state.hash == marks[done].hash
                && (pending(&fork) - marks[done].pending).abs() <= tolerance
            {
                return Ok((lead, events));
            }
            if done >= window.start.midpoint(window.end) {
                (sum, looks) = (sum + lead, looks + 1.0);
            }
        }
    }
}

impl Mark {
    fn of(floor: &Floor, earned: f64, rate: f64) -> Self {
        Self {
            hash: floor.state.hash,
            pending: pending(floor),
            surplus: earned - rate * floor.time(),
        }
    }
}

fn pending(floor: &Floor) -> f64 {
    floor.events.iter().map(|(time, _)| time - floor.now).sum()
}

/// The ranking, with a hold on one group.
struct Holding<'a> {
    deviations: &'a Deviations,
    group: usize,
}

impl Decide for Holding<'_> {
    fn decide(
        &mut self,
        _: &CompiledLine,
        state: &State,
        is_idle: bool,
        list: &mut Vec<usize>,
        _: &mut Stream,
    ) -> Result<Option<usize>, FloorError> {
        let Deviations { points, groups_of, .. } = self.deviations;
        state.list_actions(list);
        if list.is_empty() {
            return Ok(None);
        }
        let (best, is_held) = points.best_of(state, list, |at| groups_of[at].contains(&self.group));
        Ok((is_idle || !is_held).then_some(best))
    }
}
