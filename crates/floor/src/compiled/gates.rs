//! Which counters a line has, and which actions each of them lets through.

use std::collections::BTreeMap;

use indexmap::IndexMap;
use parsched_crl::{Fill, LineNet};
use parsched_net::{PlaceId, TransitionId};

use super::{Change, GATES, Gate, RangeTest};

/// The counters in their order, each with the gate that it usually has.
pub(super) struct Counters {
    pub all: IndexMap<PlaceId, Option<Gate>>,
    pub positions: usize,
    pub queues: usize,
    pub tallied: usize,
}

#[derive(Debug)]
pub(crate) struct Gating {
    /// All the gates, the further ones too.
    pub gates: usize,
    /// For each counter, the bits that are set while it is above 0. There is at least one entry, to
    /// carry its changes, and none has a `delta`.
    pub above_zero: Vec<Vec<Change>>,
    /// For each counter, what depends on it otherwise.
    pub ranges: Vec<Vec<RangeTest>>,
    /// The words and bits of the short batches. Their gate is shut unless nothing else is possible.
    pub last_resort: Vec<(usize, u64)>,
}

impl Counters {
    pub(super) fn of(line: &LineNet) -> Self {
        let mut all = IndexMap::new();
        let mut add = |places: &mut dyn Iterator<Item = PlaceId>, gate| {
            for place in places {
                all.entry(place).or_insert(gate);
            }
            all.len()
        };

        for step in line.steps() {
            let served = step.in_service.first().into_iter().chain(step.down.first()).copied();
            let others = step
                .waiting
                .into_iter()
                .chain(step.finished())
                .chain(step.brought)
                .chain(step.taken_out);
            add(&mut served.chain(others), Some(Gate::Job));
        }
        let mut outside =
            (0..line.line().products().len()).filter_map(|product| line.outside(product));
        let positions = add(&mut outside, Some(Gate::Job));
        let (waits, operations) =
            (line.operations().iter().filter(|wait| wait.time.is_none()), line.operations().iter());
        let queues = add(&mut waits.map(|wait| wait.places[0]), Some(Gate::Job));
        add(&mut line.turns().iter().copied(), Some(Gate::Job));
        add(
            &mut operations
                .flat_map(|timed| timed.places.first().into_iter().chain(timed.down.first()))
                .copied(),
            None,
        );
        add(
            &mut (0..line.stations().len()).flat_map(|station| line.set_up(station)).copied(),
            None,
        );
        let tallied = add(
            &mut line.resources().iter().flat_map(|robot| &robot.spots).map(|spot| spot.1),
            None,
        );
        for station in line.stations() {
            add(&mut [station.servers].into_iter(), Some(Gate::Server));
            add(&mut [station.slots].into_iter(), Some(Gate::Slot));
        }
        // The monitors are sums, and the other phases count as the first.
        let is_kept =
            |place: &PlaceId| !line.monitors().contains(place) && line.holdings(*place).is_empty();
        let mut rest = line.net().place_ids();
        let room = rest.next_back();
        if line.line().has_equipment() {
            add(&mut rest.filter(is_kept), None);
        }
        add(&mut room.into_iter(), Some(Gate::Cap));
        Self { all, positions, queues, tallied }
    }
}

impl Gating {
    /// Each need of an action takes its counter's usual gate if it can, and else a further one.
    pub(super) fn new(line: &LineNet, counters: &Counters, actions: &[TransitionId]) -> Self {
        let words = actions.len().div_ceil(64);
        let mut above_zero = vec![BTreeMap::new(); counters.all.len()];
        let mut ranges = vec![BTreeMap::new(); counters.all.len()];
        let (mut gates, mut last_resort) = (GATES, Vec::new());
        for (action, &id) in actions.iter().enumerate() {
            let (word, bit) = (|gate: usize| gate * words + action / 64, 1 << (action % 64));
            let weight = |arc: &parsched_net::Arc| arc.weight.as_number().unwrap_or(1.0) as i32;
            let inputs = line.net()[id].inputs.iter().map(|arc| (arc.place, weight(arc), i32::MAX));
            let inhibitors =
                line.net()[id].inhibitors.iter().map(|arc| (arc.place, 0, weight(arc) - 1));
            let (mut is_taken, mut further) = ([false; GATES], GATES);
            for (place, least, most) in inputs.chain(inhibitors) {
                let Some((counter, _, usual)) = counters.all.get_full(&place) else { continue };
                match usual.map(|gate| gate as usize).filter(|&gate| least == 1 && !is_taken[gate])
                {
                    Some(gate) => {
                        is_taken[gate] = true;
                        *above_zero[counter].entry(word(gate) as u32).or_insert(0) |= bit;
                    }
                    None => {
                        *ranges[counter].entry((word(further) as u32, least, most)).or_insert(0) |=
                            bit;
                        further += 1;
                    }
                }
            }
            if line.group_of(id).fill == Some(Fill::Short) {
                last_resort.push((word(further), bit));
                further += 1;
            }
            gates = gates.max(further);
        }
        let changes = |(counter, mut words): (u32, BTreeMap<u32, u64>)| {
            if words.is_empty() {
                words.insert(0, 0);
            }
            words.into_iter().map(|(word, bits)| Change { counter, delta: 0, word, bits }).collect()
        };
        let tests = |(counter, tests): (u32, BTreeMap<_, u64>)| {
            tests
                .into_iter()
                .map(|((word, least, most), bits)| RangeTest { counter, least, most, word, bits })
                .collect()
        };
        let (above_zero, ranges) =
            ((0..).zip(above_zero).map(changes).collect(), (0..).zip(ranges).map(tests).collect());
        Self { gates, above_zero, ranges, last_resort }
    }
}
