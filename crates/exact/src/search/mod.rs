//! The search for a few threshold rules that come close to the optimum.
//!
//! First the static policy is optimised by exact gradient from several starts. Then rules are
//! added one by one, each followed by re-testing and pruning the others. What is left of a fixed
//! budget of work goes on taking random parts down and building them anew.

mod advantages;
mod edits;
mod local_search;
mod problem;
mod rule;
mod statics;
mod switch_nodes;

use local_search::LocalSearch;
use parsched_net::{Control, Count, Expr, Stop};
use parsched_policy::{Policy, Tree};
use problem::Problem;
use rand::{Rng, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;
use rule::{Forest, Rule, largest, size};
use statics::{LocalOptimum, Mixture};
use switch_nodes::SwitchNodes;

use crate::archive::Archive;
use crate::figures::{Figures, PolicyOnGraph};
use crate::graph::Shares;
use crate::policy_evaluator::PolicySolution;
use crate::solver::Effort;
use crate::workers::{WORKERS, on_workers, seed_of};
use crate::{Evaluation, Optimum};

/// The budget in matrix entries visited: a base, a part for each arc, and the most. More narrows
/// the gap, by less and less, and takes time in proportion.
const BASE_WORK: f64 = 2e9;
const WORK_PER_ARC: f64 = 6e3;
const MOST_WORK: f64 = 1e10;
/// The gap, as a share of the reward, that deserves just the budget. Less spends more on a policy
/// that is already close.
const USUAL_GAP: f64 = 1e-3;
/// The most of the time allowed that goes on static policies, if rules are to follow. More gives
/// the rules a better start, and less time.
const STATIC_TIME: f64 = 0.1;
/// The same for a limit on work. It is more, since what a stop interrupts there is lost.
const STATIC_WORK: f64 = 0.3;
/// Rounds of rebuilding without progress after which the search ends. It keeps small models from
/// using the whole budget, and may miss a late gain.
const PATIENCE: usize = 100;
/// A static policy that flips coins must be better by this many times a rule's price. Less
/// delivers more policies that a person cannot follow.
const PRICE_OF_COINS: f64 = 4.0;

/// What to search among, and how hard.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct SearchOptions {
    /// The most threshold rules; 16 by default. 0 is the paper's policy space.
    pub rules: usize,
    /// What a rule may test, the simplest first; nothing by default.
    pub counts: Vec<Count>,
    /// A policy to go on from, as far as its rules fit the switches and the counts.
    pub start: Option<Policy>,
    /// The same seed gives the same result on any number of threads.
    pub seed: u64,
    /// Scales the work spent after the first result; 1 by default.
    pub effort: f64,
    /// Functions of the marking for [`Found::unrefined`]; none by default.
    pub probes: Vec<Expr>,
    /// Progress and stopping. A limit on work ends the search at the same point in every run.
    pub control: Control,
}

impl Default for SearchOptions {
    fn default() -> Self {
        let (counts, probes, control) = Default::default();
        Self { rules: 16, counts, start: None, seed: 0, effort: 1.0, probes, control }
    }
}

/// What a search found.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Found {
    /// It has a tree for every reachable refined switch, and flips coins only where that pays.
    pub policy: Policy,
    /// The best reward found with at most 0, 1, … rules, up to those of `policy`. These figures
    /// are good to about six digits, but have no proven bounds.
    pub trade_off: Vec<f64>,
    /// The measures of `policy` as far as the search solved them, for when there is no time to
    /// evaluate it. The reward's bounds hold but are wide; the other figures have none.
    pub unrefined: Evaluation,
    /// Why the search was cut short, if it was. The policy is the best found by then.
    pub stopped: Option<Stop>,
}

