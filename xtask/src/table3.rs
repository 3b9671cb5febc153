//! Table 3 of Li and Reveliotis, computed and set beside the published counts.

use std::fs;
use std::time::{Duration, Instant};

use anyhow::{Context, Result, ensure};
use parsched_crl::{Line, LineNet};
use parsched_net::packed::{MarkingTable, PackedNet, Word, with_packed};
use parsched_reach::{Options, census};
use parsched_refine::{RefineError, Refiner};
use rayon::prelude::*;
use serde::Deserialize;

/// The paper's counts exceed the calls made after timed firings by these, in every row.
const REACH_OFFSET: usize = 1;
const SELECTION_OFFSET: usize = 3;

/// The rows whose selection calls are misprinted, each with the right count and the reason.
const MISPRINTS: [(usize, usize, &str); 5] = [
    (5, 2_343, "printed in row 8"),
    (6, 139, "printed in row 5"),
    (7, 531, "printed in row 6"),
    (8, 1_175, "printed in row 7"),
    (20, 1_366_014, "printed to six digits"),
];

const HEADINGS: [[&str; 12]; 2] = [
    ["", "tangible", "unrefined", "", "refined", "", "reach", "", "", "selection", "", ""],
    [
        "line",
        "markings",
        "switches",
        "variables",
        "switches",
        "variables",
        "calls",
        "mean µs",
        "max ms",
        "calls",
        "mean µs",
        "max ms",
    ],
];

#[derive(Deserialize)]
struct Published {
    config: usize,
    tangible: usize,
    unrefined_switches: usize,
    unrefined_variables: usize,
    refined_switches: usize,
    refined_variables: usize,
    reach_calls: usize,
    selection_calls: usize,
}

/// One line of the table, and how many of its counts differ without a known reason.
struct Row {
    cells: Vec<String>,
    differences: usize,
}

/// The number and duration of the calls of one function.
#[derive(Default)]
struct Calls {
    count: usize,
    total: Duration,
    longest: Duration,
}

pub(crate) fn run() -> Result<()> {
    let started = Instant::now();
    let path = crate::root().join("fixtures/lines/table3.csv");
    let published: Vec<Published> = (csv::ReaderBuilder::new().comment(Some(b'#')))
        .from_path(&path)
        .and_then(|mut reader| reader.deserialize().collect())
        .with_context(|| path.display().to_string())?;
    // The last lines are by far the largest, so they start first.
    let rows = published.iter().rev().par_bridge().map(|row| Ok((row.config, compute(row)?)));
    let mut rows = rows.collect::<Result<Vec<_>>>()?;
    rows.sort_by_key(|&(config, _)| config);

    let headings = HEADINGS.iter().map(|cells| cells.map(String::from).to_vec());
    print_table(&headings.chain(rows.iter().map(|(_, row)| row.cells.clone())).collect::<Vec<_>>());
    println!("\nCounts are computed/published; * marks a misprint and ! any other difference.");
    for (config, _, reason) in MISPRINTS {
        println!("* The selection calls of line {config} are {reason}.");
    }
    println!("* Line 18 has the slots 2 2 3 3 3, which Table 2 prints as 2 2 2 3 3.");
    println!("{} rows in {:.2} s", rows.len(), started.elapsed().as_secs_f64());
    let differences: usize = rows.iter().map(|(_, row)| row.differences).sum();
    ensure!(differences == 0, "{differences} counts differ from the paper's");
    Ok(())
}

fn compute(published: &Published) -> Result<Row> {
    let path = crate::root().join(format!("fixtures/lines/line-{:02}.csv", published.config));
    let place = || path.display().to_string();
    let text = fs::read_to_string(&path).with_context(place)?;
    let model = LineNet::new(&Line::from_table(&text).with_context(place)?.0);
    let (reach, selection) = with_packed(model.net(), time_calls).with_context(place)?;
    let counts = census(model.net(), &Options::default()).with_context(place)?;

    let mut row = Row { cells: vec![published.config.to_string()], differences: 0 };
    row.compare(counts.tangible, published.tangible, None);
    row.compare(counts.unrefined.switches, published.unrefined_switches, None);
    row.compare(counts.unrefined.variables, published.unrefined_variables, None);
    row.compare(counts.refined.switches, published.refined_switches, None);
    row.compare(counts.refined.variables, published.refined_variables, None);
    row.compare(reach.count + REACH_OFFSET, published.reach_calls, None);
    row.cells.extend(reach.times());
    let misprint = MISPRINTS.iter().find(|&&(config, ..)| config == published.config);
    let corrected = misprint.map(|&(_, count, _)| count);
    row.compare(selection.count + SELECTION_OFFSET, published.selection_calls, corrected);
    row.cells.extend(selection.times());
    Ok(row)
}

