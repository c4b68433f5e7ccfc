//! What the dots, commas and dashes around the headers' numbers mean.

use std::collections::{BTreeMap, BTreeSet};

use cophase_core::data::distinct;

use super::tokens::Number;
use crate::time::usual_step;

/// The value of each header's time.
pub fn values(numbers: &[&Number], dots_count_replicates: bool) -> Vec<f64> {
    // In `ZT-0 ZT-4 ZT-8` the dash joins. In `ZT-2 ZT0` it is a sign, which R turns into a dot.
    let ends_in = |mark: char| move |number: &&Number| number.joint.ends_with(mark);
    let all_join = |mark: char| numbers.iter().all(|number| ends_in(mark)(number) && number.digits.start > 1);
    let (dashes_join, dots_join) = (all_join('-'), all_join('.'));
    let is_negative = |number: &Number| match number.joint.as_str() {
        "." => !dots_join && matches!(number.prefix.as_str(), "x" | "zt" | "ct" | "t"),
        joint => joint.ends_with("--") || (joint.ends_with('-') && !dashes_join),
    };
    let (are_grouped, are_mixed) = (has_thousands_separators(numbers), has_second_dots(numbers));
    let is_replicate = if are_mixed { replicates_among_fractions(numbers) } else { Vec::new() };
    let value = |(index, number): (usize, &&Number)| {
        let size = match &number.fraction {
            Some(('.', _)) if dots_count_replicates && (!are_mixed || is_replicate[index]) => whole(number),
            Some((_, digits)) if are_grouped => 1000.0 * whole(number) + parse(digits),
            _ => decimal(number),
        };
        if is_negative(number) { -size } else { size }
    };
    numbers.iter().enumerate().map(value).collect()
}

fn parse(digits: &str) -> f64 {
    digits.parse().unwrap_or(f64::INFINITY)
}

fn whole(number: &Number) -> f64 {
    parse(&number.whole)
}

fn decimal(number: &Number) -> f64 {
    match &number.fraction {
        Some((':', minutes)) if minutes.len() == 2 => whole(number) + parse(minutes) / 60.0,
        Some(('.' | ',', digits)) => parse(&format!("{}.{digits}", number.whole)),
        _ => whole(number),
    }
}

/// `0 600 1,200 1,800` ascend only if the mark groups thousands.
fn has_thousands_separators(numbers: &[&Number]) -> bool {
    let grouped = |number: &&Number| match &number.fraction {
        None => Some(whole(number)).filter(|&value| value < 1000.0),
        Some((_, digits)) => (digits.len() == 3).then(|| 1000.0 * whole(number) + parse(digits)),
    };
    let grouped: Option<Vec<_>> = numbers.iter().map(grouped).collect();
    grouped.is_some_and(|values| values.is_sorted())
        && !numbers.iter().map(|number| decimal(number)).is_sorted()
}

fn dotted(number: &Number) -> Option<&str> {
    number.fraction.as_ref().filter(|(mark, _)| *mark == '.').map(|(_, digits)| digits.as_str())
}

/// Whether R or pandas numbered repeats of fractional times too: `0 0.1 0.5 0.5.1`.
fn has_second_dots(numbers: &[&Number]) -> bool {
    numbers.iter().any(|number| dotted(number).is_some() && number.suffix_joint == ".")
}

/// Among fractional times, `.2` counts a replicate only as the third header with its whole number.
fn replicates_among_fractions(numbers: &[&Number]) -> Vec<bool> {
    let mut seen: BTreeMap<&str, usize> = BTreeMap::new();
    let mut flags = Vec::new();
    for number in numbers {
        let repeats = seen.entry(&number.whole).or_default();
        let counts_on = number.suffix_joint != "."
            && dotted(number).map_or(*repeats == 0, |digits| *repeats > 0 && digits == repeats.to_string());
        flags.push(counts_on && *repeats > 0);
        *repeats += usize::from(counts_on);
    }
    flags
}

/// Whether the digits after the dots count 1, 2, 3 within each time, rather than being fractions.
pub fn dots_count_replicates(numbers: &[&Number]) -> bool {
    if has_second_dots(numbers) {
        return replicates_among_fractions(numbers).contains(&true);
    }
    let mut by_time: BTreeMap<_, BTreeSet<_>> = BTreeMap::new();
    for number in numbers {
        by_time.entry(&number.whole).or_default().insert(dotted(number));
    }
    let counts: BTreeSet<_> = numbers.iter().filter_map(|number| dotted(number)).collect();
    let count_from_one = (1..=counts.len()).all(|count| counts.contains(count.to_string().as_str()));
    let decimals = distinct(numbers.iter().map(|number| decimal(number)));
    let are_even_tenths = usual_step(&decimals).is_some_and(|(_, share)| share == 1.0) || counts.len() == 9;
    let repeated = by_time.values().filter(|counts| counts.len() > 1).count();
    let wholes = distinct(by_time.keys().map(|whole| parse(whole)));
    let wholes_are_adjacent = wholes.windows(2).all(|pair| pair[1] - pair[0] == 1.0);
    // A replicate that was removed leaves a hole in the count: `CT2.2 CT2.3 CT4.2 CT4.3`.
    let are_small = counts.iter().all(|count| matches!(*count, "1" | "2" | "3" | "4"));
    match count_from_one {
        true => repeated > 0 && !(are_even_tenths && wholes_are_adjacent),
        false => repeated > 2 && are_small && !wholes_are_adjacent,
    }
}

/// Whether dots that were read as decimal points may join a time to another number, as R makes them do in `WT.1.4h`.
/// True fractions are halves and quarters, or advance evenly.
pub fn dots_may_join(numbers: &[&Number]) -> bool {
    const ROUNDING: f64 = 0.011;
    let fractions: BTreeSet<_> = numbers
        .iter()
        .filter_map(|number| dotted(number))
        .map(|digits| digits.trim_end_matches('0'))
        .collect();
    if fractions.iter().all(|digits| matches!(*digits, "" | "25" | "5" | "75")) {
        return false;
    }
    let (times, wholes) = (
        distinct(numbers.iter().map(|number| decimal(number))),
        distinct(numbers.iter().map(|number| whole(number))),
    );
    let gaps: Vec<_> = times.windows(2).map(|pair| pair[1] - pair[0]).collect();
    let usual = cophase_core::quantile::upper_median(gaps.iter().copied());
    let are_even = 10 * gaps.iter().filter(|&gap| (gap - usual).abs() < ROUNDING).count() >= 9 * gaps.len();
    let fractions_count =
        numbers.iter().zip(1..).all(|(number, count): (_, u32)| dotted(number) == Some(&count.to_string()));
    let one_part_counts = wholes.len() == times.len()
        && (fractions_count || usual_step(&wholes) == Some((1.0, 1.0)) && fractions.len() > 1);
    !are_even || one_part_counts || fractions.iter().eq(&["1"])
}
