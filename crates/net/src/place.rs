//! Places.

/// A place, as given to [`NetBuilder::place`](crate::NetBuilder::place).
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Place {
    /// Unique among the net's places.
    pub name: String,
    /// What the place means, in words.
    pub label: Option<String>,
    /// Tokens in the initial marking.
    pub initial: u32,
    /// A transition whose firing would leave more tokens than this is disabled.
    pub capacity: Option<u32>,
    /// The most tokens that the place is expected to hold. It sizes packed markings and never
    /// changes behaviour: a wrong hint only costs time.
    pub bound_hint: Option<u32>,
}

impl Place {
    /// An empty place without a capacity.
    pub fn new(name: impl Into<String>) -> Self {
        Self { name: name.into(), label: None, initial: 0, capacity: None, bound_hint: None }
    }

    /// Sets the initial tokens.
    pub fn tokens(self, initial: u32) -> Self {
        Self { initial, ..self }
    }

    /// Sets the label.
    pub fn label(self, label: impl Into<String>) -> Self {
        Self { label: Some(label.into()), ..self }
    }

    /// Sets the capacity.
    pub fn capacity(self, capacity: u32) -> Self {
        Self { capacity: Some(capacity), ..self }
    }

    /// Sets the bound hint.
    pub fn bound_hint(self, bound: u32) -> Self {
        Self { bound_hint: Some(bound), ..self }
    }

    /// The label, or else the name.
    pub fn words(&self) -> &str {
        self.label.as_deref().unwrap_or(&self.name)
    }
}
