//! The search for a short policy, and its evidence.

mod claims;
mod line_report;
mod report;
mod text;

use std::fmt;

use indexmap::IndexMap;
use parsched_engine::{
    Candidate, Cards, EngineError, Method, Optimized, PolicyFile, Size, SizePoint, Wait,
};
use parsched_net::{Control, Net, Stop};
use parsched_policy::Estimate;
use parsched_report::number::{counted, short};
use parsched_report::{Difference, Report};
use serde::Serialize;

use crate::caveats::Caveats;
use crate::conflicts::Conflicts;
use crate::demand::Demand;
use crate::error::Error;
use crate::figures::Figures;
use crate::load::deciding;
use crate::model::Model;
use crate::options::Options;
use crate::policy::Policy;
use crate::units::Units;
use crate::{cards, words};

/// The conflicts that an error lists, and the markings built to find them.
const LISTED_CONFLICTS: usize = 20;
const LISTING_STATES: usize = 300_000;

/// A policy, with the evidence of how good it is.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Optimization {
    /// How the figures were found.
    pub method: Method,
    /// The policy's reward in a unit of time, evaluated afresh. With arrivals it is a cost.
    pub reward: Estimate,
    /// Whether the simulation was too short to tell, so that the interval may miss the truth.
    pub inconclusive: bool,
    /// The time after which the simulation repeats itself, if it does. The reward is then its mean
    /// over one period, and has no interval.
    pub period: Option<f64>,
    /// The tokens at which each unbounded place was cut; for a line with arrivals, its `jobs`. With any, the bounds are no proof.
    pub cuts: IndexMap<String, u32>,
    /// Whether policies that wait were allowed.
    pub wait: Wait,
    /// The best reward of any policy that `wait` allows; `None` where that was not solved.
    pub optimum: Option<Estimate>,
    /// By how many percent the reward falls short of that, if the bounds pin it down.
    pub gap_percent: Option<f64>,
    /// The best reward of any policy that acts whenever it can, under the policy's cap.
    pub optimum_never_waiting: Option<Estimate>,
    /// The real conflicts: all of them if exact, and those met if simulated.
    pub switches: usize,
    /// Their free variables.
    pub variables: usize,
    /// The policy's rules, holds among them.
    pub rules: usize,
    /// How much a person must apply to follow it, beside a line's interlocks.
    pub size: Size,
    /// Its cap on jobs.
    pub wip: Option<u32>,
    /// The rewards of well-known policies: `uniform`; for a line also `fifo`, `fbfs` and `lbfs`, and
    /// where they apply `exhaustive`, `full_batches`, `backward`, `c_mu`, `max_weight` and `max_pressure`; and where the optimiser chooses the
    /// cap, each of those rules with `_best_cap`.
    pub baselines: IndexMap<String, Estimate>,
    /// The baselines under which queues grow without end. They have no figure, here or below.
    pub unstable_baselines: Vec<String>,
    /// Their caps on jobs.
    pub baseline_wip: IndexMap<String, Option<u32>>,
    /// How their rewards were found. FIFO may be simulated beside exact figures.
    pub baseline_method: IndexMap<String, Method>,
    /// Whether their simulations were too short to tell.
    pub baseline_inconclusive: IndexMap<String, bool>,
    /// By how many percent the policy beats them, where the bounds or the intervals support a figure.
    pub gain_percent: IndexMap<String, Option<f64>>,
    /// The best reward found with each number of rules. Empty if simulated.
    pub trade_off: Vec<TradeOff>,
    /// What each size of policy buys, from the smallest upward.
    pub sizes: Vec<SizePoint>,
    /// Where buffers are unlimited: the line under each of several caps, in rising order.
    pub cap_curve: Vec<CapPoint>,
    /// The policy, to save or to run.
    pub policy: Policy,
    /// Its cards; `None` for a net, or a policy in the paper's form.
    pub cards: Option<Cards>,
    /// Why the search was cut short, if it was. The figures hold all the same.
    #[serde(serialize_with = "words::stop_name")]
    pub stopped: Option<Stop>,
    /// Sentences on how the result came about.
    pub notes: Vec<String>,
    /// Sentences that the reader must not miss.
    pub warnings: Vec<String>,
    /// Whether a demand that the line states is met. If not, all figures are for the share that is.
    pub demand: Option<Demand>,
    /// What the figures assume or leave out.
    #[serde(flatten)]
    pub caveats: Caveats,
    /// The policy's other figures.
    #[serde(flatten)]
    pub figures: Figures,
    #[serde(skip)]
    details: Box<Details>,
}

