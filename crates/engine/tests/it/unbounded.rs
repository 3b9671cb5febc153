//! Nets with unbounded places, against the closed forms of queueing theory.

use parsched_engine::{
    Candidate, EngineError, Evaluated, Method, Model, OptimizeOptions, Options, evaluate, optimize,
};

/// A net of empty places, or of `name=1` for a token, with this reward and these transitions.
fn net(places: &str, reward: &str, transitions: &[(&str, &str, &str)]) -> Model {
    let places = places.split(' ').map(|place| {
        let (name, tokens) = place.split_once('=').unwrap_or((place, "0"));
        format!("(name: {name:?}, tokens: {tokens})")
    });
    let transitions = transitions.iter().enumerate().map(|(number, (timing, from, to))| {
        let [from, to] = [from, to].map(|arcs| {
            let arcs = arcs.split_whitespace().map(|arc| arc.split_once('*').unwrap_or(("1", arc)));
            arcs.map(|(times, place)| format!("{place:?}: {times},")).collect::<String>()
        });
        format!("(name: \"t{number}\", {timing}, inputs: {{{from}}}, outputs: {{{to}}})")
    });
    let [places, transitions] =
        [places.collect::<Vec<_>>(), transitions.collect()].map(|list| list.join(","));
    let text = format!(
        "Net(version: 1, places: [{places}], transitions: [{transitions}], reward: {reward:?}, \
         minimize: true)"
    );
    parsched_net::file::from_ron(&text, &[]).unwrap().into()
}

fn queue(arrivals: f64, service: &str) -> Model {
    net("q", "#q", &[(&format!("rate: {arrivals}"), "", "q"), (service, "q", "")])
}

fn tandem(first: &str, second: &str) -> Model {
    net("a b", "#a + #b", &[("rate: 1", "", "a"), (first, "a", "b"), (second, "b", "")])
}

fn solve(model: &Model) -> Result<Evaluated, EngineError> {
    evaluate(model, &Candidate::Uniform, &Options::default())
}

#[track_caller]
fn assert_solved(model: &Model, truth: f64) {
    let result = solve(model).unwrap();
    let reward = result.measures.reward.unwrap();
    assert_eq!(result.method, Method::Exact);
    assert!(reward.contains(truth), "{reward:?} misses {truth}");
    assert!(reward.upper - reward.lower <= 1e-6 * truth, "{reward:?}");
    assert!(!result.cuts.is_empty() && result.warnings.iter().any(|w| w.contains("was cut")));
}

#[track_caller]
fn assert_unstable(model: &Model, culprit: &str) {
    match solve(model) {
        Err(EngineError::Unstable { places, .. }) => assert_eq!(places.last().unwrap(), culprit),
        other => panic!("{other:?}"),
    }
}

#[test]
fn a_stable_queue_gets_its_mean() {
    for load in [0.01, 0.5, 0.9, 0.99, 0.999] {
        assert_solved(&queue(load, "rate: 1"), load / (1.0 - load));
    }
    // These crowd against a low cut as an unstable queue would.
    assert_solved(&queue(300.0, "rate: 1, servers: Infinite"), 300.0);
    assert_solved(&queue(300.0, "rate: \"#q\""), 300.0);
    assert_solved(&queue(300.0, "rate: 1, servers: 600"), 300.0);
    assert_solved(&queue(1.0, "rate: 2, guard: \"#q > 100\""), 101.0);
}

