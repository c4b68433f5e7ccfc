//! One experiment on its way from a table to centred series.

use super::references;
use crate::samples::{Provenance, Sample};
use crate::sheet::plate_layout::PlateLayout;
use cophase_core::data::{Experiment, Preparation, Sampling, Skipped, TimeUnit, Trend};
use cophase_core::text::{Findings, Message, Place, Remedy, counted, listed, quoted};
use cophase_core::{Error, Result, message};

use super::names::{Renamer, are_transcripts, dates_among};
use super::{covariates, guess, scale, specimens, timing, told_times, traces};

use crate::check::times::check_design;
use crate::given::Aim;
use crate::matrix::{Matrix, count_and_range, mean};
use crate::parse::values::COMMENTED_OUT;
use crate::reader::Measurements;
use crate::study::{Data, Plan, Replicates, Scale, TimeSource};
use crate::time::Unit;
use cophase_core::text::{Note, Warning};

const FEWEST_VALUES: usize = 3;
/// A swing in log2 below this is the rounding of single precision.
const LEAST_RANGE: f32 = 1e-5;

/// An experiment that has been read.
pub struct Draft<'a> {
    pub name: String,
    pub plan: &'a Plan,
    /// Whether its samples lie on a course of time, as a cohort's do not.
    pub has_course: bool,
    pub condition: Option<String>,
    pub matrix: Matrix,
    /// Whether each row's mean is under `min_count` or `min_level`, until those rows are dropped.
    pub is_low: Vec<bool>,
    pub findings: Findings,
    /// The scale that the file shows, and the reason.
    shown_scale: Option<(Scale, &'static str)>,
    mentions_cycles: bool,
    rows_add_up: bool,
    pub is_designed: bool,
    /// The rows that were averaged into others, and those that were dropped for their gaps.
    merged_rows: usize,
    sparse_rows: usize,
    specimen_column: Option<String>,
    pub subject_column: Option<String>,
    /// The columns to allow for: those of the key, or those that were found.
    pub adjust: Vec<String>,
    /// What brings levels to a common zero, where reference genes give one.
    level_offset: f32,
    /// For two factors, the condition's level of each.
    pub levels: Vec<(String, String)>,
    pub plate: Option<PlateLayout>,
    preparation: Preparation,
}

impl<'a> Draft<'a> {
    pub fn new(name: String, plan: &'a Plan, aim: Aim, layout: &str, table: Measurements) -> Self {
        let Measurements { samples, values, .. } = table;
        let times = match &plan.reading.times {
            TimeSource::Headers if values.rows_add_up => "the paths",
            TimeSource::Headers => "the table",
            TimeSource::Given(_) => "the given list",
            TimeSource::SampleSheet(_) => "the sample sheet",
        };
        let file = match &plan.data {
            Data::File(file) => Some(&file.name),
            Data::Files(_) | Data::Memory(_) => None,
        };
        let reading = &plan.reading;
        let preparation = Preparation {
            file: file.cloned(),
            layout: Some(layout.into()),
            times_from: Some(times.into()),
            columns: reading.columns.as_ref().map(|pattern| pattern.0.as_str().into()),
            gene_column: reading.gene_column.clone(),
            sheet: reading.sheet.clone().map(|sheet| sheet.0),
            time_column: reading.time_column.clone(),
            sample_column: reading.sample_column.clone(),
            value_column: reading.value_column.clone(),
            r#where: reading.filter.iter().cloned().collect(),
            missing: reading.missing.clone(),
            exclude: reading.exclude.clone(),
            specimen: reading.specimen_column().cloned(),
            isoform_lengths: (!reading.isoform_lengths).then_some(false),
            replicates: Some(plan.replicates),
            max_missing: Some(plan.max_missing),
            dark: plan.dark,
            clock_name: timing::clock_name(&samples.rows).map(String::from),
            ..Preparation::default()
        };
        Self {
            name,
            plan,
            has_course: aim.needs_times(),
            condition: None,
            shown_scale: values.scale,
            mentions_cycles: values.mentions_cycles,
            rows_add_up: values.rows_add_up,
            is_designed: samples.is_designed,
            specimen_column: samples.specimen_column,
            subject_column: plan.reading.subject.clone().or(samples.subject_column),
            adjust: reading.adjust.clone(),
            level_offset: 0.0,
            merged_rows: 0,
            sparse_rows: 0,
            levels: Vec::new(),
            matrix: Matrix::new(samples.rows, values),
            is_low: Vec::new(),
            findings: Findings::default(),
            plate: None,
            preparation,
        }
    }

