//! ISO PNML, with what the standard lacks in `<toolspecific>` elements.

use parsched_draw::{Point, net_layout};
use parsched_net::syntax::print_expr;
use parsched_net::{Arc, Net, Servers, Timing, Transition};

use super::identifiers::Identifiers;
use super::xml::{Attributes, Xml, identity_extension, net_extension, visible};
use super::{Unwritable, Written};
use crate::extension;

const GRAMMAR: &str = "http://www.pnml.org/version-2009/grammar";

/// Writes a place/transition net of ISO/IEC 15909-2, laid out.
///
/// The standard has no timing, so that and the like go where only [`read`](crate::read) looks; a
/// warning lists them. Inhibitor arcs are written as GreatSPN does.
///
/// # Errors
/// The net has no places.
pub fn write_pnml(net: &Net) -> Result<Written, Unwritable> {
    Unwritable::check_places(net)?;
    let (mut ids, layout) = (Identifiers::new(net, ""), net_layout(net));
    let mut xml = Xml::new();
    xml.open("pnml", &[("xmlns", format!("{GRAMMAR}/pnml"))]);
    xml.open("net", &[("id", ids.fresh("net")), ("type", format!("{GRAMMAR}/ptnet"))]);
    xml.label("name", &visible(net.name()));
    extension_data(&mut xml, &net_extension(net, &visible(net.name())));
    xml.open("page", &[("id", ids.fresh("page"))]);
    for (id, centre) in net.place_ids().zip(layout.places) {
        let place = &net[id];
        xml.open("place", &[("id", ids.place(id).to_owned())]);
        let mut data = describe(&mut xml, &place.name, place.label.as_deref(), centre);
        if place.initial > 0 {
            xml.label("initialMarking", &place.initial.to_string());
        }
        data.extend(place.capacity.map(|most| ("capacity", most.to_string())));
        extension_data(&mut xml, &data);
        xml.close();
    }
    for (id, centre) in net.transition_ids().zip(layout.transitions) {
        let transition = &net[id];
        xml.open("transition", &[("id", ids.transition(id).to_owned())]);
        let mut data = describe(&mut xml, &transition.name, transition.label.as_deref(), centre);
        data.extend(timing(net, transition));
        extension_data(&mut xml, &data);
        xml.close();
    }
    for (id, bends) in net.transition_ids().zip(layout.bends) {
        for (side, arc, bends) in super::arcs(&net[id], bends) {
            let (source, target) = side.ends(ids.place(arc.place), ids.transition(id));
            let ends = [("source", source.to_owned()), ("target", target.to_owned())];
            xml.open("arc", &[&[("id", ids.fresh("arc"))], &ends[..]].concat());
            graphics(&mut xml, &bends);
            inscription(&mut xml, net, arc);
            if side == super::Side::Inhibitor {
                xml.empty("type", &[("value", "inhibitor".to_owned())]);
            }
            xml.close();
        }
    }
    Ok(Written { text: xml.finish(), warnings: warnings(net) })
}

/// Writes a node's name and position, and returns what only parsched can keep of its name.
fn describe(xml: &mut Xml, name: &str, label: Option<&str>, centre: Point) -> Attributes {
    xml.label("name", &visible(name));
    graphics(xml, &[centre]);
    identity_extension(name, &visible(name), label)
}

fn graphics(xml: &mut Xml, points: &[Point]) {
    if !points.is_empty() {
        xml.open("graphics", &[]);
        for Point { x, y } in points {
            xml.empty("position", &[("x", format!("{x:.0}")), ("y", format!("{y:.0}"))]);
        }
        xml.close();
    }
}

fn inscription(xml: &mut Xml, net: &Net, arc: &Arc) {
    match arc.weight.as_number() {
        Some(1.0) => {}
        Some(weight) => xml.label("inscription", &weight.to_string()),
        None => extension_data(xml, &[("weight", print_expr(net, &arc.weight))]),
    }
}

fn timing(net: &Net, transition: &Transition) -> Attributes {
    let mut data = match &transition.timing {
        Timing::Timed { rate, servers } => {
            let servers = match servers {
                Servers::Finite(count) => count.to_string(),
                Servers::Infinite => "Infinite".to_owned(),
            };
            vec![("rate", print_expr(net, rate)), ("servers", servers)]
        }
        Timing::Decision { .. } => vec![("weight", "0".to_owned())],
        Timing::Chance { weight, .. } => vec![("weight", print_expr(net, weight))],
    };
    data.extend(transition.priority().map(|priority| ("priority", priority.to_string())));
    data.extend(transition.guard.as_ref().map(|guard| ("guard", print_expr(net, guard))));
    data
}

fn extension_data(xml: &mut Xml, attributes: &[(&str, String)]) {
    if !attributes.is_empty() {
        xml.open(
            "toolspecific",
            &[("tool", extension::TOOL.to_owned()), ("version", "1".to_owned())],
        );
        xml.empty("gspn", attributes);
        xml.close();
    }
}

fn warnings(net: &Net) -> Vec<String> {
    let any = |has: fn(&Transition) -> bool| net.transitions().iter().any(has);
    let features = [
        ("rates", any(Transition::is_timed)),
        ("decisions", net.has_decisions()),
        ("weights", any(|t| matches!(t.timing, Timing::Chance { .. }))),
        ("priorities", any(|t| !t.is_timed())),
        ("guards", any(|t| t.guard.is_some())),
        ("capacities", net.places().iter().any(|place| place.capacity.is_some())),
        (
            "arcs that depend on the marking",
            any(|t| t.arcs().any(|a| a.weight.as_number().is_none())),
        ),
        ("rewards", net.reward().is_some()),
    ];
    let private: Vec<_> = features.iter().filter(|(_, has)| *has).map(|&(name, _)| name).collect();
    let mut warnings = Vec::new();
    if !private.is_empty() {
        warnings.push(format!(
            "standard PNML has no {}; parsched reads them back, but other tools see a plain net \
             without them. Use .pnpro for GreatSPN and .prism for Storm",
            private.join(", ")
        ));
    }
    if any(|transition| !transition.inhibitors.is_empty()) {
        let form =
            "they are written as GreatSPN does, and other tools may take them for input arcs";
        warnings.push(format!("standard PNML has no inhibitor arcs; {form}"));
    }
    warnings
}