/// Searches the state space of `optimum` for the best policy with few rules.
///
/// # Errors
/// It was stopped before it had any policy.
pub fn search(optimum: &Optimum, options: &SearchOptions) -> Result<Found, Stop> {
    let net = optimum.diagram.packed().net();
    let fits = |count: &&Count| count.places.iter().all(|p| p.index() < net.places().len());
    let counts: Vec<_> =
        options.counts.iter().filter(fits).filter(|_| options.rules > 0).cloned().collect();
    options.control.report("searching", format_args!("preparing the tests"));
    let effort = &mut Effort::new(&options.control);
    let problem = options.control.within_work(options.control.work_left(), |control| {
        effort.control = control.clone();
        Problem::new(optimum, &counts, effort)
    })?;

    let arcs = optimum.graph.targets.len() as f64;
    let budget = (BASE_WORK + WORK_PER_ARC * arcs).min(MOST_WORK) * options.effort;
    let seed = |worker| seed_of(options.seed, worker);
    let worker = |index| LocalSearch::new(&problem, options.rules, seed(index), effort.fork());
    let mut search = Search {
        problem: &problem,
        options,
        budget: budget as u64,
        workers: (0..WORKERS).map(worker).collect(),
        mixed: None,
    };
    let start = options.start.as_ref().map(|start| nearest(start, &problem.switches, &counts));
    let stopped = search.run(start).err();

    let (archive, price) = (search.archive(), problem.price());
    let Some((gain, forest)) = archive.best(options.rules, price) else {
        return Err(stopped.expect("a whole search solves at least one forest"));
    };
    let mixed_gain = search.mixed.as_ref().map_or(f64::NEG_INFINITY, |mixed| mixed.solution.gain);
    let (graph, mut shares) = (problem.graph(), problem.graph().shares());
    let mut trees = Vec::new();
    let solution = match &search.mixed {
        Some(mixed) if mixed_gain > gain + PRICE_OF_COINS * price => {
            for (switch, mixture) in problem.switches.iter().zip(&mixed.mixture) {
                let mixture = rounded(mixture);
                switch.share(&mixture, graph, &mut shares);
                trees.push(Tree::Shares(mixture));
            }
            &mixed.solution
        }
        _ => {
            for (switch, rule) in problem.switches.iter().zip(forest) {
                rule.apply(switch, graph, &mut shares);
                trees.push(rule.to_tree(switch, &counts));
            }
            let leaders = search.workers.iter().filter_map(|worker| worker.leader.as_ref());
            let leader = leaders.max_by(|a, b| a.0.total_cmp(&b.0));
            leader.map_or(&problem.optimal.0, |(_, solution)| solution)
        }
    };
    let unrefined = unrefined(optimum, &problem, &shares, solution, &options.probes)?;
    let mut policy = Policy::uniform_for(net);
    policy.switches.extend(problem.switches.iter().map(|switch| switch.options.clone()).zip(trees));
    policy.switches.sort_keys();
    let sign = net.reward_sign();
    let best_with = |rules| archive.best(rules, 0.0).map_or(mixed_gain, |b| b.0.max(mixed_gain));
    let trade_off = (0..=policy.rules()).map(|rules| sign * best_with(rules)).collect();
    Ok(Found { policy, trade_off, unrefined, stopped })
}

fn unrefined(
    optimum: &Optimum,
    problem: &Problem,
    shares: &Shares,
    solution: &PolicySolution,
    probes: &[Expr],
) -> Result<Evaluation, Stop> {
    let (diagram, graph) = (&optimum.diagram, problem.graph());
    let (gain, occupancy) = problem.evaluator.unrefined(shares, solution);
    let policy = PolicyOnGraph { diagram, graph, shares };
    let figures = Figures::new(policy, &occupancy, probes, &Control::default())?;
    let mut gain = graph.turnover.widen(gain);
    gain.upper = gain.upper.min(optimum.gain.upper);
    gain.value = figures.gain.value.max(gain.lower).min(gain.upper);
    Ok(Evaluation::new(diagram.packed().net(), figures, gain, false))
}

struct Search<'a> {
    problem: &'a Problem,
    options: &'a SearchOptions,
    budget: u64,
    workers: Vec<LocalSearch<'a>>,
    /// The best static policy, coins allowed.
    mixed: Option<LocalOptimum>,
}

impl<'a> Search<'a> {
    fn run(&mut self, start: Option<Forest>) -> Result<(), Stop> {
        let (problem, rules) = (self.problem, self.options.rules);
        // Each switch's option that the optimal policy misses least.
        let imitation =
            problem.switches.iter().map(|switch| problem.gradient(switch, &problem.optimal.1));
        let imitation: Forest = imitation.map(|gradient| Rule::Take(largest(&gradient))).collect();
        let control = &self.options.control;
        let solve = |worker: &mut LocalSearch, forest| worker.solve(forest, &problem.optimal.0);
        let first = self.on_workers(control, vec![imitation], solve)?.remove(0);
        if problem.switches.is_empty() {
            return Ok(());
        }
        // Under a deadline, rules are worth more than the last digit of the static policy.
        let (time, work) = if rules == 0 { (1.0, 1.0) } else { (STATIC_TIME, STATIC_WORK) };
        let work = control.work_left().map(|left| (work * left as f64) as u64);
        let for_static = control.for_share_of_time(time);
        match for_static.within_work(work, |control| self.optimise_static(&first.forest, control)) {
            Err(Stop::Deadline) if rules > 0 => control.check()?,
            result => result?,
        }
        let rounded =
            self.mixed.as_ref().map_or(first.forest.clone(), |mixed| likeliest(&mixed.mixture));
        tracing::debug!(work = self.work(), "static policy");
        // One worker trusts the current values, and the other those of the optimum.
        self.workers[1].optimism = 1.0;
        let mut points = self.on_workers(
            control,
            vec![rounded, start.unwrap_or(first.forest)],
            |worker, forest| {
                let point = worker.solve(forest, &first.solution)?;
                worker.build(point, rules.min(1))
            },
        )?;
        tracing::debug!(work = self.work(), score = self.score(), "first rules");

        let (mut record, mut idle) = (self.score(), 0);
        while idle < PATIENCE && self.is_worth_going_on() {
            points = self.on_workers(control, points, LocalSearch::rebuild)?;
            idle = if self.score() > record + 0.1 * problem.price() { 0 } else { idle + 1 };
            record = record.max(self.score());
            tracing::trace!(work = self.work(), record, "rebuilt");
        }
        // Pruning the best forest often gives better small ones than growing did.
        let (archive, has_work_left) = (self.archive(), self.work() / 2 < self.budget);
        if let Some((_, best)) = archive.best(rules, problem.price()).filter(|_| has_work_left) {
            self.on_workers(control, vec![best.clone()], |worker, best| {
                let best = worker.solve(best, &points[0].solution)?;
                worker.shrink(best, 1)
            })?;
        }
        tracing::debug!(work = self.work(), score = self.score(), "rules");
        Ok(())
    }

