//! Tests of the exact solver against closed forms, a plain twin and reference figures.

mod closed_forms;
mod gradient;
mod lines;
mod random_nets;
mod ranking_search;
mod search;
mod slow_mixing;
mod stiff;
mod stopping;
mod twin;
mod unusual;
mod waiting;

use parsched_crl::{Line, LineNet};
use parsched_exact::{Evaluation, Options, evaluate, evaluate_with_bounds, has_six_digits};
use parsched_net::Net;
use parsched_net::syntax::parse_reward;
use parsched_policy::{Estimate, Measures, Policy};

fn line(route: &[usize], slots: &[u32], rates: &[f64]) -> LineNet {
    LineNet::new(&Line::single_route(route, slots, rates).unwrap())
}

fn numbers<T: std::str::FromStr>(cell: &str) -> Vec<T> {
    cell.split(' ').map(|number| number.parse().ok().unwrap()).collect()
}

fn rewarded(net: &Net, reward: &str) -> Net {
    let mut builder = net.to_builder();
    builder.reward(parse_reward(net, reward).unwrap());
    builder.build().unwrap()
}

fn fault(name: &str, set: &[(&str, f64)]) -> Net {
    let path = format!("{}/../../fixtures/faults/{name}.ron", env!("CARGO_MANIFEST_DIR"));
    let set: Vec<_> = set.iter().map(|&(name, value)| (name.to_owned(), value)).collect();
    parsched_net::file::from_ron(&std::fs::read_to_string(path).unwrap(), &set).unwrap()
}

fn bounded(net: &Net) -> Evaluation {
    evaluate_with_bounds(net, &Policy::uniform_for(net), &Options::default()).unwrap()
}

/// The bounds hold `expected`, but for its own rounding.
#[track_caller]
fn assert_holds(bounds: Estimate, expected: f64) {
    let rounding = 1e-12 * expected.abs() + 1e-290;
    let holds = bounds.lower - rounding <= expected && expected <= bounds.upper + rounding;
    assert!(holds, "{bounds:?} misses {expected}");
}

/// They also prove six digits of it, however small it is.
#[track_caller]
fn assert_proves(bounds: Estimate, expected: f64) {
    assert_holds(bounds, expected);
    assert!(has_six_digits(bounds, 0.0), "{bounds:?} is wide");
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
