//! `parsched._native`: the library, as the Python package in `python/` calls it.
//!
//! Options come in and results go out as JSON, so the library's serde forms are the only ones. The
//! package gives them their types, and deals with files, pandas and executors.
#![cfg(feature = "extension")]

mod answer;
mod call;
mod commands;
mod model;
mod options;
mod sweep;

#[pyo3::pymodule]
mod _native {
    #[pymodule_export]
    use super::answer::Answer;
    #[pymodule_export]
    use super::commands::{
        Controller, cards, check, convert, evaluate, explain, main, optimize, size, states,
        template,
    };
    #[pymodule_export]
    use super::model::{Model, Policy, load, load_policy, load_sheets};
    #[pymodule_export]
    use super::sweep::{Sweeper, run_task};

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");
    #[pymodule_export]
    const MAX_FILE_BYTES: usize = parsched::MAX_FILE_BYTES;
    #[pymodule_export]
    const MAX_ROWS: usize = parsched::Sheet::MAX_ROWS;
}
