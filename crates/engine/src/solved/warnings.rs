//! Sentences on exact figures that are not proven to the digits printed.

use parsched_exact::{Evaluation, has_six_digits};
use parsched_policy::Estimate;

use crate::Model;

/// The distance between the bounds of a line's figure that leaves it five digits, even in a ratio
/// of two: as a share of a flow, and of a station's time.
const FIVE_DIGITS: f64 = 5e-6;
/// The figures that one warning names.
const NAMED: usize = 3;

pub(crate) fn of_evaluation(model: &Model, evaluation: &Evaluation) -> Vec<String> {
    let mut warnings = Vec::new();
    if let Some(reward) = evaluation.measures.reward.filter(|_| !evaluation.is_narrow) {
        warnings.push(wide("the reward", reward));
    }
    let doubtful = match model.line() {
        Some(_) => doubtful_in_line(model, evaluation),
        None => doubtful_in_net(model, evaluation),
    };
    if evaluation.mean_tokens.iter().any(|mean| mean.upper == f64::INFINITY) {
        warnings.push(
            "The steady state could not be proven: every figure but the reward's bounds may be \
             wrong."
                .to_owned(),
        );
    } else if !doubtful.is_empty() {
        let mut list = doubtful[..doubtful.len().min(NAMED)].join("; ");
        if doubtful.len() > NAMED {
            list += &format!("; and {} more", doubtful.len() - NAMED);
        }
        warnings.push(format!("Some figures are not proven to the digits shown: {list}."));
    }
    warnings
}

/// `what` has these bounds, which are wider than was asked.
pub(super) fn wide(what: &str, bounds: Estimate) -> String {
    format!(
        "The bounds on {what} are wide: it is {}. Rates that are very far apart, or terms that \
         cancel, leave no more digits to prove.",
        between(bounds.lower, bounds.upper)
    )
}

/// For a policy that there was no time to evaluate.
pub(super) fn unrefined(reward: Estimate) -> String {
    format!(
        "There was no time to evaluate the policy afresh. The bounds on its reward are wide: it is \
         {}. Its other figures are the search's estimates, and are not proven.",
        between(reward.lower, reward.upper)
    )
}

fn doubtful_in_net(model: &Model, evaluation: &Evaluation) -> Vec<String> {
    let net = model.net();
    let places = net.places().iter().map(|place| ("the mean of", &place.name));
    let transitions = net.transitions().iter().map(|transition| ("the rate of", &transition.name));
    let figures = evaluation.mean_tokens.iter().chain(&evaluation.firing_rates);
    let mut doubtful = Vec::new();
    for ((what, name), &figure) in places.chain(transitions).zip(figures) {
        if !has_six_digits(figure, 0.0) {
            doubtful.push(format!("{what} `{name}` is {}", between(figure.lower, figure.upper)));
        }
    }
    doubtful
}

/// A line's figures rise or fall with the net's, so those at the two ends bound them.
fn doubtful_in_line(model: &Model, evaluation: &Evaluation) -> Vec<String> {
    let Some(line) = model.line() else { return Vec::new() };
    let at = |end: fn(&Estimate) -> f64| {
        let ends = |figures: &[Estimate]| figures.iter().map(end).collect::<Vec<_>>();
        let Evaluation { mean_tokens, firing_rates, probes, .. } = evaluation;
        line.performance(&ends(mean_tokens), &ends(firing_rates), &ends(probes))
    };
    let (low, high) = (at(|figure| figure.lower), at(|figure| figure.upper));
    let mut doubtful = Vec::new();
    let mut check = |what: &str, name: &str, a: f64, b: f64, size: f64| {
        if (a - b).abs() > FIVE_DIGITS * size {
            doubtful.push(format!("{what} `{name}` is {}", between(a.min(b), a.max(b))));
        }
    };
    for ((product, a), b) in line.line().products().iter().zip(&low.products).zip(&high.products) {
        check("the throughput of", &product.name, a.throughput, b.throughput, b.throughput);
        check("the scrap of", &product.name, a.scrap, b.scrap, b.scrap.max(b.throughput));
        check("the number of jobs of", &product.name, a.jobs, b.jobs, b.jobs);
    }
    for ((station, a), b) in line.line().stations().iter().zip(&low.stations).zip(&high.stations) {
        check("the busy share of", &station.name, a.busy, b.busy, 1.0);
        check("the blocked share of", &station.name, a.blocked, b.blocked, 1.0);
        check("the down share of", &station.name, a.down, b.down, 1.0);
    }
    doubtful
}

/// Two bounds, moved outwards by enough that rounding them to print cannot make them false.
fn between(lower: f64, upper: f64) -> String {
    let print = |end: f64, outwards: f64| {
        let rounded = format!("{:.7e}", end + outwards * 5e-8 * end.abs());
        format!("{:?}", rounded.parse().unwrap_or(end))
    };
    format!("between {} and {}", print(lower, -1.0), print(upper, 1.0))
}
