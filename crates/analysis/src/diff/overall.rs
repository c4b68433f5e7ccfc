//! All conditions at once: whether a gene's rhythm differs among them, and which of them share it.

use cophase_core::model::{Settings, q_values};
use rayon::prelude::*;
use statrs::distribution::{ChiSquared, ContinuousCDF};

use super::aligned::Aligned;
use super::estimates::GeneEstimate;
use super::factorial;
use super::pair::{Class, Difference};
use super::rhythm::{LEAST_P_VALUE, Rhythm};
use super::views::{ADJUSTED, PLAIN, joined_p_value};

const LETTERS: &[u8] = b"ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz";
const FLAT: char = '-';
const UNCLEAR: char = '?';
/// A condition is placed in a pattern when one place has at least this probability.
const LEAST_PROBABILITY: f64 = 0.8;
/// The spread of rhythms that count as one, or of what is left of a lost one, as a share of the amplitude. It keeps
/// nearly all within the limits that define `same` and `loss`.
const SAME_SPREAD: f64 = 0.2;
const LOST_SPREAD: f64 = 0.12;

/// A gene over all conditions.
#[derive(Clone, Debug, PartialEq)]
pub struct GeneVerdict {
    pub differs: bool,
    /// NaN for a gene that fewer than two conditions have.
    pub q_value: f64,
    /// A character for each condition: a letter for each rhythm, `-` for none and `?` for unclear.
    pub pattern: String,
}

/// Each list holds all of the study's genes. `differences` has one for each condition after the reference, and
/// `by_name` orders the conditions in a way that does not depend on the reference.
pub fn verdicts(
    aligned @ Aligned { estimates, .. }: &Aligned,
    differences: &[&[Option<Difference>]],
    by_name: &[usize],
    settings: &Settings,
) -> Vec<GeneVerdict> {
    let genes = estimates[0].len();
    let verdict = |q_value: f64, pattern| GeneVerdict { differs: q_value < settings.fdr, q_value, pattern };
    if let [differences] = differences {
        let of_two = |(gene, difference): (usize, &Option<Difference>)| {
            let periodic = [0, 1].map(|side| estimates[side][gene].is_some_and(|it| it.periodic));
            let class = difference.as_ref().map_or(Class::Unclear, |it| it.class);
            verdict(
                difference.as_ref().map_or(f64::NAN, |it| it.q_value),
                pattern_of_two(class, periodic).into(),
            )
        };
        return differences.iter().enumerate().map(of_two).collect();
    }
    let test = |gene: usize| {
        if !aligned.pairing.is_empty() && settings.min_amplitude == 0.0 {
            return Some((gene, factorial::heterogeneity(aligned, gene)?));
        }
        let present: Vec<_> = by_name.iter().filter_map(|&condition| estimates[condition][gene]).collect();
        let view =
            |view: usize| heterogeneity(present.iter().map(|it| it.views[view]), settings.min_amplitude);
        Some((gene, joined_p_value([view(ADJUSTED)?, view(PLAIN)?])))
    };
    let (tested, p_values): (Vec<usize>, Vec<f64>) = (0..genes).into_par_iter().filter_map(test).unzip();
    let mut q = vec![f64::NAN; genes];
    tested.into_iter().zip(q_values(&p_values)).for_each(|(gene, q_value)| q[gene] = q_value);
    let of_many = |gene: usize| {
        let estimates: Vec<_> = estimates.iter().map(|condition| condition[gene]).collect();
        let classes: Vec<_> =
            differences.iter().map(|it| it[gene].as_ref().map_or(Class::Unclear, |it| it.class)).collect();
        verdict(q[gene], pattern_of_many(&estimates, &classes, q[gene] < settings.fdr))
    };
    (0..genes).into_par_iter().map(of_many).collect()
}

/// The P value of "all these rhythms are one". Each is set against the pool of those before it. Those contrasts are
/// independent, and Fisher's method joins them; with known variances, the sum is Cochran's Q.
fn heterogeneity(mut rhythms: impl ExactSizeIterator<Item = Rhythm>, min_amplitude: f64) -> Option<f64> {
    let (mut pool, mut statistic) = (rhythms.next()?, 0.0);
    let chi_square = ChiSquared::new(2.0 * rhythms.len() as f64).ok()?;
    for rhythm in rhythms {
        statistic -= 2.0 * rhythm.less(pool).p_value(min_amplitude).clamp(LEAST_P_VALUE, 1.0).ln();
        pool = pool.pooled(rhythm);
    }
    Some(chi_square.sf(statistic))
}

fn pattern_of_two(class: Class, periodic: [bool; 2]) -> &'static str {
    match (class, periodic) {
        (Class::None, _) => "--",
        (Class::Same, _) => "AA",
        (Class::Gain, [false, _]) => "-A",
        (Class::Loss, [_, false]) => "A-",
        // What is left of a lost rhythm may still be one.
        (Class::Change | Class::Gain | Class::Loss, _) => "AB",
        (Class::Unclear, [true, false]) => "A?",
        (Class::Unclear, [false, true]) => "?A",
        (Class::Unclear, _) => "??",
    }
}

