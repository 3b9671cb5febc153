//! A policy at work: states in, actions out, as types or as JSON Lines.

mod decision;
mod entries;
mod equipment;
mod jobs;
mod queues;
mod state;

use std::io::{self, BufRead, Read, Write};

pub use decision::{Action, ActionKind, After, Decision, Interrupt, LineAction};
pub use equipment::{Crew, Doing, EquipmentState, Operation};
pub use jobs::{Job, Jobs, ListedJobs};
use serde::{Deserialize, Serialize};
use serde_json::Value;
use state::Resolved;
pub use state::State;

use crate::error::{Error, ErrorKind};
use crate::json::to_line;
use crate::options::Options;
use crate::policy::Policy;

/// The longest line of input, in bytes.
const MAX_LINE: u64 = 4 << 20;

/// Answers states with actions. It remembers nothing of the floor between calls.
#[derive(Clone, Debug)]
pub struct Controller {
    engine: parsched_engine::Controller,
    lines_answered: u64,
}

/// A line of output, which echoes the caller's tag.
#[derive(Serialize)]
struct Reply<T> {
    #[serde(flatten)]
    body: T,
    #[serde(skip_serializing_if = "Option::is_none")]
    id: Option<Value>,
}

#[derive(Serialize)]
struct Refusal {
    error: String,
    line: u64,
}

impl Controller {
    /// Of the options only the seed matters, and only to a policy that chooses at random.
    pub fn new(policy: &Policy, options: &Options) -> Self {
        let engine = parsched_engine::Controller::new(policy.file(), options.seed);
        Self { engine, lines_answered: 0 }
    }

    /// The actions to take now. They never break the supervisor or the cap.
    ///
    /// # Errors
    /// The state has a name that the model lacks, or is one that the model cannot be in.
    pub fn decide(&mut self, state: &State) -> Result<Decision<'_>, Error> {
        let resolved = state.resolve(self.engine.model()).map_err(refused)?;
        let decision = match &resolved {
            Resolved::Jobs(jobs, queues) => {
                self.engine.decide_waited(jobs, &state.waited(queues.as_ref()))
            }
            Resolved::Marking(marking) => self.engine.decide(marking),
        };
        Ok(Decision::new(self.engine.model(), resolved, &decision.map_err(refused)?))
    }

    /// Answers a state in JSON with a decision or an error in JSON, on one line.
    pub fn answer(&mut self, line: &[u8]) -> String {
        let line = line.strip_prefix("\u{feff}".as_bytes()).unwrap_or(line).trim_ascii();
        if !line.starts_with(b"{") {
            return self.refuse("expected a JSON object with `jobs` or `marking`", None);
        }
        let mut state: State = match serde_json::from_slice(line) {
            Ok(state) => state,
            Err(why) => return self.refuse(why, id_of(line)),
        };
        let id = state.id.take();
        let reply = match self.decide(&state) {
            Ok(body) => to_line(&Reply { body, id }),
            Err(why) => return self.refuse(why, id),
        };
        self.lines_answered += 1;
        reply
    }

    /// [Answers](Self::answer) each line of `input` at once, until it ends. A line may have 4 MiB.
    pub fn serve(&mut self, mut input: impl BufRead, mut output: impl Write) -> io::Result<()> {
        let mut line = Vec::new();
        loop {
            line.clear();
            let mut reply = match (&mut input).take(MAX_LINE).read_until(b'\n', &mut line)? as u64 {
                0 => return Ok(()),
                MAX_LINE if !line.ends_with(b"\n") => {
                    input.skip_until(b'\n')?;
                    self.refuse(format!("the line is longer than {MAX_LINE} bytes"), None)
                }
                _ => self.answer(&line),
            };
            reply.push('\n');
            output.write_all(reply.as_bytes())?;
            output.flush()?;
        }
    }

    fn refuse(&mut self, cause: impl ToString, id: Option<Value>) -> String {
        self.lines_answered += 1;
        to_line(&Reply {
            body: Refusal { error: cause.to_string(), line: self.lines_answered },
            id,
        })
    }
}

fn refused(cause: impl ToString) -> Error {
    Error::new(ErrorKind::Input, cause)
}

/// The tag of a line that is no state, if it can be read.
fn id_of(line: &[u8]) -> Option<Value> {
    #[derive(Deserialize)]
    struct Tagged {
        id: Option<Value>,
    }
    serde_json::from_slice::<Tagged>(line).ok()?.id
}
