//! `parsched decide`: one line of JSON out for each line in.

mod request;

use std::io::{self, BufRead, Read};
use std::path::PathBuf;

use parsched_crl::{LineNet, Role};
use parsched_engine::{Controller, Decision, Model};
use parsched_net::TransitionId;
use request::State;
use serde_json::{Map, Value, json};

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
        let mut reply = result.unwrap_or_else(|cause| json!({"error": cause, "line": number}));
        if let Some(id) = request::id(&line) {
            reply["id"] = id;
        }
        terminal.write(&format!("{reply}\n"))?;
    }
    Ok(())
}

fn answer(controller: &mut Controller, line: &[u8]) -> Result<Value, String> {
    let state = request::state(controller.model(), line)?;
    let decision = match &state {
        State::Jobs(jobs) => controller.decide_jobs(jobs),
        State::Marking(marking) => controller.decide(marking),
    };
    let (model, decision) = (controller.model(), decision.map_err(|why| why.to_string())?);
    let actions: Vec<_> = decision.actions.iter().map(|&id| action(model, id)).collect();
    let after = match (state, model.line()) {
        (State::Jobs(_), Some(line)) => jobs_after(line, &decision),
        _ => {
            let net = model.net();
            let marked = net.place_ids().filter(|&place| decision.marking[place] > 0);
            let tokens =
                marked.map(|place| (net[place].name.clone(), decision.marking[place].into()));
            json!({"marking": tokens.collect::<Map<_, _>>()})
        }
    };
    let mut reply = json!({"actions": actions, "after": after});
    if decision.awaits_chance {
        reply["awaits_chance"] = true.into();
    }
    Ok(reply)
}

fn action(model: &Model, id: TransitionId) -> Value {
    let transition = &model.net()[id];
    let mut action = json!({"transition": transition.name, "text": transition.words()});
    if let Some(model) = model.line() {
        let (line, role) = (model.line(), model.role(id));
        let step = &line.steps()[role.step()];
        action["action"] = match role {
            Role::Load { .. } => "load".into(),
            Role::Move { .. } => "move".into(),
            _ => "start".into(),
        };
        if let Role::Move { from, .. } = role {
            action["from"] = line.steps()[from].name.as_str().into();
        }
        action["step"] = step.name.as_str().into();
        action["station"] = line.stations()[step.station].name.as_str().into();
        action["product"] = line.products()[step.product].name.as_str().into();
    }
    action
}

fn jobs_after(model: &LineNet, decision: &Decision) -> Value {
    let state = model.jobs_at(&decision.marking);
    let steps = model.line().steps().iter().zip(&state.jobs);
    let jobs = steps.filter(|(_, jobs)| **jobs != Default::default()).map(|(step, jobs)| {
        let jobs =
            json!({"waiting": jobs.waiting, "in_service": jobs.in_service, "done": jobs.done});
        (step.name.clone(), jobs)
    });
    let mut after = json!({"jobs": jobs.collect::<Map<_, _>>()});
    if !model.turns().is_empty() {
        after["turn"] = (state.turn + 1).into();
    }
    after
}
