//! The changes to an order that the advantages speak for.

use indexmap::IndexMap;
use parsched_crl::LineNet;
use parsched_floor::{Deviation, alike};
use parsched_net::TransitionId;
use parsched_policy::{Condition, Effect, Exception, Ranking, Threshold};
use rayon::prelude::*;

use super::advantages::Advantages;
use super::fit::{Row, Sum, best_tests, passes, ranked_tests};
use crate::simulated::line::order::renumbered;

/// The most tests of one rule. More are hard to apply at a glance.
const MOST_TESTS: usize = 3;

/// One change. It still has a meaning after other changes, as far as what it names is still there.
#[derive(Clone, Debug, PartialEq)]
pub(super) enum Edit {
    /// These actions wait while the conditions are met.
    Hold(Vec<TransitionId>, Vec<Condition>),
    /// The first action goes just before the second: for good, or while the conditions are met.
    Before(TransitionId, TransitionId, Vec<Condition>),
    /// The rule with the actions and conditions of this one gets other conditions or, with none, goes.
    Change(Exception, Vec<Condition>),
}

impl Edit {
    /// The ranking after it, and the rules that it has added or removed; a change of the order itself
    /// as one without conditions.
    pub(super) fn apply(
        &self,
        line: &LineNet,
        ranking: &Ranking,
    ) -> Option<(Ranking, Vec<Exception>)> {
        let (mut edited, mut changed) = (ranking.clone(), Vec::new());
        match self {
            Self::Hold(actions, conditions) => {
                changed.push(Exception::new(actions.clone(), conditions.clone(), Effect::Hold));
                edited.exceptions.extend(changed.clone());
            }
            Self::Before(action, rival, conditions) => {
                let points = highest_points(ranking, *rival) + 0.5;
                changed.push(Exception::new(
                    alike(line, *action),
                    conditions.clone(),
                    Effect::Points(points),
                ));
                match conditions.is_empty() {
                    true => edited.points[action.index()] = points,
                    false => edited.exceptions.extend(changed.clone()),
                }
            }
            Self::Change(rule, conditions) => {
                let is_it = |other: &Exception| {
                    other.actions == rule.actions && other.conditions == rule.conditions
                };
                let position = ranking.exceptions.iter().position(is_it)?;
                changed.push(rule.clone());
                if conditions.is_empty() {
                    edited.exceptions.remove(position);
                } else {
                    edited.exceptions[position].conditions.clone_from(conditions);
                    changed.push(edited.exceptions[position].clone());
                }
            }
        }
        Some((renumbered(line, edited), changed))
    }
}

/// Edits that seem to gain, the most promising first. None adds a rule unless `may_add`.
pub(super) fn promising(advantages: &Advantages, ranking: &Ranking, may_add: bool) -> Vec<Edit> {
    let proposer = Proposer { advantages, ranking, rows: advantages.rows(), may_add };
    let deviations: Vec<_> = proposer.rows.keys().copied().collect();
    let mut edits: Vec<_> =
        ranking.exceptions.par_iter().flat_map_iter(|rule| proposer.changes(rule)).collect();
    edits.par_extend(
        deviations.par_iter().flat_map_iter(|&deviation| proposer.additions(deviation)),
    );
    edits.retain(|(_, sum)| sum.gain > 0.0);
    edits.sort_by(|a, b| b.1.score().total_cmp(&a.1.score()));
    edits.into_iter().map(|(edit, _)| edit).collect()
}

struct Proposer<'a> {
    advantages: &'a Advantages,
    ranking: &'a Ranking,
    rows: IndexMap<Deviation, Vec<Row<'a>>>,
    may_add: bool,
}

