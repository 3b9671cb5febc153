//! Storm, through stormpy, on an exported model.

use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Context, Result, ensure};
use serde::Deserialize;

/// Ten times Storm's default precision, as a share of the reward or of 1, whichever is larger.
pub(crate) const TOLERANCE: f64 = 1e-5;

pub(crate) struct Storm {
    python: PathBuf,
}

#[derive(Deserialize)]
pub(crate) struct Solved {
    pub(crate) value: Option<f64>,
    pub(crate) states: usize,
    pub(crate) build_seconds: f64,
    pub(crate) solve_seconds: Option<f64>,
    pub(crate) peak_bytes: u64,
}

impl Storm {
    /// Uses `python`, or else installs stormpy in a virtual environment under `target/`.
    pub(crate) fn find(python: Option<PathBuf>) -> Result<Self> {
        let environment = crate::root().join("target/storm");
        let is_own = python.is_none();
        let python = python.unwrap_or_else(|| environment.join("bin/python"));
        let import = || output(Command::new(&python).args(["-c", "import stormpy"]));
        if is_own && import().is_err() {
            output(Command::new("python3").args(["-m", "venv"]).arg(&environment))?;
            let requirements = crate::root().join("xtask/storm/requirements.txt");
            output(Command::new(&python).args(["-m", "pip", "install", "-r"]).arg(requirements))?;
        }
        import()?;
        Ok(Self { python })
    }

    pub(crate) fn solve(&self, model: &Path) -> Result<Solved> {
        self.run(model, &[])
    }

    pub(crate) fn build(&self, model: &Path) -> Result<Solved> {
        self.run(model, &["--build-only"])
    }

    fn run(&self, model: &Path, flags: &[&str]) -> Result<Solved> {
        let script = crate::root().join("xtask/storm/solve.py");
        Ok(serde_json::from_slice(&output(
            Command::new(&self.python).arg(script).arg(model).args(flags),
        )?)?)
    }
}

fn output(command: &mut Command) -> Result<Vec<u8>> {
    let program = command.get_program().display().to_string();
    let output = command.output().with_context(|| format!("cannot run {program}"))?;
    let log = String::from_utf8_lossy(&output.stderr);
    ensure!(output.status.success(), "{program} failed: {}", log.lines().last().unwrap_or(""));
    Ok(output.stdout)
}
