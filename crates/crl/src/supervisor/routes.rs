//! What deadlock depends on: slots, and where jobs go next.

use std::collections::BTreeMap;

use super::inequality::Inequality;
use crate::line::Line;

/// A line, or a part of one that jobs enter and leave.
#[derive(Clone, Debug)]
pub(super) struct Routes {
    pub slots: Vec<u32>,
    /// Each node stands before all that can follow it.
    pub nodes: Vec<Node>,
}

/// One or more steps that are alike as far as deadlock goes.
#[derive(Clone, Debug)]
pub(super) struct Node {
    pub steps: Vec<usize>,
    pub station: usize,
    pub next: Vec<usize>,
    /// A job can come here from outside.
    pub entry: bool,
    /// A job can leave from here.
    pub exit: bool,
}

/// An inequality over the nodes of some [`Routes`].
#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct Cut {
    pub terms: Vec<(usize, u32)>,
    pub bound: u32,
}

impl Cut {
    pub(super) fn unweighted(nodes: impl IntoIterator<Item = usize>, bound: u32) -> Self {
        Self { terms: nodes.into_iter().map(|node| (node, 1)).collect(), bound }
    }

    pub(super) fn admits(&self, jobs: &[u32]) -> bool {
        let terms =
            self.terms.iter().map(|&(node, weight)| u64::from(weight) * u64::from(jobs[node]));
        terms.sum::<u64>() <= u64::from(self.bound)
    }
}

impl Node {
    /// A job here can only leave, so it never stands in anyone's way for good.
    pub(super) fn is_last(&self) -> bool {
        self.next.is_empty()
    }
}

impl Routes {
    pub(super) fn of(line: &Line) -> Self {
        let mut position = vec![0; line.steps().len()];
        for (at, &step) in line.flow_order().iter().enumerate() {
            position[step] = at;
        }
        let node = |&index: &usize| {
            let step = &line.steps()[index];
            let next: Vec<_> = step.next.iter().map(|&next| position[next]).collect();
            let exit = next.is_empty();
            Node { steps: vec![index], station: step.station, next, entry: step.first, exit }
        };
        let slots = line.stations().iter().map(|station| station.slots).collect();
        Self { slots, nodes: line.flow_order().iter().map(node).collect() }
    }

    pub(super) fn inequality(&self, cut: &Cut) -> Inequality {
        let terms = cut.terms.iter().flat_map(|&(node, weight)| {
            self.nodes[node].steps.iter().map(move |&step| (step, weight))
        });
        Inequality::new(terms, cut.bound)
    }

    /// The inverse of [`inequality`](Self::inequality).
    pub(super) fn cuts_of(&self, inequalities: &[Inequality]) -> Vec<Cut> {
        let nodes = self.nodes.iter().enumerate();
        let node_of: BTreeMap<_, _> = nodes.map(|(at, node)| (node.steps[0], at)).collect();
        let term = |(step, weight)| Some((*node_of.get(&step)?, weight));
        let cut = |inequality: &Inequality| Cut {
            terms: inequality.terms().filter_map(term).collect(),
            bound: inequality.bound(),
        };
        inequalities.iter().map(cut).collect()
    }

    /// At most `limit` jobs that cannot simply leave. Only a job from outside ever waits for it.
    pub(super) fn job_limit(&self, limit: u32) -> Cut {
        Cut::unweighted((0..self.nodes.len()).filter(|&node| !self.nodes[node].is_last()), limit)
    }

    pub(super) fn nodes_at(&self, station: usize) -> impl Iterator<Item = usize> + Clone {
        (0..self.nodes.len()).filter(move |&node| self.nodes[node].station == station)
    }

    /// The pairs of different stations between which a job can move, with repeats.
    pub(super) fn transfers(&self) -> impl Iterator<Item = (usize, usize)> {
        let pairs = self.nodes.iter().flat_map(|node| {
            node.next.iter().map(|&next| (node.station, self.nodes[next].station))
        });
        pairs.filter(|(from, to)| from != to)
    }

