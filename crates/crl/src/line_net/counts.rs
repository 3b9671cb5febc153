//! What a person on the floor can count, for rules to test.

use std::ops::Range;

use indexmap::IndexMap;
use parsched_net::{Count, PlaceId};

use super::{LineNet, Operation, OperationKind, StepNodes, labels};

/// Longer ranges of steps are left out once there would be more counts of ranges than this. More
/// give rules more to test, and slow every search for one.
const MAX_RANGES: usize = 160;

impl LineNet {
    /// Distinct counts, the simplest first. None tells the phases of a service apart.
    pub fn counts(&self) -> Vec<Count> {
        let mut counts = self.counts_of_jobs();
        counts.extend(self.counts_outside());
        counts.extend(self.counts_by_progress());
        counts.extend(self.counts_by_chance());
        counts.extend(self.counts_of_equipment());
        counts.extend(self.counts_of_turns());
        counts.extend(self.counts_of_ranges());
        let mut distinct = IndexMap::new();
        for count in counts.into_iter().filter(|count| !count.places.is_empty()) {
            distinct.entry(count.places.clone()).or_insert(count);
        }
        distinct.into_values().collect()
    }

    fn places_of(&self, steps: impl Iterator<Item = usize>) -> impl Iterator<Item = PlaceId> {
        steps.flat_map(|step| self.steps()[step].places())
    }

    fn counts_of_jobs(&self) -> Vec<Count> {
        let line = self.line();
        let mut counts = Vec::new();
        for (step, nodes) in line.steps().iter().zip(self.steps()) {
            counts.push(Count::new(format!("jobs at {}", step.name), nodes.places()));
        }
        for (index, station) in line.stations().iter().enumerate() {
            counts.push(Count::new(
                format!("jobs at {}", station.name),
                self.places_of(line.steps_at(index)),
            ));
        }
        let in_line = |steps: Range<usize>| {
            self.steps()[steps].iter().flat_map(StepNodes::places_with_transfers)
        };
        counts.push(Count::new("jobs in the line", in_line(0..line.steps().len())));
        for product in line.products() {
            let label = format!("jobs of {} in the line", product.name);
            counts.push(Count::new(label, in_line(product.steps.clone())));
        }
        counts
    }

    fn counts_outside(&self) -> impl Iterator<Item = Count> {
        let places = self.shared.nodes.outside.iter().flatten();
        places.map(|&place| Count::new(self.net()[place].words(), [place]))
    }

    fn counts_by_progress(&self) -> Vec<Count> {
        let line = self.line();
        let mut counts = Vec::new();
        for (step, nodes) in line.steps().iter().zip(self.steps()) {
            let name = &step.name;
            // A station that preempts chooses as if all its jobs were waiting.
            if line.stations()[step.station].preempts {
                counts.push(Count::new(format!("unfinished jobs at {name}"), nodes.unfinished()));
            } else {
                counts.push(Count::new(format!("jobs waiting for {name}"), nodes.waiting));
                counts.push(Count::new(format!("jobs in service at {name}"), nodes.on_servers()));
            }
            counts.push(Count::new(format!("jobs done with {name}"), nodes.finished()));
        }
        for (index, station) in line.stations().iter().enumerate() {
            let (name, steps) =
                (&station.name, line.steps_at(index).map(|step| &self.steps()[step]));
            let unfinished = steps.clone().flat_map(StepNodes::unfinished);
            counts.push(Count::new(format!("unfinished jobs at {name}"), unfinished));
            counts.push(Count::new(
                format!("finished jobs at {name}"),
                steps.flat_map(StepNodes::finished),
            ));
        }
        counts
    }

    /// What chance has done: the servers that are down, and where finished jobs are bound.
    fn counts_by_chance(&self) -> Vec<Count> {
        let line = self.line();
        let mut counts = Vec::new();
        for (index, station) in line.stations().iter().enumerate() {
            let down =
                line.steps_at(index).flat_map(|step| self.steps()[step].down.iter().copied());
            counts.push(Count::new(format!("servers down at {}", station.name), down));
        }
        for (step, nodes) in self.steps().iter().enumerate() {
            for (outcome, &place) in nodes.done_by_outcome.iter().enumerate() {
                counts.push(Count::new(labels::done(line, step, outcome), place));
            }
        }
        counts
    }

