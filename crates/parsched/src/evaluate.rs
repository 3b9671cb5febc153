//! The long-run figures of one policy.

use std::fmt;

use indexmap::IndexMap;
use parsched_crl::Dispatch;
use parsched_engine::{Method, Wip};
use parsched_net::Stop;
use parsched_policy::Estimate;
use parsched_report::number::grouped;
use serde::Serialize;

use crate::caveats::Caveats;
use crate::error::Error;
use crate::figures::Figures;
use crate::model::Model;
use crate::options::Options;
use crate::page::Page;
use crate::policy::Policy;
use crate::words::{self, Evidence};

/// A policy to evaluate.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub enum Candidate {
    /// Every real conflict is settled at random. On a net without decisions, just its weights.
    #[default]
    Uniform,
    /// First buffer first served, on a line.
    Fbfs,
    /// Last buffer first served, on a line.
    Lbfs,
    /// The best of all policies that [`Options::wait`] allows.
    Optimal,
    /// One that was optimised, for this model or for one that differs only in its rates.
    Saved(Policy),
    /// First in, first out, on a line: the job that has waited longest goes first.
    Fifo,
    /// As `Lbfs`, but a server keeps its family while any job of it waits.
    Exhaustive,
    /// As `Exhaustive`, and only full batches start.
    FullBatches,
    /// Robots follow the backward cycle.
    Backward,
    /// The cμ rule: the step with the highest holding cost over its mean time goes first.
    CMu,
    /// The step with the most jobs goes first, weighted as under `CMu`.
    MaxWeight,
    /// The same, less the jobs at its next step. It waits while that is below 0.
    MaxPressure,
}

/// What [`evaluate()`] finds.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Evaluation {
    /// How the figures were found.
    pub method: Method,
    /// The reward in a unit of time, which with arrivals is a cost; `None` for a net without one.
    pub reward: Option<Estimate>,
    /// Whether the simulation was too short to tell, so that the interval may miss the truth.
    pub inconclusive: bool,
    /// The time after which the simulation repeats itself, if it does. The reward is then its mean
    /// over one period, and has no interval.
    pub period: Option<f64>,
    /// The tokens at which each unbounded place was cut; for a line with arrivals, its `jobs`. With any, the bounds are no proof.
    pub cuts: IndexMap<String, u32>,
    /// The cap on jobs. One is chosen, with a warning, if jobs would pile up without it.
    pub wip: Option<u32>,
    /// The timed firings simulated; 0 if exact.
    pub events: u64,
    /// Why a simulation was cut short, if it was.
    #[serde(serialize_with = "words::stop_name")]
    pub stopped: Option<Stop>,
    /// Sentences on how the result came about.
    pub notes: Vec<String>,
    /// Sentences that the reader must not miss.
    pub warnings: Vec<String>,
    /// What the figures assume or leave out.
    #[serde(flatten)]
    pub caveats: Caveats,
    /// The other figures.
    #[serde(flatten)]
    pub figures: Figures,
    #[serde(skip)]
    model: parsched_engine::Model,
    #[serde(skip)]
    candidate: Candidate,
}

/// Measures `candidate` on `model` in the long run.
pub fn evaluate(
    model: &Model,
    candidate: &Candidate,
    options: &Options,
) -> Result<Evaluation, Error> {
    if options.wait.is_some() && !matches!(candidate, Candidate::Optimal) {
        return Err(Error::usage(
            "--wait goes with --policy optimal only: any other policy waits as its own rules say",
        ));
    }
    let run = options.start(options.method)?;
    let mut supervised = match candidate {
        Candidate::Saved(policy) => policy.fit(model, &run)?,
        _ => model.supervised(None, &run)?,
    };
    if options.wip != Wip::Auto {
        supervised = supervised.with_cap(options.cap()).map_err(|why| model.error(why))?;
    }
    let evaluated = parsched_engine::evaluate(&supervised, &candidate.for_engine(), &run);
    let evaluated = evaluated.map_err(|why| model.error(why))?;
    let supervised = supervised.with_cap(evaluated.wip).map_err(|why| model.error(why))?;
    let mut notes = evaluated.notes;
    notes.extend(Caveats::of_behaviour(model));
    Ok(Evaluation {
        method: evaluated.method,
        reward: evaluated.measures.reward,
        inconclusive: evaluated.inconclusive,
        period: evaluated.period,
        cuts: words::cuts(supervised.net(), &evaluated.cuts, evaluated.job_cut),
        wip: evaluated.wip,
        events: evaluated.events,
        stopped: evaluated.stopped,
        notes,
        caveats: Caveats::of(model),
        warnings: model.warnings_for(&supervised, evaluated.warnings),
        figures: Figures::new(&supervised, &evaluated.measures, evaluated.cycle_times.as_ref()),
        model: supervised,
        candidate: candidate.clone(),
    })
}

