//! An actor that follows a policy as it is.

use parsched_net::packed::{PackedNet, Word};
use parsched_policy::{Action, Chooser, Policy};

use super::{Actor, OptionSamples};
use crate::SaError;

pub(crate) struct FixedActor(Chooser);

impl FixedActor {
    pub(crate) fn new(packed: &PackedNet, policy: &Policy) -> Result<Self, SaError> {
        Ok(Self(Chooser::new(packed, policy)?))
    }
}

impl Actor for FixedActor {
    fn action_probabilities(
        &mut self,
        marking: &[Word],
        options: &[Action],
        shares: &mut Vec<f64>,
    ) -> Result<(), SaError> {
        let chosen = self.0.choose(marking)?;
        let share =
            |option| chosen.iter().find(|(action, _)| action == option).map_or(0.0, |c| c.1);
        shares.extend(options.iter().map(share));
        Ok(())
    }

    fn accumulate_gradient(&mut self, _: &[f64], _: &[OptionSamples]) {}
}
