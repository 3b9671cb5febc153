//! The allotments of a total, their neighbours, and the line that each makes.

use parsched_crl::{Line, LineNet, Room};
use parsched_net::{Control, Stop};

/// The places of each room.
pub(super) type Places = Vec<u32>;

pub(super) struct Space<'a> {
    line: &'a Line,
    rooms: &'a [Room],
    /// The rooms that may get places.
    open: Vec<usize>,
    total: u32,
    pub control: Control,
}

impl<'a> Space<'a> {
    pub(super) fn new(line: &'a Line, rooms: &'a [Room], total: u32, control: &Control) -> Self {
        assert!(!rooms.is_empty() && total >= rooms.iter().map(|room| room.least).sum());
        let mut open: Vec<_> = (0..rooms.len()).filter(|&at| rooms[at].is_used).collect();
        if open.is_empty() {
            open.push(0);
        }
        Self { line, rooms, open, total, control: control.clone() }
    }

    pub(super) fn stations(&self) -> usize {
        self.open.len()
    }

    pub(super) fn least(&self) -> Places {
        self.rooms.iter().map(|room| room.least).collect()
    }

    /// The places beyond the least.
    pub(super) fn free(&self) -> u32 {
        self.total - self.least().iter().sum::<u32>()
    }

    pub(super) fn has_all(&self, places: &[u32]) -> bool {
        places.iter().sum::<u32>() == self.total
    }

    pub(super) fn even(&self) -> Places {
        let (mut places, count) = (self.least(), self.open.len() as u32);
        for (number, &at) in (0..).zip(&self.open) {
            places[at] += (self.free() + number) / count;
        }
        places
    }

    /// That of the line as it is, if it has the total.
    pub(super) fn given(&self) -> Option<Places> {
        let places: Option<Places> = self.rooms.iter().map(|room| room.places).collect();
        places.filter(|places| self.has_all(places))
    }

    /// How many have as many places as `places`.
    pub(super) fn count(&self, places: &[u32]) -> f64 {
        let free = f64::from(places.iter().sum::<u32>() - self.least().iter().sum::<u32>());
        (1..self.open.len()).fold(1.0, |ways, k| ways * (free + k as f64) / k as f64).round()
    }

    /// All of those.
    pub(super) fn all(&self, places: &[u32]) -> Vec<Places> {
        let least = self.least();
        let mut partial = vec![(places.iter().sum::<u32>() - least.iter().sum::<u32>(), least)];
        for (number, &at) in self.open.iter().enumerate() {
            let is_last = number + 1 == self.open.len();
            let ways = |(left, places): (u32, Places)| {
                (if is_last { left } else { 0 }..=left)
                    .map(move |more| (left - more, changed(&places, at, more.into())))
            };
            partial = partial.into_iter().flat_map(ways).collect();
        }
        partial.into_iter().map(|(_, places)| places).collect()
    }

    /// The smallest buffers come first, so that places are spread where none gains by itself.
    pub(super) fn additions(&self, places: &[u32], more: u32) -> Vec<Places> {
        let mut open = self.open.clone();
        open.sort_by_key(|&at| places[at]);
        open.into_iter().map(|at| changed(places, at, more.into())).collect()
    }

    pub(super) fn removals(&self, places: &[u32], fewer: u32) -> Vec<Places> {
        self.donors(places, fewer).map(|at| changed(places, at, -i64::from(fewer))).collect()
    }

    /// Each way to take `step` places from one station to another.
    pub(super) fn moves(&self, places: &[u32], step: u32) -> Vec<Places> {
        let onward = |fewer: Places| self.additions(&fewer, step);
        let all = self.removals(places, step).into_iter().flat_map(onward);
        all.filter(|other| other != places).collect()
    }

    fn donors(&self, places: &[u32], fewer: u32) -> impl Iterator<Item = usize> {
        (0..places.len()).filter(move |&at| places[at] >= self.rooms[at].least + fewer)
    }

    /// Under its own supervisor; `None` if it is no valid line.
    pub(super) fn line(&self, places: &[u32]) -> Result<Option<LineNet>, Stop> {
        self.control.check()?;
        self.unsupervised(places)
            .ok()
            .map(|line| LineNet::synthesise(&line, &self.control))
            .transpose()
    }

    pub(super) fn unsupervised(&self, places: &[u32]) -> Result<Line, parsched_text::Faults> {
        let cells: Vec<_> = self.rooms.iter().zip(places).map(|(room, &n)| room.cell(n)).collect();
        self.line.with_cells(&cells).map(|table| table.line)
    }
}

fn changed(places: &[u32], at: usize, by: i64) -> Places {
    let mut places = places.to_vec();
    places[at] = (i64::from(places[at]) + by) as u32;
    places
}
