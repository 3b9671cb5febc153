//! How far each kind of policy is below the optimum, on the reference lines.

use std::time::{Duration, Instant};

use anyhow::{Result, ensure};
use parsched_crl::{Line, LineNet};
use parsched_engine::{
    Candidate, Method, Model, OptimizeOptions, Optimized, Options, Wait, Wip, evaluate, optimize,
};
use serde::Deserialize;

/// How closely the reference values must be met.
const AGREEMENT: f64 = 1e-6;
/// The targets in percent below the optimum, with 16 rules: on each row, and on average.
const NEVER_TARGETS: [f64; 2] = [0.25, 0.03];
const WAITING_TARGETS: [f64; 2] = [1.5, 0.1];
const SIMULATED_NEVER_TARGETS: [f64; 2] = [0.5, 0.5];
const SIMULATED_WAITING_TARGETS: [f64; 2] = [3.0, 0.5];
/// The same for the paper's static switches, below the reference's: exact, and simulated.
const STATIC_TARGETS: [f64; 2] = [0.01, 0.1];

#[derive(clap::Args)]
pub(crate) struct Arguments {
    /// Search by simulation for this many seconds a run, and judge exactly
    #[arg(long, value_name = "SECONDS")]
    simulate: Option<f64>,
    /// Allow no holds, and compare with the optimum that never waits
    #[arg(long)]
    never_wait: bool,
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

#[derive(Deserialize)]
struct WaitingReference {
    config: usize,
    rates: String,
    may_wait: f64,
}

pub(crate) fn run(arguments: &Arguments) -> Result<()> {
    let mut rows: Vec<Reference> = read("throughput.csv")?;
    let waiting: Vec<WaitingReference> = read("waiting.csv")?;
    rows.retain(|row| match arguments.lines.is_empty() {
        true => arguments.simulate.is_none() || row.best_static.is_some(),
        false => arguments.lines.contains(&row.config),
    });
    let wait = if arguments.never_wait { Wait::Never } else { Wait::Allowed };
    let [row_target, mean_target] = match (arguments.simulate, wait) {
        (Some(_), Wait::Never) => SIMULATED_NEVER_TARGETS,
        (Some(_), _) => SIMULATED_WAITING_TARGETS,
        (None, Wait::Never) => NEVER_TARGETS,
        (None, _) => WAITING_TARGETS,
    };

    println!(
        "| line | rates | never waiting | LBFS | FBFS | order | 2 rules | 4 rules | 8 rules | delivered \
         | rules | holds | tests | seconds |"
    );
    println!("|--:|---|{}", "--:|".repeat(12));
    let (mut gaps, mut below_static, mut misses) = (Vec::new(), Vec::new(), Vec::new());
    for row in &rows {
        let model = row.model()?;
        row.check_known_policies(&model)?;
        let started = Instant::now();
        let (found, reward) = search(&model, 16, wait, arguments)?;
        let seconds = started.elapsed().as_secs_f64();
        let optimum =
            match waiting.iter().find(|w| (w.config, &w.rates) == (row.config, &row.rates)) {
                _ if wait == Wait::Never => row.optimal,
                Some(known) => row.check(&model, &Candidate::Optimal, wait, known.may_wait)?,
                None => exactly(&model, &Candidate::Optimal, wait)?,
            };
        let gap = |reward: f64| (100.0 * (1.0 - reward / optimum)).max(0.0);
        let with = |rules: usize| {
            let best = found.sizes.iter().rfind(|point| point.size.rules <= rules);
            best.map_or("–".to_owned(), |point| format!("{:.3}", gap(point.reward.value)))
        };
        let name =
            format!("{} | {}", row.config, if row.has_unit_rates() { "unit" } else { "mixed" });
        let size = found.plan.size(&model);
        println!(
            "| {name} | {:.2} | {:.2} | {:.2} | {} | {:.3} | {} | {} | {} | {seconds:.1} |",
            gap(row.optimal),
            gap(row.lbfs),
            gap(row.fbfs),
            [0, 2, 4, 8].map(with).join(" | "),
            gap(reward),
            size.rules,
            size.holds,
            size.tests,
        );
        if let Some(best) = row.best_static.filter(|_| wait == Wait::Never) {
            below_static.push(100.0 * (1.0 - search(&model, 0, wait, arguments)?.1 / best));
        }
        misses.extend((gap(reward) > row_target).then_some(name));
        gaps.push(gap(reward));
    }
    let worst = |gaps: &[f64]| gaps.iter().copied().fold(0.0, f64::max);
    let mean = gaps.iter().sum::<f64>() / gaps.len() as f64;
    println!("\nWith at most 16 rules: mean {mean:.4}%, worst {:.4}%.", worst(&gaps));
    if !below_static.is_empty() {
        let below = worst(&below_static);
        println!("The paper's static switches: at most {below:.4}% below the reference's best.");
        let target = STATIC_TARGETS[usize::from(arguments.simulate.is_some())];
        misses.extend((below > target).then(|| "static switches".to_owned()));
    }
    ensure!(
        misses.is_empty() && mean <= mean_target,
        "targets missed: {misses:?}, mean {mean:.4}%"
    );
    Ok(())
}

fn read<Row: serde::de::DeserializeOwned>(name: &str) -> Result<Vec<Row>> {
    let path = crate::root().join("fixtures/lines").join(name);
    let mut table = csv::ReaderBuilder::new().comment(Some(b'#')).from_path(path)?;
    Ok(table.deserialize().collect::<Result<_, _>>()?)
}

/// With the policy's reward by exact evaluation, whatever the search said.
fn search(
    model: &Model,
    rules: usize,
    wait: Wait,
    arguments: &Arguments,
) -> Result<(Optimized, f64)> {
    let mut options = OptimizeOptions::default();
    (options.rules, options.wip) = (rules, Wip::None);
    (options.run.seed, options.run.wait) = (1, Some(wait));
    options.run.method = Some(arguments.simulate.map_or(Method::Exact, |_| Method::Simulate));
    let allowed = arguments.simulate.map(Duration::try_from_secs_f64).transpose()?;
    options.run.control = options.run.control.until(allowed.map(|time| Instant::now() + time));
    let found = optimize(model, &options)?;
    let reward = exactly(model, &found.plan.candidate(), wait)?;
    Ok((found, reward))
}

fn exactly(model: &Model, candidate: &Candidate, wait: Wait) -> Result<f64> {
    let mut options = Options::default();
    (options.method, options.wait) = (Some(Method::Exact), Some(wait));
    let reward = evaluate(model, candidate, &options)?.measures.reward;
    Ok(reward.map_or(f64::NAN, |reward| reward.value))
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
            self.check(model, &candidate, Wait::Never, expected)?;
        }
        Ok(())
    }

    /// Returns `expected`, if the exact method agrees.
    fn check(
        &self,
        model: &Model,
        candidate: &Candidate,
        wait: Wait,
        expected: f64,
    ) -> Result<f64> {
        let (line, found) = (self.config, exactly(model, candidate, wait)?);
        ensure!(
            (found - expected).abs() <= AGREEMENT,
            "line {line}: {candidate:?} with waiting {wait:?} gives {found}, not {expected}"
        );
        Ok(expected)
    }
}
