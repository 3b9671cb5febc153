//! Columns that make sense only with others, or only without them.

use std::collections::{HashMap, HashSet};

use parsched_text::Row;

use super::Header;
use crate::table::amount::{is_placeholder, rough_number};
use crate::table::column::Column::{self, *};
use crate::table::route::step_number;
use crate::table::titles::Claim;

/// A description that is longer would crowd the cards.
const LONGEST_DESCRIPTION: usize = 30;

impl Header<'_> {
    pub(super) fn settle_conflicts(&mut self, body: &[&Row]) {
        self.choose_between_time_and_rate(body);
        self.choose_step_columns(body);
        self.doubt_products(body);
        // Beside a mean and without a distribution, these may mean anything.
        if (self.has(Time) || self.has(Rate)) && !self.has(Distribution) {
            for column in [Min, Max, Mode] {
                self.set_aside(column, "without a column `distribution`", true);
            }
        }
        let is_per_piece =
            self.heading(Time).is_some_and(|time| time.title.unit.per_pieces.is_some());
        if is_per_piece && self.is_inferred(Batch) {
            self.set_aside(
                Batch,
                "since the time is for a piece, so that it is a lot and no batch",
                true,
            );
        }
        let has_period = self.heading(Demand).is_some_and(|demand| {
            demand.time_unit().or(demand.time_units_of_cells().next()).is_some()
        });
        if self.has(Arrivals) || (self.has(Mix) && !has_period) {
            self.yield_to(Demand, if self.has(Arrivals) { Arrivals } else { Mix }, true);
        } else if has_period {
            self.yield_to(Mix, Demand, false);
        }
        for (column, needed) in [(From, Setup), (To, Setup), (From, To), (To, From)] {
            if !self.has(needed) {
                self.set_aside(column, format!("without a column `{}`", needed.name()), true);
            }
        }
    }

    /// `has` tells whether any table has a column.
    pub(in crate::table) fn set_aside_dependents(&mut self, has: impl Fn(Column) -> bool) {
        for (column, needed) in
            [(Family, Setup), (Travel, MovedBy), (Handling, MovedBy), (Position, MovedBy)]
        {
            if !has(needed) {
                let may_matter = matches!(column, Travel | Handling);
                self.set_aside(column, format!("without a column `{}`", needed.name()), may_matter);
            }
        }
    }

    /// An empty column never pushes another out.
    fn yield_to(&mut self, loser: Column, winner: Column, may_matter: bool) {
        if let Some(winner) = self.heading(winner).filter(|winner| !winner.cells.is_empty()) {
            self.set_aside(loser, format!("beside `{}`", winner.text), may_matter);
        }
    }

    fn filled<'r>(&self, body: &[&'r Row], column: Column) -> Vec<(&'r Row, &'r str)> {
        let cells = body.iter().map(|&row| (row, self.cell(row, column)));
        cells.filter(|(_, cell)| !is_placeholder(cell)).collect()
    }

    /// A sheet often has both, one rounded from the other.
    fn choose_between_time_and_rate(&mut self, body: &[&Row]) {
        let overlap =
            self.filled(body, Rate).iter().any(|(row, _)| !is_placeholder(self.cell(row, Time)));
        match (self.is_inferred(Time), self.is_inferred(Rate)) {
            _ if !overlap => {}
            (false, false) => {}
            (true, false) if self.is_of_version_1() => self.yield_to(Time, Rate, true),
            _ if self.heading(Rate).is_some_and(|rate| rate.rank() == Claim::GIVEN) => {
                self.yield_to(Time, Rate, true)
            }
            _ => self.yield_to(Rate, Time, true),
        }
    }

    fn choose_step_columns(&mut self, body: &[&Row]) {
        // An ERP system numbers whole routes too, so that all steps of one have the same.
        let is_constant = self.heading(Sequence).is_some_and(|numbers| numbers.distinct() == 1);
        let has_other_numbers = self.heading(Step).is_some_and(|step| {
            step.distinct() > 1 && step.cells.iter().all(|cell| step_number(cell).is_some())
        });
        if is_constant && has_other_numbers {
            self.yield_to(Sequence, Step, false);
        }
        let descriptions = self.filled(body, Description);
        let numbered = |row| {
            [Sequence, Step].map(|column| self.cell(row, column)).into_iter().find_map(step_number)
        };
        let names_steps = !self.is_of_version_1()
            && !(self.has(Sequence) && self.has(Step))
            && self
                .heading(Description)
                .is_some_and(|texts| 2 * texts.distinct() > texts.cells.len().min(8))
            && !self.follows(Description, Product, body)
            && descriptions.iter().any(|&(row, _)| numbered(row).is_some())
            && descriptions.iter().all(|(_, text)| text.chars().count() <= LONGEST_DESCRIPTION);
        if !names_steps && self.is_inferred(Description) {
            self.set_aside(Description, "", false);
        }
    }

    /// Whether rows that agree in `leader` agree in `column`.
    fn follows(&self, column: Column, leader: Column, body: &[&Row]) -> bool {
        let mut seen = HashMap::new();
        let agrees = |(row, key)| {
            *seen.entry(key).or_insert(self.cell(row, column)) == self.cell(row, column)
        };
        let named = self.filled(body, leader);
        self.has(leader)
            && named.len() >= self.filled(body, column).len()
            && named.into_iter().all(agrees)
    }

    /// `Item` may count the rows, `Part` name what each step fits, and `Material` be steel. Taking them
    /// for products would cut one route into several.
    fn doubt_products(&mut self, body: &[&Row]) {
        let Some(heading) =
            self.heading(Product).filter(|_| self.is_inferred(Product) && self.has(Station))
        else {
            return;
        };
        let named = self.filled(body, Product);
        let is_shared = |column| {
            let pairs: HashSet<_> =
                named.iter().map(|&(row, product)| (self.cell(row, column), product)).collect();
            let values: HashSet<_> = pairs.iter().map(|&(value, _)| value).collect();
            self.has(column) && pairs.len() > values.len()
        };
        let numbers = if self.has(Sequence) { Sequence } else { Step };
        let (products, restarts) = (heading.distinct(), is_shared(numbers));
        if products < 2 || restarts {
            return;
        }
        let counts_rows = (1..)
            .zip(&heading.cells)
            .all(|(count, cell)| rough_number(cell) == Some(f64::from(count)));
        let is_one_to_a_row = products == self.filled(body, Station).len();
        let runs = heading.cells.chunk_by(|a, b| a == b).count();
        let is_doubtful = match heading.rank() >= Claim::WEAK {
            true => {
                self.is_of_version_1()
                    || self.has(numbers)
                    || runs > products
                    || !is_shared(Station)
            }
            false => is_one_to_a_row && (counts_rows || self.has(numbers) || !is_shared(Station)),
        };
        if is_doubtful {
            let why = format!(
                "since the rows look like one route; if it names products, add --column '{}=product'",
                heading.text
            );
            self.set_aside(Product, why, !counts_rows);
        }
    }
}
