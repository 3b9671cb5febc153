//! Which tables of a file describe the line: its steps, and perhaps its stations and products.

use std::collections::{HashMap, HashSet};

use parsched_text::{Bearing, Fault, Faults, Row};

use super::amount::rough_number;
use super::blocks::{self, Block};
use super::clock::is_statement;
use super::column::{Column, Subject};
use super::header::{Header, advice};
use super::join::key;
use super::notes::{At, Notes, quoted};
use super::options::is_same;
use super::part::Part;
use super::titles::{Title, unmodelled};
use super::{Source, TableOptions, sift};
use crate::line::names::hint;

/// Sheets with these names hold no data, so nothing need be said of them.
const SHEETS_OF_NOTES: [&str; 6] = ["notes", "readme", "help", "instructions", "about", "legend"];

#[derive(Clone)]
pub(super) struct Layout<'a> {
    /// Those of steps come first.
    pub parts: Vec<Part<'a>>,
    /// The rows outside them, where a unit or the working time may be stated.
    pub loose: Vec<(At, &'a Row)>,
}

/// A table, before it is known to be needed. Its notes count only then.
struct Candidate<'a> {
    block: Block<'a>,
    header: Header<'a>,
    subject: Option<Subject>,
    notes: Notes,
}

pub(super) fn read<'a>(
    sources: &'a [Source],
    options: &TableOptions,
    notes: &mut Notes,
) -> Result<Layout<'a>, Faults> {
    let is_picked = picked(sources, options)?;
    let (mut blocks, mut above) = (Vec::new(), Vec::new());
    for (sheet, source) in sources.iter().enumerate() {
        let rows =
            if source.sheet.is_hidden && !is_picked[sheet] { &[][..] } else { &source.sheet.rows };
        let (found, top) = blocks::find(rows, options);
        blocks.extend(found.into_iter().map(|block| (sheet, block)));
        above.push(top);
    }
    let mut candidates = candidates(blocks, options, notes);
    check_titles_given(&candidates, sources, options)?;
    let is_chosen = choose(&mut candidates, &is_picked, notes)?;
    if !is_chosen
        .iter()
        .zip(&candidates)
        .any(|(&is, found)| is && found.subject == Some(Subject::Step))
    {
        return Err(no_steps(candidates, sources, &is_picked));
    }

    let mut layout = Layout { parts: Vec::new(), loose: Vec::new() };
    let (mut passed_over, mut is_used) = (vec![false; sources.len()], vec![false; sources.len()]);
    for (found, is_chosen) in candidates.into_iter().zip(is_chosen) {
        let (at, source) = (found.header.at, &sources[found.header.at.sheet]);
        let Some(subject) = found.subject.filter(|_| is_chosen) else {
            passed_over[at.sheet] |= found.subject.is_some();
            continue;
        };
        is_used[at.sheet] = true;
        notes.faults.extend(
            source.sheet.excess.clone().map(|fault| fault.on_sheet(notes.sheet_name(at.sheet))),
        );
        notes.faults.extend(found.notes.faults);
        let rows = sift::rows(&found.block, &found.header, notes);
        layout.parts.push(Part {
            source,
            header: found.header,
            width: found.block.row.cells.len(),
            subject,
            rows,
        });
    }
    for (sheet, source) in
        sources.iter().enumerate().filter(|&(sheet, _)| !passed_over[sheet] || is_used[sheet])
    {
        let at = |row: &Row| At { sheet, row: row.number };
        if is_used[sheet] {
            if let Some(other) =
                above[sheet].iter().find(|row| blocks::looks_like_header(row, options))
            {
                notes.leave_out(
                    at(other),
                    "this row looks like a header too, but a later one is used",
                );
            }
            layout.loose.extend(above[sheet].iter().map(|row| (at(row), row)));
        } else {
            let stated = source.sheet.rows.iter().take(blocks::MAX_TITLE_ROWS);
            let stated = stated.filter(|row| !source.sheet.is_hidden && is_statement(row));
            layout.loose.extend(stated.map(|row| (at(row), row)));
            notes.warnings.extend(unused_sheet(source));
        }
    }
    layout.parts.sort_by_key(|part| part.subject != Subject::Step);
    layout.settle_across_tables();
    notes.stop_if_faulty()?;
    Ok(layout)
}

fn picked(sources: &[Source], options: &TableOptions) -> Result<Vec<bool>, Fault> {
    let names = || sources.iter().filter_map(|source| source.sheet.name.as_deref());
    if let Some(unknown) =
        options.sheets.iter().find(|given| !names().any(|name| is_same(given, name)))
    {
        return Err(Fault::new(match names().next() {
            None => "--sheet is for a workbook, and this is a text file".to_owned(),
            Some(_) => format!(
                "there is no sheet `{unknown}`, only {}{}",
                quoted(names()),
                hint(unknown, names())
            ),
        }));
    }
    let is_named = |name: &str| options.sheets.iter().any(|given| is_same(given, name));
    Ok(sources.iter().map(|source| source.sheet.name.as_deref().is_some_and(is_named)).collect())
}

