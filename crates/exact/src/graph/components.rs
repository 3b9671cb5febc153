//! Maximal end components: the sets of nodes in which some policy can stay for ever, visiting
//! them all. Without choices they are the recurrent classes.

use std::sync::Arc;

use parsched_net::{Control, Stop};

use super::{DecisionGraph, NONE, Part, Shares};
use crate::progress::poll;

/// A graph this large is worth a second thread.
const PARALLEL: usize = 10_000;

pub(crate) struct Components {
    /// The component of each node; [`NONE`] for a node that every policy leaves for good.
    pub(super) of: Vec<u32>,
    /// The nodes of each component, sorted.
    members: Vec<Vec<u32>>,
    /// The position of each node among the members of its component.
    position: Vec<u32>,
}

impl Components {
    pub(crate) fn new(graph: &DecisionGraph, control: &Control) -> Result<Self, Stop> {
        let core = closed_core(graph, control)?;
        let mut of: Vec<_> =
            core.iter().map(|&is_in_core| if is_in_core { NONE } else { 0 }).collect();
        while of.iter().any(|&set| set != NONE) {
            of = strongly_connected(graph, &of, control)?;
            if !drop_leavers(graph, &mut of, control)? {
                break;
            }
        }
        for (set, _) in of.iter_mut().zip(core).filter(|&(_, is_in_core)| is_in_core) {
            *set = graph.timed as u32 - 1;
        }
        let mut members = Vec::<Vec<u32>>::new();
        let mut renamed = vec![NONE; graph.len()];
        let mut position = vec![NONE; graph.len()];
        for (node, component) in of.iter_mut().enumerate().filter(|(_, c)| **c != NONE) {
            let name = &mut renamed[*component as usize];
            if *name == NONE {
                *name = members.len() as u32;
                members.push(Vec::new());
            }
            *component = *name;
            position[node] = members[*name as usize].len() as u32;
            members[*name as usize].push(node as u32);
        }
        Ok(Self { of, members, position })
    }

    pub(crate) fn len(&self) -> usize {
        self.members.len()
    }

    pub(super) fn members(&self, component: usize) -> impl Iterator<Item = usize> {
        self.members[component].iter().map(|&node| node as usize)
    }

    fn stays(&self, graph: &DecisionGraph, node: usize, arc: usize) -> bool {
        self.of[graph.target(arc)] == self.of[node]
    }

    /// One component, without the options that leave it.
    pub(crate) fn part(
        &self,
        graph: &Arc<DecisionGraph>,
        component: usize,
        control: &Control,
    ) -> Result<Part, Stop> {
        let nodes = self.members[component].clone();
        if nodes.len() == graph.len() {
            return Ok(Part { graph: graph.clone(), nodes });
        }
        let weight =
            |node, arc| if self.stays(graph, node, arc) { graph.weights[arc] } else { 0.0 };
        Ok(Part { graph: graph.select(&nodes, &self.position, weight, control)?.into(), nodes })
    }

    /// Copies the choices of a pure policy for `part` into one for the whole graph.
    pub(crate) fn adopt(
        &self,
        graph: &DecisionGraph,
        part: &Part,
        inner: &Shares,
        shares: &mut Shares,
    ) {
        for choice in part.graph.choice_nodes() {
            let node = part.nodes[choice] as usize;
            let mut kept = (0..).zip(graph.arcs(node)).filter(|&(_, a)| self.stays(graph, node, a));
            let taken = kept.nth(inner.taken(&part.graph, choice));
            shares.take(graph, node, taken.expect("the part has these arcs").0);
        }
    }

    /// Makes the choices of `goal`'s component lead to it.
    pub(crate) fn lead_to(&self, graph: &DecisionGraph, goal: usize, shares: &mut Shares) {
        let members = self.members(self.of[goal] as usize);
        let inner = members.flat_map(|node| {
            graph
                .arcs(node)
                .filter(move |&arc| self.stays(graph, node, arc))
                .map(move |a| (node, a))
        });
        let mut incoming: Vec<_> =
            inner.map(|(node, arc)| (graph.target(arc), node, arc)).collect();
        incoming.sort_unstable();
        let mut led = vec![false; self.members[self.of[goal] as usize].len()];
        led[self.position[goal] as usize] = true;
        let mut pending = std::collections::VecDeque::from([goal]);
        while let Some(target) = pending.pop_front() {
            let first = incoming.partition_point(|&(to, ..)| to < target);
            for &(_, node, arc) in incoming[first..].iter().take_while(|&&(to, ..)| to == target) {
                if !std::mem::replace(&mut led[self.position[node] as usize], true) {
                    pending.push_back(node);
                    if graph.is_choice(node) {
                        shares.take(graph, node, arc - graph.arcs(node).start);
                    }
                }
            }
        }
    }
}

