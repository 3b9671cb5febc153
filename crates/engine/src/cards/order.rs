//! A ranking as one numbered order over the whole line.

use std::cmp::Ordering;
use std::collections::{BTreeSet, HashMap};

use indexmap::IndexMap;
use parsched_crl::LineNet;
use parsched_net::{Count, MAX_TOKENS, TransitionId};
use parsched_policy::{Effect, Ranking, Term};

use super::counts::CountNames;
use super::{Card, CardException, Numbered, actions};

/// An action with points that it can have.
type Standing = (TransitionId, f64);

/// The actions that take nothing from another and that `ranking` always takes before the rest, in
/// the net's order. All that are possible are taken, in whatever order, so they need no number.
pub(super) fn at_once(line: &LineNet, ranking: &Ranking) -> Vec<TransitionId> {
    let mut highest = ranking.points.clone();
    let mut has_rule = vec![false; highest.len()];
    for exception in &ranking.exceptions {
        for action in exception.actions.iter().map(|action| action.index()) {
            has_rule[action] = true;
            if let Effect::Points(points) = exception.effect {
                highest[action] = highest[action].max(points);
            }
        }
    }
    for term in &ranking.terms {
        for (action, count) in term.counts.iter().filter(|(_, count)| !count.places.is_empty()) {
            has_rule[action.index()] = true;
            if term.points > 0.0 {
                highest[action.index()] += term.points * term.scale.of(most(line, count));
            }
        }
    }
    let mut free = line.uncontested();
    free.retain(|action| {
        !(has_rule[action.index()] || ranking.waits_below_zero && highest[action.index()] < 0.0)
    });
    let standing = |action: TransitionId| (action, highest[action.index()]);
    let others = actions::all(line).into_iter().filter(|id| free.binary_search(id).is_err());
    if let Some(rival) = others.map(standing).min_by(preference) {
        free.retain(|&action| preference(&standing(action), &rival).is_lt());
    }
    free
}

/// The actions that need a number, in the net's order.
///
/// Sending a robot ahead needs none if it is always held, and never outranks sending it for a job that is
/// done. Holds are void only when no job is in service, and that other action is then possible too.
pub(crate) fn numbered(line: &LineNet, ranking: &Ranking) -> Vec<TransitionId> {
    let mut left_out = at_once(line, ranking);
    for [usual, early] in line.early_pairs() {
        let is_never_taken = |(usual, early): (TransitionId, TransitionId)| {
            let rules = |action| {
                ranking.exceptions.iter().filter(move |rule| rule.actions.contains(&action))
            };
            let points = |action: TransitionId| {
                let others = rules(action).filter_map(|rule| {
                    if let Effect::Points(points) = rule.effect { Some(points) } else { None }
                });
                others.chain([ranking.points[action.index()]]).collect::<Vec<_>>()
            };
            let counted = |term: &Term, action| {
                term.counts
                    .iter()
                    .filter(|(of, _)| *of == action)
                    .map(|(_, count)| count.places.clone())
                    .collect::<Vec<_>>()
            };
            rules(early).any(|rule| rule.effect == Effect::Hold && rule.conditions.is_empty())
                && matches!(points(early)[..], [only] if points(usual).iter().all(|&points| points >= only))
                && ranking.terms.iter().all(|term| counted(term, usual) == counted(term, early))
        };
        if usual.transitions().zip(early.transitions()).all(is_never_taken) {
            left_out.extend(early.transitions());
        }
    }
    left_out.sort_unstable();
    actions::all(line)
        .into_iter()
        .filter(|action| left_out.binary_search(action).is_err())
        .collect()
}

/// An upper bound on a count.
fn most(line: &LineNet, count: &Count) -> u64 {
    let bounds =
        count.places.iter().map(|&place| line.net()[place].bound_hint.unwrap_or(MAX_TOKENS));
    bounds.map(u64::from).sum()
}

/// The one that a ranking takes is the lesser.
fn preference(a: &Standing, b: &Standing) -> Ordering {
    b.1.partial_cmp(&a.1).unwrap_or(Ordering::Equal).then(a.0.cmp(&b.0))
}

pub(super) fn add_at_once(cards: &mut [Card], line: &LineNet, first: &[TransitionId]) {
    for (station, here) in actions::by_station(line, first) {
        cards[station].at_once = actions::names_in_short(line, &here);
    }
}

pub(super) fn add_ties(cards: &mut [Card], line: &LineNet, order: &[TransitionId]) {
    let numbers = numbers(line, order.iter().copied());
    for (station, entry) in entries(line, order.iter().copied().zip(numbers)) {
        cards[station].ties.push(entry);
    }
}

/// Numbers the fixed points of `ranked`, and the points of the exceptions among them.
pub(super) fn add(
    cards: &mut [Card],
    counts: &CountNames<'_>,
    ranking: &Ranking,
    ranked: &[TransitionId],
) {
    let line = counts.line;
    let fixed = |&action: &TransitionId| (action, ranking.points[action.index()]);
    let mut standings: Vec<_> = ranked.iter().map(fixed).collect();
    for exception in &ranking.exceptions {
        if let Effect::Points(points) = exception.effect {
            standings.extend(exception.actions.iter().map(|&action| (action, points)));
        }
    }
    standings.sort_by(preference);
    let key = |(action, points): Standing| (action, points.to_bits());
    let numbers = numbers(line, standings.iter().map(|&(action, _)| action));
    let number_of: HashMap<_, _> = standings.iter().copied().map(key).zip(numbers).collect();

    let mut order: Vec<_> = ranked.iter().map(|a| (*a, number_of[&key(fixed(a))])).collect();
    order.sort_by_key(|&(_, number)| number);
    for (station, entry) in entries(line, order.into_iter()) {
        cards[station].order.push(entry);
    }
    add_exceptions(cards, counts, ranking, |action, points| {
        number_of[&key((action, points))] as f64
    });
}

/// `shown` gives the number that stands on a card for the points of an action.
pub(super) fn add_exceptions(
    cards: &mut [Card],
    counts: &CountNames<'_>,
    ranking: &Ranking,
    shown: impl Fn(TransitionId, f64) -> f64,
) {
    let line = counts.line;
    for exception in &ranking.exceptions {
        let Effect::Points(points) = exception.effect else { continue };
        let condition = counts.conditions(&exception.conditions);
        for (station, here) in actions::by_station(line, &exception.actions) {
            for group in here.chunk_by(|&a, &b| actions::are_one(line, a, b)) {
                cards[station].exceptions.push(CardException {
                    number: shown(group[0], points),
                    action: actions::name(line, group),
                    condition: condition.clone(),
                });
            }
        }
    }
}

/// 1, 2, 3 and so on, where neighbours that are one action share a number.
pub(super) fn numbers(line: &LineNet, order: impl Iterator<Item = TransitionId>) -> Vec<usize> {
    let (mut numbers, mut number, mut last) = (Vec::new(), 0, None);
    for action in order {
        number += usize::from(!last.is_some_and(|last| actions::are_one(line, last, action)));
        numbers.push(number);
        last = Some(action);
    }
    numbers
}

/// One entry for each number, with its station.
fn entries(
    line: &LineNet,
    order: impl Iterator<Item = (TransitionId, usize)>,
) -> impl Iterator<Item = (usize, Numbered)> {
    let mut groups = IndexMap::<_, BTreeSet<_>>::new();
    for (action, number) in order {
        groups.entry(number).or_default().insert(action);
    }
    groups.into_iter().map(|(number, group)| {
        let group = Vec::from_iter(group);
        (line.group_of(group[0]).actor, Numbered { number, action: actions::name(line, &group) })
    })
}
