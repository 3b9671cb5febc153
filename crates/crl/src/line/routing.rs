//! The route of one product as a graph, which every job leaves whatever the policy does.

use std::collections::BTreeSet;

use indexmap::IndexSet;

use super::file::StepEntry;
use super::findings::{FieldRef, Findings, Owner};
use super::model::Outcome;
use super::{names, outcomes};

/// Steps are positions in the product's route.
pub(super) struct Routing {
    pub outcomes: Vec<Vec<Outcome>>,
    pub next: Vec<Vec<usize>>,
    /// Each step before all that can follow it, but for the moves that close a cycle.
    pub order: Vec<usize>,
}

/// After a fault, only the lengths of the result mean anything.
pub(super) fn resolve(product: usize, route: &[StepEntry], findings: &mut Findings) -> Routing {
    let mut outcomes = Vec::new();
    for (position, step) in route.iter().enumerate() {
        let owner = Owner::Step { product, position };
        if let Some(name) = &step.name {
            names::check("step", name, FieldRef(owner, "name"), findings);
        }
        let resolved = match findings.is_full() {
            true => None,
            false => outcomes::resolve(route, position, owner, findings),
        };
        outcomes.push(resolved.unwrap_or_default());
    }
    let is_complete = outcomes.iter().all(|outcomes| !outcomes.is_empty());
    let named = successors(&outcomes);
    for outcomes in &mut outcomes {
        outcomes.retain(|outcome| outcome.share > 0.0);
    }
    let next = successors(&outcomes);
    let firsts: Vec<_> = (0..route.len()).filter(|&step| step == 0 || route[step].first).collect();
    let routing = Routing { order: flow_order(&next, &firsts), outcomes, next };
    if is_complete {
        let checks = Checks { product, route, routing: &routing, firsts: &firsts };
        checks.every_step_is_reached(&named, findings);
        checks.every_job_leaves(findings);
    }
    routing
}

fn successors(outcomes: &[Vec<Outcome>]) -> Vec<Vec<usize>> {
    let of_step = |outcomes: &Vec<Outcome>| {
        let steps = outcomes.iter().flat_map(|outcome| outcome.next.iter().copied());
        steps.collect::<IndexSet<_>>().into_iter().collect()
    };
    outcomes.iter().map(of_step).collect()
}

struct Checks<'a> {
    product: usize,
    route: &'a [StepEntry],
    routing: &'a Routing,
    firsts: &'a [usize],
}

impl Checks<'_> {
    fn field(&self, position: usize, field: &'static str) -> FieldRef {
        FieldRef(Owner::Step { product: self.product, position }, field)
    }

    fn title(&self, position: usize) -> String {
        match &self.route[position].name {
            Some(name) => format!("`{name}`"),
            None => format!("stage {}", position + 1),
        }
    }

    /// `named` has the moves with a share of 0 too: trying a yield of 1 should need no other edit.
    fn every_step_is_reached(&self, named: &[Vec<usize>], findings: &mut Findings) {
        let mut is_explained = reached(named, self.firsts);
        let is_visited = reached(&self.routing.next, self.firsts);
        for position in (0..named.len()).filter(|&step| is_explained[step] && !is_visited[step]) {
            let message = format!("no job comes to {}: its share is 0", self.title(position));
            findings.warn(self.field(position, "name"), message);
        }
        while let Some(position) = is_explained.iter().position(|&is_explained| !is_explained) {
            let message = format!(
                "no step leads to {}; name it under `next`, or mark it as `first` if jobs may \
                 start there",
                self.title(position)
            );
            findings.fault(self.field(position, "name"), message);
            for (is_explained, follows) in is_explained.iter_mut().zip(reached(named, &[position]))
            {
                *is_explained |= follows;
            }
        }
    }

    fn every_job_leaves(&self, findings: &mut Findings) {
        let Routing { outcomes, next, .. } = self.routing;
        let before = reversed(next);
        let leads_to = |is_wanted: fn(&Outcome) -> bool| {
            let steps = (0..next.len()).filter(|&step| outcomes[step].iter().any(is_wanted));
            reached(&before, &steps.collect::<Vec<_>>())
        };
        let can_leave = leads_to(|outcome| outcome.may_end || outcome.is_scrap);
        let is_stuck: Vec<_> = can_leave.into_iter().map(|can_leave| !can_leave).collect();
        for (steps, cause) in [
            (is_stuck, "that no job leaves; give it a way out, by `end` or a share under `next`"),
            (
                end_components(outcomes, &before),
                "in which a policy could keep a job for ever; let chance decide, by a `yield` or \
                 shares under `next`, or list each visit as a step of its own",
            ),
        ] {
            let Some(cycle) = cycle_within(next, &steps) else { continue };
            let path: Vec<_> = cycle.iter().chain(&cycle[..1]).map(|&at| self.title(at)).collect();
            let message = format!("the route runs in a circle ({}) {cause}", path.join(" to "));
            let last = cycle.into_iter().max().unwrap_or(0);
            return findings.fault(self.field(last, "next"), message);
        }
        let can_end_well = leads_to(|outcome| outcome.may_end);
        for &first in self.firsts.iter().filter(|&&first| !can_end_well[first]) {
            let message = format!(
                "the route makes no good job: every job that starts at {} ends as scrap",
                self.title(first)
            );
            findings.fault(self.field(first, "name"), message);
        }
    }
}

