//! `sweep` and `size`, and the files that let a sweep go on after a kill.

use std::fs::{self, File};
use std::io::Write;
use std::path::{Path, PathBuf};

use super::cli::arguments;
use super::commands::{load_model, name};
use super::failure::Failure;
use super::files::Output;
use super::terminal::Terminal;
use crate::{Record, ReportOptions, Sweeper, Vary};

pub(super) fn sweep(args: &arguments::Sweep, terminal: &Terminal) -> Result<(), Failure> {
    let vary = args.vary.iter().map(|text| Vary::parse(text)).collect::<Result<Vec<_>, _>>()?;
    let model = load_model(&args.model, terminal)?;
    let (table, report) = args.outputs.open(&args.model.model)?;
    let options = args.search.options(terminal);
    let mut sweeper = Sweeper::new(&model, &vary, &options)?;
    let mut journal = None;
    if let Some(table) = &table {
        journal = table
            .is_file()
            .then(|| Journal::open(table.path(), &mut sweeper, terminal))
            .transpose()?;
    }
    let save = |sweeper: &Sweeper| match &table {
        Some(table) => table.write(&sweeper.result().to_table(&name(table.path()))?),
        None => Ok(()),
    };
    // A file that cannot be written must not end the work, whose result is printed all the same.
    sweeper.run(&options.control, |sweeper, record| {
        if let Some(journal) = &mut journal
            && let Err(Failure::Input(cause)) = journal
                .append(record)
                .and(if sweeper.is_table_due() { save(sweeper) } else { Ok(()) })
        {
            terminal.warn(&[cause]);
        }
    });
    let mut saved = save(&sweeper);
    if let Some(journal) = journal.filter(|_| saved.is_ok() && sweeper.is_complete()) {
        journal.remove();
    }

    let result = sweeper.result();
    if let Some(report) = report {
        saved = saved.and(report.write(&result.report(&report_options(terminal))));
    }
    terminal.warn_beside(&result.warnings, &result.caveats);
    saved.and(terminal.answer(&result))?;
    match result.designs.iter().all(|design| design.error.is_some()) && result.stopped.is_none() {
        true => Err(Failure::about(&args.model.model, "no design has a result")),
        false => Ok(()),
    }
}

pub(super) fn size(args: &arguments::Size, terminal: &Terminal) -> Result<(), Failure> {
    let model = load_model(&args.model, terminal)?;
    let (table, report) = args.outputs.open(&args.model.model)?;
    let mut options = args.search.options(terminal);
    options.keep.clone_from(&args.keep);
    let result = crate::size(&model, args.total, &options)?;
    let mut saved =
        table.map_or(Ok(()), |table| table.write(&result.to_table(&name(table.path()))?));
    if let Some(report) = report {
        saved = saved.and(report.write(&result.report(&report_options(terminal))));
    }
    terminal.warn_beside(&result.warnings, &result.caveats);
    saved.and(terminal.answer(&result))
}

fn report_options(terminal: &Terminal) -> ReportOptions {
    ReportOptions { command: terminal.command().to_owned(), ..ReportOptions::default() }
}

impl arguments::Outputs {
    /// The table and the report.
    fn open(&self, model: &Path) -> Result<(Option<Output<'_>>, Option<Output<'_>>), Failure> {
        self.output.as_deref().map(|to| crate::sweep::table::check_name(&name(to))).transpose()?;
        let table = self.output.as_deref().map(|to| Output::new(to, &[model])).transpose()?;
        let kept: Vec<_> = [Some(model), self.output.as_deref()].into_iter().flatten().collect();
        Ok((table, self.report.as_deref().map(|to| Output::new(to, &kept)).transpose()?))
    }
}

/// The records of the designs that have ended, in a file beside the table.
struct Journal {
    path: PathBuf,
    file: File,
}

impl Journal {
    fn open(table: &Path, sweeper: &mut Sweeper, terminal: &Terminal) -> Result<Self, Failure> {
        let mut path = table.as_os_str().to_owned();
        path.push(".resume");
        let path = PathBuf::from(path);
        let output = Output::new(&path, &[])?;
        let saved = if output.is_file() { fs::read(&path).unwrap_or_default() } else { Vec::new() };
        let usable = sweeper.resume(&saved);
        match sweeper.progress() {
            _ if saved.is_empty() => {}
            (0, _) => terminal.note(&format!(
                "{} is of another model or other flags, so the sweep starts afresh",
                name(&path)
            )),
            (done, all) => terminal.note(&format!(
                "resuming from {}: {done} of {all} designs have ended",
                name(&path)
            )),
        }
        output.write(&usable)?;
        let file = File::options().append(true).open(&path);
        Ok(Self { file: file.map_err(|cause| Failure::about(&path, cause))?, path })
    }

    fn append(&mut self, record: &Record) -> Result<(), Failure> {
        if record.is_failure() {
            return Ok(());
        }
        let written = self.file.write_all(record.to_line().as_bytes());
        written.map_err(|cause| {
            Failure::about(&self.path, format_args!("cannot write the file: {cause}"))
        })
    }

    fn remove(self) {
        drop(self.file);
        // If it stays, the next run only ends sooner.
        let _ = fs::remove_file(self.path);
    }
}
