//! The cards. A page without scripts cannot measure its text, so each card's type is chosen by an
//! estimate of its height.

use askama::Template;

use crate::{Card, CardBody, Cards};

/// What both A4 and US Letter leave within the margins, in points.
const PAGE_WIDTH: f64 = 515.0;
const PAGE_HEIGHT: f64 = 710.0;
/// The mean width of a letter in a wide font, with the room lost at line ends, in ems. A larger
/// guess gives smaller type than needed, and a smaller one risks a second page.
const LETTER: f64 = 0.56;
/// Wide scripts take an em for each letter.
const FIRST_WIDE_LETTER: char = '\u{1100}';
/// As in the style sheet, in ems: a line, the space around an item, a heading, and the margins of a card.
const LINE: f64 = 1.3;
const ITEM: f64 = 0.42;
const HEADING: f64 = 2.4;
const MARGINS: f64 = 1.5;
/// The instructions have smaller type.
const INSTRUCTIONS: f64 = 0.8;
/// A column of a numbered list has at least this many rows, and this much room for its numbers.
const COLUMN_ROWS: usize = 15;
const NUMBER: f64 = 5.0;
/// In points. Smaller type cannot be read on the floor.
const TYPE_SIZES: [f64; 9] = [14.0, 13.0, 12.0, 11.0, 10.0, 9.0, 8.0, 7.5, 7.0];

#[derive(Template)]
#[template(path = "cards.html")]
pub(super) struct CardsView<'a> {
    pub(super) title: &'a str,
    pub(super) cards: &'a Cards,
}

#[derive(Template)]
#[template(path = "cards_page.html")]
struct CardsPage<'a> {
    view: CardsView<'a>,
}

/// Only the cards of the model called `title`, as one HTML page to print.
pub fn render_cards(title: &str, cards: &Cards) -> String {
    super::without_hidden(&CardsPage { view: CardsView { title, cards } }.to_string())
}

impl CardsView<'_> {
    fn type_size(&self, card: &Card) -> f64 {
        self.cards.type_size(card, self.title).unwrap_or(TYPE_SIZES[TYPE_SIZES.len() - 1])
    }

    fn columns(&self, card: &Card, rows: &[[String; 2]]) -> usize {
        columns(rows, PAGE_WIDTH / self.type_size(card))
    }
}

impl Cards {
    /// The cards that may not fit one printed page, even in the smallest type.
    pub fn overlong<'a>(&'a self, title: &'a str) -> impl Iterator<Item = &'a Card> {
        self.stations.iter().filter(move |card| self.type_size(card, title).is_none())
    }

    fn type_size(&self, card: &Card, title: &str) -> Option<f64> {
        let fits = |size: &f64| size * self.height(card, title, PAGE_WIDTH / size) <= PAGE_HEIGHT;
        TYPE_SIZES.into_iter().find(fits)
    }

    /// In ems, on a page that is `width` ems wide.
    fn height(&self, card: &Card, title: &str, width: f64) -> f64 {
        let caption = format!("{} · {title}, card 10 of 10", card.room);
        let mut height = MARGINS + 2.0 * item(&card.station, width / 2.0) + item(&caption, width);
        for (_, body) in &card.sections {
            height += HEADING;
            height += match body {
                CardBody::Lines(lines) => lines.iter().map(|line| item(line, width)).sum::<f64>(),
                CardBody::Numbered(rows) => {
                    let columns = columns(rows, width) as f64;
                    let heights = rows.iter().map(|row| item(&row[1], width - NUMBER));
                    heights.sum::<f64>() / columns + LINE
                }
                CardBody::Table(rows) => rows.iter().map(|row| table_row(row, width)).sum(),
            };
        }
        let instructions = self.instructions.iter().map(|s| item(s, width / INSTRUCTIONS - 2.0));
        height + HEADING + INSTRUCTIONS * instructions.sum::<f64>()
    }
}

fn table_row(cells: &[String], width: f64) -> f64 {
    let column = width / cells.len() as f64 - 1.5;
    cells.iter().map(|cell| item(cell, column)).fold(0.0, f64::max)
}

/// As many as a long list fills, and as leave each row one line.
fn columns(rows: &[[String; 2]], width: f64) -> usize {
    let widest = rows.iter().map(|row| length(&row[1])).fold(0.0, f64::max);
    (rows.len() / COLUMN_ROWS).min((width / (widest + NUMBER)) as usize).max(1)
}

fn item(text: &str, width: f64) -> f64 {
    ITEM + LINE * (length(text) / width).ceil().max(1.0)
}

fn length(text: &str) -> f64 {
    text.chars().map(|letter| if letter < FIRST_WIDE_LETTER { LETTER } else { 1.0 }).sum()
}
