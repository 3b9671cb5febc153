//! Short runs of many rankings with the same terms, as a search needs them.

use parsched_crl::LineNet;
use parsched_net::{Control, TransitionId};
use parsched_policy::{Effect, Exception, InvalidPolicy, Policy, Ranking, Term};

use crate::compiled::CompiledLine;
use crate::contested::{contested, first_alike};
use crate::earnings::{credits, earn};
use crate::floor::Floor;
use crate::rule::{Decide, Points, Readings};
use crate::sampler::Stream;
use crate::state::State;
use crate::{FloorError, MAX_JOBS};

/// A line, prepared for rankings that differ only in their points.
///
/// Points are given as one list: those of each of the [`options`](Self::options), and then those of
/// each term. The [uncontested](LineNet::uncontested) actions have none: they are taken at once.
#[derive(Debug)]
pub struct Trials {
    compiled: CompiledLine,
    readings: Readings,
    terms: Vec<Term>,
    /// For each action, its position among the options, unless it is uncontested.
    options: Vec<Option<usize>>,
    contested: Vec<TransitionId>,
    may_wait: bool,
    credits: Vec<f64>,
    /// None, or one without conditions.
    holds: Vec<Exception>,
}

/// A run that can go on under any points. A clone meets the same random numbers.
#[derive(Clone, Debug)]
pub struct Path(Floor);

impl Path {
    /// Gives it fresh random numbers.
    pub fn reseed(&mut self, seed: u64) {
        self.0.reseed(seed);
    }
}

impl Trials {
    /// The points of `terms` are ignored, and so is what they count for uncontested actions. The actions
    /// in `held` always are, whatever their points.
    ///
    /// # Errors
    /// A term is not one of this line's net.
    pub fn new(
        line: &LineNet,
        mut terms: Vec<Term>,
        may_wait: bool,
        held: Vec<TransitionId>,
    ) -> Result<Self, InvalidPolicy> {
        let points = vec![0.0; line.net().transitions().len()];
        Policy::ranked(Ranking::new(points, terms.clone())).check(line.net())?;
        let contested = contested(line);
        let option = |action| contested.binary_search(&first_alike(line, action)).ok();
        for term in &mut terms {
            term.counts.retain(|&(action, _)| option(action).is_some());
        }
        let (compiled, readings) = Readings::compile(line, &terms);
        let actions = compiled.firings[..compiled.actions].iter();
        let options = actions.map(|action| option(action.transition)).collect();
        let credits = credits(&compiled);
        let holds = Vec::from_iter(
            (!held.is_empty()).then(|| Exception::new(held, Vec::new(), Effect::Hold)),
        );
        Ok(Self { compiled, readings, terms, options, contested, may_wait, credits, holds })
    }

    /// The [`contested`] decisions.
    pub fn actions(&self) -> &[TransitionId] {
        &self.contested
    }

    /// The terms, whose points follow those of the options.
    pub fn terms(&self) -> &[Term] {
        &self.terms
    }

    /// How many options have points: each of the [`actions`](Self::actions) and then, if it is
    /// allowed, waiting. An action with fewer points than waiting is held.
    pub fn options(&self) -> usize {
        self.contested.len() + usize::from(self.may_wait)
    }

