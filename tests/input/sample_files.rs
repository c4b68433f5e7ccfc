//! A file for each sample.

use crate::support::*;

/// Counts whose log2(x + 1) are whole, and those logarithms.
const COUNTS: [u32; 6] = [15, 63, 255, 127, 31, 7];
const LOGS: [f64; 6] = [4.0, 6.0, 8.0, 7.0, 5.0, 3.0];

/// A file for each time. In `path`, `@` is the time; in `text`, it is Dbp's count, and `~` is a number that varies.
fn files(path: &str, text: &str) -> Folder {
    (0..6).fold(Folder::new(), |folder, sample| {
        let text = text.replace('@', &COUNTS[sample].to_string()).replace('~', &(20 + sample).to_string());
        let path = path.replace('@', &TIMES[sample].to_string());
        if path.ends_with(".gz") {
            folder.with(&path, gzip(text.as_bytes()))
        } else {
            folder.with(&path, text)
        }
    })
}

const SALMON: &str =
    "Name\tLength\tEffectiveLength\tTPM\tNumReads\nDbp\t900\t750.5\t~\t@.000\nActb\t800\t650.5\t5.5\t~.25\n";
const STAR: &str =
    "N_unmapped\t9\t9\t9\nN_multimapping\t8\t8\t8\nN_noFeature\t7\t900\t7\nN_ambiguous\t~\t1\t1\n";

#[test]
fn each_programs_counts_are_read() {
    for (path, text, column) in [
        ("q/ZT@_quant/quant.sf", SALMON.into(), "NumReads"),
        ("q/ZT@/abundance.tsv", "target_id\tlength\teff_length\test_counts\ttpm\nDbp\t9\t7\t@\t~\nActb\t9\t7\t~.5\t1\n".into(), "est_counts"),
        ("q/ZT@.genes.results", "gene_id\ttranscript_id(s)\tlength\teffective_length\texpected_count\tTPM\tFPKM\nDbp\ta,b\t9\t7\t@.00\t~\t1\nActb\tc\t9\t7\t~.5\t1\t1\n".into(), "expected_count"),
        ("q/ZT@.txt", "# Program:featureCounts\nGeneid\tChr\tStart\tEnd\tStrand\tLength\tx.bam\nDbp\t7\t1\t9\t+\t9\t@\nActb\t5\t1\t9\t-\t9\t~\n".into(), "x.bam"),
        ("q/GSM10@_ZT@.txt.gz", "Dbp\t@\nActb\t~\n__no_feature\t~\n".into(), "2"),
        ("q/ZT@ReadsPerGene.out.tab", format!("{STAR}Dbp\t1\t0\t@\nActb\t~\t1\t~\n"), "reverse"),
        ("q/ZT@_ReadsPerGene.out.tab", format!("{STAR}Dbp\t1\t@\t0\nActb\t~\t~\t1\n"), "forward"),
        ("q/ZT@/ReadsPerGene.out.tab", format!("{STAR}Dbp\t@\t5\t6\nActb\t~\t11\t10\n"), "unstranded"),
    ] {
        let folder = files(path, &text).with("q/README.md", "Liver, 2020\n");
        let outcome = folder.run("check q --period 24 --table");
        outcome.has("q", "Dbp", &TIMES, &LOGS).says(&format!("column \"{column}\"")).is_calm();
        assert_eq!(outcome.names(), ["q/Actb", "q/Dbp"]);
        let list = TIMES.map(|time| path.replace('@', &time.to_string())).join(" ");
        assert_eq!(folder.run(&format!("check {list} --period 24 --table")).out, outcome.out);
    }
}

#[test]
fn a_sheet_or_a_key_settles_the_rest() {
    let sheet = format!("run,ZT\n{}", TIMES.map(|time| format!("SRR{time},{time}\n")).concat());
    let folder = files("q/SRR@_quant/quant.sf", SALMON).with("q/sheet.csv", sheet);
    folder.run("check q --period 24").refuses(&["no times", "--samples"]);
    folder.run("check q --period 24 --table --times 0:20:4").has("q", "Dbp", &TIMES, &LOGS);
    let tpm = [20.0, 21.0, 22.0, 23.0, 24.0, 25.0].map(f64::log2);
    folder
        .run("check q --period 24 --table --samples q/sheet.csv --value-column TPM")
        .has("q", "Dbp", &TIMES, &tpm);
    folder.run("init q/ --samples q/sheet.csv -o s.toml").is_calm();
    folder.run("check s.toml --table").has("q", "Dbp", &TIMES, &LOGS);
    folder.run("check q/SRR0_quant/quant.sf --period 24").refuses(&["holds one sample"]);
}

