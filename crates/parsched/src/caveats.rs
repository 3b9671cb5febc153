//! What a model's figures take for granted, and what they leave out.

use parsched_crl::{Line, Step};
use parsched_text::{Bearing, Fault};
use serde::Serialize;

use crate::error::located;
use crate::model::Model;
use crate::times;

/// The text shows this many of each kind, so that the headline stays on the screen.
const MAX_SHOWN: usize = 12;

/// How a model may differ from the plant. Each sentence stands beside the headline of a result.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Caveats {
    /// What the input says, and the model lacks.
    pub left_out: Vec<String>,
    /// What the model guesses, where the input is silent or unclear.
    pub assumptions: Vec<String>,
    /// The cells of a line that were given other values than the input has.
    pub changes: Vec<String>,
}

impl Caveats {
    pub(crate) fn of(model: &Model) -> Self {
        let of_input = |bearing| {
            model
                .remarks()
                .iter()
                .filter(move |remark| remark.bearing == Some(bearing))
                .map(sentence)
        };
        Self {
            left_out: of_input(Bearing::LeftOut).collect(),
            assumptions: of_input(Bearing::Assumed).chain(Self::of_behaviour(model)).collect(),
            changes: model.changes().to_vec(),
        }
    }

    /// The assumptions that follow from the line itself, whatever file it came from.
    pub(crate) fn of_behaviour(model: &Model) -> Vec<String> {
        model.line().map(behaviour).unwrap_or_default()
    }

    /// Whether a warning is one of the model's caveats.
    pub(crate) fn repeats(model: &Model, warning: &str) -> bool {
        let mut bearing = model.remarks().iter().filter(|remark| remark.bearing.is_some());
        bearing.any(|remark| located(model.name(), remark) == warning)
            || model.line().and_then(times::spread_note).is_some_and(|note| note == warning)
    }

    /// The warnings of `model`, without the caveats that are not among these.
    pub(crate) fn warnings_that_hold(&self, model: &Model) -> impl Iterator<Item = String> {
        let holds = |remark: &&Fault| {
            remark.bearing.is_none()
                || self.left_out.iter().chain(&self.assumptions).any(|own| *own == sentence(remark))
        };
        model.remarks().iter().filter(holds).map(|remark| located(model.name(), remark))
    }

    pub(crate) fn labelled(&self) -> Vec<(String, Vec<String>)> {
        vec![
            ("Changed".into(), self.changes.clone()),
            ("Left out".into(), self.left_out.clone()),
            ("Assumed".into(), self.assumptions.clone()),
        ]
    }

    /// For the table that holds the headline.
    pub(crate) fn rows(&self) -> Vec<[String; 2]> {
        let mut rows = Vec::new();
        for (mut label, mut sentences) in self.labelled() {
            if sentences.len() > MAX_SHOWN + 1 {
                let more = sentences.split_off(MAX_SHOWN).len();
                sentences.push(format!("And {more} more, which --json and the report list."));
            }
            rows.extend(sentences.into_iter().map(|text| [std::mem::take(&mut label), text]));
        }
        rows
    }
}

/// "Column `Shift` is not used (line 1)."
fn sentence(remark: &Fault) -> String {
    let mut letters = remark.message.chars();
    let text: String =
        letters.next().iter().flat_map(|first| first.to_uppercase()).chain(letters).collect();
    remark.position().map_or_else(|| format!("{text}."), |position| format!("{text} ({position})."))
}

fn behaviour(line: &Line) -> Vec<String> {
    let steps = line.steps();
    let has_handling_times = (0..steps.len()).any(|step| line.has_handling_times(step));
    let batches = steps.iter().filter(|step| step.equipment.batch > 1);
    let share_a_station =
        |one: &Step| batches.clone().filter(|other| other.station == one.station).count() > 1;
    let waits_outside = (0..line.products().len()).any(|product| line.waits_outside(product));
    let sentences = [
        (line.has_arrivals(), "Arrivals are taken to be Poisson."),
        (waits_outside, "A job that waits outside counts as in the line, and in the cycle time."),
        (line.has_preemption(), "An interrupted service resumes where it stopped, at no cost."),
        (
            has_handling_times && !line.handling_time(1.0).is_held_by_net(),
            "The times to set up, load, unload, travel and handle are taken as constant.",
        ),
        (batches.clone().any(share_a_station), "A batch holds jobs of one step of one product."),
        (
            line.least_cap() > 1,
            "Under any policy or baseline, a batch starts below its least if the line \
             would otherwise lock up.",
        ),
        (
            steps.iter().any(|step| step.outcomes.len() > 1 && is_fetched(line, step)),
            "Where chance decides a job's way, a robot is sent for it only once it is \
             done, and scrap leaves without one.",
        ),
    ];
    let that_apply =
        sentences.into_iter().filter(|sentence| sentence.0).map(|(_, words)| words.to_owned());
    [times::spread_note(line), times::phase_type_note(line)]
        .into_iter()
        .flatten()
        .chain(that_apply)
        .collect()
}

fn is_fetched(line: &Line, step: &Step) -> bool {
    let has_robot = |step: &Step| step.equipment.moved_by.is_some();
    step.next.iter().any(|&next| has_robot(&line.steps()[next]))
        || (has_robot(step) && step.outcomes.iter().any(|way| way.may_end))
}
