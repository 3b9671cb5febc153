//! Designs in words and rows, which the text and the report both show.

use std::cmp::Ordering;

use indexmap::IndexMap;
use parsched_engine::Method;
use parsched_policy::Estimate;
use parsched_report::number::{
    Shown, counted, heading_in, short, signed_percent, significant, with_unit,
};
use parsched_report::{DesignRow, DesignTable, Study};

use super::design::Design;
use super::sweeper::{BASE, Sweeper};
use crate::caveats::Caveats;
use crate::model::Model;
use crate::optimize::ReportOptions;
use crate::page::Page;
use crate::units::Units;
use crate::words::{self, Evidence};

/// The designs that one remark names, and the remarks that the text shows.
const MOST_NAMED: usize = 3;
const MOST_REMARKS: usize = 20;

/// What the figures of all designs are about.
#[derive(Clone, Debug)]
pub(crate) struct Frame {
    model: Model,
    pub units: Units,
    pub minimize: bool,
    /// `None` for plain throughput.
    objective: Option<String>,
    seed: u64,
}

/// What every row of a file must say.
pub(crate) struct Shared {
    pub notes: Vec<String>,
    pub time_unit: String,
}

impl Frame {
    pub(crate) fn new(sweeper: &Sweeper) -> Self {
        let base = sweeper.model.with_cells(sweeper.cells(BASE));
        let base = base.as_ref().unwrap_or(&sweeper.model);
        Self {
            model: sweeper.model.clone(),
            units: base.line().map_or_else(Units::unknown, Units::of),
            minimize: base.minimizes(),
            objective: base.line().map_or_else(
                || base.net().and_then(words::objective_of_net),
                words::objective_of_line,
            ),
            seed: sweeper.options.seed,
        }
    }

    pub(crate) fn quantity(&self) -> &'static str {
        words::quantity(self.objective.is_some(), self.minimize)
    }

    pub(crate) fn quantity_with_unit(&self) -> String {
        with_unit(self.quantity(), &self.units.words.reward)
    }

    /// "37.1 an hour (simulated, …)".
    pub(crate) fn headline(&self, design: &Design) -> String {
        let (Some(method), Some(reward)) = (design.method, design.reward) else {
            return format!("no figure: {}", design.error.as_deref().unwrap_or_default());
        };
        let evidence =
            Evidence::new(method, design.inconclusive, !design.cuts.is_empty(), design.period);
        let figure = words::figure(&self.units, evidence, reward);
        self.objective.as_ref().map_or(figure.clone(), |objective| format!("{figure}: {objective}"))
    }

    /// To meet more of a demand counts for more than any cost. Gains are sharper than rewards.
    pub(crate) fn best_first(&self, a: &Design, b: &Design) -> Ordering {
        let key = |design: &Design| {
            let merit = design
                .reward
                .map(|reward| if self.minimize { -reward.value } else { reward.value });
            let share = merit.map(|_| design.share_of_demand());
            (share, design.gain_percent.map(|gain| gain.value), merit)
        };
        key(b).partial_cmp(&key(a)).unwrap_or(Ordering::Equal)
    }

    pub(crate) fn shared(&self, warnings: &[String], caveats: &Caveats) -> Shared {
        let labelled = caveats.labelled().into_iter().flat_map(|(label, sentences)| {
            sentences.into_iter().map(move |sentence| format!("{label}: {sentence}"))
        });
        let unit = self.model.line().and_then(|line| line.time_unit());
        Shared {
            notes: labelled.chain(self.beyond_caveats(warnings)).collect(),
            time_unit: unit.map(|unit| unit.to_string()).unwrap_or_default(),
        }
    }

    fn beyond_caveats(&self, warnings: &[String]) -> Vec<String> {
        warnings.iter().filter(|warning| !Caveats::repeats(&self.model, warning)).cloned().collect()
    }

    /// All but its summary, its tables and its curves.
    pub(crate) fn study<'a>(
        &self,
        kind: &str,
        designs: impl Iterator<Item = &'a Design>,
        (warnings, caveats): (&[String], &Caveats),
    ) -> Study {
        let mut study = Study::new(words::title(self.model.name()), kind);
        let mut by_remark = IndexMap::<String, Vec<&str>>::new();
        for design in designs {
            let failure = design.error.as_ref().map(|cause| format!("No figure: {cause}."));
            for remark in failure.into_iter().chain(remarks(design)) {
                by_remark.entry(remark).or_default().push(&design.title);
            }
        }
        let named = |(remark, titles): (String, Vec<&str>)| match titles.len() {
            ..=MOST_NAMED => format!("{}: {remark}", titles.join("; ")),
            all => format!("{} and {}: {remark}", titles[0], counted(all - 1, "other design")),
        };
        study.remarks = by_remark.into_iter().map(named).collect();
        study.quantity = self.quantity_with_unit();
        study.cycle_time = heading_in("Cycle time", &self.units.words.time);
        study.caveats = caveats.labelled();
        study.warnings = self.beyond_caveats(warnings);
        study.seed = self.seed;
        study
    }

    /// `base` is the design that their gains are over.
    pub(crate) fn table<'a>(
        &self,
        [title, heading, lead]: [&str; 3],
        designs: impl Iterator<Item = (String, &'a Design)>,
        base: Option<&Design>,
    ) -> DesignTable {
        let mut table = DesignTable::new(title, heading, lead);
        table.rows = designs.map(|(name, design)| self.row(name, design, base)).collect();
        table
    }

    fn row(&self, name: String, design: &Design, base: Option<&Design>) -> DesignRow {
        let mut row = DesignRow::new(name);
        let Some(reward) = design.reward.map(|reward| self.units.reward(reward)) else {
            return row;
        };
        row.reward = Some(reward);
        row.evidence = match design.method {
            Some(Method::Exact) if design.cuts.is_empty() => "exact".into(),
            Some(Method::Exact) => "exact, cut".into(),
            _ if design.inconclusive => "too short to tell".into(),
            _ if design.period.is_some() => "periodic run".into(),
            _ => Shown::new(reward).range,
        };
        row.gain = design
            .gain_percent
            .map(|gain| parsched_report::Estimate::new(gain.value, gain.lower, gain.upper));
        [row.gain_words, row.gain_range] = gain_words(design, base);
        row.jobs = design.jobs.map(|jobs| significant(jobs, 3)).unwrap_or_default();
        row.cycle_time = design.cycle_time.map(|time| significant(time, 3)).unwrap_or_default();
        row.rules = design.rules.map(|rules| rules.to_string()).unwrap_or_default();
        row.demand = design
            .demand
            .map(|met| format!("{}%", short(100.0 * met.share, 3)))
            .unwrap_or_default();
        row
    }
}

