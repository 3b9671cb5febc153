//! Lines that need the line simulator: true times, FIFO and unlimited buffers.

use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::time::Instant;

use parsched_crl::{Dispatch, Line, LineNet};
use parsched_engine::{
    Baseline, Candidate, EngineError, Method, Model, OptimizeOptions, Optimized, Options, Wait,
    Wip, evaluate, optimize,
};
use parsched_net::{Control, Stop};
use parsched_testkit::{LineFeatures, random_line};

fn model(table: &str) -> Model {
    LineNet::new(&Line::from_table(table).unwrap().0).into()
}

fn with_events(events: u64) -> OptimizeOptions {
    let mut options = OptimizeOptions::default();
    options.run.events = Some(events);
    options
}

fn baseline<'a>(result: &'a Optimized, name: &str) -> &'a Baseline {
    result.baselines.iter().find(|baseline| baseline.name == name).unwrap()
}

/// The route and slots of the paper's line 10, with these times.
fn re_entrant(columns: &str, cells: &str) -> Model {
    let rows = include_str!("../../../../fixtures/lines/line-10.csv").lines().skip(1);
    let row =
        |(row, time): (&str, u32)| format!("{},{time},{cells}\n", row.rsplit_once(',').unwrap().0);
    let rows: String = rows.zip([2, 8, 9, 2, 5, 9, 3].into_iter().cycle()).map(row).collect();
    model(&format!("station,slots,time,{columns}\n{rows}"))
}

#[test]
fn a_fit_is_never_called_exact() {
    let line = model("station,slots,time,scv\nA,1,10,0\nB,1,10,0\nC,1,10,0\nD,1,10,0\n");
    let mut options = OptimizeOptions::default();
    for method in [None, Some(Method::Exact)] {
        options.run.method = method;
        let result = optimize(&line, &options).unwrap();
        assert_eq!((result.method, result.optimum), (Method::Simulate, None));
        assert_eq!(
            (result.reward.lower, result.reward.upper, result.period),
            (0.1, 0.1, Some(10.0))
        );
        assert_eq!(result.warnings.len(), usize::from(method.is_some()), "{:?}", result.warnings);
    }
    let optimal = |line| evaluate(line, &Candidate::Optimal, &Options::default());
    assert_eq!(optimal(&line).unwrap().period, Some(10.0));
    assert!(matches!(optimal(&re_entrant("scv", "0")), Err(EngineError::NoOptimum(_))));
}

/// A gamma time with an scv of 0.9999 is only fitted by the net, and is next to exponential.
#[test]
fn the_search_on_true_times_comes_close_to_a_known_optimum() {
    let optimum = evaluate(&re_entrant("scv", "1"), &Candidate::Optimal, &Options::default());
    let optimum = optimum.unwrap().measures.reward.unwrap().value;
    let line = re_entrant("distribution,scv", "gamma,0.9999");
    let mut options = with_events(12_000_000);
    options.run.wait = Some(Wait::Never);
    let result = optimize(&line, &options).unwrap();
    assert!(result.reward.value > 0.985 * optimum, "{:?}, not {optimum}", result.reward);
    assert!(result.reward.lower < 1.002 * optimum);
    assert!(result.reward.lower > 1.01 * baseline(&result, "fifo_best_cap").reward.upper);
}

#[test]
fn constant_times_get_a_periodic_policy_and_never_a_random_one() {
    let result = optimize(&re_entrant("scv", "0"), &with_events(3_000_000)).unwrap();
    assert!(result.period.is_some() && result.reward.lower == result.reward.upper);
    for baseline in &result.baselines {
        assert!(result.reward.value >= baseline.reward.lower * (1.0 - 1e-3), "{baseline:?}");
    }
}

#[test]
fn fifo_is_simulated_beside_exact_figures_unless_nothing_conflicts() {
    let mut options = OptimizeOptions::default();
    (options.run.events, options.rules) = (Some(2_000_000), 1);
    let result = optimize(&re_entrant("scv", "1"), &options).unwrap();
    let (fifo, conwip) = (baseline(&result, "fifo"), baseline(&result, "fifo_best_cap"));
    assert_eq!((result.method, fifo.method), (Method::Exact, Method::Simulate));
    assert!(fifo.reward.lower <= conwip.reward.upper && conwip.reward.upper < result.reward.value);
    assert!(result.cycle_times.is_some());

    let serial = model("station,buffer,time\nA,0,6\nB,2,4\nC,3,6\n");
    let result = optimize(&serial, &options).unwrap();
    assert_eq!(baseline(&result, "fifo").method, Method::Exact);
    let fifo = evaluate(&serial, &Candidate::Fifo, &Options::default()).unwrap();
    assert_eq!(fifo.method, Method::Exact);
    assert!((fifo.measures.reward.unwrap().value - 0.1399298).abs() < 1e-7);
}

