//! Each command: read its files, call the library, write its files, print the result.

use std::io;
use std::path::Path;
use std::time::Duration;

use crate::{Candidate, Controller, Model, Policy, ReportOptions, Wip};

use crate::command::cli::arguments;
use crate::command::cli::shared::{ModelArguments, WaitName};
use crate::command::failure::Failure;
use crate::command::files::{self, Output};
use crate::command::terminal::Terminal;

/// What the report may take to count markings after a search that used all the time allowed.
const REPORT_TIME: Duration = Duration::from_millis(500);

pub(crate) fn optimize(args: &arguments::Optimize, terminal: &Terminal) -> Result<(), Failure> {
    let (path, model) = (args.model.model.as_path(), read_model(&args.model, terminal)?);
    let from = args.from.as_deref().map(|from| read_policy(from, terminal)).transpose()?;
    let policy_output = args.output.as_deref().map(|to| Output::new(to, &[path])).transpose()?;
    let kept: Vec<_> =
        [Some(path), args.output.as_deref(), args.from.as_deref()].into_iter().flatten().collect();
    let report_output = args.report.as_deref().map(|to| Output::new(to, &kept)).transpose()?;

    let mut options = args.search.options(terminal);
    options.from = from;
    let result = crate::optimize(&model, &options)?;

    let mut saved = policy_output.map_or(Ok(()), |output| output.write(&result.policy.to_ron()));
    if let Some(output) = report_output {
        let page = ReportOptions {
            command: terminal.command().to_owned(),
            control: options.control.for_at_least(REPORT_TIME),
        };
        saved = saved.and(output.write(&result.report(&page)));
    }
    terminal.warn_beside(&result.warnings, &result.caveats);
    // The result is printed even if a file could not be written, so that the work is not lost.
    saved.and(terminal.answer(&result))
}

pub(crate) fn evaluate(args: &arguments::Evaluate, terminal: &Terminal) -> Result<(), Failure> {
    let model = read_model(&args.model, terminal)?;
    let candidate = match Candidate::named(&args.policy.to_string_lossy()) {
        Some(known) => known,
        None if args.policy.extension().is_none() && !args.policy.exists() => {
            let known = crate::words::listed(&Candidate::names().collect::<Vec<_>>(), "and");
            let cause = format!("there is no such file; the known policies are {known}");
            return Err(Failure::about(&args.policy, cause));
        }
        None => Candidate::Saved(read_policy(&args.policy, terminal)?),
    };
    let mut options = terminal.interruptible_options();
    options.method = args.method.method();
    options.wip = args.wip.unwrap_or(Wip::Auto);
    options.wait = args.wait.map(WaitName::wait);
    let result = crate::evaluate(&model, &candidate, &options)?;
    terminal.warn_beside(&result.warnings, &result.caveats);
    terminal.answer(&result)
}

pub(crate) fn check(args: &arguments::Check, terminal: &Terminal) -> Result<(), Failure> {
    let mut options = terminal.options();
    options.count = args.count;
    let result = crate::check(&read_model(&args.model, terminal)?, &options)?;
    terminal.warn_beside(&result.warnings, &result.caveats);
    terminal.answer(&result)
}

pub(crate) fn states(args: &arguments::States, terminal: &Terminal) -> Result<(), Failure> {
    let model = read_model(&args.model, terminal)?;
    let mut options = terminal.options();
    (options.wip, options.cut) = (args.cap.wip, args.cap.cut);
    if let Some(path) = &args.picture {
        let picture = crate::draw_states(&model, &name(path), args.refined, &options)?;
        Output::new(path, &[&args.model.model])?.write(&picture)?;
    }
    let result = crate::states(&model, &options)?;
    terminal.warn(&result.warnings);
    terminal.answer(&result)
}

