//! Nets with unbounded places, by state-space truncation: each such place gets a capacity, which
//! is raised until it no longer matters, or until the net proves unstable or too large.

mod cut;
mod stability;

use cut::{Cut, HIGHEST};
use parsched_net::Net;
use parsched_policy::{Estimate, Policy};
use parsched_reach::{ReachError, View, explore};

use crate::{EngineError, Evaluated, Model, OptimizeOptions, Optimized, Options, Wait, solved};

/// Without a method or a limit, a cut net may have this many markings. Several are solved in
/// turn, so this is less than for a bounded net.
const AUTO_MAX_STATES: usize = 1_100_000;
/// The markings built in search of a proof of unboundedness. More delay every bounded net.
const PROOF_STATES: usize = 2000;
/// The bounds of the reward are widened by this many times the estimated error of the cuts.
const SAFETY: f64 = 20.0;
/// The share of the time that a search gets. The rest goes on judging its result.
const SEARCH_SHARE: f64 = 0.7;

/// An exact evaluation of some policy, on a model that may have been cut.
type Solve<'a> = &'a dyn Fn(&Model, &Options) -> Result<Evaluated, EngineError>;

/// What `solve` gives on `model`, which is cut if it needs to be.
pub(crate) fn evaluate(
    model: &Model,
    options: &Options,
    solve: Solve<'_>,
) -> Result<Evaluated, EngineError> {
    let (mut uncut, suspect) = (options.clone(), cut_for_some_policy(model, options));
    if suspect.is_some() {
        uncut.max_states.get_or_insert(AUTO_MAX_STATES);
    }
    match solve(model, &uncut) {
        Err(error) => {
            let suspect = suspect.filter(|_| error.is_too_large());
            let first = first_cut(model, &error, &[]).or(suspect).ok_or(error)?;
            with_rising_cuts(model, &mut vec![first], options, solve)
        }
        evaluated => evaluated,
    }
}

/// The exact search. If `model` needs cuts, it runs under those that suit the optimal policy, and
/// its result and the baseline are then judged under cuts of their own.
pub(crate) fn optimize(
    model: &Model,
    options: &OptimizeOptions,
    first: &Options,
) -> Result<Optimized, EngineError> {
    let mut cuts = match solved::optimize(model, options, first) {
        Err(error) => vec![first_cut(model, &error, &[]).ok_or(error)?],
        optimized => return optimized,
    };
    let best = with_rising_cuts(model, &mut cuts, first, &solved::evaluate_optimum)?;
    let mut search = options.clone();
    search.run.control = options.run.control.for_share_of_time(SEARCH_SHARE);
    // A policy that may wait could profit from a cut, so its optimum stays unknown.
    search.run.wait = Some(Wait::Never);
    let mut optimized =
        solved::optimize(&cut_net(model.net(), &cuts).into(), &search, &search.run)?;
    optimized.optimum_never_waiting = best.measures.reward;
    optimized.optimum = best.measures.reward.filter(|_| options.wait(model) == Wait::Never);

    let judge = |policy: &Policy| {
        let solve = |model: &Model, options: &Options| solved::evaluate(model, policy, options);
        with_rising_cuts(model, &mut cuts.clone(), &options.run, &solve)
    };
    match judge(&optimized.plan.policy) {
        Ok(judged) => {
            optimized.reward = judged.measures.reward.unwrap_or(optimized.reward);
            for point in optimized.sizes.iter_mut().filter(|point| point.is_delivered) {
                point.reward = optimized.reward;
            }
            (optimized.measures, optimized.cuts) = (judged.measures, judged.cuts);
            optimized.warnings.extend(judged.warnings);
        }
        // The net is not to blame, since the optimal policy is stable. Simulation may still work.
        Err(EngineError::Unstable { .. }) => return Err(too_large(model.net(), &cuts)),
        Err(why) => {
            optimized.warnings.push(format!(
                "{} The cut suits the optimal policy, and may flatter this one: its check ended \
                 because {why}.",
                describe(model.net(), &cuts)
            ));
            optimized.cuts = best.cuts;
        }
    }
    // A net's only baseline is the uniform policy.
    match judge(&Policy::uniform_for(model.net())) {
        Ok(judged) => {
            for baseline in &mut optimized.baselines {
                baseline.reward = judged.measures.reward.unwrap_or(baseline.reward);
            }
        }
        Err(why) => {
            optimized.baselines.clear();
            optimized.notes.push(format!("The uniform policy has no figure, because {why}."));
        }
    }
    Ok(optimized)
}

