//! Columns that make sense only with others, or only without them.

use std::collections::HashMap;

use parsched_text::Row;

use super::Header;
use crate::table::amount::{is_placeholder, rough_number};
use crate::table::column::Column::{self, *};
use crate::table::order::step_number;
use crate::table::titles::Claim;

/// A description that is longer would crowd the cards.
const LONGEST_DESCRIPTION: usize = 30;

impl Header<'_> {
    pub(super) fn settle_conflicts(&mut self, body: &[&Row]) {
        self.choose_between_time_and_rate(body);
        self.choose_step_columns(body);
        self.settle_products(body);
        // Beside a mean and without a distribution, these may mean anything.
        if (self.has(Time) || self.has(Rate)) && !self.has(Distribution) {
            for column in [Min, Max, Mode] {
                self.set_aside(column, "without a column `distribution`", true);
            }
        }
        self.doubt_batches(body);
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
        let has_names = self.is_of_version_1() || (self.has(Sequence) && self.has(Step));
        let names_steps = !has_names
            && self
                .heading(Description)
                .is_some_and(|texts| 2 * texts.distinct() > texts.cells.len().min(8))
            && !self.follows(Description, Product, body)
            && descriptions.iter().any(|&(row, _)| numbered(row).is_some())
            && descriptions.iter().all(|(_, text)| {
                text.chars().count() <= LONGEST_DESCRIPTION && !text.contains(char::is_control)
            });
        if !names_steps && self.is_inferred(Description) {
            self.set_aside(Description, "", false);
        }
    }

    /// A `Batch size` is as often the lot that is ordered, whose pieces are made one by one.
    fn doubt_batches(&mut self, body: &[&Row]) {
        let Some(sizes) = self.heading(Batch) else { return };
        let is_per_piece =
            self.heading(Time).is_some_and(|time| time.title.unit.per_pieces.is_some());
        let is_everywhere = self.heading(Station).is_none_or(|stations| {
            let is_several =
                |row: &Row| rough_number(self.cell(row, Batch)).is_some_and(|size| size > 1.0);
            stations.distinct() > 1
                && self.filled(body, Station).iter().all(|(row, _)| is_several(row))
        });
        if (is_per_piece || is_everywhere)
            && sizes.rank() != Claim::GIVEN
            && sizes.text != Batch.name()
        {
            let why = format!(
                "since it looks like a lot, made piece by piece; if a machine does so many at \
                 once, add --column '{}=batch'",
                sizes.text
            );
            self.set_aside(Batch, why, true);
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
}
