//! Elements and attributes that no reader takes. None that may change behaviour is passed over.

use super::draft::{ArcKind, Field};
use super::notes::Notes;
use super::xml::Element;

/// Features of other kinds of net, and the names by which files show them.
const FEATURES: [(&str, &[&str]); 8] = [
    ("colours", &["hlinitialMarking", "hlinscription", "declaration", "domain", "namedsort"]),
    (
        "general firing times",
        &[
            "distribution",
            "distributionType",
            "deterministic",
            "delay",
            "duration",
            "time",
            "processingTime",
        ],
    ),
    (
        "time intervals",
        &["interval", "invariant", "eft", "lft", "timeInterval", "colorinterval", "colorinvariant"],
    ),
    ("fluid places", &["fluid", "continuous", "fluidPlace", "continuousPlace"]),
    ("modules", &["module", "instance", "interface", "include", "refinement"]),
    ("data variables", &["readVariable", "writeVariable"]),
    ("external transitions", &["externalClass"]),
    ("probabilities on arcs", &["probability"]),
];

/// Names of what parsched supports, but not in every place and spelling.
const BEHAVIOUR: [&str; 17] = [
    "capacity",
    "condition",
    "guard",
    "immediate",
    "infiniteServer",
    "inhibitor",
    "initialMarking",
    "inscription",
    "marking",
    "multiplicity",
    "priority",
    "rate",
    "reset",
    "servers",
    "timed",
    "tokens",
    "weight",
];

/// Kinds of transition that parsched supports, but not in every place and spelling.
const TIMINGS: [&str; 4] = ["immediate", "timed", "exponential", "stochastic"];

/// What editors call their drawing data and bookkeeping.
const DRAWING: [&str; 22] = [
    "angle",
    "arcpath",
    "bendpoint",
    "bendpoints",
    "breakPoint",
    "breakPoints",
    "dimension",
    "displayName",
    "exported",
    "fill",
    "font",
    "graphics",
    "height",
    "layout",
    "line",
    "offset",
    "point",
    "position",
    "spline",
    "waypoint",
    "waypoints",
    "width",
];

/// Whether an attribute or element of this name only says where or how something is drawn.
fn is_drawing_name(name: &str) -> bool {
    let is_coordinate = |axis| {
        let stem = name.strip_suffix(axis);
        stem.is_some_and(|stem| ["position", "Offset"].iter().any(|end| stem.ends_with(end)))
    };
    is_among(name, &DRAWING)
        || is_among(name, &["x", "y"])
        || is_coordinate("X")
        || is_coordinate("Y")
}

/// Whether an element only serves the picture: by its name, or as it holds a position and no more.
pub(super) fn is_drawing(element: Element<'_>) -> bool {
    let is_bare_position = element.attribute("x").is_some()
        && element.attributes().all(|(name, _)| is_drawing_name(name) || name == "id")
        && element.children().next().is_none()
        && element.text().is_none();
    let tag = element.tag();
    is_drawing_name(tag)
        || (is_bare_position && feature_of(tag).is_none() && !is_among(tag, &BEHAVIOUR))
}

fn feature_of(name: &str) -> Option<&'static str> {
    FEATURES.iter().find(|(_, names)| is_among(name, names)).map(|&(feature, _)| feature)
}

fn is_among(name: &str, names: &[&str]) -> bool {
    names.iter().any(|other| other.eq_ignore_ascii_case(name))
}

/// Refuses an element that the reader does not know.
pub(super) fn refuse_element(element: Element<'_>, owner: &str, notes: &mut Notes<'_>) {
    let tag = element.tag();
    match feature_of(tag) {
        Some(feature) => notes.refuse(element.at(), feature, &format!("{owner} has <{tag}>")),
        None => {
            let evidence = format!("{owner} has one; remove it if it does not affect behaviour");
            notes.refuse(element.at(), &format!("<{tag}> elements"), &evidence);
        }
    }
}

/// Refuses or warns of the attributes for which `is_known` is false.
pub(super) fn check_attributes(
    element: Element<'_>,
    owner: &str,
    is_known: impl Fn(&str) -> bool,
    notes: &mut Notes<'_>,
) {
    for (name, value) in
        element.attributes().filter(|(name, _)| !is_known(name) && !is_drawing_name(name))
    {
        if !check_setting(name, Some(&value), value.at, owner, notes) {
            notes.warn(value.at, name, format!("{owner}: the attribute `{name}` is ignored"));
        }
    }
}

/// Whether `name` is known to bear on behaviour. If so it is refused, unless `value` is neutral.
pub(super) fn check_setting(
    name: &str,
    value: Option<&Field>,
    at: usize,
    owner: &str,
    notes: &mut Notes<'_>,
) -> bool {
    let kind = value.filter(|_| {
        let name = name.to_ascii_lowercase();
        name.ends_with("type") || name.ends_with("kind")
    });
    let is_special_arc =
        |kind: &Field| ArcKind::spelled(&kind.text).is_some_and(|kind| kind != ArcKind::Normal);
    let is_special = kind.is_some_and(|kind| kind.is_any(&TIMINGS) || is_special_arc(kind));
    let feature = feature_of(name).or_else(|| feature_of(&kind?.text)).filter(|_| !is_special);
    if feature.is_none() && !is_special && !is_among(name, &BEHAVIOUR) {
        return false;
    }
    if !value.is_some_and(|value| is_neutral(name, value)) {
        let setting = value.map_or(format!("<{name}>"), |value| format!("{name} `{}`", value.text));
        let spelled = format!("`{name}` settings in this form");
        notes.refuse(at, feature.unwrap_or(&spelled), &format!("{owner} has {setting}"));
    }
    true
}

/// Whether the value is what editors write when the user has set nothing.
fn is_neutral(name: &str, value: &Field) -> bool {
    let number = value.text.parse::<f64>().ok();
    match name.to_ascii_lowercase().as_str() {
        "guard" | "condition" => value.is_any(&["true"]),
        "weight" | "multiplicity" | "inscription" => number == Some(1.0),
        "probability" => number == Some(1.0) || number == Some(0.0),
        "timed" | "rate" | "servers" => false,
        _ => number == Some(0.0) || value.is_any(&["false"]),
    }
}
