//! Checking that batches fit their stations, and that least batches can fill.

use parsched_text::Fault;

use super::file::StepEntry;
use super::findings::{FieldRef, Findings, Owner};
use super::model::{Line, Station, Step};

const MAX_BATCH: u32 = 1000;

/// The most and the fewest jobs of a batch.
pub(super) fn sizes(entry: &StepEntry, owner: Owner, findings: &mut Findings) -> (u32, u32) {
    let (most, least) = (entry.batch.unwrap_or(1), entry.min_batch.unwrap_or(1));
    let (field, message) = if !(1..=MAX_BATCH).contains(&most) {
        ("batch", format!("a batch has 1 to {MAX_BATCH} jobs, not {most}"))
    } else if least == 0 {
        ("min_batch", "a batch has at least 1 job, so `min_batch` cannot be 0".to_owned())
    } else if least > most {
        (
            "min_batch",
            format!(
                "the `min_batch` of {least} is above the `batch` of {most}, the most jobs at once"
            ),
        )
    } else {
        return (most, least);
    };
    findings.fault(FieldRef(owner, field), message);
    (1, 1)
}

/// Jobs gather for a batch in the slots or the buffer. New ones need no buffer.
pub(super) fn check_room(
    step: &Step,
    is_fed: bool,
    station: &Station,
    owner: Owner,
    findings: &mut Findings,
) {
    let (batch, name) = (step.equipment.batch, &station.name);
    let room = match station.buffer {
        None if batch > station.slots => format!("which has slots for {}", station.slots),
        Some(places) if batch > places.max(1) && is_fed => {
            format!(
                "whose buffer, in which a batch gathers, holds {places}; give it a larger \
                 one, or `slots` for all its jobs"
            )
        }
        _ => return,
    };
    findings.fault(
        FieldRef(owner, "batch"),
        format!("a batch of {batch} is larger than `{name}`, {room}"),
    );
}

/// Refuses a mix under which no least batch fills. Returns the lowest cap under which they can, with
/// the fault of a lower one.
pub(super) fn least_cap(
    line: &Line,
    owners: &[Owner],
    findings: &mut Findings,
) -> Option<(u32, Fault)> {
    let steps = line.steps();
    let least = |step: usize| steps[step].equipment.min_batch;
    let largest = (0..steps.len())
        .rev()
        .filter(|&step| line.is_capped(steps[step].product))
        .max_by_key(|&step| least(step))
        .filter(|&at| least(at) > 1)?;
    let (mut cap, mut binding, mut cause) = (least(largest), largest, "");
    for (index, station) in line.stations().iter().enumerate() {
        let Some((jobs, step)) = held_under_mix(line, index) else { continue };
        // Jobs can also wait at earlier stations, as long as they leave a way past.
        let is_earlier = |&other: &usize| {
            let leads_here = |at: usize| {
                line.steps_at(index)
                    .any(|here| at < here && steps[at].product == steps[here].product)
            };
            other != index && line.steps_at(other).any(leads_here)
        };
        let aside =
            (0..line.stations().len()).filter(is_earlier).map(|at| line.stations()[at].slots - 1);
        let room = aside.fold(station.buffer.unwrap_or(station.slots), u32::saturating_add);
        if jobs > room {
            let message = format!(
                "the mix can never fill the least batch of {} at {}: in its order, {jobs} \
                 jobs must wait for `{}` at once, and there is room for {room}",
                least(step),
                steps[step].name,
                station.name
            );
            findings.fault(FieldRef(owners[step], "min_batch"), message);
        } else if jobs > cap {
            (cap, binding, cause) = (jobs, step, " in the order of the mix");
        }
    }
    let message = format!(
        "the least batch of {} at {} takes {cap} jobs in the line{cause}, so a lower \
             cap can never fill it",
        least(binding),
        steps[binding].name
    );
    Some((cap, findings.placed(FieldRef(owners[binding], "min_batch"), message)))
}

/// The jobs that wait at `station` when the first least batch fills, if they come in the order of the
/// mix, and that batch's step. Only products that come straight to it count, at their first visit.
fn held_under_mix(line: &Line, station: usize) -> Option<(u32, usize)> {
    let steps = line.steps();
    let first_visit = |&product: &usize| {
        let route = line.products()[product].steps.clone();
        let mut step = route
            .clone()
            .filter(|&step| steps[step].first)
            .try_fold(None, |only, step| only.is_none().then_some(Some(step)))??;
        for _ in route {
            if steps[step].station == station {
                return (steps[step].equipment.min_batch > 1).then_some(step);
            }
            let [next] = steps[step].next[..] else { break };
            step = next;
        }
        None
    };
    let arrivals: Vec<_> = line.turns().iter().filter_map(first_visit).collect();
    let mut waiting = vec![0; steps.len()];
    (1..).zip(arrivals.into_iter().cycle()).find(|&(_, step)| {
        waiting[step] += 1;
        waiting[step] == steps[step].equipment.min_batch
    })
}

impl Line {
    /// The lowest cap on jobs under which every least batch can fill; 1 if there is none.
    pub fn least_cap(&self) -> u32 {
        self.0.least_cap.as_ref().map_or(1, |(cap, _)| *cap)
    }

    /// Checks a cap on jobs.
    ///
    /// # Errors
    /// It is below the [least](Self::least_cap), and the fault has the place of the batch; or it would have
    /// to hold back jobs that [enter as they arrive](Step::takes_arrivals).
    pub fn check_cap(&self, cap: u32) -> Result<(), Fault> {
        let uncapped = (0..self.products().len()).find(|&product| !self.is_capped(product));
        if let Some(product) = uncapped.filter(|_| !self.has_jobs_at_hand()) {
            let first = &self.steps()[self.products()[product].steps.start];
            return Err(Fault::new(format!(
                "a cap on jobs cannot hold arrivals back from `{}`, which has unlimited room; leave the cap out, or give that station `slots`",
                self.stations()[first.station].name
            )));
        }
        match &self.0.least_cap {
            Some((least, fault)) if cap < *least => Err(fault.clone()),
            _ => Ok(()),
        }
    }
}
