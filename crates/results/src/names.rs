//! The paths within a results folder.

pub const GENES: &str = "genes.tsv";
pub const EXPERIMENTS: &str = "experiments.tsv";
pub const SERIES: &str = "series.tsv";
pub const SAMPLES: &str = "samples.tsv";
pub const SKIPPED: &str = "skipped.tsv";
pub const DRAWS: &str = "draws.tsv";
pub const DIFFERENCES: &str = "differences.tsv";
pub const INTERACTIONS: &str = "interactions.tsv";
pub const RHYTHMS: &str = "rhythms.tsv";
pub const BY_CONDITION: &str = "by_condition.tsv";
pub const WELLS: &str = "wells.tsv";
pub const SUBJECTS: &str = "subjects.tsv";
pub const CONDITIONS: &str = "conditions.tsv";
pub const TIMES: &str = "times.tsv";
pub const CLOCK_GENES: &str = "clock_genes.tsv";
pub const SUMMARY: &str = "summary.json";
pub const WORKBOOK: &str = "results.xlsx";
pub const EVALUATION_TABLE: &str = "evaluation.tsv";
pub const GENE_SETS: &str = "gene_sets.tsv";
pub const REPORT: &str = "report.html";
pub const FIGURES: &str = "figures/";
pub const GENE_FIGURES: &str = "figures/genes/";

pub const STORE: &str = "cophase-store";
pub const LOCK: &str = "cophase-store/lock";
pub const MANIFEST: &str = "cophase-store/manifest.json";
pub const NEXT_MANIFEST: &str = "cophase-store/manifest.next.json";
pub const STAGING: &str = "cophase-store/staging";
pub const ANALYSIS: &str = "cophase-store/analysis.bin";
pub const FIT: &str = "cophase-store/fit.bin";
pub const SHARD: &str = "cophase-store/shard.bin";
pub const COMPARISON: &str = "cophase-store/comparison.bin";
pub const COMPARISON_FIT: &str = "cophase-store/comparison-fit.bin";
pub const COMPARISON_SHARD: &str = "cophase-store/comparison-shard.bin";
pub const TIMING: &str = "cophase-store/times.bin";
pub const EVALUATION: &str = "cophase-store/evaluation.json";
pub const ENRICHMENT: &str = "cophase-store/enrichment.json";
pub const SET_CHANGES: &str = "cophase-store/set-changes.json";
pub const SUBSETS: &str = "cophase-store/subsets.json";

/// The files of a comparison that other programs read.
pub const COMPARISON_TABLES: [&str; 14] = [
    SUBJECTS,
    WELLS,
    BY_CONDITION,
    DIFFERENCES,
    INTERACTIONS,
    RHYTHMS,
    CONDITIONS,
    GENES,
    EXPERIMENTS,
    SERIES,
    SAMPLES,
    SKIPPED,
    SUMMARY,
    WORKBOOK,
];

/// The files of a whole analysis that other programs read.
pub const TABLES: [&str; 9] =
    [GENES, SUBJECTS, EXPERIMENTS, SERIES, SAMPLES, SKIPPED, DRAWS, SUMMARY, WORKBOOK];

/// The files of a cohort's times.
pub const TIME_TABLES: [&str; 7] = [TIMES, SUBJECTS, CONDITIONS, CLOCK_GENES, SKIPPED, SUMMARY, WORKBOOK];
