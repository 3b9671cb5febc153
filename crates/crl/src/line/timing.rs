//! From the fields of a step to its [`Time`].

use unicode_normalization::UnicodeNormalization;

use super::file::StepEntry;
use super::findings::{FieldRef, Findings, Owner};
use super::model::Line;
use super::names;
use super::phases::{MAX_SCV, MIN_SCV};
use super::time::{Time, rounded};

/// How far, in proportion, a mean that is given beside a range may be from that range's own. More
/// would forgive coarser rounding, and hide more slips.
const MEAN_TOLERANCE: f64 = 1e-3;
/// The same for two statements of a standard deviation, which people round more.
const SPREAD_TOLERANCE: f64 = 0.02;

#[derive(Clone, Copy, PartialEq)]
enum Family {
    Constant,
    Exponential,
    Gamma,
    Lognormal,
    Uniform,
    Triangular,
}

/// Each family's name, then its other spellings.
const SPELLINGS: [(Family, &[&str]); 6] = [
    (Family::Constant, &["constant", "const", "deterministic", "det", "fixed"]),
    (Family::Exponential, &["exponential", "exp", "expo", "expon", "negexp"]),
    (Family::Gamma, &["gamma", "gamm", "gam"]),
    (Family::Lognormal, &["lognormal", "lognorm", "logn", "lnorm"]),
    (Family::Uniform, &["uniform", "unif", "uni"]),
    (Family::Triangular, &["triangular", "triangle", "triang", "tria", "tri"]),
];

