//! Times from headers. One header is often ambiguous (`CT2.1`, `WT-4`), so all are read together.

mod conditions;
mod controls;
mod labels;
mod names;
mod split;
mod tokens;
mod values;

pub use conditions::{Conditions, Group, conditions};

pub use labels::counts_individuals;
pub use split::{are_conditions, conditions_beside_times, conditions_in};
pub use tokens::on_the_24_hour_clock;

use self::tokens::{Marker, Number};
use crate::study::LARGEST_TIME;
use crate::time::{Time, Unit, usual_step};
use cophase_core::data::distinct;

/// The times in a row of headers.
#[derive(Clone, Debug)]
pub struct HeaderTimes {
    /// `None` for a header with no time.
    pub times: Vec<Option<Time>>,
    /// Each header's text before and after its time.
    pub labels: Vec<(String, String)>,
    /// Whether a clock's name or a unit marks the times, as in `ZT4` and `4h`.
    pub are_certain: bool,
    /// Whether `CT2.1` was read as time 2, replicate 1.
    pub has_dotted_replicates: bool,
    /// Whether what was read as a fraction may be another number.
    pub dots_may_join: bool,
    /// Whether days far apart were added to the hours, as in `7d_ZT0 14d_ZT0`. They may be ages.
    pub skips_days: bool,
}

#[derive(Clone)]
struct Header {
    text: String,
    numbers: Vec<Marked>,
}

#[derive(Clone)]
struct Marked {
    number: Number,
    unit: Option<Unit>,
    marker: Marker,
}

/// For each header, the index of the number that is its time.
type Choice = Vec<Option<usize>>;

/// Reads the times, if the headers have any.
pub fn read_times(headers: &[&str]) -> Option<HeaderTimes> {
    let headers = controls::unless_controls(tokenise(headers));
    let marked = |marker| Some((marked_choice(&headers, marker)?, marker >= Marker::Unit));
    let (choice, are_certain) = [Marker::Clock, Marker::Unit, Marker::Word]
        .into_iter()
        .find_map(marked)
        .or_else(|| Some((unmarked_choice(&headers)?, false)))?;
    Some(assemble(&headers, &choice, are_certain))
}

/// Reads cells that are known to be times, as those of a column called "time" are.
pub fn read_time_cells(cells: &[&str]) -> Vec<Option<Time>> {
    let headers = controls::unless_controls(tokenise(cells));
    let best = |header: &Header| {
        let (index, best) = header
            .numbers
            .iter()
            .enumerate()
            .rev()
            .max_by_key(|(_, marked)| (marked.marker, marked.unit == Some(Unit::Hours)))?;
        let is_whole_cell = header.numbers.len() == 1 && best.number.leads() && best.number.suffix.is_empty();
        (best.marker >= Marker::Word || is_whole_cell).then_some(index)
    };
    let choice: Choice = headers.iter().map(best).collect();
    times_of(&headers, &choice, false)
}

fn tokenise(headers: &[&str]) -> Vec<Header> {
    const LONGEST: usize = 1000;
    let folder = shared_folder(headers);
    let texts = headers
        .iter()
        .map(|header| &header[folder..])
        .map(|header| if header.len() > LONGEST { String::new() } else { tokens::clean(header) });
    let mut cut: Vec<_> = texts.map(|text| (tokens::numbers(&text), text)).collect();
    tokens::restore_decimal_points(&mut cut);
    let is_other_letter = |number: &Number| {
        let is_letter =
            number.suffix.len() == 1 && number.suffix_joint.is_empty() && !number.suffix_is_numbered;
        is_letter && Unit::named(&number.suffix).is_none()
    };
    let letters_are_units = !cut.iter().flat_map(|(numbers, _)| numbers).any(is_other_letter);
    let mark = |(numbers, text): (Vec<Number>, String)| {
        let mut marked: Vec<Marked> = Vec::new();
        // After a date, only a number with a clock's name or a unit is a time.
        let has_date = is_date(&numbers);
        let is_named = |number: &Number| number.is_on_clock() || number.suffix_unit(false).is_some();
        let numbers: Vec<_> = numbers.into_iter().filter(|number| !has_date || is_named(number)).collect();
        for number in numbers {
            // In `90min_2` the unit is the first number's.
            let is_taken =
                marked.last().is_some_and(|last| last.number.suffix_unit(letters_are_units).is_some());
            let unit = number.suffix_unit(letters_are_units).or(number.prefix_unit().filter(|_| !is_taken));
            let is_clock_time =
                number.fraction.as_ref().is_some_and(|(mark, digits)| *mark == ':' && digits.len() == 2);
            let unit = unit.or((is_clock_time || number.is_on_clock()).then_some(Unit::Hours));
            marked.push(Marked { marker: number.marker(unit), number, unit });
        }
        Header { text, numbers: marked }
    };
    cut.into_iter().map(mark).collect()
}

