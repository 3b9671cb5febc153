//! Short runs of many rankings with the same terms, as a search needs them.

use parsched_crl::{LineNet, Role};
use parsched_net::{Control, TransitionId};
use parsched_policy::{InvalidPolicy, Policy, Ranking, Term};

use crate::FloorError;
use crate::compiled::{CompiledLine, Whereabouts};
use crate::floor::{Floor, Observer, POLL};
use crate::rule::{Choose, Points, Readings};
use crate::sampler::Stream;
use crate::state::{Job, State};

/// A line, prepared for rankings that differ only in their points.
///
/// Points are given as one list: those of each of [`actions`](Self::actions), and then those of
/// each term.
#[derive(Debug)]
pub struct Trials {
    compiled: CompiledLine,
    readings: Readings,
    terms: Vec<Term>,
    /// What each firing earns; see [`run`](Self::run).
    credits: Vec<f64>,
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
    /// The points of `terms` are ignored.
    ///
    /// # Errors
    /// A term is not one of this line's net.
    pub fn new(line: &LineNet, terms: Vec<Term>) -> Result<Self, InvalidPolicy> {
        let points = vec![0.0; line.net().transitions().len()];
        Policy::ranked(Ranking::new(points, terms.clone())).check(line.net())?;
        let (compiled, readings) = Readings::compile(line, &terms);
        Ok(Self { credits: credits(&compiled), compiled, readings, terms })
    }

    /// The decisions, in the net's order.
    pub fn actions(&self) -> impl ExactSizeIterator<Item = TransitionId> {
        self.compiled.firings[..self.compiled.actions].iter().map(|action| action.transition)
    }

    /// The ranking with these points, without the terms that have none.
    pub fn ranking(&self, points: &[f64]) -> Ranking {
        let (fixed, each) = points.split_at(self.compiled.actions);
        let mut by_transition = vec![0.0; self.compiled.line.net().transitions().len()];
        for (action, &points) in self.actions().zip(fixed) {
            by_transition[action.index()] = points;
        }
        let mut terms = self.terms.clone();
        for (term, &points) in terms.iter_mut().zip(each) {
            term.points = points;
        }
        terms.retain(|term| term.points != 0.0);
        Ranking::new(by_transition, terms)
    }

    /// An empty line.
    pub fn start(&self, seed: u64) -> Path {
        Path(Floor::new(&self.compiled, seed))
    }

    /// Goes on for about `events`, and returns the reward in a unit of time.
    ///
    /// A job earns its value bit by bit, as its work is done. In the long run that comes to the
    /// same, but a short run does not then favour points that merely empty the line.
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
        let mut earnings = Earnings { credits: &self.credits, total: 0.0 };
        path.0.restart_clock();
        let (mut points, mut done) = (self.points(points), 0);
        while done < events {
            control.check()?;
            done +=
                path.0.run(&self.compiled, &mut points, &mut earnings, POLL.min(events - done))?;
        }
        Ok(earnings.total / path.0.time().max(f64::MIN_POSITIVE))
    }

    /// Goes on for about `events`, and shows `visit` each conflict: for each possible action, its
    /// position among [`actions`](Self::actions) and what each term counts for it.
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
        let (fixed, each) = points.split_at(self.compiled.actions);
        self.readings.points(fixed, each)
    }
}

struct Earnings<'a> {
    credits: &'a [f64],
    total: f64,
}

impl Observer for Earnings<'_> {
    #[inline]
    fn fired(&mut self, firing: usize, _: &Job, _: f64, _: &State) {
        self.total += self.credits[firing];
    }
}

struct Witness<'a, F> {
    trials: &'a Trials,
    points: Points,
    visit: F,
}

impl<F: FnMut(&[usize], &[Vec<f64>])> Choose for Witness<'_, F> {
    fn choose(
        &mut self,
        _: &CompiledLine,
        state: &State,
        actions: &[usize],
        _: &mut Stream,
    ) -> Result<usize, FloorError> {
        let mut counts = vec![vec![0.0; self.trials.terms.len()]; actions.len()];
        for (&action, counts) in actions.iter().zip(&mut counts) {
            for &(term, sum) in &self.trials.readings.0[action] {
                counts[term] += f64::from(state.sum(sum));
            }
        }
        (self.visit)(actions, &counts);
        Ok(self.points.best_of(state, actions).0)
    }
}

/// Each firing's reward, plus its change in what the job is worth (potential-based shaping, which
/// leaves every long-run mean as it is). A job is worth its value times the share of its route's
/// work that lies behind it, by the quickest ways in and out.
fn credits(compiled: &CompiledLine) -> Vec<f64> {
    let line = compiled.line.line();
    let outside = compiled.positions;
    let node = |whereabouts| compiled.node(whereabouts);
    let mut values = vec![0.0; outside + 1];
    let mut arcs = Vec::new();
    for firing in &compiled.firings {
        let step = &line.steps()[firing.role.step()];
        let value = line.products()[step.product].value;
        values[node(firing.to)] = value;
        let work = if let Role::Finish { .. } = firing.role { step.time.mean() } else { 0.0 };
        if firing.to != Whereabouts::Outside || firing.reward > 0.0 {
            arcs.push((node(firing.from), node(firing.to), work));
        }
    }
    let behind = distances(outside, arcs.iter().copied());
    let ahead = distances(outside, arcs.iter().map(|&(from, to, work)| (to, from, work)));
    let worth = |whereabouts| {
        let at = node(whereabouts);
        if at == outside { 0.0 } else { values[at] * behind[at] / (behind[at] + ahead[at]) }
    };
    let firings = compiled.firings.iter();
    firings.map(|firing| firing.reward + worth(firing.to) - worth(firing.from)).collect()
}

/// The shortest distances from the last node, `source`, by Dijkstra's algorithm.
fn distances(source: usize, arcs: impl Iterator<Item = (usize, usize, f64)>) -> Vec<f64> {
    let mut arcs_from = vec![Vec::new(); source + 1];
    for (from, to, length) in arcs {
        arcs_from[from].push((to, length));
    }
    let mut distances = vec![f64::INFINITY; source + 1];
    let mut open = crate::event_list::EventList::new();
    open.push(0.0, source);
    while let Some(distance) = open.next_time() {
        let node = open.pop();
        if distances[node].is_infinite() {
            distances[node] = distance;
            for &(next, length) in &arcs_from[node] {
                open.push(distance + length, next);
            }
        }
    }
    distances
}
