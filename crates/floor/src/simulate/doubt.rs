//! Why a simulation cannot tell, in the terms of the line's net.
//!
//! The output analysis judges what the runs have seen. The line also shows what they have hardly
//! seen: a failure or an outcome that is rare, and yet costs enough to matter.

use parsched_analysis::{Doubt as Statistical, Output};
use parsched_net::PlaceId;
use parsched_policy::Doubt;

use super::tally::Figures;
use crate::compiled::CompiledLine;

/// A failure or an outcome must happen this often for its effects to show in the batches.
const FEWEST: f64 = 10.0;
/// A reward must rest on this many good jobs. With fewer, one more or less outweighs its interval.
const FEWEST_JOBS: f64 = 100.0;
/// An outcome is a long shot below this share. A higher limit would also doubt the outcomes of
/// steps that are merely seldom done.
const LONG_SHOT: f64 = 0.05;
/// What takes less than this share of the time is lost in the width of any interval.
const NEGLIGIBLE: f64 = 1e-5;
/// Fewer jobs than this are no sign of growth.
const FEW_JOBS: f64 = 30.0;

/// The positions that kept filling, where nothing limits them.
pub(super) fn growing_places(
    compiled: &CompiledLine,
    figures: &Figures,
    output: &Output,
) -> Vec<PlaceId> {
    let grows = |figure: &&usize| compiled.may_pile_up() && output.means[**figure].value > FEW_JOBS;
    output.growing.iter().filter(grows).filter_map(|&at| position(compiled, figures, at)).collect()
}

/// The doubt that tells a reader most, if there is any.
pub(super) fn doubt(
    compiled: &CompiledLine,
    figures: &Figures,
    output: &Output,
    growing: &[PlaceId],
) -> Option<Doubt> {
    let rare = || rare_event(compiled, figures, output);
    match (output.doubt, growing.first()) {
        (Some(Statistical::TooShort), _) => Some(Doubt::TooShort),
        (_, Some(&place)) => Some(Doubt::Growing(place)),
        (Some(Statistical::Drift(at)), _) => Some(Doubt::Drifting(position(compiled, figures, at))),
        (Some(Statistical::Correlation(at)), _) => {
            Some(Doubt::Slow(position(compiled, figures, at)))
        }
        (Some(Statistical::Skewness(_)), _) => rare().or(Some(Doubt::Skewed)),
        (Some(_), _) => Some(Doubt::FewReplications),
        (None, _) => rare(),
    }
}

fn position(compiled: &CompiledLine, figures: &Figures, figure: usize) -> Option<PlaceId> {
    let counter = figure.checked_sub(figures.counters.start)?;
    (counter < compiled.positions).then(|| compiled.counters[counter])
}

fn rare_event(compiled: &CompiledLine, figures: &Figures, output: &Output) -> Option<Doubt> {
    let rate = |firing: usize| output.means[figures.firings.start + firing].value;
    let all_events: f64 = compiled.events().map(rate).sum();
    let time = output.events as f64 / all_events;
    // With no good job at all, every batch has the same reward, and passes every test.
    let paid = compiled.firings.iter().enumerate().filter(|&(at, firing)| {
        firing.reward > 0.0 || compiled.arrivals.iter().any(|arrival| arrival.0 == at)
    });
    if paid.map(|(firing, _)| rate(firing)).sum::<f64>() * time < FEWEST_JOBS {
        return Some(Doubt::Skewed);
    }
    let doubt = |firing: usize, rate: f64| {
        let transition = compiled.firings[firing].transition;
        (rate * time < FEWEST)
            .then(|| Doubt::RareTransition(transition, (rate * time).round() as u64))
    };
    let (steps, services) = (compiled.line.line().steps(), &compiled.services);
    let mut failures = vec![0.0; compiled.line.stations().len()];
    for service in services {
        failures[steps[service.step].station] +=
            service.breakdowns.map_or(0.0, |(_, failure)| rate(failure));
    }
    let longest = steps.iter().map(|step| step.time.mean()).fold(0.0, f64::max);
    // The jobs that have drawn each outcome, in a unit of time.
    let mut drawn: Vec<_> =
        steps.iter().map(|step| vec![(0.0, None); step.outcomes.len()]).collect();
    for service in services {
        let step = &steps[service.step];
        let finished: f64 = service.finishes.iter().map(|&(_, finish)| rate(finish)).sum();
        if let Some((breakdowns, failure)) = service.breakdowns
            && finished * step.time.mean() * breakdowns.mttr / breakdowns.mtbf > NEGLIGIBLE
            && let Some(doubt) = doubt(failure, failures[step.station])
        {
            return Some(doubt);
        }
        for &(_, finish) in &service.finishes {
            if let Some(outcome) = compiled.line.outcome_of(compiled.firings[finish].transition) {
                let (rate_so_far, _) = drawn[service.step][outcome];
                drawn[service.step][outcome] = (rate_so_far + rate(finish), Some(finish));
            }
        }
    }
    // A batch draws many outcomes at once, and is not judged.
    for (step, drawn) in steps.iter().zip(drawn).filter(|(step, _)| step.equipment.batch == 1) {
        let finished: f64 = drawn.iter().map(|(rate, _)| rate).sum();
        for (outcome, (rate, finish)) in step.outcomes.iter().zip(drawn) {
            if outcome.share < LONG_SHOT
                && finished * outcome.share * longest > NEGLIGIBLE
                && let Some(doubt) = finish.and_then(|finish| doubt(finish, rate))
            {
                return Some(doubt);
            }
        }
    }
    None
}
