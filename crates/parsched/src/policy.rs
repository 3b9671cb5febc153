//! A policy that can be saved, evaluated and run.

use std::fmt;
use std::sync::{Arc, OnceLock};

use parsched_crl::LineNet;
use parsched_engine::{Cards, Optimized, PolicyFile};
use parsched_policy::Paragraph;
use parsched_text::RonNode;
use serde::{Serialize, Serializer};

use crate::error::Error;
use crate::file::{File, in_words};
use crate::model::Model;
use crate::page::Page;

/// A policy, with its cap on jobs and the model that it was made for. Cloning is cheap.
///
/// It serialises and displays as its [`words`](Self::words). [`to_ron`](Self::to_ron) stores it.
#[derive(Clone, Debug)]
pub struct Policy {
    name: String,
    file: Arc<PolicyFile>,
    /// Made on first use: that takes long on a large line, and a controller never needs it.
    wording: Arc<OnceLock<Wording>>,
    warnings: Vec<String>,
}

#[derive(Debug)]
struct Wording {
    cards: Option<Cards>,
    paragraphs: Vec<Paragraph>,
    lines: Vec<String>,
}

impl Wording {
    /// `describe` is for a policy without cards.
    fn new(file: &PolicyFile, describe: impl FnOnce() -> Vec<Paragraph>) -> Self {
        let cards = file.plan().cards(file.model());
        let paragraphs = cards.as_ref().map_or_else(describe, Cards::paragraphs);
        let lines = paragraphs.iter().flat_map(Paragraph::lines).collect();
        Self { cards, paragraphs, lines }
    }
}

/// Reads what [`Policy::to_ron`] wrote, in this release or an earlier one.
pub fn load_policy(name: &str, bytes: &[u8]) -> Result<Policy, Error> {
    let (stored, warnings) = File::read(name, bytes, |file| {
        let text = file.text(None)?;
        if let Some(kind @ ("Line" | "Net")) = RonNode::root(&text).name() {
            let kind = kind.to_lowercase();
            return Err(
                file.error(format!("this is a {kind}, not a policy; `optimize -o` writes one"))
            );
        }
        PolicyFile::from_ron(&text).map_err(|faults| file.refusal(faults))
    })?;
    let warnings = in_words(name, &warnings);
    Ok(Policy { name: name.to_owned(), file: Arc::new(stored), wording: Arc::default(), warnings })
}

impl Policy {
    /// The policy of `result`, whose plan `file` holds.
    pub(crate) fn found(name: &str, file: PolicyFile, result: &Optimized) -> Self {
        let wording = Arc::new(Wording::new(&file, || result.describe(file.model())).into());
        Self { name: name.to_owned(), file: Arc::new(file), wording, warnings: Vec::new() }
    }

    /// The text of its file.
    pub fn to_ron(&self) -> String {
        self.file.to_ron_under(self.paragraphs())
    }

    /// All of it in plain words, as indented lines.
    pub fn words(&self) -> &[String] {
        &self.wording().lines
    }

    /// Its cards; `None` for a net, or a policy in the paper's form.
    pub fn cards(&self) -> Option<&Cards> {
        self.wording().cards.as_ref()
    }

    pub(crate) fn paragraphs(&self) -> &[Paragraph] {
        &self.wording().paragraphs
    }

    fn wording(&self) -> &Wording {
        let file = &self.file;
        self.wording.get_or_init(|| Wording::new(file, || file.plan().describe(file.model())))
    }

    /// Its cap on jobs in the line.
    pub fn wip(&self) -> Option<u32> {
        self.file.plan().wip
    }

    /// What was guessed on reading its file.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }

    pub(crate) fn name(&self) -> &str {
        &self.name
    }

    pub(crate) fn file(&self) -> &PolicyFile {
        &self.file
    }

    /// `model` under this policy's supervisor and cap, if it has the structure that it was made for.
    pub(crate) fn fit(
        &self,
        model: &Model,
        run: &parsched_engine::Options,
    ) -> Result<parsched_engine::Model, Error> {
        let lines = model.line().zip(self.file.model().line());
        let under_stored_supervisor = lines.and_then(|(line, stored)| {
            LineNet::with_supervisor(line, stored.supervisor().clone()).ok()
        });
        let supervised = match under_stored_supervisor {
            Some(line) => line.into(),
            None => model.supervised(None, run)?,
        };
        self.file.fit(&supervised).map_err(|why| Error::about(&self.name, why))
    }
}

impl Serialize for Policy {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        self.words().serialize(serializer)
    }
}

impl fmt::Display for Policy {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut page = Page::default();
        page.paragraphs(self.paragraphs());
        page.fmt(f)
    }
}
