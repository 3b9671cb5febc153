//! One module for each command: its arguments, its work and its output.

pub(crate) mod check;
pub(crate) mod convert;
pub(crate) mod decide;
pub(crate) mod evaluate;
pub(crate) mod explain;
pub(crate) mod optimize;
pub(crate) mod states;
