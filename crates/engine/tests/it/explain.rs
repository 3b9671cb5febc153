//! Explanations and the controller on random nets.

use parsched_engine::{Controller, Method, Options, Plan, PolicyFile, conflicts, explain};
use parsched_policy::Policy;
use parsched_testkit::{random_nets, reachable};

#[test]
fn every_dropped_option_is_covered_by_the_kept_ones_named() {
    let mut dropped = 0;
    for net in random_nets(100) {
        for marking in reachable(&net).iter().take(20) {
            let options = explain(&net, marking).unwrap().options;
            for option in options.iter().filter(|option| !option.kept) {
                let covers =
                    || options.iter().filter(|other| option.covered_by.contains(&other.action));
                assert!(covers().all(|other| other.kept));
                assert!(
                    option
                        .outcomes
                        .iter()
                        .all(|n| covers().any(|other| other.outcomes.contains(n)))
                );
                dropped += usize::from(!option.outcomes.is_empty());
            }
        }
    }
    assert!(dropped > 50, "{dropped}");
}

#[test]
fn a_random_walk_meets_only_real_conflicts() {
    let mut met = 0;
    for net in random_nets(60) {
        let [all, sample] = [Method::Exact, Method::Simulate].map(|method| {
            let mut options = Options::default();
            (options.method, options.events) = (Some(method), Some(2000));
            conflicts(&net.clone().into(), &options).unwrap()
        });
        assert!(all.complete && !sample.complete);
        assert!(
            sample
                .conflicts
                .iter()
                .all(|met| all.conflicts.iter().any(|real| real.switch == met.switch))
        );
        met += sample.conflicts.len();
    }
    assert!(met > 30, "{met}");
}

#[test]
fn a_controller_accepts_every_reachable_marking() {
    for net in random_nets(100) {
        let file = PolicyFile::new(&net.clone().into(), Plan::new(Policy::uniform_for(&net), None))
            .unwrap();
        let mut controller = Controller::new(&PolicyFile::from_ron(&file.to_ron()).unwrap(), 0);
        let markings = reachable(&net);
        assert!(
            markings
                .iter()
                .all(|marking| markings.contains(&controller.decide(marking).unwrap().marking))
        );
    }
}