    /// The wider the gap that is left, the more work it deserves.
    fn is_worth_going_on(&self) -> bool {
        let gap = self.problem.gap(self.score());
        let need = (gap / self.problem.scale / USUAL_GAP).clamp(0.25, 1.5);
        gap > self.problem.price() && (self.work() as f64) < need * self.budget as f64
    }

    /// Sets `mixed`.
    fn optimise_static(&mut self, imitation: &Forest, control: &Control) -> Result<(), Stop> {
        let (problem, is_all) = (self.problem, self.options.rules == 0);
        let (share, steps) = if is_all { (0.5, 40) } else { (0.02, 4) };
        let mut random = Xoshiro256PlusPlus::seed_from_u64(self.options.seed);
        let mixture = |weight: &mut dyn FnMut(usize, usize) -> f64| -> Mixture {
            let switches = problem.switches.iter().enumerate();
            switches
                .map(|(n, switch)| (0..switch.options.len()).map(|o| weight(n, o)).collect())
                .collect()
        };
        let mut starts = vec![
            mixture(&mut |_, _| 0.0),
            mixture(&mut |switch, option| f64::from(imitation[switch] == Rule::Take(option))),
        ];
        for _ in 0..12 {
            control.report("searching", format_args!("static policies"));
            let local_optima = self.on_workers(control, starts, |worker, start| {
                let local_optimum = statics::ascend(problem, start, steps, &mut worker.effort)?;
                worker.solve(likeliest(&local_optimum.mixture), &local_optimum.solution)?;
                Ok(local_optimum)
            })?;
            let local_optima = local_optima.into_iter().chain(self.mixed.take());
            self.mixed = local_optima.max_by(|a, b| a.solution.gain.total_cmp(&b.solution.gain));
            if self.work() as f64 > share * self.budget as f64 {
                break;
            }
            starts =
                (0..WORKERS).map(|_| mixture(&mut |_, _| 2.0 * random.random::<f64>())).collect();
        }
        Ok(())
    }

    fn on_workers<T: Send, R: Send>(
        &mut self,
        control: &Control,
        inputs: Vec<T>,
        job: impl Fn(&mut LocalSearch<'a>, T) -> Result<R, Stop> + Sync,
    ) -> Result<Vec<R>, Stop> {
        on_workers(&mut self.workers, control, inputs, |worker, control, input| {
            worker.effort.control = control.clone();
            job(worker, input)
        })
    }

    fn work(&self) -> u64 {
        self.workers.iter().map(|worker| worker.effort.work).sum()
    }

    fn archive(&self) -> Archive<Forest> {
        Archive::merged(self.workers.iter().map(|worker| &worker.archive))
    }

    /// The best gain so far, less the price of its rules.
    fn score(&self) -> f64 {
        let (archive, price) = (self.archive(), self.problem.price());
        let best = archive.best(self.options.rules, price);
        best.map_or(f64::NEG_INFINITY, |(gain, forest)| gain - price * size(forest) as f64)
    }
}

fn likeliest(mixture: &Mixture) -> Forest {
    mixture.iter().map(|shares| Rule::Take(largest(shares))).collect()
}

fn nearest(policy: &Policy, switches: &[SwitchNodes], counts: &[Count]) -> Forest {
    let rule = |switch: &SwitchNodes| {
        let tree = policy.switches.get(&switch.options);
        match tree
            .filter(|tree| tree.leaves().iter().all(|leaf| leaf.len() == switch.options.len()))
        {
            Some(tree) => Rule::from_tree(tree, switch, counts),
            None => {
                let points = |action: &parsched_policy::Action| {
                    policy.ranking.as_ref()?.points.get(action.transition()?.index()).copied()
                };
                let points: Vec<_> =
                    switch.options.iter().map(|a| points(a).unwrap_or(0.0)).collect();
                Rule::Take(largest(&points))
            }
        }
    };
    switches.iter().map(rule).collect()
}

/// Shares in whole thousandths that still add up to 1.
fn rounded(shares: &[f64]) -> Vec<f64> {
    let mut parts: Vec<_> = shares.iter().map(|share| (share * 1000.0).floor()).collect();
    parts[largest(shares)] += 1000.0 - parts.iter().sum::<f64>();
    parts.into_iter().map(|part| part / 1000.0).collect()
}
