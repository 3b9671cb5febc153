//! Reading the tables from a line's net.

use std::collections::BTreeMap;

use indexmap::IndexSet;
use parsched_crl::{LineNet, Role};
use parsched_net::{PlaceId, TransitionId};
use rand::{RngCore, SeedableRng};

use super::gates::{Counters, Gating};
use super::{CompiledLine, Firing, LANES, Service, Sum, Whereabouts};
use crate::MAX_JOBS;
use crate::sampler::{Sampler, Stream};

/// Under a supervisor of more than a few blocks, up to this many changes in one are made singly.
/// An inequality for each pair of stations, say, has no order that puts a firing's together.
const FEW_BLOCKS: usize = 8;
const NEARLY_ALONE: usize = 3;
/// A count of more places than this is a station's rather than a step's, and is kept with its like.
const FEW_PLACES: usize = 4;

impl CompiledLine {
    /// Also keeps each of `counts`, and returns their positions among the sums.
    pub(crate) fn new(given: &LineNet, counts: &[Sum]) -> (Self, Vec<usize>) {
        let has_limit = given.max_jobs() < u32::MAX;
        let limit = if has_limit { given.max_jobs() } else { MAX_JOBS };
        let cap = given.cap().map_or(limit, |cap| cap.min(limit));
        let line = given.without_interruptions().with_cap(Some(cap));
        let counters = Counters::of(&line);
        let mut transitions: Vec<_> = line.net().transition_ids().collect();
        transitions.retain(|&id| line.net()[id].is_decision());
        let actions = transitions.len();
        let gating = Gating::new(&line, &counters, &transitions);
        let services = services(&line, &mut transitions);

        let arrivals = arrivals(&line, &mut transitions);
        let first_phases = first_phases(&line);
        let effect = |&id: &TransitionId| -> Vec<_> {
            let effect = line.net()[id].effect().expect("a line's arcs are constant");
            effect.into_iter().map(|(p, delta)| (first_phases[p.index()], delta as i32)).collect()
        };
        let mut effects: Vec<_> = transitions.iter().map(effect).collect();
        let mut interruptions = line.interruptions();
        interruptions.sort_by_key(|interruption| line.station_of(interruption.start));
        for interruption in &interruptions {
            transitions.push(interruption.start);
            effects.push(
                interruption.effect.iter().map(|&(place, delta)| (place, delta as i32)).collect(),
            );
        }
        let (sums, supervisor_blocks, positions_of_counts) = sums(&line, &effects, counts);
        let mut compiled = Self {
            is_room_a_limit: !has_limit && given.cap() != Some(cap),
            release: None,
            line,
            counters: counters.all.into_keys().collect(),
            positions: counters.positions,
            queues: counters.queues,
            tallied: counters.tallied,
            gating,
            sums,
            supervisor_blocks,
            firings: Vec::new(),
            actions,
            services,
            arrivals,
            interruptions: Vec::new(),
            preempting: Vec::new(),
        };
        compiled.firings = compiled.firings(&transitions, &effects);
        compiled.add_interruptions(&interruptions);
        (compiled, positions_of_counts)
    }

    fn firings(&self, ids: &[TransitionId], effects: &[Vec<(PlaceId, i32)>]) -> Vec<Firing> {
        let mut sums_of = vec![Vec::new(); self.line.net().places().len()];
        for (sum, places) in self.sums.iter().enumerate() {
            for &(place, weight) in places {
                sums_of[place.index()].push((sum, weight));
            }
        }
        let mut stream = Stream::seed_from_u64(0);
        let keys: Vec<_> = self.counters.iter().map(|_| stream.next_u64()).collect();
        let rewards = self.line.net().impulses();
        let (mut firings, holders) = (Vec::new(), self.holders());
        let service_of: BTreeMap<_, _> =
            self.services.iter().map(|service| service.operation).zip(0..).collect();
        for (&transition, effect) in ids.iter().zip(effects) {
            let role = self.line.role(transition);
            let details = self.line.details(transition);
            let mut from = if matches!(role, Role::Load { .. }) {
                Whereabouts::Outside
            } else {
                Whereabouts::Nowhere
            };
            let (mut gathers, mut spreads, mut ranges) = (0, Vec::new(), Vec::new());
            let (mut changes, mut blocks, mut hash) = (Vec::new(), BTreeMap::new(), 0_u64);
            for &(place, delta) in effect {
                for (sum, weight) in &sums_of[place.index()] {
                    blocks.entry(sum / LANES).or_insert([0; LANES])[sum % LANES] += weight * delta;
                }
                let Some(counter) = self.counters.get_index_of(&place) else { continue };
                hash = hash.wrapping_add(keys[counter].wrapping_mul(delta as u64));
                let first = changes.len();
                changes.extend_from_slice(&self.gating.above_zero[counter]);
                changes[first].delta = delta;
                ranges.extend_from_slice(&self.gating.ranges[counter]);
                match holders[counter] {
                    Whereabouts::Nowhere => {}
                    holder if delta < 0 => (from, gathers) = (holder, delta.unsigned_abs() - 1),
                    holder => spreads.extend(std::iter::repeat_n(holder, delta as usize)),
                }
            }
            let (mut slacks, mut counts, mut lone_slacks) = (Vec::new(), Vec::new(), Vec::new());
            for (index, block) in blocks {
                let lanes = ((index * LANES) as u32..).zip(block).filter(|&(_, delta)| delta != 0);
                match (lanes.clone().count(), index < self.supervisor_blocks) {
                    (0, _) => {}
                    (_, false) => counts.push((index, block)),
                    (..=NEARLY_ALONE, true) if self.supervisor_blocks > FEW_BLOCKS => {
                        lone_slacks.extend(lanes)
                    }
                    (_, true) => slacks.push((index, block)),
                }
            }
            lone_slacks.sort_by_key(|&(_, delta)| delta);
            spreads.extend(std::iter::repeat_n(
                Whereabouts::Outside,
                (details.good + details.scrap) as usize,
            ));
            let to = spreads.first().copied().unwrap_or(Whereabouts::Nowhere);
            if spreads.len() == 1 {
                spreads.clear();
            }
            let begins = details.begins.and_then(|operation| service_of.get(&operation).copied());
            let changes = changes.into_iter().collect();
            let reward = self.line.net().reward_sign() * rewards[transition.index()];
            let line = self.line.line();
            let holding_cost = line.products()[line.steps()[role.step()].product].holding_cost;
            firings.push(Firing {
                transition,
                role,
                from,
                to,
                gathers,
                spreads,
                begins,
                ranges,
                reward,
                holding_cost,
                unsettles: 0,
                changes,
                slacks,
                counts,
                lone_slacks,
                hash,
            });
        }
        firings
    }

