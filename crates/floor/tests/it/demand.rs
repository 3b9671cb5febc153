//! Arrivals, holding costs, preemption and stability.

use parsched_crl::{Cut, Dispatch, LineNet, Role};
use parsched_floor::{FloorError, Rule, Simulated, simulate};
use parsched_net::Count;
use parsched_policy::{Measures, Policy, Ranking, Scale, Term};
use parsched_testkit::{LineFeatures, random_line_table, with_demand};
use rand::{Rng, SeedableRng};

use crate::random_lines::some_policy;
use crate::{assert_covers, budget, dispatch, fifo, line};

const LU_KUMAR: &str = include_str!("../../../../fixtures/queues/lu-kumar.csv");

fn solve(line: &LineNet, policy: &Policy) -> Measures {
    parsched_exact::evaluate(line.net(), policy, &parsched_exact::Options::default()).unwrap()
}

#[track_caller]
fn assert_agree(run: &Simulated, exact: &Measures, seed: u64) {
    let (reward, truth) = (run.measures.reward.unwrap(), exact.reward.unwrap().value);
    let doubt = 1.2 * (reward.upper - reward.lower) + 0.003 * truth.abs();
    assert!((reward.value - truth).abs() <= doubt, "seed {seed}: {reward:?}, not {truth}");
    for (found, truth) in run.measures.mean_tokens.iter().zip(&exact.mean_tokens) {
        assert!((found - truth).abs() < 0.03 * (1.0 + truth), "seed {seed}: {found}, not {truth}");
    }
}

/// Starts in the order of `steps`, after every move.
fn priority(line: &LineNet, steps: &[usize]) -> Ranking {
    let points = line.net().transition_ids().map(|id| match line.role(id) {
        Role::Start { step } => -(steps.iter().position(|&at| at == step).unwrap() as f64),
        _ => 1000.0,
    });
    Ranking::new(points.collect(), Vec::new())
}

#[test]
fn closed_lines_that_preempt_agree_with_the_exact_solution() {
    let mut preempting = 0;
    for seed in 0..40 {
        let line = LineNet::new(&with_demand(&random_line_table(seed, LineFeatures::HELD), None));
        let line = line.with_cap((!line.is_bounded()).then_some(3));
        let policy = some_policy(&line, seed);
        let run = simulate(&line, Rule::Policy(&policy), &budget(seed, 200_000)).unwrap();
        if run.doubt.is_none() {
            assert_agree(&run, &solve(&line, &policy), seed);
            preempting += usize::from(line.line().has_preemption());
        }
    }
    assert!(preempting >= 20, "{preempting}");
}

#[test]
fn so_do_lines_with_arrivals() {
    let features = LineFeatures { steps: 3, ..LineFeatures::HELD };
    for seed in 0..40 {
        let line = LineNet::new(&with_demand(&random_line_table(seed, features), Some(0.15)));
        let policy = some_policy(&line, seed);
        let run = simulate(&line, Rule::Policy(&policy), &budget(seed, 200_000)).unwrap();
        assert_agree(&run, &solve(&line.with_cut(Some(Cut::new(12, 0.0))), &policy), seed);
    }
}

/// These stations are reviewed one at a time, where the net undoes and repeats every start.
#[test]
fn so_do_levels_at_stations_that_preempt() {
    let line = line(
        "product,station,slots,servers,time,arrivals,holding_cost,preempt
A,S1,unlimited,2,1,0.3,1,yes\nA,S2,unlimited,1,0.7,,,yes\nA,S1,,,0.5,,,\nB,S2,,,1,0.2,4,",
    );
    for seed in 0..6 {
        let mut random = rand_xoshiro::Xoshiro256PlusPlus::seed_from_u64(seed);
        let mut ranking = priority(&line, &[3, 2, 1, 0]);
        for id in line.net().transition_ids() {
            let Role::Start { step } = line.role(id) else { continue };
            for (counted, points) in [(step, 1..4), ((step + 1) % 4, -2..1)] {
                let count = Count::new("", line.steps()[counted].places());
                let points = random.random_range(points).into();
                ranking.terms.push(Term::new("", "", points, vec![(id, count)]));
            }
        }
        ranking.terms.iter_mut().for_each(|term| term.scale = Scale::Level);
        ranking.waits_below_zero = seed % 2 == 1;
        let policy = Policy::ranked(ranking);
        let run = simulate(&line, Rule::Policy(&policy), &budget(seed, 600_000)).unwrap();
        assert_agree(&run, &solve(&line.with_cut(Some(Cut::new(18, 0.0))), &policy), seed);
    }
}

/// The M/G/1 queue with two classes: Pollaczek and Khinchine, Cobham, and preemptive resume.
#[test]
fn an_interrupted_job_resumes_where_it_stopped() {
    let table = |preempt| {
        line(&format!(
            "product,station,slots,time,scv,arrivals,holding_cost,preempt
stock,Mill,unlimited,3,0,0.1,1,{preempt}\nrush,Mill,,1,0,0.3,2,"
        ))
    };
    let cost = |stock: f64, rush: f64| 0.1 * stock + 2.0 * 0.3 * rush;
    let (residual, of_rush) = ((0.1 * 9.0 + 0.3) / 2.0, 0.3 / 2.0);
    let rush_first = |line: &LineNet| {
        simulate(line, Rule::Policy(&dispatch(line, Dispatch::CMu)), &budget(1, 2_000_000)).unwrap()
    };
    let stock_waits = residual / (0.7 * 0.4);
    assert_covers(&rush_first(&table("no")), cost(3.0 + stock_waits, 1.0 + residual / 0.7));
    assert_covers(&rush_first(&table("yes")), cost(3.0 / 0.7 + stock_waits, 1.0 + of_rush / 0.7));
    assert_covers(
        &fifo(&table("yes"), 2_000_000),
        cost(3.0 + residual / 0.4, 1.0 + residual / 0.4),
    );
}

/// Steps two and four are never served together, so they share a load of 1.2 although no station has more
/// than 0.7. With times of 0.45 they share 0.9.
#[test]
fn lu_and_kumars_priorities_are_unstable_below_full_load() {
    let run = |table: &str, order: &[usize]| {
        let line = line(table);
        simulate(
            &line,
            Rule::Policy(&Policy::ranked(priority(&line, order))),
            &budget(1, 1_000_000),
        )
    };
    assert!(matches!(run(LU_KUMAR, &[3, 1, 2, 0]), Err(FloorError::Unstable(_))));
    assert!(matches!(
        run(&LU_KUMAR.replace("0.6", "0.52"), &[3, 1, 2, 0]),
        Err(FloorError::Unstable(_))
    ));
    assert!(run(&LU_KUMAR.replace("0.6", "0.45"), &[3, 1, 2, 0]).is_ok());
    assert!(run(LU_KUMAR, &[3, 2, 1, 0]).is_ok());
}

#[test]
fn a_busy_queue_is_not_called_unstable() {
    for seed in 0..10 {
        let line = line("station,slots,time,arrivals\nA,unlimited,1,0.99");
        assert!(simulate(&line, Rule::Fifo, &budget(seed, 300_000)).is_ok(), "seed {seed}");
    }
}
