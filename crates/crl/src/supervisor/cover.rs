//! Picking few cuts out of many: the greedy method for set cover.

use std::cmp::Reverse;

use parsched_net::{Control, Stop};

use super::routes::Cut;

/// Cuts that together forbid all that `candidates` forbid of `states`, none of them redundant.
/// Greedy; of equally useful cuts, the earlier wins.
pub(super) fn cover(
    candidates: &[Cut],
    states: &[Vec<u32>],
    control: &Control,
) -> Result<Vec<Cut>, Stop> {
    let mut forbidden: Vec<Vec<usize>> = Vec::new();
    for cut in candidates {
        control.check()?;
        forbidden.push((0..states.len()).filter(|&at| !cut.admits(&states[at])).collect());
    }
    let mut times_cut = vec![0; states.len()];
    let mut chosen = Vec::new();
    loop {
        control.check()?;
        let gain =
            |cut: usize| forbidden[cut].iter().filter(|&&state| times_cut[state] == 0).count();
        match (0..candidates.len()).map(|cut| (gain(cut), Reverse(cut))).max() {
            Some((1.., Reverse(best))) => {
                for &state in &forbidden[best] {
                    times_cut[state] += 1;
                }
                chosen.push(best);
            }
            _ => break,
        }
    }
    chosen.retain(|&cut| {
        let is_needed = forbidden[cut].iter().any(|&state| times_cut[state] == 1);
        if !is_needed {
            for &state in &forbidden[cut] {
                times_cut[state] -= 1;
            }
        }
        is_needed
    });
    Ok(chosen.into_iter().map(|cut| candidates[cut].clone()).collect())
}
