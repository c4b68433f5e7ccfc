//! Values to normalised log2.

use cophase_core::message;
use cophase_core::quantile::median;
use cophase_core::text::{Findings, counted, quoted, rounded};
use cophase_core::text::{Message, Note, Remedy, Warning};
use cophase_core::{Error, Result};

use crate::matrix::{Matrix, mean};
use crate::study::{Plan, Scale};

/// A smaller panel has no stable median.
pub const ROWS_TO_NORMALISE: usize = 500;
/// The depths of libraries differ so much that a rough correction is better than none.
pub const COUNTS_TO_NORMALISE: usize = 30;
/// Logarithms of measurements stay below this: 2³⁰ is a billion.
pub const LARGEST_USUAL_LOG: f32 = 30.0;
/// Background subtraction leaves a few values below zero. More than this share means another scale.
pub const NEGATIVE_SHARE: f64 = 0.05;
/// Fewer rows than this give no trustworthy size factor.
const ROWS_FOR_SIZE_FACTORS: usize = 50;

const DEFAULT_MIN_COUNT: f64 = 10.0;

/// Samples have lost their low values when this share of the cells are gaps, and the rows that hold them lie so many
/// standard deviations under the complete ones.
const MANY_GAPS: f64 = 0.02;
const LOWER_ROWS: f64 = 0.5;

/// The key that drops low rows on this scale, and the mean that a row needs.
pub fn least_mean(plan: &Plan, scale: Scale, findings: &mut Findings) -> Option<(&'static str, f64)> {
    let name = scale.name();
    let mut idle = |key: &str| {
        findings.add(Note::IdleKey, message!("{} does nothing, as the values are {}", Remedy::key(key), name))
    };
    if plan.min_count.is_some_and(|count| count > 0.0) && scale != Scale::Counts && plan.min_level.is_none() {
        idle("min_count");
    }
    if plan.min_level.is_some()
        && scale != Scale::Linear
        && (scale != Scale::Counts || plan.min_count.is_none())
    {
        idle("min_level");
    }
    match scale {
        Scale::Counts => Some(("min_count", plan.min_count.unwrap_or(DEFAULT_MIN_COUNT))),
        Scale::Linear => plan.min_level.map(|level| ("min_level", level)),
        _ => None,
    }
}

/// Refuses values that the scale cannot have, and warns of ones that it rarely has.
pub fn check(matrix: &Matrix, scale: Scale, is_guessed: bool, findings: &mut Findings) -> Result<()> {
    let example = |holds: &dyn Fn(f32) -> bool| {
        let cell = matrix.values.iter().position(|&value| holds(value))?;
        let (gene, sample) =
            (matrix.name(cell / matrix.width()), &matrix.samples[cell % matrix.width()].header);
        Some(format!("gene {} has {} in column {}", quoted(gene), matrix.values[cell], quoted(sample)))
    };
    let count = |holds: fn(f32) -> bool| matrix.values.iter().filter(|&&value| holds(value)).count();
    let declared =
        format!("the values are {} {}", if is_guessed { "guessed to be" } else { "declared" }, scale.name());
    match scale {
        Scale::Counts | Scale::Linear => {
            if let Some(example) = example(&|value| value < 0.0) {
                let negative = count(|value| value < 0.0);
                if scale == Scale::Counts || negative as f64 > NEGATIVE_SHARE * matrix.values.len() as f64 {
                    return Err(Error::input(format!("{declared}, which cannot be negative, but {example}"))
                        .with_help(message!(
                            "for logarithms or log ratios, set {} to log2, log10 or ln",
                            Remedy::key("values")
                        )));
                }
                findings.add(
                    Warning::NegativeValues,
                    message!("{} below zero taken as zero: {}", counted(negative, "linear value"), example),
                );
            } else if scale == Scale::Counts
                && count(|value| value > LARGEST_USUAL_LOG) == 0
                && count(|value| value.fract() > 0.0) > 0
            {
                let cause =
                    format!("{declared}, but they have fractions, and none is above {LARGEST_USUAL_LOG}");
                return Err(Error::input(cause)
                    .with_help(message!("set {} to log2 or linear", Remedy::key("values"))));
            }
        }
        Scale::Signed => {}
        Scale::Log2 | Scale::Log10 | Scale::Ln | Scale::Ct => {
            let Some(large) = example(&|value| value.abs() > 2.0 * LARGEST_USUAL_LOG) else { return Ok(()) };
            match example(&|value| value.abs() >= 1000.0) {
                Some(example) => {
                    return Err(Error::input(format!(
                        "{declared}, but {example}, too large for a logarithm"
                    ))
                    .with_help(message!(
                        "set {} to linear, counts or signed; {} names a number that stands for a gap",
                        Remedy::key("values"),
                        Remedy::key("missing")
                    )));
                }
                None => findings
                    .add(Warning::LargeLogarithms, message!("{}, which is large for a logarithm", large)),
            }
        }
    }
    Ok(())
}

