//! Other tools' formats.

use crate::support::{QUICK, Scratch, circadian_table, column, numbers};

#[test]
fn meta2d_is_on_the_scale_and_the_clock_of_the_input() {
    // log2 values of 8 ± 0.5 are, in linear units, about 264 ± 90.
    let log2: fn(f64) -> f64 = |value| value;
    for (values, scale, base, amplitude) in [("log2", log2, 8.0, 0.5), ("linear", f64::exp2, 264.0, 90.0)] {
        let scratch = Scratch::new();
        scratch.write("liver.tsv", circadian_table(&["Dbp, long"], 0.5, scale));
        let flags =
            format!("--period 24 --values {values} --normalise true --trend none {QUICK} --no-report");
        scratch.succeed(&format!("run liver.tsv {flags} -o out"));
        let table = scratch.succeed("export out --format meta2d").stdout;
        let header =
            "CycID,meta2d_pvalue,meta2d_BH.Q,meta2d_period,meta2d_phase,meta2d_Base,meta2d_AMP,meta2d_rAMP\n";
        assert!(table.starts_with(&header.replace(',', "\t")));
        let expected =
            [("period", 24.0, 0.0), ("phase", 6.0, 0.05), ("Base", base, 0.01), ("AMP", amplitude, 0.2)];
        let best = |name: &str| numbers(column(&table, &format!("meta2d_{name}")))[0];
        for (name, truth, share) in expected {
            assert!((best(name) - truth).abs() <= share * truth, "{values}: {name} is {}", best(name));
        }
        assert!((best("rAMP") - best("AMP") / best("Base")).abs() < 1e-5);
        assert_eq!(column(&table, "meta2d_BH.Q"), scratch.column("out/genes.tsv", "q_value"));
        let csv = scratch.succeed("export out --format meta2d-csv").stdout;
        assert!(csv.starts_with(&format!("{header}\"Dbp, long\",")), "{csv}");
    }
}

#[test]
fn rnk_follows_the_rank_and_psea_holds_the_periodic_genes() {
    let scratch = Scratch::analysed();
    let export = |format: &str| {
        format!("gene\tvalue\n{}", scratch.succeed(&format!("export out --format {format}")).stdout)
    };
    let genes = |name: &str| scratch.column("out/genes.tsv", name);

    let rnk = export("rnk");
    assert_eq!(column(&rnk, "gene"), genes("gene"));
    let scores = numbers(column(&rnk, "value"));
    assert!(scores.is_sorted_by(|a, b| a > b));
    assert!((scores[0] - 2.326_348).abs() < 1e-5, "the best of 50 stands at the normal's 99th percentile");

    let psea = export("psea");
    let periodic = |name: &str| {
        let rows = genes(name).into_iter().zip(genes("periodic"));
        rows.filter(|(_, called)| called == "true").map(|(value, _)| value).collect::<Vec<_>>()
    };
    assert!((1..50).contains(&periodic("gene").len()));
    assert_eq!((column(&psea, "gene"), column(&psea, "value")), (periodic("gene"), periodic("peak_time")));
}