/// Groups greedily, from the clearest rhythm down, so the cost grows with conditions × groups and not with the
/// ways to group. `classes` are those of the conditions after the reference.
fn pattern_of_many(estimates: &[Option<GeneEstimate>], classes: &[Class], differs: bool) -> String {
    let present = || estimates.iter().enumerate().filter_map(|(condition, it)| Some((condition, (*it)?)));
    let strength = |view: usize| {
        present().map(|(_, it)| -it.views[view].p_value(0.0).max(LEAST_P_VALUE).ln()).sum::<f64>()
    };
    let view = if strength(PLAIN) > strength(ADJUSTED) { PLAIN } else { ADJUSTED };
    let mut order: Vec<_> =
        present().map(|(condition, it)| (condition, it.views[view], it.periodic)).collect();
    order.sort_by(|a, b| b.2.cmp(&a.2).then(b.1.distance().total_cmp(&a.1.distance())));

    let mut places = vec![Place::Unclear; estimates.len()];
    if order.first().is_some_and(|first| first.2) || classes.contains(&Class::Same) {
        let mut groups = vec![order[0].1];
        places[order[0].0] = Place::Group(0);
        for &(condition, rhythm, periodic) in &order[1..] {
            places[condition] = match likeliest_place(rhythm, &groups) {
                Place::Group(group) if group < groups.len() => {
                    groups[group] = groups[group].pooled(rhythm);
                    Place::Group(group)
                }
                Place::Group(_) | Place::Flat if differs && periodic => {
                    groups.push(rhythm);
                    Place::Group(groups.len() - 1)
                }
                Place::Flat if differs => Place::Flat,
                _ => Place::Unclear,
            };
        }
    } else {
        for condition in (1..estimates.len()).filter(|condition| classes[condition - 1] == Class::None) {
            (places[0], places[condition]) = (Place::Flat, Place::Flat);
        }
    }
    // A pair's class rests on more than this grouping does, so it has the last word.
    for (condition, &class) in (1..).zip(classes) {
        let is_in_both = matches!(class, Class::Same | Class::Change);
        for side in [0, condition] {
            if is_in_both && places[side] == Place::Flat {
                places[side] = Place::Unclear;
            }
        }
        let are_one = places[0] == places[condition];
        let is_ruled_out = if are_one { Class::DIFFERENT.contains(&class) } else { class == Class::Same };
        if is_ruled_out && places[0] != Place::Unclear {
            places[condition] = Place::Unclear;
        }
    }
    spelled(&places)
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum Place {
    Group(usize),
    Flat,
    Unclear,
}

/// Weighs three things that are equally probable beforehand: the rhythm is that of one of the groups, it is lost,
/// or it is another, of about the first group's size. That is the group after the last.
fn likeliest_place(rhythm: Rhythm, groups: &[Rhythm]) -> Place {
    let log_density = |mut error: Rhythm, spread: f64| {
        error.covariance.variance += spread * spread;
        -error.covariance.typical().ln() - (0.5 * error.df + 1.0) * (error.distance() / error.df).ln_1p()
    };
    let of_group = |(index, &group): (usize, &Rhythm)| {
        let spread = SAME_SPREAD * group.arrow.norm().max(rhythm.arrow.norm());
        (Place::Group(index), log_density(rhythm.less(group), spread) - (groups.len() as f64).ln())
    };
    let size = groups[0].arrow.norm();
    let others = [
        (Place::Flat, log_density(rhythm, LOST_SPREAD * size)),
        (Place::Group(groups.len()), log_density(rhythm, std::f64::consts::FRAC_1_SQRT_2 * size)),
    ];
    let places: Vec<(Place, f64)> = groups.iter().enumerate().map(of_group).chain(others).collect();
    let (place, best) = places.iter().copied().max_by(|a, b| a.1.total_cmp(&b.1)).unwrap_or(others[0]);
    let total: f64 = places.iter().map(|(_, log_density)| (log_density - best).exp()).sum();
    if 1.0 / total >= LEAST_PROBABILITY { place } else { Place::Unclear }
}

/// Letters are given from left to right.
fn spelled(places: &[Place]) -> String {
    let mut seen = Vec::new();
    let spell = |place: &Place| match *place {
        Place::Flat => FLAT,
        Place::Unclear => UNCLEAR,
        Place::Group(group) => {
            let letter = seen.iter().position(|&known| known == group).unwrap_or(seen.len());
            seen.extend((letter == seen.len()).then_some(group));
            LETTERS.get(letter).map_or(UNCLEAR, |&letter| letter.into())
        }
    };
    places.iter().map(spell).collect()
}
