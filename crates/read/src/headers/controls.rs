//! `CT` as the name of controls, and not as circadian time: `CT1_ZT0` beside `KO1_ZT0`.

use cophase_core::data::distinct;

use super::tokens::Marker;
use super::{Header, Marked, chosen, unmarked_choice};
use crate::time::Unit;

const FEWEST_TIMES: usize = 4;

/// The headers, with `CT` marking no time if something else times the controls and the others alike.
pub(super) fn unless_controls(mut headers: Vec<Header>) -> Vec<Header> {
    if !headers.iter().any(has_ct) {
        return headers;
    }
    demote_doubles(&mut headers);
    let mut plain = headers.clone();
    for marked in plain.iter_mut().flat_map(|header| &mut header.numbers).filter(|marked| is_ct(marked)) {
        // `CT_4h` is a time, whatever `CT` is.
        if marked.number.suffix_unit(false).is_none() {
            (marked.marker, marked.unit) = (Marker::Nothing, None);
        }
    }
    if have_other_marks(&plain) || run_beside_others(&plain) { plain } else { headers }
}

/// In `CT1_CT0` beside `KO1_CT0`, the time is the one with a value that the other groups have too.
fn demote_doubles(headers: &mut [Header]) {
    let of_ct = |header: &'_ Header| {
        (0..header.numbers.len()).filter(|&at| is_ct(&header.numbers[at])).collect::<Vec<_>>()
    };
    let nth = |count: usize, n: usize| {
        values(headers.iter().filter(|it| of_ct(it).len() == count).map(|it| &it.numbers[of_ct(it)[n]]))
    };
    let (single, first) = (nth(1, 0), nth(2, 0));
    let name = usize::from(!single.is_empty() && first == single);
    for header in headers.iter_mut().filter(|header| of_ct(header).len() == 2) {
        let at = of_ct(header)[name];
        let marked = &mut header.numbers[at];
        (marked.marker, marked.unit, marked.number.prefix) = (Marker::Nothing, None, "control".into());
    }
}

fn is_ct(marked: &Marked) -> bool {
    marked.number.prefix == "ct"
}

fn has_ct(header: &Header) -> bool {
    header.numbers.iter().any(is_ct)
}

fn values<'a>(numbers: impl Iterator<Item = &'a Marked>) -> Vec<f64> {
    distinct(numbers.filter_map(|marked| marked.number.whole.parse().ok()))
}

/// `CT1_ZT0`, `CT2_4h`: the number after `CT` counts, or the other groups do without it.
fn have_other_marks(headers: &[Header]) -> bool {
    let is_time =
        |marked: &&Marked| !is_ct(marked) && marked.marker >= Marker::Word && marked.unit != Some(Unit::Days);
    let has_time = |header: &Header| header.numbers.iter().any(|marked| is_time(&marked));
    let of_controls = || headers.iter().filter(|header| has_ct(header)).flat_map(|header| &header.numbers);
    let counts = values(of_controls().filter(|marked| is_ct(marked)))
        .into_iter()
        .zip(1..)
        .all(|(value, count)| value == f64::from(count));
    headers.iter().filter(|header| has_ct(header)).all(has_time)
        && values(of_controls().filter(is_time)).len() >= FEWEST_TIMES
        && (counts || headers.iter().any(|header| !has_ct(header) && has_time(header)))
}

/// `CT_0 CT_4 …` beside `KO_0 KO_4 …`: nothing marks a time, and both run through the same numbers.
fn run_beside_others(headers: &[Header]) -> bool {
    let is_unmarked =
        headers.iter().flat_map(|header| &header.numbers).all(|marked| marked.marker < Marker::Word);
    let Some(choice) = unmarked_choice(headers).filter(|_| is_unmarked) else { return false };
    let [controls, others] = [true, false].map(|is_control| {
        let numbers =
            chosen(headers, &choice).zip(headers).filter(|(_, header)| has_ct(header) == is_control);
        values(numbers.filter_map(|(marked, _)| marked))
    });
    others.iter().filter(|value| controls.contains(value)).count() >= FEWEST_TIMES
}
