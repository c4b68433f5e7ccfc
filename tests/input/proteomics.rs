//! Intensities, and the tables of proteomics programs.

use crate::support::*;

const LOGS: [f64; 6] = [24.0, 25.0, f64::NAN, 23.0, 22.0, 23.0];

/// `columns` head the samples, with `@` for the time. The first holds the intensities, and any others numbers.
fn table(front: &str, columns: &[&str], rows: &[&str]) -> String {
    let headers = columns
        .iter()
        .flat_map(|column| TIMES.map(|time| format!("\t{}", column.replace('@', &time.to_string()))));
    let intensities = LOGS.map(|log| format!("\t{}", if log.is_nan() { 0.0 } else { log.exp2() })).concat();
    let others = "\t1\t2\t3\t4\t5\t6".repeat(columns.len() - 1);
    // A last row with no zero, so that every sample has a value.
    let complete = rows[0].replace("P1", "P9") + &intensities.replace("\t0", "\t1000000");
    format!(
        "{front}{}\n{}{complete}{others}\n",
        headers.collect::<String>(),
        rows.iter().map(|row| format!("{row}{intensities}{others}\n")).collect::<String>()
    )
}

#[test]
fn each_programs_best_measure_is_read() {
    let max_quant = table(
        "Protein IDs\tGene names\tPeptides\tIntensity\tReverse\tPotential contaminant",
        &["LFQ intensity ZT@", "Intensity ZT@", "Peptides ZT@", "MS/MS count ZT@"],
        &["P1\tDbp\t3\t9\t\t", "P2\t\t3\t9\t+\t", "P3;CON__P3\tKrt1\t3\t9\t\t+"],
    );
    let sites = table(
        "Proteins\tPositions within proteins\tProtein\tAmino acid\tPosition\tIntensity\tIntensity___1",
        &["Intensity ZT@", "Intensity ZT@___1", "Localization prob ZT@"],
        &["P1;P7\t10;12\tP1\tS\t10\t9\t9", "REV__P2\t3\tREV__P2\tT\t3\t9\t9"],
    );
    let dia_nn = table(
        "Protein.Group\tGenes\tN.Sequences",
        &["D:\\24h_study\\20230512_ZT@.raw"],
        &["P1\tDbp\t4", "Cont_P2\tKrt1\t2"],
    );
    let spectronaut = table(
        "PG.Genes\tPG.ProteinGroups",
        &["[1@] liver_ZT@.raw.PG.Quantity", "[1@] liver_ZT@.raw.PG.NrOfPrecursorsIdentified"],
        &["Dbp\tP1"],
    )
    .replace("\t0\t", "\tFiltered\t");
    for (text, name) in [(&max_quant, "P1"), (&sites, "P1_S10"), (&dia_nn, "P1"), (&spectronaut, "P1")] {
        let outcome = describe(text, "--table");
        outcome.has("a", name, &TIMES, &LOGS).is_calm();
        assert_eq!(outcome.names().len(), 2);
    }
    describe(&max_quant, "").says("a contaminant: 1; a decoy: 1");
    let counted = [1.0, 2.0, 3.0, 4.0, 5.0, 6.0];
    describe(&max_quant, "--table --value-column intensity").has("a", "P1", &TIMES, &counted);
    describe(&max_quant, "--value-column area").refuses(&["\"LFQ intensity\", \"Intensity\""]);
}

#[test]
fn each_site_is_a_series_and_marked_proteins_are_none() {
    let dia_nn = table(
        "Protein\tGene.Names\tResidue\tSite",
        &["D:\\runs\\ZT@.raw"],
        &["P1\tDbp\tS\t10", "P1\tDbp\tT\t12"],
    );
    let frag_pipe_sites = table(
        "Index\tProtein\tProtein ID\tBest Localization Probability",
        &["ZT@ MaxLFQ Intensity", "ZT@ Intensity", "ZT@ Localization Probability"],
        &["P1_S10\tsp|P1\tP1\t0.9", "P1_T12\tsp|P1\tP1\t0.9", "P2_S3\tcontam_sp|P2\tP2\t0.9"],
    );
    for text in [dia_nn, frag_pipe_sites] {
        let outcome = describe(text, "--table");
        assert_eq!(
            outcome.has("a", "P1_T12", &TIMES, &LOGS).is_calm().names(),
            ["a/P1_S10", "a/P1_T12", "a/P9_S10"]
        );
    }
    let frag_pipe = table(
        "Protein\tProtein ID\tProtein Probability",
        &["ZT@ Intensity"],
        &["sp|P1\tP1\t1", "contam_sp|P2\tP2\t1", "rev_sp|P3\tP3\t1"],
    );
    describe(frag_pipe, "").says("a contaminant: 1; a decoy: 1");
}

#[test]
fn totals_over_tmt_sets_are_no_samples() {
    let text = table(
        "Protein IDs",
        &["Reporter intensity corrected @ setA", "Reporter intensity corrected @"],
        &["P1"],
    );
    describe(&text, "--times 0:20:4 --table").has("a", "P1", &TIMES, &LOGS).is_calm();
}

#[test]
fn silac_ratios_are_linear_however_small() {
    let headers = TIMES.map(|time| format!("\tRatio H/L normalized ZT{time}")).concat();
    let text = format!("Protein IDs{headers}\nP1\t1\t2\t4\t1\t0.5\t0.25\n");
    describe(text, "--table").has("a", "P1", &TIMES, &[0.0, 1.0, 2.0, 0.0, -1.0, -2.0]).is_calm();
}

#[test]
fn zeros_among_intensities_are_gaps() {
    let plain = table("protein", &["ZT@"], &["P1"]);
    describe(&plain, "--table").has("a", "P1", &TIMES, &LOGS).says("taken as gaps");
    describe(&plain, "--table --missing 0").has("a", "P1", &TIMES, &LOGS).is_calm();
    describe(&plain, "--values linear").says("1 zero among the linear values");
    read("protein,0,4,8,12,16,20\nP1,24.5,25,0,23,22,23\n", "").has(
        "a",
        "P1",
        &TIMES,
        &[24.5, 25.0, f64::NAN, 23.0, 22.0, 23.0],
    );
}

#[test]
fn words_may_mean_a_gap() {
    let gap = [1.5, 3.25, f64::NAN, 6.0, 2.75, 0.5];
    for word in ["Filtered", "Undetermined", "<LOD", "BDL", "N/F"] {
        read(csv().replace("7.5", word), "").has("a", "Dbp", &TIMES, &gap).says(word);
    }
    read(csv().replace("7.5", "lost"), "").refuses(&["\"lost\"", "--missing"]);
    read(csv().replace("7.5", "lost"), "--missing x,Lost").has("a", "Dbp", &TIMES, &gap);
    read(csv().replace("7.5", "-999.0"), "--missing -999").has("a", "Dbp", &TIMES, &gap);
}