    /// With the layout of its plate, which then has the columns to allow for.
    pub fn laid_out(self, plate: Option<PlateLayout>) -> Self {
        Self { adjust: if plate.is_some() { Vec::new() } else { self.adjust }, plate, ..self }
    }

    /// Keeps wells apart, and gives them their labels.
    fn name_wells(&mut self) -> Result<()> {
        traces::number_repeats(&mut self.matrix.names);
        self.preparation.labels = traces::labels(self.matrix.names.iter().collect::<Vec<_>>().into_iter());
        let Some(plate) = &self.plate else { return Ok(()) };
        let names: Vec<String> = (0..self.matrix.height()).map(|row| self.matrix.name(row).into()).collect();
        self.preparation.labels =
            names.iter().filter_map(|name| Some((name.clone(), plate.labels(name)?.join("_")))).collect();
        self.matrix.drop_rows(|row, _| {
            plate.labels(&names[row]).is_none().then(|| "empty in the plate's layout".into())
        });
        match self.matrix.height() {
            0 => Err(Error::input(format!(
                "the plate's layout describes none of the wells, which are {}",
                listed(&names)
            ))),
            _ => Ok(()),
        }
    }

    /// Says which experiment an error is about.
    pub fn locate(&self, error: Error) -> Error {
        let file = self.preparation.file.as_deref().map(Place::file).unwrap_or_default();
        let subject = match &self.condition {
            Some(condition) if *condition == self.name => format!("condition {}", quoted(condition)),
            Some(condition) => {
                format!("experiment {} of condition {}", quoted(&self.name), quoted(condition))
            }
            None => format!("experiment {}", quoted(&self.name)),
        };
        file.part(&subject).locate(error)
    }