    /// The ranking with these points, without the terms that have none.
    pub fn ranking(&self, points: &[f64]) -> Ranking {
        let (fixed, each) = points.split_at(self.options());
        let zero = fixed.get(self.contested.len()).copied().unwrap_or(0.0);
        let mut terms = self.terms.clone();
        for (term, &points) in terms.iter_mut().zip(each) {
            term.points = points;
        }
        terms.retain(|term| term.points != 0.0 && !term.counts.is_empty());

        // No other action comes near these points, under any cap.
        let line = &self.compiled.line;
        let jobs = if line.is_bounded() { line.max_jobs().min(MAX_JOBS) } else { MAX_JOBS };
        let most_added: f64 =
            terms.iter().map(|term| term.scale.of(jobs.into()) * term.points.max(0.0)).sum();
        let most = fixed.iter().fold(0.0, |most, &points| (points - zero).max(most)) + most_added;
        let top = 10_f64.powi((2.0 * most).max(1e6).log10().ceil() as i32);
        let mut by_transition = vec![0.0; line.net().transitions().len()];
        for (firing, option) in self.compiled.firings.iter().zip(&self.options) {
            by_transition[firing.transition.index()] = option.map_or(top, |at| fixed[at] - zero);
        }
        let mut ranking = Ranking::new(by_transition, terms);
        ranking.waits_below_zero = self.may_wait;
        ranking.exceptions.clone_from(&self.holds);
        ranking
    }

    /// An empty line.
    pub fn start(&self, seed: u64) -> Path {
        Path(Floor::new(&self.compiled, seed))
    }

    /// Goes on for about `events`, and returns the reward in a unit of time, or minus the cost. A job earns its value
    /// bit by bit, as its work is done.
    ///
    /// # Errors
    /// Jobs pile up, or `control` stops the run.
    pub fn run(
        &self,
        path: &mut Path,
        points: &[f64],
        events: u64,
        control: &Control,
    ) -> Result<f64, FloorError> {
        let (rule, floor) = (&mut self.points(points), &mut path.0);
        let (earned, time) = earn(&self.compiled, &self.credits, rule, floor, events, control)?;
        Ok(earned / time)
    }

    /// Goes on for about `events`, and shows `visit` each choice among several
    /// [`options`](Self::options): for each, its position and what each term counts for it.
    ///
    /// # Errors
    /// Jobs pile up.
    pub fn conflicts(
        &self,
        path: &mut Path,
        points: &[f64],
        events: u64,
        visit: impl FnMut(&[usize], &[Vec<f64>]),
    ) -> Result<(), FloorError> {
        let mut witness = Witness { trials: self, points: self.points(points), visit };
        path.0.run(&self.compiled, &mut witness, &mut (), events).map(drop)
    }

    fn points(&self, points: &[f64]) -> Points {
        let (fixed, each) = points.split_at(self.options());
        let of_action = |option: &Option<usize>| option.map_or(f64::MAX, |at| fixed[at]);
        let by_action: Vec<_> = self.options.iter().map(of_action).collect();
        let points = self.readings.points(&by_action, each).holding(&self.compiled, &self.holds);
        let points =
            if self.may_wait { points.waiting_below(fixed[self.contested.len()]) } else { points };
        points.for_preemption(&self.compiled)
    }
}

struct Witness<'a, F> {
    trials: &'a Trials,
    points: Points,
    visit: F,
}

impl<F: FnMut(&[usize], &[Vec<f64>])> Decide for Witness<'_, F> {
    fn decide(
        &mut self,
        _: &CompiledLine,
        state: &State,
        is_idle: bool,
        list: &mut Vec<usize>,
        _: &mut Stream,
    ) -> Result<Option<usize>, FloorError> {
        let (best, trials) = (self.points.best(state, is_idle, list), self.trials);
        let transition = |action: usize| trials.compiled.firings[action].transition;
        list.retain(|&action| {
            trials.holds.iter().all(|hold| !hold.actions.contains(&transition(action)))
        });
        let options: Option<Vec<_>> = list.iter().map(|&action| trials.options[action]).collect();
        let Some(mut options) = options else { return Ok(best) };
        options.extend(trials.may_wait.then_some(trials.contested.len()));
        if options.len() > 1 {
            let mut counts = vec![vec![0.0; trials.terms.len()]; options.len()];
            for (&action, counts) in list.iter().zip(&mut counts) {
                for &(term, reading) in &trials.readings.0[action] {
                    counts[term] += reading.units(state);
                }
            }
            (self.visit)(&options, &counts);
        }
        Ok(best)
    }
}
