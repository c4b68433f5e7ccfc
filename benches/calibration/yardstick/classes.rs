//! How well `same`, `none` and the interval of `peak_shift` hold on planted rhythms.

use std::collections::HashMap;
use std::f64::consts::TAU;

use super::course::Course;
use super::methods::{diff, numbers, texts};

const FIGURES: [&str; 5] = [
    "`same` calls that changed",
    "unchanged rhythms called `same`",
    "`none` calls that cycle",
    "flat genes called `none`",
    "`peak_shift` covered",
];

pub fn header() {
    crate::header(&[&["case"][..], &FIGURES].concat());
}

/// For each figure, the genes that it counts, and those that it is a share of.
#[derive(Default)]
pub struct Tally([(u32, u32); FIGURES.len()]);

impl Tally {
    /// `truths` has each gene's amplitude and peak angle in the two courses.
    pub fn add(
        &mut self,
        courses: &[Course],
        truths: impl Iterator<Item = [(f64, f64); 2]>,
    ) -> cophase::Result<()> {
        let truths: HashMap<_, _> = courses[0].genes.iter().zip(truths).collect();
        let table = diff(courses, None)?.differences();
        let [low, high] = ["peak_shift_low", "peak_shift_high"].map(|name| numbers(&table, name));
        for (row, (gene, class)) in texts(&table, "gene").iter().zip(texts(&table, "class")).enumerate() {
            let [before, after] = truths[gene];
            let (is_flat, cycles_in_both) = (before.0 + after.0 == 0.0, before.0 * after.0 > 0.0);
            let shift = (after.1 - before.1) / TAU * 24.0;
            let events = [
                (class == "same", before != after),
                (cycles_in_both && before == after, class == "same"),
                (class == "none", !is_flat),
                (is_flat, class == "none"),
                (
                    cycles_in_both,
                    (shift - low[row]).rem_euclid(24.0) <= (high[row] - low[row]).rem_euclid(24.0),
                ),
            ];
            for ((hits, all), (counts, is_hit)) in self.0.iter_mut().zip(events) {
                (*hits, *all) = (*hits + u32::from(counts && is_hit), *all + u32::from(counts));
            }
        }
        Ok(())
    }

    pub fn print(&self, case: &str) {
        let shares = self.0.map(|(hits, all)| format!("{:.3}", f64::from(hits) / f64::from(all)));
        println!("| {case} | {} |", shares.join(" | "));
    }
}
