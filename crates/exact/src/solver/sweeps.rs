//! Both systems by Gauss-Seidel sweeps, accelerated by a Krylov method.
//!
//! Let G be a sweep from the last state to the first, and u the time and b the reward that such
//! a sweep gathers. The values solve `x - Gx + κ·mean(x)·u = b`: the mean of x stands in for the
//! gain, which removes the free constant, and κ moves the eigenvalue 0 to about 1 (deflation).
//! Flows solve the transposed system, in which the unknown is what one sweep carries back to the
//! next.

use parsched_net::Stop;

use super::krylov::{Operator, bicgstab, dot, norm};
use super::{Effort, Goal};
use crate::chain::Chain;

/// See [`Method::values`](super::Method::values).
pub(super) fn values(
    chain: &Chain,
    rewards: &[f64],
    values: &mut [f64],
    goal: Goal,
    steps: usize,
    effort: &mut Effort,
) -> Result<bool, Stop> {
    let (rewards, times) = (gather(chain, rewards), gather(chain, &chain.times));
    effort.control.check()?;
    let total_time: f64 = times.iter().sum();
    let apply = |x: &[f64], out: &mut [f64]| {
        out.copy_from_slice(x);
        let mut total = 0.0;
        for state in chain.sweep().rev() {
            total += out[state];
            out[state] = chain.mean(state, out);
        }
        let gain = total / total_time;
        for ((out, x), time) in out.iter_mut().zip(x).zip(&times) {
            *out = x - *out + gain * time;
        }
        Ok(())
    };
    let operator = Operator { apply, cost: chain.sweep_cost() };
    bicgstab(operator, &rewards, values, goal.scaled(norm(&rewards)), steps, effort)
}

/// See [`Method::flows`](super::Method::flows).
pub(super) fn flows(
    chain: &Chain,
    sources: &[f64],
    weights: &[f64],
    goal: Goal,
    steps: usize,
    effort: &mut Effort,
) -> Result<(Vec<f64>, bool), Stop> {
    let mut times = gather(chain, &chain.times);
    let total_time = dot(&times, weights);
    for (time, weight) in times.iter_mut().zip(weights) {
        *time *= weight / total_time;
    }
    let apply = |x: &[f64], out: &mut [f64]| {
        for ((out, x), weight) in out.iter_mut().zip(x).zip(weights) {
            *out = x * weight;
        }
        scatter(chain, out, |_, _| ());
        let shift = dot(x, &times);
        for ((out, x), weight) in out.iter_mut().zip(x).zip(weights) {
            *out = x - *out / weight + shift;
        }
        Ok(())
    };
    let mut flows: Vec<_> = sources.iter().zip(weights).map(|(b, weight)| b / weight).collect();
    let mut carried = vec![0.0; chain.len()];
    let operator = Operator { apply, cost: chain.sweep_cost() };
    let is_met = bicgstab(operator, &flows, &mut carried, goal, steps, effort)?;
    for (flow, weight) in carried.iter_mut().zip(weights) {
        *flow *= weight;
    }
    scatter(chain, &mut carried, |state, flow| flows[state] = flow);
    Ok((flows, is_met))
}

/// See [`Method::visits`](super::Method::visits).
pub(super) fn visits(
    chain: &Chain,
    visits: &mut [f64],
    goal: Goal,
    steps: usize,
    effort: &mut Effort,
) -> Result<bool, Stop> {
    let times = gather(chain, &chain.times);
    let weight = 1.0 / times.iter().sum::<f64>();
    // The solution takes one unit of time, in which the restarts are known.
    let mut source = vec![weight; chain.len()];
    source[chain.root] += chain.restart;
    let mut carried = carried_back(chain, visits);
    carried[chain.root] += chain.restart;
    if !dot(&carried, &times).is_normal() {
        carried.fill(1.0);
    }
    let time = dot(&carried, &times);
    for flow in &mut carried {
        *flow /= time;
    }
    let apply = |x: &[f64], out: &mut [f64]| {
        out.copy_from_slice(x);
        scatter(chain, out, |_, _| ());
        let shift = weight * dot(x, &times);
        for (out, x) in out.iter_mut().zip(x) {
            *out = x - *out + shift;
        }
        Ok(())
    };
    let (operator, goal) =
        (Operator { apply, cost: chain.sweep_cost() }, goal.scaled(norm(&carried)));
    let is_met = bicgstab(operator, &source, &mut carried, goal, steps, effort)?;
    scatter(chain, &mut carried, |state, flow| visits[state] = flow);
    Ok(is_met)
}

/// What one sweep from zero makes of an amount for each visit.
pub(super) fn gather(chain: &Chain, amounts: &[f64]) -> Vec<f64> {
    let mut totals = vec![0.0; chain.len()];
    for state in chain.sweep().rev() {
        totals[state] = amounts[state] + chain.mean(state, &totals);
    }
    totals
}

/// Passes the flow into each state on, from the first to the last. What goes back stays.
#[inline]
pub(super) fn scatter(chain: &Chain, flows: &mut [f64], mut observe: impl FnMut(usize, f64)) {
    for state in chain.sweep() {
        let flow = std::mem::take(&mut flows[state]);
        observe(state, flow);
        for (next, p) in chain.row(state) {
            flows[next] += p * flow;
        }
    }
}

/// The flow into each state from those after it.
pub(super) fn carried_back(chain: &Chain, visits: &[f64]) -> Vec<f64> {
    let mut carried = vec![0.0; chain.len()];
    for state in chain.sweep() {
        for (next, p) in chain.row(state) {
            carried[next] += f64::from(next < state) * visits[state] * p;
        }
    }
    carried
}
