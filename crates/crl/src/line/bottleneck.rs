//! The most that the servers could earn if they were never blocked or starved.
//!
//! Put a price on each station's time, such that making any product (or the whole mix) by its
//! cheapest route costs at least its value. The price of all server time then bounds the reward.
//! A linear program finds the best prices; the bound is worked out from them afresh, so it holds
//! whatever the solver returns.

use microlp::{ComparisonOp, OptimizationDirection, Problem};

use super::model::{Bottleneck, Line, Station};

impl Line {
    /// The bound that the servers' capacity puts on the reward, over all routes and allowed mixes.
    pub fn bottleneck(&self) -> Bottleneck {
        self.0.bottleneck.get_or_init(|| self.tightest_bound()).clone()
    }

    fn tightest_bound(&self) -> Bottleneck {
        let count = self.stations().len();
        let alone = |station| (0..count).map(|other| f64::from(other == station)).collect();
        let candidates = (0..count).map(alone).chain(self.best_prices()).chain([vec![1.0; count]]);
        let mut best = Bottleneck { bound: f64::INFINITY, stations: Vec::new() };
        for prices in candidates {
            let bound = self.bound_at(&prices);
            if bound < best.bound * (1.0 - 1e-12) {
                let least = 1e-9 * prices.iter().copied().fold(0.0, f64::max);
                let stations = (0..count).filter(|&station| prices[station] > least).collect();
                best = Bottleneck { bound, stations };
            }
        }
        best
    }

    /// The lists of products that can only be made together.
    fn batches(&self) -> Vec<Vec<usize>> {
        match self.turns() {
            [] => (0..self.products().len()).map(|product| vec![product]).collect(),
            turns => vec![turns.to_vec()],
        }
    }

    fn value_of(&self, batch: &[usize]) -> f64 {
        batch.iter().map(|&product| self.products()[product].value).sum()
    }

    fn bound_at(&self, prices: &[f64]) -> f64 {
        let mut to_finish = vec![0.0; self.steps().len()];
        let mut cost = vec![f64::INFINITY; self.products().len()];
        for &index in self.flow_order().iter().rev() {
            let step = &self.steps()[index];
            let rest = step.next.iter().map(|&next| to_finish[next]).reduce(f64::min);
            to_finish[index] = prices[step.station] / step.rate + rest.unwrap_or(0.0);
            if step.first {
                cost[step.product] = cost[step.product].min(to_finish[index]);
            }
        }
        let yield_of = |batch: &Vec<usize>| {
            self.value_of(batch) / batch.iter().map(|&product| cost[product]).sum::<f64>()
        };
        let all_time: f64 = self.stations().iter().zip(prices).map(|(s, p)| capacity(s) * p).sum();
        all_time * self.batches().iter().map(yield_of).fold(0.0, f64::max)
    }

    fn best_prices(&self) -> Option<Vec<f64>> {
        let slowest = self.steps().iter().map(|step| step.rate).fold(f64::INFINITY, f64::min);
        let dearest = self.products().iter().map(|product| product.value).fold(0.0, f64::max);
        let mut problem = Problem::new(OptimizationDirection::Minimize);
        let mut variable = |weight| problem.add_var(weight, (0.0, f64::INFINITY));
        let prices: Vec<_> = self.stations().iter().map(|s| variable(capacity(s))).collect();
        let to_finish: Vec<_> = self.steps().iter().map(|_| variable(0.0)).collect();
        let cost: Vec<_> = self.products().iter().map(|_| variable(0.0)).collect();
        for (step, &from_here) in self.steps().iter().zip(&to_finish) {
            let here = [(from_here, 1.0), (prices[step.station], -slowest / step.rate)];
            if step.next.is_empty() {
                problem.add_constraint(here, ComparisonOp::Le, 0.0);
            }
            for &next in &step.next {
                let terms = here.into_iter().chain([(to_finish[next], -1.0)]);
                problem.add_constraint(terms, ComparisonOp::Le, 0.0);
            }
            if step.first {
                let terms = [(cost[step.product], 1.0), (from_here, -1.0)];
                problem.add_constraint(terms, ComparisonOp::Le, 0.0);
            }
        }
        for mut batch in self.batches() {
            batch.sort_unstable();
            let terms = batch.chunk_by(|a, b| a == b).map(|run| (cost[run[0]], run.len() as f64));
            problem.add_constraint(terms, ComparisonOp::Ge, self.value_of(&batch) / dearest);
        }
        let solution = problem.solve().ok()?;
        Some(prices.iter().map(|&price| solution[price].max(0.0)).collect())
    }
}

fn capacity(station: &Station) -> f64 {
    f64::from(station.servers.min(station.slots))
}
