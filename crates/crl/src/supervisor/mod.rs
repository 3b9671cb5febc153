//! Deadlock avoidance by linear inequalities over the number of jobs at each step.
//!
//! A state is *safe* if the line can be emptied from it whatever chance does. Every supervisor made
//! here has weights that are not negative, admits a single job anywhere, never has to forbid the
//! end of a service, and lets the line be emptied from every state that it lets the line reach. So
//! stopping new jobs, as a mix or a cap does, never causes a deadlock.

mod budget;
mod cautious;
mod cover;
mod deadlock_sets;
mod design;
mod doomed_sets;
mod enumeration;
mod general_rules;
mod graph;
mod inequality;
mod loops;
mod positions;
mod routes;
mod separation;
mod state_space;
mod synthesis;
mod trial;
mod waits;

use budget::Budget;
use design::{Design, Method};
pub(crate) use general_rules::{Bookings, CountedStation, Form, GeneralRule, Loop, Recogniser};
pub use inequality::Inequality;
use parsched_net::{Control, Stop};
use positions::Positions;
use serde::{Deserialize, Serialize};
use state_space::{LastSteps, StateSpace};

use crate::line::{Line, Station, Status};

/// The inequalities that keep a line free of deadlock. They depend on its routes and on the room
/// at its stations, but not on times or on the size of a share.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Supervisor {
    methods: Vec<Method>,
    /// Ties the other fields to each other and to the line's routes and slots.
    checksum: String,
    inequalities: Vec<Inequality>,
}

/// Numbers of states, where a state is the number of jobs at each step. Jobs in a `buffer` are
/// counted apart, and so are done jobs by their outcome where chance decides it. The mix and any
/// cap on jobs play no part.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct StateCounts {
    /// Reachable without a supervisor.
    pub reachable: usize,
    /// The line can be emptied from them whatever chance does, and can reach them through such
    /// states alone.
    pub safe: usize,
    /// Reachable under the supervisor.
    pub admitted: usize,
}

/// A stored supervisor does not belong to the line.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[error("the supervisor was made for other routes or slots, or has been edited")]
#[non_exhaustive]
pub struct ForeignSupervisor;

impl Supervisor {
    /// Synthesises the supervisor of `line`. The effort is bounded, and the same line always
    /// gives the same result.
    pub fn new(line: &Line) -> Self {
        Self::synthesise(line, &Control::default()).expect("nothing cancels the synthesis")
    }

    /// Like [`new`](Self::new), but under a `control`. Within about a quarter of a second of its
    /// deadline, it settles for a supervisor that is deadlock-free and
    /// [says that it was cut short](Self::was_cut_short).
    ///
    /// # Errors
    /// Only [`Stop::Cancelled`].
    pub fn synthesise(line: &Line, control: &Control) -> Result<Self, Stop> {
        let line = line.allocation();
        let positions = Positions::of(line);
        let budget = Budget::new(control, !positions.are_steps());
        let Design { cuts, methods } = synthesis::supervise(&positions.routes, &budget);
        if control.check() == Err(Stop::Cancelled) {
            return Err(Stop::Cancelled);
        }
        let mut inequalities: Vec<_> = cuts.iter().map(|cut| positions.inequality(cut)).collect();
        inequalities.sort_by(|a, b| (a.bound(), a).cmp(&(b.bound(), b)));
        tracing::debug!(inequalities = inequalities.len(), ?methods, "supervisor synthesised");
        let methods = methods.into_iter().collect();
        let unsealed = Self { methods, checksum: String::new(), inequalities };
        Ok(Self { checksum: unsealed.checksum_for(line), ..unsealed })
    }

    /// The inequalities, in the order of their monitor places.
    pub fn inequalities(&self) -> &[Inequality] {
        &self.inequalities
    }

    /// Whether it is proven to admit every safe state that the line can reach.
    pub fn is_maximally_permissive(&self) -> bool {
        self.methods.iter().all(|method| method.is_exact())
    }

