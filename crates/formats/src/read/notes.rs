//! The faults and warnings of one file.

use indexmap::{IndexMap, IndexSet};
use parsched_net::Net;
use parsched_net::syntax::Scope;
use parsched_text::{Fault, Faults};

use super::Read;

pub(super) struct Notes<'a> {
    text: &'a str,
    faults: Vec<Fault>,
    refused: IndexSet<String>,
    /// The first warning on each topic, and how many followed.
    topics: IndexMap<String, (Fault, usize)>,
    warnings: Vec<Fault>,
}

impl<'a> Notes<'a> {
    pub(super) fn new(text: &'a str, warnings: Vec<Fault>) -> Self {
        Self {
            text,
            faults: Vec::new(),
            refused: IndexSet::new(),
            topics: IndexMap::new(),
            warnings,
        }
    }

    pub(super) fn is_clean(&self) -> bool {
        self.faults.is_empty()
    }

    /// Whether further faults would be dropped.
    pub(super) fn is_full(&self) -> bool {
        self.faults.len() >= Scope::MAX_FAULTS
    }

    /// A fault at an offset of the text, or, with `None`, in the options.
    pub(super) fn fault(&mut self, at: impl Into<Option<usize>>, message: String) {
        if !self.is_full() {
            self.faults.push(self.placed(at.into(), message));
        }
    }

    /// Refuses the first use of a feature, which is a plural noun.
    pub(super) fn refuse(&mut self, at: usize, feature: &str, evidence: &str) {
        if self.refused.insert(feature.to_owned()) {
            self.fault(at, format!("{feature} are not supported: {evidence}"));
        }
    }

    /// Warns once on each topic, and counts the repeats.
    pub(super) fn warn(&mut self, at: usize, topic: &str, message: String) {
        if let Some((_, repeats)) = self.topics.get_mut(topic) {
            *repeats += 1;
        } else if self.topics.len() < Scope::MAX_FAULTS {
            self.topics.insert(topic.to_owned(), (self.placed(Some(at), message), 0));
        }
    }

    fn placed(&self, at: Option<usize>, message: String) -> Fault {
        match at {
            Some(offset) => Fault::new(message).at_offset(self.text, offset),
            None => Fault::new(message),
        }
    }

    pub(super) fn finish(mut self, net: Option<Net>) -> Result<Read, Faults> {
        let Some(net) = net.filter(|_| self.is_clean()) else {
            self.faults.sort_by_key(|fault| (fault.line, fault.column));
            return Err(self.faults.into());
        };
        for (mut warning, repeats) in self.topics.into_values() {
            if repeats > 0 {
                warning.message += &format!(" (and {repeats} more like it)");
            }
            self.warnings.push(warning);
        }
        self.warnings.sort_by_key(|warning| (warning.line, warning.column));
        Ok(Read { net, warnings: self.warnings })
    }
}
