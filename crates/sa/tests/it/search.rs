//! Searching, judged by the exact solver.

use std::collections::HashSet;

use parsched_crl::{Line, LineNet};
use parsched_net::{Count, Net, PlaceId, Reward, Transition};
use parsched_policy::{Policy, Space, Term};
use parsched_sa::{Family, SaError, optimize};
use parsched_testkit::{random_nets, reachable, sketch};

use crate::{assert_near, exactly, example, precision, search, throughput, tokens, with_reward};

fn best(net: &Net) -> f64 {
    parsched_exact::optimum(net, &precision()).unwrap().reward().value
}

fn families() -> [Family; 3] {
    let ranking = Family::Ranking { terms: Vec::new() };
    [Family::default(), Family::Markings { space: Space::Refined }, ranking]
}

/// Whether the initial marking stays within reach whatever happens.
fn has_no_traps(net: &Net) -> bool {
    let markings = reachable(net);
    let mut sources = vec![Vec::new(); markings.len()];
    for (from, marking) in markings.iter().enumerate() {
        for transition in net.enabled(marking).unwrap() {
            let next = net.fire(marking, transition).unwrap();
            sources[markings.get_index_of(&next).unwrap()].push(from);
        }
    }
    let mut pending = vec![0];
    let mut leads_there = HashSet::from([0]);
    while let Some(to) = pending.pop() {
        pending.extend(sources[to].iter().filter(|&&from| leads_there.insert(from)));
    }
    leads_there.len() == markings.len()
}

/// Jobs that arrive are sent to one of two equal queues. The shorter one is best.
fn router() -> Net {
    let net = sketch(
        "outside=8",
        [
            (Transition::timed("arrive", 1.5), "outside -> new"),
            (Transition::decision("go left"), "new -> left"),
            (Transition::decision("go right"), "new -> right"),
            (Transition::timed("serve left", 1), "left -> outside"),
            (Transition::timed("serve right", 1), "right -> outside"),
        ],
    );
    tokens(net, "outside")
}

#[test]
fn the_papers_example_reaches_its_optimum_in_each_policy_space() {
    let line = example();
    let unrefined = Family::Switches { space: Space::Unrefined, counts: Vec::new() };
    let per_marking = Family::Markings { space: Space::Unrefined };
    for (family, variables) in [(Family::default(), 2), (unrefined, 16), (per_marking, 27)] {
        let found = optimize(line.net(), &search(family, 0, 2_000_000)).unwrap();
        assert_near(exactly(line.net(), &found.policy), 0.48, 1e-6);
        assert_near(found.reward.unwrap().value, 0.48, 1e-3);
        let listed = found.policy.markings.values().map(|shares| shares.len() - 1);
        assert_eq!(found.policy.variables() + listed.sum::<usize>(), variables);
        assert!(found.events <= 2_000_000);
    }
}

#[test]
fn threshold_rules_close_the_gap_that_static_switches_leave() {
    let line = LineNet::new(&Line::single_route(&[1, 2, 3, 1], &[3, 2, 2], &[1.0; 4]).unwrap());
    let reached = |rules| {
        let family = Family::Switches { space: Space::Refined, counts: line.counts() };
        let policy = optimize(line.net(), &search(family, rules, 4_000_000)).unwrap().policy;
        assert!(policy.rules() <= rules);
        exactly(line.net(), &policy) / best(line.net())
    };
    assert_near(reached(0), 1.0 - 0.0125, 0.001);
    assert_near(reached(4), 1.0, 0.002);
}

#[test]
fn a_static_switch_stays_random_where_that_is_better() {
    let policy = optimize(&router(), &search(Family::default(), 0, 2_000_000)).unwrap().policy;
    assert_near(policy.switches[0].leaves()[0][0], 0.5, 0.05);
}

#[test]
fn a_ranking_keeps_the_term_that_matters() {
    let net = router();
    let term = |unit: &str, places: [&str; 2]| {
        let counts = ["go left", "go right"].into_iter().zip(places).map(|(transition, place)| {
            (net.find_transition(transition).unwrap(), Count::new(place, net.find_place(place)))
        });
        Term::new("a job", unit, 0.0, counts.collect())
    };
    let terms = vec![term("idle", ["outside", "new"]), term("queue", ["left", "right"])];
    let policy = optimize(&net, &search(Family::Ranking { terms }, 1, 2_000_000)).unwrap().policy;
    let kept = &policy.ranking.as_ref().unwrap().terms;
    assert!(matches!(&kept[..], [term] if term.unit == "queue" && term.points < 0.0), "{kept:?}");
    assert_near(exactly(&net, &policy), best(&net), 1e-5);
}

