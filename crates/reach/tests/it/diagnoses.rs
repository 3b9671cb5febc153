use parsched_net::{BinaryOp, Expr, Net, PlaceId, Transition, TransitionId};
use parsched_reach::{Kind, Options, ReachError, View, census, explore, explore_steered};
use parsched_refine::RefineError;
use parsched_testkit::{random_nets, sketch};

use crate::diagrams::Last;
use crate::{VIEWS, diagram, line, replay};

fn timed(name: &str) -> Transition {
    Transition::timed(name, 1)
}

fn chance(name: &str) -> Transition {
    Transition::chance(name, 1)
}

fn ids(net: &Net, names: &[String]) -> Vec<TransitionId> {
    names.iter().map(|name| net.find_transition(name).unwrap()).collect()
}

#[test]
fn a_dead_marking_comes_with_a_way_into_it() {
    let net = sketch(
        "a=1 b=1 left=1 right=1",
        [
            (timed("left takes a"), "left a -> has_a"),
            (timed("left ends"), "has_a b -> left a b"),
            (timed("right takes b"), "right b -> has_b"),
            (timed("right ends"), "has_b a -> right a b"),
        ],
    );
    let counts = census(&net, &Options::default()).unwrap();
    assert_eq!((counts.tangible, counts.dead), (4, 1));
    assert_eq!(net.names(&counts.way_to_dead.unwrap()), ["left takes a", "right takes b"]);
    assert_eq!(diagram(&net, View::Collapsed).unwrap().dead().len(), 1);
}

/// The place that exploration names before `max_states` markings, with its evidence replayed.
fn unbounded_place(net: &Net, view: View, max_states: usize) -> Option<String> {
    let mut options = Options::default();
    options.max_states = max_states;
    let Err(ReachError::Unbounded { place, way, pump, .. }) = explore(net, view, &options) else {
        return None;
    };
    let start = replay(net, &net.initial_marking(), &ids(net, &way));
    let end = replay(net, &start, &ids(net, &pump).repeat(20));
    let id = net.find_place(&place).unwrap();
    assert!(end[id] >= start[id] + 20);
    Some(place)
}

#[test]
fn an_unbounded_queue_is_named() {
    let net = sketch(
        "server=1",
        [
            (timed("arrive"), "-> queue"),
            (Transition::decision("start"), "queue server -> busy"),
            (timed("end"), "busy -> server"),
        ],
    );
    for view in VIEWS {
        assert_eq!(unbounded_place(&net, view, 10_000).as_deref(), Some("queue"));
    }
    assert_eq!(
        census(&net, &Options::default()).unwrap_err().to_string(),
        "place `queue` is unbounded: the sequence arrive adds to it, and can be repeated for ever \
         (after firing arrive, start)"
    );
}

#[test]
fn a_counter_behind_a_large_net_is_named_early() {
    let mut builder = line(&[1, 2, 3, 2, 3, 4, 5, 3], &[3; 5]).to_builder();
    let shipped = builder.place(parsched_net::Place::new("shipped"));
    let last = builder.transitions_mut().last_mut().unwrap();
    *last = last.clone().output(shipped, 1);
    let net = builder.build().unwrap();
    for view in VIEWS {
        assert_eq!(unbounded_place(&net, view, 300_000).as_deref(), Some("shipped"), "{view:?}");
    }
}

#[test]
fn random_nets_with_a_source_are_found_unbounded() {
    let (mut tried, mut named) = (0, 0);
    for net in random_nets(100) {
        let mut builder = net.to_builder();
        builder.transition(timed("source").output(PlaceId::new(0), 1));
        let net = builder.build().unwrap();
        let mut options = Options::default();
        options.max_states = 5_000;
        tried += usize::from(explore(&net, View::Whole, &options).is_err());
        named += usize::from(unbounded_place(&net, View::Whole, 5_000).is_some());
    }
    assert!(named * 10 >= tried * 8 && tried > 50, "{named} of {tried}");
}

