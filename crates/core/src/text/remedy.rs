//! The setting that a message points the user to.

use serde::Serialize;

use super::wording::quoted;

/// A key of the study or a command, perhaps with the value to give it. The page words it as a control.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize)]
pub struct Remedy {
    name: String,
    value: Option<String>,
    #[serde(skip)]
    spelling: Spelling,
}

/// Who is told.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Wording {
    Command,
    Python,
    R,
}

/// How the command writes a remedy.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
enum Spelling {
    Key,
    /// With an example of its value, or none.
    KeyAndFlag(Option<String>),
    Flag,
    QuotedFlag,
    /// With the column for its `by`.
    Command(Option<String>),
}

impl Remedy {
    fn new(name: &str, value: Option<&str>, spelling: Spelling) -> Self {
        Self { name: name.into(), value: value.map(String::from), spelling }
    }

    /// `` `where` ``
    pub fn name(key: &str) -> Self {
        Self::new(key, None, Spelling::Key)
    }

    /// `` `gene_column` (--gene-column) ``
    pub fn key(key: &str) -> Self {
        Self::new(key, None, Spelling::KeyAndFlag(None))
    }

    /// `` `where` (--where genotype=WT) ``
    pub fn key_as_in(key: &str, example: &str) -> Self {
        Self::new(key, None, Spelling::KeyAndFlag(Some(example.into())))
    }

    /// `--adjust`
    pub fn flag(key: &str) -> Self {
        Self::new(key, None, Spelling::Flag)
    }

    /// `--missing 0`
    pub fn set(key: &str, value: &str) -> Self {
        Self::new(key, Some(value), Spelling::Flag)
    }

    /// `--specimen "mouse id"`
    pub fn set_text(key: &str, text: &str) -> Self {
        Self::new(key, Some(text), Spelling::QuotedFlag)
    }

    /// `` `cophase diff --by genotype` ``
    pub fn command(name: &str, by: Option<&str>) -> Self {
        Self::new(name, None, Spelling::Command(by.map(String::from)))
    }
}

impl Remedy {
    pub(super) fn worded(&self, wording: Wording) -> String {
        let Self { name, value, spelling } = self;
        let (flag, joint) = (name.replace('_', "-"), if wording == Wording::R { "_" } else { "." });
        let after =
            |mark: &str, text: Option<&str>| text.map_or(String::new(), |text| format!("{mark}{text}"));
        let (plain, in_quotes) = (value.as_deref(), value.as_deref().map(quoted));
        match (wording, spelling) {
            (_, Spelling::Key) => format!("`{name}`"),
            (Wording::Command, Spelling::KeyAndFlag(example)) => {
                format!("`{name}` (--{flag}{})", after(" ", example.as_deref()))
            }
            (Wording::Command, Spelling::Flag) => format!("--{flag}{}", after(" ", plain)),
            (Wording::Command, Spelling::QuotedFlag) => {
                format!("--{flag}{}", after(" ", in_quotes.as_deref()))
            }
            (Wording::Command, Spelling::Command(by)) => {
                format!("`cophase {name}{}`", after(" --by ", by.as_deref().map(quoted).as_deref()))
            }
            (_, Spelling::Command(by)) => {
                format!("`cophase{joint}{name}({})`", after("by=", by.as_deref().map(quoted).as_deref()))
            }
            _ => format!("`{name}{}`", after("=", in_quotes.as_deref())),
        }
    }
}
