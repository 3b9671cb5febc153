//! Measuring a policy.

use parsched_crl::{Dispatch, Line, LineNet};
use parsched_net::{BinaryOp, Expr, Net, PlaceId, Reward, Timing, Transition};
use parsched_policy::{Measures, Policy, Ranking};
use parsched_sa::{Doubt, SaError, Simulated, least_events, simulate, survey};
use parsched_testkit::{random_nets, sketch};

use crate::{
    assert_near, exactly, example, large, precision, run, throughput, tokens, with_reward,
};

fn uniformly(net: &Net, events: u64) -> Simulated {
    simulate(net, &Policy::uniform_for(net), &run(1, events)).unwrap()
}

/// The exact value must lie within twice the half-width, which must be at most `tolerance`.
#[track_caller]
fn assert_reward(simulated: &Simulated, expected: f64, tolerance: f64) {
    let reward = simulated.measures.reward.unwrap();
    assert!(reward.upper - reward.value <= tolerance, "{reward:?} is too wide");
    assert_near(reward.value, expected, reward.upper - reward.lower);
}

fn queue(arrivals: f64) -> Net {
    let arrive = (Transition::timed("arrive", arrivals), "-> jobs");
    tokens(sketch("", [arrive, (Transition::timed("serve", 1), "jobs ->")]), "jobs")
}

#[test]
fn intervals_cover_the_exact_value_95_times_in_100() {
    let line = example();
    let policy = Policy::uniform_for(line.net());
    let exact = exactly(line.net(), &policy);
    // With the fewest runs, and with the usual number.
    for events in [least_events(line.net()), 128_000] {
        let covers = |&seed: &u64| {
            let simulated = simulate(line.net(), &policy, &run(seed, events)).unwrap();
            simulated.measures.reward.unwrap().contains(exact)
        };
        // From 95% less 3 standard deviations. The corrections for skewness and correlation add
        // about 2%, but no more.
        let covered = (0..400).filter(covers).count();
        assert!((367..=396).contains(&covered), "{covered} of 400 with {events} events");
    }
}

#[test]
fn an_open_queue_has_its_closed_form() {
    let simulated = uniformly(&queue(0.8), 4_000_000);
    assert_reward(&simulated, 0.8 / (1.0 - 0.8), 0.1);
    assert_near(simulated.measures.firing_rates[1], 0.8, 0.003);
    assert!(simulated.growing.is_empty() && simulated.events <= 4_000_000);
}

#[test]
fn an_overloaded_queue_has_no_mean() {
    let net = queue(1.2);
    let result = simulate(&net, &Policy::default(), &run(1, 500_000));
    assert_eq!(result, Err(SaError::Unbounded("jobs".into())));

    let simulated = uniformly(&throughput(net, "serve"), 500_000);
    assert_reward(&simulated, 1.0, 0.01);
    assert_eq!(simulated.growing, [PlaceId::new(0)]);
    assert_eq!(
        (simulated.doubt, simulated.is_unbounded),
        (Some(Doubt::Growing(PlaceId::new(0))), false)
    );
}

#[test]
fn chance_follows_weights_and_priorities() {
    let urgent = |name, weight: f64| {
        Transition::new(name, Timing::Chance { weight: weight.into(), priority: 2 })
    };
    let net = sketch(
        "idle=1",
        [
            (Transition::timed("make", 2), "idle -> made"),
            (urgent("pass", 3.0), "made -> idle"),
            (urgent("fail", 1.0), "made -> idle"),
            (Transition::chance("skip", 100), "made -> idle"),
        ],
    );
    let simulated = uniformly(&throughput(net, "pass"), 500_000);
    assert_reward(&simulated, 1.5, 0.005);
    assert_eq!(simulated.measures.firing_rates[3], 0.0);
}

#[test]
fn dead_markings_count_by_the_chance_of_reaching_them() {
    let net = sketch(
        "up=1",
        [
            (Transition::timed("work", 20), "up -> up"),
            (Transition::timed("retire", 1), "up -> retired"),
            (Transition::timed("break", 3), "up -> broken"),
        ],
    );
    let simulated = uniformly(&tokens(net, "retired"), 200_000);
    assert_reward(&simulated, 0.25, 0.01);
    assert_eq!((simulated.dead, simulated.is_short), (1.0, false));
}

#[test]
fn recurrent_classes_count_by_the_chance_of_entering_them() {
    let net = sketch(
        "start=1",
        [
            (Transition::timed("left", 1), "start -> slow"),
            (Transition::timed("right", 3), "start -> fast"),
            (Transition::timed("crawl", 1), "slow -> slow"),
            (Transition::timed("race", 100), "fast -> fast"),
        ],
    );
    assert_reward(&uniformly(&tokens(net, "slow"), 4_000_000), 0.25, 0.06);
}

