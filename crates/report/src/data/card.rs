//! A line's policy as a card for each station.

/// The cards of a line. Each prints on a page of its own, with the instructions.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Cards {
    /// How to use them, sentence by sentence.
    pub instructions: Vec<String>,
    /// In the line's order.
    pub stations: Vec<Card>,
}

/// What one station must do.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Card {
    /// The station's name.
    pub station: String,
    /// Its servers and places, in words.
    pub room: String,
    /// Each with its heading.
    pub sections: Vec<(String, CardBody)>,
}

/// What stands under a heading of a [`Card`].
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum CardBody {
    /// Lines of text.
    Lines(Vec<String>),
    /// Each with a number before it.
    Numbered(Vec<[String; 2]>),
    /// Rows of cells. The first row and the first column are headings.
    Table(Vec<Vec<String>>),
}

impl Cards {
    /// Cards from their parts.
    pub fn new(instructions: Vec<String>, stations: Vec<Card>) -> Self {
        Self { instructions, stations }
    }
}

impl Card {
    /// A card from its parts.
    pub fn new(
        station: impl Into<String>,
        room: impl Into<String>,
        sections: Vec<(String, CardBody)>,
    ) -> Self {
        Self { station: station.into(), room: room.into(), sections }
    }
}
