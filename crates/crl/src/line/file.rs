//! A line as it stands in a file, before validation.

use parsched_text::Fault;
use serde::{Deserialize, Serialize};

const VERSION: u32 = 1;

/// The serde form of a [`Line`](crate::Line), for files that embed one.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename = "Line", deny_unknown_fields)]
pub struct LineFile {
    pub(crate) version: u32,
    pub(crate) stations: Vec<StationEntry>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub(crate) route: Vec<StepEntry>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub(crate) products: Vec<ProductEntry>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename = "Station", deny_unknown_fields)]
pub(crate) struct StationEntry {
    pub name: String,
    pub slots: u32,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub servers: Option<u32>,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(rename = "Product", deny_unknown_fields)]
pub(crate) struct ProductEntry {
    pub name: String,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub value: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub mix: Option<f64>,
    pub route: Vec<StepEntry>,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(rename = "Step", deny_unknown_fields)]
pub(crate) struct StepEntry {
    #[serde(alias = "step", skip_serializing_if = "Option::is_none")]
    pub name: Option<String>,
    pub station: String,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub rate: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub time: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub scv: Option<f64>,
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub first: bool,
    /// `None` means the product's next entry; an empty list, the end of the route.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub next: Option<Vec<String>>,
}

impl LineFile {
    pub(crate) fn new(
        stations: Vec<StationEntry>,
        route: Vec<StepEntry>,
        products: Vec<ProductEntry>,
    ) -> Self {
        Self { version: VERSION, stations, route, products }
    }
}

pub(super) fn version_fault(version: u32) -> Option<String> {
    (version != VERSION).then(|| {
        format!("this line has format version {version}, but this program reads version {VERSION}")
    })
}

/// A newer file may have fields that we do not know; its version is then the cause to report.
pub(super) fn version_fault_in(text: &str) -> Option<Fault> {
    #[derive(Deserialize)]
    struct Line {
        version: u32,
    }
    version_fault(parsched_text::from_ron::<Line>(text).ok()?.version).map(Fault::new)
}
