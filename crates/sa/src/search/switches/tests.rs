//! The estimated gradient against the exact one.

use parsched_crl::{Line, LineNet};
use parsched_net::{Control, Net};
use parsched_policy::{Policy, Tree};

use super::SwitchLearner;
use crate::learn::Sampler;
use crate::search::Learner;
use crate::statistics::Sample;

const CRITIC_ROUNDS: usize = 5;
const ROUNDS: usize = 20;

/// Compares the slope from each switch's first option to each other one, at uneven shares.
fn check_gradient(net: &Net) {
    let exact = |policy: &Policy| parsched_exact::gradient(net, policy, &Default::default());
    let mut policy = Policy::uniform_for(net);
    for gradient in exact(&policy).unwrap() {
        let size = gradient.switch.len();
        let shares = (1..=size).map(|k| 2.0 * k as f64 / (size * (size + 1)) as f64);
        policy.switches.insert(gradient.switch, Tree::Shares(shares.collect()));
    }
    let exact = exact(&policy).unwrap();

    let learner = SwitchLearner::fixed(policy.clone());
    let mut sampler = Sampler::new(net, &policy, 1, &Control::default()).unwrap();
    let rounds = std::iter::repeat_with(|| {
        let round = sampler.round(200_000, &Control::default(), |packed| learner.actor(packed));
        SwitchLearner::gather(round.unwrap())
    });
    let rounds: Vec<_> = rounds.skip(CRITIC_ROUNDS).take(ROUNDS).collect();

    let mut pairs = Vec::new();
    for gradient in &exact {
        for option in 1..gradient.switch.len() {
            let slopes = rounds.iter().map(|(estimate, time, _)| {
                estimate.switches.get_index_of(&gradient.switch).map_or(0.0, |switch| {
                    let advantages =
                        estimate.total(estimate.rows_of(switch), gradient.switch.len());
                    (advantages[option].gain - advantages[0].gain) / time
                })
            });
            let exact = gradient.slopes[option] - gradient.slopes[0];
            pairs.push((slopes.collect::<Sample>(), exact));
        }
    }
    let largest = pairs.iter().map(|(_, exact)| exact.abs()).fold(0.0, f64::max);
    for (estimate, exact) in pairs {
        assert!(estimate.error() < 0.05 * largest, "too noisy to tell: {estimate:?}");
        // The decay leaves a bias, which the critic must keep within 2% of the gradient.
        let allowed = 4.0 * estimate.error() + 0.02 * largest;
        assert!((estimate.mean() - exact).abs() < allowed, "{estimate:?} against {exact}");
    }
}

#[test]
fn the_gradient_of_a_line_agrees_with_the_exact_one() {
    let example = Line::single_route(&[1, 2, 1], &[2, 2], &[1.0; 3]);
    let longer = Line::single_route(&[1, 2, 1, 3, 2], &[2, 2, 2], &[2.0, 10.0, 9.0, 4.0, 5.0]);
    for line in [example, longer] {
        check_gradient(LineNet::new(&line.unwrap()).net());
    }
}

#[test]
fn the_gradient_of_a_net_with_chance_and_costs_agrees_with_the_exact_one() {
    let text = include_str!("../../../../../fixtures/nets/workshop.ron");
    check_gradient(&parsched_net::file::from_ron(text, &[]).unwrap());
}