#[test]
fn random_nets_agree_with_the_exact_solver() {
    let (mut misses, mut doubted) = (Vec::new(), 0);
    for net in random_nets(100) {
        let exact = exactly(&net, &Policy::uniform_for(&net));
        let simulated = uniformly(&net, 200_000);
        let reward = simulated.measures.reward.unwrap();
        doubted += usize::from(simulated.is_short);
        if !simulated.is_short && (reward.value - exact).abs() > reward.upper - reward.lower + 1e-5
        {
            misses.push((net.name().to_owned(), reward, exact));
        }
    }
    assert!(misses.is_empty() && doubted <= 10, "{doubted} doubted; {misses:#?}");
}

#[test]
fn a_large_line_has_its_known_throughput_and_balanced_measures() {
    let line = large().with_cap(Some(21));
    let lbfs = Policy::ranked(Ranking::from_order(line.net(), &line.order(Dispatch::Lbfs)));
    let serving = line.steps()[0].in_service[0];
    let mut options = run(1, 600_000);
    options.probes = vec![Expr::Tokens(serving)];
    let simulated = simulate(line.net(), &lbfs, &options).unwrap();
    assert_reward(&simulated, 0.2744, 0.003);

    let means = &simulated.measures.mean_tokens;
    let jobs = line.steps().iter().flat_map(|step| step.places()).map(|p| means[p.index()]);
    assert_near(jobs.sum::<f64>() + means.last().unwrap(), 21.0, 1e-9);
    // Little's law, for a stage of rate 1.
    assert_near(means[serving.index()], 0.2744, 0.006);
    assert_eq!(simulated.measures.probes, [means[serving.index()]]);
}

#[test]
fn a_run_without_room_for_a_warm_up_says_so() {
    let line = example();
    assert!(uniformly(line.net(), 1).is_short);
    assert!(uniformly(line.net(), least_events(line.net()) / 4).is_short);
    assert!(!uniformly(line.net(), least_events(line.net())).is_short);
}

#[test]
fn a_net_in_which_time_stops_is_refused() {
    let spin = [(Transition::decision("on"), "a -> b"), (Transition::decision("back"), "b -> a")];
    let error = simulate(&sketch("a=1", spin), &Policy::default(), &run(1, 1000)).unwrap_err();
    assert!(error.to_string().starts_with("time stops"), "{error}");
}

#[test]
fn the_survey_tells_a_small_line_from_a_large_one() {
    let small = survey(example().net()).unwrap();
    assert_eq!((small.switches, small.variables, small.is_tangled), (2, 2, false));
    assert!(small.novelty < 0.01);

    let large = survey(large().net()).unwrap();
    assert!(large.is_tangled && large.novelty > 0.9, "{large:?}");
}

#[test]
fn a_failure_that_was_never_seen_is_named() {
    let net = sketch(
        "up=1",
        [
            (Transition::timed("work", 1), "up -> up"),
            (Transition::timed("fail", 1e-9), "up -> down"),
            (Transition::timed("repair", 1e-9), "down -> up"),
        ],
    );
    let fail = net.find_transition("fail").unwrap();
    assert_eq!(uniformly(&tokens(net, "up"), 100_000).doubt, Some(Doubt::RareTransition(fail, 0)));
}

#[test]
fn a_constant_reward_is_trusted_only_if_every_marking_was_met() {
    let net = queue(0.5);
    let overflows = Expr::binary(BinaryOp::Max, Expr::Tokens(PlaceId::new(0)), Expr::Number(40.0));
    let simulated = uniformly(&with_reward(&net, Reward::mean_of(overflows)), 100_000);
    assert_eq!(simulated.doubt, Some(Doubt::ConstantReward));

    let clock = throughput(sketch("a=1", [(Transition::timed("tick", 3), "a -> a")]), "tick");
    let simulated = uniformly(&clock, 100_000);
    assert!(simulated.doubt.is_none() && simulated.measures.reward.unwrap().contains(3.0));
}

#[test]
fn a_periodic_net_is_not_always_cut_at_the_same_point() {
    let cycle = [(Transition::timed("go", 1), "a -> b"), (Transition::timed("back", 9), "b -> a")];
    let net = tokens(sketch("a=1", cycle), "a");
    for events in [50_001, 64_000, 100_000] {
        let simulated = uniformly(&net, events);
        assert!(simulated.doubt.is_none() && simulated.measures.reward.unwrap().contains(0.9));
    }
}

#[test]
fn sampled_tokens_and_probes_agree_with_the_exact_solver() {
    let table = include_str!("../../../../fixtures/lines/line-10.csv");
    let line = LineNet::new(&Line::from_table(table).unwrap().0);
    let policy = Policy::uniform_for(line.net());
    let (mut options, mut precise) = (run(1, 1_000_000), precision());
    (options.probes, precise.probes) = (line.probes(), line.probes());
    let simulated = simulate(line.net(), &policy, &options).unwrap().measures;
    let exact = parsched_exact::evaluate(line.net(), &policy, &precise).unwrap();
    let figures = |m: &Measures| [&m.mean_tokens[..], &m.probes, &m.firing_rates].concat();
    for (found, expected) in figures(&simulated).into_iter().zip(figures(&exact)) {
        assert_near(found, expected, 0.02);
    }
}
