//! How far each kind of policy is below the optimum, on the reference lines.

use std::time::{Duration, Instant};

use anyhow::{Result, ensure};
use parsched_crl::{Line, LineNet};
use parsched_engine::{
    Candidate, Method, Model, OptimizeOptions, Options, Wip, evaluate, optimize,
};
use serde::Deserialize;

/// How closely the reference values must be met.
const AGREEMENT: f64 = 1e-6;
/// The targets in percent: for static policies below the reference, and for 16 rules below the
/// optimum, on each row and on average.
const EXACT_TARGETS: [f64; 3] = [0.01, 0.25, 0.05];
const SIMULATED_TARGETS: [f64; 3] = [0.1, 0.5, 0.5];

#[derive(clap::Args)]
pub(crate) struct Arguments {
    /// Search by simulation for this many seconds a run, and judge exactly
    #[arg(long, value_name = "SECONDS")]
    simulate: Option<f64>,
    /// Only these lines, such as 1,7,10
    #[arg(long, value_delimiter = ',')]
    lines: Vec<usize>,
}

#[derive(Deserialize)]
struct Reference {
    config: usize,
    route: String,
    slots: String,
    rates: String,
    optimal: f64,
    uniform: f64,
    fbfs: f64,
    lbfs: f64,
    best_static: Option<f64>,
}

pub(crate) fn run(arguments: &Arguments) -> Result<()> {
    let path = crate::root().join("fixtures/lines/throughput.csv");
    let mut table = csv::ReaderBuilder::new().comment(Some(b'#')).from_path(path)?;
    let mut rows: Vec<Reference> = table.deserialize().collect::<Result<_, _>>()?;
    rows.retain(|row| match arguments.lines.is_empty() {
        true => arguments.simulate.is_none() || row.best_static.is_some(),
        false => arguments.lines.contains(&row.config),
    });
    let [static_target, row_target, mean_target] =
        if arguments.simulate.is_some() { SIMULATED_TARGETS } else { EXACT_TARGETS };

    println!(
        "| line | rates | LBFS | FBFS | static | 4 rules | 8 rules | 16 rules | rules used | seconds |"
    );
    println!("|--:|---|--:|--:|--:|--:|--:|--:|--:|--:|");
    let (mut gaps, mut below_static, mut misses) = (Vec::new(), f64::NEG_INFINITY, Vec::new());
    for row in &rows {
        let model = row.model()?;
        let gap = |reward: f64| (100.0 * (1.0 - reward / row.optimal)).max(0.0);
        let name =
            format!("{} | {}", row.config, if row.has_unit_rates() { "unit" } else { "mixed" });
        row.check_known_policies(&model)?;
        let fixed = row.best_static.map(|_| search(&model, 0, arguments)).transpose()?;
        let started = Instant::now();
        let found = search(&model, 16, arguments)?;
        let with = |rules: usize| {
            let known = found.trade_off.get(rules).or(found.trade_off.last());
            known.map_or("–".to_owned(), |&(_, reward)| format!("{:.3}", gap(reward)))
        };
        println!(
            "| {name} | {:.2} | {:.2} | {} | {} | {} | {:.3} | {} | {:.1} |",
            gap(row.lbfs),
            gap(row.fbfs),
            fixed.as_ref().map_or_else(|| with(0), |fixed| format!("{:.3}", gap(fixed.reward))),
            with(4),
            with(8),
            gap(found.reward),
            found.rules,
            started.elapsed().as_secs_f64(),
        );
        let below =
            row.best_static.zip(fixed).map(|(best, fixed)| 100.0 * (1.0 - fixed.reward / best));
        if gap(found.reward) > row_target || below.is_some_and(|below| below > static_target) {
            misses.push(name);
        }
        below_static = below.map_or(below_static, |below| below.max(below_static));
        gaps.push(gap(found.reward));
    }
    let mean = gaps.iter().sum::<f64>() / gaps.len() as f64;
    println!(
        "\nWith 16 rules: mean {mean:.4}%, worst {:.4}%.",
        gaps.into_iter().fold(0.0, f64::max)
    );
    if below_static.is_finite() {
        println!(
            "With none: at most {:.4}% below the reference's best static policy.",
            below_static.max(0.0)
        );
    }
    ensure!(
        misses.is_empty() && mean <= mean_target,
        "targets missed: {misses:?}, mean {mean:.4}%"
    );
    Ok(())
}

struct Searched {
    /// By exact evaluation, whatever the search said.
    reward: f64,
    rules: usize,
    trade_off: Vec<(usize, f64)>,
}

fn search(model: &Model, rules: usize, arguments: &Arguments) -> Result<Searched> {
    let mut options = OptimizeOptions::default();
    (options.rules, options.wip, options.run.seed) = (rules, Wip::None, 1);
    options.run.method = Some(arguments.simulate.map_or(Method::Exact, |_| Method::Simulate));
    let allowed = arguments.simulate.map(Duration::try_from_secs_f64).transpose()?;
    options.run.control = options.run.control.until(allowed.map(|time| Instant::now() + time));
    let found = optimize(model, &options)?;
    let rules = found.plan.policy.rules();
    let reward = exactly(model, &Candidate::Policy(found.plan.policy.into()))?;
    Ok(Searched { reward, rules, trade_off: found.trade_off })
}

fn exactly(model: &Model, candidate: &Candidate) -> Result<f64> {
    let mut options = Options::default();
    options.method = Some(Method::Exact);
    Ok(evaluate(model, candidate, &options)?
        .measures
        .reward
        .map_or(f64::NAN, |reward| reward.value))
}

impl Reference {
    fn model(&self) -> Result<Model> {
        fn numbers<T: std::str::FromStr>(cell: &str) -> Result<Vec<T>, T::Err> {
            cell.split(' ').map(str::parse).collect()
        }
        let line = Line::single_route(
            &numbers(&self.route)?,
            &numbers(&self.slots)?,
            &numbers(&self.rates)?,
        );
        Ok(LineNet::new(&line?).into())
    }

    fn has_unit_rates(&self) -> bool {
        self.rates.split(' ').all(|rate| rate == "1")
    }

    fn check_known_policies(&self, model: &Model) -> Result<()> {
        use parsched_crl::Dispatch::{Fbfs, Lbfs};
        for (candidate, expected) in [
            (Candidate::Optimal, self.optimal),
            (Candidate::Uniform, self.uniform),
            (Candidate::Dispatch(Fbfs), self.fbfs),
            (Candidate::Dispatch(Lbfs), self.lbfs),
        ] {
            let (line, found) = (self.config, exactly(model, &candidate)?);
            ensure!(
                (found - expected).abs() <= AGREEMENT,
                "line {line}: {candidate:?} gives {found}, not {expected}"
            );
        }
        Ok(())
    }
}
