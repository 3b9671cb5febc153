//! A policy and its supervisor, in words.

/// A line of plain text, with the lines nested under it.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Outline {
    /// The line itself.
    pub text: String,
    /// The lines under it.
    pub children: Vec<Outline>,
}

impl Outline {
    /// A line over others.
    pub fn new(text: impl Into<String>, children: Vec<Outline>) -> Self {
        Self { text: text.into(), children }
    }

    /// A line with nothing under it.
    pub fn leaf(text: impl Into<String>) -> Self {
        Self::new(text, Vec::new())
    }
}

/// What keeps a line free of deadlock.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Supervisor {
    /// A sentence on what it guarantees.
    pub summary: String,
    /// What it enforces. A long list is folded.
    pub inequalities: Vec<String>,
}

impl Supervisor {
    /// A supervisor in words.
    pub fn new(summary: impl Into<String>, inequalities: Vec<String>) -> Self {
        Self { summary: summary.into(), inequalities }
    }
}
