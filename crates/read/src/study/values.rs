//! Values that check themselves as they are read, so that an error has the place of the value, and a key, a
//! flag and an argument in Python all obey one rule.

use std::collections::{BTreeMap, HashSet};
use std::ffi::OsString;
use std::path::PathBuf;
use std::str::FromStr;

use cophase_core::data::PeriodRange;
use cophase_core::model::MOST_HARMONICS;
use cophase_core::text::quoted;
use serde::de::Error as _;
use serde::{Deserialize, Deserializer, Serialize};
use serde_json::Value;

use crate::text::limits;

/// Times and periods beyond this size are mistakes, and their squares would overflow single precision.
pub const LARGEST_TIME: f64 = 1e12;

/// The value of `period`: one number, a pair, or text as in `20:28`.
#[derive(Clone, Copy, Debug, Deserialize)]
#[serde(try_from = "Loose")]
pub struct Period(pub PeriodRange);

/// The value of `times`: a list, or text as in `0:46:2` or `0,4,4,8`.
#[derive(Clone, Debug, Deserialize)]
#[serde(try_from = "Loose")]
pub struct Times(pub Vec<f64>);

/// Declares the value of a key that is one number, with the rule that it must meet.
macro_rules! checked_number {
    ($name:ident($type:ty) of $key:literal, $meets:expr, $($rule:tt)*) => {
        #[doc = concat!("The value of `", $key, "`.")]
        #[derive(Clone, Copy, Debug, Deserialize, Serialize)]
        #[serde(try_from = "f64")]
        pub struct $name(pub $type);

        impl TryFrom<f64> for $name {
            type Error = String;

            fn try_from(number: f64) -> Result<Self, String> {
                match $meets(number) {
                    true => Ok(Self(number as $type)),
                    false => Err(format!("{} is {number}, but must be {}", $key, format!($($rule)*))),
                }
            }
        }

        impl FromStr for $name {
            type Err = String;

            fn from_str(text: &str) -> Result<Self, String> {
                number(text)?.try_into()
            }
        }
    };
}

const MOST_FACTORS: usize = 1000;

fn between(least: f64, most: f64) -> impl Fn(f64) -> bool {
    move |number| (least..=most).contains(&number)
}

fn whole(least: usize, most: usize) -> impl Fn(f64) -> bool {
    move |number| between(least as f64, most as f64)(number) && number.fract() == 0.0
}

checked_number!(Share(f64) of "max_missing", between(0.0, 1.0), "a share from 0 to 1");
checked_number!(MinCount(f64) of "min_count", between(0.0, f64::MAX), "0 or more");
checked_number!(MinLevel(f64) of "min_level", between(0.0, f64::MAX), "0 or more");
checked_number!(Factors(usize) of "factors", whole(0, MOST_FACTORS), "a whole number from 0 to {MOST_FACTORS}");
checked_number!(Harmonics(usize) of "harmonics", whole(1, MOST_HARMONICS), "a whole number from 1 to {MOST_HARMONICS}");

/// The value of `file` or `samples`.
#[derive(Clone, Debug, Deserialize)]
#[serde(try_from = "Loose")]
pub enum Location {
    Path(PathBuf),
    /// A file or folder for each sample.
    List(Vec<PathBuf>),
    /// The table itself, as the Python package hands over a data frame.
    Text {
        name: String,
        text: std::sync::Arc<[u8]>,
    },
}

/// Text, which people also write as a bare number or truth value.
#[derive(Clone, Debug, Deserialize, Serialize)]
#[serde(try_from = "Loose")]
pub struct Label(pub String);

/// Any value. TOML's `nan` and `inf` arrive as null.
#[derive(Deserialize)]
#[serde(transparent)]
pub struct Loose(Value);

/// One of an enum's names, as a flag gives it.
#[cfg(feature = "clap")]
pub fn keyword<T: serde::de::DeserializeOwned>(text: &str) -> Result<T, String> {
    T::deserialize(serde::de::value::StringDeserializer::new(text.to_lowercase()))
        .map_err(|error: serde::de::value::Error| error.to_string().replace("variant", "value"))
}

fn number(text: &str) -> Result<f64, String> {
    let parsed = text.trim().parse().ok().filter(|number: &f64| number.abs() <= LARGEST_TIME);
    parsed.ok_or_else(|| format!("{} is not a number of a usable size", quoted(text.trim())))
}

fn numbers(items: &[Value]) -> Result<Vec<f64>, String> {
    items.iter().map(|item| number(&item.as_str().map_or_else(|| item.to_string(), String::from))).collect()
}

impl Period {
    fn from_ends(ends: Result<Vec<f64>, String>) -> Result<Self, String> {
        let (shortest, longest) = match ends.map_err(|cause| format!("period: {cause}"))?[..] {
            [period] => (period, period),
            [shortest, longest] => (shortest, longest),
            _ => return Err("period must be one number, or the shortest and the longest to search".into()),
        };
        if shortest.min(longest) <= 0.0 {
            return Err(format!("period is {}, but must be above zero", shortest.min(longest)));
        }
        if shortest > longest {
            return Err(format!(
                "the period range {shortest} to {longest} is reversed: put the shortest first"
            ));
        }
        Ok(Self(PeriodRange { shortest, longest }))
    }
}

impl FromStr for Period {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let ends: Result<_, _> = text.split(':').map(number).collect();
        Self::from_ends(ends.map_err(|cause| format!("{cause}; write 24, or 20:28 for a range")))
    }
}

