//! The optimum of random nets, against all their policies.

use parsched_exact::{Options, SearchOptions, evaluate, optimum, reward, search};
use parsched_net::{Count, Net};
use parsched_testkit::random_nets;

use crate::twin::Twin;
use crate::{assert_bounds, assert_near};

pub(crate) fn minimizing(net: &Net) -> Net {
    let mut builder = net.to_builder();
    builder.reward(net.reward().unwrap().clone().minimize(true));
    builder.build().unwrap()
}

#[test]
fn the_optimum_is_the_best_of_all_policies() {
    let mut with_choices = 0;
    for net in random_nets(1200) {
        let twin = Twin::new(&net);
        let (policies, markings) = twin.size();
        if policies > 64 || markings > 24 {
            continue;
        }
        let rewards: Vec<_> = (0..policies).map(|policy| twin.reward(policy)).collect();
        let [best, worst] =
            [f64::max, f64::min].map(|end| rewards.iter().copied().reduce(end).unwrap());
        with_choices += usize::from(best - worst > 1e-6);
        assert_bounds(optimum(&net, &Options::default()).unwrap().reward(), best);
        assert_bounds(optimum(&minimizing(&net), &Options::default()).unwrap().reward(), worst);
    }
    assert!(with_choices >= 40, "only {with_choices} nets had a choice that matters");
}

#[test]
fn the_optimal_policy_attains_the_optimum_and_has_its_measures() {
    let options = Options::default();
    for net in random_nets(300) {
        let best = optimum(&net, &options).unwrap();
        let afresh = evaluate(&net, &best.policy(), &options).unwrap();
        assert_near(afresh.reward.unwrap().value, best.reward().value, 1e-6);
        let attained = best.measures(&options).unwrap();
        let pairs = attained.mean_tokens.iter().zip(&afresh.mean_tokens);
        pairs
            .chain(attained.firing_rates.iter().zip(&afresh.firing_rates))
            .for_each(|(a, b)| assert_near(*a, *b, 1e-7));
    }
}

#[test]
fn a_search_tells_the_truth_about_its_policy_on_any_net() {
    let (options, mut gaps) = (Options::default(), Vec::new());
    for net in random_nets(150).flat_map(|net| [minimizing(&net), net]) {
        let best = optimum(&net, &options).unwrap();
        let mut asked = SearchOptions::default();
        (asked.counts, asked.effort) = (Count::per_place(&net), 0.01);
        let found = search(&best, &asked).unwrap();
        let value = reward(&net, &found.policy, &options).unwrap().value;
        assert_near(*found.trade_off.last().unwrap(), value, 1e-3 * value.abs().max(1.0));
        gaps.push(
            net.reward().unwrap().sign() * (best.reward().value - value) / value.abs().max(1.0),
        );
    }
    assert!(gaps.iter().all(|&gap| gap > -1e-6));
    let misses = gaps.iter().filter(|&&gap| gap > 0.01).count();
    assert!(misses <= 3, "{misses} of {} searches ended 1% below the optimum", gaps.len());
}
