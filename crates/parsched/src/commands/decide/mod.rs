//! `parsched decide`: one line of JSON out for each line in.

mod reply;
mod request;

use std::io::{self, BufRead, Read};
use std::path::PathBuf;

use parsched_engine::Controller;
use reply::Reply;
use request::State;

use crate::failure::Failure;
use crate::load;
use crate::terminal::Terminal;

const EXAMPLES: &str = r#"Each line of input is a state. What it leaves out is empty:
  {"jobs": {"stage 1": {"done": 1}, "stage 3": {"waiting": 1, "in_service": 0}}}
  {"marking": {"p1": 1, "p7": 1}, "id": 17}
A line with a mix also needs "turn", from 1. Each line of output has "actions" or "error".

Example:
  echo '{"jobs": {}}' | parsched decide policy.ron"#;

/// The longest line of input, in bytes.
const MAX_LINE: u64 = 4 << 20;

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub(crate) struct Arguments {
    /// A policy that `optimize -o` saved
    policy: PathBuf,
}

pub(crate) fn run(args: &Arguments, terminal: &Terminal) -> Result<(), Failure> {
    let mut controller =
        Controller::new(&load::policy(&args.policy, terminal)?, terminal.common.seed);
    let unreadable = |cause: io::Error| Failure::input(format!("cannot read the input: {cause}"));
    let (mut input, mut line) = (io::stdin().lock(), Vec::new());
    for number in 1_u64.. {
        line.clear();
        let length =
            (&mut input).take(MAX_LINE).read_until(b'\n', &mut line).map_err(unreadable)?;
        let result = match length as u64 {
            0 => break,
            MAX_LINE if !line.ends_with(b"\n") => {
                input.skip_until(b'\n').map_err(unreadable)?;
                Err(format!("the line is longer than {MAX_LINE} bytes"))
            }
            _ => answer(&mut controller, &line),
        };
        let reply = result.unwrap_or_else(|cause| Reply::error(cause, number, request::id(&line)));
        terminal.write(&reply.to_line())?;
    }
    Ok(())
}

fn answer<'a>(controller: &'a mut Controller, line: &[u8]) -> Result<Reply<'a>, String> {
    let (state, id) = request::read(controller.model(), line)?;
    let decision = match &state {
        State::Jobs(jobs) => controller.decide_jobs(jobs),
        State::Marking(marking) => controller.decide(marking),
    };
    Ok(Reply::new(controller.model(), &state, &decision.map_err(|why| why.to_string())?, id))
}
