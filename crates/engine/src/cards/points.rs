//! A ranking with terms as small tables: a column for each action, and a row for each term.

use std::collections::{BTreeMap, BTreeSet};

use indexmap::IndexMap;
use parsched_crl::Role;
use parsched_net::TransitionId;
use parsched_policy::{Ranking, Scale};
use serde::Serialize;

use super::counts::CountNames;
use super::{Card, actions, order};

/// More columns are too wide for a page. Fewer make more tables, which repeat the weights.
const MOST_COLUMNS: usize = 4;

/// The points of a few actions at one station. The most points in the line go first.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct PointsTable {
    /// For each term, the points for each unit that it counts.
    pub weights: Vec<f64>,
    /// The actions.
    pub columns: Vec<PointsColumn>,
}

/// How the points of one action add up.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct PointsColumn {
    /// The action.
    pub action: String,
    /// Its points before anything is counted.
    pub base: f64,
    /// For each of the table's weights, what is counted, to go after "for each"; `None` for nothing.
    pub counted: Vec<Option<String>>,
    /// The further points that it gets for the levels of some counts.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub levels: Vec<LevelPoints>,
    /// Of actions with equal points, the one with the lowest such number goes first.
    pub tie: usize,
}

/// Points for the [level](Scale::Level) of one count.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct LevelPoints {
    /// For each level.
    pub points: f64,
    /// The count, such as "jobs at stage 2".
    pub of: String,
}

/// What an action's terms count, by the term's position in the ranking.
type Units = BTreeMap<usize, String>;

pub(super) fn add(
    cards: &mut [Card],
    counts: &CountNames<'_>,
    ranking: &Ranking,
    ranked: &[TransitionId],
) {
    let line = counts.line;
    let units = units(counts, ranking);
    // Only the decisions of one group share a tie number, and they share a column if all else is equal.
    let mut columns = IndexMap::<_, Vec<_>>::new();
    for (&action, tie) in ranked.iter().zip(order::numbers(line, ranked.iter().copied())) {
        let key = (tie, ranking.points[action.index()].to_bits(), &units[action.index()]);
        columns.entry(key).or_default().push(action);
    }
    // Moves have terms of their own, so a table of their own has fewer empty cells.
    let mut tables = BTreeMap::<_, Vec<_>>::new();
    for ((tie, _, units), group) in columns {
        let is_move = matches!(
            line.role(group[0]),
            Role::Move { .. } | Role::Exit { .. } | Role::Fetch { .. }
        );
        tables
            .entry((line.group_of(group[0]).actor, is_move))
            .or_default()
            .push((tie, units, group));
    }
    for ((station, _), columns) in tables {
        cards[station].waits_below_zero = ranking.waits_below_zero;
        let width = columns.len().div_ceil(columns.len().div_ceil(MOST_COLUMNS));
        for columns in columns.chunks(width) {
            let is_linear = |term: &&usize| ranking.terms[**term].scale == Scale::Linear;
            let terms: BTreeSet<_> =
                columns.iter().flat_map(|(_, units, _)| units.keys()).filter(is_linear).collect();
            let level = |(&term, of): (&usize, &String)| LevelPoints {
                points: ranking.terms[term].points,
                of: of.clone(),
            };
            let columns = columns.iter().map(|(tie, units, group)| PointsColumn {
                action: actions::name(line, group),
                base: ranking.points[group[0].index()],
                counted: terms.iter().map(|term| units.get(term).cloned()).collect(),
                levels: units.iter().filter(|(term, _)| !is_linear(term)).map(level).collect(),
                tie: *tie,
            });
            cards[station].points.push(PointsTable {
                weights: terms.iter().map(|&&term| ranking.terms[term].points).collect(),
                columns: columns.collect(),
            });
        }
    }
}

/// For each transition.
fn units(counts: &CountNames<'_>, ranking: &Ranking) -> Vec<Units> {
    let mut units = vec![Units::new(); ranking.points.len()];
    for (position, term) in ranking.terms.iter().enumerate() {
        for (action, count) in term.counts.iter().filter(|(_, count)| !count.places.is_empty()) {
            let words = units[action.index()].entry(position).or_default();
            let (joint, more) = match term.scale {
                Scale::Linear => (", and each ", counts.unit(count)),
                _ => (", and that of ", counts.plural(count)),
            };
            *words += if words.is_empty() { "" } else { joint };
            *words += &more;
        }
    }
    units
}
