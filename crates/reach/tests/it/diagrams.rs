use std::collections::{BTreeMap, BTreeSet};

use parsched_net::packed::{PackedNet, Word, with_packed};
use parsched_net::{Marking, Net, Transition, TransitionId};
use parsched_reach::{
    Diagram, Kind, Options, Steering, SwitchCounts, View, census, explore_steered,
};
use parsched_refine::{Action, RefineError, Refiner};
use parsched_testkit::{Features, random_net, random_nets, reachable, sketch};

use crate::{VIEWS, diagram, line, replay};

/// For each node, what fires along each of its edges, the weight and the target.
type Graph = BTreeMap<Vertex, Vec<(Vec<TransitionId>, f64, Vertex)>>;
type Vertex = (Kind, Marking);

fn graph(diagram: &Diagram) -> Graph {
    let vertex =
        |node| (parsched_reach::Node::kind(node), diagram.packed().unpack(diagram.marking(node)));
    let nodes = Kind::ALL.into_iter().flat_map(|kind| diagram.nodes(kind));
    let edges = |node| {
        let edges = diagram.edges(node).iter();
        edges.map(|e| (diagram.firings(e.label).to_vec(), e.weight, vertex(e.target))).collect()
    };
    let graph: Graph = nodes.map(|node| (vertex(node), edges(node))).collect();
    assert_eq!(graph.len(), diagram.size());
    graph
}

/// The options that a view follows at each reachable marking.
fn options(net: &Net, view: View) -> BTreeMap<Marking, Vec<Action>> {
    let markings = reachable(net);
    let ask = if view == View::Whole { Refiner::options } else { Refiner::refine };
    let options: Result<_, RefineError> = with_packed(net, |packed| {
        let mut refiner = Refiner::new(packed);
        let entry = |m: &Marking| Ok((m.clone(), ask(&mut refiner, &packed.pack(m)?)?.to_vec()));
        markings.iter().map(entry).collect()
    });
    options.unwrap()
}

/// The diagram by its definition, on plain markings.
fn plain_graph(net: &Net, view: View) -> Graph {
    let options = options(net, view);
    let settle = |mut marking: Marking, mut fired: Vec<TransitionId>| loop {
        match options[&marking][..] {
            [] => break (fired, (Kind::Tangible, marking)),
            [Action::Draw] => break (fired, (Kind::Draw, marking)),
            [Action::Fire(only)] if view == View::Collapsed => {
                marking = net.fire(&marking, only).unwrap();
                fired.push(only);
            }
            _ => break (fired, (Kind::Choice, marking)),
        }
    };
    let (mut graph, mut pending) = (Graph::new(), vec![settle(net.initial_marking(), vec![]).1]);
    while let Some((kind, marking)) = pending.pop() {
        let racing = net.enabled(&marking).unwrap().into_iter().filter(|&t| !net[t].is_decision());
        let ways: Vec<_> = match kind {
            Kind::Choice => options[&marking].iter().map(|&action| (action, 1.0)).collect(),
            _ => racing.map(|t| (Action::Fire(t), net.intensity(&marking, t).unwrap())).collect(),
        };
        let total = if kind == Kind::Tangible { 1.0 } else { ways.iter().map(|way| way.1).sum() };
        let edge = |(action, weight): (Action, f64)| {
            let (fired, target) = match action {
                Action::Fire(t) => settle(net.fire(&marking, t).unwrap(), vec![t]),
                Action::Draw => (vec![], (Kind::Draw, marking.clone())),
            };
            (fired, weight / total, target)
        };
        let edges: Vec<_> = ways.into_iter().map(edge).collect();
        let targets: Vec<_> = edges.iter().map(|(.., target)| target.clone()).collect();
        if graph.insert((kind, marking), edges).is_none() {
            pending.extend(targets.into_iter().filter(|target| !graph.contains_key(target)));
        }
    }
    graph
}

fn plain_counts(net: &Net, view: View) -> [usize; 4] {
    let options = options(net, view);
    let reached: BTreeSet<_> = plain_graph(net, view).into_keys().map(|(_, m)| m).collect();
    let sets: Vec<_> = reached.iter().map(|m| &options[m]).filter(|set| !set.is_empty()).collect();
    let switches: BTreeSet<_> = sets.iter().filter(|set| set.len() > 1).collect();
    let variables = switches.iter().map(|set| set.len() - 1).sum();
    [switches.len(), variables, sets.iter().map(|set| set.len() - 1).sum(), sets.len()]
}

fn figures(counts: SwitchCounts) -> [usize; 4] {
    [counts.switches, counts.variables, counts.variables_per_marking, counts.vanishing]
}

#[test]
fn the_example_of_section_5_1() {
    let counts = census(&line(&[1, 2, 1], &[2, 2]), &Options::default()).unwrap();
    assert_eq!((counts.tangible, counts.vanishing, counts.dead), (19, 47, 0));
    assert_eq!(figures(counts.unrefined), [11, 16, 27, 47]);
    assert_eq!((counts.refined.switches, counts.refined.variables), (2, 2));
}

