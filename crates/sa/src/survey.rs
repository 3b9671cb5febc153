//! A short walk that shows which family of policies suits a net.

use parsched_net::Net;
use parsched_net::packed::{PackedNet, with_packed};
use parsched_policy::{Policy, Switch};
use parsched_refine::{RefineError, Refiner};
use rustc_hash::FxHashSet;

use crate::SaError;
use crate::graph::Graph;
use crate::streams::{Purpose, streams};

/// The length of the walk, at least and at most, and for each transition.
const EVENTS: (usize, usize) = (20_000, 60_000);
const EVENTS_PER_TRANSITION: usize = 200;
/// Refinement is too slow once it has looked at this many markings for each event, with credit
/// for [`CREDIT`] events.
const EFFORT: usize = 10;
const CREDIT: usize = 2000;

/// What a short walk under the uniform policy met.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Survey {
    /// The refined switches.
    pub switches: usize,
    /// Their free variables.
    pub variables: usize,
    /// The share of the events that came from a marking met for the first time: near 0 in a net
    /// of a few thousand markings, and near 1 in one of billions.
    pub novelty: f64,
    /// Whether an event can be followed in so many ways that refining is too slow to simulate
    /// with. The walk ends as soon as this is seen.
    pub is_tangled: bool,
}

/// Walks `net` along its refined switches for a moment. The result is the same on every call.
///
/// # Errors
/// Time stops, or an expression is undefined at a marking.
pub fn survey(net: &Net) -> Result<Survey, SaError> {
    with_packed(net, |packed| {
        let mut met = Met::default();
        let is_tangled = match walk(packed, &mut met) {
            Err(SaError::Refine(RefineError::TooLarge(_))) => true,
            result => result?,
        };
        Ok(Survey {
            switches: met.switches.len(),
            variables: met.switches.iter().map(|switch| switch.len() - 1).sum(),
            novelty: met.markings as f64 / met.events.max(1) as f64,
            is_tangled,
        })
    })
}

#[derive(Default)]
struct Met {
    switches: FxHashSet<Switch>,
    markings: usize,
    events: usize,
}

/// Whether the net is tangled.
fn walk(packed: &PackedNet, met: &mut Met) -> Result<bool, SaError> {
    let mut graph = Graph::new(packed, &Policy::uniform_for(packed.net()))?;
    let mut refiner = Refiner::new(packed);
    let mut stream = streams(0, Purpose::Survey).next().expect("the streams never end");
    let length =
        (EVENTS_PER_TRANSITION * packed.net().transitions().len()).clamp(EVENTS.0, EVENTS.1);
    let mut node = graph.enter(&packed.initial())?;
    // Nodes are numbered as they are met, so those from this one on are new.
    let mut first_new = 0;
    while met.events < length {
        if graph.is_full() {
            (node, first_new) = (graph.clear_around(node)?, 0);
        }
        let (is_new, edges) = (node >= first_new, graph.edges(node));
        first_new = first_new.max(node + 1);
        met.events += usize::from(graph.holding(node) > 0.0);
        if edges.is_empty() {
            node = graph.enter(&packed.initial())?;
            continue;
        } else if is_new && graph.holding(node) > 0.0 {
            met.markings += 1;
            let mut marking = graph.marking(node).to_vec();
            packed.fire(&mut marking, graph.label(edges.start + node % edges.len()).transition)?;
            refiner.reach_size(&marking)?;
            if refiner.effort() as usize > EFFORT * (met.events + CREDIT) {
                return Ok(true);
            }
        } else if is_new && graph.options(node).nth(1).is_some() {
            met.switches.insert(graph.options(node).collect());
        }
        node = graph.step(node, &mut stream)?.1;
    }
    Ok(false)
}
