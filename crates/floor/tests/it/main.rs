//! The line simulator against closed forms, the exact solution of the net, and its own laws.

mod closed_forms;
mod demand;
mod equipment;
mod fifo;
mod holds;
mod periodic;
mod random_lines;
mod search;
mod timeline;

use parsched_crl::{Dispatch, Line, LineNet, Performance};
use parsched_floor::{Options, Rule, Simulated, simulate};
use parsched_policy::{Policy, Ranking};

fn line(table: &str) -> LineNet {
    LineNet::new(&Line::from_table(table).unwrap().0)
}

fn dispatch(line: &LineNet, rule: Dispatch) -> Policy {
    Policy::ranked(Ranking::from_order(line.net(), &line.order(rule)))
}

fn budget(seed: u64, events: u64) -> Options {
    let mut options = Options::default();
    (options.seed, options.events) = (seed, Some(events));
    options
}

fn fifo(line: &LineNet, events: u64) -> Simulated {
    simulate(line, Rule::Fifo, &budget(1, events)).unwrap()
}

fn performance(line: &LineNet, run: &Simulated) -> Performance {
    line.performance(&run.measures.mean_tokens, &run.measures.firing_rates, &run.measures.probes)
}

/// The run can tell, and `truth` is within twice the half-width of its interval.
#[track_caller]
fn assert_covers(run: &Simulated, truth: f64) {
    let reward = run.measures.reward.unwrap();
    assert_eq!(run.doubt, None);
    assert!((reward.value - truth).abs() <= reward.upper - reward.lower, "{reward:?}, not {truth}");
}

#[track_caller]
fn assert_near(found: f64, truth: f64, share: f64) {
    assert!((found - truth).abs() <= share * truth.abs(), "{found}, not {truth}");
}
