use parsched_net::{
    Expr, MAX_TOKENS, NetBuilder, NetFault, Place, Reward, Servers, Subject, Transition, UnaryOp,
};

use crate::{P0, P1, T0, T1};

/// The only fault of a valid net of one place and one transition, after `spoil`.
fn only_fault(spoil: impl FnOnce(&mut NetBuilder)) -> NetFault {
    let mut builder = NetBuilder::new("net");
    builder.place(Place::new("p"));
    builder.transition(Transition::decision("t"));
    spoil(&mut builder);
    let [fault] = builder.build().unwrap_err().faults.try_into().unwrap();
    fault
}

#[test]
fn bad_places_are_refused() {
    let too_many = "place `q`: a place holds at most 2147483647 tokens";
    for (place, message) in [
        (Place::new(""), "place ``: the name is empty"),
        (Place::new("p"), "place `p`: the name is used twice"),
        (Place::new("q").tokens(MAX_TOKENS + 1), too_many),
        (Place::new("q").capacity(MAX_TOKENS + 1), too_many),
        (Place::new("q").tokens(3).capacity(2), "place `q`: its 3 tokens exceed its capacity of 2"),
    ] {
        let fault = only_fault(|builder| _ = builder.place(place));
        assert_eq!((fault.subject, &*fault.message), (Subject::Place(P1), message));
    }
}

#[test]
fn bad_transitions_are_refused() {
    let u = || Transition::decision("u");
    let unfolded = Expr::Unary(UnaryOp::Negate, Box::new(2.into()));
    for (transition, cause) in [
        (Transition::decision(""), "the name is empty"),
        (Transition::decision("t"), "the name is used twice"),
        (Transition::timed("u", 0), "the rate must be a positive number, not 0"),
        (Transition::timed("u", unfolded), "the rate must be a positive number, not -2"),
        (Transition::timed("u", f64::NAN), "the rate must be a positive number, not NaN"),
        (Transition::timed("u", f64::INFINITY), "the rate must be a positive number, not inf"),
        (Transition::chance("u", 0), "the weight must be a positive number, not 0"),
        (Transition::served("u", 1, Servers::Finite(0)), "at least one server"),
        (u().input(P0, 1.5), "from 0 to 2147483647, not 1.5"),
        (u().input(P0, f64::NAN), "not NaN"),
        (u().output(P0, -1).output(P0, 2), "not -1"),
        (u().output(P0, MAX_TOKENS).output(P0, 1), "not 2147483648"),
        (u().inhibitor(P0, 0), "from 1 to 2147483647, not 0"),
        (u().input(P1, 1), "a place of another net"),
        (u().output(P0, Expr::Tokens(P1)), "a place of another net"),
        (u().guard(Expr::Tokens(P1)), "a place of another net"),
        (Transition::timed("u", Expr::Tokens(P1)), "a place of another net"),
    ] {
        let fault = only_fault(|builder| _ = builder.transition(transition));
        assert_eq!(fault.subject, Subject::Transition(T1));
        assert!(fault.message.ends_with(cause), "{} lacks {cause}", fault.message);
    }
}

#[test]
fn bad_rewards_are_refused() {
    for (reward, cause) in [
        (Reward::throughput(T1), "a node of another net"),
        (Reward::mean_of(Expr::Tokens(P1)), "a node of another net"),
        (Reward::default().impulse(T0, f64::NAN), "finite numbers"),
        (Reward::mean_of(f64::INFINITY.into()), "finite numbers"),
    ] {
        let fault = only_fault(|builder| builder.reward(reward));
        assert_eq!(fault.subject, Subject::Reward);
        assert!(fault.message.ends_with(cause), "{} lacks {cause}", fault.message);
    }
}

#[test]
fn all_faults_are_reported_at_once() {
    let mut builder = NetBuilder::new("net");
    builder.place(Place::new(""));
    builder.transition(Transition::timed("t", -1).input(P1, 1));
    assert_eq!(builder.build().unwrap_err().to_string().lines().count(), 3);
}

#[test]
fn parallel_arcs_add_up_and_empty_ones_go() {
    let build = |transition| {
        let mut builder = NetBuilder::new("net");
        for name in ["p", "q"] {
            builder.place(Place::new(name));
        }
        builder.transition(transition);
        builder.build().unwrap()
    };
    let t = || Transition::decision("t");
    assert_eq!(
        build(t().input(P1, 1).input(P0, 1).input(P1, 2).output(P0, 0).guard(1.into())),
        build(t().input(P0, 1).input(P1, 3))
    );
}
