//! Workbooks: how fast the largest is read, and what the examples give.

use anyhow::{Result, anyhow, ensure};
use parsched_text::{Cell, Row, Sheet};

use crate::heading;
use crate::product::Product;

const STEPS: usize = 1000;
const STATIONS: usize = 200;
const TARGET_SECONDS: f64 = 1.0;

pub(super) fn workbooks(product: &Product) -> Result<()> {
    heading(&["1,000 steps in", "read, s", "MB"]);
    for products in [1, 100] {
        let (path, line) = (product.scratch("large.xlsx"), product.scratch("large.ron"));
        let bytes = parsched_workbook::to_xlsx(&[routing(products)], &|_| None);
        std::fs::write(&path, bytes.map_err(|why| anyhow!("{why}"))?)?;
        let run = product.median(&["convert", &path, "-o", &line])?;
        println!(
            "| {products} × {} | {:.2} | {:.0} |",
            STEPS / products,
            run.seconds,
            run.megabytes
        );
        ensure!(run.seconds < TARGET_SECONDS, "reading took over {TARGET_SECONDS} s");
    }
    println!();
    heading(&["workbook", "good jobs an hour", "share of the demand met", "rules", "seconds"]);
    for name in ["cnc", "pcb", "paint", "shop"] {
        let path = crate::root().join(format!("fixtures/sheets/{name}.xlsx"));
        let run = product.run(&["optimize", &path.display().to_string()])?;
        let share = run.json["demand"]["share"].as_f64();
        println!(
            "| {name} | {:.2} | {} | {} | {:.0} |",
            run.number("/line/throughput_per_hour"),
            share.map(|share| format!("{:.0}%", 100.0 * share)).unwrap_or_default(),
            run.number("/rules"),
            run.seconds
        );
    }
    Ok(())
}

/// Each step has a unit in its cell and a rework loop, and the routes run backwards.
fn routing(products: usize) -> Sheet {
    let titles = "Part Number|Op|Work Center|Qty machines|Cycle Time|Std Dev (s)|Yield|Rework to";
    let steps = (0..STEPS).rev().map(|step| {
        let (product, op) = (step % products, 10 * (step / products + 1));
        let (station, seconds) = (step * 37 % STATIONS, 20 + step % 70);
        format!("P-{product}|{op}|Machine {station}|2|{seconds} s|3|99%|{op}")
    });
    let rows = (1..).zip(std::iter::once(titles.to_owned()).chain(steps));
    let rows = rows.map(|(number, row)| Row::new(number, row.split('|').map(Cell::text).collect()));
    Sheet::new(Some("Routing".into()), rows.collect())
}
