//! Which stations can interrupt a service.

use super::findings::{FieldRef, Findings, Owner};
use super::model::{Line, Station};

/// Every timed transition of the net has arcs for each such step.
const MAX_INTERRUPTIBLE: usize = 200;

impl Line {
    /// Whether some step is done at a station that [preempts](Station::preempts).
    pub fn has_preemption(&self) -> bool {
        (0..self.steps().len()).any(|step| self.is_interruptible(step))
    }

    /// Whether the station of `step` [preempts](Station::preempts).
    pub fn is_interruptible(&self, step: usize) -> bool {
        self.stations()[self.steps()[step].station].preempts
    }
}

/// `owners` are those of the stations.
pub(super) fn check(line: &Line, owners: &[Owner], findings: &mut Findings) {
    let mut interruptible = 0;
    for (index, station) in
        line.stations().iter().enumerate().filter(|(_, station)| station.preempts)
    {
        let (before, steps) = (interruptible, line.steps_at(index));
        interruptible += steps.clone().count();
        let is_fetched =
            |step: usize| line.allocation().steps()[step].next != line.steps()[step].next;
        let cause = if station.buffer.is_some_and(|places| places != Station::UNLIMITED) {
            "an interrupted job may find its `buffer` full; give it `slots`, which its jobs keep"
                .to_owned()
        } else if let Some(step) =
            steps.clone().find(|&step| !line.steps()[step].equipment.is_one_run())
        {
            format!(
                "{} has a set-up, a batch, a resource, a load or an unload, which cannot be interrupted",
                line.steps()[step].name
            )
        } else if let Some(step) = steps.clone().find(|&step| is_fetched(step)) {
            format!("a robot may be waiting for the job at {}", line.steps()[step].name)
        } else if before <= MAX_INTERRUPTIBLE && interruptible > MAX_INTERRUPTIBLE {
            format!("at most {MAX_INTERRUPTIBLE} steps of a line may be at stations that do")
        } else {
            continue;
        };
        findings.fault(
            FieldRef(owners[index], "preempt"),
            format!("`{}` cannot preempt: {cause}", station.name),
        );
    }
}
