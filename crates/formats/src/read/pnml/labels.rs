//! The value of a PNML label, wherever a dialect puts it.

use crate::extension;
use crate::read::draft::Field;
use crate::read::xml::Element;

/// The value of the label `tag` of `node`, unless it is missing or blank.
pub(super) fn label(node: Element<'_>, tag: &'static str) -> Option<Field> {
    value(node.child(tag)?)
}

pub(super) fn value(label: Element<'_>) -> Option<Field> {
    let within = |tag| label.child(tag).and_then(Element::text);
    within("text")
        .or_else(|| within("value"))
        .or_else(|| label.attribute("value"))
        .or_else(|| label.text())
}

/// The element on which parsched keeps what standard PNML cannot say.
pub(super) fn extension_data(node: Element<'_>) -> Option<Element<'_>> {
    node.children_called("toolspecific").find(|&data| is_of(data, extension::TOOL))?.child("gspn")
}

pub(super) fn is_of(toolspecific: Element<'_>, tool: &str) -> bool {
    toolspecific.attribute("tool").is_some_and(|name| name.is_any(&[tool]))
}
