//! Values of a spec that may be one thing or several. Their errors keep their line.

use crate::model::Sweep;
use serde::de::{Deserialize, Deserializer, Error, SeqAccess, Visitor};
use std::marker::PhantomData;
use std::str::FromStr;

#[derive(Debug, Clone)]
pub(super) struct List<T>(pub Vec<T>);

impl<T> Default for List<T> {
    fn default() -> Self {
        Self(Vec::new())
    }
}

struct Items<T>(PhantomData<T>);

impl<'de, T: FromStr<Err: std::fmt::Display>> Visitor<'de> for Items<T> {
    type Value = List<T>;

    fn expecting(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        f.write_str("a value or a list of values")
    }

    fn visit_str<E: Error>(self, text: &str) -> Result<List<T>, E> {
        text.parse().map(|item| List(vec![item])).map_err(E::custom)
    }

    fn visit_i64<E: Error>(self, number: i64) -> Result<List<T>, E> {
        self.visit_str(&number.to_string())
    }

    fn visit_f64<E: Error>(self, number: f64) -> Result<List<T>, E> {
        self.visit_str(&number.to_string())
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut items: A) -> Result<List<T>, A::Error> {
        let mut all = Vec::new();
        while let Some(List(more)) = items.next_element()? {
            all.extend(more);
            if all.len() > 1000 {
                return Err(Error::custom(
                    "a list may have at most 1000 entries; write a sweep as \"start:step:stop\"",
                ));
            }
        }
        if all.is_empty() { Err(Error::custom("the list is empty")) } else { Ok(List(all)) }
    }
}

impl<'de, T: FromStr<Err: std::fmt::Display>> Deserialize<'de> for List<T> {
    fn deserialize<D: Deserializer<'de>>(from: D) -> Result<Self, D::Error> {
        from.deserialize_any(Items(PhantomData))
    }
}

impl<'de, const DECIBELS: bool> Deserialize<'de> for Sweep<DECIBELS> {
    fn deserialize<D: Deserializer<'de>>(from: D) -> Result<Self, D::Error> {
        Ok(Self(List::<Self>::deserialize(from)?.0.into_iter().flat_map(|sweep| sweep.0).collect()))
    }
}

/// A whole number, which may be written as 1e6.
pub(super) fn count<'de, D: Deserializer<'de>>(from: D) -> Result<Option<u64>, D::Error> {
    crate::model::parse_count(&f64::deserialize(from)?.to_string()).map(Some).map_err(D::Error::custom)
}