/// Repeats the paper's experiment. After each timed firing out of each tangible marking it asks
/// for the tangible reach, then for a selection at each vanishing marking of the refined tree.
fn time_calls(packed: &PackedNet) -> Result<(Calls, Calls), RefineError> {
    let mut refiner = Refiner::new(packed);
    let mut tangible = MarkingTable::new(packed.words());
    let (mut reach, mut selection) = (Calls::default(), Calls::default());
    let mut tree = Tree { stack: packed.initial(), current: packed.initial() };
    tree.unfold(&mut refiner, &mut tangible, &mut Calls::default())?;
    let mut timed = Vec::new();
    for source in 0.. {
        if source as usize == tangible.len() {
            break;
        }
        packed.enabled_timed(tangible.get(source), &mut timed)?;
        for &transition in &timed {
            tree.stack.extend_from_slice(tangible.get(source));
            packed.fire(&mut tree.stack, transition)?;
            let started = Instant::now();
            refiner.reach_size(&tree.stack)?;
            reach.record(started);
            tree.unfold(&mut refiner, &mut tangible, &mut selection)?;
        }
    }
    Ok((reach, selection))
}

/// A depth-first walk along refined switches that does not notice repeated markings.
struct Tree {
    /// The markings still to visit, end to end.
    stack: Vec<Word>,
    current: Vec<Word>,
}

impl Tree {
    fn unfold(
        &mut self,
        refiner: &mut Refiner,
        tangible: &mut MarkingTable,
        selection: &mut Calls,
    ) -> Result<(), RefineError> {
        let packed = refiner.packed().clone();
        while let Some(top) = self.stack.len().checked_sub(packed.words()) {
            self.current.copy_from_slice(&self.stack[top..]);
            self.stack.truncate(top);
            let started = Instant::now();
            let options = refiner.refine(&self.current)?;
            if options.is_empty() {
                tangible.insert(&self.current);
                continue;
            }
            selection.record(started);
            for transition in options.iter().filter_map(|option| option.transition()) {
                let top = self.stack.len();
                self.stack.extend_from_slice(&self.current);
                packed.fire(&mut self.stack[top..], transition)?;
            }
        }
        Ok(())
    }
}

impl Calls {
    fn record(&mut self, started: Instant) {
        let spent = started.elapsed();
        self.count += 1;
        self.total += spent;
        self.longest = self.longest.max(spent);
    }

    /// The mean in microseconds and the longest in milliseconds.
    fn times(&self) -> [String; 2] {
        let mean = self.total.as_secs_f64() / self.count as f64;
        [mean * 1e6, self.longest.as_secs_f64() * 1e3].map(|time| format!("{time:.2}"))
    }
}

impl Row {
    fn compare(&mut self, computed: usize, printed: usize, corrected: Option<usize>) {
        let mark = match corrected {
            _ if computed != corrected.unwrap_or(printed) => '!',
            Some(_) => '*',
            None => ' ',
        };
        self.differences += usize::from(mark == '!');
        self.cells.push(format!("{computed}/{printed}{mark}"));
    }
}

fn print_table(rows: &[Vec<String>]) {
    let width = |column: usize| rows.iter().map(|row| row[column].chars().count()).max();
    for row in rows {
        let cells = row.iter().enumerate();
        let cells = cells.map(|(column, cell)| format!("{cell:>0$}", width(column).unwrap_or(0)));
        println!("{}", cells.collect::<Vec<_>>().join("  ").trim_end());
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_the_expected_count_passes() {
        let mut row = Row { cells: Vec::new(), differences: 0 };
        row.compare(5, 5, None);
        row.compare(6, 5, Some(6));
        row.compare(6, 5, None);
        row.compare(5, 5, Some(6));
        assert_eq!(row.cells, ["5/5 ", "6/5*", "6/5!", "5/5!"]);
        assert_eq!(row.differences, 2);
    }
}
