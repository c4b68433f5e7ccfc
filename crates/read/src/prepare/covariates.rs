//! What is known of the samples, and the columns of the design that `adjust` makes of it.

use crate::tally::partition;
use std::collections::{HashMap, HashSet};

use cophase_core::data::{Annotation, Covariate, Subjects};
use cophase_core::data::{PeriodRange, distinct};
use cophase_core::text::{Findings, Remedy, counted, listed, nearest, quoted};
use cophase_core::{Error, Result, message};

use crate::grid::numbers::is_gap;
use crate::samples::{Cell, REPLICATE, Sample};
use crate::text::limits;
use crate::vocabulary::{folded, names_identifier};
use cophase_core::span::{Span, dot};
use cophase_core::text::{Note, Warning};

/// The share of a rhythm's variance, at its worst peak time, that the covariates must leave: the usual limit of
/// 10 for a variance inflation factor. Below the second share, that peak time has lost half its samples' worth.
pub const LEAST_SHARE_LEFT: f64 = 0.1;
const AMPLE_SHARE_LEFT: f64 = 0.5;
const A_NUMBER: &str = "a number (to make it a category, put a letter before each value)";

/// The samples' annotations, by column.
pub fn annotations(samples: &[Sample]) -> Vec<Annotation> {
    let (mut columns, mut index_of) = (Vec::new(), HashMap::new());
    for (position, sample) in samples.iter().enumerate() {
        for Cell { column: name, label, .. } in &sample.annotations {
            let index = *index_of.entry(name).or_insert_with(|| {
                columns
                    .push(Annotation { name: name.to_string(), labels: vec![String::new(); samples.len()] });
                columns.len() - 1
            });
            columns[index].labels[position].clone_from(label);
        }
    }
    columns
}

/// The column that a key names.
pub fn find_column<'a>(columns: &'a [Annotation], name: &str, key: &str) -> Result<&'a Annotation> {
    let exact = columns.iter().find(|column| column.name == name);
    exact.or_else(|| columns.iter().find(|column| folded(&column.name) == folded(name))).ok_or_else(|| {
        let names = || columns.iter().map(|column| column.name.as_str());
        let help = match nearest(name, names()) {
            Some(near) => message!("did you mean {}? The choices are {}", quoted(near), listed(names())),
            None if !columns.is_empty() => message!(
                "the choices are {}; the time is not among them, as it cannot be adjusted for",
                listed(names())
            ),
            None if name == REPLICATE => {
                message!(
                    "no label tells the headers of one time apart; give a sample sheet with {}",
                    Remedy::key("samples")
                )
            }
            None => message!("give a sample sheet that has this column with {}", Remedy::key("samples")),
        };
        Error::input(message!(
            "{} names {}, but no such column describes the samples",
            Remedy::key(key),
            quoted(name)
        ))
        .with_help(help)
    })
}

pub fn require_labels<'a>(
    column: &Annotation,
    samples: impl IntoIterator<Item = &'a String>,
    key: &str,
) -> Result<()> {
    let unlabelled =
        samples.into_iter().zip(&column.labels).filter(|(_, label)| label.is_empty() || *label == "NA");
    match listed(unlabelled.map(|(sample, _)| sample)) {
        none if none.is_empty() => {
            refuse_slips(&column.name, &column.labels.iter().map(String::as_str).collect::<Vec<_>>())
        }
        samples => {
            Err(Error::input(format!("the column {} has no value for {samples}", quoted(&column.name)))
                .with_help(message!("fill it in, or name another column or none with {}", Remedy::key(key))))
        }
    }
}

/// Refuses a rare label that differs from a common one only in its case or its spaces.
pub fn refuse_slips(column: &str, labels: &[&str]) -> Result<()> {
    let mut levels = partition(labels);
    levels.sort_by_key(|level| std::cmp::Reverse(level.len()));
    let mut commonest = HashMap::new();
    for level in &levels {
        let label = labels[level[0]];
        let (meant, count) =
            *commonest.entry(label.to_lowercase().replace(' ', "")).or_insert((label, level.len()));
        if 2 * level.len() < count {
            let cause = format!(
                "the column {} has {} among {count} of {}, which is likely a slip",
                quoted(column),
                quoted(label),
                quoted(meant)
            );
            return Err(Error::input(cause)
                .with_help("spell them alike; or, if they differ, give them unlike labels"));
        }
    }
    Ok(())
}

/// One experiment's samples, in order.
pub struct Samples<'a> {
    pub names: &'a [String],
    pub times: &'a [f64],
    pub annotations: &'a [Annotation],
}

