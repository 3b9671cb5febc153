use parsched_net::packed::{PackedNet, with_packed};
use parsched_policy::{Action, Chooser, Policy, Ranking, Space};
use parsched_refine::{RefineError, Refiner};
use parsched_testkit::{random_nets, reachable};

use crate::{LEFT, RIGHT, SWEEP, elaborate, holding, router, shorter_queue};

/// The choice in the router, as "option share" pairs.
fn choice(policy: &Policy, tokens: [u32; 5]) -> Result<String, RefineError> {
    let net = router();
    let packed = PackedNet::new(&net);
    let mut chooser = Chooser::new(&packed, policy).unwrap();
    let choice = chooser.choose(&packed.pack(&tokens.to_vec().into())?)?;
    let parts = choice.iter().map(|(action, share)| format!("{} {share:.2}", action.words(&net)));
    Ok(parts.collect::<Vec<_>>().join(", "))
}

#[test]
fn markings_come_before_switches_and_switches_before_the_ranking() {
    for (tokens, expected) in [
        ([0, 1, 0, 0, 0], ""),
        ([0, 1, 0, 1, 0], "sweep 1.00"),
        ([1, 1, 1, 0, 0], "go left 0.33, go right 0.67"),
        ([1, 2, 1, 0, 0], "go left 1.00"),
        ([1, 3, 0, 0, 0], "go right 1.00"),
        ([1, 3, 1, 0, 0], "go left 0.10, go right 0.90"),
        ([1, 0, 0, 0, 1], "leave it to chance 1.00"),
        ([1, 1, 0, 1, 0], "go right 1.00"),
    ] {
        assert_eq!(choice(&elaborate(), tokens).unwrap(), expected, "{tokens:?}");
    }
}

#[test]
fn a_ranking_takes_the_most_points_and_of_equals_the_first() {
    let policy = Policy::ranked(shorter_queue());
    for (tokens, expected) in [
        ([1, 2, 2, 0, 0], "go left 1.00"),
        ([1, 3, 2, 0, 0], "go right 1.00"),
        ([1, 1, 0, 1, 0], "go right 1.00"),
        ([1, 1, 1, 1, 0], "sweep 1.00"),
        ([1, 1, 1, 0, 1], "leave it to chance 1.00"),
    ] {
        assert_eq!(choice(&policy, tokens).unwrap(), expected, "{tokens:?}");
    }
    let ordered = |order: &[_]| Policy::ranked(Ranking::from_order(&router(), order));
    assert_eq!(choice(&ordered(&[SWEEP, LEFT]), [1, 0, 0, 1, 0]).unwrap(), "sweep 1.00");
    assert_eq!(choice(&ordered(&[RIGHT]), [1, 0, 0, 1, 0]).unwrap(), "go right 1.00");
}

#[test]
fn shares_that_do_not_match_a_markings_options_are_an_error() {
    let mut policy = Policy::uniform(Space::Refined);
    policy.markings.insert(vec![1, 0, 0, 0, 0].into(), vec![0.2, 0.3, 0.5]);
    let error = choice(&policy, [1, 0, 0, 0, 0]).unwrap_err();
    assert_eq!(error.to_string(), "the policy needs 2 shares at job=1");
}

#[test]
fn a_uniform_policy_spreads_over_the_options_of_its_space() {
    let evenly = |options: &[Action]| -> Vec<_> {
        options.iter().map(|&action| (action, 1.0 / options.len() as f64)).collect()
    };
    for net in random_nets(200) {
        let compared: Result<(), RefineError> = with_packed(&net, |packed| {
            let mut refiner = Refiner::new(packed);
            let mut refined = Chooser::new(packed, &Policy::uniform_for(&net)).unwrap();
            let mut whole = Chooser::new(packed, &Policy::uniform(Space::Unrefined)).unwrap();
            for marking in reachable(&net) {
                let marking = packed.pack(&marking)?;
                assert_eq!(refined.choose(&marking)?, evenly(refiner.refine(&marking)?));
                assert_eq!(whole.choose(&marking)?, evenly(refiner.options(&marking)?));
            }
            Ok(())
        });
        compared.unwrap();
    }
}

#[test]
fn rules_and_variables_are_counted() {
    assert_eq!((elaborate().rules(), elaborate().variables()), (3, 3));
}

#[test]
fn a_held_action_waits_unless_nothing_else_can_happen() {
    for (tokens, expected) in [
        ([1, 1, 0, 0, 0], "go left 1.00"),
        ([1, 3, 0, 0, 0], "go right 1.00"),
        ([1, 3, 1, 0, 0], ""),
        ([1, 3, 1, 1, 0], "sweep 1.00"),
        // Nothing is being served, so the holds are void.
        ([1, 0, 1, 0, 0], "go left 1.00"),
        ([1, 0, 1, 1, 0], "sweep 1.00"),
        // Of two exceptions for one action, the first counts.
        ([1, 2, 0, 1, 0], "sweep 1.00"),
        ([1, 1, 0, 1, 0], "go left 1.00"),
    ] {
        assert_eq!(choice(&holding(), tokens).unwrap(), expected, "{tokens:?}");
    }
}

#[test]
fn a_ranking_may_wait_below_zero_points() {
    let mut ranking = shorter_queue();
    ranking.waits_below_zero = true;
    let policy = Policy::ranked(ranking);
    assert_eq!(choice(&policy, [1, 1, 0, 0, 0]).unwrap(), "go right 1.00");
    assert_eq!(choice(&policy, [1, 1, 1, 0, 0]).unwrap(), "");
    assert_eq!((policy.rules(), policy.may_wait()), (2, true));
}

#[test]
fn holds_are_refused_beside_switches() {
    let mut policy = holding();
    policy.space = Space::Refined;
    assert!(policy.check(&router()).unwrap_err().to_string().starts_with("holds need"));
}
