//! A ranking as the search holds it: an order of the actions, with exceptions and holds.

use parsched_net::TransitionId;
use parsched_policy::{Condition, Effect, Exception, Ranking, Threshold};

use super::problem::Problem;

/// What a hold takes off an action's points. Only a held action then stands below 0.
const HELD: i32 = 1 << 30;

/// All its points are different even numbers above 0, so an odd one is a place between two.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) struct Draft {
    /// By action.
    pub(super) points: Vec<i32>,
    /// Of several that give points to one action, the first that applies counts.
    pub(super) rules: Vec<Rule>,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) struct Rule {
    /// A position in [`Problem::subjects`].
    pub(super) subject: usize,
    /// `None` for a hold.
    pub(super) points: Option<i32>,
    pub(super) tests: Vec<Test>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Test {
    /// A position in [`Problem::counts`].
    pub(super) count: usize,
    pub(super) threshold: Threshold,
}

/// A draft sorted by action, for speed.
pub(super) struct Dispatcher<'a> {
    points: &'a [i32],
    rules: Vec<Vec<&'a Rule>>,
}

impl Draft {
    /// As much of `ranking` as the search can hold: no terms, and only rules on its own counts.
    pub(super) fn nearest(ranking: &Ranking, problem: &Problem) -> Self {
        let mut levels: Vec<_> = ranking.points.clone();
        levels.extend(ranking.exceptions.iter().filter_map(|exception| match exception.effect {
            Effect::Points(points) => Some(points),
            _ => None,
        }));
        let level = |points: f64| levels.iter().filter(|&&other| other < points).count() as i32;
        let rule = |exception: &Exception| {
            let mut actions: Vec<_> =
                exception.actions.iter().filter_map(|id| problem.action_of[id.index()]).collect();
            actions.sort_unstable();
            actions.dedup();
            let subject = problem.subjects.iter().position(|subject| *subject == actions)?;
            let points = match exception.effect {
                Effect::Hold if problem.may_wait => None,
                Effect::Points(points) if actions.len() == 1 => Some(level(points)),
                _ => return None,
            };
            let test = |condition: &Condition| {
                let count = problem.counts.iter().position(|c| c.places == condition.count.places);
                Some(Test { count: count?, threshold: condition.threshold })
            };
            let tests = exception.conditions.iter().map(test).collect::<Option<_>>()?;
            Some(Rule { subject, points, tests })
        };
        let points =
            problem.actions.iter().map(|ids| level(ranking.points[ids[0].index()])).collect();
        Self { points, rules: ranking.exceptions.iter().filter_map(rule).collect() }.renumbered()
    }

    /// The same order with the points 2, 4, 6, …. Of equal points, the first action's come out higher.
    pub(super) fn renumbered(mut self) -> Self {
        let of_rules = self.rules.iter_mut().filter_map(|r| Some((r.subject, r.points.as_mut()?)));
        let mut all: Vec<_> = self.points.iter_mut().enumerate().chain(of_rules).collect();
        all.sort_by_key(|(action, points)| (**points, std::cmp::Reverse(*action)));
        for (place, (_, points)) in (1..).zip(all) {
            *points = 2 * place;
        }
        self
    }

    /// The rules and tests that a person must read.
    pub(super) fn length(&self) -> usize {
        self.rules.iter().map(|rule| 1 + rule.tests.len()).sum()
    }

    pub(super) fn dispatcher<'a>(&'a self, problem: &Problem) -> Dispatcher<'a> {
        let mut rules = vec![Vec::new(); self.points.len()];
        for rule in &self.rules {
            for &action in &problem.subjects[rule.subject] {
                rules[action].push(rule);
            }
        }
        Dispatcher { points: &self.points, rules }
    }

    /// Its points are 1, 2, 3, …, and the decisions `at_once` stand above them.
    pub(super) fn to_ranking(&self, problem: &Problem, at_once: &[TransitionId]) -> Ranking {
        let mut points = vec![0.0; problem.action_of.len()];
        for (points, action) in points.iter_mut().zip(&problem.action_of) {
            *points = action.map_or(0.0, |action| f64::from(self.points[action] / 2));
        }
        let places = self.points.len() + self.rules.iter().filter(|r| r.points.is_some()).count();
        for (above, id) in (1..).zip(at_once.iter().rev()) {
            points[id.index()] = (places + above) as f64;
        }
        let mut ranking = Ranking::new(points, Vec::new());
        for rule in &self.rules {
            let actions =
                problem.subjects[rule.subject].iter().flat_map(|&at| problem.actions[at].clone());
            let mut tests = rule.tests.clone();
            tests.sort_by_key(|test| test.count);
            let conditions = (tests.iter())
                .map(|test| Condition::new(problem.counts[test.count].clone(), test.threshold));
            let effect = rule.points.map_or(Effect::Hold, |at| Effect::Points(f64::from(at / 2)));
            ranking.exceptions.push(Exception::new(
                actions.collect(),
                conditions.collect(),
                effect,
            ));
        }
        ranking
    }
}

impl Dispatcher<'_> {
    /// The points of an action where the counts have these values; below 0 if it is held.
    #[inline]
    pub(super) fn standing(&self, action: usize, value_of: impl Fn(usize) -> u64) -> i32 {
        let (mut points, mut held) = (None, 0);
        for rule in &self.rules[action] {
            if rule.tests.iter().all(|test| test.threshold.admits(value_of(test.count))) {
                match rule.points {
                    None => held = HELD,
                    given => points = points.or(given),
                }
            }
        }
        points.unwrap_or(self.points[action]) - held
    }
}
