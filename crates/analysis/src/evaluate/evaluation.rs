//! How well each statistic finds a list of known genes: the paper's section 3.3 and Figure 5.

use cophase_core::text::inert;
use serde::{Deserialize, Serialize};

use super::ListMatch;

/// The lengths of the top lists in which known genes are counted.
pub(super) const TOP_SIZES: [usize; 5] = [100, 300, 500, 800, 1000];

/// Every statistic's performance, in all experiments together and in parts of the study.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Evaluation {
    pub known: ListMatch,
    pub negatives: Option<ListMatch>,
    /// All experiments first, then each alone, then each value of each tag. A one-experiment study has only the first.
    pub rows: Vec<Performance>,
    /// A sentence each, such as the names that matched no gene.
    pub warnings: Vec<String>,
}

/// A way to order genes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Method {
    Rank,
    Snr,
    Lpi,
    Bic,
    LogBayesFactor,
    Lichtenberg,
}

/// Which experiments a row draws on.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Scope {
    All,
    /// One experiment, by name.
    Experiment(String),
    /// The experiments that share a tag's value.
    Tag {
        tag: String,
        value: String,
    },
}

/// One method on one set of experiments. Genes that these experiments do not cover are left out.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Performance {
    pub method: Method,
    pub scope: Scope,
    pub experiments: Vec<String>,
    pub genes: usize,
    pub known: usize,
    /// The given negatives, or else all genes that are not known.
    pub negatives: usize,
    /// The chance that a known gene outranks a negative. `None` when either kind is absent.
    pub auc: Option<f64>,
    /// The chance that a known gene outranks a permuted gene: one less the area under `curve`.
    pub auc_permuted: Option<f64>,
    /// Pairs of N and the known genes among the top N.
    pub known_in_top: Vec<(usize, usize)>,
    /// Figure 5's curve, by rising false-positive rate. Join the points with straight lines.
    pub curve: Vec<RocPoint>,
}

/// The errors of one threshold.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct RocPoint {
    /// The share of permuted genes that pass. It starts at zero.
    pub false_positive_rate: f32,
    /// The share of known genes that fail.
    pub false_negative_rate: f32,
}

impl Method {
    /// The name in `evaluation.tsv`.
    pub fn name(self) -> &'static str {
        match self {
            Self::Rank => "rank",
            Self::Snr => "snr",
            Self::Lpi => "lpi",
            Self::Bic => "bic",
            Self::LogBayesFactor => "log_bayes_factor",
            Self::Lichtenberg => "lichtenberg",
        }
    }
}

impl Scope {
    /// `all`, an experiment's name, or `tag=value`.
    pub fn label(&self) -> String {
        match self {
            Self::All => "all".into(),
            Self::Experiment(name) => name.clone(),
            Self::Tag { tag, value } => format!("{tag}={value}"),
        }
    }
}

impl Evaluation {
    /// The text of `evaluation.tsv`.
    pub fn to_tsv(&self) -> String {
        let mut text = String::from("method\texperiments\tauc\tgroup\tauc_permuted\tgenes\tknown\tnegatives");
        text.extend(TOP_SIZES.map(|size| format!("\tknown_in_top_{size}")));
        let share = |value: Option<f64>| value.map_or("NA".into(), |value| format!("{value:.4}"));
        for row in &self.rows {
            let experiments = if row.scope == Scope::All { "all".into() } else { row.experiments.join(",") };
            let mut fields = vec![
                row.method.name().into(),
                inert(&experiments).into_owned(),
                share(row.auc),
                inert(&row.scope.label()).into_owned(),
                share(row.auc_permuted),
            ];
            let counts = [row.genes, row.known, row.negatives].into_iter();
            fields.extend(
                counts.chain(row.known_in_top.iter().map(|top| top.1)).map(|count| count.to_string()),
            );
            text.extend(["\n", &fields.join("\t")]);
        }
        text + "\n"
    }
}
