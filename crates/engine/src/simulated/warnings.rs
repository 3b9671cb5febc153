//! What a reader must know of a simulation before trusting its figures.

use parsched_net::{Net, PlaceId};
use parsched_policy::Doubt;

use super::simulator::Run;
use crate::{Baseline, Model};

const REMEDY: &str = "Allow more events or time";

/// The cause and the remedy of an inconclusive run come first.
pub(super) fn warnings_of(run: &Run, model: &Model) -> Vec<String> {
    let (net, mut warnings) = (model.net(), Vec::new());
    for &place in &run.growing {
        let without_mean =
            if run.is_unbounded { "neither it nor the reward has a" } else { "it has no" };
        warnings.push(format!(
            "Place `{}` keeps filling. If it is unbounded, the net is unstable and {without_mean} \
             long-run mean: lower its load, or give it a capacity. If not, allow more events or \
             time.",
            net[place].name
        ));
    }
    if let Some(cause) = run.doubt.and_then(|doubt| cause(doubt, net)) {
        let or_else =
            if model.is_fit() { "" } else { ", or use the exact method if the model fits" };
        warnings.push(format!(
            "The run was too short to tell, so the figures may be far off: {cause}. \
             {REMEDY}{or_else}."
        ));
    }
    if run.dead > 0.0 {
        warnings.push(format!("{:.1}% of the runs ended in a dead marking.", 100.0 * run.dead));
    }
    warnings
}

/// For those of `baselines` that were too short to tell, if any were.
pub(crate) fn of_baselines(baselines: &[Baseline]) -> Option<String> {
    let doubtful = baselines.iter().filter(|baseline| baseline.inconclusive);
    let titles: indexmap::IndexSet<_> = doubtful.map(Baseline::title).collect();
    let titles = Vec::from_iter(titles).join("; ");
    if titles.is_empty() {
        return None;
    }
    Some(format!("The runs of these baselines were too short to tell: {titles}. {REMEDY}."))
}

/// `None` for a growing place, which has a warning to itself.
fn cause(doubt: Doubt, net: &Net) -> Option<String> {
    let figure = |place: Option<PlaceId>| match place {
        Some(place) => format!("the count in `{}`", net[place].words()),
        None => "the state of the model".to_owned(),
    };
    Some(match doubt {
        Doubt::Growing(_) => return None,
        Doubt::Drifting(place) => format!("{} was still drifting", figure(place)),
        Doubt::Slow(place) => format!("{} changes too slowly for so few events", figure(place)),
        Doubt::RareTransition(transition, firings) => {
            let how_often = match firings {
                0 => "never did".to_owned(),
                1 => "did so only once".to_owned(),
                _ => format!("did so only {firings} times"),
            };
            format!("`{}` can fire, but {how_often}", net[transition].words())
        }
        Doubt::Skewed => "the reward rests on a few rare events".to_owned(),
        Doubt::ConstantReward => {
            "the reward never varied, but it may in markings too rare to be met".to_owned()
        }
        Doubt::FewReplications => {
            "the runs end up in different states, and were too few or too short to weigh them"
                .to_owned()
        }
        _ => "it had no room for a warm-up".to_owned(),
    })
}
