//! The one text of the cards, for the terminal, the policy file and the printed page.

use parsched_policy::Paragraph;
use parsched_text::one_line;
use unicode_width::UnicodeWidthStr;

use super::{Card, CardException, Cards, Numbered, PointsColumn, PointsTable, Restriction};

/// A part of a card, as it reads.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct CardSection {
    /// Such as "Interlocks".
    pub heading: &'static str,
    /// What stands under it.
    pub body: SectionBody,
}

/// The lines of a [`CardSection`].
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum SectionBody {
    /// Sentences, or names of actions.
    Lines(Vec<String>),
    /// Each with a number before it.
    Numbered(Vec<[String; 2]>),
    /// Rows of cells. The first row and the first column are headings.
    Table(Vec<Vec<String>>),
}

impl Cards {
    /// All of them as one text. A general interlock stands once, above the stations.
    pub fn paragraphs(&self) -> Vec<Paragraph> {
        let mut paragraphs = Vec::new();
        if !self.instructions.is_empty() {
            paragraphs.push(Paragraph::new("How to use the cards", leaves(&self.instructions)));
        }
        let mut references = Vec::new();
        for (number, sentences) in (1..).zip(&self.general_interlocks) {
            paragraphs
                .push(Paragraph::new(format!("General interlock {number}"), leaves(sentences)));
            references.push(vec![format!("General interlock {number} applies here.")]);
        }
        for card in &self.stations {
            let sections = card.sections(&references).into_iter();
            let sections = sections.map(|s| Paragraph::new(s.heading, leaves(&s.body.lines())));
            let heading = format!("At {} ({})", card.station, card.room);
            paragraphs.push(Paragraph::new(heading, sections.collect()));
        }
        paragraphs
    }
}

impl Card {
    /// What it says, with the sentences of the line's [general
    /// interlocks](Cards::general_interlocks) in their place.
    pub fn sections(&self, general_interlocks: &[Vec<String>]) -> Vec<CardSection> {
        use SectionBody::{Lines, Numbered, Table};
        let general = self.general_interlocks.iter().filter_map(|&at| general_interlocks.get(at));
        let mut interlocks: Vec<_> = general.flatten().cloned().collect();
        interlocks.extend(self.interlocks.iter().map(Restriction::sentence));
        let mut holds: Vec<_> = self.holds.iter().map(Restriction::sentence).collect();
        if self.waits_below_zero {
            holds.push("Do not take an action with fewer than 0 points.".into());
        }
        let mut sections = vec![
            ("Equipment", Lines(self.equipment.clone())),
            ("Interlocks", Lines(interlocks)),
            ("Release", Lines(self.release.clone())),
            ("Holds", Lines(holds)),
            ("At once", Lines(self.at_once.clone())),
            ("Order of priority", Numbered(self.order.iter().map(numbered).collect())),
            ("In a tie", Numbered(self.ties.iter().map(numbered).collect())),
        ];
        sections.extend(self.points.iter().map(|table| ("Points", Table(table.rows()))));
        sections.push(("Exceptions", Numbered(self.exceptions.iter().map(exception).collect())));
        sections.retain(|(_, body)| !body.is_empty());
        sections.into_iter().map(|(heading, body)| CardSection { heading, body }).collect()
    }
}

impl Restriction {
    fn sentence(&self) -> String {
        let actions = self.actions.join(" or ");
        match &self.condition {
            Some(condition) => format!("Do not {actions} while {condition}."),
            None => format!("Do not {actions}."),
        }
    }
}

fn numbered(entry: &Numbered) -> [String; 2] {
    [entry.number.to_string(), entry.action.clone()]
}

fn exception(CardException { number, action, condition }: &CardException) -> [String; 2] {
    let when = condition.as_ref().map_or("always".to_owned(), |words| format!("while {words}"));
    [number.to_string(), format!("{action}, {when}")]
}

impl PointsTable {
    fn rows(&self) -> Vec<Vec<String>> {
        let row = |heading: &str, cell: &dyn Fn(&PointsColumn) -> String| {
            std::iter::once(heading.to_owned()).chain(self.columns.iter().map(cell)).collect()
        };
        let mut rows = vec![
            row("action", &|column| column.action.clone()),
            row("base", &|column| column.base.to_string()),
        ];
        for (term, weight) in self.weights.iter().enumerate() {
            let counted =
                |column: &PointsColumn| column.counted[term].clone().unwrap_or("-".into());
            rows.push(row(&format!("{weight:+} for each"), &counted));
        }
        for at in 0..self.columns.iter().map(|column| column.levels.len()).max().unwrap_or(0) {
            let level = |column: &PointsColumn| {
                column
                    .levels
                    .get(at)
                    .map_or("-".into(), |level| format!("{:+} × {}", level.points, level.of))
            };
            rows.push(row("by level", &level));
        }
        rows.push(row("tie number", &|column| column.tie.to_string()));
        rows
    }
}

impl SectionBody {
    fn is_empty(&self) -> bool {
        match self {
            Self::Lines(lines) => lines.is_empty(),
            Self::Numbered(rows) => rows.is_empty(),
            Self::Table(rows) => rows.is_empty(),
        }
    }

    /// As plain text, with the columns aligned.
    pub fn lines(&self) -> Vec<String> {
        match self {
            Self::Lines(lines) => lines.clone(),
            Self::Numbered(rows) => aligned(rows, "  "),
            Self::Table(rows) => aligned(rows, " | "),
        }
    }
}

fn aligned(rows: &[impl AsRef<[String]>], separator: &str) -> Vec<String> {
    let width = |cell: &String| one_line(cell).width();
    let mut widths = vec![0; rows.first().map_or(0, |row| row.as_ref().len())];
    for row in rows {
        for (widest, cell) in widths.iter_mut().zip(row.as_ref()) {
            *widest = width(cell).max(*widest);
        }
    }
    let pad = |(cell, widest): (&String, &usize)| cell.clone() + &" ".repeat(widest - width(cell));
    let line =
        |row: &[String]| row.iter().zip(&widths).map(pad).collect::<Vec<_>>().join(separator);
    rows.iter().map(|row| line(row.as_ref()).trim_end().to_owned()).collect()
}

fn leaves(lines: &[String]) -> Vec<Paragraph> {
    lines.iter().map(|line| Paragraph::new(line, Vec::new())).collect()
}
