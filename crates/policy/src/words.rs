//! A policy in plain words.

use indexmap::IndexMap;
use parsched_net::{Net, TransitionId};

use crate::{Action, Policy, Ranking, Space, Tree};

/// A line of text with the lines that stand under it.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Paragraph {
    /// The line.
    pub text: String,
    /// What is indented below it.
    pub below: Vec<Paragraph>,
}

impl Paragraph {
    /// A line and what stands under it.
    pub fn new(text: impl Into<String>, below: Vec<Self>) -> Self {
        Self { text: text.into(), below }
    }

    /// The lines, indented by two spaces a level.
    pub fn lines(&self) -> Vec<String> {
        let below = self.below.iter().flat_map(Self::lines).map(|line| format!("  {line}"));
        std::iter::once(self.text.clone()).chain(below).collect()
    }
}

/// Describes a policy that fits `net`. `location` names where a transition acts, such as its
/// station; switches are grouped by the locations of their options.
pub fn describe(
    policy: &Policy,
    net: &Net,
    location: impl Fn(TransitionId) -> Option<String>,
) -> Vec<Paragraph> {
    let mut groups = IndexMap::<Vec<String>, Vec<Paragraph>>::new();
    for (switch, tree) in &policy.switches {
        let mut locations: Vec<_> =
            switch.iter().filter_map(|a| location(a.transition()?)).collect();
        locations.sort();
        locations.dedup();
        groups.entry(locations).or_default().push(describe_switch(switch, tree, net));
    }
    groups.sort_by(|a, _, b, _| (a.len(), a).cmp(&(b.len(), b)));
    let mut paragraphs: Vec<_> = (groups.into_iter())
        .map(|(locations, switches)| {
            if locations.is_empty() {
                Paragraph::new("Conflicts", switches)
            } else {
                Paragraph::new(format!("At {}", list(&locations, "and")), switches)
            }
        })
        .collect();
    if !policy.markings.is_empty() {
        let text = format!("{} markings have a choice of their own", policy.markings.len());
        paragraphs.push(Paragraph::new(text, Vec::new()));
    }
    if let Some(ranking) = &policy.ranking {
        let heading = match (paragraphs.is_empty(), policy.space) {
            (false, _) => "In any other conflict",
            (true, Space::Refined) => "In any conflict",
            (true, Space::Unrefined) => "Whenever several actions are possible",
        };
        paragraphs.push(Paragraph::new(heading, describe_ranking(ranking, net, &location)));
    }
    paragraphs
}

fn describe_switch(switch: &[Action], tree: &Tree, net: &Net) -> Paragraph {
    let options: Vec<_> = switch.iter().map(|action| action.words(net).to_owned()).collect();
    if let Tree::Shares(shares) = tree
        && let Some(position) = shares.iter().position(|&share| share == 1.0)
    {
        let mut others = options.clone();
        let first = others.remove(position);
        return Paragraph::new(format!("{first} rather than {}", list(&others, "or")), Vec::new());
    }
    branch(format!("{}?", list(&options, "or")), tree, &options)
}

/// `lead`, with a leaf after it on the same line or with a rule's branches below it.
fn branch(lead: String, tree: &Tree, options: &[String]) -> Paragraph {
    if let Tree::Shares(shares) = tree {
        return Paragraph::new(format!("{lead} {}", leaf(shares, options)), Vec::new());
    }
    let mut below = Vec::new();
    let mut rest = tree;
    while let Tree::Split { count, at_most, then, otherwise } = rest {
        // Going on with the larger branch keeps the nesting shallow.
        let (condition, first, second) = match (then.rules() <= otherwise.rules(), at_most) {
            (true, 0) => ("no".to_owned(), then, otherwise),
            // The label is a plural.
            (true, 1) => ("fewer than 2".to_owned(), then, otherwise),
            (true, _) => (format!("at most {at_most}"), then, otherwise),
            (false, 0) => ("any".to_owned(), otherwise, then),
            (false, _) => (format!("at least {}", u64::from(*at_most) + 1), otherwise, then),
        };
        let opening = if below.is_empty() { "if" } else { "else if" };
        let lead = format!("{opening} there are {condition} {}:", count.label);
        below.push(branch(lead, first, options));
        rest = second;
    }
    below.push(branch("else:".to_owned(), rest, options));
    Paragraph::new(lead, below)
}

fn leaf(shares: &[f64], options: &[String]) -> String {
    let taken: Vec<_> = options.iter().zip(shares).filter(|&(_, &share)| share > 0.0).collect();
    if let [(only, _)] = taken[..] {
        return only.clone();
    }
    let parts = taken.iter().map(|(option, share)| format!("{option} ({:.1}%)", *share * 100.0));
    format!("at random, {}", list(&parts.collect::<Vec<_>>(), "or"))
}

fn describe_ranking(
    ranking: &Ranking,
    net: &Net,
    location: &impl Fn(TransitionId) -> Option<String>,
) -> Vec<Paragraph> {
    let line = |text: String| Paragraph::new(text, Vec::new());
    let points = |transition: TransitionId| ranking.points[transition.index()];
    let mut order: Vec<_> = net.transition_ids().filter(|&t| net[t].is_decision()).collect();
    order.sort_by(|&a, &b| points(b).total_cmp(&points(a)));
    if ranking.terms.is_empty() {
        let order: Vec<_> = order.iter().map(|&transition| net[transition].words()).collect();
        return vec![line(format!("take the first possible of: {}", order.join("; ")))];
    }
    let mut by_location = IndexMap::<Option<String>, Vec<String>>::new();
    for transition in order {
        let entry = format!("{} ({})", net[transition].words(), points(transition));
        by_location.entry(location(transition)).or_default().push(entry);
    }
    by_location.sort_keys();
    let fixed = by_location.into_iter().map(|(location, entries)| {
        line(
            location.map_or(String::new(), |location| format!("at {location}: "))
                + &entries.join("; "),
        )
    });
    let terms = ranking.terms.iter().map(|term| {
        let verb = if term.points < 0.0 { "loses" } else { "gains" };
        line(format!("{} {verb} {} for each {}", term.subject, term.points.abs(), term.unit))
    });
    vec![
        Paragraph::new("take the action with the most points. Each begins with:", fixed.collect()),
        Paragraph::new("and then:", terms.collect()),
    ]
}

/// "a, b or c".
fn list(items: &[String], conjunction: &str) -> String {
    match items {
        [rest @ .., last] if !rest.is_empty() => {
            format!("{} {conjunction} {last}", rest.join(", "))
        }
        _ => items.concat(),
    }
}
