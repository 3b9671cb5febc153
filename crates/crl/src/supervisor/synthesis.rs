//! Choosing, for each loop of stations, the most permissive method that is affordable.

use std::collections::BTreeSet;

use serde::{Deserialize, Serialize};

use super::routes::{Cut, Routes};
use super::{Inequality, cautious, deadlock_sets, enumeration};

/// The most inequalities of an exact method in one loop. Each slows every simulated move.
pub(super) const MAX_INEQUALITIES: usize = 1024;

/// Stored in policy files, by name and in checksums by position: only append.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub(super) enum Method {
    DeadlockSets,
    Enumeration,
    DoomedSets,
    Inseparable,
    OneFullStation,
    Reservation,
    JobLimit,
    OneSlotEach,
}

impl Method {
    pub(super) fn is_exact(self) -> bool {
        matches!(self, Self::DeadlockSets | Self::Enumeration | Self::DoomedSets)
    }

    pub(super) fn clause(self) -> &'static str {
        match self {
            Self::DeadlockSets => "one inequality for each set of stations that can deadlock",
            Self::Enumeration => "the unsafe states were enumerated and cut off by inequalities",
            Self::DoomedSets => {
                "one inequality for each smallest set of jobs that is bound to deadlock"
            }
            Self::Inseparable => {
                "no inequality cuts off some unsafe state alone, so some safe states go with it"
            }
            Self::OneFullStation => {
                "too many sets of stations can deadlock, so of the stations that feed each other \
                 only one may be full at a time"
            }
            Self::Reservation => {
                "there are too many states to enumerate, so a job enters some small stations only \
                 with a slot reserved at a station further on"
            }
            Self::JobLimit => {
                "too many sets of jobs can deadlock, so only the small ones have an inequality, \
                 and the jobs at stations that feed each other are limited in number"
            }
            Self::OneSlotEach => {
                "in a loop made mostly of one-slot stations, the others use one slot too"
            }
        }
    }
}

#[derive(Default)]
pub(super) struct Design {
    pub inequalities: Vec<Inequality>,
    pub methods: BTreeSet<Method>,
}

impl Design {
    pub(super) fn new(routes: &Routes, cuts: &[Cut], method: Method) -> Self {
        let inequalities: Vec<_> = cuts.iter().map(|cut| routes.inequality(cut)).collect();
        let is_idle = inequalities.is_empty() && method.is_exact();
        Self { inequalities, methods: (!is_idle).then_some(method).into_iter().collect() }
    }

    pub(super) fn and(mut self, other: Self) -> Self {
        self.inequalities.extend(other.inequalities);
        self.methods.extend(other.methods);
        self
    }
}

/// `effort` is the share that these routes get of the states worth enumerating for one line.
pub(super) fn supervise(routes: &Routes, effort: f64) -> Design {
    let loops = routes.loops();
    let hard = loops.iter().filter(|routes| !deadlock_sets::suffice(routes)).count();
    let designs = loops.iter().map(|routes| supervise_loop(routes, effort / hard.max(1) as f64));
    designs.fold(Design::default(), Design::and)
}

fn supervise_loop(routes: &Routes, effort: f64) -> Design {
    let known = match deadlock_sets::cuts(routes, u32::MAX, MAX_INEQUALITIES) {
        Some(cuts) if deadlock_sets::suffice(routes) => {
            let cuts = enumeration::without_redundant(routes, cuts);
            return Design::new(routes, &cuts, Method::DeadlockSets);
        }
        cuts => cuts.unwrap_or_default(),
    };
    enumeration::supervise(routes, known, effort)
        .unwrap_or_else(|| cautious::supervise(routes, effort))
}
