use parsched_net::{Expr, FiringError, MAX_TOKENS, Net, Reward, Servers, Timing, Transition};
use parsched_testkit::sketch;

use crate::{P0, P1, T0, changed, tokens_plus};

fn enabled(net: &Net, tokens: &[u32]) -> Vec<String> {
    net.names(&net.enabled(&tokens.to_vec().into()).unwrap())
}

#[test]
fn only_the_highest_priority_competes() {
    let net = sketch(
        "",
        [
            (Transition::timed("timed", 1), "->"),
            (Transition::new("low", Timing::Decision { priority: 0 }), "p ->"),
            (Transition::decision("high"), "q ->"),
            (Transition::chance("lucky", 1), "q ->"),
        ],
    );
    assert_eq!(enabled(&net, &[1, 1]), ["high", "lucky"]);
    assert_eq!(enabled(&net, &[1, 0]), ["low"]);
    assert_eq!(enabled(&net, &[0, 0]), ["timed"]);
}

#[test]
fn servers_follow_the_scarcest_input_place() {
    for (servers, tokens, rate) in [
        (Servers::Infinite, [9, 3], 1.5),
        (Servers::Infinite, [5, 7], 1.0),
        (Servers::Infinite, [1, 7], 0.0),
        (Servers::Finite(3), [20, 20], 1.5),
        (Servers::Finite(3), [20, 2], 1.0),
        (Servers::Finite(1), [20, 20], 0.5),
    ] {
        let net = sketch("", [(Transition::served("t", 0.5, servers), "2*p q ->")]);
        assert_eq!(net.intensity(&tokens.to_vec().into(), T0), Ok(rate), "{servers:?} {tokens:?}");
    }
    let source = sketch("", [(Transition::served("t", 0.5, Servers::Infinite), "-> p")]);
    assert_eq!(source.intensity(&source.initial_marking(), T0), Ok(0.5));
}

#[test]
fn inhibitors_capacities_guards_and_zero_rates_disable() {
    let net = sketch(
        "p=0",
        [
            (Transition::timed("inhibited", 1), "!2*p ->"),
            (Transition::timed("filling", 1), "p -> 2*p"),
            (Transition::timed("reading", 1), "p -> p"),
            (Transition::timed("guarded", 1).guard(tokens_plus(P0, -1.0)), "->"),
            (Transition::timed("idling", Expr::Tokens(P0)), "->"),
        ],
    );
    let net = changed(&net, |builder| builder.places_mut()[0].capacity = Some(2));
    assert_eq!(enabled(&net, &[0]), ["inhibited", "guarded"]);
    assert_eq!(enabled(&net, &[1]), ["inhibited", "filling", "reading", "idling"]);
    assert_eq!(enabled(&net, &[2]), ["reading", "guarded", "idling"]);
}

#[test]
fn arc_weights_are_read_before_the_firing() {
    let flush =
        Transition::timed("flush", 1).input(P0, Expr::Tokens(P0)).output(P1, Expr::Tokens(P0));
    let net = sketch("p=3 q=1", [(flush, "->")]);
    assert_eq!(*net.fire(&net.initial_marking(), T0).unwrap(), [0, 4]);
}

#[test]
fn senseless_values_name_the_transition_and_the_marking() {
    let t = || Transition::timed("t", 1);
    for (transition, problem) in [
        (Transition::timed("t", tokens_plus(P0, -2.0)), "has the rate -1"),
        (Transition::chance("t", tokens_plus(P0, f64::NAN)), "has the weight NaN"),
        (t().output(P0, tokens_plus(P0, 0.5)), "has the weight 1.5 on its arc with `p`"),
        (t().input(P0, tokens_plus(P0, -2.0)), "has the weight -1 on its arc with `p`"),
        (t().input(P0, 2), "is not enabled"),
    ] {
        let net = sketch("p=1", [(transition, "->")]);
        let error = net.fire(&net.initial_marking(), T0).unwrap_err();
        assert_eq!(error.to_string(), format!("transition `t` {problem} at marking p=1"));
    }
    let reward = Reward::mean_of(tokens_plus(P0, f64::INFINITY));
    let net = changed(&sketch("p=1", []), |builder| builder.reward(reward));
    let error = net.reward_rate(&|_| 1).unwrap_err();
    assert_eq!(error.to_string(), "the reward is inf at marking p=1");
}

#[test]
fn token_counts_never_wrap() {
    let net = sketch("", [(Transition::timed("t", 1), "-> 2147483647*p")]);
    let full = net.fire(&net.initial_marking(), T0).unwrap();
    assert_eq!(full[P0], MAX_TOKENS);
    assert_eq!(net.fire(&full, T0), Err(FiringError::TooManyTokens("p".into())));
}
