//! Evaluating and optimising by simulation.

mod intervals;
mod sizes;

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Instant;

use parsched_crl::{Dispatch, Line, LineNet};
use parsched_engine::{
    Candidate, Method, Model, OptimizeOptions, Optimized, Options, Plan, Wip, evaluate, optimize,
};
use parsched_net::{Control, Expr, Reward, Stop, Transition};
use parsched_policy::{Policy, Ranking};
use parsched_testkit::sketch;

fn line(route: &[usize], slots: &[u32]) -> Model {
    LineNet::new(&Line::single_route(route, slots, &vec![1.0; route.len()]).unwrap()).into()
}

fn example() -> Model {
    line(&[1, 2, 1], &[2, 2])
}

fn large() -> Model {
    let table = include_str!("../../../../fixtures/lines/large-24.csv");
    LineNet::new(&Line::from_table(table).unwrap().0).into()
}

fn with_events(events: u64) -> OptimizeOptions {
    let mut options = OptimizeOptions::default();
    (options.run.method, options.run.events) = (Some(Method::Simulate), Some(events));
    options
}

fn exactly(model: &Model, candidate: &Candidate) -> f64 {
    evaluate(model, candidate, &Options::default()).unwrap().measures.reward.unwrap().value
}

fn value_of(model: &Model, plan: &Plan) -> f64 {
    exactly(&model.with_cap(plan.wip).unwrap(), &plan.candidate())
}

fn names(result: &Optimized) -> Vec<&str> {
    result.baselines.iter().map(|baseline| baseline.name.as_str()).collect()
}

/// Within twice the half-width of the interval.
#[track_caller]
fn assert_honest(model: &Model, result: &Optimized) {
    let (exact, reward) = (value_of(model, &result.plan), result.reward);
    assert!((exact - reward.value).abs() <= reward.upper - reward.lower, "{exact}, {reward:?}");
}

#[test]
fn the_papers_example_reaches_its_optimum() {
    let result = optimize(&example(), &with_events(6_000_000)).unwrap();
    assert!((value_of(&example(), &result.plan) - 0.48).abs() < 1e-6);
    assert_honest(&example(), &result);
    assert_eq!((result.switches, result.variables, result.plan.wip), (2, 2, None));
    assert_eq!(
        names(&result),
        ["uniform", "fbfs", "lbfs", "fifo", "fbfs_best_cap", "lbfs_best_cap", "fifo_best_cap"]
    );
    for (baseline, exact) in result.baselines.iter().zip([0.473333, 0.476190, 0.461905]) {
        assert!((baseline.reward.value - exact).abs() < 0.004, "{baseline:?}");
    }
    assert!(result.trace.len() > 10 && result.trace.is_sorted_by_key(|&(events, _)| events));
}

#[test]
fn the_result_does_not_depend_on_the_threads() {
    let on = |threads| {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
        pool.install(|| optimize(&line(&[1, 2, 3, 1], &[3, 2, 2]), &with_events(1_500_000)))
    };
    assert_eq!(on(1).unwrap(), on(3).unwrap());
}

#[test]
fn a_large_line_gets_a_short_ranking_that_beats_lbfs_under_its_best_cap() {
    let result = optimize(&large(), &with_events(8_000_000)).unwrap();
    assert!(result.reward.lower > 0.305, "{:?}", result.reward);
    assert!(result.plan.policy.switches.is_empty() && result.plan.policy.rules() <= 16);
    let lbfs = result.baselines.iter().find(|baseline| baseline.name == "lbfs_best_cap").unwrap();
    assert!((17..=26).contains(&lbfs.wip.unwrap()), "{lbfs:?}");
}

#[test]
fn a_large_net_is_ranked_by_its_arcs_alone() {
    let mut options = with_events(1_000_000);
    options.rules = 8;
    let result = optimize(&large().net().clone().into(), &options).unwrap();
    assert_eq!(names(&result), ["uniform"]);
    assert!(result.reward.lower > result.baselines[0].reward.upper, "{:?}", result.reward);
    assert!((1..=8).contains(&result.plan.policy.rules()));
}

#[test]
fn the_cap_that_the_caller_sets_holds_for_all() {
    let mut options = with_events(1_000_000);
    options.wip = Wip::Cap(2);
    let result = optimize(&example(), &options).unwrap();
    assert_eq!(names(&result), ["uniform", "fbfs", "lbfs", "fifo"]);
    assert!(result.baselines.iter().all(|baseline| baseline.wip == Some(2)));
    assert_eq!(result.plan.wip, Some(2));
    assert_honest(&example(), &result);
}

