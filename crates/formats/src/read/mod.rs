//! From bytes to a net: decode, parse the XML, let the dialect's reader make a draft, assemble it.

mod arcs;
mod assemble;
mod draft;
mod encoding;
mod foreign;
mod grouping;
mod legacy;
mod names;
mod notes;
mod pnml;
mod pnpro;
mod xml;

use parsched_net::Net;
use parsched_text::{Fault, Faults};

use notes::Notes;
use xml::Element;

/// Which net of a file to read, and with which values.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct ReadOptions {
    /// The name of a PNPRO page, or the name or id of a PNML net. Needed if the file has several.
    pub page: Option<String>,
    /// Values for constants, templates and rate parameters. An unknown name is an error.
    pub set: Vec<(String, f64)>,
}

/// A net that was read.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Read {
    /// The net.
    pub net: Net,
    /// What was assumed, renamed or passed over.
    pub warnings: Vec<Fault>,
}

/// Reads a PNPRO or PNML file. Its content tells the format, the dialect and the encoding.
/// GreatSPN's `.net` and `.def` files are recognised, and refused with the way to a PNPRO.
///
/// # Errors
/// The file is malformed, passes a limit, or uses a feature that is not supported. Each fault has
/// the line and column of its cause.
pub fn read(bytes: &[u8], options: &ReadOptions) -> Result<Read, Faults> {
    let (text, warnings) = encoding::decode(bytes)?;
    legacy::refuse(&text)?;
    let document = xml::parse(&text)?;
    let root = Element::root(&document);
    let mut notes = Notes::new(&text, warnings);
    let draft = match root.tag() {
        "project" => pnpro::draft(root, options, &mut notes),
        "pnml" => pnml::draft(root, options, &mut notes),
        tag => {
            let expected = "a PNML file starts with <pnml> and a GreatSPN file with <project>";
            notes.fault(root.at(), format!("this XML file starts with <{tag}>; {expected}"));
            None
        }
    };
    let draft = draft.filter(|_| notes.is_clean());
    let net = draft.and_then(|draft| assemble::assemble(&draft, &options.set, &mut notes));
    notes.finish(net)
}

/// The one net among `nets` that `wanted` names, or the only one.
fn choose<'a>(
    root: Element<'a>,
    nets: &[(Element<'a>, Vec<String>)],
    wanted: Option<&str>,
    notes: &mut Notes<'_>,
) -> Option<Element<'a>> {
    const LISTED: usize = 50;
    let is_wanted = |names: &[String]| wanted.is_none_or(|name| names.iter().any(|n| n == name));
    let found: Vec<_> = nets.iter().filter(|(_, names)| is_wanted(names)).collect();
    let first_names = nets.iter().filter_map(|(_, names)| names.first());
    let list: Vec<_> = first_names.take(LISTED).map(|name| format!("`{name}`")).collect();
    let list = list.join(", ");
    let message = match (&found[..], wanted) {
        ([(net, _)], _) => return Some(*net),
        _ if nets.is_empty() => "the file holds no net".to_owned(),
        (_, None) => format!("the file holds {} nets; choose one with --page: {list}", nets.len()),
        ([], Some(name)) => format!("--page: there is no net `{name}`; the file has {list}"),
        (_, Some(name)) => format!("--page: {} nets are called `{name}`; rename one", found.len()),
    };
    notes.fault(root.at(), message);
    None
}