    /// Sets aside what cannot vary, and brings the rest to normalised log2.
    pub fn rescale(&mut self, aliases: &Renamer) -> Result<()> {
        let are_traces = self.has_course && (self.plate.is_some() || traces::are_traces(&self.matrix));
        if are_traces {
            self.name_wells()?;
            self.shown_scale = self.shown_scale.or(guess::of_traces(&self.matrix.values));
        }
        self.preparation.traces = are_traces;
        let Matrix { names, values, samples, .. } = &mut self.matrix;
        let scale = self.plan.reading.scale.or(self.shown_scale.map(|(scale, _)| scale));
        if scale.is_none() && self.plan.reading.missing.is_empty() && guess::zeros_are_gaps(values) {
            zeros_to_gaps(values, &mut self.findings);
        }
        let is_linear = |scale| matches!(scale, Scale::Counts | Scale::Linear);
        let are_transcripts = are_transcripts(names);
        if are_transcripts && self.rows_add_up && aliases.is_empty() {
            self.findings.add(
                Note::Transcripts,
                message!(
                    "the rows are transcripts; {} with each one's gene sums them into genes",
                    Remedy::key("aliases")
                ),
            );
        }
        if (self.rows_add_up || are_transcripts)
            && !aliases.is_empty()
            && is_linear(scale.unwrap_or_else(|| guess::guess(values, samples.len(), None).scale))
        {
            self.sum_transcripts(aliases);
        }
        self.remove_unusable_cells()?;
        let are_few = !self.has_course && self.matrix.width() < FEWEST_VALUES;
        self.matrix.drop_rows(|_, row| match count_and_range(row) {
            (0, _) => Some("no values".into()),
            _ if are_few && !row.iter().all(|&value| value == 0.0) => None,
            (1, _) => Some("only one value".into()),
            (_, 0.0) if row.contains(&0.0) => Some("constant: all zero".into()),
            (_, 0.0) => Some("constant".into()),
            _ => None,
        });
        let (matrix, findings) = (&mut self.matrix, &mut self.findings);
        let scale = self.plan.reading.scale.unwrap_or_else(|| {
            let guess::Guess { scale, reason, doubt } =
                guess::guess(&matrix.values, matrix.width(), self.shown_scale);
            findings.add(
                Note::GuessedScale,
                message!(
                    "values were guessed to be {}, as {}; {} sets them",
                    scale.name(),
                    reason,
                    Remedy::key("values")
                ),
            );
            let doubt =
                if self.mentions_cycles && scale == Scale::Log2 { Some(guess::Rival::Cycles) } else { doubt };
            // The time of a sample does not depend on the base of its logarithms.
            let matters = |it: &guess::Rival| self.has_course || !matches!(it, guess::Rival::Any);
            doubt.filter(|it| matrix.height() > 0 && matters(it)).inspect(|doubt| doubt.report(findings));
            scale
        });
        let is_stated =
            !self.plan.reading.missing.is_empty() || self.plan.reading.scale == Some(Scale::Linear);
        if !matches!(scale, Scale::Counts | Scale::Signed)
            && !is_stated
            && guess::has_lone_zeros(&matrix.values, matrix.width(), scale)
        {
            zeros_to_gaps(&mut matrix.values, findings);
        }
        scale::check(matrix, scale, self.plan.reading.scale.is_none(), findings)?;
        specimens::drop_copies(matrix, findings);
        specimens::merge(
            matrix,
            self.plan,
            self.specimen_column.as_deref(),
            self.is_designed,
            self.has_course,
            scale,
            findings,
        )?;
        let fewest =
            if scale == Scale::Counts { scale::COUNTS_TO_NORMALISE } else { scale::ROWS_TO_NORMALISE };
        let is_free = self.has_course
            && !are_traces
            && !self.plan.normalise.unwrap_or(scale == Scale::Counts && matrix.height() >= fewest);
        let references = references::find(
            matrix,
            self.plan,
            scale,
            is_free && matrix.height() < scale::ROWS_TO_NORMALISE,
            findings,
        )?;
        self.preparation.reference_genes = references.iter().map(|&row| matrix.name(row).into()).collect();
        let normalise = references.is_empty()
            && self
                .plan
                .normalise
                .unwrap_or(matrix.height() >= fewest && !are_traces && scale != Scale::Signed);
        if !normalise && self.plan.normalise.is_none() && references.is_empty() {
            let reason = if are_traces {
                message!("traces rise and fall together")
            } else {
                message!("it has under {} rows", fewest)
            };
            findings.add(Note::NotNormalised, message!("not normalised, as {}", reason));
        }
        let offset;
        let least = scale::least_mean(self.plan, scale, findings);
        (offset, self.is_low) = scale::to_log2(matrix, scale, normalise, least.map(|it| it.1), findings);
        if !references.is_empty() {
            self.level_offset = -references::subtract(matrix, &references, &mut self.is_low) as f32;
        }
        let record = &mut self.preparation;
        let least = least.map(|(_, mean)| mean);
        (record.min_count, record.min_level) =
            if scale == Scale::Counts { (least, None) } else { (None, least) };
        (record.offset, record.values, record.normalise) = (Some(offset), Some(scale), Some(normalise));
        Ok(())
    }

    /// Adds the rows that the aliases give one gene to the first of them. A gap in any is a gap in the sum.
    fn sum_transcripts(&mut self, aliases: &Renamer) {
        let Matrix { names, values, samples, .. } = &mut self.matrix;
        let (width, mut first_of, mut reasons) =
            (samples.len(), std::collections::HashMap::new(), Vec::new());
        for (row, name) in names.iter().enumerate() {
            let gene = aliases.gene_of(name);
            let first = *first_of.entry(gene).or_insert(row);
            reasons.push((first != row).then(|| format!("summed: into {gene}")));
            (0..width)
                .filter(|_| first != row)
                .for_each(|column| values[first * width + column] += values[row * width + column]);
        }
        if first_of.len() < reasons.len() {
            self.findings.add(
                Note::SummedTranscripts,
                message!(
                    "{} were summed into {}",
                    Message::count(reasons.len(), "row"),
                    Message::count(first_of.len(), "gene")
                ),
            );
        }
        self.matrix.drop_rows(|row, _| reasons[row].take());
    }

