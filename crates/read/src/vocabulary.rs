//! The words by which people and programs head their columns.

use cophase_core::data::Scale;

use crate::time::Unit;

/// The lowercase words of a header. A capital after three small letters begins one, as in `TimesH`.
fn words(header: &str) -> Vec<String> {
    let (mut spaced, mut small) = (String::new(), 0);
    for character in header.chars() {
        spaced.extend((character.is_uppercase() && small >= 3).then_some(' '));
        small = if character.is_lowercase() { small + 1 } else { 0 };
        spaced.push(character);
    }
    spaced
        .split(|c: char| !c.is_alphanumeric())
        .filter(|word| !word.is_empty())
        .map(str::to_lowercase)
        .collect()
}

/// A header in lowercase, without spaces or punctuation.
pub fn folded(header: &str) -> String {
    header.chars().filter(|c| c.is_alphanumeric()).flat_map(char::to_lowercase).collect()
}

pub fn is_among(header: &str, names: &str) -> bool {
    let header = folded(header);
    !header.is_empty() && names.split(' ').any(|name| name == header)
}

pub fn names_genes(header: &str) -> bool {
    let header = folded(header);
    let stem = ["ids", "id", "names", "name", "symbol", "s"].iter().find_map(|end| header.strip_suffix(end));
    let stems = "gene probe probeset feature transcript protein orf locus curve cyc ensembl ensemblgene entrez \
                 entrezgene externalgene hgnc mgi target tracking systematic metabolite accession idref test pgproteingroup proteingroup";
    is_among(&header, stems)
        || is_among(&header, "id name symbol")
        || stem.is_some_and(|stem| is_among(stem, stems))
}

/// Columns of numbers that describe a gene, as featureCounts and others write them.
pub fn is_annotation(header: &str) -> bool {
    let names = "chr chrom chromosome start end stop strand length genelength effectivelength width gc gccontent \
                 description gweight gorder";
    is_among(header, names) || names_genes(header)
}

pub fn names_samples(header: &str) -> bool {
    is_among(
        header,
        "sample samples sampleid samplename column header library run file filename rfilename gsm geoaccession",
    )
}

pub fn names_replicate(header: &str) -> bool {
    is_among(
        header,
        "rep repl replicate replicates rreplicate biorep techrep animal mouse subject individual donor well batch",
    )
}

pub fn names_values(header: &str) -> bool {
    let names = "value values val expression expr count counts reads tpm fpkm rpkm cpm logcpm log2cpm log2 abundance \
                 intensity signal level measurement y pgquantity pgmaxlfq npx";
    is_among(header, names) || is_negated(header) && spells_cycles(header)
}

/// Threshold cycles of qPCR, or their differences from a reference: the more cycles, the less expression.
pub fn names_cycles(header: &str) -> bool {
    spells_cycles(header) && !is_negated(header)
}

/// `-dCt` is already log2 expression.
fn is_negated(header: &str) -> bool {
    header.trim_start_matches(['(', '\'', ' ']).starts_with(['-', '−', '–'])
}

/// Whether a word of a longer text names cycles. `CT` alone does not: it is circadian time too.
pub fn mentions_cycles(text: &str) -> bool {
    // A dash stays with its word, so that `-dCt` and `40-Ct` are none.
    let mut words = text.split(['_', ' ', '.', ',', ':', '(', ')', '[', ']', '/']);
    words.any(|word| matches!(word.trim_start_matches(['d', 'Δ', '∆']), "Ct" | "Cq"))
}

fn spells_cycles(header: &str) -> bool {
    let header = folded(header)
        .replace("mean", "")
        .replace("avg", "")
        .replace("value", "")
        .replace("delta", "d")
        .replace('δ', "d");
    // Applied Biosystems' software writes the t in Cyrillic.
    is_among(header.trim_start_matches('d'), "ct cq cp crt cт")
}

/// Ratios, which are linear however small they are.
pub fn names_ratios(header: &str) -> bool {
    is_among(
        header,
        "foldchange fold fc rq relativeexpression relexpr relexpression relativequantity ratio 2ddct 2δδct 2dct",
    )
}

/// The scale that a column's header shows, and the reason.
pub fn scale_named(header: &str) -> Option<(Scale, &'static str)> {
    if names_cycles(header) {
        Some((Scale::Ct, "the column holds qPCR cycles, which fall as expression rises"))
    } else if names_counts(header) {
        Some((Scale::Counts, "the column holds counts"))
    } else if let Some(scale) = logarithm_named(header) {
        Some((scale, "the header names a logarithm"))
    } else if names_ratios(header) || is_among(header, "tpm fpkm rpkm cpm pgquantity pgmaxlfq") {
        Some((Scale::Linear, "the column's header names a linear measure"))
    } else {
        None
    }
}

