//! What every part of the search for a ranking shares.

use parsched_net::packed::PackedNet;
use parsched_net::{Count, TransitionId};

use super::RankingOptions;

/// A rule must gain this share of the reward to be worth reading, and each of its tests as much
/// again. More gives shorter policies, and wider gaps.
const PRICE: f64 = 5e-6;
/// The gap that is assumed where the optimum is not known. More spends more work on the search.
const UNKNOWN_GAP: f64 = 1e-3;

pub(super) struct Problem<'a> {
    pub(super) packed: &'a PackedNet,
    pub(super) max_states: usize,
    pub(super) may_wait: bool,
    /// The decisions that are ranked, those that are alike together. An *action* is a position here.
    pub(super) actions: Vec<Vec<TransitionId>>,
    /// For each transition its action; `None` for one that is taken at once.
    pub(super) action_of: Vec<Option<usize>>,
    /// The sets of actions that a rule may concern: first each alone, then those held together.
    pub(super) subjects: Vec<Vec<usize>>,
    pub(super) counts: &'a [Count],
    /// What each transition earns, to be maximised.
    pub(super) pays: Vec<f64>,
    /// The size of the reward, for tolerances.
    pub(super) scale: f64,
    /// The best gain known, and the least that a policy is taken to be below the optimum.
    best_known: f64,
    least_gap: f64,
}

impl<'a> Problem<'a> {
    pub(super) fn new(packed: &'a PackedNet, optimum: f64, options: &'a RankingOptions) -> Self {
        let (net, scale) = (packed.net(), optimum.abs().max(f64::MIN_POSITIVE));
        let is_ranked = |id: &TransitionId| net[*id].is_decision() && !options.at_once.contains(id);
        let (mut actions, mut action_of) = (Vec::new(), vec![None; net.transitions().len()]);
        for id in net.transition_ids().filter(is_ranked) {
            let alike = options.alike.iter().find(|alike| alike.contains(&id));
            let known =
                alike.and_then(|alike| alike.iter().find_map(|id| *action_of.get(id.index())?));
            let action = known.unwrap_or(actions.len());
            actions.resize(actions.len().max(action + 1), Vec::new());
            actions[action].push(id);
            action_of[id.index()] = Some(action);
        }
        let mut subjects: Vec<_> = (0..actions.len()).map(|action| vec![action]).collect();
        for group in &options.groups {
            let mut subject: Vec<_> =
                group.iter().filter_map(|id| *action_of.get(id.index())?).collect();
            subject.sort_unstable();
            subject.dedup();
            if !subject.is_empty() && !subjects.contains(&subject) {
                subjects.push(subject);
            }
        }
        let mut pays = vec![0.0; net.transitions().len()];
        for &(transition, impulse) in net.reward().map_or(&[][..], |reward| &reward.impulses) {
            pays[transition.index()] += net.reward_sign() * impulse;
        }
        Self {
            packed,
            max_states: options.max_states,
            may_wait: options.may_wait && options.rules > 0,
            actions,
            action_of,
            subjects,
            counts: if options.rules > 0 { &options.counts } else { &[] },
            pays,
            scale,
            best_known: net.reward_sign() * optimum,
            least_gap: if options.may_pass_optimum { UNKNOWN_GAP * scale } else { 0.0 },
        }
    }

    /// What a rule, and each test, must gain.
    pub(super) fn price(&self) -> f64 {
        PRICE * self.scale
    }

    /// How far `gain` is below the optimum. Where only a lesser one is known, it is a guess.
    pub(super) fn gap(&self, gain: f64) -> f64 {
        (self.best_known - gain).max(self.least_gap)
    }
}
