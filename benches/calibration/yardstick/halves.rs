//! Two halves of the same wild-type mice, as they are and with one half's clock set five hours late.

use std::error::Error;
use std::path::Path;

use cophase::ClockRule;

use super::course::{Course, Scale};
use super::methods::{Method, diff, numbers};

pub fn table(data: &Path, methods: &[Method]) -> Result<(), Box<dyn Error>> {
    if !methods.contains(&Method::Cophase) {
        return Ok(());
    }
    let mice = Course::read(&data.join("per_knockout/wild_type.tsv.gz"), Scale::Counts)?;
    let (first, second) = mice.split(2, f64::INFINITY);
    crate::header(&["hours added", "clock", "genes", "differ", "shift", "amplitude ratio"]);
    for (hours, clock) in [(0.0, ClockRule::Shared), (5.0, ClockRule::Shared), (5.0, ClockRule::Own)] {
        let late = Course { times: second.times.iter().map(|time| time + hours).collect(), ..second.clone() };
        let results = diff(&[first.clone(), late], Some(clock))?;
        let (differences, conditions) = (results.differences(), results.conditions());
        let differ = numbers(&differences, "q_value").iter().filter(|&&q| q < 0.05).count();
        let [shift, ratio] = ["shift", "amplitude_ratio"].map(|name| {
            let [mean, low, high] =
                ["", "_low", "_high"].map(|end| numbers(&conditions, &format!("{name}{end}"))[1]);
            format!("{mean:.2} ({low:.2} to {high:.2})")
        });
        let clock = format!("{clock:?}").to_lowercase();
        println!("| {hours} | {clock} | {} | {differ} | {shift} | {ratio} |", differences.rows());
    }
    Ok(())
}
