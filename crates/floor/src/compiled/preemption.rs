//! The tables for preemption, and when the stations that preempt can each be reviewed alone.
//!
//! By the net, every event interrupts all their services, and the rule chooses afresh. That takes a
//! firing and a choice for each busy server. But in an open network of queues a start takes nothing that
//! another station could use. If the rule also makes every move first, and counts nothing that a start
//! changes, then it comes to the same if only the stations whose counts have changed compare what they
//! serve with what waits.

use parsched_crl::Role;

use super::{Block, CompiledLine, Firing, LANES, Whereabouts};

/// The services of one step that can be interrupted. Numbers are positions among the compiled line's.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Interruption {
    /// The firing that interrupts one, and the action that resumes it.
    pub firing: usize,
    pub start: usize,
    /// The counter of its waiting jobs.
    pub queue: usize,
}

impl CompiledLine {
    /// The last firings are theirs.
    pub(super) fn add_interruptions(&mut self, all: &[parsched_crl::Interruption]) {
        let mut last_station = None;
        for (index, (firing, found)) in (self.firings.len() - all.len()..).zip(all).enumerate() {
            let station = self.line.station_of(found.start);
            let waiting = self.line.steps()[found.step].waiting.expect("it has a queue");
            let queue = self.counter(waiting);
            self.interruptions.push(Interruption {
                firing,
                start: self.action(found.start),
                queue,
            });
            for service in self.services.iter_mut().filter(|service| service.step == found.step) {
                service.interruption = Some(index);
            }
            match self.preempting.last_mut().filter(|_| last_station == Some(station)) {
                Some(range) => range.end += 1,
                None => self.preempting.push(index..index + 1),
            }
            last_station = Some(station);
        }
    }

    /// Sets what each firing [unsettles](Firing::unsettles), from the sums that each action's rules read.
    pub(crate) fn watch(&mut self, reads: impl Fn(usize) -> Vec<usize>) {
        for (station, range) in self.preempting.iter().enumerate() {
            let here = &self.interruptions[range.clone()];
            let sums: Vec<_> = here.iter().flat_map(|step| reads(step.start)).collect();
            for firing in &mut self.firings {
                let is_fed = here.iter().any(|step| firing.to == Whereabouts::Queue(step.queue));
                let is_mended = matches!(firing.role, Role::Repair { .. });
                let changes = |&(index, block): &(usize, Block)| {
                    sums.iter().any(|sum| sum / LANES == index && block[sum % LANES] != 0)
                };
                if is_fed || is_mended || firing.counts.iter().any(changes) {
                    firing.unsettles |= 1 << (station % 64);
                }
            }
        }
    }

    /// Whether the stations that preempt can each be reviewed alone, given for each action whether the
    /// rule always takes it before any start.
    pub(crate) fn is_separable(&self, goes_first: impl Fn(usize) -> bool) -> bool {
        let takes_a_server = |firing: &Firing| {
            firing.begins.is_some_and(|at| self.services[at].interruption.is_some())
        };
        let mut actions = self.firings[..self.actions].iter().enumerate();
        // Without arrivals, an interruption could leave the line idle, and so make holds void.
        !self.arrivals.is_empty()
            && actions.all(|(action, firing)| {
                self.is_plain_start(action) || (goes_first(action) && !takes_a_server(firing))
            })
    }

    /// Whether it only takes a job from its queue and a server.
    pub(crate) fn is_plain_start(&self, action: usize) -> bool {
        let (firing, mut changes) = (&self.firings[action], 0);
        firing.changes.for_each(|change| changes += usize::from(change.delta != 0));
        matches!(firing.role, Role::Start { .. })
            && changes == 3
            && firing.slacks.len() + firing.lone_slacks.len() + firing.counts.len() == 0
    }
}
