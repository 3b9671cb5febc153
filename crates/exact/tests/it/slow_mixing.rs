//! Chains without cycles, and long queues in several dimensions, against closed forms.

use parsched_exact::{Options, SearchOptions, optimum, reward, search};
use parsched_net::{Count, Net, NetBuilder, Place, Transition};
use parsched_policy::Policy;
use parsched_testkit::sketch;

use crate::{assert_holds, assert_near, assert_proves, bounded, fault, line, rewarded};

/// The mean length of an M/M/1 queue with this load and room.
fn mean_length(load: f64, room: u32) -> f64 {
    let top = if load > 1.0 { room as i32 } else { 0 };
    let weights = (0..=room as i32).map(|jobs| (jobs, load.powi(jobs - top)));
    let (sum, total) = weights.fold((0.0, 0.0), |s, (n, w)| (s.0 + f64::from(n) * w, s.1 + w));
    sum / total
}

/// Independent queues, each with its load, service rate and room, and a machine that is down a
/// tenth of the time.
fn queues(queues: &[(f64, f64, u32)], failure_rate: f64) -> Net {
    let mut net = NetBuilder::new("queues");
    for (index, &(load, rate, room)) in queues.iter().enumerate() {
        let mut place = Place::new(format!("q{index}"));
        place.capacity = Some(room);
        let jobs = net.place(place);
        net.transition(Transition::timed(format!("arrive{index}"), load * rate).output(jobs, 1));
        net.transition(Transition::timed(format!("serve{index}"), rate).input(jobs, 1));
    }
    let (down, up) = (net.place(Place::new("down")), net.place(Place::new("up").tokens(1)));
    net.transition(Transition::timed("fail", failure_rate).input(up, 1).output(down, 1));
    net.transition(Transition::timed("mend", 9.0 * failure_rate).input(down, 1).output(up, 1));
    rewarded(&net.build().unwrap(), "#q0 + #down")
}

#[test]
fn long_queues_with_rare_breakdowns() {
    let cases: [(&[_], _); 6] = [
        (&[(0.999, 1.0, 5000)], 1e-9),
        (&[(1e4, 1.0, 2000)], 1e-3),
        (&[(1.0, 1.0, 70), (0.3, 1e4, 70)], 1e-7),
        (&[(0.99, 1e-3, 1000), (2.0, 1.0, 6)], 1.0),
        (&[(1.0, 1.0, 22), (0.9, 1e-5, 22), (0.2, 1e3, 22)], 1e-11),
        (&[(0.8, 1.0, 4); 5], 1e-12),
    ];
    for (sizes, failure_rate) in cases {
        let net = queues(sizes, failure_rate);
        let found = bounded(&net);
        for (&mean, &(load, _, room)) in found.mean_tokens.iter().zip(sizes) {
            assert_proves(mean, mean_length(load, room));
        }
        assert_proves(found.mean_tokens[sizes.len()], 0.1);
        let expected = mean_length(sizes[0].0, sizes[0].2) + 0.1;
        assert!(found.is_narrow, "{sizes:?}");
        assert_holds(found.measures.reward.unwrap(), expected);
        assert_holds(
            reward(&net, &Policy::uniform_for(&net), &Options::default()).unwrap(),
            expected,
        );
    }
}

#[test]
fn a_rare_event_in_many_dimensions_has_six_digits() {
    let mut options = Options::default();
    let net = queues(&[(0.01, 1.0, 9), (0.5, 1.0, 9), (0.5, 1.0, 9), (0.5, 1.0, 9)], 1.0);
    options.probes = Vec::from_iter(rewarded(&net, "#q0 == 9").reward().unwrap().rate.clone());
    let found = parsched_exact::evaluate_with_bounds(&net, &Policy::uniform_for(&net), &options);
    assert_proves(found.unwrap().probes[0], 0.99e-18);
}

/// The two proofs of the reward share no solve.
#[test]
fn three_stations_with_long_buffers() {
    let model = line(&[1, 2, 3], &[40, 40, 40], &[1.0; 3]);
    let found = bounded(model.net());
    let by_values = optimum(model.net(), &Options::default()).unwrap().reward();
    assert!(found.is_narrow && by_values.value > 0.98);
    assert_near(found.measures.reward.unwrap().value, by_values.value, 1e-7);
}

/// While `good` and `bad` units are left, the next event spreads the fault or removes a bad unit.
#[test]
fn an_outbreak_has_no_cycle() {
    const UNITS: usize = 150;
    // The mean number of units that are out in the end, by the number of bad ones now.
    let mut out = vec![(UNITS + 1) as f64; UNITS + 2];
    for good in 1..=UNITS {
        let with_one_fewer = out.clone();
        out[0] = (UNITS + 1 - good) as f64;
        for bad in 1..=UNITS + 1 - good {
            let (spread, remove) = (good.min(bad) as f64, 0.1 * bad as f64);
            out[bad] =
                (spread * with_one_fewer[bad + 1] + remove * out[bad - 1]) / (spread + remove);
        }
    }
    let net = fault("outbreak", &[("n", UNITS as f64)]);
    let found = bounded(&net);
    assert_proves(found.measures.reward.unwrap(), out[1]);
    assert_proves(found.mean_tokens[0], (UNITS + 1) as f64 - out[1]);
    assert_proves(optimum(&net, &Options::default()).unwrap().reward(), out[1]);
}

#[test]
fn a_gambler_is_ruined_after_millions_of_bets() {
    let bets =
        [(Transition::timed("win", 1), "a b -> 2*a"), (Transition::timed("lose", 1), "a b -> 2*b")];
    let net = rewarded(&sketch("a=1000 b=2000", bets), "#a");
    assert_proves(bounded(&net).measures.reward.unwrap(), 1000.0);
    assert_proves(optimum(&net, &Options::default()).unwrap().reward(), 1000.0);
}

/// The best policy admits up to a threshold (Naor), and one rule finds it.
#[test]
fn admission_to_a_queue_of_thousands_of_places() {
    for (load, prize) in [(2.0, 1e3), (0.99, 1e4)] {
        let transitions = [
            (Transition::timed("arrive", load), "-> ask"),
            (Transition::decision("admit"), "ask free -> jobs"),
            (Transition::decision("refuse"), "ask ->"),
            (Transition::timed("serve", 1), "jobs -> free"),
        ];
        let net =
            rewarded(&sketch("free=2000", transitions), &format!("{prize} * X(serve) - #jobs"));
        let under = |room: u32| {
            let idle = (1.0 - load) / (1.0 - f64::powi(load, room as i32 + 1));
            prize * (1.0 - idle) - mean_length(load, room)
        };
        let expected = (1..1000).map(under).reduce(f64::max).unwrap();
        let best = optimum(&net, &Options::default()).unwrap();
        assert_proves(best.reward(), expected);

        let mut asked = SearchOptions::default();
        (asked.counts, asked.rules, asked.effort) = (Count::per_place(&net), 1, 0.05);
        let policy = search(&best, &asked).unwrap().policy;
        let found = reward(&net, &policy, &Options::default()).unwrap().value;
        assert!(found > 0.9999 * expected, "{found} for {expected}, by {policy:?}");
    }
}
