//! What actions are called on the floor.

use crate::Line;

pub(super) fn load(line: &Line, step: usize, turn: Option<usize>) -> String {
    let first_step = &line.steps()[step];
    let product = &line.products()[first_step.product];
    let mut label = "load a job".to_owned();
    if line.products().len() > 1 {
        label += &format!(" of {}", product.name);
    }
    if line.steps()[product.steps.clone()].iter().filter(|step| step.first).count() > 1 {
        label += &format!(" into {}", first_step.name);
    }
    let has_several_turns =
        line.turns().iter().filter(|&&turn| turn == first_step.product).count() > 1;
    if let Some(turn) = turn.filter(|_| has_several_turns) {
        label += &format!(" (turn {})", turn + 1);
    }
    label
}

pub(super) fn transfer(line: &Line, from: usize, to: usize) -> String {
    let (origin, target) = (&line.steps()[from].name, &line.steps()[to].name);
    match line.steps_before(to).count() {
        1 => format!("move a job into {target}"),
        _ => format!("move a job from {origin} into {target}"),
    }
}

/// A suffix that tells the phases of a service apart, if there are several.
pub(super) fn phase(phase: usize, phases: usize) -> String {
    if phases > 1 { format!(" (phase {})", phase + 1) } else { String::new() }
}
