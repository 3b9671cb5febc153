//! The places, transitions and arcs of a PNML net.

use super::colours::Colours;
use super::labels::{extension_data, label, value};
use super::parameters::Parameters;
use super::toolspecific;
use crate::read::draft::{
    ArcDraft, ArcKind, Field, Identity, PlaceDraft, ServersDraft, TimingDraft, TransitionDraft,
};
use crate::read::foreign::{check_attributes, refuse_element};
use crate::read::notes::Notes;
use crate::read::xml::Element;

const PLACE: [&str; 2] = ["initialMarking", "capacity"];
const TRANSITION: [&str; 4] = ["timed", "rate", "infiniteServer", "priority"];
const ARC: [&str; 3] = ["inscription", "type", "arctype"];
/// Labels that say nothing of behaviour. PIPE's tags only single out a token for passage times.
const REMARKS: [&str; 11] = [
    "name",
    "graphics",
    "label",
    "description",
    "comment",
    "documentation",
    "orientation",
    "arcpath",
    "tagged",
    "finalMarking",
    "toolspecificplace",
];

pub(super) struct Reader<'a, 't> {
    /// Whether the file is in the dialect of PIPE or Storm.
    pub(super) is_pipe: bool,
    pub(super) colours: Colours,
    pub(super) parameters: Parameters,
    pub(super) notes: &'a mut Notes<'t>,
}

impl Reader<'_, '_> {
    pub(super) fn place(&mut self, node: Element<'_>) -> Option<PlaceDraft> {
        let identity = self.identity(node)?;
        let owner = format!("place `{}`", identity.words());
        self.check_rest(node, &owner, &PLACE, &["id", "name"]);
        let tokens = self.count(node, "initialMarking", &owner);
        let tokens = self.parameters.resolve(node, "markingDefinition", tokens, self.notes);
        let capacity = uncoloured(node, "capacity");
        // PIPE writes 0 for no limit, and Storm -1.
        let capacity = capacity.filter(|most| !matches!(most.text.parse(), Ok(0.0 | -1.0_f64)));
        let capacity =
            extension_data(node).and_then(|data| data.attribute("capacity")).or(capacity);
        Some(PlaceDraft { identity, tokens, capacity })
    }

    pub(super) fn transition(&mut self, node: Element<'_>) -> Option<TransitionDraft> {
        let identity = self.identity(node)?;
        let owner = format!("transition `{}`", identity.words());
        self.check_rest(node, &owner, &TRANSITION, &["id", "name", "invisible"]);
        let stated = |name| extension_data(node).and_then(|data| data.attribute(name));
        let timing = match (stated("rate"), stated("weight")) {
            (None, None) => self.labelled_timing(node, &owner),
            (rate, None) => TimingDraft::Timed {
                rate,
                servers: stated("servers").map_or(ServersDraft::Single, Into::into),
            },
            (None, weight) => TimingDraft::Untimed { weight, priority: stated("priority") },
            (Some(_), Some(weight)) => {
                self.notes.fault(weight.at, format!("{owner} has both a rate and a weight"));
                return None;
            }
        };
        Some(TransitionDraft { identity, timing, guard: stated("guard") })
    }

    fn labelled_timing(&mut self, node: Element<'_>, owner: &str) -> TimingDraft {
        let rate = self.parameters.resolve(node, "rateDefinition", label(node, "rate"), self.notes);
        if TRANSITION.iter().all(|tag| node.child(tag).is_none()) {
            let assumed = match self.is_pipe {
                true => "immediate, as in PIPE",
                false => "exponential, with rate 1 and infinite servers",
            };
            let message = format!("{owner} has no timing; it is read as {assumed}");
            self.notes.warn(node.at(), "no timing", message);
            if !self.is_pipe {
                return TimingDraft::Timed { rate, servers: ServersDraft::Infinite };
            }
        }
        if !self.is_pipe {
            let message =
                format!("{owner} has labels of timing, but no <timed> to say of which kind");
            self.notes.fault(node.at(), message);
        }
        if let Some(rate) = &rate {
            self.colours.note_tested(rate, owner, self.notes);
        }
        if self.flag(node, "timed", owner) {
            let is_infinite = self.flag(node, "infiniteServer", owner);
            let servers = if is_infinite { ServersDraft::Infinite } else { ServersDraft::Single };
            return TimingDraft::Timed { rate, servers };
        }
        let priority = uncoloured(node, "priority").or_else(|| Field::filled("0", node.at()));
        TimingDraft::Untimed { weight: rate, priority }
    }