/// Solves under `cuts`, raising them and adding others until none matters.
fn with_rising_cuts(
    model: &Model,
    cuts: &mut Vec<Cut>,
    options: &Options,
    solve: Solve<'_>,
) -> Result<Evaluated, EngineError> {
    let (net, mut options) = (model.net(), options.clone());
    if options.method.is_none() {
        options.max_states.get_or_insert(AUTO_MAX_STATES);
    }
    loop {
        tracing::debug!(?cuts, "solving a cut net");
        let probes = cuts.iter().flat_map(Cut::probes).collect();
        let mut evaluated = match solve(&Model::probed(cut_net(net, cuts), probes), &options) {
            Ok(evaluated) => evaluated,
            Err(error) => {
                match first_cut(model, &error, cuts) {
                    Some(cut) => cuts.push(cut),
                    None if error.is_too_large() => return Err(too_large(net, cuts)),
                    None => return Err(error),
                }
                continue;
            }
        };
        let probes = std::mem::take(&mut evaluated.measures.probes);
        let (mut too_low, mut error) = (Vec::new(), 0.0);
        for (cut, probes) in cuts.iter_mut().zip(probes.chunks(Cut::PROBES)) {
            let spread = cut.spread(&evaluated.measures, probes);
            error += cut.error(&spread).unwrap_or(0.0);
            if let Some(next) = cut.next(net, &evaluated.measures, &spread) {
                too_low.push((std::mem::replace(cut, next), spread));
            }
        }
        if too_low.is_empty() {
            return Ok(with_caveat(evaluated, net, cuts, error));
        }
        if let Some(culprits) = stability::culprits(net, &evaluated.measures, &too_low) {
            let (cut, spread) = culprits[culprits.len() - 1];
            let places = culprits.iter().map(|(cut, _)| net[cut.place].name.clone()).collect();
            return Err(EngineError::Unstable { places, cut: cut.tokens, mean: spread.mean });
        }
        if too_low.iter().any(|(cut, _)| cut.tokens >= HIGHEST) {
            return Err(too_large(net, cuts));
        }
    }
}

/// A cut for a place that some policy can fill for ever. Whether a given policy does so shows only
/// by passing the limit on markings, which is then worth lowering.
fn cut_for_some_policy(model: &Model, options: &Options) -> Option<Cut> {
    if model.line().is_some() || !model.net().has_decisions() {
        return None;
    }
    let mut limits = options.for_reach(model).ok()?;
    limits.max_states = PROOF_STATES;
    match explore(model.net(), View::Collapsed, &limits) {
        Err(error @ ReachError::Unbounded { .. }) => first_cut(model, &error.into(), &[]),
        _ => None,
    }
}

/// A cut for the place that `error` blames, unless it has a bound already.
fn first_cut(model: &Model, error: &EngineError, cuts: &[Cut]) -> Option<Cut> {
    let name = match error {
        _ if model.line().is_some() => return None,
        EngineError::Reach(ReachError::Unbounded { place, .. }) => place,
        EngineError::Reach(ReachError::TooLarge { suspect: Some(place), .. }) => place,
        _ => return None,
    };
    let (net, place) = (model.net(), model.net().find_place(name)?);
    let is_bounded = net[place].capacity.is_some() || cuts.iter().any(|cut| cut.place == place);
    (!is_bounded).then(|| Cut::first(net, place))
}

fn cut_net(net: &Net, cuts: &[Cut]) -> Net {
    let mut builder = net.to_builder();
    for cut in cuts {
        cut.apply(&mut builder);
    }
    builder.build().expect("a cut is never below the initial tokens")
}

fn too_large(net: &Net, cuts: &[Cut]) -> EngineError {
    let places = cuts.iter().map(|cut| net[cut.place].name.clone()).collect();
    EngineError::CutTooLarge { places }
}

fn with_caveat(mut evaluated: Evaluated, net: &Net, cuts: &[Cut], error: f64) -> Evaluated {
    if let Some(Estimate { value, lower, upper }) = &mut evaluated.measures.reward {
        let margin = SAFETY * error * value.abs();
        (*lower, *upper) = (*lower - margin, *upper + margin);
    }
    evaluated.warnings.push(format!(
        "{} Judging by how fast the tail falls, this changes no digit shown, but the bounds are \
         no proof.",
        describe(net, cuts)
    ));
    evaluated.cuts = cuts.iter().map(|cut| (cut.place, cut.tokens)).collect();
    evaluated
}

fn describe(net: &Net, cuts: &[Cut]) -> String {
    let each = cuts.iter().map(|cut| format!("`{}` at {} tokens", net[cut.place].name, cut.tokens));
    let each = each.collect::<Vec<_>>().join(", ");
    format!("The net can grow without bound, so it was cut: {each}.")
}
