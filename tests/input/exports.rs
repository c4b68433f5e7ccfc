//! What instruments and programs export, and what each value is taken against.

use crate::support::*;

const LOGS: [f64; 6] = [20.0, 21.0, 22.5, 21.5, 19.0, 18.0];

/// A cell for each time, in which `@` is the time, `#` its number, and `$` two to the power of its value plus `more`.
fn cells(cell: &str, more: f64) -> String {
    let filled = |((time, log), number): ((&f64, f64), u32)| {
        cell.replace('@', &time.to_string())
            .replace('#', &number.to_string())
            .replace('$', &format!("{:.1}", (log + more).exp2()))
    };
    TIMES.iter().zip(LOGS).zip(1..).map(filled).collect()
}

fn has_rows(table: String, names: &[&str]) {
    let outcome = describe(table, "--table");
    assert_eq!(outcome.names(), names.iter().map(|name| format!("a/{name}")).collect::<Vec<_>>());
    names.iter().for_each(|name| _ = outcome.has("a", name, &TIMES, &LOGS).is_calm());
}

#[test]
fn rows_that_measure_different_things_stay_apart() {
    let table = |header: &str, sample: &str, rows: [&str; 2]| {
        format!(
            "{header}{}\n{}{}\n{}{}\n",
            cells(sample, 0.0),
            rows[0],
            cells("\t$", 0.0),
            rows[1],
            cells("\t$", 1.0)
        )
    };
    has_rows(
        table(
            "Sequence\tModifications\tPotential contaminant",
            "\tIntensity ZT@",
            ["AK\tNone\t", "AK\tOx\t"],
        ),
        &["AK_None", "AK_Ox"],
    );
    has_rows(
        table("PG.ProteinGroups\tPEP.GroupingKey", "\t[#] ZT@.raw.PEP.Quantity", ["P1\tAK", "P1\tCK"]),
        &["AK", "CK"],
    );
    has_rows(
        table("PTM.CollapseKey\tPTM.ProteinId", "\t[#] ZT@.raw.PTM.Quantity", ["P1_S2\tP1", "P1_S9\tP1"]),
        &["P1_S2", "P1_S9"],
    );
    has_rows(
        table(
            "Index\tNumberPSM\tMaxPepProb\tReferenceIntensity",
            "\tZT@",
            ["A\t4\t1\t22.5", "B\t7\t1\t21.5"],
        ),
        &["A", "B"],
    );
    has_rows(table("protein\tpeptide", "\tZT@", ["P1\tAK", "P1\tCK"]), &["P1_AK", "P1_CK"]);
}

#[test]
fn proteome_discoverer_gives_its_normalised_abundances() {
    for [ratio, normalised, raw] in [
        [
            "\tAbundance Ratio: (ZT@) / (ZT0)",
            "\tAbundances (Normalized): F#: Sample, ZT@",
            "\tAbundance: F#: Sample, ZT@",
        ],
        ["\tAbundance Ratio ZT@ ZT0", "\tAbundances Normalized F# Sample ZT@", "\tAbundance F# Sample ZT@"],
    ] {
        let header = [ratio, normalised, raw].map(|it| cells(it, 0.0)).concat();
        let row = |name: &str, more| {
            format!(
                "Master Protein\t{name}{}\n",
                ["\t0.#", "\t$", "\t#000"].map(|it| cells(it, more)).concat()
            )
        };
        has_rows(format!("Master\tAccession{header}\n{}{}", row("P1", 0.0), row("P2", 1.0)), &["P1", "P2"]);
    }
}

#[test]
fn ms_dial_describes_its_samples_above_the_header() {
    let above =
        format!("\t\tClass{}\tQC\n\t\tFile type{}\tQC\n", cells("\tZT@", 0.0), cells("\tSample", 0.0));
    let row = |id: u32| format!("{id}\tUnknown\t180.06{}\t5000\n", cells("\t$", id.into()));
    let header = format!("Alignment ID\tMetabolite name\tAverage Mz{}\tpool\n", cells("\tlib#x", 0.0));
    has_rows(above + &header + &row(0) + &row(1), &["0_Unknown", "1_Unknown"]);
}

#[test]
fn a_long_report_has_one_value_for_each_protein_and_run() {
    for header in [
        "Run,Protein.Group,PG.Quantity,Precursor.Id",
        "R.FileName,PG.ProteinGroups,PG.Quantity,EG.PrecursorId",
        "sample,protein,value,peptide",
    ] {
        let rows = [("P1", 0.0, "AK"), ("P1", 0.0, "CK"), ("P2", 1.0, "DK")]
            .map(|(name, more, part)| cells(&format!("ZT@,{name},$,{part}\n"), more));
        has_rows(format!("{header}\n{}", rows.concat()), &["P1", "P2"]);
    }
    let rows = [("P1", 0.0, "AK"), ("P1", 1.0, "CK"), ("P2", 1.0, "DK"), ("P2", 2.0, "EK")]
        .map(|(name, more, part)| cells(&format!("ZT@,{name},$,{part}\n"), more));
    describe(format!("sample,protein,value,peptide\n{}", rows.concat()), "")
        .refuses(&["--gene-column \"peptide\""]);
}

