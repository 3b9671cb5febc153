//! Comparing allotments by the optimum of each, with bounds.

use indexmap::IndexMap;
use parsched_crl::{Dispatch, LineNet};
use parsched_net::Stop;
use parsched_policy::Estimate;
use rayon::prelude::*;

use super::space::{Places, Space};
use super::{Allotment, Allotments, Judge, local_search, marginal, steps};
use crate::{EngineError, Method, Model, OptimizeOptions, Options, Wait, Wip, solved};

/// The work, in units of about a nanosecond of one core, that a search may be expected to take. Past
/// it, the line is simulated.
const SEARCH: f64 = 6e10;
/// That for trying all allotments of the total, and for doing so at the lower points of the curve.
const PROOF: f64 = 1e11;
const PROOF_OF_CURVE: f64 = 8e9;
/// What a line's supervisor and net take, which is not counted.
const OVERHEAD: f64 = 1e6;
/// About the least that a marking takes.
const PER_MARKING: f64 = 2000.0;
/// Rewards that differ by less than this share tie. The bounds are about as wide.
const TIE: f64 = 2e-7;
const MOST_ROUNDS: usize = 1000;
const RUNNERS_UP: usize = 3;

pub(super) struct Solver<'a> {
    space: &'a Space<'a>,
    options: &'a OptimizeOptions,
    known: IndexMap<Places, Outcome>,
}

#[derive(Clone, Copy)]
enum Outcome {
    Solved {
        merit: Estimate,
        is_attainable: bool,
        work: f64,
    },
    NoLine,
    /// It was too large, or the time ran out.
    Unknown,
}

impl<'a> Solver<'a> {
    /// `None` if the allotments are better simulated.
    pub(super) fn new(
        space: &'a Space<'a>,
        options: &'a OptimizeOptions,
    ) -> Result<Option<Self>, EngineError> {
        let mut solver = Self { space, options, known: IndexMap::new() };
        let even = space.even();
        let line = space.unsupervised(&even).map_err(EngineError::NoAllotment)?;
        let model = Model::from(LineNet::synthesise(&line, &space.control)?);
        let has_end =
            model.open_line().is_none() && (model.is_bounded() || options.wip.fixed().is_some());
        if options.run.method == Some(Method::Simulate) || model.is_fit() || !has_end {
            return Ok(None);
        }
        // The even allotment has about the most markings, and most that a search tries are smaller.
        let stations = space.stations() as f64;
        let solves = space
            .count(&even)
            .min(stations * (4.0 * stations + f64::from(space.free().min(60)) / 3.0));
        let mut run = options.run.clone();
        let mut limit = u64::MAX;
        if run.method.is_none() {
            limit = (SEARCH / solves.max(8.0)) as u64;
            run.max_states = run.max_states.or(Some((limit as f64 / PER_MARKING) as usize));
            run.control = run.control.for_share_of_time(1.0 / solves.max(8.0));
        }
        match solver.optimum(&model, &run, limit) {
            Ok(outcome) => solver.known.insert(even, outcome),
            Err(error) if run.method.is_none() && is_out_of_reach(&error) => return Ok(None),
            Err(error) => return Err(error),
        };
        Ok(Some(solver))
    }

    pub(super) fn search(mut self) -> Result<Allotments, EngineError> {
        let space = self.space;
        let mut points = marginal(&mut self, space, 1.0)?;
        let last = points.pop().expect("the curve ends at the total");
        let starts = [space.given(), Some(last.clone()), Some(space.even())].into_iter().flatten();
        let start = self.rank(starts.collect(), 1.0)?.into_iter().next().unwrap_or(last);
        let (field, is_proven) = self.best(start, &mut PROOF.clone())?;
        let (mut curve, mut work) = (Vec::new(), PROOF_OF_CURVE);
        for start in points {
            let (mut field, is_proven) = self.best(start, &mut work)?;
            let places = field.swap_remove(0);
            if !matches!(self.known.get(&places), Some(Outcome::NoLine)) {
                curve.push(Allotment { places, is_proven });
            }
        }
        let mut field = field.into_iter();
        let places = field.next().expect("a field has its start");
        let is_tried = |(other, outcome): &(&Places, &Outcome)| {
            space.has_all(other) && !matches!(outcome, Outcome::Unknown)
        };
        let (possible, tried) = (space.count(&places), self.known.iter().filter(is_tried).count());
        curve.push(Allotment { places, is_proven });
        let runners_up = field.take(RUNNERS_UP).collect();
        Ok(Allotments { method: Method::Exact, curve, runners_up, possible, tried })
    }