/// Under a cap of n the two stations make (1 − 2⁻ⁿ) / (1 − 2⁻ⁿ⁻¹) of the slower one's rate. That
/// loses 0.39% at 7 jobs, and 0.196% at 8.
#[test]
fn unlimited_buffers_get_the_smallest_cap_that_loses_next_to_nothing() {
    let line = model("station,time\nFast,1\nSlow,2\n");
    let result = optimize(&line, &OptimizeOptions::default()).unwrap();
    assert_eq!((result.plan.wip, result.method), (Some(8), Method::Exact));
    assert!(result.cap_curve.len() > 4 && result.cap_curve.is_sorted_by_key(|point| point.wip));
    for point in &result.cap_curve {
        let idle = 0.5_f64.powi(point.wip as i32);
        assert!((point.throughput - 0.5 * (1.0 - idle) / (1.0 - idle / 2.0)).abs() < 1e-6);
        // A job that waits for the fast station has not been loaded yet.
        let jobs = point.cycle_time.unwrap() * point.throughput;
        assert!(jobs <= f64::from(point.wip) + 1e-6 && jobs > f64::from(point.wip) - 0.6);
    }

    let evaluated = evaluate(&line, &Candidate::Fifo, &Options::default()).unwrap();
    assert!(evaluated.wip == Some(8) && evaluated.warnings[0].contains("pile up at Slow"));
    let mut uncapped = with_events(3_000_000);
    uncapped.wip = Wip::None;
    assert!(matches!(optimize(&line, &uncapped), Err(EngineError::NeedsCap(_))));
}

/// With constant times, the critical work in process is the bottleneck's rate times the whole time.
#[test]
fn constant_times_need_only_the_critical_work_in_process() {
    let line = model("station,time,scv\nA,2,0\nB,5,0\nC,4,0\nD,3,0\nE,5,0\n");
    let result = optimize(&line, &OptimizeOptions::default()).unwrap();
    assert_eq!(result.plan.wip, Some(4));
    assert!((result.reward.value - 0.2).abs() < 1e-12);
}

#[test]
fn a_line_that_is_stable_without_a_cap_is_evaluated_without_one() {
    let line = model("station,time\nSlow,2\nFast,1\n");
    let lbfs = Candidate::Dispatch(Dispatch::Lbfs);
    let evaluated = evaluate(&line, &lbfs, &with_events(2_000_000).run).unwrap();
    assert_eq!((evaluated.wip, &evaluated.warnings[..]), (None, &[][..]));
    assert!((line.performance(&evaluated.measures).unwrap().jobs - 2.0).abs() < 0.05);
}

#[test]
fn every_random_plant_gets_a_plan_that_earns_what_was_promised() {
    for seed in 0..16 {
        let line: Model = LineNet::new(&random_line(seed, LineFeatures::ALL)).into();
        let mut options = with_events(1_500_000);
        options.run.max_states = Some(5000);
        let result = optimize(&line, &options).unwrap_or_else(|why| panic!("seed {seed}: {why}"));
        (options.run.seed, options.run.events) = (99, Some(300_000));
        let capped = line.with_cap(result.plan.wip).unwrap();
        let again = evaluate(&capped, &result.plan.candidate(), &options.run).unwrap();
        let (promised, earned) = (result.reward, again.measures.reward.unwrap());
        let slack = promised.upper - promised.lower + earned.upper - earned.lower + 1e-9;
        assert!((promised.value - earned.value).abs() <= slack, "seed {seed}");
        assert!(promised.lower <= line.line().unwrap().line().bottleneck().bound + slack);
    }
}

#[test]
fn a_stop_before_the_start_still_gives_a_plan() {
    let unlimited = model("station,time,scv\nA,1,0.3\nB,2,0.01\nA,1,1\n");
    for line in [unlimited, re_entrant("distribution,cv", "lognormal,0.3")] {
        let mut options = OptimizeOptions::default();
        options.run.control = Control::default().cancel_on(Arc::new(AtomicBool::new(true)));
        assert_eq!(optimize(&line, &options).unwrap().stopped, Some(Stop::Cancelled));
        options.run.control = Control::default().until(Some(Instant::now()));
        assert!(optimize(&line, &options).unwrap().reward.value > 0.0);
    }
}