#[test]
fn growth_that_an_inhibitor_stops_is_explored() {
    let net =
        sketch("", [(timed("arrive"), "!9000*queue -> queue"), (timed("copy"), "never -> queue")]);
    assert_eq!(census(&net, &Options::default()).unwrap().tangible, 9001);
}

#[test]
fn growth_without_a_proof_is_suspected_at_the_limit() {
    let rate = Expr::binary(BinaryOp::Add, Expr::Tokens(PlaceId::new(0)), 1.into());
    let mut options = Options::default();
    options.max_states = 1000;
    let error = census(&sketch("", [(Transition::timed("breed", rate), "-> herd")]), &options);
    assert_eq!(
        error.unwrap_err().to_string(),
        "the net has more than 1000 markings; place `herd` keeps growing, and may be unbounded"
    );
}

/// The way to the cycle in which time stops, and the cycle.
fn time_stop<T>(result: Result<T, ReachError>) -> [String; 2] {
    match result.err().expect("time stops") {
        ReachError::Untimed { error: RefineError::Cycle { cycle, .. }, way, .. } => {
            [way, cycle].map(|names| names.join(" "))
        }
        other => panic!("{other}"),
    }
}

#[test]
fn a_trap_of_chance_transitions_is_shown() {
    let net = sketch(
        "start=1",
        [
            (timed("enter"), "start -> p"),
            (chance("left"), "p -> q"),
            (chance("right"), "p -> q"),
            (chance("back"), "q -> p"),
        ],
    );
    assert_eq!(time_stop(diagram(&net, View::Collapsed)), ["enter", "left back"]);
    assert_eq!(census(&net, &Options::default()).unwrap().vanishing, 2);
}

#[test]
fn a_forced_cycle_is_shown() {
    let net = sketch(
        "start=1",
        [
            (timed("wait"), "start -> ready"),
            (timed("enter"), "ready -> p"),
            (chance("spin"), "p -> p"),
        ],
    );
    assert_eq!(time_stop(diagram(&net, View::Collapsed)), ["wait", "spin"]);
}

#[test]
fn a_cycle_that_chance_leaves_is_allowed() {
    let net = sketch(
        "p=1",
        [
            (Transition::chance("again", 3), "p -> q"),
            (chance("back"), "q -> p"),
            (chance("leave"), "p -> out"),
            (timed("return"), "out -> p"),
        ],
    );
    let diagram = diagram(&net, View::Collapsed).unwrap();
    let edges = diagram.edges(diagram.root()).iter().map(|edge| (edge.target.kind(), edge.weight));
    assert!(edges.eq([(Kind::Draw, 0.75), (Kind::Tangible, 0.25)]));
}

#[test]
fn a_trap_that_a_policy_may_enter_is_shown_unless_the_policy_avoids_it() {
    let net = |options: [(&str, &'static str); 2]| {
        let coin = [(chance("heads"), "coin -> p"), (chance("tails"), "coin -> p")];
        let options = options.map(|(name, arcs)| (Transition::decision(name), arcs));
        sketch("p=1", options.into_iter().chain(coin).chain([(timed("return"), "out -> p")]))
    };
    let (toss, leave) = (("toss", "p -> coin"), ("leave", "p -> out"));
    let steered = |net| explore_steered(&net, Last::new, &Options::default());
    assert_eq!(time_stop(diagram(&net([toss, leave]), View::Collapsed)), ["", "toss heads"]);
    assert_eq!(steered(net([toss, leave])).unwrap().size(), 1);
    assert_eq!(time_stop(steered(net([leave, toss]))), ["toss", "heads toss"]);
}

#[test]
fn a_senseless_rate_comes_with_the_way_to_it() {
    let rate = Expr::binary(BinaryOp::Subtract, 1.5.into(), Expr::Tokens(PlaceId::new(1)));
    let net = sketch("p=5", [(Transition::timed("move", rate), "p -> q")]);
    let expected =
        "transition `move` has the rate -0.5 at marking p=3,q=2 (after firing move, move)";
    assert_eq!(diagram(&net, View::Whole).unwrap_err().to_string(), expected);
    assert_eq!(census(&net, &Options::default()).unwrap_err().to_string(), expected);
}