/// A field, and what is wrong with it.
type Refusal = (&'static str, String);

/// The step's time. If that is faulty, the faults are recorded and any time is returned.
pub(super) fn resolve(entry: &StepEntry, owner: Owner, findings: &mut Findings) -> Time {
    let faults = findings.fault_count();
    check_numbers(entry, owner, findings);
    let stand_in = Time::Exponential { mean: 1.0 };
    if findings.fault_count() > faults || findings.is_full() {
        return stand_in;
    }
    match time_of(entry) {
        Ok(time) => {
            if let Some((field, message)) = caveat(entry, time) {
                findings.assume(FieldRef(owner, field), message);
            }
            time
        }
        Err((field, message)) => {
            findings.fault(FieldRef(owner, field), message);
            stand_in
        }
    }
}

fn check_numbers(entry: &StepEntry, owner: Owner, findings: &mut Findings) {
    for (field, number) in [("rate", entry.rate), ("time", entry.time), ("max", entry.max)] {
        if let Some(number) = number {
            findings.positive(FieldRef(owner, field), number);
        }
    }
    for (field, number, most) in [
        ("scv", entry.scv, MAX_SCV),
        ("cv", entry.cv, MAX_SCV.sqrt()),
        ("sd", entry.sd, f64::MAX),
        ("min", entry.min, f64::MAX),
        ("mode", entry.mode, f64::MAX),
    ] {
        if let Some(number) = number.filter(|number| !(0.0..=most).contains(number)) {
            let range = if most < f64::MAX { format!("0 to {most}") } else { "0 up".to_owned() };
            let message = format!("the {field} must be a number from {range}, not {number}");
            findings.fault(FieldRef(owner, field), message);
        }
    }
}

pub(crate) fn time_of(entry: &StepEntry) -> Result<Time, Refusal> {
    let family = entry.distribution.as_ref().map(|word| family(word.as_str())).transpose()?;
    let time = match family {
        Some(family @ (Family::Uniform | Family::Triangular)) => from_range(entry, family)?,
        _ => from_moments(entry, family)?,
    };
    // Whatever else was said of the spread must be true of the result.
    for (field, given, scv) in spreads(entry, time.mean()) {
        if (scv.sqrt() - time.scv().sqrt()).abs() > SPREAD_TOLERANCE * time.scv().sqrt() {
            let message = format!(
                "the {field} of {given} is at odds with a time that is {time}; correct it or leave \
                 it out"
            );
            return Err((field, message));
        }
    }
    Ok(time)
}

/// Whether its distribution is given by a spread.
pub(crate) fn takes_spread(entry: &StepEntry) -> bool {
    matches!(family_of(entry), None | Some(Family::Gamma | Family::Lognormal))
}

/// Whether its distribution is given by a range.
pub(crate) fn takes_range(entry: &StepEntry) -> bool {
    matches!(family_of(entry), Some(Family::Uniform | Family::Triangular))
}

fn family_of(entry: &StepEntry) -> Option<Family> {
    family(entry.distribution.as_ref()?.as_str()).ok()
}

fn family(word: &str) -> Result<Family, Refusal> {
    let letters = word.nfkc().filter(|c| c.is_alphanumeric());
    let key: String = letters.flat_map(char::to_lowercase).collect();
    if let Some((family, _)) = SPELLINGS.iter().find(|(_, words)| words.contains(&key.as_str())) {
        return Ok(*family);
    }
    let known = SPELLINGS.map(|(_, words)| words[0]);
    let advice = match key.as_str() {
        "normal" | "norm" | "gauss" | "gaussian" => {
            "; a normal time could be negative, so use `gamma` or `lognormal` with the same sd"
                .into()
        }
        "erlang" => "; for k phases, use `gamma` with an scv of 1/k".into(),
        _ => names::hint(word, known.into_iter()),
    };
    let word: String = word.chars().take(40).collect();
    Err((
        "distribution",
        format!("the distribution `{word}` is none of {}{advice}", known.join(", ")),
    ))
}

fn given_mean(entry: &StepEntry) -> Result<Option<f64>, Refusal> {
    match (entry.rate, entry.time) {
        (Some(rate), Some(time)) if (rate * time - 1.0).abs() > 1e-6 => Err((
            "time",
            format!("the rate {rate} is not one over the time {time}; give only one of them"),
        )),
        (rate, time) => Ok(time.or(rate.map(f64::recip))),
    }
}

/// Each field that states the spread, with its number and the scv that this means.
fn spreads(entry: &StepEntry, mean: f64) -> impl Iterator<Item = (&'static str, f64, f64)> {
    let scv = entry.scv.map(|scv| ("scv", scv, scv));
    let cv = entry.cv.map(|cv| ("cv", cv, cv * cv));
    let sd = entry.sd.map(|sd| ("sd", sd, (sd / mean).powi(2)));
    [scv, cv, sd].into_iter().flatten()
}

/// The first of the fields that only a time with a range has.
fn range_field(entry: &StepEntry) -> Option<&'static str> {
    let fields = [("min", entry.min), ("max", entry.max), ("mode", entry.mode)];
    fields.into_iter().find_map(|(field, number)| number.and(Some(field)))
}

fn from_moments(entry: &StepEntry, family: Option<Family>) -> Result<Time, Refusal> {
    let mean = given_mean(entry)?;
    if let Some(field) = range_field(entry).filter(|_| family.is_some() || mean.is_none()) {
        return Err((field, format!("`{field}` needs the distribution `uniform` or `triangular`")));
    }
    let mean = mean.ok_or(("rate", "the step needs a rate or a time".to_owned()))?;
    let spread = spreads(entry, mean).next();
    if let Some((field, given, _)) = spread.filter(|&(.., scv)| scv > MAX_SCV) {
        let most = MAX_SCV.sqrt();
        return Err((field, format!("the {field} of {given} is over {most} times the mean time")));
    }
    Ok(match (family, spread.map(|(.., scv)| scv)) {
        (Some(Family::Exponential), _) | (None, None | Some(1.0)) => Time::Exponential { mean },
        (Some(Family::Constant), _) => Time::Constant { value: mean },
        // So small a spread is lost in the rounding of the mean.
        (_, Some(scv)) if scv.sqrt() < f64::EPSILON => Time::Constant { value: mean },
        (None, Some(scv)) if scv >= MIN_SCV => Time::PhaseType { mean, scv },
        (Some(Family::Lognormal), Some(scv)) => Time::Lognormal { mean, scv },
        (_, Some(scv)) => Time::Gamma { mean, scv },
        (Some(_), None) => {
            let message = "a gamma or lognormal time needs its `cv`, `sd` or `scv`";
            return Err(("distribution", message.into()));
        }
    })
}

