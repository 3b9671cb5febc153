//! Titles that are a column's own name, or nearly so.

use unicode_normalization::UnicodeNormalization;

use super::Claim;
use crate::table::column::Column;

/// What version 1 of the format takes for a column besides its name.
const ALIASES: [(Column, &str); 11] = [
    (Column::Station, "workstation stationname"),
    (Column::Slots, "bufferslots numberofslots noofslots numslots"),
    (Column::Rate, "servicerate processingrate"),
    (Column::Time, "meantime processingtime processtime servicetime"),
    (Column::Step, "stepname"),
    (Column::Servers, "numberofservers noofservers numservers"),
    (Column::Product, "productname"),
    (Column::Value, "productvalue"),
    (Column::Mix, "productmix"),
    (Column::Next, "nextstep nextsteps"),
    (Column::First, "firststep"),
];
/// What it lets follow the name of a rate, a time or a value, as in `rate per hour` or `time_min`.
const UNIT_WORDS: &str = "1 d day days eur h hour hours hr hrs in job jobs min mins minute minutes \
                          part parts pcs per piece pieces s sec second seconds secs usd";
/// Titles of their own that happen to be one letter from a column's name.
const ORDINARY_WORDS: &str = "date field fix lead lots match max min net produced producer project \
                              series step stop text upload valve";
/// Above [`Claim::GIVEN`], with room below each for a title whose brackets say something else.
const NAME: u8 = 11;
const ALIAS: u8 = 13;
const WITH_UNIT: u8 = 15;

pub(super) fn claim(title: &str) -> Option<Claim> {
    let mut words = words_before_brackets(title);
    let key = words.concat();
    // For later columns, the rules must agree to what is in brackets.
    let has_brackets = title.contains(['(', '[', '（', '%', '$', '#']);
    let by_name = |key: &str| {
        let is_it = |column: &Column| key.chars().eq(column.name().chars().filter(|&c| c != '_'));
        Column::all().find(is_it).filter(|column| {
            column.is_of_version_1()
                || !(has_brackets || column.may_repeat() || *column == Column::Description)
        })
    };
    let by_alias = |key: &str| {
        let found =
            ALIASES.iter().find(|(_, aliases)| aliases.split(' ').any(|alias| alias == key));
        found.map(|&(column, _)| column)
    };
    while words.pop_if(|last| UNIT_WORDS.split(' ').any(|unit| unit == last)).is_some() {}
    let with_unit = by_name(&words.concat())
        .or_else(|| by_alias(&words.concat()))
        .filter(|column| matches!(column, Column::Rate | Column::Time | Column::Value));
    let found = [(NAME, by_name(&key)), (ALIAS, by_alias(&key)), (WITH_UNIT, with_unit)];
    found.into_iter().find_map(|(rank, column)| Some(Claim { rank, column: column? }))
}

/// The columns whose names are a slip or two away.
pub(in crate::table) fn misspelt(title: &str) -> impl Iterator<Item = Column> {
    let key = words_before_brackets(title).concat();
    Column::all().filter(move |&column| {
        use Column::*;
        let slips = if column.name().len() > 5 { 2 } else { 1 };
        // Too many ordinary titles are that near to these.
        let is_common = matches!(column, Min | Max | Mode | Cv | Sd | From | To | Description);
        !is_common
            && !column.may_repeat()
            && key.len().abs_diff(column.name().len()) <= 2 * slips
            && (1..=slips).contains(&strsim::osa_distance(&key, column.name()))
            && !ORDINARY_WORDS.split(' ').any(|word| word == key)
    })
}

fn words_before_brackets(title: &str) -> Vec<String> {
    let plain = title.nfkc().take(80).take_while(|c| !matches!(c, '(' | '['));
    let plain: String = plain.flat_map(char::to_lowercase).collect();
    plain.split(|c: char| !c.is_alphanumeric()).filter(|w| !w.is_empty()).map(Into::into).collect()
}
