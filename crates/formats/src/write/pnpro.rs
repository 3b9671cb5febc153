//! GreatSPN's project files.

use std::collections::{BTreeMap, BTreeSet};

use parsched_draw::{Point, net_layout};
use parsched_net::{Arc, BinaryOp, Expr, Net, PlaceId, Servers, Timing, Transition};
use parsched_text::one_line;

use super::formula::{Language, Printer};
use super::identifiers::{Identifiers, stem};
use super::xml::{Attributes, Xml, identity_extension, net_extension, visible};
use super::{Side, Unwritable, Written, arcs};
use crate::conditions::{capacity_limits, compare, join, whole_rate};
use crate::extension;

const KEYWORDS: &str = "A AF AG AX Abs Acos Act All ArcCos ArcSin ArcTan Asin Atan Binomial CN \
    Call Card Ceil Cos E EF EG EX Erlang Exp F FBA Factorial False Floor Fract FromList FromTable \
    FromTimeTable G I If Infinite Log Max Min Mod PROB_TA Pareto Pow Round S Sin Sqrt Subclass Tan \
    Triangular True TruncatedExp U Uniform X agent bounds circular clock deadlock en enum ever \
    has_deadlock impossibly in initial invariantly is liveness ndeadlock onesafe ordered possibly \
    quasi_liveness stable_marking unordered when";

/// In GreatSPN's units a place is 2 across and a letter about 0.5.
const PIXELS_PER_UNIT: f64 = 12.0;
const LETTER_WIDTH: f64 = 0.5;

/// Writes a GreatSPN project with one page, laid out.
///
/// Decisions get the weight 0, and capacities become inhibitor arcs or guards. A name that is no
/// GreatSPN identifier is shown in its place, and [`read`](crate::read) restores it.
///
/// # Errors
/// The net has no places, or an expression has no form in GreatSPN's language.
pub fn write_pnpro(net: &Net) -> Result<Written, Unwritable> {
    Unwritable::check_places(net)?;
    let plain = without_capacities(net)?;
    let (ids, layout) = (Identifiers::new(net, KEYWORDS), net_layout(&plain));
    let printer = Printer { language: Language::GreatSpn, identifiers: &ids };
    let page = if net.name().is_empty() { "net".to_owned() } else { stem(net.name()) };
    let mut xml = Xml::new();
    xml.open("project", &[("name", page.clone()), ("version", "121".to_owned())]);
    xml.open("gspn", &[vec![("name", page.clone())], net_extension(net, &page)].concat());
    xml.open("nodes", &[]);
    for (id, centre) in plain.place_ids().zip(layout.places) {
        let place = &plain[id];
        let mut attributes = node(ids.place(id), &place.name, place.label.as_deref(), centre, 2.0);
        if place.initial > 0 {
            attributes.push(("marking", place.initial.to_string()));
        }
        xml.empty("place", &attributes);
    }
    let blame = |transition: &Transition, error: Unwritable| {
        error.of(&format!("transition `{}`", transition.name))
    };
    let mut real_guard = None;
    for (id, centre) in plain.transition_ids().zip(layout.transitions) {
        let (transition, label) = (&plain[id], plain[id].label.as_deref());
        let width = if transition.is_timed() { 0.9 } else { 0.3 };
        let mut attributes = node(ids.transition(id), &transition.name, label, centre, width);
        attributes.extend(timing(transition, &printer).map_err(|why| blame(transition, why))?);
        if attributes.iter().any(|(name, text)| *name == "guard" && has_reals(text)) {
            real_guard.get_or_insert(transition);
        }
        // The layout runs downward, so the bars lie flat.
        attributes.push(("rotation", std::f64::consts::FRAC_PI_2.to_string()));
        xml.empty("transition", &attributes);
    }
    xml.close();
    xml.open("edges", &[]);
    for (id, bends) in plain.transition_ids().zip(layout.bends) {
        for (side, arc, bends) in arcs(&plain[id], bends) {
            let weight = printer.integer(&arc.weight).map_err(|why| blame(&plain[id], why))?;
            edge(
                &mut xml,
                side,
                side.ends(ids.place(arc.place), ids.transition(id)),
                weight,
                &bends,
            );
        }
    }
    let mut warnings = warnings(net, &ids);
    warnings.extend(solver_warnings(&plain, real_guard));
    Ok(Written { text: xml.finish(), warnings })
}

