//! What a model was read from, to read it again with other cells.

use std::hash::{Hash, Hasher};
use std::sync::Arc;

use parsched_text::Sheet;

use crate::error::Error;
use crate::file::File;
use crate::load::{LoadOptions, read_file, read_sheets};
use crate::model::Model;

/// A change to a cell is made while reading, so that it has the units of its
/// column, and its faults have a place.
#[derive(Clone, Debug)]
pub(crate) struct Origin {
    pub content: Content,
    pub options: LoadOptions,
}

#[derive(Clone, Debug)]
pub(crate) enum Content {
    File(Arc<[u8]>),
    Sheets(Arc<[Sheet]>),
}

impl Origin {
    pub(crate) fn read_with(&self, name: &str, cells: &[(String, String)]) -> Result<Model, Error> {
        let mut changed = self.clone();
        let is_kept = |name: &String| cells.iter().all(|(other, _)| other != name);
        changed.options.set.retain(|(name, _)| is_kept(name));
        changed.options.cells.retain(|(name, _)| is_kept(name));
        changed.options.cells.extend_from_slice(cells);
        changed.read(name)
    }

    pub(crate) fn hash_content(&self, hasher: &mut impl Hasher) {
        format!("{:?}", self.options).hash(hasher);
        match &self.content {
            Content::File(bytes) => bytes.hash(hasher),
            Content::Sheets(sheets) => format!("{sheets:?}").hash(hasher),
        }
    }

    pub(crate) fn read(self, name: &str) -> Result<Model, Error> {
        let options = &self.options;
        let (model, warnings) = match &self.content {
            Content::File(bytes) => File::read(name, bytes, |file| read_file(file, options))?,
            Content::Sheets(sheets) => {
                File::read(name, &[], |file| read_sheets(file, sheets, options))?
            }
        };
        Ok(model.with_warnings(&warnings).with_origin(self))
    }
}
