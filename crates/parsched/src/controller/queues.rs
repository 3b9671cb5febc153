//! The jobs of a state that lists them, by the place of the net that they are in.

use std::collections::BTreeMap;

use parsched_crl::{LineNet, LineState, Role, Step};
use parsched_net::{PlaceId, TransitionId};

use super::jobs::{GivenJobs, Group, Job};

/// The most jobs of a state with lists, since its answer lists even those that it only counts.
const MAX_LISTED: u64 = 1_000_000;

/// In each place, the job that has waited longest comes first.
#[derive(Default)]
pub(super) struct Queues(BTreeMap<PlaceId, Vec<Job>>);

impl Queues {
    /// Reads the jobs at each step, and enters their outcomes in `state`.
    pub(super) fn new(
        model: &LineNet,
        steps: &[&GivenJobs],
        outside: &[(usize, &Group)],
        state: &mut LineState,
    ) -> Result<Self, String> {
        let counts = state.jobs.iter().map(|jobs| u64::from(jobs.waiting) + u64::from(jobs.done));
        if counts.chain(state.outside.values().map(|&jobs| jobs.into())).sum::<u64>() > MAX_LISTED {
            return Err(format!("a state with lists may have at most {MAX_LISTED} jobs"));
        }
        let mut queues = Self::default();
        // The line itself refuses jobs where it has no place for them.
        for (index, (given, nodes)) in steps.iter().zip(model.steps()).enumerate() {
            let step = &model.line().steps()[index];
            for job in given.waiting.to_list() {
                if job.bound_for.is_some() {
                    return Err(format!(
                        "a job that is waiting for `{}` has no `bound_for` yet",
                        step.name
                    ));
                }
                queues.add(nodes.waiting, job, step)?;
            }
            for job in given.done.to_list() {
                let mut place = nodes.done;
                if let Some(name) = &job.bound_for {
                    let outcome = outcome_named(model, step, name).ok_or_else(|| {
                        format!(
                            "no job that is done with `{}` can be bound for `{name}`{}",
                            step.name,
                            ways(model, step)
                        )
                    })?;
                    *state.outcomes.entry((index, outcome)).or_default() += 1;
                    place = nodes.done_by_outcome[outcome];
                } else if step.done_jobs_differ() {
                    return Err(outcome_missing(model, step));
                }
                queues.add(place, job, step)?;
            }
        }
        for &(product, given) in outside {
            let first = &model.line().steps()[model.line().products()[product].steps.start];
            for job in given.to_list() {
                if job.bound_for.is_some() {
                    return Err("a job that waits outside has no `bound_for` yet".into());
                }
                queues.add(model.outside(product), job, first)?;
            }
        }
        for jobs in queues.0.values_mut() {
            jobs.sort_by(|a, b| b.waited.total_cmp(&a.waited));
        }
        Ok(queues)
    }

    fn add(&mut self, place: Option<PlaceId>, job: Job, step: &Step) -> Result<(), String> {
        if !(job.waited >= 0.0 && job.waited.is_finite()) {
            return Err(format!("a job at `{}` cannot have waited {}", step.name, job.waited));
        }
        if let Some(place) = place {
            self.0.entry(place).or_default().push(job);
        }
        Ok(())
    }

    pub(super) fn waited(&self) -> Vec<(PlaceId, f64)> {
        self.0
            .iter()
            .flat_map(|(&place, jobs)| jobs.iter().map(move |job| (place, job.waited)))
            .collect()
    }

    /// Takes the actions, each on the job that has waited longest.
    pub(super) fn follow(&mut self, model: &LineNet, decision: &parsched_engine::Decision) {
        for waiting in decision.interrupted.iter().filter_map(|&step| model.steps()[step].waiting) {
            // An interrupted job has been at its step longer than any that waits there.
            let jobs = self.0.entry(waiting).or_default();
            jobs.insert(0, jobs.first().cloned().unwrap_or_default());
        }
        let mut taken = BTreeMap::<PlaceId, usize>::new();
        for &action in &decision.actions {
            let done =
                |step: usize| model.steps()[step].done_by_outcome[model.outcome_of(action)?];
            let (source, jobs) = match model.role(action) {
                Role::Start { step } => {
                    let begun = model.details(action).begins.map(|at| &model.operations()[at]);
                    (model.steps()[step].waiting, begun.map_or(1, |service| service.jobs))
                }
                Role::Move { from: step, .. }
                | Role::Exit { step }
                | Role::Pick { from: step, .. } => (done(step), 1),
                Role::Load { step } => (model.outside(model.line().steps()[step].product), 1),
                _ => (None, 0),
            };
            if let Some(place) = source {
                *taken.entry(place).or_default() += jobs as usize;
            }
            if let Some(place) = queue_joined(model, action) {
                self.0.entry(place).or_default().push(Job::default());
            }
        }
        for (place, count) in taken {
            self.0.entry(place).or_default().drain(..count);
        }
    }

    /// Removes the jobs in these places, and returns them with the longest wait first.
    pub(super) fn take(&mut self, places: impl IntoIterator<Item = PlaceId>) -> Vec<Job> {
        let mut jobs: Vec<_> =
            places.into_iter().filter_map(|place| self.0.remove(&place)).flatten().collect();
        jobs.sort_by(|a, b| b.waited.total_cmp(&a.waited));
        jobs
    }
}

/// The waiting place into which an action puts its job, if it does.
pub(super) fn queue_joined(model: &LineNet, action: TransitionId) -> Option<PlaceId> {
    let waiting = model.steps()[model.role(action).step()].waiting?;
    model.net()[action].outputs.iter().any(|arc| arc.place == waiting).then_some(waiting)
}

/// The word `end` gives way to a next step of that name, as it does in a table.
pub(super) fn outcome_named(model: &LineNet, step: &Step, name: &str) -> Option<usize> {
    let by_step = model.line().find_step(name).and_then(|next| step.outcome_bound_for(next));
    let may_end = step.outcomes.iter().position(|outcome| outcome.may_end && step.keeps(outcome));
    by_step.or(may_end.filter(|_| name == "end"))
}

/// The first name by which a state can give an outcome of `step`.
pub(super) fn name_of<'a>(model: &'a LineNet, step: &Step, outcome: usize) -> &'a str {
    let mut next = step.outcomes[outcome].next.iter();
    let named = next.find(|&&next| step.outcome_bound_for(next) == Some(outcome));
    named.map_or("end", |&next| &model.line().steps()[next].name)
}

pub(super) fn outcome_missing(model: &LineNet, step: &Step) -> String {
    format!(
        "chance decides where a job goes after `{}`, so list each job that is done there, as in \
         \"done\": [{{\"bound_for\": STEP}}]{}",
        step.name,
        ways(model, step)
    )
}

fn ways(model: &LineNet, step: &Step) -> String {
    let mut names: Vec<_> =
        step.next.iter().map(|&next| &*model.line().steps()[next].name).collect();
    if step.outcomes.iter().any(|outcome| outcome.may_end && step.keeps(outcome)) {
        names.push("end");
    }
    match names.is_empty() {
        true => "; it leaves the line when it finishes".into(),
        false => format!("; it can be bound for `{}`", names.join("` or `")),
    }
}
