//! Other tools' private data. It is passed over only where nothing in it speaks of behaviour.

use super::labels::{is_of, value};
use super::stochastic;
use crate::extension;
use crate::read::draft::Field;
use crate::read::foreign::check_setting;
use crate::read::notes::Notes;
use crate::read::xml::Element;

/// Tools whose remaining data is known to be about drawing, structure or bookkeeping.
const FAMILIAR: [&str; 7] =
    [stochastic::TOOL, "nupn", "GreatSPN-tags", "PIPE", "ProM", "WoPeD", "org.pnml.tool"];

const EXTENSION_ATTRIBUTES: [&str; 10] = [
    extension::NAME,
    extension::LABEL,
    extension::REWARD,
    extension::MINIMIZE,
    "capacity",
    "rate",
    "servers",
    "weight",
    "priority",
    "guard",
];

/// Checks the data of a net or page.
pub(super) fn check_net(data: Element<'_>, notes: &mut Notes<'_>) {
    if is_of(data, extension::TOOL) {
        check_extension(data, notes);
    } else if !FAMILIAR.iter().any(|tool| is_of(data, tool)) {
        check_foreign(data, &[], "the net", notes);
    }
}

/// Checks the data of a place, transition or arc.
pub(super) fn check_node(node: Element<'_>, data: Element<'_>, owner: &str, notes: &mut Notes<'_>) {
    if is_of(data, extension::TOOL) {
        return check_extension(data, notes);
    }
    let keys_read = if node.tag() == "transition" { stochastic::keys_read(data) } else { &[] };
    check_foreign(data, keys_read, owner, notes);
}

fn check_foreign(data: Element<'_>, keys_read: &[&str], owner: &str, notes: &mut Notes<'_>) {
    let tool = data.attribute("tool").map_or("another tool".to_owned(), |tool| tool.text);
    let owner = format!("{owner}, in the data of {tool},");
    for element in data.descendants() {
        let key = element.attribute("key").or_else(|| element.attribute("name"));
        let name = key.as_ref().map_or(element.tag(), |key| &key.text);
        if element.tag() == "property" && keys_read.contains(&name) {
            continue;
        }
        let setting = value(element).or_else(|| zero_within(element));
        check_setting(name, setting.as_ref(), element.at(), &owner, notes);
        for (name, setting) in element.attributes() {
            check_setting(name, Some(&setting), setting.at, &owner, notes);
        }
    }
    if !FAMILIAR.iter().any(|tool| is_of(data, tool)) {
        notes.warn(data.at(), &tool, format!("the <toolspecific> data of {tool} is ignored"));
    }
}

/// Yasper gives a time that is not set as a mean and a deviation of 0.
fn zero_within(element: Element<'_>) -> Option<Field> {
    let is_zero = |part| value(part).is_some_and(|value| value.number() == Some(0.0));
    if element.children().all(is_zero) { value(element.children().next()?) } else { None }
}

fn check_extension(data: Element<'_>, notes: &mut Notes<'_>) {
    let is_known = |child: Element<'_>| {
        child.tag() == "gspn"
            && child.attributes().all(|(name, _)| EXTENSION_ATTRIBUTES.contains(&name))
    };
    if data.attribute("version").is_none_or(|version| version.text != "1")
        || data.children().count() > 1
        || !data.children().all(is_known)
    {
        notes.fault(data.at(), "this data is damaged, or needs a newer parsched".to_owned());
    }
}
