//! The places and transitions of a PNML net, and the checks that its arcs share.

use super::colours::Colours;
use super::labels::{extension_data, label, value};
use super::parameters::Parameters;
use super::stochastic::Annotations;
use super::tapaal::{self, Features};
use super::toolspecific;
use crate::read::draft::{Field, Identity, PlaceDraft, ServersDraft, TimingDraft, TransitionDraft};
use crate::read::foreign::{check_attributes, is_drawing, refuse_element};
use crate::read::notes::Notes;
use crate::read::xml::Element;

const PLACE: [&str; 3] = ["initialMarking", "capacity", "invariant"];
const TRANSITION: [&str; 4] = ["timed", "rate", "infiniteServer", "priority"];
/// Labels that say nothing of behaviour. PIPE's tags only single out a token for passage times.
const REMARKS: [&str; 9] = [
    "name",
    "label",
    "description",
    "comment",
    "documentation",
    "orientation",
    "tagged",
    "finalMarking",
    "toolspecificplace",
];

pub(super) struct Reader<'a, 't> {
    /// Whether the file is in the dialect of PIPE or Storm.
    pub(super) is_pipe: bool,
    pub(super) annotations: Annotations,
    pub(super) tapaal: Features,
    pub(super) colours: Colours,
    pub(super) parameters: Parameters,
    pub(super) notes: &'a mut Notes<'t>,
}

impl Reader<'_, '_> {
    pub(super) fn place(&mut self, node: Element<'_>) -> Option<PlaceDraft> {
        let identity = self.identity(node)?;
        let owner = format!("place `{}`", identity.words());
        self.check_rest(node, &owner, &PLACE, &["id", "name", "initialMarking", "invariant"]);
        tapaal::check_invariant(self.stated(node, "invariant"), &owner, self.notes);
        let tokens = self.stated(node, "initialMarking");
        let tokens = tokens.map(|tokens| self.colours.count(tokens, &owner, self.notes));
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
        let known = [&["id", "name", "invisible"], self.tapaal.attributes_of(node)].concat();
        self.check_rest(node, &owner, &TRANSITION, &known);
        let extension = |name| extension_data(node).and_then(|data| data.attribute(name));
        let timing = match (extension("rate"), extension("weight")) {
            (None, None) => self.foreign_timing(node, &owner),
            (rate, None) => TimingDraft::Timed {
                rate,
                servers: extension("servers").map_or(ServersDraft::Single, Into::into),
            },
            (None, weight) => TimingDraft::Untimed { weight, priority: extension("priority") },
            (Some(_), Some(weight)) => {
                self.notes.fault(weight.at, format!("{owner} has both a rate and a weight"));
                return None;
            }
        };
        Some(TransitionDraft { identity, timing, guard: extension("guard") })
    }

    fn foreign_timing(&mut self, node: Element<'_>, owner: &str) -> TimingDraft {
        let annotated = self.annotations.timing(node, owner, self.notes);
        let tool = if annotated.is_some() { "ProM and pm4py" } else { "PIPE" };
        let elsewhere = annotated.or_else(|| self.tapaal.timing(node, owner, self.notes));
        if elsewhere.is_some() && node.child("timed").is_some() {
            self.notes.fault(node.at(), format!("{owner} has its timing in two forms; keep one"));
        }
        let timing = elsewhere.unwrap_or_else(|| self.labelled_timing(node, owner));
        if let TimingDraft::Untimed { weight: Some(weight), .. } = &timing
            && weight.number() == Some(0.0)
        {
            let tool = if tapaal::is_transition(node) { "TAPAAL" } else { tool };
            let message = format!(
                "{owner} has the weight 0 and is read as a decision, as in Storm; in {tool} it never \
                 fires while another can. For that, remove it or give it the weight `0*1`"
            );
            self.notes.warn(weight.at, "decisions", message);
        }
        timing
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

    pub(super) fn needed(&mut self, node: Element<'_>, attribute: &str) -> Option<String> {
        let found = node.attribute(attribute);
        if found.is_none() {
            self.notes.fault(node.at(), format!("this <{}> has no {attribute}", node.tag()));
        }
        found.map(|field| field.text)
    }

    /// A value that most tools give in a label, and TAPAAL in an attribute of the same name.
    pub(super) fn stated(&mut self, node: Element<'_>, name: &'static str) -> Option<Field> {
        match (label(node, name), node.attribute(name)) {
            (Some(label), Some(attribute)) if label.text != attribute.text => {
                let (tag, one, other) = (node.tag(), label.text, attribute.text);
                self.notes.fault(
                    label.at,
                    format!("this <{tag}> gives both `{one}` and `{other}` as its {name}"),
                );
                None
            }
            (label, attribute) => label.or(attribute),
        }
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
    pub(super) fn check_rest(
        &mut self,
        node: Element<'_>,
        owner: &str,
        labels: &[&str],
        known: &[&str],
    ) {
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
                "toolspecific" => toolspecific::check_node(node, child, owner, self.notes),
                tag if self.tapaal.is_unused(tag) => {}
                "type" if node.tag() == "place" => self.check_place_type(child, owner),
                "type" if node.tag() == "transition" => self.check_transition_type(child, owner),
                tag if REMARKS.contains(&tag) || is_drawing(child) => {}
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
                tag if tag == "toolspecific" || is_drawing(part) => {}
                _ => refuse_element(part, owner, self.notes),
            }
        }
    }

    fn check_place_type(&mut self, label: Element<'_>, owner: &str) {
        let kind = value(label);
        let is = |words: &[&str]| kind.as_ref().is_some_and(|kind| kind.is_any(words));
        if !is(&["discrete", "normal", "channel"]) {
            let feature = if is(&["continuous", "fluid"]) {
                "fluid places"
            } else if is(&["store"]) {
                "Yasper's data stores"
            } else {
                "colours"
            };
            self.notes.refuse(label.at(), feature, &format!("{owner} has a <type>"));
        }
    }

    /// Yasper calls a plain transition AND. Its XOR takes from one input and gives to one output.
    fn check_transition_type(&mut self, label: Element<'_>, owner: &str) {
        match value(label) {
            Some(kind) if kind.is_any(&["AND"]) => {}
            Some(kind) if kind.is_any(&["XOR"]) => {
                let evidence = format!(
                    "{owner} is one; draw a place, with a transition for each way in or out"
                );
                self.notes.refuse(label.at(), "Yasper's XOR transitions", &evidence);
            }
            _ => refuse_element(label, owner, self.notes),
        }
    }
}

/// A count that has no colour, though Storm puts `Default,` before it.
fn uncoloured(node: Element<'_>, tag: &'static str) -> Option<Field> {
    let field = label(node, tag)?;
    Field::filled(field.text.trim_start_matches("Default,"), field.at)
}
