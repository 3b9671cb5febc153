//! The actions that never need to wait.

use parsched_net::TransitionId;

use super::LineNet;

impl LineNet {
    /// The actions that share no input place with another transition, in the net's order. Some
    /// optimal policy takes each of them at once, whether or not it may wait.
    ///
    /// Such an action takes nothing that another could use, and in a line's net more tokens never
    /// disable anything. So on the same service times and outcomes, a policy that takes it at once
    /// can still do all that one which delays it does, at the same moments, and makes as much.
    pub fn uncontested(&self) -> Vec<TransitionId> {
        let net = self.net();
        let mut consumers = vec![0; net.places().len()];
        for arc in net.transitions().iter().flat_map(|transition| &transition.inputs) {
            consumers[arc.place.index()] += 1;
        }
        let is_sole_consumer =
            |id: TransitionId| net[id].inputs.iter().all(|arc| consumers[arc.place.index()] == 1);
        net.transition_ids().filter(|&id| net[id].is_decision() && is_sole_consumer(id)).collect()
    }
}
