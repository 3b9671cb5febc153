//! The long-run behaviour of one policy.
//!
//! Its reward has two proofs: from relative values, and from the steady state. The first is
//! quicker, and survives terms that cancel; the second gives the other figures too, and survives
//! chains that all but fall apart. Where one leaves the bounds wide, the other is tried.

use std::sync::Arc;

use parsched_net::Net;
use parsched_net::packed::{PackedNet, Word};
use parsched_policy::{Action, Chooser, Estimate, Measures, Policy};
use parsched_reach::{Diagram, Steering, explore_steered};
use parsched_refine::RefineError;

use crate::evaluation::{as_reward, measure};
use crate::graph::DecisionGraph;
use crate::iteration::intersection;
use crate::{Evaluation, ExactError, Options, long_run};

/// The long-run reward, mean tokens and firing rates under `policy`, from the initial marking.
/// Only the markings that the policy reaches are built.
///
/// # Errors
/// Among others [`ExactError::NotConverged`], where [`evaluate_with_bounds`] gives wide bounds.
pub fn evaluate(net: &Net, policy: &Policy, options: &Options) -> Result<Measures, ExactError> {
    evaluate_with_bounds(net, policy, options)?.converged()
}

/// As [`evaluate`], with bounds on every figure, and however wide they are.
pub fn evaluate_with_bounds(
    net: &Net,
    policy: &Policy,
    options: &Options,
) -> Result<Evaluation, ExactError> {
    let (diagram, graph) = follow(net, policy, options)?;
    let figures = measure(&diagram, &graph, &graph.shares(), net.reward().is_some(), options)?;
    let (turnover, precision) = (graph.turnover, options.precision);
    let mut gain = turnover.widen(figures.gain);
    if net.reward().is_some() && !turnover.is_narrow(gain, precision) {
        let best = long_run::best(&graph, turnover.goal(precision), &options.control)?;
        gain = intersection(gain, turnover.widen(best.gain));
    }
    if gain.contains(figures.gain.value) {
        gain.value = figures.gain.value;
    }
    let is_narrow = net.reward().is_none() || turnover.is_narrow(gain, precision);
    Ok(Evaluation::new(net, figures, gain, is_narrow))
}

/// Only the reward of [`evaluate`], for less work. Wide bounds come in the error.
pub fn reward(net: &Net, policy: &Policy, options: &Options) -> Result<Estimate, ExactError> {
    net.reward().ok_or(ExactError::NoReward)?;
    let (diagram, graph) = follow(net, policy, options)?;
    let (turnover, precision) = (graph.turnover, options.precision);
    let best = long_run::best(&graph, turnover.goal(precision), &options.control)?;
    let mut gain = turnover.widen(best.gain);
    if !turnover.is_settled(gain, precision) {
        let figures = measure(&diagram, &graph, &best.shares, true, options)?;
        gain = intersection(gain, turnover.widen(figures.gain));
    }
    let is_narrow = turnover.is_narrow(gain, precision);
    let bounds = as_reward(net, gain, is_narrow);
    if is_narrow { Ok(bounds) } else { Err(ExactError::NotConverged { bounds: Some(bounds) }) }
}

fn follow(
    net: &Net,
    policy: &Policy,
    options: &Options,
) -> Result<(Diagram, Arc<DecisionGraph>), ExactError> {
    policy.check(net)?;
    let steering = |packed: &PackedNet| {
        let mut chooser = Chooser::new(packed, policy).expect("it was checked");
        chooser.obey(&options.control);
        Follower(chooser)
    };
    let diagram = explore_steered(net, steering, &options.for_reach())?;
    let graph = DecisionGraph::new(&diagram, &options.control)?.without_choices();
    Ok((diagram, graph.into()))
}

#[derive(Clone)]
struct Follower(Chooser);

impl Steering for Follower {
    #[inline]
    fn steer(&mut self, marking: &[Word]) -> Result<&[(Action, f64)], RefineError> {
        self.0.choose(marking)
    }
}