    /// Drops the rows of low counts but those that are spared. Returns whether each row went.
    pub fn drop_low_counts(&mut self, is_spared: impl Fn(usize) -> bool) -> Vec<bool> {
        let mut goes = std::mem::take(&mut self.is_low);
        goes.iter_mut().enumerate().for_each(|(row, goes)| *goes = *goes && !is_spared(row));
        let of_counts = self.preparation.min_count.map(|least| format!("mean count under {least}"));
        let reason = of_counts
            .or(self.preparation.min_level.map(|least| format!("mean level under {least}")))
            .unwrap_or_default();
        self.matrix.drop_rows(|row, _| (goes.get(row) == Some(&true)).then(|| reason.clone()));
        goes
    }

    /// Turns infinities into gaps, and drops the samples that have only gaps.
    fn remove_unusable_cells(&mut self) -> Result<()> {
        let (matrix, findings) = (&mut self.matrix, &mut self.findings);
        if matrix.height() == 0 {
            return Err(Error::input("the table has a header but no gene"));
        }
        let infinite =
            (0..matrix.height()).zip(matrix.rows()).filter(|(_, row)| row.iter().any(|v| v.is_infinite()));
        let genes: Vec<_> = infinite.map(|(row, _)| matrix.name(row)).collect();
        if !genes.is_empty() {
            findings.add(
                Warning::InfiniteValues,
                message!(
                    "infinite values were taken as gaps in {}: {}",
                    counted(genes.len(), "row"),
                    listed(genes)
                ),
            );
            matrix.values.iter_mut().filter(|value| value.is_infinite()).for_each(|value| *value = f32::NAN);
        }
        let dates = dates_among(&matrix.names);
        if !dates.is_empty() {
            let count = counted(dates.len(), "gene name");
            findings.add(
                Warning::NamesAsDates,
                message!("a spreadsheet seems to have turned {} into dates: {}", count, listed(dates)),
            );
        }
        let (kept, empty): (Vec<_>, Vec<_>) =
            (0..matrix.width()).partition(|&column| matrix.column(column).any(|value| !value.is_nan()));
        if kept.is_empty() {
            return Err(Error::input("no sample has any value"));
        }
        if !empty.is_empty() {
            let headers = listed(empty.iter().map(|&column| &matrix.samples[column].header));
            findings.add(
                Warning::EmptySamples,
                message!("left out {} with no values: {}", counted(empty.len(), "sample"), headers),
            );
            matrix.regroup_columns(&kept.into_iter().map(|column| vec![column]).collect::<Vec<_>>());
        }
        Ok(())
    }

