//! The most that the servers could earn if they were never blocked or starved.
//!
//! Put a price on each station's and resource's time, such that under any choice of routes a job of any product
//! (or a round of the mix) is expected to cost at least what it earns, rework and scrap included.
//! The price of all server time then bounds the reward.
//! A linear program finds the best prices; the bound is worked out from them afresh, so it holds
//! whatever the solver returns.

use indexmap::IndexMap;
use microlp::{ComparisonOp, OptimizationDirection, Problem};

use super::model::{Bottleneck, Line, Product};
use super::route_costs::{Choices, Prospect, options};
use super::workload::Demand;

/// Policy iteration on the routes takes a handful of rounds. Only rounding could make it go on.
const MAX_ROUNDS: usize = 100;

/// What is to be made as fast as possible.
pub(super) struct Goal {
    pub rounds: Vec<Round>,
    /// What a good job of each product earns.
    pub values: Vec<f64>,
}

/// Jobs that can only be made together.
pub(super) struct Round {
    /// Distinct products, each with its number of jobs.
    pub jobs: Vec<(usize, f64)>,
    /// What it earns beside the values of its good jobs.
    pub worth: f64,
}

impl Round {
    fn sum(&self, of_product: impl Fn(usize) -> f64) -> f64 {
        self.jobs.iter().map(|&(product, jobs)| jobs * of_product(product)).sum()
    }
}

impl Line {
    /// The bound that the servers' capacity puts on the reward, over all routes and allowed mixes.
    pub fn bottleneck(&self) -> Bottleneck {
        let values = self.products().iter().map(|product| product.value).collect();
        self.0
            .bottleneck
            .get_or_init(|| self.tightest_bound(&Goal { rounds: self.rounds(), values }))
            .clone()
    }

    pub(super) fn tightest_bound(&self, goal: &Goal) -> Bottleneck {
        let count = self.capacities().len();
        let demands: Vec<_> = (0..self.steps().len()).map(|step| self.demands(step)).collect();
        let alone = |station| (0..count).map(|other| f64::from(other == station)).collect();
        let best_prices = self.best_prices(goal, &demands);
        // One station alone is the plainer answer. With cycles each try is dear, so only the
        // station with the highest price gets one.
        let highest = best_prices
            .iter()
            .flat_map(|prices| (0..count).rev().max_by(|&a, &b| prices[a].total_cmp(&prices[b])));
        let suspects: Vec<_> =
            if self.has_cycles() { highest.collect() } else { (0..count).collect() };
        let candidates =
            suspects.into_iter().map(alone).chain(best_prices).chain([vec![1.0; count]]);
        let mut best =
            Bottleneck { bound: f64::INFINITY, stations: Vec::new(), resources: Vec::new() };
        for prices in candidates {
            let bound = self.bound_at(goal, &demands, &prices);
            if bound < best.bound * (1.0 - 1e-12) {
                let least = 1e-9 * prices.iter().copied().fold(0.0, f64::max);
                let (priced, split) =
                    ((0..count).filter(|&at| prices[at] > least), self.stations().len());
                let stations = priced.clone().filter(|&at| at < split).collect();
                let resources = priced.filter_map(|at| at.checked_sub(split)).collect();
                best = Bottleneck { bound, stations, resources };
            }
        }
        best
    }

    /// The mix, and each product that is not in it.
    fn rounds(&self) -> Vec<Round> {
        let turns_of =
            |product: usize| self.turns().iter().filter(|&&turn| turn == product).count() as f64;
        let (mixed, others): (Vec<_>, Vec<_>) = (0..self.products().len())
            .map(|product| (product, turns_of(product)))
            .partition(|&(_, turns)| turns > 0.0);
        let alone = others.into_iter().map(|(product, _)| vec![(product, 1.0)]);
        alone
            .chain((!mixed.is_empty()).then_some(mixed))
            .map(|jobs| Round { jobs, worth: 0.0 })
            .collect()
    }

