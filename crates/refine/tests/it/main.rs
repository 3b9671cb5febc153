//! Tests of refinement.

mod algorithm;
mod cycles;
mod paper;
mod plain;
mod propositions;

use parsched_net::packed::{PackedNet, Word, with_packed};
use parsched_net::{Marking, Net};
use parsched_refine::{RefineError, Refiner};

/// Asks a new refiner about one marking.
fn ask<T>(
    net: &Net,
    marking: &Marking,
    question: impl Fn(&mut Refiner, &[Word]) -> Result<T, RefineError>,
) -> Result<T, RefineError> {
    with_packed(net, |packed: &PackedNet| {
        question(&mut Refiner::new(packed), &packed.pack(marking)?)
    })
}

/// The names of the refined options at the initial marking.
fn refined(net: &Net) -> Result<Vec<&str>, RefineError> {
    ask(net, &net.initial_marking(), |refiner, marking| {
        Ok(refiner.refine(marking)?.iter().map(|action| action.words(net)).collect())
    })
}