/// What the text and the report need besides.
#[derive(Clone, Debug)]
struct Details {
    optimized: Optimized,
    summary: Report,
    run: parsched_engine::Options,
}

/// The reward reached with some number of rules.
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct TradeOff {
    /// The number of rules.
    pub rules: usize,
    /// The reward.
    pub reward: f64,
}

/// How a line does under one cap on jobs.
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct CapPoint {
    /// The cap.
    pub wip: u32,
    /// How the figures were found.
    pub method: Method,
    /// The reward in a unit of time.
    pub reward: Estimate,
    /// Whether the simulation was too short to tell.
    pub inconclusive: bool,
    /// Good jobs finished in a unit of time, whatever their value.
    pub throughput: f64,
    /// The mean time from loading to leaving; `None` if no job leaves.
    pub cycle_time: Option<f64>,
}

/// How to make a report.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct ReportOptions {
    /// The command or the code that reproduces the result, to be shown on the page.
    pub command: String,
    /// The page counts markings, lists conflicts and simulates a short run. What this stops is left out.
    pub control: Control,
}

/// Searches for a short policy with the best long-run reward. If it is stopped once it has a
/// policy, it returns the best one so far.
pub fn optimize(model: &Model, options: &Options) -> Result<Optimization, Error> {
    let mut search = options.start_search()?;
    search.start = options.from.as_ref().map(|policy| policy.file().plan().clone());
    let supervised = match &options.from {
        Some(policy) => policy.fit(model, &search.run)?,
        None => model.supervised(None, &search.run)?,
    };
    let mut optimized = match parsched_engine::optimize(&supervised, &search) {
        Err(EngineError::NoDecisions) => {
            return Err(Error::about(model.name(), no_decisions(supervised.net(), search.run)));
        }
        result => result.map_err(|why| model.error(why))?,
    };
    optimized.warnings = model.warnings_for(&supervised, optimized.warnings);
    if optimized.plan.is_fifo {
        optimized
            .notes
            .push("To follow FIFO, `decide` must be told how long each job has `waited`, and new ones since they were `released`.".into());
    }
    let demand = model.line().and_then(|line| Demand::new(line, &optimized));
    let supervised = supervised.with_share_of_arrivals(optimized.share_of_demand.unwrap_or(1.0));
    let file = PolicyFile::new(&supervised, optimized.plan.clone());
    Ok(Optimization::new(
        model,
        file.map_err(|why| model.error(why))?,
        optimized,
        demand,
        search.run,
    ))
}

