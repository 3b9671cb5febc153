//! Random cells with set-ups, batches, resources and robots.

use parsched_crl::{Dispatch, Line, LineNet};
use parsched_floor::{Activity, Rule, simulate, timeline};
use parsched_policy::{Condition, Effect, Exception, Policy, Ranking, Threshold};
use parsched_testkit::Cell;
use rand::seq::IndexedRandom;
use rand::{Rng, SeedableRng};

use crate::random_lines::{assert_same_measures, some_policy};
use crate::{assert_near, budget, performance};

/// Any order, with holds that may stop everything.
fn holding_policy(line: &LineNet, seed: u64) -> Policy {
    let mut random = rand_xoshiro::Xoshiro256PlusPlus::seed_from_u64(seed);
    let points = line.net().transition_ids().map(|_| f64::from(random.random_range(0..9)));
    let (mut ranking, counts) = (Ranking::new(points.collect(), Vec::new()), line.counts());
    for group in line.action_groups() {
        let test = Condition::new(
            counts.choose(&mut random).unwrap().clone(),
            Threshold::AtMost(random.random_range(0..2)),
        );
        let hold = Exception::new(group.transitions().collect(), vec![test], Effect::Hold);
        ranking.exceptions.extend(random.random_bool(0.3).then_some(hold));
    }
    Policy::ranked(ranking)
}

fn policy(line: &LineNet, seed: u64) -> Policy {
    match seed % 3 {
        0 => holding_policy(line, seed),
        1 => Policy::ranked(Ranking::from_order(line.net(), &line.order(Dispatch::Backward))),
        _ => some_policy(line, seed | 1),
    }
}

/// With exponential handling times, the net holds every feature. The runs at one station have two phases.
#[test]
fn the_simulator_agrees_with_the_exact_solution_of_the_net() {
    let (mut told, mut covered) = (0, 0);
    for seed in 0..60 {
        let text = Cell::random(seed, 4, false).line().with_exponential_times().to_ron();
        let with_phases = text.replace("station: \"M0\"", "station: \"M0\", scv: 0.6");
        let line = Line::from_ron(&with_phases).unwrap().0;
        let line = LineNet::new(&line).with_cap(Some(line.least_cap().max(2) + seed as u32 % 3));
        let (policy, mut options) = (policy(&line, seed), parsched_exact::Options::default());
        options.probes = line.probes();
        let exact = parsched_exact::evaluate(line.net(), &policy, &options).unwrap();
        let run = simulate(&line, Rule::Policy(&policy), &budget(seed, 400_000)).unwrap();
        if run.doubt.is_none() {
            let (reward, truth) = (run.measures.reward.unwrap(), exact.reward.unwrap().value);
            assert!(
                (reward.value - truth).abs() <= 1.2 * (reward.upper - reward.lower),
                "seed {seed}"
            );
            assert_same_measures(&run, &exact, seed);
            (told, covered) = (told + 1, covered + usize::from(reward.contains(truth)));
        }
    }
    assert!(told >= 51 && 100 * covered >= 88 * told, "{covered} of {told}");
}

#[test]
fn no_policy_deadlocks_or_stalls_and_all_time_is_accounted_for() {
    for seed in 0..120 {
        let line = LineNet::new(&Cell::random(seed, 8, seed % 2 == 0).line());
        let policy = policy(&line, seed);
        let rule = if seed % 5 == 0 { Rule::Fifo } else { Rule::Policy(&policy) };
        let run = simulate(&line, rule, &budget(seed, 60_000))
            .unwrap_or_else(|why| panic!("seed {seed}: {why}"));
        let figures = performance(&line, &run);
        assert!(figures.throughput > 0.0, "seed {seed}");
        assert!(
            run.measures.reward.unwrap().lower <= figures.bottleneck.bound * 1.002,
            "seed {seed}"
        );
        for at in &figures.stations {
            assert_near(
                at.busy + at.setting_up + at.waiting + at.down + at.blocked + at.starved,
                1.0,
                1e-6,
            );
        }
        for at in &figures.resources {
            assert_near(
                at.working + at.setting_up + at.travelling + at.waiting + at.idle,
                1.0,
                1e-6,
            );
        }
    }
}

#[test]
fn a_timeline_shows_the_shares_of_a_periodic_run() {
    let mut compared = 0;
    for seed in 0..40 {
        let line = LineNet::new(&Cell::random(seed, 4, true).line());
        let run = simulate(&line, Rule::Fifo, &budget(seed, 100_000)).unwrap();
        let chart = timeline(&line, Rule::Fifo, seed, &Default::default()).unwrap();
        let figures = performance(&line, &run);
        let stations = figures.stations.iter().map(|at| [at.busy, at.setting_up, at.waiting, 0.0]);
        let resources = figures
            .resources
            .iter()
            .map(|at| [at.working, at.setting_up, at.waiting, at.travelling]);
        let counts = line
            .line()
            .stations()
            .iter()
            .map(|at| at.servers)
            .chain(line.line().resources().iter().map(|at| at.count));
        for ((row, shares), count) in stations.chain(resources).enumerate().zip(counts) {
            for (activity, share) in
                [Activity::Busy, Activity::SettingUp, Activity::Waiting, Activity::Travelling]
                    .into_iter()
                    .zip(shares)
            {
                let bars =
                    chart.bars.iter().filter(|bar| (bar.station, bar.activity) == (row, activity));
                assert!(bars.clone().all(|bar| bar.server < count as usize), "seed {seed}");
                let shown = bars.map(|bar| bar.end - bar.start).sum::<f64>()
                    / chart.length
                    / f64::from(count);
                assert!(
                    (shown - share).abs() < 0.02,
                    "seed {seed}, row {row}: {shown} {activity:?}, not {share}"
                );
                compared += usize::from(share > 0.0);
            }
        }
    }
    assert!(compared > 200);
}
