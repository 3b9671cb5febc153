use parsched_crl::{Dispatch, LineNet, Role};
use parsched_floor::{Rule, Simulated, simulate};
use parsched_policy::{Measures, Policy, Ranking, Space, Term};
use parsched_testkit::{LineFeatures, random_line};
use rand::{Rng, SeedableRng};

use crate::{assert_near, budget, dispatch, performance};

pub(crate) fn capped_if_needed(seed: u64, features: LineFeatures) -> LineNet {
    let line = LineNet::new(&random_line(seed, features));
    let needs_cap = !line.is_bounded() || seed.is_multiple_of(5);
    line.with_cap(needs_cap.then_some(2 + seed as u32 % 4))
}

/// One of each kind that the simulator applies in its own way.
pub(crate) fn some_policy(line: &LineNet, seed: u64) -> Policy {
    let mut random = rand_xoshiro::Xoshiro256PlusPlus::seed_from_u64(seed);
    match seed % 4 {
        0 => dispatch(line, Dispatch::Fbfs),
        1 => Policy::uniform(Space::Unrefined),
        2 => Policy::uniform(Space::Refined),
        _ => {
            let (net, counts) = (line.net(), line.counts());
            let decisions: Vec<_> =
                net.transition_ids().filter(|&t| net[t].is_decision()).collect();
            let mut term = || {
                let mut count = |&t| (t, counts[random.random_range(0..counts.len())].clone());
                Term::new(
                    "",
                    "",
                    if seed % 8 == 3 { -1.0 } else { -0.5 },
                    decisions.iter().map(&mut count).collect(),
                )
            };
            let terms = vec![term(), term()];
            let points = net.transition_ids().map(|_| f64::from(random.random_range(0..3)));
            Policy::ranked(Ranking::new(points.collect(), terms))
        }
    }
}

#[test]
fn the_simulator_agrees_with_the_exact_solution_of_the_net() {
    let (mut told, mut covered) = (0, 0);
    for seed in 0..120 {
        let line = capped_if_needed(seed, LineFeatures::HELD);
        let policy = some_policy(&line, seed);
        let mut options = parsched_exact::Options::default();
        options.probes = line.probes();
        let exact = parsched_exact::evaluate(line.net(), &policy, &options).unwrap();
        let run = simulate(&line, Rule::Policy(&policy), &budget(seed, 400_000)).unwrap();
        if run.doubt.is_some() {
            continue;
        }
        let (reward, truth) = (run.measures.reward.unwrap(), exact.reward.unwrap().value);
        assert!((reward.value - truth).abs() <= 1.2 * (reward.upper - reward.lower), "seed {seed}");
        told += 1;
        covered += usize::from(reward.contains(truth));
        assert_same_measures(&run, &exact, seed);
    }
    assert!(told >= 112 && 100 * covered >= 89 * told, "{covered} of {told}");
}

#[track_caller]
pub(crate) fn assert_same_measures(run: &Simulated, exact: &Measures, seed: u64) {
    let busiest = exact.firing_rates.iter().copied().fold(0.0, f64::max);
    for (found, truth, scale) in [
        (&run.measures.mean_tokens, &exact.mean_tokens, 1.0),
        (&run.measures.probes, &exact.probes, 1.0),
        (&run.measures.firing_rates, &exact.firing_rates, busiest),
    ] {
        assert_eq!(found.len(), truth.len());
        for (found, truth) in found.iter().zip(truth) {
            assert!(
                (found - truth).abs() < 0.02 * (scale + truth),
                "seed {seed}: {found}, not {truth}"
            );
        }
    }
}

/// What comes to each step goes on from it, and the servers' time adds up.
pub(crate) fn assert_conserved(line: &LineNet, run: &Simulated) {
    let mut flows = vec![[0.0; 2]; line.steps().len()];
    for (id, &rate) in line.net().transition_ids().zip(&run.measures.firing_rates) {
        match line.role(id) {
            Role::Load { step } | Role::Move { to: step, .. } => flows[step][0] += rate,
            Role::Finish { step } => flows[step][1] += rate,
            _ => {}
        }
    }
    let busiest = flows.iter().map(|flow| flow[0]).fold(0.0, f64::max);
    for [coming, going] in flows {
        assert!((coming - going).abs() < 2e-3 * busiest, "{coming} come, {going} go");
    }
    for shares in performance(line, run).stations {
        assert_near(shares.busy + shares.down + shares.blocked + shares.starved, 1.0, 1e-9);
    }
}

#[test]
fn nothing_deadlocks_jobs_are_conserved_and_littles_law_holds() {
    let features = LineFeatures { stations: 5, steps: 9, ..LineFeatures::ALL };
    let mut compared = 0;
    for seed in 0..200 {
        let line = capped_if_needed(seed, features);
        let policy = some_policy(&line, seed);
        let rule = if seed % 4 == 2 { Rule::Fifo } else { Rule::Policy(&policy) };
        let run = simulate(&line, rule, &budget(seed, 200_000));
        let run = run.unwrap_or_else(|error| panic!("seed {seed}: {error}"));
        assert_conserved(&line, &run);
        // One side is from each job's own clock, and the other from the counts. Under a fixed
        // order a job may wait for ever, and is then counted but never timed.
        if run.doubt.is_none() && matches!(seed % 4, 1 | 2) {
            let (timed, counted) = (run.cycle_times.as_ref().unwrap(), performance(&line, &run));
            assert_near(timed.mean, counted.jobs / (counted.throughput + counted.scrap), 0.02);
            compared += 1;
        }
    }
    assert!(compared > 85, "{compared}");
}
