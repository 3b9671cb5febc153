//! What actions are called on the floor.

use super::{Operation, OperationKind};
use crate::{Line, Outcome, Product};

/// A suffix that names the product, if there are several.
pub(super) fn of_product(line: &Line, product: &Product) -> String {
    if line.products().len() > 1 { format!(" of {}", product.name) } else { String::new() }
}

pub(super) fn load(line: &Line, step: usize) -> String {
    let first_step = &line.steps()[step];
    let product = &line.products()[first_step.product];
    let mut label = format!("load a job{}", of_product(line, product));
    if line.steps()[product.steps.clone()].iter().filter(|step| step.first).count() > 1 {
        label += &format!(" into {}", first_step.name);
    }
    label
}

pub(super) fn transfer(line: &Line, from: usize, outcome: usize, to: usize) -> String {
    let (origin, target) = (&line.steps()[from], &line.steps()[to].name);
    let mut label = match line.steps_before(to).count() {
        1 => format!("move a job into {target}"),
        _ => format!("move a job from {} into {target}", origin.name),
    };
    let ways = origin.outcomes.iter().filter(|outcome| outcome.next.contains(&to)).count();
    if ways > 1 && origin.outcomes[outcome].is_rework {
        label += " for rework";
    }
    label
}

/// The jobs that are done with `step` and have drawn `outcome`.
pub(super) fn done(line: &Line, step: usize, outcome: usize) -> String {
    let mut label = format!("jobs done with {}", line.steps()[step].name);
    if line.steps()[step].done_jobs_differ() {
        label += &self::outcome(line, step, outcome);
    }
    label
}

/// A suffix that tells the outcomes of a step apart, if there are several.
pub(super) fn outcome(line: &Line, step: usize, outcome: usize) -> String {
    let outcomes = &line.steps()[step].outcomes;
    let Outcome { next, may_end, is_scrap, .. } = &outcomes[outcome];
    if outcomes.len() == 1 {
        String::new()
    } else if *is_scrap {
        " as scrap".to_owned()
    } else if next.is_empty() {
        " as a good job".to_owned()
    } else {
        let targets = next.iter().map(|&next| line.steps()[next].name.as_str());
        let targets: Vec<_> = targets.chain(may_end.then_some("the exit")).collect();
        format!(" and bound for {}", targets.join(" or "))
    }
}

/// A suffix that tells the phases of a service apart, if there are several.
pub(super) fn phase(phase: usize, phases: usize) -> String {
    if phases > 1 { format!(" (phase {})", phase + 1) } else { String::new() }
}

/// "1 job", "3 jobs".
pub(super) fn jobs(count: u32) -> String {
    if count == 1 { "1 job".to_owned() } else { format!("{count} jobs") }
}

/// "the set-up of 6 for paint with Setter", "the pick by Robot from turn to mill".
pub(super) fn operation(line: &Line, operation: &Operation) -> String {
    let noun = match operation.kind {
        OperationKind::SetUp => "set-up",
        OperationKind::Load => "loading",
        OperationKind::Run => "run",
        OperationKind::AwaitUnload => "wait for unloading",
        OperationKind::Unload => "unloading",
        OperationKind::Blocked => "finished batch",
        OperationKind::Travel => "empty trip",
        OperationKind::AwaitJob => "wait for the job",
        OperationKind::Pick => "picking up",
        OperationKind::Carry => "loaded trip",
        OperationKind::AwaitRoom => "wait for room",
        OperationKind::Place => "setting down",
    };
    let mut label = format!("the {noun}");
    if let (OperationKind::SetUp | OperationKind::Travel, Some(time)) =
        (operation.kind, operation.time)
    {
        label += &format!(" of length {}", crate::line::rounded(time.mean()));
    }
    let name = |step: usize| &line.steps()[step].name;
    match operation.transfer {
        Some(transfer) => {
            label.extend(transfer.from.map(|from| format!(" after {}", name(from))));
            label.extend(
                transfer.from.zip(transfer.outcome).map(|(from, drawn)| outcome(line, from, drawn)),
            );
            label += &format!(" for {}", transfer.to.map_or("the exit", |to| name(to)));
        }
        None if line.steps()[operation.step].equipment.batch > 1 => {
            label += &format!(" of {} at {}", jobs(operation.jobs), name(operation.step));
        }
        None => label += &format!(" at {}", name(operation.step)),
    }
    let crew: Vec<_> =
        operation.resources.iter().map(|&at| line.resources()[at].name.as_str()).collect();
    if crew.is_empty() { label } else { format!("{label} by {}", crew.join(" and ")) }
}
