//! `parsched convert`.

use std::path::PathBuf;

use parsched_engine::{EngineError, Method, Model};
use parsched_formats::{write_pnml, write_pnpro, write_prism};
use parsched_reach::{View, explore};
use serde_json::json;

use crate::cli::{CapArgument, ModelArguments};
use crate::failure::Failure;
use crate::files::{self, Output};
use crate::load;
use crate::pictures::Canvas;
use crate::terminal::Terminal;

const EXAMPLES: &str = "Examples:
  parsched convert line.csv -o line.ron
  parsched convert line.csv -o net.ron --net
  parsched convert line.csv -o net.svg
  parsched convert net.pnpro --reward 'X(ship)' -o model.prism";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub(crate) struct Arguments {
    /// Its ending names the format: .ron, .pnml, .pnpro, .prism, .dot or .svg
    #[arg(short, long, value_name = "FILE")]
    output: PathBuf,
    /// Write a line's net to .ron, and not the line itself
    #[arg(long)]
    net: bool,
    #[command(flatten)]
    cap: CapArgument,
    #[command(flatten)]
    model: ModelArguments,
}

pub(crate) fn run(args: &Arguments, terminal: &Terminal) -> Result<(), Failure> {
    let (path, format) = (args.model.model.as_path(), files::extension(&args.output));
    if !["ron", "pnml", "xml", "pnpro", "prism", "ma", "dot", "gv", "svg"].contains(&&*format) {
        let message = "the output's name must end in .ron, .pnml, .pnpro, .prism, .dot or .svg";
        return Err(Failure::Usage(message.into()));
    }
    let failed = |error| Failure::of_model(path, error);
    let model = load::model(&args.model, terminal)?.with_cap(args.cap.wip.0).map_err(failed)?;
    let (net, output) = (model.net(), Output::new(&args.output, &[path])?);
    let mut warnings = Vec::new();
    match (format.as_str(), model.line()) {
        ("ron", Some(_)) if !args.net && args.cap.wip.0.is_some() => {
            return Err(Failure::Usage("a line's file holds no cap; add --net".into()));
        }
        ("ron", Some(line)) if !args.net => output.write(&line.line().to_ron())?,
        ("ron", _) => output.write(&parsched_net::file::to_ron(net))?,
        ("dot" | "gv" | "svg", _) => {
            Canvas::new(&args.output, path)?.draw(&parsched_draw::net_diagram(net))?
        }
        (format, _) => {
            let written = match format {
                "pnml" | "xml" => write_pnml(net),
                "pnpro" => write_pnpro(net),
                _ => write_prism(net, &token_bounds(&model, terminal).map_err(failed)?),
            };
            let written = written.map_err(|why| Failure::about(&args.output, why))?;
            output.write(&written.text)?;
            warnings = written.warnings;
        }
    }
    warnings.iter().for_each(|warning| terminal.warn(warning));
    terminal.answer(
        || json!({"output": args.output.to_string_lossy(), "warnings": warnings}),
        String::new,
    )
}

/// The most tokens in each place, which the PRISM language must be told.
fn token_bounds(model: &Model, terminal: &Terminal) -> Result<Vec<u32>, EngineError> {
    let net = model.net();
    // A line's hints are its slots and servers. Anyone else's are only guesses.
    let known =
        net.places().iter().map(|place| place.capacity.or(model.line().and(place.bound_hint)));
    if let Some(bounds) = known.collect() {
        return Ok(bounds);
    }
    let limits = terminal.options(Some(Method::Exact)).for_reach(model)?;
    Ok(explore(net, View::Whole, &limits)?.most_tokens())
}