impl<'a> Proposer<'a> {
    fn rows_of(&self, is_wanted: impl Fn(Deviation) -> bool) -> Vec<Row<'a>> {
        let wanted = self.rows.iter().filter(|(deviation, _)| is_wanted(**deviation));
        wanted.flat_map(|(_, rows)| rows).copied().collect()
    }

    /// Where one of `actions` would come first if it had these points.
    fn rows_below(&self, actions: &[TransitionId], points: f64) -> Vec<Row<'a>> {
        self.rows_of(|deviation| {
            matches!(deviation, Deviation::Before(action, rival)
                if actions.contains(&action) && highest_points(self.ranking, rival) < points)
        })
    }

    /// Rules that make `deviation` where it pays.
    fn additions(&self, deviation: Deviation) -> Vec<(Edit, Sum)> {
        let rows = match deviation {
            Deviation::Hold(_) => self.rows_of(|other| other == deviation),
            Deviation::Before(action, rival) => {
                self.rows_below(&[action], highest_points(self.ranking, rival) + 0.5)
            }
            _ => return Vec::new(),
        };
        let mut fits = if self.may_add { best_tests(&rows) } else { Vec::new() };
        fits.insert(0, (Vec::new(), Sum::of(rows.iter())));
        let edit = |(tests, sum): (Vec<_>, Sum)| {
            let conditions = self.advantages.conditions(&tests);
            match deviation {
                Deviation::Before(action, rival) => {
                    Some((Edit::Before(action, rival, conditions), sum))
                }
                Deviation::Hold(group) if !tests.is_empty() => {
                    Some((Edit::Hold(self.advantages.groups[group].clone(), conditions), sum))
                }
                _ => None,
            }
        };
        fits.into_iter().filter_map(edit).collect()
    }

    /// `rule` where it applies more often, less often, or not at all.
    fn changes(&self, rule: &Exception) -> Vec<(Edit, Sum)> {
        let (advantages, mut changes) = (self.advantages, Vec::new());
        let groups = &advantages.groups;
        let unmet = match rule.effect {
            Effect::Points(points) => self.rows_below(&rule.actions, points),
            _ => self.rows_of(
                |other| matches!(other, Deviation::Hold(at) if groups[at] == rule.actions),
            ),
        };
        for conditions in looser(&rule.conditions) {
            let tests = advantages.tests(&conditions);
            changes.push((conditions, Sum::of(unmet.iter().filter(|row| passes(row.0, &tests)))));
        }

        let fixed = |action: TransitionId| self.ranking.points[action.index()];
        let mut undone = self.rows_of(|deviation| match (deviation, rule.effect) {
            (Deviation::Release(action), Effect::Hold) => rule.actions.contains(&action),
            (Deviation::Before(other, action), Effect::Points(_)) => {
                rule.actions.contains(&action) && fixed(other) > fixed(action)
            }
            _ => false,
        });
        let tests = advantages.tests(&rule.conditions);
        undone.retain(|row| passes(row.0, &tests));
        changes.push((Vec::new(), Sum::of(undone.iter())));
        if let Some(&((count, threshold), sum)) = ranked_tests(&undone).first() {
            let added = Condition::new(advantages.counts[count].clone(), opposite(threshold));
            let mut conditions = rule.conditions.clone();
            let direction = |condition: &Condition| std::mem::discriminant(&condition.threshold);
            conditions
                .retain(|old| old.count != added.count || direction(old) != direction(&added));
            conditions.push(added);
            changes.extend((conditions.len() <= MOST_TESTS).then_some((conditions, sum)));
        }
        changes
            .into_iter()
            .map(|(conditions, sum)| (Edit::Change(rule.clone(), conditions), sum))
            .collect()
    }
}

/// `conditions` with one of them dropped, or met by one more value.
fn looser(conditions: &[Condition]) -> Vec<Vec<Condition>> {
    let mut all = Vec::new();
    for (position, condition) in conditions.iter().enumerate() {
        if conditions.len() > 1 {
            all.push([&conditions[..position], &conditions[position + 1..]].concat());
        }
        let mut moved = conditions.to_vec();
        moved[position].threshold = match condition.threshold {
            Threshold::AtLeast(..=1) => continue,
            Threshold::AtLeast(least) => Threshold::AtLeast(least - 1),
            Threshold::AtMost(most) => Threshold::AtMost(most.saturating_add(1)),
        };
        all.push(moved);
    }
    all
}

/// Of a threshold that some values meet and others do not.
fn opposite(threshold: Threshold) -> Threshold {
    match threshold {
        Threshold::AtLeast(least) => Threshold::AtMost(least - 1),
        Threshold::AtMost(most) => Threshold::AtLeast(most + 1),
    }
}

fn highest_points(ranking: &Ranking, action: TransitionId) -> f64 {
    let mut highest = ranking.points[action.index()];
    for exception in ranking.exceptions.iter().filter(|rule| rule.actions.contains(&action)) {
        if let Effect::Points(points) = exception.effect {
            highest = highest.max(points);
        }
    }
    highest
}
