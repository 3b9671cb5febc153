//! A line's policy as a card for each station. Whoever follows the cards acts as a
//! [`Controller`](crate::Controller) does.

mod actions;
mod common;
mod counts;
mod demand;
mod equipment;
mod order;
mod points;
mod release;
mod text;

use parsched_crl::{Dispatch, LineNet};
use parsched_policy::{Effect, Paragraph, Ranking};
use serde::Serialize;

use crate::{Model, Plan, Size};
pub(crate) use actions::{are_one, by_station};
use counts::CountNames;
pub(crate) use order::numbered;
pub use points::{LevelPoints, PointsColumn, PointsTable};
pub use text::{CardSection, SectionBody};

/// The whole policy of a line, for people.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Cards {
    /// How to use the cards. It belongs on each printed one.
    pub instructions: Vec<String>,
    /// Interlocks in general words, each as its sentences.
    pub general_interlocks: Vec<Vec<String>>,
    /// One for each station that has a step, in the line's order, and then one for each robot.
    pub stations: Vec<Card>,
}

/// The loads and moves into one station, its starts, and the exits from it; or all that one robot does.
/// An action is named by its words, such as "start stage 4".
#[derive(Clone, Debug, Default, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Card {
    /// The name of the station or robot.
    pub station: String,
    /// Its servers and places, in words.
    pub room: String,
    /// Sentences on the families, batches and resources of its steps, and on preemption.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub equipment: Vec<String>,
    /// Sentences on the cap and the mix, if jobs are loaded here.
    pub release: Vec<String>,
    /// The positions of the [general interlocks](Cards::general_interlocks) that apply here.
    pub general_interlocks: Vec<usize>,
    /// What must never be done, lest the line deadlock.
    pub interlocks: Vec<Restriction>,
    /// What should wait, unless nothing else can happen.
    pub holds: Vec<Restriction>,
    /// Whether an action with fewer than 0 points is held too.
    pub waits_below_zero: bool,
    /// The actions that go before all others, in any order.
    pub at_once: Vec<String>,
    /// The other actions, unless they have `points`. The lowest number in the line goes first.
    pub order: Vec<Numbered>,
    /// Under FIFO, in place of `order`: the numbers that settle a tie.
    pub ties: Vec<Numbered>,
    /// The other actions, where their points depend on the state.
    pub points: Vec<PointsTable>,
    /// Numbers that replace those of `order`, or the base of `points`. The first that applies to an
    /// action counts.
    pub exceptions: Vec<CardException>,
    /// This card's part of the plan's size.
    pub size: Size,
    /// The tests that its `interlocks` have besides.
    pub interlock_tests: usize,
    /// The numbers that they have.
    pub interlock_numbers: usize,
}

/// An interlock or a hold.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Restriction {
    /// What it stops.
    pub actions: Vec<String>,
    /// When, in words to go after "while"; `None` for always.
    pub condition: Option<String>,
}

/// An action's place in an order over the whole line.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Numbered {
    /// From 1.
    pub number: usize,
    /// The action.
    pub action: String,
}

/// Another number for an action, while a condition is met.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct CardException {
    /// Its place in the order, or its base points.
    pub number: f64,
    /// The action.
    pub action: String,
    /// When, in words to go after "while"; `None` for always.
    pub condition: Option<String>,
}

