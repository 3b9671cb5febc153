//! The PRISM export. `cargo xtask cross-check` has Storm solve it.

use parsched_formats::write_prism;
use parsched_net::file::from_ron;
use parsched_net::{Expr, PlaceId, Reward, Servers, Transition};
use parsched_testkit::sketch;

use crate::assert_says;

#[test]
fn decisions_chance_priorities_and_rewards() {
    let net = from_ron(include_str!("../../../../fixtures/nets/workshop.ron"), &[]).unwrap();
    insta::assert_snapshot!(write_prism(&net, &[3, 3, 3, 3, 1, 1, 1, 1]).unwrap().text);
}

#[test]
fn capacities_guards_varying_arcs_and_a_cost() {
    let net = from_ron(include_str!("../../../../fixtures/nets/oven.ron"), &[]).unwrap();
    insta::assert_snapshot!(write_prism(&net, &[4, 4, 1, 1]).unwrap().text);
}

#[test]
fn busy_servers_are_the_least_over_all_input_places_rounded_down() {
    let net = sketch("a=7 b=9", [(Transition::served("t", 0.5, Servers::Infinite), "2*a b ->")]);
    let text = write_prism(&net, &[7, 9]).unwrap().text;
    assert_says(text, "-> 0.5 * min(floor(1.0 * a / 2), b) :");
}

#[test]
fn a_dead_marking_has_a_command_so_that_storm_pays_its_reward() {
    let mut builder = sketch("a=1", [(Transition::timed("t", 1), "a -> b")]).to_builder();
    builder.reward(Reward::mean_of(Expr::Tokens(PlaceId::new(1))));
    let text = write_prism(&builder.build().unwrap(), &[1, 1]).unwrap().text;
    assert_says(text, "<> !(a >= 1) -> 1 : true;");
}

#[test]
fn bounds_must_fit_the_net() {
    assert_says(write_prism(&sketch("a=1", []), &[1, 1]).unwrap_err(), "2 bounds for 1 places");
}
