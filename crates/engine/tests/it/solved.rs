//! What the exact method says beside its figures, and what it delivers when it is stopped.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use parsched_crl::{Line, LineNet};
use parsched_engine::{
    Candidate, Method, Model, OptimizeOptions, Options, Wip, evaluate, optimize,
};
use parsched_net::{Control, Stop};

fn text(path: &str) -> String {
    std::fs::read_to_string(format!("{}/../../fixtures/{path}", env!("CARGO_MANIFEST_DIR")))
        .unwrap()
}

fn net(text: &str) -> Model {
    parsched_net::file::from_ron(text, &[]).unwrap().into()
}

fn line(path: &str) -> Model {
    LineNet::new(&Line::from_table(&text(path)).unwrap().0).into()
}

#[test]
fn wide_bounds_come_with_a_warning_and_not_as_an_error() {
    for candidate in [Candidate::Uniform, Candidate::Optimal] {
        let found =
            evaluate(&net(&text("faults/cancel.ron")), &candidate, &Options::default()).unwrap();
        assert!(found.measures.reward.unwrap().contains(0.050_000_071_5));
        let [warning] = &found.warnings[..] else { panic!("{:?}", found.warnings) };
        assert!(warning.starts_with("The bounds on the reward are wide: it is between 0.04999"));
    }
}

#[test]
fn stiff_nets_that_are_solved_get_no_warning() {
    let found =
        evaluate(&net(&text("faults/slow-modes.ron")), &Candidate::Uniform, &Options::default())
            .unwrap();
    assert!((found.measures.mean_tokens[1] - 0.1).abs() < 1e-9 && found.warnings.is_empty());
    let found = evaluate(
        &net(&text("faults/no-convergence.ron")),
        &Candidate::Optimal,
        &Options::default(),
    )
    .unwrap();
    assert!(found.measures.reward.unwrap().upper < 0.0 && found.warnings.is_empty());
}

/// Either end is left for the other once in 1e400 events, which no `f64` can hold.
#[test]
fn a_steady_state_that_cannot_be_proven_says_so() {
    let model =
        net(r#"Net(version: 1, places: [(name: "a", tokens: 201), (name: "b")], transitions: [
        (name: "up", rate: 1, inputs: ["b"], outputs: ["a"]),
        (name: "down", rate: 2, inputs: ["a"], outputs: ["b"]),
        (name: "rise", rate: 1e5, inputs: {"a": 101, "b": 1}, outputs: {"a": 102}),
        (name: "fall", rate: 1e5, inputs: {"b": 101, "a": 1}, outputs: {"b": 102}),
    ])"#);
    let found = evaluate(&model, &Candidate::Uniform, &Options::default()).unwrap();
    assert!(found.warnings.iter().any(|warning| warning.contains("proven")), "{found:?}");
}

#[test]
fn a_step_that_takes_next_to_no_time_leaves_no_gap() {
    let mut options = OptimizeOptions::default();
    options.wip = Wip::None;
    let found = optimize(&line("faults/instant-step.csv"), &options).unwrap();
    let (optimum, never) = (found.optimum.unwrap(), found.optimum_never_waiting.unwrap());
    assert!((never.value - 0.4259).abs() < 5e-5 && never.upper - never.lower < 1e-7);
    assert!(optimum.lower > never.upper && optimum.upper - optimum.lower < 1e-7);
    assert!(optimum.upper - found.reward.lower < 1e-7 && found.warnings.is_empty(), "{found:?}");
}

/// Interrupts the search at its second rule. With `stalls`, every later step takes a long time, as
/// it would on a large model.
fn interrupted(stalls: bool) -> parsched_engine::Optimized {
    let (flag, mut options) = (Arc::new(AtomicBool::new(false)), OptimizeOptions::default());
    (options.wip, options.run.method) = (Wip::None, Some(Method::Exact));
    options.run.control = Control::default().cancel_on(flag.clone()).observe(move |progress| {
        let is_late =
            flag.fetch_or(progress.detail.to_string().starts_with("2 rules"), Ordering::Relaxed);
        if stalls && is_late && progress.stage == "exploring" {
            std::thread::sleep(Duration::from_millis(300));
        }
    });
    optimize(&line("lines/line-13.csv"), &options).unwrap()
}

#[test]
fn an_interrupted_search_delivers_its_policy_even_without_time_to_evaluate_it() {
    for stalls in [false, true] {
        let found = interrupted(stalls);
        assert!(found.stopped == Some(Stop::Cancelled) && found.plan.policy.rules() > 0);
        assert_eq!(found.warnings.iter().any(|warning| warning.contains("no time")), stalls);
        let candidate = Candidate::Policy(found.plan.policy.into());
        let afresh = evaluate(&line("lines/line-13.csv"), &candidate, &Options::default()).unwrap();
        let truth = afresh.measures.reward.unwrap().value;
        assert_eq!(found.method == Method::Simulate, stalls);
        assert!((found.reward.value / truth - 1.0).abs() < if stalls { 0.02 } else { 1e-6 });
    }
}
