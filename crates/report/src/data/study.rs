//! A comparison of designs.

use crate::Estimate;

/// Designs of one plant side by side, for [`render_study`](crate::render_study).
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Study {
    /// The model's name.
    pub title: String,
    /// What is asked, such as "Buffer sizes".
    pub kind: String,
    /// The answer: labels, each with its text.
    pub summary: Vec<[String; 2]>,
    /// The heading of the rewards, with their unit.
    pub quantity: String,
    /// That of the cycle times.
    pub cycle_time: String,
    /// What all figures assume or leave out: labels, each with its sentences.
    pub caveats: Vec<(String, Vec<String>)>,
    /// Sentences that the reader must not miss.
    pub warnings: Vec<String>,
    /// Sentences on single designs.
    pub remarks: Vec<String>,
    /// The reward against what varies.
    pub curves: Vec<Curve>,
    /// The designs.
    pub tables: Vec<DesignTable>,
    /// The command that reproduces it.
    pub command: String,
    /// The seed of its random numbers.
    pub seed: u64,
    /// The version of the program.
    pub version: String,
}

/// The reward against one number.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Curve {
    /// The number's name.
    pub title: String,
    /// What is held fixed.
    pub note: String,
    /// In rising order.
    pub points: Vec<(f64, Estimate)>,
    /// The number of the best design.
    pub mark: Option<f64>,
}

/// Designs whose gains are over the same one.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct DesignTable {
    /// That of its section.
    pub title: String,
    /// That of the designs' names.
    pub heading: String,
    /// How to read it.
    pub lead: String,
    /// The designs.
    pub rows: Vec<DesignRow>,
}

/// One design. An empty text is left out.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct DesignRow {
    /// What it is.
    pub name: String,
    /// `None` if it has failed.
    pub reward: Option<Estimate>,
    /// The reward's interval, or how else it was found.
    pub evidence: String,
    /// In percent.
    pub gain: Option<Estimate>,
    /// What may be claimed of that.
    pub gain_words: String,
    /// Its interval.
    pub gain_range: String,
    /// The mean work in process.
    pub jobs: String,
    /// The mean time in the line.
    pub cycle_time: String,
    /// The rules of its policy.
    pub rules: String,
    /// The share of the demand that it meets.
    pub demand: String,
}

impl Study {
    /// One without designs.
    pub fn new(title: impl Into<String>, kind: impl Into<String>) -> Self {
        Self { title: title.into(), kind: kind.into(), ..Self::default() }
    }
}

impl Curve {
    /// One without points.
    pub fn new(title: impl Into<String>) -> Self {
        Self { title: title.into(), ..Self::default() }
    }
}

impl DesignTable {
    /// One without rows.
    pub fn new(title: &str, heading: &str, lead: &str) -> Self {
        Self { title: title.into(), heading: heading.into(), lead: lead.into(), rows: Vec::new() }
    }
}

impl DesignRow {
    /// One without figures.
    pub fn new(name: impl Into<String>) -> Self {
        Self { name: name.into(), ..Self::default() }
    }
}