impl Samples<'_> {
    /// The design's columns for each name in `adjust`.
    pub fn covariates(
        &self,
        adjust: &[String],
        period: PeriodRange,
        findings: &mut Findings,
    ) -> Result<Vec<Covariate>> {
        let mut span = Span::of_constant(self.times.len());
        let (mut covariates, mut earlier_share) = (Vec::new(), 1.0);
        for name in adjust {
            let annotation = find_column(self.annotations, name, "adjust")?;
            let shown = quoted(&annotation.name);
            let (mut columns, kind) = self.columns(annotation)?;
            let offered = columns.len();
            columns.retain(|column| span.extend(column));
            if columns.is_empty() && offered > 0 {
                findings.add(
                    Note::Adjustment,
                    message!("{} follows from the other covariates, so it adds nothing", shown),
                );
            } else if kind == A_NUMBER && distinct(columns.concat()).len() * 2 <= self.times.len() {
                findings.add(Note::Adjustment, message!("adjusted for {} as {}", shown, kind));
            };
            if span.rank() + 2 >= self.times.len() {
                return Err(self.too_many_levels(annotation));
            }
            let share = span.share_of_rhythm_left(self.times, period.middle());
            if share < LEAST_SHARE_LEFT {
                return Err(Error::input(format!(
                    "{shown} cannot be told from the time: allowing for it would take away the rhythms too"
                ))
                .with_help(message!(
                    "give {}, and know that its effect can pass for a rhythm; each level \
                     needs samples from around the cycle",
                    Remedy::set("adjust", "none")
                )));
            }
            if share < AMPLE_SHARE_LEFT && earlier_share >= AMPLE_SHARE_LEFT {
                findings.add(
                    Warning::ConfoundedWithTime,
                    message!(
                        "{} can hardly be told from the time: at some peak times it takes {}% of the \
                         evidence for a rhythm",
                        shown,
                        format!("{:.0}", 100.0 * (1.0 - share))
                    ),
                );
            }
            earlier_share = share;
            covariates.push(Covariate { name: annotation.name.clone(), columns });
        }
        Ok(covariates)
    }

    /// For samples with no course, only the names in `adjust` that hold numbers. The others part them into batches.
    pub fn numbers(&self, adjust: &[String], findings: &mut Findings) -> Result<Vec<Covariate>> {
        let mut covariates = Vec::new();
        for name in adjust {
            let annotation = find_column(self.annotations, name, "adjust")?;
            require_labels(annotation, self.names, "adjust")?;
            let column = standardised(annotation);
            if column.is_none() {
                limits::LEVELS.check(partition(&annotation.labels).len(), || quoted(name))?;
            }
            let shown = quoted(&annotation.name);
            findings.add(
                Note::Adjustment,
                match column {
                    Some(_) => message!("adjusted for {} as {}", shown, A_NUMBER),
                    None => {
                        message!("the samples of each level of {} are timed as a batch of their own", shown)
                    }
                },
            );
            covariates
                .extend(column.map(|it| Covariate { name: annotation.name.clone(), columns: vec![it] }));
        }
        Ok(covariates)
    }

    pub fn subjects(&self, name: &str) -> Result<Subjects> {
        let column = find_column(self.annotations, name, "subject")?;
        require_labels(column, self.names, "subject")?;
        Ok(Subjects::new(&column.name, &column.labels))
    }

    /// A free level for each subject, if their samples go far enough round the cycle to spare that. The model's own
    /// levels are random. These serve where residuals are needed: for hidden factors, outliers and samples' times.
    pub fn free_levels(
        &self,
        subjects: &Subjects,
        earlier: &[Covariate],
        period: PeriodRange,
    ) -> Option<Covariate> {
        if !subjects.are_repeated() || subjects.names.len() as u64 > limits::LEVELS.most {
            return None;
        }
        let mut span = Span::of_constant(self.times.len());
        earlier.iter().flat_map(|covariate| &covariate.columns).for_each(|column| _ = span.extend(column));
        let indicator =
            |subject: u32| centred(subjects.of_sample.iter().map(|&own| f64::from(own == subject)).collect());
        let columns =
            (1..subjects.names.len() as u32).map(indicator).filter(|column| span.extend(column)).collect();
        let can_spare = span.rank() + 2 < self.times.len()
            && span.share_of_rhythm_left(self.times, period.middle()) >= LEAST_SHARE_LEFT;
        can_spare.then(|| Covariate { name: subjects.column.clone(), columns })
    }

    fn too_many_levels(&self, annotation: &Annotation) -> Error {
        Error::input(format!(
            "{} cannot be told from the time: allowing for it leaves nothing of the {} to measure noise with",
            quoted(&annotation.name),
            counted(self.times.len(), "sample")
        ))
        .with_help(message!(
            "{} needs columns whose levels recur at several times; leave this one out",
            Remedy::key("adjust")
        ))
    }

    /// A column's part of the design, and in words how it was taken.
    pub fn columns(&self, annotation: &Annotation) -> Result<(Vec<Vec<f64>>, String)> {
        let Annotation { name, labels } = annotation;
        require_labels(annotation, self.names, "adjust")?;
        if let Some(column) = standardised(annotation) {
            return Ok((vec![column], A_NUMBER.into()));
        }
        let mut seen = HashSet::new();
        let levels: Vec<_> = labels.iter().filter(|label| seen.insert(*label)).collect();
        if levels.len() + 2 >= labels.len() {
            return Err(self.too_many_levels(annotation));
        }
        limits::LEVELS.check(levels.len(), || quoted(name))?;
        let indicator =
            |level: &&String| centred(labels.iter().map(|label| f64::from(label == *level)).collect());
        Ok((
            levels[1..].iter().map(indicator).collect(),
            format!("a category with {}", counted(levels.len(), "level")),
        ))
    }
}

