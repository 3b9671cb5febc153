//! Checking the names that users give, and naming the steps.

use unicode_normalization::UnicodeNormalization;

use super::file::ProductEntry;
use super::findings::{FieldRef, Findings, Owner};

const MAX_NAME_CHARS: usize = 200;
/// Comparing names takes the square of their length.
const MAX_HINT_CHARS: usize = 40;
/// And comparing all with all takes the square of their number.
pub(crate) const MAX_COMPARED: usize = 200;

pub(super) fn check(kind: &str, name: &str, field_ref: FieldRef, findings: &mut Findings) {
    if name.trim().is_empty() {
        findings.fault(field_ref, format!("the {kind}'s name is empty"));
    } else if name.chars().count() > MAX_NAME_CHARS {
        findings.fault(
            field_ref,
            format!("the {kind}'s name is over {MAX_NAME_CHARS} characters long"),
        );
    } else if name.contains(char::is_control) {
        findings.fault(field_ref, format!("the {kind}'s name {name:?} holds a control character"));
    }
}

/// Names that differ only in letter case or spaces are more likely a slip than two things.
pub(super) fn check_distinct<'a>(
    kind: &str,
    names: impl Iterator<Item = &'a str>,
    owner: fn(usize) -> Owner,
    findings: &mut Findings,
) {
    let mut seen = indexmap::IndexMap::<String, &str>::new();
    for (index, name) in names.enumerate() {
        let field_ref = FieldRef(owner(index), "name");
        check(kind, name, field_ref, findings);
        let similar =
            seen.values().take(MAX_COMPARED).copied().find(|other| nearly_match(name, other));
        let Some(earlier) = seen.insert(folded(name), name) else {
            if let Some(similar) = similar {
                findings.assume(field_ref, taken_for_two(kind, name, similar));
            }
            continue;
        };
        let message = if earlier == name {
            format!("{kind} `{name}` is listed twice")
        } else {
            format!(
                "{kind} `{name}` differs from `{earlier}` only in letter case, width or spaces; spell \
                 them alike, or name them apart"
            )
        };
        findings.fault(field_ref, message);
    }
}

/// Whether two names are so alike that one is probably misspelt. `Op 1` and `Op 2` are not, and
/// neither are `Crew A` and `Crew B`.
pub(super) fn is_slip(one: &str, other: &str) -> bool {
    let stem = |name: &str| {
        let name = name.trim_end_matches(|c: char| c.is_numeric());
        folded(name.strip_suffix(char::is_uppercase).unwrap_or(name))
    };
    let short = |name: &str| folded(name).chars().take(MAX_HINT_CHARS).collect::<String>();
    let slips = short(one).chars().count().min(short(other).chars().count()) / 5;
    folded(one) == folded(other)
        || (stem(one) != stem(other)
            && (1..=slips.min(2)).contains(&strsim::osa_distance(&short(one), &short(other))))
}

pub(crate) fn taken_for_two(kind: &str, one: &str, other: &str) -> String {
    format!("`{one}` and `{other}` are taken for two {kind}s, although their names nearly match")
}

/// Looser than [`is_slip`], for a remark and not a fault: `Mil` and `Mill`, or `M1` and `M-01`.
/// Names that differ in their numbers or in a last capital are a series.
pub(crate) fn nearly_match(one: &str, other: &str) -> bool {
    let numbers = |name: &'_ str| -> Vec<String> {
        let runs = name.split(|c: char| !c.is_numeric()).filter(|run| !run.is_empty());
        runs.map(|run| run.trim_start_matches('0').to_owned()).collect()
    };
    if numbers(one) != numbers(other) {
        return false;
    }
    let letters = |name: &str| -> Vec<char> {
        name.chars().filter(|c| c.is_alphabetic()).flat_map(char::to_lowercase).collect()
    };
    let is_series = [one, other].iter().all(|name| {
        name.strip_suffix(char::is_uppercase)
            .is_some_and(|stem| !stem.ends_with(char::is_uppercase))
    });
    let (a, b) = (letters(one), letters(other));
    let slips = match a.len().max(b.len()) {
        _ if is_series || a.len().max(b.len()) > MAX_HINT_CHARS => 0,
        // Too many short words are one letter apart, unless one is left out or two are swapped.
        ..=3 => 0,
        4 if a.len() == b.len() && !a.iter().all(|letter| b.contains(letter)) => 0,
        4..=11 => 1,
        _ => 2,
    };
    let text = |letters: &[char]| letters.iter().collect::<String>();
    (a == b && !(a.is_empty() && numbers(one).is_empty()))
        || (slips > 0
            && a.len().abs_diff(b.len()) <= slips
            && strsim::osa_distance(&text(&a), &text(&b)) <= slips)
}

pub(crate) fn folded(name: &str) -> String {
    name.nfkc().flat_map(char::to_lowercase).filter(|c| !c.is_whitespace()).collect()
}

/// A suggestion to append to a message about an unknown name, or nothing.
pub(crate) fn hint<'a>(unknown: &str, known: impl Iterator<Item = &'a str>) -> String {
    let short = |name: &str| folded(&name.chars().take(MAX_HINT_CHARS).collect::<String>());
    let unknown = short(unknown);
    let distances = known.map(|name| (strsim::osa_distance(&unknown, &short(name)), name));
    match distances.min_by_key(|&(distance, _)| distance) {
        Some((0..=2, name)) => format!("; did you mean `{name}`?"),
        _ => String::new(),
    }
}

/// A name for each step that is unique in the line, and as close to the user's as that allows.
pub(crate) fn of_steps(products: &[ProductEntry]) -> Vec<String> {
    let mut candidates = Vec::new();
    for product in products {
        let owner =
            if products.len() > 1 { format!(" of {}", product.name) } else { String::new() };
        for (number, step) in (1..).zip(&product.route) {
            let stage = format!("stage {number}{owner}");
            let given = step.name.as_ref().map(|name| match name.parse::<u64>() {
                Ok(_) => format!("step {name}"),
                Err(_) => name.clone(),
            });
            candidates.push(match given {
                Some(name) => [name.clone(), format!("{name}{owner}"), format!("{name} ({stage})")],
                None => [stage.clone(), stage.clone(), stage],
            });
        }
    }
    let mut names = indexmap::IndexSet::new();
    for spellings in &candidates {
        let is_unique = |&level: &usize| {
            candidates.iter().filter(|c| c[level] == spellings[level]).count() == 1
        };
        let mut name = spellings[(0..2).find(is_unique).unwrap_or(2)].clone();
        while !names.insert(name.clone()) {
            name.push('\'');
        }
    }
    names.into_iter().collect()
}
