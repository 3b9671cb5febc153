//! State transition diagrams of GSPNs, whole or along refined switches.
//!
//! [`explore`] builds a [`Diagram`]; [`census`] only counts, and gives one row of Table 3 in Li and
//! Reveliotis. Both run on all of rayon's threads, with the same result on any number of them.
//!
//! ```
//! use parsched_net::{NetBuilder, Place, Transition};
//! use parsched_reach::{Kind, Options, View, census, explore};
//!
//! let mut net = NetBuilder::new("machine");
//! let idle = net.place(Place::new("idle").tokens(1));
//! let busy = net.place(Place::new("busy"));
//! net.transition(Transition::decision("start").input(idle, 1).output(busy, 1));
//! net.transition(Transition::timed("end", 2.0).input(busy, 1).output(idle, 1));
//! let net = net.build()?;
//!
//! let counts = census(&net, &Options::default())?;
//! assert_eq!((counts.tangible, counts.vanishing), (1, 1));
//!
//! // Starting is no real choice, so the collapsed diagram has only the tangible marking.
//! let diagram = explore(&net, View::Collapsed, &Options::default())?;
//! assert_eq!((diagram.count(Kind::Tangible), diagram.count(Kind::Choice)), (1, 0));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod census;
mod diagnosis;
mod diagram;
mod error;
mod expand;
mod explore;
mod node;
mod numbering;
mod pump;
mod steering;

pub use census::{Census, SwitchCounts, census};
pub use diagram::{Diagram, Edge, Label};
pub use error::ReachError;
pub use explore::{DEFAULT_MAX_STATES, Options, View, explore, explore_steered, explore_waiting};
pub use node::{Kind, Node};
pub use steering::Steering;