impl Optimization {
    fn new(
        model: &Model,
        file: PolicyFile,
        mut optimized: Optimized,
        demand: Option<Demand>,
        mut run: parsched_engine::Options,
    ) -> Self {
        // The result must not keep the caller's observer alive.
        run.control = Control::default();
        let policy = Policy::found(&format!("the policy for {}", model.name()), file, &optimized);
        let file = policy.file();
        let cards = policy.cards().map(cards::for_report);
        optimized.warnings.extend(cards.as_ref().and_then(|c| cards::overlong(model.name(), c)));
        optimized.notes.extend(claims::plain_note(&optimized));
        let (caveats, units) = (Caveats::of(model), Units::of_model(file.model()));
        let mut summary = report::summary(model.name(), &policy, &optimized);
        summary.cards = cards;
        summary.demand = demand
            .zip(model.line())
            .map(|(demand, line)| demand.words(line, optimized.inconclusive))
            .unwrap_or_default();
        summary.caveats = caveats.labelled();
        summary.warnings.retain(|warning| !Caveats::repeats(model, warning));
        let (reward, baselines) = (optimized.reward, &optimized.baselines);
        let trade_off =
            optimized.trade_off.iter().map(|&(rules, reward)| TradeOff { rules, reward });
        let cap_curve = optimized.cap_curve.iter().map(|point| CapPoint {
            wip: point.wip,
            method: point.method,
            reward: point.reward,
            inconclusive: point.inconclusive,
            throughput: point.throughput,
            cycle_time: point.cycle_time,
        });
        let gain = |baseline| summary.gain_over(&report::baseline(baseline, &units)).percent();
        Self {
            method: optimized.method,
            reward,
            inconclusive: optimized.inconclusive,
            period: optimized.period,
            cuts: words::cuts(file.model().net(), &optimized.cuts, optimized.job_cut),
            wait: optimized.wait,
            optimum: optimized.optimum,
            optimum_never_waiting: optimized.optimum_never_waiting,
            gap_percent: summary.gap_of(summary.reward).and_then(Difference::percent),
            switches: optimized.switches,
            variables: optimized.variables,
            rules: optimized.plan.policy.rules(),
            size: optimized.plan.size(file.model()),
            sizes: optimized.sizes.clone(),
            wip: optimized.plan.wip,
            baselines: baselines.iter().map(|b| (b.name.clone(), b.reward)).collect(),
            unstable_baselines: optimized.unstable.clone(),
            baseline_wip: baselines.iter().map(|b| (b.name.clone(), b.wip)).collect(),
            baseline_method: baselines.iter().map(|b| (b.name.clone(), b.method)).collect(),
            baseline_inconclusive: baselines
                .iter()
                .map(|b| (b.name.clone(), b.inconclusive))
                .collect(),
            gain_percent: baselines.iter().map(|b| (b.name.clone(), gain(b))).collect(),
            trade_off: trade_off.collect(),
            cap_curve: cap_curve.collect(),
            stopped: optimized.stopped,
            notes: [optimized.notes.clone(), Caveats::of_behaviour(model)].concat(),
            demand,
            caveats,
            warnings: optimized.warnings.clone(),
            figures: Figures::new(
                file.model(),
                &optimized.measures,
                optimized.cycle_times.as_ref(),
            ),
            cards: policy.cards().cloned(),
            policy,
            details: Box::new(Details { optimized, summary, run }),
        }
    }

    /// One HTML page, without scripts or network requests, with the policy and its evidence.
    pub fn report(&self, options: &ReportOptions) -> String {
        let Details { optimized, summary, run } = &*self.details;
        let (mut page, mut run) = (summary.clone(), run.clone());
        run.control = options.control.clone();
        report::complete(&mut page, self.policy.file().model(), optimized, &self.figures, &run);
        page.command.clone_from(&options.command);
        parsched_report::render(&page)
    }
}

impl fmt::Display for Optimization {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Details { optimized, summary, .. } = &*self.details;
        text::page(self, optimized, summary).fmt(f)
    }
}

/// Says how to mark decisions, and which conflicts there would be.
fn no_decisions(net: &Net, mut run: parsched_engine::Options) -> String {
    (run.method, run.max_states) = (None, Some(LISTING_STATES));
    let mut message = "the net has no decisions, so there is nothing to optimise".to_owned();
    let mut exact = run.clone();
    exact.method = Some(Method::Exact);
    if let Ok(evaluated) =
        parsched_engine::evaluate(&net.clone().into(), &Candidate::Uniform, &exact)
        && let Some(reward) = evaluated.measures.reward
        && evaluated.warnings.is_empty()
    {
        message += &format!(", and its reward is {}", short(reward.value, 6));
    }
    message += ". Mark the untimed transitions that a policy may choose with --decide t1,t2 or \
                --decide all, or write 0 itself as their weight";
    match Conflicts::find(&deciding(net, |_| true).into(), &run).map(|found| found.conflicts) {
        Ok(conflicts) if conflicts.is_empty() => {
            message += "\nNo conflict of untimed transitions was found.";
        }
        Ok(conflicts) => {
            message +=
                &format!("\nWith --decide all it has {}:", counted(conflicts.len(), "conflict"));
            for conflict in conflicts.iter().take(LISTED_CONFLICTS) {
                message += &format!("\n- {conflict}");
            }
            if conflicts.len() > LISTED_CONFLICTS {
                message += "\n- and more: see `parsched explain --decide all`";
            }
        }
        Err(why) => message += &format!("\nWith --decide all, {why}"),
    }
    message
}
