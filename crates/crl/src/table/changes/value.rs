//! Reading a new value as if it had been typed into its column.

use super::Context;
use crate::table::ColumnReading;
use crate::table::amount::{self, Term, is_unlimited};
use crate::table::cells::{Value, converted, flag, whole};
use crate::table::column::{Column, Content};
use crate::table::titles::{Title, Unit};
use crate::{LineFile, TimeUnit};

/// What a number without a unit means in a column.
pub(super) struct Scale {
    title: Unit,
    /// With none it is the line's unit of time, and with several it is unclear.
    units: Vec<TimeUnit>,
}

impl Scale {
    pub(super) fn of_table(reading: &ColumnReading) -> Self {
        Self { title: Title::new(&reading.title).unit, units: reading.units.clone() }
    }

    pub(super) fn of_title(title: &Title, column: Column) -> Self {
        let unit = title.unit.time(column.content() == Content::Duration);
        Self { title: title.unit, units: Vec::from_iter(unit) }
    }

    /// The value in the line's unit, or `None` to empty the cell; and the same in words.
    pub(super) fn read(
        &self,
        text: &str,
        column: Column,
        file: &LineFile,
        context: Context<'_>,
    ) -> Result<(Option<Value>, String), String> {
        let value = match column.content() {
            _ if text.is_empty() => return Ok((None, "emptied".into())),
            Content::Text => Value::Text(text.into()),
            Content::YesOrNo => {
                Value::Flag(flag(text).map_err(|cause| format!("the value {cause}"))?)
            }
            Content::Places if is_unlimited(text) => Value::Unlimited,
            _ => {
                let (number, unit) = self.quantity(text, column, file, context)?;
                return Ok((Some(Value::Number(number)), format!("set to {text}{unit}")));
            }
        };
        Ok((Some(value), format!("set to {text}")))
    }

    /// Also the unit that a bare number was taken to have.
    fn quantity(
        &self,
        text: &str,
        column: Column,
        file: &LineFile,
        context: Context<'_>,
    ) -> Result<(f64, String), String> {
        let content = column.content();
        let terms =
            amount::terms(text, &self.title).map_err(|cause| format!("the value {cause}"))?;
        let (mut sum, mut taken) = (0.0, String::new());
        for Term { digits, unit } in terms {
            let number = digits.parse::<f64>().ok().filter(|number| number.is_finite());
            let number = number.ok_or("the value is not a number with a decimal point")?;
            unit.check(content).map_err(|cause| format!("the value {cause}"))?;
            let stated = unit.time(content == Content::Duration);
            sum += match content {
                Content::Count | Content::Places => {
                    whole(number, column).map_err(|cause| format!("the value {cause}"))?
                }
                Content::Share if unit.is_percent && column != Column::Mix => number / 100.0,
                Content::Share if self.means_percent(number, column) => {
                    taken = "%".into();
                    number / 100.0
                }
                _ if column == Column::Demand && file.demand_period.is_none() => number,
                _ if column.has_time_unit() => {
                    let of_demand = file.demand_period.filter(|_| column == Column::Demand);
                    let own = of_demand.map(|period| period.unit).or(file.time_unit);
                    let Some(time) = self.unit(stated)?.or(own) else { return Ok((number, taken)) };
                    let pieces =
                        unit.per_pieces.or(self.title.per_pieces.filter(|_| stated.is_none()));
                    if stated.is_none() {
                        taken = in_words(time, content, pieces);
                    }
                    let factor = factor(time, file, context)?;
                    match content {
                        Content::Duration => converted(number, factor / pieces.unwrap_or(1.0)),
                        _ => converted(number, factor.recip()),
                    }
                }
                _ => number,
            };
        }
        Ok((sum, taken))
    }

    fn unit(&self, stated: Option<TimeUnit>) -> Result<Option<TimeUnit>, &'static str> {
        match (stated, &self.units[..]) {
            (None, [_, _, ..]) => Err("the column has several units, so give one, as in `90 s`"),
            _ => Ok(stated.or(self.units.first().copied())),
        }
    }

    /// Under `Yield (%)`, 98 and 0.98 are both common.
    fn means_percent(&self, number: f64, column: Column) -> bool {
        match column {
            Column::Yield => number >= 50.0 || (self.title.is_percent && number > 1.0),
            _ => self.title.is_percent && column != Column::Mix,
        }
    }
}

fn in_words(unit: TimeUnit, content: Content, pieces: Option<f64>) -> String {
    match (content, pieces.filter(|&pieces| pieces != 1.0)) {
        (Content::Duration, Some(pieces)) => format!(" {unit} for {pieces}"),
        (Content::Duration, None) => format!(" {unit}"),
        _ => format!(" {}", unit.each()),
    }
}

/// How many of the line's unit are in `unit`.
fn factor(unit: TimeUnit, file: &LineFile, context: Context<'_>) -> Result<f64, String> {
    let own = file.time_unit.ok_or("the line's times have no unit, so give a bare number")?;
    let period = file.demand_period.filter(|period| period.unit == unit);
    (context.clock.map(|clock| clock.factor(unit)))
        .or((unit == own).then_some(1.0))
        .or(period.map(|period| period.time))
        .or_else(|| Some(unit.seconds()? / own.seconds()?))
        .ok_or_else(|| format!("the line does not say how long {} is in {own}", unit.each()))
}