/// As in `log10 cortisol`. A fold change or a difference of cycles that is negated is in log2 too.
pub fn logarithm_named(header: &str) -> Option<Scale> {
    let has = |start: &str| words(header).iter().any(|word| word.starts_with(start));
    match () {
        () if has("log10") => Some(Scale::Log10),
        () if has("log2")
            || is_among(header, "npx logcpm logfc")
            || is_negated(header) && spells_cycles(header) =>
        {
            Some(Scale::Log2)
        }
        () => None,
    }
}

pub fn names_counts(header: &str) -> bool {
    is_among(
        header,
        "numreads estcounts expectedcount count counts reads readcount readcounts rawcount rawcounts unstranded",
    )
}

/// What is recorded of an animal or a library, beside its measurements.
pub fn names_trait(header: &str) -> bool {
    let traits = "weight bodyweight bodymass bw age rin bmi height dose librarysize libsize pmi temp temperature frame order runorder injectionorder";
    let words = words(header);
    let without_unit = words.iter().take_while(|word| !is_among(word, "g kg cm years yr weeks wk months mg"));
    is_among(&without_unit.map(String::as_str).collect::<String>(), traits)
}

/// A header that does more than name the time, as `time_awake_h` and `Hours after dex` do.
pub fn mentions_time(header: &str) -> bool {
    let words = words(header);
    let has = |names: &str| words.iter().any(|word| is_among(word, names));
    has("time timepoint hour hours hr hrs minutes zt zeitgeber hpi")
        && !has("peak retention acrophase doubling run exposure")
        && !header.contains(|c: char| c.is_ascii_digit())
}

/// A header that may count days, as `days_in_DD` and `cycle` do.
pub fn mentions_days(header: &str) -> bool {
    let words = words(header);
    words.iter().any(|word| is_among(word, "day days")) && !words.iter().any(|word| word == "age")
        || is_among(header, "cycle")
}

/// The label of a row that describes the samples, where genes are in rows. Names of genes such as `ct` are spared.
pub fn describes_samples(label: &str) -> bool {
    let is_word = !label.bytes().any(|byte| byte.is_ascii_digit()) && label.len() <= 12;
    is_word
        && is_among(
            label,
            "time timeh timehours timepoint zt hour hours day batch replicate subject animalid mouseid sampleid",
        )
}

/// A header or a cell with a word for a condition, as `Mouse_genotype` and GEO's `genotype: WT` have.
pub fn mentions_condition(text: &str) -> bool {
    let names = "genotype geno condition treatment diet tissue strain temperature age sex gender drug dose lighting \
                 photoperiod feeding";
    words(text).iter().any(|word| is_among(word, names))
}

/// Whether a column or its labels name what a study is about, and not how it was done.
pub fn names_biology(header: &str, labels: &[&str]) -> bool {
    let key = labels.first().and_then(|label| label.split_once(':')).map_or("", |(key, _)| key);
    mentions_condition(header)
        || mentions_condition(key)
        || is_among(header, "group cellline celltype organ")
        || labels.len() <= 4 && labels.iter().any(|label| mentions_group(label))
}

pub fn names_sex(header: &str, labels: &[&str]) -> bool {
    words(header).iter().any(|word| is_among(word, "sex gender"))
        || labels.iter().all(|label| is_among(label, "m f male female"))
}

/// Whether a column names the parts of one body.
pub fn names_tissue(header: &str) -> bool {
    words(header).iter().any(|word| is_among(word, "tissue organ site region"))
}

/// A gene that labs take qPCR cycles against.
pub fn is_reference_gene(name: &str) -> bool {
    let names = "gapdh actb bactin betaactin βactin actin b2m hprt hprt1 tbp rplp0 36b4 arbp ppia ppib cyclophilin 18s \
                 18srrna rn18s rna18s rpl13a rpl19 rpl32 rp49 rps18 ubc ywhaz gusb pgk1 sdha hmbs eef1a1 ef1a u6 act1 \
                 act2 act5c ubq10 ipp2";
    is_among(name, names)
}

/// A well of a plate or a region of an image, as instruments name them.
pub fn names_trace(name: &str) -> bool {
    let stem = name.trim_end_matches(|c: char| c.is_ascii_digit() || c == ')');
    stem.len() < name.len() && is_among(stem, "roi region well cell mean meanroi dish slice pixel")
}

/// A place on a plate, as `A1` and `P24` are.
pub fn names_well(name: &str) -> bool {
    matches!(name.as_bytes(), [b'A'..=b'P', b'0'..=b'9'] | [b'A'..=b'P', b'0'..=b'2', b'0'..=b'9'])
}

/// A column that tells the forms of one gene or compound apart.
pub fn names_form(header: &str) -> bool {
    let names = "modifications modifiedsequence sequence peptide peptidesequence precursor precursorid site phosphosite \
                 position mz averagemz adduct";
    is_among(header, names)
}

