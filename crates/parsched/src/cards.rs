//! A stored policy in words, and its cards as a page to print.

use std::fmt;

use parsched_engine::{Cards, SectionBody};
use parsched_report as page;
use serde::Serialize;

use crate::error::Error;
use crate::policy::Policy;
use crate::words;

/// What [`cards()`] finds.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Description {
    /// The policy, which serialises as its words.
    pub policy: Policy,
    /// Its cards; `None` for a net, or a policy in the paper's form.
    pub cards: Option<Cards>,
    /// Sentences that the reader must not miss.
    pub warnings: Vec<String>,
}

/// Puts a stored policy in words afresh, so that they hold after its file has been edited.
pub fn cards(policy: &Policy) -> Description {
    let mut warnings = policy.warnings().to_vec();
    let cards = policy.cards().cloned();
    warnings.extend(cards.as_ref().and_then(|cards| overlong(policy.name(), &for_report(cards))));
    Description { policy: policy.clone(), cards, warnings }
}

impl Description {
    /// One HTML page that prints each card on a sheet of its own.
    ///
    /// # Errors
    /// The policy has no cards.
    pub fn to_html(&self) -> Result<String, Error> {
        let name = self.policy.name();
        let cause = "only a line's policy has cards to print, and not in the paper's form";
        let cards = self.cards.as_ref().ok_or_else(|| Error::about(name, cause))?;
        Ok(page::render_cards(&words::title(name), &for_report(cards)))
    }
}

impl fmt::Display for Description {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.policy.fmt(f)
    }
}

pub(crate) fn for_report(cards: &Cards) -> page::Cards {
    let mut stations = Vec::new();
    for card in &cards.stations {
        let sections = card.sections(&cards.general_interlocks).into_iter().map(|section| {
            let body = match section.body {
                SectionBody::Numbered(rows) => page::CardBody::Numbered(rows),
                SectionBody::Table(rows) => page::CardBody::Table(rows),
                other => page::CardBody::Lines(other.lines()),
            };
            (section.heading.to_owned(), body)
        });
        stations.push(page::Card::new(&card.station, &card.room, sections.collect()));
    }
    page::Cards::new(cards.instructions.clone(), stations)
}

/// A warning if any card is too long for one page.
pub(crate) fn overlong(name: &str, cards: &page::Cards) -> Option<String> {
    let title = words::title(name);
    let mut overlong = cards.overlong(&title);
    let (first, others) = (&overlong.next()?.station, overlong.count());
    Some(match others {
        0 => format!("The card of {first} may not fit one printed page."),
        _ => format!("The cards of {first} and {others} more may each pass one printed page."),
    })
}
