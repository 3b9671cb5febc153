//! The search for an order of priority with a few holds and exceptions.
//!
//! Rules are added one by one, each followed by the edits that add none. What is left of a budget of
//! work goes on taking random parts down and building them anew. Last, the best draft is pruned rule
//! by rule, which often gives better small ones than growing did.

mod draft;
mod edits;
mod fit;
mod local_search;
mod policy_chain;
mod problem;
mod sample;

use draft::Draft;
use local_search::{LocalSearch, Solved};
use parsched_net::packed::with_packed;
use parsched_net::{Control, Count, Net, Stop, TransitionId};
use parsched_policy::{Policy, Ranking};
use parsched_reach::DEFAULT_MAX_STATES;
use problem::Problem;
use rustc_hash::FxHashSet;

use crate::ExactError;
use crate::archive::Archive;
use crate::solver::Effort;
use crate::workers::{WORKERS, on_workers, seed_of};

/// The budget in matrix entries visited, or work like it: for the order, and for each rule up to so
/// many. More narrows the gap, by less and less, and takes time in proportion.
const FOR_ORDER: f64 = 8e8;
const PER_RULE: (f64, usize) = (2e8, 16);
/// The gap, as a share of the reward, that deserves just the budget. Less spends more on a policy
/// that is already close.
const USUAL_GAP: f64 = 1e-3;
/// A gap, as a share of the reward, that is not worth narrowing.
const CLOSED: f64 = 2e-5;
/// A worker whose gap is this many times that of the other goes on from the other's draft. Less
/// gives up a promising way early, and more wastes a core.
const BEHIND: f64 = 2.0;
/// Rounds of rebuilding without progress after which the search ends, and one more for each subject.
/// It keeps small models from using the whole budget, and may miss a late gain.
const PATIENCE: usize = 30;

/// What to search among, and how hard.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct RankingOptions {
    /// The most holds and exceptions together; 16 by default.
    pub rules: usize,
    /// Whether there may be holds; by default there may not.
    pub may_wait: bool,
    /// Whether the optimum given is only that of a narrower kind of policy; by default it is not.
    pub may_pass_optimum: bool,
    /// What a rule may test, the simplest first; nothing by default.
    pub counts: Vec<Count>,
    /// Decisions that go before all others, and get no rules.
    pub at_once: Vec<TransitionId>,
    /// Sets of decisions that count as one, and of which no two are ever enabled together.
    pub alike: Vec<Vec<TransitionId>>,
    /// Sets of decisions that one hold may concern together.
    pub groups: Vec<Vec<TransitionId>>,
    /// Rankings to go on from, as far as their rules fit the counts and the groups. The first two
    /// are used; by default the net's own order.
    pub starts: Vec<Ranking>,
    /// The most markings of one ranking's chain. More stop the search, as a deadline does.
    pub max_states: usize,
    /// The same seed gives the same result on any number of threads.
    pub seed: u64,
    /// Scales the work spent after the first result; 1 by default.
    pub effort: f64,
    /// Progress and stopping. A limit on work ends the search at the same point in every run.
    pub control: Control,
}

impl Default for RankingOptions {
    fn default() -> Self {
        let (counts, at_once, alike, groups, starts, control) = Default::default();
        Self {
            rules: 16,
            may_wait: false,
            may_pass_optimum: false,
            max_states: DEFAULT_MAX_STATES,
            counts,
            at_once,
            alike,
            groups,
            starts,
            seed: 0,
            effort: 1.0,
            control,
        }
    }
}

/// What the search for a ranking found.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct FoundRankings {
    /// Each with its reward, and each with more rules and a better reward than the one before. There
    /// is at least one. The rewards are good to about six digits, but have no proven bounds.
    pub rankings: Vec<(Ranking, f64)>,
    /// Why the search was cut short, if it was.
    pub stopped: Option<Stop>,
}

/// Searches for the best ranking of each size. The reward of the `optimum` sets the scale of what is
/// worth a rule, and tells how much work the gap that is left deserves.
///
/// # Errors
/// The net has no reward, or has chance transitions or cycles of decisions; the options name what it
/// lacks; or the search was stopped before it had any ranking.
pub fn search_ranking(
    net: &Net,
    optimum: f64,
    options: &RankingOptions,
) -> Result<FoundRankings, ExactError> {
    check(net, options)?;
    with_packed(net, |packed| search(&Problem::new(packed, optimum, options), options))
}

fn search(problem: &Problem, options: &RankingOptions) -> Result<FoundRankings, ExactError> {
    let effort = Effort::new(&options.control);
    let worker = |index| {
        LocalSearch::new(problem, options.rules, seed_of(options.seed, index), effort.fork())
    };
    let mut search = Search { problem, options, workers: (0..WORKERS).map(worker).collect() };
    let outcome = search.run();
    let (archive, sign) = (search.archive(), problem.packed.net().reward_sign());
    let most = archive.best(options.rules, problem.price()).map(|(_, (best, _))| best.rules.len());
    let mut drafts: Vec<_> = (0..=most.unwrap_or(0))
        .filter_map(|rules| Some(archive.best(rules, problem.price())?.1))
        .collect();
    drafts.dedup();
    let stopped = match outcome {
        Ok(()) => None,
        Err(error) if drafts.is_empty() => return Err(error),
        Err(ExactError::Stopped(stop)) => Some(stop),
        Err(error) => return Err(error),
    };
    let rankings = drafts
        .iter()
        .map(|(draft, gain)| (draft.to_ranking(problem, &options.at_once), sign * gain));
    Ok(FoundRankings { rankings: rankings.collect(), stopped })
}

