//! Both systems by Gauss-Seidel sweeps, accelerated by a Krylov method.
//!
//! Let G be a sweep from the last state to the first, and u the time and b the reward that such
//! a sweep gathers. The values solve `x - Gx + κ·mean(x)·u = b`: the mean of x stands in for the
//! gain, which removes the free constant. The visits solve the transposed system.

use parsched_net::Stop;

use super::krylov::{Operator, bicgstab, dot, norm};
use super::{Chain, Effort, Goal};

struct Deflated<'a, const TRANSPOSED: bool> {
    chain: &'a Chain,
    /// κu, divided by the number of states.
    time: Vec<f64>,
}

impl Chain {
    pub(super) fn iterate_values(
        &self,
        values: &mut [f64],
        goal: Goal,
        steps: usize,
        effort: &mut Effort,
    ) -> Result<bool, Stop> {
        let rewards = self.gather(&self.rewards);
        let operator = Deflated::<false>::new(self).0;
        bicgstab(&operator, &rewards, values, goal, norm(&rewards), steps, effort)
    }

    pub(super) fn iterate_visits(
        &self,
        visits: &mut [f64],
        goal: Goal,
        steps: usize,
        effort: &mut Effort,
    ) -> Result<bool, Stop> {
        let (operator, weight) = Deflated::<true>::new(self);
        // The unknown is the flow that one sweep carries over to the next.
        let mut carried = vec![0.0; self.len()];
        carried[self.root] = self.restart;
        let mut source: Vec<_> = carried.iter().map(|restart| restart + weight).collect();
        for (state, &visits) in visits.iter().enumerate() {
            for (next, p) in self.row(state) {
                carried[next] += f64::from(next < state) * visits * p;
            }
        }
        let mut time = dot(&carried, &operator.time) / weight;
        if !time.is_normal() {
            carried.fill(1.0);
            time = dot(&carried, &operator.time) / weight;
        }
        carried.iter_mut().for_each(|flow| *flow /= time);
        let scale = norm(&carried);
        let met = bicgstab(&operator, &source, &mut carried, goal, scale, steps, effort)?;
        source.copy_from_slice(&carried);
        self.scatter(&mut source, |state, flow| visits[state] = flow);
        Ok(met)
    }

    /// What one sweep from zero makes of an amount for each visit.
    fn gather(&self, amounts: &[f64]) -> Vec<f64> {
        let mut totals = vec![0.0; self.len()];
        for state in (0..self.len()).rev() {
            totals[state] =
                amounts[state] + self.row(state).map(|(j, p)| p * totals[j]).sum::<f64>();
        }
        totals
    }

    /// Passes the flow into each state on, from the first to the last. What goes back stays.
    #[inline]
    fn scatter(&self, flows: &mut [f64], mut observe: impl FnMut(usize, f64)) {
        for state in 0..self.len() {
            let flow = std::mem::take(&mut flows[state]);
            observe(state, flow);
            self.row(state).for_each(|(next, p)| flows[next] += p * flow);
        }
    }
}

impl<'a, const TRANSPOSED: bool> Deflated<'a, TRANSPOSED> {
    /// The operator, and κ divided by the number of states. κ moves the eigenvalue 0 to about 1.
    fn new(chain: &'a Chain) -> (Self, f64) {
        let mut time = chain.gather(&chain.times);
        let weight = 1.0 / time.iter().sum::<f64>();
        time.iter_mut().for_each(|time| *time *= weight);
        (Self { chain, time }, weight)
    }
}

impl<const TRANSPOSED: bool> Operator for Deflated<'_, TRANSPOSED> {
    fn apply(&self, x: &[f64], out: &mut [f64]) {
        let chain = self.chain;
        out.copy_from_slice(x);
        if TRANSPOSED {
            let shift = dot(x, &self.time);
            chain.scatter(out, |_, _| ());
            out.iter_mut().zip(x).for_each(|(out, x)| *out = x - *out + shift);
        } else {
            let mut total = 0.0;
            for state in (0..chain.len()).rev() {
                total += out[state];
                out[state] = chain.row(state).map(|(next, p)| p * out[next]).sum();
            }
            for ((out, x), time) in out.iter_mut().zip(x).zip(&self.time) {
                *out = x - *out + total * time;
            }
        }
    }

    fn cost(&self) -> u64 {
        (self.chain.columns.len() + 3 * self.chain.len()) as u64
    }
}
