//! Comparing allotments by simulation, on common random numbers.
//!
//! A search for each allotment's own policy would take hours. So all follow the policy that was found
//! for one of them, each under its own supervisor, and the best few are returned for a search of their own.

use indexmap::IndexSet;
use parsched_crl::{Dispatch, LineNet};
use parsched_net::Stop;
use rayon::prelude::*;

use super::space::{Places, Space};
use super::{Allotment, Allotments, Judge, local_search, marginal, steps};
use crate::simulated::{Budget, Comparer, Entrant, Simulator};
use crate::{EngineError, Method, Model, OptimizeOptions, Plan, optimize};

/// The default events, for each pair of stations, at least and at most: 10 s to 3 minutes.
const EVENTS: (u64, u64, u64) = (14_000_000, 100_000_000, 2_000_000_000);
/// Shares of what is left of the budget, in the order in which they are spent.
const POLICY: f64 = 0.1;
const MARGINAL: f64 = 0.22;
const STARTS: f64 = 0.01;
/// The most rounds of moves, and the share of each: first quick ones, and then careful ones, which
/// tell the last few hundredths of a percent.
const QUICK: (usize, f64) = (8, 0.05);
const CAREFUL: (usize, f64) = (6, 0.4);
/// A move must gain this many half-widths of its interval, or noise would keep the search going.
const CAUTION: f64 = 0.3;
/// The runners-up where every policy is the same; and where not, and all allotments if they are so few.
const RUNNERS_UP: (usize, usize, f64) = (3, 5, 16.0);

pub(super) struct Racer<'a> {
    space: &'a Space<'a>,
    options: &'a OptimizeOptions,
    budget: Budget,
    /// The line that `plan` was made for, with the share of its demand that `plan` meets.
    pilot: Model,
    share_of_demand: f64,
    plan: Plan,
    seed: u64,
    speed: f64,
    tried: IndexSet<Places>,
}

impl<'a> Racer<'a> {
    pub(super) fn new(
        space: &'a Space<'a>,
        options: &'a OptimizeOptions,
    ) -> Result<Self, EngineError> {
        let line = space.unsupervised(&space.even()).map_err(EngineError::NoAllotment)?;
        let pilot = Model::from(LineNet::synthesise(&line, &space.control)?);
        pilot.check_cap(options.wip.fixed())?;
        let simulator = Simulator::on_floor(&pilot);
        let (mut budget, speed) = (Budget::new(&simulator, &options.run), simulator.likely_speed());
        if budget.is_elastic {
            budget.events =
                Some((EVENTS.0 * space.stations().pow(2) as u64).clamp(EVENTS.1, EVENTS.2));
        }
        let plan = Plan::new(pilot.dispatch(Dispatch::Lbfs)?, options.wip.fixed());
        let (seed, tried) = (options.run.seed, IndexSet::new());
        Ok(Self { space, options, budget, pilot, share_of_demand: 1.0, plan, seed, speed, tried })
    }

    pub(super) fn search(mut self) -> Result<Allotments, EngineError> {
        let space = self.space;
        self.adapt(&space.even())?;
        let mut points = marginal(&mut self, space, MARGINAL)?;
        let last = points.pop().expect("the curve ends at the total");
        let starts = [space.given(), Some(last), Some(space.even())].into_iter().flatten();
        let mut field = self.rank(starts.collect(), STARTS)?;
        for step in steps(space) {
            field = local_search(&mut self, space, field.swap_remove(0), step, QUICK)?;
        }
        self.adapt(&field[0])?;
        field = local_search(&mut self, space, field.swap_remove(0), 1, CAREFUL)?;

        let places = field.remove(0);
        let (possible, has_choice) = (space.count(&places), self.pilot.may_conflict());
        field.truncate(if has_choice { RUNNERS_UP.1 } else { RUNNERS_UP.0 });
        let mut runners_up: IndexSet<_> = field.into_iter().collect();
        if has_choice && possible <= RUNNERS_UP.2 {
            runners_up.extend(space.all(&places).into_iter().filter(|other| *other != places));
        }
        let is_line = |places: &Places| space.unsupervised(places).is_ok();
        runners_up.retain(is_line);
        points.retain(is_line);
        self.tried.extend(runners_up.iter().cloned().chain([places.clone()]));
        let curve = points.into_iter().chain([places]);
        Ok(Allotments {
            method: Method::Simulate,
            curve: curve.map(|places| Allotment { places, is_proven: false }).collect(),
            runners_up: runners_up.into_iter().collect(),
            possible,
            tried: self.tried.iter().filter(|places| space.has_all(places)).count(),
        })
    }

