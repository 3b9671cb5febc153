//! The advantage of every option, weighted by visits, at a sample of the choice nodes.
//!
//! Changing the choice at a node changes the gain by about its rate of visits times the change in
//! relative value. Rows are sampled by their importance and reweighted, so sums stay unbiased.

use super::problem::Problem;
use crate::policy_evaluator::Sensitivities;

/// The sampled rows of one switch.
#[derive(Default)]
pub(super) struct AdvantageTable {
    pub(super) rows: Vec<u32>,
    options: usize,
    advantages: Vec<f32>,
}

impl AdvantageTable {
    /// `optimism`, from 0 to 1, is the weight of the optimal policy's values beside those of
    /// `sensitivities`. It shows changes that pay only once other choices have followed.
    pub(super) fn sample(
        problem: &Problem,
        sensitivities: &Sensitivities,
        optimism: f64,
    ) -> Vec<Self> {
        let (embedding, optimal) = (&problem.evaluator.embedding, &problem.optimal.1);
        let advantages = |node: usize| {
            let visits = sensitivities.occupancy[node] + 0.1 * optimism * optimal.occupancy[node];
            let pairs = embedding
                .action_values(node, &sensitivities.values)
                .zip(embedding.action_values(node, &optimal.values));
            pairs.map(move |(current, best)| {
                let (current, best) =
                    (current - sensitivities.values[node], best - optimal.values[node]);
                visits * (current + optimism * (best - current))
            })
        };
        // What stands to be won and lost at a node. The few that can win get half of the sample.
        let stakes =
            |node: usize| advantages(node).fold((0.0, 0.0), |s, w| (w.max(s.0), w.min(s.1)));
        let stakes: Vec<(f64, f64)> = problem.graph().choice_nodes().map(stakes).collect();
        let (won, lost) = stakes.iter().fold((0.0, 0.0), |sum, s| (sum.0 + s.0, sum.1 - s.1));
        let half = (stakes.len() as f64 / 16.0).clamp(2048.0, 16384.0);
        let per_unit = |total: f64| if total > 0.0 { half / total } else { 0.0 };
        let (per_win, per_loss) = (per_unit(won), per_unit(lost));

        let tables = problem.switches.iter().map(|switch| {
            let mut table = Self { options: switch.options.len(), ..Self::default() };
            let mut credit = 0.5;
            for (row, node) in (0..).zip(switch.nodes.iter().map(|&node| node as usize)) {
                let (win, loss) = stakes[node - problem.graph().timed];
                let chance = (win * per_win - loss * per_loss).min(1.0);
                credit += chance;
                if credit >= 1.0 && chance > 0.0 {
                    credit -= 1.0;
                    table.rows.push(row);
                    table
                        .advantages
                        .extend(advantages(node).map(|w| (w / chance / problem.scale) as f32));
                }
            }
            table
        });
        tables.collect()
    }

    /// The weighted advantage of an option at the table's `entry`, as a share of the reward.
    #[inline]
    pub(super) fn advantage(&self, entry: usize, option: usize) -> f32 {
        self.advantages[entry * self.options + option]
    }
}
