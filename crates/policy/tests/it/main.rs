//! Tests of policies.

mod chooser;
mod form;
mod numbers;
mod words;

use parsched_net::{Count, Net, PlaceId, Transition, TransitionId};
use parsched_policy::{
    Action, Condition, Effect, Exception, Policy, Ranking, Space, Term, Threshold, Tree,
};
use parsched_testkit::sketch;

const LEFT: TransitionId = TransitionId::new(0);
const RIGHT: TransitionId = TransitionId::new(1);
const SWEEP: TransitionId = TransitionId::new(2);
const SERVE: TransitionId = TransitionId::new(5);

/// A job goes left or right, or tosses a coin if there is one. Sweeping concerns none of these.
/// The places are job, left, right, dust and coin.
fn router() -> Net {
    sketch(
        "job=1 left=0 right=0 dust=7 coin=0",
        [
            (Transition::decision("go left"), "job -> left"),
            (Transition::decision("go right"), "job -> right"),
            (Transition::decision("sweep"), "dust ->"),
            (Transition::chance("heads", 1), "job coin -> left"),
            (Transition::chance("tails", 1), "job coin -> right"),
            (Transition::timed("serve", 1), "left -> job"),
        ],
    )
}

fn on_left() -> Count {
    Count::new("jobs on the left", [PlaceId::new(1)])
}

fn on_right() -> Count {
    Count::new("jobs on the right", [PlaceId::new(2)])
}

fn sides() -> Vec<Action> {
    vec![Action::Fire(LEFT), Action::Fire(RIGHT)]
}

/// Prefers the left by one point, and the shorter queue by two points a job.
fn shorter_queue() -> Ranking {
    let counts = vec![(LEFT, on_left()), (RIGHT, on_right())];
    let term = Term::new("a move", "job in its queue", -2.0, counts);
    Ranking::new(vec![1.0, 0.0, 0.0, 0.0, 0.0, 0.0], vec![term])
}

/// Left before right, but for two exceptions. With 3 on the left or none, it holds the left; and
/// it holds the right unless that is empty.
fn holding() -> Policy {
    let left = |threshold| Condition::new(on_left(), threshold);
    let right = |threshold| Condition::new(on_right(), threshold);
    let mut ranking = Ranking::new(vec![2.0, 1.0, 0.0, 0.0, 0.0, 0.0], Vec::new());
    ranking.exceptions = vec![
        Exception::new(vec![LEFT], vec![left(Threshold::AtLeast(3))], Effect::Hold),
        Exception::new(vec![LEFT], vec![left(Threshold::AtMost(0))], Effect::Hold),
        Exception::new(vec![RIGHT], vec![right(Threshold::AtLeast(1))], Effect::Hold),
        Exception::new(
            vec![SWEEP],
            vec![left(Threshold::AtLeast(2)), right(Threshold::AtMost(0))],
            Effect::Points(3.0),
        ),
        Exception::new(vec![SWEEP], vec![right(Threshold::AtMost(0))], Effect::Points(-1.0)),
    ];
    Policy::ranked(ranking)
}

/// A policy for the router that uses every part.
fn elaborate() -> Policy {
    let mut policy = Policy::uniform(Space::Refined);
    let crowded = Tree::split(on_right(), 0, Tree::pure(1, 2), Tree::Shares(vec![0.1, 0.9]));
    policy.switches.insert(sides(), Tree::split(on_left(), 2, Tree::pure(0, 2), crowded));
    policy.switches.insert([sides(), vec![Action::Draw]].concat(), Tree::pure(2, 3));
    policy.markings.insert(vec![1, 1, 1, 0, 0].into(), vec![1.0 / 3.0, 2.0 / 3.0]);
    policy.markings.insert(vec![1, 4, 4, 0, 0].into(), vec![1.0, 0.0]);
    policy.ranking = Some(shorter_queue());
    policy.paid = vec![SWEEP];
    policy
}