/// Marks the `roots` and all that can follow them.
pub(crate) fn reached(next: &[Vec<usize>], roots: &[usize]) -> Vec<bool> {
    let mut is_reached = vec![false; next.len()];
    let mut open = roots.to_vec();
    while let Some(step) = open.pop() {
        if !std::mem::replace(&mut is_reached[step], true) {
            open.extend(&next[step]);
        }
    }
    is_reached
}

pub(crate) fn reversed(next: &[Vec<usize>]) -> Vec<Vec<usize>> {
    let mut before = vec![Vec::new(); next.len()];
    for (step, targets) in next.iter().enumerate() {
        for &target in targets {
            before[target].push(step);
        }
    }
    before
}

/// Marks the largest set of steps within which every outcome lets the policy stay. It is empty
/// just if the route, as a Markov decision process, has no end component, so that every job leaves
/// with probability 1 under every policy.
fn end_components(outcomes: &[Vec<Outcome>], before: &[Vec<usize>]) -> Vec<bool> {
    let mut is_inside = vec![true; outcomes.len()];
    let mut open: Vec<_> = (0..outcomes.len()).collect();
    while let Some(step) = open.pop() {
        let can_stay = |outcome: &Outcome| outcome.next.iter().any(|&next| is_inside[next]);
        if is_inside[step] && !outcomes[step].iter().all(can_stay) {
            is_inside[step] = false;
            open.extend(&before[step]);
        }
    }
    is_inside
}

/// A cycle among marked steps, each of which must lead to a marked step.
fn cycle_within(next: &[Vec<usize>], is_marked: &[bool]) -> Option<Vec<usize>> {
    let mut walk = IndexSet::new();
    let mut step = is_marked.iter().position(|&is_marked| is_marked)?;
    while walk.insert(step) {
        step = *next[step].iter().find(|&&next| is_marked[next])?;
    }
    Some(walk.into_iter().skip_while(|&visited| visited != step).collect())
}

/// Kahn's algorithm, on the graph without the back edges of a depth-first search from `firsts`.
pub(super) fn flow_order(next: &[Vec<usize>], firsts: &[usize]) -> Vec<usize> {
    let mut forward = vec![Vec::new(); next.len()];
    let mut arrivals = vec![0; next.len()];
    let (mut is_seen, mut is_on_path) = (vec![false; next.len()], vec![false; next.len()]);
    for root in firsts.iter().copied().chain(0..next.len()) {
        if is_seen[root] {
            continue;
        }
        let mut path = vec![(root, next[root].iter())];
        while let Some(&mut (step, ref mut targets)) = path.last_mut() {
            (is_seen[step], is_on_path[step]) = (true, true);
            let Some(&target) = targets.find(|&&target| !is_on_path[target]) else {
                is_on_path[step] = false;
                path.pop();
                continue;
            };
            forward[step].push(target);
            arrivals[target] += 1;
            if !is_seen[target] {
                path.push((target, next[target].iter()));
            }
        }
    }
    let mut ready: BTreeSet<_> = (0..next.len()).filter(|&step| arrivals[step] == 0).collect();
    let mut order = Vec::new();
    while let Some(step) = ready.pop_first() {
        order.push(step);
        for &target in &forward[step] {
            arrivals[target] -= 1;
            if arrivals[target] == 0 {
                ready.insert(target);
            }
        }
    }
    order
}
