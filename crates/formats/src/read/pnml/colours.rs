//! PIPE's counts by colour, such as `Default,3`. A net that uses one colour only is a plain net.

use crate::read::draft::Field;
use crate::read::notes::Notes;

#[derive(Default)]
pub(super) struct Colours {
    in_use: Option<String>,
}

impl Colours {
    /// The count in `3`, `Default,3` or `Default,3,Red,0`.
    pub(super) fn count(&mut self, field: Field, owner: &str, notes: &mut Notes<'_>) -> Field {
        // PIPE writes the commas within an expression as `@`.
        let items: Vec<_> = split(&field.text).map(|item| item.trim().replace('@', ",")).collect();
        let is_number = |item: &String| item.parse::<f64>().is_ok();
        let text = match &items[..] {
            [only] => only.clone(),
            // Not pairs of colour and count; the parser of expressions says what is wrong.
            _ if items.len() % 2 == 1 || items.iter().all(is_number) => field.text,
            _ => {
                let mut counted = items.chunks(2).filter(|pair| !["0", ""].contains(&&*pair[1]));
                let count =
                    counted.next().inspect(|pair| self.note(&pair[0], field.at, owner, notes));
                if let Some(second) = counted.next() {
                    let evidence = format!("{owner} also counts `{}` tokens", second[0]);
                    notes.refuse(field.at, "colours", &evidence);
                }
                count.map_or("0".to_owned(), |pair| pair[1].clone())
            }
        };
        let field = Field { text, at: field.at };
        self.note_tested(&field, owner, notes);
        field
    }

    /// Notes the colours that an expression asks for with `#(place, colour)`.
    pub(super) fn note_tested(&mut self, field: &Field, owner: &str, notes: &mut Notes<'_>) {
        for rest in field.text.split("#(").skip(1) {
            let inside = rest.split(')').next().unwrap_or_default();
            if let Some((_, colour)) = inside.rsplit_once(',') {
                self.note(colour.trim(), field.at, owner, notes);
            }
        }
    }

    fn note(&mut self, colour: &str, at: usize, owner: &str, notes: &mut Notes<'_>) {
        let first = self.in_use.get_or_insert_with(|| colour.to_owned());
        if first != colour {
            let evidence = format!("{owner} counts `{colour}` tokens, besides the net's `{first}`");
            notes.refuse(at, "colours", &evidence);
        }
    }
}

/// Splits at the commas outside parentheses.
fn split(text: &str) -> impl Iterator<Item = &str> {
    let mut depth = 0;
    text.split(move |character| {
        depth += i32::from(character == '(') - i32::from(character == ')');
        character == ',' && depth == 0
    })
}