    /// What servers are set up for, what waits for each family, and where resources are.
    fn counts_of_equipment(&self) -> Vec<Count> {
        let (line, mut counts) = (self.line(), Vec::new());
        for (index, station) in line.stations().iter().enumerate() {
            let (name, here) = (&station.name, line.steps_at(index));
            for (family, (words, &idle)) in
                station.families.iter().zip(self.set_up(index)).enumerate()
            {
                let steps = here
                    .clone()
                    .filter(|&step| line.steps()[step].equipment.family == Some(family));
                let waiting = steps.filter_map(|step| self.steps()[step].waiting);
                counts.push(Count::new(
                    format!("jobs of the family {words} waiting at {name}"),
                    waiting,
                ));
                counts.push(Count::new(self.net()[idle].words(), [idle]));
            }
            let is_unloadable = |wait: &&Operation| {
                wait.kind == OperationKind::AwaitUnload && line.steps()[wait.step].station == index
            };
            let waits =
                self.operations().iter().filter(is_unloadable).flat_map(Operation::all_places);
            counts.push(Count::new(format!("servers waiting to be unloaded at {name}"), waits));
        }
        for resource in self.resources() {
            let places = resource.spots.iter().map(|&(_, place)| place);
            counts.extend(
                [resource.free]
                    .into_iter()
                    .chain(places)
                    .map(|at| Count::new(self.net()[at].words(), [at])),
            );
        }
        counts
    }

    fn counts_of_turns(&self) -> Vec<Count> {
        let (line, ring) = (self.line(), self.turns());
        let mut counts = Vec::new();
        for (index, product) in line.products().iter().enumerate() {
            let turns = ring.iter().zip(line.turns()).filter(|&(_, &turn)| turn == index);
            let label = format!("jobs of {} next in the mix", product.name);
            counts.push(Count::new(label, turns.map(|(&place, _)| place)));
        }
        for (number, &place) in (1..).zip(ring).take(MAX_RANGES / 10) {
            counts.push(Count::new(format!("releases due at turn {number} of the mix"), [place]));
        }
        counts
    }

    /// For each stretch of a route: the jobs at it, and the jobs between its first and last finish.
    fn counts_of_ranges(&self) -> Vec<Count> {
        let steps = self.line().steps();
        let mut counts = Vec::new();
        for length in 2..=steps.len() {
            let ranges = (0..=steps.len() - length).map(|start| start..start + length);
            let ranges: Vec<_> = ranges.filter(|range| self.is_stretch(range)).collect();
            if length > 2 && counts.len() + 2 * ranges.len() > MAX_RANGES {
                break;
            }
            for range in ranges {
                let (first, last) = (range.start, range.end - 1);
                let (from, to) = (&steps[first].name, &steps[last].name);
                let label = match (from.strip_prefix("stage "), to.strip_prefix("stage ")) {
                    (Some(from), Some(to)) => {
                        format!("jobs at stages {} to {to}", from.split(' ').next().unwrap_or(from))
                    }
                    _ => format!("jobs from {from} to {to}"),
                };
                counts.push(Count::new(label, self.places_of(range)));
                let between =
                    self.places_of(first + 1..last).chain(self.steps()[last].unfinished());
                let label = format!("jobs that have finished {from} but not {to}");
                counts.push(Count::new(label, between.chain(self.steps()[first].finished())));
            }
        }
        counts
    }

    /// Whether jobs enter the range only at its first step and leave it only from its last, so
    /// that "from here to there" has one meaning. Scrap may leave anywhere, and a job may return to
    /// the first step from the last.
    fn is_stretch(&self, range: &Range<usize>) -> bool {
        let steps = self.line().steps();
        let stays = |step: usize| {
            !steps[step].next.is_empty()
                && steps[step].next.iter().all(|next| range.contains(next))
                && steps[step].outcomes.iter().all(|outcome| !outcome.may_end)
        };
        let is_fed_from_inside = |step: usize| {
            !steps[step].first
                && self.steps()[step].moves.iter().all(|(from, _)| range.contains(from))
        };
        (range.start..range.end - 1).all(|step| stays(step) && is_fed_from_inside(step + 1))
    }
}
