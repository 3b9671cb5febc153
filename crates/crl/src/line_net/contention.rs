//! The actions that never need to wait, and those that wait together.

use parsched_net::TransitionId;

use super::{ActionGroup, LineNet, Role};

/// Of a larger set, no action is left out. More gives a search more holds to try, and slows it.
const MOST_LEFT_OUT: usize = 6;

impl LineNet {
    /// The actions that share no input place with another that could be possible, in the net's order.
    /// Some optimal policy takes each of them at once, whether or not it may wait.
    ///
    /// Such an action takes nothing that another could use, and in a line's net more tokens never
    /// disable anything. So on the same service times and outcomes, a policy that takes it at once
    /// can still do all that one which delays it does, at the same moments, and makes as much.
    /// A load is never among them if a holding cost begins with it.
    pub fn uncontested(&self) -> Vec<TransitionId> {
        let net = &self.without_interruptions().net;
        let mut consumers = vec![Vec::new(); net.places().len()];
        for id in net.transition_ids() {
            for arc in &net[id].inputs {
                consumers[arc.place.index()].push(id);
            }
        }
        let is_uncontested = |id: TransitionId| {
            let actor = self.group_of(id).actor;
            let is_alone = actor
                .checked_sub(self.stations().len())
                .is_some_and(|robot| self.line().resources()[robot].count == 1);
            let mut rivals = net[id]
                .inputs
                .iter()
                .flat_map(|arc| &consumers[arc.place.index()])
                .filter(|&&other| other != id);
            match self.role(id) {
                Role::Load { step } if self.costs_from_load(step) => false,
                // The robot can do nothing else, and other robots' actions only test for its job.
                Role::Pick { .. } => true,
                Role::Place { .. } if is_alone => rivals
                    .all(|&other| net[other].is_timed() || self.group_of(other).actor == actor),
                _ => rivals.next().is_none(),
            }
        };
        let is_free = |group: &&ActionGroup| group.transitions().all(is_uncontested);
        self.action_groups().iter().filter(is_free).flat_map(ActionGroup::transitions).collect()
    }

    fn costs_from_load(&self, step: usize) -> bool {
        let product = &self.line().products()[self.line().steps()[step].product];
        product.arrivals.is_none() && product.holding_cost > 0.0
    }

    /// Sets of two or more actions that one hold may concern. A server rests only if all that could
    /// use it wait, and a place stays free only if all that could take it do. So they are: for each
    /// station what starts a service there, and what brings a job; the loads; and each action of those
    /// sets left out in turn, to keep the server or the place for it.
    pub fn hold_groups(&self) -> Vec<Vec<TransitionId>> {
        let net = self.net();
        let takers = |place| -> Vec<_> {
            let takes = |&id: &TransitionId| {
                net[id].is_decision() && net[id].inputs.iter().any(|arc| arc.place == place)
            };
            net.transition_ids().filter(takes).collect()
        };
        let loads = net.transition_ids().filter(|&id| matches!(self.role(id), Role::Load { .. }));
        let mut groups = vec![loads.collect::<Vec<_>>()];
        for station in self.stations() {
            for all in [takers(station.servers), takers(station.slots)] {
                for left_out in (0..all.len()).filter(|_| all.len() <= MOST_LEFT_OUT) {
                    groups.push([&all[..left_out], &all[left_out + 1..]].concat());
                }
                groups.push(all);
            }
        }
        groups.extend(self.resources().iter().map(|resource| takers(resource.free)));
        groups.retain(|group| group.len() > 1);
        groups.sort_unstable();
        groups.dedup();
        groups
    }
}
