//! Rankings with holds and exceptions.

use parsched_crl::{Dispatch, LineNet, Role};
use parsched_floor::{Activity, Rule, simulate, timeline};
use parsched_net::{Control, TransitionId};
use parsched_policy::{Condition, Effect, Exception, Measures, Policy, Threshold};
use parsched_testkit::LineFeatures;
use rand::{Rng, SeedableRng};

use crate::random_lines::{assert_conserved, capped_if_needed, some_policy};
use crate::{assert_near, budget, dispatch, line};

fn decisions(line: &LineNet) -> Vec<TransitionId> {
    line.net().transition_ids().filter(|&id| line.net()[id].is_decision()).collect()
}

fn holding(mut policy: Policy, actions: Vec<TransitionId>, tests: Vec<Condition>) -> Policy {
    policy.ranking.as_mut().unwrap().exceptions.push(Exception::new(actions, tests, Effect::Hold));
    policy
}

/// An order, or whole or fractional points, with some exceptions of either effect.
fn with_exceptions(line: &LineNet, seed: u64) -> Policy {
    let mut random = rand_xoshiro::Xoshiro256PlusPlus::seed_from_u64(seed);
    let mut policy = some_policy(line, 8 * seed + [0, 3, 7][seed as usize % 3]);
    let (ranking, counts) = (policy.ranking.as_mut().unwrap(), line.counts());
    ranking.waits_below_zero = random.random_bool(0.4);
    for _ in 0..random.random_range(0..6) {
        let mut actions = decisions(line);
        let surely = actions[random.random_range(0..actions.len())];
        actions.retain(|&action| action == surely || random.random_bool(0.3));
        let mut tests = Vec::new();
        for _ in 0..random.random_range(1..3) {
            let count = counts[random.random_range(0..counts.len())].clone();
            let threshold = match random.random_range(0..4) {
                below @ ..2 => Threshold::AtMost(below),
                above => Threshold::AtLeast(above - 1),
            };
            tests.push(Condition::new(count, threshold));
        }
        let points = Effect::Points(f64::from(random.random_range(-2..12)));
        let effect = if random.random() { Effect::Hold } else { points };
        ranking.exceptions.push(Exception::new(actions, tests, effect));
    }
    policy
}

#[test]
fn both_simulators_agree_with_the_exact_solution() {
    let (mut told, mut changed) = ([0; 2], 0);
    for seed in 0..60 {
        let line = capped_if_needed(seed, LineFeatures::HELD);
        let policy = with_exceptions(&line, seed);
        let solve = |policy| parsched_exact::evaluate(line.net(), policy, &Default::default());
        let exact = solve(&policy).unwrap();
        let truth = exact.reward.unwrap().value;
        let mut compare = |simulator: usize, run: Measures| {
            let reward = run.reward.unwrap();
            let slack = 1.2 * (reward.upper - reward.lower) + 1e-6 * truth;
            assert!((reward.value - truth).abs() <= slack, "seed {seed}: {reward:?}, not {truth}");
            // Not the tokens: a job may come to be held for good, with a chance that few runs miss.
            let busiest = exact.firing_rates.iter().copied().fold(0.0, f64::max);
            for (found, truth) in run.firing_rates.iter().zip(&exact.firing_rates) {
                let is_near = (found - truth).abs() < 0.02 * busiest;
                assert!(is_near, "seed {seed}, simulator {simulator}: {found}, not {truth}");
            }
            told[simulator] += 1;
        };
        let run = simulate(&line, Rule::Policy(&policy), &budget(seed, 200_000)).unwrap();
        if run.doubt.is_none() {
            compare(0, run.measures);
        }
        let mut options = parsched_sa::SimulateOptions::default();
        (options.seed, options.events) = (seed, Some(200_000));
        let run = parsched_sa::simulate(line.net(), &policy, &options).unwrap();
        assert_eq!(run.dead, 0.0, "seed {seed}");
        if run.doubt.is_none() {
            compare(1, run.measures);
        }

        let mut plain = policy.clone();
        let ranking = plain.ranking.as_mut().unwrap();
        (ranking.exceptions, ranking.waits_below_zero) = (Vec::new(), false);
        let without = solve(&plain).unwrap().reward.unwrap().value;
        changed += usize::from((without - truth).abs() > 0.02 * truth);
    }
    assert!(told[0] >= 50 && told[1] >= 45 && changed >= 25, "{told:?}, {changed}");
}

#[test]
fn no_holds_stall_a_line() {
    let features = LineFeatures { stations: 5, steps: 9, ..LineFeatures::ALL };
    for seed in 0..120 {
        let line = capped_if_needed(seed, features);
        let mut policy = with_exceptions(&line, seed);
        if seed % 4 == 0 {
            policy = holding(policy, decisions(&line), Vec::new());
        }
        let run = simulate(&line, Rule::Policy(&policy), &budget(seed, 60_000));
        let run = run.unwrap_or_else(|error| panic!("seed {seed}: {error}"));
        assert_conserved(&line, &run);
        assert!(run.measures.reward.unwrap().value > 0.0, "seed {seed}");
    }
}

/// Whole points are kept as integer sums. Divided by four they rank alike, but are added up afresh.
#[test]
fn whole_points_wait_below_zero_as_fractions_do() {
    let mut changed = 0;
    for seed in 0..20 {
        let line = capped_if_needed(seed, LineFeatures::ALL);
        let rates = |scale: f64, waits: bool| {
            let mut policy = some_policy(&line, 8 * seed + 3);
            let ranking = policy.ranking.as_mut().unwrap();
            ranking.waits_below_zero = waits;
            ranking.points.iter_mut().for_each(|points| *points *= scale);
            ranking.terms.iter_mut().for_each(|term| term.points *= scale);
            let run = simulate(&line, Rule::Policy(&policy), &budget(seed, 20_000));
            run.unwrap().measures.firing_rates
        };
        let whole = rates(1.0, true);
        assert_eq!(whole, rates(0.25, true), "seed {seed}");
        changed += usize::from(whole != rates(1.0, false));
    }
    assert!(changed >= 10, "{changed}");
}

/// Holds are void only while nothing works, and for one action. So one server works at a time.
#[test]
fn holding_everything_gives_a_period_of_all_the_times() {
    let line = line("station,slots,time,scv\nA,2,1,0\nB,2,2,0\nC,2,4,0\n");
    let policy = holding(dispatch(&line, Dispatch::Lbfs), decisions(&line), Vec::new());
    let run = simulate(&line, Rule::Policy(&policy), &budget(1, 100_000)).unwrap();
    assert_eq!((run.period, run.measures.reward.unwrap().value), (Some(7.0), 1.0 / 7.0));
}

#[test]
fn a_held_load_leaves_its_server_idle_in_the_timeline() {
    let line = line("station,slots,time,scv\nA,1,1,0\nB,1,4,0\n");
    let mut loads = decisions(&line);
    loads.retain(|&id| matches!(line.role(id), Role::Load { .. }));
    let jobs = line.counts().into_iter().find(|count| count.label == "jobs in the line").unwrap();
    let test = Condition::new(jobs, Threshold::AtLeast(1));
    let policy = holding(dispatch(&line, Dispatch::Lbfs), loads, vec![test]);
    let chart = timeline(&line, Rule::Policy(&policy), 1, &Control::default()).unwrap();
    assert!(chart.bars.iter().all(|bar| bar.activity == Activity::Busy));
    let at_first = chart.bars.iter().filter(|bar| bar.station == 0);
    assert_near(at_first.map(|bar| bar.end - bar.start).sum::<f64>() / chart.length, 0.2, 0.01);
}