#[test]
fn a_baseline_that_beats_the_search_is_delivered() {
    // Too few events for a single step, from a start that is the worst there is.
    let (model, mut options) = (example(), with_events(100));
    let line = model.line().unwrap();
    let order = line.order(Dispatch::Lbfs);
    let lbfs = Policy::ranked(Ranking::from_order(line.net(), &order));
    options.start = Some(Plan::new(lbfs, Some(1)));
    let result = optimize(&model, &options).unwrap();
    assert_eq!(result.plan.wip, None);
    assert!(result.baselines.iter().any(|baseline| baseline.reward == result.reward));
    assert!(result.notes.iter().any(|note| note.ends_with("is delivered.")), "{:?}", result.notes);
    assert_honest(&model, &result);
}

#[test]
fn a_search_goes_on_from_a_given_policy() {
    let model = line(&[1, 2, 3, 1], &[3, 2, 2]);
    let first = optimize(&model, &with_events(8_000_000)).unwrap();
    let optimum = exactly(&model, &Candidate::Optimal);
    assert!(value_of(&model, &first.plan) > 0.997 * optimum);

    // Alone, so short a search finds no rule, and ends 1.25% below the optimum at best.
    let mut options = with_events(600_000);
    options.start = Some(first.plan);
    assert!(value_of(&model, &optimize(&model, &options).unwrap().plan) > 0.995 * optimum);
}

#[test]
fn a_cancel_at_any_stage_gives_a_policy_with_its_estimate() {
    let model = line(&[1, 2, 3, 1], &[3, 2, 2]);
    let stages = ["measuring baselines", "searching", "choosing the cap", "checking the result"];
    for stage in stages {
        let (flag, mut options) = (Arc::new(AtomicBool::new(false)), with_events(2_000_000));
        options.run.control = Control::default().cancel_on(flag.clone()).observe(move |progress| {
            flag.fetch_or(progress.stage == stage, Ordering::Relaxed);
        });
        let result = optimize(&model, &options).unwrap();
        assert_eq!(result.stopped, Some(Stop::Cancelled), "{stage}");
        assert_honest(&model, &result);
    }
}

#[test]
fn a_cancel_before_the_start_ends_an_endless_search_of_a_large_line() {
    let mut options = with_events(u64::MAX);
    options.run.control = Control::default().cancel_on(Arc::new(AtomicBool::new(true)));
    let result = optimize(&large(), &options).unwrap();
    // The throughput of LBFS.
    assert!((result.reward.value - 0.2567).abs() < 0.005, "{:?}", result.reward);
    assert!(result.notes.last().unwrap().starts_with("There was no time to search"));
}

#[test]
fn a_deadline_that_has_passed_still_gives_sound_figures() {
    let mut options = with_events(u64::MAX);
    options.run.control = Control::default().until(Some(Instant::now()));
    let result = optimize(&example(), &options).unwrap();
    assert_eq!((names(&result), result.stopped), (vec!["uniform", "fbfs", "lbfs", "fifo"], None));
    assert!(result.warnings.last().unwrap().contains("rough") && result.trace.is_empty());
    assert_honest(&example(), &result);
}

#[test]
fn a_queue_that_only_a_good_policy_keeps_stable_is_optimised() {
    let net = sketch(
        "server=1",
        [
            (Transition::timed("arrive", 1), "-> jobs"),
            (Transition::decision("serve fast"), "jobs server -> fast"),
            (Transition::decision("serve slowly"), "jobs server -> slow"),
            (Transition::timed("end fast", 2), "fast -> server"),
            (Transition::timed("end slowly", 0.5), "slow -> server"),
        ],
    );
    let mut builder = net.to_builder();
    builder.reward(Reward::mean_of(Expr::Tokens(net.find_place("jobs").unwrap())).minimize(true));
    let result = optimize(&builder.build().unwrap().into(), &with_events(2_000_000)).unwrap();
    // The mean queue of M/M/1 at a load of 1/2.
    assert!((result.reward.value - 0.5).abs() < 0.05, "{:?}", result.reward);
    assert!(result.baselines.is_empty() && result.warnings[0].contains("keeps filling"));
}