/// The nodes that the last timed node can reach, if all of them can reach it; else none. They are
/// then a component, and usually the only one, which two plain searches find sooner than Tarjan's.
fn closed_core(graph: &DecisionGraph, control: &Control) -> Result<Vec<bool>, Stop> {
    let pivot = graph.timed - 1;
    let backward = || {
        let mut starts = vec![0u32; graph.len() + 1];
        for &target in &graph.targets {
            starts[target as usize] += 1;
        }
        for node in 0..graph.len() {
            starts[node + 1] += starts[node];
        }
        let mut sources = vec![0; graph.targets.len()];
        for node in 0..graph.len() {
            poll(control, node)?;
            for &target in &graph.targets[graph.arcs(node)] {
                starts[target as usize] -= 1;
                sources[starts[target as usize] as usize] = node as u32;
            }
        }
        reachable(&starts, &sources, pivot, control)
    };
    let forward = || reachable(&graph.starts, &graph.targets, pivot, control);
    let (before, after) = if graph.len() > PARALLEL {
        rayon::join(backward, forward)
    } else {
        (backward(), forward())
    };
    let (before, mut after) = (before?, after?);
    if after.iter().zip(before).any(|(&is_after, is_before)| is_after && !is_before) {
        after.fill(false);
    }
    Ok(after)
}

/// A breadth-first search, in which node `i` leads to `targets[starts[i]..starts[i + 1]]`.
fn reachable(
    starts: &[u32],
    targets: &[u32],
    from: usize,
    control: &Control,
) -> Result<Vec<bool>, Stop> {
    let (mut is_found, mut queue) = (vec![false; starts.len() - 1], vec![0; starts.len()]);
    (is_found[from], queue[0]) = (true, from as u32);
    let (mut next, mut end) = (0, 1);
    while next < end {
        poll(control, next)?;
        let node = queue[next] as usize;
        next += 1;
        for &target in &targets[starts[node] as usize..starts[node + 1] as usize] {
            // Always writing, and only sometimes keeping, spares a branch that cannot be predicted.
            queue[end] = target;
            end += usize::from(!std::mem::replace(&mut is_found[target as usize], true));
        }
    }
    Ok(is_found)
}

/// Drops the nodes that cannot be sure to stay in their set, and says if there were any that
/// leave a set behind.
fn drop_leavers(graph: &DecisionGraph, of: &mut [u32], control: &Control) -> Result<bool, Stop> {
    let mut shrunk = vec![false; graph.len()];
    // A chain's set that leaks anywhere is transient as a whole.
    let mut leaks = vec![false; graph.len()];
    let mut has_choice = vec![false; graph.len()];
    for node in graph.choice_nodes().filter(|&node| of[node] != NONE) {
        has_choice[of[node] as usize] = true;
    }
    let mut backwards = true;
    loop {
        let mut dropped = false;
        for step in 0..graph.len() {
            poll(control, step)?;
            let node = if backwards { graph.len() - 1 - step } else { step };
            let set = of[node];
            if set == NONE {
                continue;
            }
            let mut stays = graph.arcs(node).map(|arc| of[graph.target(arc)] == set);
            let safe = if graph.is_choice(node) { stays.any(|s| s) } else { stays.all(|s| s) };
            if !safe || leaks[set as usize] {
                (of[node], shrunk[set as usize], dropped) = (NONE, true, true);
                leaks[set as usize] = !has_choice[set as usize];
            }
        }
        if !dropped {
            return Ok(of.iter().any(|&set| set != NONE && shrunk[set as usize]));
        }
        backwards = !backwards;
    }
}

/// Splits each set of `within` into its strongly connected sets, by Tarjan's algorithm. A set is
/// named by one of its nodes.
fn strongly_connected(
    graph: &DecisionGraph,
    within: &[u32],
    control: &Control,
) -> Result<Vec<u32>, Stop> {
    let mut of = vec![NONE; graph.len()];
    // The position on `open` of each node visited.
    let mut depth = vec![NONE; graph.len()];
    let mut open: Vec<u32> = Vec::new();
    // The node, its next arc, and the lowest position on `open` that it reaches.
    let mut path: Vec<(u32, u32, u32)> = Vec::new();
    let mut visited = 0;
    for start in (0..graph.len()).filter(|&start| within[start] != NONE) {
        let mut entered = (depth[start] == NONE).then_some(start);
        loop {
            if let Some(node) = entered.take() {
                poll(control, visited)?;
                visited += 1;
                depth[node] = open.len() as u32;
                open.push(node as u32);
                path.push((node as u32, graph.arcs(node).start as u32, depth[node]));
            }
            let Some((node, arc, low)) = path.last_mut() else { break };
            let node = *node as usize;
            if (*arc as usize) < graph.arcs(node).end {
                let target = graph.target(*arc as usize);
                *arc += 1;
                if within[target] == within[node] && of[target] == NONE {
                    *low = depth[target].min(*low);
                    entered = (depth[target] == NONE).then_some(target);
                }
                continue;
            }
            let low = *low;
            path.pop();
            if low == depth[node] {
                for member in open.drain(low as usize..) {
                    of[member as usize] = node as u32;
                }
            } else if let Some((.., above)) = path.last_mut() {
                *above = low.min(*above);
            }
        }
    }
    Ok(of)
}
