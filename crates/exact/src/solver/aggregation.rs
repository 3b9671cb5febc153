//! A smaller chain whose states are groups of closely tied states: double pairwise aggregation
//! with quality control (Napov and Notay), weighted by visits.
//!
//! If the visits are the steady state's, the smaller chain has the same flows between the groups,
//! and so the same steady state.

use parsched_net::{Control, Stop};

use crate::chain::Chain;
use crate::graph::NONE;
use crate::progress::poll;

/// Two groups are joined only if the flow between them is this share of the harmonic sum of their
/// visits, since sweeps alone must even out what differs within a group. More keeps slow
/// transitions apart more surely, and makes the chain shrink more slowly.
const WEAKEST_TIE: f64 = 0.15;
/// The tie asked for is lowered until pairing leaves at most this share of the states.
const SLOWEST_SHRINKING: f64 = 0.75;
/// A longer row is not searched for the flow back, which would take quadratic time at a hub.
const LONG_ROW: usize = 64;

pub(super) struct Aggregation {
    /// The group of each finer state.
    pub(super) groups: Vec<u32>,
    /// The visits to each finer state in one visit to its group.
    pub(super) shares: Vec<f64>,
    /// The chain among the groups, and its visits.
    pub(super) chain: Chain,
    pub(super) visits: Vec<f64>,
}

impl Aggregation {
    /// Groups of about four states. `visits` must be positive.
    pub(super) fn new(chain: &Chain, visits: &[f64], control: &Control) -> Result<Self, Stop> {
        let mut tie = WEAKEST_TIE;
        let (groups, count) = loop {
            let (groups, count) = pair(chain, visits, visits, tie, control)?;
            if count as f64 <= SLOWEST_SHRINKING * chain.len() as f64 || tie < 1e-3 {
                break (groups, count);
            }
            tie /= 3.0;
        };
        let pairs = Self::lump(chain, visits, groups, count, control)?;
        let sizes = pairs.sums(visits);
        let (of_pairs, count) = pair(&pairs.chain, &pairs.visits, &sizes, tie, control)?;
        let groups = pairs.groups.iter().map(|&pair| of_pairs[pair as usize]).collect();
        Self::lump(chain, visits, groups, count, control)
    }

    /// The sum of `amounts` over each group.
    pub(super) fn sums(&self, amounts: &[f64]) -> Vec<f64> {
        let mut sums = vec![0.0; self.chain.len()];
        for (&group, amount) in self.groups.iter().zip(amounts) {
            sums[group as usize] += amount;
        }
        sums
    }

    /// What one visit to each group gathers, from what one to each finer state does.
    pub(super) fn per_visit(&self, amounts: &[f64]) -> Vec<f64> {
        let mut sums = vec![0.0; self.chain.len()];
        for ((&group, share), amount) in self.groups.iter().zip(&self.shares).zip(amounts) {
            sums[group as usize] += share * amount;
        }
        sums
    }

    fn lump(
        fine: &Chain,
        visits: &[f64],
        groups: Vec<u32>,
        count: usize,
        control: &Control,
    ) -> Result<Self, Stop> {
        // The members of each group, as linked lists.
        let (mut first, mut next) = (vec![NONE; count], vec![NONE; fine.len()]);
        for (state, &group) in groups.iter().enumerate().rev() {
            next[state] = std::mem::replace(&mut first[group as usize], state as u32);
        }
        let mut chain = Chain::empty(groups[fine.root] as usize, fine.restart);
        let mut leaving = Vec::with_capacity(count);
        let (mut flows, mut targets) = (vec![0.0; count], Vec::new());
        for (group, &head) in first.iter().enumerate() {
            poll(control, group)?;
            let (mut member, mut time, mut total) = (head, 0.0, 0.0);
            while member != NONE {
                let state = member as usize;
                time += visits[state] * fine.times[state];
                for (to, p) in fine.row(state) {
                    let (target, flow) = (groups[to] as usize, visits[state] * p);
                    if target != group && flow > 0.0 {
                        if flows[target] == 0.0 {
                            targets.push(target);
                        }
                        flows[target] += flow;
                        total += flow;
                    }
                }
                member = next[state];
            }
            total += fine.restart * time;
            // Only a group that holds the whole recurrent class is never left.
            let total = if total > 0.0 { total } else { visits[head as usize] };
            let row = targets.drain(..).map(|to| (to, std::mem::take(&mut flows[to]) / total));
            chain.push_state(row, time / total);
            leaving.push(total);
        }
        let shares = visits.iter().zip(&groups).map(|(y, &g)| y / leaving[g as usize]).collect();
        Ok(Self { groups, shares, chain, visits: leaving })
    }
}

/// Matches each state with the free one to which it is tied most closely. A state that finds none
/// may join a pair. Returns the group of each, and the number of groups.
fn pair(
    chain: &Chain,
    visits: &[f64],
    sizes: &[f64],
    weakest: f64,
    control: &Control,
) -> Result<(Vec<u32>, usize), Stop> {
    let mut groups = vec![NONE; chain.len()];
    let mut members: Vec<u8> = Vec::new();
    for state in 0..chain.len() {
        poll(control, state)?;
        if groups[state] != NONE {
            continue;
        }
        // The closest tie and its state: among the free ones, and among those in pairs.
        let (mut free, mut paired) = ((0.0, state), (0.0, state));
        for (other, p) in chain.row(state) {
            let closest = match groups[other] {
                NONE => &mut free,
                group if members[group as usize] <= 2 => &mut paired,
                _ => continue,
            };
            let back = chain.row(other).take(LONG_ROW).find(|&(to, _)| to == state);
            let flow = visits[state] * p + back.map_or(0.0, |(_, p)| visits[other] * p);
            let tie = flow / sizes[state] + flow / sizes[other];
            // The margin breaks ties by the order of the row, so that groups on a grid line up.
            if tie >= weakest && tie > 1.05 * closest.0 {
                *closest = (tie, other);
            }
        }
        if free.1 == state && paired.1 != state {
            groups[state] = groups[paired.1];
            members[groups[state] as usize] += 1;
        } else {
            (groups[state], groups[free.1]) = (members.len() as u32, members.len() as u32);
            members.push(if free.1 == state { 1 } else { 2 });
        }
    }
    Ok((groups, members.len()))
}
