//! Choosing, for each loop of stations, the most permissive method that is affordable.

use super::design::{Design, MAX_INEQUALITIES, Method};
use super::routes::Routes;
use super::{cautious, deadlock_sets, enumeration};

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
        .unwrap_or_else(|| cautious::supervise(routes, effort, supervise))
}
