use std::collections::HashMap;

use parsched_net::packed::{MarkingTable, PackedNet, with_packed};
use parsched_net::{
    Expr, FiringError, MAX_TOKENS, Marking, NetBuilder, Place, Servers, Transition,
};
use parsched_testkit::{Features, random_net, random_nets, reachable, sketch};
use rand::seq::IndexedRandom;
use rand::{Rng, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

use crate::{P0, P1, T0, T1, changed};

/// Compares everything that the packed net says of `marking` with the plain rule.
fn compare(packed: &PackedNet, marking: &Marking) -> Result<(), FiringError> {
    let (net, words) = (packed.net(), packed.pack(marking)?);
    let place = || format!("{} at {marking:?}", net.name());
    assert_eq!(packed.unpack(&words), *marking);
    let mut enabled = Vec::new();
    packed.enabled_untimed(&words, &mut enabled)?;
    if enabled.is_empty() {
        packed.enabled_timed(&words, &mut enabled)?;
    }
    assert_eq!(enabled, net.enabled(marking)?, "{}", place());
    for id in net.transition_ids() {
        let intensity = net.intensity(marking, id)?;
        assert_eq!(packed.is_enabled(&words, id)?, intensity > 0.0, "{}", place());
        if intensity > 0.0 {
            assert_eq!(packed.intensity(&words, id)?, intensity, "{}", place());
            let mut next = words.clone();
            packed.fire(&mut next, id)?;
            assert_eq!(next, packed.pack(&net.fire(marking, id)?).unwrap(), "{}", place());
        }
    }
    Ok(())
}

#[test]
fn packed_firing_agrees_with_plain_firing() {
    let (mut compared, mut packings, mut most_words) = (0, 0, 0);
    for net in random_nets(400).chain((400..800).map(|seed| random_net(seed, Features::ALL))) {
        let markings = reachable(&net);
        with_packed(&net, |packed| {
            packings += 1;
            most_words = most_words.max(packed.words());
            markings.iter().take(200).try_for_each(|marking| compare(packed, marking))
        })
        .unwrap();
        compared += markings.len().min(200);
    }
    assert!(compared > 20_000 && packings > 900 && most_words > 3, "{compared} {packings}");
}

#[test]
fn a_transition_may_span_many_words() {
    let marked = "a=1000000000 b=1 c=1 d=1 e=1 f=1 g=1 h=0";
    let net = sketch(marked, [(Transition::decision("t"), "a b c d e f g -> h")]);
    let net = changed(&net, |builder| {
        builder.places_mut().iter_mut().for_each(|place| place.bound_hint = Some(u32::MAX));
    });
    let packed = PackedNet::new(&net);
    assert_eq!(packed.words(), 4);
    for empty in net.place_ids() {
        let mut marking = net.initial_marking();
        marking[empty] = 0;
        compare(&packed, &marking).unwrap();
    }
}

#[test]
fn nets_of_many_words_and_transitions_agree_with_plain_firing() {
    let mut rng = Xoshiro256PlusPlus::seed_from_u64(2);
    // The last net needs more look-up tables than a net may have.
    for (places, transitions, markings) in [(40, 150, 100), (900, 300, 30), (400, 7000, 2)] {
        let mut builder = NetBuilder::new("wide");
        let place = |n| builder.place(Place::new(format!("p{n}")).bound_hint(7));
        let places: Vec<_> = (0..places).map(place).collect();
        for number in 0..transitions {
            let name = format!("t{number}");
            let mut transition = match number % 2 {
                0 => Transition::served(name, 1.5, Servers::Finite(2)),
                _ => Transition::decision(name),
            };
            for &place in places.choose_multiple(&mut rng, 3) {
                transition = transition.input(place, *[1, 1, 1, 2, 3].choose(&mut rng).unwrap());
            }
            builder.transition(transition);
        }
        let packed = PackedNet::new(&builder.build().unwrap());
        for _ in 0..markings {
            let most = rng.random_range(1..8);
            compare(&packed, &places.iter().map(|_| rng.random_range(0..=most)).collect()).unwrap();
        }
    }
}

#[test]
fn fields_widen_up_to_the_limit_and_never_wrap() {
    let double = Transition::timed("double", 1).output(P0, Expr::Tokens(P0));
    let net = sketch("p=1 q=1", [(double, "->"), (Transition::timed("add", 1), "-> 100000000*q")]);
    for (transition, place, last) in [(T0, P0, 1 << 30), (T1, P1, 2_100_000_001)] {
        let mut most = 0;
        let result: Result<(), _> = with_packed(&net, |packed| {
            let mut marking = packed.initial();
            loop {
                let before = packed.tokens(&marking, place);
                packed.fire(&mut marking, transition)?;
                most = packed.tokens(&marking, place);
                assert!((before + 1..=MAX_TOKENS).contains(&most));
            }
        });
        assert_eq!(result, Err(FiringError::TooManyTokens(net[place].name.as_str().into())));
        assert_eq!(most, last);
    }
}

#[test]
fn a_marking_that_does_not_fit_is_refused() {
    let packed = PackedNet::new(&sketch("p=1 q=1", []));
    assert_eq!(packed.pack(&vec![0, 1 << 20].into()), Err(FiringError::Overflow(P1)));
    assert!(matches!(packed.pack(&vec![0].into()), Err(FiringError::Undefined(_))));
}

#[test]
fn the_table_numbers_markings_as_a_map_does() {
    let mut rng = Xoshiro256PlusPlus::seed_from_u64(1);
    for (words, values) in [(1, 9000), (2, 90), (5, 6)] {
        let mut table = MarkingTable::new(words);
        for _round in 0..2 {
            let mut twin = HashMap::new();
            for _ in 0..20_000 {
                let marking: Vec<u64> =
                    (0..words).map(|_| rng.random_range(0..values) << 40).collect();
                let (known, next) = (twin.get(&marking).copied(), twin.len() as u32);
                assert_eq!(table.find(&marking), known);
                assert_eq!(table.insert(&marking), (known.unwrap_or(next), known.is_none()));
                assert_eq!(table.get(known.unwrap_or(next)), marking);
                twin.entry(marking).or_insert(next);
            }
            assert_eq!(table.len(), twin.len());
            table.clear();
            assert!(table.is_empty());
        }
    }
}
