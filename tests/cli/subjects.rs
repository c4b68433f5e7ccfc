//! People who are sampled again and again, within conditions and across them.

use std::collections::HashMap;

use crate::support::{Scratch, assert_same, assert_says, numbers};

const INPUT: &str = "sim/study.toml --by condition";

fn people(layout: &str) -> Scratch {
    let scratch = Scratch::new();
    let study = "--conditions 2 --replicates 8 --genes 1000 --periodic 0.4 --amplitude 0.4";
    scratch.succeed(&format!("simulate --subjects {layout} {study} -o sim"));
    scratch
}

/// The right and the false calls in a column of q values, where `is_real` reads a column of the truth.
fn calls(scratch: &Scratch, [q_value, truth]: [&str; 2], is_real: fn(&str) -> bool) -> [usize; 2] {
    let truth: HashMap<_, _> = scratch
        .column("sim/truth.tsv", "gene")
        .into_iter()
        .zip(scratch.column("sim/truth.tsv", truth))
        .collect();
    let found = |name| scratch.column("out/differences.tsv", name);
    let called: Vec<_> =
        found("gene").into_iter().zip(numbers(found(q_value))).filter(|it| it.1 < 0.05).collect();
    [true, false].map(|real| called.iter().filter(|it| is_real(&truth[&it.0]) == real).count())
}

/// What it said, and the right and the false calls of rhythms and of levels.
fn compare(scratch: &Scratch, input: &str) -> (String, [[usize; 2]; 2]) {
    let said = scratch.succeed(&format!("diff {input} --no-report -o out")).stderr;
    let rhythms = calls(scratch, ["q_value", "change.condition2"], |it| !["same", "none"].contains(&it));
    let levels =
        calls(scratch, ["level_q_value", "level_change.condition2"], |it| it.parse::<f64>().unwrap() != 0.0);
    (said, [rhythms, levels])
}

/// Twice the false discovery rate, and two calls more, leave room for chance.
fn is_honest([right, wrong]: [usize; 2]) -> bool {
    wrong <= (right + wrong) / 10 + 2
}

#[test]
fn what_differs_between_people_is_no_difference_between_their_groups() {
    let scratch = people("within");
    let (said, [rhythms, levels]) = compare(&scratch, INPUT);
    assert_says(&said, &["16 subjects", "lie within conditions"]);
    assert!(rhythms[0] > 50 && is_honest(rhythms) && is_honest(levels), "{rhythms:?} {levels:?}");

    let files = "sim/condition1.tsv sim/condition2.tsv --period 24 --values counts";
    assert_eq!(compare(&scratch, &format!("{files} --adjust replicate")).1, [rhythms, levels]);
    assert_eq!(compare(&scratch, files).1, [rhythms, levels]);
    let [_, as_animals] = compare(&scratch, &format!("{files} --subject none --adjust none")).1;
    assert!(!is_honest(as_animals), "the study should mislead a test of samples: {as_animals:?}");
}

#[test]
fn people_in_both_conditions_are_compared_with_themselves() {
    let scratch = people("across");
    let (said, paired) = compare(&scratch, INPUT);
    assert_says(&said, &["8 subjects", "lie across conditions"]);
    assert!(paired.into_iter().all(is_honest), "{paired:?}");

    let second = scratch.read("sim/condition2.tsv");
    scratch.write("sim/condition2.tsv", second.replace("person1", "person11"));
    assert_says(&compare(&scratch, INPUT).0, &["7 lie across conditions", "2 within one"]);
    scratch.write("sim/condition2.tsv", second.replace("person", "person1"));
    let unpaired = compare(&scratch, INPUT).1;
    assert!(paired[0][0] > unpaired[0][0] && paired[1][0] > unpaired[1][0], "{paired:?} {unpaired:?}");
}

#[test]
fn shards_of_people_merge_to_the_files_of_a_comparison() {
    let scratch = people("across");
    compare(&scratch, INPUT);
    scratch.succeed(&format!("fit {INPUT} -o fit"));
    for number in 1..=2 {
        scratch.succeed(&format!("score sim/study.toml --fit fit --shard {number}/2 -o s{number}"));
    }
    scratch.succeed("merge s1 s2 --no-report -o merged");
    assert_same(&scratch.files("out"), &scratch.files("merged"));
}

#[test]
fn more_people_add_more_power_than_more_samples_of_each() {
    let scratch = people("within");
    scratch.succeed("run sim/condition1.tsv --subject replicate --period 24 --no-report -o out");
    assert_eq!(scratch.column("out/samples.tsv", "subject")[0], "person1");
    let table = scratch.succeed("power --like out --times 0:23:1x4 --times 0:20:4x16").stdout;
    let column = |name| crate::support::column(&table, name);
    assert!(column("samples").iter().all(|samples| samples == "96"));
    let overall: Vec<f64> = numbers(column("power"))
        .into_iter()
        .zip(column("swing"))
        .filter(|it| it.1 == "all")
        .map(|it| it.0)
        .collect();
    assert!(overall[0] + 0.05 < overall[1], "{overall:?}");
}

#[test]
fn numbered_people_beside_one_outcome_are_no_genes() {
    let scratch = Scratch::new();
    let row = |index: u32| {
        let (hour, id) = (4 * (index % 6), 1 + index / 6);
        let wave = (f64::from(hour) * std::f64::consts::TAU / 24.0).cos();
        format!("{hour},{:.3},{id}.0\n", 10.0 + f64::from(id) + wave + 0.1 * f64::from(index * 7 % 5))
    };
    scratch.write("saliva.csv", format!("time,cortisol,id\n{}", (0..36).map(row).collect::<String>()));
    let said = scratch.succeed("run saliva.csv --period 24 --values log2 --no-report -o out");
    assert_says(&said.stderr, &["\"id\" were taken for subjects"]);
    assert_eq!(scratch.column("out/genes.tsv", "gene"), ["cortisol"]);
}
