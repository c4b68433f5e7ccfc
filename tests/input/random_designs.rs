//! Random designs, under the many names that labs give their samples: read rightly, or refused.

use std::cell::Cell;

use proptest::prelude::*;
use proptest::sample::select;
use proptest::test_runner::TestRunner;

use crate::made::*;
use crate::properties::seeded;
use crate::support::*;

const GROUPS: [[&str; 3]; 14] = [
    ["WT", "KO", "Het"],
    ["CT", "HFD", "TRF"],
    ["Ctrl", "Dex", "DexRU"],
    ["-Dox", "+Dox", "Wash"],
    ["flfl", "flfl_Cre", "Cre"],
    ["A", "B", "C"],
    ["G1", "G2", "G3"],
    ["Col0", "Col4", "Ler"],
    ["18C", "25C", "29C"],
    ["LD", "DD", "LL"],
    ["Cry1KO", "Cry2KO", "WT"],
    ["sh1", "sh2", "sh3"],
    ["SPC", "SPT", "SPX"],
    ["M", "F", "OVX"],
];
const TIME_SPELLINGS: [&str; 8] = ["ZT@", "CT@", "zt@", "@h", "@hr", "T@", "t@h", "@"];
/// `#` counts within a time, `%` through the whole table, and `&` is a letter.
const REPLICATE_SPELLINGS: [&str; 9] = ["#", "rep#", "R#", "m#", "&", "S%", "mouse%", "%", ""];
/// `g` is the group, `t` the time, `r` the replicate and `_` the joint.
const ORDERS: [&str; 8] = ["g_t_r", "t_g_r", "g_r_t", "r_g_t", "t_r_g", "gr_t", "t_gr", "grt"];
const DRESSINGS: [&str; 5] = ["*", "*", "Liver_*", "*.bam", "*_TPM"];

fn designs() -> impl Strategy<Value = Vec<Made>> {
    let sizes =
        (1..=3_usize, 1..=4_usize, select(vec![(0, 4, 6), (2, 4, 6), (0, 3, 8), (18, 4, 12), (1, 6, 4)]));
    let style = (
        select(&GROUPS[..]),
        select(&TIME_SPELLINGS[..]),
        select(&REPLICATE_SPELLINGS[..]),
        select(&ORDERS[..]),
        select(&["_", "-", ".", " "][..]),
        select(&DRESSINGS[..]),
    );
    (sizes, style).prop_map(
        |(
            (groups, replicates, (start, step, times)),
            (names, time_spelling, replicate_spelling, order, joint, dressing),
        )| {
            let cells = (0..groups).flat_map(|group| {
                (0..times).flat_map(move |at| (0..replicates).map(move |it| (group, start + at * step, it)))
            });
            let sample = |(count, (group, time, replicate)): (usize, (usize, i32, usize))| {
                let piece = |code: char| match code {
                    'g' if groups > 1 => names[group].to_owned(),
                    't' => time_spelling.replace('@', &time.to_string()),
                    'r' => (replicate_spelling
                        .replace('#', &(replicate + 1).to_string())
                        .replace('%', &(count + 1).to_string()))
                    .replace('&', &"ABCD"[replicate..][..1]),
                    _ => String::new(),
                };
                // Nobody writes two numbers with nothing between them.
                let touch = |mut text: String, next: String| {
                    let is_digit = |c: char| c.is_ascii_digit();
                    text += if text.ends_with(is_digit) && next.starts_with(is_digit) { "_" } else { "" };
                    text + &next
                };
                let words = order.split('_').map(|word| word.chars().map(piece).fold(String::new(), touch));
                let name = words.filter(|word| !word.is_empty()).collect::<Vec<_>>().join(joint);
                Made { header: dressing.replace('*', &name), time: time.into(), group }
            };
            cells.enumerate().map(sample).collect()
        },
    )
}

#[test]
fn a_design_is_right_or_refused() {
    const CASES: u32 = 300;
    let right = Cell::new(0);
    let holds = |samples: Vec<Made>| {
        let folder = Folder::new().with("a.csv", table(&samples));
        let is_accepted = |outcome: &Outcome| outcome.status != Some(2);
        let flag = if samples.iter().any(|it| it.group > 0) { "--diff" } else { "" };
        let design = folder.run(&format!("check a.csv --period 24 --design {flag}"));
        let is_right = design.is_design_of(&samples);
        right.set(right.get() + u32::from(is_right));
        prop_assert!(
            is_right || !is_accepted(&folder.run(&format!("check a.csv --period 24 {flag}"))),
            "{}",
            design.out
        );
        prop_assert!(
            flag.is_empty() || !is_accepted(&folder.run("check a.csv --period 24")),
            "conditions are pooled in silence"
        );
        Ok(())
    };
    TestRunner::new(seeded(CASES)).run(&designs(), holds).unwrap();
    assert!(
        3 * right.get() > 2 * CASES,
        "refusing is no way to be right: {} of {CASES} are read",
        right.get()
    );
}
