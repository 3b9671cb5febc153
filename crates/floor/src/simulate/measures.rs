//! From the simulator's means to the measures of the line's net.

use parsched_crl::{LineNet, OperationKind};

use parsched_policy::Measures;

use super::tally::Figures;
use crate::compiled::CompiledLine;

/// The mean of each place, the rate of each transition and the mean of each probe of `line`, which
/// has the caller's cap. The reward is left out.
pub(super) fn measures(
    line: &LineNet,
    compiled: &CompiledLine,
    figures: &Figures,
    means: &[f64],
) -> Measures {
    let (counters, rates) = (&means[figures.counters.clone()], &means[figures.firings.clone()]);
    let net = compiled.line.net();
    let mut measures = Measures::default();
    measures.probes = means[figures.probes.clone()].to_vec();
    measures.mean_tokens = free_resources(compiled, counters);
    for (place, &mean) in compiled.counters.iter().zip(counters) {
        measures.mean_tokens[place.index()] = mean;
    }
    measures.firing_rates = vec![0.0; net.transitions().len()];
    for (firing, &rate) in compiled.firings[..compiled.actions].iter().zip(rates) {
        measures.firing_rates[firing.transition.index()] = rate;
    }
    for &(firing, _) in &compiled.arrivals {
        measures.firing_rates[compiled.firings[firing].transition.index()] = rates[firing];
    }
    // To resume a service is not to start one.
    for interruption in &compiled.interruptions {
        let rate =
            &mut measures.firing_rates[compiled.firings[interruption.start].transition.index()];
        *rate = (*rate - rates[interruption.firing]).max(0.0);
    }
    spread_over_phases(compiled, rates, &mut measures);

    measures.mean_tokens.truncate(line.net().places().len());
    let capped: f64 = line.capped_places().map(|place| measures.mean_tokens[place.index()]).sum();
    if let (Some(cap), Some(room)) = (line.cap(), measures.mean_tokens.last_mut()) {
        *room = f64::from(cap) - capped;
    }
    measures
}

/// A mean for each place, of which those of the servers, the slots, the resources and the monitors are
/// right: each has what it starts with, less what the jobs and the operations hold.
fn free_resources(compiled: &CompiledLine, means: &[f64]) -> Vec<f64> {
    let places = compiled.line.net().places();
    let mut tokens: Vec<_> = places.iter().map(|place| f64::from(place.initial)).collect();
    for (&place, mean) in compiled.counters.iter().zip(means) {
        for &(pool, held) in compiled.line.holdings(place) {
            tokens[pool.index()] -= mean * held as f64;
        }
    }
    // Rounding must not leave a server that is always busy idle for less than no time.
    tokens.iter().map(|tokens| tokens.max(0.0)).collect()
}

/// Shares the runs, and the events that befall them, among the net's phases, as the phase-type time
/// would. Their totals are as measured.
fn spread_over_phases(compiled: &CompiledLine, rates: &[f64], measures: &mut Measures) {
    let line = &compiled.line;
    let mut ways_out = vec![Vec::new(); line.net().places().len()];
    for id in line.net().transition_ids().filter(|&id| line.net()[id].is_timed()) {
        for arc in &line.net()[id].inputs {
            ways_out[arc.place.index()].push(id);
        }
    }
    for service in &compiled.services {
        let (operation, step) =
            (&line.operations()[service.operation], &line.line().steps()[service.step]);
        let ends: Vec<_> = service.finishes.iter().map(|&(_, end)| rates[end]).collect();
        let breakdowns = service.breakdowns.map_or(&[][..], |(_, failure)| &rates[failure..][..2]);
        // For each phase, the chances of passing on from it and of ending in it, and its share of the time.
        let (mut phases, mut reached) = (vec![(0.0, 1.0, 1.0)], 1.0);
        if operation.kind == OperationKind::Run {
            let shares = |phase: &parsched_crl::Phase| {
                let stay = reached / (phase.advance + phase.finish);
                reached = stay * phase.advance;
                (reached, stay * phase.finish, stay * step.rate)
            };
            phases = step.phases().iter().map(shares).collect();
        }
        let totals = [&operation.places, &operation.down]
            .map(|places| places.first().map_or(0.0, |first| measures.mean_tokens[first.index()]));
        for (index, (advances, finishes, time)) in phases.into_iter().enumerate() {
            // The net has them in this order: the next phase, the ends, the failure; and the repair.
            let advance = (advances > 0.0).then(|| advances * ends.iter().sum::<f64>());
            let finish = ends.iter().filter(|_| finishes > 0.0).map(|rate| finishes * rate);
            let mut rates =
                advance.into_iter().chain(finish).chain(breakdowns.iter().map(|rate| time * rate));
            for (places, total) in [&operation.places, &operation.down].into_iter().zip(totals) {
                let Some(place) = places.get(index) else { continue };
                measures.mean_tokens[place.index()] = total * time;
                for (id, rate) in ways_out[place.index()].iter().zip(&mut rates) {
                    measures.firing_rates[id.index()] = rate;
                }
            }
        }
    }
}