impl TryFrom<Loose> for Period {
    type Error = String;

    fn try_from(Loose(value): Loose) -> Result<Self, String> {
        match value {
            Value::String(text) => text.parse(),
            Value::Array(ends) => Self::from_ends(numbers(&ends)),
            other => Self::from_ends(numbers(&[other])),
        }
    }
}

impl FromStr for Times {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let mut times = Vec::new();
        for item in text.split(',') {
            let parts: Result<Vec<_>, _> = item.split(':').map(number).collect();
            match parts.map_err(|cause| format!("times: {cause}"))?[..] {
                [time] => times.push(time),
                [first, last, step] if step > 0.0 && last >= first => {
                    let steps = ((last - first) / step + 1e-9).floor().min(limits::SAMPLES.most as f64);
                    // Rounding makes 0:1:0.1 give the same times as the list 0,0.1,0.2,0.3 does.
                    let exact = |time: f64| format!("{time:.12e}").parse().unwrap_or(time);
                    times.extend((0..=steps as usize).map(|index| exact(first + index as f64 * step)));
                }
                _ => return Err(format!("times: {} is not FIRST:LAST:STEP, as in 0:46:2", quoted(item))),
            }
            limits::SAMPLES.check(times.len(), || "times").map_err(|error| error.to_string())?;
        }
        Ok(Self(times))
    }
}

impl TryFrom<Loose> for Times {
    type Error = String;

    fn try_from(Loose(value): Loose) -> Result<Self, String> {
        match value {
            Value::String(text) => text.parse(),
            Value::Array(times) => numbers(&times).map(Self).map_err(|cause| format!("times: {cause}")),
            _ => Err("times must be a list, such as [0, 4, 8, 12]".into()),
        }
    }
}

/// The words without padding, blanks or repeats.
pub fn distinct_words<T: AsRef<str>>(words: impl IntoIterator<Item = T>) -> Vec<String> {
    let mut seen = HashSet::new();
    let words = words.into_iter().map(|word| word.as_ref().trim().to_string());
    words.filter(|word| !word.is_empty() && seen.insert(word.clone())).collect()
}

fn labels(items: Vec<Value>) -> Result<Vec<String>, &'static str> {
    items.into_iter().map(|item| Ok(Label::try_from(Loose(item))?.0)).collect()
}

/// A list of words, or one text with commas between them.
pub fn words<'de, D: Deserializer<'de>>(input: D) -> Result<Option<Vec<String>>, D::Error> {
    let words = |value| match value {
        Value::Array(items) => labels(items),
        other => Label::try_from(Loose(other)).map(|text| text.0.split(',').map(String::from).collect()),
    };
    Option::deserialize(input)?.map(words).transpose().map_err(D::Error::custom)
}

/// What a column of `where` may hold: one label, or a list.
#[derive(Deserialize)]
#[serde(try_from = "Loose")]
struct Wanted(Vec<String>);

impl TryFrom<Loose> for Wanted {
    type Error = &'static str;

    fn try_from(Loose(value): Loose) -> Result<Self, Self::Error> {
        let wanted =
            distinct_words(labels(if let Value::Array(items) = value { items } else { vec![value] })?);
        if wanted.is_empty() {
            Err("where needs a value to keep, as in { genotype = \"WT\" }")
        } else {
            Ok(Self(wanted))
        }
    }
}

/// A table of `where`, as the pairs that its flags would give.
pub fn columns_and_labels<'de, D: Deserializer<'de>>(
    input: D,
) -> Result<Option<Vec<(String, String)>>, D::Error> {
    let pairs = |(column, Wanted(labels)): (String, Wanted)| {
        labels.into_iter().map(move |label| (column.clone(), label))
    };
    Ok(Some(BTreeMap::deserialize(input)?.into_iter().flat_map(pairs).collect()))
}

#[cfg(feature = "clap")]
pub fn column_and_value(text: &str) -> Result<(String, String), &'static str> {
    match text.split_once('=').map(|(column, value)| (column.trim(), value.trim_start_matches('=').trim())) {
        Some((column, value)) if !column.is_empty() && !value.is_empty() => Ok((column.into(), value.into())),
        _ => Err("write a column and its value, as in genotype=WT"),
    }
}

impl From<OsString> for Location {
    fn from(path: OsString) -> Self {
        Self::Path(path.into())
    }
}

impl From<String> for Label {
    fn from(text: String) -> Self {
        Self(text)
    }
}

impl TryFrom<Loose> for Location {
    type Error = &'static str;

    fn try_from(Loose(value): Loose) -> Result<Self, Self::Error> {
        let path = |value: &Value| value.as_str().map(PathBuf::from).ok_or("expected a path in quotes");
        match (&value, value["name"].as_str(), value["text"].as_str()) {
            (_, Some(name), Some(text)) => Ok(Self::Text { name: name.into(), text: text.as_bytes().into() }),
            (Value::Array(paths), ..) if !paths.is_empty() => {
                paths.iter().map(path).collect::<Result<_, _>>().map(Self::List)
            }
            _ => path(&value).map(Self::Path),
        }
    }
}

impl TryFrom<Loose> for Label {
    type Error = &'static str;

    fn try_from(Loose(value): Loose) -> Result<Self, Self::Error> {
        match value {
            Value::String(text) => Ok(Self(text)),
            Value::Number(_) | Value::Bool(_) => Ok(Self(value.to_string())),
            _ => Err("expected text in quotes"),
        }
    }
}
