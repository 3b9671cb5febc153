//! A result of any command, in the forms that it has.

use std::fmt::Display;

use parsched::{Optimization, ReportOptions, Sheet, Sizing, Sweep};
use pyo3::prelude::*;
use serde::Serialize;

use crate::call::{Call, to_python};
use crate::model::Policy;

#[pyclass(frozen, module = "parsched._native")]
pub(crate) struct Answer {
    /// What `--json` prints.
    #[pyo3(get)]
    json: String,
    #[pyo3(get)]
    text: String,
    /// The content of the file that was asked for, if one was.
    #[pyo3(get)]
    file: Vec<u8>,
    source: Source,
}

/// What takes too long to make unasked.
enum Source {
    None,
    Optimization(Box<Optimization>),
    Sweep(Box<Sweep>),
    Sizing(Box<Sizing>),
}

impl Answer {
    pub(crate) fn new(result: &(impl Serialize + Display)) -> Self {
        Self { text: result.to_string(), ..Self::without_text(result) }
    }

    pub(crate) fn without_text(result: &impl Serialize) -> Self {
        Self {
            json: parsched::to_json(result),
            text: String::new(),
            file: Vec::new(),
            source: Source::None,
        }
    }

    pub(crate) fn with_file(self, content: Option<impl Into<Vec<u8>>>) -> Self {
        Self { file: content.map(Into::into).unwrap_or_default(), ..self }
    }

    pub(crate) fn of_optimization(result: Optimization) -> Self {
        let plain = Self::new(&result);
        Self { source: Source::Optimization(result.into()), ..plain }
    }

    pub(crate) fn of_sweep(result: Sweep) -> Self {
        let plain = Self::new(&result);
        Self { source: Source::Sweep(result.into()), ..plain }
    }

    pub(crate) fn of_sizing(result: Sizing) -> Self {
        let plain = Self::new(&result);
        Self { source: Source::Sizing(result.into()), ..plain }
    }
}

#[pymethods]
impl Answer {
    fn policy(&self) -> Option<Policy> {
        let Source::Optimization(result) = &self.source else { return None };
        Some(Policy(result.policy.clone()))
    }

    /// Empty if it has none.
    fn report(&self, py: Python<'_>) -> PyResult<String> {
        Call::default().run(py, |control| {
            let mut options = ReportOptions::default();
            options.control = control;
            Ok(match &self.source {
                Source::Optimization(result) => result.report(&options),
                Source::Sweep(result) => result.report(&options),
                Source::Sizing(result) => result.report(&options),
                Source::None => String::new(),
            })
        })
    }

    /// The table of its designs: texts, each with whether it is a number.
    fn rows(&self) -> Vec<Vec<(String, bool)>> {
        let sheet = match &self.source {
            Source::Sweep(result) => result.to_sheet(),
            Source::Sizing(result) => result.to_sheet(),
            _ => Sheet::default(),
        };
        let cells = |row: parsched::Row| {
            row.cells.into_iter().map(|cell| (cell.text, cell.is_number)).collect()
        };
        sheet.rows.into_iter().map(cells).collect()
    }

    /// The same as the content of a file.
    fn table(&self, name: &str) -> PyResult<Vec<u8>> {
        match &self.source {
            Source::Sweep(result) => result.to_table(name).map_err(to_python),
            Source::Sizing(result) => result.to_table(name).map_err(to_python),
            _ => Ok(Vec::new()),
        }
    }
}
