//! The search for rules.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use parsched_crl::LineNet;
use parsched_exact::{Found, Options, SearchOptions, optimum, reward, search};
use parsched_net::{Control, Stop};

use crate::{assert_near, line};

fn model() -> LineNet {
    line(&[1, 2, 3, 1, 3], &[2, 2, 2], &[3.0, 1.0, 4.0, 2.0, 2.0])
}

fn find(model: &LineNet, change: impl FnOnce(&mut SearchOptions)) -> (Found, f64, f64) {
    let best = optimum(model.net(), &Options::default()).unwrap();
    let mut asked = SearchOptions::default();
    (asked.counts, asked.effort) = (model.counts(), 0.02);
    change(&mut asked);
    let found = search(&best, &asked).unwrap();
    let value = reward(model.net(), &found.policy, &Options::default()).unwrap().value;
    (found, value, 1.0 - value / best.reward().value)
}

#[test]
fn more_rules_close_the_gap_and_the_limit_holds() {
    let mut gaps = Vec::new();
    for rules in [0, 2, 16] {
        let (found, value, gap) = find(&model(), |asked| asked.rules = rules);
        assert!(found.policy.rules() <= rules);
        assert!(found.trade_off.is_sorted() && found.trade_off.len() == found.policy.rules() + 1);
        assert_near(*found.trade_off.last().unwrap(), value, 1e-5);
        gaps.push(gap);
    }
    assert!(gaps[0] > gaps[1] && gaps[1] > gaps[2] && gaps[2] < 5e-4, "{gaps:?}");
}

#[test]
fn rules_that_gain_nothing_are_left_out() {
    let (found, value, _) = find(&line(&[1, 2, 1], &[2, 2], &[1.0; 3]), |_| ());
    assert_eq!((found.policy.rules(), found.policy.switches.len()), (0, 2));
    assert_near(value, 0.48, 1e-7);
}

#[test]
fn threads_do_not_change_the_result() {
    let on = |threads| {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
        pool.install(|| find(&model(), |_| ()))
    };
    assert_eq!(on(1), on(3));
}

#[test]
fn going_on_from_a_policy_loses_nothing() {
    let (first, value, _) = find(&model(), |asked| asked.effort = 0.05);
    let (_, again, _) = find(&model(), |asked| {
        (asked.start, asked.effort, asked.seed) = (Some(first.policy), 0.0, 9)
    });
    assert!(again >= value * (1.0 - 3e-5), "{again} is below {value}");
}

#[test]
fn a_cancelled_search_returns_its_best_so_far() {
    let flag = Arc::new(AtomicBool::new(false));
    let control = Control::default().cancel_on(flag.clone()).observe(move |progress| {
        flag.fetch_or(progress.detail.to_string().starts_with("2 rules"), Ordering::Relaxed);
    });
    let (found, value, _) = find(&model(), |asked| asked.control = control);
    assert_eq!(found.stopped, Some(Stop::Cancelled));
    assert!(value > found.trade_off[0]);
}
