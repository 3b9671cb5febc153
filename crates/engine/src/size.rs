//! How much a person must apply to follow a plan.

use parsched_net::TransitionId;
use parsched_policy::{Effect, Estimate, Ranking};
use serde::Serialize;

use crate::{Model, Plan};

/// The size of a plan. It leaves out a line's interlocks, which every plan has alike. Sizes are
/// ordered by their fields in turn.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Serialize)]
#[non_exhaustive]
pub struct Size {
    /// Holds, exceptions, terms and threshold rules.
    pub rules: usize,
    /// The thresholds, the cap, the place of each exception in the order and, where there are terms,
    /// all the points. A plain order has none: it is a list.
    pub numbers: usize,
    /// The comparisons of a count with a threshold, the cap among them.
    pub tests: usize,
    /// The rules that can make an action wait.
    pub holds: usize,
    /// The most numbers that one station needs.
    pub most_numbers: usize,
}

/// The best policy found of one size.
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct SizePoint {
    /// Its size.
    #[serde(flatten)]
    pub size: Size,
    /// Its cap on jobs.
    pub wip: Option<u32>,
    /// Its long-run reward. From the exact search this is good to about six digits, and its ends
    /// are equal and no proof.
    pub reward: Estimate,
    /// Whether a simulation was too short to tell.
    pub inconclusive: bool,
    /// Whether this is the policy delivered.
    #[serde(rename = "delivered")]
    pub is_delivered: bool,
}

/// Numbers, in all and by the station that needs them.
struct Tally<'a> {
    model: &'a Model,
    total: usize,
    by_station: Vec<usize>,
}

impl Plan {
    /// How many rules, tests and numbers it has on `model`.
    pub fn size(&self, model: &Model) -> Size {
        let stations = model.line().map_or(1, |line| line.stations().len());
        let mut tally = Tally { model, total: 0, by_station: vec![0; stations] };
        let mut size = Size { rules: self.policy.rules(), ..Size::default() };
        if let Some(line) = model.line().filter(|_| self.wip.is_some()) {
            size.tests += 1;
            tally.add(1, line.steps().iter().flat_map(|step| step.loads.iter().copied()));
        }
        for (switch, tree) in &self.policy.switches {
            size.tests += tree.rules();
            let drawn = tree.leaves().into_iter().flatten().filter(|&&s| s > 0.0 && s < 1.0);
            tally.add(tree.rules() + drawn.count(), switch.iter().filter_map(|a| a.transition()));
        }
        if let Some(ranking) = &self.policy.ranking {
            size.holds = ranking.holds();
            size.tests += ranking.exceptions.iter().map(|e| e.conditions.len()).sum::<usize>();
            tally.add_ranking(ranking);
        }
        let most_numbers = tally.by_station.into_iter().max().unwrap_or(0);
        Size { numbers: tally.total, most_numbers, ..size }
    }
}

impl Tally<'_> {
    /// Numbers that each station of `actions` needs.
    fn add(&mut self, numbers: usize, actions: impl Iterator<Item = TransitionId>) {
        let station = |action| self.model.line().map_or(0, |line| line.station_of(action));
        let mut stations: Vec<_> = actions.map(station).collect();
        stations.sort_unstable();
        stations.dedup();
        for station in stations {
            self.by_station[station] += numbers;
        }
        self.total += numbers;
    }

    fn add_ranking(&mut self, ranking: &Ranking) {
        for exception in &ranking.exceptions {
            let numbers =
                exception.conditions.len() + usize::from(exception.effect != Effect::Hold);
            self.add(numbers, exception.actions.iter().copied());
        }
        for term in &ranking.terms {
            let counted = term.counts.iter().filter(|(_, count)| !count.places.is_empty());
            self.add(1, counted.map(|&(action, _)| action));
        }
        if !ranking.terms.is_empty() {
            let (net, line) = (self.model.net(), self.model.line());
            let at_once = line.map(|line| line.uncontested()).unwrap_or_default();
            for action in net.transition_ids().filter(|&id| net[id].is_decision()) {
                if at_once.binary_search(&action).is_err() {
                    self.add(1, [action].into_iter());
                }
            }
        }
    }
}
