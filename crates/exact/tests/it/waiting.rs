//! The optimum over the policies that may wait.

use parsched_crl::LineNet;
use parsched_exact::{Options, optimum, waiting_optimum};
use parsched_net::Transition;
use parsched_testkit::{LineFeatures, random_line, sketch};

use crate::{assert_bounds, assert_near, line, numbers, rewarded};

/// `cargo xtask quality` checks the larger lines too.
#[test]
fn the_smaller_lines_have_the_reference_values() {
    let table = include_str!("../../../../fixtures/lines/waiting.csv");
    let rows: Vec<_> = table.lines().filter(|row| row.starts_with(char::is_numeric)).collect();
    assert_eq!(rows.len(), 36);
    for row in &rows[..32] {
        let cells: Vec<_> = row.split(',').collect();
        let model = line(&numbers(cells[1]), &numbers(cells[2]), &numbers(cells[3]));
        let best = waiting_optimum(model.net(), &model.uncontested(), &Options::default()).unwrap();
        assert!(best.is_narrow());
        assert_near(best.reward().value, cells[5].parse().unwrap(), 1e-6);
    }
}

#[test]
fn nothing_is_lost_by_taking_the_uncontested_actions_at_once() {
    let (options, mut gainers, mut with_uncontested) = (Options::default(), 0, 0);
    for seed in 0..150 {
        let mut model = LineNet::new(&random_line(seed, LineFeatures::HELD));
        if !model.is_bounded() || seed % 3 == 0 {
            model = model.with_cap(Some(3));
        }
        if model.size_estimate() > 1500.0 {
            continue;
        }
        let (net, at_once) = (model.net(), model.uncontested());
        let reduced = waiting_optimum(net, &at_once, &options).unwrap().reward().value;
        let whole = waiting_optimum(net, &[], &options).unwrap().reward().value;
        let never = optimum(net, &options).unwrap().reward().value;
        assert_near(reduced, whole, 1e-6 * whole);
        assert!(never <= whole * (1.0 + 1e-6), "seed {seed}");
        gainers += usize::from(whole > never * 1.001);
        with_uncontested += usize::from(!at_once.is_empty());
    }
    assert!(gainers >= 10 && with_uncontested >= 40, "{gainers}, {with_uncontested}");
}

/// One job circles between a rest and either of two servers. Another keeps the quick server busy
/// half of the time, so the first does better to wait for it than to take the slow one.
#[test]
fn a_net_may_wait_for_a_better_server() {
    let net = sketch(
        "job=1 free=1 away=0 quick=0 slow=0",
        [
            (Transition::decision("to quick"), "job free -> quick"),
            (Transition::decision("to slow"), "job -> slow"),
            (Transition::timed("end quick", 1), "quick -> job away"),
            (Transition::timed("end slow", 0.1), "slow -> job"),
            (Transition::timed("return", 1), "away -> free"),
        ],
    );
    let (net, options) = (rewarded(&net, "X(\"end quick\") + X(\"end slow\")"), Options::default());
    // Waiting, a job takes 1 at the quick server and 1 for its return.
    let best = waiting_optimum(&net, &[], &options).unwrap();
    assert_bounds(best.reward(), 0.5);
    assert_near(best.evaluation(&options).unwrap().measures.mean_tokens[0], 0.5, 1e-6);
    // Else each quick job is followed by 1.1 slow ones on average, of 10 each.
    assert_bounds(optimum(&net, &options).unwrap().reward(), 2.1 / 12.0);
}
