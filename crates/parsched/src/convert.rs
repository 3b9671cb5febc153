//! A model in another format, or as a picture.

use indexmap::IndexMap;
use parsched_engine::{EngineError, Method};
use parsched_formats::{Unwritable, Written, write_pnml, write_pnpro, write_prism};
use parsched_reach::{View, explore};
use serde::Serialize;

use crate::caveats::Caveats;
use crate::error::Error;
use crate::file::extension;
use crate::model::{Model, net_warning, remedy_for_piling_up};
use crate::options::Options;
use crate::pictures::Picture;
use crate::times::{self, Distribution};

/// What [`convert()`] makes.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Conversion {
    /// The name of the file.
    pub output: String,
    /// Its text, which is not serialised.
    #[serde(skip)]
    pub text: String,
    /// If the file holds a line's net: the steps whose times it only fits with phases, each with its
    /// true distribution.
    pub fitted_times: IndexMap<String, Distribution>,
    /// What the format cannot hold, or what other tools will read otherwise.
    pub warnings: Vec<String>,
}

/// `model` as a file whose name, `output`, ends in `.ron`, `.pnml`, `.pnpro`, `.prism`, `.dot` or
/// `.svg`.
pub fn convert(model: &Model, output: &str, options: &Options) -> Result<Conversion, Error> {
    let run = options.start(Some(Method::Exact))?;
    let conversion = |text, fitted_times, warnings| {
        Ok(Conversion { output: output.to_owned(), text, fitted_times, warnings })
    };
    let format = Format::of(output)?;
    if let (Format::Ron, Some(line), false) = (format, model.line(), options.net) {
        if options.cap().or(options.cut).is_some() {
            return Err(Error::usage("a line's file holds no cap or cut; add --net"));
        }
        // The file is all that is kept of a table, so it says what it lacks.
        let left_out = Caveats::of(model).left_out.into_iter().rev();
        let text = left_out
            .fold(line.to_ron(), |text, gap| format.commented(text, &format!("Left out: {gap}")));
        return conversion(text, IndexMap::new(), model.warnings().to_vec());
    }
    let supervised = model.limited(options, &run)?;
    let net = supervised.net();
    let foreign = |written: Result<Written, Unwritable>| match written {
        Ok(written) => Ok((written.text, written.warnings)),
        Err(why) => Err(Error::about(output, why)),
    };
    let (mut text, mut warnings) = match format {
        Format::Ron => (parsched_net::file::to_ron(net), Vec::new()),
        Format::Picture(picture) => {
            (picture.of(parsched_draw::net_diagram(net), &supervised)?, Vec::new())
        }
        Format::Pnml => foreign(write_pnml(net))?,
        Format::Pnpro => foreign(write_pnpro(net))?,
        Format::Prism => {
            model.need_bounded(&supervised)?;
            let bounds = token_bounds(&supervised, &run).map_err(|why| model.error(why))?;
            foreign(write_prism(net, &bounds))?
        }
    };
    if let Some(warning) = net_warning(&supervised) {
        text = format.commented(text, &warning);
    }
    if let Some(remedy) = remedy_for_piling_up(&supervised) {
        warnings
            .push(format!("Jobs can pile up in this net without limit; set {remedy} to end that."));
    }
    conversion(text, times::fitted(&supervised), model.warnings_for_net(&supervised, warnings))
}

#[derive(Clone, Copy)]
enum Format<'a> {
    Ron,
    Pnml,
    Pnpro,
    Prism,
    Picture(Picture<'a>),
}

impl<'a> Format<'a> {
    fn of(name: &'a str) -> Result<Self, Error> {
        match extension(name).as_str() {
            "ron" => Ok(Self::Ron),
            "pnml" | "xml" => Ok(Self::Pnml),
            "pnpro" => Ok(Self::Pnpro),
            "prism" | "ma" => Ok(Self::Prism),
            _ => Picture::named(name).map(Self::Picture).map_err(|_| {
                Error::usage(
                    "the output's name must end in .ron, .pnml, .pnpro, .prism, .dot or .svg",
                )
            }),
        }
    }

    /// `text` with a comment at its head. A picture has a caption instead.
    fn commented(self, text: String, comment: &str) -> String {
        let comment = parsched_text::one_line(comment);
        match self {
            Self::Ron | Self::Prism => format!("// {comment}\n{text}"),
            // The declaration must stay first, and a comment may not hold two hyphens in a row.
            Self::Pnml | Self::Pnpro => {
                let comment = comment.replace("--", "- -").replace("--", "- -");
                text.replacen('\n', &format!("\n<!-- {comment} -->\n"), 1)
            }
            Self::Picture(_) => text,
        }
    }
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
