//! Sentences on what the optimum is the optimum of, and on how much the policy asks of a person.

use parsched_engine::{Card, Cards, Model, Optimized, Wait};
use parsched_policy::Estimate;
use parsched_report::number::counted;

/// To go after "the".
pub(super) fn optimum_name(wait: Wait) -> &'static str {
    if wait == Wait::Allowed { "optimum that may wait" } else { "optimum that never waits" }
}

/// The optimum that never waits, unless the other one already shows it.
pub(super) fn other_optimum(result: &Optimized) -> Option<Estimate> {
    let other = result.optimum_never_waiting.filter(|_| result.wait == Wait::Allowed)?;
    result.optimum.is_none_or(|optimum| may_differ(optimum, other)).then_some(other)
}

/// Whether their bounds leave room for a difference in the six digits that are shown.
fn may_differ(a: Estimate, b: Estimate) -> bool {
    (a.upper - b.lower).max(b.upper - a.lower) > 1e-6 * a.value.abs()
}

pub(super) fn optimum_note(model: &Model, result: &Optimized) -> String {
    let limits = match (model.line(), result.plan.wip) {
        (None, _) => "they can".to_owned(),
        (Some(_), None) => "the interlocks allow".to_owned(),
        (Some(_), Some(cap)) => {
            format!("the interlocks and the cap of {} allow", counted(cap as usize, "job"))
        }
    };
    let never =
        format!("The optimum that never waits is over all policies that act whenever {limits}.");
    let mut note = match (result.wait, result.optimum, other_optimum(result)) {
        (_, None, None) => return String::new(),
        (Wait::Allowed, None, Some(_)) => format!(
            "The optimum that may wait was not solved, so the gap is unknown. {never} Waiting may do \
             better."
        ),
        (Wait::Allowed, Some(_), other) => {
            let may_wait = "The optimum that may wait is over all policies, those that leave a \
                            possible action undone among them.";
            match (other, result.optimum_never_waiting) {
                (Some(_), _) => format!("{may_wait} {never}"),
                (None, Some(_)) if result.plan.wip.is_none() => {
                    format!("{may_wait} Waiting gains nothing here.")
                }
                (None, Some(_)) => {
                    format!("{may_wait} Beyond the cap, waiting gains nothing here.")
                }
                (None, None) => may_wait.to_owned(),
            }
        }
        _ => never,
    };
    if result.job_cut.is_none() && model.line().is_some_and(|line| line.line().has_arrivals()) {
        note += " It was solved with the queues cut, so its bounds are no proof.";
    }
    if model.line().is_some_and(|line| line.line().has_phases()) {
        note += " An optimum reads the phases of a service, which nobody can observe, so it is an \
                 upper bound.";
    }
    note
}

/// "3 rules, 1 of them a hold; at most 8 jobs in the line".
pub(super) fn form(model: &Model, result: &Optimized, cards: Option<&Cards>) -> String {
    let size = result.plan.size(model);
    let rules = counted(size.rules, "rule");
    let is_ordered = |cards: &Cards| cards.stations.iter().any(|card| !card.order.is_empty());
    let known = result.plan.known_rule(model).map(|rule| format!(" ({rule})"));
    let mut form = match (cards, size.rules, size.holds) {
        _ if result.plan.is_fifo => "plain FIFO".to_owned(),
        (Some(cards), 0, _) if is_ordered(cards) => {
            format!("a plain order of priority{}", known.as_deref().unwrap_or_default())
        }
        (Some(_), 0, _) => "every action at once".to_owned(),
        (None, 0, _) if !result.plan.policy.switches.is_empty() => {
            format!("a fixed choice for {}", counted(result.switches, "conflict"))
        }
        (None, 0, _) if result.switches == 0 && result.optimum.is_some() => {
            "every action at once".to_owned()
        }
        (None, 0, _) if result.plan.policy.ranking.is_some() => "a plain order of priority".into(),
        (None, 0, _) => "a choice at random".to_owned(),
        (None, ..) if !result.plan.policy.switches.is_empty() => {
            format!("{rules} for {}", counted(result.switches, "conflict"))
        }
        (_, _, 0) => rules,
        (_, all, holds) if all == holds => counted(holds, "hold"),
        (_, _, 1) => format!("{rules}, 1 of them a hold"),
        (_, _, holds) => format!("{rules}, {holds} of them holds"),
    };
    form.extend(known.filter(|_| size.rules > 0));
    match result.plan.wip {
        Some(cap) => {
            form += &format!("; keep at most {} in the line", counted(cap as usize, "job"))
        }
        None if model.line().is_some_and(|line| line.line().has_jobs_at_hand()) => {
            form += "; no cap on jobs"
        }
        None => {}
    }
    form
}

/// What a person must apply, as labels with their text: in all, and at the busiest station.
pub(super) fn effort(model: &Model, result: &Optimized, cards: Option<&Cards>) -> Vec<[String; 2]> {
    let size = result.plan.size(model);
    let all = tally(size.tests, size.numbers);
    let Some(cards) = cards else {
        let beside = if model.line().is_some() { ", beside the interlocks" } else { "" };
        return vec![["To apply".into(), format!("{all}{beside}")]];
    };
    let sum = |part: fn(&Card) -> usize| cards.stations.iter().map(part).sum();
    let (tests, numbers) = (sum(|card| card.interlock_tests), sum(|card| card.interlock_numbers));
    let all = format!("{all}; {}", interlocks(cards.general_interlocks.len(), tests, numbers));
    let mut rows = vec![["To apply".to_owned(), all]];
    let load = |card: &&Card| {
        card.size.tests + card.size.numbers + card.interlock_tests + card.interlock_numbers
    };
    // Of equals, `max_by_key` takes the last.
    if let Some(card) = cards.stations.iter().rev().max_by_key(load).filter(|card| load(card) > 0) {
        let text = format!(
            "{}: {}, {}; {}",
            card.station,
            counted(card.size.rules, "rule"),
            tally(card.size.tests, card.size.numbers),
            interlocks(card.general_interlocks.len(), card.interlock_tests, card.interlock_numbers)
        );
        rows.push(["Busiest".to_owned(), text]);
    }
    rows
}

fn tally(tests: usize, numbers: usize) -> String {
    match (tests, numbers) {
        (0, 0) => "no tests or numbers".to_owned(),
        _ => format!("{} and {}", counted(tests, "test"), counted(numbers, "number")),
    }
}

fn interlocks(general: usize, tests: usize, numbers: usize) -> String {
    let (rules, particular) = (counted(general, "general rule"), tally(tests, numbers));
    match (general, tests) {
        (0, 0) => "no interlocks".to_owned(),
        (0, _) => format!("the interlocks add {particular}"),
        (_, 0) => format!("the interlocks add {rules}"),
        _ => format!("the interlocks add {rules}, {particular}"),
    }
}

/// Says so where the search tried rules, and none was worth its place.
pub(super) fn plain_note(result: &Optimized) -> Option<String> {
    let has_tried_rules = result.sizes.iter().any(|point| point.size.rules > 0);
    let rule = if result.plan.is_fifo { "FIFO" } else { "A plain order of priority" };
    let is_plain = result.plan.policy.rules() == 0 && result.plan.policy.switches.is_empty();
    (is_plain && has_tried_rules && result.stopped.is_none() && !result.inconclusive)
        .then(|| format!("{rule} is the answer: no policy found with rules is clearly better."))
}
