//! What the cards say of arrivals, preemption and levels.

use parsched_crl::LineNet;
use parsched_policy::Scale;

use super::{Card, Cards, Choice};

/// The table of levels goes up to this count.
const TABULATED: u64 = 100;

pub(super) fn add_preemption(cards: &mut [Card], line: &LineNet) {
    for (card, _) in
        cards.iter_mut().zip(line.line().stations()).filter(|(_, station)| station.preempts)
    {
        card.equipment.push("This station preempts.".into());
    }
}

pub(super) fn instructions(line: &LineNet, choice: Choice<'_>) -> Vec<String> {
    let (described, products) = (line.line(), 0..line.line().products().len());
    let has_choice = !matches!(choice, Choice::Fifo | Choice::Needless);
    let sentences = [
        (
            described.steps().iter().any(|step| step.takes_arrivals),
            "A job that arrives at a station with unlimited room joins the queue of its first step.",
        ),
        (
            products.into_iter().any(|product| described.waits_outside(product)),
            "A job that arrives for a load waits outside until then, and is at no step or station.",
        ),
        (
            described.has_arrivals() && described.least_cap() > 1,
            "Wait for arrivals rather than start a short batch, unless some job is done and cannot move, or cannot be loaded.",
        ),
        (
            described.has_preemption() && has_choice,
            "Each time that you look after an event, first take the jobs in service at a station that preempts to be waiting again, at the head of their queues, and their servers to be idle; but leave a server that is down. Interrupt a job that you then do not start. It resumes later where it stopped.",
        ),
        (
            described.has_preemption() && matches!(choice, Choice::Fifo),
            "Never interrupt a service.",
        ),
    ];
    sentences.into_iter().filter(|sentence| sentence.0).map(|(_, words)| words.to_owned()).collect()
}

/// How to read a row of levels, if any card has one.
pub(super) fn levels(cards: &Cards) -> Option<String> {
    let mut columns =
        cards.stations.iter().flat_map(|card| &card.points).flat_map(|table| &table.columns);
    let counts: Vec<_> = (0..=TABULATED).collect();
    let steps = counts.chunk_by(|&a, &b| Scale::Level.of(a) == Scale::Level.of(b));
    let table: Vec<_> =
        steps.map(|counts| format!("{}→{}", counts[0], Scale::Level.of(counts[0]))).collect();
    columns.any(|column| !column.levels.is_empty()).then(|| format!(
        "In a row \"by level\", multiply by the level of the count n, which is 4 log₂(1 + n), rounded. From these counts on, it is: {}.",
        table.join(", ")
    ))
}
