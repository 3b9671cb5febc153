//! A short walk that shows which family of policies suits a net.

use parsched_net::packed::{PackedNet, with_packed};
use parsched_net::{Control, Net};
use parsched_policy::{Policy, Switch};
use parsched_refine::{RefineError, Refiner};
use rustc_hash::FxHashSet;

use crate::SaError;
use crate::jump_chain::JumpChainCache;
use crate::streams::{Purpose, streams};

/// The length of the walk, at least and at most, and for each transition. A longer walk meets
/// rarer switches, and delays every search.
const EVENTS: (usize, usize) = (20_000, 60_000);
const EVENTS_PER_TRANSITION: usize = 200;
/// Refinement is too slow once it has looked at this many markings for each event, with credit
/// for [`CREDIT`] events. A higher limit keeps refined switches for more nets, at a slower pace.
const EFFORT: usize = 10;
const CREDIT: usize = 2000;
/// Nor may one refinement look at more markings than this over the number of transitions, which is
/// a fraction of a second's work.
const SEARCH_WORK: usize = 20_000_000;

/// What a short walk under the uniform policy met.
#[derive(Clone, Debug, Default, PartialEq)]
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
    survey_within(net, &Control::default())
}

/// As [`survey`], but a walk that `control` stops ends there, and counts the net as tangled.
///
/// # Errors
/// As for [`survey`].
pub fn survey_within(net: &Net, control: &Control) -> Result<Survey, SaError> {
    with_packed(net, |packed| {
        let mut tally = Tally::default();
        let is_tangled = match walk(packed, &mut tally, control) {
            Err(SaError::Refine(RefineError::TooLarge(_)) | SaError::Stopped(_)) => true,
            result => result?,
        };
        Ok(Survey {
            switches: tally.switches.len(),
            variables: tally.switches.iter().map(|switch| switch.len() - 1).sum(),
            novelty: tally.markings as f64 / tally.events.max(1) as f64,
            is_tangled,
        })
    })
}

#[derive(Default)]
struct Tally {
    switches: FxHashSet<Switch>,
    markings: usize,
    events: usize,
}

/// Whether the net is tangled.
fn walk(packed: &PackedNet, tally: &mut Tally, control: &Control) -> Result<bool, SaError> {
    let mut chain = JumpChainCache::new(packed, &Policy::uniform_for(packed.net()), control)?;
    let mut refiner = Refiner::new(packed);
    // One refinement cannot be interrupted, so none may use up the whole credit.
    let limit = (EFFORT * CREDIT).min(SEARCH_WORK / packed.net().transitions().len().max(1));
    refiner.limit_search(limit);
    chain.limit_search(limit);
    let mut stream = streams(0, Purpose::Survey).take_next();
    let length =
        (EVENTS_PER_TRANSITION * packed.net().transitions().len()).clamp(EVENTS.0, EVENTS.1);
    let mut node = chain.enter(&packed.initial())?;
    // Nodes are numbered as they are met, so those from this one on are new.
    let mut first_new = 0;
    while tally.events < length {
        if chain.is_full() {
            (node, first_new) = (chain.clear_around(node)?, 0);
        }
        let (is_new, edges) = (node >= first_new, chain.edges(node));
        if is_new && control.check().is_err() {
            return Ok(true);
        }
        first_new = first_new.max(node + 1);
        tally.events += usize::from(chain.holding(node) > 0.0);
        if edges.is_empty() {
            node = chain.enter(&packed.initial())?;
            continue;
        } else if is_new && chain.holding(node) > 0.0 {
            tally.markings += 1;
            if tally.markings.is_power_of_two() {
                let (done, total) = (tally.events as u64, Some(length as u64));
                control.report_work("surveying", done, total, format_args!("{done} events"));
            }
            let mut marking = chain.marking(node).to_vec();
            packed.fire(&mut marking, chain.label(edges.start + node % edges.len()).transition)?;
            refiner.reach_size(&marking)?;
            if refiner.effort() as usize > EFFORT * (tally.events + CREDIT) {
                return Ok(true);
            }
        } else if is_new && chain.options(node).nth(1).is_some() {
            tally.switches.insert(chain.options(node).collect());
        }
        node = chain.step(node, &mut stream)?.1;
    }
    Ok(false)
}
