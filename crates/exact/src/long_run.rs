//! The gain and the occupancy from the root of any graph, one end component at a time.

use std::sync::Arc;

use parsched_policy::Estimate;

use crate::chain::{Chain, Effort, Goal};
use crate::embedding::Embedding;
use crate::graph::{Components, DecisionGraph, Quotient};
use crate::iteration::{Best, SMALLEST_GAIN, iterate};
use crate::{ExactError, Options};

/// The residual, as a share of the flows, at which a steady state is accepted.
const STEADY: f64 = 1e-12;

/// The best gain from the root, and a policy that attains it.
pub(crate) fn best(graph: &Arc<DecisionGraph>, options: &Options) -> Result<Best, ExactError> {
    let components = Components::new(graph);
    let precision = options.precision / if components.len() == 1 { 1.0 } else { 16.0 };
    let mut shares = graph.shares();
    graph.choice_nodes().for_each(|node| shares.take(graph, node, 0));
    let (mut gains, mut converged) = (Vec::new(), true);
    for component in 0..components.len() {
        let part = components.part(graph, component);
        let inner = iterate(part.graph.clone(), precision, options)?;
        components.adopt(graph, &part, &inner.shares, &mut shares);
        converged &= inner.converged;
        gains.push(inner.gain);
    }
    if let [gain] = gains[..] {
        return Ok(Best { gain, shares, converged });
    }
    let mut ending = |end: fn(&Estimate) -> f64| {
        let quotient = Quotient::new(graph, &components, gains.iter().map(end).collect());
        let inner = iterate(quotient.graph.clone(), precision, options)?;
        converged &= inner.converged;
        Ok::<_, ExactError>((quotient, inner))
    };
    let upper = ending(|gain| gain.upper)?.1.gain.upper;
    let (quotient, lower) = ending(|gain| gain.lower)?;
    quotient.route(&lower.shares, graph, &components, &mut shares);
    let gain = Estimate::between(lower.gain.lower, upper);
    let size = gain.value.abs().max(SMALLEST_GAIN * graph.largest_earning());
    converged |= gain.upper - gain.lower <= options.precision * size;
    Ok(Best { gain, shares, converged })
}

/// For a graph without choices, the long-run share of time in each timed node and the rate of
/// visits to each other node; `None` if the solver does not converge.
pub(crate) fn occupancy(
    graph: &Arc<DecisionGraph>,
    options: &Options,
) -> Result<Option<Vec<f64>>, ExactError> {
    let components = Components::new(graph);
    let chances = match components.len() {
        1 => Some(vec![1.0]),
        count => steady(Quotient::new(graph, &components, vec![0.0; count]).graph, options)?,
    };
    let Some(chances) = chances else { return Ok(None) };
    let mut all = vec![0.0; graph.len()];
    for (component, chance) in chances.into_iter().enumerate().take(components.len()) {
        let part = components.part(graph, component);
        let Some(inner) = steady(part.graph, options)? else { return Ok(None) };
        part.nodes.iter().zip(inner).for_each(|(&node, x)| all[node as usize] = chance * x);
    }
    Ok(Some(all))
}

/// The occupancy of one recurrent class.
fn steady(graph: Arc<DecisionGraph>, options: &Options) -> Result<Option<Vec<f64>>, ExactError> {
    options.control.report("solving", format_args!("steady state of {} markings", graph.len()));
    let (shares, embedding) = (graph.shares(), Embedding::new(graph));
    let chain = Chain::new(&embedding, &shares, 0.0);
    let mut effort = Effort::new(&options.control);
    let mut visits = vec![0.0; embedding.states()];
    // The second solve starts from the true residual and the true scale of the first one's result.
    for tolerance in [1e3 * STEADY, STEADY] {
        if !chain.visits(&mut visits, Goal { reduction: 0.0, tolerance }, &mut effort)? {
            return Ok(None);
        }
    }
    tracing::debug!(states = embedding.states(), effort.work, "steady state");
    Ok(Some(embedding.occupancy(&chain.occupancy(&visits), &shares)))
}
