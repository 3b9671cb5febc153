//! Progress, and stopping at any point of it.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};

use parsched_exact::{ExactError, Options, SearchOptions, evaluate, optimum, search};
use parsched_net::{Control, Stop};

use crate::{assert_near, line};

#[test]
fn every_report_of_a_solve_has_numbers_and_can_be_its_last() {
    let model = line(&[1, 2, 3, 1], &[5, 5, 6], &[1.0; 4]);
    let solve_until = |last: usize| {
        let (flag, reports) = (Arc::new(AtomicBool::new(false)), Arc::new(AtomicUsize::new(0)));
        let (mut options, counter) = (Options::default(), reports.clone());
        options.control = Control::default().cancel_on(flag.clone()).observe(move |progress| {
            assert!(progress.done > 0 || progress.total.is_some(), "{progress:?}");
            flag.fetch_or(counter.fetch_add(1, Ordering::Relaxed) == last, Ordering::Relaxed);
        });
        let result = optimum(model.net(), &options).and_then(|best| best.measures(&options));
        (result, reports.load(Ordering::Relaxed))
    };
    let (result, reports) = solve_until(usize::MAX);
    assert!(result.is_ok() && reports > 20);
    for last in (0..reports).rev().step_by(3) {
        let (result, seen) = solve_until(last);
        assert_eq!(result, Err(ExactError::Stopped(Stop::Cancelled)));
        assert!(seen <= last + 2, "{seen} reports after a stop at {last}");
    }
}

#[test]
fn a_search_brings_figures_for_when_there_is_no_time_to_evaluate() {
    let model = line(&[1, 2, 3, 1, 3], &[2, 2, 2], &[3.0, 1.0, 4.0, 2.0, 2.0]);
    let best = optimum(model.net(), &Options::default()).unwrap();
    for rules in [0, 3] {
        let mut asked = SearchOptions::default();
        (asked.counts, asked.effort, asked.rules) = (model.counts(), 0.01, rules);
        let found = search(&best, &asked).unwrap();
        let afresh = evaluate(model.net(), &found.policy, &Options::default()).unwrap();
        let (rough, truth) = (&found.unrefined.measures, afresh.reward.unwrap().value);
        assert!(rough.reward.unwrap().contains(truth) && !found.unrefined.is_narrow);
        assert_near(rough.reward.unwrap().value, truth, 1e-4);
        for (rough, truth) in rough.mean_tokens.iter().zip(afresh.mean_tokens) {
            assert_near(*rough, truth, 1e-2);
        }
    }
}
