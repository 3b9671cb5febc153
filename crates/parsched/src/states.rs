//! The size of a state space and of its policy spaces: one row of the paper's Table 3.

use std::fmt;

use indexmap::IndexMap;
use parsched_engine::Method;
use parsched_report::number::grouped;
use serde::Serialize;

use crate::error::Error;
use crate::model::Model;
use crate::options::Options;
use crate::page::Page;
use crate::times::{self, Distribution};
use crate::words;

/// What [`states()`] counts.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct States {
    /// The reachable markings.
    pub markings: usize,
    /// Those at which time passes, dead ones included.
    pub tangible: usize,
    /// Those that enable an untimed transition.
    pub vanishing: usize,
    /// Those that enable nothing.
    pub dead: usize,
    /// Transitions that lead from the initial marking to a dead one.
    pub way_to_dead: Option<Vec<String>>,
    /// The policy space before refinement.
    pub unrefined: SwitchCounts,
    /// The policy space after it.
    pub refined: SwitchCounts,
    /// The steps whose times the net only fits with phases, each with its true distribution.
    pub fitted_times: IndexMap<String, Distribution>,
    /// Sentences that the reader must not miss.
    pub warnings: Vec<String>,
    #[serde(skip)]
    has_decisions: bool,
}

/// The size of a policy space.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct SwitchCounts {
    /// Distinct sets of two or more options.
    pub switches: usize,
    /// Their free probabilities.
    pub variables: usize,
    /// The free probabilities if each marking had a switch of its own.
    pub variables_per_marking: usize,
    /// The vanishing markings reached.
    pub vanishing: usize,
}

/// Counts markings, switches and variables, before and after refinement.
pub fn states(model: &Model, options: &Options) -> Result<States, Error> {
    let run = options.start(Some(Method::Exact))?;
    let supervised = model.limited(options, &run)?;
    model.need_bounded(&supervised)?;
    let net = supervised.net();
    let limits = run.for_reach(&supervised).map_err(|why| model.error(why))?;
    let census = parsched_reach::census(net, &limits).map_err(|why| model.error(why))?;
    let counts = |counts: parsched_reach::SwitchCounts| SwitchCounts {
        switches: counts.switches,
        variables: counts.variables,
        variables_per_marking: counts.variables_per_marking,
        vanishing: counts.vanishing,
    };
    Ok(States {
        markings: census.tangible + census.vanishing,
        tangible: census.tangible,
        vanishing: census.vanishing,
        dead: census.dead,
        way_to_dead: census.way_to_dead.map(|way| words::names(net, &way)),
        unrefined: counts(census.unrefined),
        refined: counts(census.refined),
        fitted_times: times::fitted(&supervised),
        warnings: model.warnings_for_net(&supervised, []),
        has_decisions: net.has_decisions(),
    })
}

impl fmt::Display for States {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let number = |count: usize| grouped(count as u64);
        let totals = [
            ("Markings", self.markings),
            ("Tangible", self.tangible),
            ("Vanishing", self.vanishing),
            ("Dead", self.dead),
        ];
        let mut page = Page::default();
        page.table(1, totals.map(|(name, count)| [name.to_owned(), number(count)]));
        if self.has_decisions {
            let row = |name: &str, count: fn(&SwitchCounts) -> usize| {
                [name.to_owned(), number(count(&self.unrefined)), number(count(&self.refined))]
            };
            let rows = [
                row("Vanishing markings", |counts| counts.vanishing),
                row("Switches", |counts| counts.switches),
                row("Variables, static", |counts| counts.variables),
                row("Variables, per marking", |counts| counts.variables_per_marking),
            ];
            page.headed(1, ["", "Unrefined", "Refined"], rows);
        }
        match self.way_to_dead.as_deref() {
            None => {}
            Some([]) => page.block(["The initial marking is dead."]),
            Some(way) => page.block([format!("A way into a dead marking: {}", way.join(", "))]),
        }
        page.block(times::fit_remark(&self.fitted_times));
        page.fmt(f)
    }
}