    /// Whether a deadline ended the synthesis, so that more time may give another supervisor.
    pub fn was_cut_short(&self) -> bool {
        self.methods.contains(&Method::CutShort)
    }

    /// A sentence that says how it was made, and what it gives up.
    pub fn method(&self) -> String {
        let exact = self.is_maximally_permissive();
        let decisive = self.methods.iter().filter(|method| method.is_exact() == exact);
        let clauses = decisive.map(|method| method.clause()).collect::<Vec<_>>().join("; ");
        match (exact, clauses.is_empty()) {
            (true, true) => "No supervisor is needed: this line cannot deadlock.".to_owned(),
            (true, false) => format!("Maximally permissive: {clauses}."),
            (false, _) => format!("Deadlock-free but not maximally permissive: {clauses}."),
        }
    }

    pub(crate) fn count_states(
        &self,
        line: &Line,
        limit: usize,
        control: &Control,
    ) -> Result<Option<StateCounts>, Stop> {
        let line = line.allocation();
        let positions = Positions::of(line);
        let mut routes = positions.routes.clone();
        for (resource, units) in routes.capacities.iter_mut().enumerate() {
            if *units == Station::UNLIMITED {
                match positions.most_held(line, resource) {
                    Some(most) => *units = most,
                    None => return Ok(None),
                }
            }
        }
        let Some(space) = StateSpace::explore(&routes, LastSteps::Counted, limit, control)? else {
            return Ok(None);
        };
        let cuts: Vec<_> = self.inequalities.iter().map(|each| positions.cut(each)).collect();
        let count = |states: &[bool]| states.iter().filter(|&&member| member).count();
        Ok(Some(StateCounts {
            reachable: space.len(),
            safe: count(&space.reached(&space.emptiable(&vec![true; space.len()])?)?.inside),
            admitted: count(&space.reached(&space.satisfying(&cuts)?)?.inside),
        }))
    }

    pub(crate) fn check(&self, line: &Line) -> Result<(), ForeignSupervisor> {
        let line = line.allocation();
        let fits = self.inequalities.iter().all(|inequality| inequality.is_well_formed(line));
        if fits && self.checksum == self.checksum_for(line) {
            Ok(())
        } else {
            Err(ForeignSupervisor)
        }
    }

    /// FNV-1a, which does not change between platforms or releases.
    fn checksum_for(&self, line: &Line) -> String {
        let mut hash: u64 = 0xcbf2_9ce4_8422_2325;
        let mut absorb = |list: &[usize]| {
            let numbers = list.iter().copied().chain([list.len()]);
            for byte in numbers.flat_map(|number| (number as u64).to_le_bytes()) {
                hash = (hash ^ u64::from(byte)).wrapping_mul(0x100_0000_01b3);
            }
        };
        for step in line.steps() {
            absorb(&[
                step.station,
                line.stations()[step.station].slots as usize,
                step.first.into(),
            ]);
            absorb(&step.next);
            // What a plain step lacks adds nothing, so that its checksum is that of stored files.
            let station = &line.stations()[step.station];
            if let Some(places) = station.buffer {
                absorb(&[places as usize, station.servers as usize]);
            }
            for outcome in &step.outcomes {
                if step.outcomes.len() > 1 || (outcome.may_end && !outcome.next.is_empty()) {
                    absorb(&outcome.next);
                    absorb(&[outcome.may_end.into()]);
                }
            }
        }
        absorb(&self.methods.iter().map(|&method| method as usize).collect::<Vec<_>>());
        for inequality in &self.inequalities {
            for (step, weight) in inequality.terms() {
                absorb(&[step, weight as usize]);
            }
            for &(step, status, weight) in inequality.exceptions() {
                let status = match status {
                    Status::Waiting => 0,
                    Status::InService => 1,
                    Status::Done(outcome) => outcome.saturating_add(2),
                };
                absorb(&[step, status, weight as usize]);
            }
            absorb(&[inequality.bound() as usize]);
        }
        format!("{hash:016x}")
    }
}