pub(crate) fn explain(args: &arguments::Explain, terminal: &Terminal) -> Result<(), Failure> {
    let model = read_model(&args.model, terminal)?;
    let mut options = terminal.options();
    (options.wip, options.cut) = (args.cap.wip, args.cap.cut);
    let Some(marking) = &args.marking else {
        let result = crate::conflicts(&model, &options)?;
        terminal.warn(&result.warnings);
        return terminal.answer(&result);
    };
    let result = crate::explain(&model, marking, &options)?;
    terminal.warn(&result.warnings);
    if let Some(path) = &args.picture {
        let picture = result.draw(&name(path), &options)?;
        Output::new(path, &[&args.model.model])?.write(&picture)?;
    }
    terminal.answer(&result)
}

pub(crate) fn cards(args: &arguments::Cards, terminal: &Terminal) -> Result<(), Failure> {
    let result = crate::cards(&read_policy(&args.policy, terminal)?);
    if let Some(path) = &args.output {
        let page = result.to_html()?;
        Output::new(path, &[&args.policy])?.write(&page)?;
    }
    terminal.warn(&result.warnings);
    terminal.answer(&result)
}

pub(crate) fn decide(args: &arguments::Decide, terminal: &Terminal) -> Result<(), Failure> {
    let mut controller =
        Controller::new(&read_policy(&args.policy, terminal)?, &terminal.options());
    let served = controller.serve(io::stdin().lock(), io::stdout().lock());
    served.map_err(|cause| Failure::of_stream("read a state or write its answer", &cause))
}

pub(crate) fn convert(args: &arguments::Convert, terminal: &Terminal) -> Result<(), Failure> {
    let model = read_model(&args.model, terminal)?;
    let output = Output::new(&args.output, &[&args.model.model])?;
    let mut options = terminal.options();
    (options.wip, options.cut) = (args.cap.wip, args.cap.cut);
    options.net = args.net;
    let result = crate::convert(&model, &name(&args.output), &options)?;
    output.write(&result.text)?;
    terminal.warn(&result.warnings);
    terminal.answer_json(&result)
}

pub(crate) fn template(args: &arguments::Template, terminal: &Terminal) -> Result<(), Failure> {
    let result = crate::template(&name(&args.output))?;
    // It may be the one that was filled in.
    if args.output.metadata().is_ok_and(|file| file.is_file() && file.len() > 0) {
        return Err(Failure::about(
            &args.output,
            "the file exists; give another name, or delete it",
        ));
    }
    Output::new(&args.output, &[])?.write(&result.bytes)?;
    terminal.answer(&result)
}

fn read_model(args: &ModelArguments, terminal: &Terminal) -> Result<Model, Failure> {
    let model = load_model(args, terminal)?;
    terminal.warn(model.warnings());
    Ok(model)
}

/// Without its warnings, for a command whose designs may lift some.
pub(super) fn load_model(args: &ModelArguments, terminal: &Terminal) -> Result<Model, Failure> {
    let options = args.options();
    read(&args.model, terminal, move |name, bytes| crate::load(name, bytes, &options))
}

fn read_policy(path: &Path, terminal: &Terminal) -> Result<Policy, Failure> {
    let policy = read(path, terminal, crate::load_policy)?;
    terminal.warn(policy.warnings());
    Ok(policy)
}

/// The largest files take seconds to parse, which `--seconds` must be able to cut short.
fn read<T: Send + 'static>(
    path: &Path,
    terminal: &Terminal,
    load: impl FnOnce(&str, &[u8]) -> Result<T, crate::Error> + Send + 'static,
) -> Result<T, Failure> {
    let file = path.to_owned();
    let job = move || Ok(load(&name(&file), &files::read(&file)?)?);
    terminal.options().control.wait_for("reading", job).unwrap_or_else(|stop| {
        Err(Failure::about(path, format_args!("{stop} while it was read; raise --seconds")))
    })
}

pub(super) fn name(path: &Path) -> String {
    path.display().to_string()
}
