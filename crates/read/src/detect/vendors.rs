//! What is known of each program's export. A new format is a new row here.

use crate::vocabulary::{CONTAMINANT, DECOY};

/// How a proteomics program heads its columns. Headers are compared without case or punctuation, which R changes.
pub struct Program {
    pub name: &'static str,
    /// Any of these shows the program. Those joined by `+` must stand together.
    pub marks: &'static str,
    /// The columns that can name a row, the finest first.
    pub names: &'static str,
    /// What begins (`…` last) or ends (`…` first) the headers of a measure, the best measure first.
    pub measures: &'static [&'static str],
}

pub const PROGRAMS: &[Program] = &[
    Program {
        name: "MaxQuant",
        marks: "proteinids majorityproteinids positionswithinproteins leadingrazorprotein localizationprob potentialcontaminant",
        names: "proteinids majorityproteinids sequence protein proteins",
        measures: &[
            "LFQ intensity…",
            "Reporter intensity corrected…",
            "Ratio H/L normalized…",
            "Ratio M/L normalized…",
            "Intensity…",
            "iBAQ…",
        ],
    },
    Program {
        name: "Spectronaut",
        marks: "pgproteingroups pgproteinaccessions pggenes egprecursorid ptmcollapsekey",
        names: "ptmcollapsekey egprecursorid egmodifiedsequence egmodifiedpeptide pepgroupingkey pepstrippedsequence pgproteingroups pgproteinaccessions pggenes",
        measures: &[
            "…PTM.Quantity",
            "…EG.TotalQuantity (Settings)",
            "…PEP.Quantity",
            "…PG.Quantity",
            "…PG.MS2Quantity",
            "…PG.MS1Quantity",
            "…PG.IBAQ",
        ],
    },
    // Of sites or peptides, which have their protein's columns too.
    Program {
        name: "FragPipe",
        marks: "bestlocalizationprobability peptidesequence+proteinid",
        names: "index modifiedsequence peptidesequence",
        measures: &["…MaxLFQ Intensity", "…Intensity"],
    },
    Program {
        name: "FragPipe",
        marks: "proteinprobability",
        names: "proteinid protein",
        measures: &["…MaxLFQ Intensity", "…Intensity"],
    },
    Program {
        name: "Proteome Discoverer",
        marks: "accession+master accession+coverage proteinfdrconfidencecombined masterproteinaccessions",
        names: "annotatedsequence sequence accession",
        measures: &["Abundances (Normalized): F…", "Abundance: F…"],
    },
    // These head their samples by their names or their files' paths alone.
    Program { name: "TMT-Integrator", marks: "maxpepprob+referenceintensity", names: "index", measures: &[] },
    Program { name: "MS-DIAL", marks: "alignmentid+metabolitename", names: "alignmentid", measures: &[] },
    Program {
        name: "DIA-NN",
        marks: "proteingroup nproteotypicsequences",
        names: "precursorid proteingroup genes",
        measures: &[],
    },
    Program { name: "DIA-NN", marks: "protein+residue+site+genenames", names: "protein", measures: &[] },
];
/// The numbers that describe a row, where no measure is named.
pub const DESCRIBING_NUMBERS: &str = "nsequences nproteotypicsequences proteotypic precursorcharge site numberpsm maxpepprob \
                                      referenceintensity";

/// The row above MS-DIAL's header that tells samples from blanks, standards and its columns of means, and its cell for one.
pub const KIND_OF_FILE: [&str; 2] = ["filetype", "sample"];

/// What a long report heads the quantity of a protein with, the best first. It is repeated for each precursor.
pub const LONG_MEASURES: &str = "npx pgmaxlfq pgquantity";

/// The columns whose names may bear the mark of a decoy or a contaminant, whichever column names the rows.
pub const MARKED_NAMES: &str = "protein proteingroup leadingrazorprotein majorityproteinids pgproteingroups";
/// The columns that mark a row as no protein of the sample, and the reason that each gives.
pub const FLAGS: [(&str, &str); 3] = [
    ("reverse decoy", DECOY),
    ("potentialcontaminant contaminant", CONTAMINANT),
    ("onlyidentifiedbysite", "only identified by a site"),
];

/// A program that writes a file for each sample.
#[derive(PartialEq)]
pub struct Quantifier {
    pub name: &'static str,
    /// The headers that together show the program. One with none is known by its rows.
    marks: &'static [&'static str],
    /// The number of columns that it writes for one sample, if it can write several.
    width: Option<usize>,
    /// Whether it counts whole reads, whatever it heads them.
    pub counts_reads: bool,
    /// Whether it lists a gene once for each of its loci.
    pub lists_loci: bool,
}

pub const PLAIN: Quantifier =
    Quantifier { name: "plain", marks: &[], width: None, counts_reads: false, lists_loci: false };
pub const STAR: Quantifier = Quantifier { name: "STAR", counts_reads: true, ..PLAIN };
const QUANTIFIERS: &[Quantifier] = &[
    Quantifier { name: "Salmon", marks: &["NumReads", "EffectiveLength"], ..PLAIN },
    Quantifier { name: "kallisto", marks: &["est_counts", "target_id"], ..PLAIN },
    Quantifier { name: "RSEM", marks: &["expected_count", "effective_length"], ..PLAIN },
    Quantifier {
        name: "featureCounts",
        marks: &["Geneid", "Length", "Strand"],
        width: Some(7),
        counts_reads: true,
        ..PLAIN
    },
    Quantifier { name: "StringTie", marks: &["Gene ID", "Coverage", "TPM"], lists_loci: true, ..PLAIN },
    Quantifier {
        name: "Cufflinks",
        marks: &["tracking_id", "FPKM", "FPKM_status"],
        lists_loci: true,
        ..PLAIN
    },
];

/// STAR writes no header. Its columns count reads on either strand, on the first read's, and on the second's.
pub const STAR_COLUMNS: [&str; 4] = ["gene", "unstranded", "forward", "reverse"];

/// How programs end the names of their files. Where a folder has several kinds, the first is read.
pub const KNOWN_ENDINGS: &[&str] = &[
    "quant.sf",
    "abundance.tsv",
    ".genes.results",
    "ReadsPerGene.out.tab",
    "genes.fpkm_tracking",
    "quant.genes.sf",
    ".isoforms.results",
];

/// The program that writes this header, for one sample.
pub fn quantifier(headers: &[String]) -> Option<&'static Quantifier> {
    let has = |mark: &&str| headers.len() < 20 && headers.iter().any(|header| header == mark);
    QUANTIFIERS
        .iter()
        .find(|it| it.marks.iter().all(has) && it.width.is_none_or(|width| width == headers.len()))
}