fn check(net: &Net, options: &RankingOptions) -> Result<(), ExactError> {
    use parsched_policy::{Condition, Effect, Exception, Threshold};
    net.reward().ok_or(ExactError::NoReward)?;
    // A decision fires only so often in a row if it needs a place that none of the others fills.
    let mut open: Vec<_> = net.transitions().iter().filter(|t| !t.is_timed()).collect();
    while !open.is_empty() {
        let filled: FxHashSet<_> =
            open.iter().flat_map(|t| &t.outputs).map(|arc| arc.place).collect();
        let before = open.len();
        open.retain(|t| !t.is_decision() || t.inputs.iter().all(|arc| filled.contains(&arc.place)));
        if open.len() == before {
            return Err(ExactError::NotRankable);
        }
    }
    // A ranking that names all that the options do fits the net only if they do.
    let mut named = Ranking::from_order(net, &[]);
    let tests = options.counts.iter().map(|c| Condition::new(c.clone(), Threshold::AtMost(0)));
    let decisions = net.transition_ids().filter(|&id| net[id].is_decision());
    let actions: Vec<_> = decisions.chain(options.at_once.iter().copied()).collect();
    if !actions.is_empty() {
        named.exceptions.push(Exception::new(actions, tests.collect(), Effect::Hold));
    }
    for ranking in options.starts.iter().cloned().chain([named]) {
        Policy::ranked(ranking).check(net)?;
    }
    Ok(())
}

struct Search<'a> {
    problem: &'a Problem<'a>,
    options: &'a RankingOptions,
    workers: Vec<LocalSearch<'a>>,
}

impl<'a> Search<'a> {
    fn run(&mut self) -> Result<(), ExactError> {
        let (problem, rules) = (self.problem, self.options.rules);
        let plain = [Ranking::from_order(problem.packed.net(), &[])];
        let starts = if self.options.starts.is_empty() { &plain[..] } else { &self.options.starts };
        let starts =
            starts.iter().cycle().take(WORKERS).map(|start| Draft::nearest(start, problem));
        let mut points = self.on_workers(starts.collect(), |worker, start| {
            let start = worker.solve(start, None)?;
            worker.build(start, 0)
        })?;
        tracing::debug!(work = self.work(), score = self.score(), "first rules");

        let (mut record, mut idle) = (self.score(), 0);
        let patience = PATIENCE + problem.subjects.len();
        while idle < patience && !problem.actions.is_empty() && self.is_worth_going_on() {
            let leader = points.iter().max_by(|a, b| a.gain().total_cmp(&b.gain())).cloned();
            let leader = leader.expect("there are workers");
            for point in &mut points {
                if problem.gap(point.gain()) > BEHIND * problem.gap(leader.gain()) {
                    point.clone_from(&leader);
                }
            }
            points = self.on_workers(points, LocalSearch::rebuild)?;
            idle = if self.score() > record + 0.5 * problem.price() { 0 } else { idle + 1 };
            record = record.max(self.score());
        }
        let archive = self.archive();
        if let Some((_, (best, _))) = archive.best(rules, problem.price()) {
            let near: &Solved = &points[0];
            self.on_workers(vec![best.clone()], |worker, best| {
                let best = worker.solve(best, Some(near))?;
                worker.shrink(best, 0)
            })?;
        }
        tracing::debug!(work = self.work(), score = self.score(), "rules");
        Ok(())
    }

    /// The wider the gap that is left, the more work it deserves.
    fn is_worth_going_on(&self) -> bool {
        let archive = self.archive();
        let best = archive.best(self.options.rules, 0.0).map_or(0.0, |(_, &(_, gain))| gain);
        let gap = self.problem.gap(best) / self.problem.scale;
        let need = (gap / USUAL_GAP).clamp(0.25, 2.0);
        let budget = FOR_ORDER + PER_RULE.0 * self.options.rules.min(PER_RULE.1) as f64;
        gap > CLOSED && (self.work() as f64) < need * budget * self.options.effort
    }

    fn on_workers<T: Send, R: Send>(
        &mut self,
        inputs: Vec<T>,
        job: impl Fn(&mut LocalSearch<'a>, T) -> Result<R, ExactError> + Sync,
    ) -> Result<Vec<R>, ExactError> {
        on_workers(&mut self.workers, &self.options.control, inputs, |worker, control, input| {
            worker.effort.control = control.clone();
            job(worker, input)
        })
    }

    fn work(&self) -> u64 {
        self.workers.iter().map(|worker| worker.effort.work).sum()
    }

    fn archive(&self) -> Archive<(Draft, f64)> {
        Archive::merged(self.workers.iter().map(|worker| &worker.archive))
    }

    /// The best gain so far, less the price of its rules and tests.
    fn score(&self) -> f64 {
        let (archive, price) = (self.archive(), self.problem.price());
        let best = archive.best(self.options.rules, price);
        best.map_or(f64::NEG_INFINITY, |(gain, (draft, _))| gain - price * draft.rules.len() as f64)
    }
}
