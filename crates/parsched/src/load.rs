//! From a file's bytes to a model.

use parsched_crl::{Line, Table, TableOptions};
use parsched_formats::ReadOptions;
use parsched_net::syntax::parse_reward;
use parsched_net::{Net, Timing, Transition, TransitionId};
use parsched_text::{Fault, Faults, RonNode, Sheet};

use crate::error::Error;
use crate::file::{File, extension};
use crate::model::Model;
use crate::origin::{Content, Origin};

/// Names, each with a value.
pub(crate) type Cells = Vec<(String, String)>;

/// How to read a model. The encoding is for text, and `columns` and `sheets` are for tables. `set` and
/// `cells` are for any model, and the rest for nets.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct LoadOptions {
    /// The encoding of a table or a RON file, such as `windows-1251`; by default it is detected.
    pub encoding: Option<String>,
    /// Titles, each with the name of the column that it is, or `ignore`. A name may have a unit, as in
    /// `time (s)`.
    pub columns: Vec<(String, String)>,
    /// The sheets of a workbook to read, each in place of the others of its kind.
    pub sheets: Vec<String>,
    /// Which net to read from a file that holds several.
    pub page: Option<String>,
    /// Values for a net's constants and templates, or for cells of a line.
    pub set: Vec<(String, f64)>,
    /// The same as text, which a line's cells need for a unit or a word: `("Turn.time", "90 s")` or
    /// `("Mill.buffer", "unlimited")`. A cell is named by its station, step or product, and its column.
    /// Of two values for one name, the later holds.
    pub cells: Vec<(String, String)>,
    /// Untimed transitions that the policy chooses, besides those that the file marks. Each entry
    /// is a name, names between commas, or `all`.
    pub decide: Vec<String>,
    /// What to maximise in place of the file's reward, such as `X(ship) - 0.1*#queue`.
    pub reward: Option<String>,
    /// Whether the reward is a cost.
    pub minimize: bool,
}

/// Reads a line (`.xlsx`, `.xlsm`, `.xls`, `.ods`, `.csv`, `.tsv`, `.txt`, `.ron`) or a net (`.ron`, `.pnml`,
/// `.xml`, `.pnpro`, `.tapn`), by the ending of `name`. There may be up to
/// [`MAX_FILE_BYTES`](crate::MAX_FILE_BYTES).
pub fn load(name: &str, bytes: &[u8], options: &LoadOptions) -> Result<Model, Error> {
    // A file past the limit is refused by its first byte too many.
    let bytes = &bytes[..bytes.len().min(parsched_text::MAX_FILE_BYTES + 1)];
    Origin { content: Content::File(bytes.into()), options: options.clone() }.read(name)
}

/// Reads a line from cells that a program holds, as if they were a workbook called `name`.
pub fn load_sheets(name: &str, sheets: Vec<Sheet>, options: &LoadOptions) -> Result<Model, Error> {
    let is_too_large = |sheet: &Sheet| {
        sheet.rows.len() > Sheet::MAX_ROWS
            || sheet.rows.iter().any(|row| row.cells.len() > Sheet::MAX_COLUMNS)
    };
    if sheets.iter().any(is_too_large) {
        let (rows, columns) = (Sheet::MAX_ROWS, Sheet::MAX_COLUMNS);
        return Err(Error::about(
            name,
            format!("a sheet is over the limit of {rows} rows and {columns} columns"),
        ));
    }
    Origin { content: Content::Sheets(sheets.into()), options: options.clone() }.read(name)
}

impl LoadOptions {
    fn for_table(&self) -> Result<TableOptions, Error> {
        let mut reading = TableOptions::default();
        (reading.columns, reading.sheets) = (self.columns.clone(), self.sheets.clone());
        reading.cells = self.all_cells();
        reading.check().map_err(Error::usage)?;
        Ok(reading)
    }

    fn check_for_line(&self) -> Result<(), Error> {
        if self.page.is_some() || !self.decide.is_empty() || self.reward.is_some() || self.minimize
        {
            return Err(Error::usage(
                "--page, --decide, --reward and --minimize are for nets; to use them on a line, first \
                 `convert` it with --net",
            ));
        }
        Ok(())
    }

