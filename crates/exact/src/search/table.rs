//! The first-order worth of every option at a sample of the choice nodes.
//!
//! Changing the choice at a node changes the gain by about its rate of visits times the change in
//! relative value. Rows are sampled by their importance and reweighted, so sums stay unbiased.

use super::problem::Problem;
use crate::trial::Slopes;

/// The sampled rows of one site.
#[derive(Default)]
pub(super) struct Table {
    pub(super) rows: Vec<u32>,
    options: usize,
    worths: Vec<f32>,
}

impl Table {
    /// `optimism`, from 0 to 1, is the weight of the optimal policy's values beside those of
    /// `slopes`. It shows changes that pay only once other choices have followed.
    pub(super) fn sample(problem: &Problem, slopes: &Slopes, optimism: f64) -> Vec<Self> {
        let (layout, ideal) = (&problem.bench.layout, &problem.ideal.1);
        let worths = |node: usize| {
            let visits = slopes.occupancy[node] + 0.1 * optimism * ideal.occupancy[node];
            let pairs = layout.worths(node, &slopes.values).zip(layout.worths(node, &ideal.values));
            pairs.map(move |(own, best)| {
                let (own, best) = (own - slopes.values[node], best - ideal.values[node]);
                visits * (own + optimism * (best - own))
            })
        };
        // What stands to be won and lost at a node. The few that can win get half of the sample.
        let stakes = |node: usize| worths(node).fold((0.0, 0.0), |s, w| (w.max(s.0), w.min(s.1)));
        let stakes: Vec<(f64, f64)> = problem.graph().choice_nodes().map(stakes).collect();
        let (won, lost) = stakes.iter().fold((0.0, 0.0), |sum, s| (sum.0 + s.0, sum.1 - s.1));
        let half = (stakes.len() as f64 / 16.0).clamp(2048.0, 16384.0);
        let per_unit = |total: f64| if total > 0.0 { half / total } else { 0.0 };
        let (per_win, per_loss) = (per_unit(won), per_unit(lost));

        let tables = problem.sites.iter().map(|site| {
            let mut table = Self { options: site.switch.len(), ..Self::default() };
            let mut credit = 0.5;
            for (row, node) in (0..).zip(site.nodes.iter().map(|&node| node as usize)) {
                let (win, loss) = stakes[node - problem.graph().timed];
                let chance = (win * per_win - loss * per_loss).min(1.0);
                credit += chance;
                if credit >= 1.0 && chance > 0.0 {
                    credit -= 1.0;
                    table.rows.push(row);
                    table.worths.extend(worths(node).map(|w| (w / chance / problem.scale) as f32));
                }
            }
            table
        });
        tables.collect()
    }

    /// The worth of an option at the table's `entry`, as a share of the reward.
    #[inline]
    pub(super) fn worth(&self, entry: usize, option: usize) -> f32 {
        self.worths[entry * self.options + option]
    }
}
