//! What the twin tells `decide`.

use parsched_testkit::RESOURCES;
use serde_json::{Value, json};

use super::{Job, Twin};

impl Twin<'_> {
    /// The input of `decide`; `with_times` for FIFO.
    pub(in crate::cells) fn state(&self, with_times: bool) -> Value {
        let waited = |since: f64| if with_times { self.now - since } else { 0.0 };
        let mut state = json!({"jobs": {}, "operations": [], "set_up_for": {}, "robots": {}});
        for step in 0..self.cell.steps.len() {
            let list = |jobs: &[Job], is_done: bool| -> Value {
                let entry = |job: &Job| json!({"waited": waited(job.since), "bound_for": is_done.then(|| self.bound_for(step, job.has_failed)).flatten()});
                jobs.iter().filter(|job| job.step == step).map(entry).collect()
            };
            let served = self
                .servers
                .iter()
                .filter(|server| !server.doing.is_empty() && server.step == step);
            let down: usize =
                served.clone().filter(|server| server.is_down).map(|server| server.jobs).sum();
            let in_service: usize = served.map(|server| server.jobs).sum();
            state["jobs"][format!("s{step}")] = json!({"waiting": list(&self.waiting, false), "done": list(&self.done, true), "in_service": in_service, "down": down});
        }
        let push = |list: &mut Value, entry: Value| match list.as_array_mut() {
            Some(list) => list.push(entry),
            None => *list = json!([entry]),
        };
        for server in &self.servers {
            let (step, with) = (
                format!("s{}", server.step),
                Vec::from_iter(server.crew.iter().map(|&at| RESOURCES[at])),
            );
            if !server.doing.is_empty() {
                push(
                    &mut state["operations"],
                    json!({"doing": server.doing, "step": step, "jobs": server.jobs, "with": with, "down": server.is_down}),
                );
            } else if server.blocked_by > 0 && self.cell.steps[server.step].batch > 1 {
                push(
                    &mut state["operations"],
                    json!({"doing": "blocked", "step": step, "jobs": server.blocked_by}),
                );
            } else if server.blocked_by == 0 && self.has_setups[server.station] {
                push(
                    &mut state["set_up_for"][format!("M{}", server.station)],
                    json!(format!("f{}", server.family)),
                );
            }
        }
        for robot in &self.robots {
            let [from, step] =
                [robot.from, robot.to].map(|step| step.map(|step| format!("s{step}")));
            let bound_for = robot.from.and_then(|from| self.bound_for(from, robot.is_for_failed));
            match robot.doing {
                "" => push(&mut state["robots"][format!("R{}", robot.kind)], json!(robot.spot)),
                doing => push(
                    &mut state["operations"],
                    json!({"doing": doing, "from": from, "step": step, "bound_for": bound_for}),
                ),
            }
        }
        state["turn"] = json!(self.cell.has_mix.then_some(self.turn + 1));
        state["released"] = self.released.iter().map(|&since| waited(since)).collect();
        state
    }

    /// Only where rework makes done jobs differ.
    fn bound_for(&self, step: usize, has_failed: bool) -> Option<String> {
        let to = self.cell.steps[step].failures.flatten()?;
        let to = if has_failed { Some(to) } else { self.cell.next(step) };
        Some(to.map_or("end".into(), |to| format!("s{to}")))
    }
}
