//! A line or a net, as the user gave it.

use std::hash::{Hash, Hasher};
use std::sync::{Arc, OnceLock};

use parsched_crl::{ColumnReading, Cut, Line, LineNet, Table};
use parsched_engine::EngineError;
use parsched_net::{self as net, Net};
use parsched_text::Fault;

use crate::error::{Error, ErrorKind, located};
use crate::file::in_words;
use crate::options::Options;
use crate::origin::Origin;
use crate::times;

/// The share of the time allowed that a supervisor may take. The rest is for the command itself.
const SUPERVISOR_SHARE: f64 = 0.5;

/// A line or a net, with the name that messages and the report give it. Cloning is cheap.
///
/// Get one from [`load`](crate::load()), or build one in code:
///
/// ```
/// use parsched::{Candidate, Line, Model, Options, StationSpec, StepSpec};
///
/// let (line, _warnings) = Line::builder()
///     .station(StationSpec::new("Lathe").slots(1))
///     .step(StepSpec::new("Lathe", 4.0))
///     .build()?;
/// let model = Model::from_line("one lathe", line);
/// let result = parsched::evaluate(&model, &Candidate::Lbfs, &Options::default())?;
/// assert!((result.figures.line.unwrap().throughput - 0.25).abs() < 1e-9);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug)]
pub struct Model {
    name: String,
    source: Source,
    warnings: Vec<String>,
    /// The same, each with its place and its bearing.
    remarks: Vec<Fault>,
    columns: Vec<ColumnReading>,
    changes: Vec<String>,
    /// What it was read from, unless it was built in code.
    origin: Option<Origin>,
}

#[derive(Clone, Debug)]
enum Source {
    /// The supervisor can take seconds, so the first command that needs it makes it.
    Line {
        line: Line,
        supervised: Arc<OnceLock<LineNet>>,
    },
    Net(Net),
}

impl Model {
    /// A line, which each command keeps free of deadlock.
    pub fn from_line(name: impl Into<String>, line: Line) -> Self {
        Self::new(name.into(), Source::Line { line, supervised: Arc::default() })
    }

    /// A net, as it is.
    pub fn from_net(name: impl Into<String>, net: Net) -> Self {
        Self::new(name.into(), Source::Net(net))
    }

    fn new(name: String, source: Source) -> Self {
        let (warnings, remarks, columns, changes, origin) = Default::default();
        Self { name, source, warnings, remarks, columns, changes, origin }
    }

    /// The name that it was given.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The line, if it is one.
    pub fn line(&self) -> Option<&Line> {
        if let Source::Line { line, .. } = &self.source { Some(line) } else { None }
    }

    /// The net, if it is one.
    pub fn net(&self) -> Option<&Net> {
        if let Source::Net(net) = &self.source { Some(net) } else { None }
    }

    /// What was guessed or left out on reading its file. Every result carries these too.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }

    /// How each column was read, if it came from a table.
    pub fn columns(&self) -> &[ColumnReading] {
        &self.columns
    }

    /// The same model with other values in some [cells](crate::LoadOptions::cells). A net must have been
    /// read from a file, since only that has constants.
    pub fn with_cells(&self, cells: &[(String, String)]) -> Result<Self, Error> {
        match (&self.origin, self.line()) {
            _ if cells.is_empty() => Ok(self.clone()),
            (Some(origin), _) => origin.read_with(&self.name, cells),
            (None, Some(line)) => {
                let table =
                    line.with_cells(cells).map_err(|why| Error::in_file(&self.name, why))?;
                let warnings = table.warnings.clone();
                let mut model = Self::from_table(&self.name, table).with_warnings(&warnings);
                model.changes.splice(..0, self.changes.iter().cloned());
                Ok(model)
            }
            (None, None) => {
                Err(Error::about(&self.name, "a net that was built in code has no constants"))
            }
        }
    }

    pub(crate) fn changes(&self) -> &[String] {
        &self.changes
    }

    /// Whether its reward is a cost.
    pub(crate) fn minimizes(&self) -> bool {
        self.line().is_some_and(Line::has_arrivals)
            || self.net().and_then(Net::reward).is_some_and(|reward| reward.minimize)
    }

    /// Whether the two behave alike, however they were written.
    pub(crate) fn is_same(&self, other: &Self) -> bool {
        let Some((ours, theirs)) = self.line().zip(other.line()) else {
            return self.net().map(net::file::to_ron) == other.net().map(net::file::to_ron);
        };
        (ours.stations(), ours.steps(), ours.products(), ours.resources(), ours.turns())
            == (
                theirs.stations(),
                theirs.steps(),
                theirs.products(),
                theirs.resources(),
                theirs.turns(),
            )
    }

    /// Hashes all that [`with_cells`](Self::with_cells) depends on.
    pub(crate) fn hash_source(&self, hasher: &mut impl Hasher) {
        match &self.origin {
            Some(origin) => origin.hash_content(hasher),
            None => self.line().map(Line::to_ron).hash(hasher),
        }
    }

