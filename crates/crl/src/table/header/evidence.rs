//! Whether a column's unit and cells bear out what its title suggests.

use super::{Fate, Heading};
use crate::TimeUnit;
use crate::table::amount::{self, is_unlimited};
use crate::table::clock::unit_in;
use crate::table::column::Column;
use crate::table::order::step_number;
use crate::table::titles::{self, Claim, unmodelled};

/// What else the header claims.
struct Context {
    has_stations: bool,
    has_products: bool,
    has_steps: bool,
    has_times: bool,
    has_slots: bool,
}

/// Why a claim fails.
enum Objection {
    /// The title is just not meant that way.
    Mistaken,
    /// With the cause, and whether the column may yet bear on the results.
    Said(&'static str, bool),
}

/// Returns the claims that stand. A title with none keeps the cause of its first.
pub(super) fn sift(
    headings: &mut [Heading<'_>],
    mut claims: Vec<(Claim, usize)>,
) -> Vec<(Claim, usize)> {
    let any = |wanted: &[Column]| {
        claims.iter().any(|(claim, _)| wanted.contains(&claim.column) && claim.rank < Claim::WEAK)
    };
    let context = Context {
        has_stations: any(&[Column::Station]),
        has_products: any(&[Column::Product]),
        has_steps: any(&[Column::Step, Column::Sequence]),
        has_times: any(&[Column::Time]),
        has_slots: any(&[Column::Slots]),
    };
    claims.retain(|&(claim, position)| {
        let heading = &mut headings[position];
        let objection = objection(claim, heading, &context).filter(|_| claim.rank != Claim::GIVEN);
        if let (Some(Objection::Said(why, may_matter)), Fate::Unknown) = (&objection, &heading.fate)
        {
            heading.fate = Fate::SetAside { why: (*why).into(), may_matter: *may_matter };
        }
        objection.is_none()
    });
    claims
}

fn objection(
    Claim { rank, column }: Claim,
    heading: &Heading<'_>,
    context: &Context,
) -> Option<Objection> {
    use Column::*;
    let (title, cells) = (&heading.title, &heading.cells);
    let (is_inferred, is_weak) = (rank >= Claim::INFERRED, rank >= Claim::WEAK);
    let all = |is: &dyn Fn(&str) -> bool| !cells.is_empty() && cells.iter().all(|cell| is(cell));
    let in_unit = |is: fn(&titles::Unit) -> bool| {
        is(&title.unit)
            || all(&|cell| amount::terms(cell, &title.unit).is_ok_and(|terms| is(&terms[0].unit)))
    };
    // A fault in a column that was named on purpose is the user's to mend.
    let is_ordinary_word = matches!(
        column,
        Setup | Batch | MinBatch | Load | Unload | Arrivals | HoldingCost | Scrap | Rework | Demand
    );
    let is_meant = !is_inferred
        && (column.is_of_version_1() || (heading.text == column.name() && !is_ordinary_word));
    let is_text = |cell: &str| match column {
        // Without `Poisson(2)` the line would be another one, so that stays an error.
        Arrivals | HoldingCost | Value | Demand => !cell.contains(char::is_numeric),
        _ => !is_unlimited(cell) && cell.starts_with(|c: char| c.is_alphabetic() || c == '#'),
    };
    let is_mistaken = match column {
        _ if !is_inferred => false,
        Sequence => 2 * cells.iter().filter_map(|cell| step_number(cell)).count() <= cells.len(),
        Unit => !cells.iter().any(|cell| unit_in(cell).is_some()),
        Hours => title
            .unit
            .of
            .zip(title.unit.per)
            .is_none_or(|(of, per)| of >= per || per < TimeUnit::Shift),
        // `Week` and `Shift time` are no processing times.
        Time => {
            TimeUnit::spelt(title.first_word()).is_some_and(|unit| unit >= TimeUnit::Shift)
                || (is_weak && context.has_times)
        }
        Rate if is_weak && context.has_times => {
            title.unit.per >= Some(TimeUnit::Day) || !context.has_stations
        }
        Rate => !context.has_stations && context.has_products,
        // A bare quantity counts what the table lists.
        Servers if is_weak => {
            !context.has_stations || context.has_steps || context.has_products || context.has_slots
        }
        Demand if is_weak => context.has_stations && title.unit.per < Some(TimeUnit::Day),
        Mix if is_weak => !context.has_products,
        Station if is_weak => !context.has_times,
        _ => false,
    };
    // What an hour on a machine costs is called its rate.
    let is_price_of_time = title.has("rate")
        && is_inferred
        && !title.unit.is_pieces
        && (title.first_word() == "hourly" || title.has("machine|station"));
    match column {
        _ if is_mistaken => Some(Objection::Mistaken),
        Rate | Time if in_unit(|unit| unit.is_money) => {
            Some(Objection::Said("since it is money", false))
        }
        Rate if is_price_of_time => Some(Objection::Said("since it may be money", true)),
        _ if is_meant || !column.is_numeric() => None,
        _ if all(&is_text) => {
            Some(Objection::Said("since it holds no plain number", column != Position))
        }
        Yield | Scrap | Rework | Mix | Cv => None,
        _ if in_unit(|unit| unit.is_percent) => {
            Some(Objection::Said("since it holds percentages", true))
        }
        _ => None,
    }
}

/// Whether a title would stand for `column` but for a word that is not known.
pub(super) fn nearly_fits(heading: &Heading<'_>, column: Column) -> bool {
    let title = &heading.title;
    let is_number = |cell: &&str| amount::terms(cell, &title.unit).is_ok();
    heading.fate == Fate::Unknown
        && unmodelled::behaviour(title).is_none()
        && title.claims().is_empty()
        && (column != Column::Time || title.has("cycle|ct|run|process|op|machine"))
        && title
            .loose_claims()
            .iter()
            .any(|claim| claim.column == column && claim.rank < Claim::WEAK)
        && heading.cells.iter().any(is_number) == (column == Column::Time)
}
