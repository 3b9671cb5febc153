//! The exact gradient, against finite differences.

use parsched_exact::{Options, gradient, reward};
use parsched_net::Net;
use parsched_policy::{Policy, Tree};
use parsched_testkit::random_nets;

use crate::{assert_near, line};

/// Returns the number of slopes that are clearly not zero.
fn compare(net: &Net, tolerance: f64) -> usize {
    const STEP: f64 = 1e-3;
    let mut options = Options::default();
    options.precision = 1e-10;
    let mut policy = Policy::uniform_for(net);
    for sensitivity in gradient(net, &policy, &options).unwrap() {
        let total = (1..=sensitivity.switch.len()).sum::<usize>() as f64;
        let shares = (1..=sensitivity.switch.len()).map(|weight| weight as f64 / total).collect();
        policy.switches.insert(sensitivity.switch, Tree::Shares(shares));
    }
    let mut clear = 0;
    for sensitivity in gradient(net, &policy, &options).unwrap() {
        let moved = |step: f64| {
            let mut policy = policy.clone();
            let Tree::Shares(shares) = &mut policy.switches[&sensitivity.switch] else {
                unreachable!()
            };
            (shares[0], shares[1]) = (shares[0] - step, shares[1] + step);
            reward(net, &policy, &options).unwrap().value
        };
        let difference = (moved(STEP) - moved(-STEP)) / (2.0 * STEP);
        assert_near(
            sensitivity.slopes[1] - sensitivity.slopes[0],
            difference,
            tolerance * difference.abs().max(1.0),
        );
        clear += usize::from(difference.abs() > 100.0 * tolerance);
    }
    clear
}

#[test]
fn on_lines() {
    assert_eq!(compare(line(&[1, 2, 1], &[2, 2], &[1.0; 3]).net(), 1e-6), 2);
    assert!(
        compare(line(&[1, 2, 1, 3, 2], &[2, 2, 2], &[2.0, 10.0, 9.0, 4.0, 5.0]).net(), 1e-6) >= 3
    );
}

#[test]
fn on_random_nets() {
    let clear: usize = random_nets(150).map(|net| compare(&net, 1e-4)).sum();
    assert!(clear >= 30, "only {clear} slopes were not zero");
}
