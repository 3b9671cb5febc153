//! An average-reward actor-critic with λ-returns: what each option of each choice is worth.
//!
//! With η the reward per unit of time and V the critic, each timed event at a marking m has the
//! temporal-difference residual
//!
//! > δ = (reward rate − η) × mean holding time + E\[impulse + V after the timed firing\] − V(m)
//! > + what the untimed firings that follow earn, and add to V.
//!
//! Taking the expectation over the race removes its noise. An option's *advantage* is the sum
//! Σ λᵏ δₖ of the residuals that follow it (generalised advantage estimation). The better the
//! critic, the smaller both the variance of that sum and the bias of its decay.
//!
//! | symbol | code |
//! |---|---|
//! | π(a \| m) | [`Actor::action_probabilities`], `shares` |
//! | V | [`Critic`], evaluated through a `ValueFunction` |
//! | η | [`ReturnParams::reward_rate`] |
//! | λ | 1 − 1 / [`ReturnParams::horizon`] |
//! | δ | `drift + settling − η × holding` of a trajectory's event |
//! | Σ λᵏ δₖ | `Trajectory::returns` |

mod critic;
mod fixed_actor;
mod rollout;
mod worker;

use critic::Critic;
pub(crate) use fixed_actor::FixedActor;
use parsched_net::packed::{CausedByFiring, PackedNet, Word};
use parsched_net::{Control, FiringError, Net};
use parsched_policy::{Action, Policy};
use rayon::prelude::*;
use worker::{ReturnParams, Worker};

use crate::SaError;
use crate::jump_chain::JumpChainCache;
use crate::statistics::Sample;
use crate::streams::{Purpose, WORKERS, streams};

/// A long horizon is less biased by the critic's errors, and noisier, so it grows with the round:
/// one event for this many of the round's, up to twice its least length.
const ROUND_PER_HORIZON: f64 = 6000.0;
/// That least length is this many times the root of the number of transitions, as a choice takes
/// longer to tell in a larger net.
const HORIZON_PER_ROOT: f64 = 8.0;
const SHORTEST_HORIZON: f64 = 32.0;

/// A policy under study, as one worker sees it. It sums up the gradient of its reward.
pub(crate) trait Actor: Send {
    /// Appends the probability of each option at a choice to `shares`.
    fn action_probabilities(
        &mut self,
        marking: &[Word],
        options: &[Action],
        shares: &mut Vec<f64>,
    ) -> Result<(), SaError>;

    /// Takes in the advantages seen at the choices met since the last call, option after option.
    fn accumulate_gradient(&mut self, shares: &[f64], samples: &[OptionSamples]);
}

/// The times that one option was taken at one choice.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct OptionSamples {
    pub(crate) count: f64,
    /// The sum of the advantages, in reward to be maximised.
    pub(crate) sum: f64,
    /// The sum of their squares.
    pub(crate) squares: f64,
}

/// What the workers saw in one round.
#[derive(Debug)]
pub(crate) struct Round<A> {
    /// The actor of each worker, with the time that the worker simulated.
    pub(crate) workers: Vec<(A, f64)>,
    /// Each worker's reward per unit of time, signed so that more is better.
    pub(crate) reward: Sample,
    pub(crate) events: u64,
}

/// Workers that simulate the net round after round, and share a critic.
#[derive(Debug)]
pub(crate) struct Sampler {
    packed: PackedNet,
    /// Offers every option of the policy's space.
    all_options: Policy,
    critic: Critic,
    workers: Vec<Worker>,
    /// The mean of the last round.
    reward_rate: Option<f64>,
}

