//! The keyword arguments of the package's functions.

use std::time::Duration;

use parsched::{Control, LoadOptions, Method, Options, Wait, Wip};
use pyo3::prelude::*;
use serde::Deserialize;
use serde_json::Value;

use crate::call::{Call, UsageError};

/// Longer than any run, and short enough to add to the clock.
const MAX_SECONDS: f64 = 1e9;
const MAX_THREADS: u64 = 1024;

/// What one call is asked for.
pub(crate) struct Request {
    pub options: Options,
    pub call: Call,
}

impl Request {
    /// `keywords` is a JSON object, in which null stands for the default.
    pub(crate) fn new(keywords: &str, progress: Option<Py<PyAny>>) -> PyResult<Self> {
        let keywords: serde_json::Map<String, Value> = parse(keywords)?;
        let (options, call) = (Options::default(), Call { threads: None, progress });
        let mut request = Self { options, call };
        for (name, value) in keywords.iter().filter(|(_, value)| !value.is_null()) {
            request
                .set(name, value)
                .map_err(|expected| usage(format!("`{name}` must be {expected}, not {value}")))?;
        }
        Ok(request)
    }

    /// The error says what the value must be.
    fn set(&mut self, name: &str, value: &Value) -> Result<(), &'static str> {
        let options = &mut self.options;
        let is_whole = |number: &f64| (0.0..=1e18).contains(number) && number.fract() == 0.0;
        let whole = value.as_u64().or(value.as_f64().filter(is_whole).map(|number| number as u64));
        let (count, flag) = (whole.ok_or("a whole number"), value.as_bool().ok_or("True or False"));
        let jobs = count.map(|jobs| jobs.try_into().unwrap_or(u32::MAX));
        match (name, value.as_str()) {
            ("method", Some("auto")) => {}
            ("method", Some("exact")) => options.method = Some(Method::Exact),
            ("method", Some("simulate")) => options.method = Some(Method::Simulate),
            ("method", _) => return Err("'auto', 'exact' or 'simulate'"),
            ("wait", Some("allowed")) => options.wait = Some(Wait::Allowed),
            ("wait", Some("never")) => options.wait = Some(Wait::Never),
            ("wait", _) => return Err("'allowed' or 'never'"),
            ("wip", Some("auto")) => {}
            ("wip", Some("none")) => options.wip = Wip::None,
            ("wip", _) => {
                options.wip = Wip::Cap(jobs.or(Err("'auto', 'none' or a number of jobs"))?)
            }
            ("rules", _) => options.rules = count? as usize,
            ("cut", _) => options.cut = Some(jobs?),
            ("count", _) => options.count = flag?,
            ("net", _) => options.net = flag?,
            ("keep", _) => options.keep = Vec::deserialize(value).or(Err("a list of names"))?,
            ("seed", _) => options.seed = count?,
            ("events", _) => options.events = Some(count?),
            ("max_states", _) => options.max_states = Some(count? as usize),
            ("seconds", _) => {
                let seconds =
                    value.as_f64().filter(|&seconds| seconds > 0.0 && seconds <= MAX_SECONDS);
                options.seconds =
                    Some(Duration::from_secs_f64(seconds.ok_or("above 0, up to 1e9")?));
            }
            ("threads", _) => {
                let threads = whole.filter(|threads| (1..=MAX_THREADS).contains(threads));
                self.call.threads = Some(threads.ok_or("from 1 to 1024")? as usize);
            }
            _ => return Err("left out"),
        }
        Ok(())
    }

    pub(crate) fn run<T: Send>(
        &self,
        py: Python<'_>,
        job: impl FnOnce(&Options) -> Result<T, parsched::Error> + Send,
    ) -> PyResult<T> {
        let mut options = self.options.clone();
        self.call.run(py, move |control: Control| {
            options.control = control;
            job(&options)
        })
    }
}

pub(crate) fn for_loading(keywords: &str) -> PyResult<LoadOptions> {
    #[derive(Deserialize)]
    struct Keywords {
        encoding: Option<String>,
        columns: Vec<(String, String)>,
        sheets: Vec<String>,
        page: Option<String>,
        cells: Vec<(String, String)>,
        decide: Vec<String>,
        reward: Option<String>,
        minimize: bool,
    }
    let (given, mut options): (Keywords, _) = (parse(keywords)?, LoadOptions::default());
    (options.encoding, options.columns, options.sheets) =
        (given.encoding, given.columns, given.sheets);
    (options.page, options.cells, options.decide) = (given.page, given.cells, given.decide);
    (options.reward, options.minimize) = (given.reward, given.minimize);
    Ok(options)
}

pub(crate) fn parse<T: serde::de::DeserializeOwned>(json: &str) -> PyResult<T> {
    serde_json::from_str(json).map_err(|cause| usage(format!("an argument is faulty: {cause}")))
}

fn usage(message: String) -> PyErr {
    UsageError::new_err((message,))
}