#[test]
fn olink_names_its_proteins_by_assay() {
    let rows = |name: &str| {
        TIMES
            .iter()
            .zip(LOGS)
            .map(|(time, log)| format!("ZT{time},{},SAMPLE,{name},0.5,{log}\n", time + 1.0))
            .collect::<String>()
    };
    has_rows(
        format!(
            "SampleID,Index,SampleType,Assay,LOD,NPX\n{}{}blank,40,NEGATIVE_CONTROL,IL6,0.5,1\n",
            rows("IL6"),
            rows("TNF")
        ),
        &["IL6", "TNF"],
    );
}

#[test]
fn prism_has_each_label_over_its_replicates() {
    let table = format!(
        "ZT\tWT\t\tKO\t\n{}",
        TIMES
            .iter()
            .zip(LOGS)
            .map(|(time, log)| format!("{time}\t{log}\t{}\t{}\t{}\n", log + 1.0, -log, 1.0 - log))
            .collect::<String>()
    );
    let (times, values) = (TIMES.repeat(2), [LOGS, LOGS.map(|log| log + 1.0)].concat());
    read(&table, "").has("a", "WT", &times, &values);
    read(&table, "--diff").has("WT", "a", &times, &values);
}

#[test]
fn cycles_and_few_counts_are_taken_against_reference_genes() {
    let amounts = [0.0, 2.0, 1.0, 3.0, 0.0, 1.0];
    let table = |references: [&str; 2], value: fn(f64) -> f64| {
        let row = |name: &str, logs: [f64; 6]| {
            format!(
                "{name}{}\n",
                logs.iter().zip(amounts).map(|(log, it)| format!(",{}", value(log + it))).collect::<String>()
            )
        };
        format!(
            "gene,0,4,8,12,16,20\n{}{}{}",
            row("Per2", LOGS),
            row(references[0], [23.0; 6]),
            row(references[1], [24.0; 6])
        )
    };
    let [cycles, counts]: [fn(f64) -> f64; 2] = [|log| 45.0 - log, |log| log.exp2().round()];
    for (scale, value) in [("ct", cycles), ("counts", counts)] {
        let known = read(table(["GAPDH", "Actb"], value), &format!("--values {scale}"));
        assert_eq!(known.has("a", "Per2", &TIMES, &LOGS).names(), ["a/Per2"]);
        let folder = Folder::new().with("a.csv", table(["x", "y"], value));
        folder.run(&format!("run a.csv --period 24 --values {scale} -o out")).refuses(&["--reference-genes"]);
        let check = |genes: &str| {
            folder.run(&format!("check a.csv --table --period 24 --values {scale} --reference-genes {genes}"))
        };
        check("x,y").has("a", "Per2", &TIMES, &LOGS);
        check("none").has("a", "x", &TIMES, &amounts);
        check("z").refuses(&["\"z\""]);
    }
}

#[test]
fn counts_are_freed_of_depth_from_thirty_rows_and_traces_never() {
    let table = |stem: &str, rows: u32| {
        let row = |gene: u32| {
            format!(
                "{stem}{gene}{}\n",
                TIMES.map(|time| format!(",{}", f64::from(100 + gene) * (1.0 + time))).concat()
            )
        };
        format!("gene,0,4,8,12,16,20\n{}Dbp,50,600,300,900,100,70\n", (1..rows).map(row).collect::<String>())
    };
    describe(table("g", 30), "").says("counts, normalised");
    describe(table("g", 29), "").warns("reference");
    describe(table("ROI ", 600), "").says("linear, not normalised");
}

#[test]
fn a_small_panel_stops_for_its_scale_unless_a_header_shows_it() {
    Folder::new()
        .with("a.csv", csv())
        .run("run a.csv --period 24 -o out")
        .refuses(&["so few rows", "--values"]);
    describe(csv().replacen("gene", "gene (log10)", 1), "").says("log10, not normalised");
}

#[test]
fn a_gene_is_known_by_either_part_of_a_joined_name() {
    for name in [
        "ENSMUSG00000059824|Dbp",
        "ENSMUSG00000059824.4_Dbp",
        "Dbp|ENSMUSG00000059824",
        "ENSMUSG00000059824.12_3",
    ] {
        let folder = Folder::new().with("a.csv", csv().replace("Dbp", name));
        folder.run("run a.csv --period 24 --values log2 --no-report -o out").says("Genes:");
        let parts = ["ENSMUSG00000059824", "Dbp"].into_iter().filter(|part| name.contains(part));
        parts.for_each(|part| _ = folder.run(&format!("plot out {part} -o gene.svg")).says("gene.svg"));
    }
}
