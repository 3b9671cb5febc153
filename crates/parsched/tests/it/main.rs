//! Tests of the command, run as a user would.

mod bad_input;
mod cards;
mod cells;
mod controller;
mod decide;
mod demand;
mod faults;
#[cfg(unix)]
mod files;
mod follow_cards;
mod library;
mod lines;
mod nets;
mod outputs;
mod plants;
#[cfg(unix)]
mod signals;
mod sizing;
mod stored;
mod sweeps;
mod workbooks;

use std::fs;
use std::io::Write;
use std::process::{Command, Output, Stdio};

use serde_json::Value;
use tempfile::TempDir;

const FIXTURES: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/../../fixtures/");

/// An empty folder to work in. In a command line, `@` stands for the folder of the fixtures.
struct Desk(TempDir);

impl Desk {
    fn new() -> Self {
        Self(TempDir::new().unwrap())
    }

    fn write(&self, name: &str, content: impl AsRef<[u8]>) -> &Self {
        fs::write(self.0.path().join(name), content).unwrap();
        self
    }

    fn read(&self, name: &str) -> String {
        fs::read_to_string(self.0.path().join(name)).unwrap()
    }

    fn files(&self) -> Vec<String> {
        let entries = fs::read_dir(self.0.path()).unwrap();
        let mut names: Vec<_> =
            entries.map(|entry| entry.unwrap().file_name().into_string().unwrap()).collect();
        names.sort();
        names
    }

    fn command(&self, line: &str) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_parsched"));
        command.args(line.split(' ').map(|word| word.replace('@', FIXTURES))).current_dir(&self.0);
        command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
        command
    }

    /// Runs a script of the shell, in which `parsched` is the command, and returns its exit status.
    #[cfg(unix)]
    fn shell(&self, script: &str) -> Option<i32> {
        let script = script.replace("parsched", "\"$0\"").replace('@', "\"$1\"");
        let mut shell = Command::new("sh");
        shell.args(["-c", &script, env!("CARGO_BIN_EXE_parsched"), FIXTURES]).current_dir(&self.0);
        shell.output().unwrap().status.code()
    }

    fn feed(&self, line: &str, input: &[u8]) -> Output {
        let mut child = self.command(line).spawn().unwrap();
        let mut stdin = child.stdin.take().unwrap();
        // Writing beside the reading keeps a long exchange from filling both pipes.
        std::thread::scope(|scope| {
            scope.spawn(move || stdin.write_all(input).unwrap());
            child.wait_with_output().unwrap()
        })
    }

    /// What `decide` answers to each line of `input`.
    #[track_caller]
    fn replies(&self, line: &str, input: &[u8]) -> Vec<Value> {
        let output = self.feed(line, input);
        assert!(output.status.success(), "{line}: {}", String::from_utf8_lossy(&output.stderr));
        let replies = String::from_utf8(output.stdout).unwrap();
        replies.lines().map(|reply| reply.parse().unwrap()).collect()
    }

    #[track_caller]
    fn text(&self, line: &str) -> String {
        let output = self.feed(line, b"");
        assert!(output.status.success(), "{line}: {}", String::from_utf8_lossy(&output.stderr));
        String::from_utf8(output.stdout).unwrap()
    }

    #[track_caller]
    fn json(&self, line: &str) -> Value {
        serde_json::from_str(&self.text(&format!("{line} --json"))).unwrap()
    }

    /// The command ends with `code`, prints no result, and says all of `causes`.
    #[track_caller]
    fn refuses(&self, line: &str, code: i32, causes: &[&str]) {
        let output = self.feed(line, b"");
        let said = String::from_utf8_lossy(&output.stderr);
        assert_eq!((output.status.code(), output.stdout.len()), (Some(code), 0), "{line}: {said}");
        causes
            .iter()
            .for_each(|cause| assert!(said.contains(cause), "{line}: no `{cause}` in {said}"));
    }
}

#[track_caller]
fn assert_near(found: &Value, expected: f64, tolerance: f64) {
    assert!((found.as_f64().unwrap() - expected).abs() <= tolerance, "{found} is not {expected}");
}

fn transitions(reply: &Value) -> Vec<&str> {
    reply["actions"]
        .as_array()
        .unwrap()
        .iter()
        .map(|action| action["transition"].as_str().unwrap())
        .collect()
}

fn value(estimate: &Value) -> f64 {
    estimate["value"].as_f64().unwrap()
}
