//! A sweep, whose tasks and records cross to Python as JSON.

use parsched::{Record, Task, Vary};
use pyo3::prelude::*;

use crate::answer::Answer;
use crate::call::Call;
use crate::model::Model;
use crate::options::{Request, parse};

/// The values of one cell: as `--vary` has them, or one by one.
#[derive(FromPyObject)]
enum Values {
    Text(String),
    List(Vec<String>),
}

#[pyclass(module = "parsched._native")]
pub(crate) struct Sweeper {
    inner: parsched::Sweeper,
    threads: Option<usize>,
}

#[pymethods]
impl Sweeper {
    #[new]
    fn new(
        py: Python<'_>,
        model: &Model,
        vary: Vec<(String, Values)>,
        keywords: &str,
    ) -> PyResult<Self> {
        let request = Request::new(keywords, None)?;
        let cell = |(name, values)| match values {
            Values::Text(text) => Vary::parse(&format!("{name}={text}")),
            Values::List(values) => Ok(Vary::new(name, values)),
        };
        let inner = request.run(py, |options| {
            let vary = vary.into_iter().map(cell).collect::<Result<Vec<_>, _>>()?;
            parsched::Sweeper::new(&model.0, &vary, options)
        })?;
        Ok(Self { inner, threads: request.call.threads })
    }

    /// Searches here. If there is a `table`, `save` gets each record's line and any table that is due.
    fn run(
        &mut self,
        py: Python<'_>,
        table: Option<&str>,
        save: Py<PyAny>,
        progress: Option<Py<PyAny>>,
    ) -> PyResult<()> {
        let (sweeper, mut failure) = (&mut self.inner, None);
        Call { threads: self.threads, progress }.run(py, |control| {
            sweeper.run(&control, |sweeper, record| {
                let Some(name) = table else { return };
                let arguments = (line(record), due_table(sweeper, name));
                let raised = Python::attach(|py| save.call1(py, arguments).err());
                failure = failure.take().or(raised);
            });
            Ok(())
        })?;
        failure.map_or(Ok(()), Err)
    }

    fn ready(&mut self) -> Vec<String> {
        self.inner.ready(1).iter().map(parsched::to_json).collect()
    }

    /// Returns the line to save.
    fn record(&mut self, record: &str) -> PyResult<String> {
        let record = parse(record)?;
        self.inner.record(&record);
        Ok(line(&record))
    }

    fn fail(&mut self, task: &str, cause: &str) -> PyResult<()> {
        self.inner.record(&parse::<Task>(task)?.failed(cause));
        Ok(())
    }

    fn resume(&mut self, saved: &[u8]) -> String {
        self.inner.resume(saved)
    }

    fn progress(&self) -> (usize, usize) {
        self.inner.progress()
    }

    fn due_table(&self, name: &str) -> Option<Vec<u8>> {
        due_table(&self.inner, name)
    }

    fn is_complete(&self) -> bool {
        self.inner.is_complete()
    }

    fn result(&self, py: Python<'_>) -> Answer {
        py.detach(|| Answer::of_sweep(self.inner.result()))
    }
}

fn due_table(sweeper: &parsched::Sweeper, name: &str) -> Option<Vec<u8>> {
    sweeper.is_table_due().then(|| sweeper.result().to_table(name).ok()).flatten()
}

fn line(record: &Record) -> String {
    if record.is_failure() { String::new() } else { record.to_line() }
}

/// On one thread, unless the keywords ask for more: an executor has as many workers as it wants cores used.
#[pyfunction]
pub(crate) fn run_task(
    py: Python<'_>,
    model: &Model,
    keywords: &str,
    task: &str,
) -> PyResult<String> {
    let (mut request, task) = (Request::new(keywords, None)?, parse::<Task>(task)?);
    request.call.threads.get_or_insert(1);
    request.run(py, |options| Ok(task.run(&model.0, options)?.to_line()))
}