    /// The groups of two or more stations that can all send jobs to each other.
    ///
    /// A state is safe if it is safe in each group alone, because those downstream can be
    /// emptied first.
    pub(super) fn loops(&self) -> Vec<Self> {
        let transfers: Vec<_> = self.transfers().collect();
        let mut loops = Vec::new();
        for root in 0..self.slots.len() {
            let members = strong_component(root, self.slots.len(), &transfers);
            if !members[..root].contains(&true) && members[root + 1..].contains(&true) {
                loops.push(self.within(&members).merged());
            }
        }
        loops
    }

    /// The part at the stations marked in `kept`, which are numbered afresh.
    pub(super) fn within(&self, kept: &[bool]) -> Self {
        let stations = renumbering(kept.iter().copied());
        let numbers = renumbering(self.nodes.iter().map(|node| kept[node.station]));
        let mut is_entered = vec![false; self.nodes.len()];
        let mut nodes = Vec::new();
        for (index, node) in self.nodes.iter().enumerate() {
            let Some(station) = stations[node.station] else {
                for &next in &node.next {
                    is_entered[next] = true;
                }
                continue;
            };
            let next: Vec<_> = node.next.iter().filter_map(|&next| numbers[next]).collect();
            let (entry, exit) =
                (node.entry || is_entered[index], node.exit || next.len() < node.next.len());
            nodes.push(Node { steps: node.steps.clone(), station, next, entry, exit });
        }
        let slots = self.slots.iter().zip(kept).filter(|(_, kept)| **kept).map(|(&slots, _)| slots);
        Self { slots: slots.collect(), nodes }
    }

    /// Joins each node to its only successor at the same station: that move is always possible.
    fn merged(mut self) -> Self {
        let mut target: Vec<_> = (0..self.nodes.len()).collect();
        for index in (0..self.nodes.len()).rev() {
            let Node { steps, station, next, entry, exit } = self.nodes[index].clone();
            let mut next: Vec<_> = next.iter().map(|&next| target[next]).collect();
            next.sort_unstable();
            next.dedup();
            match next[..] {
                [only] if !exit && self.nodes[only].station == station => {
                    target[index] = only;
                    self.nodes[only].steps.extend(steps);
                    self.nodes[only].entry |= entry;
                }
                _ => self.nodes[index].next = next,
            }
        }
        let numbers = renumbering(target.iter().enumerate().map(|(index, &to)| index == to));
        let kept = self.nodes.into_iter().zip(&numbers).filter(|(_, number)| number.is_some());
        let renumber = |node: Node| Node {
            next: node.next.iter().filter_map(|&n| numbers[n]).collect(),
            ..node
        };
        Self { slots: self.slots, nodes: kept.map(|(node, _)| renumber(node)).collect() }
    }

    /// How many ways there are to fill the slots, reachable or not, leaving out last steps.
    pub(super) fn fillings(&self) -> f64 {
        let at = |(station, &slots): (usize, &u32)| {
            let nodes = self.nodes_at(station).filter(|&node| !self.nodes[node].is_last());
            (1..=nodes.count() as u32).map(|k| f64::from(slots + k) / f64::from(k)).product::<f64>()
        };
        self.slots.iter().enumerate().map(at).product()
    }
}

fn renumbering(kept: impl Iterator<Item = bool>) -> Vec<Option<usize>> {
    let mut numbers = 0..;
    kept.map(|kept| if kept { numbers.next() } else { None }).collect()
}

/// Marks the stations that `root` reaches and is reached from.
pub(super) fn strong_component(root: usize, stations: usize, arcs: &[(usize, usize)]) -> Vec<bool> {
    let (mut ahead, mut behind) = (vec![false; stations], vec![false; stations]);
    (ahead[root], behind[root]) = (true, true);
    let mut has_grown = true;
    while std::mem::take(&mut has_grown) {
        // Arcs come in route order, so these two directions settle in a few rounds.
        for (&(from, to), &(back_from, back_to)) in arcs.iter().zip(arcs.iter().rev()) {
            has_grown |= ahead[from] && !std::mem::replace(&mut ahead[to], true);
            has_grown |= behind[back_to] && !std::mem::replace(&mut behind[back_from], true);
        }
    }
    ahead.iter().zip(behind).map(|(&ahead, behind)| ahead && behind).collect()
}
