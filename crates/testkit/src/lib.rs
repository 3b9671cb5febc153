//! Random and sketched nets, and random lines, for the workspace's tests. Use it as a dev-dependency, by path alone.
//!
//! ```
//! use parsched_net::Transition;
//! use parsched_testkit::{Features, random_net, reachable, sketch};
//!
//! let pairs = sketch("single=4", [(Transition::timed("join", 1), "2*single -> pair")]);
//! assert_eq!(reachable(&pairs).len(), 3);
//! assert_eq!(random_net(7, Features::ALL), random_net(7, Features::ALL));
//! ```

mod cells;
mod lines;
mod random;
pub mod reader;
mod sketch;

pub use cells::{Cell, CellStation, CellStep, RESOURCES};
use indexmap::IndexSet;
pub use lines::{LineFeatures, random_line, random_line_table, with_demand};
use parsched_net::{Marking, Net};
pub use random::{Features, random_net, random_nets};
pub use sketch::sketch;

/// The reachable markings of a bounded net, breadth first, by the plain firing rule.
pub fn reachable(net: &Net) -> IndexSet<Marking> {
    let mut found = IndexSet::from([net.initial_marking()]);
    let mut next = 0;
    while let Some(marking) = found.get_index(next).cloned() {
        let enabled = net.enabled(&marking).expect("the net's expressions are defined");
        found.extend(enabled.iter().map(|&t| net.fire(&marking, t).expect("it is enabled")));
        next += 1;
    }
    found
}