impl Sampler {
    /// A sampler for policies with the space and the paid transitions of `like`.
    pub(crate) fn new(
        net: &Net,
        like: &Policy,
        seed: u64,
        control: &Control,
    ) -> Result<Self, SaError> {
        net.reward().ok_or(SaError::NoReward)?;
        like.check(net)?;
        let mut all_options = Policy::uniform(like.space);
        all_options.paid.clone_from(&like.paid);
        let (packed, mut streams) = (PackedNet::new(net), streams(seed, Purpose::Learning));
        let critic = Critic::new(net, &mut streams.take_next());
        let chain = JumpChainCache::new(&packed, &all_options, control)?;
        let workers = (0..WORKERS)
            .zip(streams)
            .map(|(i, stream)| Worker::new(chain.clone(), stream, i % 2 == 0));
        Ok(Self { workers: workers.collect(), packed, all_options, critic, reward_rate: None })
    }

    fn horizon(&self, round: u64) -> f64 {
        let size = self.packed.net().transitions().len() as f64;
        let shortest = (HORIZON_PER_ROOT * size.sqrt()).max(SHORTEST_HORIZON);
        (round as f64 / ROUND_PER_HORIZON).min(2.0 * shortest.min(size)).max(shortest)
    }

    /// Sends every worker back to the initial marking.
    pub(crate) fn restart(&mut self) {
        for worker in &mut self.workers {
            worker.restart();
        }
    }

    /// The fewest events that make a useful round.
    pub(crate) fn usual_round(&self) -> u64 {
        WORKERS as u64 * (64 * self.horizon(0) as u64).max(4096)
    }

    /// Simulates at most `events` events, or one a worker, with an actor for each worker.
    pub(crate) fn round<A: Actor>(
        &mut self,
        events: u64,
        control: &Control,
        actor: impl Fn(&PackedNet) -> Result<A, SaError> + Sync,
    ) -> Result<Round<A>, SaError> {
        loop {
            let result = self.try_round(events, control, &actor);
            let Some(&FiringError::Overflow(place)) =
                result.as_ref().err().and_then(SaError::firing_error)
            else {
                return result;
            };
            self.packed = self.packed.widened(place)?;
            let chain = JumpChainCache::new(&self.packed, &self.all_options, control)?;
            for worker in &mut self.workers {
                worker.move_to(chain.clone());
            }
        }
    }

    fn try_round<A: Actor>(
        &mut self,
        events: u64,
        control: &Control,
        actor: &(impl Fn(&PackedNet) -> Result<A, SaError> + Sync),
    ) -> Result<Round<A>, SaError> {
        let params = ReturnParams { horizon: self.horizon(events), reward_rate: self.reward_rate };
        let events = (events / WORKERS as u64).max(1);
        let Self { packed, critic, workers, .. } = self;
        let results = workers.par_iter_mut().with_max_len(1).map(|worker| {
            let (mut actor, mut critic) = (actor(packed)?, critic.clone());
            let totals = worker.run(events, params, &mut critic, &mut actor, control)?;
            Ok((actor, critic, totals))
        });
        let results: Vec<Result<_, SaError>> = results.collect();
        let results = results.into_iter().collect::<Result<Vec<_>, _>>()?;
        let mut critics: Vec<_> = results.iter().map(|(_, critic, _)| critic).collect();
        if !critic.is_calibrated() {
            // Each worker has chosen different scales, so their weights cannot be averaged.
            critics = vec![critics.iter().find(|c| c.is_calibrated()).unwrap_or(&critics[0])];
        }
        *critic = Critic::mean(&critics);
        let timed = results.iter().map(|(.., totals)| totals).filter(|totals| totals.time > 0.0);
        let reward: Sample = timed.map(|totals| totals.reward / totals.time).collect();
        self.reward_rate = Some(reward.mean());
        Ok(Round {
            reward,
            events: results.iter().map(|(.., totals)| totals.events).sum(),
            workers: results.into_iter().map(|(actor, _, totals)| (actor, totals.time)).collect(),
        })
    }
}

impl<A> Round<A> {
    pub(crate) fn time(&self) -> f64 {
        self.workers.iter().map(|(_, time)| time).sum()
    }
}