#[test]
fn every_view_agrees_with_the_plain_twin() {
    let mut nodes = [0; 3];
    let chance = Features { chance: true, ..Features::default() };
    let with_chance = (500..600).map(|seed| random_net(seed, chance));
    for net in random_nets(400).chain(with_chance).chain([line(&[1, 2, 1, 3, 2], &[3, 4, 1])]) {
        for view in VIEWS {
            let diagram = diagram(&net, view).unwrap();
            assert!(graph(&diagram) == plain_graph(&net, view), "{} {view:?}", net.name());
            let (switches, options): (Vec<_>, _) =
                (diagram.switches().collect(), options(&net, view));
            for node in Kind::ALL.into_iter().flat_map(|kind| diagram.nodes(kind)) {
                let marking = diagram.packed().unpack(diagram.marking(node));
                assert_eq!(replay(&net, &net.initial_marking(), &diagram.way_to(node)), marking);
                let expected = (node.kind() == Kind::Choice).then(|| &options[&marking][..]);
                assert_eq!(diagram.switch_of(node).map(|switch| switches[switch]), expected);
                nodes[node.kind() as usize] += 1;
            }
        }
    }
    assert!(nodes.iter().all(|&count| count > 500), "{nodes:?}");
}

#[test]
fn the_census_agrees_with_the_plain_twin() {
    let mut with_dead = 0;
    for net in random_nets(500) {
        let (counts, markings) = (census(&net, &Options::default()).unwrap(), reachable(&net));
        let is_dead = |marking: &Marking| net.enabled(marking).unwrap().is_empty();
        assert_eq!(counts.tangible + counts.vanishing, markings.len(), "{}", net.name());
        assert_eq!(counts.dead, markings.iter().filter(|marking| is_dead(marking)).count());
        assert_eq!(figures(counts.unrefined), plain_counts(&net, View::Whole), "{}", net.name());
        assert_eq!(figures(counts.refined), plain_counts(&net, View::Refined), "{}", net.name());
        let end = counts.way_to_dead.map(|way| replay(&net, &net.initial_marking(), &way));
        assert_eq!(end.as_ref().map(is_dead), (counts.dead > 0).then_some(true));
        with_dead += usize::from(counts.dead > 0);
    }
    assert!((30..470).contains(&with_dead), "{with_dead}");
}

#[test]
fn refinement_loses_no_tangible_marking() {
    for net in random_nets(500) {
        let [whole, refined, collapsed] =
            VIEWS.map(|view| diagram(&net, view).unwrap().count(Kind::Tangible));
        assert_eq!((refined, collapsed), (whole, whole), "{}", net.name());
    }
}

#[test]
fn threads_do_not_change_the_result() {
    let net = line(&[1, 2, 4, 1, 2, 3, 1], &[3, 3, 3, 3]);
    let run = |threads| {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
        let diagram = pool.install(|| diagram(&net, View::Collapsed).unwrap());
        let nodes = Kind::ALL.into_iter().flat_map(|kind| diagram.nodes(kind));
        let listing: Vec<_> = nodes
            .map(|n| (diagram.marking(n).to_vec(), diagram.edges(n).to_vec(), diagram.switch_of(n)))
            .collect();
        (listing, pool.install(|| census(&net, &Options::default()).unwrap()))
    };
    let alone = run(1);
    assert_eq!((alone.1.tangible, alone.1.unrefined.variables), (41_097, 1_827));
    assert!(run(2) == alone && run(5) == alone);
}

/// Always takes the last option.
#[derive(Clone)]
pub(crate) struct Last(Refiner, Vec<(Action, f64)>);

impl Last {
    pub(crate) fn new(packed: &PackedNet) -> Self {
        Self(Refiner::new(packed), Vec::new())
    }
}

impl Steering for Last {
    fn steer(&mut self, marking: &[Word]) -> Result<&[(Action, f64)], RefineError> {
        self.1 = self.0.options(marking)?.last().map(|&last| (last, 1.0)).into_iter().collect();
        Ok(&self.1)
    }
}

#[test]
fn steering_follows_one_policy() {
    let net = sketch(
        "idle=1",
        [
            (Transition::decision("hoard"), "idle -> slow heap"),
            (Transition::decision("work"), "idle -> fast"),
            (Transition::timed("rest", 1), "slow -> idle"),
            (Transition::timed("end", 3), "fast -> idle"),
        ],
    );
    let diagram = explore_steered(&net, Last::new, &Options::default()).unwrap();
    let [edge] = diagram.edges(diagram.root()) else { panic!("one timed transition races") };
    assert_eq!((diagram.size(), edge.target, edge.weight), (1, diagram.root(), 3.0));
    assert_eq!(net.names(diagram.firings(edge.label)), ["end", "work"]);
}
