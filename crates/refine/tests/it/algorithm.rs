use std::collections::HashMap;

use parsched_net::packed::with_packed;
use parsched_net::{Marking, Net, NetBuilder, Place, Reward, Timing, Transition, TransitionId};
use parsched_refine::{Action, RefineError, Refiner};
use parsched_testkit::{random_nets, reachable, sketch};
use rand::{Rng, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

use crate::plain::{Plain, Reach};
use crate::{ask, refined};

type RefinedSets = HashMap<Marking, Vec<Action>>;

/// Refines every reachable marking with one refiner, so that its cache is used.
fn refine_all(net: &Net) -> RefinedSets {
    let markings = reachable(net);
    let sets: Result<_, RefineError> = with_packed(net, |packed| {
        let mut refiner = Refiner::new(packed);
        let refine = |m: &Marking| Ok((m.clone(), refiner.refine(&packed.pack(m)?)?.to_vec()));
        markings.iter().map(refine).collect()
    });
    sets.unwrap()
}

fn reach_along(plain: &Plain, sets: &RefinedSets, marking: &Marking) -> Reach {
    if plain.options(marking).is_empty() {
        return Reach::from([(marking.clone(), None)]);
    }
    let reach = |&action| match plain.after(marking, action) {
        Some(next) => reach_along(plain, sets, &next),
        None => Reach::from([(marking.clone(), Some(action))]),
    };
    sets[marking].iter().flat_map(reach).collect()
}

#[test]
fn options_and_reach_agree_with_the_plain_twin() {
    for net in random_nets(800) {
        let (mut plain, markings) = (Plain::new(&net), reachable(&net));
        let compared: Result<(), RefineError> = with_packed(&net, |packed| {
            let mut refiner = Refiner::new(packed);
            for marking in &markings {
                let words = packed.pack(marking)?;
                assert_eq!(refiner.options(&words)?, plain.options(marking));
                let reach = refiner.reach(&words)?.into_iter().map(|o| (o.marking, o.then));
                assert_eq!(refiner.reach_size(&words)?, reach.len());
                assert!(reach.eq(plain.reach(marking)), "{} at {marking:?}", net.name());
            }
            Ok(())
        });
        compared.unwrap();
    }
}

#[test]
fn refined_sets_are_those_of_algorithm_1() {
    let (mut reduced, mut wide) = (0, 0);
    for net in random_nets(2000) {
        let mut plain = Plain::new(&net);
        for (marking, kept) in refine_all(&net) {
            assert_eq!(kept, plain.algorithm1(&marking), "{} at {marking:?}", net.name());
            reduced += usize::from(kept.len() > 1 && kept.len() < plain.options(&marking).len());
            wide += usize::from(kept.len() > 2);
        }
    }
    assert!(reduced > 1000 && wide > 1000, "{reduced} {wide}");
}

#[test]
fn refined_sets_keep_the_reach_and_are_minimal() {
    for net in random_nets(400) {
        let (mut plain, mut sets) = (Plain::new(&net), refine_all(&net));
        for (marking, kept) in sets.clone() {
            let whole = plain.reach(&marking);
            assert_eq!(reach_along(&plain, &sets, &marking), whole, "Condition 1, {}", net.name());
            for dropped in &kept {
                let fewer = kept.iter().copied().filter(|action| action != dropped);
                sets.insert(marking.clone(), fewer.collect());
                let rest = reach_along(&plain, &sets, &marking);
                assert_ne!(rest, whole, "Condition 2, {}", net.name());
            }
            sets.insert(marking, kept);
        }
    }
}

/// Each option leads to a place from which a random set of ends can be reached.
#[test]
fn the_tie_break_holds_on_hard_set_covers() {
    let mut rng = Xoshiro256PlusPlus::seed_from_u64(1);
    for _ in 0..200 {
        let mut builder = NetBuilder::new("cover");
        let start = builder.place(Place::new("start").tokens(1));
        let ends: Vec<_> = (0..7).map(|e| builder.place(Place::new(format!("end{e}")))).collect();
        for option in 0..8 {
            let via = builder.place(Place::new(format!("via{option}")));
            let step = |name, from, to| Transition::decision(name).input(from, 1).output(to, 1);
            builder.transition(step(format!("o{option}"), start, via));
            for way in 0..3 {
                let end = ends[rng.random_range(0..ends.len())];
                builder.transition(step(format!("o{option}-{way}"), via, end));
            }
        }
        let net = builder.build().unwrap();
        let start = net.initial_marking();
        assert_eq!(refine_all(&net)[&start], Plain::new(&net).algorithm1(&start));
    }
}

#[test]
fn independent_conflicts_are_not_interleaved() {
    // There are 3^14 markings on the way to 2^14 ends, and the limit is about a million.
    let mut builder = NetBuilder::new("pairs");
    for pair in 0..14 {
        let [job, left] = [("job", 1), ("left", 0)].map(|(name, tokens)| {
            builder.place(Place::new(format!("{name}{pair}")).tokens(tokens))
        });
        builder.transition(Transition::decision(format!("a{pair}")).input(job, 1).output(left, 1));
        builder.transition(Transition::decision(format!("b{pair}")).input(job, 1));
    }
    let net = builder.build().unwrap();
    assert_eq!(ask(&net, &net.initial_marking(), Refiner::reach_size), Ok(1 << 14));
    assert_eq!(refined(&net).unwrap(), ["a0", "b0"]);
}

#[test]
fn a_paid_firing_is_kept_though_it_ends_in_the_same_marking() {
    let net = sketch("p=1", ["free", "paid"].map(|name| (Transition::decision(name), "p -> q")));
    assert_eq!(refined(&net).unwrap(), ["free"]);
    let mut builder = net.to_builder();
    builder.reward(Reward::throughput(TransitionId::new(1)));
    assert_eq!(refined(&builder.build().unwrap()).unwrap(), ["free", "paid"]);
}

#[test]
fn chance_is_one_option_and_is_never_refined_away() {
    let net = |priority| {
        let coin = |name| Transition::new(name, Timing::Chance { weight: 1.into(), priority });
        let choose = (Transition::decision("choose"), "p -> heads");
        sketch("p=1", [(coin("heads"), "p -> heads"), (coin("tails"), "p -> tails"), choose])
    };
    assert_eq!(refined(&net(0)).unwrap(), ["choose"]);
    assert_eq!(refined(&net(1)).unwrap(), ["choose", "leave it to chance"]);
    assert_eq!(refined(&net(2)).unwrap(), ["leave it to chance"]);
}

#[test]
fn a_search_past_its_limit_fails_and_leaves_the_refiner_sound() {
    let takes = ["a", "b", "c"].map(Transition::decision);
    let net = sketch("p=20", takes.into_iter().zip(["p -> x", "p -> y", "p -> z"]));
    let size = ask(&net, &net.initial_marking(), |refiner, marking| {
        refiner.limit_search(50);
        assert!(matches!(refiner.reach_size(marking), Err(RefineError::TooLarge(_))));
        refiner.limit_search(10_000);
        refiner.reach_size(marking)
    });
    assert_eq!(size, Ok(21 * 22 / 2));
}

#[test]
fn a_long_search_obeys_its_control() {
    // Twenty jobs that each go one of two ways have a million outcomes.
    let mut net = NetBuilder::new("forks");
    for job in 0..20 {
        let from = net.place(Place::new(format!("job {job}")).tokens(1));
        for way in ["left", "right"] {
            let to = net.place(Place::new(format!("{way} {job}")));
            net.transition(
                Transition::decision(format!("{job} {way}")).input(from, 1).output(to, 1),
            );
        }
    }
    let packed = parsched_net::packed::PackedNet::new(&net.build().unwrap());
    let mut refiner = Refiner::new(&packed);
    refiner.obey(&parsched_net::Control::default().until(Some(std::time::Instant::now())));
    assert_eq!(refiner.refine(&packed.initial()), Err(parsched_net::Stop::Deadline.into()));
    assert!(refiner.effort() < 10_000);
}
