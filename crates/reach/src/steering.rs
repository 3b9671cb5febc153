//! Which options an exploration follows.

use parsched_net::packed::{PackedNet, Word};
use parsched_net::{Control, TransitionId};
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

/// Follows every option and waiting too, but where a decision is to be taken at once.
#[derive(Clone)]
pub(crate) struct Waiting {
    refiner: Refiner,
    /// By transition.
    is_at_once: Vec<bool>,
    chance: Vec<TransitionId>,
    options: Vec<(Action, f64)>,
}

impl Waiting {
    pub(crate) fn new(packed: &PackedNet, at_once: &[TransitionId]) -> Self {
        let net = packed.net();
        let is_chance = |&id: &TransitionId| !net[id].is_timed() && !net[id].is_decision();
        Self {
            refiner: Refiner::new(packed),
            is_at_once: net.transition_ids().map(|id| at_once.contains(&id)).collect(),
            chance: net.transition_ids().filter(is_chance).collect(),
            options: Vec::new(),
        }
    }
}

impl Steering for Waiting {
    #[inline]
    fn steer(&mut self, marking: &[Word]) -> Result<&[(Action, f64)], RefineError> {
        self.options.clear();
        for &action in self.refiner.options(marking)? {
            if action.transition().is_some_and(|id| self.is_at_once[id.index()]) {
                self.options.clear();
                self.options.push((action, 1.0));
                return Ok(&self.options);
            }
            self.options.push((action, 1.0));
        }
        let packed = self.refiner.packed();
        let mut may_wait = !self.options.is_empty() && packed.can_time_pass(marking)?;
        for &transition in &self.chance {
            may_wait = may_wait && !packed.is_enabled(marking, transition)?;
        }
        self.options.extend(may_wait.then_some((Action::Draw, 1.0)));
        let share = 1.0 / self.options.len() as f64;
        for option in &mut self.options {
            option.1 = share;
        }
        Ok(&self.options)
    }
}