fn candidates<'a>(
    blocks: Vec<(usize, Block<'a>)>,
    options: &TableOptions,
    notes: &Notes,
) -> Vec<Candidate<'a>> {
    // For each name, the first table that has it, and whether another has it too.
    let mut names = HashMap::<String, (usize, bool)>::new();
    for (index, (_, block)) in blocks.iter().enumerate().filter(|_| blocks.len() > 1) {
        for text in block.body.iter().flat_map(|row| row.filled()).collect::<HashSet<_>>() {
            let (first, is_shared) = names.entry(key(text)).or_insert((index, false));
            *is_shared |= *first != index;
        }
    }
    let stands_elsewhere =
        |name: &str| !names.is_empty() && names.get(&key(name)).is_some_and(|known| known.1);
    let candidate = |(sheet, block): (usize, Block<'a>)| {
        let (at, mut notes) = (At { sheet, row: block.row.number }, notes.clone());
        let header = Header::read(at, &block, options, &stands_elsewhere, &mut notes);
        Candidate { subject: subject(&header), block, header, notes }
    };
    blocks.into_iter().map(candidate).collect()
}

fn check_titles_given(
    candidates: &[Candidate<'_>],
    sources: &[Source],
    options: &TableOptions,
) -> Result<(), Fault> {
    let headers = candidates.iter().flat_map(|found| &found.block.titles).map(String::as_str);
    let titles: Vec<_> = match candidates {
        [] => likely_titles(sources).flat_map(|(_, row)| row.filled()).collect(),
        _ => headers.filter(|title| !title.is_empty()).collect(),
    };
    match options
        .columns
        .iter()
        .find(|(given, _)| !titles.iter().any(|title| is_same(given, title)))
    {
        None => Ok(()),
        Some((given, _)) => Err(Fault::new(format!(
            "--column: no column has the title `{given}`; there are {}{}",
            super::notes::quoted_up_to(30, titles.iter().copied()),
            hint(given, titles.iter().copied())
        ))),
    }
}

fn subject(header: &Header<'_>) -> Option<Subject> {
    let about = |subject| header.used().filter(|(_, column)| column.subject() == subject).count();
    let has_order =
        [Column::Step, Column::Sequence, Column::Product].iter().any(|&column| header.has(column));
    let adds_something = about(Subject::Step) > 0 || header.has(Column::Hours);
    match (header.has(Column::Station), header.has(Column::Product)) {
        (true, _) if header.has(Column::From) && !header.is_timed() => Some(Subject::Changeover),
        (true, _) if header.is_timed() || has_order => Some(Subject::Step),
        (true, _) if about(Subject::Station) > 1 || adds_something => Some(Subject::Station),
        (false, true) if !header.has(Column::Sequence) && !header.is_timed() => {
            (about(Subject::Product) > 1 || adds_something).then_some(Subject::Product)
        }
        _ => None,
    }
}

/// Whether each is read.
fn choose(
    candidates: &mut [Candidate<'_>],
    is_picked: &[bool],
    notes: &Notes,
) -> Result<Vec<bool>, Fault> {
    let is_routing = |found: &Candidate<'_>| found.subject == Some(Subject::Step);
    let has_order = |header: &Header<'_>| {
        [Column::Step, Column::Sequence, Column::Product].iter().any(|&column| header.has(column))
    };
    // Beside a table of routes, one that lists each station once describes them, with or without times.
    if candidates.iter().any(|found| is_routing(found) && has_order(&found.header)) {
        for found in candidates
            .iter_mut()
            .filter(|found| is_routing(found) && !is_picked[found.header.at.sheet])
        {
            let stations =
                found.header.heading(Column::Station).map_or(&[][..], |heading| heading.cells());
            if !has_order(&found.header)
                && stations.iter().collect::<HashSet<_>>().len() == stations.len()
            {
                found.subject = Some(Subject::Station);
            }
        }
    }
    let has_timed = |subject| {
        candidates.iter().any(|found| found.subject == Some(subject) && found.header.is_timed())
    };
    let needs_own_times = has_timed(Subject::Step) || !has_timed(Subject::Station);
    for found in candidates.iter_mut().filter(|found| is_routing(found) && needs_own_times) {
        found.subject = found.subject.filter(|_| found.header.is_timed());
    }

    let is_picked = |found: &Candidate<'_>| is_picked[found.header.at.sheet];
    let is_chosen = |found: &Candidate<'_>| {
        let is_replaced =
            candidates.iter().any(|other| other.subject == found.subject && is_picked(other));
        found.subject.is_some() && (is_picked(found) || !is_replaced)
    };
    let routings: Vec<_> =
        candidates.iter().filter(|found| is_routing(found) && is_chosen(found)).collect();
    let mut products = HashSet::new();
    let adds_products = |found: &&Candidate<'_>| {
        let own: HashSet<_> = found
            .header
            .heading(Column::Product)
            .iter()
            .flat_map(|heading| heading.cells())
            .map(|name| key(name))
            .collect();
        if own.is_empty() {
            is_picked(found)
        } else {
            own.into_iter().all(|name| products.insert(name))
        }
    };
    if routings.len() > 1 && !routings.iter().all(adds_products) {
        let names =
            quoted(routings.iter().filter_map(|found| notes.sheet_name(found.header.at.sheet)));
        return Err(Fault::new(format!(
            "the sheets {names} each hold routes; pick one with --sheet NAME, or, if each is a product of \
             its own, give --sheet for each"
        )));
    }
    Ok(candidates.iter().map(is_chosen).collect())
}

