//! Tests of exploration.

mod diagnoses;
mod diagrams;
mod limits;

use parsched_crl::{Line, LineNet};
use parsched_net::{Marking, Net, TransitionId};
use parsched_reach::{Diagram, Options, ReachError, View, explore};

const VIEWS: [View; 3] = [View::Whole, View::Refined, View::Collapsed];

fn line(route: &[usize], slots: &[u32]) -> Net {
    LineNet::new(&Line::single_route(route, slots, &vec![1.0; route.len()]).unwrap()).net().clone()
}

fn diagram(net: &Net, view: View) -> Result<Diagram, ReachError> {
    explore(net, view, &Options::default())
}

/// Fires `sequence` by the plain rule, priorities included.
fn replay(net: &Net, from: &Marking, sequence: &[TransitionId]) -> Marking {
    sequence.iter().fold(from.clone(), |marking, transition| {
        assert!(net.enabled(&marking).unwrap().contains(transition), "{}", net.name());
        net.fire(&marking, *transition).unwrap()
    })
}
