//! Numbers with decimal points or decimal commas.

use unicode_normalization::UnicodeNormalization;

/// What a table shows of its way of writing numbers.
pub(super) struct Notation {
    /// `None` in a workbook.
    delimiter: Option<u8>,
    has_decimal_point: bool,
    has_decimal_comma: bool,
}

pub(super) struct Number {
    pub value: f64,
    /// Set if another reading is possible, though less likely.
    pub doubt: Option<String>,
}

impl Notation {
    pub(super) fn of(delimiter: Option<u8>, cells: impl Iterator<Item = String>) -> Self {
        let clear = cells.filter(|cell| !is_ambiguous(cell));
        let marks: Vec<_> = clear.filter_map(|cell| decimal_mark(&cell)).collect();
        let (has_decimal_point, has_decimal_comma) = (marks.contains(&'.'), marks.contains(&','));
        Self { delimiter, has_decimal_point, has_decimal_comma }
    }

    /// `text` is [`plain`]. The error completes a sentence that starts with the cell.
    pub(super) fn parse(&self, text: &str, is_stored_as_number: bool) -> Result<Number, String> {
        let mark = decimal_mark(text);
        let value = value(text, mark).ok_or("is not a number")?;
        if is_stored_as_number || !is_ambiguous(text) {
            return Ok(Number { value, doubt: None });
        }
        let (same, other) = match mark {
            Some('.') => (self.has_decimal_point, self.has_decimal_comma),
            _ => (self.has_decimal_comma, self.has_decimal_point),
        };
        let whole = text.replace(['.', ','], "");
        // Other numbers have the other decimal mark; or the cell was typed, and nobody types 3.000 for 3.
        if !same && (other || (text.ends_with("000") && self.delimiter.is_none())) {
            let doubt = Some(format!("is read as {whole}, not as {value}"));
            return Ok(Number { value: whole.parse().unwrap_or(value), doubt });
        }
        let doubt = match (same, other, mark, self.delimiter) {
            (true, false, ..) | (false, false, Some('.'), Some(b',' | b'\t')) => None,
            (false, false, _, Some(b';')) | (false, false, Some('.'), None) => {
                Some(format!("is read as {value}, not as {whole}"))
            }
            _ => return Err(format!("could mean {value} or {whole}; write {text}0 or {whole}")),
        };
        Ok(Number { value, doubt })
    }
}

/// Full-width digits and typographic signs as ASCII, without a spreadsheet's mark for text.
pub(super) fn plain(cell: &str) -> String {
    // Compatibility forms would also turn 2² into 22.
    let widened = |c: char| ('\u{ff01}'..='\u{ff5e}').contains(&c);
    let narrow = |c: char| if widened(c) { c.nfkc().next().unwrap_or(c) } else { c };
    cell.trim_start_matches('\'').chars().map(narrow).collect::<String>().replace('\u{2212}', "-")
}

/// The last point or comma, unless it repeats and so groups thousands.
fn decimal_mark(text: &str) -> Option<char> {
    let mark = text.chars().rfind(|c| matches!(c, '.' | ','))?;
    (text.matches(mark).count() == 1).then_some(mark)
}

/// Whether the only mark could as well group thousands, as in 1,234.
fn is_ambiguous(text: &str) -> bool {
    text.matches(['.', ',']).count() == 1 && is_grouped(text, &['.', ','])
}

fn is_grouped(text: &str, marks: &[char]) -> bool {
    let text = text.trim_start_matches(['+', '-']);
    let mut groups = text.split(marks);
    let has_digits = |group: &str, least| {
        (least..=3).contains(&group.len()) && group.bytes().all(|byte| byte.is_ascii_digit())
    };
    !text.starts_with('0')
        && groups.next().is_some_and(|group| has_digits(group, 1))
        && groups.all(|group| has_digits(group, 3))
}

fn value(text: &str, mark: Option<char>) -> Option<f64> {
    const GROUPING: [char; 5] = ['.', ',', ' ', '\'', '’'];
    let (whole, fraction) = mark.and_then(|mark| text.split_once(mark)).unwrap_or((text, ""));
    if whole.contains(GROUPING) && !is_grouped(whole, &GROUPING) {
        return None;
    }
    let point = if mark.is_some() { "." } else { "" };
    let number: f64 = format!("{}{point}{fraction}", whole.replace(GROUPING, "")).parse().ok()?;
    number.is_finite().then_some(number)
}