#[test]
fn aliases_sum_transcripts_before_low_counts_go() {
    let text = "Name\tLength\tEffectiveLength\tTPM\tNumReads\nENST000001.2|x|\t9\t7\t1\t@\nENST000002.1|x|\t9\t7\t1\t1\n";
    let folder = files("q/ZT@/quant.sf", text)
        .with("genes.csv", "gene_id,transcript_id\nDbp,ENST000001\nDbp,ENST000002\n");
    let sums = COUNTS.map(|count| f64::from(count + 2).log2());
    folder
        .run("check q --period 24 --table --aliases genes.csv")
        .has("q", "Dbp", &TIMES, &sums)
        .says("summed");
}

#[test]
fn files_that_disagree_are_named() {
    let check = |path: &str, text: &str| {
        files("q/ZT@/quant.sf", SALMON).with(path, text).run("check q --period 24 --table")
    };
    let header = SALMON.lines().next().unwrap();
    let reordered = format!("{header}\nActb\t1\t1\t1\t9\nDbp\t1\t1\t1\t255\n");
    check("q/ZT8/quant.sf", &reordered).has("q", "Dbp", &TIMES, &LOGS).is_calm();
    check("q/ZT8/quant.sf", &reordered.replace("Actb", "Per2")).warns("\"Actb\", \"Per2\"");
    check("q/ZT8/quant.sf", &reordered.replace('b', "")).refuses(&["ZT8", "same annotation"]);
    check("q/ZT8/quant.sf", &format!("{reordered}Per2\t1")).refuses(&["ZT8", "line 4", "cut short"]);
    check("q/ZT8/quant.sf", "").refuses(&["ZT8", "empty or damaged"]);
    check("q/ZT24/logs/salmon.log", "failed").warns("\"ZT24\"");
}

#[test]
fn programs_without_counts_give_their_linear_measure() {
    for (path, text) in [
        (
            "q/ZT@.tab",
            "Gene ID\tReference\tStart\tCoverage\tFPKM\tTPM\nDbp\t7\t1\t~\t~\t@\nActb\t5\t1\t1\t1\t~\n",
        ),
        (
            "q/ZT@/genes.fpkm_tracking",
            "tracking_id\tFPKM\tFPKM_conf_lo\tFPKM_status\nDbp\t@\t1\tOK\nActb\t~\t1\tOK\n",
        ),
    ] {
        let logs = COUNTS.map(|count| f64::from(count).log2());
        files(path, text).run("check q --period 24 --table").has("q", "Dbp", &TIMES, &logs).is_calm();
    }
}

#[test]
fn htseq_may_name_each_genes_chromosome() {
    let folder = files("q/ZT@.txt", "Dbp\tsymbol\t7\t@\nActb\tsymbol\t5\t~\n__no_feature\t\t\t~\n");
    folder.run("check q --period 24 --table").has("q", "Dbp", &TIMES, &LOGS).is_calm();
}

#[test]
fn stringtie_lists_a_gene_for_each_locus() {
    let text = "Gene ID\tCoverage\tFPKM\tTPM\nDbp\t1\t1\t@\nActb\t1\t1\t~\nDbp\t1\t1\t1\n";
    let folder = files("q/ZT@.tab", text)
        .with("q/ZT4.tab", "Gene ID\tCoverage\tFPKM\tTPM\nActb\t1\t1\t9\nDbp\t1\t1\t1\nDbp\t1\t1\t63\n");
    folder.run("check q --period 24 --table").has("q", "Dbp", &TIMES, &LOGS).is_calm();
}

#[test]
fn a_switch_of_isoforms_is_no_rhythm() {
    // Of 100 molecules of each gene, a share of the first's is long. A molecule gives a read for each 100 bases.
    let long = [10.0, 30.0, 90.0, 70.0, 50.0, 50.0];
    let quant = |long: f64| {
        let rows = [("T1", 4000.0, long), ("T2", 800.0, 100.0 - long), ("T3", 1000.0, 100.0)];
        let rows = rows.map(|(name, length, molecules)| {
            format!("{name}\t{length}\t{length}\t1\t{}\n", molecules * length / 100.0)
        });
        format!("Name\tLength\tEffectiveLength\tTPM\tNumReads\n{}", rows.concat())
    };
    let folder = (TIMES.iter().zip(long)).fold(Folder::new(), |folder, (time, long)| {
        folder.with(&format!("q/ZT{time}/quant.sf"), quant(long))
    });
    let folder = folder.with("genes.csv", "transcript,gene\nT1,Dbp\nT2,Dbp\nT3,Actb\n");
    let reads = long.map(|long| 40.0 * long + 8.0 * (100.0 - long));
    // The mean length is 2,400 bases, so the first gene has 2,400 of every 3,400 reads.
    let levelled = reads.map(|reads: f64| ((reads + 1000.0) * 2400.0 / 3400.0 + 1.0).log2());
    let check = |flag: &str| folder.run(&format!("check q --period 24 --table --aliases genes.csv {flag}"));
    check("").has("q", "Dbp", &TIMES, &levelled).says("--isoform-lengths");
    check("--isoform-lengths false").has("q", "Dbp", &TIMES, &reads.map(|reads| (reads + 1.0).log2()));
}
