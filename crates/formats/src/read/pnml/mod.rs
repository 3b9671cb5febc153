//! PNML: the ISO standard, and the dialects of PIPE, Storm, ProM, pm4py, TAPAAL, WoPeD and Yasper.
//!
//! The dialects differ in how a label holds its value and in which labels there are, so one reader
//! takes them all. Only the meaning of a transition without timing depends on the whole file.

mod arcs;
mod colours;
mod labels;
mod nodes;
mod parameters;
mod stochastic;
mod tapaal;
mod toolspecific;

use indexmap::IndexMap;
use parsched_net::syntax::Dialect;

use super::draft::Draft;
use super::foreign::{is_drawing, refuse_element};
use super::notes::Notes;
use super::xml::{Element, MAX_NESTING};
use super::{ReadOptions, choose};
use colours::Colours;
use labels::{extension_data, label};
use nodes::Reader;
use parameters::Parameters;
use stochastic::Annotations;
use tapaal::Features;

/// Parts of a net or page that say nothing of its behaviour.
const REMARKS: [&str; 9] = [
    "name",
    "graphics",
    "labels",
    "label",
    "note",
    "description",
    "stategroup",
    "finalmarkings",
    "text",
];

pub(super) fn draft(
    root: Element<'_>,
    options: &ReadOptions,
    notes: &mut Notes<'_>,
) -> Option<Draft> {
    let mut nets = nets(root, notes);
    if options.page.is_none() && nets.iter().any(|&net| tapaal::is_active(net)) {
        nets.retain(|&net| tapaal::is_active(net));
    }
    let nets: Vec<_> = nets.into_iter().map(|net| (net, names(net))).collect();
    tapaal::check_components(root, notes);
    if !notes.is_clean() {
        return None;
    }
    let net = choose(root, &nets, options.page.as_deref(), notes)?;
    check_type(net, notes);
    let mut parts = Vec::new();
    collect(net, &mut parts);
    let is_pipe = parts.iter().any(|&part| is_in_pipe_style(part));
    let dialect = if is_pipe { Dialect::Pipe } else { Dialect::Native };
    let mut draft = Draft {
        at: net.at(),
        name: names(net).into_iter().next().unwrap_or_default(),
        reals: dialect,
        integers: dialect,
        ..Draft::default()
    };
    if let Some(data) = extension_data(net) {
        draft.adopt_extension(data);
    }
    let parameters = Parameters::new(&parts, options, &mut draft, notes);
    draft.constants.extend(tapaal::constants(root));
    let (annotations, tapaal) = (Annotations::of(&parts), Features::of(root, notes));
    let mut reader =
        Reader { is_pipe, annotations, tapaal, colours: Colours::default(), parameters, notes };
    let mut references = IndexMap::new();
    for &part in &parts {
        match part.tag() {
            "place" => draft.places.extend(reader.place(part)),
            "transition" => draft.transitions.extend(reader.transition(part)),
            "arc" | "inputArc" | "outputArc" | "inhibitorArc" => {
                draft.arcs.extend(reader.arc(part))
            }
            "transportArc" => draft.arcs.extend(reader.transport(part).into_iter().flatten()),
            "net" => {
                let evidence = "a page holds a net of its own; put its nodes in the place of the \
                                transition that stands for it";
                reader.notes.refuse(part.at(), "WoPeD's subprocesses", evidence);
            }
            "referencePlace" | "referenceTransition" => references.extend(reader.reference(part)),
            "toolspecific" => toolspecific::check_net(part, reader.notes),
            "token" | "tokenclass" | "definition" => {}
            // Declarations matter only through the nodes that use them.
            "declaration" | "variables" => {}
            tag if REMARKS.contains(&tag) || is_drawing(part) => {}
            _ => refuse_element(part, "the net", reader.notes),
        }
    }
    follow_references(&mut draft, &references, notes);
    Some(draft)
}

/// The nets of a file. ProM wraps a net and its final markings in a module that means no more.
fn nets<'a>(root: Element<'a>, notes: &mut Notes<'_>) -> Vec<Element<'a>> {
    let mut nets: Vec<_> = root.children_called("net").collect();
    // Beside a net, a module matters only through an instance, which is refused.
    if !nets.is_empty() {
        return nets;
    }
    for module in root.children_called("module") {
        for part in module.children() {
            match part.tag() {
                "net" => nets.push(part),
                "interface" if part.children().next().is_none() => {}
                tag if REMARKS.contains(&tag) || tag == "toolspecific" => {}
                tag => notes.refuse(part.at(), "modules", &format!("this module has <{tag}>")),
            }
        }
    }
    nets
}

/// The net's name and its id.
fn names(net: Element<'_>) -> Vec<String> {
    label(net, "name").into_iter().chain(net.attribute("id")).map(|name| name.text).collect()
}

fn check_type(net: Element<'_>, notes: &mut Notes<'_>) {
    let Some(kind) = net.attribute("type") else { return };
    let address = kind.text.to_lowercase();
    let last = address.trim_end_matches('/').rsplit('/').next().unwrap_or_default();
    for (feature, signs) in [
        ("colours", &["symmetric", "highlevel", "hlpn", "hlcore", "colo", "refnet"][..]),
        ("fluid places", &["continuous", "hybrid", "fluid"]),
    ] {
        if signs.iter().any(|sign| last.contains(sign)) {
            notes.refuse(kind.at, feature, &format!("the net is of type {}", kind.text));
        }
    }
}

/// The contents of a net, with all its pages laid side by side.
fn collect<'a>(parent: Element<'a>, parts: &mut Vec<Element<'a>>) {
    for child in parent.children() {
        if child.tag() == "page" { collect(child, parts) } else { parts.push(child) }
    }
}

fn is_in_pipe_style(part: Element<'_>) -> bool {
    let holds_value = |label: Element<'_>| {
        label.tag() != "toolspecific"
            && label.child("value").is_some()
            && label.child("text").is_none()
    };
    matches!(part.tag(), "place" | "transition" | "arc")
        && (part.child("timed").is_some() || part.children().any(holds_value))
}

/// Makes each arc end at real nodes. `references` says what each reference node stands for.
fn follow_references(
    draft: &mut Draft,
    references: &IndexMap<String, String>,
    notes: &mut Notes<'_>,
) {
    let nodes = draft.places.iter().map(|place| &place.identity);
    for node in nodes.chain(draft.transitions.iter().map(|transition| &transition.identity)) {
        if references.contains_key(&node.id) {
            notes.fault(node.at, format!("a reference node also has the id `{}`", node.id));
        }
    }
    for arc in &mut draft.arcs {
        for end in [&mut arc.source, &mut arc.target] {
            let chain = std::iter::successors(references.get(end), |id| references.get(*id));
            match chain.take(MAX_NESTING + 1).enumerate().last() {
                Some((MAX_NESTING, _)) => {
                    let cause = format!("run in a circle, or more than {MAX_NESTING} deep");
                    return notes.fault(arc.at, format!("the references from `{end}` {cause}"));
                }
                Some((_, id)) => end.clone_from(id),
                None => {}
            }
        }
    }
}
