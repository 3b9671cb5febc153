//! Checks a folder of nets against the results in its `expected.csv`.

use std::fs;
use std::path::Path;
use std::time::Instant;

use anyhow::{Context, Result, bail, ensure};
use parsched_formats::ReadOptions;
use parsched_net::Net;
use parsched_policy::{Measures, Policy};
use parsched_reach::census;
use serde::Deserialize;

/// The share by which a mean may differ, besides the rounding of its last digit.
const TOLERANCE: f64 = 1e-6;

/// One row of `expected.csv`. An empty cell is not checked.
#[derive(Deserialize)]
struct Case {
    file: String,
    page: Option<String>,
    /// As `N=3`, several of them separated by spaces.
    #[serde(default)]
    set: String,
    markings: Option<usize>,
    tangible: Option<usize>,
    dead: Option<usize>,
    place: Option<String>,
    /// As text, since its digits say how exact it is.
    mean_tokens: Option<String>,
    /// Words that the refusal must hold.
    refuse: Option<String>,
}

pub(crate) fn run(folder: &Path) -> Result<()> {
    let table = folder.join("expected.csv");
    let cases: Vec<Case> = csv::Reader::from_path(&table)
        .and_then(|mut reader| reader.deserialize().collect())
        .with_context(|| format!("cannot read {}", table.display()))?;
    ensure!(!cases.is_empty(), "{} has no cases", table.display());
    let mut failures = 0;
    for case in &cases {
        let start = Instant::now();
        let outcome = case.check(folder);
        let (seconds, page) = (start.elapsed().as_secs_f64(), case.page.as_deref());
        let name = [&case.file, page.unwrap_or_default(), &case.set].join(" ");
        match outcome {
            Ok(()) => println!("ok     {seconds:6.2} s  {}", name.trim_end()),
            Err(error) => {
                failures += 1;
                println!("FAILED {seconds:6.2} s  {}: {error:#}", name.trim_end());
            }
        }
    }
    ensure!(failures == 0, "{failures} of {} cases failed", cases.len());
    println!("{} cases hold", cases.len());
    Ok(())
}

impl Case {
    fn check(&self, folder: &Path) -> Result<()> {
        let path = folder.join(&self.file);
        ensure!(path.is_file(), "there is no such file");
        let net = read_net(&path, self.page.clone(), self.settings()?);
        if let Some(cause) = &self.refuse {
            let Err(error) = net.and_then(|net| evaluate(&net)) else {
                bail!("it was not refused for `{cause}`");
            };
            let message = error.to_string();
            ensure!(message.contains(cause), "the refusal does not say `{cause}`: {message}");
            return Ok(());
        }
        let net = net?;
        self.check_counts(&net)?;
        self.check_mean(&net)
    }

    fn settings(&self) -> Result<Vec<(String, f64)>> {
        let setting = |text: &str| {
            let (name, value) = text.split_once('=')?;
            Some((name.to_owned(), value.parse().ok()?))
        };
        let words = self.set.split_whitespace();
        words.map(|text| setting(text).with_context(|| format!("`{text}` is not N=3"))).collect()
    }

    fn check_counts(&self, net: &Net) -> Result<()> {
        if self.markings.or(self.tangible).or(self.dead).is_none() {
            return Ok(());
        }
        let counts = census(net, &parsched_reach::Options::default())?;
        for (what, expected, found) in [
            ("markings", self.markings, counts.tangible + counts.vanishing),
            ("tangible markings", self.tangible, counts.tangible),
            ("dead markings", self.dead, counts.dead),
        ] {
            let expected = expected.unwrap_or(found);
            ensure!(found == expected, "expected {expected} {what}, found {found}");
        }
        Ok(())
    }

    fn check_mean(&self, net: &Net) -> Result<()> {
        let Some(text) = &self.mean_tokens else { return Ok(()) };
        let expected: f64 = text.parse().with_context(|| format!("`{text}` is not a number"))?;
        let name = self.place.as_deref().context("a mean needs a place")?;
        let place = net.find_place(name).with_context(|| format!("there is no place `{name}`"))?;
        let found = evaluate(net)?.mean_tokens[place.index()];
        let allowed = rounding(text) + TOLERANCE * expected.abs();
        ensure!((found - expected).abs() <= allowed, "expected {text} in `{name}`, found {found}");
        Ok(())
    }
}

/// Reads a net in RON, PNML or PNPRO.
pub(crate) fn read_net(path: &Path, page: Option<String>, set: Vec<(String, f64)>) -> Result<Net> {
    let bytes = fs::read(path).with_context(|| format!("cannot read {}", path.display()))?;
    if path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("ron")) {
        return Ok(parsched_net::file::from_ron(std::str::from_utf8(&bytes)?, &set)?);
    }
    let mut options = ReadOptions::default();
    (options.page, options.set) = (page, set);
    Ok(parsched_formats::read(&bytes, &options)?.net)
}

fn evaluate(net: &Net) -> Result<Measures> {
    let options = parsched_exact::Options::default();
    Ok(parsched_exact::evaluate(net, &Policy::uniform_for(net), &options)?)
}

/// Half a unit of the last decimal. A number without decimals is exact.
fn rounding(number: &str) -> f64 {
    let (digits, exponent) = number.split_once(['e', 'E']).unwrap_or((number, "0"));
    digits.split_once('.').map_or(0.0, |(_, decimals)| {
        0.5 * 10_f64.powi(exponent.parse().unwrap_or(0) - decimals.len() as i32)
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Checks a row about the repair net, which has 5 markings and 3.008 machines up on average.
    fn check(cells: &str) -> Result<()> {
        let table = format!("file,markings,place,mean_tokens,refuse\nrepair.ron,{cells}");
        let mut reader = csv::Reader::from_reader(table.as_bytes());
        let case: Case = reader.deserialize().next().unwrap().unwrap();
        case.check(&crate::root().join("fixtures/nets"))
    }

    #[test]
    fn the_fixtures_hold() {
        run(&crate::root().join("fixtures/nets")).unwrap();
    }

    #[test]
    fn a_wrong_row_fails() {
        check("5,up,3.008,").unwrap();
        for (cells, cause) in [
            ("6,,,", "expected 6 markings, found 5"),
            (",up,3.009,", "expected 3.009 in `up`"),
            (",up,3,", "expected 3 in `up`"),
            (",,,colours", "not refused"),
        ] {
            let message = check(cells).unwrap_err().to_string();
            assert!(message.contains(cause), "{message}");
        }
    }
}