    /// The best with as many places as `start`, the best first, and whether that is proven. Trying all
    /// is paid for from `work`.
    fn best(&mut self, start: Places, work: &mut f64) -> Result<(Vec<Places>, bool), EngineError> {
        let (space, mut field) = (self.space, vec![start]);
        for step in steps(space) {
            field = local_search(self, space, field.swap_remove(0), step, (MOST_ROUNDS, 1.0))?;
        }
        let Some(&Outcome::Solved { work: each, .. }) = self.known.get(&field[0]) else {
            return Ok((field, false));
        };
        let needed = each * space.count(&field[0]);
        if needed > *work {
            return Ok((field, false));
        }
        *work -= needed;
        let all = [vec![field[0].clone()], space.all(&field[0])].concat();
        let is_certain = |outcome: &Outcome| match outcome {
            Outcome::Solved { is_attainable, .. } => *is_attainable,
            Outcome::NoLine => true,
            Outcome::Unknown => false,
        };
        let field = self.rank(all.clone(), 1.0)?;
        let best = self.merit(&field[0]).expect("the start was solved");
        let may_pass = |other: &Places| {
            self.merit(other)
                .is_some_and(|merit| merit.upper > best.lower + 10.0 * TIE * best.value.abs())
        };
        let is_proven = all.iter().all(|places| is_certain(&self.known[places]))
            && !field[1..].iter().any(may_pass);
        Ok((field, is_proven))
    }

    fn merit(&self, places: &Places) -> Option<Estimate> {
        if let Outcome::Solved { merit, .. } = self.known[places] { Some(merit) } else { None }
    }

    fn solve(&self, places: &Places) -> Result<Outcome, EngineError> {
        let solved =
            self.space.line(places).map_err(EngineError::from).and_then(|line| match line {
                Some(line) => self.optimum(&line.into(), &self.options.run, u64::MAX),
                None => Ok(Outcome::NoLine),
            });
        match solved {
            Err(EngineError::CapTooLow(_)) => Ok(Outcome::NoLine),
            Err(error) if is_out_of_reach(&error) => Ok(Outcome::Unknown),
            solved => solved,
        }
    }

    fn optimum(&self, model: &Model, run: &Options, limit: u64) -> Result<Outcome, EngineError> {
        let cap = self.options.wip.fixed();
        model.check_cap(cap)?;
        let (model, mut run) = (model.with_cap(cap)?, run.clone());
        run.method = Some(Method::Exact);
        run.control = run.control.limit_work(limit, None).observe(|_| {});
        let may_wait = self.options.wait(&model) == Wait::Allowed;
        let evaluated = match (model.may_conflict(), may_wait) {
            (false, _) => solved::evaluate(&model, &model.dispatch(Dispatch::Lbfs)?, &run),
            (true, true) => solved::evaluate_waiting_optimum(&model, &run),
            (true, false) => solved::evaluate_optimum(&model, &run),
        }?;
        let line = model.line().expect("only a line has buffers");
        // Not so if the optimum reads phases, if the supervisor forbids more than it must, or if a cap
        // may do what waiting may not.
        let is_attainable = !model.may_conflict()
            || (!line.line().has_phases()
                && line.supervisor().is_maximally_permissive()
                && (may_wait || self.options.wip != Wip::Auto));
        let reward = evaluated.measures.reward.ok_or(EngineError::NoReward)?;
        let work = OVERHEAD + (limit - run.control.work_left().unwrap_or(limit)) as f64;
        Ok(Outcome::Solved { merit: reward.scaled(model.net().reward_sign()), is_attainable, work })
    }
}

impl Judge for Solver<'_> {
    fn rank(&mut self, field: Vec<Places>, _: f64) -> Result<Vec<Places>, EngineError> {
        let field: indexmap::IndexSet<_> = field.into_iter().collect();
        let new: Vec<_> = field.iter().filter(|places| !self.known.contains_key(*places)).collect();
        for (number, part) in new.chunks(256).enumerate() {
            let solved: Vec<_> = part.par_iter().map(|places| self.solve(places)).collect();
            for (places, outcome) in part.iter().zip(solved) {
                self.known.insert((*places).clone(), outcome?);
            }
            let (done, solved) = ((number * 256 + part.len()) as u64, self.known.len());
            let detail = format_args!("{solved} allotments solved");
            self.space.control.report_work(
                "comparing allotments",
                done,
                Some(new.len() as u64),
                detail,
            );
        }
        let mut ranked: Vec<_> = field
            .into_iter()
            .filter_map(|places| Some((self.merit(&places)?.value, places)))
            .collect();
        let best = ranked.iter().map(|(merit, _)| *merit).fold(f64::MIN, f64::max);
        let shortfall = |merit: f64| (best - merit - TIE * best.abs()).max(0.0);
        ranked.sort_by(|a, b| shortfall(a.0).total_cmp(&shortfall(b.0)));
        Ok(ranked.into_iter().map(|(_, places)| places).collect())
    }
}

fn is_out_of_reach(error: &EngineError) -> bool {
    error.is_too_large() || *error == EngineError::Stopped(Stop::Deadline)
}
