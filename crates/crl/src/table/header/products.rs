//! Whether a column names products. A wrong yes cuts one route into several, and a wrong no chains
//! several into one, so the rows must bear the title out.

use std::collections::HashSet;

use parsched_text::Row;

use super::{Fate, Header};
use crate::table::amount::{is_placeholder, rough_number};
use crate::table::column::Column::{self, Product, Sequence, Station, Step};
use crate::table::titles::Claim;

/// How the values of a column divide the rows of steps.
struct Division {
    groups: usize,
    rows: usize,
    /// Whether the rows of each value stand together.
    is_in_runs: bool,
    shares_stations: bool,
    /// Whether a step number stands in several groups.
    restarts: bool,
}

impl Header<'_> {
    pub(super) fn settle_products(&mut self, body: &[&Row]) {
        match self.position(Product) {
            _ if !self.has(Station) => {}
            Some(position) if self.is_inferred(Product) => self.doubt_products(position, body),
            Some(_) => {}
            None => self.look_for_products(body),
        }
    }

    /// `Item` may count the rows, `Part` name what each step fits, and `Material` be steel.
    fn doubt_products(&mut self, position: usize, body: &[&Row]) {
        let (heading, division) = (&self.headings[position], self.division(position, body));
        if division.groups < 2 || division.restarts {
            return;
        }
        let mut counted = (1..).zip(&heading.cells);
        let counts_rows = counted.all(|(count, cell)| rough_number(cell) == Some(f64::from(count)));
        let is_numbered = self.has(self.numbers());
        let is_doubtful = if heading.rank() >= Claim::WEAK {
            let is_like_routes = division.is_in_runs && division.shares_stations;
            self.is_of_version_1() || is_numbered || !is_like_routes
        } else {
            let is_one_to_a_row = division.groups == division.rows;
            is_one_to_a_row && (counts_rows || is_numbered || !division.shares_stations)
        };
        if is_doubtful {
            let why = format!("since the rows look like one route; {}", advice(&heading.text));
            self.set_aside(Product, why, !counts_rows);
        }
    }

    /// A column under any title names products if the step numbers start anew with each of its values.
    /// Without numbers, it can only be pointed out.
    fn look_for_products(&mut self, body: &[&Row]) {
        let is_numbered = self.has(self.numbers());
        let found = self.headings.iter().enumerate().find(|&(position, heading)| {
            let is_text = heading.cells.iter().all(|cell| rough_number(cell).is_none());
            heading.fate == Fate::Unknown && !heading.text.is_empty() && is_text && {
                let division = self.division(position, body);
                let is_like_routes =
                    if is_numbered { division.restarts } else { division.shares_stations };
                is_like_routes && division.is_in_runs && division.groups < division.rows
            }
        });
        let Some((position, heading)) = found else { return };
        if is_numbered && !self.is_of_version_1() && self.starts_alike(position, body) {
            self.take(position, Claim { rank: Claim::WEAK, column: Product });
        } else {
            let why = format!("although it groups the rows; {}", advice(&heading.text));
            self.headings[position].fate = Fate::SetAside { why, may_matter: true };
        }
    }

    fn numbers(&self) -> Column {
        if self.has(Sequence) { Sequence } else { Step }
    }

    /// Each row of a step, with its value at `position`. An empty cell continues the one above.
    fn grouped<'r>(&self, position: usize, body: &[&'r Row]) -> Vec<(&'r Row, &'r str)> {
        let mut current = "";
        let with_value = body.iter().map(|&row| {
            current =
                Some(row.text(position)).filter(|cell| !is_placeholder(cell)).unwrap_or(current);
            (row, current)
        });
        with_value.filter(|(row, _)| !is_placeholder(self.cell(row, Station))).collect()
    }

    fn division(&self, position: usize, body: &[&Row]) -> Division {
        let rows = self.grouped(position, body);
        let is_shared = |column| {
            let pairs = rows.iter().map(|&(row, group)| (self.cell(row, column), group));
            let pairs: HashSet<_> = pairs.filter(|(cell, _)| !is_placeholder(cell)).collect();
            pairs.len() > pairs.iter().map(|&(cell, _)| cell).collect::<HashSet<_>>().len()
        };
        let groups = rows.iter().map(|&(_, group)| group).collect::<HashSet<_>>().len();
        Division {
            groups,
            rows: rows.len(),
            is_in_runs: rows.chunk_by(|a, b| a.1 == b.1).count() == groups,
            shares_stations: is_shared(Station),
            restarts: is_shared(self.numbers()),
        }
    }

    /// Whether every group starts with the same step, and the first goes on from there. If not, a new
    /// value may just fall between two machines for one step.
    fn starts_alike(&self, position: usize, body: &[&Row]) -> bool {
        let rows = self.grouped(position, body);
        let starts =
            rows.chunk_by(|a, b| a.1 == b.1).map(|run| self.cell(run[0].0, self.numbers()));
        let sizes = rows.chunk_by(|a, b| a.1 == b.1).map(<[_]>::len);
        starts.collect::<HashSet<_>>().len() == 1 && sizes.take(1).all(|first| first > 1)
    }
}

fn advice(title: &str) -> String {
    format!("if it names products, add --column '{title}=product'")
}