pub fn number(label: &str) -> Option<f64> {
    label.replace(',', ".").parse().ok().filter(|x: &f64| x.abs() < 1e100 && !is_gap(label))
}

/// The labels as numbers with the mean zero and the deviation one, if they measure something.
pub fn standardised(Annotation { name, labels }: &Annotation) -> Option<Vec<f64>> {
    let numbers: Vec<f64> = labels.iter().map(|label| number(label)).collect::<Option<_>>()?;
    let column = centred(Some(numbers).filter(|numbers| !are_identifiers(name, numbers))?);
    let sd = (dot(&column, &column) / (column.len() - 1) as f64).sqrt();
    Some(column.iter().map(|x| x / sd).collect())
}

/// Whether numbers name groups and measure nothing: by their header, or because they count up from 0 or 1 and recur.
fn are_identifiers(name: &str, numbers: &[f64]) -> bool {
    let levels = distinct(numbers.iter().copied());
    let are_whole = levels.iter().all(|level| level.fract() == 0.0);
    let count_up = matches!(levels[0], 0.0 | 1.0) && levels[levels.len() - 1] <= 2.0 * levels.len() as f64;
    levels.len() == 1
        || are_whole && (names_identifier(name) || count_up && 2 * levels.len() <= numbers.len())
}

fn centred(mut column: Vec<f64>) -> Vec<f64> {
    let mean = column.iter().sum::<f64>() / column.len() as f64;
    column.iter_mut().for_each(|value| *value -= mean);
    column
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Adjusts four subjects, each sampled at six times of a day.
    fn adjust(names: &[&str]) -> Result<(Vec<Covariate>, Findings)> {
        let column = |name: &str, label: &dyn Fn(usize, usize) -> String| Annotation {
            name: name.into(),
            labels: (0..24).map(|sample| label(sample / 4, sample % 4)).collect(),
        };
        let annotations = [
            column("who", &|_, subject| (subject + 1).to_string()),
            column("Sex", &|_, subject| ["F", "M"][subject / 2].into()),
            column("age", &|_, subject| [23, 31, 45, 62][subject].to_string()),
            column("shift", &|time, _| ["early", "late"][time / 3].into()),
            column("batch", &|time, _| time.to_string()),
            column("library", &|time, subject| format!("L{time}{subject}")),
        ];
        let times: Vec<_> = (0..24).map(|sample| f64::from(sample / 4 * 4)).collect();
        let samples = Samples { names: &annotations[5].labels, times: &times, annotations: &annotations };
        let names: Vec<_> = names.iter().map(|name| name.to_string()).collect();
        let mut findings = Findings::default();
        let covariates =
            samples.covariates(&names, PeriodRange { shortest: 24.0, longest: 24.0 }, &mut findings)?;
        Ok((covariates, findings))
    }

    #[test]
    fn categories_and_numbers_give_columns_of_full_rank() {
        let widths = |names| adjust(names).unwrap().0.iter().map(|it| it.columns.len()).collect::<Vec<_>>();
        assert_eq!(widths(&["who", "sex"]), [3, 0]);
        assert_eq!(widths(&["sex", "age", "who"]), [1, 1, 1]);
        let (covariates, findings) = adjust(&["sex", "age"]).unwrap();
        assert_eq!(covariates[0].columns[0][..4], [-0.5, -0.5, 0.5, 0.5]);
        assert!((dot(&covariates[1].columns[0], &covariates[1].columns[0]) - 23.0).abs() < 1e-9);
        assert!(findings.warnings.is_empty());
    }

    #[test]
    fn a_column_that_follows_the_time_is_named() {
        for name in ["batch", "library"] {
            let error = adjust(&["who", name]).unwrap_err().to_string();
            assert!(error.contains(&format!("\"{name}\" cannot be told from the time")), "{error}");
        }
        // A square wave over six times shares 8/9 of its variance with a sinusoid.
        assert!(adjust(&["shift"]).unwrap().1.warnings[0].to_string().contains("89%"));
        assert!(adjust(&["bacth"]).unwrap_err().help().unwrap().contains("did you mean \"batch\""));
    }
}