/// The gain, with no more claimed than its interval supports, and that interval.
pub(crate) fn gain_words(design: &Design, base: Option<&Design>) -> [String; 2] {
    let is_inconclusive = design.inconclusive || base.is_some_and(|base| base.inconclusive);
    let Some(Estimate { value, lower, upper }) = design.gain_percent else {
        return [if is_inconclusive { "cannot tell".into() } else { String::new() }, String::new()];
    };
    let ends = [lower, upper].map(signed_percent);
    let is_noisy = design.is_noisy() || base.is_some_and(Design::is_noisy);
    let claim = match lower < 0.0 && 0.0 < upper && ends[0] != ends[1] {
        true => "none shown".into(),
        false => signed_percent(value),
    };
    let has_range = ends[0] != ends[1] && (is_noisy || upper - lower > 1e-3);
    [claim, if has_range { ends.join(" to ") } else { String::new() }]
}

/// What bears on the figures of this design alone.
pub(crate) fn remarks(design: &Design) -> impl Iterator<Item = String> {
    let cuts = design.cuts.iter().map(|(place, at)| format!("`{place}` is cut at {at}."));
    let unmet = design.demand.filter(|demand| !demand.met).map(|demand| {
        format!(
            "The figures are for the {}% of the demand that is met.",
            short(100.0 * demand.share, 3)
        )
    });
    let sentences = design.left_out.iter().chain(&design.assumptions).chain(&design.warnings);
    unmet.into_iter().chain(cuts).chain(sentences.cloned())
}

/// The flags that make the design.
pub(crate) fn flags(design: &Design) -> String {
    let flag = |(name, value)| format!("--set {}", words::for_shell(&format!("{name}={value}")));
    design.cells().map(flag).collect::<Vec<_>>().join(" ")
}

pub(crate) fn report(mut study: Study, options: &ReportOptions) -> String {
    study.command.clone_from(&options.command);
    study.version = env!("CARGO_PKG_VERSION").into();
    parsched_report::render_study(&study)
}

pub(crate) fn page(study: &Study, caveats: &Caveats) -> Page {
    let mut page = Page::default();
    page.table(2, study.summary.iter().cloned().chain(caveats.rows()));
    for table in study.tables.iter().filter(|table| !table.rows.is_empty()) {
        let cells = |row: &DesignRow| {
            let reward = row.reward.map_or("failed".into(), |reward| Shown::new(reward).value);
            let DesignRow {
                name,
                evidence,
                gain_words,
                gain_range,
                jobs,
                cycle_time,
                rules,
                demand,
                ..
            } = row.clone();
            [name, gain_words, gain_range, reward, evidence, demand, jobs, cycle_time, rules]
        };
        let (heading, quantity, time) = (&table.heading, &study.quantity, &study.cycle_time);
        let headings = [
            heading,
            "Gain",
            "95% interval",
            quantity,
            "Evidence",
            "Demand met",
            "Jobs",
            time,
            "Rules",
        ];
        page.headed(1, headings, table.rows.iter().map(cells));
        page.line(&table.lead);
    }
    let more = study.remarks.len().checked_sub(MOST_REMARKS + 1);
    let more = more.map(|more| format!("And {} more, which --json and the report list.", more + 1));
    page.block(study.remarks.iter().take(MOST_REMARKS).cloned().chain(more));
    page
}