/// Brings the values to log2, normalising on the way if asked. Returns what that added on the file's own scale,
/// and whether each row's mean is under `least_mean`.
pub fn to_log2(
    matrix: &mut Matrix,
    scale: Scale,
    normalise: bool,
    least_mean: Option<f64>,
    findings: &mut Findings,
) -> (f64, Vec<bool>) {
    let factor = match scale {
        Scale::Log2 | Scale::Signed => 1.0,
        Scale::Ct => -1.0,
        Scale::Log10 => std::f64::consts::LOG2_10,
        Scale::Ln => std::f64::consts::LOG2_E,
        Scale::Linear | Scale::Counts => {
            return take_logarithms(matrix, scale, normalise, least_mean, findings);
        }
    };
    let telling = if normalise { rows_to_centre_by(matrix) } else { Vec::new() };
    let centre = |column: usize| median(telling.iter().map(|row| row[column])).unwrap_or(0.0);
    let centres: Vec<_> = (0..matrix.width()).map(centre).collect();
    map_cells(matrix, &centres, |value, centre| factor * (value - centre));
    (0.0 - centres.iter().sum::<f64>() / centres.len() as f64, Vec::new())
}

/// All rows, unless the gaps are low values. A sample that has lost more of those has the higher median, and would
/// seem to be lower in every gene. The complete rows then serve.
fn rows_to_centre_by(matrix: &Matrix) -> Vec<&[f32]> {
    let gaps = matrix.values.iter().filter(|value| value.is_nan()).count();
    if (gaps as f64) < MANY_GAPS * matrix.values.len() as f64 {
        return matrix.rows().collect();
    }
    let (complete, others): (Vec<_>, Vec<_>) =
        matrix.rows().partition(|row| !row.iter().any(|it| it.is_nan()));
    let level = |row: &&[f32]| mean(row.iter().copied()) as f32;
    let [high, low] = [&complete, &others].map(|rows| mean(rows.iter().map(level)));
    let spread = mean(complete.iter().map(|row| (level(row) - high as f32).powi(2))).sqrt();
    match complete.len() >= ROWS_FOR_SIZE_FACTORS && high - low > LOWER_ROWS * spread {
        true => complete,
        false => matrix.rows().collect(),
    }
}

fn take_logarithms(
    matrix: &mut Matrix,
    scale: Scale,
    normalise: bool,
    least_mean: Option<f64>,
    findings: &mut Findings,
) -> (f64, Vec<bool>) {
    let sizes = if normalise { size_factors(matrix) } else { vec![1.0; matrix.width()] };
    map_cells(matrix, &sizes, |value, size| (value / size).clamp(0.0, f32::MAX.into()));
    let is_low = |least: f64| matrix.rows().map(|row| mean(row.iter().copied()) < least).collect();
    let is_low = least_mean.map(is_low).unwrap_or_default();
    let offset = match scale {
        Scale::Counts => {
            matrix.size_factors = sizes.iter().map(|&size| size as f32).collect();

            1.0
        }
        _ => offset_for_zeros(matrix, findings),
    };
    for value in &mut matrix.values {
        *value = (f64::from(*value) + offset).log2() as f32;
    }
    (offset, is_low)
}

fn map_cells(matrix: &mut Matrix, by_column: &[f64], map: impl Fn(f64, f64) -> f64) {
    for row in matrix.rows_mut() {
        for (value, &constant) in row.iter_mut().zip(by_column) {
            *value = map(f64::from(*value), constant) as f32;
        }
    }
}

/// The median of ratios (Anders and Huber, 2010): `s_j = median_i k_ij / (∏_v k_iv)^(1/m)`, for row `i` of
/// sample `j` among `m`, over the rows that are positive in every sample.
fn size_factors(matrix: &Matrix) -> Vec<f64> {
    let is_complete = |row: &[f32]| row.iter().all(|&value| value > 0.0);
    let complete = matrix.rows().filter(|row| is_complete(row)).count();
    let are_enough = complete >= ROWS_FOR_SIZE_FACTORS.min(matrix.height().div_ceil(10));
    let geometric_mean = |row: &[f32]| match is_complete(row) || !are_enough {
        true => mean(row.iter().filter(|&&value| value > 0.0).map(|value| value.ln())).exp(),
        false => f64::NAN,
    };
    let references: Vec<_> = matrix.rows().map(geometric_mean).collect();
    let size = |column| {
        let positive = matrix.column(column).zip(&references).filter(|(value, _)| *value > 0.0);
        median(positive.map(|(value, reference)| (f64::from(value) / reference) as f32))
            .filter(|size| size.is_normal())
    };
    (0..matrix.width()).map(|column| size(column).unwrap_or(1.0)).collect()
}

/// Half the fifth percentile of the positive values. Half the least would make each zero a wild outlier.
fn offset_for_zeros(matrix: &Matrix, findings: &mut Findings) -> f64 {
    let zeros = matrix.values.iter().filter(|&&value| value == 0.0).count();
    if zeros == 0 {
        return 0.0;
    }
    // Positive floats order as their bits do, so a tally of the leading bits finds the percentile to 1%.
    let mut tally = vec![0_usize; 1 << 15];
    for value in matrix.values.iter().filter(|&&value| value > 0.0) {
        tally[(value.to_bits() >> 16) as usize] += 1;
    }
    let (rank, mut seen) = (tally.iter().sum::<usize>() / 20, 0);
    let bin = tally.iter().position(|count| {
        seen += count;
        seen > rank
    });
    let offset = bin.map_or(1.0, |bin| rounded(0.5 * f64::from(f32::from_bits((bin.max(1) as u32) << 16))));
    findings.add(
        Note::Offset,
        message!(
            "{} among the linear values, so an offset of {} was added to all",
            Message::count(zeros, "zero"),
            offset
        ),
    );
    offset
}
