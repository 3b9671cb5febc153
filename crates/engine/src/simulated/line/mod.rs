//! The search for a line's cards, on the line simulator.
//!
//! It begins with a plain order of priority, and with equipment a local search among orders. From there two families go on: the order with holds and
//! exceptions, and points with terms. A short search of each settles which gets the rest of the budget.
//! Last, the policies of all sizes are compared.

mod exceptions;
mod neighbours;
mod order;
mod points;
pub(super) mod race;
mod sizes;
pub(super) mod twin;

use exceptions::Growth;
use order::{always_held, renumbered};
use parsched_crl::LineNet;
use parsched_policy::{Policy, Ranking, Scale, Term};
use race::Comparer;

use super::budget::Budget;
use super::caps::caps_around;
use super::evaluator::{Measured, SimulationEvaluator};
use super::search::{Found, Trace};
use super::selection::is_eligible;
use super::simulator::Simulator;
use super::terms::{LEVEL_UNITS, terms};
use crate::{EngineError, OptimizeOptions, Plan, Wip};

/// Shares of what is left of the budget, in the order in which they are spent. What goes on one stage
/// is lost to the later ones. The twin takes only time.
const TWIN: f64 = 0.15;
const ORDER: f64 = 0.04;
const ORDER_ALONE: f64 = 0.6;
const NEIGHBOURS: f64 = 0.15;
const CAP: f64 = 0.02;
const FIRST_EXCEPTIONS: f64 = 0.2;
const FIRST_POINTS: f64 = 0.13;
const CHOICE: f64 = 0.03;
const LAST_EXCEPTIONS: f64 = 0.75;
const LAST_POINTS: f64 = 0.7;
const FEWER_TERMS: f64 = 0.65;
/// The last two with arrivals, where the many weights of levels gain from all the tuning that they get.
const LAST_LEVELS: (f64, f64) = (0.88, 0.5);

/// Exceptions are sought up to this [passage](Comparer::passage). Beyond it, a rollout is so long and
/// so noisy that points always do better.
const LONGEST_PASSAGE: u64 = 300;
/// The numbers of rules that are compared, beside the most that were found.
const EXCEPTION_SIZES: [usize; 5] = [1, 2, 4, 8, 16];
const POINT_SIZES: [usize; 5] = [1, 2, 4, 8, 16];
/// Points may wait if they have this many rules. With fewer, another term gains more.
const RULES_FOR_WAITING: usize = 5;
/// A policy that heeds congestion can use this many times the jobs that suit a plain order.
const MORE_JOBS: f64 = 1.15;
/// See [`Comparer::race`]: for a plan that must be clearly better, and for one that need only seem so.
const SURE: f64 = 1.0;
const LIKELY: f64 = 0.3;

struct Search<'a> {
    comparer: Comparer<'a>,
    options: &'a OptimizeOptions,
    budget: Budget,
    trace: Trace,
    /// The plans to compare in the end.
    plans: Vec<Plan>,
}

/// `rule` is the best dispatching rule, and `measured` its run if there was time for one. `given` is the
/// caller's start, which the result is if nothing does better and the options allow it.
pub(super) fn search(
    evaluator: &mut SimulationEvaluator<'_>,
    rule: Plan,
    measured: Option<&Measured>,
    given: Option<&Plan>,
    options: &OptimizeOptions,
    budget: Budget,
) -> Result<Found, EngineError> {
    let model = evaluator.model;
    let line = model.line().expect("only a line has cards");
    let eligible = given.filter(|plan| is_eligible(plan, options, model));
    if budget.control.check().is_err() {
        return Ok(Found::new(eligible.cloned().unwrap_or(rule)));
    }
    let speed = Simulator::on_floor(model).likely_speed();
    let comparer =
        Comparer::new(model, line, passage(line, measured), evaluator.fresh_seed(), speed);
    let mut search =
        Search { comparer, options, budget, trace: Trace::default(), plans: Vec::new() };
    let leader = search.run(&rule, given)?;

    // The dispatching rule has a name, so it stands for all plain orders that are no better.
    let is_searched = !search.trace.is_empty();
    let mut plans = vec![rule.clone()];
    for plan in eligible.into_iter().chain(&search.plans) {
        if !plans.contains(plan) {
            plans.push(plan.clone());
        }
    }
    let budget = search.budget.named("comparing sizes");
    let (plan, sizes) = match sizes::choose(&mut search.comparer, plans, eligible, &budget)? {
        Some(chosen) => chosen,
        None if is_searched => (leader, Vec::new()),
        None => (eligible.cloned().unwrap_or(rule), Vec::new()),
    };
    let trace =
        search.trace.into_iter().map(|(events, merit)| (events, merit.scaled(evaluator.sign())));
    Ok(Found { plan, trace: trace.collect(), sizes })
}