/// How the cards choose among the possible actions.
#[derive(Clone, Copy)]
enum Choice<'a> {
    /// No two actions ever compete.
    Needless,
    Fifo,
    Order(&'a Ranking),
    Points(&'a Ranking),
}

impl Plan {
    /// Its cards. A net has none, and neither has a policy that is told conflict by conflict.
    pub fn cards(&self, model: &Model) -> Option<Cards> {
        let line = model.line()?.with_cap(self.wip);
        let choice = match self.policy.sole_ranking() {
            _ if self.policy.rules() == 0 && !model.may_conflict() => Choice::Needless,
            _ if self.is_fifo => Choice::Fifo,
            Some(ranking) if has_points(ranking) => Choice::Points(ranking),
            Some(ranking) => Choice::Order(ranking),
            None => return None,
        };
        let mut cards = Cards::of_limits(&line);
        cards.add_choice(&line, choice);
        if !matches!(choice, Choice::Fifo | Choice::Needless) {
            demand::add_preemption(&mut cards.stations, &line);
        }
        for (card, size) in cards.stations.iter_mut().zip(self.size_by_station(model)) {
            card.size = size;
        }
        cards.keep_stations_in_use(&line);
        cards.instructions = common::instructions(&line, choice, &cards);
        Some(cards)
    }
}

/// Whether a ranking's points must be added up, so that no order can stand for them.
pub(crate) fn has_points(ranking: &Ranking) -> bool {
    ranking.waits_below_zero || !ranking.terms.is_empty()
}

/// What no policy of `line` may do, in words: the interlocks, the cap and the mix.
pub(crate) fn limits(line: &LineNet) -> Vec<Paragraph> {
    let mut cards = Cards::of_limits(line);
    cards.stations.retain(|card| !card.sections(&cards.general_interlocks).is_empty());
    let mut paragraphs = cards.paragraphs();
    if cards.has_interlocks() {
        paragraphs.insert(0, Paragraph::new(common::how_to_count(line), Vec::new()));
    }
    paragraphs
}

impl Cards {
    fn has_interlocks(&self) -> bool {
        !self.general_interlocks.is_empty()
            || self.stations.iter().any(|card| !card.interlocks.is_empty())
    }

    /// A card for every station, with what holds under any policy.
    fn of_limits(line: &LineNet) -> Self {
        let mut stations = Vec::new();
        let rooms =
            line.line().stations().iter().map(|station| (&station.name, common::room(station)));
        let robots =
            line.line().resources().iter().map(|robot| (&robot.name, equipment::grippers(robot)));
        for (index, (name, room)) in rooms.chain(robots).enumerate() {
            stations.push(Card {
                station: name.clone(),
                room,
                equipment: equipment::of_card(line, index),
                release: release::sentences(line, index),
                ..Card::default()
            });
        }
        let interlocks = line.interlocks();
        let mut general_interlocks = Vec::new();
        for (position, interlock) in interlocks.general.into_iter().enumerate() {
            for station in actions::by_station(line, &interlock.actions).into_keys() {
                stations[station].general_interlocks.push(position);
            }
            general_interlocks.push(interlock.sentences);
        }
        for interlock in interlocks.particular {
            let card = &mut stations[line.group_of(interlock.actions[0]).actor];
            card.interlock_tests += interlock.tests;
            card.interlock_numbers += interlock.numbers;
            let actions = actions::names_in_short(line, &interlock.actions);
            card.interlocks.push(Restriction { actions, condition: Some(interlock.condition) });
        }
        Self { instructions: Vec::new(), general_interlocks, stations }
    }

    fn add_choice(&mut self, line: &LineNet, choice: Choice<'_>) {
        let cards = &mut self.stations[..];
        let ranking = match choice {
            Choice::Needless => return order::add_at_once(cards, line, &actions::all(line)),
            Choice::Fifo => {
                let mut order = line.order(Dispatch::Lbfs);
                order.retain(|&action| !line.group_of(action).is_early);
                return order::add_ties(cards, line, &order);
            }
            Choice::Order(ranking) | Choice::Points(ranking) => ranking,
        };
        let (first, counts) = (order::at_once(line, ranking), CountNames::new(line));
        order::add_at_once(cards, line, &first);
        let others = numbered(line, ranking);
        if has_points(ranking) {
            points::add(cards, &counts, ranking, &others);
            order::add_exceptions(cards, &counts, ranking, |_, points| points);
        } else {
            order::add(cards, &counts, ranking, &others);
        }
        for hold in ranking.exceptions.iter().filter(|rule| rule.effect == Effect::Hold) {
            let condition = counts.conditions(&hold.conditions);
            for (station, held) in actions::by_station(line, &hold.actions) {
                let actions = actions::names_in_short(line, &held);
                cards[station].holds.push(Restriction { actions, condition: condition.clone() });
            }
        }
    }

    fn keep_stations_in_use(&mut self, line: &LineNet) {
        let (steps, groups) = (line.line().steps(), line.action_groups());
        let mut is_used = (0..).map(|actor| {
            steps.iter().any(|step| step.station == actor)
                || groups.iter().any(|group| group.actor == actor)
        });
        self.stations.retain(|_| is_used.next() == Some(true));
    }
}
