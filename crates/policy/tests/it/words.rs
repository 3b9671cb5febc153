use parsched_net::TransitionId;
use parsched_policy::{Paragraph, Policy, Ranking, Space, Tree, describe};

use crate::{LEFT, RIGHT, SWEEP, elaborate, holding, on_left, on_right, router, sides};

fn words(policy: &Policy, site: impl Fn(TransitionId) -> Option<String>) -> String {
    let paragraphs = describe(policy, &router(), site);
    paragraphs.iter().flat_map(Paragraph::lines).collect::<Vec<_>>().join("\n")
}

#[test]
fn every_part_of_a_policy_is_put_in_words() {
    let site = |t| Some(if t == SWEEP { "the floor" } else { "the fork" }.to_owned());
    insta::assert_snapshot!(words(&elaborate(), site));
}

#[test]
fn a_rule_is_turned_round_to_keep_the_nesting_shallow() {
    let inner = Tree::split(
        on_right(),
        0,
        Tree::split(on_left(), 1, Tree::pure(0, 2), Tree::pure(1, 2)),
        Tree::uniform(2),
    );
    let mut policy = Policy::uniform(Space::Refined);
    policy.switches.insert(sides(), Tree::split(on_left(), 4, inner, Tree::pure(1, 2)));
    insta::assert_snapshot!(words(&policy, |_| None));
}

#[test]
fn a_fixed_order_is_one_line() {
    let policy = Policy::ranked(Ranking::from_order(&router(), &[RIGHT, SWEEP, LEFT]));
    assert_eq!(
        words(&policy, |_| None),
        "Whenever several actions are possible\n  take the first possible of: go right; sweep; go left"
    );
}

#[test]
fn holds_and_exceptions_are_put_in_words() {
    insta::assert_snapshot!(words(&holding(), |_| None));
}
