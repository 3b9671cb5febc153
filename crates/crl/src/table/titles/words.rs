//! Cutting a title into words, however they were joined.

use unicode_normalization::UnicodeNormalization;
use unicode_normalization::char::is_combining_mark;

use super::{unit, vocabulary};

/// No title is longer; a long note need not be read to its end.
const MAX_CHARS: usize = 100;
/// Abbreviations with a stroke that does not mean "per", as in `C/T`.
const STROKED: [&str; 7] = ["ct", "co", "wc", "mc", "mcs", "pn", "pt"];

#[derive(Clone)]
pub(super) struct Word {
    /// In lower case, without accents. Signs are spelt out: `per`, `percent`, `money`, `no`.
    pub text: String,
    pub is_in_brackets: bool,
}

pub(super) fn split(title: &str) -> Vec<Word> {
    let mut words = Vec::new();
    let mut rest = &tokens(title)[..];
    while let [first, others @ ..] = rest {
        let (text, used) = match others {
            [stroke, last, ..]
                if stroke.text == "per"
                    && STROKED.contains(&&*format!("{}{}", first.text, last.text)) =>
            {
                (format!("{}{}", first.text, last.text), 3)
            }
            // `Set up` and `S.D.` are one word each.
            [next, ..]
                if next.is_in_brackets == first.is_in_brackets
                    && vocabulary::is_listed(&format!("{}{}", first.text, next.text)) =>
            {
                (format!("{}{}", first.text, next.text), 2)
            }
            _ => (first.text.clone(), 1),
        };
        let parts = compound(&text, 3).unwrap_or_else(|| vec![&text]);
        let word = |part: &str| Word { text: part.into(), is_in_brackets: first.is_in_brackets };
        words.extend(parts.into_iter().map(word));
        rest = &rest[used..];
    }
    words
}

/// Splits at signs, between letters and digits, and before the capital in `RunTime`.
fn tokens(title: &str) -> Vec<Word> {
    let chars: Vec<_> = title.nfkd().filter(|&c| !is_combining_mark(c)).take(MAX_CHARS).collect();
    let (mut words, mut depth, mut last) = (Vec::<Word>::new(), 0_u32, ' ');
    for (at, &next) in chars.iter().enumerate() {
        let is_digit = |c: &char| c.is_ascii_digit();
        if next == ',' && is_digit(&last) && chars.get(at + 1).is_some_and(is_digit) {
            continue;
        }
        let goes_on = last.is_alphanumeric()
            && is_digit(&last) == is_digit(&next)
            && !(last.is_lowercase() && next.is_uppercase());
        let text = match next {
            '/' => "per".into(),
            '%' => "percent".into(),
            '#' => "no".into(),
            '$' | '€' | '£' | '¥' | '₹' => "money".into(),
            _ if next.is_alphanumeric() => next.to_lowercase().to_string(),
            _ => String::new(),
        };
        depth = (depth + u32::from("([{".contains(next)))
            .saturating_sub(u32::from(")]}".contains(next)));
        match words.last_mut() {
            Some(word) if goes_on && next.is_alphanumeric() => word.text += &text,
            _ if text.is_empty() => {}
            _ => words.push(Word { text, is_in_brackets: depth > 0 }),
        }
        last = next;
    }
    words
}

/// `RUNHRS` or `Bearbeitungszeit` as up to `most` known words.
fn compound(word: &str, most: usize) -> Option<Vec<&str>> {
    if vocabulary::is_known(word) || unit::is_known(word) {
        return Some(vec![word]);
    }
    let is_part = |part: &str| {
        (vocabulary::is_known(part) && !vocabulary::is_filler(part)) || unit::is_known(part)
    };
    let cuts = (2..word.len().saturating_sub(1)).rev().filter(|&at| word.is_char_boundary(at));
    cuts.filter(|&at| most > 1 && is_part(&word[..at])).find_map(|at| {
        let rest =
            compound(&word[at..], most - 1).filter(|rest| rest.iter().all(|part| is_part(part)))?;
        Some([vec![&word[..at]], rest].concat())
    })
}
