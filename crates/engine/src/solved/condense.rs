//! One priority order in place of many switches that agree with it.

use parsched_crl::Dispatch;
use parsched_net::TransitionId;
use parsched_policy::{Action, Policy, Ranking, Switch, Tree};

use crate::Model;

/// Up to this many switches are easier to read one by one.
const READABLE_SWITCHES: usize = 20;

/// Gives `policy` an order for the switches that it does not list, so that it never flips a coin
/// in a state that it was not made for. It chooses as before at every switch that it listed.
pub(super) fn with_default_order(mut policy: Policy, model: &Model) -> Policy {
    let net = model.net();
    let mut left: Vec<_> = match model.line() {
        Some(line) => line.order(Dispatch::Lbfs),
        None => net.transition_ids().filter(|&t| !net[t].is_timed()).collect(),
    };
    let mut order = Vec::new();
    if policy.switches.len() > READABLE_SWITCHES {
        let fixed =
            policy.switches.iter().filter_map(|(s, tree)| Some((s.clone(), always(s, tree)?)));
        let mut open: Vec<_> = fixed.collect();
        while let Some(next) = most_preferred(&left, &open) {
            left.retain(|&other| other != next);
            order.push(next);
            for (switch, winner) in open.extract_if(.., |(s, _)| s.contains(&Action::Fire(next))) {
                if winner == next {
                    policy.switches.shift_remove(&switch);
                }
            }
        }
    }
    order.extend(left);
    policy.ranking = Some(Ranking::from_order(net, &order));
    policy
}

/// The transition that a tree takes whatever the marking.
fn always(switch: &Switch, tree: &Tree) -> Option<TransitionId> {
    let Tree::Shares(shares) = tree else { return None };
    switch[shares.iter().position(|&share| share == 1.0)?].transition()
}

/// The first of the transitions that win the largest share of their open switches.
fn most_preferred(left: &[TransitionId], open: &[(Switch, TransitionId)]) -> Option<TransitionId> {
    let record = |transition: TransitionId| {
        let contested =
            open.iter().filter(|(switch, _)| switch.contains(&Action::Fire(transition)));
        let wins = contested.clone().filter(|&&(_, winner)| winner == transition).count();
        (wins + 1) as f64 / (contested.count() + 1) as f64
    };
    let records = left.iter().rev().map(|&transition| (record(transition), transition));
    records.max_by(|a, b| a.0.total_cmp(&b.0)).map(|(_, transition)| transition)
}