/// The same behaviour with what GreatSPN has: no capacities, at most one inhibitor arc between two
/// nodes, and priorities from 1.
fn without_capacities(net: &Net) -> Result<Net, Unwritable> {
    /// Priorities up to this are written as the user gave them; otherwise all become their ranks.
    const HIGHEST_KEPT: u32 = 100;
    let priorities: BTreeSet<_> =
        net.transitions().iter().filter_map(Transition::priority).collect();
    let is_kept = priorities.iter().all(|priority| (1..=HIGHEST_KEPT).contains(priority));
    let ranks: BTreeMap<_, u32> = priorities.into_iter().zip(1..).collect();
    let mut builder = net.to_builder();
    for place in builder.places_mut() {
        place.capacity = None;
    }
    for transition in builder.transitions_mut() {
        let (fixed, others): (Vec<_>, Vec<_>) = capacity_limits(net, transition)
            .partition(|limit| limit.weight.as_number().is_some_and(|tokens| tokens >= 1.0));
        let has_room = others.iter().map(|limit| compare(limit, BinaryOp::Less));
        let guards = transition.guard.take().into_iter().chain(has_room).collect();
        transition.guard = Some(join(BinaryOp::And, guards, 1));
        transition.inhibitors = strictest(transition.inhibitors.drain(..).chain(fixed));
        if let Timing::Decision { priority } | Timing::Chance { priority, .. } =
            &mut transition.timing
            && !is_kept
        {
            *priority = ranks[priority];
        }
    }
    builder.build().map_err(|invalid| Unwritable::new(invalid.to_string()))
}

fn strictest(inhibitors: impl Iterator<Item = Arc>) -> Vec<Arc> {
    let mut by_place = BTreeMap::<PlaceId, (Arc, Vec<Expr>)>::new();
    for arc in inhibitors {
        by_place.entry(arc.place).or_insert_with(|| (arc.clone(), Vec::new())).1.push(arc.weight);
    }
    let merge = |(mut arc, weights): (Arc, _)| {
        arc.weight = join(BinaryOp::Min, weights, 1);
        arc
    };
    by_place.into_values().map(merge).collect()
}

/// A node's name and position. GreatSPN places a node by its corner, before any rotation.
fn node(id: &str, name: &str, label: Option<&str>, centre: Point, width: f64) -> Attributes {
    let shown = visible(name);
    let beside = 1.5 + LETTER_WIDTH * shown.chars().count() as f64 / 2.0;
    let mut attributes = vec![
        ("name", id.to_owned()),
        ("x", format!("{:.2}", units(centre.x) - width / 2.0)),
        ("y", format!("{:.2}", units(centre.y) - 1.0)),
        ("label-x", format!("{beside:.2}")),
        ("label-y", "-0.5".to_owned()),
    ];
    if id != name && !shown.is_empty() {
        attributes.extend([("alt-name-fn", "LATEX_TEXT".to_owned()), ("shown-as", latex(&shown))]);
    }
    attributes.extend(identity_extension(name, id, label));
    attributes
}

/// On GreatSPN's grid of half units, clear of the page's edge.
fn units(pixels: f64) -> f64 {
    (2.0 * pixels / PIXELS_PER_UNIT).round() / 2.0 + 2.0
}

fn latex(text: &str) -> String {
    let escape = |character: char| match character {
        '#' | '$' | '%' | '&' | '_' | '{' | '}' | ' ' => format!("\\{character}"),
        '\\' => "\\backslash{}".to_owned(),
        '^' => "\\wedge{}".to_owned(),
        '~' => "\\sim{}".to_owned(),
        _ => character.to_string(),
    };
    format!("\\mathrm{{{}}}", text.chars().map(escape).collect::<String>())
}

