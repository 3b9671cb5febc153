//! Policies, as the simulator applies them.

mod exceptions;
mod fifo;
mod points;
mod scores;
mod switches;

pub use fifo::Fifo;
use fifo::FifoKeys;
use parsched_crl::LineNet;
use parsched_policy::{Policy, Space};
pub(crate) use points::{Points, Readings};
use rand::Rng;
use scores::Scores;
use switches::Switches;

use crate::FloorError;
use crate::compiled::CompiledLine;
use crate::sampler::Stream;
use crate::state::State;

/// What chooses among the actions that are possible.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub enum Rule<'a> {
    /// First in, first out; see [`Fifo`].
    Fifo,
    /// A policy for the line's net. It sees every job in service in its first phase, as it does
    /// when it controls a plant.
    Policy(&'a Policy),
}

/// The next action, if any gates are open. If the supervisor refuses it, the rule is asked again
/// without it. `is_idle` if no event is pending, so that nothing may wait. `list` is room to work in.
pub(crate) trait Decide {
    fn decide(
        &mut self,
        compiled: &CompiledLine,
        state: &State,
        is_idle: bool,
        list: &mut Vec<usize>,
        stream: &mut Stream,
    ) -> Result<Option<usize>, FloorError>;

    #[inline(always)]
    fn preemption(&self) -> Preemption<'_> {
        Preemption::Afresh
    }
}

/// How a rule comes to interrupt services.
pub(crate) enum Preemption<'a> {
    Never,
    /// All are interrupted at each event, and it chooses again.
    Afresh,
    /// It comes to the same if each station is [reviewed alone](CompiledLine::is_separable).
    ByStation(&'a Points),
}

/// A rule that needs to be asked only in a conflict.
pub(crate) trait Choose {
    /// One of `actions`, of which there are several.
    fn choose(
        &mut self,
        compiled: &CompiledLine,
        state: &State,
        actions: &[usize],
        stream: &mut Stream,
    ) -> Result<usize, FloorError>;
}

#[derive(Clone, Debug)]
pub(crate) enum CompiledRule {
    Fifo(FifoKeys),
    Points(Points),
    Scores(Scores),
    Uniform,
    Switches(Box<Switches>),
}

impl Rule<'_> {
    pub(crate) fn compile(
        self,
        line: &LineNet,
    ) -> Result<(CompiledLine, CompiledRule), FloorError> {
        let Self::Policy(policy) = self else {
            let (compiled, keys) = FifoKeys::compile(line);
            return Ok((compiled, CompiledRule::Fifo(keys)));
        };
        policy.check(line.net())?;
        let is_plain = policy.space == Space::Unrefined
            && policy.switches.is_empty()
            && policy.markings.is_empty();
        let rule = match &policy.ranking {
            Some(ranking) if is_plain => {
                if let Some((compiled, scores)) = Scores::compile(line, ranking) {
                    return Ok((compiled, CompiledRule::Scores(scores)));
                }
                let (compiled, points) = Points::compile(line, ranking);
                return Ok((compiled, CompiledRule::Points(points)));
            }
            None if is_plain => CompiledRule::Uniform,
            _ => CompiledRule::Switches(Switches::new(line, policy)?.into()),
        };
        Ok((CompiledLine::new(line, &[]).0, rule))
    }
}

impl CompiledRule {
    /// Makes a choice that takes long to refine fail once `control` says so.
    pub(crate) fn obey(&mut self, control: &parsched_net::Control) {
        if let Self::Switches(switches) = self {
            switches.obey(control);
        }
    }
}

impl<Rule: Choose> Decide for Rule {
    #[inline(always)]
    fn decide(
        &mut self,
        compiled: &CompiledLine,
        state: &State,
        _: bool,
        list: &mut Vec<usize>,
        stream: &mut Stream,
    ) -> Result<Option<usize>, FloorError> {
        state.list_actions(list);
        match list[..] {
            [] | [_] => Ok(list.first().copied()),
            _ => self.choose(compiled, state, list, stream).map(Some),
        }
    }
}

impl Decide for CompiledRule {
    #[inline(always)]
    fn preemption(&self) -> Preemption<'_> {
        match self {
            // The job in service came before all that wait.
            Self::Fifo(_) => Preemption::Never,
            Self::Points(points) => points.preemption(),
            _ => Preemption::Afresh,
        }
    }

    #[inline(always)]
    fn decide(
        &mut self,
        compiled: &CompiledLine,
        state: &State,
        is_idle: bool,
        list: &mut Vec<usize>,
        stream: &mut Stream,
    ) -> Result<Option<usize>, FloorError> {
        match self {
            Self::Scores(scores) => Ok(scores.best(state, is_idle)),
            Self::Fifo(keys) => Ok(keys.first(state)),
            Self::Points(points) => Ok(points.best(state, is_idle, list)),
            Self::Switches(switches) => {
                switches.as_mut().decide(compiled, state, is_idle, list, stream)
            }
            Self::Uniform => {
                state.list_actions(list);
                let drawn = if list.len() > 1 { stream.random_range(0..list.len()) } else { 0 };
                Ok(list.get(drawn).copied())
            }
        }
    }
}