    /// Searches for the policy that the races follow.
    fn adapt(&mut self, places: &Places) -> Result<(), EngineError> {
        if !self.pilot.may_conflict() && self.pilot.is_bounded() && self.pilot.open_line().is_none()
        {
            return Ok(());
        }
        let Some(model) = unless_late(self.space.line(places))?.flatten().map(Model::from) else {
            return Ok(());
        };
        let (part, mut options) = (self.budget.take(POLICY), self.options.clone());
        options.run.events = part.events;
        options.run.control = part.control;
        options.run.method = Some(Method::Simulate);
        options.run.is_design = true;
        options.start = self.plan.carried(&self.pilot, &model);
        match optimize(&model, &options) {
            Ok(found) => {
                (self.pilot, self.plan) = (model, found.plan);
                self.share_of_demand = found.share_of_demand.unwrap_or(1.0);
            }
            // Another allotment may be stable, and the races can tell.
            Err(EngineError::Stopped(Stop::Deadline) | EngineError::NoStablePolicy(_)) => {}
            Err(error) => return Err(error),
        }
        Ok(())
    }

    fn entrant(&self, places: &Places) -> Result<Option<(Model, Plan)>, EngineError> {
        let Some(line) = self.space.line(places)? else { return Ok(None) };
        let model = Model::from(line).with_share_of_arrivals(self.share_of_demand);
        let mut plan = match self.plan.carried(&self.pilot, &model) {
            Some(plan) => plan,
            None => Plan::new(model.dispatch(Dispatch::Lbfs)?, self.plan.wip),
        };
        plan.wip = self.options.wip.fixed().or(plan.wip);
        Ok(model.check_cap(plan.wip).is_ok().then_some((model, plan)))
    }
}

impl Judge for Racer<'_> {
    fn rank(&mut self, field: Vec<Places>, share: f64) -> Result<Vec<Places>, EngineError> {
        let field: Vec<_> = field.into_iter().collect::<IndexSet<_>>().into_iter().collect();
        let made: Vec<_> = field.par_iter().map(|places| self.entrant(places)).collect();
        let made = match made.into_iter().collect::<Result<Vec<_>, _>>() {
            Err(EngineError::Stopped(Stop::Deadline)) => return Ok(field),
            made => made?,
        };
        let (field, made): (Vec<_>, Vec<_>) =
            field.into_iter().zip(made).filter_map(|(places, made)| Some((places, made?))).unzip();
        fn line(model: &Model) -> &LineNet {
            model.line().expect("only a line has buffers")
        }
        let entrants: Vec<_> =
            made.iter().map(|(model, plan)| Entrant::new(line(model), plan)).collect();

        // A full line takes this long to empty.
        let pilot = line(&self.pilot);
        let jobs = self.plan.wip.unwrap_or(pilot.max_jobs()).min(1000);
        let passage = parsched_floor::events_of_jobs(pilot) * u64::from(jobs.max(16));
        let mut comparer = Comparer::new(&self.pilot, pilot, passage, self.seed, self.speed);
        let part = self.budget.take(share).named("comparing allotments");
        let outcome = comparer.race_entrants(&entrants, CAUTION, &part)?;
        (self.seed, self.speed) = (comparer.fresh_seed(), comparer.speed);
        unless_late(self.space.control.check())?;

        let Some(outcome) = outcome else { return Ok(field) };
        let losers = outcome.losers.iter().map(|standing| standing.entrant);
        let order: IndexSet<_> = [outcome.winner, 0].into_iter().chain(losers).collect();
        let ranked: Vec<_> = order.into_iter().map(|entrant| field[entrant].clone()).collect();
        self.tried.extend(ranked.iter().cloned());
        Ok(ranked)
    }
}

/// A deadline ends the search with its best so far, and a cancel without any.
fn unless_late<T>(result: Result<T, Stop>) -> Result<Option<T>, Stop> {
    match result {
        Err(Stop::Deadline) => Ok(None),
        result => result.map(Some),
    }
}
