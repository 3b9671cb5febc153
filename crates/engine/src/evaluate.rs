//! The long-run measures of one policy, by either method.

use parsched_crl::Dispatch;
use parsched_net::{Net, Stop};
use parsched_policy::{Measures, Policy};
use parsched_sa::Simulated;

use crate::fallback::by_method;
use crate::{EngineError, Method, Model, Options};

/// A policy to evaluate.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Candidate {
    /// Every refined switch picks uniformly. On a net without decisions, just its weights.
    Uniform,
    /// A dispatching rule of a line.
    Dispatch(Dispatch),
    /// The best of all policies.
    Optimal,
    /// Any other.
    Policy(Box<Policy>),
}

/// How a policy does in the long run.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Evaluated {
    /// How the figures were found.
    pub method: Method,
    /// The figures.
    pub measures: Measures,
    /// The timed firings simulated; 0 if exact.
    pub events: u64,
    /// Sentences on how the result came about.
    pub notes: Vec<String>,
    /// Sentences that the reader must not miss.
    pub warnings: Vec<String>,
    /// Why a simulation was cut short, if it was. The figures are those of the shorter run.
    pub stopped: Option<Stop>,
}

/// The long-run measures of `candidate` on `model`, from its initial marking.
pub fn evaluate(
    model: &Model,
    candidate: &Candidate,
    options: &Options,
) -> Result<Evaluated, EngineError> {
    let mut evaluated = measure(model, candidate, options)?;
    evaluated.warnings.extend(model.starved_products(&evaluated.measures));
    Ok(evaluated)
}

fn measure(
    model: &Model,
    candidate: &Candidate,
    options: &Options,
) -> Result<Evaluated, EngineError> {
    let net = model.net();
    let policy = match candidate {
        Candidate::Uniform => Policy::uniform_for(net),
        Candidate::Dispatch(rule) => model.dispatch(*rule)?,
        Candidate::Policy(policy) => (**policy).clone(),
        Candidate::Optimal if options.method == Some(Method::Simulate) => {
            return Err(EngineError::NeedsExact);
        }
        Candidate::Optimal => {
            let options = Options { method: Some(Method::Exact), ..options.clone() };
            let options = options.for_exact(model)?;
            return Ok(solved(parsched_exact::optimum(net, &options)?.measures(&options)?));
        }
    };
    by_method(
        options,
        |options| Ok(solved(parsched_exact::evaluate(net, &policy, &options.for_exact(model)?)?)),
        |reason| {
            let (policy, note) = match candidate {
                Candidate::Uniform if net.has_decisions() => {
                    crate::simulated::uniform(net, &parsched_sa::survey(net)?)
                }
                _ => (policy.clone(), None),
            };
            let run = parsched_sa::simulate(net, &policy, &options.for_simulation(model))?;
            Ok(Evaluated {
                method: Method::Simulate,
                events: run.events,
                notes: reason.into_iter().chain(note).collect(),
                warnings: warnings_of(&run, net),
                stopped: run.stopped,
                measures: run.measures,
            })
        },
    )
}

fn solved(measures: Measures) -> Evaluated {
    let (notes, warnings) = Default::default();
    Evaluated { method: Method::Exact, measures, events: 0, notes, warnings, stopped: None }
}

/// What a reader must know of a simulation before trusting its figures.
pub(crate) fn warnings_of(run: &Simulated, net: &Net) -> Vec<String> {
    let growing = run.growing.iter().map(|&place| {
        let name = &net[place].name;
        format!("Place `{name}` was still filling: it may be unbounded, and then has no mean.")
    });
    let dead = (run.dead > 0.0)
        .then(|| format!("{:.1}% of the runs ended in a dead marking.", 100.0 * run.dead));
    let short = run.is_short.then(|| {
        "The run was too short for a warm-up: the figures may be biased, and the interval too \
         narrow."
            .to_owned()
    });
    growing.chain(dead).chain(short).collect()
}
