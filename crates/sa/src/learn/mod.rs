//! Estimates of what each option of each choice is worth, from simulation.
//!
//! With η the reward per unit of time and V the critic, each timed event at a marking m has the
//! residual
//!
//! > (reward rate − η) × mean holding time + E\[impulse + V after the timed firing\] − V(m)
//! > + what the untimed firings that follow earn, and add to V.
//!
//! Taking the expectation over the race removes its noise. An option's *advantage* is the decaying
//! sum of the residuals that follow it. The better the critic, the smaller both the variance of
//! that sum and the bias of its decay.

mod critic;
mod follower;
mod lane;
mod walk;

use critic::Critic;
pub(crate) use follower::Follower;
use lane::{Lane, Yardstick};
use parsched_net::packed::{CausedByFiring, PackedNet, Word};
use parsched_net::{Control, FiringError, Net};
use parsched_policy::{Action, Policy};
use rayon::prelude::*;

use crate::SaError;
use crate::graph::Graph;
use crate::statistics::Sample;
use crate::streams::{LANES, Purpose, streams};

/// A long horizon is less biased by the critic's errors, and noisier, so it grows with the round:
/// one event for this many of the round's, up to twice its least length.
const ROUND_PER_HORIZON: f64 = 6000.0;
/// That least length is this many times the root of the number of transitions.
const HORIZON_PER_ROOT: f64 = 8.0;
const SHORTEST_HORIZON: f64 = 32.0;

/// A policy under study, as one lane sees it. It gathers the evidence for its own improvement.
pub(crate) trait Actor: Send {
    /// Appends the probability of each option at a choice to `shares`.
    fn meet(
        &mut self,
        marking: &[Word],
        options: &[Action],
        shares: &mut Vec<f64>,
    ) -> Result<(), SaError>;

    /// Takes in the trials of the choices met since the last call, option after option.
    fn digest(&mut self, shares: &[f64], trials: &[Trials]);
}

/// The times that one option was taken at one choice.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Trials {
    pub(crate) count: f64,
    /// The sum of the advantages, in reward to be maximised.
    pub(crate) sum: f64,
    /// The sum of their squares.
    pub(crate) squares: f64,
}

/// What the lanes saw in one round.
#[derive(Debug)]
pub(crate) struct Round<A> {
    /// The actor of each lane, with the time that the lane simulated.
    pub(crate) lanes: Vec<(A, f64)>,
    /// Each lane's reward per unit of time, signed so that more is better.
    pub(crate) reward: Sample,
    pub(crate) events: u64,
}

/// Lanes that walk the net round after round, and share a critic.
#[derive(Debug)]
pub(crate) struct Sampler {
    packed: PackedNet,
    /// Offers every option of the policy's space.
    menu: Policy,
    critic: Critic,
    lanes: Vec<Lane>,
    /// The mean of the last round.
    reward_rate: Option<f64>,
}

impl Sampler {
    /// A sampler for policies with the space and the paid transitions of `like`.
    pub(crate) fn new(net: &Net, like: &Policy, seed: u64) -> Result<Self, SaError> {
        net.reward().ok_or(SaError::NoReward)?;
        like.check(net)?;
        let mut menu = Policy::uniform(like.space);
        menu.paid.clone_from(&like.paid);
        let (packed, mut streams) = (PackedNet::new(net), streams(seed, Purpose::Learning));
        let critic = Critic::new(net, &mut streams.next().expect("the streams never end"));
        let graph = Graph::new(&packed, &menu)?;
        let lanes =
            (0..LANES).zip(streams).map(|(i, own)| Lane::new(graph.clone(), own, i % 2 == 0));
        Ok(Self { lanes: lanes.collect(), packed, menu, critic, reward_rate: None })
    }

    fn horizon(&self, round: u64) -> f64 {
        let size = self.packed.net().transitions().len() as f64;
        let shortest = (HORIZON_PER_ROOT * size.sqrt()).max(SHORTEST_HORIZON);
        (round as f64 / ROUND_PER_HORIZON).min(2.0 * shortest.min(size)).max(shortest)
    }

    /// Sends every lane back to the initial marking.
    pub(crate) fn restart(&mut self) {
        self.lanes.iter_mut().for_each(Lane::restart);
    }

    /// The fewest events that make a useful round.
    pub(crate) fn usual_round(&self) -> u64 {
        LANES as u64 * (64 * self.horizon(0) as u64).max(4096)
    }

    /// Simulates at most `events` events, or one a lane, with an actor for each lane.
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
            let graph = Graph::new(&self.packed, &self.menu)?;
            self.lanes.iter_mut().for_each(|lane| lane.move_to(graph.clone()));
        }
    }

    fn try_round<A: Actor>(
        &mut self,
        events: u64,
        control: &Control,
        actor: &(impl Fn(&PackedNet) -> Result<A, SaError> + Sync),
    ) -> Result<Round<A>, SaError> {
        let yardstick = Yardstick { horizon: self.horizon(events), reward_rate: self.reward_rate };
        let events = (events / LANES as u64).max(1);
        let Self { packed, critic, lanes, .. } = self;
        let results = lanes.par_iter_mut().with_max_len(1).map(|lane| {
            let (mut actor, mut critic) = (actor(packed)?, critic.clone());
            let totals = lane.run(events, yardstick, &mut critic, &mut actor, control)?;
            Ok((actor, critic, totals))
        });
        let results: Vec<Result<_, SaError>> = results.collect();
        let results = results.into_iter().collect::<Result<Vec<_>, _>>()?;
        let mut critics: Vec<_> = results.iter().map(|(_, critic, _)| critic).collect();
        if !critic.is_calibrated() {
            // Each lane has chosen its own scales, so their weights cannot be averaged.
            critics = vec![critics.iter().find(|c| c.is_calibrated()).unwrap_or(&critics[0])];
        }
        *critic = Critic::mean(&critics);
        let timed = results.iter().map(|(.., totals)| totals).filter(|totals| totals.time > 0.0);
        let reward: Sample = timed.map(|totals| totals.reward / totals.time).collect();
        self.reward_rate = Some(reward.mean());
        Ok(Round {
            reward,
            events: results.iter().map(|(.., totals)| totals.events).sum(),
            lanes: results.into_iter().map(|(actor, _, totals)| (actor, totals.time)).collect(),
        })
    }
}

impl<A> Round<A> {
    pub(crate) fn time(&self) -> f64 {
        self.lanes.iter().map(|(_, time)| time).sum()
    }
}
