//! Steady states that are known in closed form.

use parsched_net::{Servers, Transition};
use parsched_testkit::sketch;

use crate::{assert_bounds, assert_near, line, rewarded, uniform};

#[test]
fn queues_with_several_servers_and_finite_room() {
    let cases = [
        (1.0, 2.0, 1, 5),
        (3.0, 1.0, 3, 12),
        (1.0, 1.0, 1, 3000),
        (50.0, 0.6, 80, 400),
        (1e4, 1.0, 2, 60),
    ];
    for (arrivals, service, servers, room) in cases {
        let free = format!("free={room}");
        let arrive = (Transition::timed("arrive", arrivals), "free -> jobs");
        let serve =
            (Transition::served("serve", service, Servers::Finite(servers)), "jobs -> free");
        let measures = uniform(&rewarded(&sketch(&free, [arrive, serve]), "X(serve)"));

        let mut weights = vec![1.0];
        for jobs in 1..=room {
            weights.push(
                weights[jobs as usize - 1] * arrivals / (service * f64::from(servers.min(jobs))),
            );
        }
        let total: f64 = weights.iter().sum();
        let mean = |of: &dyn Fn(u32) -> u32| {
            (0..).zip(&weights).map(|(n, w)| f64::from(of(n)) * w / total).sum::<f64>()
        };
        assert_bounds(measures.reward.unwrap(), service * mean(&|jobs| jobs.min(servers)));
        assert_near(measures.mean_tokens[1], mean(&|jobs| jobs), 1e-7 * f64::from(room));
        assert_near(measures.firing_rates[0], measures.firing_rates[1], 1e-7 * service);
    }
}

/// The second station's slots and the blocked first station make an M/M/1 queue of one place more.
#[test]
fn two_stations_with_blocking() {
    for (first, second, slots) in [(1.0, 2.0, 1), (3.0, 2.0, 4), (1e4, 1.0, 3), (1.0, 1e4, 3)] {
        let model = line(&[1, 2], &[1, slots], &[first, second]);
        let load: f64 = first / second;
        let idle = (1.0 - load) / (1.0 - load.powi(slots as i32 + 2));
        assert_bounds(uniform(model.net()).reward.unwrap(), second * (1.0 - idle));
    }
}
