//! GreatSPN's project files.

use indexmap::IndexSet;
use parsched_net::syntax::Dialect;

use super::draft::{
    ArcDraft, ArcKind, Constant, Draft, Field, Identity, PlaceDraft, ServersDraft, TimingDraft,
    TransitionDraft, refuse_arc,
};
use super::foreign::{check_attributes, refuse_element};
use super::notes::Notes;
use super::xml::Element;
use super::{ReadOptions, choose};
use crate::extension;

const PLACE: [&str; 5] = ["name", "marking", "type", "domain", "partition"];
const TRANSITION: [&str; 7] = ["name", "type", "delay", "nservers", "weight", "priority", "guard"];
const ARC: [&str; 6] = ["head", "tail", "kind", "type", "mult", "multiplicity"];
const DRAWING: [&str; 9] = [
    "x",
    "y",
    "height",
    "rotation",
    "magnets",
    "broken",
    "shown-as",
    "alt-name-fn",
    "superposition-tags",
];

pub(super) fn draft(
    project: Element<'_>,
    options: &ReadOptions,
    notes: &mut Notes<'_>,
) -> Option<Draft> {
    let page = page(project, options.page.as_deref(), notes)?;
    let mut draft = Draft {
        at: page.at(),
        name: page.attribute("name").map(|name| name.text).unwrap_or_default(),
        reals: Dialect::GreatSpnReal,
        integers: Dialect::GreatSpnInteger,
        ..Draft::default()
    };
    draft.adopt_extension(page);
    let used = words_in_use(page);
    let integers = page.descendants().filter(|&element| is_integer_parameter(element));
    let integers: IndexSet<_> =
        integers.filter_map(|element| Some(element.attribute("name")?.text)).collect();
    for list in page.children() {
        if !matches!(list.tag(), "nodes" | "edges") {
            refuse_element(list, "the page", notes);
            continue;
        }
        for element in list.children() {
            match element.tag() {
                "place" => draft.places.extend(place(element, notes)),
                "transition" => draft.transitions.extend(transition(element, &integers, notes)),
                "arc" => draft.arcs.extend(arc(element, notes)),
                "constant" | "template" => {
                    draft.constants.extend(constant(element, &used, options, notes));
                }
                // Colours matter only through the places that have them.
                "text-box" | "color-class" | "color-var" => {}
                _ => refuse_element(element, "the page", notes),
            }
        }
    }
    Some(draft)
}

fn page<'a>(
    project: Element<'a>,
    wanted: Option<&str>,
    notes: &mut Notes<'_>,
) -> Option<Element<'a>> {
    let names = |page: Element<'_>| -> Vec<String> {
        page.attribute("name")
            .map(|name| name.text)
            .into_iter()
            .chain(page.extension_text(extension::NAME))
            .collect()
    };
    let (nets, others): (Vec<_>, Vec<_>) = (project.children().map(|page| (page, names(page))))
        .partition(|(page, _)| page.tag() == "gspn");
    let is_wanted = |(_, names): &&(_, Vec<String>)| names.iter().any(|n| Some(&**n) == wanted);
    if let (None, Some((page, names))) =
        (nets.iter().find(is_wanted), others.iter().find(is_wanted))
    {
        let evidence = format!("`{}` is not a <gspn> page", names[0]);
        notes.refuse(page.at(), &format!("<{}> pages", page.tag()), &evidence);
        return None;
    }
    choose(project, &nets, wanted, notes)
}

/// The words in the page's expressions. A template that none of them names needs no value.
fn words_in_use(page: Element<'_>) -> IndexSet<String> {
    let is_expression = |name: &str| {
        TRANSITION[2..].contains(&name)
            || ARC[4..].contains(&name)
            || name == "marking"
            || name == "value"
    };
    let mut words = IndexSet::new();
    for (_, field) in
        page.descendants().flat_map(Element::attributes).filter(|a| is_expression(a.0))
    {
        words.extend(field.text.split(|c| !is_word_character(c)).map(str::to_owned));
    }
    words
}

fn is_word_character(character: char) -> bool {
    character.is_alphanumeric() || character == '_'
}

fn identity(element: Element<'_>, notes: &mut Notes<'_>) -> Option<Identity> {
    let Some(name) = element.attribute("name") else {
        notes.fault(element.at(), format!("this <{}> has no name", element.tag()));
        return None;
    };
    Some(
        Identity { at: element.at(), id: name.text, name: None, label: None }
            .with_extension(element),
    )
}

fn check_rest(element: Element<'_>, owner: &str, known: &[&str], notes: &mut Notes<'_>) {
    let is_known = |name: &str| {
        known.contains(&name)
            || DRAWING.contains(&name)
            || [extension::NAME, extension::LABEL, extension::DISABLED].contains(&name)
            || ["-x", "-y", "-k", "-magnet"].iter().any(|suffix| name.ends_with(suffix))
    };
    check_attributes(element, owner, is_known, notes);
    for child in element.children().filter(|child| child.tag() != "point") {
        refuse_element(child, owner, notes);
    }
}

fn place(element: Element<'_>, notes: &mut Notes<'_>) -> Option<PlaceDraft> {
    let identity = identity(element, notes)?;
    let owner = format!("place `{}`", identity.id);
    check_rest(element, &owner, &PLACE, notes);
    if let Some(domain) = element.attribute("domain") {
        notes.refuse(domain.at, "colours", &format!("{owner} has the domain `{}`", domain.text));
    }
    if let Some(kind) = element.attribute("type").filter(|kind| !kind.is_any(&["DISCRETE"])) {
        notes.refuse(kind.at, "fluid places", &format!("{owner} is of type {}", kind.text));
    }
    Some(PlaceDraft { identity, tokens: element.attribute("marking"), capacity: None })
}