/// The length of the folder that every header's path begins with. Nothing in it tells samples apart.
fn shared_folder(headers: &[&str]) -> usize {
    let Some(first) = headers.first().filter(|first| first.contains(char::is_alphabetic)) else { return 0 };
    let shared = |header: &&str| first.bytes().zip(header.bytes()).take_while(|(a, b)| a == b).count();
    let shared = &first.as_bytes()[..headers.iter().map(shared).min().unwrap_or(0)];
    let has_word = shared.iter().any(u8::is_ascii_alphabetic) && headers.len() > 1;
    shared.iter().rposition(|byte| has_word && matches!(byte, b'/' | b'\\')).map_or(0, |at| at + 1)
}

fn is_date(numbers: &[Number]) -> bool {
    let is_joined =
        |number: &Number| number.prefix.is_empty() && matches!(number.joint.as_str(), "-" | "/" | ".");
    match numbers {
        [first, _, ..] if !first.leads() => false,
        [first, second, third, ..] if is_joined(second) && is_joined(third) => {
            first.whole.len() == 4 || third.whole.len() == 4 || third.joint == "/"
        }
        [first, year, ..] => first.fraction.is_some() && is_joined(year) && year.whole.len() == 4,
        _ => false,
    }
}

fn distinct_values(headers: &[Header], choice: &Choice) -> Vec<f64> {
    distinct(times_of(headers, choice, false).into_iter().flatten().map(Time::comparable))
}

/// The numbers with this marker, if enough headers have one and they vary.
fn marked_choice(headers: &[Header], marker: Marker) -> Option<Choice> {
    let nth = |n: usize| -> Choice {
        let of = |header: &Header| {
            let indices =
                || (0..header.numbers.len()).filter(|&index| header.numbers[index].marker == marker);
            indices().nth(n).or_else(|| indices().next())
        };
        headers.iter().map(of).collect()
    };
    let choice = [nth(1), nth(0)].into_iter().max_by_key(|choice| distinct_values(headers, choice).len())?;
    let variety = distinct_values(headers, &choice).len();
    let is_most = 2 * choice.iter().flatten().count() >= headers.len();
    if variety < 2 || !(is_most || (variety >= 4 && marker >= Marker::Unit)) {
        return None;
    }
    // Time zero often goes without its unit: `0 2h 4h`, `WT_0 WT_2h`.
    let weaker = |header: &Header| {
        let is_time = |marked: &Marked| {
            let Number { whole, suffix, .. } = &marked.number;
            let is_plain = marked.number.leads() && (suffix.is_empty() || tokens::is_counting_word(suffix));
            let is_zero = marked.marker == Marker::Nothing && whole.bytes().all(|digit| digit == b'0');
            marked.marker >= Marker::Word || is_plain || is_zero
        };
        header.numbers.iter().position(is_time)
    };
    Some(choice.into_iter().zip(headers).map(|(index, header)| index.or_else(|| weaker(header))).collect())
}

/// Where nothing marks the time: the one place in the headers whose numbers run as times do.
fn unmarked_choice(headers: &[Header]) -> Option<Choice> {
    let leads = |header: &Header| header.numbers.first().is_some_and(|first| first.number.leads());
    let are_leading = 2 * headers.iter().filter(|header| leads(header)).count() >= headers.len();
    let place = |index_in: &dyn Fn(usize) -> Option<usize>| -> Choice {
        let of = |header: &Header| {
            let index = index_in(header.numbers.len()).filter(|_| !are_leading || leads(header))?;
            (header.numbers.get(index)?.marker != Marker::Counter).then_some(index)
        };
        headers.iter().map(of).collect()
    };
    let mut places: Vec<Choice> = (0..4).map(|index| place(&|_| Some(index))).collect();
    places.extend((1..3).filter(|_| !are_leading).map(|back| place(&|count| count.checked_sub(back))));
    let variety = |choice: &Choice| distinct_values(headers, choice).len();
    let most_variety = places.iter().map(variety).max()?;
    let first_place = places[0].clone();
    let is_only_numbers = |header: &Header| {
        header
            .numbers
            .iter()
            .all(|marked| marked.number.suffix.len() <= 1 || marked.number.suffix.starts_with("rep"))
    };
    let first_is_plain = are_leading && headers.iter().filter(|header| leads(header)).all(is_only_numbers);
    places.retain(|choice| {
        2 * choice.iter().flatten().count() >= headers.len() && runs_as_times(headers, choice)
    });
    // The place that every header has comes first; any other must agree with it.
    places.sort_by_key(|choice| std::cmp::Reverse(choice.iter().flatten().count()));
    let agrees = |other: &Choice| other.iter().zip(&places[0]).all(|(a, b)| a.is_none() || a == b);
    match places.first() {
        Some(choice) if places.iter().all(agrees) => Some(choice.clone()),
        None if first_is_plain && most_variety >= 2 && variety(&first_place) == most_variety => {
            Some(first_place)
        }
        _ => None,
    }
}

