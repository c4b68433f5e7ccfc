//! Notes and warnings as data: a kind, what each is about, and a message with its facts and remedies.

use std::collections::HashMap;
use std::fmt::{self, Display};

use serde::Serialize;

use super::message::{Message, Piece};
use super::wording::some_of;

/// Which note or warning a finding is. A crate lists its own with `finding_kinds!`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum FindingKind {
    Note(&'static str),
    Warning(&'static str),
}

/// Declares an enum `Note` or `Warning`, whose variants are kinds of finding.
#[macro_export]
macro_rules! finding_kinds {
    ($(#[$about:meta])* $name:ident { $($kind:ident),* $(,)? }) => {
        $(#[$about])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub enum $name { $($kind),* }

        impl From<$name> for $crate::text::FindingKind {
            fn from(kind: $name) -> Self {
                Self::$name(match kind { $($name::$kind => stringify!($kind)),* })
            }
        }
    };
}

/// Something that was guessed, or that looks wrong.
#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct Finding {
    #[serde(skip)]
    pub kind: FindingKind,
    /// The experiment or the file that it is about, the widest first.
    subjects: Vec<String>,
    message: Message,
}

impl Finding {
    pub fn is(&self, kind: impl Into<FindingKind>) -> bool {
        self.kind == kind.into()
    }
}

impl Display for Finding {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        self.subjects.iter().try_for_each(|subject| write!(out, "{subject}: "))?;
        self.message.fmt(out)
    }
}

/// The findings as the command prints them, and as they are stored.
pub fn sentences(findings: &[Finding]) -> Vec<String> {
    findings.iter().map(Finding::to_string).collect()
}

/// What reading had to guess, and what looked wrong.
#[derive(Clone, Debug, Default)]
pub struct Findings {
    pub notes: Vec<Finding>,
    pub warnings: Vec<Finding>,
}

impl Findings {
    fn list(&mut self, kind: FindingKind) -> &mut Vec<Finding> {
        match kind {
            FindingKind::Note(_) => &mut self.notes,
            FindingKind::Warning(_) => &mut self.warnings,
        }
    }

    pub fn add(&mut self, kind: impl Into<FindingKind>, message: Message) {
        let kind = kind.into();
        self.list(kind).push(Finding { kind, subjects: Vec::new(), message });
    }

    /// The same, unless it is there already.
    pub fn add_once(&mut self, kind: impl Into<FindingKind>, message: Message) {
        let finding = Finding { kind: kind.into(), subjects: Vec::new(), message };
        let list = self.list(finding.kind);
        list.extend((!list.contains(&finding)).then_some(finding));
    }

    /// A warning that has no kind of its own.
    pub fn warn(&mut self, sentence: impl AsRef<str>) {
        self.add(FindingKind::Warning("Other"), sentence.into());
    }

    /// Takes over the findings about one file or experiment, under its name.
    pub fn absorb(&mut self, subject: &str, other: Self) {
        for mut finding in other.notes.into_iter().chain(other.warnings) {
            finding.subjects.insert(0, subject.into());
            self.list(finding.kind).push(finding);
        }
    }

    /// Makes one finding of those that say the same of several of these experiments. Notes may differ in their
    /// examples, and in their numbers, which become ranges.
    pub fn merged(self, experiments: &[&str]) -> Self {
        Self { notes: merged(self.notes, experiments), warnings: merged(self.warnings, experiments) }
    }
}

/// In the order of their first findings. Two findings about one experiment are never joined.
fn merged(findings: Vec<Finding>, experiments: &[&str]) -> Vec<Finding> {
    let (mut groups, mut places) = (Vec::<Vec<Finding>>::new(), HashMap::<_, Vec<usize>>::new());
    for finding in findings {
        let Some((own, within)) =
            finding.subjects.split_first().filter(|(own, _)| experiments.contains(&own.as_str()))
        else {
            groups.push(vec![finding]);
            continue;
        };
        let alike = places.entry((finding.kind, within.to_vec(), what_must_agree(&finding))).or_default();
        match alike.iter().find(|&&place| groups[place].iter().all(|other| other.subjects[0] != *own)) {
            Some(&place) => groups[place].push(finding),
            None => {
                alike.push(groups.len());
                groups.push(vec![finding]);
            }
        }
    }
    groups.iter().map(|group| joined(group, experiments)).collect()
}

fn what_must_agree(Finding { kind, message, .. }: &Finding) -> Vec<Option<Piece>> {
    let may_differ =
        |piece: &Piece| matches!((kind, piece), (FindingKind::Note(_), Piece::Number(_) | Piece::Example(_)));
    message.0.iter().map(|piece| (!may_differ(piece)).then(|| piece.clone())).collect()
}

fn joined(group: &[Finding], experiments: &[&str]) -> Finding {
    let mut whole = group[0].clone();
    if group.len() == 1 {
        return whole;
    }
    whole.subjects[0] =
        some_of(experiments, &group.iter().map(|it| it.subjects[0].as_str()).collect::<Vec<_>>());
    for (place, piece) in whole.message.0.iter_mut().enumerate() {
        let numbers = group.iter().filter_map(|finding| match &finding.message.0[place] {
            Piece::Number(digits) => Some((digits.parse::<f64>().ok()?, digits)),
            _ => None,
        });
        let order = |a: &(f64, _), b: &(f64, _)| a.0.total_cmp(&b.0);
        if let Some(((_, least), (_, most))) = numbers.clone().min_by(order).zip(numbers.max_by(order))
            && least != most
        {
            *piece = Piece::Text(format!("{least} to {most}"));
        }
    }
    whole
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::message;

    finding_kinds! { Note { Replicates, LeftOut, Factors } }
    finding_kinds! { Warning { Zeros } }

    #[test]
    fn findings_of_one_kind_merge_by_their_facts() {
        let (names, mut all) = (["a", "b", "c", "d"], Findings::default());
        for (name, count) in names.into_iter().zip([4, 12, 3, 4]) {
            let mut own = Findings::default();
            own.add(
                Note::Replicates,
                message!("headers such as {} are replicates", Message::example(format!("{name}_ZT0"))),
            );
            // A number in the user's text is no fact to make a range of.
            own.add(Note::LeftOut, message!("left out {}", if name == "d" { "lane 2" } else { "lane 1" }));
            own.add(Note::Factors, message!("{} were found", Message::count(count, "factor")));
            own.add(Warning::Zeros, message!("it has {}", Message::count(count, "zero")));
            all.absorb(name, own);
        }
        all.add(Note::Factors, message!("{} were found", Message::count(2, "factor")));
        let once = all.merged(&names);
        let notes = [
            "all 4 experiments: headers such as a_ZT0 are replicates",
            "a, b, c: left out lane 1",
            "all 4 experiments: 3 to 12 factors were found",
            "d: left out lane 2",
            "2 factors were found",
        ];
        assert_eq!(sentences(&once.notes), notes);
        assert_eq!(
            sentences(&once.warnings),
            ["a, d: it has 4 zeros", "b: it has 12 zeros", "c: it has 3 zeros"]
        );
    }
}
