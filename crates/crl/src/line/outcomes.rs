//! From a step's `next`, `yield` and `rework_to` to its outcomes.
//!
//! Steps are positions in the product's route.

use super::file::StepEntry;
use super::findings::{FieldRef, Findings, Owner};
use super::model::Outcome;
use super::names;
use super::time::rounded;

const MAX_ALTERNATIVES: usize = 20;
/// How far the shares under `next` may be from adding up to 1: enough for three times 33.3%.
pub(crate) const SHARE_TOLERANCE: f64 = 1.5e-3;
/// A share below this, other than 0, would make rates that the solvers cannot tell from none.
const MIN_SHARE: f64 = 1e-9;

/// Where an entry of `next` leads.
#[derive(Clone, Copy, PartialEq)]
enum Target {
    Step(usize),
    End,
    Scrap,
}

/// A field, and what is wrong with it.
type Refusal = (&'static str, String);

/// The outcomes of a step, those with a share of 0 included; `None` after a fault.
pub(super) fn resolve(
    route: &[StepEntry],
    position: usize,
    owner: Owner,
    findings: &mut Findings,
) -> Option<Vec<Outcome>> {
    let (passed, failed) = (passed(route, position), failed(route, position));
    for (field, message) in passed.as_ref().err().into_iter().chain(failed.as_ref().err()) {
        findings.fault(FieldRef(owner, field), message);
    }
    let (mut outcomes, failed) = (passed.ok()?, failed.ok()?);
    let total: f64 = outcomes.iter().map(|outcome| outcome.share).sum();
    if (total - 1.0).abs() > MIN_SHARE {
        let message = format!(
            "the shares under `next` add up to {}%, and are scaled to 100%",
            rounded(100.0 * total)
        );
        findings.assume(FieldRef(owner, "next"), message);
    }
    for outcome in &mut outcomes {
        outcome.share *= route[position].pass_share.unwrap_or(1.0) / total;
    }
    let Some(failed) = failed else { return Some(outcomes) };
    if outcomes.len() == 1 && failed.is_rework && leads_alike(&outcomes[0], &failed) {
        let message = "jobs that pass go to the same step as those that fail, so the yield changes \
                       nothing; say under `next` where good jobs go";
        findings.leave_out(FieldRef(owner, "rework_to"), message);
    }
    match outcomes.iter_mut().find(|outcome| leads_alike(outcome, &failed)) {
        Some(outcome) => outcome.share += failed.share,
        None => outcomes.push(failed),
    }
    Some(outcomes)
}

fn leads_alike(one: &Outcome, other: &Outcome) -> bool {
    one.next == other.next && one.may_end == other.may_end
}

fn outcome(share: f64, targets: &[Target]) -> Outcome {
    let step = |target: &Target| match *target {
        Target::Step(step) => Some(step),
        Target::End | Target::Scrap => None,
    };
    Outcome {
        share,
        next: targets.iter().filter_map(step).collect(),
        may_end: targets.contains(&Target::End),
        is_scrap: targets.contains(&Target::Scrap),
        is_rework: false,
    }
}

/// The outcomes of a job that passes, with their shares of such jobs.
fn passed(route: &[StepEntry], position: usize) -> Result<Vec<Outcome>, Refusal> {
    let refuse = |message: String| Err(("next", message));
    let listed = match &route[position].next {
        None if position + 1 < route.len() => {
            return Ok(vec![outcome(1.0, &[Target::Step(position + 1)])]);
        }
        Some(listed) if !listed.is_empty() => listed,
        _ => return Ok(vec![outcome(1.0, &[Target::End])]),
    };
    if listed.len() > MAX_ALTERNATIVES {
        let count = listed.len();
        return refuse(format!("`next` lists {count} steps; the limit is {MAX_ALTERNATIVES}"));
    }
    let (mut targets, mut shares) = (Vec::new(), Vec::new());
    for text in listed {
        // A step may be called `mix 50%`.
        let is_step = route.iter().any(|step| step.name.as_ref() == Some(text));
        let split = if is_step { None } else { split_share(text) };
        let name = split.map_or(text.as_str(), |(name, _)| name);
        let target = find("next", name, route)?;
        if targets.contains(&target) {
            return refuse(format!("`next` lists `{name}` twice"));
        }
        targets.push(target);
        shares.extend(split.map(|(_, share)| share));
    }
    if shares.is_empty() && targets.contains(&Target::Scrap) {
        return refuse("`scrap` under `next` needs a share, as in `scrap 5%|pack 95%`".into());
    }
    if shares.is_empty() {
        return Ok(vec![outcome(1.0, &targets)]);
    }
    if shares.len() < targets.len() {
        let message = "`next` gives shares to some steps only; give one to each for a branch by \
                       chance, or to none for a choice of the policy";
        return refuse(message.into());
    }
    if let Some(share) = shares.iter().find(|&&share| share != 0.0 && share < MIN_SHARE) {
        return refuse(format!("a share under `next` must be 0 or at least 1e-9, not {share}"));
    }
    let total: f64 = shares.iter().sum();
    if (total - 1.0).abs() > SHARE_TOLERANCE {
        let percent = rounded(100.0 * total);
        return refuse(format!("the shares under `next` add up to {percent}%, not 100%"));
    }
    Ok(shares.into_iter().zip(targets).map(|(share, target)| outcome(share, &[target])).collect())
}

/// The outcome of a job that does not pass, if the step has a yield.
fn failed(route: &[StepEntry], position: usize) -> Result<Option<Outcome>, Refusal> {
    let step = &route[position];
    let Some(pass_share) = step.pass_share else {
        let message = "`rework_to` needs a `yield`, the share of jobs that need no rework";
        return if step.rework_to.is_some() {
            Err(("rework_to", message.into()))
        } else {
            Ok(None)
        };
    };
    if !(MIN_SHARE..=1.0).contains(&pass_share) {
        let advice = match pass_share {
            1.0..=100.0 => format!("; for a percentage, write {pass_share}%"),
            _ => String::new(),
        };
        let message = format!(
            "the yield is the share of jobs that pass, so it must be above 0 and at most 1, not \
             {}{advice}",
            rounded(pass_share)
        );
        return Err(("yield", message));
    }
    let target = match &step.rework_to {
        Some(name) => find("rework_to", name, route)?,
        None => Target::Scrap,
    };
    if target == Target::End {
        let message = "`rework_to` must name a step; leave it out to scrap the jobs that fail";
        return Err(("rework_to", message.into()));
    }
    Ok(Some(Outcome { is_rework: target != Target::Scrap, ..outcome(1.0 - pass_share, &[target]) }))
}

/// The words `end` and `scrap` give way to a step of that name.
fn find(field: &'static str, name: &str, route: &[StepEntry]) -> Result<Target, Refusal> {
    let mut found = (0..route.len()).filter(|&step| route[step].name.as_deref() == Some(name));
    let cause = match (found.next(), found.next()) {
        (Some(step), None) => return Ok(Target::Step(step)),
        (Some(_), Some(_)) => "but several steps have that name".to_owned(),
        (None, _) if name.eq_ignore_ascii_case("end") => return Ok(Target::End),
        (None, _) if name.eq_ignore_ascii_case("scrap") => return Ok(Target::Scrap),
        (None, _) => {
            let hint = names::hint(name, route.iter().filter_map(|step| step.name.as_deref()));
            format!("which is no step of this product{hint}")
        }
    };
    Err((field, format!("`{field}` names `{name}`, {cause}")))
}

/// The name and share in `pack 93%`, `pack (93 %)`, `pack: 0.93` or `93% pack`. A whole number
/// without `%` is part of the name.
pub(crate) fn split_share(text: &str) -> Option<(&str, f64)> {
    let number = |digits: &str| {
        digits.trim().replace(',', ".").parse().ok().filter(|number: &f64| number.is_finite())
    };
    let is_gap = |c: char| c.is_whitespace() || matches!(c, ':' | '=' | '(');
    let trailing = || {
        let text = text.trim_end_matches([')', ' ']);
        let percent = text.strip_suffix('%');
        let (name, digits) = percent.unwrap_or(text).trim_end().rsplit_once(is_gap)?;
        let share = match (percent, number(digits)?) {
            (Some(_), percent) => percent / 100.0,
            (None, share) if share <= 1.0 && digits.contains(['.', ',', 'e']) => share,
            (None, _) => return None,
        };
        Some((name.trim_end_matches(is_gap), share))
    };
    let leading = || {
        let (digits, name) = text.split_once('%')?;
        Some((name.trim_start_matches(is_gap), number(digits)? / 100.0))
    };
    trailing().or_else(leading).filter(|(name, _)| !name.is_empty())
}
