//! The arcs of a PNML net.

use super::labels::{extension_data, label};
use super::nodes::Reader;
use super::tapaal;
use crate::read::draft::{ArcDraft, ArcKind, Field, refuse_arc};
use crate::read::xml::Element;

const LABELS: [&str; 3] = ["inscription", "type", "arctype"];
const ATTRIBUTES: [&str; 9] = [
    "id",
    "source",
    "target",
    "type",
    "inscription",
    "weight",
    "tagged",
    "transition",
    "transportID",
];

impl Reader<'_, '_> {
    pub(super) fn arc(&mut self, node: Element<'_>) -> Option<ArcDraft> {
        let (source, target) = (self.needed(node, "source")?, self.needed(node, "target")?);
        let owner = format!("the arc from `{source}` to `{target}`");
        self.check_rest(node, &owner, &LABELS, &ATTRIBUTES);
        let mut weight = self.multiplicity(node, &owner);
        let mut kind =
            if node.tag() == "inhibitorArc" { ArcKind::Inhibitor } else { ArcKind::Normal };
        let spellings = [label(node, "type"), label(node, "arctype"), node.attribute("type")];
        for spelling in spellings.into_iter().flatten() {
            match ArcKind::spelled(&spelling.text) {
                Some(ArcKind::Normal) => {}
                Some(special) if [ArcKind::Normal, special].contains(&kind) => kind = special,
                Some(_) => self.notes.fault(spelling.at, format!("{owner} is of two kinds")),
                None => refuse_arc(&spelling, &owner, self.notes),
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

    /// TAPAAL's arc from one place through a transition to another.
    pub(super) fn transport(&mut self, node: Element<'_>) -> Option<[ArcDraft; 2]> {
        let (whole, transition) = (self.arc(node)?, self.needed(node, "transition")?);
        let ArcDraft { at, source, target, weight, .. } = whole;
        let half =
            |source, target, kind| ArcDraft { at, source, target, kind, weight: weight.clone() };
        Some([
            half(source, transition.clone(), ArcKind::Input),
            half(transition, target, ArcKind::Output),
        ])
    }

    /// TAPAAL keeps it in `weight`, beside an inscription that is an interval of ages or 1.
    fn multiplicity(&mut self, node: Element<'_>, owner: &str) -> Option<Field> {
        let inscription = self.stated(node, "inscription");
        let inscription =
            inscription.filter(|text| !tapaal::check_interval(text, owner, self.notes));
        let count = inscription.map(|count| self.colours.count(count, owner, self.notes));
        let Some(weight) = node.attribute("weight") else { return count };
        match count {
            Some(count) if weight.number() == Some(1.0) => Some(count),
            Some(count) if !count.is_any(&["1", &weight.text]) => {
                let (weight, count, at) = (weight.text, count.text, weight.at);
                self.notes.fault(
                    at,
                    format!("{owner} has the weight {weight} but the inscription {count}"),
                );
                None
            }
            _ => Some(weight),
        }
    }
}