    /// Merges rows and replicates, drops sparse series and centres the rest. `genes` gives each row's index in `names`.
    pub fn finish(&mut self, genes: &[u32], names: &[String], unit: Option<TimeUnit>) -> Result<Experiment> {
        let has_course = self.has_course;
        if has_course {
            let is_given =
                |sample: &Sample| sample.time.unit.is_some() || sample.time_from == Some(Provenance::Keys);
            let are_confirmed =
                self.plan.has_given_unit || self.is_designed || self.matrix.samples.iter().all(is_given);
            check_design(&self.times(unit), self.plan.period, unit, are_confirmed, &mut self.findings)?;
        }
        let mut gene_of_origin = vec![0; self.matrix.names.len()];
        for (&origin, &gene) in self.matrix.origins.iter().zip(genes) {
            gene_of_origin[origin as usize] = gene;
        }
        self.merge_rows(genes, names);
        if has_course || self.plan.replicates == Replicates::Technical {
            self.order_samples(unit);
        }
        let (times, mut curve) = (self.times(unit), (Trend::None, false));
        if has_course {
            self.drop_sparse_rows(&times);
            let name = |origin: u32| names[gene_of_origin[origin as usize] as usize].as_str();
            told_times::drop_clock_genes(&mut self.matrix, &self.plan.reading, name, &mut self.findings);
            curve = timing::curve(self.plan, &times);
        }
        let (trend, damping) = curve;
        let annotations = covariates::annotations(&self.matrix.samples);
        let samples: Vec<_> = self.matrix.samples.iter().map(|sample| sample.header.clone()).collect();
        let design = covariates::Samples { names: &samples, times: &times, annotations: &annotations };
        let mut covariates = match has_course {
            true => design.covariates(&self.adjust, self.plan.period, &mut self.findings)?,
            false => design.numbers(&self.adjust, &mut self.findings)?,
        };
        let subjects = self.subject_column.as_ref().map(|name| design.subjects(name)).transpose()?;
        if let Some(subjects) = &subjects {
            covariates.extend(
                has_course.then(|| design.free_levels(subjects, &covariates, self.plan.period)).flatten(),
            );
        }
        (self.preparation.adjust, self.preparation.subject) =
            (self.adjust.clone(), self.subject_column.clone());
        let are_wells =
            self.preparation.traces && subjects.is_none() && times.array_windows().all(|[a, b]| a < b);
        self.preparation.traces &= are_wells || subjects.is_some();
        let means = self.matrix.rows_mut().map(centre).collect();
        let mut values = std::mem::take(&mut self.matrix.values);
        values.shrink_to_fit();
        Ok(Experiment {
            name: self.name.clone(),
            tags: self.plan.tags.clone().into_iter().chain(self.levels.clone()).collect(),
            period: self.plan.period,
            trend,
            damping,
            times,
            genes: self.matrix.origins.iter().map(|&origin| gene_of_origin[origin as usize]).collect(),
            values,
            means,
            preparation: self.preparation.clone(),
            samples,
            annotations,
            covariates,
            size_factors: self.matrix.size_factors.clone(),
            sampling: self.plan.sampling.or(are_wells.then_some(Sampling::Serial)),
            // What wells share is their rhythm, and each is judged by its own fit.
            factors: self.plan.factors.or((are_wells && !self.plan.period.is_fixed()).then_some(0)),
            trend_given: self.plan.trend.is_some(),
            damping_given: self.plan.damping.is_some(),
            condition: self.condition.as_deref().unwrap_or_default().replace(char::is_control, " "),
            level_offset: self.level_offset,
            merged_columns: std::mem::take(&mut self.matrix.merged_columns),
            subjects,
            shared_covariates: Vec::new(),
            trust_times: self.plan.trust_times,
            harmonics: self.plan.harmonics,
            own_period: self.plan.own_period.unwrap_or(are_wells && !self.plan.period.is_fixed()),
            wells: Vec::new(),
        })
    }

    /// Unexpressed genes are expected to go. Losing most rows to gaps is not.
    pub fn report_losses(&mut self) {
        let (sparse, merged, findings) = (self.sparse_rows, self.merged_rows, &mut self.findings);
        if sparse >= self.matrix.height() {
            findings.add(
                Note::SparseRows,
                message!(
                    "{} rows were dropped for their gaps; {} allows more",
                    sparse,
                    Remedy::key("max_missing")
                ),
            );
        }
        if merged > 0 {
            findings.add(
                Note::MergedRows,
                message!("rows that share a gene were averaged, which leaves {} fewer", merged),
            );
        }
        let commented = self.matrix.set_aside.iter().filter(|(_, reason)| *reason == COMMENTED_OUT);
        let commented = listed(commented.map(|(name, _)| name));
        if !commented.is_empty() {
            findings.add(
                Warning::CommentedRows,
                message!("rows that begin with # or ! were left out as comments: {}", commented),
            );
        }
    }

