//! The gain and the occupancy from the root of any graph, one end component at a time.

use std::sync::Arc;

use parsched_net::{Control, Stop};
use parsched_policy::Estimate;

use crate::graph::{Components, DecisionGraph, Quotient, Shares};
use crate::iteration::{Best, Precision, iterate, width};
use crate::steady_state::{Occupancy, SteadyState};

/// The gains of several components may cancel, and are then bounded to this share of themselves.
/// Less is lost to rounding.
const FINEST: f64 = 1e-14;

/// Bounds on the best gain from the root, and a policy that attains the lower one.
pub(crate) fn best(
    graph: &Arc<DecisionGraph>,
    precision: Precision,
    control: &Control,
) -> Result<Best, Stop> {
    let components = Components::new(graph, control)?;
    if components.len() == 1 {
        return by_components(graph, &components, precision, control);
    }
    let finer = Precision { relative: precision.relative / 16.0, ..precision };
    let best = by_components(graph, &components, finer, control)?;
    if width(best.gain) <= (precision.relative * best.gain.value.abs()).max(precision.absolute) {
        return Ok(best);
    }
    by_components(graph, &components, Precision { relative: FINEST, ..precision }, control)
}

/// Every policy ends in some end component, where it gains at most that component's best. So the
/// best gain is that of the best way into them, which is the problem of the [`Quotient`].
fn by_components(
    graph: &Arc<DecisionGraph>,
    components: &Components,
    precision: Precision,
    control: &Control,
) -> Result<Best, Stop> {
    let (mut shares, mut gains) = (graph.first_options(), Vec::new());
    for component in 0..components.len() {
        let part = components.part(graph, component, control)?;
        let inner = iterate(part.graph.clone(), precision, control)?;
        components.adopt(graph, &part, &inner.shares, &mut shares);
        gains.push(inner.gain);
    }
    let lowest = gains.iter().map(|gain| gain.lower).fold(f64::INFINITY, f64::min);
    let highest = gains.iter().map(|gain| gain.upper).fold(f64::NEG_INFINITY, f64::max);
    if gains.len() == 1 || !(highest - lowest).is_finite() {
        return Ok(Best { gain: Estimate::between(lowest, highest), shares });
    }
    let best_way = |end: fn(&Estimate) -> f64| {
        let quotient = Quotient::new(graph, components, gains.iter().map(end).collect(), control)?;
        let inner = iterate(quotient.graph.clone(), precision, control)?;
        Ok::<_, Stop>((quotient, inner))
    };
    let (lower, upper) =
        rayon::join(|| best_way(|gain| gain.lower), || best_way(|gain| gain.upper));
    let ((quotient, lower), (_, upper)) = (lower?, upper?);
    quotient.route(&lower.shares, graph, components, &mut shares);
    let gain = Estimate::between(lower.gain.lower.max(lowest), upper.gain.upper.min(highest));
    Ok(Best { gain, shares })
}

/// Where one policy spends its time in the long run, from the root.
pub(crate) struct LongRun {
    nodes: usize,
    /// Each recurrent class, and the numbers of its nodes in the whole graph.
    classes: Vec<(SteadyState, Vec<u32>)>,
    /// With several classes, the [`Quotient`], whose first nodes give the chance of each.
    absorption: Option<SteadyState>,
}

impl LongRun {
    /// Solves the chain that `shares` leave of `whole`, with errors that add up to about `goal`.
    pub(crate) fn new(
        whole: &Arc<DecisionGraph>,
        shares: &Shares,
        goal: f64,
        control: &Control,
    ) -> Result<Self, Stop> {
        let reached = if whole.choices == 0 { None } else { Some(whole.under(shares, control)?) };
        let graph = reached.as_ref().map_or(whole, |part| &part.graph);
        let components = Components::new(graph, control)?;
        let mut classes = Vec::new();
        for component in 0..components.len() {
            let mut class = components.part(graph, component, control)?;
            if let Some(reached) = &reached {
                for node in &mut class.nodes {
                    *node = reached.nodes[*node as usize];
                }
            }
            classes.push((SteadyState::new(class.graph, goal, control)?, class.nodes));
        }
        let mut absorption = None;
        if classes.len() > 1 {
            let quotient = Quotient::new(graph, &components, vec![0.0; classes.len()], control)?;
            absorption = Some(SteadyState::new(quotient.graph, goal, control)?);
        }
        Ok(Self { nodes: whole.len(), classes, absorption })
    }

    /// Narrows the errors, and says whether there was anything to try.
    pub(crate) fn refine(&mut self) -> Result<bool, Stop> {
        let mut has_tried = false;
        for steady in self.classes.iter_mut().map(|class| &mut class.0).chain(&mut self.absorption)
        {
            has_tried |= steady.refine()?;
        }
        Ok(has_tried)
    }

    /// Over the nodes of the whole graph.
    pub(crate) fn occupancy(&self) -> Result<Occupancy, Stop> {
        let chances = match &self.absorption {
            Some(absorption) => absorption.occupancy()?,
            None => Occupancy { amounts: vec![1.0], errors: Some(vec![0.0]) },
        };
        let (mut amounts, mut errors) = (vec![0.0; self.nodes], Some(vec![0.0; self.nodes]));
        for (class, (steady, nodes)) in self.classes.iter().enumerate() {
            let (chance, inner) = (chances.amounts[class], steady.occupancy()?);
            for (&node, amount) in nodes.iter().zip(&inner.amounts) {
                amounts[node as usize] = chance * amount;
            }
            let (Some(all), Some(of_chances), Some(of_class)) =
                (&mut errors, &chances.errors, &inner.errors)
            else {
                errors = None;
                continue;
            };
            for ((&node, amount), error) in nodes.iter().zip(&inner.amounts).zip(of_class) {
                all[node as usize] = chance * error + of_chances[class] * (amount + error);
            }
        }
        Ok(Occupancy { amounts, errors })
    }
}
