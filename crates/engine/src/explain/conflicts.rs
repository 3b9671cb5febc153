//! The real conflicts of a model: its refined switches.

use std::collections::BTreeMap;

use parsched_net::packed::{PackedNet, with_packed};
use parsched_net::{Marking, Net, PlaceId, Poller, Stop, TransitionId};
use parsched_policy::Switch;
use parsched_reach::{Kind, ReachError, View, explore};
use parsched_refine::{Action, RefineError, Refiner};
use rand::seq::IndexedRandom;
use rand::{Rng, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

use super::contention::contested;
use crate::fallback::by_method;
use crate::{EngineError, Model, Options};

/// The markings of a switch at which its contention is examined.
const EXAMPLES: usize = 4;
/// Firings of a random walk without a budget, and the firings after which it starts anew.
const DEFAULT_STEPS: u64 = 500_000;
const STEPS_PER_WALK: u64 = 5000;
/// The markings that refinement may look at in one step before the walk starts anew, and in all.
const MOST_EFFORT: u64 = 1000;
const TOTAL_EFFORT: u64 = 1_000_000;

/// The share of the time that the walk may take. The rest goes on finding what is contested.
const WALK_SHARE: f64 = 0.5;

/// The refined switches of a model.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Conflicts {
    /// In the order of their options.
    pub conflicts: Vec<Conflict>,
    /// Whether they are all. If not, they are those that a random walk met.
    pub complete: bool,
}

/// Options of which none can stand in for the others.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Conflict {
    /// The options.
    pub switch: Switch,
    /// The places that one option takes from another, at once or through the firings that it
    /// makes possible. Empty if only priorities or the reward set them apart.
    pub contested: Vec<PlaceId>,
    /// A marking at which it arises.
    pub example: Marking,
    /// The markings at which it arises; for a random walk, how often it was met.
    pub count: usize,
}

/// For each switch, its count and some of its markings.
#[derive(Default)]
struct Sightings(BTreeMap<Switch, (usize, Vec<Marking>)>);

/// Lists the conflicts of `model`: all of them if its state space fits, and else a sample.
pub fn conflicts(model: &Model, options: &Options) -> Result<Conflicts, EngineError> {
    let net = model.net();
    let (sightings, complete) = by_method(
        options,
        |options| Ok((enumerate(net, &options.for_reach(model)?)?, true)),
        |_| Ok((with_packed(net, |packed| walk(packed, options))?, false)),
    )?;
    let mut conflicts = Vec::new();
    for (switch, (count, mut examples)) in sightings.0 {
        let places = examples.iter().map(|at| contested(net, at, &switch, &options.control));
        let mut places = match places.collect::<Result<Vec<_>, _>>() {
            // A sample stays a sample if it is smaller.
            Err(EngineError::Stopped(Stop::Deadline)) if !complete && !conflicts.is_empty() => {
                break;
            }
            places => places?.concat(),
        };
        places.sort_unstable();
        places.dedup();
        conflicts.push(Conflict {
            switch,
            contested: places,
            example: examples.swap_remove(0),
            count,
        });
    }
    Ok(Conflicts { conflicts, complete })
}

impl Sightings {
    fn add(&mut self, switch: &[Action], marking: impl FnOnce() -> Marking) {
        let (count, examples) = self.0.entry(switch.to_vec()).or_default();
        *count += 1;
        // Ever rarer examples spread over the state space.
        if examples.len() < EXAMPLES && *count == 1 << (2 * examples.len()) {
            examples.push(marking());
        }
    }
}

fn enumerate(net: &Net, limits: &parsched_reach::Options) -> Result<Sightings, ReachError> {
    let diagram = explore(net, View::Collapsed, limits)?;
    let switches: Vec<_> = diagram.switches().collect();
    let mut sightings = Sightings::default();
    for node in diagram.nodes(Kind::Choice) {
        let switch = switches[diagram.switch_of(node).expect("a choice has a switch")];
        sightings.add(switch, || diagram.packed().unpack(diagram.marking(node)));
    }
    Ok(sightings)
}

/// Takes every refined option, chance and timed transition with equal probability.
fn walk(packed: &PackedNet, options: &Options) -> Result<Sightings, ReachError> {
    let (net, mut refiner) = (packed.net(), Refiner::new(packed));
    let control = options.control.for_share_of_time(WALK_SHARE);
    let mut poller = Poller::new(&control, net.transitions().len());
    refiner.obey(&control);
    let mut random = Xoshiro256PlusPlus::seed_from_u64(options.seed);
    let (mut marking, mut enabled) = (packed.initial(), Vec::<TransitionId>::new());
    let mut sightings = Sightings::default();
    for step in 1..=options.events.unwrap_or(DEFAULT_STEPS) {
        let before = refiner.effort();
        if before > TOTAL_EFFORT {
            break;
        }
        let switch = match poller
            .step()
            .map_err(RefineError::from)
            .and_then(|()| refiner.refine(&marking))
        {
            Err(RefineError::TooLarge(_) | RefineError::Stopped(Stop::Deadline)) if step > 1 => {
                break;
            }
            switch => switch?,
        };
        if switch.len() > 1 {
            sightings.add(switch, || packed.unpack(&marking));
        }
        match switch.choose(&mut random) {
            Some(&Action::Fire(transition)) => enabled = vec![transition],
            Some(Action::Draw) => {
                packed.enabled_untimed(&marking, &mut enabled)?;
                enabled.retain(|&transition| !net[transition].is_decision());
            }
            None => packed.enabled_timed(&marking, &mut enabled)?,
        }
        // A large line chokes under random choices, and its markings then grow ever harder.
        let is_choking = refiner.effort() - before > MOST_EFFORT;
        if enabled.is_empty() || is_choking || step % STEPS_PER_WALK == 0 {
            marking = packed.initial();
        } else {
            packed.fire(&mut marking, enabled[random.random_range(0..enabled.len())])?;
        }
    }
    Ok(sightings)
}
