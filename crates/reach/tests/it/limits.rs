use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Instant;

use parsched_net::{Control, Stop, Transition};
use parsched_reach::{Options, ReachError, View, census, explore};
use parsched_testkit::sketch;

use crate::{diagram, line};

#[test]
fn the_limit_on_markings_is_exact() {
    let net = line(&[1, 2, 1], &[2, 2]);
    let mut options = Options::default();
    options.max_states = 19 + 47;
    assert!(census(&net, &options).is_ok());
    options.max_states -= 1;
    let error = census(&net, &options).unwrap_err();
    assert_eq!(error.to_string(), "the net has more than 65 markings");
}

#[test]
fn work_stops_when_asked() {
    let net = line(&[1, 2, 1], &[2, 2]);
    let flag = Arc::new(AtomicBool::new(false));
    let cancel_at_first_report = Control::default()
        .cancel_on(flag.clone())
        .observe(move |_| flag.store(true, Ordering::Relaxed));
    let late = Control::default().until(Some(Instant::now()));
    for (control, stop) in [(cancel_at_first_report, Stop::Cancelled), (late, Stop::Deadline)] {
        let mut options = Options::default();
        options.control = control;
        let error = explore(&net, View::Collapsed, &options).unwrap_err();
        assert_eq!(error, ReachError::Stopped(stop));
    }
}

#[test]
fn a_place_may_far_outgrow_the_first_guess() {
    let split = |name, arcs| (Transition::timed(name, 1), arcs);
    let net = sketch("a=3", [split("crate", "a -> 10*b"), split("box", "b -> 1000*c")]);
    assert_eq!(diagram(&net, View::Whole).unwrap().size(), 1 + 11 + 21 + 31);
}

#[test]
fn too_many_tokens_are_refused() {
    let net = sketch("a=3", [(Transition::timed("mint", 1), "a -> 1000000000*b")]);
    let message = diagram(&net, View::Whole).unwrap_err().to_string();
    assert!(message.starts_with("place `b` would hold more than 2147483647 tokens"), "{message}");
}

#[test]
fn an_empty_net_has_one_dead_marking() {
    let counts = census(&sketch("", []), &Options::default()).unwrap();
    assert_eq!((counts.tangible, counts.dead, counts.way_to_dead), (1, 1, Some(vec![])));
}
