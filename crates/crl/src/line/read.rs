//! Making a line from RON, from an embedded description, or from the paper's numbers.

use parsched_text::{Fault, Faults, RonNode};

use super::file::{self, LineFile, Places, StationEntry, StepEntry};
use super::findings::{FieldRef, Owner};
use super::model::Line;
use super::validate;

impl Line {
    /// Reads the form `Line(version: …)`, and returns the line with any warnings.
    ///
    /// # Errors
    /// The first fault of syntax, or else every fault of meaning, each with its line.
    pub fn from_ron(text: &str) -> Result<(Self, Vec<Fault>), Faults> {
        validate::check_length(text)?;
        let file = parsched_text::from_ron(text).map_err(|faults| {
            let newer = file::version_fault_in(text);
            newer.map_or(faults, |cause| locate(text, FieldRef::VERSION, cause).into())
        })?;
        validate::validate(file, &|field_ref, fault| locate(text, field_ref, fault))
    }

    /// Validates a description that was embedded in another file.
    ///
    /// # Errors
    /// Every fault found.
    pub fn from_file(file: &LineFile) -> Result<Self, Faults> {
        validate::validate(file.clone(), &|_, fault| fault).map(|(line, _)| line)
    }

    /// The paper's line: `route` lists station numbers from 1, `slots` has one entry for each
    /// station and `rates` one for each stage. The stations are named `WS1`, `WS2`, ….
    ///
    /// # Errors
    /// Every fault found.
    pub fn single_route(route: &[usize], slots: &[u32], rates: &[f64]) -> Result<Self, Faults> {
        if route.len() != rates.len() {
            let (stages, rates) = (route.len(), rates.len());
            return Err(Fault::new(format!("there are {stages} stages but {rates} rates")).into());
        }
        let name = |number: usize| format!("WS{number}");
        let stations = (1..).zip(slots);
        let stations = stations.map(|(n, &slots)| StationEntry {
            name: name(n),
            slots: Some(Places::new(slots)),
            ..StationEntry::default()
        });
        let route = route.iter().zip(rates).map(|(&number, &rate)| StepEntry {
            station: name(number),
            rate: Some(rate),
            ..StepEntry::default()
        });
        Self::from_file(&LineFile::new(stations.collect(), route.collect(), Vec::new()))
    }
}

/// Places `fault` at the field, or at the nearest value around it that the text has.
fn locate(text: &str, FieldRef(owner, field): FieldRef, fault: Fault) -> Fault {
    let mut nearest = None;
    let mut node = RonNode::root(text);
    // A line with one `route` has no `products`, and stands for its only product.
    let has_products = node.field("route").is_none()
        || node.field("products").is_some_and(|list| list.children().next().is_some());
    let product = |index| if has_products { vec![("products", Some(index))] } else { Vec::new() };
    let mut path = match owner {
        Owner::Line => Vec::new(),
        Owner::Station(index) => vec![("stations", Some(index))],
        Owner::Product(index) => product(index),
        Owner::Changeover { station, position } => {
            vec![("stations", Some(station)), ("changeovers", Some(position))]
        }
        Owner::Step { product: index, position } => {
            [product(index), vec![("route", Some(position))]].concat()
        }
    };
    path.push((field, None));
    for (name, index) in path {
        let Some(found) = node.field(name) else { break };
        node = index.and_then(|index| found.children().nth(index)).unwrap_or(found);
        nearest = Some(node.offset());
    }
    fault.at_offset(text, nearest.unwrap_or(0))
}