fn from_range(entry: &StepEntry, family: Family) -> Result<Time, Refusal> {
    let (Some(min), Some(max)) = (entry.min, entry.max) else {
        return Err(("distribution", "a uniform or triangular time needs `min` and `max`".into()));
    };
    if min > max {
        return Err(("min", format!("the min {min} is above the max {max}")));
    }
    let mean = given_mean(entry)?;
    for (field, number) in [("time", mean.map(rounded)), ("mode", entry.mode)] {
        let range = rounded(min).min(min)..=rounded(max).max(max);
        if let Some(number) = number.filter(|number| !range.contains(number)) {
            return Err((
                field,
                format!("the {field} {number} is outside its range, {min} to {max}"),
            ));
        }
    }
    let time = match (family, entry.mode, mean) {
        (Family::Uniform, Some(_), _) => {
            return Err(("mode", "a uniform time has no `mode`".into()));
        }
        _ if min == max => Time::Constant { value: min },
        (Family::Uniform, ..) => Time::Uniform { min, max },
        (_, Some(mode), _) => Time::Triangular { min, mode: mode.clamp(min, max), max },
        (_, None, Some(mean)) => {
            Time::Triangular { min, mode: (3.0 * mean - min - max).clamp(min, max), max }
        }
        (_, None, None) => Time::Triangular { min, mode: (min + max) / 2.0, max },
    };
    let Some(mean) = mean.filter(|mean| (mean / time.mean() - 1.0).abs() > MEAN_TOLERANCE) else {
        return Ok(time);
    };
    let (mean, actual) = (rounded(mean), rounded(time.mean()));
    let message = if family == Family::Triangular && entry.mode.is_none() {
        let (least, most) = (rounded((2.0 * min + max) / 3.0), rounded((min + 2.0 * max) / 3.0));
        format!(
            "a triangular time from {min} to {max} has a mean from {least} to {most}, not {mean}; \
             if {mean} is the most likely time, give it as `mode`"
        )
    } else {
        format!("a time that is {time} has the mean {actual}, not {mean}")
    };
    Err(("time", message))
}

impl Line {
    /// Whether every step is given by a `rate` without a unit, as in the paper.
    pub fn has_only_bare_rates(&self) -> bool {
        self.time_unit().is_none() && self.0.file.steps().all(|entry| entry.rate.is_some())
    }

    /// The steps that are exponential only because nothing is said of their spread.
    pub fn steps_without_spread(&self) -> impl Iterator<Item = usize> {
        let entries = self.0.file.steps();
        let is_silent = |entry: &StepEntry| {
            entry.distribution.is_none() && spreads(entry, 1.0).next().is_none()
        };
        entries.enumerate().filter(move |(_, entry)| is_silent(entry)).map(|(step, _)| step)
    }
}

/// Where the time may not be the one that was meant.
fn caveat(entry: &StepEntry, time: Time) -> Option<(&'static str, String)> {
    if entry.distribution.is_none() {
        let field = range_field(entry)?;
        let message =
            format!("`{field}` is not used without the distribution `uniform` or `triangular`");
        return Some((field, message));
    }
    let Time::Triangular { min, mode, max } = time else { return None };
    if entry.mode.is_some() || (mode - time.mean()).abs() <= 1e-6 * (max - min) {
        return None;
    }
    let (mean, mode) = (rounded(time.mean()), rounded(mode));
    let message = format!(
        "the time {mean} is the mean, which puts the triangle's peak at {mode}; if {mean} is the \
         most likely time, give it as `mode`"
    );
    Some(("time", message))
}
