//! PIPE's named rates and markings.

use indexmap::IndexMap;
use parsched_net::syntax::Dialect;
use parsched_text::MAX_FILE_BYTES;

use crate::read::ReadOptions;
use crate::read::draft::{Constant, Draft, Field};
use crate::read::notes::Notes;
use crate::read::xml::Element;

pub(super) struct Parameters {
    /// The expression that stands for each parameter, by its name and by its id.
    meanings: IndexMap<String, String>,
    /// How much text has been put in for names, which is limited like the file itself.
    inserted: usize,
}

impl Parameters {
    /// Adds the parameters that do not depend on the marking to the draft's constants.
    pub(super) fn new(
        parts: &[Element<'_>],
        options: &ReadOptions,
        draft: &mut Draft,
        notes: &mut Notes<'_>,
    ) -> Self {
        let (mut meanings, mut aliases) = (IndexMap::new(), Vec::new());
        for definition in parts.iter().filter(|part| part.tag() == "definition") {
            let id = definition.attribute("id");
            let name = definition.attribute("name").or(id.clone());
            let (Some(Field { text: name, .. }), Some(value)) =
                (name, definition.attribute("expression"))
            else {
                let message = "this <definition> needs a name and an expression";
                notes.fault(definition.at(), message.to_owned());
                continue;
            };
            let is_set = options.set.iter().any(|(other, _)| *other == name);
            let meaning = if !is_set && (value.text.contains('#') || value.text.contains("cap(")) {
                value.text
            } else {
                draft.constants.push(Constant {
                    name: name.clone(),
                    value,
                    dialect: Dialect::Pipe,
                });
                format!("'{}'", name.replace('\\', "\\\\").replace('\'', "\\'"))
            };
            aliases.extend(id.map(|id| (id.text, meaning.clone())));
            if meanings.insert(name.clone(), meaning).is_some() {
                notes.fault(definition.at(), format!("parameter `{name}` is defined twice"));
            }
        }
        for (id, meaning) in aliases {
            meanings.entry(id).or_insert(meaning);
        }
        Self { meanings, inserted: 0 }
    }

    /// The value of a label of `node`: the parameter that `attribute` or `written` names, or else
    /// `written`, which PIPE fills with the parameter's value when it saves.
    pub(super) fn resolve(
        &mut self,
        node: Element<'_>,
        attribute: &str,
        written: Option<Field>,
        notes: &mut Notes<'_>,
    ) -> Option<Field> {
        let named = node.children_called("toolspecific").find_map(|data| data.attribute(attribute));
        if let Some(name) = named.as_ref().filter(|name| !self.meanings.contains_key(&name.text)) {
            notes.fault(name.at, format!("there is no parameter `{}`", name.text));
        }
        let is_number = |field: &Field| field.text.parse::<f64>().is_ok();
        let name = named.or_else(|| written.clone().filter(|field| !is_number(field)));
        let Some((meaning, at)) = name.and_then(|n| Some((self.meanings.get(&n.text)?, n.at)))
        else {
            return written;
        };
        self.inserted += meaning.len();
        if self.inserted > MAX_FILE_BYTES {
            let evidence = format!("they add more than {} MiB", MAX_FILE_BYTES >> 20);
            notes.refuse(at, "parameters of this size", &evidence);
            return None;
        }
        Some(Field { text: meaning.clone(), at })
    }
}
