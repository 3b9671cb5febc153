//! The actions that never need to wait, and those that wait together.

use parsched_net::TransitionId;

use super::{ActionGroup, LineNet, Role};

/// Of a larger set, no action is left out. More gives a search more holds to try, and slows it.
const MOST_LEFT_OUT: usize = 6;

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
        // A robot that waits for its job can do nothing else, and other actions only test for that job.
        let is_pick = |id| matches!(self.role(id), Role::Pick { .. });
        let is_free = |group: &&ActionGroup| {
            group.transitions().all(|id| is_sole_consumer(id) || is_pick(id))
        };
        self.action_groups().iter().filter(is_free).flat_map(ActionGroup::transitions).collect()
    }

    /// Sets of two or more actions that one hold may concern. A server rests only if all that could
    /// use it wait, and a place stays free only if all that could take it do. So they are: for each
    /// station what starts a service there, and what brings a job; the loads; and each action of those
    /// sets left out in turn, to keep the server or the place for it.
    pub fn hold_groups(&self) -> Vec<Vec<TransitionId>> {
        let net = self.net();
        let takers = |place| -> Vec<_> {
            let takes = |&id: &TransitionId| net[id].inputs.iter().any(|arc| arc.place == place);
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
