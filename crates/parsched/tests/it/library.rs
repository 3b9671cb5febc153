//! The library's defaults are the command's, and its results are the command's output.

use parsched::{Candidate, LoadOptions, Method, Options};
use serde::Serialize;

use crate::{Desk, FIXTURES};

#[track_caller]
fn assert_same(command: &str, result: impl Serialize + ToString) {
    let (desk, command) = (Desk::new(), format!("{command} @lines/example.csv"));
    assert_eq!(desk.json(&command), serde_json::to_value(&result).unwrap());
    assert_eq!(desk.text(&command), result.to_string());
}

#[test]
fn each_function_gives_what_its_command_prints() -> Result<(), parsched::Error> {
    let bytes = std::fs::read(format!("{FIXTURES}lines/example.csv")).unwrap();
    let model = parsched::load("example.csv", &bytes, &LoadOptions::default())?;
    let mut options = Options::default();
    assert_same("check", parsched::check(&model, &options)?);
    assert_same("states", parsched::states(&model, &options)?);
    assert_same("explain", parsched::conflicts(&model, &options)?);
    assert_same("explain --marking p1=1", parsched::explain(&model, "p1=1", &options)?);
    assert_same("optimize", parsched::optimize(&model, &options)?);
    // Only a simulation shows the seed.
    (options.method, options.events) = (Some(Method::Simulate), Some(100_000));
    let simulated = parsched::evaluate(&model, &Candidate::default(), &options)?;
    assert_same("evaluate --method simulate --events 1e5", simulated);
    Ok(())
}