fn transition(
    element: Element<'_>,
    integers: &IndexSet<String>,
    notes: &mut Notes<'_>,
) -> Option<TransitionDraft> {
    let identity = identity(element, notes)?;
    let owner = format!("transition `{}`", identity.id);
    check_rest(element, &owner, &TRANSITION, notes);
    let Some(kind) = element.attribute("type") else {
        notes.fault(element.at(), format!("{owner} has no type; give it EXP or IMM"));
        return None;
    };
    let (mut guard, mut weight) = (element.attribute("guard"), element.attribute("weight"));
    // Whoever has changed the guard since parsched wrote it wants the transition to fire.
    if let Some(kept) = element.attribute(extension::DISABLED)
        && guard.as_ref().is_some_and(|guard| guard.is_any(&["False"]))
    {
        (weight, guard) = (Field::filled("0 * 1", kept.at), Some(kept));
    }
    let timing = match kind.text.to_ascii_uppercase().as_str() {
        "EXP" => timed(element, &owner, integers, notes),
        "IMM" => TimingDraft::Untimed { weight, priority: element.attribute("priority") },
        other => {
            let feature = match other {
                "GEN" | "DET" => "general firing times",
                "CONT" => "fluid transitions",
                _ => "transitions other than EXP and IMM",
            };
            notes.refuse(kind.at, feature, &format!("{owner} is of type {}", kind.text));
            return None;
        }
    };
    Some(TransitionDraft { identity, timing, guard })
}

/// GreatSPN's solvers take a rate that is neither a number nor the name of a REAL as the whole rate.
fn timed(
    element: Element<'_>,
    owner: &str,
    integers: &IndexSet<String>,
    notes: &mut Notes<'_>,
) -> TimingDraft {
    let rate = element.attribute("delay");
    let mut servers = element.attribute("nservers").map_or(ServersDraft::Infinite, Into::into);
    let is_formula = |rate: &&Field| {
        integers.contains(&rate.text)
            || (rate.number().is_none() && !rate.text.chars().all(is_word_character))
    };
    if let Some(formula) = rate.as_ref().filter(is_formula)
        && !matches!(servers, ServersDraft::Single)
    {
        let form = if integers.contains(&formula.text) {
            "an INTEGER, and so a formula"
        } else {
            "a formula"
        };
        let message = format!(
            "{owner}: the rate `{}` is {form}; as in GreatSPN's solvers, it is the whole rate and is \
             not multiplied by the busy servers",
            formula.text
        );
        notes.warn(formula.at, "formula as rate", message);
        servers = ServersDraft::Single;
    }
    TimingDraft::Timed { rate, servers }
}

fn arc(element: Element<'_>, notes: &mut Notes<'_>) -> Option<ArcDraft> {
    let (Some(tail), Some(head)) = (element.attribute("tail"), element.attribute("head")) else {
        notes
            .fault(element.at(), "this arc has a loose end: it needs a tail and a head".to_owned());
        return None;
    };
    let owner = format!("the arc from `{}` to `{}`", tail.text, head.text);
    check_rest(element, &owner, &ARC, notes);
    let kind = match element.attribute("kind").or_else(|| element.attribute("type")) {
        None => ArcKind::Normal,
        Some(kind) => match kind.text.to_ascii_uppercase().as_str() {
            "INPUT" => ArcKind::Input,
            "OUTPUT" => ArcKind::Output,
            "INPUT_OR_OUTPUT" => ArcKind::Normal,
            _ if ArcKind::spelled(&kind.text) == Some(ArcKind::Inhibitor) => ArcKind::Inhibitor,
            _ => {
                refuse_arc(&kind, &owner, notes);
                return None;
            }
        },
    };
    let weight = element.attribute("mult").or_else(|| element.attribute("multiplicity"));
    Some(ArcDraft { at: element.at(), source: tail.text, target: head.text, kind, weight })
}

fn is_integer_parameter(element: Element<'_>) -> bool {
    let kind = || element.attribute("consttype").or_else(|| element.attribute("type"));
    matches!(element.tag(), "constant" | "template")
        && kind().is_some_and(|kind| kind.is_any(&["INTEGER"]))
}

fn constant(
    element: Element<'_>,
    used: &IndexSet<String>,
    options: &ReadOptions,
    notes: &mut Notes<'_>,
) -> Option<Constant> {
    let (name, at, tag) = (identity(element, notes)?.id, element.at(), element.tag());
    let is_set = options.set.iter().any(|(other, _)| *other == name);
    if !is_set
        && !used.contains(&name)
        && (tag == "template" || element.attribute("domain").is_some())
    {
        return None;
    }
    if let Some(domain) = element.attribute("domain") {
        notes.refuse(domain.at, "colours", &format!("`{name}` has the domain `{}`", domain.text));
    }
    let is_integer = is_integer_parameter(element);
    let dialect = if is_integer { Dialect::GreatSpnInteger } else { Dialect::GreatSpnReal };
    let value = match (element.attribute("value"), element.attribute("last-binding")) {
        _ if is_set => Field { text: String::new(), at },
        (Some(value), _) => value,
        (None, Some(last)) => {
            let message = format!(
                "template `{name}` takes its last value, {}; change it with --set {name}=VALUE",
                last.text
            );
            notes.warn(at, &format!("template {name}"), message);
            last
        }
        (None, None) => {
            notes.fault(
                at,
                format!("{tag} `{name}` has no value; give one with --set {name}=VALUE"),
            );
            return None;
        }
    };
    Some(Constant { name, value, dialect })
}
