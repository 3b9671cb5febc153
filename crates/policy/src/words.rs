//! A policy in plain words.

use indexmap::IndexMap;
use parsched_net::{Count, Net, TransitionId};

use crate::{Action, Condition, Effect, Exception, Policy, Ranking, Scale, Space, Threshold, Tree};

/// How the labels of counts begin, with the singular of each. The first that fits is taken.
const SINGULARS: [(&str, &str); 8] = [
    ("jobs that have ", "job that has "),
    ("jobs ", "job "),
    ("unfinished jobs ", "unfinished job "),
    ("finished jobs ", "finished job "),
    ("servers ", "server "),
    ("releases ", "release "),
    ("tokens ", "token "),
    ("units ", "unit "),
];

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

impl Condition {
    /// To go after "if" or "while": "there are 3 or more jobs at WS1".
    pub fn words(&self) -> String {
        condition(&self.count, self.threshold)
    }
}

fn condition(count: &Count, threshold: Threshold) -> String {
    let plural = &count.label;
    match (threshold, singular(plural)) {
        (Threshold::AtMost(0), _) => format!("there are no {plural}"),
        (Threshold::AtMost(1), Some(one)) => format!("there is at most 1 {one}"),
        (Threshold::AtMost(1), None) => format!("there are fewer than 2 {plural}"),
        (Threshold::AtMost(most), _) => format!("there are at most {most} {plural}"),
        (Threshold::AtLeast(1), Some(one)) => format!("there is any {one}"),
        (Threshold::AtLeast(least), _) => format!("there are {least} or more {plural}"),
    }
}

/// The singular of a count's label, unless that begins with unusual words.
pub fn singular(label: &str) -> Option<String> {
    SINGULARS.iter().find_map(|(many, one)| Some(format!("{one}{}", label.strip_prefix(many)?)))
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
                Paragraph::new(format!("At {}", listed(&locations, "and")), switches)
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
        return Paragraph::new(
            format!("{first} rather than {}", listed(&others, "or")),
            Vec::new(),
        );
    }
    branch(format!("{}?", listed(&options, "or")), tree, &options)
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
        let (threshold, first, second) = match at_most.checked_add(1) {
            Some(least) if then.rules() > otherwise.rules() => {
                (Threshold::AtLeast(least), otherwise, then)
            }
            _ => (Threshold::AtMost(*at_most), then, otherwise),
        };
        let opening = if below.is_empty() { "if" } else { "else if" };
        let lead = format!("{opening} {}:", condition(count, threshold));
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
    format!("at random, {}", listed(&parts.collect::<Vec<_>>(), "or"))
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
    if ranking.rules() == ranking.holds() && !ranking.waits_below_zero {
        let order: Vec<_> = order.iter().map(|&transition| net[transition].words()).collect();
        let first = line(format!("take the first possible of: {}", order.join("; ")));
        return std::iter::once(first).chain(describe_holds(ranking, net)).collect();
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
        let each = if term.scale == Scale::Level {
            "for each level, 4 log2(1 + n) rounded, of n, the count of each"
        } else {
            "for each"
        };
        line(format!("{} {verb} {} {each} {}", term.subject, term.points.abs(), term.unit))
    });
    let exceptions = ranking.exceptions.iter().filter_map(|exception| {
        let Effect::Points(points) = exception.effect else { return None };
        Some(line(format!("{points} for {}", describe_exception(exception, net))))
    });
    let mut paragraphs = vec![
        Paragraph::new("take the action with the most points. Each begins with:", fixed.collect()),
        Paragraph::new("or with the first of these that applies to it:", exceptions.collect()),
        Paragraph::new("and then:", terms.collect()),
    ];
    paragraphs.retain(|paragraph| !paragraph.below.is_empty());
    paragraphs.extend(describe_holds(ranking, net));
    paragraphs
}

fn describe_holds(ranking: &Ranking, net: &Net) -> Option<Paragraph> {
    let holds = ranking.exceptions.iter().filter(|exception| exception.effect == Effect::Hold);
    let holds = holds.map(|hold| describe_exception(hold, net));
    let below_zero = ranking.waits_below_zero.then(|| "any action with fewer than 0 points".into());
    let holds = holds.chain(below_zero).map(|text| Paragraph::new(text, Vec::new()));
    let heading = "but hold these back, unless all possible actions are held and no timed \
                   transition is enabled:";
    ranking.may_wait().then(|| Paragraph::new(heading, holds.collect()))
}

/// Its actions, and when it applies.
fn describe_exception(exception: &Exception, net: &Net) -> String {
    let actions: Vec<_> = exception.actions.iter().map(|&id| net[id].words().to_owned()).collect();
    let conditions: Vec<_> = exception.conditions.iter().map(Condition::words).collect();
    match conditions.is_empty() {
        true => format!("{}, always", listed(&actions, "or")),
        false => format!("{}, while {}", listed(&actions, "or"), conditions.join(", and ")),
    }
}

/// "a, b or c".
pub fn listed(items: &[String], conjunction: &str) -> String {
    match items {
        [rest @ .., last] if !rest.is_empty() => {
            format!("{} {conjunction} {last}", rest.join(", "))
        }
        _ => items.concat(),
    }
}