pub fn names_condition(header: &str) -> bool {
    let names = "experiment experimentname experimentid exp expt study dataset condition group genotype treatment \
                 tissue strain diet sex cellline celltype";
    is_among(header, names)
}

/// For a column of times, the unit that its header names: `Time (h)`, `minutes`, `ZT`.
pub fn names_time(header: &str) -> Option<Option<Unit>> {
    let words = words(header);
    let is_clock = |word: &String| matches!(word.as_str(), "zt" | "ct" | "zeitgeber" | "circadian");
    let is_time =
        |word: &String| matches!(word.as_str(), "time" | "times" | "timepoint" | "timepoints" | "t" | "tp");
    let is_filler =
        |word: &String| matches!(word.as_str(), "in" | "point" | "elapsed" | "sampling" | "collection");
    let unit =
        words.iter().find_map(|word| Unit::named(word)).or(words.iter().any(is_clock).then_some(Unit::Hours));
    let is_letter = words.len() == 1 && matches!(words[0].as_str(), "s" | "m" | "d");
    let fits = |word| is_clock(word) || is_time(word) || is_filler(word) || Unit::named(word).is_some();
    (words.iter().all(fits) && !is_letter && (unit.is_some() || words.iter().any(is_time))).then_some(unit)
}

/// Whether a column names subjects, batches or the like, even if it does so by numbers.
pub fn names_identifier(header: &str) -> bool {
    let more = "id no nr number patient participant volunteer person cage litter plate lane flowcell pool block plant \
                dish culture rat fish plex cohort site";
    let is_one = |word: &String| names_replicate(word) || names_samples(word) || is_among(word, more);
    let header_stem = folded(header).strip_suffix("id").map(String::from);
    words(header).iter().chain(&header_stem).any(is_one) || names_condition(header)
}

/// Whether a column names people or animals.
pub fn names_subject(header: &str) -> bool {
    let names =
        "subject subj individual donor patient participant volunteer person animal mouse mice rat fish";
    let stem = folded(header).trim_end_matches("id").trim_end_matches('s').to_owned();
    let is_filler = |word: &&String| is_among(word, "id no nr number code name");
    let named: Vec<String> = words(header).iter().filter(|word| !is_filler(word)).cloned().collect();
    is_among(header, "id replicate")
        || is_among(&stem, names)
        || matches!(&named[..], [word] if is_among(word, names))
}

/// A word of a sample's name that numbers its lanes or its repeated measurements: `L001`, `lane2`, `tech1`.
pub fn numbers_a_repeat(word: &str) -> bool {
    let letters = word.trim_end_matches(|c: char| c.is_ascii_digit());
    let digits = &word[letters.len()..];
    letters.eq_ignore_ascii_case("L") && digits.len() == 3 && digits.starts_with("00")
        || !digits.is_empty() && is_among(letters, "lane tech techrep inj injection")
}

/// An archive's accession for one library: `SRX123`, `ERX123` or `DRX123`.
pub fn is_library_accession(label: &str) -> bool {
    matches!(label.as_bytes(), [b'S' | b'E' | b'D', b'R', b'X', b'0'..=b'9', ..])
}

/// Whether a column names people, replicates, or what an archive records of a sequencing run.
pub fn names_technicality(header: &str) -> bool {
    let recorded = "bases bytes avgspotlen instrument platform librarylayout releasedate createdate version flowcell lane \
                    datastorefiletype datastoreprovider datastoreregion operator date";
    names_subject(header)
        || words(header).iter().any(|word| names_replicate(word))
        || is_among(header, recorded)
}

/// Whether a file's name has a word that labs give to a genotype or a treatment.
pub fn mentions_group(name: &str) -> bool {
    let groups = "wt ko wildtype knockout mut mutant ctrl control treated untreated vehicle sham hfd chow male female young aged old";
    words(name).iter().any(|word| is_among(word, groups))
}

/// What begins the header of a qPCR export, and of MS-DIAL's.
pub const FIRST_HEADERS: &str = "well wellposition alignmentid";

/// The tables that may come before the results, as sections or as the sheets of a workbook.
pub const BEFORE_RESULTS: &str = "samplesetup rawdata amplificationdata multicomponentdata meltcurverawdata";

pub const DECOY: &str = "a decoy";
pub const CONTAMINANT: &str = "a contaminant";

/// What a search engine's mark before a protein's name says of it.
pub fn search_mark(name: &str) -> Option<&'static str> {
    let begins = |marks: &[&str]| marks.iter().any(|mark| name.starts_with(mark));
    match () {
        () if begins(&["REV__", "rev_", "DECOY_"]) => Some(DECOY),
        () if begins(&["CON__", "Cont_", "contam_", "cRAP-"]) => Some(CONTAMINANT),
        () => None,
    }
}

pub fn names_control(label: &str) -> bool {
    is_among(label, "wt wildtype ctrl ctl control vehicle veh dmso mock untreated col0")
}
