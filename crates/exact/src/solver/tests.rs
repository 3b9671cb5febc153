//! Each method alone, on chains that the others would usually get.

use parsched_net::Control;
use rand::{Rng, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

use super::dissection::Dissection;
use super::{Algorithm, Effort, Factors, Goal, Hierarchy, Method, dot, largest_size};
use crate::chain::Chain;

/// A walk on a torus with random rates, of which those along the first axis are much lower.
fn random_walk(sides: [usize; 3], restart: f64, random: &mut Xoshiro256PlusPlus) -> Chain {
    let mut chain = Chain::empty(7, restart);
    let strides = [1, sides[0], sides[0] * sides[1]];
    for state in 0..sides.iter().product() {
        let mut row = Vec::new();
        for axis in (0..3).filter(|&axis| sides[axis] > 1) {
            let at = state / strides[axis] % sides[axis];
            for step in [1, sides[axis] - 1] {
                let next = state - at * strides[axis] + (at + step) % sides[axis] * strides[axis];
                row.push((
                    next,
                    random.random_range(0.5..2.0) * if axis == 0 { 0.01 } else { 1.0 },
                ));
            }
        }
        let total = restart + row.iter().map(|&(_, rate)| rate).sum::<f64>();
        chain.push_state(row.into_iter().map(|(next, rate)| (next, rate / total)), 1.0 / total);
    }
    chain
}

#[test]
fn every_method_solves_both_systems() {
    let mut random = Xoshiro256PlusPlus::seed_from_u64(1);
    let effort = &mut Effort::new(&Control::default());
    for (sides, restart) in [([300, 1, 1], 0.0), ([20, 40, 1], 1e-3), ([6, 12, 14], 0.0)] {
        let chain = &random_walk(sides, restart, &mut random);
        let order = Dissection::new(chain, &effort.control).unwrap().unwrap();
        let factors = Factors::new(chain, &order, effort).unwrap().unwrap();
        let hierarchy = Hierarchy::new(chain, effort).unwrap().unwrap();
        let rewards: Vec<f64> = (0..chain.len()).map(|_| random.random()).collect();
        let mut sources = rewards.clone();
        sources[0] -= rewards.iter().sum::<f64>();
        let (goal, zeros) = (Goal { tolerance: 1e-10, ..Goal::default() }, vec![0.0; chain.len()]);
        for algorithm in [
            Algorithm::Elimination(&factors),
            Algorithm::Multilevel { hierarchy: &hierarchy, steps: 40 },
            Algorithm::Sweeps { steps: 3000 },
        ] {
            let method = Method { chain, algorithm };
            let (mut visits, mut values) = (zeros.clone(), zeros.clone());
            assert!(method.visits(&mut visits, goal, effort).unwrap(), "{sides:?}");
            let imbalance = largest_size(&chain.residual_of_flows(&zeros, &visits));
            assert!(imbalance < 1e-8 * largest_size(&visits), "{sides:?}");

            assert!(method.values(&rewards, &mut values, goal, effort).unwrap(), "{sides:?}");
            let gain = dot(&visits, &rewards) - restart * values[chain.root];
            assert!(largest_size(&chain.residual_of_values(&rewards, &values, gain)) < 1e-6);

            let (flows, is_met) = method.flows(&sources, &rewards, goal, effort).unwrap();
            assert!(is_met && largest_size(&chain.residual_of_flows(&sources, &flows)) < 1e-6);
        }
    }
}
