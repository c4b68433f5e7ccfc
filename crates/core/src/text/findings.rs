//! Notes and warnings as data: a kind, what each is about, and a message with its facts and remedies.

use super::kinds::{Doubt, FindingKind};
use crate::{Error, Result, message};
use std::collections::{HashMap, HashSet};
use std::fmt::{self, Display};

use serde::Serialize;

use super::message::{Message, Piece};
use super::wording::some_of;

/// Something that was guessed, or that looks wrong.
#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct Finding {
    #[serde(skip)]
    pub kind: FindingKind,
    /// The experiment or the file that it is about, the widest first.
    subjects: Vec<String>,
    message: Message,
    /// How to settle a doubt.
    #[serde(skip)]
    help: Message,
}

impl Finding {
    pub fn is(&self, kind: impl Into<FindingKind>) -> bool {
        self.kind == kind.into()
    }

    fn new(kind: impl Into<FindingKind>, message: Message) -> Self {
        Self { kind: kind.into(), subjects: Vec::new(), message, help: Message::default() }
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

/// The stored sentences of several conditions, each once, under the names of all that have it.
pub fn said_once(conditions: &[(&str, &[String])]) -> Vec<String> {
    let names: Vec<&str> = conditions.iter().map(|(name, _)| *name).collect();
    let mut seen = HashSet::new();
    let under_names = |sentence: &String| {
        let having = conditions.iter().filter(|(_, own)| own.contains(sentence));
        format!("{}: {sentence}", some_of(&names, &having.map(|(name, _)| *name).collect::<Vec<_>>()))
    };
    conditions.iter().flat_map(|(_, own)| *own).filter(|it| seen.insert(*it)).map(under_names).collect()
}

/// What was guessed, what looks wrong, and what cannot be settled.
#[derive(Clone, Debug, Default)]
pub struct Findings {
    pub notes: Vec<Finding>,
    pub warnings: Vec<Finding>,
    pub doubts: Vec<Finding>,
}

impl Findings {
    fn list(&mut self, kind: FindingKind) -> &mut Vec<Finding> {
        match kind {
            FindingKind::Note(_) => &mut self.notes,
            FindingKind::Warning(_) => &mut self.warnings,
            FindingKind::Doubt(_) => &mut self.doubts,
        }
    }

    pub fn add(&mut self, kind: impl Into<FindingKind>, message: Message) {
        let finding = Finding::new(kind, message);
        self.list(finding.kind).push(finding);
    }

    /// The same, unless it is there already.
    pub fn add_once(&mut self, kind: impl Into<FindingKind>, message: Message) {
        let finding = Finding::new(kind, message);
        let list = self.list(finding.kind);
        list.extend((!list.contains(&finding)).then_some(finding));
    }

    /// `help` names the one thing to type.
    pub fn doubt(&mut self, kind: Doubt, cause: Message, help: Message) {
        self.doubts.push(Finding { help, ..Finding::new(kind, cause) });
    }

    /// Fails with the first doubt that is not `tolerated`. The others are shown among the warnings.
    pub fn settle(&mut self, tolerated: &[Doubt]) -> Result<()> {
        self.doubts.sort_by_key(|doubt| Doubt::ALL.iter().position(|&kind| doubt.is(kind)));
        if let Some(doubt) = self.doubts.iter().find(|it| !tolerated.iter().any(|&kind| it.is(kind))) {
            let subjects: String = doubt.subjects.iter().map(|subject| format!("{subject}: ")).collect();
            return Err(Error::input(message!("{}{}", subjects, doubt.message)).with_help(doubt.help.clone()));
        }
        let shown = |it: Finding| Finding { message: message!("{}; {}", it.message, it.help), ..it };
        self.warnings.extend(self.doubts.drain(..).map(shown));
        Ok(())
    }

    /// Takes over the findings about one file or experiment, under its name.
    pub fn absorb(&mut self, subject: &str, other: Self) {
        for mut finding in other.notes.into_iter().chain(other.warnings).chain(other.doubts) {
            finding.subjects.insert(0, subject.into());
            self.list(finding.kind).push(finding);
        }
    }

    /// What `find` says of each of a study's experiments, merged. One that is alone needs no name.
    pub fn of_each(experiments: &[&str], mut find: impl FnMut(usize, &mut Self)) -> Self {
        let mut all = Self::default();
        for (index, name) in experiments.iter().enumerate() {
            let mut own = Self::default();
            find(index, &mut own);
            match experiments.len() {
                1 => all = own,
                _ => all.absorb(name, own),
            }
        }
        all.merged(experiments)
    }

    /// The warnings, as they are stored.
    pub fn into_warnings(self) -> Vec<String> {
        sentences(&self.warnings)
    }

    /// Makes one finding of those that say the same of several of these experiments. Notes may differ in their
    /// examples, and in their numbers, which become ranges.
    pub fn merged(self, experiments: &[&str]) -> Self {
        Self { notes: merged(self.notes, experiments), warnings: merged(self.warnings, experiments), ..self }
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
    use crate::text::{Note, Warning};

    #[test]
    fn findings_of_one_kind_merge_by_their_facts() {
        let (names, mut all) = (["a", "b", "c", "d"], Findings::default());
        for (name, count) in names.into_iter().zip([4, 12, 3, 4]) {
            let mut own = Findings::default();
            own.add(
                Note::HeaderTimes,
                message!("headers such as {} are replicates", Message::example(format!("{name}_ZT0"))),
            );
            // A number in the user's text is no fact to make a range of.
            own.add(
                Note::AnnotationColumns,
                message!("left out {}", if name == "d" { "lane 2" } else { "lane 1" }),
            );
            own.add(Note::FitChoice, message!("{} were found", Message::count(count, "factor")));
            own.add(Warning::InfiniteValues, message!("it has {}", Message::count(count, "zero")));
            all.absorb(name, own);
        }
        all.add(Note::FitChoice, message!("{} were found", Message::count(2, "factor")));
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
