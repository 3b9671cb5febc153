//! Chains outside the paper's assumptions, and solves that must not pretend.

use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use parsched_exact::{ExactError, Options, optimum, reward};
use parsched_net::{Control, Stop, Transition};
use parsched_policy::Policy;
use parsched_testkit::sketch;

use crate::{assert_bounds, assert_near, line, rewarded, uniform};

#[test]
fn a_periodic_ring() {
    let arcs: Vec<_> = (0..200).map(|n| format!("p{n} -> p{}", (n + 1) % 200)).collect();
    let ring =
        arcs.iter().enumerate().map(|(n, arcs)| (Transition::timed(format!("t{n}"), 2.0), &**arcs));
    let measures = uniform(&rewarded(&sketch("p0=1", ring), "X(t7)"));
    assert_bounds(measures.reward.unwrap(), 0.01);
    measures.mean_tokens.iter().for_each(|&mean| assert_near(mean, 0.005, 1e-10));
}

#[test]
fn recurrent_classes_are_weighted_from_a_vanishing_start() {
    let net = sketch(
        "start=1",
        [
            (Transition::chance("die", 1), "start -> dead"),
            (Transition::chance("live", 3), "start -> young"),
            (Transition::timed("left", 1), "young -> a"),
            (Transition::timed("right", 2), "young -> b"),
            (Transition::timed("spin", 5), "a -> a"),
            (Transition::timed("there", 1), "b -> c"),
            (Transition::timed("back", 3), "c -> b"),
        ],
    );
    let measures = uniform(&rewarded(&net, "X(spin) + 8 * #c + 100 * #young - #dead"));
    assert_bounds(measures.reward.unwrap(), 0.25 * 5.0 + 0.5 * 2.0 - 0.25);
    let expected = [0.0, 0.25, 0.0, 0.25, 0.375, 0.125];
    measures
        .mean_tokens
        .iter()
        .zip(expected)
        .for_each(|(&mean, share)| assert_near(mean, share, 1e-9));
}

#[test]
fn the_optimum_gives_up_a_sure_class_for_a_better_gamble() {
    let net = |prize: &str| {
        let transitions = [
            (Transition::timed("tick", 1), "home -> ask"),
            (Transition::decision("stay"), "ask -> home"),
            (Transition::decision("leave"), "ask -> road"),
            (Transition::timed("win", 1), "road -> rich"),
            (Transition::timed("lose", 3), "road -> poor"),
        ];
        rewarded(&sketch("home=1", transitions), &format!("#home + {prize} * #rich"))
    };
    for (prize, best) in [("3", 1.0), ("4", 1.0), ("6", 1.5)] {
        let (net, options) = (net(prize), Options::default());
        let found = optimum(&net, &options).unwrap();
        assert_bounds(found.reward(), best);
        assert_bounds(reward(&net, &found.policy(), &options).unwrap(), best);
    }
}

#[test]
fn a_cycle_of_chance_is_solved() {
    let transitions = [
        (Transition::timed("work", 2), "idle -> test"),
        (Transition::chance("pass", 1), "test -> idle"),
        (Transition::chance("fail", 99), "test -> again"),
        (Transition::chance("retry", 1), "again -> test"),
    ];
    let measures = uniform(&rewarded(&sketch("idle=1", transitions), "X(retry)"));
    assert_bounds(measures.reward.unwrap(), 198.0);
    assert_near(measures.firing_rates[2], 198.0, 1e-7);
}

/// A population that drifts to either end crosses over once in 1e36 events or so.
#[test]
fn a_chain_that_all_but_falls_apart() {
    let transitions = [
        (Transition::timed("up", 1), "b -> a"),
        (Transition::timed("down", 1), "a -> b"),
        (Transition::timed("rise", 1000), "13*a b -> 14*a"),
        (Transition::timed("fall", 1000), "13*b a -> 14*b"),
    ];
    let measures = uniform(&rewarded(&sketch("a=25", transitions), "#a"));
    assert_bounds(measures.reward.unwrap(), 12.5);
    assert_near(measures.mean_tokens[0], 12.5, 1e-9);
}

#[test]
fn stiff_lines_converge() {
    for rates in [[1e4, 1.0, 1e4, 1.0, 1.0], [1.0, 1e4, 1e4, 1e4, 1.0], [1e-2, 1e2, 1.0, 1e2, 1e-2]]
    {
        let (model, options) = (line(&[1, 2, 3, 1, 2], &[3, 4, 3], &rates), Options::default());
        let best = optimum(model.net(), &options).unwrap();
        assert!(best.reward().lower <= model.line().bottleneck().bound);
        let flow = *best.measures(&options).unwrap().firing_rates.last().unwrap();
        assert_near(flow / best.reward().value, 1.0, 1e-7);
    }
}

#[test]
fn a_solve_that_cannot_converge_says_so_and_its_bounds_hold() {
    let mut options = Options::default();
    options.precision = 1e-30;
    let error = optimum(line(&[1, 2, 1], &[2, 2], &[1.0; 3]).net(), &options).unwrap_err();
    let ExactError::NotConverged { bounds: Some(bounds), .. } = error else { panic!("{error}") };
    assert!(bounds.contains(0.48) && bounds.upper - bounds.lower < 1e-9, "{bounds:?}");
    assert!(error.to_string().starts_with("the solver did not converge; it has proved"));
}

#[test]
fn a_cancelled_solve_gives_no_number() {
    let (model, mut options) = (line(&[1, 2, 3, 1], &[4, 3, 2], &[1.0; 4]), Options::default());
    options.control = Control::default().cancel_on(Arc::new(AtomicBool::new(true)));
    let result = reward(model.net(), &Policy::uniform_for(model.net()), &options);
    assert_eq!(result, Err(ExactError::Stopped(Stop::Cancelled)));
}