impl Search<'_> {
    /// Fills `plans`, and returns the one that is likely to be the best.
    fn run(&mut self, rule: &Plan, given: Option<&Plan>) -> Result<Plan, EngineError> {
        let (model, line, rules) = (self.comparer.model, self.comparer.line, self.options.rules);
        let given = given.filter(|plan| plan.policy.sole_ranking().is_some());
        let mut orders = Vec::from_iter(given.filter(|plan| !has_points(plan)).cloned());
        if model.is_fit()
            && !model.has_equipment()
            && line.is_bounded()
            && !self.options.wants_switches(model)
        {
            let control = self.budget.control.for_share_of_time(TWIN);
            orders.extend(twin::best_plan(line, self.options, &control));
        }

        let order = self.tune(rule, &[], 0, if rules == 0 { ORDER_ALONE } else { ORDER })?;
        let mut order = self.with_best_cap(order)?;
        if model.has_equipment() {
            let is_optimal;
            (order, is_optimal) = self.best_neighbour(rule, order)?;
            if is_optimal {
                self.plans.push(order.clone());
                return Ok(order);
            }
        }
        self.plans.push(order.clone());
        let mut growth = None;
        if self.comparer.passage <= LONGEST_PASSAGE || !orders.is_empty() {
            growth = Some(self.first_exceptions(&order, orders)?);
        }

        let offered = terms(model);
        let mut points = None;
        if rules > 0 {
            let start = given
                .filter(|plan| has_points(plan))
                .cloned()
                .unwrap_or_else(|| self.looser(if model.has_equipment() { &order } else { rule }));
            let mut tuned = self.tune(&start, &offered, rules, FIRST_POINTS)?;
            tuned = self.with_best_cap(tuned)?;
            let order = growth.as_ref().map_or(order.clone(), Growth::plan);
            if growth.is_none()
                || self.better(vec![order.clone(), tuned.clone()], SURE, CHOICE)? != order
            {
                points = Some(tuned);
            }
        }
        if let Some(growth) = &mut growth {
            if points.is_none() {
                self.grow(growth, LAST_EXCEPTIONS)?;
            }
            self.add_sizes(&growth.history);
        }
        let leader = match (points, growth) {
            (Some(points), _) => self.last_points(&points, &offered)?,
            (None, Some(growth)) => self.with_best_cap(growth.plan())?,
            (None, None) => order,
        };
        self.plans.push(leader.clone());
        Ok(leader)
    }

    /// A local search from the better of two plans. Also says whether its result reaches the bottleneck bound.
    fn best_neighbour(&mut self, rule: &Plan, order: Plan) -> Result<(Plan, bool), EngineError> {
        let start = self.better(vec![rule.clone(), order], 0.0, CHOICE)?;
        let freedom = neighbours::Freedom {
            cap: self.options.wip == Wip::Auto,
            holds: self.options.may_wait(self.comparer.model),
        };
        let part = self.budget.take(NEIGHBOURS).named("searching");
        neighbours::search(&mut self.comparer, &start, freedom, &mut self.trace, &part)
    }

    /// A short search from `order`, or from one of `others` if that is better than what it finds.
    fn first_exceptions(&mut self, order: &Plan, others: Vec<Plan>) -> Result<Growth, EngineError> {
        // A cap may do half of what holds would, and then leave too little for any one hold to gain.
        let may_lift_cap = self.options.wip == Wip::Auto && self.options.rules > 0;
        let mut starts = vec![order.clone()];
        starts.extend(
            order.wip.filter(|_| may_lift_cap).map(|_| Plan { wip: None, ..order.clone() }),
        );
        let mut growths: Vec<_> = starts.iter().map(|start| self.growth_from(start)).collect();
        for growth in &mut growths {
            self.grow(growth, FIRST_EXCEPTIONS / starts.len() as f64)?;
        }
        growths.extend(others.iter().map(|plan| self.growth_from(plan)));
        growths.reverse();
        let plans: Vec<_> = growths.iter().map(Growth::plan).collect();
        let best = if plans.len() > 1 {
            self.better(plans.clone(), 0.0, CHOICE)?
        } else {
            plans[0].clone()
        };
        let position = plans.iter().position(|plan| *plan == best).unwrap_or(0);
        let mut growth = growths.remove(position);
        if position < others.len() {
            let part = self.budget.take(CHOICE).named("searching");
            growth.add_shorter_forms(&mut self.comparer, &part)?;
        }
        Ok(growth)
    }

    /// From as much of `plan` as the options allow.
    fn growth_from(&self, plan: &Plan) -> Growth {
        let (line, rules) = (self.comparer.line, self.options.rules);
        let may_wait = self.options.may_wait(self.comparer.model);
        let mut ranking = ranking_of(plan).clone();
        ranking.exceptions.retain(|rule| may_wait || rule.effect != parsched_policy::Effect::Hold);
        ranking.exceptions.truncate(rules);
        Growth::new(&self.comparer, renumbered(line, ranking), plan.wip, rules, may_wait)
    }

    fn grow(&mut self, growth: &mut Growth, share: f64) -> Result<(), EngineError> {
        let part = self.budget.take(share).named("searching");
        growth.go_on(&mut self.comparer, &mut self.trace, part)
    }

    /// For each of [`EXCEPTION_SIZES`], the last plan of `history` with that many rules.
    fn add_sizes(&mut self, history: &[Plan]) {
        let last_of = |rules: usize| history.iter().rfind(|plan| plan.policy.rules() == rules);
        if let Some(order) =
            last_of(self.plans[0].policy.rules()).filter(|order| order.wip == self.plans[0].wip)
        {
            self.plans = vec![order.clone()];
        }
        let most = history.last().map_or(0, |plan| plan.policy.rules());
        let sizes = EXCEPTION_SIZES.into_iter().filter(|&rules| rules < most);
        self.plans.extend(sizes.filter_map(last_of).cloned());
    }

    /// The long search for points. Then it drops ever more terms, and tunes the rest again.
    fn last_points(&mut self, start: &Plan, offered: &[Term]) -> Result<Plan, EngineError> {
        let shares = if self.comparer.line.line().has_arrivals() {
            LAST_LEVELS
        } else {
            (LAST_POINTS, FEWER_TERMS)
        };
        let best = self.tune(start, offered, self.options.rules, shares.0)?;
        let best = self.with_best_cap(best)?;
        let sizes: Vec<_> =
            POINT_SIZES.into_iter().filter(|&rules| rules < best.policy.rules()).collect();
        let (mut shorter, mut left) = (best.clone(), shares.1);
        for (done, &rules) in sizes.iter().rev().enumerate() {
            let share = left / (sizes.len() - done) as f64;
            left = (left - share) / (1.0 - share);
            shorter = self.tune(&shorter, &[], rules, share)?;
            if shorter.policy.rules() > rules {
                break;
            }
            shorter = self.with_best_cap(shorter)?;
            self.plans.push(shorter.clone());
        }
        Ok(best)
    }

    /// Points with at most `rules`, from those of `start` and the terms that are `offered`. With no
    /// time to search, it is `start` if that is allowed, and otherwise its order.
    fn tune(
        &mut self,
        start: &Plan,
        offered: &[Term],
        rules: usize,
        share: f64,
    ) -> Result<Plan, EngineError> {
        let may_hold = self.options.may_wait(self.comparer.model);
        let held = if may_hold { always_held(ranking_of(start)) } else { Vec::new() };
        let rules = rules.saturating_sub(usize::from(!held.is_empty()));
        let line = self.comparer.line;
        // In a network of queues, a server that rests gains next to nothing, and risks stability.
        let has_loads = line.steps().iter().any(|step| !step.loads.is_empty());
        let may_wait =
            may_hold && rules >= RULES_FOR_WAITING && (has_loads || line.line().has_equipment());
        let (mut start, mut offered, mut terms) =
            (start.clone(), offered.to_vec(), rules - usize::from(may_wait));
        if let Some(ranking) = start.policy.ranking.as_mut().filter(|_| line.line().has_arrivals())
        {
            // A rule of levels has a term for each action, and is kept or dropped whole.
            let units = &LEVEL_UNITS[..terms.min(LEVEL_UNITS.len())];
            for all in [&mut ranking.terms, &mut offered] {
                all.retain(|term| term.scale == Scale::Level && units.contains(&&*term.unit));
            }
            terms = ranking.terms.len() + offered.len();
        }
        let task = points::Task { start: &start, offered: &offered, terms, may_wait, held };
        let part = self.budget.take(share).named("searching");
        points::tune(&mut self.comparer, &task, &mut self.trace, part)
    }

    fn with_best_cap(&mut self, plan: Plan) -> Result<Plan, EngineError> {
        if self.options.wip != Wip::Auto {
            return Ok(plan);
        }
        let caps = caps_around(self.comparer.line, plan.wip).into_iter();
        let plans = caps.map(|wip| Plan { wip, ..plan.clone() }).collect();
        let part = self.budget.take(CAP).named("choosing the cap");
        self.comparer.best(plans, LIKELY, &part)
    }

    fn better(&mut self, plans: Vec<Plan>, caution: f64, share: f64) -> Result<Plan, EngineError> {
        self.comparer.best(plans, caution, &self.budget.take(share).named("searching"))
    }

    /// `plan` under a cap that suits points, if the cap is the search's to choose.
    fn looser(&self, plan: &Plan) -> Plan {
        let looser = plan.wip.map(|cap| (f64::from(cap) * MORE_JOBS).ceil() as u32);
        let wip = looser.filter(|&cap| cap < self.comparer.line.max_jobs());
        Plan { wip: if self.options.wip == Wip::Auto { wip } else { plan.wip }, ..plan.clone() }
    }
}

