//! An actor that follows a policy as it is.

use parsched_net::packed::{PackedNet, Word};
use parsched_policy::{Action, Chooser, Policy};

use super::{Actor, Trials};
use crate::SaError;

pub(crate) struct Follower(Chooser);

impl Follower {
    pub(crate) fn new(packed: &PackedNet, policy: &Policy) -> Result<Self, SaError> {
        Ok(Self(Chooser::new(packed, policy)?))
    }
}

impl Actor for Follower {
    fn meet(
        &mut self,
        marking: &[Word],
        options: &[Action],
        shares: &mut Vec<f64>,
    ) -> Result<(), SaError> {
        let chosen = self.0.choose(marking)?;
        let share = |option| chosen.iter().find(|(own, _)| own == option).map_or(0.0, |c| c.1);
        shares.extend(options.iter().map(share));
        Ok(())
    }

    fn digest(&mut self, _: &[f64], _: &[Trials]) {}
}
