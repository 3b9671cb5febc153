//! Which options an exploration follows.

use parsched_net::Control;
use parsched_net::packed::{PackedNet, Word};
use parsched_refine::{Action, RefineError, Refiner};

/// Says which options to follow at each marking. Each thread works on its own clone.
pub trait Steering: Clone + Send + Sync {
    /// The options to follow at `marking`, each with its probability; none at a tangible marking.
    /// The answer must depend on the marking alone.
    fn steer(&mut self, marking: &[Word]) -> Result<&[(Action, f64)], RefineError>;
}

/// Follows every option, or every refined one.
#[derive(Clone)]
pub(crate) struct AllOptions {
    refiner: Refiner,
    refined: bool,
    options: Vec<(Action, f64)>,
}

impl AllOptions {
    pub(crate) fn new(packed: &PackedNet, refined: bool, control: &Control) -> Self {
        let mut refiner = Refiner::new(packed);
        refiner.obey(control);
        Self { refiner, refined, options: Vec::new() }
    }
}

impl Steering for AllOptions {
    #[inline]
    fn steer(&mut self, marking: &[Word]) -> Result<&[(Action, f64)], RefineError> {
        let refiner = &mut self.refiner;
        let options =
            if self.refined { refiner.refine(marking) } else { refiner.options(marking) }?;
        self.options.clear();
        self.options.extend(options.iter().map(|&action| (action, 1.0 / options.len() as f64)));
        Ok(&self.options)
    }
}