    fn all_cells(&self) -> Cells {
        let numbers = self.set.iter().map(|(name, number)| (name.clone(), number.to_string()));
        numbers.chain(self.cells.iter().cloned()).collect()
    }

    fn constants(&self) -> Result<Vec<(String, f64)>, Error> {
        let number = |(name, text): &(String, String)| {
            let number = text.trim().parse().ok().filter(|number: &f64| number.is_finite());
            let refusal = || Error::usage(format!("--set {name}: `{text}` is not a number"));
            Ok((name.clone(), number.ok_or_else(refusal)?))
        };
        self.set.iter().cloned().map(Ok).chain(self.cells.iter().map(number)).collect()
    }
}

pub(crate) fn read_file(file: &mut File<'_>, options: &LoadOptions) -> Result<Model, Error> {
    match extension(file.name).as_str() {
        "csv" | "tsv" | "txt" | "xlsx" | "xlsm" | "xls" | "ods" => read_table(file, options),
        "xlsb" | "numbers" => Err(file.error("save the workbook as .xlsx, and give that file")),
        _ if !(options.columns.is_empty() && options.sheets.is_empty()) => {
            Err(Error::usage("--column and --sheet are for a workbook or a table"))
        }
        "ron" => read_ron(file, options),
        // The reader knows GreatSPN's older pair of files, and says what to do with them.
        "pnml" | "xml" | "pnpro" | "tapn" | "net" | "def" => read_xml(file, options),
        _ => Err(file.error(
            "the name of a model must end in .xlsx, .xls, .ods, .csv, .ron, .pnml, .xml, .pnpro or .tapn",
        )),
    }
}

pub(crate) fn read_sheets(
    file: &mut File<'_>,
    sheets: &[Sheet],
    options: &LoadOptions,
) -> Result<Model, Error> {
    line_model(file, Table::from_sheets(sheets.to_vec(), &options.for_table()?), options)
}

/// By its content, since ERP systems export text under the name of a workbook.
fn read_table(file: &mut File<'_>, options: &LoadOptions) -> Result<Model, Error> {
    let reading = options.for_table()?;
    let table = if parsched_workbook::is_workbook(file.bytes) {
        let sheets = parsched_workbook::read(file.bytes).map_err(|why| file.refusal(why.into()))?;
        Table::from_sheets(sheets, &reading)
    } else {
        let is_named_text = matches!(extension(file.name).as_str(), "csv" | "tsv" | "txt");
        match file.text(options.encoding.as_deref()) {
            Ok(text) if is_named_text || !text.trim_start().starts_with('<') => {
                Table::from_text(&text, &reading)
            }
            Err(error) if is_named_text => return Err(error),
            _ => {
                return Err(file.error(
                    "this is no workbook, despite its name; if a spreadsheet program opens it, save it \
                     from there as .xlsx",
                ));
            }
        }
    };
    line_model(file, table, options)
}

fn read_ron(file: &mut File<'_>, options: &LoadOptions) -> Result<Model, Error> {
    let text = file.text(options.encoding.as_deref())?;
    match ron_kind(&text) {
        "Policy" => Err(file.error("this is a policy, not a line or a net")),
        "Net" if options.page.is_some() => Err(Error::usage("a RON net has no pages for --page")),
        "Net" => {
            let net = parsched_net::file::from_ron(&text, &options.constants()?);
            let model = net_model(file, &net.map_err(|faults| file.refusal(faults))?, options)?;
            let transitions = model.net().map_or(&[][..], Net::transitions);
            file.warn(Vec::from_iter(never_drawn(transitions)).as_slice());
            Ok(model)
        }
        _ => {
            let (line, warnings) = Line::from_ron(&text).map_err(|faults| file.refusal(faults))?;
            let cells = options.all_cells();
            if !cells.is_empty() {
                return line_model(file, line.with_cells(&cells), options);
            }
            file.warn(&warnings);
            options.check_for_line()?;
            Ok(Model::from_line(file.name, line))
        }
    }
}

