//! When new jobs may come in: the cap and the mix.

use parsched_crl::{LineNet, Role};
use parsched_net::Count;
use parsched_policy::{Condition, Threshold, listed};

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
        let capped = (0..products.len()).filter(|&at| line.line().is_capped(at));
        let capped: Vec<_> = capped.map(|at| products[at].name.clone()).collect();
        let of = if capped.len() < products.len() {
            format!(" of {}", listed(&capped, "or"))
        } else {
            String::new()
        };
        let full = Condition::new(
            Count::new(format!("jobs{of} in the line"), []),
            Threshold::AtLeast(cap),
        );
        let job = if of.is_empty() { "" } else { " such a job" };
        sentences.push(format!("Do not load{job} while {}.", full.words()));
    }
    if turns.len() > 1 {
        let turns = (1..).zip(turns).map(|(turn, &of)| format!("({turn}) {}", products[of].name));
        let lead = if line.line().has_arrivals() { "Jobs that arrive take no turn. " } else { "" };
        sentences.push(format!( "{lead}Load only the product whose turn it is. Each load, at any station, ends a turn. The \
             turns repeat: {}.",
            turns.collect::<Vec<_>>().join(", ")
        ));
    }
    sentences
}
