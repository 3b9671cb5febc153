//! Scheduling policies for GSPNs: switches, threshold rules and rankings.
//!
//! At a vanishing marking a [`Policy`] looks at the options that its [`Space`] offers. That set is
//! a *switch*. If the policy has a [`Tree`] for it, the tree's threshold rules lead to a share for
//! each option. For any other switch its [`Ranking`] decides, or else all options are equally
//! likely. So a policy answers at every marking. A ranking that stands alone may also *hold* an
//! action, and so let time pass although something could be done.
//!
//! ```
//! use parsched_net::packed::PackedNet;
//! use parsched_net::{Count, NetBuilder, Place, Transition};
//! use parsched_policy::{Action, Chooser, Policy, Space, Tree};
//!
//! let mut net = NetBuilder::new("router");
//! let job = net.place(Place::new("job").tokens(1));
//! let [left, right] = ["left", "right"].map(|name| net.place(Place::new(name).bound_hint(9)));
//! let to_left = net.transition(Transition::decision("to left").input(job, 1).output(left, 1));
//! let to_right = net.transition(Transition::decision("to right").input(job, 1).output(right, 1));
//! let packed = PackedNet::new(&net.build()?);
//!
//! let mut policy = Policy::uniform(Space::Refined);
//! let rule = Tree::split(Count::new("jobs on the left", [left]), 2, Tree::pure(0, 2), Tree::pure(1, 2));
//! policy.switches.insert(vec![Action::Fire(to_left), Action::Fire(to_right)], rule);
//!
//! let mut chooser = Chooser::new(&packed, &policy)?;
//! assert_eq!(chooser.choose(&packed.initial())?, [(Action::Fire(to_left), 1.0)]);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod chooser;
mod estimate;
mod exception;
mod file;
#[doc(hidden)]
pub mod matrix;
mod policy;
mod ranking;
mod simplex;
mod tree;
mod words;

pub use chooser::Chooser;
pub use estimate::{Doubt, Estimate, Measures};
pub use exception::{Condition, Effect, Exception, Threshold};
pub use file::PolicyForm;
pub use parsched_refine::Action;
pub use policy::{InvalidPolicy, Policy, Space, Switch};
pub use ranking::{Ranking, Scale, Term};
pub use simplex::project;
pub use tree::Tree;
pub use words::{Paragraph, describe, listed, singular};