fn timing(transition: &Transition, printer: &Printer<'_>) -> Result<Attributes, Unwritable> {
    if transition.has_zero_intensity() {
        return disabled(transition, printer);
    }
    let mut attributes = match &transition.timing {
        Timing::Timed { rate, servers } => {
            // GreatSPN's solvers take a formula as the whole rate.
            let (rate, servers) = match (rate.as_number(), servers) {
                (Some(_), Servers::Infinite) => (rate.clone(), "Infinite".to_owned()),
                (Some(_), Servers::Finite(count)) => (rate.clone(), count.to_string()),
                (None, _) => (whole_rate(transition, rate, *servers), "1".to_owned()),
            };
            vec![
                ("type", "EXP".to_owned()),
                ("delay", printer.factor(&rate)?),
                ("nservers", servers),
            ]
        }
        Timing::Decision { .. } => vec![("type", "IMM".to_owned()), ("weight", "0".to_owned())],
        Timing::Chance { weight, .. } => {
            vec![("type", "IMM".to_owned()), ("weight", printer.factor(weight)?)]
        }
    };
    attributes.extend(transition.priority().map(|priority| ("priority", priority.to_string())));
    if let Some(guard) = &transition.guard {
        attributes.push(("guard", printer.condition(guard)?));
    }
    Ok(attributes)
}

/// Other tools would take a weight of 0 for a decision, so a guard disables the transition.
fn disabled(transition: &Transition, printer: &Printer<'_>) -> Result<Attributes, Unwritable> {
    let mut guarded = transition.clone().guard(0.into());
    if let Timing::Timed { rate: value, .. } | Timing::Chance { weight: value, .. } =
        &mut guarded.timing
    {
        *value = 1.into();
    }
    let mut attributes = timing(&guarded, printer)?;
    if !transition.is_timed() {
        let guard = transition.guard.as_ref().map(|guard| printer.condition(guard)).transpose()?;
        attributes.push((extension::DISABLED, guard.unwrap_or_else(|| "True".to_owned())));
    }
    Ok(attributes)
}

fn has_reals(formula: &str) -> bool {
    [".", "Exp[", "Sqrt["].iter().any(|sign| formula.contains(sign))
}

fn edge(xml: &mut Xml, side: Side, (tail, head): (&str, &str), weight: String, bends: &[Point]) {
    let kind = match side {
        Side::Input => "INPUT",
        Side::Output => "OUTPUT",
        Side::Inhibitor => "INHIBITOR",
    };
    let mut attributes =
        vec![("kind", kind.to_owned()), ("tail", tail.to_owned()), ("head", head.to_owned())];
    if weight != "1" {
        attributes.push(("mult", weight));
    }
    if bends.is_empty() {
        return xml.empty("arc", &attributes);
    }
    xml.open("arc", &attributes);
    for bend in bends {
        let coordinate = |pixels| format!("{:.1}", units(pixels));
        xml.empty("point", &[("x", coordinate(bend.x)), ("y", coordinate(bend.y))]);
    }
    xml.close();
}

fn warnings(net: &Net, ids: &Identifiers) -> Vec<String> {
    let notes = [
        (
            net.has_decisions(),
            "decisions are written with weight 0, as Storm reads them; GreatSPN's own solvers need \
             positive weights",
        ),
        (
            net.places().iter().any(|place| place.capacity.is_some()),
            "GreatSPN has no capacities; inhibitor arcs or guards have the same effect",
        ),
        (
            net.reward().is_some(),
            "a GreatSPN net has no reward; only parsched reads it back, and saving the file in \
             GreatSPN loses it",
        ),
    ];
    let renamed = ids.changes(net).map(|changes| {
        format!("GreatSPN needs identifiers, so {changes}; it shows the full names, and parsched reads them back")
    });
    notes
        .iter()
        .filter(|(applies, _)| *applies)
        .map(|&(_, note)| note.to_owned())
        .chain(renamed)
        .collect()
}

/// What GreatSPN's editor takes, but its solvers or Storm do not. Each names the first case.
fn solver_warnings(net: &Net, real_guard: Option<&Transition>) -> Vec<String> {
    let first = |has: fn(&Transition) -> bool| net.transitions().iter().find(|t| has(t));
    let cases = [
        (
            first(|t| t.arcs().any(|arc| arc.weight.as_number().is_none())),
            "has an arc that depends on the marking; GreatSPN's standard solver takes such an arc as \
             1, and so solves another net",
        ),
        (
            real_guard,
            "has a guard with real numbers, which GreatSPN's solver GSPNRG rejects; compare integers \
             instead",
        ),
        (
            first(Transition::has_zero_intensity),
            "never fires, as its rate or weight works out to 0; it is written with the guard False, \
             which Storm ignores",
        ),
    ];
    let mut warnings = Vec::new();
    for (transition, cause) in cases {
        if let Some(transition) = transition {
            warnings.push(format!("transition `{}` {cause}", one_line(&transition.name)));
        }
    }
    warnings
}
