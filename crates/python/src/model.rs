//! Models and policies.

use parsched::{Cell, Row, Sheet};
use pyo3::prelude::*;

use crate::call::Call;
use crate::options::for_loading;

/// A sheet's name, and its rows of texts, each with whether it is a number.
type Cells = (Option<String>, Vec<Vec<(String, bool)>>);

#[pyclass(frozen, module = "parsched._native")]
pub(crate) struct Model(pub parsched::Model);

#[pymethods]
impl Model {
    fn warnings(&self) -> Vec<String> {
        self.0.warnings().to_vec()
    }

    fn is_line(&self) -> bool {
        self.0.line().is_some()
    }
}

#[pyfunction]
pub(crate) fn load(py: Python<'_>, name: &str, content: &[u8], keywords: &str) -> PyResult<Model> {
    let options = for_loading(keywords)?;
    on_one_thread().run(py, |_| parsched::load(name, content, &options).map(Model))
}

#[pyfunction]
pub(crate) fn load_sheets(
    py: Python<'_>,
    name: &str,
    sheets: Vec<Cells>,
    keywords: &str,
) -> PyResult<Model> {
    let cell = |(text, is_number)| if is_number { Cell::number(text) } else { Cell::text(text) };
    let row = |(number, cells): (usize, Vec<(String, bool)>)| {
        Row::new(number, cells.into_iter().map(cell).collect())
    };
    let sheet = |(name, rows): Cells| Sheet::new(name, (1..).zip(rows).map(row).collect());
    let (sheets, options) = (sheets.into_iter().map(sheet).collect(), for_loading(keywords)?);
    on_one_thread().run(py, |_| parsched::load_sheets(name, sheets, &options).map(Model))
}

#[pyclass(frozen, module = "parsched._native")]
pub(crate) struct Policy(pub parsched::Policy);

#[pymethods]
impl Policy {
    fn to_ron(&self, py: Python<'_>) -> PyResult<String> {
        Call::default().run(py, |_| Ok(self.0.to_ron()))
    }

    fn text(&self, py: Python<'_>) -> PyResult<String> {
        Call::default().run(py, |_| Ok(self.0.to_string()))
    }

    fn wip(&self) -> Option<u32> {
        self.0.wip()
    }
}

#[pyfunction]
pub(crate) fn load_policy(py: Python<'_>, name: &str, content: &[u8]) -> PyResult<Policy> {
    on_one_thread().run(py, |_| parsched::load_policy(name, content).map(Policy))
}

fn on_one_thread() -> Call {
    Call { threads: Some(1), progress: None }
}
