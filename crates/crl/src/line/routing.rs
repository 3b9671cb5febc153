//! Resolving the `next` entries of one product into a graph without cycles.

use super::file::StepEntry;
use super::findings::{FieldRef, Findings, Owner};
use super::names;

const MAX_ALTERNATIVES: usize = 20;

/// Steps are positions in the product's route.
pub(super) struct Routing {
    pub next: Vec<Vec<usize>>,
    /// Each step before all that can follow it.
    pub order: Vec<usize>,
}

pub(super) fn resolve(product: usize, route: &[StepEntry], findings: &mut Findings) -> Routing {
    let field_ref = |position, field| FieldRef(Owner::Step { product, position }, field);
    let mut next = Vec::new();
    let mut is_complete = true;
    for (position, step) in route.iter().enumerate() {
        if let Some(name) = &step.name {
            names::check("step", name, field_ref(position, "name"), findings);
        }
        if findings.is_full() {
            is_complete = false;
            next.push(Vec::new());
            continue;
        }
        next.push(successors(route, position).unwrap_or_else(|message| {
            findings.fault(field_ref(position, "next"), message);
            is_complete = false;
            Vec::new()
        }));
    }
    let title = |position: usize| match &route[position].name {
        Some(name) => format!("`{name}`"),
        None => format!("stage {}", position + 1),
    };
    let mut arrivals = vec![0; route.len()];
    for &target in next.iter().flatten() {
        arrivals[target] += 1;
    }
    for position in
        (1..route.len()).filter(|&at| is_complete && arrivals[at] == 0 && !route[at].first)
    {
        let message = format!(
            "no step leads to {}; name it under `next`, or mark it as `first` if jobs may start there",
            title(position)
        );
        findings.fault(field_ref(position, "name"), message);
    }
    let order = flow_order(&next, arrivals);
    if let Some(cycle) = find_cycle(&next, &order) {
        let path: Vec<_> = cycle.iter().chain(&cycle[..1]).map(|&step| title(step)).collect();
        let message = format!(
            "the route runs in a circle ({}); list each visit as a step of its own",
            path.join(" to ")
        );
        findings.fault(field_ref(cycle.iter().copied().max().unwrap_or(0), "next"), message);
    }
    Routing { next, order }
}

fn successors(route: &[StepEntry], position: usize) -> Result<Vec<usize>, String> {
    let Some(listed) = &route[position].next else {
        return Ok((position + 1..route.len()).take(1).collect());
    };
    if listed.len() > MAX_ALTERNATIVES {
        return Err(format!(
            "`next` lists {} steps; the limit is {MAX_ALTERNATIVES}",
            listed.len()
        ));
    }
    let mut targets = Vec::new();
    for name in listed {
        let mut found = (0..route.len()).filter(|&step| route[step].name.as_ref() == Some(name));
        match (found.next(), found.next()) {
            (Some(step), None) if !targets.contains(&step) => targets.push(step),
            (Some(_), None) => return Err(format!("`next` lists `{name}` twice")),
            (Some(_), Some(_)) => {
                return Err(format!("`next` names `{name}`, but several steps have that name"));
            }
            (None, _) => {
                let hint = names::hint(name, route.iter().filter_map(|step| step.name.as_deref()));
                return Err(format!(
                    "`next` names `{name}`, which is no step of this product{hint}"
                ));
            }
        }
    }
    Ok(targets)
}

/// Kahn's algorithm, which leaves out every step on or behind a cycle.
fn flow_order(next: &[Vec<usize>], mut arrivals: Vec<usize>) -> Vec<usize> {
    let mut ready: std::collections::BTreeSet<_> =
        (0..next.len()).filter(|&step| arrivals[step] == 0).collect();
    let mut order = Vec::new();
    while let Some(step) = ready.pop_first() {
        order.push(step);
        for &target in &next[step] {
            arrivals[target] -= 1;
            if arrivals[target] == 0 {
                ready.insert(target);
            }
        }
    }
    order
}

/// Each step left out of `order` follows another such step, so walking backwards must repeat.
fn find_cycle(next: &[Vec<usize>], order: &[usize]) -> Option<Vec<usize>> {
    let left_out: Vec<_> = (0..next.len()).filter(|step| !order.contains(step)).collect();
    let mut walk = vec![*left_out.first()?];
    loop {
        let last = walk[walk.len() - 1];
        let before = *left_out.iter().find(|&&step| next[step].contains(&last))?;
        if let Some(start) = walk.iter().position(|&step| step == before) {
            return Some(walk[start..].iter().rev().copied().collect());
        }
        walk.push(before);
    }
}
