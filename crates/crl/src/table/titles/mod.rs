//! What a column's title says by itself: its words, its unit, and the columns that it may stand for.
//!
//! A title is cut into words, the unit is taken out, and each word that is left becomes a concept. A
//! [rule](rules) names the concepts that a column's title must have, and those that it may have. A word
//! that is not known matches no rule, so `Lead time` is never taken for `time`.

mod names;
mod rules;
mod unit;
pub(super) mod unmodelled;
mod vocabulary;
mod words;

pub(super) use names::misspelt;
pub(super) use unit::Unit;
use vocabulary::Concepts;

use super::column::Column;

#[derive(Clone)]
pub(super) struct Title {
    /// As it was written.
    pub text: String,
    pub unit: Unit,
    /// All of them, those of the unit too.
    words: Vec<String>,
    concepts: Concepts,
    /// Outside brackets; inside, they are a remark.
    pub has_unknown_words: bool,
    has_remark: bool,
}

/// A column that a title may stand for. A lower rank is a better fit.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Claim {
    pub rank: u8,
    pub column: Column,
}

impl Claim {
    /// The rank of what the user said with `--column`.
    pub(super) const GIVEN: u8 = 0;
    /// The ranks from here on are those of rules, and those before of the columns' own names.
    pub(super) const INFERRED: u8 = 20;
    /// From here on, the title is as often used for something else.
    pub(super) const WEAK: u8 = Self::INFERRED + rules::WEAK;
}

impl Title {
    pub(super) fn new(text: &str) -> Self {
        let mut words = words::split(text);
        let all = words.iter().map(|word| word.text.clone()).collect();
        let mut unit = Unit::take(&mut words);
        unit.clock = Unit::clock_in(text);
        unit.of = unit.of.or(unit.clock.map(|_| crate::TimeUnit::Second));
        let concepts = vocabulary::concepts(&words, &unit);
        let unknown = || words.iter().filter(|word| !vocabulary::is_known(&word.text));
        Self {
            text: text.to_owned(),
            unit,
            words: all,
            concepts,
            has_unknown_words: unknown().any(|word| !word.is_in_brackets),
            has_remark: unknown().any(|word| word.is_in_brackets),
        }
    }

    /// The best comes first.
    pub(super) fn claims(&self) -> Vec<Claim> {
        let mut claims = if self.has_unknown_words { Vec::new() } else { self.loose_claims() };
        if let Some(mut named) = names::claim(&self.text) {
            let fits = claims.iter().any(|claim| claim.column == named.column);
            // `Time (min)` goes before `Time (set-up)`.
            named.rank += u8::from(!fits && !claims.is_empty());
            let is_swapped = matches!(named.column, Column::Rate | Column::Time)
                && !fits
                && claims.iter().any(|claim| matches!(claim.column, Column::Rate | Column::Time));
            claims.extend((!is_swapped).then_some(named));
        }
        claims.sort();
        claims
    }

    /// The claims of the words that are known, whatever the others.
    pub(super) fn loose_claims(&self) -> Vec<Claim> {
        let ranked = rules::matching(self.concepts);
        ranked.map(|(column, rank)| Claim { rank: Claim::INFERRED + rank, column }).collect()
    }

    /// Whether all its words are known, and a rule takes them.
    pub(super) fn is_understood(&self) -> bool {
        !self.has_unknown_words && !self.has_remark && !self.loose_claims().is_empty()
    }

    /// Whether it says no more than a unit.
    pub(super) fn is_only_a_unit(&self) -> bool {
        let mut words = words::split(&format!("({})", self.text));
        Unit::take(&mut words);
        words.iter().all(|word| vocabulary::is_filler(&word.text))
    }

    pub(super) fn has(&self, concept: &str) -> bool {
        self.concepts.intersects(Concepts::named(concept))
    }

    pub(super) fn first_word(&self) -> &str {
        self.words.first().map_or("", String::as_str)
    }

    /// The column that the user means by `name`, as in `mtbf` or `time (s)`.
    pub(super) fn column_meant(&self) -> Option<Column> {
        let bare = self.text.split(['(', '[', '/']).next().unwrap_or_default();
        Column::named(&bare.trim().to_lowercase())
    }
}
