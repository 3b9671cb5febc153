//! Counts of markings, switches and variables, before and after refinement.

use parsched_net::{Net, TransitionId};

use crate::explore::Exploration;
use crate::steering::AllOptions;
use crate::{Diagram, Kind, Options, ReachError};

/// The size of a net's state space and policy spaces.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Census {
    /// Reachable markings that enable no untimed transition, dead ones included.
    pub tangible: usize,
    /// The other reachable markings.
    pub vanishing: usize,
    /// Markings that enable nothing.
    pub dead: usize,
    /// A firing sequence from the initial marking to a dead one.
    pub way_to_dead: Option<Vec<TransitionId>>,
    /// Over all reachable markings.
    pub unrefined: SwitchCounts,
    /// Over the markings reached along refined switches.
    pub refined: SwitchCounts,
}

/// The size of a policy space.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct SwitchCounts {
    /// Distinct sets of two or more options.
    pub switches: usize,
    /// Their free probabilities: each has one fewer than it has options.
    pub variables: usize,
    /// The free probabilities if each marking had a switch of its own.
    pub variables_per_marking: usize,
    /// The vanishing markings reached.
    pub vanishing: usize,
}

/// Counts the markings of `net` without storing its edges.
pub fn census(net: &Net, options: &Options) -> Result<Census, ReachError> {
    let exploration = Exploration { collapse: false, keep_edges: false, steered: false };
    let explore = |refined| {
        exploration.run(net, |packed| AllOptions::new(packed, refined, &options.control), options)
    };
    let whole = explore(false)?;
    let unrefined = SwitchCounts::of(&whole);
    let mut census = Census {
        tangible: whole.count(Kind::Tangible),
        vanishing: unrefined.vanishing,
        dead: whole.dead().len(),
        way_to_dead: whole.dead().first().map(|&node| whole.way_to(node)),
        unrefined,
        refined: unrefined,
    };
    drop(whole);
    if unrefined.switches > 0 {
        census.refined = SwitchCounts::of(&explore(true)?);
    }
    Ok(census)
}

impl SwitchCounts {
    /// The counts of the nodes in `diagram`.
    pub fn of(diagram: &Diagram) -> Self {
        let variables = |switch: usize| diagram.switches[switch].len() - 1;
        let choices = &diagram.table(Kind::Choice).markings;
        let plain_draws =
            diagram.nodes(Kind::Draw).filter(|&draw| choices.find(diagram.marking(draw)).is_none());
        Self {
            switches: diagram.switches().filter(|switch| switch.len() > 1).count(),
            variables: (0..diagram.switches.len()).map(variables).sum(),
            variables_per_marking: diagram.switch_of.iter().map(|&s| variables(s as usize)).sum(),
            vanishing: choices.len() + plain_draws.count(),
        }
    }
}
