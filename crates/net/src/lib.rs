//! Generalized stochastic Petri nets: structure, firing, rewards and a RON form.
//!
//! A transition is *timed* (an exponential delay), a *decision* (untimed, chosen by a policy) or
//! a *chance* (untimed, drawn by weight). A marking that enables an untimed transition is
//! *vanishing*; any other is *tangible*.
//!
//! ```
//! use parsched_net::{NetBuilder, Place, Reward, Transition};
//!
//! let mut builder = NetBuilder::new("machine");
//! let idle = builder.place(Place::new("idle").tokens(1));
//! let busy = builder.place(Place::new("busy"));
//! let start = builder.transition(Transition::decision("start").input(idle, 1).output(busy, 1));
//! let end = builder.transition(Transition::timed("end", 2.0).input(busy, 1).output(idle, 1));
//! builder.reward(Reward::throughput(end));
//! let net = builder.build()?;
//!
//! let working = net.fire(&net.initial_marking(), start)?;
//! assert_eq!(working[busy], 1);
//! assert_eq!(net.enabled(&working)?, [end]);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! [`Net`] fires plain markings. The engines use [`packed`], which does the same on bit fields.

mod builder;
mod control;
mod count;
mod expr;
pub mod file;
mod fingerprint;
mod firing;
mod growth;
mod ids;
mod marking;
mod net;
pub mod packed;
mod place;
mod reward;
pub mod syntax;
mod transition;

pub use builder::{InvalidNet, NetBuilder, NetFault, Subject};
pub use control::{Control, Poller, Progress, Stop};
pub use count::Count;
pub use expr::{BinaryOp, Expr, UnaryOp};
pub use firing::FiringError;
pub use ids::{PlaceId, TransitionId};
pub use marking::{MAX_TOKENS, Marking};
pub use net::Net;
pub use place::Place;
pub use reward::Reward;
pub use transition::{Arc, Servers, Timing, Transition};