/// On each sheet, the row that is most likely a header, if none of its titles is known.
fn likely_titles(sources: &[Source]) -> impl Iterator<Item = (&Source, &Row)> {
    sources.iter().filter_map(|source| {
        let top = source.sheet.rows.iter().take(blocks::MAX_TITLE_ROWS + 1).rev();
        let words = |row: &&Row| row.filled().filter(|text| rough_number(text).is_none()).count();
        Some((source, top.max_by_key(words)?))
    })
}

fn no_steps(candidates: Vec<Candidate<'_>>, sources: &[Source], is_picked: &[bool]) -> Faults {
    let merit = |found: &Candidate<'_>| {
        let header = &found.header;
        (
            is_picked[header.at.sheet],
            found.subject.is_none(),
            header.is_timed(),
            header.used().count(),
        )
    };
    let nearest = candidates.into_iter().rev().max_by_key(merit);
    if let Some(Candidate { header, mut notes, .. }) = nearest {
        header.report(&mut notes);
        notes.fault(header.at, header.what_is_missing());
        return notes.faults.into();
    }
    let faults = likely_titles(sources).map(|(source, row)| {
        let cause = match (source.sheet.is_hidden, source.delimiter) {
            (true, _) => "the sheet is hidden; to read it, name it with --sheet".to_owned(),
            (_, delimiter) => format!(
                "no header found: a row must name the columns `station` and `time` (or `rate`){}. {}",
                delimiter.map_or("", |_| ", separated by commas, semicolons or tabs"),
                advice(row.filled())
            ),
        };
        Fault::new(cause).on_sheet(source.sheet.name.as_deref()).at_line(row.number)
    });
    let faults: Vec<_> = faults.collect();
    if faults.is_empty() {
        Fault::new("the file has no cells").at_line(1).into()
    } else {
        faults.into()
    }
}

fn unused_sheet(source: &Source) -> Option<Fault> {
    let name = source.sheet.name.as_deref()?;
    let rows: Vec<_> = source
        .sheet
        .rows
        .iter()
        .filter(|row| source.sheet.is_hidden || !is_statement(row))
        .collect();
    let has_numbers =
        rows.iter().flat_map(|row| row.filled()).any(|text| rough_number(text).is_some());
    if rows.is_empty() || (SHEETS_OF_NOTES.contains(&key(name).as_str()) && !has_numbers) {
        return None;
    }
    let mut titles =
        std::iter::once(name).chain(rows[0].filled().filter(|_| rows[0].filled().count() > 1));
    let behaviour = titles.find_map(|title| unmodelled::behaviour(&Title::new(title)));
    let why = match behaviour {
        _ if source.sheet.is_hidden => "it is hidden; to read it, name it with --sheet".to_owned(),
        Some(about) => format!("it looks like {about}"),
        None => "it has no table of steps, stations or products that is understood".to_owned(),
    };
    let warning = Fault::new(format!("the sheet is not used: {why}")).on_sheet(Some(name));
    Some(if has_numbers || behaviour.is_some() {
        warning.bearing(Bearing::LeftOut)
    } else {
        warning
    })
}

impl Layout<'_> {
    /// What a table of stations or products says of their steps counts only where the routes are silent.
    pub(super) fn settle_across_tables(&mut self) {
        let columns = |only_steps: bool| -> Vec<_> {
            let parts =
                self.parts.iter().filter(|part| !only_steps || part.subject == Subject::Step);
            parts.flat_map(|part| part.header.used().map(|(_, column)| column)).collect()
        };
        let (anywhere, of_steps) = (columns(false), columns(true));
        let has_times = Column::TIMES.iter().any(|column| of_steps.contains(column));
        for part in &mut self.parts {
            part.header.set_aside_dependents(|column| anywhere.contains(&column));
            if matches!(part.subject, Subject::Station | Subject::Product) {
                part.header.set_aside(Column::Description, "", false);
                for column in Column::TIMES.into_iter().filter(|_| has_times) {
                    part.header.set_aside(column, "since the routes have times of their own", true);
                }
            }
        }
    }
}
