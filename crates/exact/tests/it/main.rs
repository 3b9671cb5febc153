//! Tests of the exact solver against closed forms, a plain twin and reference figures.

mod closed_forms;
mod gradient;
mod lines;
mod random_nets;
mod search;
mod twin;
mod unusual;

use parsched_crl::{Line, LineNet};
use parsched_exact::{Options, evaluate};
use parsched_net::Net;
use parsched_net::syntax::parse_reward;
use parsched_policy::{Estimate, Measures, Policy};

fn line(route: &[usize], slots: &[u32], rates: &[f64]) -> LineNet {
    LineNet::new(&Line::single_route(route, slots, rates).unwrap())
}

fn rewarded(net: &Net, reward: &str) -> Net {
    let mut builder = net.to_builder();
    builder.reward(parse_reward(net, reward).unwrap());
    builder.build().unwrap()
}

fn uniform(net: &Net) -> Measures {
    evaluate(net, &Policy::uniform_for(net), &Options::default()).unwrap()
}

#[track_caller]
fn assert_near(found: f64, expected: f64, tolerance: f64) {
    assert!((found - expected).abs() <= tolerance, "{found} is not {expected} ± {tolerance}");
}

/// The bounds hold `expected`, but for its own rounding, and are as narrow as promised.
#[track_caller]
fn assert_bounds(bounds: Estimate, expected: f64) {
    let rounding = 1e-11 * expected.abs().max(1.0);
    assert!(
        bounds.lower - rounding <= expected && expected <= bounds.upper + rounding,
        "{bounds:?} misses {expected}"
    );
    assert!(bounds.upper - bounds.lower <= 1e-7 * expected.abs().max(0.01), "{bounds:?} is wide");
}
