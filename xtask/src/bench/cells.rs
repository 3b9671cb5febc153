//! Lines with equipment: the cells with known answers, and Intel's MiniFab.

use anyhow::{Context, Result, ensure};

use crate::heading;
use crate::product::{Product, Run};

const MINUTES_A_WEEK: f64 = 10_080.0;
const LOTS_WANTED: f64 = 84.0;
const RULES: [&str; 5] = ["fifo", "fbfs", "lbfs", "exhaustive", "backward"];
/// The caps at which the rules are tried, up to all the room that there is.
const CAPS: std::ops::RangeInclusive<u32> = 10..=52;

fn cell(name: &str) -> String {
    crate::root().join("fixtures/cells").join(name).display().to_string()
}

pub(super) fn known(product: &Product) -> Result<()> {
    heading(&["cell", "throughput", "known", "FIFO", "seconds"]);
    for row in std::fs::read_to_string(cell("expected.csv"))?.lines().skip(1) {
        let mut cells = row.split(',');
        let (name, known) =
            cells.next().zip(cells.next()).context("a row has a file and a figure")?;
        let run = product.run(&["optimize", &cell(name)])?;
        let (found, fifo) =
            (run.number("/reward/value"), run.number("/baselines/fifo_best_cap/value"));
        println!("| {name} | {found:.7} | {known} | {fifo:.7} | {:.1} |", run.seconds);
        ensure!(
            (found / known.parse::<f64>()? - 1.0).abs() < 0.003 && run.seconds < 30.0,
            "{name} is missed"
        );
    }
    Ok(())
}

/// Each rule under its best cap and under the lowest that makes the lots wanted, and the same for a search.
pub(super) fn minifab(product: &Product) -> Result<()> {
    let model = cell("minifab.csv");
    let lots = |run: &Run, end: &str| MINUTES_A_WEEK * run.number(&format!("/reward/{end}"));
    let show = |name: &str, run: &Run| {
        let (value, bound) =
            (lots(run, "value"), MINUTES_A_WEEK * run.number("/line/bottleneck_bound"));
        let (noise, cycle_time) = (lots(run, "upper") - value, run.number("/line/cycle_time"));
        println!(
            "| {name} | {} | {value:.2} ± {noise:.2} | {cycle_time:.0} | {:.1}% |",
            run.json["wip"],
            100.0 * (1.0 - value / bound)
        );
    };
    let evaluate = |rule: &str, cap: u32, events: &str| {
        product.run(&[
            "evaluate",
            &model,
            "--policy",
            rule,
            "--wip",
            &cap.to_string(),
            "--events",
            events,
        ])
    };
    heading(&["policy", "cap", "lots a week", "cycle time", "below the bound"]);
    let (mut best_rule, mut leanest_rule) = (0.0_f64, u32::MAX);
    for rule in RULES {
        let curve: Vec<_> = CAPS
            .map(|cap| Ok((cap, lots(&evaluate(rule, cap, "2e6")?, "value"))))
            .collect::<Result<_>>()?;
        let best = curve.iter().max_by(|a, b| a.1.total_cmp(&b.1)).context("there are caps")?.0;
        let run = evaluate(rule, best, "2e7")?;
        show(&format!("{rule}, best cap"), &run);
        best_rule = best_rule.max(lots(&run, "upper"));
        if let Some(&(cap, _)) = curve.iter().find(|point| point.1 >= LOTS_WANTED) {
            show(&format!("{rule}, lowest cap for {LOTS_WANTED}"), &evaluate(rule, cap, "2e7")?);
            leanest_rule = leanest_rule.min(cap);
        }
    }
    let run = product.run(&["optimize", &model, "--seconds", "120"])?;
    show("search", &run);
    ensure!(lots(&run, "lower") > best_rule, "a rule is as good as the search");
    for cap in (*CAPS.start()..=leanest_rule.min(*CAPS.end()) - 2).rev() {
        let run =
            product.run(&["optimize", &model, "--seconds", "120", "--wip", &cap.to_string()])?;
        show("search under a cap", &run);
        if lots(&run, "lower") < LOTS_WANTED {
            break;
        }
    }
    let job = [
        "evaluate",
        &model,
        "--policy",
        "exhaustive",
        "--wip",
        "20",
        "--events",
        "2e7",
        "--threads",
        "1",
    ];
    let run = Run::median((0..3).map(|_| product.run(&job)).collect::<Result<_>>()?);
    println!(
        "\n{:.1} million events a second on one thread.",
        run.number("/events") / run.seconds / 1e6
    );
    Ok(())
}
