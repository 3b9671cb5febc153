//! A function for each command.

use std::ffi::OsString;
use std::sync::Mutex;

use parsched::Candidate;
use pyo3::prelude::*;

use crate::answer::Answer;
use crate::call::{Call, UsageError};
use crate::model::{Model, Policy};
use crate::options::Request;

type Progress = Option<Py<PyAny>>;

#[pyfunction]
pub(crate) fn optimize(
    py: Python<'_>,
    model: &Model,
    start: Option<&Policy>,
    keywords: &str,
    progress: Progress,
) -> PyResult<Answer> {
    let mut request = Request::new(keywords, progress)?;
    request.options.from = start.map(|policy| policy.0.clone());
    request.run(py, |options| parsched::optimize(&model.0, options).map(Answer::of_optimization))
}

/// `policy` is a saved one, or the name of a known one.
#[pyfunction]
pub(crate) fn evaluate(
    model: &Model,
    policy: &Bound<'_, PyAny>,
    keywords: &str,
    progress: Progress,
) -> PyResult<Answer> {
    let candidate = match policy.cast::<Policy>() {
        Ok(saved) => Candidate::Saved(saved.get().0.clone()),
        Err(_) => Candidate::named(&policy.extract::<String>()?).ok_or_else(|| {
            let known = Candidate::names().collect::<Vec<_>>().join(", ");
            UsageError::new_err((format!(
                "`{policy}` is none of {known}; `load_policy` reads a saved one"
            ),))
        })?,
    };
    Request::new(keywords, progress)?.run(policy.py(), |options| {
        Ok(Answer::new(&parsched::evaluate(&model.0, &candidate, options)?))
    })
}

#[pyfunction]
pub(crate) fn size(
    py: Python<'_>,
    model: &Model,
    total: u32,
    keywords: &str,
    progress: Progress,
) -> PyResult<Answer> {
    Request::new(keywords, progress)?
        .run(py, |options| parsched::size(&model.0, total, options).map(Answer::of_sizing))
}

#[pyfunction]
pub(crate) fn check(
    py: Python<'_>,
    model: &Model,
    keywords: &str,
    progress: Progress,
) -> PyResult<Answer> {
    Request::new(keywords, progress)?
        .run(py, |options| Ok(Answer::new(&parsched::check(&model.0, options)?)))
}

#[pyfunction]
pub(crate) fn states(
    py: Python<'_>,
    model: &Model,
    picture: Option<&str>,
    refined: bool,
    keywords: &str,
    progress: Progress,
) -> PyResult<Answer> {
    Request::new(keywords, progress)?.run(py, |options| {
        let picture = picture
            .map(|name| parsched::draw_states(&model.0, name, refined, options))
            .transpose()?;
        Ok(Answer::new(&parsched::states(&model.0, options)?).with_file(picture))
    })
}

/// Without a marking, the conflicts.
#[pyfunction]
pub(crate) fn explain(
    py: Python<'_>,
    model: &Model,
    marking: Option<&str>,
    picture: Option<&str>,
    keywords: &str,
    progress: Progress,
) -> PyResult<Answer> {
    Request::new(keywords, progress)?.run(py, |options| {
        let Some(marking) = marking else {
            return Ok(Answer::new(&parsched::conflicts(&model.0, options)?));
        };
        let result = parsched::explain(&model.0, marking, options)?;
        Ok(Answer::new(&result)
            .with_file(picture.map(|name| result.draw(name, options)).transpose()?))
    })
}

#[pyfunction]
pub(crate) fn convert(
    py: Python<'_>,
    model: &Model,
    name: &str,
    keywords: &str,
    progress: Progress,
) -> PyResult<Answer> {
    Request::new(keywords, progress)?.run(py, |options| {
        let result = parsched::convert(&model.0, name, options)?;
        Ok(Answer::without_text(&result).with_file(Some(result.text)))
    })
}

#[pyfunction]
pub(crate) fn template(py: Python<'_>, name: &str) -> PyResult<Answer> {
    Call::default().run(py, |_| {
        let result = parsched::template(name)?;
        Ok(Answer::new(&result).with_file(Some(result.bytes)))
    })
}

#[pyfunction]
pub(crate) fn cards(py: Python<'_>, policy: &Policy, as_page: bool) -> PyResult<Answer> {
    Call::default().run(py, |_| {
        let result = parsched::cards(&policy.0);
        Ok(Answer::new(&result).with_file(as_page.then(|| result.to_html()).transpose()?))
    })
}

#[pyclass(frozen, module = "parsched._native")]
pub(crate) struct Controller(Mutex<parsched::Controller>);

#[pymethods]
impl Controller {
    #[new]
    fn new(policy: &Policy, keywords: &str) -> PyResult<Self> {
        Ok(Self(
            parsched::Controller::new(&policy.0, &Request::new(keywords, None)?.options).into(),
        ))
    }

    fn answer(&self, py: Python<'_>, state: &str) -> String {
        py.detach(|| self.0.lock().expect("a controller does not panic").answer(state.as_bytes()))
    }
}

/// The `parsched` command.
#[pyfunction]
pub(crate) fn main(py: Python<'_>, arguments: Vec<OsString>) -> u8 {
    py.detach(|| parsched::run_command(arguments))
}
