//! Refinement of a GSPN's random switches to their real conflicts, from one marking alone.
//!
//! After Li and Reveliotis, *Designing parsimonious scheduling policies for complex resource
//! allocation systems through concurrency theory*:
//!
//! | paper | here |
//! |---|---|
//! | E_u(m), the enabled untimed transitions | [`Refiner::options`] |
//! | R^u_T(m), the untimed tangible reach | [`Refiner::reach`] |
//! | Ẽ_u(m), Algorithm 1 | [`Refiner::refine`] |
//! | Proposition 4, corrected | [`commutes_to_front`] |
//! | Proposition 5 | [`is_structurally_free`] |
//!
//! ```
//! use parsched_net::packed::PackedNet;
//! use parsched_net::{NetBuilder, Place, Transition};
//! use parsched_refine::{Action, Refiner};
//!
//! // `a` and `b` contend for one token; `c` concerns neither.
//! let mut net = NetBuilder::new("example");
//! let [p, q] = ["p", "q"].map(|name| net.place(Place::new(name).tokens(1)));
//! let [x, y] = ["x", "y"].map(|name| net.place(Place::new(name)));
//! let a = net.transition(Transition::decision("a").input(p, 1).output(x, 1));
//! let b = net.transition(Transition::decision("b").input(p, 1).output(y, 1));
//! let c = net.transition(Transition::decision("c").input(q, 1));
//! let packed = PackedNet::new(&net.build()?);
//!
//! let mut refiner = Refiner::new(&packed);
//! let mut marking = packed.initial();
//! assert_eq!(refiner.refine(&marking)?, [Action::Fire(c)]);
//! packed.fire(&mut marking, c)?;
//! assert_eq!(refiner.refine(&marking)?, [Action::Fire(a), Action::Fire(b)]);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod action;
mod cover;
mod error;
mod facts;
mod locality;
mod propositions;
mod refiner;
mod stubborn;
mod unfolding;

pub use action::{Action, Outcome};
pub use error::{MAX_UNTIMED_RUN, RefineError};
pub use facts::paid_transitions;
pub use propositions::{commutes_to_front, is_structurally_free};
pub use refiner::Refiner;