/// By Little's law, with the events of all jobs as the clock. Without a run, each step has one job.
fn passage(line: &LineNet, measured: Option<&Measured>) -> u64 {
    let steps = parsched_floor::events_of_jobs(line);
    let of_run = |measured: &Measured| {
        let (measures, line) = (&measured.run.measures, line.with_cap(measured.plan.wip));
        let flow =
            line.performance(&measures.mean_tokens, &measures.firing_rates, &measures.probes);
        let is_event = |&(id, _): &(parsched_net::TransitionId, &f64)| {
            line.net()[id].is_timed() && !matches!(line.role(id), parsched_crl::Role::Phase { .. })
        };
        let rates = line.net().transition_ids().zip(&measures.firing_rates).filter(is_event);
        Some((flow.cycle_time? * rates.map(|(_, rate)| rate).sum::<f64>()) as u64)
    };
    // A queue remembers its length for as long as the spare capacity takes to work it off.
    let spare = line.line().load().map_or(1.0, |load| 1.0 - load.share);
    ((measured.and_then(of_run).unwrap_or(steps * steps) as f64 / spare) as u64)
        .clamp(SHORTEST_PASSAGE, u32::MAX.into())
}

/// However quickly jobs pass, a choice has effects for this many events.
const SHORTEST_PASSAGE: u64 = 16;

fn ranking_of(plan: &Plan) -> &Ranking {
    plan.policy.ranking.as_ref().expect("the search's plans are rankings")
}

/// Whether it takes sums to follow `plan`.
fn has_points(plan: &Plan) -> bool {
    let ranking = plan.policy.ranking.as_ref();
    ranking.is_some_and(|ranking| !ranking.terms.is_empty() || ranking.waits_below_zero)
}

fn plan_of(ranking: Ranking, wip: Option<u32>) -> Plan {
    Plan::new(Policy::ranked(ranking), wip)
}