/// A weight of 0 that is computed looks like the literal one that marks a decision.
fn never_drawn(transitions: &[Transition]) -> Option<Fault> {
    let disabled = transitions.iter().filter(|t| !t.is_timed() && t.has_zero_intensity());
    let names: Vec<_> = disabled.map(|transition| format!("`{}`", transition.name)).collect();
    let message = format!(
        "a weight that works out to 0 disables {}; for a decision, write `Decision` or use --decide",
        names.join(", ")
    );
    (!names.is_empty()).then(|| Fault::new(message))
}

/// RON lets the name be left out, and then the fields must tell.
fn ron_kind(text: &str) -> &str {
    let root = RonNode::root(text);
    match root.name() {
        Some(name) => name,
        None if root.field("transitions").is_some() => "Net",
        None if root.field("choices").is_some() => "Policy",
        None => "Line",
    }
}

fn read_xml(file: &mut File<'_>, options: &LoadOptions) -> Result<Model, Error> {
    if options.encoding.is_some() {
        return Err(Error::usage("an XML file declares its own --encoding"));
    }
    let mut reading = ReadOptions::default();
    (reading.page, reading.set) = (options.page.clone(), options.constants()?);
    let read = parsched_formats::read(file.bytes, &reading).map_err(|why| file.refusal(why))?;
    file.warn(&read.warnings);
    net_model(file, &read.net, options)
}

fn line_model(
    file: &mut File<'_>,
    read: Result<Table, Faults>,
    options: &LoadOptions,
) -> Result<Model, Error> {
    let table = read.map_err(|faults| file.refusal(faults))?;
    file.warn(&table.warnings);
    options.check_for_line()?;
    Ok(Model::from_table(file.name, table))
}

fn net_model(file: &File<'_>, net: &Net, options: &LoadOptions) -> Result<Model, Error> {
    let chosen =
        chosen(net, &options.decide).map_err(|why| file.error(format!("--decide: {why}")))?;
    let reward = match &options.reward {
        Some(text) => {
            Some(parse_reward(net, text).map_err(|why| file.error(format!("--reward: {why}")))?)
        }
        None => net.reward().cloned(),
    };
    let mut builder = deciding(net, |id| chosen[id.index()]).to_builder();
    match reward {
        Some(reward) if options.minimize => builder.reward(reward.minimize(true)),
        Some(reward) => builder.reward(reward),
        None if options.minimize => return Err(Error::usage("--minimize needs a --reward")),
        None => {}
    }
    Ok(Model::from_net(file.name, builder.build().map_err(|why| file.error(why))?))
}

/// For each transition, whether one of `lists` names it.
fn chosen(net: &Net, lists: &[String]) -> Result<Vec<bool>, String> {
    let mut chosen = vec![false; net.transitions().len()];
    for list in lists {
        // A name may hold a comma, or be `all`.
        let is_name = net.find_transition(list).is_some();
        let names: Vec<_> =
            if is_name { vec![&**list] } else { list.split(',').map(str::trim).collect() };
        for name in names {
            match net.find_transition(name) {
                Some(id) if net[id].is_timed() => {
                    return Err(format!("`{name}` is timed, so it cannot be chosen"));
                }
                Some(id) => chosen[id.index()] = true,
                None if name == "all" => chosen.fill(true),
                None => return Err(format!("there is no transition `{name}`")),
            }
        }
    }
    Ok(chosen)
}

/// `net` with these untimed transitions as decisions.
pub(crate) fn deciding(net: &Net, chosen: impl Fn(TransitionId) -> bool) -> Net {
    let mut builder = net.to_builder();
    for (id, transition) in net.transition_ids().zip(builder.transitions_mut()) {
        if let Some(priority) = transition.priority()
            && chosen(id)
        {
            transition.timing = Timing::Decision { priority };
        }
    }
    builder.build().expect("a decision needs nothing that a chance transition lacks")
}
