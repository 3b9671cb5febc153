//! From a net to other tools' files.

mod formula;
mod identifiers;
mod pnml;
mod pnpro;
mod prism;
mod xml;

use parsched_draw::{ArcBends, Point};
use parsched_net::{Arc, Net, Transition};

pub use pnml::write_pnml;
pub use pnpro::write_pnpro;
pub use prism::write_prism;

/// A file's content.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Written {
    /// The text, to be saved as UTF-8.
    pub text: String,
    /// What the format's own tools will not see, or will see in another form.
    pub warnings: Vec<String>,
}

/// Why a format cannot hold a net without changing its behaviour.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{message}")]
#[non_exhaustive]
pub struct Unwritable {
    /// The part of the net and the cause.
    pub message: String,
}

impl Unwritable {
    fn new(message: impl Into<String>) -> Self {
        Self { message: parsched_text::one_line(&message.into()) }
    }

    fn check_places(net: &Net) -> Result<(), Self> {
        if net.places().is_empty() { Err(Self::new("the net has no places")) } else { Ok(()) }
    }

    /// Says which part of the net is meant.
    fn of(self, owner: &str) -> Self {
        Self::new(format!("{owner}: {}", self.message))
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Side {
    Input,
    Output,
    Inhibitor,
}

impl Side {
    /// The tail and the head of an arc.
    fn ends<'a>(self, place: &'a str, transition: &'a str) -> (&'a str, &'a str) {
        if self == Self::Output { (transition, place) } else { (place, transition) }
    }
}

/// The arcs of a transition, each with its corners.
fn arcs(
    transition: &Transition,
    bends: ArcBends,
) -> impl Iterator<Item = (Side, &Arc, Vec<Point>)> {
    let sides = [
        (Side::Input, &transition.inputs, bends.inputs),
        (Side::Output, &transition.outputs, bends.outputs),
        (Side::Inhibitor, &transition.inhibitors, bends.inhibitors),
    ];
    sides.into_iter().flat_map(|(side, arcs, bends)| {
        arcs.iter().zip(bends).map(move |(arc, bends)| (side, arc, bends))
    })
}