#[test]
fn batches_breakdowns_and_networks_get_theirs() {
    // Batches of b at a load of r: r (b + 1) / (2 (1 - r)).
    assert_solved(&net("q", "#q", &[("rate: 0.1", "", "7*q"), ("rate: 1", "q", "")]), 28.0 / 3.0);

    // A server that fails at f and is mended at r, whether busy or not (White and Christie, 1958):
    // l (1 + m f / (f + r)²) / (m r / (f + r) - l). Rare, long repairs make most of the mean.
    let (l, m, f, r): (f64, f64, f64, f64) = (1.0, 4.0, 1e-6, 1e-3);
    let transitions = [
        ("rate: 1", "", "q"),
        ("rate: 4", "q up", "up"),
        ("rate: 1e-6", "up", "down"),
        ("rate: 1e-3", "down", "up"),
    ];
    let truth = l * (1.0 + m * f / (f + r).powi(2)) / (m * r / (f + r) - l);
    assert_solved(&net("q up=1 down", "#q", &transitions), truth);

    // Jackson networks: each queue is as if alone.
    assert_solved(&tandem("rate: 2", "rate: 1.5"), 1.0 + 2.0);
    let rework = [
        ("rate: 1", "", "a"),
        ("rate: 4", "a", "b"),
        ("rate: 5", "b", "check"),
        ("weight: 1", "check", "a"),
        ("weight: 1", "check", ""),
    ];
    assert_solved(&net("a b check", "#a + #b", &rework), 1.0 + 2.0 / 3.0);
}

#[test]
fn a_place_that_is_fed_only_at_first_is_judged_by_how_high_it_may_get() {
    let heap = [("rate: 9", "on", "on heap"), ("rate: 1", "on", "")];
    assert_solved(&net("on=1 heap", "#heap", &heap), 9.0);
    // Under any capacity this population would die out. In truth it explodes two times in three.
    let population = [("rate: 3", "alive", "2*alive"), ("rate: 1", "alive", "")];
    let mut options = Options::default();
    (options.method, options.max_states) = (Some(Method::Exact), Some(5000));
    let result = evaluate(&net("alive=1", "#alive", &population), &Candidate::Uniform, &options);
    assert!(result.is_err_and(|error| error.is_too_large()));
}

#[test]
fn an_unstable_net_is_told_so() {
    for load in [1.01, 1.5, 100.0] {
        assert_unstable(&queue(load, "rate: 1"), "q");
    }
    assert_unstable(&queue(3.5, "rate: 1, servers: 3"), "q");
    assert_unstable(&tandem("rate: 0.5", "rate: 3"), "a");
    assert_unstable(&tandem("rate: 3", "rate: 0.5"), "b");
    let counter = [("rate: 1", "", "q"), ("rate: 2", "q", "made")];
    assert_unstable(&net("q made", "#q", &counter), "made");
}

#[test]
fn a_network_too_large_to_cut_is_simulated_uncut() {
    let mut options = Options::default();
    (options.max_states, options.events) = (Some(500), Some(1_000_000));
    let result = evaluate(&tandem("rate: 2", "rate: 1.5"), &Candidate::Uniform, &options).unwrap();
    assert!(result.method == Method::Simulate && result.cuts.is_empty());
    assert!(result.notes[0].contains("can grow without bound"), "{:?}", result.notes);
    assert!((result.measures.reward.unwrap().value - 3.0).abs() < 0.1);
}

#[test]
fn the_best_policy_of_an_open_queue_is_the_c_mu_rule() {
    let transitions = [
        ("rate: 0.2", "", "a"),
        ("rate: 0.3", "", "b"),
        ("weight: Decision", "a idle", "on_a"),
        ("weight: Decision", "b idle", "on_b"),
        ("rate: 1", "on_a", "idle"),
        ("rate: 2", "on_b", "idle"),
    ];
    let model = net("a b idle=1 on_a on_b", "5*#a + #b", &transitions);
    // Cobham's waiting times, with `a` first.
    let residual = 0.2 / 1.0 + 0.3 / 4.0;
    let truth = 5.0 * 0.2 * residual / 0.8 + 0.3 * residual / (0.8 * 0.65);
    let found = optimize(&model, &OptimizeOptions::default()).unwrap();
    assert!(found.reward.contains(truth) && found.optimum.unwrap().contains(truth), "{found:?}");
    assert_eq!((found.cuts.len(), found.plan.policy.rules()), (2, 0));
    let saved = Candidate::Policy(found.plan.policy.clone().into());
    let mut options = Options::default();
    options.max_states = Some(50_000);
    assert!(evaluate(&model, &saved, &options).unwrap().measures.reward.unwrap().contains(truth));
    let uniform = solve(&model).unwrap().measures.reward.unwrap();
    assert!(uniform.lower > truth && uniform.contains(found.baselines[0].reward.value));
}