#[test]
fn a_cost_is_minimised() {
    let line = example();
    let net = with_reward(line.net(), line.net().reward().unwrap().clone().minimize(true));
    for family in families() {
        let found = optimize(&net, &search(family, 0, 1_500_000)).unwrap();
        assert_near(exactly(&net, &found.policy), best(&net), 1e-6);
        assert_near(found.reward.unwrap().value, best(&net), 1e-3);
    }
}

#[test]
fn a_quick_way_that_may_end_in_deadlock_is_avoided() {
    let net = sketch(
        "idle=1",
        [
            (Transition::decision("hurry"), "idle -> hurried"),
            (Transition::decision("take care"), "idle -> careful"),
            (Transition::timed("end quickly", 10), "hurried -> made"),
            (Transition::timed("jam", 0.1), "hurried -> jammed"),
            (Transition::timed("end slowly", 1), "careful -> made"),
            (Transition::chance("ship", 1), "made -> idle"),
        ],
    );
    let net = throughput(net, "ship");
    for family in families() {
        let policy = optimize(&net, &search(family.clone(), 0, 1_000_000)).unwrap().policy;
        assert!(exactly(&net, &policy) > 0.999, "{family:?}");
    }
}

#[test]
fn a_choice_that_is_made_once_leads_into_the_better_class() {
    let net = sketch(
        "start=1",
        [
            (Transition::decision("buy cheap"), "start -> cheap"),
            (Transition::decision("buy good"), "start -> good"),
            (Transition::timed("run cheap", 4), "cheap -> cheap"),
            (Transition::timed("run good", 1), "good -> good"),
        ],
    );
    let pay = |reward: Reward, (name, pay)| reward.impulse(net.find_transition(name).unwrap(), pay);
    let reward = [("run cheap", 1.0), ("run good", 5.0)].into_iter().fold(Reward::default(), pay);
    let net = with_reward(&net, reward);
    for family in families() {
        let policy = optimize(&net, &search(family.clone(), 0, 2_000_000)).unwrap().policy;
        assert!(exactly(&net, &policy) > 4.999, "{family:?}");
    }
}

#[test]
fn random_nets_without_traps_come_close_to_their_optimum() {
    let (mut tried, mut misses) = (0, Vec::new());
    for net in random_nets(1000).filter(has_no_traps) {
        let (uniform, best) = (exactly(&net, &Policy::uniform_for(&net)), best(&net));
        if (best - uniform).abs() < 0.01 * best.abs().max(0.1) {
            continue;
        }
        let family = Family::Markings { space: Space::Refined };
        let policy = optimize(&net, &search(family, 0, 400_000)).unwrap().policy;
        let closed = (exactly(&net, &policy) - uniform) / (best - uniform);
        tried += 1;
        if closed < 0.9 {
            misses.push((net.name().to_owned(), closed));
        }
    }
    assert!(tried >= 10 && misses.is_empty(), "{misses:?} of {tried}");
}

#[test]
fn what_does_not_fit_the_net_is_refused() {
    let idle = sketch("a=1", [(Transition::timed("t", 1), "a -> a")]);
    assert_eq!(optimize(&idle, &search(Family::default(), 0, 100)), Err(SaError::NoReward));

    let counts = vec![Count::new("strays", [PlaceId::new(99)])];
    let foreign = search(Family::Switches { space: Space::Refined, counts }, 1, 100);
    assert!(matches!(optimize(example().net(), &foreign), Err(SaError::Options(_))));
}

#[test]
fn a_start_that_the_family_cannot_hold_is_refused() {
    use parsched_policy::{Effect, Exception, Ranking};

    let line = crate::example();
    let order = line.order(parsched_crl::Dispatch::Lbfs);
    let ranked = Family::Ranking { terms: Vec::new() };
    for (effect, family) in [(Effect::Hold, Family::default()), (Effect::Points(9.0), ranked)] {
        let mut ranking = Ranking::from_order(line.net(), &order);
        ranking.exceptions.push(Exception::new(vec![order[0]], Vec::new(), effect));
        let mut options = crate::search(family, 1, 1000);
        options.start = Some(parsched_policy::Policy::ranked(ranking));
        let error = optimize(line.net(), &options).unwrap_err();
        assert!(error.to_string().contains("cannot start from"), "{error}");
    }
}
