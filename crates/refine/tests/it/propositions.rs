use parsched_net::{Marking, Transition, TransitionId};
use parsched_refine::{Action, commutes_to_front, is_structurally_free};
use parsched_testkit::{random_nets, reachable, sketch};

use crate::plain::{Plain, subsets};
use crate::refined;

#[test]
fn they_never_accept_a_set_that_eq_6_rejects() {
    let (mut by_4, mut by_5, mut rejected) = (0, 0, 0);
    for net in random_nets(1000) {
        let mut plain = Plain::new(&net);
        for marking in reachable(&net).iter().take(40) {
            let enabled = net.enabled(marking).unwrap();
            if enabled.iter().all(|&t| net[t].is_timed()) {
                continue;
            }
            for kept in subsets(&enabled) {
                let actions: Vec<_> = kept.iter().copied().map(Action::Fire).collect();
                let holds = plain.satisfies_eq6(marking, &actions);
                let four = commutes_to_front(&net, marking, &kept).unwrap();
                let five = is_structurally_free(&net, marking, &kept).unwrap();
                assert!(holds || !four, "{} at {marking:?}: {kept:?}", net.name());
                assert!(four || !five, "{} at {marking:?}: {kept:?}", net.name());
                by_4 += usize::from(four && !five && kept != enabled);
                by_5 += usize::from(five && kept != enabled);
                rejected += usize::from(!holds && !kept.is_empty());
            }
        }
    }
    assert!(by_4 > 200 && by_5 > 200 && rejected > 200, "{by_4} {by_5} {rejected}");
}

#[test]
fn proposition_4_as_printed_is_false() {
    let arcs = [("a", "p -> A"), ("b", "p q -> B"), ("c", "r q -> q C")];
    let net = sketch("p=1 q=1 r=1", arcs.map(|(name, arcs)| (Transition::decision(name), arcs)));
    let [a, b, c] = [0, 1, 2].map(TransitionId::new);
    let start = net.initial_marking();
    let run = |sequence: &[TransitionId]| -> Option<Marking> {
        sequence.iter().try_fold(start.clone(), |marking, &t| net.fire(&marking, t).ok())
    };

    // With T1 = {a, b}, the only sequences σ are the empty one and c, and `a` commutes with both.
    assert_eq!(run(&[c, c]), None);
    assert!(run(&[a]).is_some() && run(&[c, a]).is_some() && run(&[a, c]).is_some());

    // Yet T1 loses the marking after c and b, which the corrected proposition notices.
    assert_eq!(net.describe(&run(&[c, b]).unwrap()), "B=1,C=1");
    assert!(!Plain::new(&net).satisfies_eq6(&start, &[a, b].map(Action::Fire)));
    assert_eq!(commutes_to_front(&net, &start, &[a, b]), Ok(false));
    assert_eq!(refined(&net).unwrap(), ["b", "c"]);
}
