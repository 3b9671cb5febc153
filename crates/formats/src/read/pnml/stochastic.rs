//! The timing that ProM and pm4py keep in `<toolspecific tool="StochasticPetriNet">`.
//!
//! The two read the parameter of an exponential time differently: ProM as the mean, and pm4py as
//! the rate. Only ProM gives the net itself such data too, which tells their files apart.

use super::labels::is_of;
use crate::read::draft::{Field, ServersDraft, TimingDraft};
use crate::read::notes::Notes;
use crate::read::xml::Element;

pub(super) const TOOL: &str = "StochasticPetriNet";
const KIND: &str = "distributionType";
const PARAMETERS: &str = "distributionParameters";

/// What holds for all the annotated transitions of a net.
pub(super) struct Annotations {
    is_from_prom: bool,
    /// The policy, if weights choose among timed transitions where the net would let them race.
    preselection: Option<Field>,
}

impl Annotations {
    pub(super) fn of(parts: &[Element<'_>]) -> Self {
        let data = parts.iter().copied().find(|&part| is_data(part));
        let policy = data.and_then(|data| property(data, "executionPolicy"));
        Self {
            is_from_prom: data.is_some(),
            preselection: policy.filter(|policy| policy.is_any(&["global preselection"])),
        }
    }

    /// The weight and priority of a timed transition play no part in a race, and are left out.
    pub(super) fn timing(
        &self,
        transition: Element<'_>,
        owner: &str,
        notes: &mut Notes<'_>,
    ) -> Option<TimingDraft> {
        let data = transition.children().find(|&child| is_data(child))?;
        let kind = property(data, KIND)?;
        if kind.is_any(&["IMMEDIATE"]) {
            return Some(TimingDraft::Untimed {
                weight: property(data, "weight"),
                priority: property(data, "priority"),
            });
        }
        let mut rate = None;
        if !kind.is_any(&["EXPONENTIAL"]) {
            let evidence = format!(
                "{owner} has the distribution `{}`, and only EXPONENTIAL and IMMEDIATE are read",
                kind.text
            );
            notes.refuse(kind.at, "general firing times", &evidence);
        } else if let Some(policy) = &self.preselection {
            let evidence = "the net's timed transitions are drawn by weight, and do not race";
            notes.refuse(policy.at, "nets with global preselection", evidence);
        } else {
            rate = self.rate(data, owner, notes);
        }
        Some(TimingDraft::Timed { rate, servers: ServersDraft::Single })
    }

    fn rate(&self, data: Element<'_>, owner: &str, notes: &mut Notes<'_>) -> Option<Field> {
        let parameter = property(data, PARAMETERS);
        let number = parameter
            .as_ref()
            .and_then(|field| field.text.trim_end_matches(';').parse::<f64>().ok());
        let Some(number) = number.filter(|number| number.is_normal() && *number > 0.0) else {
            let (at, given) =
                parameter.map_or((data.at(), String::new()), |field| (field.at, field.text));
            notes.fault(
                at,
                format!("{owner}: an exponential time needs one positive parameter, not `{given}`"),
            );
            return None;
        };
        let (rate, reading) = match self.is_from_prom {
            true => (
                number.recip(),
                "the mean, as in ProM, whose file this seems to be; pm4py reads it as the rate",
            ),
            false => (
                number,
                "the rate, as in pm4py, whose file this seems to be; ProM reads it as the mean",
            ),
        };
        if number != 1.0 {
            notes.warn(
                data.at(),
                PARAMETERS,
                format!("{owner}: the parameter {number} is read as {reading}"),
            );
        }
        Field::filled(&format!("{rate:?}"), data.at())
    }
}

/// The properties of a transition's `data` that [`Annotations::timing`] answers for.
pub(super) fn keys_read(data: Element<'_>) -> &'static [&'static str] {
    if is_data(data) && property(data, KIND).is_some() {
        &[KIND, PARAMETERS, "weight", "priority"]
    } else {
        &[]
    }
}

fn is_data(element: Element<'_>) -> bool {
    element.tag() == "toolspecific" && is_of(element, TOOL)
}

fn property(data: Element<'_>, key: &str) -> Option<Field> {
    let has_key =
        |property: &Element<'_>| property.attribute("key").is_some_and(|name| name.text == key);
    data.children_called("property").find(has_key)?.text()
}