impl Candidate {
    const KNOWN: [Self; 11] = [
        Self::Uniform,
        Self::Fifo,
        Self::Fbfs,
        Self::Lbfs,
        Self::Exhaustive,
        Self::FullBatches,
        Self::Backward,
        Self::CMu,
        Self::MaxWeight,
        Self::MaxPressure,
        Self::Optimal,
    ];

    /// The known policy of that name, in any case: `uniform`, `fifo`, `fbfs`, `lbfs`, `exhaustive`,
    /// `full_batches`, `backward`, `c_mu`, `max_weight`, `max_pressure` or `optimal`. The `_` may be left out.
    pub fn named(name: &str) -> Option<Self> {
        let plain = |name: &str| name.replace(['_', '-'], "").to_ascii_lowercase();
        Self::KNOWN.into_iter().find(|candidate| plain(candidate.name()) == plain(name))
    }

    /// The names of the known policies.
    pub fn names() -> impl Iterator<Item = String> {
        Self::KNOWN.into_iter().map(|candidate| candidate.name().to_owned())
    }

    fn name(&self) -> &str {
        match self {
            Self::Uniform => "uniform",
            Self::Fifo => "fifo",
            Self::Fbfs => "fbfs",
            Self::Lbfs => "lbfs",
            Self::Exhaustive => "exhaustive",
            Self::FullBatches => "full_batches",
            Self::Backward => "backward",
            Self::CMu => "c_mu",
            Self::MaxWeight => "max_weight",
            Self::MaxPressure => "max_pressure",
            Self::Optimal => "optimal",
            Self::Saved(policy) => policy.name(),
        }
    }

    fn for_engine(&self) -> parsched_engine::Candidate {
        use parsched_engine::Candidate as Engine;
        match self {
            Self::Uniform => Engine::Uniform,
            Self::Fifo => Engine::Fifo,
            Self::Fbfs => Engine::Dispatch(Dispatch::Fbfs),
            Self::Lbfs => Engine::Dispatch(Dispatch::Lbfs),
            Self::Exhaustive => Engine::Dispatch(Dispatch::Exhaustive),
            Self::FullBatches => Engine::Dispatch(Dispatch::FullBatches),
            Self::Backward => Engine::Dispatch(Dispatch::Backward),
            Self::CMu => Engine::Dispatch(Dispatch::CMu),
            Self::MaxWeight => Engine::MaxWeight,
            Self::MaxPressure => Engine::MaxPressure,
            Self::Optimal => Engine::Optimal,
            Self::Saved(policy) => policy.file().plan().candidate(),
        }
    }
}

impl fmt::Display for Evaluation {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut policy = match self.model.net().has_decisions() {
            true => self.candidate.name().to_owned(),
            false => "none needed: the net has no decisions".into(),
        };
        if let Some(cap) = self.wip {
            policy += &format!(", with a cap of {cap} on jobs in the line");
        }
        let evidence =
            Evidence::new(self.method, self.inconclusive, !self.cuts.is_empty(), self.period);
        let method = match evidence {
            Evidence::Proven => "exact".into(),
            Evidence::Cut => {
                let cuts =
                    self.cuts.iter().map(|(place, tokens)| format!("{place} cut at {tokens}"));
                format!("exact, with {}", cuts.collect::<Vec<_>>().join(", "))
            }
            Evidence::Interval | Evidence::Periodic(_) => {
                format!("simulation of {} events", grouped(self.events))
            }
            Evidence::Inconclusive => {
                format!("simulation of {} events, too short to tell", grouped(self.events))
            }
        };
        let reward = self.reward.map(|reward| words::headline(&self.model, evidence, reward));
        let rows = [["Policy".into(), policy], ["Method".into(), method]];
        let mut page = Page::default();
        page.table(2, reward.into_iter().chain(self.caveats.rows()).chain(rows));
        self.figures.show(&mut page, &self.model, self.method);
        let has_phases = self.model.line().is_some_and(|line| line.line().has_phases());
        if has_phases && matches!(self.candidate, Candidate::Optimal) {
            page.block([
                "This policy reads the phases of a service, which nobody can observe, so \
                         its reward is an upper bound.",
            ]);
        }
        page.block(self.notes.iter().filter(|note| !self.caveats.assumptions.contains(note)));
        page.fmt(f)
    }
}
