//! When new jobs may come in: the cap and the mix.

use parsched_crl::{LineNet, Role};
use parsched_net::Count;
use parsched_policy::{Condition, Threshold};

/// Nothing for a station or robot that loads no job.
pub(super) fn sentences(line: &LineNet, actor: usize) -> Vec<String> {
    let (products, turns) = (line.line().products(), line.line().turns());
    let mut sentences = Vec::new();
    if !line
        .action_groups()
        .iter()
        .any(|group| group.actor == actor && matches!(group.role, Role::Load { .. }))
    {
        return sentences;
    }
    if let Some(cap) = line.cap() {
        let full = Condition::new(Count::new("jobs in the line", []), Threshold::AtLeast(cap));
        sentences.push(format!("Do not load while {}.", full.words()));
    }
    if turns.len() > 1 {
        let turns = (1..).zip(turns).map(|(turn, &of)| format!("({turn}) {}", products[of].name));
        sentences.push(format!(
            "Load only the product whose turn it is. Each load, at any station, ends a turn. The \
             turns repeat: {}.",
            turns.collect::<Vec<_>>().join(", ")
        ));
    }
    sentences
}
