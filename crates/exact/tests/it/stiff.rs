//! Rates that are very far apart, and terms that cancel.

use parsched_exact::{ExactError, Options, evaluate, optimum, optimum_with_bounds, reward};
use parsched_net::{BinaryOp, Expr, Net, NetBuilder, Timing, Transition};
use parsched_policy::Policy;
use parsched_testkit::{random_nets, sketch};
use rand::{Rng, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

use crate::random_nets::minimizing;
use crate::twin::Twin;
use crate::{assert_holds, assert_near, assert_proves, bounded, fault, line, rewarded};

/// `net` with its rates spread over this many decades, and perhaps its decisions left to chance.
fn stiffened(net: &Net, decades: i32, keeps_decisions: bool, seed: u64) -> Net {
    let mut random = Xoshiro256PlusPlus::seed_from_u64(seed);
    let mut builder = NetBuilder::new("stiff");
    for place in net.places() {
        builder.place(place.clone());
    }
    for mut transition in net.transitions().iter().cloned() {
        match &mut transition.timing {
            Timing::Timed { rate, .. } => {
                let factor = 10f64.powi(random.random_range(0..=decades) - decades / 2);
                *rate = Expr::binary(BinaryOp::Multiply, rate.clone(), factor.into());
            }
            &mut Timing::Decision { priority } if !keeps_decisions => {
                transition.timing = Timing::Chance { weight: 1.0.into(), priority };
            }
            _ => {}
        }
        builder.transition(transition);
    }
    builder.reward(net.reward().unwrap().clone());
    builder.build().unwrap()
}

#[test]
fn every_figure_of_a_random_stiff_net_has_six_proven_digits() {
    let mut large = 0;
    for (seed, net) in (0..).zip(random_nets(400)) {
        let net = stiffened(&net, [4, 10, 16][seed as usize % 3], false, seed);
        let twin = Twin::new(&net);
        if twin.size().1 > 400 {
            continue;
        }
        large += usize::from(twin.size().1 > 100);
        let (expected, found) = (twin.figures(0), bounded(&net));
        let alone = reward(&net, &Policy::uniform_for(&net), &Options::default());
        assert!(found.is_narrow && alone.is_ok(), "{seed}: {alone:?}");
        assert_holds(found.measures.reward.unwrap(), expected[0]);
        assert_holds(alone.unwrap(), expected[0]);
        for (&figure, &expected) in
            found.mean_tokens.iter().chain(&found.firing_rates).zip(&expected[1..])
        {
            assert_proves(figure, expected);
        }
    }
    assert!(large >= 10, "only {large} nets were large");
}

#[test]
fn the_optimum_of_a_random_stiff_net_is_narrow_and_is_the_best_of_all_policies() {
    let (mut compared, mut wide) = (0, Vec::new());
    for (seed, net) in (0..).zip(random_nets(600)) {
        let decades = [4, 8, 12][seed as usize % 3];
        let net = stiffened(&net, decades, true, seed);
        let twin = Twin::new(&net);
        let (policies, markings) = twin.size();
        for (net, end) in [(minimizing(&net), f64::min as fn(_, _) -> _), (net, f64::max)] {
            let best = optimum_with_bounds(&net, &Options::default()).unwrap();
            if !best.is_narrow() {
                wide.push((seed, decades));
            }
            if policies <= 64 && markings <= 40 {
                compared += usize::from(policies > 1);
                assert_holds(
                    best.reward(),
                    (0..policies).map(|p| twin.reward(p)).reduce(end).unwrap(),
                );
            }
        }
    }
    assert!(compared >= 100, "only {compared} nets had a choice");
    // With rates 1e12 apart, a policy can put off its fate for more steps than the proof can count.
    assert!(wide.len() <= 2 && wide.iter().all(|&(_, decades)| decades == 12), "{wide:?}");
}

#[test]
fn modes_that_change_very_rarely_get_their_shares() {
    let found = bounded(&rewarded(&fault("slow-modes", &[]), "#B"));
    assert_proves(found.measures.reward.unwrap(), 0.1);
    assert_proves(found.mean_tokens[1], 0.1);
    assert_proves(found.firing_rates[0], 9e-11);
}

#[test]
fn bounds_allow_for_the_rounding_of_terms_that_cancel() {
    let net = fault("cancel", &[]);
    let found = bounded(&net);
    let bounds = found.measures.reward.unwrap();
    // The reward of the rates as doubles, and as they were written.
    assert!(bounds.contains(0.050_000_071_5) && bounds.contains(0.05), "{bounds:?}");
    assert_near(bounds.value, 0.050_000_071_5, 1e-10);
    assert!(!found.is_narrow && bounds.upper - bounds.lower < 1e-5);
    let strict = evaluate(&net, &Policy::uniform_for(&net), &Options::default());
    assert!(matches!(strict, Err(ExactError::NotConverged { bounds: Some(_), .. })));

    let bounds = bounded(&rewarded(&net, "(3000000000.3 * #p - 3000000000.25 * #p) * #p"));
    assert!(bounds.measures.reward.unwrap().contains(0.05) && !bounds.is_narrow);
}

#[test]
fn a_reward_that_is_zero_is_narrow_and_a_tiny_one_is_not_zero() {
    let arrive = (Transition::timed("arrive", 0.1), "free -> jobs");
    let net = sketch("free=60", [arrive, (Transition::timed("serve", 1), "jobs -> free")]);
    let rate =
        |text| reward(&rewarded(&net, text), &Policy::uniform_for(&net), &Options::default());
    assert_eq!(rate("X(arrive) - X(serve)").unwrap().value, 0.0);
    assert_proves(rate("#jobs == 60").unwrap(), 9e-61);
}

#[test]
fn a_step_that_takes_next_to_no_time_changes_nothing() {
    let best = |last: f64| {
        let model = line(&[1, 2, 1, 2, 1, 3], &[2, 2, 1], &[1.0, 1.1, 2.0, 3.0, 1.5, last]);
        optimum(model.net(), &Options::default()).unwrap().reward().value
    };
    for rate in [1e9, 1e10, 1e11, 1e12] {
        assert_near(best(rate), 0.425_904_04, 1e-7);
    }
}

#[test]
fn a_small_net_with_slow_rates_has_its_optimum() {
    let net = fault("no-convergence", &[]);
    let twin = Twin::new(&net);
    let best = (0..twin.size().0).map(|policy| twin.reward(policy)).reduce(f64::max).unwrap();
    assert_proves(optimum(&net, &Options::default()).unwrap().reward(), best);
}