    pub(crate) fn remarks(&self) -> &[Fault] {
        &self.remarks
    }

    pub(crate) fn with_warnings(self, remarks: &[Fault]) -> Self {
        Self { warnings: in_words(&self.name, remarks), remarks: remarks.to_vec(), ..self }
    }

    pub(crate) fn from_table(name: &str, table: Table) -> Self {
        Self { columns: table.columns, changes: table.changes, ..Self::from_line(name, table.line) }
    }

    pub(crate) fn with_origin(self, origin: Origin) -> Self {
        Self { origin: Some(origin), ..self }
    }

    /// What the engine works on: the net, or the line under its supervisor and `cap`.
    pub(crate) fn supervised(
        &self,
        cap: Option<u32>,
        run: &parsched_engine::Options,
    ) -> Result<parsched_engine::Model, Error> {
        let model: parsched_engine::Model = match &self.source {
            Source::Line { line, supervised } => match supervised.get() {
                Some(known) => known.clone().into(),
                None => {
                    let control = run.control.for_share_of_time(SUPERVISOR_SHARE);
                    // Results show the bottleneck, whose linear program must not come after the deadline.
                    let (made, _) =
                        rayon::join(|| LineNet::synthesise(line, &control), || line.bottleneck());
                    let made = made.map_err(|why| self.error(why))?;
                    // A later call may have the time for a better one.
                    if !made.supervisor().was_cut_short() {
                        supervised.get_or_init(|| made.clone());
                    }
                    made.into()
                }
            },
            Source::Net(net) => net.clone().into(),
        };
        model.check_cap(cap).map_err(|why| self.error(why))?;
        model.with_cap(cap).map_err(|why| self.error(why))
    }

    /// The same under the cap and the cut of `options`, for a command that reads the net.
    pub(crate) fn limited(
        &self,
        options: &Options,
        run: &parsched_engine::Options,
    ) -> Result<parsched_engine::Model, Error> {
        let model = self.supervised(options.cap(), run)?;
        match (options.cut, model.line().filter(|line| line.line().has_arrivals())) {
            (None, _) => Ok(model),
            (Some(jobs), Some(line)) => Ok(line.with_cut(Some(Cut::new(jobs, 0.0))).into()),
            (Some(_), None) => Err(Error::usage("--cut is for a line with arrivals")),
        }
    }

    /// What every result on `supervised` must carry, followed by `more`.
    pub(crate) fn warnings_for(
        &self,
        supervised: &parsched_engine::Model,
        more: impl IntoIterator<Item = String>,
    ) -> Vec<String> {
        let mut warnings = self.warnings.clone();
        if supervised.line().is_some_and(|line| line.supervisor().was_cut_short()) {
            warnings.push(
                "The time ran out while the supervisor was made. It prevents deadlock, but may \
                 forbid far more than it must; raise --seconds for a better one."
                    .into(),
            );
        }
        warnings.extend(more);
        warnings.extend(self.line().and_then(times::spread_warning));
        warnings
    }

    /// The same for a result that is read from the net.
    pub(crate) fn warnings_for_net(
        &self,
        supervised: &parsched_engine::Model,
        more: impl IntoIterator<Item = String>,
    ) -> Vec<String> {
        self.warnings_for(supervised, net_warning(supervised).into_iter().chain(more))
    }

    /// Refuses a line whose markings have no end.
    pub(crate) fn need_bounded(&self, supervised: &parsched_engine::Model) -> Result<(), Error> {
        let Some(remedy) = remedy_for_piling_up(supervised) else { return Ok(()) };
        let cause =
            format!("jobs can pile up without limit, so the markings have no end; set {remedy}");
        Err(Error::new(ErrorKind::TooLarge, located(&self.name, cause)))
    }

    pub(crate) fn error(&self, cause: impl Into<EngineError>) -> Error {
        Error::of_model(&self.name, cause.into())
    }
}

/// What would limit the jobs of a line in which nothing does, to go after "set".
pub(crate) fn remedy_for_piling_up(supervised: &parsched_engine::Model) -> Option<&'static str> {
    let line = supervised.line()?;
    let needs_cap =
        line.line().has_jobs_at_hand() && line.max_jobs() == u32::MAX && line.cap().is_none();
    match (needs_cap, line.line().has_arrivals() && line.cut().is_none()) {
        (false, false) => None,
        (true, false) => Some("a cap on jobs with --wip"),
        (false, true) => Some("a limit on the jobs that have arrived with --cut"),
        (true, true) => {
            Some("a cap on jobs with --wip, and a limit on those that have arrived with --cut")
        }
    }
}

/// How the net differs from the line, if it does.
pub(crate) fn net_warning(supervised: &parsched_engine::Model) -> Option<String> {
    let cut = supervised
        .line()?
        .cut()
        .map(|cut| format!("This net turns arrivals away while {} jobs are present.", cut.jobs));
    times::fit_warning(supervised).into_iter().chain(cut).reduce(|fit, cut| format!("{fit} {cut}"))
}
