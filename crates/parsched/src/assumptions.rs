//! What a line's figures take for granted, where its table is silent.

use parsched_crl::{Line, Step};
use parsched_engine::Model;

use crate::times;

/// A sentence for each assumption that bears on this line.
pub(crate) fn of(model: &Model) -> Vec<String> {
    let Some(line) = model.line().map(|line| line.line()) else { return Vec::new() };
    let steps = line.steps();
    let has_handling_times = (0..steps.len()).any(|step| line.has_handling_times(step));
    let batches = steps.iter().filter(|step| step.equipment.batch > 1);
    let share_a_station =
        |one: &Step| batches.clone().filter(|other| other.station == one.station).count() > 1;
    let waits_outside = (0..line.products().len()).any(|product| line.waits_outside(product));
    let sentences = [
        (line.has_arrivals(), "Arrivals are taken to be Poisson."),
        (waits_outside, "A job that waits outside counts as in the line, and in the cycle time."),
        (line.has_preemption(), "An interrupted service resumes where it stopped, at no cost."),
        (
            has_handling_times && !line.handling_time(1.0).is_held_by_net(),
            "The times to set up, load, unload, travel and handle are taken as constant.",
        ),
        (batches.clone().any(share_a_station), "A batch holds jobs of one step of one product."),
        (
            line.least_cap() > 1,
            "Under any policy or baseline, a batch starts below its least if the line \
             would otherwise lock up.",
        ),
        (
            steps.iter().any(|step| step.outcomes.len() > 1 && is_fetched(line, step)),
            "Where chance decides a job's way, a robot is sent for it only once it is \
             done, and scrap leaves without one.",
        ),
    ];
    let that_apply =
        sentences.into_iter().filter(|sentence| sentence.0).map(|(_, words)| words.to_owned());
    times::phase_type_note(line).into_iter().chain(that_apply).collect()
}

fn is_fetched(line: &Line, step: &Step) -> bool {
    let has_robot = |step: &Step| step.equipment.moved_by.is_some();
    step.next.iter().any(|&next| has_robot(&line.steps()[next]))
        || (has_robot(step) && step.outcomes.iter().any(|way| way.may_end))
}
