//! The cards are the whole policy: an operator who reads only their text, in a plant of the test's
//! own, acts as `decide` does and makes what was promised.

mod operator;
mod phrases;

use std::collections::HashMap;
use std::fs;

use operator::{Operator, is_anything_in_service};
use parsched_testkit::reader::Table;
use parsched_testkit::{LineFeatures, random_line_table};
use phrases::{Action, State};
use serde_json::{Value, json};

use crate::controller::plant::{Order, Plant};
use crate::controller::{BATCHES, assert_reward};
use crate::{Desk, FIXTURES, value};

/// The most states in which the operator is compared with `decide`.
const COMPARED: usize = 3000;

/// What came of following the cards.
struct Shift {
    /// The throughput of each batch.
    batches: Vec<f64>,
    /// States in the form of `decide`, each with the jobs after the operator's actions.
    decisions: Vec<(Value, Value)>,
}

/// `None` if the plant deadlocks.
fn work(table: &Table, operator: &mut Operator<'_>, instants: usize) -> Option<Shift> {
    let (mut plant, mut turn) = (Plant::new(table, None), 1);
    let mut known = HashMap::<State, (Vec<Action>, State)>::new();
    let mut shift = Shift { batches: Vec::new(), decisions: Vec::new() };
    for _ in 0..BATCHES {
        let (start, good) = (plant.now, plant.good);
        for _ in 0..instants {
            let mut state = State { jobs: plant.jobs().collect(), turn };
            state.jobs.sort_unstable();
            let is_compared = known.len() < COMPARED && !known.contains_key(&state);
            let before = is_compared.then(|| match operator.turns.is_empty() {
                true => json!({"jobs": plant.state(true)}),
                false => json!({"jobs": plant.state(true), "turn": turn}),
            });
            let (actions, after) = known.entry(state.clone()).or_insert_with(|| {
                let mut actions = Vec::new();
                while let Some(action) = operator.next(&state) {
                    state = operator.after(action, &state);
                    actions.push(action);
                }
                (actions, state)
            });
            for &mut Action(job, becomes) in actions {
                plant.obey(&Order { job: job.map(|(step, status)| (step, vec![status])), becomes });
            }
            if !is_anything_in_service(after) {
                return None;
            }
            turn = after.turn;
            shift.decisions.extend(before.map(|before| (before, plant.state(false))));
            plant.advance();
        }
        shift.batches.push((plant.good - good) / (plant.now - start));
    }
    Some(shift)
}

/// Follows the cards of the policy in a file, and checks each choice against `decide`.
#[track_caller]
fn follow(desk: &Desk, table: &str, policy: &str, instants: usize) -> Shift {
    let (table, cards) = (Table::read(table), desk.text(&format!("cards {policy}")));
    let shift = work(&table, &mut Operator::new(&table, &cards), instants).expect(&cards);
    let states: String = shift.decisions.iter().map(|(state, _)| format!("{state}\n")).collect();
    let replies = desk.replies(&format!("decide {policy}"), states.as_bytes());
    assert_eq!(replies.len(), shift.decisions.len());
    for ((state, after), reply) in shift.decisions.iter().zip(replies) {
        assert_eq!(numbers(after), numbers(&reply["after"]["jobs"]), "{state}\n{reply}\n{cards}");
    }
    shift
}

/// The `jobs` of a state, with the length of each list in its place.
fn numbers(jobs: &Value) -> Value {
    match jobs {
        Value::Array(list) => list.len().into(),
        Value::Object(parts) => parts.iter().map(|(key, part)| (key, numbers(part))).collect(),
        number => number.clone(),
    }
}

fn fixture(name: &str) -> String {
    fs::read_to_string(format!("{FIXTURES}{name}")).unwrap()
}

/// Optimises a line, and works it by the cards. Returns the result, and the text of the cards.
#[track_caller]
fn assert_promise_is_kept(table: &str, flags: &str) -> (Value, String) {
    let desk = Desk::new();
    desk.write("line.csv", table);
    let promise = desk.json(&format!("optimize line.csv -o policy.ron {flags}"));
    assert_reward(&follow(&desk, table, "policy.ron", 20_000).batches, &promise);
    (promise, desk.text("cards policy.ron"))
}

#[test]
fn the_robot_cell_keeps_its_promise_and_deadlocks_without_the_interlocks() {
    let table = fixture("lines/robot-cell.csv");
    let (_, cards) = assert_promise_is_kept(&table, "--method exact");
    let table = Table::read(&table);
    let mut careless = Operator::new(&table, &cards);
    for card in &mut careless.cards {
        (card.general, card.interlocks, card.holds) = Default::default();
    }
    assert!(work(&table, &mut careless, 100).is_none());
}

#[test]
fn line_10_keeps_a_promise_that_takes_waiting() {
    let table = "station,slots,rate\nA,3,10\nB,2,1\nD,2,7\nA,,8\nB,,10\nC,1,1\nA,,4\n";
    let (promise, cards) = assert_promise_is_kept(table, "--method exact --rules 3 --events 2e5");
    assert!(value(&promise["reward"]) > 1.05 * value(&promise["optimum_never_waiting"]));
    assert!(cards.contains("Holds"));
}

#[test]
fn the_cell_with_a_mix_keeps_its_promise() {
    assert_promise_is_kept(&fixture("lines/cell.csv"), "--method exact --rules 2 --events 2e5");
}

#[test]
fn ezpeletas_cell_keeps_its_promise() {
    assert_promise_is_kept(&fixture("lines/ezpeleta.csv"), "--method simulate --events 3e6");
}

#[test]
fn stored_holds_and_points_are_followed_as_decide_does() {
    let desk = Desk::new();
    for (table, policy) in [("cell", "holds"), ("line-10", "points")] {
        let table = fixture(&format!("lines/{table}.csv"));
        let shift = follow(&desk, &table, &format!("@v2/{policy}-policy.ron"), 500);
        assert!(shift.decisions.len() > 100);
    }
}

#[test]
fn so_are_the_points_and_the_general_interlock_of_a_large_line() {
    let desk = Desk::new();
    desk.text("optimize @lines/large-24.csv --events 4e6 -o policy.ron");
    assert!(desk.text("cards policy.ron").contains("General interlock 1"));
    follow(&desk, &fixture("lines/large-24.csv"), "policy.ron", 100);
}

#[test]
fn so_are_the_cards_of_random_plants() {
    let (desk, mut with_rules) = (Desk::new(), 0);
    for seed in 0..30 {
        let table = random_line_table(seed, LineFeatures::BOUNDED);
        desk.write("line.csv", &table);
        let found = desk.json("optimize line.csv --rules 3 --events 1e5 -o policy.ron");
        if !desk.text("cards policy.ron").contains("First in, first out") {
            follow(&desk, &table, "policy.ron", 100);
            with_rules += usize::from(found["rules"] != 0);
        }
    }
    assert!(with_rules > 2);
}