    /// A line for each input row that has no series of its own, in the input's order.
    pub fn take_skipped(&mut self) -> Vec<Skipped> {
        let Matrix { names, dropped, set_aside, .. } = &mut self.matrix;
        dropped.sort_unstable();
        let dropped = dropped.drain(..).map(|(row, reason)| (names.get(row as usize).to_string(), reason));
        let rows = dropped.chain(set_aside.drain(..).map(|(name, reason)| (name, reason.to_string())));
        rows.map(|(gene, reason)| Skipped { experiment: self.name.clone(), gene, reason }).collect()
    }

    pub fn times(&self, unit: Option<TimeUnit>) -> Vec<f64> {
        self.matrix.samples.iter().map(|sample| sample.time.in_unit(unit.map(Unit::from))).collect()
    }

    /// Sorts the rows by gene, and averages those of one gene into the first of them.
    fn merge_rows(&mut self, genes: &[u32], names: &[String]) {
        let mut order: Vec<_> = (0..genes.len()).collect();
        order.sort_by_key(|&row| genes[row]);
        let genes: Vec<_> = order.iter().map(|&row| genes[row]).collect();
        self.matrix.reorder_rows(order);
        let width = self.matrix.width();
        let mut first = 0;
        for count in genes.chunk_by(|a, b| a == b).map(<[_]>::len) {
            let rows = &mut self.matrix.values[first * width..][..count * width];
            for column in (0..width).filter(|_| count > 1) {
                rows[column] = mean(rows[column..].iter().step_by(width).copied()) as f32;
            }
            first += count;
        }
        let is_repeat = |row: usize| row > 0 && genes[row] == genes[row - 1];
        self.merged_rows = (0..genes.len()).filter(|&row| is_repeat(row)).count();
        self.matrix.drop_rows(|row, _| {
            is_repeat(row).then(|| format!("merged: averaged into {}", names[genes[row] as usize]))
        });
    }

    /// Sorts the samples by time, and averages technical replicates.
    fn order_samples(&mut self, unit: Option<TimeUnit>) {
        let times = self.times(unit);
        let mut order: Vec<_> = (0..times.len()).collect();
        order.sort_by(|&a, &b| times[a].total_cmp(&times[b]));
        let are_technical = self.plan.replicates == Replicates::Technical;
        let groups = order.chunk_by(|&a, &b| are_technical && times[a] == times[b]);
        self.matrix.regroup_columns(&groups.map(<[_]>::to_vec).collect::<Vec<_>>());
    }

    fn drop_sparse_rows(&mut self, times: &[f64]) {
        let replicates: Vec<_> = times.chunk_by(|a, b| a == b).map(<[_]>::len).collect();
        let allowed = self.plan.max_missing * replicates.len() as f64 + 1e-9;
        self.matrix.drop_rows(|_, row| {
            let mut values = row.iter();
            let is_missing =
                |count: &&usize| values.by_ref().take(**count).filter(|value| !value.is_nan()).count() == 0;
            let missing = replicates.iter().filter(is_missing).count();
            match count_and_range(row) {
                _ if missing as f64 > allowed => {
                    self.sparse_rows += 1;
                    Some(format!("too many gaps: no value at {missing} of {} times", replicates.len()))
                }
                (count, _) if count < FEWEST_VALUES => Some(format!("fewer than {FEWEST_VALUES} values")),
                (_, range) if range < LEAST_RANGE => Some("constant after preparation".into()),
                _ => None,
            }
        });
    }
}

/// Subtracts a row's mean, and returns it.
fn centre(row: &mut [f32]) -> f32 {
    let mean = mean(row.iter().copied());
    row.iter_mut().for_each(|value| *value = (f64::from(*value) - mean) as f32);
    mean as f32
}

fn zeros_to_gaps(values: &mut [f32], findings: &mut Findings) {
    let zeros = values.iter_mut().filter(|value| **value == 0.0).map(|value| *value = f32::NAN).count();
    let sentence = message!(
        "{} beside far larger values taken as gaps; {} keeps them",
        Message::count(zeros, "zero"),
        Remedy::set("missing", "NA")
    );
    findings.add(Note::ZerosAsGaps, sentence);
}
