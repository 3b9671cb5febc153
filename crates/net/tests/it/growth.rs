use parsched_net::{Net, Transition};
use parsched_testkit::{Features, random_net, sketch};
use rand::seq::IndexedRandom;
use rand::{Rng, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

use crate::{P1, T0, changed, tokens_plus};

#[test]
fn growth_is_claimed_only_where_nothing_can_stop_it() {
    let make = || Transition::timed("make", 1);
    let grows = |net: &Net| net.grows_without_bound(&net.initial_marking(), &[T0]);
    let free = sketch("p=1", [(make(), "p -> p q")]);
    assert_eq!(grows(&free), Some(P1));
    let take = |arcs| sketch("p=1", [(make(), "p -> p q"), (Transition::decision("take"), arcs)]);
    assert_eq!(grows(&take("5*q never ->")), Some(P1));
    for stoppable in [
        take("5*q ->"),
        sketch("p=9", [(make(), "p -> q")]),
        sketch("p=1", [(make(), "p !5*q -> p q")]),
        sketch("p=1", [(make().guard(tokens_plus(P1, -5.0)), "p -> p q")]),
        changed(&free, |builder| builder.places_mut()[1].capacity = Some(5)),
    ] {
        assert_eq!(grows(&stoppable), None, "{stoppable:?}");
    }
}

#[test]
fn a_sequence_said_to_pump_can_be_repeated() {
    let mut rng = Xoshiro256PlusPlus::seed_from_u64(1);
    let mut proofs = 0;
    for seed in 0..600 {
        let net = changed(&random_net(seed, Features::mixed(seed)), |builder| {
            for transition in builder.transitions_mut().iter_mut().filter(|t| t.is_timed()) {
                transition.outputs[0].weight = rng.random_range(1..=2).into();
            }
        });
        let (mut markings, mut fired) = (vec![net.initial_marking()], Vec::new());
        for step in 0..12 {
            let Some(&t) = net.enabled(&markings[step]).unwrap().choose(&mut rng) else { break };
            markings.push(net.fire(&markings[step], t).unwrap());
            fired.push(t);
        }
        for (from, start) in markings.iter().enumerate() {
            let Some(place) = net.grows_without_bound(start, &fired[from..]) else { continue };
            let mut marking = start.clone();
            for &transition in &fired[from..].repeat(10) {
                assert!(net.enabled(&marking).unwrap().contains(&transition), "seed {seed}");
                marking = net.fire(&marking, transition).unwrap();
            }
            assert!(marking[place] >= start[place] + 10);
            proofs += 1;
        }
    }
    assert!(proofs > 50, "{proofs}");
}