    /// Finds the routes that earn most for their cost, by Dinkelbach's method: with the best ratio
    /// so far as the price of cost, any routes that make a profit have a better one.
    fn bound_at(&self, goal: &Goal, demands: &[Vec<Demand>], prices: &[f64]) -> f64 {
        let steps = self.steps();
        let cost = |(time, who): &Demand| {
            time * who.iter().map(|&at| prices[at]).fold(f64::INFINITY, f64::min)
        };
        let costs: Vec<f64> =
            demands.iter().map(|demands| demands.iter().map(cost).sum()).collect();
        let value = |step: usize| goal.values[steps[step].product];
        let (mut choices, mut ratio) = (Choices::first(self), 0.0);
        for _ in 0..MAX_ROUNDS {
            let mut prospects = choices.prospects(self, &costs);
            let loss = |step, ahead: Prospect| ratio * ahead.cost - value(step) * ahead.good;
            let best_start = |product: &Product| {
                let firsts = product.steps.clone().filter(|&step| steps[step].first);
                let loss_at = |step| loss(step, prospects[step]);
                let best = firsts.min_by(|&a, &b| loss_at(a).total_cmp(&loss_at(b)));
                prospects[best.expect("a route has a first step")]
            };
            let starts: Vec<_> = self.products().iter().map(best_start).collect();
            let ratio_of = |round: &Round| {
                let earned = round.worth + round.sum(|at| goal.values[at] * starts[at].good);
                earned / round.sum(|at| starts[at].cost)
            };
            let found = goal.rounds.iter().map(ratio_of).fold(0.0, f64::max);
            let has_changed = choices.improve(self, &costs, &mut prospects, loss);
            if found == f64::INFINITY {
                return found;
            } else if found > ratio {
                ratio = found;
            } else if !has_changed {
                break;
            }
        }
        let all_time: f64 =
            self.capacities().iter().zip(prices).map(|(time, price)| time * price).sum();
        all_time * ratio
    }

    /// A job's `to_finish` counts its value as a cost if it is scrapped.
    fn best_prices(&self, goal: &Goal, demands: &[Vec<Demand>]) -> Option<Vec<f64>> {
        let slowest = self.steps().iter().map(|step| step.rate).fold(f64::INFINITY, f64::min);
        let of_job = |round: &Round| round.worth / round.sum(|_| 1.0);
        let dearest = goal
            .rounds
            .iter()
            .map(of_job)
            .chain(goal.values.iter().copied())
            .fold(f64::MIN_POSITIVE, f64::max);
        let mut problem = Problem::new(OptimizationDirection::Minimize);
        let mut variable = |weight| problem.add_var(weight, (0.0, f64::INFINITY));
        let prices: Vec<_> = self.capacities().into_iter().map(&mut variable).collect();
        let to_finish: Vec<_> = self.steps().iter().map(|_| variable(0.0)).collect();
        let cost: Vec<_> = self.products().iter().map(|_| variable(0.0)).collect();
        for ((step, &from_here), demands) in self.steps().iter().zip(&to_finish).zip(demands) {
            let mut here = IndexMap::from([(from_here, 1.0)]);
            for (time, who) in demands {
                let mut price = prices[who[0]];
                if who.len() > 1 {
                    price = problem.add_var(0.0, (0.0, f64::INFINITY));
                    for &one in who {
                        problem.add_constraint(
                            [(price, 1.0), (prices[one], -1.0)],
                            ComparisonOp::Le,
                            0.0,
                        );
                    }
                }
                here.insert(price, -slowest * time);
            }
            // One inequality for each way to choose; only one outcome of a step offers a choice.
            let (mut rows, mut lost) = (vec![here], 0.0);
            for outcome in &step.outcomes {
                if outcome.is_scrap {
                    lost += outcome.share * goal.values[step.product] / dearest;
                }
                let mut extended = Vec::new();
                for option in options(outcome) {
                    for mut row in rows.iter().cloned() {
                        if let Some(next) = option {
                            *row.entry(to_finish[next]).or_default() -= outcome.share;
                        }
                        extended.push(row);
                    }
                }
                rows = extended;
            }
            for row in rows {
                problem.add_constraint(row, ComparisonOp::Le, lost);
            }
            if step.first {
                let terms = [(cost[step.product], 1.0), (from_here, -1.0)];
                problem.add_constraint(terms, ComparisonOp::Le, 0.0);
            }
        }
        for round in &goal.rounds {
            // Rates of arrival have any size, and the solver's tolerances do not.
            let scale = if round.worth > 0.0 { round.sum(|_| 1.0) } else { 1.0 };
            let terms = round.jobs.iter().map(|&(product, jobs)| (cost[product], jobs / scale));
            let earned = round.worth + round.sum(|product| goal.values[product]);
            problem.add_constraint(terms, ComparisonOp::Ge, earned / scale / dearest);
        }
        let solution = problem.solve().ok()?;
        Some(prices.iter().map(|&price| solution[price].max(0.0)).collect())
    }
}
