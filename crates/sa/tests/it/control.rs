//! Threads, seeds and stopping.

use std::fmt::Debug;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};
use std::time::Instant;

use parsched_net::{Control, NetBuilder, Place, Stop, Transition};
use parsched_policy::{Policy, Space};
use parsched_sa::{Family, SaError, optimize, simulate};

use crate::{assert_near, exactly, example, large, run, search};

fn assert_same_on_any_threads<T: PartialEq + Debug + Send>(job: impl Fn(u64) -> T + Sync) {
    let on = |threads, seed| {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
        pool.install(|| job(seed))
    };
    let alone = on(1, 1);
    assert_eq!(alone, on(3, 1));
    assert_ne!(alone, on(2, 2));
}

/// Raises its own cancel flag at the `reports`-th report of progress.
fn cancelling_after(reports: usize) -> Control {
    let (flag, heard) = (Arc::new(AtomicBool::new(false)), AtomicUsize::new(1));
    Control::default().cancel_on(flag.clone()).observe(move |_| {
        flag.store(heard.fetch_add(1, Ordering::Relaxed) >= reports, Ordering::Relaxed);
    })
}

#[test]
fn a_simulation_depends_on_its_seed_and_not_on_the_threads() {
    for line in [example(), large()] {
        let policy = Policy::uniform(Space::Unrefined);
        assert_same_on_any_threads(|seed| simulate(line.net(), &policy, &run(seed, 100_000)));
    }
}

#[test]
fn a_search_depends_on_its_seed_and_not_on_the_threads() {
    let rules = Family::Switches { space: Space::Refined, counts: example().counts() };
    let ranking = Family::Ranking { terms: Vec::new() };
    for (line, family, events) in [(example(), rules, 500_000), (large(), ranking, 40_000)] {
        assert_same_on_any_threads(|seed| {
            let mut options = search(family.clone(), 2, events);
            options.seed = seed;
            optimize(line.net(), &options).unwrap()
        });
    }
}

#[test]
fn a_cancelled_simulation_gives_the_figures_so_far() {
    let line = example();
    let (policy, mut options) = (Policy::uniform_for(line.net()), run(1, u64::MAX));
    options.control = cancelling_after(8);
    let simulated = simulate(line.net(), &policy, &options).unwrap();
    assert_eq!(simulated.stopped, Some(Stop::Cancelled));
    assert_near(simulated.measures.reward.unwrap().value, exactly(line.net(), &policy), 0.005);
}

#[test]
fn a_cancelled_search_gives_the_policy_so_far() {
    let (line, mut options) = (example(), search(Family::default(), 0, u64::MAX));
    options.control = cancelling_after(12);
    let found = optimize(line.net(), &options).unwrap();
    assert_eq!((found.stopped, found.trace.len()), (Some(Stop::Cancelled), 12));
    assert_near(exactly(line.net(), &found.policy), 0.48, 1e-6);
}

#[test]
fn a_deadline_that_has_passed_gives_the_start() {
    let (line, mut options) = (example(), search(Family::default(), 0, u64::MAX));
    options.control = Control::default().until(Some(Instant::now()));
    let found = optimize(line.net(), &options).unwrap();
    assert_eq!((found.stopped, found.reward), (Some(Stop::Deadline), None));
    assert_eq!(found.policy, Policy::uniform_for(line.net()));
}

#[test]
fn a_stop_breaks_off_untimed_firings_that_would_take_minutes() {
    let mut net = NetBuilder::new("many decisions at once");
    for index in 0..20_000 {
        let place = net.place(Place::new(format!("p{index}")).tokens(1));
        net.transition(Transition::decision(format!("t{index}")).input(place, 1));
    }
    let mut options = run(1, 1000);
    options.control = Control::default().until(Some(Instant::now()));
    let result = simulate(&net.build().unwrap(), &Policy::uniform(Space::Unrefined), &options);
    assert_eq!(result, Err(SaError::Stopped(Stop::Deadline)));
}
