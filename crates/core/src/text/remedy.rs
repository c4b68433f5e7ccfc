//! The setting that a message points the user to.

use std::fmt::{self, Display};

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

/// How the command writes a remedy.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
enum Spelling {
    Key,
    /// With an example of its value, or none.
    KeyAndFlag(Option<String>),
    Flag,
    QuotedFlag,
    /// With its flags.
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
    pub fn command(name: &str, flags: Option<&str>) -> Self {
        Self::new(name, None, Spelling::Command(flags.map(String::from)))
    }
}

impl Display for Remedy {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        let Self { name, value, spelling } = self;
        let flag = name.replace('_', "-");
        let spaced = |text: &Option<String>| text.as_ref().map_or(String::new(), |text| format!(" {text}"));
        match spelling {
            Spelling::Key => write!(out, "`{name}`"),
            Spelling::KeyAndFlag(example) => write!(out, "`{name}` (--{flag}{})", spaced(example)),
            Spelling::Flag => write!(out, "--{flag}{}", spaced(value)),
            Spelling::QuotedFlag => write!(out, "--{flag}{}", spaced(&value.as_deref().map(quoted))),
            Spelling::Command(flags) => write!(out, "`cophase {name}{}`", spaced(flags)),
        }
    }
}
