//! From files and flags to a model or a policy.

use std::path::Path;

use parsched_crl::{Line, LineNet};
use parsched_engine::{Model, PolicyFile};
use parsched_formats::ReadOptions;
use parsched_net::syntax::parse_reward;
use parsched_net::{Net, Timing, TransitionId};
use parsched_text::Fault;

use crate::cli::ModelArguments;
use crate::failure::{Failure, located};
use crate::files;
use crate::terminal::Terminal;

pub(crate) fn model(args: &ModelArguments, terminal: &Terminal) -> Result<Model, Failure> {
    let path = args.model.as_path();
    let faulty = |faults| Failure::in_file(path, faults);
    let line = |(line, warnings): (Line, Vec<Fault>)| {
        warn(path, &warnings, terminal);
        let net_flags = [args.page.is_some(), !args.set.is_empty(), !args.decide.is_empty()];
        if net_flags.contains(&true) || args.reward.is_some() || args.minimize {
            let message = "--page, --set, --decide, --reward and --minimize are for nets; to use \
                           them on a line, first `convert` it with --net";
            return Err(Failure::Usage(message.into()));
        }
        Ok(LineNet::new(&line).into())
    };
    let net = match files::extension(path).as_str() {
        "csv" | "tsv" | "txt" => {
            let text = text(path, args.encoding.as_deref(), terminal)?;
            return line(Line::from_table(&text).map_err(faulty)?);
        }
        "ron" => {
            let text = text(path, args.encoding.as_deref(), terminal)?;
            match ron_kind(&text) {
                "Policy" => {
                    return Err(Failure::about(path, "this is a policy, not a line or a net"));
                }
                "Net" if args.page.is_some() => {
                    return Err(Failure::Usage("a RON net has no pages for --page".into()));
                }
                "Net" => parsched_net::file::from_ron(&text, &args.set).map_err(faulty)?,
                _ => return line(Line::from_ron(&text).map_err(faulty)?),
            }
        }
        "pnml" | "xml" | "pnpro" if args.encoding.is_some() => {
            return Err(Failure::Usage("an XML file declares its own --encoding".into()));
        }
        "pnml" | "xml" | "pnpro" => {
            let mut options = ReadOptions::default();
            (options.page, options.set) = (args.page.clone(), args.set.clone());
            let read = parsched_formats::read(&files::read(path)?, &options).map_err(faulty)?;
            warn(path, &read.warnings, terminal);
            read.net
        }
        "xlsx" | "xls" | "ods" | "numbers" => {
            return Err(Failure::about(path, "save the sheet as CSV, and give that file"));
        }
        _ => {
            files::read(path)?;
            let cause = "the name of a model must end in .csv, .ron, .pnml, .xml or .pnpro";
            return Err(Failure::about(path, cause));
        }
    };
    Ok(with_flags(&net, args)?.into())
}

pub(crate) fn policy(path: &Path, terminal: &Terminal) -> Result<PolicyFile, Failure> {
    let text = text(path, None, terminal)?;
    if let kind @ ("Line" | "Net") = ron_name(&text) {
        let cause = format_args!(
            "this is a {}, not a policy; `optimize -o` writes one",
            kind.to_lowercase()
        );
        return Err(Failure::about(path, cause));
    }
    PolicyFile::from_ron(&text).map_err(|faults| Failure::in_file(path, faults))
}

/// `net` with these untimed transitions as decisions.
pub(crate) fn deciding(net: &Net, chosen: impl Fn(TransitionId) -> bool) -> Net {
    let mut builder = net.to_builder();
    for (id, transition) in net.transition_ids().zip(builder.transitions_mut()) {
        if let Some(priority) = transition.priority().filter(|_| chosen(id)) {
            transition.timing = Timing::Decision { priority };
        }
    }
    builder.build().expect("a decision needs nothing that a chance transition lacks")
}

fn text(path: &Path, encoding: Option<&str>, terminal: &Terminal) -> Result<String, Failure> {
    let decoded = parsched_text::decode(&files::read(path)?, encoding);
    let decoded = decoded.map_err(|faults| Failure::in_file(path, faults))?;
    warn(path, &decoded.warnings, terminal);
    Ok(decoded.text)
}

fn warn(path: &Path, warnings: &[Fault], terminal: &Terminal) {
    warnings.iter().for_each(|warning| terminal.warn(&located(path, warning)));
}

/// The name of a RON file's outermost struct; empty if it has none.
fn ron_name(mut text: &str) -> &str {
    loop {
        text = text.trim_start();
        let skipped = [("//", "\n"), ("/*", "*/"), ("#!", "]")].into_iter();
        let mut rest =
            skipped.filter_map(|(open, close)| text.strip_prefix(open)?.split_once(close));
        match rest.next() {
            Some((_, rest)) => text = rest,
            None => return text.split(|c: char| !c.is_alphanumeric()).next().unwrap_or(""),
        }
    }
}

/// RON lets the name be left out, and then the fields must tell.
fn ron_kind(text: &str) -> &str {
    match ron_name(text) {
        "" if text.contains("transitions") && !text.contains("stations") => "Net",
        name => name,
    }
}

fn with_flags(net: &Net, args: &ModelArguments) -> Result<Net, Failure> {
    let refused = |cause: String| Failure::about(&args.model, cause);
    let mut chosen = vec![false; net.transitions().len()];
    for list in &args.decide {
        // A name may hold a comma, or be `all`.
        let is_name = net.find_transition(list).is_some();
        let names: Vec<_> =
            if is_name { vec![&**list] } else { list.split(',').map(str::trim).collect() };
        for name in names {
            match net.find_transition(name) {
                Some(id) if net[id].is_timed() => {
                    return Err(refused(format!(
                        "--decide: `{name}` is timed, so it cannot be chosen"
                    )));
                }
                Some(id) => chosen[id.index()] = true,
                None if name == "all" => chosen.fill(true),
                None => return Err(refused(format!("--decide: there is no transition `{name}`"))),
            }
        }
    }
    let reward = match &args.reward {
        Some(text) => {
            Some(parse_reward(net, text).map_err(|why| refused(format!("--reward: {why}")))?)
        }
        None => net.reward().cloned(),
    };
    let mut builder = deciding(net, |id| chosen[id.index()]).to_builder();
    match reward {
        Some(reward) if args.minimize => builder.reward(reward.minimize(true)),
        Some(reward) => builder.reward(reward),
        None if args.minimize => return Err(Failure::Usage("--minimize needs a --reward".into())),
        None => {}
    }
    builder.build().map_err(|why| refused(why.to_string()))
}
