//! Other tools' private data. It is passed over only where nothing in it speaks of behaviour.

use super::labels::{is_of, value};
use crate::extension;
use crate::read::foreign::check_setting;
use crate::read::notes::Notes;
use crate::read::xml::Element;

/// Tools whose remaining data is known to be about drawing, structure or bookkeeping.
const FAMILIAR: [&str; 6] = ["nupn", "GreatSPN-tags", "PIPE", "ProM", "WoPeD", "org.pnml.tool"];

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
        check_node(data, "the net", notes);
    }
}

/// Checks the data of a place, transition or arc.
pub(super) fn check_node(data: Element<'_>, owner: &str, notes: &mut Notes<'_>) {
    if is_of(data, extension::TOOL) {
        return check_extension(data, notes);
    }
    let tool = data.attribute("tool").map_or("another tool".to_owned(), |tool| tool.text);
    let owner = format!("{owner}, in the data of {tool},");
    for element in data.descendants() {
        let key = element.attribute("key").or_else(|| element.attribute("name"));
        let (name, setting) = (key.as_ref().map_or(element.tag(), |key| &key.text), value(element));
        check_setting(name, setting.as_ref(), element.at(), &owner, notes);
        for (name, setting) in element.attributes() {
            check_setting(name, Some(&setting), setting.at, &owner, notes);
        }
    }
    if !FAMILIAR.iter().any(|tool| is_of(data, tool)) {
        notes.warn(data.at(), &tool, format!("the <toolspecific> data of {tool} is ignored"));
    }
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