/// Sample numbers go up by one from one or from anywhere; times have another step, or start at zero.
fn runs_as_times(headers: &[Header], choice: &Choice) -> bool {
    let values = distinct_values(headers, choice);
    let Some((step, share)) = usual_step(&values) else { return false };
    values.len() >= 4 && (values.contains(&0.0) || (step != 1.0 && share > 0.5))
}

fn chosen<'a>(headers: &'a [Header], choice: &'a Choice) -> impl Iterator<Item = Option<&'a Marked>> + Clone {
    headers.iter().zip(choice).map(|(header, index)| header.numbers.get((*index)?))
}

fn times_of(headers: &[Header], choice: &Choice, dots_count_replicates: bool) -> Vec<Option<Time>> {
    let numbers: Vec<_> = chosen(headers, choice).flatten().map(|marked| &marked.number).collect();
    let mut values = values::values(&numbers, dots_count_replicates).into_iter();
    let days = days(headers);
    let first_day = days.first().copied().unwrap_or(0.0);
    let time = |(header, index): (&Header, &Option<usize>)| {
        let marked = &header.numbers[(*index)?];
        let time = Time { unit: marked.unit, ..Time::bare(values.next()?) };
        Some(with_other_parts(time, header, (*index)?, first_day, days.len() > 1))
            .filter(|time| time.value.abs() <= LARGEST_TIME)
    };
    headers.iter().zip(choice).map(time).collect()
}

fn days(headers: &[Header]) -> Vec<f64> {
    let days =
        headers.iter().flat_map(|header| &header.numbers).filter(|marked| marked.unit == Some(Unit::Days));
    distinct(days.filter_map(|marked| marked.number.whole.parse().ok()))
}

/// Adds the minutes of `1h30` and `1h30min`, the seconds of `1:30:15`, and the days of `day2_ZT4`.
fn with_other_parts(time: Time, header: &Header, index: usize, first_day: f64, days_vary: bool) -> Time {
    let own = &header.numbers[index];
    let parts = header.numbers.iter().enumerate().filter_map(|(other_index, other)| {
        let value: f64 = other.number.whole.parse().ok()?;
        let is_next_to = |first: &Marked, second: &Marked| {
            (first.unit.is_some() && Unit::named(&first.number.suffix) == Some(Unit::Hours))
                && (first.number.suffix_end == second.number.digits.start
                    || second.number.joint == " " && second.unit == Some(Unit::Minutes))
        };
        match other.unit {
            Some(Unit::Days) if own.unit == Some(Unit::Hours) => {
                // Days that label a course count from its first; days in a duration (`1d4h`) count from zero.
                let is_label = other.number.prefix_unit().is_some()
                    || own.number.is_on_clock()
                    || !days_vary && other.number.suffix_end != own.number.digits.start;
                Some(24.0 * if is_label { value - first_day } else { value })
            }
            None | Some(Unit::Minutes) if other_index == index + 1 && is_next_to(own, other) => {
                (other.unit.is_some() || other.number.whole.len() == 2).then_some(value / 60.0)
            }
            None if other_index == index + 1
                && other.number.joint == ":"
                && own.unit == Some(Unit::Hours) =>
            {
                Some(value.copysign(time.value) / 3600.0)
            }
            Some(Unit::Hours) if other_index + 1 == index && is_next_to(other, own) => Some(value * 60.0),
            _ => None,
        }
    });
    Time { value: time.value + parts.sum::<f64>(), ..time }
}

fn assemble(headers: &[Header], choice: &Choice, are_certain: bool) -> HeaderTimes {
    let picked = chosen(headers, choice).flatten();
    let has_unit_after =
        |marked: &Marked| marked.unit.is_some() && marked.unit == Unit::named(&marked.number.suffix);
    let numbers: Vec<_> = picked.clone().map(|marked| &marked.number).collect();
    let has_dotted_replicates =
        !picked.clone().any(has_unit_after) && values::dots_count_replicates(&numbers);
    let label = |(header, marked): (&Header, Option<&Marked>)| {
        let Some(marked) = marked else { return (header.text.clone(), String::new()) };
        let Number { digits, suffix_end, .. } = &marked.number;
        let end = match &marked.number.fraction {
            _ if has_unit_after(marked) => *suffix_end,
            Some(('.', count)) if has_dotted_replicates && marked.number.suffix_joint != "." => {
                digits.end - count.len() - 1
            }
            _ => digits.end,
        };
        (header.text[..digits.start].into(), header.text[end..].into())
    };
    HeaderTimes {
        times: times_of(headers, choice, has_dotted_replicates),
        labels: headers.iter().zip(chosen(headers, choice)).map(label).collect(),
        skips_days: picked.clone().all(|marked| marked.unit == Some(Unit::Hours))
            && days(headers).windows(2).any(|pair| pair[1] - pair[0] > 2.0),
        are_certain,
        has_dotted_replicates,
        dots_may_join: !has_dotted_replicates && values::dots_may_join(&numbers),
    }
}