    /// For each counter, where the jobs are that it holds. One that merely counts them holds none.
    fn holders(&self) -> Vec<Whereabouts> {
        let mut holders = vec![Whereabouts::Nowhere; self.counters.len()];
        let outside = (0..self.line.line().products().len()).filter_map(|at| self.line.outside(at));
        for place in self
            .line
            .steps()
            .iter()
            .flat_map(|step| step.finished().chain(step.waiting))
            .chain(outside)
        {
            holders[self.counter(place)] = Whereabouts::Queue(self.counter(place));
        }
        for operation in self.line.operations().iter().filter(|operation| operation.has_jobs()) {
            for counter in
                operation.all_places().filter_map(|place| self.counters.get_index_of(&place))
            {
                holders[counter] = if operation.time.is_some() {
                    Whereabouts::Service
                } else {
                    Whereabouts::Queue(counter)
                };
            }
        }
        holders
    }
}

/// Adds to `transitions` one timed transition for each thing that can happen to an operation.
fn services(line: &LineNet, transitions: &mut Vec<TransitionId>) -> Vec<Service> {
    let mut services = Vec::new();
    for (index, operation) in line.operations().iter().enumerate() {
        let (Some(time), step) = (operation.time, &line.line().steps()[operation.step]) else {
            continue;
        };
        let (mut finishes, mut chance) = (Vec::new(), 0.0);
        for &(share, end) in &operation.ends {
            chance += share;
            finishes.push((chance, transitions.len()));
            transitions.push(end);
        }
        let breakdowns = operation.breakdown.and(line.line().stations()[step.station].breakdowns);
        let breakdowns = breakdowns.map(|breakdowns| (breakdowns, transitions.len()));
        transitions.extend(operation.breakdown.into_iter().flatten());
        let sampler = Sampler::of(time, step);
        services.push(Service {
            step: operation.step,
            operation: index,
            sampler,
            finishes,
            breakdowns,
            interruption: None,
        });
    }
    services
}

/// Adds those of the arrivals to `transitions`.
fn arrivals(line: &LineNet, transitions: &mut Vec<TransitionId>) -> Vec<(usize, f64)> {
    let mut arrivals = Vec::new();
    for id in line.net().transition_ids() {
        let Role::Arrive { step } = line.role(id) else { continue };
        let rate = line.line().products()[line.line().steps()[step].product].arrivals;
        arrivals.extend(rate.map(|rate| (transitions.len(), rate.recip())));
        transitions.push(id);
    }
    arrivals
}

/// For each place, the first phase if it is a phase, and else the place itself.
fn first_phases(line: &LineNet) -> Vec<PlaceId> {
    let mut first: Vec<_> = line.net().place_ids().collect();
    for phases in
        line.operations().iter().flat_map(|operation| [&operation.places, &operation.down])
    {
        for phase in phases {
            first[phase.index()] = phases[0];
        }
    }
    first
}

/// The sums, the blocks that the supervisor's fill, and the position of each of `counts`.
///
/// They are ordered by where along the routes they first change, so that a firing touches
/// few blocks however long the line is.
fn sums(
    line: &LineNet,
    effects: &[Vec<(PlaceId, i32)>],
    counts: &[Sum],
) -> (Vec<Sum>, usize, Vec<usize>) {
    let mut spans = vec![None; line.net().places().len()];
    for (firing, effect) in effects.iter().enumerate() {
        for (place, _) in effect {
            spans[place.index()].get_or_insert(firing);
        }
    }
    let span = |sum: &Sum| {
        let firings = sum.iter().filter_map(|(place, _)| spans[place.index()]);
        (firings.clone().count() > FEW_PLACES, firings.min())
    };
    let mut sums: Vec<_> = line.monitors().iter().map(|&monitor| vec![(monitor, 1)]).collect();
    sums.sort_by_cached_key(span);
    let blocks = sums.len().div_ceil(LANES);
    sums.resize(blocks * LANES, Vec::new());

    let mut distinct: IndexSet<&Sum> = counts.iter().collect();
    distinct.sort_by_cached_key(|sum| span(sum));
    let position = |sum| sums.len() + distinct.get_index_of(&sum).expect("it was inserted");
    let positions = counts.iter().map(position).collect();
    sums.extend(distinct.into_iter().cloned());
    sums.resize(sums.len().next_multiple_of(LANES), Vec::new());
    (sums, blocks, positions)
}
