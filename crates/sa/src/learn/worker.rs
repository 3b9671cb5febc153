//! One worker's share of a round: rollouts, each followed by a backward pass and a fit of the
//! critic.

use parsched_net::Control;
use parsched_net::packed::Word;
use rand::seq::SliceRandom;

use super::critic::{Critic, Example};
use super::rollout::{Rollout, Trajectory};
use super::{Actor, OptionSamples};
use crate::SaError;
use crate::jump_chain::JumpChainCache;
use crate::streams::Stream;

/// The most events in one rollout, which bounds the memory.
const LONGEST_ROLLOUT: u64 = 1 << 17;
/// The fewest and the most horizons after which a worker goes back to the initial marking. Short
/// lives study the choices that are made only once; long ones stay close to the steady state.
const LIFETIMES: (f64, f64) = (8.0, 4000.0);
/// One that restarts early does so after this many events for each node that it knows.
const EVENTS_PER_NODE: f64 = 8.0;
/// The critic's first step size, and the examples after which it starts to shrink. Long steps
/// follow a changing policy; short ones average out the noise.
const LEARNING_RATE: f64 = 0.004;
const SLOWING: usize = 20_000;
/// The critic sees one event in this many: at first, when it holds the search back, and in the end.
/// Neighbours are much alike, so wider gaps save more time than they lose precision.
const GAPS: (usize, usize) = (4, 16);

#[derive(Debug)]
pub(super) struct Worker {
    chain: JumpChainCache,
    stream: Stream,
    marking: Vec<Word>,
    /// Events since the initial marking.
    age: u64,
    /// Whether it goes back there early, so that choices which are made only once are studied too.
    restarts_early: bool,
    /// Examples that the critic has been fitted to.
    examples: usize,
}

/// How the workers judge what follows a choice.
#[derive(Clone, Copy, Debug)]
pub(super) struct ReturnParams {
    /// The events over which the sum of residuals decays by a factor of e.
    pub(super) horizon: f64,
    /// The mean of all workers in the last round.
    pub(super) reward_rate: Option<f64>,
}

#[derive(Clone, Copy, Debug, Default)]
pub(super) struct WorkerTotals {
    pub(super) events: u64,
    pub(super) time: f64,
    pub(super) reward: f64,
}

impl Worker {
    pub(super) fn run(
        &mut self,
        events: u64,
        ReturnParams { horizon, reward_rate }: ReturnParams,
        critic: &mut Critic,
        actor: &mut impl Actor,
        control: &Control,
    ) -> Result<WorkerTotals, SaError> {
        let (mut totals, mut trajectory) = (WorkerTotals::default(), Trajectory::default());
        while totals.events < events && control.check().is_ok() {
            let lifetime = self.lifetime(horizon);
            let length = LONGEST_ROLLOUT.min(events - totals.events).min(lifetime);
            let value_function = critic.value_function();
            let rollout = Rollout::new(&mut self.chain, &value_function, horizon, &mut trajectory);
            let gap = (GAPS.0 + self.examples / SLOWING).min(GAPS.1);
            match rollout.run(&mut self.marking, length, gap, actor, &mut self.stream, control) {
                Err(SaError::Stopped(_)) => break,
                result => result?,
            }
            // A round that is stopped takes no step, so the rest would be in vain.
            if control.check().is_err() {
                totals.events += trajectory.events.len() as u64;
                break;
            }
            let (reward, time) = trajectory.reward_and_time();
            totals.events += trajectory.events.len() as u64;
            totals.reward += reward;
            totals.time += time;
            // A first rollout may enter one of several recurrent classes. The rate within it would
            // hide how good that class is.
            let rate = reward_rate.filter(|_| self.age == 0).unwrap_or(reward / time);
            self.age += trajectory.events.len() as u64;
            if self.age >= lifetime {
                self.restart();
            }
            let returns = trajectory.returns(rate, horizon);
            actor.accumulate_gradient(&trajectory.shares, &samples(&trajectory, &returns));
            self.fit_critic(critic, &trajectory, &returns);
        }
        Ok(totals)
    }

    fn lifetime(&self, horizon: f64) -> u64 {
        let (shortest, longest) = (LIFETIMES.0 * horizon, LIFETIMES.1 * horizon);
        if self.restarts_early && !self.chain.is_shrunk() {
            (EVENTS_PER_NODE * self.chain.nodes() as f64).clamp(shortest, longest) as u64
        } else {
            longest as u64
        }
    }

    /// TD(λ): moves V towards V + Σ λᵏ δₖ, just before and just after each snapshot's firing.
    fn fit_critic(&mut self, critic: &mut Critic, trajectory: &Trajectory, returns: &[f64]) {
        let packed = self.chain.packed();
        let markings = trajectory.markings.chunks_exact(packed.words());
        let mut examples: Vec<_> = (trajectory.snapshots.iter().zip(markings))
            .map(|(snapshot, marking)| {
                let example = |fired, value| Example { marking, fired, value };
                let event = &trajectory.events[snapshot.event];
                let after = event.settling + returns[snapshot.event + 1];
                [
                    example(None, snapshot.before + returns[snapshot.event]),
                    example(Some(snapshot.fired), snapshot.after + after),
                ]
            })
            .collect();
        examples.shuffle(&mut self.stream);
        let examples = examples.as_flattened();
        if !critic.is_calibrated() {
            critic.calibrate(packed, examples);
        }
        if critic.is_calibrated() {
            let rate = LEARNING_RATE / (1.0 + self.examples as f64 / SLOWING as f64).sqrt();
            critic.fit(packed, examples, rate as f32);
            self.examples += examples.len();
        }
    }

    pub(super) fn new(chain: JumpChainCache, stream: Stream, restarts_early: bool) -> Self {
        Self {
            marking: chain.packed().initial(),
            chain,
            stream,
            age: 0,
            restarts_early,
            examples: 0,
        }
    }

    pub(super) fn restart(&mut self) {
        (self.marking, self.age) = (self.chain.packed().initial(), 0);
    }

    /// Starts again on a chain with another packing.
    pub(super) fn move_to(&mut self, chain: JumpChainCache) {
        self.chain = chain;
        self.restart();
    }
}

/// Sums the advantages of the options taken, given the return from the start of each event.
fn samples(trajectory: &Trajectory, returns: &[f64]) -> Vec<OptionSamples> {
    let mut samples = vec![OptionSamples::default(); trajectory.shares.len()];
    for choice in &trajectory.choices {
        let next = choice.next_event as usize;
        let before =
            next.checked_sub(1).map_or(trajectory.opening, |e| trajectory.events[e].settling);
        let (advantage, samples) = (before + returns[next], &mut samples[choice.option as usize]);
        samples.count += 1.0;
        samples.sum += advantage;
        samples.squares += advantage * advantage;
    }
    samples
}
