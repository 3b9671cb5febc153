//! Our costs on the standard queueing networks, beside the published ones.

mod value_iteration;

use anyhow::{Result, ensure};
use clap::ValueEnum;

use crate::heading;
use crate::product::{Product, Run};

/// The regime, and its optimum and the cost of PPO in the first of the sources.
const CRISS_CROSS: [(&str, f64, f64); 6] = [
    ("IL", 0.671, 0.671),
    ("BL", 0.843, 0.844),
    ("IM", 2.084, 2.084),
    ("BM", 2.829, 2.833),
    ("IH", 9.970, 10.014),
    ("BH", 15.228, 15.353),
];
/// The classes, and the cost in each source.
const RE_ENTRANT: [(u32, f64, f64, f64); 6] = [
    (6, 14.130, 13.86, 13.6),
    (9, 23.269, 21.27, 22.0),
    (12, 32.171, 29.37, 29.7),
    (15, 39.300, 36.82, 36.2),
    (18, 51.472, 42.93, 45.7),
    (21, 55.124, 55.07, 52.8),
];
const SOURCES: &str = "\
[1] Dai and Gluzman, *Queueing network controls via deep reinforcement learning*, Stochastic Systems 12 (2022).
[2] Baek, *LLMs can design near-optimal OR algorithms*, arXiv 2608.27296; derived from its percentages.
[3] Che, Dong and Namkoong, arXiv 2409.03740; from short runs that start empty, so not steady-state figures.";

/// How far a policy may be above a published optimum, and how wide half an interval may be.
const NEAR: f64 = 0.005;
const PRECISE: f64 = 0.01;

#[derive(clap::Args)]
pub(crate) struct Arguments {
    /// The parts to run [default: all]
    #[arg(value_enum)]
    parts: Vec<Part>,
    /// The time for each search of a re-entrant network [default: the command's own budget]
    #[arg(long)]
    seconds: Option<u32>,
}

#[derive(Clone, Copy, ValueEnum)]
enum Part {
    /// The six regimes of the criss-cross network, by the exact method
    CrissCross,
    /// Their optima by a plain value iteration that shares no code with the product
    Optima,
    /// The re-entrant networks of 6 to 21 classes, by simulation
    ReEntrant,
}

pub(crate) fn run(arguments: &Arguments) -> Result<()> {
    let parts = if arguments.parts.is_empty() { Part::value_variants() } else { &arguments.parts };
    let product = Product::build()?;
    let mut missed = Vec::new();
    for part in parts {
        match part {
            Part::CrissCross => criss_cross(&product, &mut missed)?,
            Part::Optima => optima()?,
            Part::ReEntrant => re_entrant(&product, arguments.seconds, &mut missed)?,
        }
        println!();
    }
    println!("{SOURCES}");
    ensure!(missed.is_empty(), "missed on {}", missed.join(", "));
    Ok(())
}

fn network(name: &str) -> String {
    crate::root().join(format!("fixtures/queues/{name}.csv")).display().to_string()
}

fn criss_cross(product: &Product, missed: &mut Vec<String>) -> Result<()> {
    heading(&["regime", "optimum [1]", "PPO [1]", "our optimum", "our policy", "rules", "seconds"]);
    for (regime, optimum, ppo) in CRISS_CROSS {
        let name = format!("criss-cross-{regime}");
        let run = product.run(&["optimize", &network(&name)])?;
        let [ours, cost, rules] =
            ["/optimum/value", "/reward/value", "/rules"].map(|key| run.number(key));
        println!(
            "| {regime} | {optimum:.3} | {ppo:.3} | {ours:.4} | {cost:.4} | {rules} | {:.0} |",
            run.seconds
        );
        let is_met = cost <= (1.0 + NEAR) * optimum && rules <= 16.0;
        missed.extend((!is_met).then_some(name));
    }
    Ok(())
}

fn optima() -> Result<()> {
    heading(&["regime", "optimum [1]", "cut", "value iteration", "its policy, uncut"]);
    for (regime, optimum, _) in CRISS_CROSS {
        let found = value_iteration::solve(&network(&format!("criss-cross-{regime}")))?;
        let ([lower, upper], [mean, half]) = (found.bounds, found.simulated);
        println!(
            "| {regime} | {optimum:.3} | {} | {lower:.4} to {upper:.4} | {mean:.4} ± {half:.4} |",
            found.cut
        );
    }
    Ok(())
}

/// The search's own figure is from fresh random numbers. This one is from a longer run on yet others.
fn re_entrant(product: &Product, seconds: Option<u32>, missed: &mut Vec<String>) -> Result<()> {
    heading(&["classes", "PPO [1]", "best [2]", "[3]", "LBFS", "ours", "numbers", "seconds"]);
    for (classes, ppo, best, short) in RE_ENTRANT {
        let name = format!("re-entrant-{classes:02}");
        let (model, policy) = (network(&name), product.scratch("policy.ron"));
        let budget = seconds.map(|seconds| format!("--seconds={seconds}"));
        let mut arguments = vec!["optimize", &model, "-o", &policy];
        arguments.extend(budget.as_deref());
        let search = product.run(&arguments)?;
        let measure = |policy: &str, events: &str| {
            product
                .run(&["evaluate", &model, "--policy", policy, "--seed", "2", "--events", events])
        };
        let (ours, lbfs) = (measure(&policy, "2e8")?, measure("lbfs", "8e7")?);
        println!(
            "| {classes} | {ppo:.2} | {best:.2} | {short:.1} | {} | {} | {} | {:.0} |",
            interval(&lbfs),
            interval(&ours),
            search.number("/size/numbers"),
            search.seconds
        );
        let [cost, upper] = ["/reward/value", "/reward/upper"].map(|key| ours.number(key));
        let is_met = upper < best
            && upper - cost <= PRECISE * cost
            && ours.json["inconclusive"] == false
            && search.seconds <= 300.0;
        missed.extend((!is_met).then_some(name));
    }
    Ok(())
}

fn interval(run: &Run) -> String {
    let cost = run.number("/reward/value");
    format!("{cost:.2} ± {:.2}", run.number("/reward/upper") - cost)
}
