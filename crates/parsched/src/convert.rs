//! A model in another format, or as a picture.

use parsched_engine::{EngineError, Method};
use parsched_formats::{Unwritable, Written, write_pnml, write_pnpro, write_prism};
use parsched_reach::{View, explore};
use serde::Serialize;

use crate::error::Error;
use crate::file::extension;
use crate::model::Model;
use crate::options::Options;
use crate::pictures::Picture;

/// What [`convert()`] makes.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Conversion {
    /// The name of the file.
    pub output: String,
    /// Its text, which is not serialised.
    #[serde(skip)]
    pub text: String,
    /// What the format cannot hold, or what other tools will read otherwise.
    pub warnings: Vec<String>,
}

/// `model` as a file whose name, `output`, ends in `.ron`, `.pnml`, `.pnpro`, `.prism`, `.dot` or
/// `.svg`.
pub fn convert(model: &Model, output: &str, options: &Options) -> Result<Conversion, Error> {
    let run = options.start(Some(Method::Exact))?;
    let supervised = || model.supervised(options.cap());
    let foreign = |written: Result<Written, Unwritable>| match written {
        Ok(written) => Ok((written.text, written.warnings)),
        Err(why) => Err(Error::about(output, why)),
    };
    let (text, warnings) = match (extension(output).as_str(), model.line()) {
        ("ron", Some(_)) if !options.net && options.cap().is_some() => {
            return Err(Error::usage("a line's file holds no cap; add --net"));
        }
        ("ron", Some(line)) if !options.net => (line.to_ron(), Vec::new()),
        ("ron", _) => (parsched_net::file::to_ron(supervised()?.net()), Vec::new()),
        ("dot" | "gv" | "svg", _) => {
            let diagram = parsched_draw::net_diagram(supervised()?.net());
            (Picture::named(output)?.of(&diagram)?, Vec::new())
        }
        ("pnml" | "xml", _) => foreign(write_pnml(supervised()?.net()))?,
        ("pnpro", _) => foreign(write_pnpro(supervised()?.net()))?,
        ("prism" | "ma", _) => {
            let supervised = supervised()?;
            let bounds = token_bounds(&supervised, &run).map_err(|why| model.error(why))?;
            foreign(write_prism(supervised.net(), &bounds))?
        }
        _ => {
            return Err(Error::usage(
                "the output's name must end in .ron, .pnml, .pnpro, .prism, .dot or .svg",
            ));
        }
    };
    Ok(Conversion { output: output.to_owned(), text, warnings })
}

/// The most tokens in each place, which the PRISM language must be told.
fn token_bounds(
    model: &parsched_engine::Model,
    run: &parsched_engine::Options,
) -> Result<Vec<u32>, EngineError> {
    let net = model.net();
    // A line's hints are its slots and servers. Anyone else's are only guesses.
    let known =
        net.places().iter().map(|place| place.capacity.or(model.line().and(place.bound_hint)));
    if let Some(bounds) = known.collect() {
        return Ok(bounds);
    }
    Ok(explore(net, View::Whole, &run.for_reach(model)?)?.most_tokens())
}
