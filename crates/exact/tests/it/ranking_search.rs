//! The search for an order with holds and exceptions.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use parsched_crl::LineNet;
use parsched_exact::{
    ExactError, FoundRankings, Options, RankingOptions, optimum, reward, search_ranking,
    waiting_optimum,
};
use parsched_net::{Control, Stop, Transition};
use parsched_policy::{Policy, Ranking};
use parsched_testkit::{LineFeatures, random_line, sketch};

use crate::{assert_near, line, rewarded};

/// Waiting gains 0.9% here.
fn model() -> LineNet {
    line(&[1, 2, 3, 1, 2, 3], &[2, 2, 2], &[6.0, 8.0, 8.0, 5.0, 7.0, 4.0])
}

fn value(model: &LineNet, ranking: &Ranking) -> f64 {
    reward(model.net(), &Policy::ranked(ranking.clone()), &Options::default()).unwrap().value
}

/// With the optimum of its kind.
fn find(model: &LineNet, change: impl FnOnce(&mut RankingOptions)) -> (FoundRankings, f64) {
    let mut asked = RankingOptions::default();
    (asked.counts, asked.groups) = (model.counts(), model.hold_groups());
    (asked.at_once, asked.may_wait, asked.effort) = (model.uncontested(), true, 0.0);
    asked.alike = model.steps().iter().map(|step| step.loads.clone()).collect();
    change(&mut asked);
    let (net, options) = (model.net(), Options::default());
    let best = match asked.may_wait {
        true => waiting_optimum(net, &asked.at_once, &options).unwrap().reward(),
        false => optimum(net, &options).unwrap().reward(),
    };
    (search_ranking(net, best.value, &asked).unwrap(), best.value)
}

#[test]
fn holds_beat_every_policy_that_never_waits() {
    let (without, never) = find(&model(), |asked| asked.may_wait = false);
    assert!(without.rankings.iter().all(|(ranking, _)| !ranking.may_wait()));
    assert!(without.rankings.last().unwrap().1 > 0.9995 * never);

    let (with, best) = find(&model(), |asked| asked.rules = 4);
    let (ranking, reward) = with.rankings.last().unwrap();
    assert!(ranking.may_wait() && ranking.exceptions.len() <= 4);
    assert!(*reward > 1.005 * never && *reward > 0.998 * best, "{reward}");
}

/// The search follows its drafts by code of its own, so the chooser is its plain twin.
#[test]
fn every_size_has_its_true_reward_on_random_lines() {
    let (mut holds, mut gaps) = (0, Vec::new());
    for seed in 0..60 {
        let model = LineNet::new(&random_line(seed, LineFeatures::BOUNDED));
        if model.size_estimate() > 600.0 {
            continue;
        }
        let (found, best) = find(&model, |asked| (asked.rules, asked.effort) = (6, 0.01));
        let rises = |a: &(Ranking, f64), b: &(Ranking, f64)| {
            a.0.exceptions.len() < b.0.exceptions.len() && a.1 < b.1
        };
        assert!(found.rankings.is_sorted_by(rises) && found.rankings[0].0.exceptions.is_empty());
        for (ranking, reward) in &found.rankings {
            assert_near(value(&model, ranking), *reward, 1e-5 * best);
        }
        let (ranking, reward) = found.rankings.last().unwrap();
        holds += ranking.holds();
        gaps.push(1.0 - reward / best);
    }
    let mean = gaps.iter().sum::<f64>() / gaps.len() as f64;
    assert!(gaps.len() > 25 && holds > 5 && mean < 1e-3, "{holds}, {gaps:?}");
    assert!(gaps.iter().all(|&gap| gap > -1e-5), "{gaps:?}");
}

#[test]
fn threads_do_not_change_the_result() {
    let on = |threads| {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
        pool.install(|| find(&model(), |asked| (asked.rules, asked.effort) = (3, 0.01)))
    };
    assert_eq!(on(1), on(3));
}

#[test]
fn going_on_from_a_ranking_loses_nothing() {
    let (first, _) = find(&model(), |asked| asked.rules = 5);
    let (start, reward) = first.rankings.last().unwrap().clone();
    let (again, _) = find(&model(), |asked| (asked.starts, asked.rules) = (vec![start], 5));
    assert!(again.rankings.last().unwrap().1 >= reward * (1.0 - 3e-5));
}

#[test]
fn a_cancelled_search_returns_its_best_so_far() {
    let flag = Arc::new(AtomicBool::new(false));
    let control = Control::default().cancel_on(flag.clone()).observe(move |progress| {
        flag.fetch_or(progress.detail.to_string().starts_with("2 rules"), Ordering::Relaxed);
    });
    let (found, _) = find(&model(), |asked| asked.control = control);
    assert!(found.stopped == Some(Stop::Cancelled) && found.rankings.len() > 1);
}

#[test]
fn chance_and_cycles_of_decisions_are_refused() {
    for back in [Transition::chance("back", 1), Transition::decision("back")] {
        let forth = (Transition::decision("forth"), "a -> b");
        let net =
            sketch("a=1 b=0", [forth, (back, "b -> a"), (Transition::timed("t", 1), "b -> a")]);
        let refused = search_ranking(&rewarded(&net, "X(t)"), 1.0, &RankingOptions::default());
        assert_eq!(refused, Err(ExactError::NotRankable));
    }
}
