//! MaxWeight (Tassiulas and Ephremides, 1992) and MaxPressure (Dai and Lin, 2005), as rankings.

use parsched_crl::{Dispatch, LineNet, Role};
use parsched_net::Count;
use parsched_policy::{Policy, Term};

use crate::{EngineError, Model};

/// More than the weight of any queue that can be simulated, in units of the largest weight of one job.
const ABOVE_ALL: f64 = 1e6;

/// A start of step k scores μₖ hₖ qₖ, with its rate μ, holding cost h and jobs q. With `looks_ahead`, the
/// jobs that it can expect to find at its next step come off q, and it waits below 0.
///
/// The load of a job that has arrived counts as a start, and any other has no weight. All other actions go
/// first, as under LBFS; of several routes, a job takes that with the fewest jobs at its next step.
pub(crate) fn policy(model: &Model, looks_ahead: bool) -> Result<Policy, EngineError> {
    let mut policy = model.dispatch(Dispatch::Lbfs)?;
    let (Some(net), Some(ranking)) = (model.line(), &mut policy.ranking) else {
        unreachable!("LBFS ranks a line")
    };
    let (line, steps) = (net.line(), net.line().steps());
    let weight = |step: usize| line.weight_of(steps[step].product) * steps[step].rate;
    let unit = 10_f64.powf((0..steps.len()).map(weight).fold(0.0, f64::max).log10().ceil());
    let top = (ABOVE_ALL * unit).max(ABOVE_ALL);
    for group in net.action_groups() {
        let mut add = |points: f64, count: Count| {
            let counts = group.transitions().map(|id| (id, count.clone())).collect();
            let unit = parsched_policy::singular(&count.label).unwrap_or(count.label.clone());
            ranking.terms.extend(
                (points != 0.0).then(|| Term::new(&group.words, unit, rounded(points), counts)),
            );
        };
        let base = match group.role {
            Role::Load { step } if net.outside(steps[step].product).is_none() => 0.0,
            Role::Start { step } | Role::Load { step } => {
                let outside = net
                    .outside(steps[step].product)
                    .filter(|_| matches!(group.role, Role::Load { .. }));
                let own = outside.map_or_else(
                    || queue(net, step),
                    |place| Count::new(net.net()[place].words(), [place]),
                );
                add(weight(step), own);
                for outcome in steps[step].outcomes.iter().filter(|_| looks_ahead) {
                    for &next in &outcome.next {
                        add(
                            -weight(step) * outcome.share / outcome.next.len() as f64,
                            queue(net, next),
                        );
                    }
                }
                0.0
            }
            Role::Move { from, to }
                if steps[from].outcomes.iter().any(|way| way.next.len() > 1) =>
            {
                add(-1.0, queue(net, to));
                2.0 * top
            }
            _ => 2.0 * top + ranking.points[group.first().index()],
        };
        for id in group.transitions() {
            ranking.points[id.index()] = base;
        }
    }
    ranking.waits_below_zero = looks_ahead;
    Ok(policy)
}

fn queue(net: &LineNet, step: usize) -> Count {
    let nodes = &net.steps()[step];
    let places = nodes.places().filter(|&place| nodes.finished().all(|done| done != place));
    Count::new(format!("unfinished jobs at {}", net.line().steps()[step].name), places)
}

/// To six digits, for a card.
fn rounded(points: f64) -> f64 {
    format!("{points:.5e}").parse().unwrap_or(points)
}
