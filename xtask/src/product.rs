//! The `parsched` command, run as a user would.

use std::path::PathBuf;
use std::process::{Command, Stdio};
use std::time::Instant;

use anyhow::{Context, Result, ensure};
use serde_json::Value;
use tempfile::TempDir;
use wait4::Wait4;

pub(crate) struct Product {
    pub(crate) program: PathBuf,
    scratch: TempDir,
}

/// One run, from its start to its exit.
pub(crate) struct Run {
    pub(crate) json: Value,
    pub(crate) seconds: f64,
    pub(crate) megabytes: f64,
}

impl Product {
    pub(crate) fn build() -> Result<Self> {
        let mut cargo = Command::new(env!("CARGO"));
        // Building the workspace keeps the features, and so the compiled crates, of this program.
        cargo.args(["build", "--quiet", "--release", "--workspace", "--bin", "parsched"]);
        ensure!(cargo.current_dir(crate::root()).status()?.success(), "the build failed");
        let name = format!("parsched{}", std::env::consts::EXE_SUFFIX);
        Ok(Self {
            program: std::env::current_exe()?.with_file_name(name),
            scratch: TempDir::new()?,
        })
    }

    /// A path for a file that lasts until the benchmark ends.
    pub(crate) fn scratch(&self, name: &str) -> String {
        self.scratch.path().join(name).display().to_string()
    }

    pub(crate) fn run(&self, arguments: &[&str]) -> Result<Run> {
        let started = Instant::now();
        let mut command = Command::new(&self.program);
        let mut child =
            command.args(arguments).args(["--json", "-q"]).stdout(Stdio::piped()).spawn()?;
        let output = std::io::read_to_string(child.stdout.take().context("no output")?)?;
        let used = child.wait4()?;
        let seconds = started.elapsed().as_secs_f64();
        ensure!(used.status.success(), "parsched {} failed", arguments.join(" "));
        Ok(Run {
            json: serde_json::from_str(&output)?,
            seconds,
            megabytes: used.rusage.maxrss as f64 / 1e6,
        })
    }

    /// The middle one of three runs, by time.
    pub(crate) fn median(&self, arguments: &[&str]) -> Result<Run> {
        Ok(Run::median(self.runs(3, arguments)?))
    }

    pub(crate) fn runs(&self, count: usize, arguments: &[&str]) -> Result<Vec<Run>> {
        (0..count).map(|_| self.run(arguments)).collect()
    }
}

impl Run {
    pub(crate) fn median(mut runs: Vec<Self>) -> Self {
        runs.sort_by(|a, b| a.seconds.total_cmp(&b.seconds));
        runs.swap_remove(runs.len() / 2)
    }

    /// The number at a JSON pointer such as `/reward/value`.
    pub(crate) fn number(&self, pointer: &str) -> f64 {
        self.json.pointer(pointer).and_then(Value::as_f64).unwrap_or(f64::NAN)
    }
}