    pub(super) fn arc(&mut self, node: Element<'_>) -> Option<ArcDraft> {
        let (source, target) = (self.needed(node, "source")?, self.needed(node, "target")?);
        let owner = format!("the arc from `{source}` to `{target}`");
        self.check_rest(node, &owner, &ARC, &["id", "source", "target", "type"]);
        let mut weight = self.count(node, "inscription", &owner);
        let mut kind = ArcKind::Normal;
        let spellings = [label(node, "type"), label(node, "arctype"), node.attribute("type")];
        for spelling in spellings.into_iter().flatten() {
            if !spelling.is_any(&["normal", "regular", "ordinary"]) {
                kind = ArcKind::special(&spelling, &owner, self.notes)?;
            }
            // Storm, which says `inhibition`, and GreatSPN, which writes <text>, keep the weight.
            if self.is_pipe
                && spelling.text == "inhibitor"
                && node.child("inscription").is_some_and(|label| label.child("value").is_some())
                && let Some(ignored) = weight.take().filter(|weight| !weight.is_any(&["0", "1"]))
            {
                let message =
                    format!("{owner} tests for zero, as in PIPE, whatever its inscription");
                self.notes.warn(ignored.at, "inhibitor's inscription", message);
            }
        }
        let weight = extension_data(node).and_then(|data| data.attribute("weight")).or(weight);
        Some(ArcDraft { at: node.at(), source, target, kind, weight })
    }

    /// The id of a reference node, and the id that it stands for.
    pub(super) fn reference(&mut self, node: Element<'_>) -> Option<(String, String)> {
        let id = self.needed(node, "id")?;
        self.check_rest(node, &format!("the reference `{id}`"), &[], &["id", "ref"]);
        Some((id, self.needed(node, "ref")?))
    }

    fn identity(&mut self, node: Element<'_>) -> Option<Identity> {
        let name = label(node, "name").or_else(|| node.attribute("name")).map(|name| name.text);
        let identity = Identity { at: node.at(), id: self.needed(node, "id")?, name, label: None };
        Some(match extension_data(node) {
            Some(data) => identity.with_extension(data),
            None => identity,
        })
    }

    fn needed(&mut self, node: Element<'_>, attribute: &str) -> Option<String> {
        let found = node.attribute(attribute);
        if found.is_none() {
            self.notes.fault(node.at(), format!("this <{}> has no {attribute}", node.tag()));
        }
        found.map(|field| field.text)
    }

    fn count(&mut self, node: Element<'_>, tag: &'static str, owner: &str) -> Option<Field> {
        Some(self.colours.count(label(node, tag)?, owner, self.notes))
    }

    fn flag(&mut self, node: Element<'_>, tag: &'static str, owner: &str) -> bool {
        let Some(flag) = label(node, tag) else { return false };
        if !flag.is_any(&["true", "false", "1", "0"]) {
            let message = format!("{owner}: <{tag}> must be true or false, not `{}`", flag.text);
            self.notes.fault(flag.at, message);
        }
        flag.is_any(&["true", "1"])
    }

    /// Checks all of `node` but the values of the given labels and attributes.
    fn check_rest(&mut self, node: Element<'_>, owner: &str, labels: &[&str], known: &[&str]) {
        check_attributes(node, owner, |name| known.contains(&name), self.notes);
        let mut seen = Vec::new();
        for child in node.children() {
            match child.tag() {
                tag if seen.contains(&tag) => {
                    self.notes.fault(child.at(), format!("{owner} has more than one <{tag}>"));
                }
                tag if labels.contains(&tag) => {
                    seen.push(tag);
                    self.check_label(child, owner);
                }
                "toolspecific" => toolspecific::check_node(child, owner, self.notes),
                "type" if node.tag() == "place" => self.check_place_type(child, owner),
                tag if REMARKS.contains(&tag) => {}
                _ => refuse_element(child, owner, self.notes),
            }
        }
    }

    /// A label may hold its value in a form that is not known, which must not pass for no value.
    fn check_label(&mut self, label: Element<'_>, owner: &str) {
        for part in label.children() {
            match part.tag() {
                "text" | "value" => {
                    for inner in part.children() {
                        refuse_element(inner, owner, self.notes);
                    }
                }
                "graphics" | "toolspecific" => {}
                _ => refuse_element(part, owner, self.notes),
            }
        }
    }

    fn check_place_type(&mut self, label: Element<'_>, owner: &str) {
        let kind = value(label);
        let is = |words: &[&str]| kind.as_ref().is_some_and(|kind| kind.is_any(words));
        if !is(&["discrete", "normal", "channel"]) {
            let feature = if is(&["continuous", "fluid"]) { "fluid places" } else { "colours" };
            self.notes.refuse(label.at(), feature, &format!("{owner} has a <type>"));
        }
    }
}

/// A count that has no colour, though Storm puts `Default,` before it.
fn uncoloured(node: Element<'_>, tag: &'static str) -> Option<Field> {
    let field = label(node, tag)?;
    Field::filled(field.text.trim_start_matches("Default,"), field.at)
}
