//! A net as its file says it, in one form for all dialects. Each `at` is an offset in the text.

use parsched_net::syntax::Dialect;

use super::notes::Notes;
use super::xml::Element;
use crate::extension;

/// A value as written.
#[derive(Clone)]
pub(super) struct Field {
    pub(super) text: String,
    pub(super) at: usize,
}

impl Field {
    /// The trimmed text, unless it is blank.
    pub(super) fn filled(text: &str, at: usize) -> Option<Self> {
        let text = text.trim();
        (!text.is_empty()).then(|| Self { text: text.to_owned(), at })
    }

    pub(super) fn number(&self) -> Option<f64> {
        self.text.parse().ok()
    }

    /// Whether it is one of these words, in any letter case.
    pub(super) fn is_any(&self, words: &[&str]) -> bool {
        words.iter().any(|word| word.eq_ignore_ascii_case(&self.text))
    }
}

#[derive(Default)]
pub(super) struct Draft {
    pub(super) at: usize,
    pub(super) name: String,
    /// How to read rates, weights and guards.
    pub(super) reals: Dialect,
    /// How to read markings, multiplicities and other counts.
    pub(super) integers: Dialect,
    pub(super) constants: Vec<Constant>,
    pub(super) places: Vec<PlaceDraft>,
    pub(super) transitions: Vec<TransitionDraft>,
    pub(super) arcs: Vec<ArcDraft>,
    pub(super) reward: Option<Field>,
    pub(super) minimize: bool,
}

impl Draft {
    pub(super) fn is_greatspn(&self) -> bool {
        self.reals == Dialect::GreatSpnReal
    }

    /// Takes the name and the reward from what parsched wrote on `element`.
    pub(super) fn adopt_extension(&mut self, element: Element<'_>) {
        if let Some(name) = element.extension_text(extension::NAME) {
            self.name = name;
        }
        self.reward = element.attribute(extension::REWARD);
        self.minimize =
            element.attribute(extension::MINIMIZE).is_some_and(|flag| flag.is_any(&["true"]));
    }
}

pub(super) struct Constant {
    pub(super) name: String,
    pub(super) value: Field,
    pub(super) dialect: Dialect,
}

/// Who a place or transition is.
pub(super) struct Identity {
    pub(super) at: usize,
    /// What arcs call it.
    pub(super) id: String,
    /// What people call it, which need not be unique.
    pub(super) name: Option<String>,
    pub(super) label: Option<String>,
}

impl Identity {
    /// Takes the name and the label from what parsched wrote on `element`.
    pub(super) fn with_extension(self, element: Element<'_>) -> Self {
        let name = element.extension_text(extension::NAME).or(self.name);
        Self { name, label: element.extension_text(extension::LABEL), ..self }
    }

    pub(super) fn words(&self) -> &str {
        self.name.as_deref().unwrap_or(&self.id)
    }
}

pub(super) struct PlaceDraft {
    pub(super) identity: Identity,
    pub(super) tokens: Option<Field>,
    pub(super) capacity: Option<Field>,
}

pub(super) struct TransitionDraft {
    pub(super) identity: Identity,
    pub(super) timing: TimingDraft,
    pub(super) guard: Option<Field>,
}

/// A missing rate, weight or priority is 1.
pub(super) enum TimingDraft {
    Timed { rate: Option<Field>, servers: ServersDraft },
    Untimed { weight: Option<Field>, priority: Option<Field> },
}

pub(super) enum ServersDraft {
    Single,
    Counted(Field),
    Infinite,
}

impl From<Field> for ServersDraft {
    fn from(field: Field) -> Self {
        if field.is_any(&["infinite"]) {
            Self::Infinite
        } else if field.is_any(&["1", "single"]) {
            Self::Single
        } else {
            Self::Counted(field)
        }
    }
}

pub(super) struct ArcDraft {
    pub(super) at: usize,
    pub(super) source: String,
    pub(super) target: String,
    pub(super) kind: ArcKind,
    /// 1 if missing.
    pub(super) weight: Option<Field>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum ArcKind {
    /// An input or an output, as its ends say.
    Normal,
    Input,
    Output,
    Inhibitor,
    /// Empties its place, and never disables.
    Reset,
    /// Needs its tokens, and leaves them.
    Read,
    /// An input and an output.
    Biflow,
}

impl ArcKind {
    /// The kind that PNML's dialects mean by a word.
    pub(super) fn spelled(word: &str) -> Option<Self> {
        Some(match word.to_lowercase().as_str() {
            // TAPAAL's `timed` and `transport` differ from `normal` only in the ages of tokens.
            "normal" | "regular" | "ordinary" | "timed" | "transport" => Self::Normal,
            word if word.starts_with("inhibit") || word == "tapninhibitor" => Self::Inhibitor,
            "reset" => Self::Reset,
            "read" | "test" => Self::Read,
            "biflow" => Self::Biflow,
            _ => return None,
        })
    }
}

/// Refuses an arc of a kind that its format does not have.
pub(super) fn refuse_arc(kind: &Field, owner: &str, notes: &mut Notes<'_>) {
    let evidence = format!("{owner} is of kind `{}`", kind.text);
    notes.refuse(kind.at, &format!("{} arcs", kind.text.to_lowercase()), &evidence);
}
