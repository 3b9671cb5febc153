//! Values in JSON that may be given by name, in order, or as text.

use std::fmt;
use std::marker::PhantomData;

use serde::de::{MapAccess, SeqAccess, Visitor};
use serde::{Deserialize, Deserializer};

/// Unlike a map, it keeps a name that is given twice, so that this can be refused.
#[derive(Clone, Debug, PartialEq)]
pub(super) enum Entries<T> {
    Named(Vec<(String, T)>),
    InOrder(Vec<T>),
    Text(String),
}

impl<T> Entries<T> {
    pub(super) fn named<'a>(entries: impl IntoIterator<Item = (&'a str, T)>) -> Self {
        Self::Named(entries.into_iter().map(|(name, value)| (name.to_owned(), value)).collect())
    }
}

impl<'de, T: Deserialize<'de>> Deserialize<'de> for Entries<T> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_any(EntriesVisitor(PhantomData))
    }
}

struct EntriesVisitor<T>(PhantomData<T>);

impl<'de, T: Deserialize<'de>> Visitor<'de> for EntriesVisitor<T> {
    type Value = Entries<T>;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("an object by name, or a list in order")
    }

    fn visit_map<A: MapAccess<'de>>(self, mut map: A) -> Result<Self::Value, A::Error> {
        std::iter::from_fn(|| map.next_entry().transpose())
            .collect::<Result<_, _>>()
            .map(Entries::Named)
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut list: A) -> Result<Self::Value, A::Error> {
        std::iter::from_fn(|| list.next_element().transpose())
            .collect::<Result<_, _>>()
            .map(Entries::InOrder)
    }

    fn visit_str<E>(self, text: &str) -> Result<Self::Value, E> {
        Ok(Entries::Text(text.to_owned()))
    }
}
