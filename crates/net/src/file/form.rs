//! The fields of a net file.

use serde::{Deserialize, Serialize};

use super::value::{Pairs, Value};

/// A net as its file holds it, for embedding in other files. Make one with `NetFile::from(&net)`.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename = "Net", deny_unknown_fields)]
pub struct NetFile {
    pub(super) version: Version,
    #[serde(default, skip_serializing_if = "is_default")]
    pub(super) name: String,
    #[serde(default, skip_serializing_if = "is_default")]
    pub(super) constants: Pairs,
    pub(super) places: Vec<PlaceEntry>,
    pub(super) transitions: Vec<TransitionEntry>,
    #[serde(default, skip_serializing_if = "is_default")]
    pub(super) reward: Option<String>,
    #[serde(default, skip_serializing_if = "is_default")]
    pub(super) minimize: bool,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename = "Place", deny_unknown_fields)]
pub(super) struct PlaceEntry {
    pub(super) name: String,
    #[serde(skip_serializing_if = "is_default")]
    pub(super) label: Option<String>,
    #[serde(skip_serializing_if = "is_default")]
    pub(super) tokens: Option<Value>,
    #[serde(skip_serializing_if = "is_default")]
    pub(super) capacity: Option<Value>,
    #[serde(skip_serializing_if = "is_default")]
    pub(super) bound_hint: Option<Value>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename = "Transition", deny_unknown_fields)]
pub(super) struct TransitionEntry {
    pub(super) name: String,
    #[serde(skip_serializing_if = "is_default")]
    pub(super) label: Option<String>,
    #[serde(skip_serializing_if = "is_default")]
    pub(super) rate: Option<Value>,
    #[serde(skip_serializing_if = "is_default")]
    pub(super) servers: Option<Value>,
    #[serde(skip_serializing_if = "is_default")]
    pub(super) weight: Option<Value>,
    #[serde(skip_serializing_if = "is_default")]
    pub(super) priority: Option<u32>,
    #[serde(skip_serializing_if = "is_default")]
    pub(super) guard: Option<Value>,
    #[serde(default, skip_serializing_if = "is_default")]
    pub(super) inputs: Pairs,
    #[serde(default, skip_serializing_if = "is_default")]
    pub(super) outputs: Pairs,
    #[serde(default, skip_serializing_if = "is_default")]
    pub(super) inhibitors: Pairs,
}

fn is_default<T: Default + PartialEq>(value: &T) -> bool {
    *value == T::default()
}

/// Checked as it is read, so that a newer file is refused as such and not for its new fields.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(try_from = "u32", into = "u32")]
pub(super) struct Version;

const VERSION: u32 = 1;

impl TryFrom<u32> for Version {
    type Error = String;

    fn try_from(version: u32) -> Result<Self, String> {
        match version {
            VERSION => Ok(Self),
            0 => Err(format!("there is no version 0; write `version: {VERSION}`")),
            _ => Err(format!(
                "this net has version {version} and needs a newer parsched; \
                 this one reads version {VERSION}"
            )),
        }
    }
}

impl From<Version> for u32 {
    fn from(_: Version) -> Self {
        VERSION
    }
}
