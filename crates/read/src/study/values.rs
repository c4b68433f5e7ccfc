//! Values that check themselves as they are read, so that an error has the place of the value, and a key, a
//! flag and an argument in Python all obey one rule.

use std::path::PathBuf;
use std::str::FromStr;

use cophase_core::data::PeriodRange;
use cophase_core::model::MOST_HARMONICS;
use cophase_core::text::quoted;
use serde::Deserialize;
use serde::de::{DeserializeOwned, IntoDeserializer};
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

/// The value of `max_missing`.
#[derive(Clone, Copy, Debug, Deserialize)]
#[serde(try_from = "f64")]
pub struct Share(pub f64);

/// The value of `min_count`.
#[derive(Clone, Copy, Debug, Deserialize)]
#[serde(try_from = "f64")]
pub struct MinCount(pub f64);

/// The value of `min_level`.
#[derive(Clone, Copy, Debug, Deserialize)]
#[serde(try_from = "f64")]
pub struct MinLevel(pub f64);

/// The value of `factors`.
#[derive(Clone, Copy, Debug, Deserialize)]
#[serde(try_from = "f64")]
pub struct Factors(pub usize);

/// The value of `harmonics`.
#[derive(Clone, Copy, Debug, Deserialize)]
#[serde(try_from = "f64")]
pub struct Harmonics(pub usize);

/// A list of words, or one text with commas between them.
#[derive(Clone, Debug, Default, Deserialize)]
#[serde(try_from = "Loose")]
pub struct Words(pub Vec<String>);

/// What a column of `where` may hold: one label, or a list.
#[derive(Clone, Debug, Default, Deserialize)]
#[serde(try_from = "Loose")]
pub struct Wanted(pub Vec<String>);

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
#[derive(Clone, Debug, Deserialize)]
#[serde(try_from = "Loose")]
pub struct Label(pub String);

/// Any value. TOML's `nan` and `inf` arrive as null.
#[derive(Deserialize)]
#[serde(transparent)]
pub struct Loose(Value);

/// One of an enum's names, as a flag gives it.
pub fn keyword<T: DeserializeOwned>(text: &str) -> Result<T, String> {
    T::deserialize(text.to_lowercase().into_deserializer())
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

impl TryFrom<f64> for Share {
    type Error = String;

    fn try_from(share: f64) -> Result<Self, String> {
        match (0.0..=1.0).contains(&share) {
            true => Ok(Self(share)),
            false => Err(format!("max_missing is {share}, but must be a share from 0 to 1")),
        }
    }
}

impl FromStr for Share {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        number(text)?.try_into()
    }
}

impl TryFrom<f64> for MinCount {
    type Error = String;

    fn try_from(count: f64) -> Result<Self, String> {
        match count >= 0.0 && count.is_finite() {
            true => Ok(Self(count)),
            false => Err(format!("min_count is {count}, but must be 0 or more")),
        }
    }
}

impl TryFrom<f64> for MinLevel {
    type Error = String;

    fn try_from(level: f64) -> Result<Self, String> {
        MinCount::try_from(level).map(|it| Self(it.0)).map_err(|error| error.replace("count", "level"))
    }
}

impl FromStr for MinLevel {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        number(text)?.try_into()
    }
}

impl FromStr for MinCount {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        number(text)?.try_into()
    }
}

impl TryFrom<f64> for Factors {
    type Error = String;

    fn try_from(count: f64) -> Result<Self, String> {
        const MOST: f64 = 1000.0;
        match (0.0..=MOST).contains(&count) && count.fract() == 0.0 {
            true => Ok(Self(count as usize)),
            false => Err(format!("factors is {count}, but must be a whole number from 0 to {MOST}")),
        }
    }
}

impl FromStr for Factors {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        number(text)?.try_into()
    }
}

impl TryFrom<f64> for Harmonics {
    type Error = String;

    fn try_from(count: f64) -> Result<Self, String> {
        match (1.0..=MOST_HARMONICS as f64).contains(&count) && count.fract() == 0.0 {
            true => Ok(Self(count as usize)),
            false => {
                Err(format!("harmonics is {count}, but must be a whole number from 1 to {MOST_HARMONICS}"))
            }
        }
    }
}

impl FromStr for Harmonics {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        number(text)?.try_into()
    }
}

impl Words {
    /// The words without padding, blanks or repeats.
    pub fn new<T: AsRef<str>>(words: impl IntoIterator<Item = T>) -> Self {
        let mut seen = std::collections::HashSet::new();
        let words = words.into_iter().map(|word| word.as_ref().trim().to_string());
        Self(words.filter(|word| !word.is_empty() && seen.insert(word.clone())).collect())
    }
}

impl TryFrom<Loose> for Words {
    type Error = &'static str;

    fn try_from(Loose(value): Loose) -> Result<Self, Self::Error> {
        let word = |value| Label::try_from(Loose(value)).map(|label| label.0);
        match value {
            Value::Array(items) => items.into_iter().map(word).collect::<Result<Vec<_>, _>>().map(Self::new),
            other => Ok(Self::new(word(other)?.split(','))),
        }
    }
}

impl TryFrom<Loose> for Wanted {
    type Error = &'static str;

    fn try_from(Loose(value): Loose) -> Result<Self, Self::Error> {
        match Words::try_from(Loose(if value.is_array() { value } else { vec![value].into() }))? {
            Words(labels) if labels.is_empty() => {
                Err("where needs a value to keep, as in { genotype = \"WT\" }")
            }
            Words(labels) => Ok(Self(labels)),
        }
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
